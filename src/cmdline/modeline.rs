// SPDX-License-Identifier: GPL-2.0

//! The value of `modeline=`: the numbers and flags of an X11 modeline.

use super::parser::Parser;
use super::{Error, Expected};
use crate::mode::{Axis, KiloHertz, Mode, ModeFlags};

/// Each flag's word, the flag, and the flag that it contradicts.
pub(super) const FLAGS: [(&str, ModeFlags, ModeFlags); 9] = [
    ("+hsync", ModeFlags::PHSYNC, ModeFlags::NHSYNC),
    ("-hsync", ModeFlags::NHSYNC, ModeFlags::PHSYNC),
    ("+vsync", ModeFlags::PVSYNC, ModeFlags::NVSYNC),
    ("-vsync", ModeFlags::NVSYNC, ModeFlags::PVSYNC),
    ("csync", ModeFlags::CSYNC, ModeFlags::NONE),
    ("+csync", ModeFlags::PCSYNC, ModeFlags::NCSYNC),
    ("-csync", ModeFlags::NCSYNC, ModeFlags::PCSYNC),
    ("interlace", ModeFlags::INTERLACE, ModeFlags::NONE),
    ("doublescan", ModeFlags::DBLSCAN, ModeFlags::NONE),
];

fn is_gap(byte: u8) -> bool {
    matches!(byte, b'_' | b' ' | b'\t')
}

/// A clock of 1 GHz or more that makes over 2000 frames a second was not typed in megahertz.
fn plausible_clock(typed_khz: u64, h: &Axis, v: &Axis) -> Result<KiloHertz, Expected> {
    let frame = u64::from(h.total).wrapping_mul(v.total.into());
    let mut khz = typed_khz;
    while khz >= 1_000_000 && khz > frame << 1 {
        khz = khz.saturating_add(500) / 1000;
    }
    let clock = KiloHertz(khz as u32);
    if khz > 65_535_999 {
        Err(Expected::Clock)
    } else if khz == typed_khz {
        Ok(clock)
    } else if khz >= frame / 100 {
        Err(Expected::Megahertz(clock))
    } else {
        // Fewer than 10 frames a second: no unit makes sense of the number.
        Err(Expected::Clock)
    }
}

impl Parser<'_> {
    pub(super) fn modeline(&mut self) -> Result<Mode, Error> {
        // The kernel removes quotes around the whole of `video=`, but not those within it.
        let quoted = self.text.eat(b'"');
        self.gap();
        let start = self.text;
        let whole = self.text.digits();
        let khz = whole.map_or(0, |whole| self.text.thousandths(whole).unwrap_or(0));
        start.require(khz != 0, Expected::Clock)?;
        let (h, v) = (self.axis()?, self.axis()?);
        let clock = plausible_clock(khz, &h, &v).map_err(|expected| start.error(expected))?;

        let mut flags = ModeFlags::NONE;
        while self.gap() {
            let mut after = self.text;
            let word = after.take_while(|byte| !is_gap(byte) && !matches!(byte, b',' | b'"'));
            if !word.is_empty() && !self.force_word(word)? {
                let &(_, flag, opposite) = FLAGS
                    .iter()
                    .find(|(name, ..)| word.eq_ignore_ascii_case(name.as_bytes()))
                    .ok_or(self.text.error(Expected::ModelineFlag))?;
                self.text
                    .require(!flags.intersects(opposite), Expected::OnePolarity)?;
                flags |= flag;
            }
            self.text = after;
        }
        let closed = !quoted || self.text.eat(b'"');
        self.text.require(closed, Expected::Quote)?;
        Ok(Mode::new(clock, h, v, flags))
    }

    fn gap(&mut self) -> bool {
        !self.text.take_while(is_gap).is_empty()
    }

    fn axis(&mut self) -> Result<Axis, Error> {
        let mut numbers = [0; 4];
        let mut least = 1;
        for number in &mut numbers {
            let has_gap = self.gap();
            let start = self.text;
            start.require(has_gap, Expected::Timing)?;
            *number = self.text.number()?;
            start.require(*number >= least, Expected::TimingOrder)?;
            least = *number;
        }
        let [display, sync_start, sync_end, total] = numbers;
        Ok(Axis::new(display, sync_start, sync_end, total))
    }
}

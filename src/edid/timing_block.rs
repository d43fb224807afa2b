// SPDX-License-Identifier: GPL-2.0

//! The ten types of timing block of DisplayID (1.3, section 4.4; 2.1, section 4.3).
//!
//! A CTA extension can hold types VII, VIII and X too (CTA-861-H, section 7.5.17). DisplayID stores
//! nearly every number less one.

use super::block::bit;
use super::descriptor::{count_frame_lines, polarities};
use super::displayid::{kind, DataBlock, DETAILED_LEN, FORMULA_LEN};
use crate::mode::{Axis, KiloHertz, Mode, ModeFlags};
use crate::timing::cvt_exact::{Exact, Version3};
use crate::timing::dmt;
use crate::timing::vic::Vic;

#[inline]
fn number(low: u8, high: u8) -> u32 {
    u32::from(u16::from_le_bytes([low, high])).wrapping_add(1)
}

#[inline]
fn clock(bytes: [u8; 3], unit_khz: u32) -> KiloHertz {
    let steps = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], 0]).wrapping_add(1);
    KiloHertz(steps.wrapping_mul(unit_khz))
}

/// A timing that states all its numbers: type I, II, VI or VII.
#[derive(Clone, Copy)]
pub(super) struct Detailed {
    clock: KiloHertz,
    /// The visible part, the blanking, the front porch and the sync pulse.
    h: [u32; 4],
    v: [u32; 4],
    sync: ModeFlags,
    interlaced: bool,
}

impl Detailed {
    /// Types I and VII differ in the unit of the clock.
    #[inline]
    pub(super) fn new(d: &[u8; DETAILED_LEN], tag: u8) -> Self {
        let lengths = |[a0, a1, b0, b1, f0, f1, s0, s1]: [u8; 8]| {
            [
                number(a0, a1),
                number(b0, b1),
                number(f0, f1 & 127),
                number(s0, s1),
            ]
        };
        let [_, _, _, _, h @ .., _, _, _, _, _, _, _, _] = *d;
        let [_, _, _, _, _, _, _, _, _, _, _, _, v @ ..] = *d;
        let unit_khz = if tag == kind::TYPE_I_TIMINGS { 10 } else { 1 };
        Self {
            clock: clock([d[0], d[1], d[2]], unit_khz),
            h: lengths(h),
            v: lengths(v),
            sync: polarities(bit(d[9], 7), bit(d[17], 7)),
            interlaced: bit(d[3], 4),
        }
    }

    /// Type II counts pixels in eights.
    fn type_ii(d: &[u8; 11]) -> Self {
        let cells = |low, high| number(low, high) << 3;
        Self {
            clock: clock([d[0], d[1], d[2]], 10),
            h: [
                cells(d[4], d[5] & 1),
                cells(d[5] >> 1, 0),
                cells(d[6] >> 4, 0),
                cells(d[6] & 15, 0),
            ],
            v: [
                number(d[7], d[8] & 15),
                number(d[9], 0),
                number(d[10] >> 4, 0),
                number(d[10] & 15, 0),
            ],
            sync: polarities(bit(d[3], 3), bit(d[3], 2)),
            interlaced: bit(d[3], 4),
        }
    }

    fn type_vi(d: &[u8; 14]) -> Self {
        Self {
            clock: clock([d[0], d[1], d[2] & 63], 1),
            h: [
                number(d[3], d[4] & 63),
                number(d[7], d[9] & 15),
                number(d[8], d[9] >> 4),
                number(d[10], 0),
            ],
            v: [
                number(d[5], d[6] & 63),
                number(d[11], 0),
                number(d[12], 0),
                number(d[13] & 15, 0),
            ],
            sync: polarities(bit(d[4], 7), bit(d[6], 7)),
            interlaced: bit(d[13], 7),
        }
    }

    /// The mode, unless a number is too large for one.
    #[inline]
    pub(super) fn mode(&self) -> Option<Mode> {
        let (h, v) = (Axis::from_lengths(self.h)?, Axis::from_lengths(self.v)?);
        let flags = self.sync | ModeFlags::INTERLACE.when(self.interlaced);
        let mut mode = Mode::new(self.clock, h, v, flags);
        count_frame_lines(&mut mode);
        Some(mode)
    }

    /// The mode as DRM reads it: always progressive, and with its numbers cut to 16 bits.
    #[inline]
    pub(super) fn drm_mode(&self) -> Mode {
        let axis = |lengths: [u32; 4]| {
            let [display, blanking, front, sync] = lengths.map(|length| length as u16);
            let start = display.wrapping_add(front);
            let total = display.wrapping_add(blanking);
            Axis::new(display, start, start.wrapping_add(sync), total)
        };
        Mode::new(self.clock, axis(self.h), axis(self.v), self.sync)
    }
}

/// A timing that names a variant of CVT, a size and a rate: type III, V, IX or X.
#[derive(Clone, Copy)]
pub(super) struct Formula {
    pub(super) format: Exact,
    /// The version of reduced blanking; 0 for normal blanking.
    pub(super) version: u8,
    choices: Version3,
    /// Whether the rate divided by 1.001 works too.
    has_fractional_rate: bool,
}

impl Formula {
    /// A size of 65536 becomes 0, of which no mode is made.
    fn with(version: u8, [w0, w1, h0, h1, rate]: [u8; 5], has_fractional_rate: bool) -> Self {
        Self {
            format: Exact {
                width: number(w0, w1) as u16,
                height: number(h0, h1) as u16,
                hertz: number(rate, 0) as u16,
            },
            version,
            choices: Version3::DEFAULT,
            has_fractional_rate,
        }
    }

    /// Type IX, and the shortest form of type X.
    pub(super) fn type_ix(&[options, format @ ..]: &[u8; FORMULA_LEN]) -> Self {
        Self::with(options & 7, format, bit(options, 4))
    }

    /// The height follows from an aspect ratio. An interlaced timing is left out.
    fn type_iii(&[options, cells, rate]: &[u8; 3]) -> Option<Self> {
        const RATIOS: [(u16, u8); 8] = [
            (1, 1),
            (5, 4),
            (4, 3),
            (15, 9),
            (16, 9),
            (16, 10),
            (64, 27),
            (256, 135),
        ];
        let &(across, down) = RATIOS.get(usize::from(options & 15))?;
        let width = number(cells, 0) << 3;
        let mut timing = Self::with((options >> 4) & 7, [0, 0, 0, 0, rate], false);
        timing.format.width = width as u16;
        timing.format.height = width.wrapping_mul(down.into()).checked_div(across.into())? as u16;
        (timing.version <= 1 && !bit(rate, 7)).then_some(timing)
    }

    /// A "custom" blanking is known only to the panel's maker, and is left out.
    fn type_v(&[options, _, format @ ..]: &[u8; 7]) -> Option<Self> {
        (options & 3 == 0).then(|| Self::with(2, format, bit(options, 4)))
    }

    /// A seventh and an eighth byte have the rate's high bits, and the choices of version 3.
    fn type_x(bytes: &[u8]) -> Option<Self> {
        let (short, more) = bytes.split_first_chunk()?;
        let [seventh, eighth] = [0, 1].map(|at| more.get(at).copied().unwrap_or(0));
        let mut timing = Self::type_ix(short);
        timing.format.hertz = number(short[5], seventh & 3) as u16;

        let is_wide = bit(short[0], 4);
        timing.has_fractional_rate = is_wide && timing.version == 2;
        let h_cells = match ((seventh >> 2) & 7, is_wide) {
            (delta, false) => delta.wrapping_add(10),
            (delta @ ..=5, true) => delta.wrapping_add(20),
            (delta, true) => 25u8.wrapping_sub(delta),
        };
        let (least_us, step_us) = if bit(eighth, 0) { (300, 20) } else { (460, 35) };
        timing.choices = Version3 {
            h_blank: h_cells << 3,
            v_blank_us: u16::from(seventh >> 5)
                .wrapping_mul(step_us)
                .wrapping_add(least_us),
            early_vsync: bit(short[0], 3),
        };
        Some(timing)
    }

    fn mode(&self) -> Option<Mode> {
        let mode = match self.version {
            0 => self.format.normal(),
            1 => self.format.reduced(),
            2 => self.format.tight(None),
            3 => self.format.tight(Some(self.choices)),
            _ => None,
        };
        mode.filter(|mode| mode.area() != 0)
    }
}

/// One entry of a timing block.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    Detailed(Detailed),
    Formula(Formula),
    Dmt(u8),
    Vic(u8),
    /// A kind or a code that the standard reserves.
    Reserved,
}

impl Entry {
    fn code(kind: u8, code: u8) -> Self {
        match kind {
            0 => Self::Dmt(code),
            1 => Self::Vic(code),
            2 => Vic::from_hdmi_code(code).map_or(Self::Reserved, |vic| Self::Vic(vic.code())),
            _ => Self::Reserved,
        }
    }

    pub(super) fn mode(&self) -> Option<Mode> {
        match self {
            Self::Detailed(timing) => timing.mode(),
            Self::Formula(timing) => timing.mode(),
            Self::Dmt(id) => dmt::from_id(*id).copied(),
            Self::Vic(code) => Vic::from_code(*code).map(|vic| *vic.mode()),
            Self::Reserved => None,
        }
    }

    pub(super) fn has_fractional_rate(&self) -> bool {
        matches!(self, Self::Formula(timing) if timing.has_fractional_rate)
    }
}

/// Walks the entries of a timing block. Any other block has none.
pub(super) struct Entries<'a>(pub(super) DataBlock<'a>);

impl Iterator for Entries<'_> {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        let block = &mut self.0;
        let len = match block.tag {
            kind::TYPE_I_TIMINGS => DETAILED_LEN,
            kind::TYPE_II_TIMINGS => 11,
            kind::TYPE_III_TIMINGS => 3,
            kind::TYPE_V_TIMINGS => 7,
            // Three more bytes may give the picture's size.
            kind::TYPE_VI_TIMINGS if bit(*block.payload.get(2)?, 6) => 17,
            kind::TYPE_VI_TIMINGS => 14,
            kind::TYPE_VII_TIMINGS => block.timing_len(DETAILED_LEN),
            kind::TYPE_VIII_TIMINGS if bit(block.revision, 3) => 2,
            kind::TYPE_IV_TIMINGS | kind::TYPE_VIII_TIMINGS => 1,
            kind::TYPE_IX_TIMINGS => FORMULA_LEN,
            kind::TYPE_X_TIMINGS => block.timing_len(FORMULA_LEN),
            _ => return None,
        };
        let bytes;
        (bytes, block.payload) = block.payload.split_at_checked(len)?;

        let formula = |timing: Option<Formula>| timing.map_or(Entry::Reserved, Entry::Formula);
        Some(match (block.tag, bytes) {
            (kind::TYPE_I_TIMINGS | kind::TYPE_VII_TIMINGS, _) => {
                Entry::Detailed(Detailed::new(bytes.first_chunk()?, block.tag))
            }
            (kind::TYPE_II_TIMINGS, _) => Entry::Detailed(Detailed::type_ii(bytes.first_chunk()?)),
            (kind::TYPE_VI_TIMINGS, _) => Entry::Detailed(Detailed::type_vi(bytes.first_chunk()?)),
            (kind::TYPE_III_TIMINGS, _) => formula(Formula::type_iii(bytes.first_chunk()?)),
            (kind::TYPE_V_TIMINGS, _) => formula(Formula::type_v(bytes.first_chunk()?)),
            (kind::TYPE_IX_TIMINGS, _) => Entry::Formula(Formula::type_ix(bytes.first_chunk()?)),
            (kind::TYPE_X_TIMINGS, _) => formula(Formula::type_x(bytes)),
            (_, &[code] | &[code, 0]) => Entry::code(block.revision >> 6, code),
            _ => Entry::Reserved,
        })
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Modes from detailed timing descriptors.

use super::collector::Collector;
use super::formula;
use crate::edid::descriptor::{count_frame_lines, Timing};
use crate::edid::flaw::Flaw;
use crate::edid::quirk::Quirks;
use crate::mode::{KiloHertz, Mode, ModeFlags, ModeList, ModeType, Origin};
use crate::timing::table::PP;
use crate::timing::vic::Vic;

impl<L: ModeList> Collector<'_, '_, L> {
    /// Returns whether a mode was added.
    #[inline]
    pub(super) fn add_detailed(
        &mut self,
        timing: Timing<'_>,
        block: u8,
        quirks: Quirks,
        preferred: bool,
    ) -> bool {
        let mut mode = timing.mode();
        let (width, height) = (mode.h.display, mode.v.display);
        if !timing.is_usable() {
            (self.flaws)(Flaw::UnusableTiming {
                block,
                width,
                height,
            });
            return false;
        }

        if mode.h.sync_end > mode.h.total || mode.v.sync_end > mode.v.total {
            mode.h.sync_end = mode.h.sync_end.min(mode.h.total);
            mode.v.sync_end = mode.v.sync_end.min(mode.v.total);
            (self.flaws)(Flaw::SyncOverrun {
                block,
                width,
                height,
            });
        }
        count_frame_lines(&mut mode);
        [mode.width_mm, mode.height_mm] = timing.size_mm();
        if quirks != Quirks::NONE {
            mode = correct(&mode, height, quirks, self.edid.size_mm());
        }

        mode.kind = ModeType::DRIVER | ModeType::PREFERRED.when(preferred);
        // A descriptor has the clock only to 10 kHz, which cannot express 148.352 MHz.
        mode.clock = Vic::exact_clock(&mode).unwrap_or(mode.clock);
        self.add(&mode, Origin::Detailed)
    }
}

/// Applies the quirks that concern a detailed timing of `lines` lines as stated.
#[cold]
fn correct(stated: &Mode, lines: u16, quirks: Quirks, screen_mm: [u16; 2]) -> Mode {
    let mut mode = *stated;
    if quirks.contains(Quirks::CLOCK_TOO_HIGH) {
        mode.clock = KiloHertz(10_880);
    }
    if quirks.contains(Quirks::POSITIVE_SYNC) {
        mode.flags = (mode.flags & ModeFlags::INTERLACE) | PP;
    }
    if quirks.contains(Quirks::REDUCED_BLANKING) {
        mode = formula::cvt(mode.h.display, lines, 60, true).unwrap_or(mode);
    }

    let size = [stated.width_mm, stated.height_mm];
    [mode.width_mm, mode.height_mm] = if quirks.contains(Quirks::SIZE_OF_SCREEN) {
        screen_mm
    } else if quirks.contains(Quirks::SIZE_IN_CM) {
        size.map(|cm| cm.wrapping_mul(10))
    } else {
        size
    };
    mode
}

// SPDX-License-Identifier: GPL-2.0

//! The formula for the timings that an EDID gives by size and rate alone.

use crate::edid::descriptor::{Formula, Range};
use crate::edid::view::Edid;
use crate::mode::Mode;
use crate::timing::cvt::{Blanking, Cvt};
use crate::timing::dmt;
use crate::timing::gtf::Gtf;

/// The formulas that the range limits descriptors name. Of several, the last counts.
pub(super) struct Formulas<'a> {
    revision: u8,
    stated: Option<Formula>,
    secondary: Option<Range<'a>>,
    /// Whether the monitor takes reduced blanking.
    pub(super) reduced: bool,
}

impl<'a> Formulas<'a> {
    #[inline]
    pub(super) fn new(edid: &Edid<'_>) -> Self {
        Self {
            revision: edid.revision(),
            stated: None,
            secondary: None,
            // EDID 1.3 has no flag for it. DRM assumes that a digital sink is no CRT.
            reduced: edid.revision() < 4 && edid.is_digital(),
        }
    }

    #[inline]
    pub(super) fn note(&mut self, range: Range<'a>) {
        self.stated = range.formula().or(self.stated);
        self.reduced |= range.allows_reduced_blanking();
        if range.formula() == Some(Formula::SecondaryGtf) {
            self.secondary = Some(range);
        }
    }

    /// The formula for a standard timing that is not a DMT mode.
    pub(super) fn for_standard(&self) -> Option<Formula> {
        match self.revision {
            0 | 1 => None,
            3 if self.secondary.is_some_and(|range| range.break_khz() != 0) => {
                Some(Formula::SecondaryGtf)
            }
            2 | 3 => Some(Formula::Gtf),
            4.. => self.stated.or(Some(Formula::Cvt)),
        }
    }

    /// Makes a timing. `reduced` concerns CVT alone.
    pub(super) fn generate(
        &self,
        formula: Formula,
        (width, height): (u16, u16),
        hertz: u32,
        reduced: bool,
    ) -> Option<Mode> {
        if formula == Formula::Cvt {
            return cvt(width, height, hertz, reduced);
        }
        let gtf = Gtf::new(width.into(), height.into(), hertz);
        let mode = gtf.mode()?;
        match self.secondary.filter(|_| formula == Formula::SecondaryGtf) {
            Some(range) if dmt::line_khz(&mode) > range.break_khz() => {
                gtf.curve(range.curve()).mode()
            }
            _ => Some(mode),
        }
    }
}

pub(super) fn cvt(width: u16, height: u16, hertz: u32, reduced: bool) -> Option<Mode> {
    let blanking = if reduced {
        Blanking::Reduced
    } else {
        Blanking::Normal
    };
    Cvt::new(width.into(), height.into(), hertz)
        .blanking(blanking)
        .mode()
}

/// Makes a mode of about that width 1366 wide: formulas know only multiples of 8.
#[inline]
pub(super) fn make_1366_wide(mode: &mut Mode) {
    mode.h.display = 1366;
    mode.h.sync_start = mode.h.sync_start.wrapping_sub(1);
    mode.h.sync_end = mode.h.sync_end.wrapping_sub(1);
}

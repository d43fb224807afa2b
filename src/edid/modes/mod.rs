// SPDX-License-Identifier: GPL-2.0

//! The modes that an EDID offers.

mod collector;
mod detailed;
mod displayid;
mod established;
mod formula;
mod inferred;
mod standard;
mod unread;
mod video;

use super::block::tag;
use super::descriptor::{self, kind, Range, Timing};
use super::flaw::Flaws;
use super::quirk::Quirks;
use super::view::Edid;
use crate::mode::{Mode, ModeList, ModeType, Name, Origin};
use collector::Collector;
use core::cmp::Reverse;
use formula::Formulas;

/// The name that the C code, and so strict mode, gives a mode from `origin`.
///
/// That is [`Mode::name`] for all but the standard timing for 1366x768, which keeps the name of
/// the 1360x768 mode that it is made from.
#[inline(always)]
pub fn mode_name(mode: &Mode, origin: Origin) -> Name {
    let width = match (origin, mode.h.display) {
        (Origin::Standard, 1366) => 1360,
        (_, width) => width,
    };
    Name::new_inline(width, mode.v.display, mode.is_interlaced())
}

impl<L: ModeList> Collector<'_, '_, L> {
    /// Adds the modes that DRM reads. Returns whether descriptors other than timings list any.
    // Inlined, its frame would lie under that of `add_unread`.
    #[inline(never)]
    fn add_as_drm(&mut self, quirks: Quirks) -> bool {
        // From the most exact source to the least (E-EDID 1.4, section 5).
        let in_descriptors = self.walk_descriptors(quirks) && self.edid.revision() >= 1;
        if in_descriptors && self.edid.revision() >= 3 && !self.edid.is_lenient() {
            self.add_cvt_codes_as_drm();
        }
        self.add_standard();
        if in_descriptors {
            self.add_standard_descriptors();
        }
        self.add_established(in_descriptors);
        if self.edid.has_cta() {
            self.add_video_formats();
            self.add_alternate_clocks();
        }
        self.add_displayid();
        if self.edid.is_continuous() && self.edid.revision() >= 1 {
            self.add_inferred();
        }

        if let Some(hertz) = quirks.preferred_hertz() {
            self.prefer_largest(hertz);
        }
        in_descriptors
    }

    /// Adds the detailed timings and takes note of the range limits. Returns whether any other
    /// descriptor lists modes: few EDIDs have one, and the rest need no further walk.
    fn walk_descriptors(&mut self, quirks: Quirks) -> bool {
        let mut lists_modes = false;
        let mut preferred = self.edid.prefers_first_timing();
        let mut descriptors = self.edid.descriptors();
        while let Some(bytes) = descriptors.next() {
            if let Some(timing) = Timing::new(bytes) {
                preferred &= !self.add_detailed(timing, descriptors.block(), quirks, preferred);
                continue;
            }
            match descriptor::kind_of(bytes) {
                Some(kind::RANGE) => self.formulas.note(Range::new(bytes, self.edid)),
                Some(kind::ESTABLISHED | kind::CVT_CODES | kind::STANDARD) => lists_modes = true,
                _ => {}
            }
        }
        lists_modes
    }

    /// Makes the largest mode the only preferred one; of several, the first nearest to `hertz`.
    #[cold]
    fn prefer_largest(&mut self, hertz: u32) {
        // DRM's area and rate are signed, which shows with the timings of a broken DisplayID.
        let error = |mode: &Mode| (mode.vrefresh().wrapping_sub(hertz) as i32).wrapping_abs();
        let rank = |mode: &Mode| (mode.area() as i32, Reverse(error(mode)));
        let mut best = self.list.modes().map(|mode| rank(&mode)).max();
        self.list.retype(|mode| {
            let chosen = best.take_if(|best| *best == rank(mode)).is_some();
            mode.kind.without(ModeType::PREFERRED) | ModeType::PREFERRED.when(chosen)
        });
    }
}

impl Edid<'_> {
    /// Appends the EDID's modes to `list`, and returns their number. Reports the timings' flaws.
    ///
    /// Modes that are in the list already count as the EDID's own where one mode depends on
    /// another. A mode that cannot be allocated is left out. In strict mode the list should name
    /// each mode by [`mode_name`].
    pub fn add_modes(&self, list: &mut impl ModeList, flaws: Flaws<'_>) -> usize {
        let mut modes = Collector {
            edid: self,
            list,
            flaws,
            formulas: Formulas::new(self),
            count: 0,
            may_have_unread: false,
        };

        let in_descriptors = modes.add_as_drm(self.quirks());
        let has_vtb = || self.blocks().any(|block| block[0] == tag::VTB);
        if self.is_lenient() && (modes.may_have_unread || in_descriptors || has_vtb()) {
            modes.add_unread();
        }
        modes.count
    }
}

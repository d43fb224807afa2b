// SPDX-License-Identifier: GPL-2.0

//! Finding or generating the mode that a request asks for.

use super::{Refresh, Request, Resolution, Target};
use crate::mode::{KiloHertz, Mode, ModeFlags, ModeType, Name};
use crate::timing::cvt::{Blanking, Cvt};
use crate::timing::gtf::Gtf;

/// By how many microhertz a mode's rate may be below and above one that has two decimals or more.
const TOLERANCE: (u64, u64) = (10_000, 10_000);

/// The same for one decimal, which may be rounded, or cut from two: 23.98 is typed 24.0 or 23.9.
const TOLERANCE_OF_TENTHS: (u64, u64) = (50_000, 94_999);

impl Request {
    /// The mode to add if [`Request::pick`] finds none, marked as the user's.
    ///
    /// `None` if no mode was asked for or the formula has no result.
    pub fn mode(&self) -> Option<Mode> {
        let mut mode = match self.target.as_ref()? {
            Target::Resolution(size) => match self.chosen_standard() {
                Some(timing) => timing.mode,
                None => size.generate(self.margins)?,
            },
            Target::Named(named) => named.norm().usual_mode(),
            Target::Modeline(mode) => *mode,
        };
        mode.kind |= ModeType::USERDEF;
        Some(mode)
    }

    /// The name of [`Request::mode`]. It differs from [`Mode::name`] only for an interlaced GTF
    /// mode: see [`Gtf::interlaced`].
    pub fn mode_name(&self) -> Option<Name> {
        let mode = self.mode()?;
        // DRM names a mode afresh when it narrows it to 1366 pixels.
        let suffix = mode.is_interlaced()
            || self.resolution().is_some_and(|size| size.interlaced) && mode.h.display != 1366;
        Some(Name::new(mode.h.display, mode.v.display, suffix))
    }

    /// The inputs of [`Request::mode`], if it is a CVT mode. They give its VESA name.
    pub fn cvt(&self) -> Option<Cvt> {
        let cvt = self.resolution()?.cvt(self.margins);
        cvt.filter(|_| self.chosen_standard().is_none())
    }

    /// Whether `mode` is one that the request asks for.
    #[inline]
    pub fn matches(&self, mode: &Mode) -> bool {
        self.pick([*mode]).is_some()
    }

    /// The index of the mode to mark as the user's: the first that matches, or for a fractional
    /// rate the first of the nearest.
    pub fn pick(&self, modes: impl IntoIterator<Item = Mode>) -> Option<usize> {
        let exact = match self.target.as_ref()? {
            Target::Resolution(size) if size.standard => self.standard_timing().map(|it| it.mode),
            Target::Resolution(size) if !size.has_rb() => None,
            Target::Named(_) => None,
            _ => Some(self.mode()?),
        };
        let mut best = None;
        let mut index = 0usize;
        for mode in modes {
            match self.distance(&mode, exact.as_ref()) {
                Some(0) => return Some(index),
                Some(distance) if best.is_none_or(|(least, _)| distance < least) => {
                    best = Some((distance, index));
                }
                _ => {}
            }
            index = index.wrapping_add(1);
        }
        best.map(|(_, index)| index)
    }

    pub(super) fn resolution(&self) -> Option<&Resolution> {
        match &self.target {
            Some(Target::Resolution(size)) => Some(size),
            _ => None,
        }
    }

    /// How many microhertz `mode` is off, if it matches. `exact` is the only timing that does.
    fn distance(&self, mode: &Mode, exact: Option<&Mode>) -> Option<u64> {
        let matches = match (exact, self.target.as_ref()?) {
            (Some(wanted), _) | (None, Target::Modeline(wanted)) => {
                mode.same_geometry(wanted)
                    && mode.clock == wanted.clock
                    && mode.flags == wanted.flags
            }
            (None, Target::Named(named)) => {
                let wanted = named.norm().usual_mode();
                mode.h.display == wanted.h.display && mode.v.display == wanted.v.display
            }
            (None, Target::Resolution(size)) => return size.distance(mode),
        };
        matches.then_some(0)
    }
}

impl Resolution {
    pub(super) fn distance(&self, mode: &Mode) -> Option<u64> {
        if (self.width, self.height) != (mode.h.display.into(), mode.v.display.into()) {
            return None;
        }
        // 1080i and its stereo forms have the same field rate as 1080p.
        let has_other_scan =
            mode.is_interlaced() != self.interlaced || mode.flags.intersects(ModeFlags::STEREO);
        if has_other_scan && self.heeds_scan() {
            return None;
        }
        match self.refresh {
            None => Some(0),
            Some(Refresh::Hertz(hz)) => (mode.vrefresh() == hz).then_some(0),
            Some(Refresh::MilliHertz(millihertz)) => {
                let microhertz = (u64::from(mode.clock.0) << u32::from(self.interlaced))
                    .checked_mul(1_000_000_000)?
                    .checked_div(clocks_per_frame(mode))?;
                let wanted = u64::from(millihertz).checked_mul(1000)?;
                let (below, above) = match self.tenths {
                    true => TOLERANCE_OF_TENTHS,
                    false => TOLERANCE,
                };
                let distance = microhertz.abs_diff(wanted);
                (distance <= if microhertz < wanted { below } else { above }).then_some(distance)
            }
        }
    }

    /// Whether `rb=` is given.
    pub(super) fn has_rb(&self) -> bool {
        matches!(self.blanking, Blanking::ReducedV2 | Blanking::ReducedV3)
    }

    /// Whether a standard timing comes before a formula's.
    pub(super) fn wants_standard(&self) -> bool {
        self.standard || self.tv_style
    }

    /// Whether only modes of the scan asked for match, and the rate always counts fields. In the
    /// C parser's syntax neither is so.
    pub(super) fn heeds_scan(&self) -> bool {
        self.wants_standard() || matches!(self.refresh, Some(Refresh::MilliHertz(_)))
    }

    /// The whole number of frames per second to give to a formula.
    fn frame_hz(&self) -> u32 {
        let hz = self.refresh.map_or(60, Refresh::rounded);
        match self.heeds_scan() {
            true => (hz >> u32::from(self.interlaced)).max(1),
            false => hz,
        }
    }

    fn gtf_mode(&self, margins: bool) -> Option<Mode> {
        Gtf::new(self.width, self.height, self.frame_hz())
            .interlaced(self.interlaced)
            .margins(margins)
            .mode()
    }

    fn cvt(&self, margins: bool) -> Option<Cvt> {
        // DRM's GTF cannot interlace, and has no room for the sync pulse at low line rates. An
        // addition is not bound to the C code's result, so CVT stands in.
        let gtf_works =
            || !self.interlaced && self.gtf_mode(margins).is_some_and(|mode| mode.h.is_sound());
        let blanking = match self.cvt {
            true => self.blanking,
            false if self.heeds_scan() && !gtf_works() => Blanking::Normal,
            false => return None,
        };
        let cvt = Cvt::new(self.width, self.height, self.frame_hz());
        let cvt = cvt.blanking(blanking).interlaced(self.interlaced);
        Some(cvt.margins(margins))
    }

    fn generate(&self, margins: bool) -> Option<Mode> {
        let mut mode = match self.cvt(margins) {
            Some(cvt) => cvt.mode(),
            None => self.gtf_mode(margins),
        }?;
        // The formulas count in cells of 8 pixels, which this common panel does not.
        if self.width == 1366 && mode.h.display == 1368 && mode.v.display == 768 {
            mode.h.display = 1366;
            mode.h.sync_start = mode.h.sync_start.wrapping_sub(1);
            mode.h.sync_end = mode.h.sync_end.wrapping_sub(1);
        }
        if let Some(Refresh::MilliHertz(millihertz)) = self.refresh {
            let clock = clocks_per_frame(&mode).checked_mul(millihertz.into())?;
            let khz = (clock >> u32::from(self.interlaced)).checked_add(500_000)? / 1_000_000;
            mode.clock = KiloHertz(i32::try_from(khz).ok()? as u32);
        }
        Some(mode)
    }
}

/// At most 49 bits.
fn clocks_per_frame(mode: &Mode) -> u64 {
    let doubled = mode.flags.contains(ModeFlags::DBLSCAN);
    u64::from(mode.h.total)
        .wrapping_mul(mode.v.total.into())
        .wrapping_mul(mode.vscan.max(1).into())
        << u32::from(doubled)
}

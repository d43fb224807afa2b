// SPDX-License-Identifier: GPL-2.0

//! Finding or generating the mode that a request asks for.

use super::{Refresh, Request, Resolution, Target};
use crate::mode::{KiloHertz, Mode, ModeFlags, ModeType, Name};
use crate::timing::cvt::{Blanking, Cvt};
use crate::timing::gtf::Gtf;

/// How far a mode's rate may be from a fractional one that was asked for.
const TOLERANCE_MICROHERTZ: u64 = 10_000;

impl Request {
    /// The mode to add if [`Request::pick`] finds none, marked as the user's.
    ///
    /// `None` if no mode was asked for or the formula has no result.
    pub fn mode(&self) -> Option<Mode> {
        let mut mode = match self.target.as_ref()? {
            Target::Resolution(size) => size.generate(self.margins)?,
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
        self.resolution()?.cvt(self.margins)
    }

    /// Whether `mode` is one that the request asks for.
    pub fn matches(&self, mode: &Mode) -> bool {
        self.distance(mode).is_some()
    }

    /// The index of the mode to mark as the user's: the first that matches, or for a fractional
    /// rate the first of the nearest.
    pub fn pick(&self, modes: impl IntoIterator<Item = Mode>) -> Option<usize> {
        self.target.as_ref()?;
        let mut best = None;
        let mut index = 0usize;
        for mode in modes {
            match self.distance(&mode) {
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

    /// How many microhertz `mode` is off, if it matches.
    fn distance(&self, mode: &Mode) -> Option<u64> {
        let has_timing = |wanted: &Mode| {
            mode.same_geometry(wanted) && mode.clock == wanted.clock && mode.flags == wanted.flags
        };
        let matches = match self.target.as_ref()? {
            Target::Named(named) => {
                let wanted = named.norm().usual_mode();
                mode.h.display == wanted.h.display && mode.v.display == wanted.v.display
            }
            Target::Modeline(wanted) => has_timing(wanted),
            Target::Resolution(size) if size.height != mode.v.display.into() => false,
            Target::Resolution(size) => match size.blanking {
                Blanking::ReducedV2 | Blanking::ReducedV3 => has_timing(&self.mode()?),
                Blanking::Normal | Blanking::Reduced => return size.distance(mode),
            },
        };
        matches.then_some(0)
    }
}

impl Resolution {
    fn distance(&self, mode: &Mode) -> Option<u64> {
        if self.width != mode.h.display.into() {
            return None;
        }
        match self.refresh {
            None => Some(0),
            Some(Refresh::Hertz(hz)) => (mode.vrefresh() == hz).then_some(0),
            Some(Refresh::MilliHertz(millihertz)) => {
                // 1080i and its stereo forms have the same field rate as 1080p.
                if mode.is_interlaced() != self.interlaced
                    || mode.flags.intersects(ModeFlags::STEREO)
                {
                    return None;
                }
                let microhertz = (u64::from(mode.clock.0) << u32::from(self.interlaced))
                    .checked_mul(1_000_000_000)?
                    .checked_div(clocks_per_frame(mode))?;
                let distance = microhertz.abs_diff(u64::from(millihertz).checked_mul(1000)?);
                (distance <= TOLERANCE_MICROHERTZ).then_some(distance)
            }
        }
    }

    pub(super) fn has_fraction(&self) -> bool {
        matches!(self.refresh, Some(Refresh::MilliHertz(_)))
    }

    /// The whole number of frames per second to give to a formula.
    fn frame_hz(&self) -> u32 {
        match self.refresh {
            None => 60,
            Some(Refresh::Hertz(hz)) => hz,
            Some(fields) => (fields.rounded() >> u32::from(self.interlaced)).max(1),
        }
    }

    fn gtf_mode(&self, margins: bool) -> Option<Mode> {
        Gtf::new(self.width, self.height, self.frame_hz())
            .interlaced(self.interlaced)
            .margins(margins)
            .mode()
    }

    fn cvt(&self, margins: bool) -> Option<Cvt> {
        // DRM's GTF cannot interlace, and has no room for the sync pulse at low line rates. A
        // fractional rate is not bound to the C code's result, so CVT stands in.
        let gtf_works =
            || !self.interlaced && self.gtf_mode(margins).is_some_and(|mode| mode.h.is_sound());
        let blanking = match self.cvt {
            true => self.blanking,
            false if self.has_fraction() && !gtf_works() => Blanking::Normal,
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

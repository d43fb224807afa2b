// SPDX-License-Identifier: GPL-2.0

//! The CTA-861 or DMT timing for a size and a rate.

use super::{Refresh, Request, Resolution};
use crate::mode::summary::Summary;
use crate::mode::Mode;
use crate::timing::cvt::Blanking;
use crate::timing::dmt;
use crate::timing::vic::Vic;
use core::fmt;

/// A timing that a standard lists. Many TVs take no other.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct StandardTiming {
    /// The timing, with the clock for the rate that was asked for.
    pub mode: Mode,
    /// Its CTA code; `None` if only DMT lists it.
    pub vic: Option<u8>,
}

/// Prints, for example, `CTA VIC 16`.
impl fmt::Display for StandardTiming {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.vic {
            Some(code) => write!(f, "CTA VIC {}", u32::from(code)),
            None => f.write_str("DMT"),
        }
    }
}

impl Request {
    /// The standard timing of the size, rate and scan that are asked for, if there is one.
    ///
    /// CTA-861 comes before DMT, and `R` chooses between DMT's two blankings. Without a rate, the
    /// one nearest to 60 Hz is taken. A request that names a formula (`M`, `m`, `rb=`) has none,
    /// unless it also says `standard`.
    ///
    /// ```
    /// use drm_probe::cmdline::{self, ConnectorKind};
    ///
    /// let request = cmdline::parse(b"1920x1080@60", ConnectorKind::Plain, Default::default())?;
    /// let timing = request.standard_timing().unwrap();
    /// assert_eq!((timing.mode.clock.0, timing.vic), (148_500, Some(16)));
    /// # Ok::<(), cmdline::Error>(())
    /// ```
    pub fn standard_timing(&self) -> Option<StandardTiming> {
        let size = self.resolution()?;
        let names_formula = size.cvt || self.margins;
        (size.standard || !names_formula).then(|| size.standard_timing())?
    }

    /// The standard timing, if [`Request::mode`] is that.
    pub(super) fn chosen_standard(&self) -> Option<StandardTiming> {
        (self.resolution()?.wants_standard()).then(|| self.standard_timing())?
    }

    /// The standard timing that the option `standard` would give in place of [`Request::mode`].
    pub fn standard_twin(&self) -> Option<StandardTwin> {
        let size = self.resolution()?;
        if size.has_rb() || self.margins || self.chosen_standard().is_some() {
            return None;
        }
        size.standard_timing().map(StandardTwin)
    }
}

/// Prints the advice to ask for a standard timing.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct StandardTwin(pub StandardTiming);

impl fmt::Display for StandardTwin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(timing) = self;
        let mode = Summary(&timing.mode);
        write!(f, "add ,standard to video= for {timing}: {mode}")
    }
}

impl Resolution {
    /// This request with its rate in fields. No format has 30 fields a second or fewer, so such a
    /// rate counts frames, as in "1080i25".
    pub(super) fn in_fields(mut self) -> Self {
        if let Some(rate) = &mut self.refresh {
            let counts_frames = self.interlaced && rate.rounded() <= 30;
            let (Refresh::Hertz(number) | Refresh::MilliHertz(number)) = rate;
            *number <<= u32::from(counts_frames);
        }
        self
    }

    pub(super) fn standard_timing(&self) -> Option<StandardTiming> {
        let size = self.in_fields();
        let mut best = None;
        let mut consider = |mode: Mode, vic| {
            if let Some(rank) = size.rank(&mode) {
                if best.is_none_or(|(least, _)| rank < least) {
                    best = Some((rank, StandardTiming { mode, vic }));
                }
            }
        };
        for vic in (0..=u8::MAX).filter_map(Vic::from_code) {
            for clock in [vic.mode().clock, vic.alternate_clock()] {
                let mode = Mode {
                    clock,
                    ..*vic.mode()
                };
                // CTA-861 calls a format with repeated pixels 720(1440)x480i, and both are typed.
                let is_doubled = size.width != mode.h.display.into();
                consider(
                    if is_doubled { mode.on_the_wire() } else { mode },
                    Some(vic.code()),
                );
            }
        }
        dmt::modes().for_each(|mode| consider(*mode, None));
        best.map(|(_, timing)| timing)
    }

    /// How well a standard's `mode` fits, if at all. Less is better.
    fn rank(&self, mode: &Mode) -> Option<(u32, bool, u64)> {
        let shape = (mode.h.display.into(), mode.v.display.into());
        if shape != (self.width, self.height) || mode.is_interlaced() != self.interlaced {
            return None;
        }
        let (hertz_off, microhertz_off) = match self.refresh {
            None => (mode.vrefresh().abs_diff(60), 0),
            Some(Refresh::Hertz(hz)) if hz == mode.vrefresh() => (0, 0),
            // DMT calls 72.8 Hz "72", and Windows calls 59.94 Hz "59".
            Some(Refresh::Hertz(hz)) => {
                (Summary(mode).centihertz() / 100 == hz.into()).then_some((1, 0))?
            }
            Some(Refresh::MilliHertz(_)) => (0, self.distance(mode)?),
        };
        let is_reduced = mode.h.total.wrapping_sub(mode.h.display) <= 160;
        let other_blanking = is_reduced != (self.blanking != Blanking::Normal);
        Some((hertz_off, other_blanking, microhertz_off))
    }
}

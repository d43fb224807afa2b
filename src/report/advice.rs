// SPDX-License-Identifier: GPL-2.0

//! Why a mode that is kept may still give no picture, and what a user can do about a loss.

use super::{Detail, Report, Summary, Text, Verdict};
use crate::bytes::split;
use crate::cmdline::{Force, Modeline, StandardTwin};
use crate::edid::{Excess, Limits, MAX_PLAIN_TMDS};
use crate::mode::{KiloHertz, Mode, ModeType, Origin};
use crate::probe::{ModeStatus, Stage};
use crate::Policy;
use core::fmt::{self, Write};

/// Prints what follows "the mode is", as in `above the monitor's TMDS limit of 300.000 MHz`.
impl fmt::Display for Excess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([min, max], unit) = match self {
            Self::Scrambling => {
                let needs = "which needs scrambling, and the monitor announces no SCDC";
                return write!(f, "above {MAX_PLAIN_TMDS}, {needs}");
            }
            Self::Tmds(max) => return write!(f, "above the monitor's TMDS limit of {max}"),
            Self::Clock(max) => return write!(f, "above the monitor's range limit of {max}"),
            Self::Refresh(range) => (range.map(u32::from), "Hz"),
            Self::LineRate(range) => (range.map(u32::from), "kHz"),
        };
        write!(
            f,
            "outside the monitor's range limits of {min} to {max} {unit}"
        )
    }
}

const LOWER_THE_CLOCK: &str = "ask video= for a lower rate, or a modeline with less blanking";
const ENABLE_HDMI_2: &str =
    "switch on HDMI 2.0, \"enhanced\" or \"deep colour\" in the monitor's menu, \
     or use another port";
const GO_PROGRESSIVE: &str = "use a progressive mode, with each pixel and each line sent once";

impl Excess {
    /// What a user can do about it.
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Scrambling => ENABLE_HDMI_2,
            Self::Tmds(_) => LOWER_THE_CLOCK,
            _ => "if the screen stays dark, ask video= for a mode that is kept without a warning",
        }
    }
}

impl Verdict {
    /// What a user can do about the rejection, if anything is known to help.
    pub fn remedy(&self) -> Option<&'static str> {
        let why = self.rejection?;
        if let Some(nearest) = self.nearest_clock() {
            return Some(match nearest {
                KiloHertz(0) => {
                    "multiply the clock and the four horizontal numbers of the modeline by one \
                     factor"
                }
                _ => "use a kernel with the PLL patch",
            });
        }
        Some(match (self.detail, why.status) {
            (Some(Detail::Unrepeated(_)), _) => "use a modeline of twice the width",
            (Some(Detail::Scrambling), _) | (_, ModeStatus::NO_420) => ENABLE_HDMI_2,
            (Some(Detail::Length(..)), _) => {
                "give video= a modeline of that size with other blanking"
            }
            (Some(Detail::PixelRepetition), _)
            | (_, ModeStatus::NO_INTERLACE | ModeStatus::NO_DBLESCAN) => GO_PROGRESSIVE,
            (_, ModeStatus::CLOCK_HIGH) => LOWER_THE_CLOCK,
            (_, ModeStatus::H_ILLEGAL | ModeStatus::V_ILLEGAL) if why.stage == Stage::Basic => {
                "give video= a modeline, or add M to its size"
            }
            _ => return None,
        })
    }
}

/// What is said once of the modelines that [`Report::fit_for`] gives.
pub const FIT_ADVICE: &str = "a fitted modeline keeps the size and the rate, but a monitor may \
    refuse it; for the C driver, put it into the EDID with drm-probe --video and --write-edid";

/// Prints the `video=` parameter that asks for a fitted mode, with the options that are in use.
#[derive(Clone, Copy)]
pub struct Fit<'a>(&'a Report<'a>, Mode);

impl fmt::Display for Fit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(report, mode) = self;
        if report.policy == Policy::Strict {
            let file = if report.edid.is_some() { "EDID " } else { "" };
            write!(f, "drm-probe {file}--write-edid fit.bin --video ")?;
        }
        write!(f, "video={}:modeline=", Text(report.connector))?;
        mode.clock.write_megahertz(f)?;
        Modeline(mode).write_timings(f, "_")?;
        f.write_str(match report.request.and_then(|request| request.force) {
            Some(Force::On) => ",e",
            Some(Force::OnDigital) => ",D",
            _ => "",
        })?;
        let video = report.video.filter(|video| video.error.is_none());
        for option in split(video.map_or(&[], |it| it.option), |byte| byte == b',') {
            // Those that do not choose the timing: rotate, reflect, margin, panel and tv.
            if let [b'r', b'o' | b'e', ..] | [b'm', b'a', ..] | [b'p' | b't', ..] = option {
                f.write_char(',')?;
                Text(option).fmt(f)?;
            }
        }
        Ok(())
    }
}

/// A mode that is kept, and the limit of the monitor's that it is beyond.
#[derive(Clone, Copy, Debug)]
pub struct Doubt<'a>(pub &'a Mode, pub Excess);

impl fmt::Display for Doubt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, is kept, but {}", Summary(self.0), self.1)
    }
}

/// The limits of the monitor in a report, for judging its modes.
#[derive(Clone, Copy)]
pub struct Doubts<'a> {
    report: &'a Report<'a>,
    limits: Option<Limits<'a>>,
}

impl Doubts<'_> {
    /// The limit of the monitor's that `mode` is beyond, if any.
    pub fn about(&self, mode: &Mode) -> Option<Excess> {
        let limits = self.limits.as_ref()?;
        limits.link_excess(mode).or_else(|| {
            let origin = self.report.offered_by(mode).next();
            // The range limits are the base block's. DisplayID is for the modes that exceed them.
            (origin != Some(Origin::DisplayId))
                .then(|| limits.range_excess(mode, origin.is_some()))?
        })
    }

    /// The doubts that are worth a warning: that about the console's mode, and that about the first
    /// mode beyond a limit of the link, if it is another.
    pub fn foremost(&self) -> [Option<Doubt<'_>>; 2] {
        let console = self.report.console();
        let console = console.and_then(|(mode, _)| Some(Doubt(mode, self.about(mode)?)));
        let mut kept = self.report.kept();
        let link = kept.find_map(|mode| Some(Doubt(mode, self.limits?.link_excess(mode)?)));
        [
            console,
            link.filter(|link| console.is_none_or(|it| it.1 != link.1)),
        ]
    }
}

impl Report<'_> {
    /// What judges the kept modes by the monitor's own limits.
    pub fn doubts(&self) -> Doubts<'_> {
        Doubts {
            report: self,
            limits: self.edid.as_ref().map(Limits::new),
        }
    }

    /// The way to the fitted twin of a rejected mode, if it has one.
    pub fn fit_for(&self, rejected: &Verdict) -> Option<Fit<'_>> {
        Some(Fit(self, rejected.fitted()?))
    }

    /// What to say if `video=` asks for a fit, and the mode for which it does stays rejected.
    pub fn failed_fit(&self) -> Option<&'static str> {
        let wanted = match self.request.filter(|request| request.fit)?.target {
            Some(_) => ModeType::USERDEF,
            None => ModeType::PREFERRED,
        };
        let mut is_lost = false;
        for one in self
            .verdicts
            .iter()
            .filter(|it| it.mode.kind.contains(wanted))
        {
            one.rejection?;
            is_lost = true;
        }
        is_lost
            .then_some("video=: fit finds no timing within the monitor's and the driver's limits")
    }

    /// The standard timing to suggest, if `video=` has made a mode that has one.
    pub fn standard_twin(&self) -> Option<StandardTwin> {
        let mut modes = self.verdicts.iter().map(|one| &one.mode);
        let requested = modes.find(|mode| mode.kind.contains(ModeType::USERDEF))?;
        let is_generated = self.origins(requested).0 == Origin::CommandLine;
        (is_generated && self.policy == Policy::Lenient).then(|| self.request?.standard_twin())?
    }

    /// Calls `visit` once for each different remedy for a rejection, with the status that it is
    /// for.
    pub fn for_each_remedy<E>(
        &self,
        mut visit: impl FnMut(&'static str, &'static str) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut said = [None; 16];
        for one in self.verdicts {
            let status = one.rejection.and_then(|why| why.status.words());
            let Some(((name, _), remedy)) = status.zip(one.remedy()) else {
                continue;
            };
            let key = Some((name.as_ptr(), remedy.as_ptr()));
            let place = said.iter_mut().find(|it| it.is_none() || **it == key);
            if let Some(place @ None) = place {
                *place = key;
                visit(name, remedy)?;
            }
        }
        Ok(())
    }
}

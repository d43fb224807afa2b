// SPDX-License-Identifier: GPL-2.0

//! Telling the user how a request was read, and what is odd about it.

use super::{modeline, Error, Force, Refresh, Request, Resolution, Rotation, Target, TvMargins};
use crate::mode::summary::Summary;
use crate::mode::Mode;
use crate::timing::cvt::Blanking;
use crate::timing::tv::Norm;
use core::fmt;

/// Something in an accepted string that may not do what the user meant.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The string breaks the grammar, but the C parser accepts it, so its meaning there holds.
    Malformed(Error),
    /// `R` was given without `M`.
    ReducedWithoutCvt,
    /// `i` was given without `M`.
    InterlacedWithoutCvt,
    /// CVT does not list the aspect ratio.
    NonStandardAspect,
    /// CVT does not list the rate for this blanking.
    NonStandardRate,
    /// The formula gives no mode, or one whose numbers are out of order.
    NoTiming,
    /// The request may miss the monitor's interlaced mode. It seems to mean this standard one.
    MissesInterlaced(Mode),
    /// `standard` was given, but neither CTA-861 nor DMT lists such a timing.
    NoStandardTiming,
    /// `NTSC-443` is read as the named mode `NTSC`, at 443 bits a pixel.
    Ntsc443,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Malformed(error) => return write!(f, "accepted, but malformed {error}"),
            Self::ReducedWithoutCvt => "R has no effect without M; write MR",
            Self::InterlacedWithoutCvt => {
                "i needs M to generate an interlaced mode, unless it stands before the rate"
            }
            Self::NonStandardAspect => {
                "the aspect ratio is not a CVT standard (4:3, 5:4, 15:9, 16:9 or 16:10)"
            }
            Self::NonStandardRate => {
                "the refresh rate is not a CVT standard (50, 60, 75 or 85 Hz; 60 Hz with R)"
            }
            Self::NoTiming => {
                "no valid mode can be generated for this size and rate; try M or a modeline"
            }
            Self::MissesInterlaced(mode) => {
                f.write_str("this does not ask for the monitor's interlaced mode; write ")?;
                return Spelling(mode).fmt(f);
            }
            Self::NoStandardTiming => "neither CTA-861 nor DMT has this size and rate",
            Self::Ntsc443 => "this is NTSC at 443 bpp; write NTSC,tv_mode=NTSC-443",
        })
    }
}

/// Prints the size and rate of an interlaced `mode` so that they match it, as `1920x1080i@60`.
struct Spelling<'a>(&'a Mode);

impl fmt::Display for Spelling<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let centihertz = Summary(self.0).centihertz();
        write!(f, "{}@{}", self.0.name(), centihertz / 100)?;
        match centihertz % 100 {
            0 => Ok(()),
            fraction => write!(f, ".{fraction:02}"),
        }
    }
}

impl Resolution {
    /// The standard interlaced mode that is meant, if the request may not get it: the C syntax does
    /// not heed `i` in a monitor's modes, and people count a field's lines, or frames a second.
    fn missed_interlaced(&self) -> Option<Mode> {
        if !self.interlaced {
            return None;
        }
        let height = self.height.saturating_mul(2);
        let meant = (self.standard_timing()).or_else(|| Self { height, ..*self }.standard_timing());
        let gets_it = |mode: &Mode| {
            self.heeds_scan() && self.in_fields() == *self && self.height == mode.v.display.into()
        };
        Some(meant?.mode).filter(|mode| !gets_it(mode))
    }
}

impl Request {
    /// What the user should be told, beside how the request was read.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        let size = self.resolution().copied().unwrap_or_default();
        let cvt = self.cvt();
        let missed = size.missed_interlaced();
        let is_standard = self.chosen_standard().is_some();
        let is_sound = |mode: Mode| mode.clock.0 != 0 && mode.h.is_sound() && mode.v.is_sound();
        [
            self.overlooked.map(Warning::Malformed),
            (!size.cvt && !is_standard && size.blanking != Blanking::Normal)
                .then_some(Warning::ReducedWithoutCvt),
            missed.map(Warning::MissesInterlaced).or_else(|| {
                (size.interlaced && !size.cvt && !size.heeds_scan())
                    .then_some(Warning::InterlacedWithoutCvt)
            }),
            (size.standard && !is_standard).then_some(Warning::NoStandardTiming),
            cvt.filter(|cvt| size.cvt && !cvt.has_standard_aspect())
                .map(|_| Warning::NonStandardAspect),
            cvt.filter(|cvt| size.cvt && !cvt.has_standard_rate())
                .map(|_| Warning::NonStandardRate),
            (self.target.is_some() && !self.mode().is_some_and(is_sound))
                .then_some(Warning::NoTiming),
            (self.bpp == Some(443) && self.tv_norm == Some(Norm::Ntsc)).then_some(Warning::Ntsc443),
        ]
        .into_iter()
        .flatten()
    }

    fn describe_resolution(&self, size: &Resolution, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", size.width, size.height)?;
        match size.refresh {
            Some(Refresh::Hertz(hz)) => write!(f, " at {hz} Hz")?,
            Some(Refresh::MilliHertz(n)) => write!(f, " at {}.{:03} Hz", n / 1000, n % 1000)?,
            None => {}
        }
        f.write_str(if size.interlaced { ", interlaced" } else { "" })?;
        if let Some(timing) = self.chosen_standard() {
            return write!(f, ", {timing}");
        }
        match self.cvt() {
            Some(cvt) => write!(f, ", CVT {}", cvt.name())?,
            None => f.write_str(", GTF")?,
        }
        f.write_str(match size.blanking {
            Blanking::Normal | Blanking::Reduced => "",
            Blanking::ReducedV2 => " version 2",
            Blanking::ReducedV3 => " version 3",
        })?;
        f.write_str(if self.margins { " with margins" } else { "" })
    }
}

/// Prints a mode's clock, timings and flags in the order of a modeline.
#[derive(Clone, Copy, Debug)]
pub struct Modeline<'a>(pub &'a Mode);

impl fmt::Display for Modeline<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.clock.fmt(f)?;
        self.write_timings(f, " ")
    }
}

impl Modeline<'_> {
    /// Writes what follows the clock, each word after `gap`.
    pub(crate) fn write_timings(self, f: &mut fmt::Formatter<'_>, gap: &str) -> fmt::Result {
        let mode = self.0;
        for axis in [&mode.h, &mode.v] {
            for number in &[axis.display, axis.sync_start, axis.sync_end, axis.total] {
                write!(f, "{gap}{number}")?;
            }
        }
        let flags = modeline::FLAGS.iter();
        for (word, ..) in flags.filter(|(_, flag, _)| mode.flags.contains(*flag)) {
            write!(f, "{gap}{word}")?;
        }
        Ok(())
    }
}

const ROTATIONS: [(Rotation, &str); 5] = [
    (Rotation::ROTATE_90, ", rotated by 90"),
    (Rotation::ROTATE_180, ", rotated by 180"),
    (Rotation::ROTATE_270, ", rotated by 270"),
    (Rotation::REFLECT_X, ", reflected in x"),
    (Rotation::REFLECT_Y, ", reflected in y"),
];

/// One line, such as `800x600 at 60 Hz, CVT .48M3-R, 16 bpp, forced on`.
impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.target {
            Some(Target::Resolution(size)) => self.describe_resolution(size, f),
            Some(Target::Named(named)) => write!(f, "named mode {}", named.norm()),
            Some(Target::Modeline(mode)) => {
                write!(f, "modeline {} at {} Hz", Modeline(mode), mode.vrefresh())
            }
            None if self.fit => f.write_str("the preferred mode"),
            None => f.write_str("any mode"),
        }?;
        f.write_str(if self.fit { ", fitted if need be" } else { "" })?;
        if let Some(bpp) = self.bpp {
            write!(f, ", {bpp} bpp")?;
        }
        f.write_str(match self.force {
            Some(Force::Off) => ", forced off",
            Some(Force::On) => ", forced on",
            Some(Force::OnDigital) => ", forced on (digital)",
            None => "",
        })?;
        for (flag, text) in &ROTATIONS {
            if self.rotation.contains(*flag) {
                f.write_str(text)?;
            }
        }
        if let Some(side) = self.panel_orientation {
            write!(f, ", panel {}", side.name())?;
        }
        let margins = &self.tv_margins;
        if *margins != TvMargins::default() {
            write!(
                f,
                ", margins left {} right {} top {} bottom {}",
                margins.left, margins.right, margins.top, margins.bottom
            )?;
        }
        match self.tv_norm {
            Some(norm) => write!(f, ", TV mode {norm}"),
            None => Ok(()),
        }
    }
}

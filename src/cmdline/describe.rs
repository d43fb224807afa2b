// SPDX-License-Identifier: GPL-2.0

//! Telling the user how a request was read, and what is odd about it.

use super::{modeline, Error, Force, Refresh, Request, Resolution, Rotation, Target, TvMargins};
use crate::mode::{Axis, Mode};
use crate::timing::cvt::Blanking;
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
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Malformed(error) => return write!(f, "accepted, but malformed {error}"),
            Self::ReducedWithoutCvt => "R has no effect without M",
            Self::InterlacedWithoutCvt => "i needs M to generate an interlaced mode",
            Self::NonStandardAspect => {
                "the aspect ratio is not a CVT standard (4:3, 5:4, 15:9, 16:9 or 16:10)"
            }
            Self::NonStandardRate => {
                "the refresh rate is not a CVT standard (50, 60, 75 or 85 Hz; 60 Hz with R)"
            }
            Self::NoTiming => "no valid mode can be generated for this size and rate",
        })
    }
}

impl Request {
    /// What the user should be told, beside how the request was read.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        let size = self.resolution().copied().unwrap_or_default();
        let cvt = self.cvt();
        let is_sound = |mode: Mode| mode.clock.0 != 0 && mode.h.is_sound() && mode.v.is_sound();
        [
            self.overlooked.map(Warning::Malformed),
            (!size.cvt && size.blanking != Blanking::Normal).then_some(Warning::ReducedWithoutCvt),
            (size.interlaced && cvt.is_none()).then_some(Warning::InterlacedWithoutCvt),
            cvt.filter(|cvt| size.cvt && !cvt.has_standard_aspect())
                .map(|_| Warning::NonStandardAspect),
            cvt.filter(|cvt| size.cvt && !cvt.has_standard_rate())
                .map(|_| Warning::NonStandardRate),
            (self.target.is_some() && !self.mode().is_some_and(is_sound))
                .then_some(Warning::NoTiming),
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

#[inline(never)]
fn describe_axis(axis: &Axis, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    write!(
        f,
        " {} {} {} {}",
        axis.display, axis.sync_start, axis.sync_end, axis.total
    )
}

/// Prints a mode's clock, timings and flags in the order of a modeline.
#[derive(Clone, Copy, Debug)]
pub struct Modeline<'a>(pub &'a Mode);

impl fmt::Display for Modeline<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mode = self.0;
        mode.clock.fmt(f)?;
        describe_axis(&mode.h, f)?;
        describe_axis(&mode.v, f)?;
        let flags = modeline::FLAGS.iter();
        for (word, ..) in flags.filter(|(_, flag, _)| mode.flags.contains(*flag)) {
            write!(f, " {word}")?;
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
            None => f.write_str("any mode"),
        }?;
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

// SPDX-License-Identifier: GPL-2.0

//! What became of a mode, with the numbers behind a rejection.

use crate::edid::MAX_PLAIN_TMDS;
use crate::mode::{KiloHertz, Mode, ModeType};
use crate::probe::{fit, MaxSize, ModeStatus, Rejection, Stage};
use core::fmt;

/// The limit that a mode ran into. The mode itself has the other number.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Detail {
    /// The pixel clock nearest to the mode's that can be made; 0 if all are faster.
    NearestClock(KiloHertz),
    /// The highest pixel clock and TMDS rate.
    MaxClock(KiloHertz),
    /// The largest width.
    MaxWidth(u32),
    /// The largest height.
    MaxHeight(u32),
    /// The mode sends each pixel twice, which the output cannot do.
    PixelRepetition,
    /// The mode is interlaced, and the CRTC's driver never turns that on.
    Interlace,
    /// The mode is too fast to be sent without scrambling, which the monitor does not announce.
    Scrambling,
    /// A part of the timing, its length, and the nearest length that the hardware takes.
    Length(Span, u16, u16),
    /// The mode cannot be sent to the monitor in the encoding that `color format` names.
    ColorFormat,
    /// [`Self::NearestClock`], and the clock to which the mode can be fitted.
    OtherClock(KiloHertz, KiloHertz),
    /// [`Self::PixelRepetition`], and the clock at which the mode can be sent without it.
    Unrepeated(KiloHertz),
    /// The mode is kept, and the probe has made it by fitting another.
    Fitted,
}

/// A part of a timing.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Span {
    /// The pixels between the picture and the sync pulse.
    HorizontalFrontPorch,
    /// The pixels of the sync pulse.
    HorizontalSync,
    /// The pixels of a whole line.
    HorizontalTotal,
    /// The lines of a field's sync pulse.
    VerticalSync,
    /// The lines of a field that are not visible.
    VerticalBlanking,
    /// The lines of a whole frame.
    VerticalTotal,
}

impl Span {
    /// What stands between a length and its limit.
    #[inline]
    fn words(self) -> &'static str {
        match self {
            Self::HorizontalFrontPorch => " pixels of front porch, the limit is",
            Self::HorizontalSync => " pixels of horizontal sync, the limit is",
            Self::HorizontalTotal => " pixels a line, the limit is",
            Self::VerticalSync => " lines of vertical sync, the limit is",
            Self::VerticalBlanking => " lines of vertical blanking, the limit is",
            Self::VerticalTotal => " lines a frame, the limit is",
        }
    }
}

impl Detail {
    /// The limit behind a rejection by the probe's own check of sizes.
    #[inline]
    pub fn of_size(why: Rejection, max: MaxSize) -> Option<Self> {
        match (why.stage, why.status) {
            (Stage::Size, ModeStatus::VIRTUAL_X) => Some(Self::MaxWidth(max.width)),
            (Stage::Size, ModeStatus::VIRTUAL_Y) => Some(Self::MaxHeight(max.height)),
            _ => None,
        }
    }
}

/// A mode that a probe has judged.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Verdict {
    /// The mode.
    pub mode: Mode,
    /// Why it was pruned; `None` if it was kept.
    pub rejection: Option<Rejection>,
    /// The numbers behind that, if whoever rejected it gives any. For a mode that is kept, a limit
    /// that no silicon has confirmed, and that was waived.
    pub detail: Option<Detail>,
}

impl Verdict {
    /// Whether this is the verdict on `mode`, or on a duplicate of it.
    #[inline(never)]
    pub fn is_about(&self, mode: &Mode) -> bool {
        self.mode.is_duplicate_of(mode)
    }

    /// The verdict on `mode`, as yet without numbers.
    #[inline]
    pub const fn new(mode: Mode, rejection: Option<Rejection>) -> Self {
        Self {
            mode,
            rejection,
            detail: None,
        }
    }

    /// Adds the clock that `find` gives, if the mode is rejected for what fitting overcomes.
    pub fn add_fit(&mut self, find: &dyn Fn(&Mode) -> Option<KiloHertz>) {
        let better = match self.detail {
            Some(Detail::NearestClock(nearest)) => {
                find(&self.mode).map(|clock| Detail::OtherClock(nearest, clock))
            }
            Some(Detail::PixelRepetition) => find(&self.mode).map(Detail::Unrepeated),
            _ => None,
        };
        self.detail = better.or(self.detail);
    }

    /// The mode that the hardware can send in place of this one, after [`Self::add_fit`].
    pub fn fitted(&self) -> Option<Mode> {
        match self.detail? {
            Detail::OtherClock(_, clock) | Detail::Unrepeated(clock) => {
                fit::at_clock(&self.mode, clock)
            }
            _ => None,
        }
    }

    /// The clock nearest to the mode's, if it is rejected for lack of its own.
    pub fn nearest_clock(&self) -> Option<KiloHertz> {
        match self.detail? {
            Detail::NearestClock(clock) | Detail::OtherClock(clock, _) => Some(clock),
            _ => None,
        }
    }

    /// Who wants the mode: "preferred", "requested", both, or with "" nobody in particular.
    #[inline]
    pub fn role(&self) -> &'static str {
        let requested = self.mode.kind.contains(ModeType::USERDEF);
        match (self.mode.is_preferred(), requested) {
            (true, true) => "preferred and requested",
            (true, false) => "preferred",
            (false, true) => "requested",
            (false, false) => "",
        }
    }

    /// Why the mode was rejected, in words.
    #[inline]
    pub fn reason(&self) -> Option<Reason<'_>> {
        self.rejection.map(|why| Reason(self, Some(why)))
    }

    /// The limit that was waived for a mode that is kept, or that it is fitted, in words.
    #[inline]
    pub fn waiver(&self) -> Option<Reason<'_>> {
        (self.rejection.is_none() && self.detail.is_some()).then_some(Reason(self, None))
    }
}

/// Prints, for example, `needs 241.500 MHz, nearest clock 216.000 MHz (bridge: NOCLOCK)`.
#[derive(Clone, Copy, Debug)]
pub struct Reason<'a>(&'a Verdict, Option<Rejection>);

impl fmt::Display for Reason<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(Verdict { mode, detail, .. }, why) = self;
        let words = why.and_then(|why| why.status.words());
        let (name, meaning) = words.unwrap_or(("unknown status", "refused"));
        let (width, height) = (u32::from(mode.h.display), u32::from(mode.v.display));
        let clock_needed = mode.wire_clock();
        let mut versus = |needs: &dyn fmt::Display, words: &str, limit: &dyn fmt::Display| {
            write!(f, "needs {needs}{words} {limit}")
        };
        match detail {
            Some(Detail::NearestClock(KiloHertz(0)) | Detail::OtherClock(KiloHertz(0), _)) => {
                versus(&clock_needed, ", and no clock is that", &"slow")
            }
            Some(Detail::NearestClock(clock) | Detail::OtherClock(clock, _)) => {
                versus(&clock_needed, ", nearest clock", clock)
            }
            Some(Detail::MaxClock(max)) => versus(&clock_needed, ", the limit is", max),
            Some(Detail::MaxWidth(max)) => versus(&width, " columns, the limit is", max),
            Some(Detail::MaxHeight(max)) => versus(&height, " lines, the limit is", max),
            Some(Detail::Fitted) => {
                return f
                    .write_str("its blanking is fitted to the clock, which a monitor may refuse")
            }
            Some(Detail::PixelRepetition | Detail::Unrepeated(_)) => {
                f.write_str("needs pixel repetition, which the output lacks")
            }
            Some(Detail::Interlace) => f.write_str("needs interlace, which the CRTC lacks"),
            Some(Detail::Scrambling) => versus(
                &clock_needed,
                ", and the monitor announces no scrambling for rates above",
                &MAX_PLAIN_TMDS,
            ),
            Some(Detail::Length(span, length, limit)) => {
                versus(&u32::from(*length), span.words(), &u32::from(*limit))
            }
            Some(Detail::ColorFormat) => f.write_str("cannot be sent in that color format"),
            None => f.write_str(meaning),
        }?;
        match why {
            Some(why) => write!(f, " ({}: {name})", why.stage),
            None => f.write_str(" (not confirmed on silicon)"),
        }
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Where a mode came from.

use core::fmt;

/// The source of a mode, for reports.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Origin {
    /// An EDID detailed timing descriptor.
    Detailed,
    /// An EDID three-byte CVT code.
    CvtCode,
    /// An EDID standard timing.
    Standard,
    /// An EDID established timing.
    Established,
    /// A CTA-861 video identification code.
    Vic,
    /// An HDMI video identification code.
    HdmiVic,
    /// A stereo layout of another mode.
    Stereo,
    /// A TV mode at its other rate, such as 59.94 Hz for 60 Hz.
    AlternateClock,
    /// A DisplayID timing.
    DisplayId,
    /// A standard mode that fits the EDID's range limits.
    Inferred,
    /// A standard mode, offered because no source gave any.
    Fallback,
    /// The `video=` option.
    CommandLine,
    /// The driver itself.
    Driver,
    /// A timing of DisplayID's type VII, VIII or X in a CTA extension.
    CtaTiming,
    /// A size and a rate in CTA's video format block.
    VideoFormat,
    /// Another mode, fitted to a clock that the hardware can make.
    Fitted,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Detailed => "detailed timing",
            Self::CvtCode => "CVT code",
            Self::Standard => "standard timing",
            Self::Established => "established timing",
            Self::Vic => "CTA VIC",
            Self::HdmiVic => "HDMI VIC",
            Self::Stereo => "HDMI 3D",
            Self::AlternateClock => "alternate clock",
            Self::DisplayId => "DisplayID",
            Self::Inferred => "range limits",
            Self::Fallback => "fallback",
            Self::CommandLine => "video=",
            Self::Driver => "driver",
            Self::CtaTiming => "CTA timing block",
            Self::VideoFormat => "CTA video format",
            Self::Fitted => "fitted",
        })
    }
}

// SPDX-License-Identifier: GPL-2.0

//! What a `video=` option asks for.

use super::Error;
use crate::flags::flags;
use crate::mode::Mode;
use crate::timing::cvt::Blanking;
use crate::timing::tv::Norm;

/// A `video=` option, as it was read. The default asks for nothing.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Request {
    /// The mode.
    pub target: Option<Target>,
    /// `m`: a generated mode has a border of 1.8%.
    pub margins: bool,
    /// The console's bits per pixel.
    pub bpp: Option<u32>,
    /// The status to report in place of the detected one.
    pub force: Option<Force>,
    /// How the console is turned. Empty only if the string has no options.
    pub rotation: Rotation,
    /// How the panel is mounted.
    pub panel_orientation: Option<PanelOrientation>,
    /// The first values of the connector's margin properties.
    pub tv_margins: TvMargins,
    /// The first value of the connector's "TV mode" property.
    pub tv_norm: Option<Norm>,
    /// `fit`: if the mode's clock cannot be made, it is fitted to one that can. Without a
    /// [`Self::target`], that is the monitor's preferred mode.
    pub fit: bool,
    /// Where the string breaks the grammar in a way that the C parser overlooks.
    pub(super) overlooked: Option<Error>,
}

/// The ways to ask for a mode.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Target {
    /// By size: the monitor's mode if it has one, else a generated one.
    Resolution(Resolution),
    /// By the name of a TV norm.
    Named(NamedMode),
    /// By all its numbers.
    Modeline(Mode),
}

/// A size, and how to generate a mode for it.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub struct Resolution {
    /// In pixels.
    pub width: u32,
    /// In lines.
    pub height: u32,
    /// Without one any rate matches, and a generated mode has 60 Hz.
    pub refresh: Option<Refresh>,
    /// `M`: generate with CVT, not GTF.
    pub cvt: bool,
    /// `R` or `rb=`. GTF ignores it.
    pub blanking: Blanking,
    /// `i`.
    pub interlaced: bool,
    /// `standard`: take the CTA-861 or DMT timing, if there is one.
    pub standard: bool,
    /// Whether the scan stands before the rate, as in `1080i60`.
    pub(super) tv_style: bool,
    /// Whether the rate was typed with just one decimal.
    pub(super) tenths: bool,
}

/// A refresh rate.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Refresh {
    /// A whole number, which stands for every rate that rounds to it.
    Hertz(u32),
    /// A number with a decimal point, which means fields per second to the digits typed.
    MilliHertz(u32),
}

impl Refresh {
    /// The nearest whole number of hertz.
    #[inline]
    pub const fn rounded(self) -> u32 {
        match self {
            Self::Hertz(hz) => hz,
            Self::MilliHertz(millihertz) => millihertz.saturating_add(500) / 1000,
        }
    }
}

/// The TV norms whose name stands for a mode.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum NamedMode {
    /// `NTSC`.
    Ntsc,
    /// `NTSC-J`.
    NtscJ,
    /// `PAL`.
    Pal,
    /// `PAL-M`.
    PalM,
}

impl NamedMode {
    /// The norm of the same name.
    #[inline]
    pub const fn norm(self) -> Norm {
        match self {
            Self::Ntsc => Norm::Ntsc,
            Self::NtscJ => Norm::NtscJ,
            Self::Pal => Norm::Pal,
            Self::PalM => Norm::PalM,
        }
    }

    pub(super) fn from_name(name: &[u8]) -> Option<Self> {
        match Norm::from_name(name)? {
            Norm::Ntsc => Some(Self::Ntsc),
            Norm::NtscJ => Some(Self::NtscJ),
            Norm::Pal => Some(Self::Pal),
            Norm::PalM => Some(Self::PalM),
            _ => None,
        }
    }
}

/// A forced status. The numbers are those of `enum drm_connector_force`.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[repr(u8)]
pub enum Force {
    /// `d`: disconnected.
    Off = 1,
    /// `e`: connected.
    On = 2,
    /// `D` on a connector that is both analog and digital: connected, to a digital monitor.
    OnDigital = 3,
}

flags! {
    /// One angle, counter-clockwise, and any reflections. The bits are those of DRM's
    /// "rotation" property.
    pub struct Rotation(u32) {
        /// Not turned.
        ROTATE_0 = 1 << 0,
        /// A quarter turn.
        ROTATE_90 = 1 << 1,
        /// A half turn.
        ROTATE_180 = 1 << 2,
        /// Three quarters of a turn.
        ROTATE_270 = 1 << 3,
        /// Left and right are swapped.
        REFLECT_X = 1 << 4,
        /// Top and bottom are swapped.
        REFLECT_Y = 1 << 5,
    }
}

impl Rotation {
    pub(super) const ANGLES: Self = Self(0xf);
}

/// Which side of a panel is at the top. The numbers are those of `enum drm_panel_orientation`.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[repr(u8)]
pub enum PanelOrientation {
    /// Its top.
    Normal = 0,
    /// Its bottom.
    UpsideDown = 1,
    /// Its left side.
    LeftSideUp = 2,
    /// Its right side.
    RightSideUp = 3,
}

impl PanelOrientation {
    pub(super) const ALL: [Self; 4] = [
        Self::Normal,
        Self::UpsideDown,
        Self::LeftSideUp,
        Self::RightSideUp,
    ];

    /// The name in `panel_orientation=`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Normal => "normal",
            Self::UpsideDown => "upside_down",
            Self::LeftSideUp => "left_side_up",
            Self::RightSideUp => "right_side_up",
        }
    }
}

/// What a TV's overscan hides, in pixels.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct TvMargins {
    /// `margin_left=`.
    pub left: u32,
    /// `margin_right=`.
    pub right: u32,
    /// `margin_top=`.
    pub top: u32,
    /// `margin_bottom=`.
    pub bottom: u32,
}

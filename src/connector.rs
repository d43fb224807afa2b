// SPDX-License-Identifier: GPL-2.0

//! What DRM knows about a connector, as plain values. The numbers are DRM's.

use core::fmt;

/// The type of a connector.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Kind(pub u32);

#[expect(missing_docs, reason = "the names are those of the plugs")]
impl Kind {
    pub const UNKNOWN: Self = Self(0);
    pub const VGA: Self = Self(1);
    pub const DVI_I: Self = Self(2);
    pub const DVI_D: Self = Self(3);
    pub const DVI_A: Self = Self(4);
    pub const COMPOSITE: Self = Self(5);
    pub const S_VIDEO: Self = Self(6);
    pub const LVDS: Self = Self(7);
    pub const COMPONENT: Self = Self(8);
    pub const DIN: Self = Self(9);
    pub const DISPLAY_PORT: Self = Self(10);
    pub const HDMI_A: Self = Self(11);
    pub const HDMI_B: Self = Self(12);
    pub const TV: Self = Self(13);
    pub const EDP: Self = Self(14);
    pub const VIRTUAL: Self = Self(15);
    pub const DSI: Self = Self(16);
    pub const DPI: Self = Self(17);
    pub const WRITEBACK: Self = Self(18);
    pub const SPI: Self = Self(19);
    pub const USB: Self = Self(20);
}

impl Kind {
    /// Whether the plug has wires over which a monitor gives its EDID.
    #[inline]
    pub const fn has_ddc(self) -> bool {
        matches!(
            self,
            Self::VGA
                | Self::DVI_I
                | Self::DVI_D
                | Self::DVI_A
                | Self::DISPLAY_PORT
                | Self::HDMI_A
                | Self::HDMI_B
        )
    }

    /// Whether the connector ends inside the machine, so that no monitor can be plugged into it.
    #[inline]
    pub const fn is_internal(self) -> bool {
        matches!(
            self,
            Self::LVDS | Self::EDP | Self::DSI | Self::DPI | Self::SPI | Self::WRITEBACK
        )
    }
}

/// Whether a monitor is there.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[repr(u32)]
pub enum Status {
    /// A monitor is there.
    Connected = 1,
    /// Nothing is there.
    Disconnected = 2,
    /// It cannot be told, or not without disturbing a picture.
    #[default]
    Unknown = 3,
}

impl From<u32> for Status {
    #[inline]
    fn from(code: u32) -> Self {
        match code {
            1 => Self::Connected,
            2 => Self::Disconnected,
            _ => Self::Unknown,
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Connected => "connected",
            Self::Disconnected => "disconnected",
            Self::Unknown => "unknown",
        })
    }
}

/// How far a driver may go to find out whether a monitor is there.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Effort {
    /// Nobody asked: no test that could make a picture flicker.
    Gentle,
    /// A user asked: destructive tests, such as load detection, are allowed.
    Destructive,
}

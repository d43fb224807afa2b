// SPDX-License-Identifier: GPL-2.0

//! The verdict on a mode.

use crate::bytes::before;
use core::fmt;

/// Whether a mode can be used, and if not, why: a value of DRM's `enum drm_mode_status`.
///
/// This is no enum because C drivers return any number they like.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[must_use]
pub struct ModeStatus(pub i32);

macro_rules! statuses {
    ($($name:ident = $code:literal, $reason:literal;)*) => {
        impl ModeStatus {
            $(#[doc = concat!("Means: ", $reason, ".")] pub const $name: Self = Self($code);)*

            fn text(self) -> Option<&'static str> {
                // One string is smaller than a table of them, but needs codes without gaps.
                const {
                    let mut next = Self::STALE.0;
                    $(assert!($code == next); next += 1;)*
                    let _ = next;
                }
                let mut lines = concat!($(stringify!($name), ": ", $reason, "\n",)*);
                for code in Self::STALE.0..i32::MAX {
                    let end = before(b'\n', lines.as_bytes()).len();
                    if code == self.0 {
                        return lines.get(..end).filter(|line| !line.is_empty());
                    }
                    lines = lines.get(end.checked_add(1)?..)?;
                }
                None
            }
        }
    };
}

statuses! {
    STALE = -3, "no source offers it any more";
    BAD = -2, "refused without a stated reason";
    ERROR = -1, "the driver could not check it";
    OK = 0, "usable";
    HSYNC = 1, "line rate out of range";
    VSYNC = 2, "refresh rate out of range";
    H_ILLEGAL = 3, "impossible horizontal timing";
    V_ILLEGAL = 4, "impossible vertical timing";
    BAD_WIDTH = 5, "unsupported line pitch";
    NOMODE = 6, "no mode of that name";
    NO_INTERLACE = 7, "the output cannot interlace";
    NO_DBLESCAN = 8, "the output cannot scan lines twice";
    NO_VSCAN = 9, "the output cannot repeat lines";
    MEM = 10, "too little video memory";
    VIRTUAL_X = 11, "wider than the device allows";
    VIRTUAL_Y = 12, "taller than the device allows";
    MEM_VIRT = 13, "too little video memory for the framebuffer";
    NOCLOCK = 14, "no fixed clock fits";
    CLOCK_HIGH = 15, "pixel clock too high";
    CLOCK_LOW = 16, "pixel clock too low";
    CLOCK_RANGE = 17, "the pixel clock cannot be made";
    BAD_HVALUE = 18, "a horizontal value is out of range";
    BAD_VVALUE = 19, "a vertical value is out of range";
    BAD_VSCAN = 20, "line repeat out of range";
    HSYNC_NARROW = 21, "horizontal sync too short";
    HSYNC_WIDE = 22, "horizontal sync too long";
    HBLANK_NARROW = 23, "horizontal blanking too short";
    HBLANK_WIDE = 24, "horizontal blanking too long";
    VSYNC_NARROW = 25, "vertical sync too short";
    VSYNC_WIDE = 26, "vertical sync too long";
    VBLANK_NARROW = 27, "vertical blanking too short";
    VBLANK_WIDE = 28, "vertical blanking too long";
    PANEL = 29, "larger than the panel";
    INTERLACE_WIDTH = 30, "too wide to interlace";
    ONE_WIDTH = 31, "not the one width that works";
    ONE_HEIGHT = 32, "not the one height that works";
    ONE_SIZE = 33, "not the one size that works";
    NO_REDUCED = 34, "the monitor cannot take reduced blanking";
    NO_STEREO = 35, "the output cannot do stereo";
    NO_420 = 36, "needs YCbCr 4:2:0, which the output lacks";
}

impl ModeStatus {
    /// Whether the mode can be used.
    #[inline]
    pub const fn is_ok(self) -> bool {
        self.0 == Self::OK.0
    }

    /// DRM's name for the status, less `MODE_`, and what it means; `None` for an unknown number.
    pub fn words(self) -> Option<(&'static str, &'static str)> {
        let text = self.text()?;
        let end = before(b':', text.as_bytes()).len();
        Some((text.get(..end)?, text.get(end.checked_add(2)?..)?))
    }
}

impl fmt::Display for ModeStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.text() {
            Some(text) => f.pad(text),
            None => write!(f, "unknown status {}", self.0),
        }
    }
}

/// The check that rejected a mode, in the order in which they run.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Stage {
    /// The mode is stale, or its source marked it as bad.
    Source,
    /// The numbers make no timing.
    Basic,
    /// The device's `mode_valid`.
    Device,
    /// The largest size that the caller of the probe allows.
    Size,
    /// The connector's support for interlace, doublescan and stereo.
    Flags,
    /// The connector's support for YCbCr 4:2:0.
    Ycbcr420,
    /// The connector's `mode_valid`.
    Connector,
    /// An encoder's `mode_valid`.
    Encoder,
    /// A bridge's `mode_valid`.
    Bridge,
    /// A CRTC's `mode_valid`.
    Crtc,
}

/// Why a mode cannot be used.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Rejection {
    /// Who said so.
    pub stage: Stage,
    /// What it said.
    pub status: ModeStatus,
}

impl Stage {
    /// Turns what this stage said into a result.
    #[inline]
    pub(super) fn says(self, status: ModeStatus) -> Result<(), Rejection> {
        if status.is_ok() {
            return Ok(());
        }
        Err(Rejection {
            stage: self,
            status,
        })
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Source => "source",
            Self::Basic => "basic check",
            Self::Device => "device",
            Self::Size => "size check",
            Self::Flags => "flag check",
            Self::Ycbcr420 => "4:2:0 check",
            Self::Connector => "connector",
            Self::Encoder => "encoder",
            Self::Bridge => "bridge",
            Self::Crtc => "CRTC",
        })
    }
}

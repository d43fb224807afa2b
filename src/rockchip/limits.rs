// SPDX-License-Identifier: GPL-2.0

//! What must be known of a SoC to judge a mode for it.

use crate::mode::KiloHertz;

/// The limits of one CRTC.
#[derive(Clone, Copy)]
pub(super) struct CrtcLimits {
    /// The widest mode that the kernel's driver takes.
    pub(super) max_width: u32,
    /// The fastest clock that Rockchip's own driver gives it.
    pub(super) max_clock: KiloHertz,
    /// Whether it delivers 10 bits.
    pub(super) is_deep: bool,
}

/// The limits of one SoC.
pub(super) struct Limits {
    /// By the SoC's own numbers. The last stands for any that follow.
    pub(super) crtcs: [CrtcLimits; 3],
    /// The height to which the kernel's driver limits a probe.
    pub(super) max_height: u32,
    /// The width of a picture must be a multiple of this, which is a power of two.
    pub(super) width_step: u16,
    /// Whether a CRTC can deliver YCbCr 4:2:0, which the transmitter cannot make of RGB.
    pub(super) has_ycbcr420: bool,
    /// Whether the kernel's driver can send each pixel twice, at double the clock.
    pub(super) repeats_pixels: bool,
    /// Whether the kernel's driver can send interlaced modes.
    pub(super) interlaces: bool,
}

impl Limits {
    #[inline]
    pub(super) fn crtc(&self, number: u32) -> &CrtcLimits {
        let [.., last] = &self.crtcs;
        self.crtcs.get(number as usize).unwrap_or(last)
    }
}

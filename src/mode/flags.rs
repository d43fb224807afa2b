// SPDX-License-Identifier: GPL-2.0

//! A mode's flags, type and aspect ratio. The numbers are those of DRM's userspace ABI.

use crate::flags::flags;

flags! {
    /// Sync polarities, scan type and stereo layout.
    pub struct ModeFlags(u32) {
        /// Horizontal sync is active high.
        PHSYNC = 1 << 0,
        /// Horizontal sync is active low.
        NHSYNC = 1 << 1,
        /// Vertical sync is active high.
        PVSYNC = 1 << 2,
        /// Vertical sync is active low.
        NVSYNC = 1 << 3,
        /// A frame is two fields.
        INTERLACE = 1 << 4,
        /// Each line is scanned twice.
        DBLSCAN = 1 << 5,
        /// Composite sync.
        CSYNC = 1 << 6,
        /// Composite sync is active high.
        PCSYNC = 1 << 7,
        /// Composite sync is active low.
        NCSYNC = 1 << 8,
        /// `hskew` is in use.
        HSKEW = 1 << 9,
        /// Each pixel is sent twice.
        DBLCLK = 1 << 12,
        /// The clock is halved.
        CLKDIV2 = 1 << 13,
        /// The field that holds a stereo layout. Layouts are numbers in it, not single bits.
        STEREO = 0x1f << 14,
        /// Stereo layout: frame packing.
        FRAME_PACKING = 1 << 14,
        /// Stereo layout: top and bottom.
        TOP_AND_BOTTOM = 7 << 14,
        /// Stereo layout: side by side at half width.
        SIDE_BY_SIDE_HALF = 8 << 14,
    }
}

impl ModeFlags {
    /// Whether DRM defines all of these flags, and the stereo layout.
    #[inline]
    pub const fn are_defined(self) -> bool {
        const DEFINED: u32 = 0x3ff | 0x3000 | ModeFlags::STEREO.bits();
        self.bits() & !DEFINED == 0
            && self.bits() & Self::STEREO.bits() <= Self::SIDE_BY_SIDE_HALF.bits()
    }
}

flags! {
    /// The `DRM_MODE_TYPE_*` bits: where a mode is from, and whether it is preferred.
    pub struct ModeType(u8) {
        /// The monitor prefers the mode.
        PREFERRED = 1 << 3,
        /// Asked for with `video=`.
        USERDEF = 1 << 5,
        /// Found by the driver, which includes all EDID modes.
        DRIVER = 1 << 6,
    }
}

impl ModeType {
    /// Whether DRM defines all of these flags.
    #[inline]
    pub const fn are_defined(self) -> bool {
        Self::PREFERRED
            .with(Self::USERDEF)
            .with(Self::DRIVER)
            .contains(self)
    }
}

/// The picture aspect ratio, which for TV modes need not be that of the pixel grid.
#[doc(alias = "hdmi_picture_aspect")]
#[derive(Clone, Copy, Debug, Default, Eq, Hash, PartialEq)]
#[repr(u8)]
pub enum Aspect {
    /// Not stated.
    #[default]
    None = 0,
    /// 4:3.
    R4x3 = 1,
    /// 16:9.
    R16x9 = 2,
    /// 64:27.
    R64x27 = 3,
    /// 256:135.
    R256x135 = 4,
    /// Any other value.
    Reserved = 5,
}

impl From<u32> for Aspect {
    #[inline]
    fn from(code: u32) -> Self {
        match code {
            0 => Self::None,
            1 => Self::R4x3,
            2 => Self::R16x9,
            3 => Self::R64x27,
            4 => Self::R256x135,
            _ => Self::Reserved,
        }
    }
}

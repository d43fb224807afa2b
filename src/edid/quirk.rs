// SPDX-License-Identifier: GPL-2.0

//! Corrections for known monitors.

use crate::flags::flags;

flags! {
    /// What is wrong with a model's EDID. The bits are those of `drm_display_info.quirks`.
    pub struct Quirks(u32) {
        /// Reads over DisplayPort AUX are corrupt unless a throw-away read comes first.
        DPCD_PROBE = 1 << 0,
        /// The best mode is the largest, nearest to 60 Hz.
        PREFER_LARGE_60 = 1 << 1,
        /// The clock of the detailed timings is too high.
        CLOCK_TOO_HIGH = 1 << 2,
        /// The best mode is the largest, nearest to 75 Hz.
        PREFER_LARGE_75 = 1 << 3,
        /// Detailed timings give their size in centimetres.
        SIZE_IN_CM = 1 << 4,
        /// Detailed timings give a wrong size; the screen's is right.
        SIZE_OF_SCREEN = 1 << 5,
        /// Detailed timings need positive sync pulses.
        POSITIVE_SYNC = 1 << 6,
        /// Detailed timings need reduced blanking.
        REDUCED_BLANKING = 1 << 7,
        /// The depth is 8 bits a colour.
        BPC_8 = 1 << 8,
        /// The depth is 12 bits a colour.
        BPC_12 = 1 << 9,
        /// The depth is 6 bits a colour.
        BPC_6 = 1 << 10,
        /// The depth is 10 bits a colour.
        BPC_10 = 1 << 11,
        /// A headset, on which no desktop is to be shown.
        NON_DESKTOP = 1 << 12,
        /// Stream compression works up to 15 bits a pixel.
        DSC_15_BPP = 1 << 13,
    }
}

impl Quirks {
    /// The bits a colour that the model really has.
    pub(super) fn color_depth(self) -> Option<u8> {
        match self & (Self::BPC_6 | Self::BPC_8 | Self::BPC_10 | Self::BPC_12) {
            Self::BPC_6 => Some(6),
            Self::BPC_8 => Some(8),
            Self::BPC_10 => Some(10),
            Self::BPC_12 => Some(12),
            _ => None,
        }
    }

    /// The refresh rate at which the largest mode is to be preferred.
    #[inline]
    pub(super) fn preferred_hertz(self) -> Option<u32> {
        if self.contains(Self::PREFER_LARGE_75) {
            Some(75)
        } else {
            self.contains(Self::PREFER_LARGE_60).then_some(60)
        }
    }
}

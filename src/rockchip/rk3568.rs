// SPDX-License-Identifier: GPL-2.0

//! RK3568 and RK3566, whose VOP2 has three video ports.

use super::limits::{CrtcLimits, Limits};
use super::MAX_CLOCK;
use crate::mode::KiloHertz;

pub(super) const LIMITS: Limits = Limits {
    crtcs: [
        CrtcLimits {
            max_width: 4096,
            max_clock: MAX_CLOCK,
            is_deep: true,
        },
        CrtcLimits {
            max_width: 2048,
            max_clock: KiloHertz(200_000),
            is_deep: false,
        },
        CrtcLimits {
            max_width: 1920,
            max_clock: KiloHertz(150_000),
            is_deep: false,
        },
    ],
    max_height: 2304,
    // Rockchip's driver too sends 1366 as 1368.
    width_step: 4,
    has_ycbcr420: true,
    repeats_pixels: true,
    interlaces: true,
};

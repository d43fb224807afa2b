// SPDX-License-Identifier: GPL-2.0

//! RK3399, with a big and a little video output processor (VOP). Linux drives both in RGB only.

use super::limits::{CrtcLimits, Limits};
use super::MAX_CLOCK;

const BIG: CrtcLimits = CrtcLimits {
    max_width: 4096,
    max_clock: MAX_CLOCK,
    is_deep: true,
};

const LITTLE: CrtcLimits = CrtcLimits {
    max_width: 2560,
    max_clock: MAX_CLOCK,
    is_deep: false,
};

pub(super) const LIMITS: Limits = Limits {
    crtcs: [BIG, LITTLE, LITTLE],
    max_height: 4096,
    width_step: 1,
    has_ycbcr420: false,
    repeats_pixels: false,
    interlaces: false,
};

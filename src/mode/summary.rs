// SPDX-License-Identifier: GPL-2.0

//! A mode in a few words, for messages.

use super::{Mode, ModeFlags};
use core::fmt::{self, Display, Formatter};

/// Prints a mode as `1920x1080 at 59.94 Hz, 148.352 MHz`.
#[derive(Clone, Copy, Debug)]
pub struct Summary<'a>(pub &'a Mode);

impl Summary<'_> {
    /// Fields per second, in hundredths.
    pub fn centihertz(self) -> u64 {
        let mode = self.0;
        let doubled = mode.flags.contains(ModeFlags::DBLSCAN);
        // At most 49 and 50 bits.
        let frame = u64::from(mode.h.total)
            .wrapping_mul(mode.v.total.into())
            .wrapping_mul(mode.vscan.max(1).into())
            << u32::from(doubled);
        let clock =
            u64::from(mode.clock.0).wrapping_mul(100_000) << u32::from(mode.is_interlaced());
        clock
            .wrapping_add(frame / 2)
            .checked_div(frame)
            .unwrap_or(0)
    }
}

impl Display for Summary<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (name, rate, clock) = (self.0.name(), self.centihertz(), self.0.clock);
        write!(f, "{name} at {}.{:02} Hz, {clock}", rate / 100, rate % 100)
    }
}

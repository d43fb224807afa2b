// SPDX-License-Identifier: GPL-2.0

//! Whether a monitor is there, judged from an HPD line that pulses and bounces.

use crate::Policy;

/// How long HPD must stay low to mean an unplug. TVs and receivers drop it for up to 500 ms.
pub const GRACE_MS: u32 = 750;

/// How long HPD must be high again after a pulse before the EDID is read.
pub const SETTLE_MS: u32 = 50;

/// The debounced state of the cable. Times are milliseconds of any monotonic clock.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Presence {
    connected: bool,
    /// When HPD last moved, until that has been acted on.
    last_edge: Option<u64>,
}

/// What to do after a look at HPD.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Step {
    /// Nothing has happened.
    Steady,
    /// Look again in so many milliseconds.
    Wait(u32),
    /// The line has come to rest. A monitor that is there may be another one.
    Settled {
        /// Whether one is there.
        connected: bool,
    },
}

impl Presence {
    /// The state of a line that has been at this level for long.
    #[inline]
    pub fn new(hpd: bool) -> Self {
        Self {
            connected: hpd,
            last_edge: None,
        }
    }

    /// Notes that HPD moved, or may have.
    #[inline]
    pub fn edge(&mut self, now: u64) {
        self.last_edge = Some(now);
    }

    /// Whether a monitor counts as there while HPD is at this level.
    #[inline]
    pub fn is_connected(&self, hpd: bool, policy: Policy) -> bool {
        hpd || (self.connected && policy == Policy::Lenient)
    }

    /// Takes in the level of HPD. A first plug settles at once.
    #[inline]
    pub fn step(&mut self, hpd: bool, now: u64, policy: Policy) -> Step {
        let Some(edge) = self.last_edge.or((hpd != self.connected).then_some(now)) else {
            return Step::Steady;
        };
        let quiet = match (self.connected && policy == Policy::Lenient, hpd) {
            (false, _) => 0,
            (true, true) => SETTLE_MS,
            (true, false) => GRACE_MS,
        };
        match u64::from(quiet).saturating_sub(now.saturating_sub(edge)) {
            0 => {
                *self = Self::new(hpd);
                Step::Settled { connected: hpd }
            }
            left => {
                self.edge(edge);
                Step::Wait(left as u32)
            }
        }
    }
}

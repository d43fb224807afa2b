// SPDX-License-Identifier: GPL-2.0

//! When a connector is looked at without being asked, and which changes are announced.

use crate::connector::Status;
use crate::flags::flags;

flags! {
    /// How a connector's changes are noticed.
    pub struct Polled(u8) {
        /// The hardware interrupts on a change.
        HPD = 1 << 0,
        /// Poll for a monitor to appear.
        CONNECT = 1 << 1,
        /// Poll while a monitor is there too, which must not disturb its picture.
        DISCONNECT = 1 << 2,
    }
}

impl Polled {
    /// Whether a connector with these flags ever needs the poll worker.
    #[inline]
    pub const fn needs_worker(self) -> bool {
        self.intersects(Self::CONNECT.with(Self::DISCONNECT))
    }

    /// Whether the poll worker looks at a connector with these flags now.
    #[inline]
    pub fn is_due(self, status: Status, forced: bool) -> bool {
        !forced
            && self.needs_worker()
            && (status != Status::Connected || self.contains(Self::DISCONNECT))
    }
}

/// What a gentle look at a connector found.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Sighting {
    /// The status before.
    pub old: Status,
    /// What the driver answered.
    pub detected: Status,
    /// Whether the driver noted a change of its own meanwhile, such as a new EDID.
    pub driver_saw_change: bool,
}

/// What follows from a [`Sighting`].
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Conclusion {
    /// The connector's status from now on.
    pub status: Status,
    /// Whether listeners must be told.
    pub announce: bool,
}

impl Sighting {
    /// The conclusion of a poll.
    ///
    /// A driver may answer "unknown" just because the look was gentle. Believing it would make the
    /// status flap between polls and the thorough probes that their events cause.
    pub fn after_poll(self) -> Conclusion {
        match self.detected {
            Status::Unknown => Conclusion {
                status: self.old,
                announce: false,
            },
            status => self.conclude(status),
        }
    }

    /// The conclusion of an interrupt. A status that is `forced` stands in for the detected one.
    pub fn after_interrupt(self, forced: Option<Status>) -> Conclusion {
        self.conclude(forced.unwrap_or(self.detected))
    }

    fn conclude(self, status: Status) -> Conclusion {
        Conclusion {
            status,
            announce: status != self.old || self.driver_saw_change,
        }
    }
}

/// Notices an EDID that changed between two probes without anybody having been told.
#[derive(Clone, Copy, Debug, Default)]
pub struct EdidWatch {
    last: Option<Snapshot>,
    /// The number of probes in a row that announced a change.
    streak: u8,
}

/// A connector at the end of a probe.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Snapshot {
    /// The connector's epoch counter.
    pub epoch: u64,
    /// The [`digest`] of its EDID, or of no bytes.
    pub edid: u64,
}

impl EdidWatch {
    /// Listeners answer an event with a probe, so an EDID that differs at each read would keep
    /// both going for ever.
    const LONGEST_STREAK: u8 = 8;

    /// Notes that the driver has sent an event of its own, which covers what the next probe finds.
    #[inline]
    pub fn announced(&mut self) {
        self.last = None;
    }

    /// Records a probe that began at `epoch`, and returns whether to announce a new EDID.
    ///
    /// If the epoch moved since the last probe, a poll or an interrupt has sent an event, and this
    /// is the first probe to follow it: another event would be a double.
    pub fn probed(&mut self, epoch: u64, now: Snapshot) -> bool {
        let last = self.last.replace(now);
        let news = last.is_some_and(|last| last.epoch == epoch && last.edid != now.edid);
        self.streak = if news {
            self.streak.saturating_add(1)
        } else {
            0
        };
        news && self.streak <= Self::LONGEST_STREAK
    }
}

/// A cheap fingerprint, to tell whether bytes are those seen before.
pub fn digest(bytes: &[u8]) -> u64 {
    digest_words(bytes.iter().map(|&byte| byte.into()))
}

/// The same for words, which is eight times cheaper for bytes that are known to be aligned.
#[inline]
pub fn digest_words(words: impl Iterator<Item = u64>) -> u64 {
    let mix =
        |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    words.fold(1, mix)
}

// SPDX-License-Identifier: GPL-2.0

//! What a sink says of the signal that it gets (HDMI 2.0, sections 10.4.1.7 and 10.4.1.8).

use core::fmt;

/// The offset in the SCDC of the flags for the clock and the lanes.
pub const STATUS_FLAGS: u8 = 0x40;
/// The offset of the character error counts: two bytes for each lane, and a checksum. They must be
/// read in one transfer, which clears them.
pub const ERROR_COUNTS: u8 = 0x50;

const COUNT_IS_VALID: u16 = 1 << 15;

/// A sink's view of the link. Its [`fmt::Display`] has a line for the clock, and one for each lane.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Reception {
    /// Whether it detects a TMDS clock.
    pub has_clock: bool,
    /// The data lanes.
    pub lanes: [Lane; 3],
}

/// A sink's view of one data lane.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Lane {
    /// Whether it decodes characters.
    pub is_locked: bool,
    /// The damaged characters since the last read, up to 32767. `None` if the sink does not count,
    /// or the counts came with a wrong checksum.
    pub errors: Option<u16>,
}

impl Reception {
    /// Reads the status flags and, if the sink gave them, the error counts.
    #[inline]
    pub fn new(flags: u8, counts: Option<[u8; 7]>) -> Self {
        let is_sound = |bytes: &[u8; 7]| bytes.iter().fold(0, |sum, it| it.wrapping_add(sum)) == 0;
        let [low_0, high_0, low_1, high_1, low_2, high_2, _] =
            counts.filter(is_sound).unwrap_or_default();
        let lane = |lock: u8, count| Lane {
            is_locked: flags & lock != 0,
            errors: u16::from_le_bytes(count).checked_sub(COUNT_IS_VALID),
        };
        Self {
            has_clock: flags & 1 != 0,
            lanes: [
                lane(1 << 1, [low_0, high_0]),
                lane(1 << 2, [low_1, high_1]),
                lane(1 << 3, [low_2, high_2]),
            ],
        }
    }
}

impl fmt::Display for Reception {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let not = |is_so| if is_so { "" } else { "not " };
        writeln!(f, "clock:  {}detected", not(self.has_clock))?;
        for (number, lane) in [0, 1, 2].iter().zip(&self.lanes) {
            write!(f, "lane {number}: {}locked, ", not(lane.is_locked))?;
            match lane.errors {
                Some(count) => writeln!(f, "{count} errors"),
                None => writeln!(f, "no count"),
            }?;
        }
        Ok(())
    }
}

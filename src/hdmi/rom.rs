// SPDX-License-Identifier: GPL-2.0

//! Reading a monitor's EDID ROM with few transfers, over a bus that may fail.

use crate::edid::{header_score, Block, BlockSource, Unreadable, BLOCK_LEN};

/// Where the base block has the maker, the product and the serial number.
const IDENTITY: usize = 8;

/// How many bytes one transfer reads.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub enum Pace {
    /// As many as the master can.
    #[default]
    Burst,
    /// One, which every ROM copes with.
    Single,
}

/// The way to a ROM.
pub trait Wire {
    /// Fills `into` from byte `position` of the ROM on. The bytes lie in one block.
    ///
    /// After a failure the bus is ready for another attempt.
    fn read(&mut self, position: u16, into: &mut [u8], pace: Pace) -> Result<(), Unreadable>;
}

/// With `None`, every read fails at once.
impl<W: Wire> Wire for Option<W> {
    #[inline]
    fn read(&mut self, position: u16, into: &mut [u8], pace: Pace) -> Result<(), Unreadable> {
        self.as_mut().ok_or(Unreadable)?.read(position, into, pace)
    }
}

/// How far the EDID that was read last still counts.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Trust {
    /// HPD has moved. All is read again, and the old bytes only stand in for what cannot be.
    Fallback,
    /// HPD has not moved. The old bytes stand if the identity and the checksums are unchanged.
    Check,
    /// HPD is in a pulse, when a ROM need not answer. The old bytes stand.
    Whole,
}

/// A ROM, for one reading of its EDID.
#[derive(Debug)]
pub struct Rom<'a, W> {
    wire: W,
    /// The last EDID; empty if there is none, or once the ROM has shown other bytes.
    known: &'a [u8],
    trust: Trust,
    /// The pace for the next reading of this monitor.
    pub pace: Pace,
    /// Whether any block was asked for.
    pub was_used: bool,
    /// Whether a block could not be read, so that a later attempt may bring more.
    pub had_failure: bool,
    /// The number of the last such block.
    pub failed_block: u8,
}

impl<'a, W: Wire> Rom<'a, W> {
    /// The ROM behind `wire`, whose EDID was `known` when it was last read, at `pace`.
    #[inline]
    pub fn new(wire: W, known: &'a [u8], trust: Trust, pace: Pace) -> Self {
        Self {
            wire,
            known,
            trust: if known.is_empty() {
                Trust::Fallback
            } else {
                trust
            },
            pace,
            was_used: false,
            had_failure: false,
            failed_block: 0,
        }
    }

    /// Whether old bytes stood in for some that could not be read.
    #[inline]
    pub fn fell_back(&self) -> bool {
        self.had_failure && self.trust == Trust::Whole
    }

    /// Whether the ROM answers at all, for a byte of this block.
    #[inline]
    pub fn answers(&mut self, number: u8) -> bool {
        let position = u16::from(number) << 7;
        self.wire.read(position, &mut [0], Pace::Single).is_ok()
    }

    /// Whether this block can be read whole.
    #[inline]
    pub fn has_block(&mut self, number: u8) -> bool {
        self.answers(number) && matches!(self.fetch(number, &mut [0; BLOCK_LEN]), Reading::True)
    }

    /// One transfer for the identity, or four of single bytes, and one for each checksum.
    fn is_unchanged(&mut self) -> bool {
        let identity = match self.pace {
            Pace::Burst => (IDENTITY, 8),
            Pace::Single => (IDENTITY, 4),
        };
        let checksums = (BLOCK_LEN - 1..self.known.len()).step_by(BLOCK_LEN);
        let mut places = [identity].into_iter().chain(checksums.map(|at| (at, 1)));
        places.all(|(at, len)| {
            let mut buffer = [0; 8];
            let found = buffer.get_mut(..len).unwrap_or_default();
            self.wire.read(at as u16, found, self.pace).is_ok()
                && self
                    .known
                    .get(at..)
                    .is_some_and(|known| known.starts_with(found))
        })
    }

    /// Reads a block up to five times, the last two in single bytes.
    ///
    /// Noise passes the checksum once in 256 times, so after a bad read two must agree.
    fn fetch(&mut self, number: u8, into: &mut Block) -> Reading {
        let mut earlier: Option<(Block, Pace)> = None;
        for pace in [self.pace, self.pace, self.pace, Pace::Single, Pace::Single] {
            if self.wire.read(u16::from(number) << 7, into, pace).is_err() {
                continue;
            }
            let agreed_at = earlier
                .as_ref()
                .filter(|(bytes, _)| bytes == into)
                .map(|&(_, pace)| pace);
            if is_sound(number, into) && (earlier.is_none() || agreed_at.is_some()) {
                self.pace = pace;
                return Reading::True;
            }
            // A fault of the bus may repeat itself, but hardly at another pace.
            if agreed_at.is_some_and(|other| other != pace) && may_be_damaged_rom(number, into) {
                return Reading::True;
            }
            earlier = Some((*into, pace));
        }
        earlier.map_or(Reading::Failed, |(last, _)| {
            *into = last;
            Reading::Garbled
        })
    }
}

enum Reading {
    /// The bytes are the ROM's, though those may be damaged.
    True,
    Garbled,
    Failed,
}

#[inline]
fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

#[inline]
fn is_sound(number: u8, block: &Block) -> bool {
    sum(block) == 0 && (number != 0 || block.first_chunk().map(header_score) == Some(8))
}

/// Whether a block that is not sound can be of use: a base block with only its header wrong, or an
/// extension that is more than the level of a stuck data line.
#[inline]
fn may_be_damaged_rom(number: u8, block: &Block) -> bool {
    const HEADER_SUM: u8 = 0xfa;
    match number {
        0 => sum(&block[IDENTITY..]).wrapping_add(HEADER_SUM) == 0,
        _ => block.iter().any(|&byte| byte != block[0]),
    }
}

impl<W: Wire> BlockSource for Rom<'_, W> {
    fn read_block(&mut self, number: u8, into: &mut Block) -> Result<(), Unreadable> {
        self.was_used = true;
        if self.trust == Trust::Check {
            self.trust = if self.is_unchanged() {
                Trust::Whole
            } else {
                Trust::Fallback
            };
        }
        let mut known = self.known;
        if self.trust == Trust::Whole {
            return known.read_block(number, into);
        }

        let reading = self.fetch(number, into);
        if let Reading::True = reading {
            let old = known.get(usize::from(number) << 7..).unwrap_or_default();
            if !old.starts_with(into) {
                self.known = &[];
            }
            return Ok(());
        }
        (self.had_failure, self.failed_block) = (true, number);
        if known.read_block(number, into).is_ok() {
            // The blocks of two monitors must not be mixed.
            self.trust = Trust::Whole;
            return Ok(());
        }
        match reading {
            Reading::Failed => Err(Unreadable),
            _ => Ok(()),
        }
    }
}

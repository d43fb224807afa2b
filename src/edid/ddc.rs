// SPDX-License-Identifier: GPL-2.0

//! The Display Data Channel (VESA E-DDC): an EDID as a ROM on an I2C bus.

use super::block::Block;
use super::read::{BlockSource, Unreadable};

/// The I2C address of the ROM.
pub const ADDRESS: u16 = 0x50;

/// The I2C address of the register that chooses a 256-byte segment of the ROM.
pub const SEGMENT_ADDRESS: u16 = 0x30;

const ATTEMPTS: usize = 5;

/// Why a transfer failed.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum BusError {
    /// Nothing answers (`ENXIO`), so another attempt is of no use.
    NoDevice,
    /// Any other failure, a partial transfer included.
    Failed,
}

/// An I2C bus.
pub trait Bus {
    /// Does one transfer of two or three messages: writes `segment`, if any, to
    /// [`SEGMENT_ADDRESS`], writes `offset` to [`ADDRESS`], and fills `into` from there.
    fn transfer(
        &mut self,
        segment: Option<u8>,
        offset: u8,
        into: &mut [u8],
    ) -> Result<(), BusError>;
}

/// The EDID ROM on a bus.
#[derive(Debug)]
pub struct Ddc<B>(pub B);

impl<B: Bus> Ddc<B> {
    /// Whether a ROM answers.
    pub fn is_present(&mut self) -> bool {
        self.read_at(0, &mut [0]).is_ok()
    }

    /// Fills `into` from byte `position` of the EDID on. The bytes must lie in one segment.
    pub fn read_at(&mut self, position: u16, into: &mut [u8]) -> Result<(), Unreadable> {
        let [segment, offset] = position.to_be_bytes();
        // A ROM of one segment need not acknowledge the segment register.
        let segment = (segment != 0).then_some(segment);
        for _ in 0..ATTEMPTS {
            match self.0.transfer(segment, offset, into) {
                Ok(()) => return Ok(()),
                Err(BusError::NoDevice) => break,
                Err(BusError::Failed) => {}
            }
        }
        Err(Unreadable)
    }
}

impl<B: Bus> BlockSource for Ddc<B> {
    fn read_block(&mut self, number: u8, into: &mut Block) -> Result<(), Unreadable> {
        self.read_at(u16::from(number) << 7, into)
    }
}

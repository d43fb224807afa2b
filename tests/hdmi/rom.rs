// SPDX-License-Identifier: GPL-2.0

//! Reading an EDID ROM cheaply, over a bus that fails.

use crate::edid::Builder;
use drm_probe::edid::{BlockSource, Unreadable, BLOCK_LEN};
use drm_probe::hdmi::rom::{Pace, Rom, Trust, Wire};

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    None,
    Nak,
    Garble,
    /// Garbles the same way each time.
    Bias,
    Stuck,
}

const FAULTS: [Fault; 4] = [Fault::Nak, Fault::Garble, Fault::Bias, Fault::Stuck];

/// A master with 8-byte reads. `fault` is given the transfer's number, position and length.
struct Bus<F> {
    rom: Vec<u8>,
    fault: F,
    transfers: usize,
}

impl<F: Fn(usize, usize, usize) -> Fault> Wire for &mut Bus<F> {
    fn read(&mut self, position: u16, into: &mut [u8], pace: Pace) -> Result<(), Unreadable> {
        let len = if pace == Pace::Burst && into.len() >= 8 {
            8
        } else {
            1
        };
        for (chunk, at) in into.chunks_mut(len).zip((position.into()..).step_by(len)) {
            self.transfers += 1;
            chunk.copy_from_slice(self.rom.get(at..at + len).ok_or(Unreadable)?);
            match (self.fault)(self.transfers, at, len) {
                Fault::None => {}
                Fault::Nak => return Err(Unreadable),
                Fault::Garble => chunk[0] = chunk[0].wrapping_add(self.transfers as u8 | 1),
                Fault::Bias => chunk[0] = chunk[0].wrapping_add(1),
                Fault::Stuck => chunk.fill(0xff),
            }
        }
        Ok(())
    }
}

struct Outcome {
    bytes: Vec<u8>,
    transfers: usize,
    pace: Pace,
    fell_back: bool,
}

/// Reads two blocks, or as many as can be.
fn read(
    rom: &[u8],
    known: &[u8],
    (trust, pace): (Trust, Pace),
    fault: impl Fn(usize, usize, usize) -> Fault,
) -> Outcome {
    let mut bus = Bus {
        rom: rom.to_vec(),
        fault,
        transfers: 0,
    };
    let mut source = Rom::new(&mut bus, known, trust, pace);
    let blocks = (0..2).map_while(|number| {
        let mut block = [0; BLOCK_LEN];
        source.read_block(number, &mut block).ok().map(|()| block)
    });
    Outcome {
        bytes: blocks.flatten().collect(),
        pace: source.pace,
        fell_back: source.fell_back(),
        transfers: bus.transfers,
    }
}

const MOVED: (Trust, Pace) = (Trust::Fallback, Pace::Burst);
const STEADY: (Trust, Pace) = (Trust::Check, Pace::Burst);

fn sound(_: usize, _: usize, _: usize) -> Fault {
    Fault::None
}

fn when(condition: bool, fault: Fault) -> Fault {
    if condition {
        fault
    } else {
        Fault::None
    }
}

fn monitor(product: u16, vic: u8) -> Vec<u8> {
    Builder::new()
        .model(b"TST", product)
        .cta(0)
        .video(&[vic])
        .bytes()
        .to_vec()
}

#[test]
fn two_blocks_take_32_transfers() {
    let read = read(&monitor(1, 1), &[], STEADY, sound);
    assert_eq!((read.bytes, read.transfers), (monitor(1, 1), 32));
}

#[test]
fn an_unchanged_rom_takes_three_transfers_or_six_of_single_bytes() {
    let rom = monitor(1, 1);
    for (start, transfers) in [
        (STEADY, 3),
        ((Trust::Check, Pace::Single), 6),
        ((Trust::Whole, Pace::Burst), 0),
    ] {
        let read = read(&rom, &rom, start, sound);
        assert_eq!(
            (&read.bytes, read.transfers, read.fell_back),
            (&rom, transfers, false)
        );
    }
}

#[test]
fn another_identity_or_checksum_is_noticed() {
    // The first has the same checksums: its product's bytes are only swapped.
    for rom in [monitor(0x100, 1), monitor(1, 2)] {
        assert_eq!(read(&rom, &monitor(1, 1), STEADY, sound).bytes, rom);
    }
}

#[test]
fn any_one_bad_transfer_is_made_good_without_slowing_down() {
    for fault in FAULTS {
        for bad in 1..=32 {
            let read = read(&monitor(1, 1), &[], MOVED, |number, _, _| {
                when(number == bad, fault)
            });
            assert_eq!((read.bytes, read.pace), (monitor(1, 1), Pace::Burst));
        }
    }
}

#[test]
fn a_rom_that_mishandles_bursts_is_read_in_single_bytes() {
    for fault in FAULTS {
        let read = read(&monitor(1, 1), &[], MOVED, |_, _, len| when(len > 1, fault));
        assert_eq!((read.bytes, read.pace), (monitor(1, 1), Pace::Single));
    }
}

#[test]
fn a_bus_that_stays_bad_leaves_the_good_edid() {
    let rom = monitor(1, 1);
    for fault in FAULTS {
        for first_bad in [0, BLOCK_LEN] {
            let read = read(&rom, &rom, STEADY, |_, at, _| when(at >= first_bad, fault));
            assert_eq!((&read.bytes, read.fell_back), (&rom, true));
        }
    }
}

#[test]
fn the_extension_of_another_monitor_does_not_stand_in() {
    let rom = monitor(2, 1);
    let read = read(&rom, &monitor(1, 1), MOVED, |_, at, _| {
        when(at >= BLOCK_LEN, Fault::Nak)
    });
    assert_eq!(read.bytes, rom[..BLOCK_LEN]);
}

#[test]
fn damage_that_is_really_in_the_rom_is_passed_on() {
    for offset in [1, BLOCK_LEN + 5] {
        let mut rom = monitor(1, 1);
        rom[offset] ^= 0x30;
        let read = read(&rom, &monitor(1, 1), MOVED, sound);
        assert_eq!((read.bytes, read.pace), (rom, Pace::Burst));
    }
}

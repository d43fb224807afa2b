// SPDX-License-Identifier: GPL-2.0

//! Reading from a monitor, as the C code does it.

use crate::edid::{Builder, Timing};
use crate::harness::{read, read_from, Read};
use drm_probe::edid::ddc::{Bus, BusError, Ddc};
use drm_probe::edid::{read_base_block, validate, Error, Flaw, Options};
use drm_probe::Policy::Strict;
use std::collections::VecDeque;

const EEODB: u8 = 0x78;

/// What goes wrong with one transfer.
#[derive(Clone, Copy)]
enum Fault {
    Noise,
    Fails(BusError),
}

struct Wire<'a> {
    rom: &'a [u8],
    faults: VecDeque<Fault>,
    transfers: Vec<(Option<u8>, u8)>,
}

impl Bus for Wire<'_> {
    fn transfer(
        &mut self,
        segment: Option<u8>,
        offset: u8,
        into: &mut [u8],
    ) -> Result<(), BusError> {
        self.transfers.push((segment, offset));
        let start = usize::from(segment.unwrap_or(0)) * 256 + usize::from(offset);
        let bytes = self.rom.get(start..start + into.len());
        into.copy_from_slice(bytes.ok_or(BusError::Failed)?);
        match self.faults.pop_front() {
            Some(Fault::Fails(error)) => return Err(error),
            Some(Fault::Noise) => into[40] ^= 4,
            None => {}
        }
        Ok(())
    }
}

fn ddc<'a>(rom: &'a [u8], faults: &[Fault]) -> Ddc<Wire<'a>> {
    Ddc(Wire {
        rom,
        faults: faults.iter().copied().collect(),
        transfers: Vec::new(),
    })
}

/// What a read gives, and how many transfers it takes.
fn over_ddc(rom: &[u8], faults: &[Fault]) -> (Read, usize) {
    let mut ddc = ddc(rom, faults);
    let read = read_from(&mut ddc, Options::new(Strict), usize::MAX);
    (read, ddc.0.transfers.len())
}

#[test]
fn the_segment_is_written_from_the_third_block_on() {
    let mut edid = Builder::new();
    let mut ddc = ddc(edid.cta(0).cta(1).cta(2).bytes(), &[]);
    let read = read_from(&mut ddc, Options::new(Strict), usize::MAX);
    assert_eq!(read.bytes.unwrap(), ddc.0.rom);
    assert_eq!((read.health.corrupt, read.health.bad), (Some(false), false));
    let expected = [(None, 0), (None, 128), (Some(1), 0), (Some(1), 128)];
    assert_eq!(ddc.0.transfers, expected);
}

#[test]
fn a_failed_transfer_is_tried_five_times_unless_nothing_answers() {
    let edid = Builder::new();
    let failed = [Fault::Fails(BusError::Failed); 5];
    assert!(ddc(edid.bytes(), &failed[..4]).is_present());
    assert!(!ddc(edid.bytes(), &failed).is_present());

    let (read, transfers) = over_ddc(edid.bytes(), &[Fault::Fails(BusError::NoDevice)]);
    assert_eq!(read.bytes, Err(Error::Unreadable { block: 0 }));
    assert_eq!((transfers, read.health.corrupt), (1, None));
}

#[test]
fn a_noisy_block_is_read_four_times() {
    let edid = Builder::new();
    let (read, _) = over_ddc(edid.bytes(), &[Fault::Noise; 3]);
    assert_eq!(read.bytes.unwrap(), edid.bytes());

    let (read, transfers) = over_ddc(edid.bytes(), &[Fault::Noise; 4]);
    let Err(Error::Checksum {
        block: 0, expected, ..
    }) = read.bytes
    else {
        panic!("{:?}", read.bytes);
    };
    assert_eq!((transfers, read.health.corrupt), (4, Some(true)));
    assert_eq!(read.health.real_checksum, Some(expected));
}

#[test]
fn a_blank_rom_is_read_once() {
    let (read, transfers) = over_ddc(&[0; 128], &[]);
    assert_eq!((read.bytes, transfers), (Err(Error::Blank), 1));
    assert!(read.health.blank && read.health.bad);
}

#[test]
fn a_header_is_repaired_down_to_the_threshold() {
    let mut edid = Builder::new();
    let repaired = read(edid.damage(1).damage(2).bytes(), Strict);
    assert_eq!(repaired.bytes.unwrap(), Builder::new().bytes());
    assert_eq!(repaired.flaws, [Flaw::HeaderRepaired { right_bytes: 6 }]);
    assert_eq!(repaired.health.corrupt, Some(true));

    let mut rom = edid.damage(3).bytes();
    assert_eq!(
        read(rom, Strict).bytes,
        Err(Error::Header { right_bytes: 5 })
    );
    let options = Options::new(Strict).header_threshold(5);
    let result = read_base_block(&mut rom, &mut [0; 128], options, &mut |_| ());
    assert_eq!(result, Ok(()));
}

#[test]
fn another_version_is_refused_but_not_corrupt() {
    let read = read(Builder::new().set(18, &[2]).bytes(), Strict);
    assert_eq!(read.bytes, Err(Error::Version { found: 2 }));
    assert_eq!(read.health.corrupt, Some(false));
}

#[test]
fn a_damaged_extension_is_dropped_and_the_count_corrected() {
    let mut edid = Builder::new();
    edid.displayid(0x20, 0).damage(200).cta(0).video(&[16]);
    let read = read(edid.bytes(), Strict);
    assert_eq!(
        read.bytes.unwrap(),
        Builder::new().cta(0).video(&[16]).bytes()
    );
    assert!(matches!(
        read.flaws[..],
        [Flaw::Checksum {
            block: 1,
            used: false,
            ..
        }]
    ));
    assert_eq!(read.health.real_checksum, edid.bytes().last().copied());
}

#[test]
fn a_cta_extension_is_kept_whatever_its_checksum() {
    let mut edid = Builder::new();
    let (read, transfers) = over_ddc(edid.cta(0).damage(200).bytes(), &[]);
    assert_eq!((read.bytes.unwrap(), transfers), (edid.bytes().to_vec(), 2));
    assert!(matches!(
        read.flaws[..],
        [Flaw::Checksum { used: true, .. }]
    ));
    assert_eq!(validate(edid.bytes()), Ok(()));
}

#[test]
fn an_eeodb_overrides_the_extension_count() {
    let mut edid = Builder::new();
    edid.cta(0).extended(EEODB, &[3]).cta(0).cta(0);
    edid.extension_count(1);
    assert_eq!(read(edid.bytes(), Strict).bytes.unwrap(), edid.bytes());
    assert_eq!(validate(edid.bytes()), Ok(()));
    let (found, expected) = (256, 512);
    assert_eq!(
        validate(&edid.bytes()[..256]),
        Err(Error::Length { found, expected })
    );
}

#[test]
fn all_256_blocks_are_read_with_their_block_maps() {
    let mut edid = Builder::<256>::with_capacity();
    for number in 1..256 {
        match number {
            1 | 128 => edid.extension(&[0xf0]).append(&[0x02; 126]),
            _ => edid.cta(0).timing(Timing::PANEL),
        };
    }
    assert_eq!(over_ddc(edid.bytes(), &[]).0.bytes.unwrap(), edid.bytes());
    assert_eq!(crate::harness::strict(&edid).modes.len(), 253);
}

#[test]
fn a_buffer_that_cannot_grow_gives_an_error() {
    let mut edid = Builder::new();
    edid.cta(0).extended(EEODB, &[2]).cta(0).extension_count(1);
    for limit in [0, 128, 256] {
        let read = read_from(&mut edid.bytes(), Options::new(Strict), limit);
        assert_eq!(read.bytes, Err(Error::OutOfMemory));
    }
}

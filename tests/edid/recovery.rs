// SPDX-License-Identifier: GPL-2.0

//! What the lenient policy recovers from damaged EDIDs, and what it must not.

use crate::edid::{Builder, Timing};
use crate::harness::{lenient, read, read_from, strict, Parsed};
use drm_probe::edid::{accept, Block, BlockSource, Error, Flaw, Link, Options, Unreadable};
use drm_probe::edid::{validate, ColorFormats};
use drm_probe::mode::Origin;
use drm_probe::Policy::{self, Lenient, Strict};

fn tv() -> Builder {
    let mut edid = Builder::new();
    edid.timing(Timing::FULL_HD)
        .cta(0x40)
        .video(&[16, 4])
        .hdmi(&[]);
    edid
}

fn load(file: &[u8], policy: Policy) -> (Result<Vec<u8>, Error>, Vec<Flaw>) {
    let (mut bytes, mut flaws) = (file.to_vec(), Vec::new());
    let len = accept(&mut bytes, policy, &mut |flaw| flaws.push(flaw));
    (len.map(|len| bytes[..len].to_vec()), flaws)
}

/// A ROM with one block that cannot be read.
struct Gap<'a> {
    rom: &'a [u8],
    gap: u8,
    reads: usize,
}

impl BlockSource for Gap<'_> {
    fn read_block(&mut self, number: u8, into: &mut Block) -> Result<(), Unreadable> {
        self.reads += 1;
        if number == self.gap {
            return Err(Unreadable);
        }
        self.rom.read_block(number, into)
    }
}

#[test]
fn a_missing_extension_does_not_lose_the_good_blocks() {
    let mut edid = tv();
    let rom = edid.extension_count(2).bytes();
    assert_eq!(read(rom, Strict).bytes, Err(Error::Unreadable { block: 2 }));
    let read = read(rom, Lenient);
    assert_eq!(read.bytes.unwrap(), tv().bytes());
    assert_eq!(read.flaws, [Flaw::Unreadable { block: 2, last: 2 }]);
}

#[test]
fn blocks_after_an_unreadable_one_are_kept_and_a_long_run_is_given_up() {
    let mut edid = Builder::new();
    edid.cta(1).cta(2).extension_count(255);
    let mut source = Gap {
        rom: edid.bytes(),
        gap: 1,
        reads: 0,
    };
    let read = read_from(&mut source, Options::new(Lenient), usize::MAX);
    assert_eq!(read.bytes.unwrap(), Builder::new().cta(2).bytes());
    assert_eq!(source.reads, 6);
    assert_eq!(
        read.flaws[1].to_string(),
        "extension blocks 3 to 255 cannot be read; left out"
    );
}

#[test]
fn good_blocks_that_only_an_eeodb_declares_are_kept() {
    let with_eeodb = |count| {
        let mut edid = Builder::new();
        edid.cta(0).extended(0x78, &[count]);
        edid
    };
    let mut edid = with_eeodb(3);
    edid.displayid(0x20, 0)
        .damage(300)
        .cta(7)
        .extension_count(1);
    assert_eq!(read(edid.bytes(), Strict).bytes.unwrap().len(), 256);
    let kept = read(edid.bytes(), Lenient).bytes.unwrap();
    assert_eq!(kept, with_eeodb(2).cta(7).extension_count(1).bytes());
}

#[test]
fn a_base_block_that_fails_its_checksum_is_never_used() {
    let mut edid = tv();
    let bytes = edid.damage(60).bytes();
    for result in [read(bytes, Lenient).bytes, load(bytes, Lenient).0] {
        assert!(matches!(result, Err(Error::Checksum { block: 0, .. })));
    }
}

fn displayid_with_wrong_checksum(edid: &mut Builder) -> &mut Builder {
    edid.displayid(0x20, 0)
        .displayid_block(0x22, 0, &Timing::QHD.displayid(1, false))
        .spoil_section()
}

#[test]
fn a_wrong_displayid_checksum_is_forgiven_in_a_sound_block() {
    let mut edid = Builder::new();
    displayid_with_wrong_checksum(&mut edid);
    assert_eq!(strict(&edid).modes, []);
    let parsed = lenient(&edid);
    assert_eq!(parsed.labels(Origin::DisplayId), "2560x1440@60");
    assert!(matches!(
        parsed.flaws[..],
        [Flaw::DisplayIdChecksum {
            block: 1,
            used: true,
            ..
        }]
    ));
    assert_eq!(lenient(edid.damage(250)).modes, []);
}

#[test]
fn strict_forgives_the_displayid_checksum_of_one_panel() {
    for (name, modes) in [("MNE007ZA1-5", 1), ("MNE007ZA1-55", 0)] {
        let mut edid = Builder::new();
        displayid_with_wrong_checksum(edid.model(b"CSO", 5142).name(name));
        assert_eq!(strict(&edid).modes.len(), modes);
    }
}

#[test]
fn a_data_block_past_the_stated_end_is_used() {
    let mut edid = tv();
    edid.data_blocks_end(-4);
    assert!(!strict(&edid).info.is_hdmi);
    let parsed = lenient(&edid);
    assert_eq!(parsed.info, strict(&tv()).info);
    assert_eq!(
        parsed.flaws[0].to_string(),
        "block 1: the CTA data block from byte 7 to 13 overruns the stated end at 9; \
         6 of its bytes used"
    );
}

#[test]
fn a_video_block_past_the_stated_end_gives_its_formats() {
    let mut edid = Builder::new();
    edid.cta(0).video(&[16, 4, 2]).data_blocks_end(-2);
    assert_eq!(strict(&edid).modes, []);
    assert_eq!(lenient(&edid).from(Origin::Vic).len(), 3);
}

#[test]
fn an_overlong_video_block_stops_at_the_first_descriptor() {
    let mut edid = Builder::new();
    // The timing starts with 02 3a, which are VICs too.
    edid.cta(0).video(&[4]).timing(Timing::FULL_HD);
    let parsed = lenient(edid.set(128 + 4, &[0x43]));
    assert_eq!(parsed.labels(Origin::Vic), "1280x720@60");
}

#[test]
fn a_descriptor_is_not_taken_for_a_data_block() {
    // The clock's low byte is also the header of a video block, whose two codes exist.
    let timing = Timing {
        khz: 0x1342 * 10,
        h: [1040, 1068, 1156, 1344],
        ..Timing::PANEL
    };
    let mut edid = Builder::new();
    edid.cta(0).timing(timing).data_blocks_end(2 - 18);
    assert_eq!(lenient(&edid).labels(Origin::Vic), "");
}

#[test]
fn a_data_block_that_does_not_fit_the_extension_is_not_used() {
    let mut edid = Builder::new();
    edid.cta(0);
    for _ in 0..4 {
        edid.data_block(5, &[], &[0; 29]);
    }
    let parsed = lenient(edid.append(&[0x43, 16, 4]).data_blocks_end(0));
    assert_eq!(parsed.modes, []);
    assert!(matches!(
        parsed.flaws[..],
        [Flaw::DataBlockOverrun { used: 0, .. }]
    ));
}

#[test]
fn an_hdmi_sink_that_claims_to_be_analog_is_hdmi_on_an_hdmi_connector() {
    let mut edid = tv();
    // In a digital EDID these bits would mean 16 bits a colour and YCbCr.
    let parsed = lenient(edid.input(0x60).features(0x18));
    assert!(parsed.info.is_hdmi && parsed.info.has_audio);
    assert_eq!(
        (parsed.info.bpc, parsed.info.color_formats),
        (8, ColorFormats::RGB444)
    );
    assert_eq!(parsed.labels(Origin::Vic), "1920x1080@60 1280x720@60");
    assert_eq!(parsed.eld, strict(&tv()).eld);
    assert_eq!(parsed.flaws, [Flaw::AnalogHdmi { used: true }]);

    for parsed in [
        strict(&edid),
        Parsed::new(edid.bytes(), Link::Other, Lenient),
    ] {
        assert!(!parsed.info.is_hdmi && parsed.from(Origin::Vic).is_empty());
        assert_eq!(parsed.flaws, [Flaw::AnalogHdmi { used: false }]);
    }
}

#[test]
fn an_analog_sink_without_an_hdmi_block_stays_analog() {
    let mut edid = Builder::new();
    edid.input(0).cta(0x40).video(&[16]);
    assert_eq!(lenient(&edid), strict(&edid));
}

#[test]
fn a_repeated_base_block_is_reported_and_gives_no_more_modes() {
    let mut edid = Builder::new();
    let rom = edid
        .timing(Timing::QHD)
        .extension_count(1)
        .bytes()
        .repeat(2);
    let parsed = Parsed::new(&read(&rom, Lenient).bytes.unwrap(), Link::Hdmi, Lenient);
    assert_eq!(parsed.modes.len(), 1);
    assert_eq!(parsed.flaws, [Flaw::RepeatedBase { block: 1 }]);
}

#[test]
fn a_sound_file_is_accepted_as_it_is() {
    for policy in [Strict, Lenient] {
        assert_eq!(
            load(tv().bytes(), policy),
            (Ok(tv().bytes().to_vec()), vec![])
        );
    }
}

#[test]
fn a_files_wrong_extension_count_is_corrected() {
    for declared in [0, 2, 255] {
        let mut edid = tv();
        let file = edid.extension_count(declared).bytes();
        assert!(matches!(
            load(file, Strict).0,
            Err(Error::Length { found: 256, .. })
        ));
        let (bytes, flaws) = load(file, Lenient);
        assert_eq!(bytes.unwrap(), tv().bytes());
        assert_eq!(flaws, [Flaw::ExtensionCount { declared, found: 1 }]);
    }
}

#[test]
fn a_files_trailing_bytes_are_left_out() {
    let edid = tv();
    for tail in [
        b"\n",
        &[0; 128][..],
        &[0xff; 300],
        edid.bytes(),
        &edid.bytes()[128..],
    ] {
        let file = [edid.bytes(), tail].concat();
        assert!(validate(&file).is_err());
        let (bytes, flaws) = load(&file, Lenient);
        assert_eq!(bytes.unwrap(), edid.bytes());
        assert_eq!(flaws, [Flaw::TrailingBytes { count: tail.len() }]);
    }
}

#[test]
fn a_files_damaged_extension_is_left_out() {
    let mut edid = tv();
    let file = edid.displayid(0x20, 0).damage(300).bytes();
    assert!(matches!(
        load(file, Strict).0,
        Err(Error::Checksum { block: 2, .. })
    ));
    assert_eq!(load(file, Lenient).0.unwrap(), tv().bytes());
}

#[test]
fn a_file_shorter_than_a_block_is_refused() {
    let error = load(&tv().bytes()[..100], Lenient).0.unwrap_err();
    assert_eq!(
        error.to_string(),
        "the EDID is 100 bytes long, but needs 128"
    );
}

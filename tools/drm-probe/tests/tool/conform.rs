// SPDX-License-Identifier: GPL-2.0

//! An edit keeps the standards' rules, the other modes and the console's mode.

use crate::edid::{Builder, Ratio, Timing};
use crate::edit::{as_firmware, written};
use crate::program::{assert_has, fields, output};
use crate::{monitor, panel};
use serde_json::{json, Value};

const ADD: [&str; 2] = ["--add-mode", "1680x1050@60"];

fn tags(edid: &[u8]) -> Vec<u8> {
    edid.chunks(128).skip(1).map(|block| block[0]).collect()
}

fn timings(edid: &[u8]) -> Vec<Value> {
    let report = as_firmware(edid);
    let modes = report["modes"].as_array().unwrap().iter();
    modes.map(|it| fields(it, "name clock_khz")).collect()
}

/// A base block without room for another descriptor.
fn full(revision: u8) -> Builder {
    let mut edid = Builder::new();
    edid.revision(revision).features(2).timing(Timing::QHD);
    edid.name("a")
        .descriptor(0xfe, b"b\n")
        .descriptor(0xff, b"c\n")
        .clone()
}

#[test]
fn a_dump_that_runs_past_its_blocks_is_edited_as_the_blocks_alone() {
    for sound in [monitor(), panel()] {
        let right = written(&ADD, &sound).0;
        for more in [
            sound.clone(),
            sound.repeat(3),
            vec![0xff; 128],
            vec![0; 256],
        ] {
            let (new, messages) = written(&ADD, &[&sound[..], &more].concat());
            assert_eq!(new, right);
            assert_has(&messages, &format!("left out the {} bytes", more.len()));
            assert!(!messages.contains("--repair"), "{messages}");
        }
    }
    let undeclared = Builder::new().cta(0).extension_count(0).bytes().to_vec();
    assert_has(
        &written(&ADD, &undeclared).1,
        "--repair keeps the extension",
    );
}

#[test]
fn a_new_timing_has_the_size_of_the_screen() {
    for (screen, stated, right) in [
        ([60, 34], [597, 336], [0x55, 0x50, 0x21]),
        ([60, 34], [160, 90], [0x58, 0x54, 0x21]),
        // One number alone is an aspect ratio.
        ([79, 0], [597, 336], [0; 3]),
    ] {
        let mut edid = Builder::new();
        edid.size_cm(screen[0], screen[1]);
        edid.timing(Timing {
            size_mm: stated,
            ..Timing::QHD
        });
        assert_eq!(written(&ADD, edid.bytes()).0[72 + 12..][..3], right);
        let new = written(&["--prefer-mode", ADD[1]], edid.bytes()).0;
        assert_eq!(new[54 + 12..][..3], right);
    }
}

#[test]
fn a_second_extension_of_edid_1_3_brings_a_block_map() {
    let added = |revision, has_map: bool| {
        let mut edid = full(revision);
        if has_map {
            edid.extension(&[0xf0, 2]);
        }
        edid.cta(0);
        for _ in 0..6 {
            edid.timing(Timing::PANEL);
        }
        written(&ADD, edid.bytes()).0
    };
    for new in [added(3, false), added(3, true), added(4, true)] {
        assert_eq!((new[126], tags(&new)), (3, vec![0xf0, 2, 2]));
        assert_eq!(new[129..132], [2, 2, 0]);
        assert!(timings(&new).contains(&json!(["1680x1050", 146_250])));
    }
    assert_eq!(tags(&added(4, false)), [2, 2]);
    let made = output(&["--video", "5120x2880MR@60", "--write-edid", "-"], b"");
    assert_eq!(tags(&made), [0xf0, 2, 0x70]);
}

#[test]
fn a_monitor_that_is_no_tv_gets_no_cta_extension_for_a_mode() {
    let mut edid = full(3);
    let new = written(&ADD, edid.bytes()).0;
    assert_eq!(tags(&new), [0x10]);
    assert_eq!(
        timings(&new),
        [json!(["2560x1440", 241_500]), json!(["1680x1050", 146_250])]
    );
    let repeated = edid.extension_count(1).bytes().repeat(2);
    assert_eq!(written(&ADD, &repeated).0, new);
}

#[test]
fn an_added_mode_does_not_become_the_console_where_no_mode_is_preferred() {
    let (mut unmarked, mut standard) = (Builder::new(), Builder::new());
    unmarked.revision(3).timing(Timing::PANEL);
    standard.standard(1280, Ratio::R5x4, 60);
    for old in [unmarked.bytes(), standard.bytes()] {
        let new = written(&ADD, old).0;
        assert_eq!(
            timings(&new),
            [timings(old)[0].clone(), json!(["1680x1050", 146_250])]
        );
    }
}

#[test]
fn a_console_that_a_quirk_gives_to_the_added_mode_is_not_changed_in_silence() {
    // For this model Linux prefers the largest mode.
    let mut edid = Builder::new();
    edid.model(b"ACR", 0xad46).timing(Timing::PANEL);
    assert_has(
        &written(&ADD, edid.bytes()).1,
        "the console will take 1680x1050",
    );
    assert!(!written(&ADD, &panel()).1.contains("console"));
}

#[test]
fn a_detailed_timing_does_not_hide_the_standard_one_of_its_size() {
    let mut edid = Builder::new();
    edid.standard(1280, Ratio::R5x4, 60).timing(Timing::QHD);
    for edit in ["--add-mode", "--prefer-mode"] {
        let modes = timings(&written(&[edit, "1280x1024MR@60"], edid.bytes()).0);
        assert_eq!(modes.len(), 3);
        assert!(modes.contains(&json!(["1280x1024", 108_000])), "{modes:?}");
    }
}

#[test]
fn a_preferred_mode_wins_over_that_of_displayid_which_stays() {
    let mut edid = Builder::new();
    edid.timing(Timing::FULL_HD).displayid(0x13, 0);
    edid.displayid_block(3, 0, &Timing::QHD.displayid(10, true));
    let new = written(&["--prefer-mode", "1280x720@60"], edid.bytes()).0;
    let names: Vec<_> = timings(&new).iter().map(|it| it[0].clone()).collect();
    assert_eq!(names, ["1280x720", "2560x1440", "1920x1080"]);
    assert_eq!(tags(&new), [0x70]);
}

#[test]
fn a_preferred_mode_too_fast_for_a_descriptor_is_not_cut_to_fit_one() {
    let at = |khz| Timing { khz, ..Timing::QHD };
    let both = [
        at(724_500).displayid(10, true),
        at(664_130).displayid(10, false),
    ];
    let mut edid = Builder::new();
    edid.timing(Timing::QHD).displayid(0x13, 0);
    edid.displayid_block(3, 0, &both.concat());
    let new = written(&["--prefer-mode", "2560x1440@165"], edid.bytes()).0;
    assert_eq!(timings(&new)[0], json!(["2560x1440", 664_130]));
    assert_eq!(
        (timings(&new).len(), &new[..128]),
        (3, &edid.bytes()[..128])
    );
}

#[test]
fn a_preferred_mode_of_another_size_is_not_called_native() {
    let mut edid = Builder::new();
    edid.timing(Timing::FULL_HD).cta(0x41).video(&[0x80 | 16]);
    let flags = |mode| written(&["--prefer-mode", mode], edid.bytes()).0[131];
    assert_eq!((flags("1920x1080@50"), flags("1280x720@60")), (0x41, 0x40));
}

#[test]
fn sound_goes_into_an_early_cta_extension_which_becomes_one_of_revision_3() {
    let mut edid = full(3);
    edid.extension(&[2, 1, 4, 0]).timing(Timing::PANEL);
    let new = written(&["--audio"], edid.bytes()).0;
    assert_eq!((tags(&new), new[129], new[131]), (vec![2], 3, 0xc0));
    assert_eq!(timings(&new), timings(edid.bytes()));
    assert_eq!(as_firmware(&new)["sink"]["audio"], true);

    // HDMI wants its block in the first extension, so a full one moves back.
    for _ in 0..5 {
        edid.timing(Timing::FULL_HD);
    }
    let new = written(&["--audio"], edid.bytes()).0;
    assert_eq!(new[384 + 4..511], edid.bytes()[128 + 4..255]);
    assert_eq!(timings(&new), timings(edid.bytes()));
    assert_eq!(
        fields(&as_firmware(&new)["sink"], "hdmi audio"),
        json!([true, true])
    );
}

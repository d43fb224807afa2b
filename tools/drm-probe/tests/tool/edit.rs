// SPDX-License-Identifier: GPL-2.0

//! `--write-edid`, `--repair` and the edits.

use crate::edid::{Builder, Timing};
use crate::program::{assert_has, complaint, fields, json, output, run};
use crate::{monitor, panel};
use drm_probe::cmdline::{self, ConnectorKind};
use drm_probe::edid::validate;
use drm_probe::mode::Mode;
use drm_probe::Policy;
use drm_probe_tool::edit::{repair, Editor};
use serde_json::{json, Value};

/// The EDID that is written for `bytes`, and the messages.
#[track_caller]
pub(crate) fn written(options: &[&str], bytes: &[u8]) -> (Vec<u8>, String) {
    let output = run(&[&["-", "--write-edid", "-"], options].concat(), bytes);
    let messages = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{messages}");
    (output.stdout, messages)
}

/// What the C helper makes of a firmware file.
pub(crate) fn as_firmware(bytes: &[u8]) -> Value {
    json(&["-", "--firmware", "--strict"], bytes)
}

fn changed_offsets(old: &[u8], new: &[u8]) -> Vec<usize> {
    (0..old.len()).filter(|&at| old[at] != new[at]).collect()
}

#[test]
fn a_size_and_a_rate_are_written_as_the_standard_has_them() {
    for (video, clock, vic) in [
        ("HDMI-A-1:1920x1080@60", 148_500, true),
        ("1920x1080@59.9", 148_352, true),
        ("1080i50", 74_250, true),
        ("1680x1050@60", 146_250, false),
        ("1920x1200R@60", 154_000, false),
        ("1920x1080MR@60", 138_610, false),
    ] {
        let report = as_firmware(&output(&["--video", video, "--write-edid", "-"], b""));
        assert_eq!(
            fields(&report["console"], "clock_khz preferred"),
            json!([clock, true]),
            "{video}"
        );
        let mut modes = report["modes"].as_array().unwrap().iter();
        assert_eq!(modes.any(|it| it["source"] == "CTA VIC"), vic, "{video}");
        assert_eq!(report["sink"]["hdmi"], false);
    }
}

#[test]
fn a_written_mode_above_340_mhz_can_be_sent() {
    let edid = output(&["--video", "3840x2160@60", "--write-edid", "-"], b"");
    let console = &json(&["-", "--board", "rk3568"], &edid)["console"];
    assert_eq!(fields(console, "clock_khz warning"), json!([594_000, null]));
}

#[test]
fn a_repair_restores_each_kind_of_damage_and_says_so() {
    let good = monitor();
    let with = |at: usize, byte: u8| {
        let mut bytes = good.clone();
        bytes[at] = byte;
        bytes
    };
    let recounted = |count| {
        let mut bytes = with(126, count);
        crate::edid::seal(&mut bytes[..128]);
        bytes
    };
    for (bytes, says) in [
        (
            [&[9; 4], &good[4..]].concat(),
            "restored 4 of the 8 header bytes",
        ),
        (with(127, 0), "changed the checksum of block 0 from 0x00"),
        (with(255, 0), "changed the checksum of block 1 from 0x00"),
        (recounted(0), "count of extensions from 0 to 1"),
        (recounted(3), "count of extensions from 3 to 1"),
        ([recounted(2), vec![0xff; 128]].concat(), "left out block 2"),
        (good.repeat(2), "256 bytes shorter"),
    ] {
        let (repaired, messages) = written(&["--repair"], &bytes);
        assert_eq!(repaired, good, "{says}");
        assert_has(&messages, says);
        assert_has(&messages, "cannot know that the other bytes are right");
    }
    assert_has(&written(&["--repair"], &good).1, "nothing to change");
    assert_eq!(
        json(&["-", "--repair"], &with(127, 0))["modes"],
        json(&["-"], &good)["modes"]
    );

    let mut sound = Builder::new();
    sound
        .displayid(0x13, 0)
        .displayid_block(3, 0, &Timing::QHD.displayid(10, true));
    assert_eq!(
        written(&["--repair"], sound.clone().spoil_section().bytes()).0,
        sound.bytes()
    );
}

#[test]
fn what_is_no_edid_is_not_repaired() {
    let version_7 = Builder::new().set(18, &[7]).bytes().to_vec();
    for bytes in [vec![0xff; 128], vec![0; 128], version_7] {
        assert_has(
            &complaint(&["-", "--repair", "--write-edid", "-"], &bytes),
            "read the EDID again",
        );
    }
}

#[test]
fn a_file_that_a_kernel_would_refuse_is_not_written_in_silence_nor_edited() {
    let no_header = [&[9; 4], &monitor()[4..]].concat();
    assert_has(
        &written(&[], &no_header).1,
        "the kernel would refuse this file",
    );
    assert_has(
        &written(&[], &monitor()[..128]).1,
        "a kernel with the C helper would refuse",
    );
    assert_eq!(written(&[], &monitor()), (monitor(), String::new()));
    assert_has(
        &complaint(&["-", "--audio", "--write-edid", "-"], &no_header),
        "add --repair",
    );
}

#[test]
fn an_added_mode_takes_free_bytes_only() {
    let (new, _) = written(&["--add-mode", "1680x1050@60"], &monitor());
    let changed = changed_offsets(&monitor(), &new);
    assert!(
        changed.iter().all(|&at| monitor()[at] == 0 || at == 255),
        "{changed:?}"
    );
    let report = as_firmware(&new);
    assert!(report["modes"]
        .as_array()
        .unwrap()
        .iter()
        .any(|it| it["clock_khz"] == 146_250));
    assert_eq!(report["console"]["hdisplay"], 2560);
    assert_eq!(
        written(&["--add-mode", "1280x720@60"], &monitor()).0,
        monitor()
    );

    let (new, _) = written(
        &[
            "--add-mode",
            "5120x2880MR@60",
            "--add-mode",
            "hdmi_cvt=800 480 60",
        ],
        &panel(),
    );
    let names: Vec<_> = as_firmware(&new)["modes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["name"].clone())
        .collect();
    assert_eq!(names, ["1024x600", "5120x2880", "800x480"]);
}

#[test]
fn a_preferred_mode_changes_places_with_the_old_one() {
    let (new, _) = written(&["--prefer-mode", "1920x1080@60"], &monitor());
    let mut swapped = monitor();
    swapped[54..90].rotate_left(18);
    assert_eq!(new, swapped);
    assert_eq!(written(&["--video", "1920x1080@60"], &monitor()).0, swapped);

    let report = as_firmware(&written(&["--prefer-mode", "1280x720@50"], &panel()).0);
    assert_eq!(
        fields(&report["console"], "name refresh_hz"),
        json!(["1280x720", 50.0])
    );
    assert_eq!(report["modes"][1]["name"], "1024x600");
}

#[test]
fn audio_makes_an_hdmi_sink_with_sound() {
    let mut silent = Builder::new();
    silent
        .timing(Timing::QHD)
        .cta(0)
        .video(&[16])
        .timing(Timing::PANEL);
    for old in [&panel()[..], silent.bytes()] {
        let report = as_firmware(&written(&["--audio"], old).0);
        assert_eq!(fields(&report["sink"], "hdmi audio"), json!([true, true]));
        assert_eq!(report["modes"], as_firmware(old)["modes"]);
    }
    let analog = Builder::new().input(0).bytes().to_vec();
    assert_has(
        &complaint(&["-", "--audio", "--write-edid", "-"], &analog),
        "analog",
    );
}

#[test]
fn without_ycbcr_the_rest_is_as_it_was() {
    let tv = |ycbcr: bool| {
        let (mut edid, bits) = (Builder::new(), |bits: u8| bits * u8::from(ycbcr));
        edid.features(2 | bits(0x18))
            .timing(Timing::FULL_HD)
            .cta(0xc0 | bits(0x30));
        edid.video(&[16, 97])
            .hdmi(&[0x30 | bits(8), 60])
            .hdmi_forum(&[120, 0x80, bits(3)]);
        if ycbcr {
            edid.extended(14, &[96]).extended(15, &[2]);
        }
        edid.timing(Timing::QHD).bytes().to_vec()
    };
    assert_eq!(written(&["--no-ycbcr"], &tv(true)).0, tv(false));
}

/// Whether `modes` has `wanted`, but for a clock's rounding to 10 kHz, or to Linux's picosecond.
fn has(modes: &[Mode], wanted: &Mode) -> bool {
    let wanted = wanted.on_the_wire();
    modes.iter().map(Mode::on_the_wire).any(|it| {
        it.same_geometry(&wanted)
            && it.is_interlaced() == wanted.is_interlaced()
            && (it.clock.0.abs_diff(wanted.clock.0) <= 10 || it.is_duplicate_of(&wanted))
    })
}

#[test]
#[ignore = "needs CORPUS"]
fn each_edit_works_on_real_monitors_and_loses_no_mode() {
    let [rare, usual] = ["1600x1000MR@47", "1280x1024MR@60"].map(|it| {
        let request = cmdline::parse(it.as_bytes(), ConnectorKind::Plain, Policy::Strict);
        request.unwrap().mode().unwrap()
    });
    let (mut tried, mut refused, mut displaced, mut lost) = (0, 0, Vec::new(), Vec::new());
    for (name, rom) in crate::monitors::monitors() {
        let Ok((old, changes)) = repair(&rom) else {
            continue;
        };
        assert!(!changes.is_empty() || old.bytes() == rom, "{name}");
        let edits: [&dyn Fn(&mut Editor) -> bool; 5] = [
            &|edid| edid.add_mode(&rare).is_ok(),
            &|edid| edid.add_mode(&usual).is_ok(),
            &|edid| edid.add_audio(true).is_ok() || rom[20] < 0x80 || rom[19] < 3,
            &|edid| edid.prefer_mode(&rare).is_ok(),
            &|edid| edid.prefer_mode(&usual).is_ok(),
        ];
        let before = old.modes();
        for (number, edit) in edits.into_iter().enumerate() {
            let mut new = old.clone();
            (tried, refused) = (tried + 1, refused + u32::from(!edit(&mut new)));
            assert_eq!(validate(new.bytes()), Ok(()), "{name}");
            let after = new.modes();
            let gone = before.iter().filter(|it| !has(&after, it));
            lost.extend(gone.map(|it| format!("{name}, edit {number}: {it}")));
            if number < 3 && before.first().is_some_and(|it| !has(&after[..1], it)) {
                displaced.push(format!("{name}, edit {number}"));
            }
        }
        assert!(old.clone().remove_ycbcr().is_ok(), "{name}");
    }
    println!("{tried} edits, {refused} refused; another console: {displaced:#?}");
    assert!(lost.is_empty(), "{lost:#?}");
    // A few models have a quirk that chooses the preferred mode, or changes detailed timings.
    assert!(refused * 500 <= tried && displaced.len() * 2000 <= tried as usize);
}

// SPDX-License-Identifier: GPL-2.0

//! The program, as a user runs it.

use crate::edid::{Builder, Timing};
use crate::program::{complaint, fields, json, output, run, text, TIMING};
use crate::{dumps, monitor, panel};
use serde_json::json;
use std::fs;
use std::path::Path;

#[test]
fn json_has_the_promised_keys() {
    let report = json(&["-"], &monitor());
    let first = fields(&report["modes"][0], "hdisplay vdisplay clock_khz preferred");
    assert_eq!(first, json!([2560, 1440, 241_500, true]));
    assert_eq!(fields(&report, "rejected warnings"), json!([[], []]));
    assert_eq!(fields(&report["sink"], "hdmi audio"), json!([true, true]));
    assert_eq!(
        fields(&json(&["-"], &panel())["sink"], "hdmi audio"),
        json!([false, false])
    );
}

#[test]
fn a_board_rejects_modes_with_their_numbers() {
    let rejected = |soc| json(&["-", "--board", soc], &monitor())["rejected"].clone();
    assert_eq!(rejected("rk3568"), json!([]));
    let on_rk3399 = rejected("rk3399");
    let statuses = on_rk3399.as_array().unwrap().iter().map(|it| &it["status"]);
    assert_eq!(statuses.collect::<Vec<_>>(), ["NO_INTERLACE"; 2]);
    let report = json(&["-", "--board", "rk3399", "--no-pll-patch"], &monitor());
    let reason = "needs 241.500 MHz, nearest clock 216.000 MHz (bridge: NOCLOCK)";
    let rejected = fields(&report["rejected"][0], "preferred reason nearest_clock_khz");
    assert_eq!(rejected, json!([true, reason, 216_000]));
    assert_eq!(
        fields(&report["console"], "hdisplay choice"),
        json!([1920, "first"])
    );
    let too_fast = text(&["--video", "3840x2160M@60", "--board", "rk3568"], b"");
    assert!(too_fast.contains("the limit is 594.000 MHz"));
}

#[test]
fn video_may_be_a_value_a_parameter_or_a_command_line() {
    for video in [
        "1920x1080@59.94",
        "HDMI-A-1:1920X1080@59.94Hz",
        "video=HDMI1:1920x1080@59.94",
        "quiet video=DP-1:d video=HDMI-1:1920x1080@59.94 rw",
    ] {
        let console = &json(&["-", "--video", video], &monitor())["console"];
        assert_eq!(
            fields(console, "clock_khz choice"),
            json!([148_352, "requested"]),
            "{video}"
        );
    }
}

#[test]
fn video_alone_prints_its_modeline_and_warnings() {
    let cvt =
        "Modeline \"1920x1080\" 138.611 1920 1968 2000 2080 1080 1083 1088 1111 +hsync -vsync\n";
    assert!(text(&["--video", "1920x1080MR@60"], b"").ends_with(cvt));
    assert!(text(&["--video", "1920x1080R"], b"").contains("R has no effect without M"));
    assert_eq!(
        json(&["--video", "1920x1080MR"], b"")["modes"][0]["clock_khz"],
        138_611
    );
}

#[test]
fn a_caret_stands_under_the_mistake() {
    let lines = |args: &[&str]| complaint(args, b"").split_once('\n').unwrap().1.to_owned();
    assert_eq!(
        lines(&["--video", "DP-1:800y600"]),
        "  DP-1:800y600\n          ^\n"
    );
    assert_eq!(
        lines(&["--video", "video=HDMI-0:e"]),
        "  video=HDMI-0:e\n        ^\n"
    );
    assert_eq!(
        lines(&["--video", "8x6@59.9", "--strict"]),
        "  8x6@59.9\n        ^\n"
    );
}

#[test]
fn a_missing_extension_is_survived_unless_strict() {
    let lenient = json(&["-"], &monitor()[..128]);
    assert_eq!(lenient["modes"][0]["hdisplay"], 2560);
    assert_eq!(
        lenient["warnings"],
        json!(["EDID: extension block 1 cannot be read; left out"])
    );
    let strict = json(&["-", "--strict"], &monitor()[..128]);
    assert_eq!(strict["modes"][0]["source"], "fallback");
}

#[test]
fn firmware_is_judged_by_the_rules_for_files() {
    let padded = [panel(), vec![0; 5]].concat();
    assert_eq!(json(&["-"], &padded)["warnings"], json!([]));
    assert!(text(&["-", "--firmware"], &padded).contains("5 trailing bytes"));
    assert!(text(&["-", "--firmware", "--strict"], &padded).contains("edid:      none"));
}

#[test]
fn a_damaged_base_block_gives_the_fallback_modes_and_fails() {
    let mut bytes = monitor();
    bytes[60] ^= 1;
    assert!(complaint(&["-"], &bytes).contains("block 0 has checksum"));
    let report = String::from_utf8(run(&["-"], &bytes).stdout).unwrap();
    assert!(report.contains("5 kept") && !report.contains("2560"));
    assert_eq!(output(&["-", "--write-edid", "-"], &bytes), bytes);
}

#[test]
fn unusable_input_is_named_with_its_cause() {
    assert!(complaint(&["-"], b"hello").starts_with("error: standard input: no EDID in this text"));
    assert!(complaint(&["/dev/zero"], b"").contains("16 MiB"));
    assert!(complaint(&["/"], b"").contains("cannot read /: Is a directory"));
}

#[test]
fn a_monitors_name_never_reaches_the_terminal_as_controls() {
    let mut edid = Builder::new();
    edid.timing(Timing::PANEL)
        .descriptor(0xfc, b"\x1b[2J\x07\x9b\x7fok\n");
    assert!(text(&["-"], edid.bytes()).contains("\"?[2J???ok\""));
    assert_eq!(json(&["-"], edid.bytes())["sink"]["name"], "?[2J???ok");
}

#[test]
fn of_several_edids_that_on_hdmi_is_used_with_a_warning_unless_one_is_picked() {
    let both = dumps::xrandr("eDP-1", &panel()) + &dumps::xrandr("HDMI-1", &monitor());
    let report = json(&["-"], both.as_bytes());
    assert_eq!(report["sink"]["hdmi"], true);
    assert!(report["warnings"][0]
        .as_str()
        .unwrap()
        .contains("1 \"Panel\" on eDP-1"));
    for pick in ["1", "eDP-1"] {
        assert_eq!(
            json(&["-", "--pick", pick], both.as_bytes()),
            json(&["-"], &panel())
        );
    }
    assert!(complaint(&["-", "--pick", "3"], both.as_bytes()).contains("no EDID \"3\""));
}

#[test]
fn without_a_file_the_connectors_come_from_sysfs() {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("sysfs");
    let files = [
        ("card1-DP-1", "disconnected\n", vec![]),
        ("card1-HDMI-A-2", "connected\n", monitor()),
    ];
    for (name, status, edid) in files {
        fs::create_dir_all(root.join(name)).unwrap();
        fs::write(root.join(name).join("status"), status).unwrap();
        fs::write(root.join(name).join("edid"), edid).unwrap();
    }
    fs::create_dir_all(root.join("card1")).unwrap();
    let reports = json(&["--sysfs", root.to_str().unwrap()], b"");
    assert_eq!(
        fields(&reports[0], "connector status modes"),
        json!(["DP-1", "disconnected", []])
    );
    assert_eq!(reports[1]["modes"], json(&["-"], &monitor())["modes"]);
    let empty = root.join("card1");
    assert!(complaint(&["--sysfs", empty.to_str().unwrap()], b"").contains("no display connector"));
}

#[test]
fn a_written_edid_gives_its_modeline_back_even_to_the_c_code() {
    for modeline in [
        "50.25 1024 1068 1156 1344 600 603 609 625 -hsync +vsync",
        "6.4 320 336 368 408 240 244 247 262 -hsync -vsync",
        "74.25 1920 2008 2052 2200 1080 1084 1094 1125 +hsync +vsync interlace",
        "13.1 640 664 728 832 480 486 492 525 -hsync -vsync interlace",
        "938.251 5120 5168 5200 5280 2880 2883 2888 2962 +hsync -vsync",
        "68 480 500 520 560 1920 2020 2030 2040 +hsync +vsync",
    ] {
        let video = format!("modeline={modeline}");
        let edid = output(&["--video", &video, "--write-edid", "-", "--audio"], b"");
        let (read, wanted) = (
            json(&["-", "--strict", "--firmware"], &edid),
            json(&["--video", &video], b""),
        );
        assert_eq!(
            fields(&read["console"], TIMING),
            fields(&wanted["console"], TIMING)
        );
        assert_eq!(fields(&read["sink"], "hdmi audio"), json!([true, true]));
        assert_eq!(read["warnings"], json!([]));
    }
    let doubled = "modeline=12.6 320 328 376 400 240 245 246 262 doublescan";
    assert!(complaint(&["--video", doubled, "--write-edid", "-"], b"").contains("doublescan"));
}

#[test]
fn the_manual_page_and_the_completions_know_the_flags() {
    for what in ["man", "bash", "fish", "zsh"] {
        assert!(text(&["--generate", what], b"").contains("strict"));
    }
}

// SPDX-License-Identifier: GPL-2.0

//! A Raspberry Pi's `config.txt`.

use crate::program::{assert_has, complaint, fields, json, parameter, text, warnings};
use serde_json::json;

const PANEL: &str = "hdmi_group=2\nhdmi_mode=87\nhdmi_cvt=800 480 60";

#[test]
fn each_port_has_its_own_option() {
    for input in [
        "[HDMI:0]\nhdmi_group=1\nhdmi_mode=19\n[HDMI:1]\nhdmi_group=2\nhdmi_mode=9",
        "hdmi_mode:1=9\nhdmi_group=1\nhdmi_group:1=2\nhdmi_mode=19",
        "[hdmi:1]\n[pi4]\nhdmi_group=2\nhdmi_mode=9\n[all]\nhdmi_group=1\nhdmi_mode=19",
    ] {
        let size = |more: &[&str]| {
            let report = json(&[&["--video", input], more].concat(), b"");
            fields(&report["console"], "hdisplay htotal")
        };
        assert_eq!(size(&["--connector", "HDMI-A-1"]), json!([1280, 1980]));
        assert_eq!(size(&["--connector", "HDMI-A-2"]), json!([800, 1056]));
        let options = [
            "video=HDMI-A-1:modeline=74.25_1280_1720_1760_1980_720_725_730_750_+hsync_+vsync",
            "video=HDMI-A-2:modeline=40_800_840_968_1056_600_601_605_628_+hsync_+vsync",
        ];
        assert_eq!(json(&["--video", input], b"")["parameters"], json!(options));
        let printed = text(&["--video", input], b"");
        assert_has(
            &printed,
            &options.map(|it| format!("option:    {it}\n")).concat(),
        );
        let one = text(&["--video", input, "--connector", "HDMI-A-1"], b"");
        assert!(!one.contains("HDMI-A-2"));
    }
}

#[test]
fn lines_beside_the_mode_become_options_that_the_c_parser_takes() {
    for (lines, end) in [
        ("display_hdmi_rotate=2", ",rotate=180"),
        ("display_rotate=1", ",rotate=270"),
        ("display_rotate=1\ndisplay_hdmi_rotate=3", ",rotate=90"),
        (
            "display_hdmi_rotate=0x30002\noverscan_top=8",
            ",rotate=180,margin_top=8,reflect_x,reflect_y",
        ),
        (
            "overscan_left=24\noverscan_bottom=16",
            ",margin_left=24,margin_bottom=16",
        ),
        ("hdmi_force_hotplug=1\ndisable_overscan=1", "e"),
        ("hdmi_ignore_hotplug=1", "d"),
    ] {
        let input = format!("{PANEL}\n{lines}");
        let option = format!("video=HDMI-A-1:800x480M@60{end}");
        assert_eq!(
            (parameter(&input), warnings(&input)),
            (option.clone(), "".into())
        );
        assert_has(&text(&["--strict", "--video", &input], b""), &option);
    }
    for (input, option) in [
        ("hdmi_force_hotplug=1", "e"),
        ("display_rotate=1", "panel_orientation=right_side_up"),
        (
            "hdmi_cvt=800 480 60\nframebuffer_depth=16",
            "800x480M-16@60",
        ),
        (
            "hdmi_group=1\nhdmi_mode=21",
            "modeline=27_1440_1464_1590_1728_576_580_586_625_-hsync_-vsync_interlace",
        ),
        (
            "hdmi_safe=1\noverscan_left=0\noverscan_right=0\noverscan_top=0",
            "modeline=25.175_640_656_752_800_480_490_492_525_-hsync_-vsync,e,margin_bottom=24",
        ),
    ] {
        assert_eq!(parameter(input), format!("video=HDMI-A-1:{option}"));
    }
}

#[test]
fn a_line_that_has_no_equal_is_named() {
    for (line, says) in [
        ("hdmi_drive=2", "--audio"),
        ("config_hdmi_boost=7", "left out"),
        ("overscan_left=-16", "left out"),
        ("framebuffer_width=400", "left out"),
        ("hdmi_edid_file=1", "drm.edid_firmware="),
    ] {
        let warning = warnings(&format!("{PANEL}\n{line}"));
        assert_has(&warning, &format!("{line} has no equal in video=; "));
        assert_has(&warning, says);
    }
    assert_has(&complaint(&["--video", "hdmi_drive=2"], b""), "--audio");
    let tv = "hdmi_group=1\nhdmi_mode=16\noverscan_left=8";
    assert_has(&warnings(tv), "adds 48 pixels");
}

#[test]
fn filters_decide_which_lines_count() {
    let other = "hdmi_cvt=640 400 60\ndisplay_rotate=2";
    for (input, why) in [
        (format!("{PANEL}\n[none]\n{other}"), "under [none]"),
        (format!("{PANEL}\n[NONE]\n[pi4]\n{other}"), "under [none]"),
        (format!("[none]\n{other}\n[all]\n{PANEL}"), "under [none]"),
        (
            format!("[pi3]\n{other}\n[pi4]\n{PANEL}"),
            "is for [pi3]; left out",
        ),
        (
            format!("[pi4]\n{PANEL}\n[cm4]\nhdmi_group=2"),
            "only under [cm4]",
        ),
        (
            format!("[EDID=A-B]\n{other}\n[EDID=C-D]\n{PANEL}"),
            "is for [EDID=A-B]",
        ),
        (format!("{PANEL}\ninclude more.txt"), "is not followed"),
    ] {
        assert_eq!(parameter(&input), "video=HDMI-A-1:800x480M@60", "{input}");
        assert_has(&warnings(&input), why);
    }
    assert_has(
        &complaint(&["--video", &format!("[none]\n{PANEL}")], b""),
        "under [none]",
    );
}

#[test]
fn a_custom_timing_counts_only_if_the_mode_selects_it() {
    let input = "hdmi_cvt=800 480 60\nhdmi_group=2\nhdmi_mode=9";
    assert_has(&parameter(input), "modeline=40_800_840");
    assert_has(&warnings(input), "only with hdmi_group=2 and hdmi_mode=87");
}

#[test]
fn lines_in_the_wrong_file_do_nothing() {
    let message = complaint(&["--video", &format!("verbosity=1\n{PANEL}")], b"");
    let remedy = "video=HDMI-A-1:800x480M@60 does, in the value of extraargs=";
    assert_has(&message, &format!("do nothing in this file; {remedy}"));
    let both = format!("extraargs=video=1280x720\n{PANEL}");
    assert_eq!(parameter(&both), "video=HDMI-A-1:1280x720");
    assert_has(&warnings(&both), "do nothing in this file");
    let config = format!("overlay_prefix=overlays/\n{PANEL}\nvideo=1280x720");
    assert_eq!(parameter(&config), "video=HDMI-A-1:800x480M@60");
    assert_has(&warnings(&config), "put it in the line of cmdline.txt");
}

#[test]
fn mode_82_has_the_positive_pulses_of_dmt() {
    let full_hd = parameter("hdmi_group=2\nhdmi_mode=82");
    assert_has(
        &full_hd,
        "148.5_1920_2008_2052_2200_1080_1084_1089_1125_+hsync_+vsync",
    );
}

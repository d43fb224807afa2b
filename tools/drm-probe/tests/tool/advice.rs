// SPDX-License-Identifier: GPL-2.0

//! The warnings about modes that are kept, and the remedies.

use crate::edid::{Builder, Timing};
use crate::program::{assert_has, complaint, fields, json, text};
use crate::{dumps, monitor, panel};
use serde_json::{json, Value};

fn console_warning(edid: &Builder, video: &str) -> Value {
    json(&["-", "--video", video], edid.bytes())["console"]["warning"].clone()
}

#[test]
fn a_mode_beyond_the_range_limits_is_kept_with_a_warning() {
    let mut edid = Builder::new();
    edid.timing(Timing::PANEL)
        .range([50, 75], [30, 50], 60, &[1]);
    for (video, warning) in [
        ("1024x600", Value::Null),
        ("800x600@72", Value::Null),
        (
            "1920x1080@60",
            json!("above the monitor's range limit of 60.000 MHz"),
        ),
        (
            "640x480@85",
            json!("outside the monitor's range limits of 50 to 75 Hz"),
        ),
        (
            "640x480M@45",
            json!("outside the monitor's range limits of 50 to 75 Hz"),
        ),
        (
            "480x900MR@70",
            json!("outside the monitor's range limits of 30 to 50 kHz"),
        ),
    ] {
        assert_eq!(console_warning(&edid, video), warning, "{video}");
    }
    let report = text(&["-", "--video", "1920x1080@60"], edid.bytes());
    assert_has(
        &report,
        "requested, kept, but above the monitor's range limit of 60.000 MHz\n",
    );
    assert_has(
        &report,
        "172.780 MHz, is kept, but above the monitor's range limit of 60.000 MHz\nremedy: ",
    );
}

#[test]
fn a_mode_beyond_the_link_is_kept_with_a_warning() {
    let tv = |forum: &[u8]| {
        let mut edid = Builder::new();
        edid.timing(Timing::FULL_HD)
            .cta(0)
            .video(&[95, 97])
            .extended(14, &[96])
            .hdmi(&[0, 60]);
        edid.hdmi_forum(forum).clone()
    };
    let (old, new) = (tv(&[0, 0, 0]), tv(&[120, 0x80, 0]));
    let scrambling = "above 340.000 MHz, which needs scrambling, and the monitor announces no SCDC";
    assert_eq!(console_warning(&old, "3840x2160@60"), scrambling);
    assert_eq!(
        console_warning(&old, "2560x1440MR@80"),
        "above the monitor's TMDS limit of 300.000 MHz"
    );
    let warning = format!("3840x2160 at 60.00 Hz, 594.000 MHz, is kept, but {scrambling}");
    assert_eq!(json(&["-"], old.bytes())["warnings"], json!([warning]));
    for (edid, video) in [
        (&old, "3840x2160@50"),
        (&old, "DP-1:3840x2160@60"),
        (&new, "3840x2160@60"),
    ] {
        assert_eq!(console_warning(edid, video), Value::Null, "{video}");
    }
}

#[test]
fn a_displayport_monitor_on_an_hdmi_connector_needs_scrambling_too() {
    let mut edid = Builder::new();
    let fast = Timing::new(586_000, [2560, 2568, 2600, 2640], [1440, 1465, 1473, 1543]);
    edid.revision(4)
        .input(0xa5)
        .timing(Timing::QHD)
        .timing(fast);
    assert_has(
        &text(&["-"], edid.bytes()),
        "586.000 MHz, is kept, but above 340.000 MHz, which needs scrambling",
    );
    let report = json(&["-", "--connector", "DP-1"], edid.bytes());
    assert_eq!(report["warnings"], json!([]));
}

#[test]
fn the_nearest_clock_may_be_a_faster_one() {
    let report = json(&["-", "--board", "rk3399", "--no-pll-patch"], &panel());
    let reason = "needs 50.250 MHz, nearest clock 54.000 MHz (bridge: NOCLOCK)";
    assert_eq!(
        fields(&report["rejected"][0], "reason nearest_clock_khz"),
        json!([reason, 54_000])
    );
    // 96 and 100 MHz are both nearer than the next slower rate, 78.75 MHz.
    let video = "modeline=95_1280_1400_1500_2000_720_725_730_750";
    assert_has(
        &text(
            &["--video", video, "--board", "rk3568", "--no-pll-patch"],
            b"",
        ),
        "nearest clock 96.000 MHz",
    );
}

#[test]
fn each_kind_of_rejection_has_its_remedy_once() {
    let options = ["-", "--board", "rk3399", "--no-pll-patch"];
    let report = text(&options, &monitor());
    assert_eq!(
        report
            .matches("remedy:    for NOCLOCK, use a kernel with the PLL patch")
            .count(),
        1
    );
    assert_has(
        &report,
        "remedy:    for NO_INTERLACE, use a progressive mode",
    );
    let rejected = json(&options, &monitor())["rejected"].clone();
    assert!(rejected
        .as_array()
        .unwrap()
        .iter()
        .all(|it| it["remedy"].is_string()));
}

#[test]
fn a_generated_mode_that_has_a_standard_twin_is_told_so() {
    let hint =
        "hint:      add ,standard to video= for CTA VIC 16: 1920x1080 at 60.00 Hz, 148.500 MHz\n";
    assert_has(&text(&["--video", "1920x1080@60e"], b""), hint);
    assert_has(&text(&["-", "--video", "1920x1080@60"], &panel()), hint);
    assert!(!text(&["-", "--video", "1920x1080@60"], &monitor()).contains("hint:"));
    assert!(!text(&["--video", "1920x1080@60e,standard"], b"").contains("hint:"));
}

#[test]
fn the_warning_about_ntsc_443_gives_a_spelling_that_works() {
    assert_has(
        &text(&["--video", "NTSC-443"], b""),
        "write NTSC,tv_mode=NTSC-443",
    );
    assert_has(
        &text(&["--strict", "--video", "NTSC,tv_mode=NTSC-443"], b""),
        "TV mode NTSC-443",
    );
}

#[test]
fn a_refused_edid_has_its_cause_and_the_ways_out() {
    let message = complaint(&["-"], &[&[9; 4], &monitor()[4..]].concat());
    assert!(
        message.contains("drm.edid_fixup") && message.contains("--repair"),
        "{message}"
    );
    assert_has(
        &complaint(&["-"], "ff ".repeat(128).as_bytes()),
        "blank, all 0xff: nothing drove the bus",
    );
    let cut = dumps::hexdump_canonical(&monitor()[..160]);
    assert_has(
        &text(&["-"], cut.as_bytes()),
        "the input ends 32 bytes into block 1",
    );
}

#[test]
fn the_report_shows_the_format_preference_and_the_native_resolution() {
    let mut edid = Builder::new();
    edid.timing(Timing::QHD)
        .cta(0)
        .video(&[16, 97])
        .extended(13, &[97, 129])
        .extended(8, &[97]);
    let report = text(&["-"], edid.bytes());
    assert_has(
        &report,
        "native:    3840x2160\n\
         prefers:   1. 3840x2160 at 60.00 Hz, 594.000 MHz\n\
         prefers:   2. 2560x1440 at 59.95 Hz, 241.500 MHz\n",
    );
    assert_has(&report, "console:   2560x1440");
    let sink = &json(&["-"], edid.bytes())["sink"];
    assert_eq!(
        (
            &sink["native"]["hdisplay"],
            &sink["preference"][1]["clock_khz"]
        ),
        (&json!(3840), &json!(241_500))
    );
}

#[test]
fn both_rates_of_the_fastest_vics_are_offered() {
    let report = json(&["-"], Builder::new().cta(0).video(&[201]).bytes());
    let rates: Vec<_> = report["modes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["refresh_hz"].clone())
        .collect();
    assert_eq!(rates, [120.0, 119.88]);
}

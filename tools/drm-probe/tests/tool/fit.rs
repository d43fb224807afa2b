// SPDX-License-Identifier: GPL-2.0

//! Fitting a mode to a clock that the board can make.

use crate::edid::{Builder, Timing};
use crate::program::{assert_has, complaint, fields, json, output, text};
use drm_probe::cmdline::{self, ConnectorKind};
use drm_probe::edid::Limits;
use drm_probe::hdmi::Sink;
use drm_probe::mode::{Mode, Origin};
use drm_probe::report::{Report, Source, Summary};
use drm_probe::rockchip::pll::DisplayPll;
use drm_probe::rockchip::Soc;
use drm_probe::Policy;
use drm_probe_tool::board::{Hardware, Rockchip};
use drm_probe_tool::edit::Editor;
use drm_probe_tool::host::{Connector, Monitor};
use serde_json::{json, Value};

const LINE: &str = "clock_khz hdisplay hsync_start hsync_end htotal";
const WUXGA: Timing = Timing::new(154_000, [1920, 1968, 2000, 2080], [1200, 1203, 1209, 1235]);
const P720: Timing = Timing::new(74_250, [1280, 1390, 1430, 1650], [720, 725, 730, 750]);

fn stock<'a>(soc: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    [&["--board", soc, "--no-pll-patch", "--no-420-patch"], more].concat()
}

fn monitor_of(timings: &[Timing]) -> Builder {
    let mut edid = Builder::new();
    for timing in timings {
        edid.timing(*timing);
    }
    edid
}

fn console(soc: &str, edid: &Builder, video: &str) -> Value {
    let video = ["-", "--video", video];
    let given = if video[2].is_empty() { 1 } else { 3 };
    json(&stock(soc, &video[..given]), edid.bytes())["console"].clone()
}

#[test]
fn the_remedy_for_a_missing_clock_is_a_modeline_of_the_same_size_and_rate() {
    for (soc, given, fitted) in [
        // The next faster clock lengthens the back porch.
        (
            "rk3568",
            "50.4 1024 1072 1152 1344 600 604 610 625 -hsync +vsync",
            "74.25 1024 1072 1152 1980 600 604 610 625 -hsync +vsync",
        ),
        // A slower one that is nearer shortens all three parts.
        (
            "rk3399",
            "108 1280 1328 1440 1688 1024 1025 1028 1066 +hsync +vsync",
            "106.5 1280 1326 1432 1665 1024 1025 1028 1066 +hsync +vsync",
        ),
        // But not if it leaves less than reduced blanking, and there is a faster one.
        (
            "rk3568",
            "138.5 1920 1968 2000 2080 1080 1083 1088 1111 +hsync -vsync",
            "148.5 1920 1968 2000 2230 1080 1083 1088 1111 +hsync -vsync",
        ),
        // No clock below 25 MHz is taken, though the crystal's 24 MHz is nearer.
        (
            "rk3399",
            "23.75 640 664 720 800 480 483 487 500 -hsync +vsync",
            "27 640 664 720 909 480 483 487 500 -hsync +vsync",
        ),
    ] {
        let said = text(&stock(soc, &["--video", given]), b"");
        let option = format!("video=HDMI-A-1:modeline={}", fitted.replace(' ', "_"));
        assert_has(
            &said,
            &format!("remedy:    {option}\nfitted:    {fitted}\n"),
        );
        assert_has(&said, "a monitor may refuse it");

        let before = json(&stock(soc, &["--video", given]), b"");
        let after = json(&stock(soc, &["--video", &option]), b"");
        assert_eq!(after["rejected"], json!([]));
        let rate = |mode: &Value| mode["refresh_hz"].as_f64().unwrap();
        assert!((rate(&after["console"]) - rate(&before["rejected"][0])).abs() < 0.03);
        assert_eq!(
            before["rejected"][0]["fitted"]["modeline"],
            after["video"]["modeline"]
        );
        assert_ne!(before["video"]["modeline"], after["video"]["modeline"]);
    }
}

#[test]
fn the_remedy_keeps_the_other_options_and_in_strict_mode_is_an_edid() {
    let video = "800x480M@60e,rotate=90,margin_top=0";
    assert_has(
        &text(&stock("rk3568", &["--video", video]), b""),
        "_-hsync_+vsync,e,rotate=90,margin_top=0\n",
    );

    let edid = monitor_of(&[Timing::PANEL]);
    let report = text(&stock("rk3568", &["-", "--strict"]), edid.bytes());
    assert_has(&report, "console:   no mode");
    let start = "remedy:  drm-probe EDID --write-edid fit.bin --video ";
    let option = report.split_once(start).unwrap().1.lines().next().unwrap();
    let args = ["-", "--strict", "--write-edid", "-", "--video", option];
    let report = json(
        &stock("rk3568", &["-", "--strict"]),
        &output(&args, edid.bytes()),
    );
    assert_eq!(
        fields(&report["console"], "name clock_khz"),
        json!(["1024x600", 74_250])
    );
}

#[test]
fn fit_takes_the_preferred_mode_and_after_a_mode_the_requested_one() {
    let edid = monitor_of(&[Timing::PANEL, P720]);
    let shown = |video| {
        fields(
            &console("rk3568", &edid, video),
            "name htotal source choice",
        )
    };
    let standard = json!(["1280x720", 1650, "detailed timing", "first"]);
    assert_eq!(shown(""), standard);
    assert_eq!(shown("1024x600"), standard);
    for video in ["HDMI-A-1:fit", "fit,e", "e,fit"] {
        assert_eq!(
            shown(video),
            json!(["1024x600", 1986, "fitted", "preferred"])
        );
    }
    assert_eq!(
        shown("1024x600,fit"),
        json!(["1024x600", 1986, "fitted", "requested"])
    );
    assert_eq!(
        shown("800x600@60,standard,fit"),
        json!(["800x600", 1960, "fitted", "requested"])
    );
    // A mode whose clock can be made stays as it is, and so does the preferred one then.
    let report = json(
        &stock("rk3568", &["-", "--video", "1280x720,fit"]),
        edid.bytes(),
    );
    assert_eq!(report["modes"].as_array().unwrap().len(), 1);
    let patched = json(&["-", "--board", "rk3568", "--video", "fit"], edid.bytes());
    assert_eq!(
        fields(&patched["console"], "clock_khz htotal"),
        json!([50_250, 1344])
    );

    assert_has(
        &text(&stock("rk3568", &["-", "--video", "fit"]), edid.bytes()),
        "74.250 MHz, is kept, but its blanking is fitted to the clock, which a monitor may refuse",
    );
    for wrong in ["fit=1", "fits", "fi", "1024x600,fi"] {
        complaint(&["--video", wrong], b"");
    }
    for addition in ["fit", "1024x600,fit"] {
        complaint(&["--strict", "--video", addition], b"");
    }
}

#[test]
fn with_no_mode_left_a_fit_comes_before_720p60() {
    let shown = |edid: &Builder, video| fields(&console("rk3568", edid, video), "name source");
    let mut panel = monitor_of(&[Timing::PANEL]);
    assert_eq!(shown(&panel, ""), json!(["1024x600", "fitted"]));
    assert_eq!(shown(&panel, "800x480M@60"), json!(["800x480", "fitted"]));
    // Before EDID 1.4 no mode need be preferred.
    assert_eq!(shown(panel.revision(3), ""), json!(["1024x600", "fitted"]));
    // RK3568 has no clock from 33.3 to 74.25 MHz.
    panel.range([50, 75], [30, 50], 60, &[1]);
    assert_eq!(shown(&panel, ""), json!(["1280x720", "fallback"]));
}

#[test]
fn a_fit_stays_within_the_limits_of_the_monitor() {
    let fitted = |edid: &Builder| fields(&console("rk3399", edid, "fit"), LINE);
    let (slower, faster) = (
        json!([148_500, 1920, 1946, 1964, 2006]),
        json!([216_000, 1920, 1968, 2000, 2917]),
    );
    let hdmi = |megahertz: u16| {
        let mut edid = monitor_of(&[WUXGA]);
        edid.cta(0).hdmi(&[0, (megahertz / 5) as u8]).clone()
    };
    assert_eq!(fitted(&hdmi(225)), faster);
    assert_eq!(fitted(&hdmi(210)), slower);
    // With no limit stated, a single link has 165 MHz.
    assert_eq!(fitted(&monitor_of(&[WUXGA])), slower);
    let mut ranged = monitor_of(&[WUXGA]);
    ranged
        .range([50, 75], [30, 90], 210, &[1])
        .cta(0)
        .hdmi(&[0, 60]);
    assert_eq!(fitted(&ranged), slower);

    let mut none = monitor_of(&[Timing::QHD, P720]);
    none.cta(0).hdmi(&[0, 50]);
    let report = text(&stock("rk3399", &["-", "--video", "fit"]), none.bytes());
    assert_has(&report, "video=: fit finds no timing within");
    assert!(!report.contains("_2560_"), "{report}");
    assert_has(
        &complaint(
            &stock("rk3399", &["-", "--video", "fit", "--write-edid", "-"]),
            none.bytes(),
        ),
        "cannot be fitted",
    );
}

#[test]
fn no_fit_is_offered_that_the_hardware_rejects_for_another_reason() {
    let has_fit = |soc, video| {
        let report = json(&stock(soc, &["--video", video]), b"");
        report["rejected"][0]["fitted"].is_object()
    };
    assert!(has_fit("rk3568", "1920x1080i@59.94"));
    assert!(!has_fit("rk3399", "1920x1080i@59.94"));
    // At 74.25 MHz the line would have 8445 pixels.
    assert!(!has_fit(
        "rk3568",
        "modeline=36.5_4000_4040_4080_4152_140_142_144_146"
    ));
    assert!(!has_fit(
        "rk3568",
        "modeline=6.4_320_340_370_408_240_243_246_262"
    ));
}

#[test]
fn another_mode_of_the_same_size_stands_in_for_one_that_cannot_be_fitted() {
    let fast = Timing {
        khz: 600_000,
        ..Timing::QHD
    };
    let mut edid = monitor_of(&[fast, Timing::QHD, P720]);
    edid.cta(0).hdmi(&[0, 60]);
    assert_eq!(
        fields(&console("rk3399", &edid, "fit"), LINE),
        json!([297_000, 2560, 2608, 2640, 3345])
    );
    // RK3568 has that mode's own clock.
    assert_eq!(console("rk3568", &edid, "fit")["source"], "detailed timing");
}

#[test]
fn a_fitted_mode_is_written_into_an_edid_that_the_c_driver_takes() {
    let edid = monitor_of(&[Timing::PANEL, P720]);
    let on_c = |args: &[&str]| {
        let args = stock("rk3568", &[args, &["--write-edid", "-"]].concat());
        let file = output(&args, edid.bytes());
        json(&stock("rk3568", &["-", "--strict", "--firmware"]), &file)
    };
    let modeline = "modeline=50.25_1024_1068_1156_1344_600_603_609_625,fit";
    for args in [
        &["-", "--video", "HDMI-A-1:fit"][..],
        &["-", "--strict", "--video", "fit"],
        &["-", "--prefer-mode", "1024x600,fit"],
        &["--video", modeline],
    ] {
        let console = &on_c(args)["console"];
        assert_eq!(
            fields(console, LINE),
            json!([74_250, 1024, 1068, 1156, 1986])
        );
        assert_eq!(fields(console, "vtotal choice"), json!([625, "preferred"]));
    }
    assert_eq!(
        on_c(&["-", "--add-mode", "fit"])["modes"][1]["htotal"],
        1986
    );
    assert_has(
        &complaint(&["-", "--video", "fit", "--write-edid", "-"], edid.bytes()),
        "add --board",
    );
}

#[test]
fn standard_definition_is_the_timing_of_cta_861_under_either_width() {
    const I480: &str = "1440 1478 1602 1716 480 488 494 525 -hsync -vsync interlace\n";
    const I576: &str = "1440 1464 1590 1728 576 580 586 625 -hsync -vsync interlace\n";
    for (video, timing) in [
        ("1440x480i@60", I480),
        ("1440x480i@59.94", I480),
        ("480i60", I480),
        ("1440x576i@50", I576),
        ("1440x576i25", I576),
        ("576i50", I576),
        (
            "1440x240@60,standard",
            "1440 1478 1602 1716 240 244 247 262 -hsync -vsync\n",
        ),
    ] {
        let said = text(&["--video", video, "--board", "rk3568"], b"");
        assert_has(&said, &format!("\" 27.000 {timing}"));
        assert!(
            !said.contains("rejected") && !said.contains("warning"),
            "{said}"
        );
    }
    // RK3399 repeats no pixel, and cannot interlace either.
    let on_rk3399 = |video| text(&["--video", video, "--board", "rk3399"], b"");
    assert_has(
        &on_rk3399("720x240@60,standard"),
        "modeline=27_1440_1478_1602_1716_240_",
    );
    assert_has(&on_rk3399("576i50"), "use a progressive mode");
}

#[test]
fn a_requested_mode_beyond_an_unconfirmed_limit_is_kept_with_a_warning() {
    let video = "297 2160 2200 2220 2266 1200 1228 1230 1464 -hsync -vsync";
    let said = text(&["--video", video, "--board", "rk3399"], b"");
    assert_has(
        &said,
        "warning:   the mode is kept, but needs 264 lines of vertical blanking",
    );
    assert!(!said.contains("rejected"), "{said}");
}

fn probed<T>(board: &dyn Hardware, rom: &[u8], video: &str, work: impl Fn(&Report<'_>) -> T) -> T {
    let mut connector = Connector::new(board);
    connector.monitor = Monitor::Rom(rom.to_vec());
    match video {
        "strict" => connector.policy = Policy::Strict,
        "" => {}
        _ => {
            let request = cmdline::parse(video.as_bytes(), ConnectorKind::Plain, Policy::Lenient);
            connector.request = request.unwrap();
        }
    }
    // The second probe finds the fitted mode of the first in its list.
    connector.probe();
    connector.probe();
    connector.report(Source::Monitor, None, work)
}

fn size(mode: &Mode) -> (u16, u16) {
    (mode.h.display, mode.v.display)
}

/// Checks each fitted modeline of a report against the mode that it is for, and counts them.
fn check_remedies(name: &str, board: &dyn Hardware, report: &Report<'_>) -> usize {
    let limits = report.edid.as_ref().map(Limits::new).unwrap();
    let pairs = report
        .verdicts
        .iter()
        .filter_map(|it| Some((it.mode, it.fitted()?)));
    let check = |(old, new): &(Mode, Mode)| {
        assert_eq!(
            (size(new), new.v),
            (size(&old.on_the_wire()), old.v),
            "{name}"
        );
        let (old_rate, new_rate) = (Summary(old).centihertz(), Summary(new).centihertz());
        assert!(
            old_rate.abs_diff(new_rate) <= old_rate / 1000 + 1,
            "{name}: {new}"
        );
        assert!(
            new.h.is_sound() && board.ask_bridge(new).is_ok(),
            "{name}: {new}"
        );
        assert_eq!(limits.link_excess(new), None, "{name}: {new}");
        let excess = limits.range_excess(new, true);
        assert!(
            !matches!(excess, Some(drm_probe::edid::Excess::Clock(_))),
            "{name}: {new}"
        );
    };
    pairs.inspect(check).count()
}

/// Prints the manual's figures.
#[test]
#[ignore = "needs CORPUS"]
fn with_fit_90_percent_of_hdmi_monitors_get_their_own_size_on_an_unpatched_kernel() {
    let monitors = crate::monitors::monitors();
    for (soc, pll) in [
        (Soc::Rk3399, DisplayPll::Rk3399),
        (Soc::Rk3568, DisplayPll::Rk3568),
    ] {
        let board = &Rockchip {
            soc,
            pll,
            any_rate: false,
        }
        .without_ycbcr420();
        let (mut all, mut counts, mut remedies, mut written) = (0, [0; 3], 0, 0);
        for (name, rom) in &monitors {
            let first = |report: &Report<'_>| report.kept().next().copied();
            let Some((own, without, count)) = probed(board, rom, "", |report| {
                let (own, _) = report.offers.iter().find(|(mode, _)| mode.is_preferred())?;
                let is_hdmi = Sink::new(&report.edid?).is_hdmi;
                is_hdmi.then(|| (*own, first(report), check_remedies(name, board, report)))
            }) else {
                continue;
            };
            let (with, origin) = probed(board, rom, "fit", |report| {
                let mode = report.kept().next().unwrap();
                (*mode, report.origins(mode).0)
            });
            all += 1;
            remedies += count;
            let has_size = size(&with) == size(&own);
            counts[0] += u32::from(without.is_some_and(|it| size(&it) == size(&own)));
            counts[1] += u32::from(has_size);
            counts[2] +=
                u32::from(has_size && with.v == own.v && with.vrefresh() == own.vrefresh());

            if let (Origin::Fitted, Ok(mut edid)) = (origin, Editor::new(rom)) {
                edid.prefer_mode(&with).expect(name);
                let on_c = probed(board, edid.bytes(), "strict", first).unwrap();
                assert!(
                    on_c.same_geometry(&with) && on_c.clock == with.clock,
                    "{name}"
                );
                written += 1;
            }
        }
        let [plain, fitted, preferred] = counts.map(|it| 100.0 * f64::from(it) / f64::from(all));
        println!(
            "{soc:?} unpatched, {all} HDMI monitors: {plain:.1}% get their own size, {fitted:.1}% \
             with fit, {preferred:.1}% at the preferred vertical timing and rate; \
             {remedies} remedies checked, {written} fitted EDIDs written"
        );
        assert!(fitted >= 90.0, "{soc:?}: {fitted:.1}%");
    }
}

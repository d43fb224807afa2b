// SPDX-License-Identifier: GPL-2.0

//! Which mode a `video=` option picks or generates.

#[path = "common/generate.rs"]
mod generate;

use drm_probe::cmdline::{self, ConnectorKind, Fields, Request, Warning};
use drm_probe::mode::{Axis, KiloHertz, Mode, ModeFlags, ModeType};
use drm_probe::timing::tv::PAL_576I;
use drm_probe::Policy;
use generate::Generator;

fn request(option: &str) -> Request {
    cmdline::parse(option.as_bytes(), ConnectorKind::Plain, Policy::Lenient).unwrap()
}

fn generated(option: &str) -> String {
    request(option).mode().unwrap().to_string()
}

/// 1080i and 1080p, each at 60 and 59.94 Hz.
fn tv() -> [Mode; 4] {
    let sync = ModeFlags::PHSYNC | ModeFlags::PVSYNC;
    let h = Axis::new(1920, 2008, 2052, 2200);
    let fields = Axis::new(1080, 1084, 1094, 1125);
    let frames = Axis::new(1080, 1084, 1089, 1125);
    [
        Mode::new(KiloHertz(74_250), h, fields, sync | ModeFlags::INTERLACE),
        Mode::new(KiloHertz(74_176), h, fields, sync | ModeFlags::INTERLACE),
        Mode::new(KiloHertz(148_500), h, frames, sync),
        Mode::new(KiloHertz(148_352), h, frames, sync),
    ]
}

fn picked_khz(option: &str) -> Option<u32> {
    request(option).pick(tv()).map(|index| tv()[index].clock.0)
}

#[test]
fn a_whole_rate_picks_the_first_mode_that_rounds_to_it_even_if_interlaced() {
    assert_eq!(picked_khz("1920x1080"), Some(74_250));
    assert_eq!(picked_khz("1920x1080MR@60"), Some(74_250));
    assert_eq!(picked_khz("1920x1080@59"), None);
    assert_eq!(picked_khz("1920x1200@60"), None);
    assert_eq!(picked_khz("e"), None);
}

#[test]
fn a_fractional_rate_picks_within_a_hundredth_of_a_hertz() {
    assert_eq!(picked_khz("1920x1080@59.94"), Some(148_352));
    assert_eq!(picked_khz("1920x1080@59.94006Hz"), Some(148_352));
    assert_eq!(picked_khz("1920x1080@59.94i"), Some(74_176));
    assert_eq!(picked_khz("1920x1080@60.0"), Some(148_500));
    assert_eq!(picked_khz("1920x1080@60.01"), Some(148_500));
    assert_eq!(picked_khz("1920x1080@60.011"), None);
}

#[test]
fn a_rate_with_one_decimal_may_be_rounded_or_cut_short() {
    assert_eq!(picked_khz("1920x1080@59.9"), Some(148_352));
    assert_eq!(picked_khz("1920x1080@59.9i"), Some(74_176));
    assert_eq!(picked_khz("1920x1080@59.90"), None);
    assert_eq!(picked_khz("1920x1080@59.8"), None);
    assert_eq!(picked_khz("1920x1080@60.1"), None);
    assert!(!request("1920x1080@59.9").matches(&tv()[2]));
    assert!(!request("1920x1080@60.0").matches(&tv()[3]));

    let film = request("1920x1080@23.976,standard").mode().unwrap();
    assert!(request("1920x1080@23.9").matches(&film));
    assert!(request("1920x1080@24.0").matches(&film));
}

#[test]
fn every_spelling_of_1080i_gets_it_or_names_one_that_does() {
    // As in most EDIDs, the progressive modes come first.
    let at_50_hz = |mode: Mode| Mode {
        h: Axis::new(1920, 2448, 2492, 2640),
        ..mode
    };
    let [i60, i59, p60, p59] = tv();
    let modes = [p60, p59, at_50_hz(p60), i60, i59, at_50_hz(i60)];
    let picked = |option: &str| request(option).pick(modes).map(|index| modes[index]);

    for (wanted, spelling, direct, warned) in [
        (
            i60,
            "1920x1080i@60",
            "1080i 1080i60 1080I60 1080i@60 1080i30 1920x1080i60 1920x1080i@60Hz 1920x1080i-32@60e \
             1920x1080i@30 1920x1080@60.0i 1920x1080@60i,standard",
            "1920x1080i 1920x1080ie 1920x1080@60i 1920x1080@60Hzi 1920x1080M@60i 1920x1080Mi \
             1920x1080MR@30i 1920x1080@30i 1920x1080@30.0i 1920x540@60i 1920x540i@60",
        ),
        (
            i59,
            "1920x1080i@59.94",
            "1080i59.94 1080i29.97 1920x1080@59.94i",
            "1920x1080@29.97i 1920x1080@59i",
        ),
        (
            modes[5],
            "1920x1080i@50",
            "1080i50 1080i25 1080i/25",
            "1920x1080@50i 1920x1080@25i 1920x1080M@50ie",
        ),
    ] {
        for option in direct.split(' ').chain([spelling]) {
            assert_eq!(picked(option), Some(wanted), "{option}");
            assert_eq!(request(option).warnings().next(), None, "{option}");
        }
        for option in warned.split(' ') {
            let mut warnings = request(option).warnings();
            let warning = warnings.find(|it| matches!(it, Warning::MissesInterlaced(_)));
            let text = warning.expect(option).to_string();
            assert!(text.ends_with(&format!("write {spelling}")), "{option}: {text}");
        }
    }
    // What the C parser accepts keeps its meaning.
    assert_eq!(picked("1920x1080@60i"), Some(p60));
    assert_eq!(picked_khz("1080p60"), Some(148_500));
}

#[test]
fn a_size_and_rate_have_the_timing_of_cta_or_else_of_dmt() {
    for (option, timing) in [
        ("1920x1080@60", Some((148_500, Some(16)))),
        ("1920x1080", Some((148_500, Some(16)))),
        ("1920x1080@59.9", Some((148_352, Some(16)))),
        ("1920x1080@59", Some((148_352, Some(16)))),
        ("1920x1080@50i", Some((74_250, Some(20)))),
        ("1920x1080@30i", Some((74_250, Some(5)))),
        ("1280x720@60", Some((74_250, Some(4)))),
        ("3840x2160@30", Some((297_000, Some(95)))),
        ("640x480@60", Some((25_175, Some(1)))),
        ("720x480@60.0", Some((27_027, Some(2)))),
        ("720x576", Some((27_000, Some(17)))),
        ("640x480@72", Some((31_500, None))),
        ("1024x768@60", Some((65_000, None))),
        ("1366x768@60", Some((85_500, None))),
        ("1366x768R@60", Some((72_000, None))),
        ("1920x1200@60", Some((193_250, None))),
        ("1920x1200R@60", Some((154_000, None))),
        ("1920x1080M@60,standard", Some((148_500, Some(16)))),
        ("1920x1080M@60", None),
        ("1920x1080@60m", None),
        ("1920x1080@60,rb=2", None),
        ("1920x1080@75", None),
        ("1024x600@60", None),
        ("PAL", None),
    ] {
        let found = request(option).standard_timing();
        assert_eq!(
            found.map(|it| (it.mode.clock.0, it.vic)),
            timing,
            "{option}"
        );
    }
}

#[test]
fn standard_generates_that_timing_and_matches_no_other() {
    let standard = request("1920x1080@60e,standard");
    assert_eq!(
        standard.to_string(),
        "1920x1080 at 60 Hz, CTA VIC 16, forced on"
    );
    assert_eq!(
        standard.mode().unwrap().to_string(),
        "60 148500 1920 2008 2052 2200 1080 1084 1089 1125 0x60 0x5"
    );
    assert_eq!(standard.pick(tv()), Some(2));
    assert!(!standard.matches(&request("1920x1080@60").mode().unwrap()));
    assert_eq!(generated("1024x600M,standard"), generated("1024x600M"));
    assert_eq!(generated("1080i60"), generated("1920x1080@60i,standard"));
}

#[test]
fn a_generated_mode_knows_its_standard_twin() {
    let twin = |option| request(option).standard_twin().map(|it| it.to_string());
    let advice = "add ,standard to video= for CTA VIC 16: 1920x1080 at 60.00 Hz, 148.500 MHz";
    assert_eq!(twin("1920x1080@60e").unwrap(), advice);
    assert_eq!(twin("1920x1080M@60e").unwrap(), advice);
    for option in [
        "1920x1080@60,standard",
        "1080p60",
        "1920x1080,rb=2",
        "1024x600",
    ] {
        assert_eq!(twin(option), None, "{option}");
    }
}

#[test]
fn a_fractional_rate_picks_the_first_of_the_nearest_and_no_stereo_mode() {
    let exact = tv()[3];
    let near = Mode {
        clock: KiloHertz(148_360),
        ..exact
    };
    let stereo = Mode {
        flags: exact.flags | ModeFlags::TOP_AND_BOTTOM,
        ..exact
    };
    let modes = [near, stereo, exact, exact];
    assert_eq!(request("1920x1080@59.94").pick(modes), Some(2));
}

#[test]
fn a_modeline_or_rb_picks_only_the_same_timing() {
    let numbers = "1920_2008_2052_2200_1080_1084_1089_1125";
    let modeline = |clock, sync| picked_khz(&format!("modeline={clock}_{numbers}_{sync}"));
    assert_eq!(modeline("148.5", "+hsync_+vsync"), Some(148_500));
    assert_eq!(modeline("148.5", "-hsync_+vsync"), None);
    assert_eq!(modeline("148.501", "+hsync_+vsync"), None);

    assert_eq!(picked_khz("1920x1080@60,rb=2"), None);
    let tight = request("1920x1080@60,rb=2");
    assert!(tight.matches(&tight.mode().unwrap()));
}

#[test]
fn the_generated_mode_is_gtf_unless_cvt_is_asked_for() {
    assert_eq!(
        generated("1024x768R"),
        "60 64127 1024 1080 1184 1344 768 769 772 795 0x20 0x6"
    );
    assert_eq!(
        generated("1024x768M"),
        "60 63531 1024 1072 1176 1328 768 771 775 798 0x20 0x6"
    );
    assert_eq!(
        generated("1920x1080,rb=2"),
        "60 133320 1920 1928 1960 2000 1080 1097 1105 1111 0x20 0x9"
    );
    assert_eq!(request("0x768").mode(), None);
    assert_eq!(request("e").mode(), None);
}

#[test]
fn gtf_makes_an_exception_for_1366x768() {
    assert_eq!(
        generated("1366x768"),
        "60 85885 1366 1439 1583 1800 768 769 772 795 0x20 0x6"
    );
}

#[test]
fn a_generated_mode_has_drms_name() {
    for (option, name) in [
        ("1920x1080Mi", "1920x1080i"),
        ("1920x1080i", "1920x540i"),
        ("1366x1536i", "1366x768"),
        ("PAL", "720x576i"),
    ] {
        assert_eq!(request(option).mode_name().unwrap().to_string(), name);
    }
}

#[test]
fn a_named_mode_is_its_norms_usual_one() {
    let kind = ModeType::DRIVER | ModeType::USERDEF;
    assert_eq!(request("PAL").mode(), Some(Mode { kind, ..PAL_576I }));
    assert!(request("PAL").matches(&PAL_576I));
    assert!(!request("PAL-M").matches(&PAL_576I));
}

#[test]
fn a_modeline_can_drive_a_15_khz_crt() {
    assert_eq!(
        generated("modeline=13.5_720_739_801_858_480_488_494_525_-hsync_-vsync_interlace"),
        "60 13500 720 739 801 858 480 488 494 525 0x20 0x1a"
    );
    assert_eq!(
        generated("modeline=12.5875_320_328_376_400_240_245_246_262_doublescan"),
        "60 12588 320 328 376 400 240 245 246 262 0x20 0x20"
    );
}

#[test]
fn the_core_sees_the_size_rate_and_scan_of_what_it_cannot_store() {
    let seen = |option| {
        let fields = Fields::from(&request(option));
        assert!(fields.specified && fields.refresh_specified && fields.name == [0; 32]);
        (fields.xres, fields.yres, fields.refresh, fields.interlace)
    };
    assert_eq!(seen("1920x1080@59.94"), (1920, 1080, 60, false));
    assert_eq!(
        seen("modeline=13.5_720_732_795_864_576_580_586_625_interlace"),
        (720, 576, 50, true)
    );
}

#[test]
fn a_mode_generated_for_a_fractional_rate_is_sound_and_has_that_rate() {
    let mut generator = Generator::new(5);
    for _ in 0..20_000 {
        let (width, height) = (
            320 + 8 * generator.below(440),
            240 + 2 * generator.below(960),
        );
        let (hz, thousandths) = (23 + generator.below(100), generator.below(1000));
        let (formula, rest) = [
            ("", ""),
            ("M", ""),
            ("MR", ""),
            ("", "i"),
            ("", ",rb=2"),
            ("", ",rb=3"),
        ][generator.below(6) as usize];
        let option = format!("{width}x{height}{formula}@{hz}.{thousandths:03}{rest}");

        let request = request(&option);
        let mode = request.mode().expect(&option);
        assert!(mode.h.is_sound() && mode.v.is_sound(), "{option}: {mode}");
        let fields = if mode.is_interlaced() { 2.0 } else { 1.0 };
        let frame = f64::from(mode.h.total) * f64::from(mode.v.total);
        let rate = f64::from(mode.clock.0) * 1000.0 * fields / frame;
        let wanted = f64::from(hz) + f64::from(thousandths) / 1000.0;
        assert!((rate - wanted).abs() < 0.01, "{option}: {mode}");
        assert!(request.matches(&mode), "{option}: {mode}");
    }
}

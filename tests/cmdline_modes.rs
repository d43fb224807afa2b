// SPDX-License-Identifier: GPL-2.0

//! Which mode a `video=` option picks or generates.

#[path = "common/generate.rs"]
mod generate;

use drm_probe::cmdline::{self, ConnectorKind, Fields, Request};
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

// SPDX-License-Identifier: GPL-2.0

//! CVT, GTF and analog TV. Expected timings are those of Linux 7.3 unless a test says otherwise.

#[path = "common/generate.rs"]
mod generate;

use drm_probe::mode::{Mode, ModeFlags};
use drm_probe::timing::cvt::{Blanking, Cvt};
use drm_probe::timing::gtf::{Curve, Gtf};
use drm_probe::timing::tv::{self, Norm, Part, BT601_HZ, NTSC_480I, PAL_576I};
use generate::Generator;

/// Rate, clock, both axes, type and flags.
fn numbers(mode: Option<Mode>) -> String {
    mode.expect("the formula has a result").to_string()
}

#[test]
fn cvt_gives_drms_timings() {
    let xga = Cvt::new(1024, 768, 60);
    for (cvt, expected) in [
        (xga, "60 63531 1024 1072 1176 1328 768 771 775 798 0x0 0x6"),
        (
            xga.margins(true),
            "60 68048 1056 1112 1216 1376 794 797 801 825 0x0 0x6",
        ),
        (
            Cvt::new(1920, 1080, 60).blanking(Blanking::Reduced),
            "60 138611 1920 1968 2000 2080 1080 1083 1088 1111 0x0 0x9",
        ),
        (
            Cvt::new(1920, 1080, 30).interlaced(true),
            "60 82015 1920 1984 2176 2432 1080 1083 1088 1124 0x0 0x16",
        ),
    ] {
        assert_eq!(numbers(cvt.mode()), expected);
    }
}

#[test]
fn cvt_takes_a_rate_of_zero_for_60() {
    assert_eq!(Cvt::new(800, 600, 0).mode(), Cvt::new(800, 600, 60).mode());
}

#[test]
fn cvt_cuts_a_width_to_16_bits() {
    assert_eq!(
        numbers(Cvt::new(65536 + 1024, 768, 60).mode()),
        "60 63531 1024 1072 1176 1328 768 771 781 798 0x0 0x6"
    );
}

/// The values are edid-decode's. For version 3 its releases before October 2022 round the clock
/// further up, to 250 kHz.
#[test]
fn reduced_blanking_2_and_3_give_vesas_timings() {
    let mode = |width, height, hz, blanking| Cvt::new(width, height, hz).blanking(blanking).mode();
    assert_eq!(
        numbers(mode(1920, 1080, 60, Blanking::ReducedV2)),
        "60 133320 1920 1928 1960 2000 1080 1097 1105 1111 0x0 0x9"
    );
    assert_eq!(
        numbers(mode(1366, 768, 24, Blanking::ReducedV2)),
        "24 27173 1366 1374 1406 1446 768 769 777 783 0x0 0x9"
    );
    assert_eq!(
        numbers(mode(1366, 768, 144, Blanking::ReducedV3)),
        "144 170658 1360 1368 1400 1440 768 809 817 823 0x0 0x9"
    );
}

#[test]
fn cvt_names_give_megapixels_aspect_and_blanking() {
    for (width, height, blanking, name) in [
        (800, 600, Blanking::Reduced, ".48M3-R"),
        (1024, 768, Blanking::Normal, ".79M3"),
        (1280, 768, Blanking::Normal, ".98M9"),
        (1280, 1024, Blanking::Normal, "1.31M4"),
        (1920, 1080, Blanking::Normal, "2.07M9"),
        (1920, 1200, Blanking::Reduced, "2.30MA-R"),
        (1024, 600, Blanking::Normal, ".61M"),
    ] {
        let cvt = Cvt::new(width, height, 60).blanking(blanking);
        assert_eq!(cvt.name().to_string(), name);
    }
}

#[test]
fn the_standard_rates_depend_on_the_blanking() {
    let cvt = Cvt::new(800, 600, 75);
    assert!(cvt.has_standard_rate());
    assert!(!cvt.blanking(Blanking::Reduced).has_standard_rate());
    assert!(cvt.blanking(Blanking::ReducedV2).has_standard_rate());
    assert!(!Cvt::new(800, 600, 72).has_standard_rate());
}

#[test]
fn gtf_gives_drms_timings() {
    let xga = Gtf::new(1024, 768, 60);
    assert_eq!(
        numbers(xga.mode()),
        "60 64127 1024 1080 1184 1344 768 769 772 795 0x0 0x6"
    );
    assert_eq!(
        numbers(xga.margins(true).mode()),
        "60 69033 1024 1080 1192 1396 768 769 772 824 0x0 0x6"
    );
}

#[test]
fn a_secondary_curve_changes_the_blanking_and_the_polarities() {
    let gtf = Gtf::new(1024, 768, 60);
    let usual = gtf.mode().unwrap();
    let mode = gtf
        .curve(Curve {
            c2: 40,
            ..Curve::DEFAULT
        })
        .mode()
        .unwrap();
    assert!(mode.h.total < usual.h.total);
    assert_eq!(mode.v, usual.v);
    assert_eq!(mode.flags, ModeFlags::PHSYNC | ModeFlags::NVSYNC);
}

#[test]
fn an_interlaced_gtf_mode_is_so_only_in_name() {
    let gtf = Gtf::new(1920, 1080, 60).interlaced(true);
    assert!(!gtf.mode().unwrap().is_interlaced());
    assert_eq!(gtf.name().to_string(), "1920x540i");
}

#[test]
fn a_division_by_zero_gives_no_usable_mode() {
    assert_eq!(Gtf::new(1024, 768, 0).mode().unwrap().clock.0, 0);
    assert_eq!(Cvt::new(1920, 1080, 1818).mode().unwrap().clock.0, 0);
    for clock_hz in [0, 1_000_000_001] {
        assert_eq!(
            Norm::Pal.mode(clock_hz, 720, 576, true),
            Err(tv::Error::Clock)
        );
    }
}

#[test]
fn the_usual_tv_modes_follow_from_the_formula() {
    assert_eq!(Norm::Ntsc.mode(BT601_HZ, 720, 480, true), Ok(NTSC_480I));
    assert_eq!(Norm::PalM.mode(BT601_HZ, 720, 480, true), Ok(NTSC_480I));
    assert_eq!(Norm::Pal.mode(BT601_HZ, 720, 576, true), Ok(PAL_576I));
    assert_eq!(
        Norm::Monochrome.mode(BT601_HZ, 720, 576, true),
        Ok(PAL_576I)
    );
}

#[test]
fn a_picture_that_does_not_fit_a_tv_line_is_refused_with_its_numbers() {
    let error = Norm::Pal.mode(BT601_HZ, 640, 576, true).unwrap_err();
    assert!(matches!(
        error,
        tv::Error::Duration {
            part: Part::Active,
            ..
        }
    ));
    assert_eq!(
        error.to_string(),
        "the picture of a line would last 47360 ns, not 51850 to 52350"
    );
}

#[test]
fn norms_are_found_by_number_and_by_exact_name() {
    for norm in Norm::ALL {
        assert_eq!(Norm::from_number(norm as u32), Some(norm));
        assert_eq!(Norm::from_name(norm.name().as_bytes()), Some(norm));
    }
    assert_eq!(Norm::from_number(8), None);
    assert_eq!(Norm::from_name(b"NTS"), None);
}

fn is_plausible(width: u32, height: u32, hz: u32) -> bool {
    (640..=4096).contains(&width) && (480..=2160).contains(&height) && (50..=120).contains(&hz)
}

#[track_caller]
fn assert_sound_at(mode: Option<Mode>, hz: u32) {
    let mode = mode.expect("the formula has a result");
    assert!(mode.h.is_sound() && mode.v.is_sound(), "{mode}");
    // DRM takes the clock from its estimate of the line period, before it pads the blanking.
    assert!(mode.vrefresh().abs_diff(hz) <= 1, "{mode}");
}

#[test]
fn cvt_takes_any_input_and_meets_a_plausible_rate() {
    let mut generator = Generator::new(1);
    for _ in 0..100_000 {
        let input = generator.cvt();
        for blanking in [
            Blanking::Normal,
            Blanking::Reduced,
            Blanking::ReducedV2,
            Blanking::ReducedV3,
        ] {
            let cvt = Cvt::new(input.width, input.height, input.hz).blanking(blanking);
            let mode = cvt
                .interlaced(input.interlaced)
                .margins(input.margins)
                .mode();
            assert!(mode.is_none_or(|mode| mode.is_interlaced() == input.interlaced));
            if is_plausible(input.width, input.height, input.hz) {
                assert_sound_at(cvt.mode(), input.hz);
            }
        }
    }
}

#[test]
fn gtf_takes_any_input_and_meets_a_plausible_rate() {
    let mut generator = Generator::new(2);
    for _ in 0..100_000 {
        let input = generator.gtf();
        let gtf = Gtf::new(input.width, input.height, input.hz);
        let curve = Curve {
            m: input.m,
            c2: input.c2,
            k: input.k,
            j2: input.j2,
        };
        let mode = gtf
            .curve(curve)
            .interlaced(input.interlaced)
            .margins(input.margins)
            .mode();
        assert!(mode.is_none_or(|mode| mode.h.display % 8 == 0));
        if is_plausible(input.width, input.height, input.hz) {
            assert_sound_at(gtf.mode(), input.hz);
        }
    }
}

#[test]
fn every_tv_mode_has_its_norms_lines() {
    let mut generator = Generator::new(3);
    let mut modes = 0;
    for _ in 0..100_000 {
        let input = generator.tv();
        let norm = Norm::from_number(input.norm).unwrap();
        if let Ok(mode) = norm.mode(input.clock_hz, input.width, input.height, input.interlaced) {
            assert_eq!(mode.v.total, norm.usual_mode().v.total, "{input:?}");
            modes += 1;
        }
    }
    assert!(modes > 5000);
}

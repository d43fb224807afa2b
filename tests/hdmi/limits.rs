// SPDX-License-Identifier: GPL-2.0

//! Audio clock regeneration, and the modes that a Rockchip SoC takes.

use drm_probe::hdmi::audio::Regeneration;
use drm_probe::mode::{KiloHertz, Mode};
use drm_probe::probe::ModeStatus;
use drm_probe::rockchip::{clock_fits, mode_valid, Soc};
use drm_probe::timing::vic::Vic;

fn mode(vic: u8) -> &'static Mode {
    Vic::from_code(vic).unwrap().mode()
}

#[test]
fn n_and_cts_are_those_of_the_standard() {
    for (hertz, tmds, n, cts) in [
        (32_000, 74_250, 4096, 74_250),
        (44_100, 148_500, 6272, 165_000),
        (176_400, 297_000, 18_816, 247_500),
        (48_000, 148_352, 5824, 140_625),
        (192_000, 27_000, 24_576, 27_000),
    ] {
        assert_eq!(
            Regeneration::new(hertz, KiloHertz(tmds)),
            Regeneration { n, cts }
        );
    }
}

#[test]
fn every_sample_rate_is_regenerated_at_every_tmds_rate() {
    let special = [25_175, 74_176, 148_352, 297_000];
    for tmds in (25_000..=594_000).step_by(125).chain(special) {
        for hertz in [
            32_000, 44_100, 48_000, 64_000, 88_200, 96_000, 100_000, 176_400, 192_000,
        ] {
            let Regeneration { n, cts } = Regeneration::new(hertz, KiloHertz(tmds));
            // HDMI 1.4, section 7.2.1.
            assert!(
                (128 * hertz / 1500..=128 * hertz / 300).contains(&n),
                "{hertz} at {tmds}"
            );
            assert!(cts < 1 << 20);
            let regenerated = f64::from(tmds) * 1000.0 * f64::from(n) / f64::from(cts) / 128.0;
            assert!(
                (regenerated / f64::from(hertz) - 1.0).abs() < 1e-4,
                "{hertz} at {tmds}"
            );
        }
    }
}

#[test]
fn no_sample_rate_stops_the_regeneration() {
    assert_eq!(
        Regeneration::new(0, KiloHertz(74_250)),
        Regeneration { n: 0, cts: 0 }
    );
}

#[test]
fn a_clock_may_be_off_by_a_thousandth() {
    let fits = |hertz| clock_fits(KiloHertz(100_000), hertz);
    assert!(fits(99_900_000) && fits(100_100_000));
    assert!(!fits(99_899_999) && !fits(100_100_001) && !fits(0));
}

#[test]
fn a_mode_needs_every_clock_and_no_repetition() {
    let (full_hd, repeated, too_fast) = (mode(16), mode(6), mode(118));
    assert_eq!(mode_valid(full_hd, []), ModeStatus::OK);
    assert_eq!(mode_valid(full_hd, [148_499_999]), ModeStatus::OK);
    assert_eq!(
        mode_valid(full_hd, [148_500_000, 108_000_000]),
        ModeStatus::NOCLOCK
    );
    assert_eq!(mode_valid(repeated, []), ModeStatus::BAD);
    assert_eq!(mode_valid(too_fast, []), ModeStatus::CLOCK_HIGH);
}

#[test]
fn only_the_first_crtc_does_4k() {
    for soc in [Soc::Rk3399, Soc::Rk3568] {
        assert_eq!(soc.crtc_mode_valid(0, mode(97)), ModeStatus::OK);
        assert_eq!(soc.crtc_mode_valid(1, mode(97)), ModeStatus::BAD_HVALUE);
        assert_eq!(soc.crtc_mode_valid(1, mode(16)), ModeStatus::OK);
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Modes that the C driver takes, but that would give no picture.

use drm_probe::hdmi::Sink;
use drm_probe::mode::{Axis, Mode};
use drm_probe::probe::ModeStatus;
use drm_probe::report::{Detail, Span};
use drm_probe::rockchip::Soc;
use drm_probe::timing::vic::Vic;
use drm_probe::Policy;

fn mode(vic: u8) -> Mode {
    *Vic::from_code(vic).unwrap().mode()
}

fn in_transmitter(mode: &Mode, sink: Option<&Sink>) -> Option<Detail> {
    let source = Soc::Rk3568.source(0, Policy::Lenient);
    source.obstacle(mode, sink)?.detail
}

#[test]
fn the_lines_of_an_interlaced_mode_count_for_each_field() {
    let mut interlaced = mode(5);
    interlaced.v.total = interlaced.v.display + 511;
    assert_eq!(in_transmitter(&interlaced, None), None);
    interlaced.v.total += 1;
    assert_eq!(
        in_transmitter(&interlaced, None),
        Some(Detail::Length(Span::VerticalBlanking, 256, 255))
    );
}

#[test]
fn above_340_mhz_a_monitor_must_announce_scrambling() {
    let dvi = Sink::default();
    assert_eq!(in_transmitter(&mode(95), Some(&dvi)), None);
    assert_eq!(
        in_transmitter(&mode(97), Some(&dvi)),
        Some(Detail::Scrambling)
    );
    assert_eq!(in_transmitter(&mode(97), None), None);
}

#[test]
fn only_rk3568_interlaces() {
    let status = |soc: Soc| soc.obstacle(0, &mode(5)).map(|it| it.status);
    assert_eq!(status(Soc::Rk3399), Some(ModeStatus::NO_INTERLACE));
    assert_eq!(status(Soc::Rk3568), None);
}

#[test]
fn rk3568_pads_a_width_and_keeps_the_blanking() {
    let mut narrow = mode(4);
    narrow.h.display = 1277;
    assert_eq!(Soc::Rk3399.padding(&narrow), 0);
    assert_eq!(Soc::Rk3568.padding(&narrow), 3);
    assert_eq!(Soc::Rk3568.padding(&mode(4)), 0);

    assert_eq!(narrow.h.padded(3), Axis::new(1280, 1393, 1433, 1653));

    narrow.h.total = 8189;
    assert_eq!(
        Soc::Rk3568.obstacle(0, &narrow).unwrap().detail,
        Some(Detail::Length(Span::HorizontalTotal, 8189, 8188))
    );
}

#[test]
fn a_limit_that_is_known_to_hold_comes_before_one_of_the_manual() {
    let source = Soc::Rk3568.source(0, Policy::Lenient);
    let mut tall = mode(97);
    tall.v.total = tall.v.display + 264;
    assert!(!source.obstacle(&tall, None).unwrap().is_confirmed);
    let for_dvi = source.obstacle(&tall, Some(&Sink::default())).unwrap();
    assert_eq!(
        (for_dvi.is_confirmed, for_dvi.detail),
        (true, Some(Detail::Scrambling))
    );
}

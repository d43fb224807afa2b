// SPDX-License-Identifier: GPL-2.0

//! The DMT and VIC tables, and their indexes.

use crate::harness::labels;
use drm_probe::mode::{Aspect, KiloHertz, Mode, ModeFlags};
use drm_probe::timing::dmt;
use drm_probe::timing::vic::{Vic, VicSet};

fn format(code: u8) -> Mode {
    *Vic::from_code(code).unwrap().mode()
}

fn code(mode: &Mode) -> Option<u8> {
    Vic::matching(mode).map(Vic::code)
}

#[test]
fn dmt_search_tells_reduced_blanking_from_normal() {
    let clock = |reduced| dmt::find(1920, 1200, 60, reduced).map(|mode| mode.clock.0);
    assert_eq!([clock(true), clock(false)], [Some(154_000), Some(193_250)]);
    assert_eq!(dmt::find(1920, 1200, 61, false), None);
    assert_eq!(dmt::find(u16::MAX, u16::MAX, u32::MAX, false), None);
}

#[test]
fn every_dmt_mode_is_sound_and_can_be_searched_for() {
    assert_eq!(dmt::modes().count(), 88);
    for mode in dmt::modes() {
        let find = |reduced| dmt::find(mode.h.display, mode.v.display, mode.vrefresh(), reduced);
        assert!(mode.h.is_sound() && mode.v.is_sound(), "{mode}");
        assert!(find(true).or(find(false)).is_some(), "{mode}");
    }
}

#[test]
fn fallback_modes_stop_at_the_size_and_at_60_hz() {
    assert_eq!(
        labels(dmt::fallback_modes(1024, 768)),
        "640x480@60 800x600@56 800x600@60 848x480@60 1024x768@60"
    );
    assert!(dmt::fallback_modes(0, 768).any(|mode| mode.h.display == 4096));
}

#[test]
fn every_vic_matches_itself_at_both_clocks() {
    let vics: Vec<_> = (0..=255).filter_map(Vic::from_code).collect();
    let codes = vics.iter().map(|vic| vic.code());
    assert!(codes.eq((1..=127).chain(193..=219)));
    for vic in vics {
        for clock in [vic.mode().clock, vic.alternate_clock()] {
            let mode = Mode {
                clock,
                ..*vic.mode()
            };
            assert_eq!(code(&mode), Some(vic.code()));
        }
    }
}

#[test]
fn a_mode_without_aspect_matches_the_lowest_code() {
    let mut mode = format(3);
    mode.aspect = Aspect::None;
    assert_eq!(code(&mode), Some(2));
}

#[test]
fn matching_ignores_stereo_but_not_sync_or_clock() {
    let changed = |change: fn(&mut Mode)| {
        let mut mode = format(16);
        change(&mut mode);
        code(&mode)
    };
    assert_eq!(changed(|m| m.flags |= ModeFlags::FRAME_PACKING), Some(16));
    assert_eq!(changed(|m| m.flags = ModeFlags::NHSYNC), None);
    assert_eq!(changed(|m| m.clock = KiloHertz(148_400)), None);
    assert_eq!(changed(|m| m.clock = KiloHertz(0)), None);
}

#[test]
fn the_240_line_formats_may_be_a_line_longer() {
    let mut mode = format(8);
    for expected in [Some(8), None] {
        mode.v.sync_start += 1;
        mode.v.sync_end += 1;
        mode.v.total += 1;
        assert_eq!(code(&mode), expected);
    }
}

#[test]
fn only_the_four_4k_formats_have_hdmi_codes() {
    let codes = [95, 94, 93, 98, 97].map(|code| Vic::hdmi_code_matching(&format(code)));
    assert_eq!(codes, [Some(1), Some(2), Some(3), Some(4), None]);
}

#[test]
fn a_set_of_vics_knows_its_modes() {
    let mut set = VicSet::default();
    set.insert(97);
    assert_eq!(set.0, [0, 1 << 33, 0, 0]);
    assert!(set.contains_mode(&format(97)) && !set.contains_mode(&format(96)));
}

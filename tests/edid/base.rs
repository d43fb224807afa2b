// SPDX-License-Identifier: GPL-2.0

//! The base block and its descriptors.

use crate::edid::{standard_code, Builder, Ratio, Timing};
use crate::harness::{labels, strict, view, List};
use drm_probe::edid::{mode_name, ColorFormats, Flaw, PanelId, Quirks};
use drm_probe::mode::{Axis, ModeFlags, ModeList, Origin};
use drm_probe::timing::dmt;

const GTF: &[u8] = &[0];
const NO_FORMULA: &[u8] = &[1];
const CVT_REDUCED: &[u8] = &[4, 0x11, 0, 0, 0, 0x10];

#[test]
fn identity_and_name_are_read() {
    let mut edid = Builder::new();
    edid.model(b"ABC", 0x1234).set(12, &[7, 0, 0, 0, 9, 30]);
    let edid = view(edid.name("Desk 24"));
    let id = edid.product_id();
    assert_eq!(id.panel.to_string(), "ABC 0x1234");
    assert_eq!((id.serial, id.week, id.year), (7, 9, 2020));
    assert_eq!(edid.monitor_name(), b"Desk 24");
    assert!(edid.is_model(PanelId::new(*b"ABC", 0x1234), Some(b"Desk 24")));
    assert!(!edid.is_model(id.panel, Some(b"Desk")));
}

#[test]
fn depth_and_encodings_depend_on_the_revision() {
    let info = |revision, input| {
        let info = strict(Builder::new().revision(revision).input(input).features(8)).info;
        (info.bpc, info.color_formats)
    };
    let rgb = ColorFormats::RGB444;
    assert_eq!(info(4, 0xb0), (10, rgb | ColorFormats::YCBCR444));
    assert_eq!(info(3, 0xb0), (0, rgb));
    assert_eq!(info(3, 0x81), (8, rgb));
    assert_eq!(info(4, 0x30), (0, ColorFormats::NONE));
}

#[test]
fn a_detailed_timing_keeps_all_its_numbers() {
    let parsed = strict(Builder::new().timing(Timing {
        flags: Timing::NEGATIVE_SYNC,
        size_mm: [597, 336],
        ..Timing::QHD
    }));
    let mode = parsed.modes[0].0;
    assert_eq!(
        mode.to_string(),
        "60 241500 2560 2608 2640 2720 1440 1443 1448 1481 0x48 0xa"
    );
    assert_eq!((mode.width_mm, mode.height_mm), (597, 336));
}

#[test]
fn the_first_usable_timing_is_preferred() {
    let stereo = Timing {
        flags: Timing::STEREO,
        ..Timing::FULL_HD
    };
    let mut edid = Builder::new();
    edid.timing(stereo)
        .timing(Timing::QHD)
        .timing(Timing::PANEL);
    assert_eq!(strict(&edid).preferred(), "2560x1440@60");
    assert_eq!(
        strict(&edid).flaws[0].to_string(),
        "block 0: the 1920x1080 timing is tiny, stereo or without sync; ignored"
    );
    assert_eq!(strict(edid.revision(3)).preferred(), "");
    assert_eq!(strict(edid.features(2)).preferred(), "2560x1440@60");
}

#[test]
fn a_timing_of_zero_size_gives_no_mode() {
    let parsed = strict(Builder::new().timing(Timing::new(10, [0; 4], [0; 4])));
    assert_eq!(parsed.modes, []);
}

#[test]
fn a_sync_pulse_is_cut_at_the_total() {
    let mut timing = Timing::PANEL;
    timing.h[2] = 1400;
    let parsed = strict(Builder::new().timing(timing));
    assert_eq!(parsed.modes[0].0.h, Axis::new(1024, 1068, 1344, 1344));
    assert!(matches!(parsed.flaws[..], [Flaw::SyncOverrun { .. }]));
}

#[test]
fn an_interlaced_tv_timing_counts_a_frame() {
    let mut field = Timing::new(74_250, Timing::FULL_HD.h, [540, 542, 547, 562]);
    field.flags |= Timing::INTERLACED;
    let mode = strict(Builder::new().timing(field)).modes[0].0;
    assert_eq!(mode.v, Axis::new(1080, 1084, 1094, 1125));
    assert!(mode.is_interlaced());
}

#[test]
fn a_tv_timing_gets_its_exact_clock() {
    for (khz, expected) in [(148_350, 148_352), (148_340, 148_340)] {
        let parsed = strict(Builder::new().timing(Timing {
            khz,
            ..Timing::FULL_HD
        }));
        assert_eq!(parsed.modes[0].0.clock.0, expected);
    }
}

#[test]
fn a_vtb_extension_gives_no_more_timings_than_fit() {
    let mut edid = Builder::new();
    edid.extension(&[0x10, 1, 200, 0, 0]);
    for _ in 0..6 {
        edid.timing(Timing::PANEL);
    }
    assert_eq!(strict(edid.append(&[0xff; 13])).modes.len(), 6);
}

#[test]
fn established_timings_come_in_bit_order() {
    let mut edid = Builder::new();
    edid.established([0x81, 0x10, 0xff])
        .descriptor(0xf7, &[10, 0x80, 0, 0, 0, 0, 0x1f]);
    assert_eq!(
        strict(&edid).labels(Origin::Established),
        "800x600@60 720x400@70 1024x768i@87 1152x864@75 640x350@85 1920x1440@75"
    );
}

#[test]
fn a_standard_timing_is_left_out_if_its_size_and_rate_are_listed() {
    let mut edid = Builder::new();
    edid.timing(Timing::FULL_HD)
        .standard(1920, Ratio::R16x9, 60)
        .standard(1280, Ratio::R5x4, 75)
        .standard(1280, Ratio::R5x4, 75)
        .descriptor(0xfa, &standard_code(1024, Ratio::R4x3, 60));
    assert_eq!(
        strict(&edid).labels(Origin::Standard),
        "1280x1024@75 1024x768@60"
    );
}

#[test]
fn a_drivers_modes_count_as_listed() {
    let mut list = List::default();
    let xga = dmt::find(1024, 768, 60, false).unwrap();
    list.push(xga, Origin::Driver).unwrap();
    let mut edid = Builder::new();
    edid.standard(1024, Ratio::R4x3, 60);
    assert_eq!(view(&edid).add_modes(&mut list, &mut |_| ()), 0);
}

#[test]
fn repeats_are_found_among_thousands_of_standard_timings() {
    let mut edid = Builder::<256>::with_capacity();
    let mut widths = (80..280).cycle().map(|cells| cells * 8);
    for _ in 0..255 {
        edid.cta(0);
        for _ in 0..6 {
            let codes = [(); 6].map(|()| standard_code(widths.next().unwrap(), Ratio::R4x3, 60));
            edid.descriptor(0xfa, codes.as_flattened());
        }
    }
    assert_eq!(strict(&edid).from(Origin::Standard).len(), 200);
}

#[test]
fn a_digital_edid_1_3_takes_reduced_blanking() {
    for (input, khz) in [(0x80, 154_000), (0, 193_250)] {
        let mut edid = Builder::new();
        edid.revision(3).input(input);
        let parsed = strict(edid.standard(1920, Ratio::R16x10, 60));
        assert_eq!(parsed.modes[0].0.clock.0, khz);
    }
}

#[test]
fn the_revision_chooses_the_formula_for_a_standard_timing() {
    let sync_lines = |revision| {
        let mut edid = Builder::new();
        edid.revision(revision).standard(1600, Ratio::R4x3, 72);
        let mode = strict(&edid).modes.pop();
        mode.map(|(mode, _)| mode.v.sync_end - mode.v.sync_start)
    };
    // GTF's vertical sync is 3 lines, and CVT's for 4:3 is 4.
    assert_eq!([1, 3, 4].map(sync_lines), [None, Some(3), Some(4)]);
}

#[test]
fn the_secondary_gtf_curve_applies_above_its_break() {
    let mut edid = Builder::new();
    edid.revision(3)
        .range([50, 100], [30, 120], 300, &[2, 0, 30, 60, 200, 0, 128, 40])
        .standard(800, Ratio::R4x3, 70)
        .standard(1600, Ratio::R4x3, 72);
    let modes = strict(&edid).from(Origin::Standard);
    assert!(modes[0].flags.contains(ModeFlags::NHSYNC));
    assert!(modes[1].flags.contains(ModeFlags::PHSYNC));
}

#[test]
fn the_standard_timing_1360x765_means_1366x768() {
    let (mode, origin) = strict(Builder::new().standard(1360, Ratio::R16x9, 60)).modes[0];
    assert_eq!(labels([&mode]), "1366x768@60");
    assert_eq!(mode_name(&mode, origin).to_string(), "1360x768");
}

#[test]
fn a_cvt_code_gives_a_mode_for_each_rate() {
    // 720 lines, 16:9, at 85 and 60 Hz.
    let parsed = strict(Builder::new().descriptor(0xf8, &[0x67, 0x14, 0x0a]));
    assert_eq!(parsed.labels(Origin::CvtCode), "1280x720@85 1280x720@60");
}

#[test]
fn inferred_modes_fit_the_limits_and_a_listed_mode() {
    let mut edid = Builder::new();
    edid.timing(Timing::PANEL)
        .established([0x01, 0, 0])
        .range([59, 73], [30, 48], 100, GTF);
    assert_eq!(strict(&edid).labels(Origin::Inferred), "");
    assert_eq!(
        strict(edid.continuous()).labels(Origin::Inferred),
        "640x480@60 640x480@73 800x600@72 848x480@60 1024x576@60"
    );
}

#[test]
fn a_second_range_descriptor_adds_no_mode_twice() {
    let mut edid = Builder::new();
    edid.continuous().timing(Timing::QHD);
    let once = strict(edid.range([50, 90], [30, 100], 300, CVT_REDUCED));
    let twice = strict(edid.range([50, 90], [30, 100], 300, CVT_REDUCED));
    assert!(once.labels(Origin::Inferred).ends_with("1680x945@60"));
    assert_eq!(once.modes, twice.modes);
}

#[test]
fn bare_range_limits_give_the_variable_refresh_range() {
    let mut edid = Builder::new();
    edid.continuous()
        .range([48, 105], [30, 255], 600, NO_FORMULA);
    let range = strict(edid.set(54 + 4, &[2])).info.refresh_range;
    assert_eq!((range.min_hertz, range.max_hertz), (48, 360));
}

#[test]
fn a_quirk_can_move_the_preference_to_the_largest_mode() {
    let mut edid = Builder::new();
    edid.timing(Timing::PANEL)
        .standard(1280, Ratio::R5x4, 75)
        .standard(1280, Ratio::R5x4, 60);
    assert_eq!(strict(&edid).preferred(), "1024x600@60");
    assert_eq!(strict(edid.model(b"SAM", 596)).preferred(), "1280x1024@60");
    assert_eq!(
        strict(edid.model(b"MED", 0x7b8)).preferred(),
        "1280x1024@75"
    );
}

#[test]
fn quirks_correct_the_display_info() {
    let info = |maker, product| strict(Builder::new().model(maker, product)).info;
    assert_eq!(info(b"AEO", 0).bpc, 6);
    assert_eq!(info(b"GSM", 0x5bbf).max_dsc_bpp, 15);
    assert!(info(b"VLV", 0x91a8).non_desktop);
    assert_eq!(info(b"VLV", 0x91a9).quirks, Quirks::NONE);
}

#[test]
fn quirks_correct_detailed_timings() {
    let mode = |maker, product| {
        let mut edid = Builder::new();
        edid.model(maker, product).size_cm(33, 21).timing(Timing {
            flags: Timing::NEGATIVE_SYNC,
            size_mm: [30, 20],
            ..Timing::PANEL
        });
        strict(&edid).modes[0].0
    };
    assert_eq!(mode(b"FCM", 13600).width_mm, 300);
    assert_eq!(mode(b"LPL", 0).width_mm, 330);
    assert_eq!(mode(b"VSC", 5020).h.total, 1024 + 160);
    assert!(mode(b"SAM", 541).flags.contains(ModeFlags::PVSYNC));
}

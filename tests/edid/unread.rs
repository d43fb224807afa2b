// SPDX-License-Identifier: GPL-2.0

//! What the C code misreads, or does not read. The right values are those of `edid-decode`.

use crate::edid::{Builder, Ratio, Timing};
use crate::harness::{labels, lenient, strict, view};
use drm_probe::edid::Flaw;
use drm_probe::mode::{Mode, Origin};

fn numbers(modes: &[Mode]) -> Vec<String> {
    modes.iter().map(Mode::to_string).collect()
}

fn clocks(modes: &[Mode]) -> Vec<u32> {
    modes.iter().map(|mode| mode.clock.0).collect()
}

const WIDE: Timing = Timing::new(693_264, [5120, 5128, 5160, 5200], [2160, 2208, 2216, 2222]);

/// A type VII timing, 5120x1440 at 50 Hz by type X, DMT 0x48, and 3840x1080 at 30 and 60 Hz.
fn with_cta_timings() -> Builder {
    let mut edid = Builder::new();
    edid.timing(Timing::QHD).cta(0);
    edid.data_block(7, &[0x22, 2], &WIDE.displayid(1, true));
    edid.extended(0x2a, &[0, 3, 0xff, 0x13, 0x9f, 0x05, 49]);
    edid.extended(0x23, &[1, 0x48]).data_block(6, &[0], &[7]);
    edid
}

#[test]
fn a_cvt_code_starts_after_the_version_and_may_have_reduced_blanking() {
    let mut edid = Builder::new();
    edid.descriptor(0xf8, &[1, 0x1b, 0x24, 0x29]);
    assert_eq!(
        numbers(&lenient(&edid).from(Origin::CvtCode)),
        [
            "60 173000 1920 2048 2248 2576 1080 1083 1088 1120 0x40 0x6",
            "60 138500 1920 1968 2000 2080 1080 1083 1088 1111 0x40 0x9"
        ]
    );
    assert_eq!(strict(&edid).labels(Origin::CvtCode), "824x516@75");
}

#[test]
fn ctas_timing_blocks_give_modes_and_leave_the_preferred_one() {
    let edid = with_cta_timings();
    let parsed = lenient(&edid);
    assert_eq!(
        parsed.labels(Origin::CtaTiming),
        "5120x2160@60 5120x1440@50 1920x1200@120"
    );
    assert_eq!(
        clocks(&parsed.from(Origin::CtaTiming)),
        [693_264, 383_240, 317_000]
    );
    assert_eq!(
        parsed.labels(Origin::VideoFormat),
        "3840x1080@30 3840x1080@60"
    );
    assert_eq!(
        clocks(&parsed.from(Origin::VideoFormat)),
        [134_112, 268_800]
    );
    assert_eq!(parsed.preferred(), "2560x1440@60");
    assert_eq!(strict(&edid).modes.len(), 1);
}

#[test]
fn a_video_format_that_has_a_vic_is_that_at_both_rates_and_comes_once() {
    let parsed = lenient(
        Builder::new()
            .cta(0)
            .data_block(6, &[1], &[4, 0x82, 4, 0x82]),
    );
    assert_eq!(clocks(&parsed.from(Origin::VideoFormat)), [148_500]);
    assert_eq!(clocks(&parsed.from(Origin::AlternateClock)), [148_352]);
}

#[test]
fn the_format_preference_and_the_native_resolution_follow_their_references() {
    let mut edid = with_cta_timings();
    edid.extended(13, &[145, 97, 129, 130, 254, 146, 166])
        .extended(8, &[146]);
    assert_eq!(
        labels(&view(&edid).format_preference().collect::<Vec<_>>()),
        "5120x2160@60 3840x2160@60 2560x1440@60 1920x1200@120 5120x1440@50 3840x1080@60"
    );
    assert_eq!(view(&edid).native_resolution(), Some((5120, 1440)));

    let mut edid = Builder::new();
    edid.displayid(0x13, 0)
        .displayid_block(1, 0, &[0, 0, 0, 0, 0, 10, 0xa0, 5, 0, 0, 0, 0]);
    assert_eq!(view(&edid).native_resolution(), Some((2560, 1440)));
}

#[test]
fn each_type_of_displayid_timing_gives_its_modes() {
    let longer_vii = [&WIDE.displayid(1, false)[..], &[0]].concat();
    let blocks: [(u8, u8, &[u8], &str); 11] = [
        (
            0x04,
            0,
            &[
                0x01,
                0x3a,
                0,
                0x08,
                239,
                34 << 1,
                0xa4,
                0x37,
                0x04,
                44,
                0x34,
            ],
            "1920x1080@60",
        ),
        (
            0x05,
            0,
            &[0x04, 239, 59, 0x15, 159, 74],
            "1920x1080@60 1280x800@75",
        ),
        (0x06, 0x81, &[1], "3840x2160@30"),
        (0x07, 0, &[0x08, 0x01], "640x480@60 800x600@60"),
        (0x08, 0, &[0x08, 0x80], "1280x720@60 1920x1080@60"),
        (
            0x11,
            0,
            &[0, 0, 0xff, 0x0e, 0x6f, 0x08, 119],
            "3840x2160@120",
        ),
        (
            0x13,
            0,
            &[
                0x13, 0x44, 0x02, 0x7f, 0x87, 0x37, 0x84, 0x17, 87, 0x01, 43, 44, 3, 4,
            ],
            "1920x1080@60",
        ),
        (0x22, 0x10, &longer_vii, "5120x2160@60"),
        (0x23, 0x08, &[0x52, 0, 0x52, 1], "1920x1080@60"),
        (0x24, 0, &[2, 0x7f, 0x07, 0x37, 0x04, 74], "1920x1080@75"),
        (
            0x2a,
            0x10,
            &[3, 0x7f, 0x07, 0x37, 0x04, 0x67, 1],
            "1920x1080@360",
        ),
    ];
    for (tag, revision, payload, modes) in blocks {
        let mut edid = Builder::new();
        edid.displayid(0x20, 0)
            .displayid_block(tag, revision, payload);
        assert_eq!(lenient(&edid).labels(Origin::DisplayId), modes, "{tag:#x}");
        assert_eq!(strict(&edid).modes, [], "{tag:#x}");
    }
}

#[test]
fn a_displayid_timing_may_be_interlaced_and_is_not_cut_to_16_bits() {
    let with = |timing: [u8; 20]| {
        Builder::new()
            .displayid(0x13, 0)
            .displayid_block(3, 0, &timing)
            .clone()
    };
    let mut timing = Timing::new(74_250, [1920, 2008, 2052, 2200], [1080, 1084, 1094, 1125])
        .displayid(10, false);
    timing[3] |= 0x10;
    assert_eq!(
        lenient(&with(timing)).labels(Origin::DisplayId),
        "1920x1080i@60"
    );
    assert_eq!(
        strict(&with(timing)).labels(Origin::DisplayId),
        "1920x1080@30"
    );
    // A blanking of 65536 pixels.
    timing[6..8].fill(0xff);
    assert_eq!(
        (
            lenient(&with(timing)).modes.len(),
            strict(&with(timing)).modes.len()
        ),
        (0, 1)
    );
}

#[test]
fn the_fastest_vics_have_their_alternate_clocks() {
    let mut edid = Builder::new();
    edid.cta(0).video(&[201, 209, 217]);
    let right = [4_747_253, 4_747_253, 5_934_066];
    assert_eq!(clocks(&lenient(&edid).from(Origin::AlternateClock)), right);
    assert_eq!(
        clocks(&strict(&edid).from(Origin::AlternateClock)),
        [456_576, 456_576, 1_643_389]
    );
}

#[test]
fn a_vtb_extension_has_codes_after_its_timings() {
    let mut edid = Builder::new();
    edid.extension(&[0x10, 1, 1, 1, 1])
        .timing(Timing::QHD)
        .append(&[0x1b, 0x24, 0x01]);
    edid.append(&crate::edid::standard_code(1280, Ratio::R5x4, 75));
    let modes = lenient(&edid).modes;
    assert_eq!(
        labels(modes.iter().map(|(mode, _)| mode)),
        "2560x1440@60 1920x1080@60 1280x1024@75"
    );
}

#[test]
fn an_extension_of_zeros_is_reported() {
    let parsed = lenient(Builder::new().extension(&[0]));
    assert_eq!(parsed.flaws, [Flaw::BlankExtension { block: 1 }]);
}

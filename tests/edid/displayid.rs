// SPDX-License-Identifier: GPL-2.0

//! DisplayID.

use crate::edid::{Builder, Timing};
use crate::harness::strict;
use drm_probe::edid::{Flaw, PanelType};
use drm_probe::mode::Origin;

const V1: u8 = 0x13;
const V2: u8 = 0x20;
const TYPE_I: u8 = 0x03;
const TYPE_VII: u8 = 0x22;
const TYPE_IX: u8 = 0x24;

/// The right of two 2560x2880 tiles in one enclosure.
const TILE: [u8; 22] = *b"\x80\x10\x10\0\xff\x09\x3f\x0b\0\0\0\0\0ABC123456";

fn with_block(version: u8, tag: u8, payload: &[u8]) -> Builder {
    let mut edid = Builder::new();
    edid.displayid(version, 0).displayid_block(tag, 0, payload);
    edid
}

#[test]
fn timing_types_i_and_vii_differ_in_the_clocks_unit() {
    for (version, tag, unit) in [(V1, TYPE_I, 10), (V2, TYPE_VII, 1)] {
        let edid = with_block(version, tag, &Timing::QHD.displayid(unit, true));
        assert_eq!(
            strict(&edid).modes[0].0.to_string(),
            "60 241500 2560 2608 2640 2720 1440 1443 1448 1481 0x48 0xa"
        );
    }
}

#[test]
fn type_vii_has_no_preferred_timing_from_revision_2() {
    for (revision, preferred) in [(1, "2560x1440@60"), (2, ""), (9, "2560x1440@60")] {
        let mut edid = Builder::new();
        edid.displayid(V2, 0)
            .displayid_block(TYPE_VII, revision, &Timing::QHD.displayid(1, true));
        assert_eq!(strict(&edid).preferred(), preferred);
    }
}

#[test]
fn a_timing_block_of_odd_length_gives_no_mode() {
    let parsed = strict(&with_block(V1, TYPE_I, &[1; 21]));
    assert_eq!(parsed.modes, []);
    assert_eq!(
        parsed.flaws[0].to_string(),
        "block 1: DisplayID data block 0x03 cannot be 21 bytes long; ignored"
    );
}

#[test]
fn totals_that_wrap_to_zero_are_left_to_validation() {
    let mut edid = with_block(V2, TYPE_VII, &[0xff; 20]);
    edid.continuous().model(b"SAM", 596);
    edid.cta(0).range([0, 255], [0, 255], 0, &[0]);
    let mode = strict(&edid).modes[0].0;
    assert_eq!((mode.h.total, mode.v.total, mode.vrefresh()), (0, 0, 0));
}

#[test]
fn formula_timings_are_cvt_or_left_out() {
    let timing = |formula| [formula, 0x7f, 0x07, 0x37, 0x04, 74];
    let no_width = [0, 0xff, 0xff, 0x37, 0x04, 59];
    let timings = [timing(0), timing(1), timing(2), no_width];
    let parsed = strict(&with_block(V2, TYPE_IX, timings.as_flattened()));
    assert_eq!(
        parsed.labels(Origin::DisplayId),
        "1920x1080@75 1920x1080@75"
    );
    assert_eq!(parsed.modes[1].0.h.total, 1920 + 160);
}

#[test]
fn a_tile_has_the_tag_of_its_version() {
    let tile = strict(&with_block(V1, 0x12, &TILE)).tile.unwrap();
    assert_eq!(
        (tile.columns, tile.rows, tile.column, tile.row),
        (2, 1, 1, 0)
    );
    assert_eq!((tile.width, tile.height), (2560, 2880));
    assert_eq!((tile.single_monitor, &tile.group), (true, b"ABC123456"));
    assert_eq!(strict(&with_block(V2, 0x28, &TILE)).tile, Some(tile));
    assert_eq!(strict(&with_block(V2, 0x12, &TILE)).tile, None);
}

#[test]
fn a_tile_block_that_is_too_short_gives_no_tile() {
    for len in 0..TILE.len() {
        let parsed = strict(&with_block(V1, 0x12, &TILE[..len]));
        assert_eq!(parsed.tile, None);
        assert!(matches!(
            parsed.flaws[..],
            [Flaw::DisplayIdBlockLength { tag: 0x12, .. }]
        ));
    }
}

#[test]
fn a_block_longer_than_its_section_is_ignored() {
    let mut edid = Builder::new();
    edid.displayid(V1, 0).append(&[TYPE_I, 0, 40]);
    edid.append(&Timing::QHD.displayid(10, false)).end_section();
    assert_eq!(strict(&edid).modes, []);
}

#[test]
fn a_section_longer_than_its_extension_is_ignored() {
    let mut edid = with_block(V1, TYPE_I, &Timing::QHD.displayid(10, false));
    let parsed = strict(edid.set(128 + 2, &[122]));
    let (block, length) = (1, 122);
    assert_eq!(parsed.modes, []);
    assert_eq!(parsed.flaws, [Flaw::DisplayIdLength { block, length }]);
}

#[test]
fn blocks_after_a_run_of_zeros_are_found() {
    let mut edid = Builder::new();
    edid.displayid(V1, 0).append(&[0; 30]);
    edid.displayid_block(0x12, 0, &TILE);
    assert!(strict(&edid).tile.is_some());
}

#[test]
fn cta_data_blocks_count_inside_displayid() {
    let parsed = strict(&with_block(V2, 0x81, &[0x41, 16]));
    assert_eq!(parsed.labels(Origin::Vic), "1920x1080@60");
    assert_eq!(parsed.from(Origin::AlternateClock).len(), 1);
}

#[test]
fn version_2_can_mark_a_headset() {
    for (version, non_desktop) in [(V1, false), (V2, true)] {
        let mut edid = Builder::new();
        edid.displayid(version, 7).displayid_block(0x20, 0, &[]);
        assert_eq!(strict(&edid).info.non_desktop, non_desktop);
    }
}

#[test]
fn display_parameters_give_the_panel_type() {
    let mut parameters = [0; 29];
    parameters[27] = 2 << 4;
    let panel = |payload| strict(&with_block(V2, 0x21, payload)).info.panel_type;
    assert_eq!(panel(&parameters), PanelType::Oled);
    assert_eq!(panel(&parameters[..28]), PanelType::Unknown);
}

#[test]
fn vesas_block_gives_the_segments_of_a_panel() {
    let edid = with_block(V2, 0x7e, &[0x3a, 0x02, 0x92, 0, (2 << 5) | 15]);
    let mso = strict(&edid).info.mso;
    assert_eq!((mso.streams, mso.overlap), (4, 8));
}

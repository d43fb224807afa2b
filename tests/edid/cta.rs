// SPDX-License-Identifier: GPL-2.0

//! CTA-861 and HDMI.

use crate::edid::{Builder, Timing};
use crate::harness::{strict, view, Parsed};
use drm_probe::edid::{ColorFormats, DeepColor, DeepColor420, Flaw, Latency, Link};
use drm_probe::mode::{Aspect, ModeFlags, Origin};
use drm_probe::Policy;

const STEREO_PCM: [u8; 3] = [0x09, 0x07, 0x07];
const HDR_STATIC: u8 = 6;
const VIDEO_420: u8 = 14;
const MAP_420: u8 = 15;

/// Each stereo mode, as its height and layout.
fn stereo(edid: &Builder) -> Vec<(u16, ModeFlags)> {
    let modes = strict(edid).from(Origin::Stereo).into_iter();
    modes
        .map(|mode| (mode.v.display, mode.flags & ModeFlags::STEREO))
        .collect()
}

#[test]
fn video_blocks_give_their_formats_in_order() {
    let mut edid = Builder::new();
    edid.cta(0).video(&[0x80 | 16, 250, 3]).cta(0).video(&[193]);
    let parsed = strict(&edid);
    assert_eq!(
        parsed.labels(Origin::Vic),
        "1920x1080@60 720x480@60 5120x2160@120"
    );
    assert_eq!(parsed.modes[1].0.aspect, Aspect::R16x9);
    assert!(view(&edid).vics().eq([16, 0, 3, 193]));
}

#[test]
fn a_cta_extension_before_revision_3_has_only_timings() {
    let mut edid = Builder::new();
    edid.cta(0).video(&[16]).timing(Timing::QHD).set(129, &[2]);
    let parsed = strict(&edid);
    assert_eq!(parsed.modes.len(), 1);
    assert_eq!(parsed.labels(Origin::Detailed), "2560x1440@60");
}

#[test]
fn tv_formats_get_their_other_rate() {
    let parsed = strict(Builder::new().cta(0).video(&[16, 31, 2]));
    let modes = parsed.from(Origin::AlternateClock);
    assert!(modes.iter().map(|m| m.clock.0).eq([148_352, 27_027]));
}

#[test]
fn a_tv_timing_gets_its_other_rate_only_with_a_cta_extension() {
    let mut edid = Builder::new();
    assert_eq!(strict(edid.timing(Timing::FULL_HD)).modes.len(), 1);
    assert_eq!(strict(edid.cta(0)).modes.len(), 2);
}

#[test]
fn the_hdmi_block_gives_address_clock_and_depth() {
    let info = strict(Builder::new().revision(3).cta(0x30).hdmi(&[0x38, 60])).info;
    assert!(info.is_hdmi && !info.has_hdmi_infoframe);
    assert_eq!(info.physical_address.to_string(), "1.0.0.0");
    assert_eq!((info.bpc, info.max_tmds_clock.0), (12, 300_000));
    assert_eq!(info.deep_color_rgb, DeepColor::BPC_10 | DeepColor::BPC_12);
    assert_eq!(info.deep_color_ycbcr444, info.deep_color_rgb);
    assert_eq!(info.color_formats.bits(), 0b111);
}

#[test]
fn an_hdmi_block_without_an_address_does_not_count() {
    let mut edid = Builder::new();
    edid.cta(0).data_block(3, &[0x03, 0x0c, 0x00], &[0x10]);
    assert!(!view(&edid).is_hdmi());
}

#[test]
fn hdmi_vics_follow_the_latencies() {
    let fields = [0, 0, 0xa0, 11, 21, 0, 2 << 5, 4, 9];
    let parsed = strict(Builder::new().cta(0).hdmi(&fields));
    assert_eq!(parsed.labels(Origin::HdmiVic), "4096x2160@24");
    assert_eq!(parsed.flaws, [Flaw::UnknownHdmiVic { code: 9 }]);
    let (video, audio) = (11, 21);
    assert_eq!(parsed.eld.latency, [Some(Latency { video, audio }), None]);
}

#[test]
fn counts_in_the_hdmi_block_do_not_reach_into_the_next_block() {
    let mut edid = Builder::new();
    // Seven HDMI VICs and 31 bytes of 3D fields are claimed; one VIC is there.
    edid.cta(0).hdmi(&[0, 0, 0x20, 0, 0xff, 1]).video(&[2, 3]);
    assert_eq!(strict(&edid).labels(Origin::HdmiVic), "3840x2160@30");
    assert_eq!(stereo(&edid), []);
}

#[test]
fn a_3d_sink_gets_the_mandatory_layouts() {
    let mut edid = Builder::new();
    edid.cta(0).video(&[16, 4, 5]).hdmi(&[0, 0, 0x20, 0x80, 0]);
    let expected = [
        (720, ModeFlags::TOP_AND_BOTTOM),
        (720, ModeFlags::FRAME_PACKING),
        (1080, ModeFlags::SIDE_BY_SIDE_HALF),
    ];
    assert_eq!(stereo(&edid), expected);
}

#[test]
fn layouts_name_formats_by_position() {
    let (all, mask, single) = ([0, 0x40], [0, 0b10], [0x08, 0x10]);
    let fields = [&[0, 0, 0x20, 0xc0, 6][..], &all, &mask, &single].concat();
    let mut edid = Builder::new();
    edid.cta(0).hdmi(&fields).video(&[16, 2]);
    let expected = [
        (480, ModeFlags::TOP_AND_BOTTOM),
        (1080, ModeFlags::SIDE_BY_SIDE_HALF),
    ];
    assert_eq!(stereo(&edid), expected);
}

#[test]
fn repeated_3d_blocks_cannot_exhaust_memory() {
    let mut edid = Builder::new();
    for _ in 0..3 {
        edid.cta(0).video(&[4]);
        for _ in 0..10 {
            edid.hdmi(&[0, 0, 0x20, 0x80, 0]);
        }
    }
    let parsed = strict(&edid);
    assert!(parsed.modes.len() < 10_000);
    assert_eq!(parsed.flaws, [Flaw::TooManyStereoBlocks]);
}

#[test]
fn hdmi_2_capabilities_are_the_same_in_either_block() {
    let fields = [120, 0xc8, 0x53, 0, 0, 0, 0xc3, 0x35, 7];
    let info = strict(Builder::new().cta(0).hdmi_forum(&fields)).info;
    let scdb = [&[0, 0, 1][..], &fields].concat();
    assert_eq!(
        info,
        strict(Builder::new().cta(0).extended(0x79, &scdb)).info
    );

    let (forum, dsc) = (info.hdmi_forum, info.hdmi_forum.dsc);
    assert_eq!(info.max_tmds_clock.0, 600_000);
    assert!(forum.scdc.read_request && forum.scdc.scrambling_at_low_rates);
    assert!(forum.deep_color_420.contains(DeepColor420::BPC_12));
    assert_eq!((forum.frl.lanes, forum.frl.gbps_per_lane), (4, 10));
    assert_eq!((dsc.bpc, dsc.max_slices, dsc.slice_mhz), (12, 8, 400));
    assert_eq!((dsc.frl.gbps_per_lane, dsc.total_chunk_kbytes), (6, 7));
}

#[test]
fn formats_can_be_420_only_or_420_too() {
    let mut edid = Builder::new();
    edid.cta(0)
        .extended(MAP_420, &[0b1111_1110])
        .extended(VIDEO_420, &[97])
        .video(&[16, 96]);
    let parsed = strict(&edid);
    assert!(parsed.labels(Origin::Vic).ends_with("3840x2160@60"));
    assert_eq!(parsed.info.only_420.0, [0, 1 << (97 - 64), 0, 0]);
    assert_eq!(parsed.info.also_420.0, [0, 1 << (96 - 64), 0, 0]);
    assert!(parsed.info.color_formats.contains(ColorFormats::YCBCR420));
}

#[test]
fn an_empty_420_map_covers_every_format() {
    let info = strict(Builder::new().cta(0).video(&[4, 16]).extended(MAP_420, &[])).info;
    assert!(info.also_420.contains(4) && info.also_420.contains(16));
}

#[test]
fn hdr_luminance_needs_the_whole_block() {
    let info = |data| strict(Builder::new().cta(0).extended(HDR_STATIC, data)).info;
    let whole = info(&[0x3d, 1, 120, 96, 10]);
    assert_eq!((whole.hdr.eotf, whole.hdr.max_cll), (0x0d, 120));
    assert_eq!(whole.luminance.max, 400);
    let short = info(&[0x3d, 1, 120, 96]);
    assert_eq!((short.hdr.max_fall, short.luminance.max), (96, 0));
}

#[test]
fn the_capability_block_makes_the_rgb_range_selectable() {
    let info = strict(Builder::new().cta(0).extended(0, &[0x40])).info;
    assert!(info.rgb_quant_range_selectable);
}

#[test]
fn microsofts_block_marks_a_headset() {
    for (version, usage, non_desktop) in [(2, 0x40, true), (3, 0, true), (3, 0x40, false)] {
        let mut edid = Builder::new();
        edid.cta(0)
            .data_block(3, &[0x5c, 0x12, 0xca, version, usage], &[0; 16]);
        assert_eq!(strict(&edid).info.non_desktop, non_desktop);
    }
}

#[test]
fn amds_block_is_read_in_version_3_only() {
    let amd = |version| {
        let data = [version, 0x40, 0, 0, 0, 0x80, 9, 1, 8, 2, 0, 0];
        let mut edid = Builder::new();
        strict(edid.cta(0).data_block(3, &[0x1a, 0, 0], &data))
            .info
            .amd
    };
    assert_eq!((amd(3).replay, amd(3).panel_type), (true, 2));
    assert_eq!(amd(3).luminance.map(|l| (l.min, l.max)), [(1, 9), (2, 8)]);
    assert_eq!(amd(2).version, 0);
}

#[test]
fn the_eld_holds_name_speakers_and_formats() {
    let mut edid = Builder::new();
    edid.name("TV").cta(0).audio(&[STEREO_PCM]).hdmi(&[0x80]);
    edid.data_block(4, &[], &[0x0f, 0, 0]);
    let eld = strict(&edid).eld.bytes;
    assert_eq!(eld[..8], [0x10, 0, 6, 0, 0x62, 0x12, 0, 0x0f]);
    assert_eq!(eld[16..20], edid.bytes()[8..12]);
    assert_eq!(eld[20..26], *b"TV\x09\x07\x07\0");

    let over_dp = Parsed::new(edid.bytes(), Link::DisplayPort, Policy::Strict);
    assert_eq!(over_dp.eld.bytes[5], 0x16);
    assert_eq!(view(&edid).speaker_allocation(), Some(&[0x0f, 0, 0]));
}

#[test]
fn the_eld_holds_at_most_15_formats() {
    let mut edid = Builder::new();
    edid.cta(0)
        .audio(&[STEREO_PCM; 10])
        .audio(&[STEREO_PCM; 10]);
    let eld = strict(&edid).eld.bytes;
    assert_eq!(eld[5] >> 4, 15);
    assert!(eld[20 + 45..].iter().all(|&byte| byte == 0));
}

#[test]
fn audio_is_basic_or_listed() {
    assert!(!view(Builder::new().cta(0)).has_audio());
    assert!(view(Builder::new().cta(0x40)).has_audio());
    let mut edid = Builder::new();
    let sads: Vec<_> = view(edid.cta(0).audio(&[[0x15, 0x87, 80]]))
        .sads()
        .collect();
    assert!(view(&edid).has_audio());
    assert_eq!((sads[0].format, sads[0].channels, sads[0].rates), (2, 5, 7));
}

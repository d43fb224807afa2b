// SPDX-License-Identifier: GPL-2.0

//! The choice of a format, and the infoframes that announce it.

use crate::edid::Builder;
use drm_probe::edid::{Context, Edid};
use drm_probe::hdmi::infoframe::Hdr;
use drm_probe::hdmi::{ColorProperties, Labels, Signal, Sink, Source};
use drm_probe::hdmi::{Colorimetry, Depth::*, Encoding::*, Format, Matrix, Range};
use drm_probe::mode::{KiloHertz, Mode, ModeFlags};
use drm_probe::rockchip::Soc;
use drm_probe::timing::vic::Vic;
use drm_probe::Policy;

const VGA: u8 = 1;
const SD: u8 = 2;
const FULL_HD: u8 = 16;
const UHD_30: u8 = 95;
const UHD_60: u8 = 97;

const TAKES_YCBCR: u8 = 0x30;
const DEEP_RGB_AND_444: u8 = 0x18;
const HAS_SCDC: u8 = 0x80;
const VIDEO_CAPABILITY: u8 = 0;
const ONLY_420: u8 = 14;
const ALSO_420: u8 = 15;

fn mode(vic: u8) -> Mode {
    *Vic::from_code(vic).unwrap().mode()
}

fn sink(builder: &Builder) -> Sink {
    Sink::new(&Edid::new(builder.bytes(), Context::default()).unwrap())
}

/// An HDMI 1.4 sink with deep colour, up to this TMDS rate.
fn old_tv(megahertz: u16) -> Builder {
    let mut builder = Builder::new();
    let fields = [DEEP_RGB_AND_444, (megahertz / 5) as u8];
    builder
        .cta(TAKES_YCBCR)
        .video(&[FULL_HD, UHD_30])
        .hdmi(&fields);
    builder
}

/// An HDMI 2.0 sink with 600 MHz, and 4:2:0 of 10 bits for all its formats.
fn new_tv() -> Sink {
    let mut builder = old_tv(300);
    builder.video(&[UHD_60]).hdmi_forum(&[120, HAS_SCDC, 1]);
    sink(builder.extended(ALSO_420, &[]))
}

fn source() -> Source {
    Soc::Rk3568.source(0, Policy::Lenient)
}

fn deep() -> ColorProperties {
    ColorProperties {
        deep: true,
        ..ColorProperties::default()
    }
}

fn signal(vic: u8, properties: &ColorProperties, sink: &Sink) -> Signal {
    let format = source().choose(&mode(vic), properties, sink).unwrap();
    Signal::new(&mode(vic), format, properties, sink)
}

#[test]
fn rgb_of_8_bits_is_the_default() {
    for vic in [FULL_HD, UHD_60] {
        assert_eq!(
            signal(vic, &ColorProperties::default(), &new_tv()).format,
            Format::RGB8
        );
    }
}

#[test]
fn ten_bits_are_sent_only_within_the_tmds_limit() {
    let fast = signal(FULL_HD, &deep(), &sink(&old_tv(190)));
    assert_eq!(
        (fast.format, fast.tmds),
        (Format::new(Rgb, Ten), KiloHertz(185_625))
    );
    for megahertz in [0, 185] {
        assert_eq!(
            signal(FULL_HD, &deep(), &sink(&old_tv(megahertz))).format,
            Format::RGB8
        );
    }
    assert_eq!(signal(UHD_60, &deep(), &new_tv()).format, Format::RGB8);
}

#[test]
fn ten_bits_do_not_pass_340_mhz_without_scrambling() {
    assert_eq!(
        signal(UHD_30, &deep(), &sink(&old_tv(600))).format,
        Format::RGB8
    );
    let scrambled = signal(UHD_30, &deep(), &new_tv());
    assert_eq!(
        (scrambled.format.depth, scrambled.scrambled),
        (Ten, Some(true))
    );
    assert!(scrambled.has_slow_clock());
}

#[test]
fn ten_bits_need_a_crtc_that_has_them() {
    for source in [
        Soc::Rk3399.source(1, Policy::Lenient),
        Soc::Rk3568.source(0, Policy::Strict),
    ] {
        assert_eq!(
            source.choose(&mode(FULL_HD), &deep(), &new_tv()),
            Some(Format::RGB8)
        );
    }
}

#[test]
fn hdr_gives_up_chroma_before_depth() {
    let properties = ColorProperties {
        hdr: Some(Hdr([2; 26])),
        ..deep()
    };
    let sent = signal(UHD_60, &properties, &new_tv());
    assert_eq!(
        (sent.format, sent.tmds),
        (Format::new(Ycbcr422, Ten), KiloHertz(594_000))
    );
    assert_eq!(sent.hdr, properties.hdr);
}

#[test]
fn a_format_that_the_sink_takes_only_in_420_is_sent_so() {
    let tv = sink(old_tv(300).extended(ONLY_420, &[UHD_60]));
    let sent = signal(UHD_60, &deep(), &tv);
    assert_eq!(
        (sent.format, sent.tmds),
        (Format::new(Ycbcr420, Eight), KiloHertz(297_000))
    );
    assert_eq!((sent.avi.unwrap().0[0] >> 5, sent.scrambled), (3, None));
}

#[test]
fn a_named_encoding_is_sent_or_refused() {
    let named = |encoding| ColorProperties {
        encoding: Some(encoding),
        ..deep()
    };
    let choose =
        |source: Source, encoding, sink| source.choose(&mode(FULL_HD), &named(encoding), sink);
    let (tv, dvi) = (new_tv(), Sink::default());
    for encoding in [Rgb, Ycbcr444, Ycbcr422, Ycbcr420] {
        assert_eq!(
            choose(source(), encoding, &tv),
            Some(Format::new(encoding, Ten))
        );
        assert_eq!(
            choose(source(), encoding, &dvi),
            (encoding == Rgb).then_some(Format::RGB8)
        );
    }
    assert_eq!(
        choose(Soc::Rk3399.source(0, Policy::Lenient), Ycbcr420, &tv),
        None
    );
}

#[test]
fn a_new_sink_gets_what_can_be_made_of_the_running_input() {
    let properties = ColorProperties {
        encoding: Some(Ycbcr444),
        ..deep()
    };
    let choose = |input| source().choose_for(input, &mode(FULL_HD), &properties, &Sink::default());
    assert_eq!(choose(Format::new(Rgb, Ten)), Format::RGB8);
    assert_eq!(
        choose(Format::new(Ycbcr420, Ten)),
        Format::new(Ycbcr420, Eight)
    );
}

#[test]
fn dvi_has_full_range_and_no_infoframes() {
    let properties = ColorProperties {
        hdr: Some(Hdr([2; 26])),
        range: Some(Range::Limited),
        ..deep()
    };
    let sent = signal(FULL_HD, &properties, &Sink::default());
    assert_eq!(
        (sent.range, sent.avi, sent.vendor, sent.hdr),
        (Range::Full, None, None, None)
    );
}

#[test]
fn the_avi_infoframe_names_the_format_and_its_range() {
    let avi = |vic, sink: &Sink| {
        signal(vic, &ColorProperties::default(), sink)
            .avi
            .unwrap()
            .0
    };
    assert_eq!(avi(FULL_HD, &new_tv()), [0x12, 0x28, 0x04, FULL_HD, 0]);
    assert_eq!(avi(VGA, &new_tv()), [0x12, 0x18, 0x08, VGA, 0x40]);
    assert_eq!(avi(VGA, &sink(&old_tv(300)))[4], 0);
}

#[test]
fn an_unusual_range_is_named_only_to_a_sink_that_listens() {
    let full = ColorProperties {
        range: Some(Range::Full),
        ..ColorProperties::default()
    };
    let range_bits = |sink: &Sink| signal(FULL_HD, &full, sink).avi.unwrap().0[2] >> 2;
    assert_eq!(range_bits(&sink(&old_tv(300))), 0);
    assert_eq!(
        range_bits(&sink(old_tv(300).extended(VIDEO_CAPABILITY, &[0x40]))),
        2
    );
}

#[test]
fn an_old_sink_gets_a_new_code_only_if_it_lists_it() {
    let code = |vic| {
        signal(vic, &ColorProperties::default(), &sink(&old_tv(300)))
            .avi
            .unwrap()
            .0[3]
    };
    assert_eq!((code(UHD_30), code(UHD_30 - 1)), (UHD_30, 0));
}

#[test]
fn colorimetry_follows_the_mode_unless_the_user_names_it() {
    let ycbcr = ColorProperties {
        encoding: Some(Ycbcr444),
        ..ColorProperties::default()
    };
    let bits = |vic, properties| {
        let avi = signal(vic, properties, &new_tv()).avi.unwrap().0;
        (avi[1] >> 6, avi[2] >> 4)
    };
    assert_eq!((bits(SD, &ycbcr), bits(FULL_HD, &ycbcr)), ((1, 0), (2, 0)));
    assert_eq!(
        bits(
            FULL_HD,
            &ColorProperties {
                bt2020: true,
                ..ycbcr
            }
        ),
        (3, 6)
    );
}

#[test]
fn the_vendor_infoframe_names_4k_or_3d_or_nothing() {
    let vendor = |mode: Mode| {
        let sent = Signal::new(&mode, Format::RGB8, &ColorProperties::default(), &new_tv());
        let frame = sent.vendor.unwrap();
        (frame.data, frame.len, sent.avi.unwrap().0[3])
    };
    let stereo = |layout| Mode {
        flags: mode(UHD_30).flags | layout,
        ..mode(UHD_30)
    };
    assert_eq!(vendor(mode(UHD_30)), ([0x20, 1, 0], 5, 0));
    assert_eq!(vendor(mode(FULL_HD)), ([0; 3], 4, FULL_HD));
    assert_eq!(
        vendor(stereo(ModeFlags::TOP_AND_BOTTOM)),
        ([0x40, 0x60, 0], 5, UHD_30)
    );
    assert_eq!(
        vendor(stereo(ModeFlags::SIDE_BY_SIDE_HALF)),
        ([0x40, 0x80, 0], 6, UHD_30)
    );
}

#[test]
fn the_hdr_payload_follows_the_type_word_of_the_property() {
    let blob: Vec<u8> = (0..32).collect();
    assert_eq!(Hdr::from_property(&blob).unwrap().0, blob[4..30]);
    assert_eq!(Hdr::from_property(&blob[..29]), None);
}

#[test]
fn the_matrices_give_the_colour_bars_of_their_standards() {
    let red = |colorimetry: Colorimetry| {
        let matrix = colorimetry.matrix();
        assert_eq!(
            [matrix.cb, matrix.cr].map(|row| row.iter().sum::<i16>()),
            [0, 0]
        );
        let code = |weight: i16, zero: f64| {
            (zero + 255.0 * f64::from(weight) / f64::from(Matrix::ONE)).round() as u8
        };
        assert_eq!(code(matrix.y.iter().sum(), 16.0), 235);
        [
            code(matrix.y[0], 16.0),
            code(matrix.cb[0], 128.0),
            code(matrix.cr[0], 128.0),
        ]
    };
    assert_eq!(red(Colorimetry::Bt601), [81, 90, 240]);
    assert_eq!(red(Colorimetry::Bt709), [63, 102, 240]);
    assert_eq!(red(Colorimetry::Bt2020), [74, 97, 240]);
}

#[test]
fn only_hdr_that_the_sink_lists_is_sent_and_deepened() {
    const SDR_AND_PQ: u8 = 0b101;
    let tv = sink(old_tv(300).extended(6, &[SDR_AND_PQ, 1]));
    let sent = |eotf, is_open| {
        let asked = ColorProperties {
            hdr: Some(Hdr([eotf; 26])),
            ..ColorProperties::default()
        };
        let signal = signal(FULL_HD, &asked.for_sink(&tv, is_open), &tv);
        (signal.format.depth, signal.hdr.is_some())
    };
    assert_eq!(sent(2, true), (Ten, true));
    assert_eq!(sent(2, false), (Eight, true));
    assert_eq!(sent(0, true), (Eight, true));
    assert_eq!(sent(3, true), (Eight, false));
    assert_eq!(sent(200, true), (Eight, false));
}

#[test]
fn sdr_metadata_does_not_cost_chroma_and_640x480_has_8_bits() {
    let sdr = ColorProperties {
        hdr: Some(Hdr([0; 26])),
        ..deep()
    };
    assert_eq!(signal(UHD_60, &sdr, &new_tv()).format, Format::RGB8);
    assert_eq!(signal(VGA, &deep(), &new_tv()).format, Format::RGB8);
}

#[test]
fn each_colour_space_has_its_codes() {
    let plain = signal(FULL_HD, &ColorProperties::default(), &new_tv());
    let codes = |colorspace| {
        let avi = plain.labelled(Labels::new(colorspace, 0)).avi.unwrap().0;
        (avi[1] >> 6, avi[2] >> 4)
    };
    let expected = [
        (0, 0),
        (1, 0),
        (2, 0),
        (3, 0),
        (3, 1),
        (3, 2),
        (3, 3),
        (3, 4),
        (3, 5),
        (3, 6),
        (3, 6),
    ];
    assert_eq!((0..=10).map(codes).collect::<Vec<_>>(), expected);
}

#[test]
fn repeated_pixels_double_the_rate_and_are_announced() {
    let sent = signal(6, &deep(), &new_tv());
    assert_eq!((sent.tmds, sent.format), (KiloHertz(27_000), Format::RGB8));
    assert_eq!(sent.avi.unwrap().0[4] & 15, 1);
}

// SPDX-License-Identifier: GPL-2.0

//! How a `video=` option is read, and which option a connector gets.

#[path = "common/generate.rs"]
mod generate;

use drm_probe::cmdline::{self, ConnectorKind, Error, Expected, Fields, Force, Request, Warning};
use drm_probe::Policy::{self, Lenient, Strict};
use generate::Generator;

const PANEL: &str = "50.25_1024_1068_1156_1344_600_603_609_625_-hsync_+vsync";

fn parse(option: &str, policy: Policy) -> Result<Request, Error> {
    cmdline::parse(option.as_bytes(), ConnectorKind::Plain, policy)
}

fn warnings(option: &str) -> Vec<Warning> {
    parse(option, Lenient).unwrap().warnings().collect()
}

#[test]
fn the_documented_grammar_is_read_under_both_policies() {
    for (option, reading) in [
        ("1024x768", "1024x768, GTF"),
        (
            "800x600MR-16@60e",
            "800x600 at 60 Hz, CVT .48M3-R, 16 bpp, forced on",
        ),
        ("800x600Mim", "800x600, interlaced, CVT .48M3 with margins"),
        ("d", "any mode, forced off"),
        ("NTSC-J-24", "named mode NTSC-J, 24 bpp, TV mode NTSC-J"),
        ("PAL,tv_mode=SECAM", "named mode PAL, TV mode SECAM"),
        (
            "720x480,rotate=270,reflect_x",
            "720x480, GTF, rotated by 270, reflected in x",
        ),
        (
            "e,panel_orientation=upside_down",
            "any mode, forced on, panel upside_down",
        ),
        (
            "margin_top=3,margin_left=1,margin_bottom=4,margin_right=2",
            "any mode, margins left 1 right 2 top 3 bottom 4",
        ),
    ] {
        for policy in [Strict, Lenient] {
            assert_eq!(parse(option, policy).unwrap().to_string(), reading);
        }
        assert_eq!(warnings(option), [], "{option}");
    }
}

#[test]
fn capital_d_is_digital_only_where_a_connector_has_a_choice() {
    for (drm_type, name, force) in [
        (2, "DVI-I-1", Force::OnDigital),
        (12, "HDMI-B-1", Force::OnDigital),
        (11, "HDMI-A-1", Force::On),
    ] {
        let kind = ConnectorKind::from_drm_type(drm_type);
        assert_eq!(ConnectorKind::from_name(name.as_bytes()), kind);
        assert_eq!(
            cmdline::parse(b"D", kind, Strict).unwrap().force,
            Some(force)
        );
    }
}

#[test]
fn what_the_c_accepts_by_accident_keeps_its_meaning_and_gets_a_warning() {
    for (sloppy, position, meaning) in [
        ("720x480,rot=90", 8, "720x480,rotate=90"),
        ("720x480,=90deg", 8, "720x480,rotate=90"),
        ("720x480,reflect_x=0", 17, "720x480,reflect_x"),
        ("720x480,m=5", 8, "720x480,margin_right=5"),
        ("720x480-24M@60", 10, "720x480-24@60"),
        ("4294968016x480", 0, "720x480"),
        ("panel_orientation=", 18, "panel_orientation=normal"),
    ] {
        let fields = |option| Fields::from(&parse(option, Lenient).unwrap());
        assert_eq!(fields(sloppy), fields(meaning), "{sloppy}");
        assert!(
            matches!(warnings(sloppy)[..], [Warning::Malformed(e)] if e.position == position),
            "{sloppy}"
        );
    }
}

#[test]
fn other_spellings_are_accepted_unless_strict() {
    for (typed, meaning) in [
        ("1920X1080", "1920x1080"),
        ("1920x1080@60Hz", "1920x1080@60"),
        ("1920x1080M@30hzie", "1920x1080M@30ie"),
        ("720x480,reflect_x,rotate=90", "720x480,rotate=90,reflect_x"),
        ("720x480,rotate=90,e", "720x480e,rotate=90"),
    ] {
        assert_eq!(
            parse(typed, Lenient).unwrap(),
            parse(meaning, Strict).unwrap()
        );
        assert!(parse(typed, Strict).is_err(), "{typed}");
    }
}

#[test]
fn a_modeline_takes_underscores_or_spaces_and_goes_with_flags_and_options() {
    let spaced = PANEL.replace('_', " ");
    for option in [
        format!("modeline={PANEL}_e,rotate=90"),
        format!("modeline={PANEL},rotate=90,e"),
        format!("e,rotate=90,modeline={spaced}"),
        format!("modeline=\" {} \",e,rotate=90", spaced.replace("hs", "HS")),
    ] {
        assert_eq!(
            parse(&option, Lenient).unwrap().to_string(),
            "modeline 50.250 MHz 1024 1068 1156 1344 600 603 609 625 -hsync +vsync at 60 Hz, \
             forced on, rotated by 90"
        );
        assert!(parse(&option, Strict).is_err());
    }
}

/// In each string `^` marks the place of the error.
#[test]
fn an_error_says_where_and_what_was_expected() {
    for (marked, expected) in [
        ("^", Expected::Start),
        ("^HDMI", Expected::Start),
        ("1920^*1080", Expected::Times),
        ("1920x^", Expected::Number),
        ("1920x1080@59.^", Expected::Number),
        ("1920X^108000", Expected::SmallerNumber),
        ("1920x1080^q", Expected::AfterSize),
        ("1920x1080@60^M", Expected::Flag),
        ("1920x1080e^@60", Expected::FlagsLast),
        ("1000^i60", Expected::Times),
        ("1920x1080e^d", Expected::OneForce),
        ("NTSC^@60", Expected::NoRate),
        ("720x480,^", Expected::Option),
        ("720x480,rotate^", Expected::Value),
        ("720X480,rotate=90^deg", Expected::Comma),
        ("720x480,rotate=^45", Expected::Angle),
        ("720x480,rotate=0,rotate=^90", Expected::OneAngle),
        ("e,^rotate=90", Expected::ModeToRotate),
        ("panel_orientation=^sideways", Expected::PanelOrientation),
        ("tv_mode=^pal", Expected::TvNorm),
        ("720x480,rb=^4", Expected::BlankingVersion),
        ("720x480i,^rb=2", Expected::SizeForBlanking),
        ("e,^standard", Expected::SizeForStandard),
        ("720x480m,^standard", Expected::SizeForStandard),
        ("720x480,rb=2,^standard", Expected::SizeForStandard),
        ("720x480,standard,^rb=2", Expected::SizeForStandard),
        ("720x480,standard^=1", Expected::Comma),
        ("720x480,^modeline=1_1_2_3_4_1_2_3_4", Expected::OneMode),
        ("modeline=^0_1_2_3_4_1_2_3_4", Expected::Clock),
        ("modeline=50_1_2_3_4_1_2_3^", Expected::Timing),
        ("modeline=50_1_3_^2_4_1_2_3_4", Expected::TimingOrder),
        ("modeline=50_1_2_3_4_1_2_3_4_^hsync", Expected::ModelineFlag),
        (
            "modeline=50_1_2_3_4_1_2_3_4_+hsync_^-hsync",
            Expected::OnePolarity,
        ),
        ("modeline=\"50 1 2 3 4 1 2 3 4^", Expected::Quote),
    ] {
        let position = marked.find('^').unwrap();
        let result = parse(&marked.replace('^', ""), Lenient);
        assert_eq!(result, Err(Error { position, expected }), "{marked}");
    }
    let error = parse("720x480,rotate=45", Strict).unwrap_err();
    assert_eq!(
        error.to_string(),
        "at offset 15: expected 0, 90, 180 or 270"
    );
}

#[test]
fn a_clock_in_kilohertz_or_hertz_is_refused_with_the_number_to_write() {
    let (panel, uhd) = (&PANEL[5..], "_3840_4016_4104_4400_2160_2168_2178_2250");
    for (typed, timings, right) in [
        ("50250", panel, "50.25"),
        ("50250.0", panel, "50.25"),
        ("50250000", panel, "50.25"),
        ("51200", panel, "51.2"),
        ("50005", panel, "50.005"),
        ("6400", "_320_336_368_408_240_244_247_262", "6.4"),
        ("594000", uhd, "594"),
        ("593406593", uhd, "593.407"),
    ] {
        let error = parse(&format!("modeline={typed}{timings}"), Lenient).unwrap_err();
        let advice = "at offset 9: expected a pixel clock in MHz, not kHz or Hz; write";
        assert_eq!(error.to_string(), format!("{advice} {right}"));
        assert!(parse(&format!("modeline={right}{timings}"), Lenient).is_ok());
    }
    // 4K at 240 Hz does need gigahertz.
    assert!(parse(&format!("modeline=2376{uhd}"), Lenient).is_ok());
    let senseless = parse(&format!("modeline=5025{panel}"), Lenient);
    assert_eq!(senseless.unwrap_err().expected, Expected::Clock);
}

#[test]
fn strict_refuses_what_the_c_refuses_by_accident() {
    assert!(parse("NTSC,m=-5", Strict).is_ok());
    assert!(parse("NTSC-J,m=-5", Strict).is_err());
    let error = parse("720x480,reflect_x,rotate=90", Strict).unwrap_err();
    assert_eq!(error.expected, Expected::ValueLast);
}

#[test]
fn a_request_that_may_disappoint_gets_a_warning() {
    assert_eq!(warnings("1024x768R"), [Warning::ReducedWithoutCvt]);
    assert_eq!(warnings("800x600i"), [Warning::InterlacedWithoutCvt]);
    assert_eq!(warnings("1024x600M"), [Warning::NonStandardAspect]);
    assert_eq!(warnings("1024x768MR@75"), [Warning::NonStandardRate]);
    assert_eq!(warnings("1024x768@0"), [Warning::NoTiming]);
    assert_eq!(warnings("1024x600,standard"), [Warning::NoStandardTiming]);
    assert_eq!(warnings("1920x1200R,standard"), []);
    assert_eq!(warnings("320x240"), [Warning::NoTiming]);
    assert_eq!(warnings("1024x600@144,rb=2"), []);
}

#[test]
fn generated_strings_keep_the_cs_meaning_and_survive_the_cs_struct() {
    let mut generator = Generator::new(4);
    let (mut both, mut lenient_only, mut neither) = (0, 0, 0);
    for _ in 0..200_000 {
        let text = generator.video();
        let kind = ConnectorKind::from_drm_type(generator.connector_type());
        let lenient = cmdline::parse(text.as_bytes(), kind, Lenient);
        match (cmdline::parse(text.as_bytes(), kind, Strict), lenient) {
            (Ok(request), _) => {
                assert_eq!(lenient, Ok(request), "{text:?}");
                let restored = Request::from(&Fields::from(&request));
                assert_eq!(restored.to_string(), request.to_string(), "{text:?}");
                assert_eq!(restored.mode(), request.mode(), "{text:?}");
                both += 1;
            }
            (Err(_), Ok(request)) => {
                let is_malformed = |warning| matches!(warning, Warning::Malformed(_));
                assert!(!request.warnings().any(is_malformed), "{text:?}");
                lenient_only += 1;
            }
            (Err(one), Err(other)) => {
                assert!(one.position.max(other.position) <= text.as_bytes().len());
                neither += 1;
            }
        }
    }
    assert!(both > 50_000 && lenient_only > 5000 && neither > 50_000);
}

fn select<'a>(line: &'a str, name: &str, others: &[&str], policy: Policy) -> Option<&'a str> {
    let values = cmdline::values(line.as_bytes());
    let others = others.iter().map(|other| other.as_bytes());
    let option = cmdline::select(values, name.as_bytes(), others, policy)?;
    Some(std::str::from_utf8(option).unwrap())
}

#[test]
fn a_command_line_is_split_as_the_kernel_splits_it() {
    let line = b" video=a\t\"video=b c\" video=\"d e\" x=\"video=no\" video=f=\"g h\" -- video=no";
    let values: Vec<_> = cmdline::values(line).collect();
    assert_eq!(values, [&b"a"[..], b"b c", b"d e", b"f=\"g h\""]);
}

#[test]
fn the_last_value_for_a_connector_wins_over_the_last_global_one() {
    let line = "video=a video=DP-1:b video=DP-1:c video=DP-10:d video=e video= video=ofonly";
    assert_eq!(select(line, "DP-1", &[], Strict), Some("c"));
    assert_eq!(select(line, "DP-2", &[], Strict), Some("e"));
    assert_eq!(select("video=DP-1:e", "DP-2", &[], Strict), None);
}

#[test]
fn only_32_values_can_name_a_connector() {
    let line = |earlier| "video=VGA-1:d ".repeat(earlier) + "video=DP-1:e";
    assert_eq!(select(&line(31), "DP-1", &[], Strict), Some("e"));
    assert_eq!(select(&line(32), "DP-1", &[], Strict), None);
}

#[test]
fn an_alias_counts_if_it_fits_one_connector_and_the_real_name_is_not_used() {
    let board = ["HDMI-A-1", "HDMI-A-2", "DP-1"];
    for line in ["video=HDMI-1:e video=d", "video=HDMI1:e video=d"] {
        assert_eq!(select(line, "HDMI-A-1", &board, Lenient), Some("e"));
        assert_eq!(select(line, "HDMI-A-1", &board, Strict), Some("d"));
        assert_eq!(select(line, "HDMI-A-2", &board, Lenient), Some("d"));
        assert_eq!(select(line, "HDMI-A-1", &["HDMI-B-1"], Lenient), Some("d"));
    }
    let line = "video=HDMI-A-1:d video=HDMI-1:e";
    assert_eq!(select(line, "HDMI-A-1", &board, Lenient), Some("d"));
}

#[test]
fn aliases_leave_out_the_subtype_and_the_hyphen() {
    let aliases = |name: &str| -> Vec<String> {
        cmdline::aliases(name.as_bytes(), [])
            .map(|alias| alias.as_c_str().to_str().unwrap().into())
            .collect()
    };
    assert_eq!(aliases("HDMI-A-1"), ["HDMI-1", "HDMI1"]);
    assert_eq!(aliases("eDP-12"), ["eDP12"]);
    assert!(aliases("panel").is_empty());
    assert!(aliases("AVeryLongNameForAConnector-1").is_empty());
}

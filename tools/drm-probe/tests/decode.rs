// SPDX-License-Identifier: GPL-2.0

//! The modes that the probe offers, beside the timings that `edid-decode` lists for the same bytes.

#[path = "../../../tests/common/corpus.rs"]
mod corpus;
#[path = "../../../tests/common/edid.rs"]
mod edid;
#[path = "decode/edits.rs"]
mod edits;

use drm_probe::edid::Flaw;
use drm_probe::mode::{Axis, KiloHertz, Mode, ModeFlags};
use drm_probe::report::{Report, Source, Summary};
use drm_probe_tool::board::Unlimited;
use drm_probe_tool::host::{Connector, Monitor};
use edid::Builder;
use std::collections::BTreeMap;
use std::io::Write;
use std::process::{Command, Stdio};

/// A progressive timing of `edid-decode`'s, with the heading and the line that it stands under.
struct Listed {
    heading: String,
    label: String,
    mode: Mode,
}

/// What `edid-decode` prints for `bytes`.
fn edid_decode(options: &[&str], bytes: &[u8]) -> String {
    let mut command = Command::new("edid-decode");
    command
        .args(options)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut child = command.spawn().expect("edid-decode is installed");
    child.stdin.take().unwrap().write_all(bytes).unwrap();
    String::from_utf8_lossy(&child.wait_with_output().unwrap().stdout).into_owned()
}

fn decode(options: &[&str], bytes: &[u8]) -> Vec<Listed> {
    let text = edid_decode(&[&["-s", "-L", "-X"], options].concat(), bytes);

    let (mut all, mut heading, mut label) = (Vec::new(), "", "");
    for line in text.lines() {
        let words: Vec<_> = line.split_whitespace().collect();
        let ["Modeline", _, clock, rest @ ..] = &words[..] else {
            label = line.trim();
            if line.starts_with("  ") && !line.starts_with("   ") {
                heading = label;
            }
            continue;
        };
        let n: Vec<_> = rest[..8]
            .iter()
            .map(|it| it.parse::<i64>().unwrap() as u16)
            .collect();
        let clock = KiloHertz((clock.parse::<f64>().unwrap() * 1000.0).round() as u32);
        let (h, v) = (
            Axis::new(n[0], n[1], n[2], n[3]),
            Axis::new(n[4], n[5], n[6], n[7]),
        );
        let flags = either(rest, "+HSync", ModeFlags::PHSYNC, ModeFlags::NHSYNC)
            | either(rest, "+VSync", ModeFlags::PVSYNC, ModeFlags::NVSYNC);
        if !rest.contains(&"Interlace") {
            let (heading, label) = (heading.to_owned(), label.to_owned());
            all.push(Listed {
                heading,
                label,
                mode: Mode::new(clock, h, v, flags),
            });
        }
    }
    all
}

fn either(words: &[&str], word: &str, with: ModeFlags, without: ModeFlags) -> ModeFlags {
    if words.contains(&word) {
        with
    } else {
        without
    }
}

fn with_report<T>(rom: &[u8], work: impl FnOnce(&Report<'_>) -> T) -> T {
    let mut connector = Connector::new(&Unlimited);
    connector.monitor = Monitor::Rom(rom.to_vec());
    connector.probe();
    connector.report(Source::Monitor, None, work)
}

/// DRM counts a pixel that is sent twice once. It fits 1366x768 to the nearest code, and its
/// formulas differ from the standard's by a little.
fn has_size_and_rate(ours: &Mode, theirs: &Mode) -> bool {
    let width = ours.h.display << u32::from(ours.flags.contains(ModeFlags::DBLCLK));
    let size = (theirs.h.display, theirs.v.display);
    let is_wxga =
        (width, ours.v.display) == (1366, 768) && matches!(size, (1360, 765) | (1368, 769));
    let rates = [ours, theirs].map(|mode| Summary(mode).centihertz());
    ((width, ours.v.display) == size || is_wxga)
        && !ours.is_interlaced()
        && rates[0].abs_diff(rates[1]) <= 100
}

/// Why `listed` is not offered. Documentation/edid.rst has these reasons.
fn reason(report: &Report<'_>, listed: &Listed) -> Option<&'static str> {
    let edid = report.edid?;
    let mut flaws = Vec::new();
    let info = edid.display_info(&mut |flaw| flaws.push(flaw));
    let warnings = String::from_utf8_lossy(report.warnings);
    let size = format!(
        "the {}x{} timing is tiny, stereo or without sync",
        listed.mode.h.display, listed.mode.v.display
    );
    let is_rejected = report
        .verdicts
        .iter()
        .any(|it| has_size_and_rate(&it.mode, &listed.mode));
    let has =
        |width, height| (report.kept()).any(|it| (it.h.display, it.v.display) == (width, height));
    let reasons = [
        (is_rejected, "rejected, as the report says"),
        (
            warnings.contains(&size),
            "an unusable timing, as the report says",
        ),
        (
            flaws.iter().any(Flaw::is_serious),
            "in a damaged block, as the report says",
        ),
        (
            listed.label.starts_with("VIC") && info.vic_count == 0,
            "a VIC of an analog sink, or before EDID 1.3",
        ),
        (
            listed.label.starts_with("Apple") && has(1152, 864),
            "1152x870, for which DRM offers 1152x864",
        ),
        (!listed.mode.h.is_sound(), "its numbers are out of order"),
    ];
    reasons
        .into_iter()
        .find(|(applies, _)| *applies)
        .map(|(_, reason)| reason)
}

#[test]
#[ignore = "needs CORPUS"]
fn each_progressive_timing_of_the_corpus_is_offered_or_has_a_reason() {
    let (mut counts, mut unexplained) = (BTreeMap::new(), Vec::new());
    for (name, rom) in corpus::monitors() {
        with_report(&rom, |report| {
            let Some(edid) = report.edid else {
                return *counts.entry("monitors whose EDID is refused").or_insert(0) += 1;
            };
            for listed in decode(&[], edid.as_bytes()) {
                let is_offered = report
                    .kept()
                    .any(|mode| has_size_and_rate(mode, &listed.mode));
                match is_offered
                    .then_some("offered")
                    .or_else(|| reason(report, &listed))
                {
                    Some(fate) => *counts.entry(fate).or_insert(0) += 1,
                    None => {
                        unexplained.push(format!("{name}: {} {}", listed.heading, listed.label))
                    }
                }
            }
        });
    }
    println!("{counts:#?}");
    assert!(counts["offered"] > 0);
    assert!(unexplained.is_empty(), "{}", unexplained.join("\n"));
}

/// Checks that `edid` offers each timing with the same numbers, and returns how many there are.
#[track_caller]
fn assert_offers(edid: &Builder, listed: &[Listed]) -> usize {
    with_report(edid.bytes(), |report| {
        for Listed { label, mode, .. } in listed {
            // Before CVT 2.0, version 3 had its clock rounded up to 250 kHz, as in older edid-decodes.
            let slack = if label.contains("RBv3") { 250 } else { 1 };
            let is_same = |(ours, _): &(Mode, _)| {
                ours.same_geometry(mode)
                    && ours.flags == mode.flags
                    && ours.clock.0.abs_diff(mode.clock.0) <= slack
            };
            // Those also let an early sync pulse take the last line of the front porch.
            let is_faulty = label.contains("early-vsync") && mode.v.sync_start == mode.v.display;
            assert!(
                is_faulty || report.offers.iter().any(is_same),
                "{label}: {mode}\n{report}"
            );
        }
    });
    listed.len()
}

#[track_caller]
fn assert_same_numbers(edid: &Builder) -> usize {
    assert_offers(edid, &decode(&[], edid.bytes()))
}

#[test]
fn each_format_of_the_video_format_block_has_the_same_numbers() {
    for rid in 1..=28 {
        let listed = decode(&["--list-rid-timings", &rid.to_string()], &[]);
        let mut edid = Builder::new();
        assert!(
            assert_offers(
                edid.cta(0).data_block(6, &[2], &[0xc0 | rid, 0xff, 1]),
                &listed
            ) >= 7
        );
    }
}

const SIZES: [(u16, u16); 8] = [
    (640, 480),
    (800, 600),
    (1280, 768),
    (1280, 1024),
    (1920, 1080),
    (2560, 1600),
    (3440, 1440),
    (7680, 4320),
];

#[test]
fn each_variant_of_cvt_has_the_same_numbers() {
    for (width, height) in SIZES {
        for hertz in [24u16, 50, 60, 85, 144, 360] {
            let ([w0, w1], [h0, h1], [r0, r1]) = (
                (width - 1).to_le_bytes(),
                (height - 1).to_le_bytes(),
                (hertz - 1).to_le_bytes(),
            );
            let plain = [0, 1, 2, 3, 0x13, 0x0b].map(|options| (options, 0));
            for (options, more) in plain
                .into_iter()
                .chain([(3, 0x54), (0x13, 0x14), (0x1b, 0xfc)])
            {
                let timing = [0x10, options, w0, w1, h0, h1, r0, r1 | more];
                assert_eq!(
                    assert_same_numbers(Builder::new().cta(0).extended(0x2a, &timing)),
                    1
                );
            }
        }
    }
}

#[test]
fn each_other_type_of_displayid_timing_has_the_same_numbers() {
    let blocks: [(u8, u8, &[u8]); 9] = [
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
        ),
        (0x05, 0, &[0x04, 239, 59, 0x15, 159, 74]),
        (0x06, 0x01, &[0x53, 0x55]),
        (0x06, 0x41, &[16, 97]),
        (0x06, 0x81, &[1, 4]),
        (
            0x07,
            0,
            &[0x08, 0x81, 0, 0x08, 0x04, 0, 0x04, 0x02, 0x10, 0x80],
        ),
        (0x08, 0, &[0x08, 0x80, 0, 0, 0, 0, 0, 0x80]),
        (0x11, 0, &[0, 0, 0xff, 0x0e, 0x6f, 0x08, 119]),
        (
            0x13,
            0,
            &[
                0x13, 0x44, 0x02, 0x7f, 0x87, 0x37, 0x84, 0x17, 87, 0x01, 43, 44, 3, 4,
            ],
        ),
    ];
    for (tag, revision, payload) in blocks {
        let mut edid = Builder::new();
        assert_ne!(
            assert_same_numbers(
                edid.displayid(0x13, 0)
                    .displayid_block(tag, revision, payload)
            ),
            0,
            "{tag:#x}"
        );
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The memory and the time that large inputs take.

use crate::program::{assert_has, complaint, scratch};
use drm_probe_tool::paste::MAX_INPUT;
use std::fs;
use std::path::Path;
use std::process::Command;

/// A start, pieces that share the rest and are repeated with their number for `%`, and a part of
/// the answer.
type Input = (&'static str, &'static [&'static str], &'static str);

/// The text of about `len` bytes, in Latin-1.
fn expand((start, pieces, _): &Input, len: usize) -> Vec<u8> {
    let mut text = start.to_string();
    for (piece, share) in pieces.iter().zip(1..) {
        let (end, mut number) = ((len - 64) * share / pieces.len(), 0);
        while text.len() < end {
            number += 1;
            match piece.split_once('%') {
                Some((before, after)) => text.extend([before, &number.to_string(), after]),
                None => text += piece,
            }
        }
    }
    text.chars().map(|letter| letter as u8).collect()
}

/// Runs the program with eight bytes of memory for each of `len`, which is 128 MiB for the largest
/// input. Returns its seconds of processor time, which the machine's load hardly changes.
fn cost(path: &Path, option: &str, input: &Input, len: usize) -> f64 {
    fs::write(path, expand(input, len)).unwrap();
    let kib = len.max(1 << 20) * 8 / 1024;
    let script =
        format!("ulimit -d {kib}; ulimit -t 60; \"$0\" {option} \"$1\" >&2; echo $?; times");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_drm-probe")]);
    let output = shell.arg(path).env("LC_ALL", "C").output().unwrap();
    fs::remove_file(path).unwrap();

    let [usage, said] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    let is_sound = usage.starts_with("0\n") || usage.starts_with("1\n");
    assert!(is_sound && said.len() < 16_384, "{input:?}: {said:.300}");
    if len >= 1 << 20 {
        assert_has(&said, input.2);
    }
    let seconds = |time: &str| {
        let (minutes, seconds) = time.trim_end_matches('s').split_once('m').unwrap();
        minutes.parse::<f64>().unwrap() * 60.0 + seconds.parse::<f64>().unwrap()
    };
    usage.lines().last().unwrap().split(' ').map(seconds).sum()
}

/// Eight times the input may take 24 times as long, where its square would take 64 times.
fn assert_linear(option: &str, inputs: &[Input]) {
    const TWO_TICKS: f64 = 0.02;
    let path = scratch(&format!("sizes{option}")).join("input");
    for input in inputs {
        let [small, large] = [1 << 17, 1 << 20].map(|len| cost(&path, option, input, len));
        let is_linear = large < 24.0 * (small + TWO_TICKS);
        assert!(is_linear, "{input:?}: {small} s, then {large} s");
    }
}

#[test]
fn the_largest_dump_fits_in_128_mib() {
    let path = scratch("largest").join("input");
    cost(&path, "", &("", &["00 "], "no EDID"), MAX_INPUT);
}

#[test]
fn a_dump_takes_time_and_memory_in_proportion_to_its_size() {
    assert_linear(
        "",
        &[
            ("", &["00ffffffffffff00 x\n"], "truncated"),
            ("", &["00 ff ff ff ff ff ff 00\n"], "too large"),
            (
                "",
                &["000000 00ffffffffffff00\n*\n008000\nx\n"],
                "over 4 MiB",
            ),
            ("", &["EDID_OVERRIDE,0,1,0,"], "truncated"),
            ("AP///////wA", &["AAAA"], "too large"),
            ("", &["\u{e9}"], "no EDID"),
        ],
    );
}

#[test]
fn a_text_for_video_takes_time_and_memory_in_proportion_to_its_size() {
    const OPTION: &str = "option:    video=HDMI-A-1:800x600\n";
    assert_linear(
        "--video",
        &[
            ("extraargs=video=800x600\n", &["args%=x\n"], OPTION),
            ("setenv bootargs video=800x600\n", &["if a;"], OPTION),
            ("", &["setenv a% x\n"], "no video="),
            ("", &["label %\nappend video=800x600\n"], OPTION),
            ("", &["menuentry a {}\n"], "over 4096 entries"),
            (
                "title a\noptions a=",
                &["b", "\ntitle b\noptions video=e"],
                "another entry",
            ),
            (
                "options a=b\ntitle ",
                &["a", "\nb", "\ntitle b"],
                "no video=",
            ),
            ("[pi", &["4", "]\nhdmi_drive=2\n#"], "count only under"),
            ("", &["hdmi_%=1\n"], "has no equal"),
            ("", &["video=DP-%:e "], "forced on"),
            ("", &["drm.edid_firmware=% "], "keeps only the last"),
            ("", &["hfront "], "lacks the clock"),
            ("", &["0 "], "expected a pixel clock"),
            ("video=", &["\u{ff}"], "so long an option"),
        ],
    );
}

#[test]
fn a_text_that_grows_beyond_its_limit_is_refused() {
    assert_has(&complaint(&["--video", "/dev/zero"], b""), "16 MiB");
    let doubling = "setenv bootargs ${bootargs} ${bootargs}\n".repeat(64);
    assert_has(&complaint(&["--video", &doubling], b""), "over 4 MiB");
}

// SPDX-License-Identifier: GPL-2.0

//! Running the program.

use serde_json::Value;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub(crate) fn run(args: &[&str], input: &[u8]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_drm-probe"));
    command
        .args(args)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // It may rightly stop before it has read everything.
    let _ = child.stdin.take().unwrap().write_all(input);
    child.wait_with_output().unwrap()
}

#[track_caller]
pub(crate) fn output(args: &[&str], input: &[u8]) -> Vec<u8> {
    let output = run(args, input);
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    output.stdout
}

#[track_caller]
pub(crate) fn text(args: &[&str], input: &[u8]) -> String {
    String::from_utf8(output(args, input)).unwrap()
}

#[track_caller]
pub(crate) fn json(args: &[&str], input: &[u8]) -> Value {
    serde_json::from_slice(&output(&[args, &["--json"]].concat(), input)).unwrap()
}

#[track_caller]
pub(crate) fn complaint(args: &[&str], input: &[u8]) -> String {
    let output = run(args, input);
    assert_eq!(output.status.code(), Some(1));
    String::from_utf8(output.stderr).unwrap()
}

/// The parameter that `--video` makes of `input`.
#[track_caller]
pub(crate) fn parameter(input: &str) -> String {
    let video = json(&["--video", input], b"")["video"].clone();
    video["parameter"].as_str().unwrap().to_owned()
}

/// The warnings of `--video` about how it read `input`, a line for each.
#[track_caller]
pub(crate) fn warnings(input: &str) -> String {
    let all = json(&["--video", input], b"")["warnings"].clone();
    let lines = all
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it.as_str().unwrap());
    lines
        .filter(|it| !it.contains("CVT standard"))
        .collect::<Vec<_>>()
        .join("\n")
}

/// An empty directory for one test.
pub(crate) fn scratch(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = fs::remove_dir_all(&path);
    fs::create_dir_all(&path).unwrap();
    path
}

pub(crate) fn fields(object: &Value, keys: &str) -> Value {
    keys.split(' ').map(|key| object[key].clone()).collect()
}

/// The keys of a mode's timing in JSON.
pub(crate) const TIMING: &str =
    "clock_khz hdisplay hsync_start hsync_end htotal vdisplay vsync_start vsync_end vtotal flags";

#[track_caller]
pub(crate) fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in\n{text}");
}

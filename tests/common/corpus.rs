// SPDX-License-Identifier: GPL-2.0

//! Real monitors, from the file that `CORPUS` names: a name, a tab and hex digits on each line.

/// Each monitor's name and ROM. `make test` runs the ignored tests, which use them, if it has
/// `CORPUS=`.
pub(crate) fn monitors() -> Vec<(String, Vec<u8>)> {
    let path = std::env::var_os("CORPUS").expect("CORPUS is set");
    let text = std::fs::read_to_string(path).expect("CORPUS names a text file");
    assert!(!text.is_empty());
    let monitor = |line: &str| {
        let (name, hex) = line
            .trim()
            .split_once('\t')
            .expect("a tab follows the name");
        let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).expect("hex digits follow");
        (
            name.to_owned(),
            (0..hex.len()).step_by(2).map(byte).collect(),
        )
    };
    text.lines().map(monitor).collect()
}

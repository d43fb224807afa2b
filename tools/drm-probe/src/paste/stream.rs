// SPDX-License-Identifier: GPL-2.0

//! Forms in which line ends mean nothing: arrays in source code, wrapped hex, and base64.

use super::rows::{hex_bytes, number, words};
use super::{has_header, keep, Found, BLOCK_LEN, MAX_EDID};
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use base64::{alphabet, Engine};

/// A sentence just before a dump may end in a mention of the header.
fn after_prose(mut bytes: Vec<u8>) -> Found {
    if bytes.get(8..16) == bytes.get(..8) {
        bytes.drain(..8);
    }
    Found::unnamed(bytes)
}

/// Cuts runs of bytes out of `items`, where `None` ends a run, and keeps each from its header on.
fn runs(items: impl Iterator<Item = Option<u8>>) -> Vec<Found> {
    let (mut found, mut run) = (Vec::new(), Vec::new());
    for item in items.chain([None]) {
        if let Some(byte) = item {
            run.push(byte);
            continue;
        }
        // The length of an array may come before it.
        let start = (0..run.len().min(3)).find(|&at| run[at] == 0 && has_header(&run[at..]));
        if let Some(at) = start {
            keep(&mut found, after_prose(run[at..].to_vec()));
        }
        run.clear();
    }
    found
}

/// Lists of bytes in C, Rust, Python or a device tree, in hex or decimal.
pub(super) fn numbers(text: &str) -> Vec<Found> {
    let code = without_comments(text);
    let words = code
        .lines()
        .flat_map(words)
        .filter(|word| !matches!(*word, "+" | "b"));
    runs(words.map(|word| number(word).or_else(|| word.parse().ok())))
}

fn without_comments(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(at) = rest.find(['/', '#']) {
        let (before, from) = rest.split_at(at);
        code.push_str(before);
        // Not the `/*` of a path in a shell command.
        let opens = from.starts_with("/*") && !before.ends_with(char::is_alphabetic);
        rest = if opens {
            from[2..].split_once("*/").map_or("", |(_, after)| after)
        } else if from.starts_with("//") || from.starts_with('#') {
            from.find('\n').map_or("", |end| &from[end..])
        } else {
            &from[1..]
        };
        code.push(' ');
    }
    code + rest
}

/// Hex digits, however they are grouped and wrapped.
pub(super) fn digits(text: &str) -> Vec<Found> {
    let (mut found, mut run) = (Vec::new(), String::with_capacity(text.len()));
    for word in text.lines().flat_map(words).chain(["end"]) {
        if word.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            run.push_str(word);
            continue;
        }
        if run.len() >= 16 {
            run.make_ascii_lowercase();
            let from = |at: usize| hex_bytes(&run[at..][..(run.len() - at) & !1]);
            let bytes = from(0).filter(|bytes| bytes[0] == 0 && has_header(bytes));
            if let Some(bytes) = bytes.or_else(|| from(run.find("00ffffffffffff00")?)) {
                keep(&mut found, after_prose(bytes));
            }
        }
        run.clear();
    }
    found
}

const MOST_DIGITS: usize = 64 * MAX_EDID;

fn is_base64(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '+' | '/' | '-' | '_')
}

fn from_base64(digits: &str) -> Option<Vec<u8>> {
    let config = GeneralPurposeConfig::new()
        .with_decode_allow_trailing_bits(true)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let standard = |digit| match digit {
        b'-' => b'+',
        b'_' => b'/',
        _ => digit,
    };
    // Enough to tell that there is too much.
    let mut digits: Vec<u8> = digits.bytes().take(MOST_DIGITS).map(standard).collect();
    if digits.len() % 4 == 1 {
        digits.pop();
    }
    GeneralPurpose::new(&alphabet::STANDARD, config)
        .decode(digits)
        .ok()
}

/// Base64 in either alphabet, on one line or wrapped.
pub(super) fn base64(text: &str) -> Vec<Found> {
    let starts_edid = |word: &&str| {
        let start = word
            .get(..12)
            .filter(|it| it.contains("///") || it.contains("___"));
        start
            .and_then(from_base64)
            .is_some_and(|it| has_header(&it))
    };
    let mut found = Vec::new();
    let mut words = (text.split(|c| !is_base64(c) && c != '='))
        .flat_map(|word| word.split_inclusive('='))
        .filter(|word| !word.is_empty())
        .peekable();
    while let Some(first) = words.find(starts_edid) {
        let mut digits = first.to_owned();
        let mut last = first;
        // It ends with padding or a short line. Prose after a full line is told by its length.
        while !last.ends_with('=') && last.len() >= first.len() {
            let len = digits.len();
            let ends_block = |more: usize| (len + more) * 3 / 4 % BLOCK_LEN == 0;
            let follows = |word: &&str| {
                let is_line = word.len() >= first.len() && (first.len() < 170 || !ends_block(0));
                is_line || word.ends_with('=') || !ends_block(0)
            };
            let Some(next) = words.next_if(follows) else {
                break;
            };
            digits.push_str(next);
            last = next;
        }
        if let Some(bytes) = from_base64(digits.trim_end_matches('=')) {
            keep(&mut found, Found::unnamed(bytes));
        }
    }
    found
}

/// A text that is base64 and nothing else.
pub(super) fn headerless_base64(text: &str) -> Option<Found> {
    let letters = text.chars().filter(|c| !c.is_whitespace());
    let digits: String = letters.take(MOST_DIGITS).collect();
    let is_wrapped = text.lines().all(|line| !line.trim().contains(' '));
    let is_hex = digits
        .bytes()
        .all(|byte| byte.is_ascii_hexdigit() && byte != b'A');
    let bytes = from_base64(digits.trim_end_matches('='));
    bytes.filter(|_| is_wrapped && !is_hex).map(Found::unnamed)
}

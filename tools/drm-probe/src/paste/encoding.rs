// SPDX-License-Identifier: GPL-2.0

//! From a file's bytes to plain text, whatever editor or terminal it went through.

use std::borrow::Cow;

/// The text in `input`, with `\n` for line ends and without terminal controls; `None` for a binary.
pub fn text(input: &[u8]) -> Option<String> {
    if super::has_header(input) || input.starts_with(b"%PDF") {
        return None;
    }
    let text = unicode(input);
    // Logs and captures of serial consoles have stray bytes, but an EDID is full of them.
    let is_odd = |c: &char| matches!(c, '\0'..='\x06' | '\x0e'..='\x19' | '\u{ff}');
    let odd = text.chars().filter(is_odd).count();
    (odd * 16 <= text.chars().count()).then(|| tidy(&text, None))
}

/// The same for what is known to be text. A NUL ends a line, as in U-Boot's environment.
pub fn lines(input: &[u8]) -> String {
    tidy(&unicode(input), Some('\n'))
}

fn unicode(input: &[u8]) -> Cow<'_, str> {
    Cow::Owned(match input {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ if is_mostly_ascii(input, u16::from_le_bytes) => utf16(input, u16::from_le_bytes),
        _ if is_mostly_ascii(input, u16::from_be_bytes) => utf16(input, u16::from_be_bytes),
        _ => match std::str::from_utf8(input) {
            Ok(text) => return Cow::Borrowed(text),
            Err(_) => utf8_or_latin1(input),
        },
    })
}

fn units<const N: usize>(bytes: &[u8]) -> impl Iterator<Item = [u8; N]> + '_ {
    bytes.chunks_exact(N).filter_map(|it| it.try_into().ok())
}

fn is_mostly_ascii(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> bool {
    let start = &bytes[..bytes.len().min(4096)];
    let ascii = units(start).filter(|&it| (9..127).contains(&unit(it)));
    ascii.count() * 8 > start.len() * 3
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let chars = char::decode_utf16(units(bytes).map(unit));
    chars.map(|c| c.unwrap_or('?')).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let chars = units(bytes).map(unit).map(char::from_u32);
    chars.map(|c| c.unwrap_or('?')).collect()
}

/// Only ASCII and the no-break space matter, so Latin-1 serves for every code page.
fn utf8_or_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}

/// The result is no longer than the bytes that `text` came from, or half as long again for UTF-16.
fn tidy(text: &str, nul: Option<char>) -> String {
    let mut tidy = String::with_capacity(text.len());
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\r' if matches!(chars.peek(), Some('\r' | '\n')) => {}
            '\r' | '\n' | '\u{2028}' | '\u{2029}' => tidy.push('\n'),
            '\x1b' if chars.next_if_eq(&'[').is_some() => {
                while chars.next_if(|c| matches!(c, ' '..='?')).is_some() {}
                chars.next_if(|c| matches!(c, '@'..='~'));
            }
            '\u{feff}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => {}
            '\0' => tidy.extend(nul),
            '\u{2018}'..='\u{201f}' | '\u{2033}' => tidy.push('"'),
            '\u{2013}' | '\u{2212}' => tidy.push('-'),
            '\u{fb00}' => tidy.push_str("ff"),
            c if c.is_whitespace() => tidy.push(' '),
            c if c.is_control() => {}
            '\u{a1}'..='\u{ff}' => tidy.push('?'),
            c => tidy.push(c),
        }
    }
    tidy.shrink_to_fit();
    tidy
}

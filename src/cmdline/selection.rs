// SPDX-License-Identifier: GPL-2.0

//! Finding the `video=` values on a command line, and the one that is meant for a connector.

use crate::bytes::{self, before, contains};
use crate::Policy;
use core::ffi::CStr;

/// The kernel keeps this many values that name a connector (`FB_MAX`).
const MAX_NAMED: usize = 32;

/// The values of the `video=` parameters on a kernel command line, in order.
///
/// As in the kernel, quotes protect spaces and are removed from around a parameter or its value,
/// and what follows `--` belongs to init.
#[inline]
pub fn values(command_line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    let mut rest = before(0, command_line);
    core::iter::from_fn(move || loop {
        let start = rest.iter().position(|&byte| !is_space(byte))?;
        rest = rest.get(start..)?;
        let mut in_quotes = false;
        let end = rest.iter().position(|&byte| {
            in_quotes ^= byte == b'"';
            is_space(byte) && !in_quotes
        });
        let word;
        (word, rest) = rest.split_at_checked(end.unwrap_or(rest.len()))?;

        let opened = word.strip_prefix(b"\"");
        let parameter = opened.unwrap_or(word);
        if let Some(value) = parameter.strip_prefix(b"video=") {
            return Some(match value.strip_prefix(b"\"") {
                Some(value) => without_closing_quote(value),
                None if opened.is_some() => without_closing_quote(value),
                None => value,
            });
        }
        if opened.map_or(word, without_closing_quote) == b"--" {
            rest = &[];
        }
    })
}

#[inline]
fn without_closing_quote(text: &[u8]) -> &[u8] {
    text.strip_suffix(b"\"").unwrap_or(text)
}

/// The kernel's `isspace()`, which includes Latin-1's no-break space.
fn is_space(byte: u8) -> bool {
    matches!(byte, b'\t'..=b'\r' | b' ' | 0xa0)
}

/// The option for the connector `name`, given all `video=` values in order.
///
/// It is the last that names the connector, else the last that names none. Between the two,
/// [`Policy::Lenient`] takes the last that uses one of its [`aliases`] among `connectors`.
pub fn select<'a, 'c>(
    values: impl IntoIterator<Item = &'a [u8]>,
    name: &[u8],
    connectors: impl IntoIterator<Item = &'c [u8]>,
    policy: Policy,
) -> Option<&'a [u8]> {
    let aliases = match policy {
        Policy::Lenient => unambiguous(name, connectors),
        Policy::Strict => [None, None],
    };
    let (mut exact, mut aliased, mut global) = (None, None, None);
    let mut room = MAX_NAMED;
    for value in values {
        if value.is_empty() || value.starts_with(b"ofonly") {
            continue;
        }
        if !contains(b':', value) {
            global = Some(value);
        } else if let Some(less) = room.checked_sub(1) {
            room = less;
            exact = option_for(name, value).or(exact);
            for alias in aliases.iter().flatten() {
                aliased = option_for(alias.as_bytes(), value).or(aliased);
            }
        }
    }
    exact.or(aliased).or(global)
}

#[inline]
fn option_for<'a>(name: &[u8], value: &'a [u8]) -> Option<&'a [u8]> {
    let option = value.strip_prefix(name)?.strip_prefix(b":")?;
    (!name.is_empty()).then_some(option)
}

/// The names that X11 drivers give to the connector `name`, and that people therefore type:
/// `HDMI-1` and `HDMI1` for `HDMI-A-1`, `DP1` for `DP-1`.
///
/// There are none if they could also mean another of `connectors`, which may include `name`.
pub fn aliases<'c>(
    name: &[u8],
    connectors: impl IntoIterator<Item = &'c [u8]>,
) -> impl Iterator<Item = Alias> {
    let [first, second] = unambiguous(name, connectors);
    first.into_iter().chain(second)
}

fn unambiguous<'c>(
    name: &[u8],
    connectors: impl IntoIterator<Item = &'c [u8]>,
) -> [Option<Alias>; 2] {
    match connectors.into_iter().any(|other| are_rivals(name, other)) {
        true => [None, None],
        false => [Alias::new(name, b"-"), Alias::new(name, b"")],
    }
}

fn are_rivals(one: &[u8], other: &[u8]) -> bool {
    one != other && family_and_number(one) == family_and_number(other)
}

/// `HDMI` and `1` for `HDMI-A-1`.
fn family_and_number(name: &[u8]) -> Option<(&[u8], &[u8])> {
    let family = before(b'-', name);
    let number = match name.get(family.len()..)? {
        [b'-', b'A'..=b'Z', b'-', number @ ..] | [b'-', number @ ..] => number,
        _ => return None,
    };
    let is_number = !number.is_empty() && number.iter().all(u8::is_ascii_digit);
    is_number.then_some((family, number))
}

/// Another name for a connector.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Alias {
    /// Padded with at least one NUL.
    bytes: [u8; 24],
}

impl Alias {
    /// The family and number of `name` with `joint` between them, unless that is `name` itself.
    fn new(name: &[u8], joint: &[u8]) -> Option<Self> {
        let (family, number) = family_and_number(name)?;
        let mut alias = Self { bytes: [0; 24] };
        let mut room = alias.bytes.as_mut_slice();
        for part in [family, joint, number] {
            let filled;
            (filled, room) = room.split_at_mut_checked(part.len())?;
            bytes::copy(filled, part);
        }
        (!room.is_empty() && alias.as_bytes() != name).then_some(alias)
    }

    /// The name.
    pub fn as_bytes(&self) -> &[u8] {
        before(0, &self.bytes)
    }

    /// The name, for `video_get_options()`.
    pub fn as_c_str(&self) -> &CStr {
        CStr::from_bytes_until_nul(&self.bytes).unwrap_or_default()
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Cutting and copying byte strings.
//!
//! The methods of slices that do this hold checks which never fail. In code that is optimised for
//! size the compiler keeps them, and with them calls of a panic.

/// The bytes before the first for which `is_end` holds, and those after it if there is one.
#[inline]
pub(crate) fn split_once(text: &[u8], is_end: impl Fn(u8) -> bool) -> (&[u8], Option<&[u8]>) {
    let mut rest = text;
    while let [byte, after @ ..] = rest {
        if is_end(*byte) {
            let start = text.get(..text.len().wrapping_sub(rest.len()));
            return (start.unwrap_or_default(), Some(after));
        }
        rest = after;
    }
    (text, None)
}

/// The runs between the bytes for which `is_end` holds.
pub(crate) fn split(text: &[u8], is_end: fn(u8) -> bool) -> impl Iterator<Item = &[u8]> {
    let mut rest = Some(text);
    core::iter::from_fn(move || {
        let run;
        (run, rest) = split_once(rest?, is_end);
        Some(run)
    })
}

/// `text` up to its first `end`, or all of it.
pub(crate) fn before(end: u8, text: &[u8]) -> &[u8] {
    split_once(text, |byte| byte == end).0
}

pub(crate) fn contains(byte: u8, text: &[u8]) -> bool {
    before(byte, text).len() < text.len()
}

pub(crate) fn strip_prefix<'a>(text: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    (start == prefix).then_some(rest)
}

/// Copies as much of `bytes` as fits to the start of `room`.
#[inline]
pub(crate) fn copy(room: &mut [u8], bytes: &[u8]) {
    for (place, &byte) in room.iter_mut().zip(bytes) {
        *place = byte;
    }
}

// SPDX-License-Identifier: GPL-2.0

//! EDIDs as people paste them: a binary, or any of the dumps that tools print, among other text.
//!
//! Only the form is undone. The bytes are not judged, so a damaged EDID comes out as it went in.

mod encoding;
mod inf;
mod rows;
mod stream;

pub use encoding::{lines, text};

use drm_probe::edid::{header_score, BLOCK_LEN, MAX_BLOCKS};
use std::collections::HashSet;
use std::fmt;

/// The most input that [`decode`] takes.
pub const MAX_INPUT: usize = 16 << 20;

/// All that E-DDC can address.
pub const MAX_EDID: usize = MAX_BLOCKS * BLOCK_LEN;

/// Where a base block has the maker, the product and the serial number.
const IDENTITY: std::ops::Range<usize> = 8..16;

/// An EDID in the input.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Found {
    /// The contents of the monitor's ROM.
    pub bytes: Vec<u8>,
    /// The connector that the text before it names, if any.
    pub output: Option<String>,
}

/// Why the input gives no EDID. Lines count from 1.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the variants")]
pub enum Error {
    Empty,
    InputTooLarge,
    EdidTooLarge,
    OtherFormat(&'static str),
    NotAnEdid { len: usize },
    NoDump,
    DecodedOnly,
    CutShort { len: usize },
    MissingLines { line: usize },
    UncountedRepeat { line: usize },
    TooManyRepeats { line: usize },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("it is empty, as a connector's EDID is without a monitor"),
            Self::InputTooLarge => f.write_str("it is too large: the limit is 16 MiB"),
            Self::EdidTooLarge => {
                write!(f, "it is too large: an EDID has at most {MAX_EDID} bytes")
            }
            Self::OtherFormat(name) => write!(f, "it is {name}, not an EDID"),
            Self::NotAnEdid { len } => write!(
                f,
                "its {len} bytes are not text, and lack the EDID header 00 ff ff ff ff ff ff 00"
            ),
            Self::NoDump => f.write_str(
                "no EDID in this text: no hex or base64 in it starts with the header \
                 00 ff ff ff ff ff ff 00",
            ),
            Self::DecodedOnly => f.write_str(
                "this text describes an EDID but lacks its bytes; include the hex dump at the top \
                 of edid-decode's output",
            ),
            Self::CutShort { len } => write!(
                f,
                "the EDID is truncated: it ends after {len} bytes, and the shortest has {BLOCK_LEN}"
            ),
            Self::MissingLines { line } => write!(
                f,
                "line {line}: the offset does not follow from the lines before; a line or a '*' is \
                 missing"
            ),
            Self::UncountedRepeat { line } => write!(
                f,
                "line {line}: '*' stands for repeated lines, but no offset says how many; dump it \
                 again with -v"
            ),
            Self::TooManyRepeats { line } => write!(
                f,
                "line {line}: the '*' lines up to here stand for over 4 MiB; give only the dump \
                 that you mean"
            ),
        }
    }
}

impl std::error::Error for Error {}

/// The different EDIDs in `input`, in order. There is at least one, and each has at least a block.
pub fn decode(input: &[u8]) -> Result<Vec<Found>, Error> {
    if input.len() > MAX_INPUT {
        return Err(Error::InputTooLarge);
    }
    let mut all = match encoding::text(input) {
        Some(text) => from_text(&text)?,
        None => vec![from_binary(input)?],
    };
    all = all.into_iter().flat_map(Found::split).collect();
    let len = all.iter().map(|found| found.bytes.len()).max().unwrap_or(0);
    if len > MAX_EDID {
        return Err(Error::EdidTooLarge);
    }
    if len < BLOCK_LEN {
        return Err(Error::CutShort { len });
    }
    // A log has the same EDID once for each probe, and edid-decode prints odd blocks twice.
    let mut seen = HashSet::new();
    let new = all.iter().filter(|found| {
        let blocks = found.bytes.chunks_exact(BLOCK_LEN);
        blocks.filter(|block| seen.insert(*block)).count() != 0
    });
    Ok(new.cloned().collect())
}

/// Adds `found` to `all`. What is less than a block only serves for a message, so one such is kept,
/// and the memory that a text takes does not depend on the number of its fragments.
fn keep(all: &mut Vec<Found>, mut found: Found) {
    found.bytes.shrink_to_fit();
    match all.last_mut().filter(|last| last.bytes.len() < BLOCK_LEN) {
        Some(last) if last.bytes.len() < found.bytes.len() => *last = found,
        Some(_) => {}
        None => all.push(found),
    }
}

fn from_binary(input: &[u8]) -> Result<Found, Error> {
    const FORMATS: [(&[u8], &str); 8] = [
        (b"\x1f\x8b", "a gzip file"),
        (b"\xfd7zXZ", "an xz file"),
        (b"\x28\xb5\x2f\xfd", "a zstd file"),
        (b"PK\x03\x04", "a zip file"),
        (b"\x89PNG", "a PNG picture"),
        (b"\xff\xd8\xff", "a JPEG picture"),
        (b"%PDF", "a PDF document"),
        (b"\x7fELF", "a program"),
    ];
    if let Some((_, name)) = FORMATS.iter().find(|(magic, _)| input.starts_with(magic)) {
        return Err(Error::OtherFormat(name));
    }
    // An editor may have put a byte-order mark before it.
    let unmarked = input.strip_prefix("\u{feff}".as_bytes());
    let bytes = unmarked.filter(|rest| has_header(rest)).unwrap_or(input);
    if !has_header(bytes) && !is_whole_blocks(bytes) {
        return Err(Error::NotAnEdid { len: bytes.len() });
    }
    Ok(Found::unnamed(bytes.to_vec()))
}

fn from_text(text: &str) -> Result<Vec<Found>, Error> {
    if text.trim().is_empty() {
        return Err(Error::Empty);
    }
    let overrides = inf::overrides(text);
    if !overrides.is_empty() {
        return Ok(overrides);
    }
    let tables = rows::find(text, rows::Start::Header)?;
    if tables.have_columns {
        // Offsets and ASCII columns would pass for data in a stream.
        return Ok(tables.found);
    }
    let streams = [stream::numbers, stream::digits, stream::base64];
    let mut best = tables.found;
    for find in streams {
        let found = find(text);
        if merit(&found) > merit(&best) {
            best = found;
        }
    }
    if best.is_empty() {
        // The dump of a bad read, as dmesg has it.
        best = rows::find(text, rows::Start::Anywhere)?.found;
        best.extend(stream::headerless_base64(text));
        best.retain(|found| is_whole_blocks(&found.bytes));
    }
    if !best.is_empty() {
        return Ok(best);
    }
    let lower = text.to_ascii_lowercase();
    let is_decoded = ["base edid:", "edid version:"].map(|words| lower.contains(words));
    Err(match is_decoded.contains(&true) {
        true => Error::DecodedOnly,
        false => Error::NoDump,
    })
}

/// Ranks readings of one text: by sound blocks, by whole blocks, and by whether it found anything.
fn merit(found: &[Found]) -> (usize, usize, bool) {
    let blocks = || found.iter().flat_map(|it| it.bytes.chunks_exact(BLOCK_LEN));
    (
        blocks().filter(|block| is_sound(block)).count(),
        blocks().count(),
        !found.is_empty(),
    )
}

/// Whether `bytes` start with a header, or one that the kernel would repair.
fn has_header(bytes: &[u8]) -> bool {
    // Eight bytes of 0xff score 6 too, and are everywhere.
    (bytes.first_chunk()).is_some_and(|start| header_score(start) >= 6 && *start != [0xff; 8])
}

fn is_sound(block: &[u8]) -> bool {
    block.len() == BLOCK_LEN && crate::encode::checksum(block) == 0
}

fn is_whole_blocks(bytes: &[u8]) -> bool {
    (BLOCK_LEN..=MAX_EDID).contains(&bytes.len()) && bytes.len() % BLOCK_LEN == 0
}

impl Found {
    /// Cuts the bytes where the base block of another monitor follows.
    ///
    /// A ROM whose addresses wrap has its own base block there, and that stays.
    fn split(self) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for block in self.bytes.chunks(BLOCK_LEN) {
            let is_other = |last: &Self| {
                has_header(block)
                    && is_sound(block)
                    && block.get(IDENTITY) != last.bytes.get(IDENTITY)
            };
            match all.last_mut().filter(|last| !is_other(last)) {
                Some(last) => last.bytes.extend(block),
                None => all.push(Self::unnamed(block.to_vec())),
            }
        }
        if let Some(first) = all.first_mut() {
            first.output = self.output;
        }
        all
    }

    fn unnamed(bytes: Vec<u8>) -> Self {
        Self {
            bytes,
            output: None,
        }
    }
}

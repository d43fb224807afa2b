// SPDX-License-Identifier: GPL-2.0

//! Dumps that are tables: each line has a row of cells, perhaps after a log's prefix or an offset,
//! and perhaps before an ASCII column.
//!
//! No tool is known by name. The row with the EDID's header shows how cells are written, and the
//! following lines are read in the same way.

use super::{has_header, keep, Error, Found, BLOCK_LEN, MAX_EDID};
use drm_probe::edid::header_score;

/// How many lines of other text may interrupt a dump, as messages do in a log.
const LONGEST_GAP: usize = 6;

/// How many words of a line are read: more than the largest EDID has bytes.
const MOST_WORDS: usize = 2 * MAX_EDID;

/// How many bytes all `*` lines of a text may stand for.
const MOST_REPEATED: usize = 4 << 20;

/// The words of a line, without the punctuation of quotes, lists and markup.
pub(super) fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c| " ,;=(){}<>|\"'`\\".contains(c))
        .flat_map(|word| {
            // `00:ff:ff` and `00-ff-ff` are bytes, but a time of day has only three parts.
            let joint = word.as_bytes().get(2).filter(|it| b":-".contains(it));
            let is_list = word.len() >= 11 && word.as_bytes().get(8) == joint;
            let joint = joint.filter(|_| is_list).map(|&it| char::from(it));
            word.split(move |c| Some(c) == joint)
        })
        .flat_map(|word| word.split_inclusive(':'))
        // In dmesg, `[01]` is the number of a block.
        .map(
            |word| match word.len() <= 6 && word.starts_with('[') && word.ends_with(']') {
                true => word,
                false => word.trim_matches(['[', ']']),
            },
        )
        .filter(|word| !word.is_empty())
}

/// A byte that is marked as hex: `0x0a`, `0xa`, `\x0a`, `$0a` or `0ah`.
pub(super) fn number(word: &str) -> Option<u8> {
    let word = word.strip_prefix('+').unwrap_or(word);
    let prefixed = ["0x", "0X", "x", "X", "$"]
        .iter()
        .find_map(|it| word.strip_prefix(it));
    let digits = prefixed.or_else(|| word.strip_suffix(['h', 'H']))?;
    u8::from_str_radix(digits.trim_end_matches(['u', 'U']), 16).ok()
}

fn hex_pairs(digits: &str) -> Option<impl DoubleEndedIterator<Item = u8> + '_> {
    let is_hex = digits.len() % 2 == 0 && digits.bytes().all(|it| it.is_ascii_hexdigit());
    let digit = |byte: u8| char::from(byte).to_digit(16).unwrap_or(0) as u8;
    let pairs = digits.as_bytes().chunks_exact(2);
    is_hex.then(|| pairs.map(move |pair| digit(pair[0]) << 4 | digit(pair[1])))
}

pub(super) fn hex_bytes(digits: &str) -> Option<Vec<u8>> {
    hex_pairs(digits).map(Iterator::collect)
}

/// How a cell is written.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
enum Cell {
    /// Bytes in order, with up to that many hex digits.
    Hex(usize),
    /// A little-endian word of that many hex digits, as plain `hexdump` prints.
    Swapped(usize),
    /// A byte or a little-endian word of that many octal digits, as plain `od` prints.
    Octal(usize),
    /// See [`number`].
    Marked,
}

impl Cell {
    /// The ways in which `word` may be written.
    fn guesses(word: &str) -> impl Iterator<Item = Self> {
        let len = word.len();
        let guesses = [
            (len % 2 == 0).then_some(Self::Hex(len)),
            matches!(len, 4 | 8 | 16).then_some(Self::Swapped(len)),
            matches!(len, 3 | 6).then_some(Self::Octal(len)),
            (len <= 5).then_some(Self::Marked),
        ];
        guesses.into_iter().flatten()
    }

    /// Appends the bytes of `word`, if it is written in this way.
    fn read(self, word: &str, bytes: &mut Vec<u8>) -> Option<()> {
        match self {
            Self::Hex(len) if word.len() == len || (len >= 16 && word.len() < len) => {
                bytes.extend(hex_pairs(word)?);
            }
            Self::Swapped(len) if word.len() == len => bytes.extend(hex_pairs(word)?.rev()),
            Self::Octal(len) if word.len() == len => {
                let value = u16::from_str_radix(word, 8).ok()?;
                bytes.extend(&value.to_le_bytes()[..len / 3]);
            }
            Self::Marked => bytes.push(number(word)?),
            _ => return None,
        }
        Some(())
    }

    /// The cells at the start of `words`: their bytes, and their number.
    fn run(self, words: &[&str]) -> (Vec<u8>, usize) {
        let mut bytes = Vec::new();
        let cells = words.iter().map_while(|word| self.read(word, &mut bytes));
        let count = cells.count();
        (bytes, count)
    }
}

/// The longest run of cells in a line.
struct Row<'a> {
    bytes: Vec<u8>,
    before: &'a [&'a str],
    after: &'a [&'a str],
}

impl<'a> Row<'a> {
    fn new(words: &'a [&'a str], cell: Cell) -> Self {
        let mut best = Self {
            bytes: Vec::new(),
            before: words,
            after: &[],
        };
        let mut at = 0;
        while at < words.len() {
            let (bytes, count) = cell.run(&words[at..]);
            if bytes.len() > best.bytes.len() {
                let (before, after) = (&words[..at], &words[at + count..]);
                best = Self {
                    bytes,
                    before,
                    after,
                };
            }
            at += count + 1;
        }
        best
    }

    /// The word before the cells, or in a line without any the last, if it may be an offset.
    fn offset(&self) -> Option<&'a str> {
        let word = self.before.last()?.trim_end_matches(':');
        let digits = word
            .strip_prefix("0x")
            .or(word.strip_prefix("0X"))
            .unwrap_or(word);
        (digits.len() >= 2 && digits.bytes().all(|it| it.is_ascii_hexdigit())).then_some(digits)
    }
}

/// Where a dump may start.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Start {
    /// At an EDID's header.
    Header,
    /// At any row of at least eight bytes.
    Anywhere,
}

/// A dump that is being read.
struct Dump {
    found: Found,
    cell: Cell,
    /// The number of bytes in the first row.
    stride: usize,
    /// The number of words before the first row.
    indent: usize,
    has_ascii: bool,
    /// The radixes that fit all offsets so far; none if there are no offsets.
    radixes: Vec<u32>,
    /// The position for which offset 0 stands.
    base: usize,
    /// The line of a `*` that no offset has followed yet.
    repeat: Option<usize>,
    /// The number of bytes that `*` lines have stood for.
    repeated: usize,
    /// The lines of other text since the last row.
    gap: usize,
}

impl Dump {
    fn start(words: &[&str], start: Start) -> Option<Self> {
        let mut cells: Vec<Cell> = Vec::new();
        // No prefix is longer, and this keeps a long line from costing its square.
        for cell in words.iter().take(32).flat_map(|word| Cell::guesses(word)) {
            if !cells.contains(&cell) {
                cells.push(cell);
            }
        }
        let rate = |cell| {
            let row = Row::new(words, cell);
            // Where the header cannot tell: `hexdump` and `od` put no colon after an offset.
            let is_bare = row
                .offset()
                .is_some_and(|it| it.len() == 7 && row.before.last() == Some(&it));
            let is_usual =
                matches!(cell, Cell::Hex(4..) | Cell::Marked) != is_bare || cell == Cell::Hex(2);
            let score = match start {
                Start::Header => {
                    has_header(&row.bytes).then_some(header_score(row.bytes.first_chunk()?))
                }
                Start::Anywhere => (row.bytes.len() >= 8).then_some(0),
            };
            Some(((score?, is_usual), cell, row))
        };
        let (_, cell, row) = cells
            .into_iter()
            .rev()
            .filter_map(rate)
            .max_by_key(|it| it.0)?;
        let has_offset = row
            .offset()
            .is_some_and(|it| it.bytes().all(|digit| digit == b'0'));
        Some(Self {
            cell,
            stride: row.bytes.len(),
            indent: row.before.len(),
            has_ascii: row.after.first().is_some_and(|it| it.contains("..")),
            radixes: if has_offset { vec![16, 8, 10] } else { vec![] },
            base: 0,
            repeat: None,
            repeated: 0,
            gap: 0,
            found: Found::unnamed(row.bytes),
        })
    }

    fn is_between_blocks(&self) -> bool {
        self.found.bytes.len() % BLOCK_LEN == 0
    }

    /// Whether a `row` with a header is part of this ROM, rather than the start of another.
    fn may_repeat_base(&self, row: &Row<'_>) -> bool {
        let is_same = (row.bytes.iter().zip(&self.found.bytes)).all(|(new, old)| new == old);
        let is_one_file = self.has_ascii || !self.radixes.is_empty();
        self.gap == 0 && self.is_between_blocks() && (is_same || is_one_file || self.expects_more())
    }

    /// Whether a `row` of another length is data, rather than text that ends in a number.
    fn takes_odd_row(&self, row: &Row<'_>) -> bool {
        // An old edid-decode prints each field after its name, and the header is the first.
        let is_field = self.stride == 8
            && !self.is_between_blocks()
            && row.before.last().is_some_and(|word| word.ends_with(':'));
        let is_aligned = row.before.len() == self.indent && row.bytes.len() >= 8;
        self.gap == 0 && row.after.is_empty() && (row.before.is_empty() || is_aligned || is_field)
    }

    /// Reads a line. Returns whether it was part of the dump.
    fn take(&mut self, words: &[&str], line: usize) -> Result<bool, Error> {
        if words.last() == Some(&"*") && words.len() <= self.indent.max(1) && self.gap == 0 {
            self.repeat = Some(line);
            return Ok(true);
        }
        let mut row = Row::new(words, self.cell);
        if self.has_ascii {
            row.bytes.truncate(self.stride);
        }
        let is_full = row.bytes.len() == self.stride;
        if has_header(&row.bytes) && !self.may_repeat_base(&row) {
            return Ok(false);
        }

        let is_row = if self.radixes.is_empty() {
            !row.bytes.is_empty() && (is_full || self.takes_odd_row(&row))
        } else {
            let is_aligned = self.gap == 0 && row.before.len() == self.indent;
            match row.offset().filter(|_| is_full || is_aligned) {
                Some(offset) if !row.bytes.is_empty() || offset.len() >= 6 => {
                    self.seek(offset, row.bytes.is_empty(), line)?;
                    true
                }
                _ => false,
            }
        };
        if !is_row {
            return Ok(false);
        }
        if let Some(line) = self.repeat {
            return Err(Error::UncountedRepeat { line });
        }
        // The last cell of `xxd` is narrower if the length is odd.
        if let (Cell::Hex(4..), Some(word), false) = (self.cell, row.after.first(), is_full) {
            row.bytes.extend(hex_bytes(word).unwrap_or_default());
        }
        self.found.bytes.append(&mut row.bytes);
        self.gap = 0;
        Ok(true)
    }

    /// Goes to `offset`. One that `is_end` stands alone and gives the length.
    fn seek(&mut self, offset: &str, is_end: bool, line: usize) -> Result<(), Error> {
        let (len, repeats) = (self.found.bytes.len(), self.repeat.take().is_some());
        if offset.bytes().all(|digit| digit == b'0') {
            // Some tools count anew in each block.
            self.base = len;
            return Ok(());
        }
        let position = |radix| {
            usize::from_str_radix(offset, radix)
                .ok()?
                .checked_add(self.base)
        };
        let fits = |at: usize| match (repeats, is_end) {
            (true, _) => {
                at >= len && len >= self.stride && (is_end || (at - len) % self.stride == 0)
            }
            // The last word of an odd length is padded.
            (false, true) => at <= len && len - at < 8,
            (false, false) => at == len,
        };
        self.radixes
            .retain(|&radix| position(radix).is_some_and(fits));
        let at = self.radixes.first().and_then(|&radix| position(radix));
        let at = at.ok_or(Error::MissingLines { line })?;
        if at > MAX_EDID {
            return Err(Error::EdidTooLarge);
        }
        self.repeated += at.saturating_sub(len);
        let bytes = &mut self.found.bytes;
        while bytes.len() < at {
            bytes.extend_from_within(len - self.stride..len);
        }
        bytes.truncate(at);
        Ok(())
    }

    /// Whether the EDID declares more than has been read.
    fn expects_more(&self) -> bool {
        let bytes = &self.found.bytes;
        let declared = bytes.get(126).map_or(1, |&more| usize::from(more) + 1);
        // An HDMI Forum block in the first extension may declare more than the base block does.
        let overridden = matches!(bytes.get(132..134), Some([0xe2..=0xff, 0x78]));
        let more = bytes.get(134).filter(|_| overridden);
        let declared = more.map_or(declared, |&more| usize::from(more) + 1);
        bytes.len() < declared * BLOCK_LEN
    }

    /// Counts a line of other text. Returns whether more rows may follow it.
    fn skip(&mut self) -> bool {
        self.gap += 1;
        self.gap <= LONGEST_GAP && self.expects_more()
    }

    fn finish(self, tables: &mut Tables) -> Result<(), Error> {
        if let Some(line) = self.repeat.filter(|_| !self.is_between_blocks()) {
            return Err(Error::UncountedRepeat { line });
        }
        tables.have_columns |= self.has_ascii || !self.radixes.is_empty();
        tables.repeated += self.repeated;
        keep(&mut tables.found, self.found);
        Ok(())
    }
}

/// The dumps in a text.
#[derive(Default)]
pub(super) struct Tables {
    pub(super) found: Vec<Found>,
    /// Whether any has offsets or an ASCII column.
    pub(super) have_columns: bool,
    repeated: usize,
}

pub(super) fn find(text: &str, start: Start) -> Result<Tables, Error> {
    let mut tables = Tables::default();
    let mut open: Option<Dump> = None;
    let mut output = None;
    for (line, number) in text.lines().zip(1..) {
        if tables.repeated > MOST_REPEATED {
            return Err(Error::TooManyRepeats { line: number });
        }
        let words: Vec<_> = words(line).take(MOST_WORDS).collect();
        // Rules between blocks are as good as blank.
        if words.iter().all(|word| word.bytes().all(|it| it == b'-')) {
            continue;
        }
        if let Some(dump) = &mut open {
            if dump.take(&words, number)? {
                continue;
            }
        }
        output = words
            .iter()
            .rev()
            .find_map(|word| output_name(word))
            .or(output);
        let mut next = Dump::start(&words, start);
        if let Some(dump) = &mut next {
            dump.found.output = output.take().map(str::to_owned);
        }
        if next.is_some() || !open.as_mut().is_some_and(Dump::skip) {
            if let Some(dump) = std::mem::replace(&mut open, next) {
                dump.finish(&mut tables)?;
            }
        }
    }
    open.map(|dump| dump.finish(&mut tables)).transpose()?;
    Ok(tables)
}

/// `word`, if it is a connector's name in the kernel or in X11.
fn output_name(word: &str) -> Option<&str> {
    const FAMILIES: [&str; 8] = [
        "HDMI",
        "DP",
        "eDP",
        "DisplayPort",
        "DVI",
        "VGA",
        "LVDS",
        "DSI",
    ];
    let name = word.trim_end_matches(':');
    let rest = FAMILIES.iter().find_map(|it| name.strip_prefix(it))?;
    let is_plain = rest
        .bytes()
        .all(|it| it.is_ascii_alphanumeric() || it == b'-');
    (is_plain && rest.len() <= 8 && rest.ends_with(|c: char| c.is_ascii_digit())).then_some(name)
}

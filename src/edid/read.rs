// SPDX-License-Identifier: GPL-2.0

//! Getting an EDID whose blocks are sound, from a monitor or from a file.

use super::block::{self, span, tag, Block, BLOCK_LEN, MAX_BLOCKS};
use super::block::{CHECKSUM, EXTENSION_COUNT, HEADER, VERSION};
use super::cta;
use super::flaw::{Error, Flaw, Flaws};
use super::layout::declared_count;
use crate::{OutOfMemory, Policy};

/// How often a block that arrives damaged is read.
const ATTEMPTS: usize = 4;

/// After so many unreadable blocks in a row, the rest are not tried: each may cost a timeout.
const MAX_UNREADABLE_RUN: u8 = 3;

/// A block could not be read.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Unreadable;

/// Something that holds an EDID.
pub trait BlockSource {
    /// Reads block `number`, where 0 is the base block.
    fn read_block(&mut self, number: u8, into: &mut Block) -> Result<(), Unreadable>;
}

/// The image of a ROM, where a read past the end fails.
impl BlockSource for &[u8] {
    #[inline]
    fn read_block(&mut self, number: u8, into: &mut Block) -> Result<(), Unreadable> {
        *into = *block::get(self, number.into()).ok_or(Unreadable)?;
        Ok(())
    }
}

/// Memory for an EDID.
pub trait Buffer {
    /// Sets the length to `len`, keeping the bytes up to there, and returns all of them.
    ///
    /// New bytes may have any value. Only growth may fail.
    fn resize(&mut self, len: usize) -> Result<&mut [u8], OutOfMemory>;
}

/// How to read.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Whether to keep the good blocks of an EDID that cannot be read whole.
    pub policy: Policy,
    /// How many of the 8 header bytes must be right for the rest to be repaired: `drm.edid_fixup`.
    pub header_threshold: i32,
}

impl Options {
    /// The options with the kernel's default header threshold.
    #[inline]
    pub const fn new(policy: Policy) -> Self {
        Self {
            policy,
            header_threshold: 6,
        }
    }

    /// These options with another header threshold.
    #[inline]
    #[must_use]
    pub const fn header_threshold(mut self, right_bytes: i32) -> Self {
        self.header_threshold = right_bytes;
        self
    }
}

/// What a read showed of the monitor's ROM, for the fields of `struct drm_connector`.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub struct Health {
    /// The new `edid_corrupt`, if the base block could be read.
    pub corrupt: Option<bool>,
    /// Whether `null_edid_counter` goes up.
    pub blank: bool,
    /// Whether `bad_edid_counter` goes up.
    pub bad: bool,
    /// The new `real_edid_checksum`, if any: the checksum that the last block should have had.
    pub real_checksum: Option<u8>,
}

impl Health {
    fn note_bad(&mut self, bytes: &[u8]) {
        let last = block::base_count(bytes).wrapping_sub(1);
        self.bad = true;
        self.real_checksum = block::get(bytes, last).map(block::checksum);
    }
}

/// Reads an EDID into `buffer`, whose length is the EDID's if the result is `Ok`.
///
/// Extensions that stay damaged after a few attempts are left out, and the count is corrected.
pub fn read(
    source: &mut dyn BlockSource,
    buffer: &mut dyn Buffer,
    options: Options,
    flaws: Flaws<'_>,
) -> (Result<(), Error>, Health) {
    let mut reader = Reader::new(source, options, flaws);
    (reader.all(buffer), reader.health)
}

/// Reads the base block alone, which is enough to tell a monitor's identity.
pub fn read_base_block(
    source: &mut dyn BlockSource,
    into: &mut Block,
    options: Options,
    flaws: Flaws<'_>,
) -> Result<(), Error> {
    Reader::new(source, options, flaws).base(into)
}

struct Reader<'a> {
    source: &'a mut dyn BlockSource,
    options: Options,
    flaws: Flaws<'a>,
    health: Health,
}

impl<'a> Reader<'a> {
    fn new(source: &'a mut dyn BlockSource, options: Options, flaws: Flaws<'a>) -> Self {
        Self {
            source,
            options,
            flaws,
            health: Health::default(),
        }
    }

    fn all(&mut self, buffer: &mut dyn Buffer) -> Result<(), Error> {
        let mut bytes = buffer.resize(BLOCK_LEN)?;
        self.base(block::get_mut(bytes, 0).ok_or(OutOfMemory)?)?;
        let mut count = block::base_count(bytes);
        if count == 1 {
            return Ok(());
        }
        bytes = buffer.resize(span(count))?;

        let lenient = self.options.policy == Policy::Lenient;
        let mut damaged = false;
        let mut unreadable = 0u8;
        let mut number = 0u8;
        while usize::from(number).wrapping_add(1) < count {
            number = number.wrapping_add(1);
            let block = block::get_mut(bytes, number.into()).ok_or(OutOfMemory)?;
            let outcome = match unreadable {
                MAX_UNREADABLE_RUN.. => Err(Unreadable),
                _ => self.extension(number, block),
            };
            match outcome {
                Ok(usable) => {
                    self.report_unreadable(number.wrapping_sub(1), unreadable);
                    unreadable = 0;
                    damaged |= !usable;
                }
                Err(Unreadable) if lenient => {
                    *block = UNREAD;
                    unreadable = unreadable.wrapping_add(1);
                    damaged = true;
                }
                Err(Unreadable) => return Err(Error::Unreadable { block: number }),
            }
            if number == 1 && declared_count(bytes) > count {
                count = declared_count(bytes);
                bytes = buffer.resize(span(count))?;
            }
        }
        self.report_unreadable(number, unreadable);

        if damaged {
            self.health.note_bad(bytes);
            if !lenient {
                // The C code gives up the blocks that only an HF-EEODB declares.
                count = block::base_count(bytes);
            }
            let kept = drop_unusable(bytes, count);
            set_count(bytes, kept, self.options.policy);
            buffer.resize(span(kept))?;
        }
        Ok(())
    }

    fn report_unreadable(&mut self, last: u8, run: u8) {
        if let Some(others) = run.checked_sub(1) {
            let block = last.wrapping_sub(others);
            (self.flaws)(Flaw::Unreadable { block, last });
        }
    }

    fn base(&mut self, block: &mut Block) -> Result<(), Error> {
        let mut result = Ok(());
        let mut repaired = None;
        for attempt in 0..ATTEMPTS {
            self.source
                .read_block(0, block)
                .map_err(|Unreadable| Error::Unreadable { block: 0 })?;
            repaired = repair_header(block, self.options.header_threshold);
            result = check_base(block);
            // A bus with nothing on it reads as zeros every time.
            if result.is_ok() || (attempt == 0 && result == Err(Error::Blank)) {
                break;
            }
        }

        self.health.blank = result == Err(Error::Blank);
        self.health.corrupt = Some(match result {
            Ok(()) => repaired.is_some(),
            Err(error) => !matches!(error, Error::Version { .. }),
        });
        if result.is_err() {
            self.health.note_bad(block);
        } else if let Some(right_bytes) = repaired {
            (self.flaws)(Flaw::HeaderRepaired { right_bytes });
        }
        result
    }

    /// Reads an extension, and returns whether it is usable.
    fn extension(&mut self, number: u8, block: &mut Block) -> Result<bool, Unreadable> {
        for _ in 0..ATTEMPTS {
            self.source.read_block(number, block)?;
            if block::checksum(block) == block[CHECKSUM] {
                return Ok(true);
            }
            if is_usable(block) {
                break;
            }
        }
        Ok(check_extension(number, block, self.flaws))
    }
}

/// Stands for a block that could not be read. It fails its checksum, and so is dropped.
const UNREAD: Block = [0xff; BLOCK_LEN];

/// Puts a nearly right header right, and returns how many of its bytes were.
fn repair_header(block: &mut Block, threshold: i32) -> Option<u8> {
    let header = block.first_chunk_mut().filter(|found| **found != HEADER)?;
    let score = block::header_score(header);
    (i32::from(score) >= threshold).then(|| {
        *header = HEADER;
        score
    })
}

fn check_base(block: &Block) -> Result<(), Error> {
    // Such bytes have 6 of the header's 8 right, so that may have been repaired.
    let [_, _, _, _, _, _, _, _, after_header @ ..] = block;
    if after_header.iter().rev().all(|&byte| byte == 0xff) {
        return Err(Error::Undriven);
    }
    if let Some(header) = block.first_chunk().filter(|found| **found != HEADER) {
        return Err(if block.iter().all(|&byte| byte == 0) {
            Error::Blank
        } else {
            Error::Header {
                right_bytes: block::header_score(header),
            }
        });
    }
    check_sum(0, block)?;
    match block[VERSION] {
        1 => Ok(()),
        found => Err(Error::Version { found }),
    }
}

fn check_sum(number: u8, block: &Block) -> Result<(), Error> {
    match (block[CHECKSUM], block::checksum(block)) {
        (found, expected) if found != expected => Err(Error::Checksum {
            block: number,
            found,
            expected,
        }),
        _ => Ok(()),
    }
}

/// HDMI switches rewrite the physical address in a CTA extension and forget its checksum.
fn is_usable(extension: &Block) -> bool {
    extension[0] == tag::CTA || block::checksum(extension) == extension[CHECKSUM]
}

/// Reports a wrong checksum, and returns whether the extension is usable.
fn check_extension(number: u8, extension: &Block, flaws: Flaws<'_>) -> bool {
    let Err(Error::Checksum {
        block,
        found,
        expected,
    }) = check_sum(number, extension)
    else {
        return true;
    };
    let used = is_usable(extension);
    flaws(Flaw::Checksum {
        block,
        found,
        expected,
        used,
    });
    used
}

/// Moves the usable ones of the first `count` blocks to the front, and returns their number.
fn drop_unusable(bytes: &mut [u8], count: usize) -> usize {
    let mut kept = 1;
    for number in 1..count {
        let block = block::get(bytes, number).filter(|block| is_usable(block));
        if let Some((block, place)) = block.copied().zip(block::get_mut(bytes, kept)) {
            *place = block;
            kept = kept.wrapping_add(1);
        }
    }
    kept
}

/// Makes the EDID declare `count` blocks.
fn set_count(bytes: &mut [u8], count: usize, policy: Policy) {
    let mut extensions = count.wrapping_sub(1) as u8;
    if policy == Policy::Lenient && count > 1 {
        let first = block::get_mut(bytes, 1);
        if first.is_some_and(|first| cta::set_extension_override(first, extensions)) {
            let stated = block::base_count(bytes).wrapping_sub(1) as u8;
            extensions = extensions.min(stated.max(1));
        }
    }
    if let Some(base) = block::get_mut(bytes, 0) {
        base[EXTENSION_COUNT] = extensions;
        base[CHECKSUM] = block::checksum(base);
    }
}

fn check_first_block(bytes: &[u8]) -> Result<(), Error> {
    check_base(bytes.first_chunk().ok_or(Error::Length {
        found: bytes.len(),
        expected: BLOCK_LEN,
    })?)
}

/// Checks that `bytes` are exactly one EDID with no damaged block, as `drm_edid_valid()` does.
pub fn validate(bytes: &[u8]) -> Result<(), Error> {
    check_first_block(bytes)?;
    let (found, expected) = (bytes.len(), span(declared_count(bytes)));
    if found != expected {
        return Err(Error::Length { found, expected });
    }
    check_extensions(bytes)
}

/// Repairs the header if it may be, and checks each block in `bytes` whatever their number, as
/// `drm_edid_is_valid()` does.
pub fn repair(bytes: &mut [u8], options: Options) -> Result<(), Error> {
    if let Some(base) = block::get_mut(bytes, 0) {
        repair_header(base, options.header_threshold);
    }
    check_first_block(bytes)?;
    check_extensions(bytes)
}

fn check_extensions(bytes: &[u8]) -> Result<(), Error> {
    let extensions = (1..=u8::MAX).zip(block::arrays(bytes).skip(1));
    extensions
        .filter(|(_, block)| block[0] != tag::CTA)
        .try_for_each(|(number, block)| check_sum(number, block))
}

/// Checks the EDID in a firmware or override file, and returns its length.
///
/// With [`Policy::Lenient`], anything that starts with a sound base block is made a valid EDID in
/// place: damaged extensions and trailing bytes are left out, and the count is corrected.
pub fn accept(bytes: &mut [u8], policy: Policy, flaws: Flaws<'_>) -> Result<usize, Error> {
    match policy {
        Policy::Strict => validate(bytes)?,
        Policy::Lenient => check_first_block(bytes)?,
    }

    let declared = declared_count(bytes);
    let mut count = declared.min(bytes.len() / BLOCK_LEN);
    while count < MAX_BLOCKS && is_undeclared_extension(bytes, count) {
        count = count.wrapping_add(1);
    }
    if count != declared {
        flaws(Flaw::ExtensionCount {
            declared: declared.wrapping_sub(1) as u8,
            found: count.wrapping_sub(1) as u8,
        });
    }
    if let count @ 1.. = bytes.len().saturating_sub(span(count)) {
        flaws(Flaw::TrailingBytes { count });
    }

    let mut damaged = count != declared;
    for number in 1..count {
        let block = block::get(bytes, number);
        damaged |= block.is_some_and(|block| !check_extension(number as u8, block, flaws));
    }
    if damaged {
        count = drop_unusable(bytes, count);
        set_count(bytes, count, policy);
    }
    Ok(span(count))
}

/// Whether block `number` is a sound extension with timings, rather than padding or, as in the dump
/// of a ROM whose addresses wrap, the first extension over again.
fn is_undeclared_extension(bytes: &[u8], number: usize) -> bool {
    block::get(bytes, number).is_some_and(|block| {
        matches!(block[0], tag::CTA | tag::VTB | tag::DISPLAYID)
            && block::checksum(block) == block[CHECKSUM]
            && (number == 1 || block::get(bytes, 1) != Some(block))
    })
}

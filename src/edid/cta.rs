// SPDX-License-Identifier: GPL-2.0

//! The CTA-861 extension (section 7.5) and its data blocks, which DisplayID can carry too.

use super::base::ColorFormats;
use super::block::{self, bit, descriptor_offset, tag, Block, CHECKSUM, COLLECTION};
use super::flaw::{Flaw, Flaws};
use super::view::{Edid, Link};
use super::{descriptor, displayid};
use crate::timing::vic::Vic;

/// Where an HDMI Forum EDID Extension Override Data Block (HF-EEODB) has its count.
const OVERRIDE_COUNT: usize = 6;

/// The data blocks that are read. Each holds the bytes after its tag, extended tag or OUI.
#[derive(Clone, Copy)]
pub(super) enum DataBlock<'a> {
    Audio(&'a [u8]),
    Video(&'a [u8]),
    Speakers(&'a [u8]),
    /// HDMI 1.4's vendor block, of at least two bytes.
    Hdmi(&'a [u8]),
    /// HDMI 2's sink capability data structure, from either of the blocks that can hold it.
    HdmiForum(&'a [u8]),
    Microsoft(&'a [u8]),
    Amd(&'a [u8]),
    VideoCapability(u8),
    HdrStatic(&'a [u8]),
    /// Formats that work in YCbCr 4:2:0 alone.
    Video420(&'a [u8]),
    /// Which of the video blocks' formats also work in YCbCr 4:2:0.
    Map420(&'a [u8]),
    /// Formats by size and rate. This and the next three are blocks that DRM does not read.
    VideoFormat(&'a [u8]),
    /// Timings of DisplayID's type VII, VIII or X, with the tag that DisplayID has for them.
    Timings(displayid::DataBlock<'a>),
    /// The formats that the sink prefers, in order.
    Preference(&'a [u8]),
    /// The format that has the screen's own resolution.
    Native(u8),
    Other,
}

/// A data block before its extended tag or OUI has been decoded.
#[derive(Clone, Copy)]
pub(super) struct Raw<'a> {
    tag: u8,
    payload: &'a [u8],
}

impl<'a> Raw<'a> {
    /// Always inlined, so that a caller pays only for the kinds it asks about.
    #[inline(always)]
    pub(super) fn parse(self) -> DataBlock<'a> {
        match (self.tag, self.payload) {
            (1, data) => DataBlock::Audio(data),
            (2, data) => DataBlock::Video(data),
            (3, [0x03, 0x0c, 0x00, data @ ..]) if data.len() >= 2 => DataBlock::Hdmi(data),
            (3, [0xd8, 0x5d, 0xc4, data @ ..]) | (7, [0x79, _, _, data @ ..])
                if data.len() >= 4 =>
            {
                DataBlock::HdmiForum(data)
            }
            (3, [0x5c, 0x12, 0xca, data @ ..]) => DataBlock::Microsoft(data),
            (3, [0x1a, 0x00, 0x00, data @ ..]) => DataBlock::Amd(data),
            (4, data) => DataBlock::Speakers(data),
            (7, &[0, capabilities]) => DataBlock::VideoCapability(capabilities),
            (7, [6, data @ ..]) => DataBlock::HdrStatic(data),
            (7, [14, data @ ..]) => DataBlock::Video420(data),
            (7, [15, data @ ..]) => DataBlock::Map420(data),
            (6, data) => DataBlock::VideoFormat(data),
            (7, &[tag @ (0x22 | 0x23 | 0x2a), revision, ref payload @ ..]) => {
                DataBlock::Timings(displayid::DataBlock {
                    tag,
                    revision,
                    payload,
                })
            }
            (7, [13, data @ ..]) => DataBlock::Preference(data),
            (7, &[8, reference, ..]) => DataBlock::Native(reference),
            _ => DataBlock::Other,
        }
    }
}

/// Takes the first data block off a collection, if it is whole.
#[inline]
fn split_data_block(collection: &[u8]) -> Option<(Raw<'_>, &[u8])> {
    let (&header, rest) = collection.split_first()?;
    let (payload, rest) = rest.split_at_checked(usize::from(header & 31))?;
    let tag = header >> 5;
    Some((Raw { tag, payload }, rest))
}

/// The data blocks, if this is a CTA extension of a revision that has them.
#[inline]
fn collection(block: &Block) -> Option<&[u8]> {
    match block {
        [tag::CTA, 3..=u8::MAX, ..] => block.get(COLLECTION..descriptor_offset(block)?),
        _ => None,
    }
}

/// The number of extensions that an HF-EEODB states (HDMI 2.1, section 10.3.6).
#[inline]
pub(super) fn extension_override(block: &Block) -> Option<u8> {
    match *collection(block)? {
        [0xe2..=0xff, 0x78, count @ 1..=u8::MAX, ..] => Some(count),
        _ => None,
    }
}

/// Changes the count in the block's HF-EEODB, and returns whether it has one.
pub(super) fn set_extension_override(block: &mut Block, count: u8) -> bool {
    let Some(old) = extension_override(block) else {
        return false;
    };
    block[OVERRIDE_COUNT] = count;
    block[CHECKSUM] = block[CHECKSUM].wrapping_add(old).wrapping_sub(count);
    true
}

/// The format that a short video descriptor names. Codes 1 to 64 may carry a "native" bit.
#[inline]
pub(super) fn format_of(svd: u8) -> Option<&'static Vic> {
    Vic::from_code(if svd <= 192 && svd != 128 {
        svd & 127
    } else {
        svd
    })
}

/// What can be used of a data block that starts `left` bytes before the stated end of the
/// collection, and runs past it.
///
/// If only the stated end is too early, the data block is good. But its length may be too great,
/// or it may be no data block at all, and then its bytes belong to a descriptor and must not be
/// read as VICs. The positions of plausible descriptors tell the cases apart.
///
/// Each walk of the data blocks repeats this search, so it is made for an EDID's first overrun
/// only.
#[cold]
fn salvage(block: &Block, left: usize) -> Option<Raw<'_>> {
    let limit = descriptor_offset(block)?;
    let start = limit.checked_sub(left)?;
    let (mut raw, _) = split_data_block(block.get(start..CHECKSUM)?)?;
    if block::checksum(block) != block[CHECKSUM] {
        return None;
    }

    let has_descriptor = |offset: usize| {
        let bytes = block.get(offset..CHECKSUM).and_then(<[u8]>::first_chunk);
        bytes.is_some_and(descriptor::is_plausible)
    };
    if has_descriptor(limit) {
        raw.payload = raw.payload.get(..left.checked_sub(1)?)?;
    } else {
        let earliest = start.saturating_sub(descriptor::LEN - 1).max(COLLECTION);
        if (earliest..=start).any(has_descriptor) {
            return None;
        }
    }

    let credible = match raw.parse() {
        DataBlock::Video(svds) | DataBlock::Video420(svds) => is_list_of_formats(svds),
        DataBlock::Audio(sads) => !sads.is_empty() && sads.len() % 3 == 0,
        // Any bytes make timings of these, so there is nothing to check them by.
        DataBlock::VideoFormat(_) | DataBlock::Timings(_) | DataBlock::Other => false,
        _ => true,
    };
    credible.then_some(raw)
}

/// Whether `svds` name a known format each, with at most some padding after them.
fn is_list_of_formats(svds: &[u8]) -> bool {
    let mut rest = svds.iter().skip_while(|&&svd| format_of(svd).is_some());
    rest.all(|&svd| svd == 0)
}

/// Walks the data blocks of the CTA extensions, then those inside DisplayID sections.
pub(super) struct DataBlocks<'a> {
    collection: &'a [u8],
    /// The extension that `collection` is in, if an overrun is to be salvaged.
    salvageable: Option<&'a Block>,
    may_salvage: bool,
    blocks: &'a [u8],
    displayid: displayid::DataBlocks<'a>,
}

impl<'a> DataBlocks<'a> {
    /// The next data block, when the present collection has no whole one left.
    fn advance(&mut self) -> Option<Raw<'a>> {
        loop {
            let left = core::mem::take(&mut self.collection).len();
            if let Some(block) = self.salvageable.take().filter(|_| left != 0) {
                self.may_salvage = false;
                if let Some(raw) = salvage(block, left) {
                    return Some(raw);
                }
            }
            self.collection = match self.blocks.split_first_chunk() {
                Some((block, rest)) => {
                    self.blocks = rest;
                    let Some(collection) = collection(block) else {
                        continue;
                    };
                    self.salvageable = self.may_salvage.then_some(block);
                    collection
                }
                None => self.displayid.find(displayid::DataBlock::is_cta)?.payload,
            };
            if let Some((raw, rest)) = split_data_block(self.collection) {
                self.collection = rest;
                return Some(raw);
            }
        }
    }
}

impl<'a> Iterator for DataBlocks<'a> {
    type Item = Raw<'a>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let Some((raw, rest)) = split_data_block(self.collection) else {
            return self.advance();
        };
        self.collection = rest;
        Some(raw)
    }
}

/// The fixed fields of a CTA extension.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) revision: u8,
    flags: u8,
}

impl Header {
    pub(super) fn has_basic_audio(self) -> bool {
        bit(self.flags, 6)
    }

    pub(super) fn color_formats(self) -> ColorFormats {
        ColorFormats::RGB444
            | ColorFormats::YCBCR444.when(bit(self.flags, 5))
            | ColorFormats::YCBCR422.when(bit(self.flags, 4))
    }
}

impl<'a> Edid<'a> {
    #[inline]
    pub(super) fn cta_headers(&self) -> impl Iterator<Item = Header> + use<'a> {
        self.blocks().filter_map(|block| match *block {
            [tag::CTA, revision, _, flags, ..] => Some(Header { revision, flags }),
            _ => None,
        })
    }

    /// The first revision that a CTA extension states; 0 if there is none.
    pub(super) fn cta_revision(&self) -> u8 {
        let mut revisions = self.cta_headers().map(|header| header.revision);
        revisions.find(|&revision| revision != 0).unwrap_or(0)
    }

    /// Whether there is a CTA extension, or CTA data in a DisplayID section.
    #[inline]
    pub(super) fn has_cta(&self) -> bool {
        self.cta_headers().next().is_some() || self.displayid_blocks().any(|block| block.is_cta())
    }

    #[inline]
    pub(super) fn data_blocks(&self) -> DataBlocks<'a> {
        DataBlocks {
            collection: &[],
            salvageable: None,
            may_salvage: self.is_lenient(),
            blocks: self.blocks,
            displayid: self.displayid_blocks(),
        }
    }

    /// Whether there is an HDMI vendor block, as `drm_detect_hdmi_monitor()` asks.
    ///
    /// [`DisplayInfo::is_hdmi`](super::DisplayInfo::is_hdmi) also requires a digital sink.
    pub fn is_hdmi(&self) -> bool {
        self.data_blocks()
            .any(|raw| matches!(raw.parse(), DataBlock::Hdmi(_)))
    }

    /// Whether the extensions are read for `display_info` and VICs: only for a digital sink.
    ///
    /// Some AV receivers pass on an analog bit, which cannot be true of an HDMI connector's sink.
    #[inline]
    pub(super) fn uses_extensions(&self) -> bool {
        self.revision() >= 3
            && (self.is_digital()
                || (self.is_lenient() && self.context.link == Link::Hdmi && self.is_hdmi()))
    }

    /// The short video descriptors of all video blocks, whatever the base block says.
    #[inline]
    pub(super) fn svds(&self) -> impl Iterator<Item = u8> + use<'a> {
        let blocks = self.data_blocks().filter_map(|raw| match raw.parse() {
            DataBlock::Video(svds) => Some(svds),
            _ => None,
        });
        blocks.flatten().copied()
    }

    /// The codes of the video blocks in their order, with 0 for each unknown one:
    /// `drm_display_info.vics`. There are [`DisplayInfo::vic_count`](super::DisplayInfo) of them.
    #[inline]
    pub fn vics(&self) -> impl Iterator<Item = u8> + use<'a> {
        let used = self.uses_extensions();
        self.svds()
            .take_while(move |_| used)
            .map(|svd| format_of(svd).map_or(0, Vic::code))
    }

    /// Reports a data block that runs past the end of the collection, and returns whether one does.
    pub(super) fn check_cta(
        number: u8,
        block: &Block,
        may_salvage: bool,
        flaws: Flaws<'_>,
    ) -> bool {
        let mut left = collection(block).unwrap_or_default();
        while let Some((_, rest)) = split_data_block(left) {
            left = rest;
        }
        if let Some(header) = left.first() {
            let limit = block[2];
            let start = limit.wrapping_sub(left.len() as u8);
            let used = may_salvage.then(|| salvage(block, left.len())).flatten();
            flaws(Flaw::DataBlockOverrun {
                block: number,
                start,
                end: start.wrapping_add(header & 31).wrapping_add(1),
                limit,
                used: used.map_or(0, |raw| (raw.payload.len() as u8).wrapping_add(1)),
            });
        }
        !left.is_empty()
    }
}

// SPDX-License-Identifier: GPL-2.0

//! DisplayID 1.3 and 2.0 sections in EDID extensions, and their data blocks.

use super::base::PanelId;
use super::block::{self, tag, Block, BLOCK_LEN, CHECKSUM};
use super::flaw::{Flaw, Flaws};
use super::view::Edid;

const VERSION_2_0: u8 = 0x20;

/// The bytes of a section besides its data blocks: a header of four and a checksum.
const OVERHEAD: usize = 5;

/// The size of a type I or type VII detailed timing.
pub(super) const DETAILED_LEN: usize = 20;

/// The size of a type IX or type X formula timing.
pub(super) const FORMULA_LEN: usize = 6;

/// The size of a tiled display topology.
pub(super) const TILE_LEN: usize = 22;

/// The tags of the data blocks that are read.
pub(super) mod kind {
    pub(super) const PARAMETERS_V1: u8 = 0x01;
    pub(in crate::edid) const TYPE_I_TIMINGS: u8 = 0x03;
    pub(in crate::edid) const TYPE_II_TIMINGS: u8 = 0x04;
    pub(in crate::edid) const TYPE_III_TIMINGS: u8 = 0x05;
    pub(in crate::edid) const TYPE_IV_TIMINGS: u8 = 0x06;
    pub(in crate::edid) const DMT_MAP: u8 = 0x07;
    pub(in crate::edid) const VIC_MAP: u8 = 0x08;
    pub(in crate::edid) const TYPE_V_TIMINGS: u8 = 0x11;
    pub(super) const TILE_V1: u8 = 0x12;
    pub(in crate::edid) const TYPE_VI_TIMINGS: u8 = 0x13;
    pub(super) const PARAMETERS: u8 = 0x21;
    pub(in crate::edid) const TYPE_VII_TIMINGS: u8 = 0x22;
    pub(in crate::edid) const TYPE_VIII_TIMINGS: u8 = 0x23;
    pub(in crate::edid) const TYPE_IX_TIMINGS: u8 = 0x24;
    pub(super) const TILE_V2: u8 = 0x28;
    pub(in crate::edid) const TYPE_X_TIMINGS: u8 = 0x2a;
    pub(super) const VENDOR: u8 = 0x7e;
    pub(super) const CTA: u8 = 0x81;
}

/// A panel's display technology. The numbers are those of the connector's `panel_type` property.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
#[repr(u8)]
pub enum PanelType {
    /// Not stated.
    #[default]
    Unknown = 0,
    /// Organic LED.
    Oled = 1,
    /// Liquid crystal.
    Lcd = 2,
}

/// Multi-SST Operation: an eDP panel whose segments each take a stream.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Mso {
    /// The number of segments; 0 for an ordinary panel.
    pub streams: u8,
    /// How many pixels neighbouring segments share.
    pub overlap: u8,
}

impl Mso {
    /// From the last byte of VESA's vendor block.
    fn new(byte: u8) -> Self {
        match (byte >> 5) & 3 {
            mode @ (1 | 2) => Self {
                streams: mode << 1,
                overlap: (byte & 15).min(8),
            },
            _ => Self::default(),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct DataBlock<'a> {
    pub(super) tag: u8,
    pub(super) revision: u8,
    pub(super) payload: &'a [u8],
}

impl DataBlock<'_> {
    #[inline]
    pub(super) fn is_cta(&self) -> bool {
        self.tag == kind::CTA
    }

    /// The size of a timing of type VII or X: the `least`, and what the revision byte adds.
    #[inline]
    pub(super) fn timing_len(&self, least: usize) -> usize {
        least.wrapping_add(((self.revision >> 4) & 7).into())
    }

    /// Whether the length is one that the kind of block cannot have.
    pub(super) fn is_malformed(&self) -> bool {
        let len = self.payload.len();
        match self.tag {
            kind::TYPE_VII_TIMINGS if len.checked_rem(self.timing_len(DETAILED_LEN)) == Some(0) => {
                false
            }
            kind::TYPE_I_TIMINGS | kind::TYPE_VII_TIMINGS => len % DETAILED_LEN != 0,
            kind::TILE_V1 | kind::TILE_V2 => len < TILE_LEN,
            _ => false,
        }
    }
}

/// Takes the first data block off a section, if it is whole.
#[inline]
fn split_data_block(data: &[u8]) -> Option<(DataBlock<'_>, &[u8])> {
    let (&[tag, revision, len], rest) = data.split_first_chunk()?;
    let (payload, rest) = rest.split_at_checked(len.into())?;
    let block = DataBlock {
        tag,
        revision,
        payload,
    };
    Some((block, rest))
}

/// Skips zeros, which would parse as up to 40 empty blocks in every walk of a section.
#[inline]
fn skip_padding(mut data: &[u8]) -> &[u8] {
    while let [0, 0, 0, rest @ ..] = data {
        data = rest;
    }
    data
}

/// The section of a DisplayID extension, from its header to its checksum, if it fits.
fn section(block: &Block) -> Option<&[u8]> {
    block[1..CHECKSUM].get(..usize::from(block[2]).wrapping_add(OVERHEAD))
}

/// The data blocks of a DisplayID extension.
#[inline]
fn data(block: &Block) -> &[u8] {
    block[5..].get(..block[2].into()).unwrap_or_default()
}

/// Walks the data blocks of all usable sections.
#[derive(Clone)]
pub(super) struct DataBlocks<'a> {
    data: &'a [u8],
    blocks: &'a [u8],
}

impl<'a> Iterator for DataBlocks<'a> {
    type Item = DataBlock<'a>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some((block, rest)) = split_data_block(skip_padding(self.data)) {
                self.data = rest;
                return Some(block);
            }
            let (block, rest): (&Block, _) = self.blocks.split_first_chunk()?;
            self.blocks = rest;
            self.data = match block[0] {
                tag::DISPLAYID => data(block),
                _ => &[],
            };
        }
    }
}

impl<'a> Edid<'a> {
    /// The extensions from the first DisplayID section up to the first that cannot be used.
    pub(super) fn find_displayid(&self) -> &'a [u8] {
        let mut run = 0..0;
        for (number, block) in self.numbered_blocks().skip(1) {
            if block[0] != tag::DISPLAYID {
                continue;
            }
            if !section(block)
                .is_some_and(|bytes| block::sum(bytes) == 0 || self.ignores_checksum(block))
            {
                break;
            }
            if run.end == 0 {
                run.start = block::span(number.into());
            }
            run.end = block::span(number.into()).wrapping_add(BLOCK_LEN);
        }
        self.blocks.get(run).unwrap_or_default()
    }

    /// Whether the section in `block` is used although its own checksum is wrong.
    #[cold]
    fn ignores_checksum(&self, block: &Block) -> bool {
        // The block's checksum covers the same bytes, so it shows that they arrived as written.
        (self.is_lenient() && block::checksum(block) == block[CHECKSUM])
            || self.is_model(PanelId::new(*b"CSO", 5142), Some(b"MNE007ZA1-5"))
    }

    /// Reports the flaws of the section in `block`, and returns whether it is used.
    pub(super) fn check_displayid(&self, number: u8, block: &Block, flaws: Flaws<'_>) -> bool {
        let Some(bytes @ &[.., found]) = section(block) else {
            flaws(Flaw::DisplayIdLength {
                block: number,
                length: block[2],
            });
            return false;
        };
        if let excess @ 1.. = block::sum(bytes) {
            let used = self.ignores_checksum(block);
            flaws(Flaw::DisplayIdChecksum {
                block: number,
                found,
                expected: found.wrapping_sub(excess),
                used,
            });
            if !used {
                return false;
            }
        }

        let mut left = data(block);
        while let data @ &[tag, _, length, ..] = skip_padding(left) {
            let next = split_data_block(data);
            // Many panels have a stray byte in their padding.
            if tag != 0 && next.is_none_or(|(found, _)| found.is_malformed()) {
                flaws(Flaw::DisplayIdBlockLength {
                    block: number,
                    tag,
                    length,
                });
            }
            left = next.map_or(&[], |(_, rest)| rest);
        }
        true
    }

    #[inline]
    pub(super) fn displayid_blocks(&self) -> DataBlocks<'a> {
        DataBlocks {
            data: &[],
            blocks: self.displayid,
        }
    }

    /// The version of the first section, which holds for all.
    #[inline]
    fn displayid_version(&self) -> Option<u8> {
        self.displayid.get(1).copied()
    }

    /// The payloads of the tiled display topology blocks.
    pub(super) fn tile_blocks(&self) -> impl Iterator<Item = &'a [u8]> {
        let tag = match self.displayid_version() {
            Some(..VERSION_2_0) => Some(kind::TILE_V1),
            Some(VERSION_2_0) => Some(kind::TILE_V2),
            _ => None,
        };
        self.displayid_blocks()
            .filter(move |block| Some(block.tag) == tag)
            .map(|block| block.payload)
    }

    /// Whether a DisplayID 2.0 gives virtual or augmented reality as the display's primary use.
    pub(super) fn is_headset(&self) -> bool {
        // DRM reads the use only if a data block follows, though padding will do.
        let has_data =
            |block: &Block| block[0] == tag::DISPLAYID && split_data_block(data(block)).is_some();
        matches!(self.displayid, [_, VERSION_2_0, _, 7 | 8, ..])
            && block::arrays(self.displayid).any(has_data)
    }

    /// The last technology that the display parameters of a DisplayID 2.0 state.
    pub(super) fn panel_type(&self) -> PanelType {
        let mut panel_type = PanelType::Unknown;
        if self.displayid_version() != Some(VERSION_2_0) {
            return panel_type;
        }
        for block in self.displayid_blocks() {
            if let (kind::PARAMETERS, Some(&[.., technology, _])) =
                (block.tag, block.payload.first_chunk::<29>())
            {
                match (technology >> 4) & 7 {
                    1 => panel_type = PanelType::Lcd,
                    2 => panel_type = PanelType::Oled,
                    _ => {}
                }
            }
        }
        panel_type
    }

    /// The native pixel format that the display parameters state.
    pub(super) fn displayid_native_size(&self) -> Option<(u16, u16)> {
        self.displayid_blocks().find_map(|block| {
            let &[_, _, _, _, w0, w1, h0, h1] = block.payload.first_chunk()?;
            let size = (u16::from_le_bytes([w0, w1]), u16::from_le_bytes([h0, h1]));
            let is_stated = size.0 != 0 && size.1 != 0;
            (matches!(block.tag, kind::PARAMETERS_V1 | kind::PARAMETERS) && is_stated)
                .then_some(size)
        })
    }

    pub(super) fn mso(&self) -> Mso {
        let settings =
            self.displayid_blocks()
                .filter_map(|block| match (block.tag, block.payload) {
                    (kind::VENDOR, &[0x3a, 0x02, 0x92, _, mso]) => Some(Mso::new(mso)),
                    _ => None,
                });
        settings.last().unwrap_or_default()
    }
}

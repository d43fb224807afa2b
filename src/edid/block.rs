// SPDX-License-Identifier: GPL-2.0

//! The 128-byte blocks that an EDID is made of.

/// The size of a block in bytes.
pub const BLOCK_LEN: usize = 128;

/// The most blocks that an EDID can declare.
pub const MAX_BLOCKS: usize = 256;

/// A base block or an extension.
pub type Block = [u8; BLOCK_LEN];

/// The first byte of an extension. Block maps, like unknown extensions, are kept but not parsed.
pub(super) mod tag {
    pub(in crate::edid) const CTA: u8 = 0x02;
    /// Video Timing Block extension.
    pub(in crate::edid) const VTB: u8 = 0x10;
    pub(in crate::edid) const DISPLAYID: u8 = 0x70;
}

pub(super) const HEADER: [u8; 8] = [0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0];
pub(super) const VERSION: usize = 18;
pub(super) const EXTENSION_COUNT: usize = 126;
pub(super) const CHECKSUM: usize = 127;

/// Where the data blocks of a CTA extension start.
pub(super) const COLLECTION: usize = 4;

/// The whole arrays that `bytes` divide into.
#[inline]
pub(super) fn arrays<const N: usize>(mut bytes: &[u8]) -> impl Iterator<Item = &[u8; N]> + Clone {
    core::iter::from_fn(move || {
        let (array, rest) = bytes.split_first_chunk()?;
        bytes = rest;
        Some(array)
    })
}

/// The size of so many blocks.
#[inline]
pub(super) const fn span(blocks: usize) -> usize {
    blocks.wrapping_mul(BLOCK_LEN)
}

#[inline]
pub(super) fn get(bytes: &[u8], number: usize) -> Option<&Block> {
    bytes.get(span(number)..)?.first_chunk()
}

#[inline]
pub(super) fn get_mut(bytes: &mut [u8], number: usize) -> Option<&mut Block> {
    bytes.get_mut(span(number)..)?.first_chunk_mut()
}

/// Whether `bit` of `byte` is set.
#[inline]
pub(super) const fn bit(byte: u8, bit: u32) -> bool {
    byte.wrapping_shr(bit) & 1 != 0
}

#[inline]
pub(super) fn has_header(block: &Block) -> bool {
    block.first_chunk() == Some(&HEADER)
}

/// How many of the eight bytes that start an EDID are right.
pub fn header_score(header: &[u8; 8]) -> u8 {
    let right = header.iter().zip(&HEADER).filter(|(a, b)| a == b);
    right.fold(0, |score, _| score.wrapping_add(1))
}

/// The sum of `bytes`, modulo 256.
#[inline]
pub(super) fn sum(mut bytes: &[u8]) -> u8 {
    // Eight at a time, as the compiler unrolls no loop in code that is optimised for size.
    let mut sum = 0u8;
    while let Some((&[a, b, c, d, e, f, g, h], rest)) = bytes.split_first_chunk() {
        let pairs = [
            a.wrapping_add(b),
            c.wrapping_add(d),
            e.wrapping_add(f),
            g.wrapping_add(h),
        ];
        let halves = [
            pairs[0].wrapping_add(pairs[1]),
            pairs[2].wrapping_add(pairs[3]),
        ];
        (sum, bytes) = (sum.wrapping_add(halves[0]).wrapping_add(halves[1]), rest);
    }
    bytes.iter().fold(sum, |sum, &byte| sum.wrapping_add(byte))
}

/// The last byte that would make `block` sound.
pub(super) fn checksum(block: &Block) -> u8 {
    block[CHECKSUM].wrapping_sub(sum(block))
}

/// The number of blocks that the base block declares, itself included.
#[inline]
pub(super) fn base_count(bytes: &[u8]) -> usize {
    let extensions = bytes.get(EXTENSION_COUNT).copied().unwrap_or(0);
    usize::from(extensions).wrapping_add(1)
}

/// The length in bytes by the base block's extension count, which is that of a `struct edid`. An
/// HF-EEODB can declare another.
#[inline]
pub fn stated_len(base: &Block) -> usize {
    span(base_count(base))
}

/// Where the data blocks of a CTA extension end and its descriptors start.
#[inline]
pub(super) fn descriptor_offset(block: &Block) -> Option<usize> {
    Some(block[2].into()).filter(|offset| (COLLECTION..=CHECKSUM).contains(offset))
}

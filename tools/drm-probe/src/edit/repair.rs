// SPDX-License-Identifier: GPL-2.0

//! Restoring what an EDID has besides its contents: the header, the checksums and the block count.

use super::{blocks_of, Editor, COUNT};
use crate::encode::{checksum, CTA, DISPLAYID, HEADER, VTB};
use drm_probe::edid::{self, Block, Error, BLOCK_LEN};

/// Whether a block is what a bus gives where nothing answers.
fn is_unread(block: &Block) -> bool {
    block.iter().all(|&byte| byte == 0xff)
}

/// Whether a block past the declared ones is an extension all the same. A ROM whose addresses wrap
/// gives its earlier blocks again.
fn is_extension(block: &Block, earlier: &[Block]) -> bool {
    matches!(block[0], CTA | VTB | DISPLAYID) && checksum(block) == 0 && !earlier.contains(block)
}

/// Puts the last of `bytes` right, and returns its old and its new value if they differ.
fn mend_checksum(bytes: &mut [u8]) -> Option<String> {
    let (last, rest) = bytes.split_last_mut()?;
    let old = std::mem::replace(last, checksum(rest));
    (old != *last).then(|| format!("from {old:#04x} to {last:#04x}"))
}

/// The EDID in `bytes` made valid, and what was changed for that.
///
/// It fails if the base block is blank, or is not that of an EDID.
pub fn repair(bytes: &[u8]) -> Result<(Editor, Vec<String>), Error> {
    if let Err(
        error @ (Error::Blank
        | Error::Undriven
        | Error::Length {
            expected: BLOCK_LEN,
            found: ..BLOCK_LEN,
        }),
    ) = edid::validate(bytes)
    {
        return Err(error);
    }
    let mut edid = Editor {
        blocks: blocks_of(bytes),
    };
    let mut changes = Vec::new();
    let header = &mut edid.blocks[0][..HEADER.len()];
    if let wrong @ 1.. = header
        .iter()
        .zip(HEADER)
        .filter(|(found, right)| **found != *right)
        .count()
    {
        header.copy_from_slice(&HEADER);
        changes.push(format!("restored {wrong} of the 8 header bytes"));
    }

    // Checksums come before the count, so that a new count does not show as a wrong checksum.
    let (block, offset) = edid.place_of_count();
    let declared = edid.blocks[block][offset];
    let mut kept: Vec<Block> = Vec::new();
    for (number, mut block) in edid.blocks.into_iter().enumerate() {
        if number > declared.into() && !is_extension(&block, &kept) {
            break;
        }
        if is_unread(&block) {
            changes.push(format!("left out block {number}, which is all 0xff"));
            continue;
        }
        let (is_displayid, len) = (number != 0 && block[0] == DISPLAYID, usize::from(block[2]));
        let section = block[..BLOCK_LEN - 1]
            .get_mut(1..len + 6)
            .filter(|_| is_displayid);
        if let Some(change) = section.and_then(mend_checksum) {
            changes.push(format!(
                "changed the DisplayID checksum in block {number} {change}"
            ));
        }
        if let Some(change) = mend_checksum(&mut block) {
            changes.push(format!("changed the checksum of block {number} {change}"));
        }
        kept.push(block);
    }
    edid.blocks = kept;

    let found = (edid.blocks.len() - 1) as u8;
    if found != declared {
        if edid.blocks[0][COUNT] == 0 || edid.blocks[0][COUNT] > found {
            edid.change(0, |base| base[COUNT] = found);
        }
        let (block, offset) = edid.place_of_count();
        edid.change(block, |block| block[offset] = found);
        changes.push(format!(
            "changed the count of extensions from {declared} to {found}"
        ));
    }
    if let dropped @ 1.. = bytes.len() - edid.bytes().len() {
        changes.push(format!(
            "the file is {dropped} bytes shorter, which were no whole extension"
        ));
    }
    edid::validate(edid.bytes()).map(|()| (edid, changes))
}

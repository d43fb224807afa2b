// SPDX-License-Identifier: GPL-2.0

//! Mending and editing an EDID.
//!
//! An edit changes the fewest bytes that it can. It is tried on a copy, and kept only if the
//! kernel's C code would read the result as meant.

mod cta;
mod displayid;
mod modes;
mod repair;

pub use repair::repair;

use crate::encode::{seal, with_maps, BLOCK_MAP, CTA, DISPLAYID, FULL_RANGE};
use crate::host::read_back;
use drm_probe::edid::{self, Block, Context, DisplayInfo, Edid, Link, BLOCK_LEN, MAX_BLOCKS};
use drm_probe::mode::Mode;
use drm_probe::Policy;

/// Where the base block has its revision, and its count of extensions.
const REVISION: usize = 19;
const COUNT: usize = 126;

/// An EDID that the kernel accepts.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Editor {
    blocks: Vec<Block>,
}

fn blocks_of(bytes: &[u8]) -> Vec<Block> {
    let blocks = bytes.chunks_exact(BLOCK_LEN).take(MAX_BLOCKS);
    blocks.filter_map(|block| block.try_into().ok()).collect()
}

impl Editor {
    /// Takes `bytes`, unless they are damaged: the new checksums of an edit would hide that.
    ///
    /// What follows the declared blocks is left out. No kernel reads it from a monitor, and in a
    /// dump it is mostly the ROM over again, or padding.
    pub fn new(bytes: &[u8]) -> Result<Self, edid::Error> {
        let bytes = Edid::new(bytes, Context::default()).map_or(bytes, |edid| edid.as_bytes());
        edid::validate(bytes)?;
        Ok(Self {
            blocks: blocks_of(bytes),
        })
    }

    /// The EDID as it is now.
    pub fn bytes(&self) -> &[u8] {
        self.blocks.as_flattened()
    }

    /// The modes that the C code finds in it, the best first.
    pub fn modes(&self) -> Vec<Mode> {
        read_back(self.bytes(), Policy::Strict)
    }

    fn view(&self) -> Option<Edid<'_>> {
        Edid::new(self.bytes(), Context::new(Link::Hdmi, Policy::Strict))
    }

    fn info(&self) -> DisplayInfo {
        self.view()
            .map(|edid| edid.display_info(&mut |_| {}))
            .unwrap_or_default()
    }

    /// Changes a block, and its checksum if that is needed.
    fn change(&mut self, number: usize, work: impl FnOnce(&mut Block)) {
        let block = &mut self.blocks[number];
        let before = *block;
        work(block);
        if *block != before {
            seal(block);
        }
    }

    /// The numbers of the blocks that start with `tag`.
    fn numbers_of(&self, tag: u8) -> Vec<usize> {
        (1..self.blocks.len())
            .filter(|&number| self.blocks[number][0] == tag)
            .collect()
    }

    /// Where the number of extensions stands: in an HF-EEODB, or else in the base block.
    fn place_of_count(&self) -> (usize, usize) {
        match self.blocks.get(1).filter(|_| self.blocks[0][COUNT] != 0) {
            Some([CTA, 3..=255, 7..=127, _, 0xe2..=0xff, 0x78, 1..=255, ..]) => (1, 6),
            _ => (0, COUNT),
        }
    }

    fn has_displayid(&self) -> bool {
        !self.numbers_of(DISPLAYID).is_empty()
    }

    /// Adds `extension` at the end; at the start if it has the first CTA data, as HDMI wants.
    fn append(&mut self, extension: Block) -> Option<()> {
        let (counted_in, offset) = self.place_of_count();
        let has_map = self
            .blocks
            .get(1)
            .is_some_and(|block| block[0] == BLOCK_MAP);
        let mut all = self.blocks[1..].to_vec();
        // No map can list the tag 0, of padding or of a base block that the ROM gives twice.
        all.retain(|block| !(block[0] == 0 || has_map && block[0] == BLOCK_MAP));
        let mut parts = extension.windows(FULL_RANGE.len());
        let has_first_data = counted_in == 0 && parts.any(|it| it == FULL_RANGE);
        match extension[0] == CTA && (has_first_data || self.numbers_of(CTA).is_empty()) {
            true => all.insert(0, extension),
            false => all.push(extension),
        }

        // EDID 1.3 lists two or more extensions in block maps, unless an HF-EEODB counts them.
        if has_map || (self.blocks[0][REVISION] == 3 && all.len() > 1 && counted_in == 0) {
            all = with_maps(&all);
        }
        let count = u8::try_from(all.len()).ok()?;
        self.blocks.splice(1.., all);
        self.change(counted_in, |block| block[offset] = count);
        Some(())
    }
}

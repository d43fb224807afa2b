// SPDX-License-Identifier: GPL-2.0

//! Mending and editing an EDID.
//!
//! An edit changes the fewest bytes that it can. It is tried on a copy, and kept only if the
//! kernel's C code would read the result as meant.

mod cta;
mod modes;
mod repair;

pub use repair::repair;

use crate::encode::{seal, CTA};
use crate::host::read_back;
use drm_probe::edid::{self, Block, Context, DisplayInfo, Edid, Link, BLOCK_LEN, MAX_BLOCKS};
use drm_probe::mode::Mode;
use drm_probe::Policy;

/// Where the base block has its count of extensions.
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
    pub fn new(bytes: &[u8]) -> Result<Self, edid::Error> {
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

    fn append(&mut self, extension: Block) -> Option<()> {
        const BLOCK_MAP: u8 = 0xf0;
        let number = self.blocks.len();
        let count = u8::try_from(number).ok()?;
        let (block, offset) = self.place_of_count();
        self.change(block, |block| block[offset] = count);
        if (2..BLOCK_LEN).contains(&number) && self.blocks[1][0] == BLOCK_MAP {
            self.change(1, |map| map[number - 1] = extension[0]);
        }
        self.blocks.push(extension);
        Some(())
    }
}

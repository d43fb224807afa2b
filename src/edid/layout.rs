// SPDX-License-Identifier: GPL-2.0

//! Which blocks make up an EDID, and whether each extension is well formed.

use super::block::{self, tag};
use super::cta;
use super::flaw::{Flaw, Flaws};
use super::view::{Context, Edid};

/// The number of blocks that an HF-EEODB in the first extension declares instead.
#[inline]
pub(super) fn override_count(bytes: &[u8]) -> Option<usize> {
    let first = block::get(bytes, 1).filter(|_| block::base_count(bytes) > 1)?;
    cta::extension_override(first).map(|extensions| usize::from(extensions).wrapping_add(1))
}

/// The number of blocks that the EDID declares, one way or the other.
#[inline]
pub(super) fn declared_count(bytes: &[u8]) -> usize {
    override_count(bytes).unwrap_or(block::base_count(bytes))
}

impl<'a> Edid<'a> {
    /// Views `bytes`, unless they are less than a block.
    ///
    /// Any bytes are safe to parse. This checks neither the header nor the blocks' checksums;
    /// [`read`](super::read()), [`accept`](super::accept) and [`validate`](super::validate) do.
    pub fn new(bytes: &'a [u8], context: Context) -> Option<Self> {
        let mut edid = Self {
            base: bytes.first_chunk()?,
            blocks: bytes
                .get(..block::span(declared_count(bytes)))
                .unwrap_or(bytes),
            displayid: &[],
            context,
        };
        edid.displayid = edid.find_displayid();
        Some(edid)
    }

    /// Reports what is wrong with the layout of the extensions.
    pub(super) fn check_extensions(&self, flaws: Flaws<'_>) {
        let mut may_salvage = self.is_lenient();
        let mut displayid_ended = false;
        for (number, block) in self.numbered_blocks().skip(1) {
            match block[0] {
                tag::CTA => may_salvage &= !Self::check_cta(number, block, may_salvage, flaws),
                tag::DISPLAYID if !displayid_ended => {
                    displayid_ended = !self.check_displayid(number, block, flaws);
                }
                0 if block::has_header(block) => flaws(Flaw::RepeatedBase { block: number }),
                0 if block.iter().all(|&byte| byte == 0) => {
                    flaws(Flaw::BlankExtension { block: number });
                }
                _ => {}
            }
        }
    }
}

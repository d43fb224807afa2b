// SPDX-License-Identifier: GPL-2.0

//! Extended Display Identification Data (EDID): what a monitor says of itself.
//!
//! [`read`] fetches the bytes from a [`BlockSource`] such as [`ddc::Ddc`], and [`accept`] checks
//! bytes that came from a file. [`Edid`] is a view of either, which gives its findings as values:
//! [`Edid::display_info`], [`Edid::eld`], [`Edid::tile`] and [`Edid::add_modes`].
//!
//! What is wrong with an EDID goes to a [`Flaws`] sink, and parsing goes on.
//!
//! The standards are VESA's E-EDID 1.4, E-DDC and DisplayID 1.3 and 2.0, the Consumer Technology
//! Association's CTA-861, and HDMI 1.4 to 2.1.

mod audio;
mod base;
mod block;
mod cta;
pub mod ddc;
mod descriptor;
mod displayid;
mod flaw;
mod hdmi;
mod hdr;
mod info;
mod modes;
mod patience;
mod quirk;
mod quirk_table;
mod read;
mod tile;
mod vendor;

pub use audio::{Eld, Latency, Sad};
pub use base::{PanelId, ProductId};
pub use block::{header_score, stated_len, Block, BLOCK_LEN, MAX_BLOCKS};
pub use displayid::{Mso, PanelType};
pub use flaw::{Error, Flaw, Flaws};
pub use hdmi::{DeepColor, DeepColor420, Dsc, Frl, HdmiForum, PhysicalAddress, Scdc};
pub use hdr::{HdrMetadata, Luminance};
pub use info::{ColorFormats, DisplayInfo, RefreshRange};
pub use modes::mode_name;
pub use patience::Patience;
pub use quirk::Quirks;
pub use read::{accept, read, read_base_block, repair, validate};
pub use read::{BlockSource, Buffer, Health, Options, Unreadable};
pub use tile::Tile;
pub use vendor::AmdVsdb;

use crate::{connector::Kind, Policy};
use block::{arrays, tag};

/// The kind of connector that an EDID came through, as far as that bears on its meaning.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub enum Link {
    /// HDMI, type A or B.
    Hdmi,
    /// DisplayPort, embedded or not.
    DisplayPort,
    /// Any other.
    #[default]
    Other,
}

impl Link {
    /// The link of a connector of this type.
    #[inline]
    pub const fn of(kind: Kind) -> Self {
        match kind {
            Kind::HDMI_A | Kind::HDMI_B => Self::Hdmi,
            Kind::DISPLAY_PORT | Kind::EDP => Self::DisplayPort,
            _ => Self::Other,
        }
    }
}

/// What parsing needs to know besides the bytes.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub struct Context {
    /// The kind of connector.
    pub link: Link,
    /// Whether to recover from damage.
    pub policy: Policy,
}

impl Context {
    /// The context of a connector of this kind.
    #[inline]
    pub const fn new(link: Link, policy: Policy) -> Self {
        Self { link, policy }
    }
}

/// A view of an EDID's bytes.
#[derive(Clone, Copy, Debug)]
pub struct Edid<'a> {
    base: &'a Block,
    /// The blocks that are both declared and present, the base block among them.
    blocks: &'a [u8],
    /// The run of extensions from the first to the last DisplayID section that can be used.
    displayid: &'a [u8],
    context: Context,
}

impl<'a> Edid<'a> {
    /// Views `bytes`, unless they are less than a block.
    ///
    /// Any bytes are safe to parse, but only those that passed [`read`], [`accept`] or
    /// [`validate`] deserve belief.
    pub fn new(bytes: &'a [u8], context: Context) -> Option<Self> {
        let mut edid = Self {
            base: bytes.first_chunk()?,
            blocks: bytes
                .get(..block::span(block::declared_count(bytes)))
                .unwrap_or(bytes),
            displayid: &[],
            context,
        };
        edid.displayid = edid.find_displayid();
        Some(edid)
    }

    /// The bytes of the blocks that are both declared and present.
    #[inline]
    pub fn as_bytes(&self) -> &'a [u8] {
        self.blocks
    }

    /// The blocks, starting with the base block.
    #[inline]
    pub fn blocks(&self) -> impl Iterator<Item = &'a Block> + Clone {
        arrays(self.blocks)
    }

    /// The blocks with their numbers.
    #[inline]
    fn numbered_blocks(&self) -> impl Iterator<Item = (u8, &'a Block)> {
        let mut number = u8::MAX;
        self.blocks().map(move |block| {
            number = number.wrapping_add(1);
            (number, block)
        })
    }

    #[inline]
    fn is_lenient(&self) -> bool {
        self.context.policy == Policy::Lenient
    }

    /// Reports what is wrong with the layout of the extensions.
    fn check_extensions(&self, flaws: Flaws<'_>) {
        let mut may_salvage = self.is_lenient();
        let mut displayid_ended = false;
        for (number, block) in self.numbered_blocks().skip(1) {
            match block[0] {
                tag::CTA => may_salvage &= !Self::check_cta(number, block, may_salvage, flaws),
                tag::DISPLAYID if !displayid_ended => {
                    displayid_ended = !self.check_displayid(number, block, flaws);
                }
                0 if block::has_header(block) => flaws(Flaw::RepeatedBase { block: number }),
                _ => {}
            }
        }
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The type [`Edid`] and its blocks. The files above this one add the methods that interpret them.

use super::block::{arrays, Block};
use crate::{connector::Kind, Policy};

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
#[doc(alias = "drm_edid")]
#[derive(Clone, Copy, Debug)]
pub struct Edid<'a> {
    pub(super) base: &'a Block,
    /// The blocks that are both declared and present, the base block among them.
    pub(super) blocks: &'a [u8],
    /// The run of extensions from the first to the last DisplayID section that can be used.
    pub(super) displayid: &'a [u8],
    pub(super) context: Context,
}

impl<'a> Edid<'a> {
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
    pub(super) fn numbered_blocks(&self) -> impl Iterator<Item = (u8, &'a Block)> {
        let mut number = u8::MAX;
        self.blocks().map(move |block| {
            number = number.wrapping_add(1);
            (number, block)
        })
    }

    #[inline]
    pub(super) fn is_lenient(&self) -> bool {
        self.context.policy == Policy::Lenient
    }
}

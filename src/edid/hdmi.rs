// SPDX-License-Identifier: GPL-2.0

//! The HDMI Vendor-Specific Data Block, or VSDB (HDMI 1.4, section 8.3.2).

use super::block::{arrays, bit};
use super::cta::DataBlock;
use super::view::Edid;
use crate::flags::flags;
use crate::mode::KiloHertz;
use core::fmt;

/// A source's place in the tree of HDMI devices, for CEC: four digits of four bits.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct PhysicalAddress(pub u16);

impl PhysicalAddress {
    /// No address.
    pub const INVALID: Self = Self(0xffff);
}

impl Default for PhysicalAddress {
    fn default() -> Self {
        Self::INVALID
    }
}

impl fmt::Display for PhysicalAddress {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [high, low] = self.0.to_be_bytes();
        let [a, b, c, d] = [high >> 4, high & 15, low >> 4, low & 15];
        write!(f, "{a:x}.{b:x}.{c:x}.{d:x}")
    }
}

flags! {
    /// Depths above 8 bits a colour, in RGB or YCbCr 4:4:4. The bits are the vendor block's.
    pub struct DeepColor(u8) {
        /// 10 bits a colour.
        BPC_10 = 1 << 4,
        /// 12 bits a colour.
        BPC_12 = 1 << 5,
        /// 16 bits a colour.
        BPC_16 = 1 << 6,
    }
}

/// A sink's delays: 0 is unknown, 255 is no such output, and any other `n` is 2 × (`n` − 1) ms.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Latency {
    /// The delay of the picture.
    pub video: u8,
    /// The delay of the sound.
    pub audio: u8,
}

/// A TMDS clock, which HDMI's data blocks give in steps of 5 MHz.
pub(super) fn tmds_clock(steps: u8) -> KiloHertz {
    KiloHertz(u32::from(steps).wrapping_mul(5000))
}

/// HDMI 1.4's vendor block, after its OUI.
#[derive(Clone, Copy)]
pub(super) struct Vsdb<'a>(pub(super) &'a [u8]);

impl<'a> Vsdb<'a> {
    const FEATURES: usize = 2;
    const MAX_CLOCK: usize = 3;
    const PRESENT: usize = 4;
    const LATENCIES: usize = 5;

    /// A byte of flags, all clear if the block ends before it.
    #[inline]
    fn flags(self, offset: usize) -> u8 {
        self.0.get(offset).copied().unwrap_or(0)
    }

    pub(super) fn address(self) -> PhysicalAddress {
        let address = self.0.first_chunk().copied().map(u16::from_be_bytes);
        address.map(PhysicalAddress).unwrap_or_default()
    }

    /// `Max_TMDS_Clock`, unless the block ends before it.
    pub(super) fn max_tmds_clock(self) -> Option<KiloHertz> {
        self.0.get(Self::MAX_CLOCK).copied().map(tmds_clock)
    }

    /// `DVI_Dual`, unless the block ends before it.
    pub(super) fn dvi_dual(self) -> Option<bool> {
        self.0.get(Self::FEATURES).map(|&features| bit(features, 0))
    }

    /// `DC_30bit`, `DC_36bit` and `DC_48bit`.
    pub(super) fn deep_color(self) -> DeepColor {
        DeepColor::from_bits(self.flags(Self::FEATURES) & 0x70)
    }

    /// `DC_Y444`: whether those depths hold for YCbCr 4:4:4 too.
    pub(super) fn has_deep_ycbcr444(self) -> bool {
        bit(self.flags(Self::FEATURES), 3) && self.deep_color() != DeepColor::NONE
    }

    /// The most bits a colour.
    pub(super) fn bpc(self) -> u8 {
        match self.deep_color() {
            depths if depths.contains(DeepColor::BPC_16) => 16,
            depths if depths.contains(DeepColor::BPC_12) => 12,
            depths if depths.contains(DeepColor::BPC_10) => 10,
            _ => 8,
        }
    }

    /// Whether the sink takes ACP and ISRC packets.
    pub(super) fn supports_ai(self) -> bool {
        bit(self.flags(Self::FEATURES), 7)
    }

    /// How many pairs of latencies the block claims to have.
    #[inline]
    fn latency_count(self) -> usize {
        match self.flags(Self::PRESENT) >> 6 {
            3 => 2,
            2 => 1,
            _ => 0,
        }
    }

    /// The latencies for progressive and then interlaced video, as far as the block has them.
    pub(super) fn latencies(self) -> impl Iterator<Item = Latency> + use<'a> {
        arrays(self.0.get(Self::LATENCIES..).unwrap_or_default())
            .take(self.latency_count())
            .map(|&[video, audio]| Latency { video, audio })
    }

    #[inline]
    pub(super) fn has_video_fields(self) -> bool {
        bit(self.flags(Self::PRESENT), 5)
    }

    /// The fields for 3D and for HDMI VICs.
    #[inline]
    pub(super) fn video_fields(self) -> Option<&'a [u8]> {
        let start = Self::LATENCIES.wrapping_add(self.latency_count() << 1);
        self.0.get(start..).filter(|_| self.has_video_fields())
    }
}

impl<'a> Edid<'a> {
    fn hdmi_blocks(&self) -> impl Iterator<Item = Vsdb<'a>> {
        self.data_blocks().filter_map(|raw| match raw.parse() {
            DataBlock::Hdmi(data) => Some(Vsdb(data)),
            _ => None,
        })
    }

    /// [`DisplayInfo::physical_address`](super::DisplayInfo::physical_address) alone.
    #[inline]
    pub fn physical_address(&self) -> PhysicalAddress {
        let last = self.hdmi_blocks().last().filter(|_| self.uses_extensions());
        last.map(Vsdb::address).unwrap_or_default()
    }
}

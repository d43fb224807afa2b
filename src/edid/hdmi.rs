// SPDX-License-Identifier: GPL-2.0

//! HDMI's vendor block (1.4, section 8.3.2) and sink capabilities (2.1, section 10.3.2).

use super::block::bit;
use super::cta::DataBlock;
use super::{DisplayInfo, Edid, Latency};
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

flags! {
    /// Depths above 8 bits a colour in YCbCr 4:2:0. The bits are the sink capabilities'.
    pub struct DeepColor420(u8) {
        /// 10 bits a colour.
        BPC_10 = 1 << 0,
        /// 12 bits a colour.
        BPC_12 = 1 << 1,
        /// 16 bits a colour.
        BPC_16 = 1 << 2,
    }
}

/// The Status and Control Data Channel.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Scdc {
    /// Whether the sink has one.
    pub supported: bool,
    /// Whether the sink can ask to be read.
    pub read_request: bool,
    /// Whether the sink can descramble.
    pub scrambling: bool,
    /// Whether it can at 340 MHz and below too.
    pub scrambling_at_low_rates: bool,
}

/// The fastest Fixed Rate Link; zeros if there is none.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Frl {
    /// The number of lanes.
    pub lanes: u8,
    /// Gigabits a second on each.
    pub gbps_per_lane: u8,
}

impl Frl {
    fn new(code: u8) -> Self {
        const RATES: [(u8, u8); 7] = [(0, 0), (3, 3), (3, 6), (4, 6), (4, 8), (4, 10), (4, 12)];
        let (lanes, gbps_per_lane) = RATES.get(usize::from(code)).copied().unwrap_or_default();
        Self {
            lanes,
            gbps_per_lane,
        }
    }
}

/// Display Stream Compression.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub struct Dsc {
    /// Whether the sink decodes version 1.2.
    pub v1_2: bool,
    /// Whether it does so in YCbCr 4:2:0.
    pub native_420: bool,
    /// Whether it takes any bit rate in steps of 1/16 bit a pixel.
    pub all_bpp: bool,
    /// The most bits a colour.
    pub bpc: u8,
    /// The most slices a line.
    pub max_slices: u8,
    /// The highest pixel rate of a slice, in megahertz.
    pub slice_mhz: u16,
    /// The fastest link with compression.
    pub frl: Frl,
    /// The most bytes in a line of chunks, as the block codes it.
    pub total_chunk_kbytes: u8,
}

impl Dsc {
    fn add(&mut self, features: u8, rates: u8, chunks: u8) {
        self.v1_2 = bit(features, 7);
        if !self.v1_2 {
            return;
        }
        self.native_420 = bit(features, 6);
        self.all_bpp = bit(features, 3);
        self.bpc = match features & 7 {
            0 => 8,
            1 => 10,
            2 | 3 => 12,
            _ => 16,
        };
        if rates != 0 {
            self.frl = Frl::new(rates >> 4);
            (self.max_slices, self.slice_mhz) = match rates & 15 {
                1 => (1, 340),
                2 => (2, 340),
                3 => (4, 340),
                4 => (8, 340),
                5 => (8, 400),
                6 => (12, 400),
                7 => (16, 400),
                _ => (0, 0),
            };
        }
        if chunks != 0 {
            self.total_chunk_kbytes = chunks & 63;
        }
    }
}

/// What a sink can do of HDMI 2.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub struct HdmiForum {
    /// The control channel and scrambling.
    pub scdc: Scdc,
    /// Deep colour in YCbCr 4:2:0.
    pub deep_color_420: DeepColor420,
    /// The fastest link without compression.
    pub frl: Frl,
    /// Compression.
    pub dsc: Dsc,
}

/// A TMDS clock, which both blocks give in steps of 5 MHz.
fn tmds_clock(steps: u8) -> KiloHertz {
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

    fn address(self) -> PhysicalAddress {
        let address = self.0.first_chunk().copied().map(u16::from_be_bytes);
        address.map(PhysicalAddress).unwrap_or_default()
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
        super::block::arrays(self.0.get(Self::LATENCIES..).unwrap_or_default())
            .take(self.latency_count())
            .map(|&[video, audio]| Latency { video, audio })
    }

    #[inline]
    fn has_video_fields(self) -> bool {
        bit(self.flags(Self::PRESENT), 5)
    }

    /// The fields for 3D and for HDMI VICs.
    #[inline]
    pub(super) fn video_fields(self) -> Option<&'a [u8]> {
        let start = Self::LATENCIES.wrapping_add(self.latency_count() << 1);
        self.0.get(start..).filter(|_| self.has_video_fields())
    }
}

impl DisplayInfo {
    pub(super) fn add_hdmi_block(&mut self, vsdb: Vsdb<'_>) {
        self.is_hdmi = true;
        self.physical_address = vsdb.address();
        self.has_hdmi_infoframe |= vsdb.has_video_fields();
        if let Some(&steps) = vsdb.0.get(Vsdb::MAX_CLOCK) {
            self.max_tmds_clock = tmds_clock(steps);
        }

        self.bpc = 8;
        let Some(&features) = vsdb.0.get(Vsdb::FEATURES) else {
            return;
        };
        self.dvi_dual = bit(features, 0);
        let depths = features & 0x70;
        self.bpc = match depths >> 4 {
            0 => return,
            1 => 10,
            2 | 3 => 12,
            _ => 16,
        };
        self.deep_color_rgb |= DeepColor::from_bits(depths);
        if bit(features, 3) {
            self.deep_color_ycbcr444 = self.deep_color_rgb;
        }
    }

    pub(super) fn add_hdmi_forum_block(&mut self, data: &[u8]) {
        let &[_version, max_clock, channel, formats, ref optional @ ..] = data else {
            return;
        };
        self.has_hdmi_infoframe = true;
        // Up to 340 MHz, HDMI 1.4's block has the limit.
        if tmds_clock(max_clock) > KiloHertz(340_000) {
            self.max_tmds_clock = tmds_clock(max_clock);
        }

        let forum = &mut self.hdmi_forum;
        let scdc = &mut forum.scdc;
        if bit(channel, 7) {
            scdc.supported = true;
            scdc.read_request |= bit(channel, 6);
        }
        if scdc.supported && max_clock != 0 {
            scdc.scrambling = true;
            scdc.scrambling_at_low_rates |= bit(channel, 3);
        }
        if formats != 0 {
            forum.frl = Frl::new(formats >> 4);
        }
        forum.deep_color_420 = DeepColor420::from_bits(formats & 7);

        let field = |offset: usize| optional.get(offset).copied().unwrap_or(0);
        if field(3) != 0 {
            forum.dsc.add(field(3), field(4), field(5));
        }
    }
}

impl<'a> Edid<'a> {
    fn hdmi_blocks(&self) -> impl Iterator<Item = Vsdb<'a>> {
        self.data_blocks().filter_map(|raw| match raw.parse() {
            DataBlock::Hdmi(data) => Some(Vsdb(data)),
            _ => None,
        })
    }

    /// Whether there is an HDMI vendor block, as `drm_detect_hdmi_monitor()` asks.
    ///
    /// [`DisplayInfo::is_hdmi`] also wants the base block to be that of a digital sink.
    pub fn is_hdmi(&self) -> bool {
        self.hdmi_blocks().next().is_some()
    }

    /// [`DisplayInfo::physical_address`] alone.
    #[inline]
    pub fn physical_address(&self) -> PhysicalAddress {
        let last = self.hdmi_blocks().last().filter(|_| self.heeds_cta());
        last.map(Vsdb::address).unwrap_or_default()
    }
}

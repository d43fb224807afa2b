// SPDX-License-Identifier: GPL-2.0

//! The Sink Capability Data Structure, or SCDS (HDMI 2.1, section 10.3.2).
//!
//! Either of two CTA data blocks carries it: the HDMI Forum's vendor block (HF-VSDB) or its Sink
//! Capability Data Block (SCDB). [`Scds`] and [`DscFields`] name the fields as the standard does.

use super::block::bit;
use super::hdmi::tmds_clock;
use crate::flags::flags;
use crate::mode::KiloHertz;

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
#[doc(alias = "drm_scdc")]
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
#[doc(alias = "drm_hdmi_dsc_cap")]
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

/// A sink's HDMI 2 capabilities.
#[doc(alias = "drm_hdmi_info")]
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

impl HdmiForum {
    /// These capabilities and those of `scds`. Where an EDID has several such blocks, a field that
    /// a later one leaves unstated keeps its value.
    pub(super) fn with(self, scds: Scds) -> Self {
        let supported = self.scdc.supported || scds.scdc_present();
        let scrambles = supported && scds.max_tmds_character_rate().is_some();
        Self {
            scdc: Scdc {
                supported,
                read_request: self.scdc.read_request || scds.rr_capable(),
                scrambling: self.scdc.scrambling || scrambles,
                scrambling_at_low_rates: self.scdc.scrambling_at_low_rates
                    || (scrambles && scds.lte_340mcsc_scramble()),
            },
            deep_color_420: scds.deep_color_420(),
            frl: scds.max_frl_rate().unwrap_or(self.frl),
            dsc: scds.dsc().map_or(self.dsc, |fields| self.dsc.with(fields)),
        }
    }
}

impl Dsc {
    /// As [`HdmiForum::with`]. Without `DSC_1p2` the other fields have no meaning.
    fn with(self, fields: DscFields) -> Self {
        if !fields.v1p2() {
            return Self {
                v1_2: false,
                ..self
            };
        }
        let (max_slices, slice_mhz) = fields
            .max_slices()
            .unwrap_or((self.max_slices, self.slice_mhz));
        Self {
            v1_2: true,
            native_420: fields.native_420(),
            all_bpp: fields.all_bpp(),
            bpc: fields.bpc(),
            max_slices,
            slice_mhz,
            frl: fields.max_frl_rate().unwrap_or(self.frl),
            total_chunk_kbytes: fields
                .total_chunk_kbytes()
                .unwrap_or(self.total_chunk_kbytes),
        }
    }
}

/// A byte of fields. DRM takes one that is zero, like one that is absent, as not stated.
fn stated(byte: u8) -> Option<u8> {
    (byte != 0).then_some(byte)
}

/// The bytes of an SCDS that DRM reads.
#[derive(Clone, Copy)]
pub(super) struct Scds {
    tmds_rate: u8,
    scdc_flags: u8,
    frl_and_420: u8,
    dsc: DscFields,
}

impl Scds {
    /// `data` starts at the version. Bytes past its end count as zero.
    pub(super) fn new(data: &[u8]) -> Self {
        let [_version, tmds_rate, scdc_flags, frl_and_420, rest @ ..] =
            core::array::from_fn::<_, 10, _>(|offset| data.get(offset).copied().unwrap_or(0));
        let [_features, _vrr_min, _vrr_max, flags, frl_and_slices, chunks] = rest;
        Self {
            tmds_rate,
            scdc_flags,
            frl_and_420,
            dsc: DscFields {
                flags,
                frl_and_slices,
                chunks,
            },
        }
    }

    pub(super) fn max_tmds_character_rate(self) -> Option<KiloHertz> {
        stated(self.tmds_rate).map(tmds_clock)
    }

    fn scdc_present(self) -> bool {
        bit(self.scdc_flags, 7)
    }

    /// Whether the sink can send SCDC read requests.
    fn rr_capable(self) -> bool {
        self.scdc_present() && bit(self.scdc_flags, 6)
    }

    /// Whether the sink descrambles at 340 MHz and below.
    fn lte_340mcsc_scramble(self) -> bool {
        bit(self.scdc_flags, 3)
    }

    fn max_frl_rate(self) -> Option<Frl> {
        stated(self.frl_and_420).map(|byte| Frl::new(byte >> 4))
    }

    fn deep_color_420(self) -> DeepColor420 {
        DeepColor420::from_bits(self.frl_and_420 & 7)
    }

    fn dsc(self) -> Option<DscFields> {
        stated(self.dsc.flags).map(|_| self.dsc)
    }
}

/// The bytes of an SCDS that concern Display Stream Compression.
#[derive(Clone, Copy)]
struct DscFields {
    flags: u8,
    frl_and_slices: u8,
    chunks: u8,
}

impl DscFields {
    fn v1p2(self) -> bool {
        bit(self.flags, 7)
    }

    fn native_420(self) -> bool {
        bit(self.flags, 6)
    }

    fn all_bpp(self) -> bool {
        bit(self.flags, 3)
    }

    /// The greatest of `DSC_16bpc`, `DSC_12bpc` and `DSC_10bpc`; else 8.
    fn bpc(self) -> u8 {
        match self.flags & 7 {
            0 => 8,
            1 => 10,
            2 | 3 => 12,
            _ => 16,
        }
    }

    fn max_frl_rate(self) -> Option<Frl> {
        stated(self.frl_and_slices).map(|byte| Frl::new(byte >> 4))
    }

    /// The number of slices, and the pixel rate of each in megahertz.
    fn max_slices(self) -> Option<(u8, u16)> {
        stated(self.frl_and_slices).map(|byte| match byte & 15 {
            1 => (1, 340),
            2 => (2, 340),
            3 => (4, 340),
            4 => (8, 340),
            5 => (8, 400),
            6 => (12, 400),
            7 => (16, 400),
            _ => (0, 0),
        })
    }

    fn total_chunk_kbytes(self) -> Option<u8> {
        stated(self.chunks).map(|byte| byte & 63)
    }
}

// SPDX-License-Identifier: GPL-2.0

//! What an EDID says of a display besides its modes.

use super::audio::lacks_front_pair;
use super::base::ColorFormats;
use super::block::bit;
use super::cta::{format_of, DataBlock};
use super::descriptor::{kind, Range};
use super::displayid::{Mso, PanelType};
use super::flaw::{Flaw, Flaws};
use super::hdmi::{DeepColor, PhysicalAddress, Vsdb};
use super::hdmi_forum::{HdmiForum, Scds};
use super::hdr::{HdrBlock, HdrMetadata, Luminance};
use super::quirk::Quirks;
use super::vendor::{self, AmdVsdb};
use super::view::Edid;
use crate::mode::KiloHertz;
use crate::timing::vic::VicSet;

/// The range of a variable refresh rate; zeros if there is none.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct RefreshRange {
    /// The lowest rate.
    pub min_hertz: u16,
    /// The highest rate.
    pub max_hertz: u16,
}

/// The part of `struct drm_display_info` that comes from the EDID, but for [`Edid::vics`].
///
/// The default is that of a connector without an EDID. A number that is not stated is 0.
#[doc(alias = "drm_display_info")]
#[derive(Clone, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub struct DisplayInfo {
    /// The width of the screen.
    pub width_mm: u16,
    /// The height of the screen.
    pub height_mm: u16,
    /// The most bits a colour.
    pub bpc: u8,
    /// The pixel encodings.
    pub color_formats: ColorFormats,
    /// The highest TMDS character rate.
    pub max_tmds_clock: KiloHertz,
    /// Whether the sink does dual-link DVI.
    pub dvi_dual: bool,
    /// Whether the sink is HDMI rather than DVI.
    pub is_hdmi: bool,
    /// Whether the sink plays audio.
    pub has_audio: bool,
    /// Whether the sink takes HDMI's vendor infoframe.
    pub has_hdmi_infoframe: bool,
    /// Whether the source may choose between full and limited range RGB.
    pub rgb_quant_range_selectable: bool,
    /// HDMI deep colour in RGB.
    pub deep_color_rgb: DeepColor,
    /// HDMI deep colour in YCbCr 4:4:4.
    pub deep_color_ycbcr444: DeepColor,
    /// The revision of the CTA extension.
    pub cta_revision: u8,
    /// The HDMI 2 capabilities: `hdmi`.
    pub hdmi_forum: HdmiForum,
    /// The formats that work in YCbCr 4:2:0 alone: `y420_vdb_modes`.
    pub only_420: VicSet,
    /// The formats that work in YCbCr 4:2:0 too: `y420_cmdb_modes`.
    pub also_420: VicSet,
    /// High dynamic range: `hdr_sink_metadata.hdmi_type1`.
    pub hdr: HdrMetadata,
    /// Whether no desktop is to be shown on the display, as on a headset.
    pub non_desktop: bool,
    /// Variable refresh: `monitor_range`.
    pub refresh_range: RefreshRange,
    /// The luminance in cd/m².
    pub luminance: Luminance,
    /// The segments of an eDP panel.
    pub mso: Mso,
    /// The most bits a pixel with stream compression.
    pub max_dsc_bpp: u8,
    /// The length of [`Edid::vics`].
    pub vic_count: usize,
    /// The corrections for this model.
    pub quirks: Quirks,
    /// The source's address for CEC.
    pub physical_address: PhysicalAddress,
    /// AMD's vendor block.
    pub amd: AmdVsdb,
    /// The panel's display technology.
    pub panel_type: PanelType,
}

impl DisplayInfo {
    fn add_hdmi_block(&mut self, vsdb: Vsdb<'_>) {
        self.is_hdmi = true;
        self.physical_address = vsdb.address();
        self.has_hdmi_infoframe |= vsdb.has_video_fields();
        self.max_tmds_clock = vsdb.max_tmds_clock().unwrap_or(self.max_tmds_clock);
        self.dvi_dual = vsdb.dvi_dual().unwrap_or(self.dvi_dual);
        self.bpc = vsdb.bpc();
        self.deep_color_rgb |= vsdb.deep_color();
        if vsdb.has_deep_ycbcr444() {
            self.deep_color_ycbcr444 = self.deep_color_rgb;
        }
    }

    fn add_hdmi_forum_block(&mut self, scds: Scds) {
        self.has_hdmi_infoframe = true;
        self.hdmi_forum = self.hdmi_forum.with(scds);
        // Up to 340 MHz, HDMI 1.4's block has the limit.
        if let Some(rate @ KiloHertz(340_001..)) = scds.max_tmds_character_rate() {
            self.max_tmds_clock = rate;
        }
    }

    fn add_hdr_block(&mut self, data: &[u8]) {
        if let Some(block) = HdrBlock::new(data) {
            self.hdr = block.metadata(self.hdr);
            self.luminance = block.luminance().unwrap_or(self.luminance);
        }
    }
}

impl Edid<'_> {
    /// What the EDID says of the display. Reports the flaws of all but the timings.
    pub fn display_info(&self, flaws: Flaws<'_>) -> DisplayInfo {
        self.check_extensions(flaws);

        let [width_mm, height_mm] = self.size_mm();
        let quirks = self.quirks();
        let mut info = DisplayInfo {
            width_mm,
            height_mm,
            quirks,
            refresh_range: self.refresh_range().unwrap_or_default(),
            ..DisplayInfo::default()
        };

        let used = self.uses_extensions();
        if used {
            self.add_cta_info(&mut info, flaws);
            if !self.displayid.is_empty() {
                info.non_desktop |= self.is_headset();
                info.panel_type = self.panel_type();
                if self.revision() >= 4 {
                    info.mso = self.mso();
                }
            }
        }
        // In an analog EDID, the bits for depth and encoding mean other things.
        match (self.is_digital(), self.revision()) {
            (true, 3) if info.bpc == 0 && self.is_dfp() => info.bpc = 8,
            (true, 4..) => {
                info.bpc = self.color_depth();
                info.color_formats |= self.ycbcr_formats();
            }
            (false, _) if self.is_hdmi() => flaws(Flaw::AnalogHdmi { used }),
            _ => {}
        }

        info.non_desktop |= quirks.contains(Quirks::NON_DESKTOP);
        info.bpc = quirks.color_depth().unwrap_or(info.bpc);
        if quirks.contains(Quirks::DSC_15_BPP) {
            info.max_dsc_bpp = 15;
        }
        info
    }

    fn refresh_range(&self) -> Option<RefreshRange> {
        if self.revision() < 4 || !self.is_continuous() {
            return None;
        }
        let ranges = self
            .descriptors_of(kind::RANGE)
            .map(|bytes| Range::new(bytes, self));
        let [min_hertz, max_hertz] = ranges.filter(|range| range.is_bare()).last()?.hertz();
        Some(RefreshRange {
            min_hertz,
            max_hertz,
        })
    }

    fn add_cta_info(&self, info: &mut DisplayInfo, flaws: Flaws<'_>) {
        info.cta_revision = self.cta_revision();
        info.color_formats = ColorFormats::RGB444;
        for header in self.cta_headers() {
            info.color_formats = header.color_formats();
            info.has_audio |= header.has_basic_audio();
        }

        let (mut map_420, mut speakers) = (0, 0);
        for raw in self.data_blocks() {
            match raw.parse() {
                DataBlock::Audio(_) => info.has_audio = true,
                DataBlock::Speakers(&[first, ..]) => speakers = first,
                DataBlock::Video(svds) => info.vic_count = info.vic_count.wrapping_add(svds.len()),
                DataBlock::Hdmi(data) => info.add_hdmi_block(Vsdb(data)),
                DataBlock::HdmiForum(data) => info.add_hdmi_forum_block(Scds::new(data)),
                DataBlock::Microsoft(data) => info.non_desktop |= vendor::is_non_desktop(data),
                DataBlock::Amd(data) => info.amd = AmdVsdb::new(data).unwrap_or(info.amd),
                DataBlock::VideoCapability(flags) => {
                    info.rgb_quant_range_selectable |= bit(flags, 6);
                }
                DataBlock::HdrStatic(data) => info.add_hdr_block(data),
                DataBlock::Video420(svds) => {
                    for vic in svds.iter().copied().filter_map(format_of) {
                        info.only_420.insert(vic.code());
                        info.color_formats |= ColorFormats::YCBCR420;
                    }
                }
                DataBlock::Map420(bytes) => {
                    map_420 = capability_map(bytes);
                    info.color_formats |= ColorFormats::YCBCR420.when(map_420 != 0);
                }
                _ => {}
            }
        }

        if lacks_front_pair(speakers) {
            let added = self.is_lenient();
            flaws(Flaw::NoFrontSpeakers { speakers, added });
        }

        let mut svds = self.svds();
        while let Some(svd) = (map_420 != 0).then(|| svds.next()).flatten() {
            if let Some(vic) = (map_420 & 1 != 0).then(|| format_of(svd)).flatten() {
                info.also_420.insert(vic.code());
            }
            map_420 >>= 1;
        }
    }
}

/// A bit for each of the first 64 short video descriptors. An empty map stands for all of them.
fn capability_map(bytes: &[u8]) -> u64 {
    if bytes.is_empty() {
        return u64::MAX;
    }
    let from_last = bytes.iter().rev();
    from_last.fold(0, |map, &byte| (map << 8) | u64::from(byte))
}

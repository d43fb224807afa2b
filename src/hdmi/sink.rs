// SPDX-License-Identifier: GPL-2.0

//! What a source needs to know of the monitor.

use super::{infoframe::Hdr, Depth, Encoding, Format, MAX_PLAIN_TMDS};
use crate::edid::{ColorFormats, DeepColor, DeepColor420, Edid, PhysicalAddress};
use crate::mode::{KiloHertz, Mode};
use crate::timing::vic::{Vic, VicSet};

/// A monitor's abilities. The default is a DVI monitor of which nothing is known.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub struct Sink {
    /// Whether it takes data islands: infoframes and sound.
    pub is_hdmi: bool,
    /// Whether it plays sound.
    pub has_audio: bool,
    /// The source's address for CEC.
    pub physical_address: PhysicalAddress,
    /// Whether it has an SCDC.
    pub has_scdc: bool,
    /// Whether it has an SCDC through which scrambling can be switched.
    pub can_scramble: bool,
    pub(super) scrambles_low_rates: bool,
    pub(super) is_hdmi2: bool,
    pub(super) takes_vendor_infoframe: bool,
    pub(super) range_selectable: bool,
    pub(super) listed: VicSet,
    max_tmds: KiloHertz,
    encodings: ColorFormats,
    /// The encodings that it takes with 10 bits.
    deep: ColorFormats,
    /// A bit for each transfer function that it takes metadata for.
    eotfs: u8,
    only_420: VicSet,
    also_420: VicSet,
}

impl Sink {
    /// The monitor that `edid` describes.
    #[inline]
    pub fn new(edid: &Edid<'_>) -> Self {
        let info = edid.display_info(&mut |_| {});
        let scdc = info.hdmi_forum.scdc;
        let deep_420 = info.hdmi_forum.deep_color_420;
        let mut listed = VicSet::default();
        edid.vics().for_each(|vic| listed.insert(vic));
        Self {
            is_hdmi: edid.is_hdmi(),
            has_audio: info.has_audio,
            physical_address: info.physical_address,
            has_scdc: scdc.supported,
            can_scramble: scdc.scrambling
                && (scdc.scrambling_at_low_rates || info.max_tmds_clock > MAX_PLAIN_TMDS),
            scrambles_low_rates: scdc.scrambling_at_low_rates,
            is_hdmi2: scdc.supported || info.color_formats.contains(ColorFormats::YCBCR420),
            takes_vendor_infoframe: info.has_hdmi_infoframe,
            range_selectable: info.rgb_quant_range_selectable,
            listed,
            max_tmds: info.max_tmds_clock,
            encodings: info.color_formats,
            deep: ColorFormats::YCBCR422
                | ColorFormats::RGB444.when(info.deep_color_rgb.contains(DeepColor::BPC_10))
                | ColorFormats::YCBCR444.when(info.deep_color_ycbcr444.contains(DeepColor::BPC_10))
                | ColorFormats::YCBCR420.when(deep_420.contains(DeepColor420::BPC_10)),
            eotfs: info.hdr.eotf,
            only_420: info.only_420,
            also_420: info.also_420,
        }
    }

    /// Whether the monitor lists the transfer function of `metadata`.
    #[inline]
    pub fn lists_eotf(&self, metadata: &Hdr) -> bool {
        (self.eotfs.checked_shr(metadata.0[0].into())).is_some_and(|bits| bits & 1 != 0)
    }

    /// Whether the monitor takes `mode` only as YCbCr 4:2:0.
    #[inline]
    pub fn needs_420(&self, mode: &Mode) -> bool {
        self.only_420.contains_mode(mode)
    }

    /// Whether the monitor says that it takes `mode` in `format`.
    #[inline]
    pub fn takes(&self, mode: &Mode, format: Format) -> bool {
        let encoding = match format.encoding {
            Encoding::Rgb => ColorFormats::RGB444,
            Encoding::Ycbcr444 => ColorFormats::YCBCR444,
            Encoding::Ycbcr422 => ColorFormats::YCBCR422,
            Encoding::Ycbcr420 => ColorFormats::YCBCR420,
        };
        let suits_mode = match format.is_420() {
            true => self.needs_420(mode) || self.also_420.contains_mode(mode),
            false => !self.needs_420(mode),
        };
        let is_known = self.is_hdmi
            && self.encodings.contains(encoding)
            && (format.depth == Depth::Eight || self.deep.contains(encoding))
            // CTA-861, section 5.4: 640x480 always has 8 bits.
            && (format.depth == Depth::Eight || Vic::matching(mode).map(Vic::code) != Some(1))
            // HDMI 1.4, section 8.3.2: a sink with deep colour must state its limit.
            && (!format.is_packed() || self.max_tmds.0 != 0);
        suits_mode
            && (is_known || format == Format::RGB8)
            && format.tmds_rate(mode.wire_clock()) <= self.tmds_limit(mode)
    }

    /// Whether the monitor can decode characters at this rate at all.
    ///
    /// Many show modes above the limit that they state, but none can without being told that the
    /// clock is slow and the characters are scrambled.
    #[inline]
    pub fn can_receive(&self, tmds: KiloHertz) -> bool {
        self.can_scramble || tmds <= MAX_PLAIN_TMDS
    }

    #[inline]
    fn tmds_limit(&self, mode: &Mode) -> KiloHertz {
        match self.max_tmds {
            // Many a sink states none, though only one below 165 MHz may leave it out.
            KiloHertz(0) => mode.clock.max(KiloHertz(165_000)),
            stated if self.can_scramble => stated,
            stated => stated.min(MAX_PLAIN_TMDS),
        }
    }
}

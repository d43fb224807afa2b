// SPDX-License-Identifier: GPL-2.0

//! The choice of what to send for a mode.

use super::infoframe::{Avi, Hdr, Vendor};
use super::scrambling::{SCRAMBLING, SLOW_CLOCK};
use super::{Colorimetry, Depth, Encoding, Format, Range, Sink, MAX_PLAIN_TMDS};
use crate::mode::{KiloHertz, Mode};
use crate::report::Summary;
use crate::timing::vic::Vic;
use core::fmt;

/// The values of a connector's colour properties. By default all are left to the driver.
#[doc(alias = "drm_connector_state")]
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct ColorProperties {
    /// `color format`.
    pub encoding: Option<Encoding>,
    /// Whether `max bpc` allows 10 bits.
    pub deep: bool,
    /// `Broadcast RGB`.
    pub range: Option<Range>,
    /// Whether `Colorspace` says that the pixels are BT.2020's.
    pub bt2020: bool,
    /// `HDR_OUTPUT_METADATA`.
    pub hdr: Option<Hdr>,
}

impl ColorProperties {
    /// The properties as they count for `sink`: without metadata whose transfer function it does
    /// not list, and with 10 bits for HDR if the depth `is_open`.
    #[inline]
    pub fn for_sink(&self, sink: &Sink, is_open: bool) -> Self {
        let hdr = self.hdr.filter(|hdr| sink.lists_eotf(hdr));
        let deep = self.deep || (is_open && hdr.is_some_and(|hdr| hdr.is_hdr()));
        Self { hdr, deep, ..*self }
    }
}

/// What a transmitter and the CRTC that feeds it can send.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Source {
    /// The highest TMDS character rate.
    pub max_tmds: KiloHertz,
    /// Whether 10 bits reach the transmitter.
    pub deep: bool,
    /// Whether it can send YCbCr 4:2:0.
    pub ycbcr420: bool,
}

impl Source {
    /// The best format that both ends can do, the user allows and `phy` can make.
    ///
    /// That is RGB, as deep as fits, and else 4:2:0. Only for HDR does depth come before chroma,
    /// because its gradients show steps at 8 bits. If nothing fits, the monitor gets RGB of 8 bits,
    /// as it may well take more than it says; but if the user named another encoding, the result is
    /// `None`.
    #[inline]
    pub fn choose_with(
        &self,
        mode: &Mode,
        properties: &ColorProperties,
        sink: &Sink,
        phy: impl Fn(Format) -> bool,
    ) -> Option<Format> {
        self.choose_among(mode, properties, sink, phy).or(matches!(
            properties.encoding,
            None | Some(Encoding::Rgb)
        )
        .then_some(Format::RGB8))
    }

    /// Like [`Self::choose_with`], for a CRTC that delivers `input` already to a changed sink.
    ///
    /// The transmitter can make any format of RGB but 4:2:0, and no other of 4:2:0.
    #[inline]
    pub fn choose_for_with(
        &self,
        input: Format,
        mode: &Mode,
        properties: &ColorProperties,
        sink: &Sink,
        phy: impl Fn(Format) -> bool,
    ) -> Format {
        let plainest = Format::new(input.encoding, Depth::Eight);
        self.choose_among(mode, properties, sink, |format| {
            format.is_420() == input.is_420() && phy(format)
        })
        .unwrap_or(plainest)
    }

    #[inline]
    fn choose_among(
        &self,
        mode: &Mode,
        properties: &ColorProperties,
        sink: &Sink,
        allowed: impl Fn(Format) -> bool,
    ) -> Option<Format> {
        use {Depth::*, Encoding::*};
        let candidates: &[_] = match (properties.encoding, properties.hdr.filter(Hdr::is_hdr)) {
            (Some(encoding), _) => &[(encoding, Ten), (encoding, Eight)],
            (None, None) => &[(Rgb, Ten), (Rgb, Eight), (Ycbcr420, Ten), (Ycbcr420, Eight)],
            (None, Some(_)) => &[
                (Rgb, Ten),
                (Ycbcr422, Ten),
                (Ycbcr420, Ten),
                (Rgb, Eight),
                (Ycbcr420, Eight),
            ],
        };
        (candidates.iter())
            .map(|&(encoding, depth)| Format::new(encoding, depth))
            .filter(|format| format.depth == Eight || (properties.deep && self.deep))
            .filter(|format| self.ycbcr420 || !format.is_420())
            .filter(|format| format.tmds_rate(mode.wire_clock()) <= self.max_tmds)
            .find(|&format| allowed(format) && sink.takes(mode, format))
    }
}

/// All that a transmitter sends, but the pixels and the sound.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Signal {
    /// The timing.
    pub mode: Mode,
    /// The mode's CTA code, or 0.
    pub vic: u8,
    /// The format on the cable.
    pub format: Format,
    /// The range on the cable.
    pub range: Range,
    /// How YCbCr is made.
    pub colorimetry: Colorimetry,
    /// The TMDS character rate.
    pub tmds: KiloHertz,
    /// Whether the characters are scrambled; `None` if the sink has no SCDC to be told.
    pub scrambled: Option<bool>,
    /// The AVI infoframe. With none, the signal is DVI.
    pub avi: Option<Avi>,
    /// HDMI's vendor infoframe.
    pub vendor: Option<Vendor>,
    /// The Dynamic Range and Mastering infoframe.
    pub hdr: Option<Hdr>,
}

impl Signal {
    /// The signal that shows `mode` on `sink` in `format`.
    #[inline]
    pub fn new(mode: &Mode, format: Format, properties: &ColorProperties, sink: &Sink) -> Self {
        let vic = Vic::matching(mode).map_or(0, Vic::code);
        let tmds = format.tmds_rate(mode.wire_clock());
        let range = match format.encoding {
            Encoding::Rgb if !sink.is_hdmi => Range::Full,
            Encoding::Rgb => properties.range.unwrap_or(Range::usual(vic)),
            _ => Range::Limited,
        };
        let mut signal = Self {
            mode: *mode,
            vic,
            format,
            range,
            colorimetry: Colorimetry::of(mode, properties),
            tmds,
            scrambled: (sink.can_scramble)
                .then_some(tmds > MAX_PLAIN_TMDS || sink.scrambles_low_rates),
            avi: None,
            vendor: None,
            hdr: None,
        };
        if sink.is_hdmi {
            signal.avi = Some(Avi::new(&signal, sink));
            signal.vendor = Vendor::new(mode, sink);
            signal.hdr = properties.hdr;
        }
        signal
    }

    /// Whether it is HDR.
    #[inline]
    pub fn is_hdr(&self) -> bool {
        self.hdr.is_some_and(|hdr| hdr.is_hdr())
    }

    /// What the sink's TMDS configuration must be.
    #[inline]
    pub fn tmds_config(&self) -> u8 {
        match self.scrambled {
            Some(true) if self.has_slow_clock() => SCRAMBLING | SLOW_CLOCK,
            Some(true) => SCRAMBLING,
            _ => 0,
        }
    }

    /// Whether the TMDS clock runs at a fortieth of the bit rate, not a tenth.
    #[inline]
    pub fn has_slow_clock(&self) -> bool {
        self.tmds > MAX_PLAIN_TMDS
    }
}

/// One line, such as `1280x720 at 60.00 Hz, 74.250 MHz: HDMI, RGB, 8 bits, full range, TMDS ...`.
impl fmt::Display for Signal {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let protocol = if self.avi.is_some() { "HDMI" } else { "DVI" };
        let encoding = match self.format.encoding {
            Encoding::Rgb => "RGB",
            Encoding::Ycbcr444 => "YCbCr 4:4:4",
            Encoding::Ycbcr422 => "YCbCr 4:2:2",
            Encoding::Ycbcr420 => "YCbCr 4:2:0",
        };
        let bits = if self.format.depth == Depth::Ten {
            "10"
        } else {
            "8"
        };
        let range = if self.range == Range::Full {
            "full"
        } else {
            "limited"
        };
        let scrambled = if self.scrambled == Some(true) {
            ", scrambled"
        } else {
            ""
        };
        let hdr = if self.is_hdr() { ", HDR" } else { "" };
        let (mode, tmds) = (Summary(&self.mode), self.tmds);
        write!(
            f,
            "{mode}: {protocol}, {encoding}, {bits} bits, {range} range{hdr}, \
             TMDS {tmds}{scrambled}"
        )
    }
}

impl Range {
    /// The range of RGB that a sink expects with this CTA code (CTA-861, section 5.1).
    #[inline]
    pub(super) fn usual(vic: u8) -> Self {
        match vic {
            0 | 1 => Self::Full,
            _ => Self::Limited,
        }
    }
}

impl Colorimetry {
    /// The colorimetry of `mode` (CTA-861, section 5.1), unless the user names one.
    #[inline]
    pub fn of(mode: &Mode, properties: &ColorProperties) -> Self {
        match mode.v.display {
            _ if properties.bt2020 => Self::Bt2020,
            ..=576 if Vic::matching(mode).is_some() => Self::Bt601,
            _ => Self::Bt709,
        }
    }
}

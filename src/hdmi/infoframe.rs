// SPDX-License-Identifier: GPL-2.0

//! The packets in which a source describes its picture (CTA-861, section 6).

use super::{Colorimetry, Encoding, Range, Signal, Sink};
use crate::mode::{Aspect, Mode, ModeFlags};
use crate::timing::vic::Vic;

/// Data bytes 1 to 5 of the Auxiliary Video Information (AVI) infoframe. There are no bars.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Avi(pub [u8; 5]);

impl Avi {
    const HAS_ACTIVE_FORMAT: u8 = 1 << 4;
    const UNDERSCANNED: u8 = 2;
    const FILLS_THE_PICTURE: u8 = 8;
    /// The last code that HDMI 1.4 knows.
    const LAST_OLD_VIC: u8 = 64;

    #[inline]
    pub(super) fn new(signal: &Signal, sink: &Sink) -> Self {
        let is_rgb = signal.format.encoding == Encoding::Rgb;
        let encoding: u8 = match signal.format.encoding {
            Encoding::Rgb => 0,
            Encoding::Ycbcr422 => 1,
            Encoding::Ycbcr444 => 2,
            Encoding::Ycbcr420 => 3,
        };
        let (colorimetry, extended): (u8, u8) = match signal.colorimetry {
            Colorimetry::Bt2020 => (3, 6),
            _ if is_rgb => (0, 0),
            Colorimetry::Bt601 => (1, 0),
            Colorimetry::Bt709 => (2, 0),
        };

        // Another range than the usual may be named only to a sink that says it listens.
        let named = is_rgb && (sink.range_selectable || signal.range == Range::usual(signal.vic));
        let rgb_range: u8 = match signal.range {
            Range::Limited if named => 1,
            Range::Full if named => 2,
            _ => 0,
        };
        // HDMI 2.0 wants this field to follow the other. Older sinks are confused by that.
        let ycc_range = u8::from(sink.is_hdmi2 && signal.range == Range::Full);

        let table_aspect = Vic::from_code(signal.vic).map(|vic| vic.mode().aspect);
        let aspect: u8 = match table_aspect.unwrap_or(signal.mode.aspect) {
            Aspect::R4x3 => 1,
            Aspect::R16x9 => 2,
            _ => 0,
        };
        let is_known =
            signal.vic <= Self::LAST_OLD_VIC || sink.is_hdmi2 || sink.listed.contains(signal.vic);
        let named_elsewhere = hdmi_vic(&signal.mode, sink).is_some();

        Self([
            (encoding << 5) | Self::HAS_ACTIVE_FORMAT | Self::UNDERSCANNED,
            (colorimetry << 6) | (aspect << 4) | Self::FILLS_THE_PICTURE,
            (extended << 4) | (rgb_range << 2),
            if is_known && !named_elsewhere {
                signal.vic
            } else {
                0
            },
            (ycc_range << 6) | u8::from(signal.mode.repeats_pixels()),
        ])
    }
}

/// The code by which the vendor infoframe names one of HDMI 1.4's four 4K formats.
#[inline]
fn hdmi_vic(mode: &Mode, sink: &Sink) -> Option<u8> {
    let applies = sink.takes_vendor_infoframe && !mode.flags.intersects(ModeFlags::STEREO);
    Vic::hdmi_code_matching(mode).filter(|_| applies)
}

/// HDMI's vendor infoframe (HDMI 1.4, section 8.2.3).
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Vendor {
    /// The bytes after the OUI, padded with zeros.
    pub data: [u8; 3],
    /// The length of the payload, with the OUI.
    pub len: u8,
}

impl Vendor {
    /// HDMI Licensing's identifier, lowest byte first.
    pub const OUI: [u8; 3] = [0x03, 0x0c, 0x00];

    /// A frame that says nothing is sent too: without it, some sinks stay in 3D.
    #[inline]
    pub(super) fn new(mode: &Mode, sink: &Sink) -> Option<Self> {
        const NAMES_4K: u8 = 1 << 5;
        const NAMES_3D: u8 = 2 << 5;
        let layout = ((mode.flags & ModeFlags::STEREO).bits() >> 14) as u8;
        let (data, len) = match (hdmi_vic(mode, sink), layout) {
            (Some(code), _) => ([NAMES_4K, code, 0], 5),
            (None, 1..=7) => ([NAMES_3D, layout.wrapping_sub(1) << 4, 0], 5),
            (None, 8) => ([NAMES_3D, layout << 4, 0], 6),
            (None, _) => ([0; 3], 4),
        };
        sink.takes_vendor_infoframe.then_some(Self { data, len })
    }
}

/// The payload of the Dynamic Range and Mastering infoframe, with static metadata of type 1.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Hdr(pub [u8; 26]);

impl Hdr {
    /// The infoframe's version.
    pub const VERSION: u8 = 1;

    /// Whether the transfer function is one of HDR. Players send metadata for SDR films too.
    #[inline]
    pub fn is_hdr(&self) -> bool {
        self.0[0] != 0
    }

    /// The infoframe for the bytes of a `struct hdr_output_metadata`, unless they are too few.
    #[inline]
    pub fn from_property(blob: &[u8]) -> Option<Self> {
        // After a word for its type, the struct has the payload's fields in the CPU's byte order.
        let mut payload: [u8; 26] = *blob.get(4..)?.first_chunk()?;
        if cfg!(target_endian = "big") {
            payload.chunks_mut(2).skip(1).for_each(<[u8]>::reverse);
        }
        Some(Self(payload))
    }
}

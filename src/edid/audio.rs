// SPDX-License-Identifier: GPL-2.0

//! A sink's audio (CTA-861, sections 7.5.2 and 7.5.3), and the EDID-Like Data (ELD) that tells the
//! sound driver of it (Intel High Definition Audio 1.0a, section 7.3.3.34.1).

use super::block::arrays;
use super::cta::DataBlock;
use super::hdmi::{Latency, Vsdb};
use super::view::{Edid, Link};
use crate::bytes;

/// The bit of a speaker allocation for the front left and right speakers.
const FRONT_PAIR: u8 = 1;

/// Whether the first byte of a speaker allocation names speakers, but not those for stereo.
///
/// Each of CTA-861's channel maps has the front pair, so `hdmi-codec` then refuses every stream.
/// It does not know the highest bit, and takes no speakers at all for stereo.
#[inline]
pub fn lacks_front_pair(speakers: u8) -> bool {
    speakers & 0x7f != 0 && speakers & FRONT_PAIR == 0
}

/// A short audio descriptor.
#[doc(alias = "cea_sad")]
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Sad {
    /// The coding; 1 is linear PCM.
    pub format: u8,
    /// The most channels, less one.
    pub channels: u8,
    /// The sample rates, from 32 kHz in bit 0 to 192 kHz in bit 6.
    pub rates: u8,
    /// The sample sizes for PCM; for other codings the bit rate, or their own flags.
    pub detail: u8,
}

/// A connector's `eld` and latencies, for the sound driver. The default is that of a connector
/// without an EDID.
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Eld {
    /// The ELD, padded with zeros.
    pub bytes: [u8; 128],
    /// The delays with progressive and with interlaced video.
    pub latency: [Option<Latency>; 2],
}

impl Default for Eld {
    #[inline]
    fn default() -> Self {
        Self {
            bytes: [0; 128],
            latency: [None; 2],
        }
    }
}

impl Eld {
    const VERSION: usize = 0;
    const BASELINE_WORDS: usize = 2;
    const BASELINE: usize = 4;
    const REVISION_AND_NAME_LEN: usize = 4;
    const SAD_COUNT_AND_FLAGS: usize = 5;
    const SPEAKERS: usize = 7;
    /// The maker and product code.
    const MODEL: usize = 16;
    /// The name, which the audio descriptors follow.
    const NAME: usize = 20;
    const MAX_SADS: u8 = 15;

    /// Writes `data` at `offset`, and returns where it ends.
    #[inline]
    fn put(&mut self, offset: usize, data: &[u8]) -> usize {
        bytes::copy(self.bytes.get_mut(offset..).unwrap_or_default(), data);
        offset.wrapping_add(data.len())
    }
}

impl<'a> Edid<'a> {
    /// The ELD and the latencies.
    pub fn eld(&self) -> Eld {
        let mut eld = Eld::default();
        let name = self.monitor_name();
        eld.put(Eld::MODEL, &self.base[8..12]);
        let mut end = eld.put(Eld::NAME, name);

        let mut sads = 0;
        let mut flags = u8::from(self.context.link == Link::DisplayPort) << 2;
        for raw in self.data_blocks() {
            match raw.parse() {
                DataBlock::Audio(data) => {
                    for sad in arrays::<3>(data) {
                        if sads < Eld::MAX_SADS {
                            end = eld.put(end, sad);
                            sads = sads.wrapping_add(1);
                        }
                    }
                }
                DataBlock::Speakers(&[speakers, ..]) => eld.bytes[Eld::SPEAKERS] = speakers,
                DataBlock::Hdmi(data) => {
                    flags |= u8::from(Vsdb(data).supports_ai()) << 1;
                    for (place, latency) in eld.latency.iter_mut().zip(Vsdb(data).latencies()) {
                        *place = Some(latency);
                    }
                }
                _ => {}
            }
        }

        if self.is_lenient() && self.uses_extensions() && lacks_front_pair(eld.bytes[Eld::SPEAKERS])
        {
            eld.bytes[Eld::SPEAKERS] |= FRONT_PAIR;
        }

        let revision = if self.uses_extensions() {
            self.cta_revision()
        } else {
            0
        };
        // Version 2 is the one for CTA-861-D and later.
        eld.bytes[Eld::VERSION] = 2 << 3;
        eld.bytes[Eld::BASELINE_WORDS] = (end.wrapping_sub(Eld::BASELINE) as u8).div_ceil(4);
        eld.bytes[Eld::REVISION_AND_NAME_LEN] = (revision << 5) | name.len() as u8;
        eld.bytes[Eld::SAD_COUNT_AND_FLAGS] = (sads << 4) | flags;
        eld
    }

    #[inline]
    fn first_audio_block(&self) -> Option<&'a [u8]> {
        self.data_blocks().find_map(|raw| match raw.parse() {
            DataBlock::Audio(data) => Some(data),
            _ => None,
        })
    }

    /// Whether a CTA extension offers any audio, as `drm_detect_monitor_audio()` asks.
    #[inline]
    pub fn has_audio(&self) -> bool {
        self.cta_headers().any(|header| header.has_basic_audio())
            || self.first_audio_block().is_some()
    }

    /// The descriptors of the first audio block, as `drm_edid_to_sad()` gives them.
    #[inline]
    pub fn sads(&self) -> impl Iterator<Item = Sad> + Clone + use<'a> {
        arrays(self.first_audio_block().unwrap_or_default()).map(|&[coding, rates, detail]| Sad {
            format: (coding >> 3) & 15,
            channels: coding & 7,
            rates: rates & 127,
            detail,
        })
    }

    /// The first speaker allocation block that has the right length.
    #[inline]
    pub fn speaker_allocation(&self) -> Option<&'a [u8; 3]> {
        self.data_blocks().find_map(|raw| match raw.parse() {
            DataBlock::Speakers(data) => data.try_into().ok(),
            _ => None,
        })
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The HDR static metadata block (CTA-861, section 7.5.13).

use super::block::bit;
use super::DisplayInfo;

/// What a sink can do with high dynamic range. Luminances are in the block's own coding, or 0.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct HdrMetadata {
    /// The transfer functions, from bit 0: SDR gamma, HDR gamma, SMPTE ST 2084, hybrid log-gamma.
    pub eotf: u8,
    /// Bit 0 is set if the sink takes static metadata of type 1.
    pub metadata_type: u8,
    /// The highest luminance that content should have.
    pub max_cll: u8,
    /// The highest luminance that a frame should have on average.
    pub max_fall: u8,
    /// The lowest luminance that content should have.
    pub min_cll: u8,
}

/// A range of luminance.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Luminance {
    /// The lowest.
    pub min: u32,
    /// The highest.
    pub max: u32,
}

/// 50 × 2^(code / 32) cd/m², with the fractional power rounded first.
fn candelas(code: u8) -> u32 {
    const OCTAVE: [u8; 32] = [
        50, 51, 52, 53, 55, 56, 57, 58, 59, 61, 62, 63, 65, 66, 68, 69, 71, 72, 74, 75, 77, 79, 81,
        82, 84, 86, 88, 90, 92, 94, 96, 98,
    ];
    let step = OCTAVE.get(usize::from(code % 32)).copied().unwrap_or(0);
    u32::from(step).wrapping_shl((code / 32).into())
}

impl DisplayInfo {
    pub(super) fn add_hdr_block(&mut self, data: &[u8]) {
        let [eotf, types, optional @ ..] = data else {
            return;
        };
        let hdr = &mut self.hdr;
        hdr.eotf = eotf & 15;
        hdr.metadata_type = types & 1;
        let fields = [&mut hdr.max_cll, &mut hdr.max_fall, &mut hdr.min_cll];
        for (field, &value) in fields.into_iter().zip(optional) {
            *field = value;
        }
        if optional.len() >= 3 && bit(*types, 0) {
            // The minimum is at most a hundredth of the maximum, and DRM rounds that ratio to 0.
            self.luminance.max = candelas(hdr.max_fall);
        }
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The HDR static metadata block (CTA-861, section 7.5.13).

use super::block::bit;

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

/// An HDR static metadata block, after its extended tag.
#[derive(Clone, Copy)]
pub(super) struct HdrBlock<'a> {
    eotf: u8,
    metadata_types: u8,
    /// The maximum, the maximum frame average and the minimum, as far as the block has them.
    luminances: &'a [u8],
}

impl<'a> HdrBlock<'a> {
    pub(super) fn new(data: &'a [u8]) -> Option<Self> {
        let (&[eotf, metadata_types], luminances) = data.split_first_chunk()?;
        Some(Self {
            eotf,
            metadata_types,
            luminances,
        })
    }

    /// The block's fields, with those of `earlier` where it ends before them.
    pub(super) fn metadata(self, earlier: HdrMetadata) -> HdrMetadata {
        let luminance = |index: usize| self.luminances.get(index).copied();
        HdrMetadata {
            eotf: self.eotf & 15,
            metadata_type: self.metadata_types & 1,
            max_cll: luminance(0).unwrap_or(earlier.max_cll),
            max_fall: luminance(1).unwrap_or(earlier.max_fall),
            min_cll: luminance(2).unwrap_or(earlier.min_cll),
        }
    }

    /// The range in cd/m², if the block has all three luminances and metadata of type 1.
    pub(super) fn luminance(self) -> Option<Luminance> {
        let &[_, max_fall, _] = self.luminances.first_chunk()?;
        // The minimum is at most a hundredth of the maximum, and DRM rounds that ratio to 0.
        bit(self.metadata_types, 0).then(|| Luminance {
            min: 0,
            max: candelas(max_fall),
        })
    }
}

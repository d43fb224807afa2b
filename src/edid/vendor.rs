// SPDX-License-Identifier: GPL-2.0

//! The CTA vendor blocks of AMD and Microsoft.

use super::block::bit;
use super::hdr::Luminance;

/// Version 3 of AMD's vendor block.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub struct AmdVsdb {
    /// 3, or 0 if there is no such block.
    pub version: u8,
    /// Whether the panel has Panel Replay.
    pub replay: bool,
    /// AMD's code for the kind of backlight.
    pub panel_type: u8,
    /// Two ranges, in the block's own coding.
    pub luminance: [Luminance; 2],
}

impl AmdVsdb {
    pub(super) fn new(data: &[u8]) -> Option<Self> {
        let &[version @ 3, features, _, _, _, panel, max1, min1, max2, min2, _, _] =
            data.first_chunk().filter(|_| data.len() <= 17)?
        else {
            return None;
        };
        let range = |min: u8, max: u8| Luminance {
            min: min.into(),
            max: max.into(),
        };
        Some(Self {
            version,
            replay: bit(features, 6),
            panel_type: panel >> 6,
            luminance: [range(min1, max1), range(min2, max2)],
        })
    }
}

/// Whether Microsoft's block for head-mounted and specialised monitors keeps the desktop off.
pub(super) fn is_non_desktop(data: &[u8]) -> bool {
    data.len() == 18
        && match *data {
            [1 | 2, ..] => true,
            [3, usage, ..] => !bit(usage, 6),
            _ => false,
        }
}

// SPDX-License-Identifier: GPL-2.0

//! The Video Format Data Block (CTA-861-I, section 7.5.18).
//!
//! It names a size by its resolution ID (RID), and the frame rates that work at that size.

use super::block::bit;
use crate::mode::{Aspect, Mode};
use crate::timing::ovt;
use crate::timing::vic::Vic;

/// The frame rates, in the order of their indices from 1.
const RATES: [u16; 15] = [
    24, 25, 30, 48, 50, 60, 100, 120, 144, 200, 240, 300, 360, 400, 480,
];

/// The size and the picture aspect of each RID from 1. DRM has no name for 32:9.
#[rustfmt::skip]
const RESOLUTIONS: [(u16, u16, Aspect); Formats::RIDS] = {
    use Aspect::{None as R32x9, R16x9, R64x27};
    [
        (1280, 720, R16x9), (1280, 720, R64x27), (1680, 720, R64x27),
        (1920, 1080, R16x9), (1920, 1080, R64x27), (2560, 1080, R64x27), (3840, 1080, R32x9),
        (2560, 1440, R16x9), (3440, 1440, R64x27), (5120, 1440, R32x9),
        (3840, 2160, R16x9), (3840, 2160, R64x27), (5120, 2160, R64x27), (7680, 2160, R32x9),
        (5120, 2880, R16x9), (5120, 2880, R64x27), (6880, 2880, R64x27), (10240, 2880, R32x9),
        (7680, 4320, R16x9), (7680, 4320, R64x27), (10240, 4320, R64x27), (15360, 4320, R32x9),
        (11520, 6480, R16x9), (11520, 6480, R64x27), (15360, 6480, R64x27),
        (15360, 8640, R16x9), (15360, 8640, R64x27), (20480, 8640, R64x27),
    ]
};

/// The mode of a RID at the rate with this index: that of its VIC if it has one, else OVT's.
pub(super) fn mode(rid: u8, rate: u8) -> Option<Mode> {
    let &(width, height, aspect) = RESOLUTIONS.get(usize::from(rid.checked_sub(1)?))?;
    let &hertz = RATES.get(usize::from(rate.checked_sub(1)?))?;
    let mut with_vics = (0..u8::MAX).filter_map(Vic::from_code).map(Vic::mode);
    let listed = with_vics.find(|mode| {
        (mode.h.display, mode.v.display, mode.aspect) == (width, height, aspect)
            && !mode.is_interlaced()
            && mode.vrefresh() == hertz.into()
    });
    listed.copied().or_else(|| ovt::mode(width, height, hertz))
}

/// A video format descriptor of one to four bytes.
#[derive(Clone, Copy)]
pub(super) struct Descriptor([u8; 3]);

impl Descriptor {
    /// The descriptors of a block, which starts with their length.
    pub(super) fn all(block: &[u8]) -> impl Iterator<Item = Self> + '_ {
        let (len, mut rest) = match block {
            [flags, rest @ ..] => (usize::from(flags & 3).wrapping_add(1), rest),
            [] => (1, block),
        };
        core::iter::from_fn(move || {
            let bytes;
            (bytes, rest) = rest.split_at_checked(len)?;
            // Without a second byte, 30 and 60 Hz work.
            let byte = |at: usize, default| bytes.get(at).copied().unwrap_or(default);
            Some(Self([byte(0, 0), byte(1, 0x83), byte(2, 0)]))
        })
    }

    pub(super) fn rid(self) -> u8 {
        self.0[0] & 63
    }

    /// A bit for the index of each rate. Most rates are 50 or 60 Hz times one of six factors.
    fn rates(self) -> u16 {
        const OF_50_AND_60: [(u8, u8); 6] = [(2, 3), (5, 6), (7, 8), (10, 11), (12, 13), (14, 15)];
        let [first, second, third] = self.0;
        let flag = |is_set, index: u8| u16::from(is_set).wrapping_shl(index.into());
        let mut rates = flag(bit(first, 6), 1) | flag(bit(third, 0), 4) | flag(bit(second, 6), 9);
        for (factor, (of_50, of_60)) in (0..6).zip(OF_50_AND_60) {
            if bit(second, factor) {
                rates |= flag(bit(first, 7), of_50) | flag(bit(second, 7), of_60);
            }
        }
        rates
    }
}

/// A set of formats. Through it each is worked out once, however often an EDID names it.
#[derive(Default)]
pub(super) struct Formats([u16; Self::RIDS]);

impl Formats {
    const RIDS: usize = 28;

    pub(super) fn add(&mut self, descriptor: Descriptor) {
        if let Some(rates) = self
            .0
            .get_mut(usize::from(descriptor.rid().wrapping_sub(1)))
        {
            *rates |= descriptor.rates();
        }
    }

    /// Removes a format, and returns its RID and the index of its rate.
    pub(super) fn pop(&mut self) -> Option<(u8, u8)> {
        let (rid, rates) = (1..u8::MAX)
            .zip(&mut self.0)
            .find(|(_, rates)| **rates != 0)?;
        let rate = rates.trailing_zeros() as u8;
        *rates &= rates.wrapping_sub(1);
        Some((rid, rate))
    }
}

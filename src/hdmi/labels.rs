// SPDX-License-Identifier: GPL-2.0

//! What a program tells the monitor about its pixels (CTA-861, section 6.4).

use super::{Colorimetry, Signal};

/// The properties `Colorspace` and `content type`, by DRM's numbers. By default neither is said.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub struct Labels {
    /// From 1, `SMPTE_170M_YCC`, to 10, `BT2020_YCC`.
    pub colorspace: u32,
    /// Graphics, photo, cinema or game, from 1 to 4.
    pub content_type: u32,
}

impl Labels {
    /// A bit for each value of `Colorspace` that version 2 of the AVI infoframe can announce.
    pub const COLORSPACES: u32 = 0b111_1111_1110;

    /// The labels with these numbers.
    #[inline]
    pub const fn new(colorspace: u32, content_type: u32) -> Self {
        Self {
            colorspace,
            content_type,
        }
    }

    /// The matrix that the colour space has for YCbCr, if it names one.
    #[inline]
    pub fn colorimetry(self) -> Option<Colorimetry> {
        match self.colorspace {
            1 | 3 | 5..=7 => Some(Colorimetry::Bt601),
            2 | 4 => Some(Colorimetry::Bt709),
            8..=10 => Some(Colorimetry::Bt2020),
            _ => None,
        }
    }

    /// The infoframe's codes for the colorimetry and the extended colorimetry.
    #[inline]
    fn codes(self) -> Option<(u8, u8)> {
        const EXTENDED: u8 = 3;
        match self.colorspace {
            plain @ 1..=2 => Some((plain as u8, 0)),
            extended @ 3..=10 => Some((EXTENDED, (extended as u8).wrapping_sub(3).min(6))),
            _ => None,
        }
    }
}

impl Signal {
    /// The same signal with `labels` in its AVI infoframe, and YCbCr made to match.
    #[inline]
    pub fn labelled(mut self, labels: Labels) -> Self {
        let Some(super::infoframe::Avi([_, second, third, _, fifth])) = &mut self.avi else {
            return self;
        };
        if let Some((code, extended)) = labels.codes() {
            *second = (*second & 0x3f) | (code << 6);
            *third = (*third & 0x8f) | (extended << 4);
        }
        if let kind @ 1..=4 = labels.content_type {
            *third |= 0x80;
            *fifth |= (kind as u8).wrapping_sub(1) << 4;
        }
        self.colorimetry = labels.colorimetry().unwrap_or(self.colorimetry);
        self
    }
}

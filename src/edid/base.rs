// SPDX-License-Identifier: GPL-2.0

//! The fixed fields of the base block (E-EDID 1.4, sections 3.4 to 3.6).

use super::block::bit;
use super::view::Edid;
use crate::flags::flags;
use core::fmt::{self, Write};

flags! {
    /// Pixel encodings. The bits are those of `drm_display_info.color_formats`.
    pub struct ColorFormats(u32) {
        /// RGB.
        RGB444 = 1 << 0,
        /// YCbCr 4:4:4.
        YCBCR444 = 1 << 1,
        /// YCbCr 4:2:2.
        YCBCR422 = 1 << 2,
        /// YCbCr 4:2:0.
        YCBCR420 = 1 << 3,
    }
}

/// A model of monitor: the maker's three letters in the upper half, its product code in the lower.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct PanelId(pub u32);

impl PanelId {
    /// The ID of a product from the maker with these capital letters.
    #[inline]
    pub const fn new([a, b, c]: [u8; 3], product: u16) -> Self {
        let maker = ((a as u32 & 31) << 10) | ((b as u32 & 31) << 5) | (c as u32 & 31);
        Self((maker << 16) | product as u32)
    }

    /// The maker's letters, in ASCII from `@` to `_`.
    #[inline]
    pub fn maker(self) -> [u8; 3] {
        [self.0 >> 26, self.0 >> 21, self.0 >> 16].map(|letter| b'@' | (letter as u8 & 31))
    }

    /// The maker's code for the product.
    #[inline]
    pub const fn product(self) -> u16 {
        self.0 as u16
    }
}

impl fmt::Display for PanelId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for letter in self.maker() {
            f.write_char(letter.into())?;
        }
        write!(f, " {:#06x}", self.product())
    }
}

/// The vendor and product identification of one monitor (section 3.4).
#[doc(alias = "drm_edid_product_id")]
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct ProductId {
    /// The model.
    pub panel: PanelId,
    /// The serial number, or 0.
    pub serial: u32,
    /// The week of manufacture; 0 if not stated, 255 if `year` is the model year.
    pub week: u8,
    /// The year of manufacture.
    pub year: u16,
}

impl Edid<'_> {
    /// The model.
    #[inline]
    pub fn panel_id(&self) -> PanelId {
        let b = self.base;
        PanelId(u32::from_be_bytes([b[8], b[9], b[11], b[10]]))
    }

    /// The model, serial number and date.
    #[inline]
    pub fn product_id(&self) -> ProductId {
        let b = self.base;
        ProductId {
            panel: self.panel_id(),
            serial: u32::from_le_bytes([b[12], b[13], b[14], b[15]]),
            week: b[16],
            year: u16::from(b[17]).wrapping_add(1990),
        }
    }

    /// The revision of the EDID structure: 4 for EDID 1.4.
    #[inline]
    pub fn revision(&self) -> u8 {
        self.base[19]
    }

    /// Whether the base block says that the input is digital.
    #[inline]
    pub fn is_digital(&self) -> bool {
        bit(self.input(), 7)
    }

    #[inline]
    fn input(&self) -> u8 {
        self.base[20]
    }

    #[inline]
    fn features(&self) -> u8 {
        self.base[24]
    }

    /// The width and height of the screen.
    #[inline]
    pub(super) fn size_mm(&self) -> [u16; 2] {
        [self.base[21], self.base[22]].map(|cm| u16::from(cm).wrapping_mul(10))
    }

    /// Whether the monitor takes any timing within its range limits.
    #[inline]
    pub(super) fn is_continuous(&self) -> bool {
        bit(self.features(), 0)
    }

    #[inline]
    pub(super) fn prefers_first_timing(&self) -> bool {
        self.revision() >= 4 || bit(self.features(), 1)
    }

    /// Whether a digital EDID 1.3 claims VESA DFP 1.x, which has 8 bits a colour.
    pub(super) fn is_dfp(&self) -> bool {
        bit(self.input(), 0)
    }

    /// The bits a colour of a digital EDID 1.4; 0 if not stated.
    pub(super) fn color_depth(&self) -> u8 {
        match (self.input() >> 4) & 7 {
            code @ 1..=6 => (code << 1).wrapping_add(4),
            _ => 0,
        }
    }

    /// The YCbCr formats of a digital EDID 1.4.
    pub(super) fn ycbcr_formats(&self) -> ColorFormats {
        ColorFormats::YCBCR444.when(bit(self.features(), 3))
            | ColorFormats::YCBCR422.when(bit(self.features(), 4))
    }
}

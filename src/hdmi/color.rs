// SPDX-License-Identifier: GPL-2.0

//! How the colour of a pixel is coded.

use crate::mode::KiloHertz;

/// The components of a pixel.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Encoding {
    /// Red, green and blue.
    Rgb,
    /// Luma and chroma for each pixel.
    Ycbcr444,
    /// Chroma for every second pixel.
    Ycbcr422,
    /// Chroma for every second pixel of every second line.
    Ycbcr420,
}

/// The bits of a component.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Depth {
    /// What every sink takes.
    Eight,
    /// Deep colour.
    Ten,
}

/// The format of pixels on a bus or a cable.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Format {
    /// The components.
    pub encoding: Encoding,
    /// Their size.
    pub depth: Depth,
}

impl Format {
    /// RGB of 8 bits, which every sink takes.
    pub const RGB8: Self = Self::new(Encoding::Rgb, Depth::Eight);

    /// The format with these parts.
    #[inline]
    pub const fn new(encoding: Encoding, depth: Depth) -> Self {
        Self { encoding, depth }
    }

    /// Whether a pixel is more than one TMDS character. 4:2:2 has room for 12 bits without that.
    #[inline]
    pub fn is_packed(self) -> bool {
        self.depth == Depth::Ten && self.encoding != Encoding::Ycbcr422
    }

    /// Whether two pixels share a clock cycle.
    #[inline]
    pub fn is_420(self) -> bool {
        self.encoding == Encoding::Ycbcr420
    }

    /// The TMDS character rate for this pixel clock.
    #[inline]
    pub fn tmds_rate(self, pixel_clock: KiloHertz) -> KiloHertz {
        let extra = if self.is_packed() {
            pixel_clock.0 / 4
        } else {
            0
        };
        let rate = pixel_clock.0.saturating_add(extra);
        KiloHertz(if self.is_420() { rate / 2 } else { rate })
    }
}

/// Which codes stand for black and white.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Range {
    /// 0 and 255.
    Full,
    /// 16 and 235.
    Limited,
}

/// The standard that says what the components mean.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Colorimetry {
    /// ITU-R BT.601, for standard definition.
    Bt601,
    /// ITU-R BT.709.
    Bt709,
    /// ITU-R BT.2020, with non-constant luminance.
    Bt2020,
}

/// Turns full-range RGB into limited-range YCbCr.
///
/// Each row has the weights of red, green and blue, in units of 1 / [`Matrix::ONE`].
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Matrix {
    /// Luma, to which 16 is added at 8 bits.
    pub y: [i16; 3],
    /// Blue chroma, to which 128 is added.
    pub cb: [i16; 3],
    /// Red chroma, to which 128 is added.
    pub cr: [i16; 3],
}

impl Matrix {
    /// The weight 1.
    pub const ONE: i16 = 1 << 14;

    /// The matrix for these shares of red and blue in luma, in ten-thousandths.
    ///
    /// Green takes the rounding error, so that grey has no chroma.
    #[expect(clippy::arithmetic_side_effects, reason = "runs at compile time")]
    const fn new(red: i64, blue: i64) -> Self {
        const WHOLE: i64 = 10_000;
        const fn weight(steps: i64, share: i64, of: i64) -> i16 {
            ((2 * Matrix::ONE as i64 * steps * share + 255 * of) / (2 * 255 * of)) as i16
        }
        let (y_red, y_blue) = (weight(219, red, WHOLE), weight(219, blue, WHOLE));
        let cb_red = weight(112, red, WHOLE - blue);
        let cr_blue = weight(112, blue, WHOLE - red);
        let (white, peak) = (weight(219, 1, 1), weight(112, 1, 1));
        Self {
            y: [y_red, white - y_red - y_blue, y_blue],
            cb: [-cb_red, cb_red - peak, peak],
            cr: [peak, cr_blue - peak, -cr_blue],
        }
    }
}

// These are free constants because rustc 1.85 emits the code of every function that an associated
// or inline constant calls, if other crates can reach it, and that of `Matrix::new` can panic.
const BT601: Matrix = Matrix::new(2990, 1140);
const BT709: Matrix = Matrix::new(2126, 722);
const BT2020: Matrix = Matrix::new(2627, 593);

impl Colorimetry {
    /// The standard's way from RGB to YCbCr.
    #[inline]
    pub fn matrix(self) -> Matrix {
        match self {
            Self::Bt601 => BT601,
            Self::Bt709 => BT709,
            Self::Bt2020 => BT2020,
        }
    }
}

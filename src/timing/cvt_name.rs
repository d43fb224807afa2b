// SPDX-License-Identifier: GPL-2.0

//! The aspect ratios of CVT, and the names that VESA gives to formats.

use super::cvt::Blanking;
use core::fmt;

/// An aspect ratio that CVT lists.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(super) enum Shape {
    R4x3,
    R16x9,
    R16x10,
    R5x4,
    R15x9,
}

impl Shape {
    /// The ratio that the size has exactly, in DRM's wrapping signed arithmetic.
    #[inline(never)]
    pub(super) fn of(width: u32, height: u32) -> Option<Self> {
        let (width, height) = (width as i32, height as i32);
        let is = |across: i32, down: i32| {
            height.checked_rem(down) == Some(0)
                && height.wrapping_mul(across).checked_div(down) == Some(width)
        };
        if is(4, 3) {
            Some(Self::R4x3)
        } else if is(16, 9) {
            Some(Self::R16x9)
        } else if is(16, 10) {
            Some(Self::R16x10)
        } else if is(5, 4) {
            Some(Self::R5x4)
        } else {
            is(15, 9).then_some(Self::R15x9)
        }
    }

    /// The length of the vertical sync pulse, from which a monitor can tell the ratio.
    pub(super) fn vsync_lines(self) -> u32 {
        match self {
            Self::R4x3 => 4,
            Self::R16x9 => 5,
            Self::R16x10 => 6,
            Self::R5x4 | Self::R15x9 => 7,
        }
    }

    fn code(self) -> &'static str {
        match self {
            Self::R4x3 => "3",
            Self::R16x9 | Self::R15x9 => "9",
            Self::R16x10 => "A",
            Self::R5x4 => "4",
        }
    }
}

/// A name such as `2.30MA-R`: megapixels, the aspect ratio's code if it has one, and `-R` for
/// reduced blanking.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct CvtName {
    pixels: u64,
    shape: Option<Shape>,
    reduced: bool,
}

impl CvtName {
    pub(super) fn new(width: u32, height: u32, blanking: Blanking) -> Self {
        Self {
            pixels: u64::from(width).wrapping_mul(height.into()),
            shape: Shape::of(width, height),
            reduced: blanking != Blanking::Normal,
        }
    }
}

impl fmt::Display for CvtName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hundredths = self.pixels.saturating_add(5000) / 10_000;
        if hundredths >= 100 {
            write!(f, "{}", hundredths / 100)?;
        }
        write!(f, ".{:02}M", hundredths % 100)?;
        f.write_str(self.shape.map_or("", Shape::code))?;
        f.write_str(if self.reduced { "-R" } else { "" })
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The aspect ratios of CVT, and the names that VESA gives to formats.

use core::fmt;

/// An aspect ratio that CVT lists.
#[derive(Debug, Eq, PartialEq)]
pub(super) struct Shape {
    across: u8,
    down: u8,
    /// The length of the vertical sync pulse, from which a monitor can tell the ratio.
    vsync_lines: u8,
    /// What stands for the ratio in a name.
    code: &'static str,
}

/// The lines of vertical sync for a ratio that CVT does not list.
const OTHER_RATIO: u32 = 10;

const SHAPES: [Shape; 5] = [
    Shape::new(4, 3, 4, "3"),
    Shape::new(16, 9, 5, "9"),
    Shape::new(16, 10, 6, "A"),
    Shape::new(5, 4, 7, "4"),
    Shape::new(15, 9, 7, "9"),
];

impl Shape {
    const fn new(across: u8, down: u8, vsync_lines: u8, code: &'static str) -> Self {
        Self {
            across,
            down,
            vsync_lines,
            code,
        }
    }

    /// The ratio that the size has exactly.
    pub(super) fn of(width: u32, height: u32) -> Option<&'static Self> {
        let times = |size: u32, factor: u8| u64::from(size).wrapping_mul(factor.into());
        SHAPES
            .iter()
            .find(|shape| times(width, shape.down) == times(height, shape.across))
    }

    /// The length of the vertical sync pulse, as the standard has it.
    pub(super) fn exact_vsync_lines(width: u32, height: u32) -> u32 {
        Self::of(width, height).map_or(OTHER_RATIO, |shape| shape.vsync_lines.into())
    }
}

/// The length of the vertical sync pulse, as DRM finds it. The height must be a multiple of the
/// ratio's second term, so DRM does not see that 1280x768 is 15:9.
pub(super) fn vsync_lines(width: u32, height: u32) -> u32 {
    let (width, height) = (width as i32, height as i32);
    let fits = |shape: &&Shape| {
        let (across, down) = (shape.across.into(), shape.down.into());
        height.checked_rem(down) == Some(0)
            && height.wrapping_mul(across).checked_div(down) == Some(width)
    };
    SHAPES
        .iter()
        .find(fits)
        .map_or(OTHER_RATIO, |shape| shape.vsync_lines.into())
}

/// A name such as `2.30MA-R`: megapixels, the aspect ratio's code if it has one, and `-R` for
/// reduced blanking.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct CvtName {
    pixels: u64,
    shape: Option<&'static Shape>,
    reduced: bool,
}

impl CvtName {
    pub(super) fn new(width: u32, height: u32, reduced: bool) -> Self {
        Self {
            pixels: u64::from(width).wrapping_mul(height.into()),
            shape: Shape::of(width, height),
            reduced,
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
        f.write_str(self.shape.map_or("", |shape| shape.code))?;
        f.write_str(if self.reduced { "-R" } else { "" })
    }
}

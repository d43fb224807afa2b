// SPDX-License-Identifier: GPL-2.0

//! VESA Coordinated Video Timings (CVT).
//!
//! Normal and reduced blanking give DRM's numbers, which are not quite the standard's: the clock
//! is not rounded to 250 kHz, and an interlaced frame lacks its odd line. DRM also lets its 32-bit
//! terms wrap and cuts the results to 16 bits, so the width and sign of each term here matter.

pub use super::cvt_name::CvtName;

use super::cvt_exact::{Exact, Version3};
use super::cvt_name::{vsync_lines, Shape};
use super::quotient;
use crate::mode::{Axis, KiloHertz, Mode, ModeFlags};

/// Horizontal timings are multiples of this many pixels.
const CELL: i32 = 8;
/// The vertical front porch, in lines.
const FRONT_PORCH: u32 = 3;
/// The shortest vertical back porch of reduced blanking, in lines.
const REDUCED_BACK_PORCH: u32 = 6;
/// The shortest vertical sync and back porch of normal blanking.
const NORMAL_RETRACE_NS: u32 = 550_000;
/// The shortest vertical blanking of reduced blanking.
const REDUCED_RETRACE_NS: u32 = 460_000;
/// The horizontal sync pulse of reduced blanking, in pixels.
const REDUCED_HSYNC: u16 = 32;
const SECOND_NS: u32 = 1_000_000_000;

const REDUCED_SYNC: ModeFlags = ModeFlags::PHSYNC.with(ModeFlags::NVSYNC);
const NORMAL_SYNC: ModeFlags = ModeFlags::NHSYNC.with(ModeFlags::PVSYNC);

/// How much time a mode leaves between lines and between frames.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub enum Blanking {
    /// Standard blanking, as a CRT needs it.
    #[default]
    Normal,
    /// Reduced blanking, version 1: 160 pixels a line.
    Reduced,
    /// Version 2: 80 pixels a line, any width, and a clock in steps of 1 kHz.
    ReducedV2,
    /// Version 3: as version 2, but the width is a multiple of 8 and the clock is rounded up.
    ReducedV3,
}

/// The inputs of the CVT formula.
///
/// ```
/// use drm_probe::timing::cvt::{Blanking, Cvt};
///
/// let cvt = Cvt::new(800, 600, 60).blanking(Blanking::Reduced);
/// assert_eq!(cvt.mode().unwrap().h.total, 960);
/// assert_eq!(cvt.name().to_string(), ".48M3-R");
/// ```
#[doc(alias = "drm_cvt_mode")]
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[must_use]
pub struct Cvt {
    width: u32,
    height: u32,
    hz: u32,
    blanking: Blanking,
    interlaced: bool,
    margins: bool,
}

impl Cvt {
    /// A progressive mode with normal blanking. `hz` counts frames, not fields; 0 means 60.
    #[inline]
    pub const fn new(width: u32, height: u32, hz: u32) -> Self {
        Self {
            width,
            height,
            hz: if hz == 0 { 60 } else { hz },
            blanking: Blanking::Normal,
            interlaced: false,
            margins: false,
        }
    }

    /// Chooses the blanking.
    #[inline]
    pub const fn blanking(self, blanking: Blanking) -> Self {
        Self { blanking, ..self }
    }

    /// Sends each frame as two fields.
    #[inline]
    pub const fn interlaced(self, interlaced: bool) -> Self {
        Self { interlaced, ..self }
    }

    /// Enlarges the picture by 1.8% on each side.
    #[inline]
    pub const fn margins(self, margins: bool) -> Self {
        Self { margins, ..self }
    }

    /// VESA's name for the format.
    #[inline]
    pub fn name(&self) -> CvtName {
        CvtName::new(self.width, self.height, self.blanking != Blanking::Normal)
    }

    /// Whether VESA lists the aspect ratio. Versions 2 and 3 of reduced blanking allow any.
    pub fn has_standard_aspect(&self) -> bool {
        matches!(self.blanking, Blanking::ReducedV2 | Blanking::ReducedV3)
            || Shape::of(self.width, self.height).is_some()
    }

    /// Whether VESA lists the rate for this blanking.
    pub fn has_standard_rate(&self) -> bool {
        match self.blanking {
            Blanking::Normal => matches!(self.hz, 50 | 60 | 75 | 85),
            Blanking::Reduced => self.hz == 60,
            Blanking::ReducedV2 | Blanking::ReducedV3 => true,
        }
    }

    /// The mode, or `None` if a size is zero.
    ///
    /// Absurd inputs can give an absurd mode, which is left for validation to reject. Versions 2
    /// and 3 of reduced blanking have no result with interlace or margins.
    pub fn mode(&self) -> Option<Mode> {
        if self.width == 0 || self.height == 0 {
            return None;
        }
        match self.blanking {
            Blanking::Normal | Blanking::Reduced => Some(self.drm_mode()),
            Blanking::ReducedV2 | Blanking::ReducedV3 => self.tight_mode(),
        }
    }

    fn drm_mode(&self) -> Mode {
        let margin = |size: i32| match self.margins {
            true => size.wrapping_mul(18) / 1000,
            false => 0,
        };
        let odd = u32::from(self.interlaced);
        let field_hz = self.hz << odd;
        let vsync = vsync_lines(self.width, self.height);

        let width = whole_cells(self.width as i32);
        let width = width.wrapping_add(whole_cells(margin(width)) << 1) as u16;
        let height = self.height as i32;
        let field_height = if self.interlaced { height / 2 } else { height };
        let borders = margin(field_height) << 1;
        let field_lines = field_height.wrapping_add(borders) as u32;

        // Estimate the line period: a second less the vertical retraces, over the other lines.
        let scan_ns = |retrace_ns: u32| SECOND_NS.wrapping_sub(retrace_ns.wrapping_mul(field_hz));
        let (line_ns, blank_lines, h, sync);
        if self.blanking == Blanking::Normal {
            let half_lines = field_lines.wrapping_add(FRONT_PORCH) << 1 | odd;
            line_ns = quotient(
                scan_ns(NORMAL_RETRACE_NS) << 1,
                half_lines.wrapping_mul(field_hz),
            );
            blank_lines = lines_over(NORMAL_RETRACE_NS, line_ns)
                .max(vsync.wrapping_add(FRONT_PORCH))
                .wrapping_add(FRONT_PORCH);
            h = normal_line(width, line_ns);
            sync = NORMAL_SYNC;
        } else {
            line_ns = quotient(
                scan_ns(REDUCED_RETRACE_NS),
                field_lines.wrapping_mul(field_hz),
            );
            blank_lines = lines_over(REDUCED_RETRACE_NS, line_ns)
                .max(vsync.wrapping_add(FRONT_PORCH + REDUCED_BACK_PORCH));
            h = axis(width, 48, REDUCED_HSYNC, width.wrapping_add(160));
            sync = REDUCED_SYNC;
        }

        let v = axis(
            height.wrapping_add(borders) as u16,
            FRONT_PORCH as u16,
            vsync as u16,
            (field_lines.wrapping_add(blank_lines) << odd) as u16,
        );
        let khz = u64::from(h.total)
            .wrapping_mul(1_000_000)
            .checked_div(line_ns.into())
            .unwrap_or(0);
        let flags = sync | ModeFlags::INTERLACE.when(self.interlaced);
        Mode::new(KiloHertz(khz as u32), h, v, flags)
    }

    /// Versions 2 and 3 of reduced blanking. DRM has neither, so the arithmetic is exact.
    fn tight_mode(&self) -> Option<Mode> {
        if self.interlaced || self.margins {
            return None;
        }
        let format = Exact {
            width: self.width.try_into().ok()?,
            height: self.height.try_into().ok()?,
            hertz: self.hz.try_into().ok()?,
        };
        format.tight((self.blanking == Blanking::ReducedV3).then_some(Version3::DEFAULT))
    }
}

fn whole_cells(pixels: i32) -> i32 {
    (pixels / CELL).wrapping_mul(CELL)
}

/// The fewest lines that last longer than `ns`.
fn lines_over(ns: u32, line_ns: u32) -> u32 {
    quotient(ns, line_ns).wrapping_add(1)
}

fn axis(display: u16, front_porch: u16, sync: u16, total: u16) -> Axis {
    let sync_start = display.wrapping_add(front_porch);
    Axis::new(display, sync_start, sync_start.wrapping_add(sync), total)
}

/// A line with normal blanking, whose sync pulse ends in the middle of the blanking.
fn normal_line(width: u16, line_ns: u32) -> Axis {
    // The blanking's share of the line, in thousandths of a percent: GTF's default curve.
    let duty = 30_000u32
        .wrapping_sub(line_ns.wrapping_mul(300) / 1000)
        .max(20_000);
    let blank = quotient(
        u32::from(width).wrapping_mul(duty),
        100_000u32.wrapping_sub(duty),
    );
    let half_blank = whole_cells(blank as i32 / 2) as u16;

    let sync_end = width.wrapping_add(half_blank);
    let total = sync_end.wrapping_add(half_blank);
    let nominal_sync = (u32::from(total).wrapping_mul(8) / 100) as u16;
    let next_cell = (sync_end.wrapping_sub(nominal_sync) | 7).wrapping_add(1);
    Axis::new(width, next_cell, sync_end, total)
}

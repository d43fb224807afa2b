// SPDX-License-Identifier: GPL-2.0

//! VESA's Generalized Timing Formula (GTF).
//!
//! The numbers are DRM's. It lets its 32-bit terms wrap and cuts the results to 16 bits, so the
//! width and sign of each term here matter.

use super::quotient;
use crate::mode::{Axis, KiloHertz, Mode, ModeFlags, Name};

/// The shortest vertical sync and back porch.
const RETRACE_US: u32 = 550;
/// The vertical front porch, in lines.
const FRONT_PORCH: u32 = 1;
/// The vertical sync pulse, in lines.
const VSYNC: u32 = 3;

/// How the horizontal blanking depends on the line rate. The fields are those of an EDID's range
/// limits descriptor.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Curve {
    /// The gradient M, in percent per kilohertz.
    pub m: u16,
    /// Twice the offset C, in percent.
    pub c2: u8,
    /// The scaling factor K.
    pub k: u8,
    /// Twice the weighting J, in percent.
    pub j2: u8,
}

impl Curve {
    /// The curve of a monitor that states no other.
    pub const DEFAULT: Self = Self {
        m: 600,
        c2: 80,
        k: 128,
        j2: 40,
    };

    /// The blanking's share of a line, in thousandths of a percent.
    fn duty(self, line_hz: u32) -> u32 {
        let scaled = |term: i32| term.wrapping_mul(self.k.into()) / 256;
        let j2 = i32::from(self.j2);
        let offset = scaled(i32::from(self.c2).wrapping_sub(j2)).wrapping_add(j2) / 2;
        let gradient = scaled(self.m.into()) as u32;
        let fall = quotient(gradient.wrapping_mul(1_000_000), line_hz);
        (offset as u32).wrapping_mul(1000).wrapping_sub(fall)
    }
}

impl Default for Curve {
    #[inline]
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// The inputs of the formula.
///
/// ```
/// use drm_probe::timing::gtf::Gtf;
///
/// assert_eq!(Gtf::new(1024, 768, 60).mode().unwrap().h.total, 1344);
/// ```
#[doc(alias = "drm_gtf_mode")]
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[must_use]
pub struct Gtf {
    width: u32,
    height: u32,
    hz: u32,
    curve: Curve,
    interlaced: bool,
    margins: bool,
}

impl Gtf {
    /// A progressive mode on the default curve. `hz` counts frames, not fields.
    #[inline]
    pub const fn new(width: u32, height: u32, hz: u32) -> Self {
        Self {
            width,
            height,
            hz,
            curve: Curve::DEFAULT,
            interlaced: false,
            margins: false,
        }
    }

    /// Uses a monitor's secondary curve.
    #[inline]
    pub const fn curve(self, curve: Curve) -> Self {
        Self { curve, ..self }
    }

    /// Asks for two fields a frame. As in DRM, the mode then has one field's height, a frame's
    /// total, and no interlace flag; only [`Gtf::name`] shows what was meant.
    #[inline]
    pub const fn interlaced(self, interlaced: bool) -> Self {
        Self { interlaced, ..self }
    }

    /// Adds 1.8% of the picture to the blanking on each side.
    #[inline]
    pub const fn margins(self, margins: bool) -> Self {
        Self { margins, ..self }
    }

    /// DRM's name for the mode. It differs from [`Mode::name`] if interlace was asked for.
    pub fn name(&self) -> Name {
        Name::new(self.pixels() as u16, self.lines() as u16, self.interlaced)
    }

    /// The mode, or `None` if a size is zero.
    ///
    /// Absurd inputs can give an absurd mode, which is left for validation to reject.
    pub fn mode(&self) -> Option<Mode> {
        if self.width == 0 || self.height == 0 {
            return None;
        }
        let odd = u32::from(self.interlaced);
        let field_hz = self.hz << odd;
        let (pixels, lines) = (self.pixels(), self.lines());

        // Estimate the line period: a second less the vertical retraces, over the other lines.
        let scanned_lines = self.with_margins(lines).wrapping_add(FRONT_PORCH);
        let scan_time = 1_000_000u32.wrapping_sub(RETRACE_US.wrapping_mul(field_hz)) / 500;
        let half_lines = (scanned_lines << 1 | odd).wrapping_mul(field_hz);
        let line_hz = quotient(half_lines.wrapping_mul(1000), scan_time);
        let retrace_lines = thousandths(RETRACE_US.wrapping_mul(line_hz) / 1000);
        let v = Axis::new(
            lines as u16,
            lines.wrapping_add(FRONT_PORCH) as u16,
            lines.wrapping_add(FRONT_PORCH + VSYNC) as u16,
            (scanned_lines.wrapping_add(retrace_lines) << odd) as u16,
        );

        let active = self.with_margins(pixels);
        let duty = self.curve.duty(line_hz);
        let ideal_blank = quotient(active.wrapping_mul(duty), 100_000u32.wrapping_sub(duty));
        let blank = ideal_blank.wrapping_add(8) & !15;
        let total = active.wrapping_add(blank);
        let sync = nearest_cell(total.wrapping_mul(8) / 100);
        let sync_end = pixels.wrapping_add(blank / 2);
        let h = Axis::new(
            pixels as u16,
            sync_end.wrapping_sub(sync) as u16,
            sync_end as u16,
            total as u16,
        );

        // The polarities tell the monitor which curve is in use.
        let flags = match self.curve == Curve::DEFAULT {
            true => ModeFlags::NHSYNC | ModeFlags::PVSYNC,
            false => ModeFlags::PHSYNC | ModeFlags::NVSYNC,
        };
        let clock = KiloHertz(total.wrapping_mul(line_hz) / 1000);
        Some(Mode::new(clock, h, v, flags))
    }

    fn pixels(&self) -> u32 {
        nearest_cell(self.width)
    }

    /// The visible lines of a field.
    fn lines(&self) -> u32 {
        match self.interlaced {
            true => (self.height as i32 / 2) as u32,
            false => self.height,
        }
    }

    fn with_margins(&self, size: u32) -> u32 {
        match self.margins {
            true => size.wrapping_add(thousandths(size.wrapping_mul(18)) << 1),
            false => size,
        }
    }
}

/// The whole number nearest to `count` thousandths.
fn thousandths(count: u32) -> u32 {
    count.wrapping_add(500) / 1000
}

/// The nearest multiple of the 8-pixel character cell.
fn nearest_cell(pixels: u32) -> u32 {
    ((pixels.wrapping_add(4) as i32 / 8) << 3) as u32
}

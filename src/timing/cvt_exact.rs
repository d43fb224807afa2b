// SPDX-License-Identifier: GPL-2.0

//! Coordinated Video Timings (CVT) with the standard's own numbers, for progressive modes.
//!
//! Sizes and rates have 16 bits, so no product here exceeds 64.

use super::cvt_name::Shape;
use crate::mode::{Axis, KiloHertz, Mode};
use crate::timing::table::{NP, PN};

const SECOND_US: u64 = 1_000_000;
/// The vertical front porch of normal blanking, and of version 1 of reduced blanking, in lines.
const FRONT_PORCH: u64 = 3;
/// Their shortest vertical back porch.
const MIN_BACK_PORCH: u64 = 7;
/// Their clocks are multiples of this.
const STEP_KHZ: u64 = 250;

/// A size and a refresh rate.
#[derive(Clone, Copy)]
pub(crate) struct Exact {
    pub(crate) width: u16,
    pub(crate) height: u16,
    pub(crate) hertz: u16,
}

/// What version 3 of reduced blanking lets a monitor choose.
#[derive(Clone, Copy)]
pub(crate) struct Version3 {
    /// The horizontal blanking in pixels.
    pub(crate) h_blank: u8,
    /// The shortest vertical blanking in microseconds.
    pub(crate) v_blank_us: u16,
    /// Whether the vertical sync pulse is in the middle of the blanking, and not near its end.
    pub(crate) early_vsync: bool,
}

impl Version3 {
    /// The choices that version 2 is fixed to.
    pub(crate) const DEFAULT: Self = Self {
        h_blank: 80,
        v_blank_us: 460,
        early_vsync: false,
    };
}

impl Exact {
    /// The mode with normal blanking.
    pub(crate) fn normal(self) -> Option<Mode> {
        const RETRACE_US: u64 = 550;
        let (width, vsync) = (u64::from(self.width & !7), self.vsync_lines());
        let scanned = u64::from(self.height).wrapping_add(FRONT_PORCH);
        // A line lasts `scan_us / lines` microseconds.
        let scan_us = self.scan_us(RETRACE_US)?;
        let lines = scanned.wrapping_mul(self.hertz.into());
        let retrace = self.lines_over(RETRACE_US, scanned)?;
        let retrace = retrace.max(vsync.wrapping_add(MIN_BACK_PORCH));

        // The blanking's share of a line, in units of `whole`: GTF's default curve, or 20%.
        let whole = lines.wrapping_mul(1000);
        let duty = (lines.wrapping_mul(300))
            .saturating_sub(scan_us.wrapping_mul(3))
            .max(whole / 5);
        let blank = width
            .wrapping_mul(duty)
            .checked_div(whole.wrapping_sub(duty))?
            & !15;
        let total = width.wrapping_add(blank);
        let sync = (total.wrapping_mul(8) / 100) & !7;

        let h = axis(width, (blank / 2).checked_sub(sync)?, sync, blank)?;
        let blank_lines = retrace.wrapping_add(FRONT_PORCH);
        let v = axis(self.height.into(), FRONT_PORCH, vsync, blank_lines)?;
        let khz = total.wrapping_mul(whole).checked_div(scan_us)?;
        Some(Mode::new(clock(in_steps(khz))?, h, v, NP))
    }

    /// The mode with version 1 of reduced blanking.
    pub(crate) fn reduced(self) -> Option<Mode> {
        let (height, vsync) = (u64::from(self.height), self.vsync_lines());
        let least = vsync.wrapping_add(FRONT_PORCH + MIN_BACK_PORCH);
        let blank = self.lines_over(460, height)?.max(least);
        let h = axis((self.width & !7).into(), 48, 32, 160)?;
        let v = axis(height, FRONT_PORCH, vsync, blank)?;
        let khz = in_steps(self.pixel_rate(h, v) / 1000);
        Some(Mode::new(clock(khz)?, h, v, PN))
    }

    /// The mode with version 3 of reduced blanking, or without `choices`, with version 2.
    pub(crate) fn tight(self, choices: Option<Version3>) -> Option<Mode> {
        const VSYNC: u64 = 8;
        const BACK_PORCH: u64 = 6;
        let (is_v3, choices) = (choices.is_some(), choices.unwrap_or(Version3::DEFAULT));
        let width = if is_v3 { self.width & !7 } else { self.width };
        let height = u64::from(self.height);

        let needed = self.lines_over(choices.v_blank_us.into(), height)?;
        let blank = needed.max(1 + VSYNC + BACK_PORCH);
        let back_porch = if choices.early_vsync {
            needed / 2
        } else {
            BACK_PORCH
        };
        let front_porch = blank.saturating_sub(back_porch.wrapping_add(VSYNC)).max(1);

        let h = axis(width.into(), 8, 32, choices.h_blank.into())?;
        let v = axis(height, front_porch, VSYNC, blank)?;
        let hertz = self.pixel_rate(h, v);
        let khz = if is_v3 {
            hertz.div_ceil(1000)
        } else {
            hertz / 1000
        };
        Some(Mode::new(clock(khz)?, h, v, PN))
    }

    fn vsync_lines(self) -> u64 {
        Shape::exact_vsync_lines(self.width.into(), self.height.into()).into()
    }

    /// What is left of a second after its vertical retraces.
    fn scan_us(self, retrace_us: u64) -> Option<u64> {
        SECOND_US.checked_sub(retrace_us.wrapping_mul(self.hertz.into()))
    }

    /// The fewest lines that last longer than the retrace, if `scanned` lines fill the rest.
    fn lines_over(self, retrace_us: u64, scanned: u64) -> Option<u64> {
        let lines = scanned.wrapping_mul(self.hertz.into());
        (retrace_us.wrapping_mul(lines))
            .checked_div(self.scan_us(retrace_us)?)?
            .checked_add(1)
    }

    fn pixel_rate(self, h: Axis, v: Axis) -> u64 {
        let frame = u64::from(h.total).wrapping_mul(v.total.into());
        frame.wrapping_mul(self.hertz.into())
    }
}

fn axis(display: u64, front_porch: u64, sync: u64, blanking: u64) -> Option<Axis> {
    let fit = |length: u64| u32::try_from(length).ok();
    Axis::from_lengths([fit(display)?, fit(blanking)?, fit(front_porch)?, fit(sync)?])
}

fn in_steps(khz: u64) -> u64 {
    (khz / STEP_KHZ).wrapping_mul(STEP_KHZ)
}

/// DRM keeps a clock in a signed number.
fn clock(khz: u64) -> Option<KiloHertz> {
    Some(KiloHertz(i32::try_from(khz).ok()? as u32))
}

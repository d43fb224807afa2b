// SPDX-License-Identifier: GPL-2.0

//! Optimized Video Timing (OVT), the formula of CTA-861-I for the formats that have no VIC.
//!
//! Rates such as 48, 50 and 60 Hz form a family, whose modes differ only in their vertical front
//! porch. The family has the smallest frame that leaves room for sound, has a clock in whole
//! kilohertz, and lets a sink take its lines in chunks at no more than 650 MHz.

use crate::mode::{Axis, KiloHertz, Mode};
use crate::timing::table::PP;

const MAX_CHUNK_RATE: u64 = 650_000_000;
/// From this pixel rate on, the blanking must also do for YCbCr 4:2:0, which halves it.
const MIN_420_RATE: u64 = 590_000_000;
const AUDIO_PACKETS_PER_SECOND: u32 = 195_000;
const MIN_V_BLANK_US: u32 = 460;
/// The time from the start of the vertical sync pulse to the picture.
const MIN_VSYNC_LEAD_US: u64 = 400;

/// The totals that a family of modes may have.
struct Grid {
    /// The family's highest rate.
    hertz: u32,
    h_step: u32,
    v_step: u32,
    min_v_total: u32,
}

impl Grid {
    fn pixel_rate(&self, (h_total, v_total): (u32, u32)) -> u64 {
        let frame = u64::from(h_total).wrapping_mul(v_total.into());
        frame.wrapping_mul(self.hertz.into())
    }

    fn allows(&self, totals: (u32, u32)) -> bool {
        let rate = self.pixel_rate(totals);
        rate % 1000 == 0 && rate.wrapping_shr(totals.0.trailing_zeros()) <= MAX_CHUNK_RATE
    }

    /// The totals of the smallest allowed frame; of equal ones, that with the fewest lines.
    fn smallest(&self, min_h_total: u32) -> Option<(u32, u32)> {
        let from = |start: u32, step: u32| {
            let next = move |total: &u32| total.checked_add(step);
            core::iter::successors(Some(start), next).take_while(|&it| it <= u16::MAX.into())
        };
        let (mut best, mut least) = (None, u64::MAX);
        for v_total in from(self.min_v_total, self.v_step) {
            if self.pixel_rate((min_h_total, v_total)) > least {
                break;
            }
            let smaller = from(min_h_total, self.h_step)
                .map(|h_total| (h_total, v_total))
                .take_while(|&totals| self.pixel_rate(totals) < least)
                .find(|&totals| self.allows(totals));
            if let Some(totals) = smaller {
                (best, least) = (smaller, self.pixel_rate(totals));
            }
        }
        best
    }
}

fn div_up(dividend: u64, divisor: u64) -> Option<u32> {
    let quotient = (dividend.checked_add(divisor)?.checked_sub(1)?).checked_div(divisor)?;
    quotient.try_into().ok()
}

/// The mode of this size and rate.
pub(crate) fn mode(width: u16, height: u16, hertz: u16) -> Option<Mode> {
    let (width, height, hertz) = (u32::from(width), u32::from(height), u32::from(hertz));
    let (top_hertz, v_step) = match hertz {
        24 | 25 | 30 => (30, 20),
        48 | 50 | 60 => (60, 20),
        100 | 120 => (120, 5),
        200 | 240 => (240, 5),
        300 | 360 => (360, 5),
        400 | 480 => (480, 5),
        _ => (hertz, 1),
    };
    let retrace_us = MIN_V_BLANK_US.wrapping_mul(top_hertz);
    let blank_lines = div_up(
        u64::from(retrace_us).wrapping_mul(height.into()),
        1_000_000u32.checked_sub(retrace_us)?.into(),
    )?;
    let min_v_total =
        (height.checked_add(blank_lines.max(20))?).checked_next_multiple_of(v_step)?;

    // A line has 32 pixels for each audio packet, and 32 more.
    let line_rate = u64::from(top_hertz).wrapping_mul(min_v_total.into());
    let packets = div_up(AUDIO_PACKETS_PER_SECOND.into(), line_rate)?;
    let for_audio = packets.wrapping_add(1).wrapping_mul(32);
    let min_h_total = width.wrapping_add(for_audio.max(80));
    let min_420_total = width.wrapping_add(for_audio.max(64) << 1);

    let chunk = div_up(line_rate.wrapping_mul(min_h_total.into()), MAX_CHUNK_RATE)?;
    let grid = Grid {
        hertz: top_hertz,
        h_step: chunk.checked_next_power_of_two()?.max(8),
        v_step,
        min_v_total,
    };
    let mut totals = grid.smallest(min_h_total.checked_next_multiple_of(grid.h_step)?)?;
    if grid.pixel_rate(totals) >= MIN_420_RATE && totals.0 < min_420_total {
        totals = grid.smallest(min_420_total.checked_next_multiple_of(grid.h_step)?)?;
    }

    let (rate, h_total) = (grid.pixel_rate(totals), totals.0);
    let v_total = totals.1.wrapping_mul(top_hertz).checked_div(hertz)?;
    let lead = div_up(
        rate.wrapping_mul(MIN_VSYNC_LEAD_US),
        u64::from(h_total).wrapping_mul(1_000_000),
    )?;
    let (h_blank, v_blank) = (h_total.checked_sub(width)?, v_total.checked_sub(height)?);
    Some(Mode::new(
        KiloHertz(i32::try_from(rate / 1000).ok()? as u32),
        Axis::from_lengths([width, h_blank, h_blank.checked_sub(64)?, 32])?,
        Axis::from_lengths([height, v_blank, v_blank.checked_sub(lead.max(14))?, 8])?,
        PP,
    ))
}

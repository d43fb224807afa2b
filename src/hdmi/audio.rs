// SPDX-License-Identifier: GPL-2.0

//! Audio clock regeneration (HDMI 1.4, section 7.2).
//!
//! The sink gets its sample clock from the TMDS clock: 128 × sample rate = TMDS rate × N / CTS.

use crate::mode::KiloHertz;

/// The numbers that tie a sample rate to a TMDS rate.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Regeneration {
    /// The numerator, of 20 bits.
    pub n: u32,
    /// The cycle time stamp, of 20 bits, for a transmitter that does not measure it.
    pub cts: u32,
}

impl Regeneration {
    /// The recommended numbers (tables 7-1 to 7-3), or for another sample rate the ideal N.
    #[inline]
    pub fn new(sample_hertz: u32, tmds: KiloHertz) -> Self {
        // For 32, 44.1 and 48 kHz. The first three rates are divided by 1.001.
        let [n_32, n_44, n_48]: [u32; 3] = match tmds.0 {
            25_175 => [4576, 7007, 6864],
            74_176 => [11648, 17836, 11648],
            148_352 => [11648, 8918, 5824],
            297_000 => [3072, 4704, 5120],
            _ => [4096, 6272, 6144],
        };
        let times =
            |n: u32, base: u32| n.saturating_mul(sample_hertz.checked_div(base).unwrap_or(0));
        let n = match sample_hertz {
            32_000 | 64_000 | 128_000 => times(n_32, 32_000),
            44_100 | 88_200 | 176_400 => times(n_44, 44_100),
            48_000 | 96_000 | 192_000 => times(n_48, 48_000),
            other => other.saturating_mul(128) / 1000,
        };
        let cycles = u64::from(tmds.0).saturating_mul(u64::from(n).saturating_mul(1000));
        let cts = cycles.checked_div(u64::from(sample_hertz) << 7);
        Self {
            n,
            cts: cts.unwrap_or(0) as u32,
        }
    }
}

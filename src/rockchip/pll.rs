// SPDX-License-Identifier: GPL-2.0

//! The pixel clocks that Linux offers on Rockchip's SoCs, for predicting a board's modes.
//!
//! The driver asks the kernel, and looks here only to tell a rate of the table from a passing one.
//! A board test holds that both agree.

use crate::mode::KiloHertz;
use core::ops::RangeInclusive;

/// The phase-locked loop (PLL) that makes the HDMI pixel clock.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum DisplayPll {
    /// RK3399's VPLL.
    Rk3399,
    /// RK3568's HPLL. Linux also offers half of the rate at which it happens to run, so without
    /// the patch a board may have a few more modes after some mode sets.
    Rk3568,
}

/// Linux 7.3's tables in kilohertz, up to the first rate that HDMI cannot carry.
const RK3399: &[u32] = &[
    27_000, 54_000, 65_000, 74_250, 96_000, 106_500, 148_500, 216_000, 297_000, 312_000, 408_000,
    500_000, 504_000, 533_250, 594_000, 600_000,
];
const RK3568: &[u32] = &[
    33_300, 74_250, 78_750, 96_000, 100_000, 101_000, 108_000, 115_200, 119_000, 126_400, 128_000,
    132_000, 135_000, 148_500, 200_000, 216_000, 241_500, 292_500, 297_000, 312_000, 408_000,
    500_000, 594_000, 600_000,
];

const CRYSTAL: u32 = 24_000;

/// What an oscillator of 800 to 2000 MHz gives when divided by 2 to 49.
const COMPUTED: RangeInclusive<u32> = 16_327..=1_000_000;

impl DisplayPll {
    /// The clock that `clk_round_rate()` gives for `wanted`, with `rockchip.pll_any_rate` or not.
    ///
    /// That is `wanted` itself if it can be computed, else the next lower rate in the table, else
    /// that of the crystal, which can bypass the PLL, else 0.
    #[inline]
    pub fn round(self, wanted: KiloHertz, any_rate: bool) -> KiloHertz {
        if any_rate && COMPUTED.contains(&wanted.0) {
            return wanted;
        }
        let table = match self {
            Self::Rk3399 => RK3399,
            Self::Rk3568 => RK3568,
        };
        let mut rates = [CRYSTAL].iter().chain(table).copied();
        KiloHertz(rates.rfind(|&rate| rate <= wanted.0).unwrap_or(0))
    }
}

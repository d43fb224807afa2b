// SPDX-License-Identifier: GPL-2.0

//! Rockchip's settings for the Synopsys PHY. In each table, the first row that reaches a clock
//! serves it.
//!
//! The values are those that Linux has for these SoCs; for 4:2:0, those of Rockchip's own kernel.

use crate::bridge::synopsys::PhySettings;
use drm_probe::hdmi::Signal;

/// The highest pixel clock in kHz, and the PLL's dividers and its loop gain.
type PllRow = (u32, (u16, u16));

/// A character a pixel: 8 bits, or 4:2:2.
const PLL: &[PllRow] = &[
    (46_000, (0x00b3, 0)),
    (92_000, (0x0072, 1)),
    (184_000, (0x0051, 2)),
    (340_000, (0x0040, 3)),
    (600_000, (0x1a40, 3)),
];

const PLL_DEEP: &[PllRow] = &[
    (36_800, (0x2153, 0)),
    (73_600, (0x2142, 1)),
    (147_200, (0x2145, 2)),
    (272_000, (0x214c, 3)),
    (600_000, (0x3b4c, 3)),
];

const PLL_420: &[PllRow] = &[
    (92_000, (0x00b7, 0)),
    (184_000, (0x0073, 1)),
    (340_000, (0x0052, 3)),
    (600_000, (0x0041, 3)),
];

const PLL_420_DEEP: &[PllRow] = &[
    (30_666, (0x2157, 0)),
    (92_000, (0x2143, 1)),
    (184_000, (0x2146, 2)),
    (340_000, (0x214d, 3)),
    (600_000, (0x3b4d, 3)),
];

/// The highest TMDS rate in kHz, and the drivers' pre-emphasis, termination and level.
///
/// The last row has room for a CRTC whose clock comes out a little above 594 MHz.
const DRIVERS: &[(u32, (u16, u16, u16))] = &[
    (74_250, (0x8009, 4, 0x0272)),
    (165_000, (0x802b, 4, 0x0209)),
    (297_000, (0x8039, 5, 0x028d)),
    (600_000, (0x8039, 0, 0x019d)),
];

fn look_up<T: Copy>(table: &[(u32, T)], kilohertz: u32) -> Option<T> {
    table.iter().find(|row| kilohertz <= row.0).map(|row| row.1)
}

pub(super) fn settings(signal: &Signal) -> Option<PhySettings> {
    let pll = match (signal.format.is_420(), signal.format.is_packed()) {
        (false, false) => PLL,
        (false, true) => PLL_DEEP,
        (true, false) => PLL_420,
        (true, true) => PLL_420_DEEP,
    };
    let (cpce_ctrl, gmpctrl) = look_up(pll, signal.mode.wire_clock().0)?;
    let (cksymtxctrl, txterm, vlevctrl) = look_up(DRIVERS, signal.tmds.0)?;
    Some(PhySettings {
        cpce_ctrl,
        gmpctrl,
        currctrl: 0,
        cksymtxctrl,
        txterm,
        vlevctrl,
    })
}

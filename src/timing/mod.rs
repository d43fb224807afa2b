// SPDX-License-Identifier: GPL-2.0

//! Standard timings: the tables of VESA and CTA, and the formulas that generate others.

pub mod cvt;
pub(crate) mod cvt_exact;
mod cvt_name;
pub mod dmt;
mod dmt_table;
pub mod gtf;
pub(crate) mod ovt;
pub(crate) mod table;
pub mod tv;
pub mod vic;
mod vic_table;

/// Divides as the C code does on arm64, where a divisor of zero gives zero. On x86 it traps.
#[inline]
fn quotient(dividend: u32, divisor: u32) -> u32 {
    dividend.checked_div(divisor).unwrap_or(0)
}

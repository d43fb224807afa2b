// SPDX-License-Identifier: GPL-2.0

//! Standard timings: the tables of VESA and CTA, and the formulas that generate others.

pub mod cvt;
mod cvt_name;
pub mod dmt;
mod dmt_table;
pub mod gtf;
pub(crate) mod table;
pub mod tv;
pub mod vic;
mod vic_table;

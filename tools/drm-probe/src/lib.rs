// SPDX-License-Identifier: GPL-2.0

//! The parts of the `drm-probe` command, for it, its tests and fuzzers. They are no stable API.

pub mod board;
pub mod edit;
mod encode;
pub mod firmware;
pub mod foreign;
pub mod host;
pub mod json;
pub mod paste;
pub mod sound;
pub mod spelling;
pub mod stock;
pub mod video;

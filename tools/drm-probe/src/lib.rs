// SPDX-License-Identifier: GPL-2.0

//! The parts of the `drm-probe` command, for it, its tests and fuzzers. They are no stable API.

pub mod board;
pub mod firmware;
pub mod host;
pub mod json;
pub mod paste;
pub mod video;

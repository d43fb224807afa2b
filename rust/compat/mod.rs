// SPDX-License-Identifier: GPL-2.0

//! All that differs between the kernels that the project builds for.
//!
//! Code above this floor is written for the newest kernel, and this floor fills in what an older
//! one lacks. A driver that is to build on all of them takes [`prelude`] in place of the kernel's,
//! and the other items here in place of their namesakes in the `kernel` crate.
//!
//! Each choice is a `has_NAME` from a test of the kernel: `headers.txt` has those of its headers,
//! and `crate.rs` those of the `kernel` crate.

pub(crate) mod bindings;
#[cfg(CONFIG_COMMON_CLK)]
pub mod clk;
pub(crate) mod display_info;
pub mod driver;
pub mod io;
pub mod irq;
pub(crate) mod list;
mod module;
pub mod of;
pub mod prelude;
pub mod register;
pub mod sync;
pub(crate) mod vtables;

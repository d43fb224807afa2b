// SPDX-License-Identifier: GPL-2.0

//! The logic of a DRM probe helper: what a monitor or a command line says, and which modes follow.
//!
//! This crate knows no kernel types and allocates nothing. Kbuild links it into
//! `drm_probe_rs.ko`; cargo builds the same code for the host.
//!
//! No input may cause a panic, so the lints below forbid the operations that can.

// Kbuild adds `no_std` to every crate.
#![cfg_attr(not(CONFIG_RUST), no_std)]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(test),
    deny(
        clippy::arithmetic_side_effects,
        clippy::expect_used,
        clippy::indexing_slicing,
        clippy::panic,
        clippy::unreachable,
        clippy::unwrap_used
    )
)]

mod bytes;
mod flags;

pub mod cmdline;
pub mod connector;
pub mod edid;
pub mod hdmi;
pub mod hotplug;
pub mod mode;
pub mod probe;
pub mod report;
pub mod rockchip;
pub mod timing;

// The path of an earlier release.
#[doc(hidden)]
pub use rockchip::pll as clock;

/// How far the helper may depart from the kernel's C code.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub enum Policy {
    /// Recover and accept what is safe to, beyond what the C code does.
    #[default]
    Lenient,
    /// Give the C code's results, but for the cases that the manual lists.
    Strict,
}

/// An allocation failed.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct OutOfMemory;

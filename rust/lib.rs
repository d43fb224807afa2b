// SPDX-License-Identifier: GPL-2.0

//! A DRM probe helper: it finds out whether a monitor is there and which modes it can show.
//!
//! This crate is the kernel side: safe abstractions of DRM's objects, locks and work items, and an
//! interface for C drivers. All that interprets bytes is in [`drm_probe`].
//!
//! A Rust driver implements [`kms::ConnectorDriver`], describes the monitor through [`Probing`],
//! and has changes noticed by [`hotplug::Polling`] or [`hotplug::HpdWork`].

#![deny(
    clippy::arithmetic_side_effects,
    clippy::expect_used,
    clippy::indexing_slicing,
    clippy::panic,
    clippy::unwrap_used
)]

#[doc(hidden)]
pub mod bindings;
mod capi;
#[cfg(CONFIG_CEC_CORE)]
pub mod cec;
mod edid;
#[cfg(CONFIG_OF)]
pub mod hdmi_codec;
pub mod hotplug;
pub mod kms;
mod log;
mod params;
pub mod platform;
mod probe;
mod registry;
mod report;
#[cfg(CONFIG_DRM_ROCKCHIP)]
pub mod rockchip;
mod slot;

pub use drm_probe::report::Text;
pub use edid::{Ddc, EdidBuf};
pub use log::Level;
pub use params::policy;
pub use probe::Probing;
pub use slot::Slot;

use kernel::prelude::*;

module! {
    type: ProbeHelper,
    name: "drm_probe_rs",
    description: "DRM probe helper and EDID parser",
    license: "GPL v2",
}

struct ProbeHelper;

/// # Safety
///
/// Must be called once, before any other function of this crate.
unsafe fn start(module: &ThisModule) -> Result {
    // SAFETY: This function has the same requirement.
    unsafe { registry::init() };
    params::init(module);
    edid::container::check_layout()
}

/// # Safety
///
/// As for [`start`].
#[cfg(not(MODULE))]
#[no_mangle]
unsafe extern "C" fn drm_probe_rs_start() -> c_int {
    // SAFETY: This function has the same requirement.
    let started = unsafe { start(kernel::module::this_module::<ProbeHelper>()) };
    started.map_or_else(Error::to_errno, |()| 0)
}

impl kernel::Module for ProbeHelper {
    fn init(module: &'static ThisModule) -> Result<Self> {
        // Built in, `helpers/initcall.c` has done it.
        if cfg!(MODULE) {
            // SAFETY: No user of this module can be loaded before it is initialised.
            unsafe { start(module) }?;
        }
        Ok(Self)
    }
}

impl Drop for ProbeHelper {
    fn drop(&mut self) {
        registry::exit();
    }
}

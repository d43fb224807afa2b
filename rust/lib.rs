// SPDX-License-Identifier: GPL-2.0

//! A DRM probe helper: it finds out whether a monitor is there and which modes it can show.
//!
//! This crate is the kernel side: safe abstractions of DRM's objects, locks and work items, and an
//! interface for C drivers. All that interprets bytes is in [`drm_probe`].
//!
//! A Rust driver implements [`output::ConnectorDriver`], describes the monitor through
//! [`helper::Probing`], and has changes noticed by [`helper::hotplug`].
//!
//! The crate has these floors, and each uses only those below it:
//!
//! | Floor | Holds |
//! |---|---|
//! | `capi` | The interface for C drivers. |
//! | [`output`] | What a display driver in Rust implements. |
//! | [`helper`] | The probe, EDIDs, hotplug and the report. |
//! | [`kms`] | DRM's objects and locks. |
//! | [`platform`] | Abstractions of other subsystems. |
//! | [`compat`] | All that differs between kernels. |
//! | `bindings` | The C side, with its shims. |

#![deny(
    clippy::arithmetic_side_effects,
    clippy::expect_used,
    clippy::indexing_slicing,
    clippy::panic,
    clippy::unwrap_used
)]

mod capi;
pub mod compat;
pub mod helper;
pub mod output;
mod released;

#[doc(hidden)]
pub mod bindings {
    #[path = "mod.rs"]
    pub(crate) mod floor;
    #[allow(unreachable_pub, unused_imports)]
    pub use crate::compat::bindings::*;
    pub use floor::*;
}

/// The objects and locks of kernel mode setting (KMS).
pub mod kms {
    #[path = "mod.rs"]
    mod floor;
    #[doc(hidden)]
    pub use crate::released::kms::*;
    pub use floor::*;
}

/// Abstractions of other subsystems that the `kernel` crate lacks.
pub mod platform {
    #[path = "mod.rs"]
    mod floor;
    #[doc(hidden)]
    pub use crate::released::platform::*;
    pub use floor::*;
}

#[doc(hidden)]
pub use released::top::*;

use compat::prelude::*;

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
#[cfg(not(MODULE))]
#[no_mangle]
unsafe extern "C" fn drm_probe_rs_start() -> c_int {
    // SAFETY: The initcall runs once, at an earlier level than that of any driver.
    unsafe { helper::init() };
    0
}

impl kernel::Module for ProbeHelper {
    fn init(module: &'static ThisModule) -> Result<Self> {
        // Built in, `bindings/initcall.c` has done it.
        if cfg!(MODULE) {
            // SAFETY: No user of this module can be loaded before it is initialised.
            unsafe { helper::init() };
        }
        kms::private::init(module)?;
        // SAFETY: This runs once, and nothing can fail after it.
        unsafe {
            kms::lifetime::init();
            platform::sleep::init();
        }
        Ok(Self)
    }
}

impl Drop for ProbeHelper {
    fn drop(&mut self) {
        platform::sleep::exit();
        kms::lifetime::exit();
        platform::module::wait_for_last_holder();
        helper::exit();
    }
}

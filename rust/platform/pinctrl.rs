// SPDX-License-Identifier: GPL-2.0

//! The states of a device's pins.
//!
//! C header: [`include/linux/pinctrl/consumer.h`](srctree/include/linux/pinctrl/consumer.h)

use crate::compat::prelude::*;
use kernel::device::{Bound, Device};
#[cfg(CONFIG_PINCTRL)]
use {
    super::{locked, Slot},
    crate::bindings::{self, DRM_SHIM_PINS},
    kernel::{
        error::{from_err_ptr, to_result},
        sync::Arc,
    },
};

/// A device's pins, until it is unbound.
///
/// The core has one `struct pinctrl` for a device, and locks neither its look-up nor a selection.
/// The driver core uses it before a probe and after a removal, so Rust has it only in between, and
/// only under one mutex.
#[doc(alias = "pinctrl")]
pub struct Pins(#[cfg(CONFIG_PINCTRL)] Arc<Slot<Handle>>);

/// # Invariants
///
/// It owns a reference to the `struct pinctrl` of a device that is bound.
#[cfg(CONFIG_PINCTRL)]
struct Handle(*mut bindings::pinctrl);

// SAFETY: The handle may be used and released from any thread.
#[cfg(CONFIG_PINCTRL)]
unsafe impl Send for Handle {}
// SAFETY: Rust changes it only under the mutex. If the device's driver is in C and selects states
// too, the core's pointer to the current one may be stale, but it is to a state of this handle.
#[cfg(CONFIG_PINCTRL)]
unsafe impl Sync for Handle {}

#[cfg(CONFIG_PINCTRL)]
impl Handle {
    /// Fails with `ENODEV` if there is no such state.
    ///
    /// A platform can have the core make up each missing state from then on, and the core keeps
    /// the name of such a state. A second look-up shows that, and then both names are leaked.
    #[inline]
    fn state(&self, name: &CStr) -> Result<*mut bindings::pinctrl_state> {
        const MISSING: &[u8] = b"no such state\0";
        let mut names = KVec::new();
        names.extend_from_slice(MISSING, GFP_KERNEL)?;
        names.extend_from_slice(name.to_bytes_with_nul(), GFP_KERNEL)?;
        // SAFETY: By the invariant the handle is valid. A string starts at each offset, and is
        // never freed if the core may have kept it.
        let find = |offset| unsafe {
            let name = names.as_ptr().add(offset).cast();
            from_err_ptr(bindings::pinctrl_lookup_state(self.0, name))
        };
        let (state, missing) = locked(DRM_SHIM_PINS, || (find(MISSING.len()), find(0)));
        if missing == Err(ENODEV) {
            return state;
        }
        core::mem::forget(names);
        Err(ENODEV)
    }
}

#[cfg(CONFIG_PINCTRL)]
impl Drop for Handle {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: By the invariant we own a reference.
        locked(DRM_SHIM_PINS, || unsafe { bindings::pinctrl_put(self.0) })
    }
}

/// Gives up the handle when its device is unbound.
#[cfg(CONFIG_PINCTRL)]
struct End(Arc<Slot<Handle>>);

#[cfg(CONFIG_PINCTRL)]
impl Drop for End {
    #[inline]
    fn drop(&mut self) {
        self.0.empty();
    }
}

#[cfg(CONFIG_PINCTRL)]
impl Pins {
    /// The pins of `device`, if it has all of these states.
    ///
    /// It must not have one named "init", which the driver core leaves only after the probe.
    #[inline]
    pub fn get(device: &Device<Bound>, names: &[&CStr]) -> Option<Self> {
        // SAFETY: The device is bound, so the driver core neither takes nor drops the handle.
        let get = || unsafe { bindings::pinctrl_get(super::raw_device(device)) };
        // INVARIANT: The handle is dropped before this returns, or else by `End`.
        let handle = Handle(from_err_ptr(locked(DRM_SHIM_PINS, get)).ok()?);
        let has = |name: &&CStr| handle.state(name).is_ok();
        if !names.iter().all(has) || has(&c"init") {
            return None;
        }
        let slot = Arc::pin_init(Slot::new(), GFP_KERNEL).ok()?;
        slot.fill(Arc::new(handle, GFP_KERNEL).ok()?);
        kernel::devres::register(device, End(slot.clone()), GFP_KERNEL).ok()?;
        Some(Self(slot))
    }

    /// Puts the pins into the state with this name. Fails with `ENODEV` after the unbind.
    #[inline]
    pub fn select(&mut self, name: &CStr) -> Result {
        let selected = self.0.with(|handle| {
            let state = handle.state(name)?;
            // SAFETY: By the invariant the handle is valid, and the state is one of its own.
            let select = || unsafe { bindings::pinctrl_select_state(handle.0, state) };
            to_result(locked(DRM_SHIM_PINS, select))
        });
        selected.unwrap_or(Err(ENODEV))
    }
}

#[cfg(not(CONFIG_PINCTRL))]
impl Pins {
    /// In this kernel no device has pins.
    #[inline]
    pub fn get(_: &Device<Bound>, _: &[&CStr]) -> Option<Self> {
        None
    }

    /// In this kernel no device has pins.
    #[inline]
    pub fn select(&mut self, _: &CStr) -> Result {
        Err(ENODEV)
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The states of a device's pins.
//!
//! C header: [`include/linux/pinctrl/consumer.h`](srctree/include/linux/pinctrl/consumer.h)

use crate::compat::prelude::*;
use kernel::{device::Device, sync::aref::ARef};
#[cfg(CONFIG_PINCTRL)]
use {
    super::locked,
    crate::bindings::{self, DRM_SHIM_PINS},
    kernel::error::{from_err_ptr, to_result},
};

/// A device's pins.
///
/// # Invariants
///
/// It owns a reference to a `struct pinctrl`, and one to the device, to which that only points.
/// The core has one such struct for a device, so other users may share it. It locks neither the
/// look-up nor a selection against them, so all that Rust does is under one mutex.
#[doc(alias = "pinctrl")]
pub struct Pins {
    #[cfg(CONFIG_PINCTRL)]
    raw: *mut bindings::pinctrl,
    _device: ARef<Device>,
}

// SAFETY: The handle may be used and released from any thread.
unsafe impl Send for Pins {}

#[cfg(CONFIG_PINCTRL)]
// It holds only pointers.
impl Unpin for Pins {}

impl Pins {
    /// The pins of `device`, if it has all of these states.
    #[inline]
    pub fn with_states(device: &Device, names: &[&CStr]) -> Option<Self> {
        // SAFETY: The device is valid, and no `Pins` gives up the handle meanwhile.
        let get = || unsafe { bindings::pinctrl_get(super::raw_device(device)) };
        let pins = Self {
            raw: from_err_ptr(locked(DRM_SHIM_PINS, get)).ok()?,
            _device: device.into(),
        };
        names
            .iter()
            .all(|name| pins.state(name).is_ok())
            .then_some(pins)
    }

    #[inline]
    fn state(&self, name: &CStr) -> Result<*mut bindings::pinctrl_state> {
        // SAFETY: By the invariant the handle is valid.
        from_err_ptr(unsafe { bindings::pinctrl_lookup_state(self.raw, name.as_char_ptr()) })
    }

    /// Puts the pins into the state with this name.
    #[inline]
    pub fn select(&mut self, name: &CStr) -> Result {
        let state = self.state(name)?;
        // SAFETY: By the invariant the handle is valid, and the state is one of its own.
        let select = || unsafe { bindings::pinctrl_select_state(self.raw, state) };
        to_result(locked(DRM_SHIM_PINS, select))
    }
}

#[cfg(CONFIG_PINCTRL)]
impl Drop for Pins {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: By the invariant we own a reference.
        locked(DRM_SHIM_PINS, || unsafe { bindings::pinctrl_put(self.raw) })
    }
}

#[cfg(not(CONFIG_PINCTRL))]
impl Pins {
    /// In this kernel no device has pins.
    #[inline]
    pub fn with_states(_: &Device, _: &[&CStr]) -> Option<Self> {
        None
    }

    /// In this kernel no device has pins.
    #[inline]
    pub fn select(&mut self, _: &CStr) -> Result {
        Err(ENODEV)
    }
}

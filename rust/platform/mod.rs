// SPDX-License-Identifier: GPL-2.0

//! Abstractions of other subsystems that the `kernel` crate lacks. They know nothing of DRM.
//!
//! What only display drivers use is generic or `#[inline]`, so that this module does not refer to
//! those subsystems itself.

mod alarm;
#[cfg(CONFIG_COMMON_CLK)]
pub mod clk;
pub mod component;
mod ddc;
mod event;
pub mod i2c;
mod irq;
pub(crate) mod list;
pub(crate) mod module;
mod object;
#[cfg(CONFIG_OF)]
pub mod of_graph;
#[cfg(all(CONFIG_OF, CONFIG_COMMON_CLK))]
pub mod phy;
#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
pub mod pinctrl;
mod slot;
#[cfg(all(CONFIG_DRM_PROBE_RS_HDMI, CONFIG_OF, CONFIG_MFD_SYSCON))]
pub mod syscon;
pub(crate) mod work;

pub use alarm::{Alarm, Armed, Job};
pub use ddc::Ddc;
pub use event::Event;
pub use irq::Interrupt;
pub use slot::Slot;

pub(crate) use object::c_object;

use crate::bindings;
use kernel::{
    device::{Device, DeviceContext},
    prelude::*,
};

/// The C object, for which `kernel` has no public accessor.
#[inline]
pub(crate) fn raw_device<Ctx: DeviceContext>(device: &Device<Ctx>) -> *mut bindings::device {
    // The type is a transparent wrapper of an `Opaque`.
    core::ptr::from_ref(device).cast_mut().cast()
}

/// The device's node in the device tree, or null. The device holds a reference to it.
#[inline]
pub(crate) fn of_node(device: &Device) -> *mut bindings::device_node {
    // SAFETY: The device is valid, and its node is set before it is probed.
    unsafe { (*raw_device(device)).of_node }
}

/// Milliseconds of the monotonic clock.
#[inline]
pub fn now_ms() -> u64 {
    // SAFETY: The function may be called at any time.
    unsafe { bindings::ktime_get() }.unsigned_abs() / 1_000_000
}

/// Says why a device cannot be bound.
pub trait Explain<T> {
    /// Logs an error as one line, and turns it into `ENODEV`, for which the driver core adds none.
    ///
    /// `EPROBE_DEFER` stays as it is, and its reason goes to `devices_deferred` in debugfs.
    /// `ENOMEM` stays too, and is left for the allocator to report.
    fn explain(self, device: &Device, what: &str) -> Result<T>;
}

impl<T> Explain<T> for Result<T> {
    fn explain(self, device: &Device, what: &str) -> Result<T> {
        self.map_err(|error| {
            let (format, len) = (c"%.*s\n".as_char_ptr(), what.len() as c_int);
            // SAFETY: The device is valid, and the format takes a length and that many bytes.
            unsafe {
                bindings::dev_err_probe(
                    raw_device(device),
                    error.to_errno(),
                    format,
                    len,
                    what.as_ptr(),
                )
            };
            if error == EPROBE_DEFER || error == ENOMEM {
                error
            } else {
                ENODEV
            }
        })
    }
}

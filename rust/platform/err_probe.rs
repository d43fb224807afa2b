// SPDX-License-Identifier: GPL-2.0

//! Logging why a device cannot be bound.
//!
//! C header: [`include/linux/dev_printk.h`](srctree/include/linux/dev_printk.h)

use super::raw_device;
use crate::{bindings, compat::prelude::*};
use kernel::device::Device;

/// `dev_err_probe()` for a [`Result`].
///
/// # Examples
///
/// ```
/// use drm_probe_rs::platform::ErrProbe;
/// use kernel::device::Device;
///
/// fn register_width(device: &Device) -> Result<u32> {
///     let node = device.fwnode().ok_or(ENODEV);
///     let node = node.err_probe(device, "no device tree node")?;
///     Ok(node.property_read(kernel_str(c"reg-io-width")).or(1))
/// }
/// ```
#[doc(alias = "dev_err_probe")]
pub trait ErrProbe<T> {
    /// Logs an error as one line that ends in `what`, and returns it unchanged.
    ///
    /// For `EPROBE_DEFER` the line goes to `devices_deferred` in debugfs instead. `ENOMEM` is left
    /// for the allocator to report.
    fn err_probe(self, device: &Device, what: &str) -> Result<T>;
}

impl<T> ErrProbe<T> for Result<T> {
    fn err_probe(self, device: &Device, what: &str) -> Result<T> {
        self.inspect_err(|error| {
            let (device, errno) = (raw_device(device), error.to_errno());
            let (format, len) = (c"%.*s\n".as_char_ptr(), what.len() as c_int);
            // SAFETY: The device is valid, and the format takes a length and that many bytes. The
            // reason for a deferral goes into `p`, which a device has only once it is added.
            unsafe {
                if *error != EPROBE_DEFER || !(*device).p.is_null() {
                    bindings::dev_err_probe(device, errno, format, len, what.as_ptr());
                }
            }
        })
    }
}

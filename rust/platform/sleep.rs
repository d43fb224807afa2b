// SPDX-License-Identifier: GPL-2.0

//! Whether the system is going to sleep or waking up.
//!
//! C header: [`include/linux/suspend.h`](srctree/include/linux/suspend.h)

use crate::bindings;

/// # Safety
///
/// Must be called once, and [`exit`] before this module is unloaded.
pub(crate) unsafe fn init() {
    // SAFETY: The notifier is not registered yet.
    unsafe { bindings::drm_shim_follow_sleep(true) }
}

/// Undoes [`init`].
pub(crate) fn exit() {
    // SAFETY: If the notifier is not registered, nothing happens.
    unsafe { bindings::drm_shim_follow_sleep(false) }
}

/// This holds from before the first device is suspended until the last has been resumed.
///
/// The kernel does not announce Xen's suspend or a kexec jump, nor a hibernation through a
/// `/dev/snapshot` that was open before this module came.
#[inline]
pub(crate) fn has_begun() -> bool {
    // SAFETY: This may be called in any context.
    unsafe { bindings::drm_shim_sleep_has_begun() }
}

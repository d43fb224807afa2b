// SPDX-License-Identifier: GPL-2.0

//! Which poller a device has. The C interface names a poller by its device.

use super::Poller;
use crate::{bindings, helper::records, kms::Device};
use kernel::{prelude::*, sync::Arc};

kernel::sync::global_lock! {
    // SAFETY: `init` runs before any other code of this module.
    unsafe(uninit) static POLLERS: Mutex<KVec<Arc<Poller>>> = KVec::new();
}

/// # Safety
///
/// Must be called once, before any other function of this module.
pub(crate) unsafe fn init() {
    // SAFETY: This is the only call, and the lock has not been used yet.
    unsafe { POLLERS.init() }
}

/// Frees the table.
pub(crate) fn exit() {
    *POLLERS.lock() = KVec::new();
}

/// Makes `poller` that of `device`, which must have none. It is stopped when that is released.
pub(super) fn add(device: &Device, poller: Arc<Poller>) -> Result {
    records::on_release(device, |device| {
        if let Some(poller) = remove(device) {
            Poller::stop(&poller);
        }
    })?;
    let mut pollers = POLLERS.lock();
    if pollers.iter().any(|it| it.is_for(device.as_raw())) {
        return Err(EBUSY);
    }
    Ok(pollers.push(poller, GFP_KERNEL)?)
}

/// Takes the poller of `device` out of the table.
pub(super) fn remove(device: &Device) -> Option<Arc<Poller>> {
    let mut pollers = POLLERS.lock();
    let index = pollers.iter().position(|it| it.is_for(device.as_raw()))?;
    pollers.remove(index).ok()
}

/// The poller of the device at `device`. The pointer is not followed.
pub(crate) fn poller_of(device: *const bindings::drm_device) -> Option<Arc<Poller>> {
    POLLERS.lock().iter().find(|it| it.is_for(device)).cloned()
}

/// Whether `test` holds for any poller.
pub(super) fn any(test: impl Fn(&Poller) -> bool) -> bool {
    POLLERS.lock().iter().any(|poller| test(poller))
}

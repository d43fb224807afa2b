// SPDX-License-Identifier: GPL-2.0

//! Polling, for a Rust driver.

use super::Poller;
use crate::kms::Device;
use kernel::{
    prelude::*,
    sync::{aref::ARef, Arc},
};

/// Polls the connectors of a device that ask for it, until it is dropped.
///
/// Making one is the only way to initialise polling, so it cannot be enabled too early. Dropping it
/// waits for the worker and leaves nothing queued. If a C master polls the same device with the
/// kernel's helper, the two share the job; with ours, as in the drop-in, only one of them may poll.
/// Polling ends by itself when the device is unregistered.
///
/// # Examples
///
/// ```
/// use drm_probe_rs::helper::hotplug::Polling;
///
/// /// Runs `reset` while no `detect` can be called by the poll worker.
/// fn reset_hardware(polling: &Polling, reset: impl FnOnce() -> Result) -> Result {
///     polling.disable();
///     let result = reset();
///     polling.enable();
///     result
/// }
/// ```
#[doc(alias = "drm_kms_helper_poll_init")]
pub struct Polling {
    poller: Arc<Poller>,
    device: ARef<Device>,
}

impl Polling {
    /// Starts polling, and calls each connector's `enable_hpd`. In a component's bind or in
    /// [`crate::export_output`], that is left until a Rust connector is registered.
    ///
    /// Fails with `EBUSY` if this helper already polls `device`, and with `ENODEV` if C code is
    /// putting that together or has unregistered it.
    #[inline]
    pub fn new(device: &Device) -> Result<Self> {
        Ok(Self {
            poller: Poller::start(&device.enter().ok_or(ENODEV)?)?,
            device: device.into(),
        })
    }

    /// Calls each connector's `disable_hpd` and waits for the worker; for suspending.
    ///
    /// The worker may be calling an in-kernel client, so `mode_config.mutex` must not be held.
    #[inline]
    pub fn disable(&self) {
        Poller::disable(&self.poller, self.device.enter().as_ref());
    }

    /// Undoes [`Self::disable`]. Does nothing if polling is on.
    #[inline]
    pub fn enable(&self) {
        Poller::enable(&self.poller, self.device.enter().as_ref());
    }

    /// Wakes a worker that had found nothing to poll, after a connector's flags have changed.
    #[inline]
    pub fn reschedule(&self) {
        Poller::reschedule(&self.poller, &self.device);
    }
}

impl Drop for Polling {
    #[inline]
    fn drop(&mut self) {
        Poller::finish(&self.poller, &self.device, self.device.enter().as_ref());
    }
}

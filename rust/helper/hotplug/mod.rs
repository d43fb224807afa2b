// SPDX-License-Identifier: GPL-2.0

//! Noticing that a monitor came, went or changed, and telling userspace and in-kernel clients.
//!
//! There are three ways to notice: [`Polling`], an interrupt ([`HpdWork`]), and a probe. Each
//! compares with the connector's state under `mode_config.mutex`, so only the first sees a change
//! and there is one event for it. The rules are in [`drm_probe::hotplug`].

mod hpd;
mod poller;
mod pollers;
mod polling;

pub use hpd::HpdWork;
pub use poller::is_poll_worker;
pub use polling::Polling;

pub(crate) use poller::{after_probe, Poller};
pub(crate) use pollers::{exit, init, poller_of};

use super::{records, Probing};
use crate::{
    bindings,
    kms::{AcquireContext, Connector, Device, Inside, ModeConfigGuard, Phase, Setup},
    log,
};
use drm_probe::{
    connector::{Effort, Status},
    hotplug::{Conclusion, Sighting},
};
use kernel::error::Result;

impl Device {
    /// Tells userspace and in-kernel clients that any connector may have changed.
    ///
    /// Clients probe in answer, so no lock of this device may be held.
    pub fn hotplug_event(&self) {
        records::note_event(self, u32::MAX);
        self.send_uevent();
        self.notify_clients();
    }

    fn send_uevent(&self) {
        if let Some(_inside) = self.enter() {
            // SAFETY: We are inside the device.
            unsafe { bindings::drm_sysfs_hotplug_event(self.as_raw()) }
        }
    }

    fn notify_clients(&self) {
        if let Some(_inside) = self.enter() {
            // SAFETY: We are inside the device.
            unsafe { bindings::drm_shim_client_dev_hotplug(self.as_raw()) }
        }
    }
}

impl Connector {
    /// Tells userspace and in-kernel clients that this connector has changed.
    ///
    /// Clients probe in answer, so no lock of its device may be held.
    pub fn hotplug_event(&self) {
        records::note_event(self.device(), self.mask());
        self.send_uevent();
        self.device().notify_clients();
    }

    fn send_uevent(&self) {
        if let Some(_inside) = self.device().enter() {
            // SAFETY: The connector is valid, and we are inside its device.
            unsafe { bindings::drm_sysfs_connector_hotplug_event(self.as_raw()) }
        }
    }
}

/// Runs `work`, which gives `device` to safe code. From then until it is registered nothing can
/// enter it, as C code goes on to add and free objects, and to initialise polling, without a lock.
#[inline]
pub(crate) fn lend<T>(device: &Setup, work: impl FnOnce() -> T) -> Result<T> {
    // SAFETY: This task puts the device together, and changes the phase before it goes on.
    unsafe { device.track() }?;
    device.set_phase(Phase::Lent);
    let result = work();
    device.set_phase(Phase::OpenOnceRegistered);
    Ok(result)
}

/// Starts the polling that has waited for `device` to be registered.
pub(crate) fn registered(device: &Device) {
    if let Some(poller) = poller_of(device.as_raw()) {
        Poller::resume(&poller, device);
    }
}

/// Ends all that safe code can do with a device, before C code takes that apart.
pub(crate) fn close(inside: &Inside<'_>) {
    inside.device.set_phase(Phase::Closed);
    if let Some(poller) = poller_of(inside.device.as_raw()) {
        Poller::close(&poller, inside);
    }
    // SAFETY: We are inside the device, and no poller can turn its interrupts on any more.
    unsafe { bindings::drm_shim_dev_end_stray_hpd(inside.device.as_raw()) }
}

/// Does what follows from a new status, whoever found it.
pub(crate) fn status_changed(connector: &Connector, old: Status) {
    let status = connector.status();
    log!(Debug, connector, "status updated from {old} to {status}");
    if status == Status::Disconnected {
        records::forget_monitor(connector);
    }
}

impl ModeConfigGuard<'_> {
    /// Calls `detect` of one of this device's connectors with `force` off, unless `wanted` is false
    /// once all locks are held. Returns whether an event must be sent.
    fn detect_change(
        &mut self,
        connector: &Connector,
        wanted: impl Fn() -> bool,
        conclude: impl Fn(Sighting) -> Conclusion,
    ) -> bool {
        let Some(_inside) = connector.device().enter() else {
            return false;
        };
        let (old, epoch) = (connector.status(), connector.epoch());
        AcquireContext::run(connector.device(), |locks| {
            if !self.covers(connector) || !wanted() {
                return Ok(false);
            }
            // SAFETY: `self` is the device's `mode_config.mutex`, and `run` holds the other lock.
            let mut probing = unsafe { Probing::new(connector) };
            let detected = probing.detect(locks, Effort::Gentle)?;
            let Conclusion { status, announce } = conclude(Sighting {
                old,
                detected,
                driver_saw_change: connector.epoch() != epoch,
            });
            probing.set_status(status);
            if status != old {
                probing.bump_epoch();
                status_changed(connector, old);
            }
            Ok(announce)
        })
    }
}

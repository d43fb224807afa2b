// SPDX-License-Identifier: GPL-2.0

//! Polling and hotplug, for C.

use super::c_functions;
use crate::{
    bindings::{self, drm_device, drm_rs_hpd_work},
    compat::{prelude::*, sync::do_once_lite},
    helper::hotplug::{self, HpdWork, Poller},
    kms::{Connector, Device, Inside},
    log,
};
use kernel::{error::to_result, sync::Arc};

/// Returns whether this call started polling.
fn start(inside: &Inside<'_>) -> bool {
    let device = inside.device;
    match Poller::start(inside) {
        Ok(_) => return true,
        Err(error) if error == EBUSY => log!(Misuse, device, "polling is initialised twice"),
        Err(error) => log!(Warning, device, "connectors will not be polled: {error:?}"),
    }
    false
}

fn poller(device: &Device) -> Option<Arc<Poller>> {
    hotplug::poller_of(device.as_raw())
}

fn finish(inside: &Inside<'_>) {
    if let Some(poller) = poller(inside.device) {
        Poller::finish(&poller, inside.device, Some(inside));
    }
}

/// # Safety
///
/// `dev` must be a valid [`Device`].
unsafe extern "C" fn finish_managed(dev: *mut drm_device, _: *mut c_void) {
    // SAFETY: A device is freed only after its managed actions have run, and its driver has asked
    // for this one after it made its connectors.
    finish(&unsafe { Inside::for_driver(Device::from_raw(dev)) });
}

c_functions!(
    fn drm_rs_kms_helper_poll_init(inside: Inside<'_>) {
        start(&inside);
    }

    fn drm_rs_managed_kms_helper_poll_init(inside: Inside<'_>) {
        let device = inside.device;
        if start(&inside) {
            let (raw, name) = (device.as_raw(), c"drm_rs_kms_helper_poll_fini");
            let (action, data) = (finish_managed, core::ptr::null_mut());
            // SAFETY: The device is valid. The action of its record is older, so it runs later, and
            // keeps this module loaded until then.
            let added = unsafe {
                bindings::__drmm_add_action_or_reset(raw, Some(action), data, name.as_char_ptr())
            };
            if let Err(error) = to_result(added) {
                log!(Warning, device, "connectors will not be polled: {error:?}");
            }
        }
    }

    fn drm_rs_kms_helper_poll_fini(inside: Inside<'_>) {
        finish(&inside);
    }

    fn drm_rs_kms_helper_poll_enable(inside: Inside<'_>) {
        let device = inside.device;
        match poller(device) {
            Some(poller) => Poller::enable(&poller, Some(&inside)),
            None => do_once_lite!(log!(Misuse, device, "polling is enabled before init")),
        }
    }

    fn drm_rs_kms_helper_poll_disable(inside: Inside<'_>) {
        let device = inside.device;
        match poller(device) {
            Some(poller) => Poller::disable(&poller, Some(&inside)),
            None => log!(Misuse, device, "polling is disabled before init"),
        }
    }

    /// i915 calls this under a spinlock, so it cannot look the poller up.
    fn drm_rs_kms_helper_poll_reschedule(device: &Device) {
        device.schedule_shared_work();
    }

    fn drm_rs_kms_helper_is_poll_worker() -> bool {
        hotplug::is_poll_worker()
    }

    fn drm_rs_helper_hpd_irq_event(device: &Device) -> bool {
        device.handle_hpd()
    }

    fn drm_rs_connector_helper_hpd_irq_event(connector: &Connector) -> bool {
        connector.handle_hpd()
    }

    fn drm_rs_kms_helper_hotplug_event(device: &Device) {
        device.hotplug_event();
    }

    fn drm_rs_kms_helper_connector_hotplug_event(connector: &Connector) {
        connector.hotplug_event();
    }

    fn drm_rs_hpd_work_create(device: &Device) -> *mut drm_rs_hpd_work {
        let work = HpdWork::new(device).and_then(|work| Ok(KBox::new(work, GFP_KERNEL)?));
        work.map_or_else(Error::to_ptr, |work| KBox::into_raw(work).cast())
    }

    fn drm_rs_hpd_work_schedule(work: *mut drm_rs_hpd_work, connector: Option<&Connector>) {
        // SAFETY: The caller passes a box from `drm_rs_hpd_work_create()` that it has not
        // destroyed.
        let work = unsafe { &*work.cast::<HpdWork>() };
        match connector {
            None => work.device_interrupt(),
            Some(connector) => work.connector_interrupt(connector),
        }
    }

    fn drm_rs_hpd_work_destroy(work: *mut drm_rs_hpd_work) {
        if !work.is_null() {
            // SAFETY: The caller gives up a box from `drm_rs_hpd_work_create()`.
            drop(unsafe { KBox::from_raw(work.cast::<HpdWork>()) });
        }
    }
);

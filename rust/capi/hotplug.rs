// SPDX-License-Identifier: GPL-2.0

//! Polling and hotplug, for C.

use super::c_functions;
use crate::{
    bindings::{self, drm_connector, drm_device, drm_rs_hpd_work},
    helper::hotplug::{self, HpdWork, Poller},
    kms::{Connector, Device},
    log,
};
use kernel::{error::to_result, prelude::*, sync::Arc};

/// Returns whether this call started polling.
fn start(device: &Device) -> bool {
    match Poller::start(device) {
        Ok(_) => return true,
        Err(error) if error == EBUSY => log!(Misuse, device, "polling is initialised twice"),
        Err(error) => log!(Warning, device, "connectors will not be polled: {error:?}"),
    }
    false
}

fn poller(device: &Device) -> Option<Arc<Poller>> {
    hotplug::poller_of(device.as_raw())
}

/// # Safety
///
/// `dev` must be a valid [`Device`].
unsafe extern "C" fn finish_managed(dev: *mut drm_device, _: *mut c_void) {
    // SAFETY: Per the caller.
    unsafe { drm_rs_kms_helper_poll_fini(dev) }
}

c_functions!(
    fn drm_rs_kms_helper_poll_init(dev: *mut drm_device) {
        start(Device::from_raw(dev));
    }

    /// The action of the device's record is older, so it runs later, and keeps this module loaded until then.
    fn drm_rs_managed_kms_helper_poll_init(dev: *mut drm_device) {
        let device = Device::from_raw(dev);
        if start(device) {
            let name = c"drm_rs_kms_helper_poll_fini".as_char_ptr();
            let added = bindings::__drmm_add_action_or_reset(
                dev,
                Some(finish_managed),
                core::ptr::null_mut(),
                name,
            );
            if let Err(error) = to_result(added) {
                log!(Warning, device, "connectors will not be polled: {error:?}");
            }
        }
    }

    fn drm_rs_kms_helper_poll_fini(dev: *mut drm_device) {
        let device = Device::from_raw(dev);
        if let Some(poller) = poller(device) {
            Poller::finish(&poller, device);
        }
    }

    fn drm_rs_kms_helper_poll_enable(dev: *mut drm_device) {
        let device = Device::from_raw(dev);
        match poller(device) {
            Some(poller) => Poller::enable(&poller, device),
            None => kernel::do_once_lite!(log!(Misuse, device, "polling is enabled before init")),
        }
    }

    fn drm_rs_kms_helper_poll_disable(dev: *mut drm_device) {
        let device = Device::from_raw(dev);
        match poller(device) {
            Some(poller) => Poller::disable(&poller, device),
            None => log!(Misuse, device, "polling is disabled before init"),
        }
    }

    /// i915 calls this under a spinlock, so it cannot look the poller up.
    fn drm_rs_kms_helper_poll_reschedule(dev: *mut drm_device) {
        Device::from_raw(dev).schedule_shared_work();
    }

    fn drm_rs_kms_helper_is_poll_worker() -> bool {
        hotplug::is_poll_worker()
    }

    fn drm_rs_helper_hpd_irq_event(dev: *mut drm_device) -> bool {
        Device::from_raw(dev).handle_hpd()
    }

    fn drm_rs_connector_helper_hpd_irq_event(connector: *mut drm_connector) -> bool {
        Connector::from_raw(connector).handle_hpd()
    }

    fn drm_rs_kms_helper_hotplug_event(dev: *mut drm_device) {
        Device::from_raw(dev).hotplug_event();
    }

    fn drm_rs_kms_helper_connector_hotplug_event(connector: *mut drm_connector) {
        Connector::from_raw(connector).hotplug_event();
    }

    fn drm_rs_hpd_work_create(dev: *mut drm_device) -> *mut drm_rs_hpd_work {
        let work =
            HpdWork::new(Device::from_raw(dev)).and_then(|work| Ok(KBox::new(work, GFP_KERNEL)?));
        work.map_or_else(Error::to_ptr, |work| KBox::into_raw(work).cast())
    }

    fn drm_rs_hpd_work_schedule(work: *mut drm_rs_hpd_work, connector: *mut drm_connector) {
        let work = &*work.cast::<HpdWork>();
        match connector.is_null() {
            true => work.device_interrupt(),
            false => work.connector_interrupt(Connector::from_raw(connector)),
        }
    }

    fn drm_rs_hpd_work_destroy(work: *mut drm_rs_hpd_work) {
        if !work.is_null() {
            drop(KBox::from_raw(work.cast::<HpdWork>()));
        }
    }
);

// SPDX-License-Identifier: GPL-2.0

//! Hot plug detect (HPD) interrupts.

use crate::{
    compat::sync::{system_percpu, AtomicBool},
    helper::{params, records},
    kms::{Connector, Device, ModeConfigGuard},
    log,
    platform::work::{cancel, Cancel},
};
use drm_probe::{hotplug::Polled, Policy};
use kernel::{
    impl_has_delayed_work, new_delayed_work,
    prelude::*,
    sync::{
        aref::ARef,
        atomic::{Acquire, Atomic, Full, Relaxed},
        Arc,
    },
    workqueue::{DelayedWork, WorkItem},
};

impl ModeConfigGuard<'_> {
    fn detect_after_interrupt(&mut self, connector: &Connector) -> bool {
        let is_lenient = params::policy() == Policy::Lenient;
        let forced = connector.forced().filter(|_| is_lenient);
        self.detect_change(
            connector,
            || true,
            |sighting| sighting.after_interrupt(forced),
        )
    }
}

impl Device {
    /// Looks at each connector that has [`Polled::HPD`], and announces those that changed. Returns
    /// whether any did. Does nothing until polling is initialised.
    ///
    /// This sleeps, and no lock of the device may be held. In an interrupt, use [`HpdWork`].
    #[doc(alias = "drm_helper_hpd_irq_event")]
    pub fn handle_hpd(&self) -> bool {
        self.poll_enabled().load(Acquire) && self.handle_hpd_of(u32::MAX)
    }

    fn handle_hpd_of(&self, mask: u32) -> bool {
        let mut changed = false;
        let mut guard = self.lock();
        self.for_each_connector(|connector| {
            let wanted = mask & connector.mask() != 0 && connector.polled().contains(Polled::HPD);
            if wanted && guard.detect_after_interrupt(connector) {
                connector.send_uevent();
                changed = true;
            }
        });
        drop(guard);
        if changed {
            self.notify_clients();
        }
        changed
    }
}

impl Connector {
    /// Looks at this connector, which must have [`Polled::HPD`], and announces a change. Returns
    /// whether there was one.
    ///
    /// This sleeps, and no lock of the device may be held. In an interrupt, use [`HpdWork`].
    pub fn handle_hpd(&self) -> bool {
        if !self.polled().contains(Polled::HPD) {
            log!(
                Misuse,
                self,
                "hotplug interrupt without DRM_CONNECTOR_POLL_HPD"
            );
        }
        let changed = self.device().lock().detect_after_interrupt(self);
        if changed {
            self.hotplug_event();
        }
        changed
    }
}

pub(super) fn set_bits(word: &Atomic<u32>, bits: u32) {
    let mut old = word.load(Relaxed);
    while let Err(newer) = word.cmpxchg(old, old | bits, Full) {
        old = newer;
    }
}

#[pin_data]
struct Item {
    device: ARef<Device>,
    /// The connectors to look at.
    connectors: Atomic<u32>,
    /// Whether to look at all of them.
    whole_device: AtomicBool,
    #[pin]
    work: DelayedWork<Self>,
}

impl_has_delayed_work! {
    impl HasDelayedWork<Self> for Item { self.work }
}

impl WorkItem for Item {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        if this.whole_device.xchg(false, Full) {
            this.device.handle_hpd();
        }
        match this.connectors.xchg(0, Full) {
            0 => {}
            mask => _ = this.device.handle_hpd_of(mask),
        }
    }
}

/// Takes hotplug interrupts to a context that may sleep.
///
/// Interrupts that come faster than they are handled are merged, and the last is never lost.
/// Dropping it waits for the work, so no lock of the device may be held then.
///
/// # Examples
///
/// ```
/// use drm_probe_rs::{
///     compat::irq::{IrqReturn, ThreadedHandler},
///     helper::hotplug::HpdWork,
/// };
///
/// struct HpdPin(HpdWork);
///
/// impl ThreadedHandler for HpdPin {
///     fn handle_threaded(&self) -> IrqReturn {
///         self.0.device_interrupt();
///         IrqReturn::Handled
///     }
/// }
/// ```
pub struct HpdWork(Arc<Item>);

impl HpdWork {
    /// A work item for the connectors of `device`.
    pub fn new(device: &Device) -> Result<Self> {
        records::hold_module(device)?;
        let item = pin_init!(Item {
            device: device.into(),
            connectors: Atomic::new(0),
            whole_device: AtomicBool::new(false),
            work <- new_delayed_work!("HpdWork"),
        });
        Ok(Self(Arc::pin_init(item, GFP_KERNEL)?))
    }

    /// Has [`Device::handle_hpd`] called soon. May be called in any context.
    pub fn device_interrupt(&self) {
        self.0.whole_device.store(true, Relaxed);
        self.schedule();
    }

    /// Has `connector` looked at soon, as by [`Connector::handle_hpd`]. May be called in any
    /// context.
    pub fn connector_interrupt(&self, connector: &Connector) {
        if !core::ptr::eq(connector.device(), &*self.0.device)
            || !connector.polled().contains(Polled::HPD)
        {
            log!(
                Misuse,
                connector,
                "hotplug interrupt for another device, or without DRM_CONNECTOR_POLL_HPD"
            );
            return;
        }
        set_bits(&self.0.connectors, connector.mask());
        self.schedule();
    }

    fn schedule(&self) {
        // If the item is queued already, it will see what has just been recorded.
        let _ = system_percpu().enqueue_delayed(self.0.clone(), 0);
    }
}

impl Drop for HpdWork {
    fn drop(&mut self) {
        cancel(&self.0, Cancel::ForGood);
    }
}

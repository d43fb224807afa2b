// SPDX-License-Identifier: GPL-2.0

//! A work item for a device that has no poller of ours.

use super::with_device_record;
use crate::{
    compat::sync::system_percpu,
    kms::Device,
    platform::work::{cancel, Cancel},
};
use core::ptr::NonNull;
use kernel::{
    impl_has_delayed_work, new_delayed_work,
    prelude::*,
    sync::Arc,
    time::Jiffies,
    workqueue::{DelayedWork, WorkItem},
};

/// A function that is called at intervals until it returns `true`.
///
/// # Invariants
///
/// `device` is valid whenever the item runs: the device's record stops it at the release.
#[pin_data]
pub(crate) struct Errand {
    device: NonNull<Device>,
    interval: Jiffies,
    attempt: fn(&Device) -> bool,
    #[pin]
    work: DelayedWork<Self>,
}

// SAFETY: `Device` is `Send` and `Sync`, as are the other fields.
unsafe impl Send for Errand {}
// SAFETY: As for `Send`.
unsafe impl Sync for Errand {}

impl_has_delayed_work! {
    impl HasDelayedWork<Self> for Errand { self.work }
}

impl WorkItem for Errand {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        // SAFETY: The item is running, so by the invariant the device is valid.
        if !(this.attempt)(unsafe { this.device.as_ref() }) {
            Self::schedule(this);
        }
    }
}

impl Errand {
    /// Starts the errand of `device`. It has only one, so the first call's arguments stay.
    #[cold]
    pub(crate) fn start(
        device: &Device,
        interval: Jiffies,
        attempt: fn(&Device) -> bool,
    ) -> Result {
        with_device_record(device, |record| {
            let errand = match &mut record.errand {
                Some(errand) => errand,
                // INVARIANT: Nothing is queued before the errand is in the record.
                none => none.insert(Arc::pin_init(
                    pin_init!(Self {
                        device: device.into(),
                        interval,
                        attempt,
                        work <- new_delayed_work!("Errand"),
                    }),
                    GFP_KERNEL,
                )?),
            };
            Self::schedule(errand.clone());
            Ok(())
        })
    }

    /// Waits for the item, and bars it from being queued again.
    pub(super) fn stop(this: &Arc<Self>) {
        cancel(this, Cancel::ForGood);
    }

    fn schedule(this: Arc<Self>) {
        let interval = this.interval;
        // If the item is queued already, there is nothing to do.
        let _ = system_percpu().enqueue_delayed(this, interval);
    }
}

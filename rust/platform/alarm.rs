// SPDX-License-Identifier: GPL-2.0

//! A delayed work item that can be brought forward and stopped, as `kernel::workqueue`'s cannot.
//!
//! C header: [`include/linux/workqueue.h`](srctree/include/linux/workqueue.h)

use super::Slot;
use crate::bindings;
use kernel::{prelude::*, sync::Arc, time::msecs_to_jiffies, types::Opaque};

/// What an [`Alarm`] runs.
pub trait Job: Send + Sync + 'static {
    /// Does the job. It may sleep, and never runs twice at once, nor while the system is suspended.
    fn run(&self);
}

/// Runs a [`Job`] soon or later.
///
/// # Invariants
///
/// `work` is initialised, with `Alarm::run` as its function.
#[repr(C)]
#[pin_data(PinnedDrop)]
pub struct Alarm<T: Job> {
    #[pin]
    work: Opaque<bindings::delayed_work>,
    #[pin]
    job: Slot<T>,
}

// SAFETY: A work item may be queued and cancelled from any thread, and a `Job` may be shared.
unsafe impl<T: Job> Send for Alarm<T> {}
// SAFETY: As for `Send`.
unsafe impl<T: Job> Sync for Alarm<T> {}

impl<T: Job> Alarm<T> {
    /// An alarm that does nothing until it is armed.
    pub fn new() -> Result<Arc<Self>> {
        let alarm = pin_init!(Self {
            job <- Slot::new(),
            work <- Opaque::ffi_init(|work| {
                // SAFETY: `work` is valid for writes, and pinned.
                unsafe { bindings::drm_shim_init_delayed_work(work, Some(Self::run)) }
            }),
        });
        Arc::pin_init(alarm, GFP_KERNEL)
    }

    /// Makes the alarm run `job`, until the result is dropped.
    pub fn arm(this: &Arc<Self>, job: Arc<T>) -> Armed<T> {
        this.job.fill(job);
        Armed(this.clone())
    }

    /// Has the job run at once. May be called in any context.
    pub fn ring(&self) {
        let cpu = bindings::wq_misc_consts_WORK_CPU_UNBOUND as c_int;
        // SAFETY: The queue always exists, and the item is cancelled before it is freed.
        unsafe {
            bindings::mod_delayed_work_on(cpu, bindings::system_freezable_wq, self.work.get(), 0)
        };
    }

    /// Has the job run in `ms` milliseconds, unless it is going to run anyway.
    pub fn ring_in(&self, ms: u32) {
        let (cpu, delay) = (
            bindings::wq_misc_consts_WORK_CPU_UNBOUND as c_int,
            msecs_to_jiffies(ms),
        );
        // SAFETY: As in `ring`.
        unsafe {
            bindings::queue_delayed_work_on(
                cpu,
                bindings::system_freezable_wq,
                self.work.get(),
                delay,
            )
        };
    }

    fn disable(&self) {
        // SAFETY: By the invariant the item is initialised.
        unsafe { bindings::disable_delayed_work_sync(self.work.get()) };
    }

    /// # Safety
    ///
    /// `work` must be that of a valid `Alarm<T>`.
    unsafe extern "C" fn run(work: *mut bindings::work_struct) {
        // SAFETY: Per the caller; it is the first field of the first field.
        let this = unsafe { &*work.cast::<Self>() };
        this.job.with(T::run);
    }
}

#[pinned_drop]
impl<T: Job> PinnedDrop for Alarm<T> {
    fn drop(self: Pin<&mut Self>) {
        self.disable();
    }
}

/// Dropping this waits for the job, and silences the alarm for good.
pub struct Armed<T: Job>(Arc<Alarm<T>>);

impl<T: Job> Drop for Armed<T> {
    fn drop(&mut self) {
        self.0.disable();
        self.0.job.empty();
    }
}

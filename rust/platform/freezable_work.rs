// SPDX-License-Identifier: GPL-2.0

//! A delayed work item that can be brought forward and stopped, as `kernel::workqueue`'s cannot.
//!
//! C header: [`include/linux/workqueue.h`](srctree/include/linux/workqueue.h)

use super::{jiffies, Slot};
use crate::bindings;
use kernel::{prelude::*, sync::Arc, time::Delta, types::Opaque};

/// What a [`FreezableWork`] runs.
pub trait Job: Send + Sync + 'static {
    /// Does the job. It may sleep, and never runs twice at once, nor while the system is suspended.
    fn run(&self);
}

/// A delayed work item on `system_freezable_wq`, which runs a [`Job`].
///
/// # Examples
///
/// A driver may hold the work item that runs it. [`EnabledWork`] breaks that cycle of references.
///
/// ```
/// use drm_probe_rs::platform::{EnabledWork, FreezableWork, Job};
/// use kernel::{sync::Arc, time::Delta};
///
/// struct Watchdog {
///     work: Arc<FreezableWork<Self>>,
/// }
///
/// impl Job for Watchdog {
///     fn run(&self) {
///         self.work.schedule_in(Delta::from_secs(1));
///     }
/// }
///
/// fn start() -> Result<EnabledWork<Watchdog>> {
///     let work = FreezableWork::new()?;
///     let watchdog = Arc::new(Watchdog { work: work.clone() }, GFP_KERNEL)?;
///     let enabled = FreezableWork::enable(&work, watchdog);
///     work.schedule();
///     Ok(enabled)
/// }
/// ```
///
/// # Invariants
///
/// `work` is initialised, with `FreezableWork::run` as its function.
#[doc(alias = "delayed_work")]
#[repr(C)]
#[pin_data(PinnedDrop)]
pub struct FreezableWork<T: Job> {
    #[pin]
    work: Opaque<bindings::delayed_work>,
    #[pin]
    job: Slot<T>,
}

// SAFETY: A work item may be queued and cancelled from any thread, and a `Job` may be shared.
unsafe impl<T: Job> Send for FreezableWork<T> {}
// SAFETY: As for `Send`.
unsafe impl<T: Job> Sync for FreezableWork<T> {}

impl<T: Job> FreezableWork<T> {
    const ANY_CPU: c_int = bindings::wq_misc_consts_WORK_CPU_UNBOUND as c_int;

    /// A work item that does nothing until it is enabled.
    pub fn new() -> Result<Arc<Self>> {
        let this = pin_init!(Self {
            job <- Slot::new(),
            work <- Opaque::ffi_init(|work| {
                // SAFETY: `work` is valid for writes, and pinned.
                unsafe { bindings::drm_shim_init_delayed_work(work, Some(Self::run)) }
            }),
        });
        Arc::pin_init(this, GFP_KERNEL)
    }

    /// Makes the work item run `job`, until the result is dropped.
    pub fn enable(this: &Arc<Self>, job: Arc<T>) -> EnabledWork<T> {
        this.job.fill(job);
        EnabledWork(this.clone())
    }

    /// Has the job run at once, even if it is queued for later. May be called in any context.
    #[doc(alias = "mod_delayed_work")]
    pub fn schedule(&self) {
        let work = self.work.get();
        // SAFETY: The queue always exists, and the item is cancelled before it is freed.
        unsafe {
            bindings::mod_delayed_work_on(Self::ANY_CPU, bindings::system_freezable_wq, work, 0)
        };
    }

    /// Has the job run after `delay`, unless it is queued already.
    #[doc(alias = "queue_delayed_work")]
    pub fn schedule_in(&self, delay: Delta) {
        let (cpu, work) = (Self::ANY_CPU, self.work.get());
        // SAFETY: The queue always exists, and the item is cancelled before it is freed.
        unsafe {
            bindings::queue_delayed_work_on(
                cpu,
                bindings::system_freezable_wq,
                work,
                jiffies(delay),
            )
        };
    }

    fn disable(&self) {
        // SAFETY: By the invariant the item is initialised.
        unsafe { bindings::disable_delayed_work_sync(self.work.get()) };
    }

    /// # Safety
    ///
    /// `work` must be that of a valid `FreezableWork<T>`.
    unsafe extern "C" fn run(work: *mut bindings::work_struct) {
        // SAFETY: `work` is the first field of `Self`'s first field, and both are `repr(C)`.
        let this = unsafe { &*work.cast::<Self>() };
        this.job.with(T::run);
    }
}

#[pinned_drop]
impl<T: Job> PinnedDrop for FreezableWork<T> {
    fn drop(self: Pin<&mut Self>) {
        self.disable();
    }
}

/// Dropping this waits for the job, and keeps the work item from ever running again.
#[doc(alias = "disable_delayed_work_sync")]
pub struct EnabledWork<T: Job>(Arc<FreezableWork<T>>);

impl<T: Job> Drop for EnabledWork<T> {
    fn drop(&mut self) {
        self.0.disable();
        self.0.job.empty();
    }
}

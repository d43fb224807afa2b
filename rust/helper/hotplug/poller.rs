// SPDX-License-Identifier: GPL-2.0

//! The poll worker of a device, behind both the Rust and the C interface.
//!
//! It shares `poll_enabled`, `poll_running` and `delayed_event` in `mode_config` with the C helper,
//! because drivers and the suspend helpers read them. Its work items are its own, because a C
//! master may initialise `output_poll_work` at any time. If none does, that item merely wakes ours.
//!
//! C code undoes `enable_hpd` only where it has done that itself, and a bridge that is not told
//! goes on calling its freed connector. So we change what is shared only from inside the device,
//! under one lock, and not while its master may still give up putting it together. C code does not
//! take that lock, so closing the device also turns off any bridge that the two have left on.

use super::{poller_of, pollers};
use crate::{
    bindings,
    compat::sync::{system_percpu, AtomicBool},
    helper::{
        params,
        records::{self, Errand},
    },
    kms::{Connector, Device, Inside, ModeConfigGuard},
    platform::work::{cancel, raw_work, Cancel},
};
use core::{mem::offset_of, ptr::NonNull};
use drm_probe::hotplug::Sighting;
use kernel::{
    impl_has_delayed_work, new_delayed_work, new_mutex,
    prelude::*,
    sync::{
        atomic::{Acquire, Atomic, Full, Relaxed, Release},
        Arc, Mutex, MutexGuard,
    },
    time::{msecs_to_jiffies, Jiffies},
    workqueue::{DelayedWork, WorkItem},
};

/// The work item that runs once a period.
const PERIODIC: u64 = 0;
/// The work item that runs when there is an event to deliver.
const PROMPT: u64 = 1;

/// How soon an event tries again when `mode_config.mutex` is taken.
const RETRY_MS: u32 = 20;
/// How long an event from before polling was enabled waits, for the driver to finish starting.
const BACKLOG_MS: u32 = 1000;

/// Where `output_poll_work` is in a device.
const SHARED_WORK: usize = offset_of!(bindings::drm_device, mode_config.output_poll_work.work);

impl Device {
    /// Whether polling has been initialised, by either helper.
    #[inline]
    pub(crate) fn poll_enabled(&self) -> &AtomicBool {
        // SAFETY: The field lives as long as the device, and C code accesses it whole.
        unsafe { AtomicBool::from_ptr(&raw mut (*self.config()).poll_enabled) }
    }

    /// Whether polling and hotplug interrupts are on.
    #[inline]
    fn poll_running(&self) -> &AtomicBool {
        // SAFETY: The field lives as long as the device, and C code accesses it whole.
        unsafe { AtomicBool::from_ptr(&raw mut (*self.config()).poll_running) }
    }

    /// Whether an event for the whole device is owed. Cleared under `mode_config.mutex`.
    #[inline]
    fn delayed_event(&self) -> &AtomicBool {
        // SAFETY: The field lives as long as the device, and C code accesses it whole.
        unsafe { AtomicBool::from_ptr(&raw mut (*self.config()).delayed_event) }
    }

    fn shared_work(&self) -> *mut bindings::delayed_work {
        // SAFETY: `config` is valid.
        unsafe { &raw mut (*self.config()).output_poll_work }
    }

    /// Whether `output_poll_work` runs [`wake`]; `None` if it has never been initialised.
    fn shared_work_is_ours(&self) -> Option<bool> {
        // SAFETY: The field is valid. This is `READ_ONCE()`, as a master may be setting it.
        let function = unsafe { (&raw const (*self.shared_work()).work.func).read_volatile() }?;
        Some(core::ptr::fn_addr_eq(function, WAKE))
    }

    /// Makes `output_poll_work` run [`wake`]. Only a poller that joins may call this.
    fn take_shared_work(&self) {
        let work = self.shared_work();
        // SAFETY: The table admits one poller at a time, and a C master initialises the item only
        // while nobody is inside. One that has been in use may have been queued just as polling
        // ended, so it only gets another function. That is `WRITE_ONCE()`.
        unsafe {
            match self.shared_work_is_ours() {
                None => bindings::drm_shim_init_delayed_work(work, Some(WAKE)),
                Some(_) => (&raw mut (*work).work.func).write_volatile(Some(WAKE)),
            }
        }
    }

    /// Whether the C helper's worker polls this device.
    fn has_c_worker(&self) -> bool {
        self.poll_enabled().load(Acquire) && self.shared_work_is_ours() != Some(true)
    }

    fn wake_shared_work(&self) {
        if self.poll_enabled().load(Acquire) {
            // SAFETY: The item is initialised while polling is.
            unsafe { bindings::drm_shim_mod_delayed_work(self.shared_work(), 0) };
        }
    }

    /// Has the device polled within a period, if polling is on. This does not sleep.
    pub(crate) fn schedule_shared_work(&self) {
        if self.poll_enabled().load(Acquire) && self.poll_running().load(Relaxed) {
            let (work, delay) = (self.shared_work(), params::poll_period());
            // SAFETY: The item is initialised while polling is.
            unsafe { bindings::drm_shim_queue_delayed_work(work, delay) };
        }
    }

    fn owe_event(&self) {
        self.delayed_event().store(true, Relaxed);
        self.wake_shared_work();
        // The probe that wakes the C worker still holds the lock. If Linux 7.3's finds it taken,
        // it leaves the event for ten seconds. Without memory for an errand, it is that late.
        if self.has_c_worker() {
            let _ = Errand::start(self, msecs_to_jiffies(RETRY_MS), Self::send_owed_event);
        }
    }

    /// Returns `false` if the lock is taken.
    fn send_owed_event(&self) -> bool {
        // Whoever enables polling again also sees to the event.
        if !self.delayed_event().load(Relaxed) || !self.poll_running().load(Relaxed) {
            return true;
        }
        let Some(guard) = self.try_lock() else {
            return false;
        };
        let is_owed = self.delayed_event().xchg(false, Relaxed);
        drop(guard);
        if is_owed {
            self.send_uevent();
            self.notify_clients();
        }
        true
    }
}

impl Inside<'_> {
    /// Returns whether any connector needs the worker.
    fn switch_hpd(&self, on: bool) -> bool {
        let mut needs_worker = false;
        self.for_each_connector(|connector| {
            connector.switch_hpd(on);
            needs_worker |= connector.polled().needs_worker();
        });
        needs_worker
    }
}

/// A function has no one address, but what a static holds does not change.
static WAKE: unsafe extern "C" fn(*mut bindings::work_struct) = wake;

/// The function of `output_poll_work` while no C worker uses it. C helpers queue that item on
/// resume, and when they probe a connector of their own.
extern "C" fn wake(work: *mut bindings::work_struct) {
    if let Some(poller) = poller_of(work.wrapping_byte_sub(SHARED_WORK).cast()) {
        Poller::prompt(poller, 0);
    }
}

/// The poll worker of a device.
///
/// # Invariants
///
/// `device` is valid whenever a work item runs: the table of pollers stops them before it is
/// released.
#[pin_data]
pub(crate) struct Poller {
    device: NonNull<Device>,
    /// The connectors in which a probe saw a change that is still to be announced.
    unannounced: Atomic<u32>,
    /// Whether the driver has disabled polling.
    paused: AtomicBool,
    /// Whether [`Self::finish`] has begun.
    finished: AtomicBool,
    /// Whether it has taken its part in what it shares with the C helper. The lock guards that.
    #[pin]
    joined: Mutex<bool>,
    #[pin]
    periodic: DelayedWork<Self, PERIODIC>,
    #[pin]
    prompt: DelayedWork<Self, PROMPT>,
}

// SAFETY: `Device` is `Send` and `Sync`, as are the other fields.
unsafe impl Send for Poller {}
// SAFETY: As for `Send`.
unsafe impl Sync for Poller {}

impl_has_delayed_work! {
    impl HasDelayedWork<Self, PERIODIC> for Poller { self.periodic }
    impl HasDelayedWork<Self, PROMPT> for Poller { self.prompt }
}

impl WorkItem<PERIODIC> for Poller {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        // A contended lock means that somebody is probing anyway.
        if this.poll().unwrap_or(true) {
            Self::schedule(this);
        }
    }
}

impl WorkItem<PROMPT> for Poller {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        match this.poll() {
            None => Self::prompt(this, msecs_to_jiffies(RETRY_MS)),
            Some(true) => Self::schedule(this),
            Some(false) => {}
        }
    }
}

impl Poller {
    /// Initialises and enables polling. Fails with `EBUSY` if this helper polls the device already.
    pub(crate) fn start(inside: &Inside<'_>) -> Result<Arc<Self>> {
        let device = inside.device;
        let this = Arc::pin_init(
            pin_init!(Self {
                device: device.into(),
                unannounced: Atomic::new(0),
                paused: AtomicBool::new(false),
                finished: AtomicBool::new(false),
                joined <- new_mutex!(false, "Poller::joined"),
                periodic <- new_delayed_work!("Poller::periodic"),
                prompt <- new_delayed_work!("Poller::prompt"),
            }),
            GFP_KERNEL,
        )?;
        // INVARIANT: Nothing is queued before the poller is in the table.
        pollers::add(device, this.clone())?;
        Self::enable(&this, Some(inside));
        Ok(this)
    }

    /// Ends polling, or leaves it to the C worker if there is one.
    ///
    /// Without `inside` it cannot leave what it has joined. That is for [`Self::close`].
    pub(crate) fn finish(this: &Arc<Self>, device: &Device, inside: Option<&Inside<'_>>) {
        let joined = this.joined.lock();
        if *joined && inside.is_none() {
            drop(joined);
            return Self::disable(this, None);
        }
        if this.finished.xchg(true, Full) {
            return;
        }
        let hand_over = device.has_c_worker();
        let to_close = inside.filter(|_| *joined && !hand_over);
        drop(joined);
        if let Some(inside) = to_close {
            Self::close(this, inside);
        }
        Self::cancel(this, Cancel::ForGood);
        // Only now: the next poller must not start earlier, and `is_poll_worker` needs to find us.
        pollers::remove(device);
        if inside.is_some() {
            this.pass_events_on(device);
            if hand_over && device.poll_running().load(Relaxed) {
                device.wake_shared_work();
            }
        }
    }

    /// Turns all off for good, once nothing can enable this poller any more.
    pub(super) fn close(this: &Arc<Self>, inside: &Inside<'_>) {
        // Or else the next probe of a C connector would turn it on again.
        if !inside.device.has_c_worker() {
            inside.device.poll_enabled().store(false, Release);
        }
        Self::disable(this, Some(inside));
    }

    /// Leaves what a finished poller has not announced to whoever polls `device` next.
    fn pass_events_on(&self, device: &Device) {
        if self.unannounced.xchg(0, Full) != 0 {
            device.owe_event();
        }
    }

    /// Stops a poller that never finished, as its device is being released.
    pub(super) fn stop(this: &Arc<Self>) {
        Self::cancel(this, Cancel::ForGood);
    }

    #[inline]
    pub(super) fn is_for(&self, device: *const bindings::drm_device) -> bool {
        core::ptr::addr_eq(self.device.as_ptr(), device)
    }

    /// Turns polling and hotplug interrupts on. The device is the poller's. Without `inside`, or
    /// if that is lent, this is left to [`Self::resume`].
    pub(crate) fn enable(this: &Arc<Self>, inside: Option<&Inside<'_>>) {
        this.paused.store(false, Relaxed);
        if let Some(inside) = inside {
            Self::switch_on(this, inside, this.joined.lock());
        }
    }

    /// Enables polling unless the driver has disabled it, or somebody is switching it just now.
    pub(super) fn resume(this: &Arc<Self>, device: &Device) {
        let Some(inside) = device.enter() else {
            return;
        };
        match this.joined.try_lock() {
            Some(joined) if !this.paused.load(Relaxed) => Self::switch_on(this, &inside, joined),
            _ => {}
        }
    }

    fn switch_on(this: &Arc<Self>, inside: &Inside<'_>, mut joined: MutexGuard<'_, bool>) {
        let device = inside.device;
        if inside.is_lent || this.finished.load(Relaxed) {
            return;
        }
        if !core::mem::replace(&mut *joined, true) {
            if !device.poll_enabled().load(Acquire) {
                device.take_shared_work();
                device.poll_enabled().store(true, Release);
            } else {
                // The C worker has stopped if it found nothing to poll before our connectors came.
                Self::reschedule(this, device);
            }
        }
        if !params::polling_allowed()
            || !device.poll_enabled().load(Acquire)
            || device.poll_running().xchg(true, Full)
        {
            return;
        }
        let needed = inside.switch_hpd(true);
        if device.delayed_event().load(Relaxed) || this.unannounced.load(Relaxed) != 0 {
            Self::prompt(
                this.clone(),
                msecs_to_jiffies(BACKLOG_MS).min(params::poll_period()),
            );
        } else if needed {
            Self::schedule(this.clone());
        }
    }

    /// Turns polling and hotplug interrupts off, and waits for the worker. The device is the
    /// poller's. Without `inside`, or before it has joined, this stops only its own work items.
    pub(crate) fn disable(this: &Arc<Self>, inside: Option<&Inside<'_>>) {
        this.paused.store(true, Relaxed);
        if let Some(inside) = inside.filter(|inside| this.switch_off(inside)) {
            inside.device.cancel_poll_work();
        }
        Self::cancel(this, Cancel::ForNow);
    }

    /// Does nothing and returns `false` if the poller has not joined.
    fn switch_off(&self, inside: &Inside<'_>) -> bool {
        let joined = self.joined.lock();
        if *joined && inside.device.poll_running().xchg(false, Full) {
            inside.switch_hpd(false);
        }
        *joined
    }

    /// Starts the period again if polling is on. `device` is the poller's.
    pub(crate) fn reschedule(this: &Arc<Self>, device: &Device) {
        if device.poll_running().load(Relaxed) {
            Self::schedule(this.clone());
        }
    }

    fn cancel(this: &Arc<Self>, how: Cancel) {
        // The prompt item queues the periodic one, so it goes first.
        cancel::<Self, PROMPT>(this, how);
        cancel::<Self, PERIODIC>(this, how);
    }

    // If an item is queued already, or for ever disabled, there is nothing to do.
    fn schedule(this: Arc<Self>) {
        let _ = system_percpu().enqueue_delayed::<_, PERIODIC>(this, params::poll_period());
    }

    fn prompt(this: Arc<Self>, delay: Jiffies) {
        let _ = system_percpu().enqueue_delayed::<_, PROMPT>(this, delay);
    }

    /// One round of the worker. Returns whether another is needed; `None` if the lock was taken
    /// or the device cannot be entered.
    fn poll(&self) -> Option<bool> {
        // SAFETY: A work item is running, so by the invariant the device is valid.
        let device = unsafe { self.device.as_ref() };
        let inside = device.enter()?;
        if !params::polling_allowed() {
            self.switch_off(&inside);
        }
        // Never wait: the holder may be disabling polling, and so waiting for us.
        let mut guard = device.try_lock()?;
        let running = || device.poll_running().load(Relaxed);
        let unannounced = self.unannounced.xchg(0, Full);
        let (mut again, mut changed) = (false, false);
        inside.for_each_connector(|connector| {
            let forced = connector.forced().is_some();
            let due = running() && connector.polled().is_due(connector.status(), forced);
            again |= due;
            // C code that suspends the device cannot wait for this worker, but it clears
            // `poll_running` and then takes all locks. So `detect_change` asks again under them.
            let seen = due && guard.detect_change(connector, running, Sighting::after_poll);
            if seen || unannounced & connector.mask() != 0 {
                connector.send_uevent();
                changed = true;
            }
        });
        if device.delayed_event().xchg(false, Relaxed) {
            device.send_uevent();
            changed = true;
        }
        drop(guard);
        if changed {
            device.notify_clients();
        }
        Some(again)
    }
}

/// Lets polling follow a probe of `connector`, which saw a change or not.
///
/// The event is left to a worker, because clients answer it with a probe and need the lock.
pub(crate) fn after_probe(_: &ModeConfigGuard<'_>, connector: &Connector, changed: bool) {
    let device = connector.device();
    let running = device.poll_running().load(Relaxed);
    let poller = (changed || !running).then(|| poller_of(device.as_raw()));
    let Some(poller) = poller.flatten() else {
        if changed {
            device.owe_event();
        }
        return;
    };
    if changed {
        super::hpd::set_bits(&poller.unannounced, connector.mask());
        Poller::prompt(poller.clone(), 0);
        // Either `finish` sees the bit, or this sees `finish`: both exchanges are fully ordered.
        if poller.finished.load(Relaxed) {
            poller.pass_events_on(device);
        }
    }
    // The `poll` parameter may have been turned on again.
    if !running {
        Poller::resume(&poller, device);
    }
}

/// Whether this task is a poll worker: ours, or the C helper's on a device that we probe.
///
/// A runtime suspend waits for the worker when it disables polling, so a `detect` that the worker
/// calls must not wait for the device to resume. This may sleep.
pub fn is_poll_worker() -> bool {
    // SAFETY: This may be called in any context.
    let current = unsafe { bindings::current_work() };
    let is_item_of = |poller: &Poller| {
        [
            raw_work::<_, PERIODIC>(poller),
            raw_work::<_, PROMPT>(poller),
        ]
        .contains(&current)
    };
    !current.is_null()
        && (records::is_known(current.addr().wrapping_sub(SHARED_WORK)) || pollers::any(is_item_of))
}

// SPDX-License-Identifier: GPL-2.0

//! What keeps a [`Device`] harmless while its driver comes and goes, and afterwards.
//!
//! A C driver adds and frees connectors, encoders and CRTCs without a lock, and its module can be
//! unloaded while the device is referred to. `drm_dev_enter()` does not help, since few drivers
//! ever unplug their device. So a device to which Rust has added an object is tracked here:
//!
//! * What walks its objects runs inside [`Device::enter`], which fails while the driver may be
//!   changing them. The driver waits for those who are inside.
//! * The references of Rust code are counted. If the driver's module goes first, they are given up
//!   while its code is still there. The device is then *abandoned*: released, but never freed.
//!
//! All of this may be used in any context, so the table is static and has no lock.

use super::Device;
use crate::{
    bindings,
    compat::{prelude::*, sync::AtomicBool},
    platform::module::ModuleHold,
};
use core::ptr::{self, NonNull};
use kernel::{
    error::to_result,
    sync::{
        aref::AlwaysRefCounted,
        atomic::{Acquire, Atomic, Full, Relaxed, Release},
    },
};

/// The number of tasks that are in some section of code.
struct Users(Atomic<i32>);

/// One of them. It leaves when this is dropped.
pub(crate) struct User(&'static Users);

impl Users {
    const fn new() -> Self {
        Self(Atomic::new(0))
    }

    fn enter(&'static self) -> User {
        self.0.fetch_add(1, Full);
        User(self)
    }

    fn wait_until_none(&self) {
        // SAFETY: An `Atomic<i32>` is an `atomic_t`.
        unsafe { bindings::drm_shim_wait_for_zero(self.0.as_ptr().cast()) }
    }
}

impl Drop for User {
    fn drop(&mut self) {
        // SAFETY: An `Atomic<i32>` is an `atomic_t`, and this one is static.
        unsafe { bindings::drm_shim_dec_and_wake(self.0 .0.as_ptr().cast()) }
    }
}

/// Proof that a device's objects and its driver are valid, and stay so.
pub(crate) struct Inside<'a> {
    pub(crate) device: &'a Device,
    /// Whether C code will go on putting the device together, and may still give up.
    pub(crate) is_lent: bool,
    _user: Option<User>,
}

impl<'a> Inside<'a> {
    /// # Safety
    ///
    /// The device's driver must be calling us, and leave its objects alone for all of `'a`.
    pub(crate) unsafe fn for_driver(device: &'a Device) -> Self {
        Self {
            device,
            is_lent: false,
            _user: None,
        }
    }
}

/// When [`Device::enter`] succeeds.
#[derive(Clone, Copy)]
pub(crate) enum Phase {
    /// Always: whoever changes the device's objects holds `mode_config.mutex`.
    Open,
    /// For now: C code that puts the device together is waiting for ours.
    Lent,
    /// Once the device is registered. Until then C code goes on putting it together.
    OpenOnceRegistered,
    /// Never again.
    Closed,
}

/// What is known of one device. It stays the device's for as long as that is not being released.
struct Entry {
    /// The device's address, or one of the constants below.
    device: Atomic<usize>,
    /// The address of its `drm_driver`; once it is abandoned, that of the module with bit 0 set.
    driver: Atomic<usize>,
    phase: Atomic<u32>,
    /// The references that Rust code holds, less any that it took before there was an entry.
    references: Atomic<u32>,
    inside: Users,
}

/// Entries are taken in order, so a search can stop at this.
const NEVER_USED: usize = 0;
const FREE: usize = 1;
const BEING_FILLED: usize = 2;

static ENTRIES: [Entry; 64] = [const {
    Entry {
        device: Atomic::new(NEVER_USED),
        driver: Atomic::new(0),
        phase: Atomic::new(0),
        references: Atomic::new(0),
        inside: Users::new(),
    }
}; 64];

/// The tasks that have seen a device not abandoned, and count on that.
static TRUSTING: Users = Users::new();

impl Entry {
    fn take_reference(&self) {
        let mut count = self.references.load(Relaxed);
        while let Some(Err(newer)) =
            (count.checked_sub(1)).map(|less| self.references.cmpxchg(count, less, Relaxed))
        {
            count = newer;
        }
    }

    /// Ends a device that outlives its driver's module.
    ///
    /// # Safety
    ///
    /// `device` must be the entry's, and be abandoned. Every task must have seen that.
    unsafe fn give_up_references(&self, device: &Device) {
        device.keep_memory();
        device.set_phase(Phase::Closed);
        for _ in 0..self.references.xchg(0, Relaxed) {
            // SAFETY: The holder of this reference will not give it up, and keeps only the memory.
            unsafe { bindings::drm_dev_put(device.as_raw()) };
        }
    }
}

/// # Safety
///
/// Must be called once, for the entry that [`Device::track`] has taken.
unsafe extern "C" fn free_entry(_: *mut bindings::drm_device, entry: *mut c_void) {
    // SAFETY: The entry is static.
    let entry = unsafe { &*entry.cast::<Entry>() };
    entry.driver.store(0, Relaxed);
    entry.device.store(FREE, Release);
    // SAFETY: `track` has left this hold for us.
    drop(unsafe { ModuleHold::take_back() });
}

impl Device {
    fn entry(&self) -> Option<&'static Entry> {
        for entry in &ENTRIES {
            match entry.device.load(Acquire) {
                NEVER_USED => break,
                address if address == self.as_raw().addr() => return Some(entry),
                _ => {}
            }
        }
        None
    }

    /// Starts tracking the device, in [`Phase::Open`], unless it is tracked already.
    ///
    /// # Safety
    ///
    /// This task must be the one that puts the device together. It must see to it that the phase
    /// is another before C code adds or frees an object.
    #[inline]
    pub(crate) unsafe fn track(&self) -> Result {
        if self.entry().is_some() {
            return Ok(());
        }
        let entry = ENTRIES.iter().find(|entry| {
            let old = entry.device.load(Relaxed);
            old <= FREE && entry.device.cmpxchg(old, BEING_FILLED, Full).is_ok()
        });
        let (entry, raw) = (entry.ok_or(ENOSPC)?, self.as_raw());
        // SAFETY: The device is valid, and its driver is set before it is put together.
        entry.driver.store(unsafe { (*raw).driver }.addr(), Relaxed);
        entry.phase.store(Phase::Open as u32, Relaxed);
        entry.references.store(0, Relaxed);
        entry.device.store(raw.expose_provenance(), Release);
        core::mem::forget(ModuleHold::new());
        let (data, name) = (ptr::from_ref(entry).cast_mut(), c"drm_probe_rs");
        // SAFETY: The device is valid, the entry static, and the hold keeps `free_entry` loaded.
        to_result(unsafe {
            bindings::__drmm_add_action_or_reset(
                raw,
                Some(free_entry),
                data.cast(),
                name.as_char_ptr(),
            )
        })
    }

    /// Sets the phase of a tracked device, and waits for all who have entered it.
    pub(crate) fn set_phase(&self, phase: Phase) {
        if let Some(entry) = self.entry() {
            entry.phase.xchg(phase as u32, Full);
            if !matches!(phase, Phase::Open | Phase::Lent) {
                entry.inside.wait_until_none();
            }
        }
    }

    /// Keeps the device's objects and its driver as they are, until the result is dropped.
    ///
    /// A device that is not tracked is a C driver's, which calls the helper only when it may.
    pub(crate) fn enter(&self) -> Option<Inside<'_>> {
        let entry = self.entry();
        let user = entry.map(|entry| entry.inside.enter());
        let phase = entry.map(|entry| entry.phase.load(Acquire));
        let is_open = match phase {
            Some(phase) if phase == Phase::Closed as u32 => false,
            Some(phase) if phase == Phase::OpenOnceRegistered as u32 => self.is_registered(),
            _ => true,
        };
        (is_open && !self.is_released()).then_some(Inside {
            device: self,
            is_lent: phase == Some(Phase::Lent as u32),
            _user: user,
        })
    }

    /// Whether `drm_dev_register()` has begun, and the device is still in use.
    ///
    /// Not every kernel shows that it has failed. The device is then closed before its objects are
    /// freed: by the end of its parent's probe, or by our Rockchip encoder's `early_unregister`.
    /// The core calls that because no `late_register` of Rockchip's other objects can fail first.
    pub(crate) fn is_registered(&self) -> bool {
        // SAFETY: The fields live as long as the device, and C code writes them whole.
        unsafe {
            AtomicBool::from_ptr(&raw mut (*self.as_raw()).registered).load(Acquire)
                && !AtomicBool::from_ptr(&raw mut (*self.as_raw()).unplugged).load(Relaxed)
        }
    }

    /// Whether the last reference has gone, so that the device's objects are being freed or are so.
    pub(crate) fn is_released(&self) -> bool {
        // SAFETY: The device's memory is valid.
        unsafe { bindings::drm_shim_dev_is_released(self.as_raw()) }
    }

    /// Keeps the device from being abandoned until the result is dropped; `None` if it has been.
    ///
    /// Whoever has both this and a reference keeps the device from being released.
    pub(crate) fn trust(&self) -> Option<User> {
        let user = TRUSTING.enter();
        let is_marked = (self.entry()).is_some_and(|entry| entry.driver.load(Acquire) & 1 != 0);
        // An entry is freed only after this has been cleared, so it is read second.
        // SAFETY: The device's memory is valid. This is `READ_ONCE()`.
        let memory = unsafe { (&raw const (*self.as_raw()).managed.final_kfree).read_volatile() };
        (!is_marked && !memory.is_null()).then_some(user)
    }

    #[cold]
    fn keep_memory(&self) {
        // SAFETY: The device's memory is valid, and `&self` keeps a release from getting as far as
        // its parent unless a call has returned. Some call has then taken the parent for ever.
        unsafe { bindings::drm_shim_dev_keep_memory(self.as_raw()) }
    }
}

// SAFETY: A reference is either counted by the device, or the device's memory is never freed. All
// that `Device` does with more than its memory and its parent is inside `enter` or `trust`. The
// release clears the pointer to the parent, so each use of that checks it.
unsafe impl AlwaysRefCounted for Device {
    fn inc_ref(&self) {
        let trust = self.trust();
        // SAFETY: The device's memory is valid.
        if trust.is_none() || !unsafe { bindings::drm_shim_dev_get_unless_zero(self.as_raw()) } {
            // A callback of the release has asked for it, or the holder of an abandoned device.
            self.keep_memory();
        } else if let Some(entry) = self.entry() {
            entry.references.fetch_add(1, Relaxed);
        }
    }

    unsafe fn dec_ref(this: NonNull<Self>) {
        // SAFETY: The caller still has its reference.
        let device = unsafe { this.as_ref() };
        if let Some(_trust) = device.trust() {
            if let Some(entry) = device.entry() {
                entry.take_reference();
            }
            // SAFETY: The device is not abandoned, so the caller's reference is a counted one.
            unsafe { bindings::drm_dev_put(this.as_ptr().cast()) }
        }
    }
}

/// Is called when a module has run its exit, and its code is about to be freed.
///
/// # Safety
///
/// The arguments must be those of a module notifier.
unsafe extern "C" fn module_changed(
    _: *mut bindings::notifier_block,
    state: c_ulong,
    module: *mut c_void,
) -> c_int {
    if state != bindings::module_state_MODULE_STATE_GOING as c_ulong {
        return bindings::NOTIFY_DONE as c_int;
    }
    let mark = module.addr() | 1;
    for entry in &ENTRIES {
        let driver = entry.driver.load(Relaxed);
        // SAFETY: The module is valid during this call, and the address is only compared.
        if driver & 1 == 0 && unsafe { bindings::drm_shim_within_module(driver, module.cast()) } {
            // If the entry has changed hands, its new driver is not in a module that is going.
            let _ = entry.driver.cmpxchg(driver, mark, Full);
        }
    }
    // This also waits for a release that is still running the module's code.
    TRUSTING.wait_until_none();
    for entry in ENTRIES.iter().filter(|it| it.driver.load(Relaxed) == mark) {
        let raw = ptr::with_exposed_provenance(entry.device.load(Acquire));
        // SAFETY: C code may not release a device once its driver's module is going, so only Rust
        // code could. That has seen the mark, and gives up no reference from now on.
        unsafe { entry.give_up_references(Device::from_raw(raw)) };
    }
    bindings::NOTIFY_DONE as c_int
}

static mut NOTIFIER: bindings::notifier_block = bindings::notifier_block {
    notifier_call: Some(module_changed),
    next: ptr::null_mut(),
    priority: 0,
};

/// # Safety
///
/// Must be called once, and [`exit`] before this module is unloaded.
pub(crate) unsafe fn init() {
    // SAFETY: The block is static, not registered yet, and only the notifier chain touches it.
    unsafe { bindings::drm_shim_module_notifier(&raw mut NOTIFIER, true) }
}

/// Undoes [`init`].
pub(crate) fn exit() {
    // SAFETY: The block is static. If it is not registered, nothing happens.
    unsafe { bindings::drm_shim_module_notifier(&raw mut NOTIFIER, false) }
}

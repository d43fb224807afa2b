// SPDX-License-Identifier: GPL-2.0

//! Modeset locks, which may be taken in any order because a loser lets go of all and starts again.
//!
//! C header: [`include/drm/drm_modeset_lock.h`](srctree/include/drm/drm_modeset_lock.h)

use super::Device;
use crate::{bindings, compat::prelude::*, platform::c_object};
use kernel::types::Opaque;

/// Another task holds a lock and waits for one of ours. Pass this up, so that all starts again.
///
/// Only a failed attempt to lock makes one. If it is kept and returned later, no back-off follows.
#[derive(Debug)]
#[must_use]
pub struct Deadlock(());

c_object! {
    /// The modeset locks that this task holds.
    ///
    /// # Invariants
    ///
    /// It is an initialised `struct drm_modeset_acquire_ctx` of this task. The devices whose locks
    /// it holds outlive it.
    AcquireContext(drm_modeset_acquire_ctx)
}

impl AcquireContext {
    /// Runs `work` with `device`'s `connection_mutex` held, again after each [`Deadlock`], and
    /// releases all locks afterwards.
    pub(crate) fn run<T>(device: &Device, mut work: impl FnMut(&Self) -> Result<T, Deadlock>) -> T {
        let context = Self(Opaque::uninit());
        let raw = context.as_raw();
        // SAFETY: `context` stays in place until it is finished below.
        unsafe { bindings::drm_modeset_acquire_init(raw, 0) };
        let result = loop {
            match context
                .lock_connections(device)
                .and_then(|()| work(&context))
            {
                // A driver may have swallowed the error. The core forbids going on then.
                Ok(result) if !context.is_contended() => break result,
                _ if context.is_contended() => {
                    // SAFETY: The context is initialised. It is not interruptible, so this
                    // cannot fail.
                    unsafe { bindings::drm_modeset_backoff(raw) };
                }
                _ => {}
            }
        };
        // SAFETY: The context is initialised, and not used afterwards.
        unsafe {
            bindings::drm_modeset_drop_locks(raw);
            bindings::drm_modeset_acquire_fini(raw);
        }
        result
    }

    fn is_contended(&self) -> bool {
        // SAFETY: The context is valid, and only this task uses it.
        unsafe { !(*self.as_raw()).contended.is_null() }
    }

    /// Interprets what a C function returned that was given this context.
    ///
    /// `-EDEADLK` without a contended lock is an error like any other: there would be nothing to
    /// wait for, and the same answer again.
    #[inline]
    pub(crate) fn check(&self, code: c_int) -> Result<Result<u32>, Deadlock> {
        match u32::try_from(code) {
            Ok(value) => Ok(Ok(value)),
            Err(_) if code == EDEADLK.to_errno() && self.is_contended() => Err(Deadlock(())),
            Err(_) => Ok(Err(Error::from_errno(code))),
        }
    }

    /// Takes `lock`, unless it is held already.
    ///
    /// # Safety
    ///
    /// `lock` must be initialised and outlive this context, which must be one that waits for locks
    /// and cannot be interrupted.
    pub unsafe fn lock_raw(&self, lock: *mut bindings::drm_modeset_lock) -> Result<(), Deadlock> {
        if self.is_contended() {
            return Err(Deadlock(()));
        }
        // SAFETY: The context is this task's, and by the contract the lock outlives it.
        let code = unsafe { bindings::drm_modeset_lock(lock, self.as_raw()) };
        self.check(code).map(drop)
    }

    fn lock_connections(&self, device: &Device) -> Result<(), Deadlock> {
        // SAFETY: `run` made this context, and borrows the device for longer.
        unsafe { self.lock_raw(&raw mut (*device.config()).connection_mutex) }
    }

    /// Takes every modeset lock of `device`, which must be the one that is being probed.
    ///
    /// The inner result is an error for another device, or if the task was interrupted.
    #[inline]
    pub fn lock_all(&self, device: &Device) -> Result<Result, Deadlock> {
        if self.is_contended() {
            return Err(Deadlock(()));
        }
        // SAFETY: The device is valid. Comparing the pointer does not follow it.
        let holder =
            unsafe { (&raw const (*device.config()).connection_mutex.mutex.ctx).read_volatile() };
        // SAFETY: The context is valid.
        if holder.cast() != unsafe { &raw mut (*self.as_raw()).ww_ctx } {
            return Ok(Err(EINVAL));
        }
        // SAFETY: The context holds a lock of this device, so by the invariants the device
        // outlives it.
        let code = unsafe { bindings::drm_modeset_lock_all_ctx(device.as_raw(), self.as_raw()) };
        Ok(self.check(code)?.map(drop))
    }
}

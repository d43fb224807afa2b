// SPDX-License-Identifier: GPL-2.0

//! The parts of `kernel::sync` and `kernel::workqueue` that older kernels lack.

#[cfg(has_do_once_lite)]
pub(crate) use kernel::do_once_lite;
#[cfg(has_atomic_load)]
pub(crate) use kernel::sync::atomic::atomic_load;
#[cfg(has_synchronize_rcu)]
pub use kernel::sync::rcu::synchronize_rcu;
#[cfg(all(has_set_once, not(CONFIG_DRM_PROBE_RS)))]
pub(crate) use kernel::sync::SetOnce;
#[cfg(has_system_percpu)]
pub(crate) use kernel::workqueue::system_percpu;

#[cfg(not(has_system_percpu))]
pub(crate) fn system_percpu() -> &'static kernel::workqueue::Queue {
    // SAFETY: The queue is made early in boot, and never goes away.
    unsafe { kernel::workqueue::Queue::from_raw(kernel::bindings::system_percpu_wq) }
}

/// A flag that tasks share.
#[cfg(has_atomic_load)]
pub type AtomicBool = kernel::sync::atomic::Atomic<bool>;

#[cfg(not(has_atomic_load))]
pub use atomic::*;

#[cfg(not(has_atomic_load))]
mod atomic {
    use core::sync::atomic::{self as native, Ordering::SeqCst};
    use kernel::sync::{
        atomic::{ordering::Ordering, Relaxed},
        barrier::smp_mb,
    };

    /// # Safety
    ///
    /// `place` must be valid for reads, at most a word, and only ever written whole.
    #[inline]
    pub(crate) unsafe fn atomic_load<T: Copy>(place: *mut T, _: Relaxed) -> T {
        // SAFETY: The contract makes `place` valid. This is `READ_ONCE()`.
        unsafe { place.read_volatile() }
    }

    /// A flag that tasks share. Each access is ordered at least as strongly as it asks.
    #[repr(transparent)]
    pub struct AtomicBool(native::AtomicBool);

    impl AtomicBool {
        /// A flag with this value.
        #[inline]
        pub const fn new(value: bool) -> Self {
            Self(native::AtomicBool::new(value))
        }

        /// # Safety
        ///
        /// `place` must be valid for all of `'a`, and only ever accessed whole.
        #[inline]
        pub(crate) unsafe fn from_ptr<'a>(place: *mut bool) -> &'a Self {
            // SAFETY: The type has the layout of a `bool`, and the contract makes `place` valid.
            unsafe { &*place.cast() }
        }

        /// Reads the flag.
        #[inline]
        pub fn load(&self, _: impl Ordering) -> bool {
            self.0.load(SeqCst)
        }

        /// Writes the flag.
        #[inline]
        pub fn store(&self, value: bool, _: impl Ordering) {
            self.0.store(value, SeqCst);
        }

        /// Writes the flag, and returns what it was.
        #[inline]
        pub fn xchg(&self, value: bool, _: impl Ordering) -> bool {
            smp_mb();
            let old = self.0.swap(value, SeqCst);
            smp_mb();
            old
        }
    }
}

/// Waits until each task that holds the RCU read lock has let go of it.
#[cfg(not(has_synchronize_rcu))]
#[inline]
pub fn synchronize_rcu() {
    // SAFETY: The function needs only a context that may sleep.
    unsafe { kernel::bindings::synchronize_rcu() }
}

#[cfg(not(has_do_once_lite))]
macro_rules! do_once_lite {
    ($work:expr) => {{
        static DONE: $crate::compat::sync::AtomicBool =
            $crate::compat::sync::AtomicBool::new(false);
        if !DONE.xchg(true, kernel::sync::atomic::Relaxed) {
            $work;
        }
    }};
}
#[cfg(not(has_do_once_lite))]
pub(crate) use do_once_lite;

#[cfg(not(any(has_set_once, CONFIG_DRM_PROBE_RS)))]
pub(crate) use set_once::SetOnce;

#[cfg(not(any(has_set_once, CONFIG_DRM_PROBE_RS)))]
mod set_once {
    use super::AtomicBool;
    use core::cell::UnsafeCell;
    use kernel::sync::atomic::{Acquire, Relaxed, Release};

    /// # Invariants
    ///
    /// Only the task that set `is_claimed` writes `value`, and only before it sets `is_ready`.
    pub(crate) struct SetOnce<T> {
        is_claimed: AtomicBool,
        is_ready: AtomicBool,
        value: UnsafeCell<Option<T>>,
    }

    // SAFETY: One task hands a value in, and by the invariant all others only share it.
    unsafe impl<T: Send + Sync> Sync for SetOnce<T> {}

    impl<T> SetOnce<T> {
        pub(crate) const fn new() -> Self {
            Self {
                is_claimed: AtomicBool::new(false),
                is_ready: AtomicBool::new(false),
                value: UnsafeCell::new(None),
            }
        }

        pub(crate) fn populate(&self, value: T) {
            if !self.is_claimed.xchg(true, Relaxed) {
                // SAFETY: This task has claimed the value, and nothing reads it yet.
                unsafe { self.value.get().write(Some(value)) };
                self.is_ready.store(true, Release);
            }
        }

        #[inline]
        pub(crate) fn as_ref(&self) -> Option<&T> {
            // SAFETY: By the invariant a value that is ready does not change.
            (self.is_ready.load(Acquire)).then(|| unsafe { &*self.value.get() }.as_ref())?
        }
    }
}

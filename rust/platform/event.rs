// SPDX-License-Identifier: GPL-2.0

//! A completion that can be used again and waited for with a timeout, as `kernel`'s cannot.
//!
//! C header: [`include/linux/completion.h`](srctree/include/linux/completion.h)

use super::jiffies;
use crate::bindings;
use kernel::{prelude::*, sync::Completion, time::Delta};

/// Lets a task wait for an interrupt. Signals do not end the wait.
///
/// # Examples
///
/// ```
/// use drm_probe_rs::platform::Event;
/// use kernel::time::Delta;
///
/// /// The interrupt handler calls `done.signal()`.
/// fn transfer(done: &Event, start: impl FnOnce()) -> Result {
///     done.clear();
///     start();
///     done.wait_timeout(Delta::from_millis(100))
/// }
/// ```
#[doc(alias = "completion")]
#[pin_data]
pub struct Event {
    #[pin]
    completion: Completion,
}

// `as_raw` leans on this: the wrapper has the C object and nothing else.
static_assert!(size_of::<Completion>() == size_of::<bindings::completion>());

impl Event {
    /// An event that has not happened.
    #[inline]
    pub fn new() -> impl PinInit<Self> {
        pin_init!(Self { completion <- Completion::new() })
    }

    #[inline]
    fn as_raw(&self) -> *mut bindings::completion {
        core::ptr::from_ref(&self.completion).cast_mut().cast()
    }

    /// Forgets all that has been signalled.
    #[inline]
    pub fn clear(&self) {
        // SAFETY: The completion is initialised.
        while unsafe { bindings::try_wait_for_completion(self.as_raw()) } {}
    }

    /// Ends one wait. May be called in any context.
    #[inline]
    pub fn signal(&self) {
        // SAFETY: The completion is initialised.
        unsafe { bindings::complete(self.as_raw()) }
    }

    /// Waits for the event, and fails with `ETIMEDOUT` after `timeout`.
    #[doc(alias = "wait_for_completion_timeout")]
    #[inline]
    pub fn wait_timeout(&self, timeout: Delta) -> Result {
        // SAFETY: The completion is initialised.
        match unsafe { bindings::wait_for_completion_timeout(self.as_raw(), jiffies(timeout)) } {
            0 => Err(ETIMEDOUT),
            _ => Ok(()),
        }
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Hearing of a reboot, a power-off or a kexec, while all devices still work.
//!
//! C header: [`include/linux/reboot.h`](srctree/include/linux/reboot.h)

use crate::bindings;
use kernel::{error::to_result, prelude::*, sync::Arc, types::Opaque};

/// What a [`RebootNotifier`] calls.
pub trait BeforeReboot: Send + Sync + 'static {
    /// Leaves the hardware as the next system expects it. It may sleep.
    fn before_reboot(&self);
}

#[repr(C)]
struct Block<T> {
    raw: Opaque<bindings::notifier_block>,
    listener: Arc<T>,
}

/// Dropping this waits for a call that is under way, and ends the calls.
///
/// # Invariants
///
/// The block is registered, and so is never moved.
#[doc(alias = "register_reboot_notifier")]
pub struct RebootNotifier<T: BeforeReboot>(Pin<KBox<Block<T>>>);

// SAFETY: Any thread may unregister the block, and `&self` does nothing.
unsafe impl<T: BeforeReboot> Send for RebootNotifier<T> {}
// SAFETY: As for `Send`.
unsafe impl<T: BeforeReboot> Sync for RebootNotifier<T> {}

impl<T: BeforeReboot> RebootNotifier<T> {
    /// Has `listener` called before the system goes down.
    pub fn register(listener: Arc<T>) -> Result<Self> {
        let raw = Opaque::new(bindings::notifier_block {
            notifier_call: Some(Self::call),
            ..Default::default()
        });
        let block = KBox::pin(Block { raw, listener }, GFP_KERNEL)?;
        // SAFETY: The block is pinned, and `drop` unregisters it.
        to_result(unsafe { bindings::register_reboot_notifier(block.raw.get()) })?;
        Ok(Self(block))
    }

    /// # Safety
    ///
    /// `raw` must be the registered block of a `Self`.
    unsafe extern "C" fn call(
        raw: *mut bindings::notifier_block,
        _: c_ulong,
        _: *mut c_void,
    ) -> c_int {
        // SAFETY: It is the first field of a `Block<T>`, and unregistering waits for this call.
        unsafe { &*raw.cast::<Block<T>>() }.listener.before_reboot();
        bindings::NOTIFY_DONE as c_int
    }
}

impl<T: BeforeReboot> Drop for RebootNotifier<T> {
    fn drop(&mut self) {
        // SAFETY: By the invariant the block is registered.
        unsafe { bindings::unregister_reboot_notifier(self.0.raw.get()) };
    }
}

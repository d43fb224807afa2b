// SPDX-License-Identifier: GPL-2.0

//! Access that can be withdrawn, for callbacks that outlive their driver.

use crate::compat::prelude::*;
use kernel::{
    static_lock_class,
    sync::{Arc, CondVar, LockClassKey, Mutex},
};

/// The lockdep classes of all slots. A literal could have a copy in each module that uses a slot,
/// and lockdep takes one key with two names for corruption.
#[inline]
fn classes() -> [(&'static kernel::prelude::CStr, Pin<&'static LockClassKey>); 2] {
    static CONTENTS: [u8; 15] = *b"Slot::contents\0";
    static IDLE: [u8; 11] = *b"Slot::idle\0";
    // SAFETY: Each of the two ends with its only NUL.
    let name = |bytes| kernel_str(unsafe { CStr::from_bytes_with_nul_unchecked(bytes) });
    [
        (name(&CONTENTS), static_lock_class!()),
        (name(&IDLE), static_lock_class!()),
    ]
}

struct Contents<T: ?Sized> {
    value: Option<Arc<T>>,
    users: usize,
}

/// Lends out a value until it is emptied. Unlike with `Revocable`, a borrower may sleep.
///
/// # Examples
///
/// ```
/// use drm_probe_rs::platform::Slot;
/// use kernel::sync::Arc;
///
/// fn lend() -> Result<Option<u32>> {
///     let slot = KBox::pin_init(Slot::new(), GFP_KERNEL)?;
///     slot.fill(Arc::new(148_500, GFP_KERNEL)?);
///     let half: Option<u32> = slot.with(|clock: &u32| clock / 2);
///     // From here on, `with` gives `None`.
///     slot.empty();
///     Ok(half)
/// }
/// ```
#[pin_data]
pub struct Slot<T: ?Sized> {
    #[pin]
    contents: Mutex<Contents<T>>,
    #[pin]
    idle: CondVar,
}

impl<T: ?Sized> Slot<T> {
    /// An empty slot.
    pub fn new() -> impl PinInit<Self> {
        let [contents, idle] = classes();
        pin_init!(Self {
            contents <- Mutex::new(Contents { value: None, users: 0 }, contents.0, contents.1),
            idle <- CondVar::new(idle.0, idle.1),
        })
    }

    /// Starts lending out `value`.
    pub fn fill(&self, value: Arc<T>) {
        let _old = self.contents.lock().value.replace(value);
    }

    /// Runs `work` on the value, if there is one. No lock is held meanwhile.
    pub fn with<R>(&self, work: impl FnOnce(&T) -> R) -> Option<R> {
        let value = self.borrow()?;
        let result = work(&value);
        self.give_back(value);
        Some(result)
    }

    fn borrow(&self) -> Option<Arc<T>> {
        let mut contents = self.contents.lock();
        let value = contents.value.clone()?;
        contents.users = contents.users.wrapping_add(1);
        Some(value)
    }

    fn give_back(&self, value: Arc<T>) {
        // First, so that `empty` has the last reference: the destructor may be in a module that is
        // unloaded as soon as that returns.
        drop(value);
        let mut contents = self.contents.lock();
        contents.users = contents.users.wrapping_sub(1);
        if contents.users == 0 && contents.value.is_none() {
            self.idle.notify_all();
        }
    }

    /// Stops lending, waits for those who have borrowed, and lets go of the value.
    pub fn empty(&self) {
        let mut contents = self.contents.lock();
        let value = contents.value.take();
        while contents.users != 0 {
            self.idle.wait(&mut contents);
        }
        drop(contents);
        drop(value);
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The parameters of other code, as the helper reaches them when it is built in.
//!
//! Their files in sysfs are made after the drivers have started, so this uses the kernel's table.
//!
//! C header: [`include/linux/moduleparam.h`](srctree/include/linux/moduleparam.h)

use crate::bindings;
use core::ptr::{self, NonNull};
use kernel::prelude::*;

/// The entry for `owner.name`. It lives for ever, and does not change.
fn lookup(owner: &CStr, name: &CStr) -> Option<NonNull<bindings::kernel_param>> {
    let start = (&raw const bindings::__start___param).cast::<bindings::kernel_param>();
    let stop = (&raw const bindings::__stop___param).cast();
    let entries = core::iter::successors(Some(start), |entry| Some(entry.wrapping_add(1)));
    let found = entries.take_while(|&entry| entry < stop).find(|&entry| {
        // SAFETY: The linker puts the table between those symbols, and each entry has a name.
        let whole = unsafe { CStr::from_char_ptr((*entry).name) }.to_bytes();
        let rest = whole.strip_prefix(owner.to_bytes());
        rest.and_then(|rest| rest.strip_prefix(b".")) == Some(name.to_bytes())
    });
    NonNull::new(found?.cast_mut())
}

/// The value of a parameter of the type `bool`.
#[cfg(CONFIG_DRM_PROBE_RS_DROP_IN)]
pub(super) fn flag(owner: &CStr, name: &CStr) -> Option<bool> {
    use kernel::sync::atomic::{atomic_load, Relaxed};

    // SAFETY: The entry is valid. With those operations, its argument is a `bool` that is static
    // and that sysfs writes whole.
    unsafe {
        let param = lookup(owner, name)?.as_ref();
        ptr::eq(param.ops, &raw const bindings::param_ops_bool)
            .then(|| atomic_load(param.__bindgen_anon_1.arg.cast(), Relaxed))
    }
}

/// A parameter of the DRM core.
///
/// # Invariants
///
/// The pointer is from [`lookup`].
pub(super) struct CoreParam(NonNull<bindings::kernel_param>);

// SAFETY: The entry does not change, and `read` takes the lock that guards the value.
unsafe impl Send for CoreParam {}
// SAFETY: As for `Send`.
unsafe impl Sync for CoreParam {}

impl CoreParam {
    pub(super) fn find(_: &ThisModule, name: &CStr) -> Option<Self> {
        // INVARIANT: As it says.
        lookup(c"drm", name).map(Self)
    }

    /// The value, without the newline that the kernel adds.
    pub(super) fn read(&self) -> Result<KVec<u8>> {
        let mut page = KVec::with_capacity(kernel::page::PAGE_SIZE, GFP_KERNEL)?;
        let param = self.0.as_ptr();
        // SAFETY: By the invariant the entry is valid. The lock is that of all built-in
        // parameters. `get` writes at most a page, and returns how much.
        unsafe {
            let get = (*(*param).ops).get.ok_or(EINVAL)?;
            bindings::kernel_param_lock(ptr::null_mut());
            let written = get(page.as_mut_ptr(), param);
            bindings::kernel_param_unlock(ptr::null_mut());
            page.inc_len(usize::try_from(written)?.saturating_sub(1));
        }
        Ok(page)
    }
}

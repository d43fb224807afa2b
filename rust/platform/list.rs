// SPDX-License-Identifier: GPL-2.0

//! Changing a list that C code owns, which `CList` can only walk.
//!
//! C header: [`include/linux/list.h`](srctree/include/linux/list.h)

use crate::bindings::list_head;

/// Makes `next` follow `prev`.
///
/// # Safety
///
/// Both must be valid for writes.
#[inline]
pub(crate) unsafe fn join(prev: *mut list_head, next: *mut list_head) {
    // SAFETY: The contract makes both links valid for writes.
    unsafe {
        (*prev).next = next;
        (*next).prev = prev;
    }
}

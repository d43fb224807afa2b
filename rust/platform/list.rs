// SPDX-License-Identifier: GPL-2.0

//! Lists that C code owns. `kernel::list` serves only those that Rust does.
//!
//! C header: [`include/linux/list.h`](srctree/include/linux/list.h)

use crate::bindings::list_head;

/// The links of the list at `head`, in order.
///
/// A link may be unlinked or freed once it has been returned.
///
/// # Safety
///
/// `head` must be a valid list that nothing else changes while the iterator is in use.
#[inline]
pub(crate) unsafe fn links(head: *mut list_head) -> impl Iterator<Item = *mut list_head> {
    // SAFETY: `head` is valid.
    let mut next = unsafe { (*head).next };
    core::iter::from_fn(move || {
        let link = next;
        (link != head).then(|| {
            // SAFETY: `link` has not been returned yet, so it is still in the list.
            next = unsafe { (*link).next };
            link
        })
    })
}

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

// SPDX-License-Identifier: GPL-2.0

//! Walking a list that C code owns.

#[cfg(has_clist)]
pub(crate) use kernel::interop::list::CList;

/// The head of a list of `T`s, each of which has its link `OFFSET` bytes in.
#[cfg(not(has_clist))]
#[repr(transparent)]
pub(crate) struct CList<T, const OFFSET: usize>(
    kernel::types::Opaque<kernel::bindings::list_head>,
    core::marker::PhantomData<T>,
);

#[cfg(not(has_clist))]
impl<T, const OFFSET: usize> CList<T, OFFSET> {
    /// # Safety
    ///
    /// `head` must be such a list, whose items from an iterator's position on stay in it for `'a`.
    #[inline]
    pub(crate) unsafe fn from_raw<'a>(head: *mut kernel::bindings::list_head) -> &'a Self {
        // SAFETY: The type is transparent, and `head` is valid for `'a`.
        unsafe { &*head.cast() }
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        let head = self.0.get();
        // SAFETY: The head is valid.
        let mut next = unsafe { (*head).next };
        core::iter::from_fn(move || {
            let link = next;
            // SAFETY: `link` has not been returned yet, so it is that of a `T` in the list.
            (link != head).then(|| unsafe {
                next = (*link).next;
                &*link.byte_sub(OFFSET).cast()
            })
        })
    }
}

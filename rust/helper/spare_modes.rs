// SPDX-License-Identifier: GPL-2.0

//! The memory of the modes that one probe drops, kept for the modes that the next one finds.
//!
//! A probe allocates about as many modes as it frees. Going to the allocator for each would be an
//! eighth of its cost.

use crate::bindings::{self, drm_display_mode};
use core::ptr::NonNull;

/// Allocations for modes.
///
/// # Invariants
///
/// `first` starts a chain of `count` allocations from `kmalloc()`, each of the size of a mode,
/// which this value owns. They are linked by `head.next`, which points to the next one's start or
/// is null.
#[derive(Default)]
pub(crate) struct SpareModes {
    first: Option<NonNull<drm_display_mode>>,
    count: usize,
}

// SAFETY: By the invariants the memory is this value's alone, and any task may free it.
unsafe impl Send for SpareModes {}

impl SpareModes {
    /// More than nearly any monitor has, and 16 KiB.
    const MOST: usize = 128;

    /// Keeps the memory of `mode`, or frees it.
    ///
    /// # Safety
    ///
    /// `mode` must come from `drm_mode_create()` or its like, and nothing may use it afterwards.
    #[inline]
    pub(crate) unsafe fn put(&mut self, mode: NonNull<drm_display_mode>) {
        if self.count >= Self::MOST {
            // SAFETY: The caller gives the allocation up, and it is one of `kmalloc()`.
            return unsafe { bindings::kfree(mode.as_ptr().cast()) };
        }
        // INVARIANT: The caller gives the allocation up, and it now leads the chain.
        let next = self
            .first
            .replace(mode)
            .map_or(core::ptr::null_mut(), NonNull::as_ptr);
        // SAFETY: The allocation has the size of a mode, and is ours now.
        unsafe { (*mode.as_ptr()).head.next = next.cast() };
        self.count = self.count.wrapping_add(1);
    }

    /// Gives an allocation away. Its contents mean nothing.
    #[inline]
    pub(crate) fn take(&mut self) -> Option<NonNull<drm_display_mode>> {
        let mode = self.first?;
        // SAFETY: By the invariants `mode` is ours, and its link leads to the rest of the chain.
        self.first = NonNull::new(unsafe { (*mode.as_ptr()).head.next }.cast());
        self.count = self.count.wrapping_sub(1);
        Some(mode)
    }

    /// Takes the allocations of `other`.
    #[inline(never)]
    pub(crate) fn absorb(&mut self, other: &mut Self) {
        if other.count > self.count {
            core::mem::swap(self, other);
        }
        while let Some(mode) = other.take() {
            // SAFETY: `take` has given up an allocation for a mode.
            unsafe { self.put(mode) };
        }
    }
}

impl Drop for SpareModes {
    fn drop(&mut self) {
        while let Some(mode) = self.take() {
            // SAFETY: By the invariants it is an allocation of `kmalloc()`, which `take` gave up.
            unsafe { bindings::kfree(mode.as_ptr().cast()) };
        }
    }
}

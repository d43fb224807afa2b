// SPDX-License-Identifier: GPL-2.0

//! `struct drm_edid`, the box in which C code passes an EDID's bytes around.
//!
//! The DRM core keeps the struct private, and has no function that gives the size of the bytes. So
//! its layout is repeated here, and checked against the running kernel when the module loads.

use crate::bindings;
use kernel::prelude::*;

#[repr(C)]
struct Layout {
    size: usize,
    bytes: *const u8,
}

/// Fails if the kernel's struct is not as [`Layout`] says.
pub(crate) fn check_layout() -> Result {
    let sample = [0u8; 128];
    let edid = wrap(&sample);
    if edid.is_null() {
        return Err(ENOMEM);
    }
    // SAFETY: `edid` is ours. Whatever its layout, it holds a size and a pointer.
    let matches = unsafe {
        let Layout { size, bytes } = edid.cast::<Layout>().read();
        let matches = size == sample.len() && bytes == bindings::drm_edid_raw(edid).cast();
        bindings::drm_edid_free(edid);
        matches
    };
    if !matches {
        pr_err!("this kernel's struct drm_edid is not that of Linux 7.3\n");
        return Err(ENOTSUPP);
    }
    Ok(())
}

/// The bytes in `edid`, unless it is null.
///
/// # Safety
///
/// `edid` must be null, or valid for all of `'a`.
#[inline]
pub(crate) unsafe fn bytes<'a>(edid: *const bindings::drm_edid) -> Option<&'a [u8]> {
    // SAFETY: Per the caller, and the module would not have loaded with another layout.
    unsafe {
        let edid = edid.cast::<Layout>().as_ref()?;
        (!edid.bytes.is_null()).then(|| core::slice::from_raw_parts(edid.bytes, edid.size))
    }
}

/// A copy of `bytes` for `drm_edid_free()`, or null.
#[inline]
pub(crate) fn wrap(bytes: &[u8]) -> *const bindings::drm_edid {
    // SAFETY: The pointer and the length are those of a slice.
    unsafe { bindings::drm_edid_alloc(bytes.as_ptr().cast(), bytes.len()) }
}

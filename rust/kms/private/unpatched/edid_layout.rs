// SPDX-License-Identifier: GPL-2.0

//! `struct drm_edid`, the box in which C code passes an EDID's bytes around.
//!
//! The DRM core keeps the struct private, and has no function that gives the size of the bytes. So
//! `private.h` repeats its layout, which is checked against the running kernel too.

use crate::bindings::{self, drm_rs_drm_edid as Layout};
use kernel::prelude::*;

/// Fails if the kernel's struct is not as [`Layout`] says.
pub(super) fn check_layout() -> Result {
    let sample = [0u8; 128];
    let edid = crate::kms::private::edid_alloc(&sample);
    if edid.is_null() {
        return Err(ENOMEM);
    }
    // SAFETY: `edid` is ours. Whatever its layout, it holds a size and a pointer.
    let matches = unsafe {
        let Layout { size, edid: bytes } = edid.cast::<Layout>().read();
        let matches = size == sample.len() && bytes == bindings::drm_edid_raw(edid);
        bindings::drm_edid_free(edid);
        matches
    };
    if !matches {
        pr_err!("this kernel's struct drm_edid is not the one that the helper knows\n");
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
pub(crate) unsafe fn edid_bytes<'a>(edid: *const bindings::drm_edid) -> Option<&'a [u8]> {
    // SAFETY: `edid` is null or valid for `'a`, and the module would not have loaded with another
    // layout.
    unsafe {
        let edid = edid.cast::<Layout>().as_ref()?;
        (!edid.edid.is_null()).then(|| core::slice::from_raw_parts(edid.edid.cast(), edid.size))
    }
}

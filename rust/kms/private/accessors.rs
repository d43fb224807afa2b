// SPDX-License-Identifier: GPL-2.0

//! The DRM core's private data, through the accessors that it has in a patched tree.
//!
//! C header: [`include/drm/drm_probe_access.h`](srctree/include/drm/drm_probe_access.h)

use crate::bindings;
use kernel::prelude::*;

/// Does nothing, as the accessors need no preparation.
#[inline]
pub(crate) fn init(_: &ThisModule) -> Result {
    Ok(())
}

/// The bytes in `edid`, unless it is null.
///
/// # Safety
///
/// `edid` must be null, or valid for all of `'a`.
#[inline]
pub(crate) unsafe fn edid_bytes<'a>(edid: *const bindings::drm_edid) -> Option<&'a [u8]> {
    if edid.is_null() {
        return None;
    }
    let mut size = 0;
    // SAFETY: `edid` is valid for `'a`, and so are its `size` bytes, which never change.
    unsafe {
        let bytes = bindings::drm_edid_bytes(edid, &mut size);
        (!bytes.is_null()).then(|| core::slice::from_raw_parts(bytes, size))
    }
}

/// The present value of `drm.edid_firmware`, if it has one.
pub(crate) fn edid_firmware() -> Option<KVec<u8>> {
    if !cfg!(CONFIG_DRM_LOAD_EDID_FIRMWARE) {
        return None;
    }
    let mut value = KVec::new();
    // The first round gives the length. A third is needed only if sysfs is written in between.
    loop {
        let room = value.capacity();
        // SAFETY: The vector has room for that many bytes, and the function writes no more.
        let len = unsafe { bindings::drm_edid_firmware_param(value.as_mut_ptr(), room) };
        if len <= room {
            // SAFETY: The vector was empty, and `len` bytes have just been written.
            unsafe { value.inc_len(len) };
            break;
        }
        value.reserve(len, GFP_KERNEL).ok()?;
    }
    (!value.is_empty()).then_some(value)
}

/// The value of `drm.edid_fixup`.
#[inline]
pub(crate) fn edid_fixup() -> Option<u8> {
    // SAFETY: The function only reads a parameter that never changes.
    Some(unsafe { bindings::drm_edid_fixup_param() }.clamp(0, 8) as u8)
}

/// The value of `drm_kms_helper.poll`.
#[cfg(CONFIG_DRM_PROBE_RS_DROP_IN)]
#[inline]
pub(crate) fn c_helper_may_poll() -> bool {
    // SAFETY: The function only reads a parameter.
    unsafe { bindings::drm_kms_helper_poll_param() }
}

// SPDX-License-Identifier: GPL-2.0

//! What the DRM core keeps private: the size of a `struct drm_edid`, and its parameters.
//!
//! In a kernel's tree, a patch gives the core an accessor for each. A module for an unpatched
//! kernel has to do without, and all that it does instead is in `unpatched/`.

#[cfg(CONFIG_DRM_PROBE_RS)]
mod accessors;
#[cfg(not(CONFIG_DRM_PROBE_RS))]
mod unpatched;

#[cfg(CONFIG_DRM_PROBE_RS)]
pub(crate) use accessors::*;
#[cfg(not(CONFIG_DRM_PROBE_RS))]
pub(crate) use unpatched::*;

use crate::bindings;

/// A copy of `bytes` for `drm_edid_free()`, or null.
#[inline]
pub(crate) fn edid_alloc(bytes: &[u8]) -> *const bindings::drm_edid {
    // SAFETY: The pointer and the length are those of a slice.
    unsafe { bindings::drm_edid_alloc(bytes.as_ptr().cast(), bytes.len()) }
}

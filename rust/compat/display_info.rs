// SPDX-License-Identifier: GPL-2.0

//! The fields of `struct drm_display_info` that not every kernel has.

use crate::bindings;
use drm_probe::edid::DisplayInfo;

/// Writes those that this kernel has.
///
/// # Safety
///
/// `raw` must be valid for writes.
#[inline]
#[allow(unused_variables)]
pub(crate) unsafe fn write_newer_fields(raw: *mut bindings::drm_display_info, info: &DisplayInfo) {
    #[cfg(has_amd_vsdb)]
    {
        let [first, second] = (info.amd.luminance).map(|it| bindings::drm_luminance_range_info {
            min_luminance: it.min,
            max_luminance: it.max,
        });
        let amd = bindings::drm_amd_vsdb_info {
            version: info.amd.version,
            replay_mode: info.amd.replay,
            panel_type: info.amd.panel_type,
            luminance_range1: first,
            luminance_range2: second,
        };
        // SAFETY: The contract makes `raw` valid for writes.
        unsafe { (*raw).amd_vsdb = amd };
    }
    #[cfg(has_panel_type)]
    // SAFETY: The contract makes `raw` valid for writes.
    unsafe {
        (*raw).panel_type = info.panel_type as u8
    };
}

// SPDX-License-Identifier: GPL-2.0

//! C types and functions that older kernels lack. They are added to [`crate::bindings`].

#![allow(non_camel_case_types, unused_imports)]

use super::prelude::*;
use crate::bindings::floor as c;

/// A change of a device's configuration.
#[cfg(not(has_atomic_commit))]
pub type drm_atomic_commit = c::drm_atomic_state;

#[cfg(not(has_atomic_commit))]
pub use c::{
    __drm_atomic_state_free as __drm_atomic_commit_free,
    drm_atomic_state_alloc as drm_atomic_commit_alloc,
};

/// Reads a property that is no part of a state.
///
/// # Safety
///
/// All three must be valid, and the property an immutable one.
#[cfg(not(has_immutable_property_get_value))]
#[inline]
pub unsafe fn drm_object_immutable_property_get_value(
    object: *mut c::drm_mode_object,
    property: *mut c::drm_property,
    value: *mut u64,
) -> c_int {
    // `drm_object_property_get_value()` would warn of an atomic driver.
    // SAFETY: An object's list of properties is complete once it is in use. The value of an
    // immutable one stays in that list, where C code writes it whole; this is `READ_ONCE()`.
    unsafe {
        let attached = (*object).properties;
        let count = (*attached).count as usize;
        let all = &(*attached).properties;
        let Some(index) = (0..count).find(|&at| all.get(at) == Some(&property)) else {
            return kernel::error::code::EINVAL.to_errno();
        };
        *value = (&raw const (*attached).values)
            .cast::<u64>()
            .add(index)
            .read_volatile();
    }
    0
}

#[cfg(not(has_connector_create_state))]
pub use c::__drm_atomic_helper_connector_state_reset as __drm_atomic_helper_connector_state_init;

/// A reference to the bridge to which an endpoint of `node` leads, or an error pointer.
///
/// # Safety
///
/// `node` must be valid or null.
#[cfg(all(CONFIG_OF, not(has_bridge_by_endpoint)))]
#[inline]
pub unsafe fn of_drm_get_bridge_by_endpoint(
    node: *const c::device_node,
    port: c_int,
    endpoint: c_int,
) -> *mut c::drm_bridge {
    let mut bridge = core::ptr::null_mut();
    // SAFETY: The node is valid or null, and the function looks for no panel if given no place for
    // one. In such a kernel no look-up takes a reference: its rule, on which its own drivers rely
    // too, is that a bridge's driver stays bound while the bridge is in use.
    unsafe {
        match c::drm_of_find_panel_or_bridge(
            node,
            port,
            endpoint,
            core::ptr::null_mut(),
            &mut bridge,
        ) {
            0 => c::drm_bridge_get(bridge),
            error => Error::from_errno(error).to_ptr(),
        }
    }
}

/// The values of the property `color format`.
#[allow(missing_docs)]
mod color_formats {
    pub const DRM_CONNECTOR_COLOR_FORMAT_AUTO: u32 = 0;
    pub const DRM_CONNECTOR_COLOR_FORMAT_RGB444: u32 = 1;
    pub const DRM_CONNECTOR_COLOR_FORMAT_YCBCR444: u32 = 2;
    pub const DRM_CONNECTOR_COLOR_FORMAT_YCBCR422: u32 = 3;
    pub const DRM_CONNECTOR_COLOR_FORMAT_YCBCR420: u32 = 4;
}
pub use color_formats::*;

#[cfg(not(has_color_format))]
pub use no_color_format::*;

/// A kernel without the property `color format` leaves the choice to the driver.
#[cfg(not(has_color_format))]
mod no_color_format {
    #![allow(missing_docs)]

    use super::{c, c_int, c_ulong};

    #[inline]
    pub fn drm_connector_attach_color_format_property(
        _: *mut c::drm_connector,
        _: c_ulong,
    ) -> c_int {
        0
    }
}

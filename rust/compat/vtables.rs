// SPDX-License-Identifier: GPL-2.0

//! The callbacks of connectors and bridges that not every kernel has.

use super::prelude::*;
use crate::bindings as c;

/// The callback `force_ctx`.
pub(crate) type ForceCtx =
    unsafe extern "C" fn(*mut c::drm_connector, *mut c::drm_modeset_acquire_ctx) -> c_int;

/// A connector's `force_ctx`, if it and this kernel have one.
#[inline]
#[allow(unused_variables)]
pub(crate) fn force_ctx(funcs: &c::drm_connector_helper_funcs) -> Option<ForceCtx> {
    #[cfg(has_force_ctx)]
    return funcs.force_ctx;
    #[cfg(not(has_force_ctx))]
    None
}

/// Has a connector's callback `atomic_create_state`.
pub(crate) trait CreateState {
    /// Returns a new state, or an error pointer.
    ///
    /// # Safety
    ///
    /// `connector` must be valid, and have the table that [`connector_funcs`] made for `Self`.
    unsafe extern "C" fn create_state(
        connector: *mut c::drm_connector,
    ) -> *mut c::drm_connector_state;
}

/// A table with just the callbacks that make a connector's first state. It needs
/// `atomic_destroy_state` too.
pub(crate) const fn connector_funcs<T: CreateState>() -> c::drm_connector_funcs {
    c::drm_connector_funcs {
        #[cfg(has_connector_create_state)]
        atomic_create_state: Some(T::create_state),
        #[cfg(not(has_connector_create_state))]
        reset: Some(reset::<T>),
        #[cfg(has_color_format)]
        color_format: Some(any_color_format),
        // SAFETY: The rest are optional function pointers.
        ..unsafe { core::mem::zeroed() }
    }
}

/// Keeps the core from holding a bridge to `color format`. Our bridges judge that themselves.
#[cfg(has_color_format)]
extern "C" fn any_color_format(_: *const c::drm_connector_state) -> c::drm_connector_color_format {
    c::drm_connector_color_format::DRM_CONNECTOR_COLOR_FORMAT_AUTO
}

/// The value of the property `color format`; 0 in a kernel without it.
///
/// # Safety
///
/// `state` must be valid, and this task be allowed to read it.
#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
#[inline]
#[allow(unused_variables)]
pub(crate) unsafe fn color_format(state: *const c::drm_connector_state) -> u32 {
    #[cfg(has_color_format)]
    // SAFETY: The contract allows it.
    return unsafe { (*state).color_format.0 };
    #[cfg(not(has_color_format))]
    0
}

/// # Safety
///
/// As for [`CreateState::create_state`], and no commit may be using the connector's state.
#[cfg(not(has_connector_create_state))]
unsafe extern "C" fn reset<T: CreateState>(connector: *mut c::drm_connector) {
    // SAFETY: The connector is valid, and its state is null or its driver's to free. These are the
    // steps that a newer core takes itself. The last is `WRITE_ONCE()`, as a probe may be reading.
    unsafe {
        let (old, destroy) = (
            (*connector).state,
            (*(*connector).funcs).atomic_destroy_state,
        );
        if let (false, Some(destroy)) = (old.is_null(), destroy) {
            destroy(connector, old);
        }
        let state = kernel::error::from_err_ptr(T::create_state(connector));
        (&raw mut (*connector).state).write_volatile(state.unwrap_or(core::ptr::null_mut()));
    }
}

/// A table with just the callbacks that make, copy and free a bridge's states.
#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
pub(crate) const BRIDGE_FUNCS: c::drm_bridge_funcs = c::drm_bridge_funcs {
    #[cfg(has_bridge_create_state)]
    atomic_create_state: Some(c::drm_atomic_helper_bridge_create_state),
    #[cfg(not(has_bridge_create_state))]
    atomic_reset: Some(c::drm_atomic_helper_bridge_reset),
    atomic_duplicate_state: Some(c::drm_atomic_helper_bridge_duplicate_state),
    atomic_destroy_state: Some(c::drm_atomic_helper_bridge_destroy_state),
    // SAFETY: The rest are optional function pointers.
    ..unsafe { core::mem::zeroed() }
};

/// Whether a bridge gets a state when it is attached. Older kernels also have bridges without.
#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
#[inline]
pub(crate) fn bridge_has_state(funcs: &c::drm_bridge_funcs) -> bool {
    #[cfg(has_bridge_create_state)]
    return funcs.atomic_create_state.is_some();
    #[cfg(not(has_bridge_create_state))]
    funcs.atomic_reset.is_some()
}

/// Whether a bridge does anything to start a signal.
#[cfg(all(CONFIG_DRM_PROBE_RS_HDMI, CONFIG_OF))]
#[inline]
pub(crate) fn bridge_has_enable(funcs: &c::drm_bridge_funcs) -> bool {
    #[cfg(has_bridge_plain_enable)]
    if funcs.enable.is_some() || funcs.pre_enable.is_some() {
        return true;
    }
    funcs.atomic_enable.is_some() || funcs.atomic_pre_enable.is_some()
}

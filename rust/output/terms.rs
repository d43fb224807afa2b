// SPDX-License-Identifier: GPL-2.0

//! What the state of a Rust driver's connector has besides the core's fields.

use crate::{bindings, compat::prelude::*, platform::locked};
use drm_probe::Policy;

/// How a commit is to be judged. It is settled once, when the connector is checked.
///
/// The monitor can change while a mode is set, and a property outlives the program that set it. So
/// a driver may refuse only what a program is asking for now, and must make the best of the rest.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Terms {
    /// What `drm_probe_rs.strict` said when the mode was set.
    pub policy: Policy,
    /// Whether a program brings a mode that is not set yet. That is not so for the console, after a
    /// suspend, or for a mode that the probe has kept in spite of a limit.
    pub has_new_mode: bool,
    /// Whether a program commits, and `color format` was set while this monitor was there.
    pub insists_on_encoding: bool,
    /// Whether a program has set the mode, and none has set `max bpc`.
    pub leaves_depth_open: bool,
    /// Whether a program has set `max bpc`, even if to the value that it had.
    pub(super) has_max_bpc: bool,
    /// The connector's epoch when `color format` was last changed.
    #[cfg_attr(not(CONFIG_DRM_PROBE_RS_HDMI), expect(dead_code))]
    pub(super) encoding_epoch: u64,
}

/// The core frees this as its first field.
#[repr(C)]
pub(super) struct State {
    base: bindings::drm_connector_state,
    terms: Terms,
}

impl State {
    fn allocate(terms: Terms) -> Result<*mut bindings::drm_connector_state> {
        let room = KBox::<Self>::new_uninit(GFP_KERNEL | __GFP_ZERO)?;
        let state = KBox::into_raw(room).cast::<Self>();
        // SAFETY: The allocation is new, and that of a `Self`.
        unsafe { (&raw mut (*state).terms).write(terms) };
        Ok(state.cast())
    }

    /// A first state for `connector`.
    ///
    /// # Safety
    ///
    /// `connector` must be valid.
    pub(super) unsafe fn create(
        connector: *mut bindings::drm_connector,
        max_bpc: u8,
    ) -> Result<*mut bindings::drm_connector_state> {
        let state = Self::allocate(Terms::default())?;
        // SAFETY: The state is zeroed, and this task's alone.
        unsafe {
            bindings::__drm_atomic_helper_connector_state_init(state, connector);
            (*state).max_requested_bpc = max_bpc;
        }
        Ok(state)
    }

    /// The callback `atomic_duplicate_state`.
    ///
    /// # Safety
    ///
    /// `connector` must be valid, its state null or a `Self`, and this task hold the lock of that.
    pub(super) unsafe extern "C" fn duplicate(
        connector: *mut bindings::drm_connector,
    ) -> *mut bindings::drm_connector_state {
        // SAFETY: By the contract the old state may be read. The new one is this task's alone.
        unsafe {
            let old = (*connector).state;
            let copy = (!old.is_null()).then(|| Self::allocate(*Self::terms(old)).ok());
            copy.flatten().map_or(core::ptr::null_mut(), |copy| {
                bindings::__drm_atomic_helper_connector_duplicate_state(connector, copy);
                copy
            })
        }
    }

    /// The callback `atomic_destroy_state`.
    ///
    /// A reset frees the current state without `connection_mutex`. So that one is first taken from
    /// the connector, under the mutex of [`crate::helper::Probing::change_state`].
    ///
    /// # Safety
    ///
    /// `connector` must be valid, and `state` one of its own that no commit uses any more.
    pub(super) unsafe extern "C" fn destroy(
        connector: *mut bindings::drm_connector,
        state: *mut bindings::drm_connector_state,
    ) {
        // SAFETY: Both are valid. The first access is `READ_ONCE()`, as a commit may be swapping
        // two other states.
        unsafe {
            let current = &raw mut (*connector).state;
            if current.read_volatile() == state {
                let take = || current.write_volatile(core::ptr::null_mut());
                locked(bindings::DRM_SHIM_STATES, take);
            }
            bindings::drm_atomic_helper_connector_destroy_state(connector, state);
        }
    }

    /// The callback `atomic_set_property`. The core passes on only what it does not know, and a
    /// Rust driver's connector has no such property but `max bpc`.
    ///
    /// # Safety
    ///
    /// `state` must be a new one of a Rust driver's connector, and this task's to change.
    pub(super) unsafe extern "C" fn set_max_bpc(
        _: *mut bindings::drm_connector,
        state: *mut bindings::drm_connector_state,
        _: *mut bindings::drm_property,
        value: u64,
    ) -> c_int {
        // SAFETY: By the contract the state may be changed. The core has checked the range.
        unsafe {
            (*state).max_requested_bpc = value as u8;
            (*Self::terms(state)).has_max_bpc = true;
        }
        0
    }

    /// The callback `atomic_get_property`, for the same.
    ///
    /// # Safety
    ///
    /// This task must be allowed to read `state`, and to write `value`.
    pub(super) unsafe extern "C" fn get_max_bpc(
        _: *mut bindings::drm_connector,
        state: *const bindings::drm_connector_state,
        _: *mut bindings::drm_property,
        value: *mut u64,
    ) -> c_int {
        // SAFETY: The contract allows both.
        unsafe { value.write((*state).max_requested_bpc.into()) };
        0
    }

    /// # Safety
    ///
    /// `state` must be a valid one of a Rust driver's connector.
    pub(super) unsafe fn terms(state: *const bindings::drm_connector_state) -> *mut Terms {
        // SAFETY: Every such state is the first field of a `Self`.
        unsafe { &raw mut (*state.cast::<Self>().cast_mut()).terms }
    }
}

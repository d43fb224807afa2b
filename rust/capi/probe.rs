// SPDX-License-Identifier: GPL-2.0

//! Probing and the ready-made callbacks, for C.

use super::c_functions;
use crate::{
    bindings::{self, drm_connector, drm_crtc, drm_mode_status, drm_modeset_acquire_ctx},
    compat::prelude::*,
    helper::{
        probe::{count, effort, fill_modes},
        Probing,
    },
    kms::{AcquireContext, DisplayMode},
};
use core::ptr::NonNull;
use drm_probe::{mode::ModeType, probe};

c_functions!(
    fn drm_rs_helper_probe_single_connector_modes(
        connector: *mut drm_connector,
        max_x: u32,
        max_y: u32,
    ) -> c_int {
        // SAFETY: The caller passes a valid connector, and holds its `mode_config.mutex`.
        unsafe { fill_modes(connector, max_x, max_y) }
    }

    fn drm_rs_helper_probe_detect(
        connector: Probing<'_>,
        locks: Option<&AcquireContext>,
        force: bool,
    ) -> c_int {
        let device = connector.connector().device();
        let status = if let Some(locks) = locks {
            // SAFETY: The lock is that of a valid device, and the context is this task's.
            let locked = unsafe {
                let lock = &raw mut (*device.config()).connection_mutex;
                bindings::drm_modeset_lock(lock, locks.as_raw())
            };
            // The caller's context may be one that can be interrupted, so any error is passed on.
            if locked != 0 {
                return locked;
            }
            match connector.try_detect(locks, effort(force)) {
                Ok(Ok(status)) => status,
                Ok(Err(error)) => return error.to_errno(),
                Err(_) => return EDEADLK.to_errno(),
            }
        } else {
            AcquireContext::run(device, |locks| connector.detect(locks, effort(force)))
        };
        if status != connector.status() {
            connector.bump_epoch();
        }
        status as c_int
    }

    fn drm_rs_connector_helper_get_modes(connector: Probing<'_>) -> c_int {
        count(connector.get_modes_from_ddc())
    }

    /// Unlike the Rust function, this keeps the mode's own name.
    fn drm_rs_connector_helper_get_modes_fixed(
        connector: Probing<'_>,
        fixed: &DisplayMode,
    ) -> c_int {
        // SAFETY: The device and the mode are valid.
        let copy =
            unsafe { bindings::drm_mode_duplicate(connector.device().as_raw(), fixed.as_raw()) };
        let Some(copy) = NonNull::new(copy) else {
            return 0;
        };
        // SAFETY: The copy is from `drm_mode_create()`, ours alone, and in no list.
        unsafe {
            (*copy.as_ptr()).type_ |= ModeType::PREFERRED.bits();
            if let [0, ..] = fixed.name() {
                bindings::drm_mode_set_name(copy.as_ptr());
            }
            connector.probed.push_raw(copy);
        }
        connector.take_size_from(&fixed.get());
        1
    }

    fn drm_rs_connector_helper_tv_get_modes(connector: Probing<'_>) -> c_int {
        count(connector.add_tv_modes())
    }

    fn drm_rs_connector_helper_detect_from_ddc(
        connector: Probing<'_>,
        _ctx: *mut drm_modeset_acquire_ctx,
        _force: bool,
    ) -> c_int {
        connector.detect_from_ddc() as c_int
    }

    fn drm_rs_crtc_helper_mode_valid_fixed(
        _crtc: *mut drm_crtc,
        mode: &DisplayMode,
        fixed: &DisplayMode,
    ) -> drm_mode_status {
        drm_mode_status(probe::fixed_size(&mode.get(), &fixed.get()).0)
    }

    fn drm_rs_add_modes_noedid(connector: Probing<'_>, width: c_uint, height: c_uint) -> c_int {
        count(connector.add_fallback_modes(width, height))
    }

    fn drm_rs_set_preferred_mode(connector: Probing<'_>, width: c_int, height: c_int) {
        connector.set_preferred(width as u32, height as u32);
    }
);

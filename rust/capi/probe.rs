// SPDX-License-Identifier: GPL-2.0

//! Probing and the ready-made callbacks, for C.

use super::c_functions;
use crate::{
    bindings::{
        self, drm_connector, drm_crtc, drm_display_mode, drm_mode_status, drm_modeset_acquire_ctx,
    },
    helper::{
        probe::{count, effort, fill_modes},
        Probing,
    },
    kms::{AcquireContext, Connector, DisplayMode},
};
use core::ptr::NonNull;
use drm_probe::{mode::ModeType, probe};
use kernel::prelude::*;

c_functions!(
    fn drm_rs_helper_probe_single_connector_modes(
        connector: *mut drm_connector,
        max_x: u32,
        max_y: u32,
    ) -> c_int {
        fill_modes(connector, max_x, max_y)
    }

    fn drm_rs_helper_probe_detect(
        connector: *mut drm_connector,
        ctx: *mut drm_modeset_acquire_ctx,
        force: bool,
    ) -> c_int {
        let mut probing = Probing::new(Connector::from_raw(connector));
        let device = probing.connector().device();
        let status = if ctx.is_null() {
            AcquireContext::run(device, |locks| probing.detect(locks, effort(force)))
        } else {
            // The caller's context may be one that can be interrupted, so any error is passed on.
            let locked =
                bindings::drm_modeset_lock(&raw mut (*device.config()).connection_mutex, ctx);
            if locked != 0 {
                return locked;
            }
            match probing.try_detect(AcquireContext::from_raw(ctx), effort(force)) {
                Ok(Ok(status)) => status,
                Ok(Err(error)) => return error.to_errno(),
                Err(_) => return EDEADLK.to_errno(),
            }
        };
        if status != probing.status() {
            probing.bump_epoch();
        }
        status as c_int
    }

    fn drm_rs_connector_helper_get_modes(connector: *mut drm_connector) -> c_int {
        count(Probing::new(Connector::from_raw(connector)).get_modes_from_ddc())
    }

    /// Unlike the Rust function, this keeps the mode's own name.
    fn drm_rs_connector_helper_get_modes_fixed(
        connector: *mut drm_connector,
        fixed: *const drm_display_mode,
    ) -> c_int {
        let mut probing = Probing::new(Connector::from_raw(connector));
        let Some(copy) = NonNull::new(bindings::drm_mode_duplicate(
            probing.device().as_raw(),
            fixed,
        )) else {
            return 0;
        };
        (*copy.as_ptr()).type_ |= ModeType::PREFERRED.bits();
        if (*fixed).name[0] == 0 {
            bindings::drm_mode_set_name(copy.as_ptr());
        }
        probing.probed.push_raw(copy);
        probing.take_size_from(&DisplayMode::from_raw(fixed).get());
        1
    }

    fn drm_rs_connector_helper_tv_get_modes(connector: *mut drm_connector) -> c_int {
        count(Probing::new(Connector::from_raw(connector)).add_tv_modes())
    }

    fn drm_rs_connector_helper_detect_from_ddc(
        connector: *mut drm_connector,
        _ctx: *mut drm_modeset_acquire_ctx,
        _force: bool,
    ) -> c_int {
        Probing::new(Connector::from_raw(connector)).detect_from_ddc() as c_int
    }

    fn drm_rs_crtc_helper_mode_valid_fixed(
        _crtc: *mut drm_crtc,
        mode: *const drm_display_mode,
        fixed: *const drm_display_mode,
    ) -> drm_mode_status {
        let (mode, fixed) = (DisplayMode::from_raw(mode), DisplayMode::from_raw(fixed));
        drm_mode_status(probe::fixed_size(&mode.get(), &fixed.get()).0)
    }

    fn drm_rs_add_modes_noedid(
        connector: *mut drm_connector,
        width: c_uint,
        height: c_uint,
    ) -> c_int {
        count(Probing::new(Connector::from_raw(connector)).add_fallback_modes(width, height))
    }

    fn drm_rs_set_preferred_mode(connector: *mut drm_connector, width: c_int, height: c_int) {
        Probing::new(Connector::from_raw(connector)).set_preferred(width as u32, height as u32);
    }
);

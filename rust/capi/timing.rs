// SPDX-License-Identifier: GPL-2.0

//! Standard timings and `video=`, for C.

use super::c_functions;
use crate::{
    bindings::{
        self, drm_cmdline_mode, drm_connector, drm_connector_tv_mode, drm_device, drm_display_mode,
    },
    compat::prelude::*,
    helper::probe::cmdline::{from_c, to_c},
    kms::{new_raw_mode, DisplayMode},
};
use core::ptr::{self, NonNull};
use drm_probe::{
    cmdline::{self, ConnectorKind},
    mode::{Mode, Name},
    timing::{
        cvt::{Blanking, Cvt},
        dmt,
        gtf::{Curve, Gtf},
        tv::Norm,
        vic::Vic,
    },
    Policy,
};

fn named(mode: Option<(Mode, Name)>) -> *mut drm_display_mode {
    mode.and_then(|(mode, name)| new_raw_mode(&mode, name).ok())
        .map_or(ptr::null_mut(), NonNull::as_ptr)
}

fn for_c(mode: Option<Mode>) -> *mut drm_display_mode {
    named(mode.map(|mode| (mode, mode.name())))
}

fn gtf_mode(gtf: Gtf, interlaced: bool, margins: c_int) -> *mut drm_display_mode {
    let gtf = gtf.interlaced(interlaced).margins(margins != 0);
    named(gtf.mode().map(|mode| (mode, gtf.name())))
}

c_functions!(
    fn drm_rs_cvt_mode(
        _dev: *mut drm_device,
        width: c_int,
        height: c_int,
        hz: c_int,
        reduced: bool,
        interlaced: bool,
        margins: bool,
    ) -> *mut drm_display_mode {
        let blanking = if reduced {
            Blanking::Reduced
        } else {
            Blanking::Normal
        };
        let cvt = Cvt::new(width as u32, height as u32, hz as u32).blanking(blanking);
        for_c(cvt.interlaced(interlaced).margins(margins).mode())
    }

    fn drm_rs_gtf_mode(
        _dev: *mut drm_device,
        width: c_int,
        height: c_int,
        hz: c_int,
        interlaced: bool,
        margins: c_int,
    ) -> *mut drm_display_mode {
        gtf_mode(
            Gtf::new(width as u32, height as u32, hz as u32),
            interlaced,
            margins,
        )
    }

    /// A curve that no EDID could state gives no mode.
    fn drm_rs_gtf_mode_complex(
        _dev: *mut drm_device,
        width: c_int,
        height: c_int,
        hz: c_int,
        interlaced: bool,
        margins: c_int,
        m: c_int,
        c2: c_int,
        k: c_int,
        j2: c_int,
    ) -> *mut drm_display_mode {
        let (Ok(m), Ok(c2), Ok(k), Ok(j2)) =
            (m.try_into(), c2.try_into(), k.try_into(), j2.try_into())
        else {
            return ptr::null_mut();
        };
        let gtf = Gtf::new(width as u32, height as u32, hz as u32);
        gtf_mode(gtf.curve(Curve { m, c2, k, j2 }), interlaced, margins)
    }

    fn drm_rs_analog_tv_mode(
        _dev: *mut drm_device,
        norm: drm_connector_tv_mode,
        clock_hz: c_ulong,
        width: c_uint,
        height: c_uint,
        interlaced: bool,
    ) -> *mut drm_display_mode {
        for_c(
            Norm::from_number(norm.0)
                .and_then(|norm| norm.mode(clock_hz as u64, width, height, interlaced).ok()),
        )
    }

    fn drm_rs_mode_find_dmt(
        _dev: *mut drm_device,
        width: c_int,
        height: c_int,
        hz: c_int,
        reduced: bool,
    ) -> *mut drm_display_mode {
        let size = width.try_into().ok().zip(height.try_into().ok());
        for_c(
            size.and_then(|(width, height)| dmt::find(width, height, hz as u32, reduced))
                .copied(),
        )
    }

    fn drm_rs_display_mode_from_cea_vic(_dev: *mut drm_device, code: u8) -> *mut drm_display_mode {
        for_c(Vic::from_code(code).map(|vic| *vic.mode()))
    }

    fn drm_rs_match_cea_mode(mode: &DisplayMode) -> u8 {
        Vic::matching(&mode.get()).map_or(0, Vic::code)
    }

    /// Only the classic syntax is read, as the rest would not fit the struct. Nothing but the type
    /// of `connector` need be set.
    fn drm_rs_mode_parse_command_line_for_connector(
        option: Option<&CStr>,
        connector: *const drm_connector,
        mode: *mut drm_cmdline_mode,
    ) -> bool {
        // SAFETY: The caller passes a connector whose type is set.
        let kind = ConnectorKind::from_drm_type(unsafe { (*connector).connector_type } as u32);
        let option = option.map(CStr::to_bytes);
        let request = option.and_then(|option| cmdline::parse(option, kind, Policy::Strict).ok());
        // SAFETY: The caller passes a `mode` that is valid for writes.
        unsafe { mode.write(to_c(&request.unwrap_or_default())) };
        request.is_some()
    }

    fn drm_rs_mode_create_from_cmdline_mode(
        _dev: *mut drm_device,
        cmd: *mut drm_cmdline_mode,
    ) -> *mut drm_display_mode {
        // Some drivers fill in a size themselves, and the C function does not ask for this flag.
        let request = from_c(&drm_cmdline_mode {
            specified: true,
            // SAFETY: The caller passes a valid struct.
            ..unsafe { cmd.read() }
        });
        let mode = named(request.mode().zip(request.mode_name()));
        // SAFETY: The mode is new or null, and the function takes both.
        unsafe { bindings::drm_mode_set_crtcinfo(mode, bindings::CRTC_INTERLACE_HALVE_V as c_int) };
        mode
    }
);

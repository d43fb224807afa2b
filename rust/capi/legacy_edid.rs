// SPDX-License-Identifier: GPL-2.0

//! The older EDID functions for C, which take a bare `struct edid` and trust its count of blocks.

use super::c_functions;
use crate::{
    bindings::{self, drm_connector, i2c_adapter},
    helper::{params, probe::count, Probing},
    kms::Connector,
    log,
    platform::Ddc,
};
use core::ptr;
use drm_probe::edid;
use kernel::prelude::*;

/// All of `raw`, or null.
///
/// # Safety
///
/// `raw` must be null or valid.
unsafe fn whole(raw: *const bindings::edid) -> *mut [u8] {
    // SAFETY: Per the caller, and the struct is the base block.
    let len = unsafe { raw.cast::<edid::Block>().as_ref() }.map_or(0, edid::stated_len);
    ptr::slice_from_raw_parts_mut(raw.cast_mut().cast(), len)
}

c_functions!(
    fn drm_rs_get_edid(
        connector: *mut drm_connector,
        adapter: *mut i2c_adapter,
    ) -> *mut bindings::edid {
        let (mut probing, ddc) = (
            Probing::new(Connector::from_raw(connector)),
            Ddc::from_raw(adapter),
        );
        if !probing.is_worth_reading(ddc) {
            return ptr::null_mut();
        }
        let read = probing.read_edid_for_c(&mut edid::ddc::Ddc(ddc));
        let raw = (read.and_then(|it| it.into_legacy().ok())).unwrap_or(ptr::null_mut());
        drm_rs_connector_update_edid_property(connector, raw);
        raw
    }

    fn drm_rs_connector_update_edid_property(
        connector: *mut drm_connector,
        raw: *const bindings::edid,
    ) -> c_int {
        let result = Probing::new(Connector::from_raw(connector)).update_edid(whole(raw).as_ref());
        result.map_or_else(Error::to_errno, |()| 0)
    }

    fn drm_rs_edid_is_valid(raw: *mut bindings::edid) -> bool {
        (whole(raw).as_mut()).is_some_and(|it| edid::repair(it, params::edid_options()).is_ok())
    }

    fn drm_rs_add_edid_modes(connector: *mut drm_connector, raw: *mut bindings::edid) -> c_int {
        let mut probing = Probing::new(Connector::from_raw(connector));
        let bytes = whole(raw).as_mut().and_then(|bytes| {
            edid::repair(bytes, params::edid_options())
                .inspect_err(|error| log!(Warning, probing, "no usable EDID: {error}"))
                .ok()
                .map(|()| &*bytes)
        });
        count(probing.use_unpublished_edid(bytes.unwrap_or_default()))
    }
);

// SPDX-License-Identifier: GPL-2.0

//! The older EDID functions for C, which take a bare `struct edid` and trust its count of blocks.

use super::{argument::Argument, c_functions};
use crate::{
    bindings,
    helper::{params, probe::count, Probing},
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
/// `raw` must be null, or point to a base block.
unsafe fn whole(raw: *const bindings::edid) -> *mut [u8] {
    // SAFETY: `raw` is null, or has the 128 bytes of a base block.
    let len = unsafe { raw.cast::<edid::Block>().as_ref() }.map_or(0, edid::stated_len);
    ptr::slice_from_raw_parts_mut(raw.cast_mut().cast(), len)
}

/// Null, or a `struct edid` with as many blocks as it states, which only this call uses.
///
/// anx7625 breaks this rule, and can pass fewer. It relies on the C's check to stop at the first
/// bad block. Ours does that too, so it reads no byte that the C would not.
impl Argument for Option<&mut [u8]> {
    type Raw = *mut bindings::edid;

    #[inline]
    unsafe fn from_c(raw: Self::Raw) -> Self {
        // SAFETY: By the contract, which only anx7625 breaks, all the blocks that `whole` counts
        // are there, and ours to change.
        unsafe { whole(raw).as_mut() }
    }
}

/// # Safety
///
/// `raw` must be null, or a `struct edid` with as many blocks as it states.
unsafe fn publish(connector: &mut Probing<'_>, raw: *const bindings::edid) -> Result {
    // SAFETY: By the contract all the blocks that `whole` counts are there.
    connector.update_edid(unsafe { whole(raw).as_ref() })
}

c_functions!(
    fn drm_rs_get_edid(connector: Probing<'_>, adapter: &Ddc) -> *mut bindings::edid {
        if !connector.is_worth_reading(adapter) {
            return ptr::null_mut();
        }
        let read = connector.read_edid_for_c(&mut edid::ddc::Ddc(adapter));
        let raw = (read.and_then(|it| it.into_legacy().ok())).unwrap_or(ptr::null_mut());
        // SAFETY: `into_legacy` pads the bytes to the length that they state.
        let _ = unsafe { publish(&mut connector, raw) };
        raw
    }

    fn drm_rs_connector_update_edid_property(
        connector: Probing<'_>,
        raw: *const bindings::edid,
    ) -> c_int {
        // SAFETY: The caller passes null, or an EDID with all the blocks that it states.
        unsafe { publish(&mut connector, raw) }.map_or_else(Error::to_errno, |()| 0)
    }

    fn drm_rs_edid_is_valid(bytes: Option<&mut [u8]>) -> bool {
        bytes.is_some_and(|it| edid::repair(it, params::edid_options()).is_ok())
    }

    fn drm_rs_add_edid_modes(connector: Probing<'_>, bytes: Option<&mut [u8]>) -> c_int {
        let bytes = bytes.and_then(|bytes| {
            edid::repair(bytes, params::edid_options())
                .inspect_err(|error| log!(Warning, connector, "no usable EDID: {error}"))
                .ok()
                .map(|()| &*bytes)
        });
        count(connector.use_unpublished_edid(bytes.unwrap_or_default()))
    }
);

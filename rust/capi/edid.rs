// SPDX-License-Identifier: GPL-2.0

//! EDIDs, for C.

use super::c_functions;
use crate::{
    bindings::{drm_connector, drm_edid, i2c_adapter},
    helper::{edid::substitute, probe::count, EdidBuf, Probing},
    kms::{private, Connector},
    platform::Ddc,
};
use drm_probe::edid::{self, Block, BlockSource, Unreadable};
use kernel::prelude::*;

type ReadBlock = unsafe extern "C" fn(*mut c_void, *mut u8, c_uint, usize) -> c_int;

/// A C driver's way to read a block.
///
/// # Invariants
///
/// The function may be called with the pointer and a buffer.
struct Callback(ReadBlock, *mut c_void);

impl BlockSource for Callback {
    fn read_block(&mut self, number: u8, into: &mut Block) -> Result<(), Unreadable> {
        // SAFETY: By the invariant, and the buffer is as long as is said.
        match unsafe { self.0(self.1, into.as_mut_ptr(), number.into(), into.len()) } {
            0 => Ok(()),
            _ => Err(Unreadable),
        }
    }
}

fn for_c(edid: Option<EdidBuf>) -> *const drm_edid {
    edid.map_or(core::ptr::null(), |edid| private::edid_alloc(&edid))
}

c_functions!(
    fn drm_rs_edid_read(connector: *mut drm_connector) -> *const drm_edid {
        let ddc = Probing::new(Connector::from_raw(connector)).needed_ddc();
        ddc.map_or(core::ptr::null(), |ddc| {
            drm_rs_edid_read_ddc(connector, ddc.as_raw())
        })
    }

    fn drm_rs_edid_read_ddc(
        connector: *mut drm_connector,
        adapter: *mut i2c_adapter,
    ) -> *const drm_edid {
        let mut probing = Probing::new(Connector::from_raw(connector));
        let ddc = Ddc::from_raw(adapter);
        if !probing.is_worth_reading(ddc) {
            return core::ptr::null();
        }
        for_c(probing.read_edid_for_c(&mut edid::ddc::Ddc(ddc)))
    }

    fn drm_rs_edid_read_custom(
        connector: *mut drm_connector,
        read_block: Option<ReadBlock>,
        context: *mut c_void,
    ) -> *const drm_edid {
        let mut probing = Probing::new(Connector::from_raw(connector));
        for_c(read_block.and_then(|read| probing.read_edid_for_c(&mut Callback(read, context))))
    }

    fn drm_rs_probe_ddc(adapter: *mut i2c_adapter) -> bool {
        Ddc::from_raw(adapter).is_present()
    }

    fn drm_rs_edid_header_is_valid(header: *const c_void) -> c_int {
        edid::header_score(&*header.cast()).into()
    }

    fn drm_rs_edid_valid(edid: *const drm_edid) -> bool {
        private::edid_bytes(edid).is_some_and(|bytes| edid::validate(bytes).is_ok())
    }

    fn drm_rs_edid_connector_update(connector: *mut drm_connector, edid: *const drm_edid) -> c_int {
        let result =
            Probing::new(Connector::from_raw(connector)).update_edid(private::edid_bytes(edid));
        result.map_or_else(Error::to_errno, |()| 0)
    }

    fn drm_rs_edid_connector_add_modes(connector: *mut drm_connector) -> c_int {
        count(Probing::new(Connector::from_raw(connector)).add_edid_modes())
    }

    fn drm_rs_edid_override_connector_update(connector: *mut drm_connector) -> c_int {
        let mut probing = Probing::new(Connector::from_raw(connector));
        count(substitute(&probing).map_or(0, |substitute| probing.use_edid(Some(&substitute.edid))))
    }
);

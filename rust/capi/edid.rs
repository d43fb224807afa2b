// SPDX-License-Identifier: GPL-2.0

//! EDIDs, for C.

use super::{argument::ReadBlock, c_functions};
use crate::{
    bindings::drm_edid,
    helper::{edid::substitute, probe::count, EdidBuf, Probing},
    kms::private,
    platform::Ddc,
};
use drm_probe::edid::{self, Block, BlockSource, Unreadable};
use kernel::prelude::*;

/// A C driver's way to read a block.
///
/// # Invariants
///
/// The function may be called with the pointer and a buffer.
struct Callback(ReadBlock, *mut c_void);

impl BlockSource for Callback {
    fn read_block(&mut self, number: u8, into: &mut Block) -> Result<(), Unreadable> {
        // SAFETY: By the invariant the function takes this pointer, and the buffer has that length.
        match unsafe { self.0(self.1, into.as_mut_ptr(), number.into(), into.len()) } {
            0 => Ok(()),
            _ => Err(Unreadable),
        }
    }
}

fn for_c(edid: Option<EdidBuf>) -> *const drm_edid {
    edid.map_or(core::ptr::null(), |edid| private::edid_alloc(&edid))
}

/// The EDID in the ROM on `ddc`, for a driver that may try again if it gets none.
fn read_over(connector: &mut Probing<'_>, ddc: &Ddc) -> Option<EdidBuf> {
    (connector.is_worth_reading(ddc))
        .then(|| connector.read_edid_for_c(&mut edid::ddc::Ddc(ddc)))?
}

c_functions!(
    fn drm_rs_edid_read(connector: Probing<'_>) -> *const drm_edid {
        let ddc = connector.needed_ddc();
        for_c(ddc.and_then(|ddc| read_over(&mut connector, ddc)))
    }

    fn drm_rs_edid_read_ddc(connector: Probing<'_>, adapter: &Ddc) -> *const drm_edid {
        for_c(read_over(&mut connector, adapter))
    }

    fn drm_rs_edid_read_custom(
        connector: Probing<'_>,
        read_block: Option<ReadBlock>,
        context: *mut c_void,
    ) -> *const drm_edid {
        // INVARIANT: The header asks for a function that takes this context.
        let source = read_block.map(|read| Callback(read, context));
        for_c(source.and_then(|mut source| connector.read_edid_for_c(&mut source)))
    }

    fn drm_rs_probe_ddc(adapter: &Ddc) -> bool {
        adapter.is_present()
    }

    fn drm_rs_edid_header_is_valid(header: *const c_void) -> c_int {
        // SAFETY: The caller passes the start of an EDID, which has the eight bytes of a header.
        edid::header_score(unsafe { &*header.cast() }).into()
    }

    fn drm_rs_edid_valid(edid: Option<&[u8]>) -> bool {
        edid.is_some_and(|bytes| edid::validate(bytes).is_ok())
    }

    fn drm_rs_edid_connector_update(connector: Probing<'_>, edid: Option<&[u8]>) -> c_int {
        let result = connector.update_edid(edid);
        result.map_or_else(Error::to_errno, |()| 0)
    }

    fn drm_rs_edid_connector_add_modes(connector: Probing<'_>) -> c_int {
        count(connector.add_edid_modes())
    }

    fn drm_rs_edid_override_connector_update(connector: Probing<'_>) -> c_int {
        let substitute = substitute(&connector);
        count(substitute.map_or(0, |it| connector.use_edid(Some(&it.edid))))
    }
);

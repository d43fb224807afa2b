// SPDX-License-Identifier: GPL-2.0

//! System controllers: blocks of registers that several drivers share.
//!
//! C header: [`include/linux/mfd/syscon.h`](srctree/include/linux/mfd/syscon.h)

use super::of_node;
use crate::{
    bindings,
    compat::{prelude::*, register::Register},
};
use kernel::{
    device::Device,
    error::{from_err_ptr, to_result},
};

/// A system controller.
///
/// # Invariants
///
/// It points to a register map that the syscon core has made, which that never frees.
#[doc(alias = "regmap")]
pub struct Syscon(*mut bindings::regmap);

// SAFETY: A register map has its own lock.
unsafe impl Send for Syscon {}
// SAFETY: As for `Send`.
unsafe impl Sync for Syscon {}

impl Syscon {
    /// The one that this property of `device` refers to.
    ///
    /// Fails with `EOPNOTSUPP` if another driver provides the map, which goes when that is unbound.
    #[inline]
    pub fn by_phandle(device: &Device, property: &CStr) -> Result<Self> {
        // SAFETY: The node is valid or null, and the function takes both.
        let map = unsafe {
            bindings::syscon_regmap_lookup_by_phandle(of_node(device), property.as_char_ptr())
        };
        let map = from_err_ptr(map)?;
        // SAFETY: The core promises a valid map to each caller, so a C driver that registers one
        // must keep it. The core makes its own without a device, and never frees those.
        match unsafe { bindings::regmap_get_device(map) }.is_null() {
            true => Ok(Self(map)),
            false => Err(EOPNOTSUPP),
        }
    }

    /// Writes a register.
    pub fn write<R: Register<Storage = u32>>(&self, value: R) -> Result
    where
        u32: From<R>,
    {
        // SAFETY: By the invariant the map is valid. It checks the offset.
        to_result(unsafe { bindings::regmap_write(self.0, R::OFFSET.try_into()?, value.into()) })
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The Display Data Channel (DDC): the I2C bus in a monitor's cable.
//!
//! C header: [`include/linux/i2c.h`](srctree/include/linux/i2c.h)

use super::c_object;
use crate::bindings;
use drm_probe::edid::ddc::{self, Bus, BusError};
use kernel::prelude::*;

c_object! {
    /// An I2C adapter that leads to a monitor.
    ///
    /// # Invariants
    ///
    /// It is a `struct i2c_adapter` that has been added, and `i2c_del_adapter()` has not returned.
    Ddc(i2c_adapter)
}

// SAFETY: The I2C core serialises transfers.
unsafe impl Send for Ddc {}
// SAFETY: As for `Send`.
unsafe impl Sync for Ddc {}

crate::compat::driver::with_i2c_adapter!(
    impl AsRef<Ddc> for kernel::i2c::I2cAdapter {
        fn as_ref(&self) -> &Ddc {
            // SAFETY: `I2cAdapter` is a transparent wrapper of an adapter that cannot be deleted
            // while it is referred to.
            unsafe { Ddc::from_raw(core::ptr::from_ref(self).cast()) }
        }
    }
);

impl Ddc {
    /// Whether an EDID ROM answers.
    pub fn is_present(&self) -> bool {
        ddc::Ddc(self).is_present()
    }
}

impl Bus for &Ddc {
    fn transfer(
        &mut self,
        segment: Option<u8>,
        mut offset: u8,
        into: &mut [u8],
    ) -> Result<(), BusError> {
        let message = |addr, flags: u32, len, buf| bindings::i2c_msg {
            addr,
            flags: flags as u16,
            len,
            buf,
        };
        let len = into.len().try_into().map_err(|_| BusError::Failed)?;
        let mut segment_number = segment.unwrap_or(0);
        let mut all = [
            message(ddc::SEGMENT_ADDRESS, 0, 1, &raw mut segment_number),
            message(ddc::ADDRESS, 0, 1, &raw mut offset),
            message(ddc::ADDRESS, bindings::I2C_M_RD, len, into.as_mut_ptr()),
        ];
        let messages: &mut [_] = match (&mut all, segment) {
            ([_, rest @ ..], None) => rest,
            (all, Some(_)) => all,
        };
        let count = messages.len() as c_int;
        // SAFETY: The adapter is valid, and each message points to as many bytes as it says.
        match unsafe { bindings::i2c_transfer(self.as_raw(), messages.as_mut_ptr(), count) } {
            done if done == count => Ok(()),
            error if error == ENXIO.to_errno() => Err(BusError::NoDevice),
            _ => Err(BusError::Failed),
        }
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Additions to `kernel::clk`.
//!
//! C header: [`include/linux/clk.h`](srctree/include/linux/clk.h)

use crate::{bindings, compat::prelude::*};
use core::{borrow::Borrow, ops::Deref};
use kernel::clk::Hertz;

pub use crate::compat::clk::Clk;

/// The rate that `clock` would run at if it were asked for `wanted`; 0 if it cannot tell.
#[doc(alias = "clk_round_rate")]
#[inline]
pub fn round_rate(clock: &Clk, wanted: Hertz) -> Hertz {
    // SAFETY: A `Clk` is valid or null, and the function takes both.
    let rate = unsafe { bindings::clk_round_rate(clock.as_raw(), wanted.as_hz()) };
    Hertz(rate.try_into().unwrap_or(0))
}

/// The clock of `device` with this name, if it has one.
#[inline]
pub fn optional(device: &kernel::device::Device, name: &CStr) -> Result<Option<Clk>> {
    match Clk::get(device, Some(kernel_str(name))) {
        Err(error) if error == ENOENT => Ok(None),
        other => other.map(Some),
    }
}

/// A clock that runs until this is dropped. `C` is a [`Clk`] or a reference to one.
#[doc(alias = "clk_prepare_enable")]
pub struct Running<C: Borrow<Clk> = Clk>(C);

impl<C: Borrow<Clk>> Running<C> {
    /// Prepares and enables `clock`.
    pub fn new(clock: C) -> Result<Self> {
        clock.borrow().prepare_enable()?;
        Ok(Self(clock))
    }
}

impl<C: Borrow<Clk>> Deref for Running<C> {
    type Target = Clk;

    fn deref(&self) -> &Clk {
        self.0.borrow()
    }
}

impl<C: Borrow<Clk>> Drop for Running<C> {
    fn drop(&mut self) {
        self.disable_unprepare();
    }
}

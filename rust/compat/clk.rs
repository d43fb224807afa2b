// SPDX-License-Identifier: GPL-2.0

//! A clock that tasks can share.

#[cfg(has_shared_clk)]
pub use kernel::clk::Clk;

#[cfg(not(has_shared_clk))]
pub use shared::Clk;

#[cfg(not(has_shared_clk))]
mod shared {
    use kernel::{device::Device, prelude::*};

    /// The `kernel` crate's clock, which in this kernel is neither `Send` nor `Sync`.
    #[repr(transparent)]
    pub struct Clk(kernel::clk::Clk);

    // SAFETY: The clock framework has its own locks, and any task may put a clock.
    unsafe impl Send for Clk {}
    // SAFETY: As for `Send`.
    unsafe impl Sync for Clk {}

    impl Clk {
        /// The clock of `device` with this name.
        #[inline]
        pub fn get(device: &Device, name: Option<&CStr>) -> Result<Self> {
            kernel::clk::Clk::get(device, name).map(Self)
        }
    }

    impl core::ops::Deref for Clk {
        type Target = kernel::clk::Clk;

        #[inline]
        fn deref(&self) -> &Self::Target {
            &self.0
        }
    }
}

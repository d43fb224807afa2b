// SPDX-License-Identifier: GPL-2.0

//! A device's registers in memory.

use super::prelude::*;
// The accessors are those of a trait in most kernels.
#[allow(unused_imports)]
use kernel::io::{mem::*, *};

#[cfg(has_iomap_initializer)]
type Mapping = Pin<KBox<kernel::devres::Devres<IoMem<0>>>>;
#[cfg(not(any(has_iomap_initializer, has_devres_io_mem)))]
type Mapping = kernel::devres::Devres<IoMem<'static, 0>>;
#[cfg(has_devres_io_mem)]
type Mapping = DevresIoMem<0>;

/// A mapping of a device's registers. An access fails if it is out of range, or once the device is
/// unbound.
#[doc(alias = "IoMem")]
pub struct Mmio(Mapping);

macro_rules! accessors {
    ($($type:ty: $read:ident, $write:ident;)*) => {$(
        /// Reads the register that is `offset` bytes in.
        #[inline]
        pub fn $read(&self, offset: usize) -> Result<$type> {
            self.0.try_access_with(|memory| memory.$read(offset)).ok_or(ENODEV)?
        }

        /// Writes the register that is `offset` bytes in.
        #[inline]
        pub fn $write(&self, value: $type, offset: usize) -> Result {
            self.0.try_access_with(|memory| memory.$write(value, offset)).ok_or(ENODEV)?
        }
    )*};
}

impl Mmio {
    /// Maps the region, but does not claim it: the `kernel` crate's `Region` cannot release what it
    /// has claimed of a device from the device tree, so the next bind would fail.
    #[inline]
    pub fn map(request: IoRequest<'_>) -> Result<Self> {
        #[cfg(has_iomap_initializer)]
        return KBox::pin_init(request.iomap(), GFP_KERNEL).map(Self);
        #[cfg(not(has_iomap_initializer))]
        request.iomap()?.into_devres().map(Self)
    }

    accessors! {
        u8: try_read8, try_write8;
        u16: try_read16, try_write16;
        u32: try_read32, try_write32;
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Registers that a driver's C code has mapped, and lends to its Rust code.
//!
//! C header: [`include/linux/io.h`](srctree/include/linux/io.h)

use crate::compat::prelude::*;
use kernel::{bindings, revocable::Revocable, sync::Arc};

/// # Invariants
///
/// `size` bytes from `start`, which is aligned for any register, are mapped registers.
struct Mapping {
    start: *mut c_void,
    size: usize,
}

// SAFETY: Registers may be accessed from any thread.
unsafe impl Send for Mapping {}
// SAFETY: As for `Send`.
unsafe impl Sync for Mapping {}

/// Registers that C code has mapped. An access fails with `EINVAL` if it is out of range or not
/// aligned, and with `ENODEV` once the device is unbound. It may be made in any context.
#[derive(Clone)]
pub struct Window(Arc<Revocable<Mapping>>);

macro_rules! accessors {
    ($($type:ty: $read:ident = $c_read:ident, $write:ident = $c_write:ident;)*) => {$(
        /// Reads the register that is `offset` bytes in.
        #[inline]
        pub fn $read(&self, offset: usize) -> Result<$type> {
            // SAFETY: `access` gives the address of a mapped register of this type.
            self.access::<$type, _>(offset, |at| unsafe { bindings::$c_read(at) })
        }

        /// Writes the register that is `offset` bytes in.
        #[inline]
        pub fn $write(&self, value: $type, offset: usize) -> Result {
            // SAFETY: `access` gives the address of a mapped register of this type.
            self.access::<$type, _>(offset, |at| unsafe { bindings::$c_write(value, at) })
        }
    )*};
}

impl Window {
    /// # Safety
    ///
    /// `size` bytes from `start` must be mapped registers until [`Self::revoke`] has returned.
    #[inline]
    pub(crate) unsafe fn new(start: *mut c_void, size: usize) -> Result<Self> {
        if !start.cast::<u32>().is_aligned() {
            return Err(EINVAL);
        }
        // INVARIANT: The contract gives the rest.
        Arc::pin_init(Revocable::new(Mapping { start, size }), GFP_KERNEL).map(Self)
    }

    /// Makes every later access fail, through any clone, and waits for those under way.
    #[inline]
    pub(crate) fn revoke(&self) {
        self.0.revoke();
    }

    #[inline]
    fn access<T, R>(&self, offset: usize, work: impl FnOnce(*mut c_void) -> R) -> Result<R> {
        let mapping = self.0.try_access().ok_or(ENODEV)?;
        let end = offset.checked_add(size_of::<T>());
        let at = mapping.start.wrapping_byte_add(offset);
        match end.is_some_and(|end| end <= mapping.size) && at.cast::<T>().is_aligned() {
            true => Ok(work(at)),
            false => Err(EINVAL),
        }
    }

    accessors! {
        u8: try_read8 = readb, try_write8 = writeb;
        u16: try_read16 = readw, try_write16 = writew;
        u32: try_read32 = readl, try_write32 = writel;
    }
}

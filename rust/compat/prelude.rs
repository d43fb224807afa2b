// SPDX-License-Identifier: GPL-2.0

//! `kernel::prelude`, with the same string type and error codes on every kernel.

#[doc(no_inline)]
pub use kernel::prelude::*;

#[cfg(has_own_cstr)]
pub use {core::ffi::CStr, own_cstr::CStrExt as _};

/// `string` as the `kernel` crate takes it, which in some kernels is a type of its own.
#[inline]
pub const fn kernel_str(string: &CStr) -> &kernel::prelude::CStr {
    #[cfg(has_own_cstr)]
    // SAFETY: These bytes end with their only NUL.
    let string =
        unsafe { kernel::str::CStr::from_bytes_with_nul_unchecked(string.to_bytes_with_nul()) };
    string
}

#[cfg(has_own_cstr)]
mod own_cstr {
    use super::{c_char, CStr};

    /// Conversions between a string and the kernel's `char *`.
    pub trait CStrExt {
        /// # Safety
        ///
        /// `pointer` must be that of a string that ends in NUL, and does not change for `'a`.
        unsafe fn from_char_ptr<'a>(pointer: *const c_char) -> &'a Self;

        /// The first character.
        fn as_char_ptr(&self) -> *const c_char;
    }

    impl CStrExt for CStr {
        #[inline]
        unsafe fn from_char_ptr<'a>(pointer: *const c_char) -> &'a Self {
            // SAFETY: The contract is the same.
            unsafe { Self::from_ptr(pointer.cast()) }
        }

        #[inline]
        fn as_char_ptr(&self) -> *const c_char {
            self.as_ptr().cast()
        }
    }
}

macro_rules! error_codes {
    ($($(#[$meta:meta])* $name:ident;)*) => {$(
        $(#[$meta])*
        // SAFETY: An `Error` is a negative number and nothing else, as its size shows.
        pub const $name: Error =
            unsafe { core::mem::transmute((kernel::bindings::$name as c_int).wrapping_neg()) };
    )*};
}

error_codes! {
    /// A lock would deadlock.
    #[cfg(not(has_edeadlk))]
    EDEADLK;
    /// The operation is not supported.
    #[cfg(not(has_eopnotsupp))]
    EOPNOTSUPP;
}

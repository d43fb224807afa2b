// SPDX-License-Identifier: GPL-2.0

//! Wrappers of C structs that C code owns.

/// Declares a type that stands for a C struct, and is only ever used through references.
macro_rules! c_object {
    ($(#[$meta:meta])* $name:ident($raw:ident)) => {
        $(#[$meta])*
        #[repr(transparent)]
        pub struct $name(kernel::types::Opaque<$crate::bindings::$raw>);

        impl $name {
            /// Borrows the C object.
            ///
            /// # Safety
            ///
            /// `raw` must meet this type's invariants for all of `'a`.
            #[inline]
            pub unsafe fn from_raw<'a>(raw: *const $crate::bindings::$raw) -> &'a Self {
                // SAFETY: The type is transparent, and `raw` meets its invariants for `'a`.
                unsafe { &*raw.cast() }
            }

            /// The C object.
            #[inline]
            pub fn as_raw(&self) -> *mut $crate::bindings::$raw {
                self.0.get()
            }
        }
    };
}

pub(crate) use c_object;

// SPDX-License-Identifier: GPL-2.0

//! Registers as types with named fields.
//!
//! The `kernel` crate's `register!` is missing in some kernels and has another form in others.

use core::marker::PhantomData;

/// One register.
pub trait Register {
    /// The number that it holds.
    type Storage;
    /// Where it is.
    const OFFSET: usize;
}

/// A row of registers without fields.
pub trait RegisterArray {
    /// The number that each holds.
    type Storage;
    /// Where the first is.
    const OFFSET: usize;
    /// How many there are.
    const SIZE: usize;
}

/// Stands for the register `R` in a call that reads it.
pub struct Location<R>(pub PhantomData<R>);

#[cfg(has_fixed_register)]
impl<R: kernel::io::register::FixedRegister> Register for R {
    type Storage = <R as kernel::io::register::Register>::Storage;
    const OFFSET: usize = <R as kernel::io::register::Register>::OFFSET;
}

/// Declares registers: for each a type, and a [`Location`] of the same name.
///
/// A field has a getter, a setter `with_NAME` that takes as many of the lowest bits as fit, and a
/// constant `NAME_MASK`.
///
/// # Examples
///
/// ```
/// drm_probe_rs::register! {
///     CONTROL(u8) @ 0x10 {
///         7:4 divider;
///         0:0 on => bool;
///     }
///     DATA(u8)[16] @ 0x20 {}
/// }
///
/// static_assert!(CONTROL::zeroed().with_divider(0x13).with_on(true).into_raw() == 0x31);
/// static_assert!(CONTROL::from_raw(0xa1).divider() == 0xa && CONTROL::DIVIDER_MASK == 0xf0);
/// ```
#[macro_export]
macro_rules! register {
    ($(
        $(#[$meta:meta])*
        $vis:vis $name:ident($type:ty) $([$size:literal])? @ $offset:literal { $($fields:tt)* }
    )*) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy)]
        #[allow(dead_code, non_camel_case_types, clippy::upper_case_acronyms)]
        $vis struct $name {
            raw: $type,
        }

        $crate::register!(@items $vis $name($type) $([$size])? @ $offset { $($fields)* });
    )*};

    (@items $vis:vis $name:ident($type:ty) [$size:literal] @ $offset:literal {}) => {
        impl $crate::compat::register::RegisterArray for $name {
            type Storage = $type;
            const OFFSET: usize = $offset;
            const SIZE: usize = $size;
        }
    };

    (@items $vis:vis $name:ident($type:ty) @ $offset:literal {
        $($(#[$meta:meta])* $high:literal:$low:literal $field:ident $(=> $kind:ident)?;)*
    }) => {
        #[allow(dead_code)]
        $vis const $name: $crate::compat::register::Location<$name> =
            $crate::compat::register::Location(::core::marker::PhantomData);

        impl $crate::compat::register::Register for $name {
            type Storage = $type;
            const OFFSET: usize = $offset;
        }

        impl From<$type> for $name {
            fn from(raw: $type) -> Self {
                Self { raw }
            }
        }

        impl From<$name> for $type {
            fn from(register: $name) -> Self {
                register.raw
            }
        }

        #[allow(dead_code)]
        impl $name {
            $vis const fn zeroed() -> Self {
                Self { raw: 0 }
            }

            $vis const fn from_raw(raw: $type) -> Self {
                Self { raw }
            }

            $vis const fn into_raw(self) -> $type {
                self.raw
            }

            $(::kernel::macros::paste! {
                $vis const [<$field:upper _MASK>]: $type =
                    (<$type>::MAX << $low) & (<$type>::MAX >> (<$type>::BITS - 1 - $high));

                $crate::register!(@field $(#[$meta])* $vis $field [<with_ $field>]
                    [<$field:upper _MASK>] $low $type $(=> $kind)?);
            })*
        }
    };

    (@field $(#[$meta:meta])* $vis:vis $get:ident $with:ident $mask:ident
        $low:literal $type:ty) => {
        $(#[$meta])*
        $vis const fn $get(self) -> $type {
            (self.raw & Self::$mask) >> $low
        }

        $vis const fn $with(self, value: $type) -> Self {
            Self::from_raw((self.raw & !Self::$mask) | ((value << $low) & Self::$mask))
        }
    };

    (@field $(#[$meta:meta])* $vis:vis $get:ident $with:ident $mask:ident
        $low:literal $type:ty => bool) => {
        $(#[$meta])*
        $vis const fn $get(self) -> bool {
            self.raw & Self::$mask != 0
        }

        $vis const fn $with(self, on: bool) -> Self {
            Self::from_raw((self.raw & !Self::$mask) | if on { Self::$mask } else { 0 })
        }
    };
}

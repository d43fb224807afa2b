// SPDX-License-Identifier: GPL-2.0

//! The arguments of the functions for C, turned into safe types.
//!
//! Each implementation states what a C caller promises for that kind of argument. Those are the
//! rules of the kernel function that ours stands in for.

use crate::{
    bindings,
    compat::prelude::*,
    helper::Probing,
    kms::{private, AcquireContext, Connector, Device, DisplayMode, Inside},
    platform::Ddc,
};

/// A type in which a function for C receives an argument.
pub(super) trait Argument {
    /// The argument's type in the header.
    type Raw;

    /// # Safety
    ///
    /// `raw` must be what the implementation asks for, for as long as the result is in use.
    unsafe fn from_c(raw: Self::Raw) -> Self;
}

/// Values need no conversion. Nor do raw pointers, which a function must justify using.
macro_rules! as_it_is {
    ($($type:ty $(where $generic:ident)?),*) => {$(
        impl$(<$generic>)? Argument for $type {
            type Raw = Self;

            #[inline]
            unsafe fn from_c(raw: Self) -> Self {
                raw
            }
        }
    )*};
}

as_it_is!(
    bool,
    u8,
    i32,
    u32,
    usize,
    bindings::drm_connector_tv_mode,
    Option<ReadBlock>
);
as_it_is!(*const T where T, *mut T where T);

/// A C driver's function that reads one block of an EDID.
pub(super) type ReadBlock = unsafe extern "C" fn(*mut c_void, *mut u8, c_uint, usize) -> c_int;

/// A pointer to an object that meets the invariants of its wrapper. With `Option`, it may be null.
macro_rules! borrowed {
    ($($wrapper:ident($raw:ty)),*) => {$(
        impl Argument for &$wrapper {
            type Raw = $raw;

            #[inline]
            unsafe fn from_c(raw: $raw) -> Self {
                // SAFETY: By the contract the object meets the wrapper's invariants.
                unsafe { $wrapper::from_raw(raw) }
            }
        }

        impl Argument for Option<&$wrapper> {
            type Raw = $raw;

            #[inline]
            unsafe fn from_c(raw: $raw) -> Self {
                // SAFETY: By the contract an object that is there meets the wrapper's invariants.
                (!raw.is_null()).then(|| unsafe { $wrapper::from_raw(raw) })
            }
        }
    )*};
}

borrowed!(
    AcquireContext(*mut bindings::drm_modeset_acquire_ctx),
    Connector(*mut bindings::drm_connector),
    Ddc(*mut bindings::i2c_adapter),
    Device(*mut bindings::drm_device),
    DisplayMode(*const bindings::drm_display_mode)
);

/// A valid device, whose driver is the caller and leaves its objects alone during the call.
impl Argument for Inside<'_> {
    type Raw = *mut bindings::drm_device;

    #[inline]
    unsafe fn from_c(raw: Self::Raw) -> Self {
        // SAFETY: The contract gives what both functions need.
        unsafe { Self::for_driver(Device::from_raw(raw)) }
    }
}

/// A valid connector. If the function uses its probed modes or status, no other task changes them.
impl Argument for Probing<'_> {
    type Raw = *mut bindings::drm_connector;

    #[inline]
    unsafe fn from_c(raw: Self::Raw) -> Self {
        // SAFETY: The connector is valid, and what `Probing` changes is this task's to change.
        unsafe { Self::new(Connector::from_raw(raw)) }
    }
}

/// Null, or a valid `struct drm_edid`, of which this is the bytes.
impl Argument for Option<&[u8]> {
    type Raw = *const bindings::drm_edid;

    #[inline]
    unsafe fn from_c(raw: Self::Raw) -> Self {
        // SAFETY: The struct is null or valid, and its bytes never change.
        unsafe { private::edid_bytes(raw) }
    }
}

/// Null, or a string that does not change during the call.
impl Argument for Option<&CStr> {
    type Raw = *const c_char;

    #[inline]
    unsafe fn from_c(raw: Self::Raw) -> Self {
        // SAFETY: The pointer is not null, so it is that of a string that ends in NUL.
        (!raw.is_null()).then(|| unsafe { CStr::from_char_ptr(raw) })
    }
}

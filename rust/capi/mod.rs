// SPDX-License-Identifier: GPL-2.0

//! The interface for C drivers. Each function only converts, and calls the safe interface.
//!
//! C header: `include/drm/drm_probe_rs.h`

mod edid;
mod hotplug;
mod legacy_edid;
mod probe;
mod timing;

/// Defines functions for C, and checks each against its prototype in the header.
///
/// A body may use `unsafe` operations freely, as all lean on the same thing: the caller keeps the
/// rules of the kernel function that this one stands in for. By those, pointers are valid unless
/// they are documented as optional, and a connector's description is changed by one task at a time.
///
/// Call it with parentheses: rustfmt leaves what is in braces alone.
macro_rules! c_functions {
    ($(
        $(#[$meta:meta])*
        fn $name:ident($($argument:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block
    )*) => {$(
        $(#[$meta])*
        /// # Safety
        ///
        /// The caller must keep the rules that the header gives.
        #[no_mangle]
        #[allow(unused_unsafe, clippy::too_many_arguments)]
        pub(crate) unsafe extern "C" fn $name($($argument: $type),*) $(-> $result)? {
            // SAFETY: See the macro.
            unsafe { $body }
        }

        const _: unsafe extern "C" fn($($type),*) $(-> $result)? = $crate::bindings::$name;
    )*};
}

use c_functions;

// Gives each function the kernel's name too, which wins over the weak one of the C code.
#[cfg(CONFIG_DRM_PROBE_RS_DROP_IN)]
core::arch::global_asm!(include_str!(env!("DRM_PROBE_RS_ALIASES")));

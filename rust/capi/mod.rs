// SPDX-License-Identifier: GPL-2.0

//! The interface for C drivers. Each function only converts, and calls the safe interface.
//!
//! C header: `include/drm/drm_probe_rs.h`

mod argument;
mod edid;
mod hotplug;
mod legacy_edid;
mod probe;
mod timing;

/// Defines functions for C, and checks each against its prototype in the header.
///
/// An argument is declared with its safe type, and [`argument::Argument`] gives the type that C
/// passes.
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
        #[allow(unused_mut, clippy::too_many_arguments)]
        unsafe extern "C" fn $name(
            $($argument: <$type as $crate::capi::argument::Argument>::Raw),*
        ) $(-> $result)? {
            $(
                let mut $argument: $type =
                    // SAFETY: The header asks of each argument what its `Argument` needs, and the
                    // result does not outlive this call.
                    unsafe { $crate::capi::argument::Argument::from_c($argument) };
            )*
            $body
        }

        const _: unsafe extern "C" fn(
            $(<$type as $crate::capi::argument::Argument>::Raw),*
        ) $(-> $result)? = $crate::bindings::$name;
    )*};
}

use c_functions;

// Gives each function the kernel's name too, which wins over the weak one of the C code.
#[cfg(CONFIG_DRM_PROBE_RS_DROP_IN)]
core::arch::global_asm!(include_str!(env!("DRM_PROBE_RS_ALIASES")));

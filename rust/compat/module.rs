// SPDX-License-Identifier: GPL-2.0

//! What the `kernel` crate's macros expect of a crate that has no `module!`.

/// Declares that this crate is part of the module `name`, whose init and exit are in C.
///
/// It stands at the top of the crate in place of `module!`. `#[vtable]` and `pr_info!` need it.
#[macro_export]
macro_rules! part_of_c_module {
    ($name:literal) => {
        #[allow(dead_code)]
        const __LOG_PREFIX: &[u8] = ::core::concat!($name, "\0").as_bytes();
        $crate::__local_module!($name);
    };
}

#[cfg(not(has_this_module_const))]
#[doc(hidden)]
#[macro_export]
macro_rules! __local_module {
    ($name:literal) => {};
}

#[cfg(has_this_module_const)]
#[doc(hidden)]
#[macro_export]
macro_rules! __local_module {
    ($name:literal) => {
        struct LocalModule;

        impl ::kernel::ModuleMetadata for LocalModule {
            const NAME: &'static ::kernel::str::CStr = ::kernel::c_str!($name);

            const THIS_MODULE: ::kernel::ThisModule = {
                #[cfg(MODULE)]
                unsafe extern "C" {
                    static __this_module: ::kernel::types::Opaque<::kernel::bindings::module>;
                }
                // SAFETY: modpost defines the symbol, as the module that this code is in.
                #[cfg(MODULE)]
                let module = unsafe { __this_module.get() };
                #[cfg(not(MODULE))]
                let module = ::core::ptr::null_mut();
                // SAFETY: This is what `THIS_MODULE` is in C.
                unsafe { ::kernel::ThisModule::from_ptr(module) }
            };
        }
    };
}

// SPDX-License-Identifier: GPL-2.0

//! Registering a platform driver whose callbacks are not those of `kernel::platform`.

use super::prelude::*;
use crate::bindings;
use core::marker::PhantomData;
use kernel::{device::Device, driver::RegistrationOps, error::to_result, types::Opaque};

/// The callbacks of a platform driver.
///
/// # Safety
///
/// They must be sound for as long as the driver is registered, and leave a device's driver data
/// null once it is unbound.
pub unsafe trait Callbacks {
    /// Puts them into `driver`.
    fn fill(driver: &mut bindings::platform_driver);
}

/// Registers a driver with the callbacks `T`; for `kernel::module_driver!`.
pub struct PlatformAdapter<T>(PhantomData<T>);

#[cfg(not(has_reg_type))]
// SAFETY: The offset is that of the `device_driver`. By the contract of `Callbacks` there is no
// driver data left for the core to drop.
unsafe impl<T: Callbacks> kernel::driver::DriverLayout for PlatformAdapter<T> {
    type DriverType = bindings::platform_driver;
    #[cfg(has_static_driver_data)]
    type DriverData = ();
    #[cfg(not(has_static_driver_data))]
    type DriverData<'bound> = ();
    const DEVICE_DRIVER_OFFSET: usize = core::mem::offset_of!(bindings::platform_driver, driver);
}

// SAFETY: `unregister` undoes a successful `register`.
unsafe impl<T: Callbacks> RegistrationOps for PlatformAdapter<T> {
    #[cfg(has_reg_type)]
    type RegType = bindings::platform_driver;

    unsafe fn register(
        driver: &Opaque<bindings::platform_driver>,
        name: &'static kernel::prelude::CStr,
        module: &'static ThisModule,
    ) -> Result {
        let (raw, name) = (driver.get(), name.as_char_ptr());
        // SAFETY: The caller gives us a zeroed, pinned driver that nothing else uses yet, and all
        // that it points to is static.
        to_result(unsafe {
            T::fill(&mut *raw);
            (*raw).driver.name = name;
            bindings::__platform_driver_register(
                raw,
                module.as_ptr(),
                #[cfg(has_driver_mod_name)]
                name,
            )
        })
    }

    unsafe fn unregister(driver: &Opaque<bindings::platform_driver>) {
        // SAFETY: The caller has registered it.
        unsafe { bindings::platform_driver_unregister(driver.get()) }
    }
}

/// Sets the driver data of `device` to something that the `kernel` crate does not know.
///
/// # Safety
///
/// The caller's driver must be probing `device`.
#[inline]
pub(crate) unsafe fn set_foreign_data(device: *mut bindings::device, data: *mut c_void) {
    // SAFETY: The device has been added, and both fields are its driver's. Where the crate lends
    // the data to safe code, it goes by a type that an earlier Rust driver may have left.
    unsafe {
        #[cfg(has_driver_type)]
        (&raw mut (*(*device).p).driver_type).write_bytes(0, 1);
        (*device).driver_data = data;
    }
}

/// The name of `device`.
#[inline]
pub(crate) fn device_name(device: &Device) -> &CStr {
    #[cfg(has_device_name)]
    return device.name();
    #[cfg(not(has_device_name))]
    // SAFETY: `Device` is a transparent wrapper of a device that has been added, and so has a name.
    unsafe {
        CStr::from_char_ptr(
            (*core::ptr::from_ref(device).cast::<bindings::device>())
                .kobj
                .name,
        )
    }
}

/// Defines `$item` if the `kernel` crate wraps I2C, which it does only if that is built in.
macro_rules! with_i2c_adapter {
    ($item:item) => {
        #[cfg(has_i2c_adapter)]
        $item
    };
}
pub(crate) use with_i2c_adapter;

// SPDX-License-Identifier: GPL-2.0

//! The way in for a driver that has its planes, CRTCs and encoders in C, and connectors in Rust.
//!
//! C header: `include/drm/drm_probe_rs.h`

use super::{connector::Vtable, ConnectorConfig, ConnectorDriver};
use crate::{
    bindings,
    compat::prelude::*,
    helper::hotplug,
    kms::{Connector, Device, Encoder, Inside, Setup},
    platform::Window,
};
use kernel::{error::from_result, sync::aref::ARef};

/// What a driver's C code hands over; see [`crate::export_output`].
#[doc(alias = "drm_rs_output")]
pub struct Output<'a> {
    device: &'a Setup,
    encoder: &'a Encoder,
    ddc: *mut bindings::i2c_adapter,
    registers: &'a Window,
}

impl<'a> Output<'a> {
    /// The device that is being put together.
    #[inline]
    pub fn device(&self) -> &'a Setup {
        self.device
    }

    /// The encoder that needs a connector.
    #[inline]
    pub fn encoder(&self) -> &'a Encoder {
        self.encoder
    }

    /// The registers. If the C code gave none, every access fails.
    #[inline]
    pub fn registers(&self) -> Window {
        self.registers.clone()
    }

    /// As [`Setup::add_connector`]. Unless `driver` names a bus, the connector has the C code's.
    pub fn add_connector<T: ConnectorDriver, E>(
        &self,
        config: ConnectorConfig<'_>,
        driver: impl PinInit<T, E>,
    ) -> Result<&'a Connector>
    where
        Error: From<E>,
    {
        // SAFETY: The tables are those of `T`. By the contract of `hand_over`, the bus is null or
        // lasts until the device is closed.
        unsafe { (self.device).add_connector_with(Vtable::<T>::TABLES, self.ddc, config, driver) }
    }
}

/// What is kept until the driver is unbound. Its fields are dropped in this order.
struct Binding<T> {
    _value: T,
    _end: End,
}

struct End(ARef<Device>, Window);

impl Drop for End {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: This is the driver's devres action, which the device's objects outlast.
        hotplug::close(&unsafe { Inside::for_driver(&self.0) });
        self.1.revoke();
    }
}

/// For [`crate::export_output`].
///
/// # Safety
///
/// `raw` and its caller must be as the C header says of `struct drm_rs_output`.
#[doc(hidden)]
pub unsafe fn hand_over<T: Send + 'static>(
    raw: *const bindings::drm_rs_output,
    add: impl FnOnce(&Output<'_>) -> Result<T>,
) -> c_int {
    from_result(|| {
        // SAFETY: The contract makes the struct and its encoder valid, and has this called by the
        // probe of a device that is not registered yet.
        let (raw, device, encoder) = unsafe {
            let encoder = (*raw).encoder;
            (
                &*raw,
                Setup::from_raw((*encoder).dev),
                Encoder::from_raw(encoder),
            )
        };
        // SAFETY: The parent's driver is probing it.
        let parent = unsafe { device.parent().ok_or(EINVAL)?.as_bound() };
        // SAFETY: The registers stay mapped for longer than a devres action that is added now, and
        // they are revoked in one, or before this returns.
        let registers = unsafe { Window::new(raw.registers, raw.size) }?;
        let before = device.connector_count();
        let output = Output {
            device,
            encoder,
            ddc: raw.ddc,
            registers: &registers,
        };
        let added = hotplug::lend(device, || add(&output))?;
        // Only through a connector do we hear that the device is unregistered.
        let added = added.and_then(|it| {
            (device.connector_count() > before)
                .then_some(it)
                .ok_or(EINVAL)
        });
        let binding = Binding {
            _value: added.inspect_err(|_| registers.revoke())?,
            _end: End(ARef::from(&**device), registers),
        };
        kernel::devres::register(parent, binding, GFP_KERNEL).map(|()| 0)
    })
}

/// Makes `function` callable from C code that has `DECLARE_DRM_RS_OUTPUT(name)`.
///
/// `function` takes an [`Output`], adds a connector, and returns what must last until the driver
/// is unbound, such as its [`Polling`](crate::helper::hotplug::Polling). If it adds none, the call
/// fails with `EINVAL`.
///
/// # Examples
///
/// ```
/// use drm_probe_rs::{
///     helper::Probing,
///     output::{ConnectorConfig, ConnectorDriver, Output},
/// };
///
/// struct Vga;
///
/// #[vtable]
/// impl ConnectorDriver for Vga {
///     fn get_modes(&self, connector: &mut Probing<'_>) -> usize {
///         connector.get_modes_from_ddc()
///     }
/// }
///
/// fn add_vga(output: &Output<'_>) -> Result {
///     let config = ConnectorConfig {
///         kind: drm_probe::connector::Kind::VGA,
///         encoders: &[output.encoder()],
///         ..Default::default()
///     };
///     output.add_connector(config, Vga).map(drop)
/// }
///
/// drm_probe_rs::export_output!(example_add_vga = add_vga);
/// ```
#[macro_export]
macro_rules! export_output {
    ($name:ident = $function:path) => {
        /// # Safety
        ///
        /// The caller must keep the rules of `struct drm_rs_output`.
        // The prefix keeps it from taking the place of one of the kernel's functions.
        #[export_name = ::core::concat!("drm_rs_output_", ::core::stringify!($name))]
        unsafe extern "C" fn $name(
            output: *const $crate::bindings::drm_rs_output,
        ) -> ::kernel::ffi::c_int {
            // The caller's path is used in a safe function, so it cannot name a `static mut`.
            fn __drm_rs_add(
                output: &$crate::output::Output<'_>,
            ) -> ::kernel::error::Result<impl ::core::marker::Send + 'static> {
                $function(output)
            }
            // SAFETY: The contract is the same.
            unsafe { $crate::output::hand_over(output, __drm_rs_add) }
        }
    };
}

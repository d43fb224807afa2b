// SPDX-License-Identifier: GPL-2.0

//! The rig of `rig.h`, for Rust. Each test module includes this file.

// No module uses all of it.
#![allow(dead_code)]

use core::{ops::Deref, ptr::NonNull};
use drm_probe::connector::Kind;
use drm_probe_rs::{
    bindings::{drm_connector, drm_device, drm_encoder, i2c_adapter},
    helper::hotplug::HpdWork,
    kms::{Connector, Device, Encoder, Setup},
    platform::Ddc,
};
use kernel::{
    error::{from_err_ptr, to_result},
    prelude::*,
};

/// A part of the pipeline that can reject modes.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) enum Part {
    Device,
    Encoder0,
    Encoder1,
    Bridge,
    Crtc0,
    Crtc1,
}

/// Whose probe helper a C connector uses.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Helper {
    C,
    Rust,
}

#[allow(improper_ctypes)]
unsafe extern "C" {
    safe fn rig_create() -> *mut drm_device;
    fn rig_destroy(drm: *mut drm_device);
    fn rig_add_c_connector(drm: &Setup, kind: c_int, rust_helper: bool) -> *mut drm_connector;
    pub(crate) fn rig_use_legacy_edid(connector: *mut drm_connector);
    fn rig_plug(drm: &Device, rom: *const u8, size: usize) -> c_int;
    fn rig_on_change(
        drm: &Device,
        handler: Option<unsafe extern "C" fn(*mut c_void)>,
        data: *mut c_void,
    );
    fn rig_register(drm: &Device, fbdev: bool) -> c_int;
    // The rest need only a rig's device, and only `Rig` calls them.
    safe fn rig_unregister(drm: &Device);
    safe fn rig_encoder(drm: &Device, index: c_uint) -> *mut drm_encoder;
    safe fn rig_reject(drm: &Device, part: Part, width: u16);
    safe fn rig_events(drm: &Device) -> c_uint;
    safe fn rig_ddc(drm: &Device) -> *mut i2c_adapter;
    safe fn rig_garble(drm: &Device, reads: c_uint);
    safe fn rig_contend(drm: &Device);
    safe fn rig_runtime_suspend(drm: &Device) -> c_int;
    safe fn rig_is_suspending(drm: &Device) -> bool;
    safe fn rig_runtime_wake(drm: &Device);
}

/// A rig's device, for use in its connectors' callbacks.
#[derive(Clone, Copy)]
pub(crate) struct Handle(NonNull<Device>);

// SAFETY: `Device` is `Send` and `Sync`.
unsafe impl Send for Handle {}
// SAFETY: As for `Send`.
unsafe impl Sync for Handle {}

impl Deref for Handle {
    type Target = Device;

    fn deref(&self) -> &Device {
        // SAFETY: Handles are kept only by the rig and by connectors of its device.
        unsafe { self.0.as_ref() }
    }
}

impl Handle {
    pub(crate) fn ddc(&self) -> &Ddc {
        // SAFETY: The adapter lasts as long as the device.
        unsafe { Ddc::from_raw(rig_ddc(self)) }
    }

    pub(crate) fn is_suspending(&self) -> bool {
        rig_is_suspending(self)
    }

    pub(crate) fn runtime_wake(&self) {
        rig_runtime_wake(self);
    }
}

/// A rig, which is destroyed when this is dropped.
pub(crate) struct Rig(Handle);

impl Deref for Rig {
    type Target = Handle;

    fn deref(&self) -> &Handle {
        &self.0
    }
}

impl Rig {
    pub(crate) fn new() -> Result<Self> {
        let device = NonNull::new(from_err_ptr(rig_create())?).ok_or(ENOMEM)?;
        Ok(Self(Handle(device.cast())))
    }

    /// For adding connectors, before [`Self::register`] and before polling starts.
    pub(crate) fn setup(&self) -> &Setup {
        // SAFETY: The tests keep to that order, and destroy their rigs before they are unloaded.
        unsafe { Setup::from_raw(self.as_raw()) }
    }

    pub(crate) fn encoder(&self, index: u32) -> &Encoder {
        // SAFETY: The encoders last as long as the device.
        unsafe { Encoder::from_raw(rig_encoder(self, index)) }
    }

    pub(crate) fn add_c_connector(&self, kind: Kind, helper: Helper) -> Result<&Connector> {
        // SAFETY: This is a rig's device, and the connector lasts as long as it.
        unsafe {
            let raw = rig_add_c_connector(self.setup(), kind.0 as c_int, helper == Helper::Rust);
            Ok(Connector::from_raw(from_err_ptr(raw)?))
        }
    }

    /// Registers the device, with the client that [`Self::events`] asks or with the console.
    pub(crate) fn register(&self, console: bool) -> Result {
        // SAFETY: This is a rig's device, and the tests register it once.
        to_result(unsafe { rig_register(self, console) })
    }

    pub(crate) fn unregister(&self) {
        rig_unregister(self);
    }

    /// Plugs in a monitor with this ROM; with an empty one, unplugs it.
    pub(crate) fn plug(&self, rom: &[u8]) -> Result {
        // SAFETY: This is a rig's device, and the bytes are copied.
        to_result(unsafe { rig_plug(self, rom.as_ptr(), rom.len()) })
    }

    /// Has [`Self::plug`] call `handler` in hard interrupt context, until the result is dropped.
    pub(crate) fn connect_interrupt(&self, handler: extern "C" fn(&HpdWork)) -> Result<Interrupt> {
        /// Has the type that the C side calls, which CFI checks.
        ///
        /// # Safety
        ///
        /// `action` must point to a valid `Action`.
        unsafe extern "C" fn call(action: *mut c_void) {
            // SAFETY: By the contract it is an `Action`, and nothing changes one.
            let (handler, work) = unsafe { &*action.cast::<Action>() };
            handler(work);
        }

        let action = KBox::new((handler, HpdWork::new(self)?), GFP_KERNEL)?;
        // SAFETY: This is a rig's device, and `Interrupt` disconnects `action` before it frees it.
        unsafe { rig_on_change(self, Some(call), (&raw const *action).cast_mut().cast()) };
        Ok(Interrupt(self.0, action))
    }

    pub(crate) fn reject(&self, part: Part, width: u16) {
        rig_reject(self, part, width);
    }

    pub(crate) fn events(&self) -> u32 {
        rig_events(self)
    }

    pub(crate) fn garble(&self, reads: u32) {
        rig_garble(self, reads);
    }

    pub(crate) fn contend(&self) {
        rig_contend(self);
    }

    pub(crate) fn runtime_suspend(&self) -> Result {
        to_result(rig_runtime_suspend(self))
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        // SAFETY: This is a rig's device, and it is not used again.
        unsafe { rig_destroy(self.as_raw()) }
    }
}

type Action = (extern "C" fn(&HpdWork), HpdWork);

/// The rig's hotplug interrupt, and the work item behind it, which keeps the device alive.
pub(crate) struct Interrupt(Handle, KBox<Action>);

impl Drop for Interrupt {
    fn drop(&mut self) {
        // SAFETY: This is a rig's device.
        unsafe { rig_on_change(&self.0, None, core::ptr::null_mut()) }
    }
}

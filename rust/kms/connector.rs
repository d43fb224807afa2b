// SPDX-License-Identifier: GPL-2.0

//! A connector, whichever driver made it, and the calls into that driver.
//!
//! C header: [`include/drm/drm_connector.h`](srctree/include/drm/drm_connector.h)

use super::Device;
use crate::{
    bindings,
    compat::{prelude::*, sync::atomic_load},
    platform::c_object,
};
use drm_probe::{
    cmdline::{Request, TvMargins},
    connector::{Kind, Status},
    hotplug::Polled,
    probe::Abilities,
};
use kernel::sync::atomic::Relaxed;

c_object! {
    /// A place where a monitor can be plugged in.
    ///
    /// # Invariants
    ///
    /// It is an initialised `struct drm_connector` of a valid [`Device`].
    Connector(drm_connector)
}

// SAFETY: What changes in a connector is under locks, or read here as one word.
unsafe impl Send for Connector {}
// SAFETY: As for `Send`.
unsafe impl Sync for Connector {}

/// Reads a field that the holder of a lock may change at any time. The value may be out of date.
macro_rules! snapshot {
    ($connector:expr, $field:ident) => {{
        let raw = $connector.as_raw();
        // SAFETY: The connector is valid. This is `READ_ONCE()`.
        unsafe { (&raw const (*raw).$field).read_volatile() }
    }};
}

impl Connector {
    /// The device that the connector belongs to.
    #[inline]
    pub fn device(&self) -> &Device {
        // SAFETY: By the invariant the connector has a valid device, and it never changes.
        unsafe { Device::from_raw((*self.as_raw()).dev) }
    }

    /// The number by which userspace knows the connector.
    #[inline]
    pub fn id(&self) -> u32 {
        // SAFETY: The connector is valid, and its id never changes.
        unsafe { (*self.as_raw()).base.id }
    }

    /// The connector's bit in a mask of those of its device, of which there are at most 32.
    #[inline]
    pub(crate) fn mask(&self) -> u32 {
        1u32.wrapping_shl(snapshot!(self, index))
    }

    /// The name, such as `HDMI-A-1`.
    #[inline]
    pub fn name(&self) -> &[u8] {
        self.c_name().to_bytes()
    }

    #[inline]
    pub(crate) fn c_name(&self) -> &CStr {
        // SAFETY: An initialised connector has a name, which never changes.
        unsafe { CStr::from_char_ptr((*self.as_raw()).name) }
    }

    /// The type.
    #[inline]
    pub fn kind(&self) -> Kind {
        Kind(snapshot!(self, connector_type) as u32)
    }

    /// The status that was last found.
    #[inline]
    pub fn status(&self) -> Status {
        snapshot!(self, status).0.into()
    }

    /// The status that the user forces, with `video=` or in sysfs.
    #[inline]
    pub fn forced(&self) -> Option<Status> {
        match snapshot!(self, force) {
            bindings::DRM_FORCE_UNSPECIFIED => None,
            bindings::DRM_FORCE_ON | bindings::DRM_FORCE_ON_DIGITAL => Some(Status::Connected),
            _ => Some(Status::Disconnected),
        }
    }

    /// How the connector's changes are noticed.
    #[inline]
    pub fn polled(&self) -> Polled {
        Polled::from_bits(snapshot!(self, polled))
    }

    /// The unusual kinds of mode that the connector can carry.
    #[inline]
    pub fn abilities(&self) -> Abilities {
        Abilities::INTERLACE.when(snapshot!(self, interlace_allowed))
            | Abilities::DOUBLESCAN.when(snapshot!(self, doublescan_allowed))
            | Abilities::STEREO.when(snapshot!(self, stereo_allowed))
            | Abilities::YCBCR420.when(snapshot!(self, ycbcr_420_allowed))
    }

    /// A counter that moves whenever the status or the EDID changes.
    #[inline]
    pub fn epoch(&self) -> u64 {
        // SAFETY: The connector is valid.
        unsafe { atomic_load(&raw mut (*self.as_raw()).epoch_counter, Relaxed) }
    }

    /// Whether the connector is registered, with another device in sysfs than `kdev`.
    #[inline]
    pub(crate) fn has_other_kdev(&self, kdev: &kernel::device::Device) -> bool {
        ![0, core::ptr::from_ref(kdev).addr()].contains(&snapshot!(self, kdev).addr())
    }

    /// Whether `property` is attached. It is only compared.
    pub(crate) fn has_property(&self, property: *mut bindings::drm_property) -> bool {
        // SAFETY: A connector has a list of properties, which is complete once it can be probed.
        // Until then only its driver has it. Nothing is borrowed from the values, which do change.
        unsafe {
            let attached = (*self.as_raw()).base.properties;
            let (all, count) = (&(*attached).properties, (*attached).count as usize);
            all.get(..count).is_some_and(|it| it.contains(&property))
        }
    }

    /// Whether `request` has margins, and the driver no way to make them.
    pub(crate) fn ignores_margins(&self, request: &Request) -> bool {
        // SAFETY: The device is valid, and the pointer does not change once it is in use.
        let property = unsafe { (*self.device().config()).tv_left_margin_property };
        request.tv_margins != TvMargins::default() && !self.has_property(property)
    }

    /// The driver's callbacks for the DRM core.
    #[inline]
    pub(crate) fn funcs(&self) -> Option<&bindings::drm_connector_funcs> {
        // SAFETY: The table is constant, and outlives the connector.
        unsafe { (*self.as_raw()).funcs.as_ref() }
    }

    /// The driver's callbacks for helpers.
    #[inline]
    pub(crate) fn helper_funcs(&self) -> Option<&bindings::drm_connector_helper_funcs> {
        // SAFETY: The table is constant, and outlives the connector.
        unsafe { (*self.as_raw()).helper_private.as_ref() }
    }

    /// Tells the driver to start or stop reporting hotplug interrupts.
    pub(crate) fn switch_hpd(&self, on: bool) {
        let hook = |funcs: &bindings::drm_connector_helper_funcs| match on {
            true => funcs.enable_hpd,
            false => funcs.disable_hpd,
        };
        if let Some(hook) = self.helper_funcs().and_then(hook) {
            // SAFETY: The connector is valid, and these callbacks need no lock.
            unsafe { hook(self.as_raw()) }
        }
    }
}

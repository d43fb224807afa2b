// SPDX-License-Identifier: GPL-2.0

//! Abstractions of other subsystems that the `kernel` crate lacks. They know nothing of DRM.
//!
//! What only display drivers use is generic or `#[inline]`, so that this module does not refer to
//! those subsystems itself.

#[cfg(CONFIG_COMMON_CLK)]
pub mod clk;
pub mod component;
mod ddc;
mod err_probe;
mod event;
mod freezable_work;
pub mod i2c;
pub(crate) mod list;
pub(crate) mod module;
mod object;
#[cfg(CONFIG_OF)]
#[cfg_attr(not(CONFIG_DRM_PROBE_RS_HDMI), expect(dead_code))]
pub mod of_graph;
#[cfg(all(CONFIG_OF, CONFIG_COMMON_CLK))]
pub mod phy;
#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
pub mod pinctrl;
mod reboot;
pub(crate) mod sleep;
mod slot;
#[cfg(all(CONFIG_DRM_PROBE_RS_HDMI, CONFIG_OF, CONFIG_MFD_SYSCON))]
pub mod syscon;
mod window;
pub(crate) mod work;

pub use crate::compat::irq::Interrupt;
pub use ddc::Ddc;
pub use err_probe::ErrProbe;
pub use event::Event;
pub use freezable_work::{EnabledWork, FreezableWork, Job};
pub use reboot::{BeforeReboot, RebootNotifier};
pub use slot::Slot;
pub use window::Window;

pub(crate) use object::c_object;

use crate::bindings;
use kernel::{
    device::{Device, DeviceContext},
    time::{msecs_to_jiffies, Delta, Jiffies},
};

/// The C object, for which `kernel` has no public accessor.
#[inline]
pub(crate) fn raw_device<Ctx: DeviceContext>(device: &Device<Ctx>) -> *mut bindings::device {
    // The type is a transparent wrapper of an `Opaque`.
    core::ptr::from_ref(device).cast_mut().cast()
}

/// The device's node in the device tree, or null. The device holds a reference to it.
#[cfg(any(CONFIG_DRM_PROBE_RS_HDMI, all(CONFIG_OF, CONFIG_COMMON_CLK)))]
#[inline]
pub(crate) fn of_node(device: &Device) -> *mut bindings::device_node {
    // SAFETY: The device is valid, and its node is set before it is probed.
    unsafe { (*raw_device(device)).of_node }
}

/// Runs `work` under a mutex that all drivers share.
#[inline]
pub(crate) fn locked<T>(which: bindings::drm_shim_lock, work: impl FnOnce() -> T) -> T {
    // SAFETY: The mutex is static and initialised, and this task unlocks it.
    unsafe { bindings::mutex_lock(bindings::drm_shim_mutex(which)) };
    let result = work();
    // SAFETY: This task has locked it.
    unsafe { bindings::mutex_unlock(bindings::drm_shim_mutex(which)) };
    result
}

/// The jiffies in `delta`, rounded up.
#[inline]
fn jiffies(delta: Delta) -> Jiffies {
    let millis = u64::try_from(delta.as_nanos()).map_or(0, |nanos| nanos.div_ceil(1_000_000));
    msecs_to_jiffies(millis.try_into().unwrap_or(u32::MAX))
}

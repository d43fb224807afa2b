// SPDX-License-Identifier: GPL-2.0

//! Platform drivers that are a component of a larger device.
//!
//! Such a driver does nothing when it is probed. Its master binds it once all components are there,
//! and unbinds it when any of them goes.
//!
//! C header: [`include/linux/component.h`](srctree/include/linux/component.h)

use super::locked;
use crate::{
    bindings::{self, DRM_SHIM_BINDINGS},
    compat::{
        driver::{self, device_name, PlatformAdapter},
        of,
        prelude::*,
    },
};
use core::{marker::PhantomData, ptr};
use kernel::{
    device::{Bound, Device},
    error::from_result,
    platform,
    sync::atomic::{Atomic, Relaxed},
};

/// The addresses of the task that is in [`Driver::bind`] and of its device. The framework's mutex
/// admits one such task at a time.
static BINDING: [Atomic<usize>; 2] = [const { Atomic::new(0) }; 2];

#[inline]
fn this_task() -> usize {
    ptr::from_ref(kernel::current!()).addr()
}

/// Runs `work` if this task is in [`Driver::bind`] for `device`.
#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
#[inline]
pub(crate) fn if_binding<T>(device: &Device, work: impl FnOnce(&Device<Bound>) -> T) -> Option<T> {
    let [task, raw] = BINDING.each_ref().map(|it| it.load(Relaxed));
    let is_binding = task == this_task() && raw == super::raw_device(device).addr();
    // SAFETY: The device stays bound until this task returns from `bind`.
    is_binding.then(|| work(unsafe { device.as_bound() }))
}

/// A kind of master.
///
/// # Safety
///
/// The driver with this name must give its components a pointer that is valid as a [`Self::Setup`]
/// while they bind. Through that, only objects can be added that stay sound when their module is
/// unloaded. A component may call [`Self::lend`] again while it binds, and that must be sound.
pub unsafe trait Master {
    /// The name of the master's driver.
    const DRIVER: &'static CStr;
    /// The master's device while it is being put together.
    type Setup;

    /// Calls `bind`, with whatever the master needs done before and after a component binds.
    fn lend<T>(setup: &Self::Setup, bind: impl FnOnce(&Self::Setup) -> Result<T>) -> Result<T> {
        bind(setup)
    }
}

/// A component's driver. A value is the state of one binding, and dropping it unbinds.
#[doc(alias = "component_ops")]
pub trait Driver: Send + Sync + Sized + 'static {
    /// Whose component it is.
    type Master: Master;
    /// What the driver knows of each kind of device.
    type IdInfo: 'static;
    /// The devices that it drives.
    const OF_ID_TABLE: of::IdTable<Self::IdInfo>;

    /// Takes the device's resources, and adds its objects to `master`.
    fn bind(
        device: &platform::Device<Bound>,
        info: &Self::IdInfo,
        master: &<Self::Master as Master>::Setup,
    ) -> Result<Self>;

    /// Is called last in a system suspend, with the device's interrupts off. Its power domain and
    /// its clocks may go off next. It may sleep.
    fn suspend_noirq(&self) {}

    /// Is called first in a system resume, once what [`Self::suspend_noirq`] let go is back.
    fn resume_noirq(&self) {}

    /// Is called early in a system resume, before the master restores its modes.
    fn resume(&self);
}

/// Registers a [`Driver`]; for `kernel::module_driver!`.
pub type Adapter<T> = PlatformAdapter<Callbacks<T>>;

/// The C callbacks of a [`Driver`].
pub struct Callbacks<T>(PhantomData<T>);

/// The driver data of a device, from its probe to its removal.
///
/// A driver can be unregistered during a suspend, whose last steps take no lock of the device. So
/// `binding` changes, and the driver data is cleared, only under the mutex of all bindings.
struct Component<T> {
    /// `component_del()` needs the address that was added, and a constant has no one address.
    ops: &'static bindings::component_ops,
    binding: Option<T>,
}

// SAFETY: All that this refers to is static, and `remove` clears the driver data.
unsafe impl<T: Driver> driver::Callbacks for Callbacks<T> {
    fn fill(raw: &mut bindings::platform_driver) {
        raw.probe = Some(Self::probe);
        raw.remove = Some(Self::remove);
        raw.driver.of_match_table = T::OF_ID_TABLE.as_ptr();
        raw.driver.pm = Self::PM;
    }
}

impl<T: Driver> Callbacks<T> {
    const OPS: &'static bindings::component_ops = &bindings::component_ops {
        bind: Some(Self::bind),
        unbind: Some(Self::unbind),
    };

    const PM: &'static bindings::dev_pm_ops = &bindings::dev_pm_ops {
        suspend_noirq: Some(Self::suspend_noirq),
        freeze_noirq: Some(Self::suspend_noirq),
        poweroff_noirq: Some(Self::suspend_noirq),
        resume_noirq: Some(Self::resume_noirq),
        thaw_noirq: Some(Self::resume_noirq),
        restore_noirq: Some(Self::resume_noirq),
        resume_early: Some(Self::resume),
        thaw_early: Some(Self::resume),
        restore_early: Some(Self::resume),
        // SAFETY: The rest are optional function pointers.
        ..unsafe { core::mem::zeroed() }
    };

    /// # Safety
    ///
    /// `device` must be one that this driver is being bound to.
    unsafe extern "C" fn probe(device: *mut bindings::platform_device) -> c_int {
        let ops = Self::OPS;
        let Ok(component) = KBox::new(Component::<T> { ops, binding: None }, GFP_KERNEL) else {
            return ENOMEM.to_errno();
        };
        // SAFETY: The device is valid and its data is ours. `remove` deletes the component.
        unsafe {
            driver::set_foreign_data(&raw mut (*device).dev, KBox::into_raw(component).cast());
            let added = bindings::component_add(&raw mut (*device).dev, ops);
            if added != 0 {
                Self::free(device);
            }
            added
        }
    }

    /// # Safety
    ///
    /// [`Self::probe`] must have succeeded for `device`.
    unsafe extern "C" fn remove(device: *mut bindings::platform_device) {
        // SAFETY: `probe` has set the data, and added the component with these operations.
        unsafe {
            let raw = &raw mut (*device).dev;
            bindings::component_del(raw, (*(*raw).driver_data.cast::<Component<T>>()).ops);
            Self::free(device);
        }
    }

    /// # Safety
    ///
    /// `probe` must have set the data of `device`, which must not be a component.
    unsafe fn free(device: *mut bindings::platform_device) {
        // SAFETY: The device is valid, and its data is ours.
        let take = || unsafe { (&raw mut (*device).dev.driver_data).replace(ptr::null_mut()) };
        let data = locked(DRM_SHIM_BINDINGS, take);
        // SAFETY: `probe` gave up the box, and no callback uses it any more.
        drop(unsafe { KBox::<Component<T>>::from_raw(data.cast()) });
    }

    /// # Safety
    ///
    /// `probe` must have set the data of `raw`.
    unsafe fn replace_binding(raw: *mut bindings::device, new: Option<T>) -> Option<T> {
        // SAFETY: The data is a `Component<T>`, and the mutex keeps all others from its binding.
        locked(DRM_SHIM_BINDINGS, || unsafe {
            (&raw mut (*(*raw).driver_data.cast::<Component<T>>()).binding).replace(new)
        })
    }

    /// # Safety
    ///
    /// The arguments must be those of the component framework.
    unsafe extern "C" fn bind(
        raw: *mut bindings::device,
        master: *mut bindings::device,
        data: *mut c_void,
    ) -> c_int {
        // SAFETY: A component exists only while this driver is bound to its device, and a master
        // only while its driver is. This driver matches by `OF_ID_TABLE` alone.
        let (device, info, driver) = unsafe {
            (
                <Device>::from_raw(raw).as_bound(),
                of::info(T::OF_ID_TABLE, raw),
                CStr::from_char_ptr((*(*master).driver).name),
            )
        };
        from_result(|| {
            let info = info.filter(|_| driver == T::Master::DRIVER).ok_or(ENODEV)?;
            // SAFETY: `Master` promises this of the driver with that name.
            let setup = unsafe { &*data.cast() };
            let bind = |setup: &_| T::bind(device.try_into()?, info, setup);
            let [task, its_device] = &BINDING;
            task.store(this_task(), Relaxed);
            its_device.store(raw.addr(), Relaxed);
            let binding = T::Master::lend(setup, bind);
            task.store(0, Relaxed);
            let binding = binding.inspect_err(|&error| {
                // If the master is the device that is put off, only its reason can be seen.
                if error == EPROBE_DEFER {
                    let format = c"%s waits for a provider\n".as_char_ptr();
                    let name = device_name(device).as_char_ptr();
                    // SAFETY: The master is valid, and the format takes one string.
                    unsafe { bindings::dev_err_probe(master, error.to_errno(), format, name) };
                }
            });
            // SAFETY: The device is a component, so it has been probed.
            unsafe { Self::replace_binding(raw, Some(binding?)) };
            Ok(0)
        })
    }

    /// # Safety
    ///
    /// [`Self::bind`] must have succeeded for `raw`.
    unsafe extern "C" fn unbind(
        raw: *mut bindings::device,
        _: *mut bindings::device,
        _: *mut c_void,
    ) {
        // SAFETY: The device is a component, so it has been probed.
        unsafe { Self::replace_binding(raw, None) };
    }

    /// Runs one step of a system suspend or resume, if the master has bound the device.
    ///
    /// # Safety
    ///
    /// The system must be suspending or resuming, and this driver have been bound to `raw` in that.
    unsafe fn sleep_step(raw: *mut bindings::device, step: fn(&T)) -> c_int {
        locked(DRM_SHIM_BINDINGS, || {
            // SAFETY: Probing is blocked, so the data is null or ours. The mutex keeps it as it is.
            let component = unsafe { (*raw).driver_data.cast::<Component<T>>().as_ref() };
            if let Some(binding) = component.and_then(|it| it.binding.as_ref()) {
                step(binding);
            }
        });
        0
    }

    /// # Safety
    ///
    /// Only the PM core may call this, through [`Self::PM`].
    unsafe extern "C" fn suspend_noirq(raw: *mut bindings::device) -> c_int {
        // SAFETY: The PM core calls a bound driver's operations, in a system suspend.
        unsafe { Self::sleep_step(raw, T::suspend_noirq) }
    }

    /// # Safety
    ///
    /// Only the PM core may call this, through [`Self::PM`].
    unsafe extern "C" fn resume_noirq(raw: *mut bindings::device) -> c_int {
        // SAFETY: The PM core calls a bound driver's operations, in a system resume.
        unsafe { Self::sleep_step(raw, T::resume_noirq) }
    }

    /// # Safety
    ///
    /// Only the PM core may call this, through [`Self::PM`].
    unsafe extern "C" fn resume(raw: *mut bindings::device) -> c_int {
        // SAFETY: The PM core calls a bound driver's operations, in a system resume.
        unsafe { Self::sleep_step(raw, T::resume) }
    }
}

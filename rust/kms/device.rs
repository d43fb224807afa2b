// SPDX-License-Identifier: GPL-2.0

//! A DRM device that does mode setting, whichever driver made it.
//!
//! C header: [`include/drm/drm_device.h`](srctree/include/drm/drm_device.h)

use super::{Connector, Crtc, Encoder, Inside};
use crate::{bindings, compat::list::CList, platform::c_object};
use core::{
    mem::{offset_of, MaybeUninit},
    ops::Deref,
    ptr::NonNull,
};
use kernel::types::{NotThreadSafe, Opaque};

c_object! {
    /// A DRM device.
    ///
    /// A reference may outlive the device's driver, and its module. While C code is still putting
    /// the device together, and once it has been unregistered, it shows no connectors, and neither
    /// probes nor sends events.
    ///
    /// # Invariants
    ///
    /// It is a valid `struct drm_device` whose mode configuration has been initialised. Its objects
    /// and its driver are valid, and stay so, only for who has entered it: see `lifetime.rs`.
    Device(drm_device)
}

// SAFETY: A device may be used and released from any thread; what changes in it is under locks.
unsafe impl Send for Device {}
// SAFETY: As for `Send`.
unsafe impl Sync for Device {}

impl Device {
    #[inline]
    pub(crate) fn config(&self) -> *mut bindings::drm_mode_config {
        // SAFETY: The device is valid.
        unsafe { &raw mut (*self.as_raw()).mode_config }
    }

    /// The largest framebuffer, to which userspace's probes are limited.
    #[inline]
    pub(crate) fn max_size(&self) -> drm_probe::probe::MaxSize {
        // SAFETY: `config` is valid, and a driver sets these before the device is in use.
        let (width, height) = unsafe { ((*self.config()).max_width, (*self.config()).max_height) };
        drm_probe::probe::MaxSize { width, height }
    }

    #[inline]
    fn mutex(&self) -> *mut bindings::mutex {
        // SAFETY: `config` is valid.
        unsafe { &raw mut (*self.config()).mutex }
    }

    /// The hardware's device, unless this one is purely virtual.
    pub fn parent(&self) -> Option<&kernel::device::Device> {
        // SAFETY: The device is valid, and holds a reference to its parent. One that is abandoned
        // has taken another.
        unsafe {
            let parent = (&raw const (*self.as_raw()).dev).read_volatile();
            (!parent.is_null()).then(|| kernel::device::Device::from_raw(parent))
        }
    }

    /// Takes `mode_config.mutex`, which guards probing and its results.
    pub fn lock(&self) -> ModeConfigGuard<'_> {
        // SAFETY: The mutex is initialised.
        unsafe { bindings::mutex_lock(self.mutex()) };
        ModeConfigGuard(self, NotThreadSafe)
    }

    /// Takes `mode_config.mutex` if it is free.
    pub fn try_lock(&self) -> Option<ModeConfigGuard<'_>> {
        // SAFETY: The mutex is initialised.
        let locked = unsafe { bindings::mutex_trylock(self.mutex()) } != 0;
        locked.then(|| ModeConfigGuard(self, NotThreadSafe))
    }

    /// Whether anybody holds `mode_config.mutex`.
    pub(crate) fn is_locked(&self) -> bool {
        // SAFETY: The mutex is initialised.
        unsafe { bindings::mutex_is_locked(self.mutex()) }
    }

    /// Cancels `mode_config.output_poll_work` and waits for it, if it has ever been initialised.
    ///
    /// This is for a task that is inside the device, or releases it.
    pub(crate) fn cancel_poll_work(&self) {
        // SAFETY: `config` is valid. The item has a function once it is initialised, which a C
        // master does only while nobody is inside.
        unsafe {
            let work = &raw mut (*self.config()).output_poll_work;
            if (*work).work.func.is_some() {
                bindings::cancel_delayed_work_sync(work);
            }
        }
    }

    /// Calls `visit` for each connector. Connectors may come and go meanwhile.
    pub fn for_each_connector(&self, visit: impl FnMut(&Connector)) {
        if let Some(inside) = self.enter() {
            inside.for_each_connector(visit);
        }
    }

    /// The encoders whose index is in `mask`.
    ///
    /// # Safety
    ///
    /// No encoder may be added or removed while the iterator or an item is in use.
    #[inline]
    pub(crate) unsafe fn encoders(&self, mask: u32) -> impl Iterator<Item = &Encoder> {
        type List = CList<Encoder, { offset_of!(bindings::drm_encoder, head) }>;
        // SAFETY: `encoder_list` links encoders by `head`, and the contract keeps them from coming
        // or going.
        let all = unsafe { List::from_raw(&raw mut (*self.config()).encoder_list) };
        (all.iter()).filter(move |it| mask.wrapping_shr(it.index()) & 1 != 0)
    }

    /// The CRTCs whose index is in `mask`.
    ///
    /// # Safety
    ///
    /// No CRTC may be added or removed while the iterator or an item is in use.
    #[inline]
    pub(crate) unsafe fn crtcs(&self, mask: u32) -> impl Iterator<Item = &Crtc> {
        type List = CList<Crtc, { offset_of!(bindings::drm_crtc, head) }>;
        // SAFETY: `crtc_list` links CRTCs by `head`, and the contract keeps them from coming or
        // going.
        let all = unsafe { List::from_raw(&raw mut (*self.config()).crtc_list) };
        (all.iter()).filter(move |it| mask.wrapping_shr(it.index()) & 1 != 0)
    }
}

impl Inside<'_> {
    pub(crate) fn for_each_connector(&self, mut visit: impl FnMut(&Connector)) {
        let mut iter = MaybeUninit::uninit();
        // SAFETY: `begin` initialises `iter`, which holds a reference to the connector it returned
        // until the next call.
        unsafe {
            bindings::drm_connector_list_iter_begin(self.device.as_raw(), iter.as_mut_ptr());
            while let Some(raw) =
                NonNull::new(bindings::drm_connector_list_iter_next(iter.as_mut_ptr()))
            {
                visit(Connector::from_raw(raw.as_ptr()));
            }
            bindings::drm_connector_list_iter_end(iter.as_mut_ptr());
        }
    }
}

/// Proof that this task holds a device's `mode_config.mutex`. Dropping it unlocks.
///
/// # Invariants
///
/// This task holds the mutex of the device.
pub struct ModeConfigGuard<'a>(&'a Device, NotThreadSafe);

impl<'a> ModeConfigGuard<'a> {
    /// The guard for a mutex that C code took, and will release.
    ///
    /// # Safety
    ///
    /// This task must hold the mutex for all of `'a`, and use no other guard for it meanwhile.
    pub(crate) unsafe fn assume(device: &'a Device) -> core::mem::ManuallyDrop<Self> {
        core::mem::ManuallyDrop::new(Self(device, NotThreadSafe))
    }

    /// Whether this is the lock of `connector`'s device.
    #[inline]
    pub(crate) fn covers(&self, connector: &Connector) -> bool {
        core::ptr::eq(self.0, connector.device())
    }
}

impl Drop for ModeConfigGuard<'_> {
    fn drop(&mut self) {
        // SAFETY: By the invariant this task holds the mutex.
        unsafe { bindings::mutex_unlock(self.0.mutex()) }
    }
}

/// A device that is being put together, so that objects can be added to it.
///
/// # Invariants
///
/// It is a [`Device`] that is not registered, and to which no other task adds objects. The module
/// of its driver is unloaded no later than any other that added an object to it.
///
/// Once safe code has had the device, C code adds or frees objects only after it has unregistered
/// it, and resets the states of its own connectors only while none is probed or in a resume.
/// It initialises polling only while no other task uses the device. [`crate::export_output`] and a
/// component's master make one without those limits.
#[repr(transparent)]
pub struct Setup(Opaque<bindings::drm_device>, NotThreadSafe);

impl Setup {
    /// Borrows a device that C code is putting together.
    ///
    /// # Safety
    ///
    /// `raw` must meet this type's invariants for all of `'a`.
    pub unsafe fn from_raw<'a>(raw: *const bindings::drm_device) -> &'a Self {
        // SAFETY: The type is transparent, and the contract makes `raw` meet its invariants.
        unsafe { &*raw.cast() }
    }

    #[inline]
    pub(crate) fn connector_count(&self) -> i32 {
        // SAFETY: By the invariants no other task adds a connector.
        unsafe { (*self.config()).num_connector }
    }
}

impl Deref for Setup {
    type Target = Device;

    fn deref(&self) -> &Device {
        // SAFETY: By the invariants this is a `Device`.
        unsafe { Device::from_raw(self.0.get()) }
    }
}

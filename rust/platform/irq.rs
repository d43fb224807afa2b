// SPDX-License-Identifier: GPL-2.0

//! A threaded interrupt that can be requested without `unsafe`.

use kernel::{
    device::Bound,
    devres::Devres,
    irq::{Flags, ThreadedHandler, ThreadedRegistration},
    platform,
    prelude::*,
};

/// A requested interrupt. Dropping it waits for both handlers, and frees it.
#[doc(alias = "request_threaded_irq")]
pub struct Interrupt<T: ThreadedHandler + Send + 'static> {
    _registration: Devres<Pin<KBox<ThreadedRegistration<'static, T>>>>,
}

impl<T: ThreadedHandler + Send + 'static> Interrupt<T> {
    /// Requests the first interrupt of `device`.
    pub fn request(device: &platform::Device<Bound>, flags: Flags, handler: T) -> Result<Self> {
        // SAFETY: Only the registration uses this reference and the name. `Devres` drops it before
        // the device is unbound even if `Self` is forgotten, which is what the request asks for.
        let registration = unsafe {
            let device: &'static platform::Device<Bound> = &*core::ptr::from_ref(device);
            device.request_threaded_irq_by_index(flags, 0, device.as_ref().name(), Ok(handler))
        };
        let registration = KBox::pin_init(registration, GFP_KERNEL)?;
        Ok(Self {
            _registration: Devres::new(device.as_ref(), registration)?,
        })
    }
}

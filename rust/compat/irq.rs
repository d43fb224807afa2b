// SPDX-License-Identifier: GPL-2.0

//! A threaded interrupt that can be requested without `unsafe`.

use super::{driver::device_name, prelude::*};
use kernel::{device::Bound, irq::ThreadedRegistration, platform};

pub use form::ThreadedHandler;
pub use kernel::irq::{Flags, IrqReturn, ThreadedIrqReturn};

/// A requested interrupt. Dropping it waits for both handlers, and frees it.
#[doc(alias = "request_threaded_irq")]
pub struct Interrupt<T: ThreadedHandler + Send + 'static> {
    _registration: form::Registration<T>,
}

impl<T: ThreadedHandler + Send + 'static> Interrupt<T> {
    /// Requests the first interrupt of `device`.
    pub fn request(device: &platform::Device<Bound>, flags: Flags, handler: T) -> Result<Self> {
        // SAFETY: Only the registration uses this reference and the name. It is under a `Devres`,
        // which frees the interrupt before the device is unbound even if `Self` is forgotten.
        let device: &'static platform::Device<Bound> = unsafe { &*core::ptr::from_ref(device) };
        Ok(Self {
            _registration: form::request(device, flags, device_name(device.as_ref()), handler)?,
        })
    }
}

#[cfg(not(has_irq_device_argument))]
mod form {
    use super::*;
    use kernel::devres::Devres;

    pub use kernel::irq::ThreadedHandler;

    pub(super) type Registration<T> = Devres<Pin<KBox<ThreadedRegistration<'static, T>>>>;

    pub(super) fn request<T: ThreadedHandler + Send + 'static>(
        device: &'static platform::Device<Bound>,
        flags: Flags,
        name: &'static CStr,
        handler: T,
    ) -> Result<Registration<T>> {
        // SAFETY: `Devres` drops the registration before the device is unbound, which is what the
        // request asks for.
        let request = unsafe { device.request_threaded_irq_by_index(flags, 0, name, Ok(handler)) };
        Devres::new(device.as_ref(), KBox::pin_init(request, GFP_KERNEL)?)
    }
}

#[cfg(has_irq_device_argument)]
mod form {
    use super::*;
    use kernel::device::Device;

    /// The two halves of an interrupt's handler.
    pub trait ThreadedHandler: Sync {
        /// Runs in hard interrupt context.
        fn handle(&self) -> ThreadedIrqReturn {
            ThreadedIrqReturn::WakeThread
        }

        /// Runs in the interrupt's thread.
        fn handle_threaded(&self) -> IrqReturn;
    }

    pub(super) struct IgnoringDevice<T>(T);

    impl<T: ThreadedHandler + 'static> kernel::irq::ThreadedHandler for IgnoringDevice<T> {
        fn handle(&self, _: &Device<Bound>) -> ThreadedIrqReturn {
            self.0.handle()
        }

        fn handle_threaded(&self, _: &Device<Bound>) -> IrqReturn {
            self.0.handle_threaded()
        }
    }

    /// It has a `Devres` of its own.
    pub(super) type Registration<T> = Pin<KBox<ThreadedRegistration<IgnoringDevice<T>>>>;

    pub(super) fn request<T: ThreadedHandler + Send + 'static>(
        device: &'static platform::Device<Bound>,
        flags: Flags,
        name: &'static CStr,
        handler: T,
    ) -> Result<Registration<T>> {
        let (irq, name) = (device.irq_by_index(0)?, kernel_str(name));
        let request = ThreadedRegistration::new(irq, flags, name, Ok(IgnoringDevice(handler)));
        KBox::pin_init(request, GFP_KERNEL)
    }
}

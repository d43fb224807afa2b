// SPDX-License-Identifier: GPL-2.0

//! Adapters for Consumer Electronics Control (CEC), the remote control bus in an HDMI cable.
//!
//! C header: [`include/media/cec.h`](srctree/include/media/cec.h)

use crate::{bindings, compat::prelude::*, kms::Connector, platform};
use drm_probe::edid::PhysicalAddress;
use kernel::{
    device::{Bound, Device},
    error::{from_err_ptr, to_result},
    sync::Arc,
};

/// The most bytes in a message.
pub const MAX_MESSAGE: usize = bindings::CEC_MAX_MSG_SIZE as usize;

/// Why a message is sent, which decides how long the bus must be free first.
#[doc(alias = "signal_free_time")]
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Turn {
    /// The last attempt failed.
    Retry,
    /// Another device sent last.
    New,
    /// This device sent last.
    Next,
}

/// How an attempt to send ended.
#[doc(alias = "tx_status")]
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[repr(u32)]
pub enum Outcome {
    /// The message was acknowledged.
    Done = bindings::CEC_TX_STATUS_OK,
    /// Another device was sending.
    ArbitrationLost = bindings::CEC_TX_STATUS_ARB_LOST,
    /// Nobody acknowledged it.
    Nack = bindings::CEC_TX_STATUS_NACK,
    /// Any other failure.
    Error = bindings::CEC_TX_STATUS_ERROR,
}

/// What a driver does for an adapter. No two of these calls run at once.
#[doc(alias = "cec_adap_ops")]
pub trait AdapterDriver: Send + Sync + 'static {
    /// The name that userspace sees.
    const NAME: &'static CStr;

    /// Switches the hardware on, with no logical address, or off.
    fn enable(&self, on: bool);

    /// Acknowledges messages for this logical address too, or with `None` for none any more.
    fn add_address(&self, address: Option<u8>);

    /// Starts one attempt to send `message`, which [`Adapter::sent`] ends.
    fn transmit(&self, message: &[u8], turn: Turn);
}

/// A registered adapter.
///
/// # Invariants
///
/// `raw` is registered, and its private data is `_driver`.
#[doc(alias = "cec_adapter")]
pub struct Adapter<T: AdapterDriver> {
    raw: *mut bindings::cec_adapter,
    _driver: Arc<T>,
}

// SAFETY: An adapter has its own lock, and may be unregistered by any thread.
unsafe impl<T: AdapterDriver> Send for Adapter<T> {}
// SAFETY: As for `Send`.
unsafe impl<T: AdapterDriver> Sync for Adapter<T> {}

impl<T: AdapterDriver> Adapter<T> {
    /// Registers the adapter of `connector`.
    ///
    /// An open adapter keeps the module of `parent`'s driver loaded, which must have its callbacks.
    /// Otherwise this fails with `EINVAL`.
    pub fn register(parent: &Device<Bound>, connector: &Connector, driver: Arc<T>) -> Result<Self> {
        let operations = core::ptr::from_ref(Self::OPS);
        // SAFETY: The device is valid, and has a driver.
        if !unsafe {
            bindings::drm_shim_driver_keeps(platform::raw_device(parent), operations.cast())
        } {
            return Err(EINVAL);
        }
        let data = Arc::as_ptr(&driver).cast_mut().cast();
        let abilities = bindings::CEC_CAP_DEFAULTS | bindings::CEC_CAP_CONNECTOR_INFO;
        let addresses = bindings::CEC_MAX_LOG_ADDRS as u8;
        // SAFETY: The table is static, `data` outlives the registration, and the device and the
        // connector are valid. The connector's numbers are copied.
        unsafe {
            let raw = bindings::cec_allocate_adapter(
                operations,
                data,
                T::NAME.as_char_ptr(),
                abilities,
                addresses,
            );
            let raw = from_err_ptr(raw)?;
            bindings::cec_fill_conn_info_from_drm(&raw mut (*raw).conn_info, connector.as_raw());
            to_result(bindings::cec_register_adapter(
                raw,
                platform::raw_device(parent),
            ))
            .inspect_err(|_| bindings::cec_delete_adapter(raw))?;
            Ok(Self {
                raw,
                _driver: driver,
            })
        }
    }

    /// Sets the adapter's place in the tree of devices. Logical addresses are claimed afterwards.
    pub fn set_physical_address(&self, address: PhysicalAddress) {
        // SAFETY: By the invariants the adapter is valid.
        unsafe { bindings::cec_s_phys_addr(self.raw, address.0, false) }
    }

    /// Ends the attempt that [`AdapterDriver::transmit`] started.
    pub fn sent(&self, outcome: Outcome) {
        // SAFETY: By the invariants the adapter is valid.
        unsafe {
            bindings::cec_transmit_attempt_done_ts(self.raw, outcome as u8, bindings::ktime_get())
        }
    }

    /// Hands over a message from the bus. One that is empty or too long is dropped.
    pub fn received(&self, bytes: &[u8]) {
        // SAFETY: All fields are numbers.
        let mut message: bindings::cec_msg = unsafe { core::mem::zeroed() };
        let Some(place) = message
            .msg
            .get_mut(..bytes.len())
            .filter(|place| !place.is_empty())
        else {
            return;
        };
        place.copy_from_slice(bytes);
        message.len = bytes.len() as u32;
        // SAFETY: By the invariants the adapter is valid.
        unsafe { bindings::cec_received_msg_ts(self.raw, &mut message, bindings::ktime_get()) }
    }

    const OPS: &'static bindings::cec_adap_ops = &bindings::cec_adap_ops {
        adap_enable: Some(Self::enable),
        adap_log_addr: Some(Self::add_address),
        adap_transmit: Some(Self::transmit),
        // SAFETY: The rest are optional function pointers.
        ..unsafe { core::mem::zeroed() }
    };

    /// # Safety
    ///
    /// `raw` must be the adapter of a `Self` that has not been dropped.
    unsafe extern "C" fn enable(raw: *mut bindings::cec_adapter, on: bool) -> c_int {
        // SAFETY: By the invariants of `Self`, the private data is the driver, which outlives the
        // registration.
        unsafe { &*(*raw).priv_.cast::<T>() }.enable(on);
        0
    }

    /// # Safety
    ///
    /// As for [`Self::enable`].
    unsafe extern "C" fn add_address(raw: *mut bindings::cec_adapter, address: u8) -> c_int {
        // SAFETY: By the invariants of `Self`, the private data is the driver, which outlives the
        // registration.
        unsafe { &*(*raw).priv_.cast::<T>() }.add_address((address < 16).then_some(address));
        0
    }

    /// # Safety
    ///
    /// As for [`Self::enable`], and `message` must be valid.
    unsafe extern "C" fn transmit(
        raw: *mut bindings::cec_adapter,
        _attempts: u8,
        free_time: u32,
        message: *mut bindings::cec_msg,
    ) -> c_int {
        // SAFETY: The private data is the driver, as in `enable`. The core does not change a
        // message while it is being sent.
        let (driver, message) = unsafe { (&*(*raw).priv_.cast::<T>(), &*message) };
        let Some(bytes) = message.msg.get(..message.len as usize) else {
            return EINVAL.to_errno();
        };
        let turn = match free_time {
            bindings::CEC_SIGNAL_FREE_TIME_RETRY => Turn::Retry,
            bindings::CEC_SIGNAL_FREE_TIME_NEXT_XFER => Turn::Next,
            _ => Turn::New,
        };
        driver.transmit(bytes, turn);
        0
    }
}

impl<T: AdapterDriver> Drop for Adapter<T> {
    fn drop(&mut self) {
        // SAFETY: By the invariants it is registered. This disables it, under the lock that the
        // core holds for each callback, and the core makes none for an unregistered adapter.
        unsafe { bindings::cec_unregister_adapter(self.raw) }
    }
}

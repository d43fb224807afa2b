// SPDX-License-Identifier: GPL-2.0

//! I2C adapters: providing one, and using another driver's.
//!
//! C header: [`include/linux/i2c.h`](srctree/include/linux/i2c.h)

use super::{raw_device, Ddc};
use crate::{bindings, compat::prelude::*};
use core::{ops::Deref, ptr::NonNull};
use kernel::{
    device::{Bound, Device},
    error::{from_result, to_result},
    sync::Arc,
    types::Opaque,
};

/// What one message of a transfer does.
pub enum Data<'a> {
    /// Fills these bytes.
    Read(&'a mut [u8]),
    /// Sends these bytes.
    Write(&'a [u8]),
}

/// One message of a transfer.
///
/// # Invariants
///
/// Its buffer has as many initialised bytes as its length says, and no flag asks for more. If it
/// reads, nothing else uses them.
#[doc(alias = "i2c_msg")]
#[repr(transparent)]
pub struct Message<'a>(bindings::i2c_msg, core::marker::PhantomData<Data<'a>>);

impl<'a> Message<'a> {
    /// A message for a 7-bit address. Bytes beyond 65535 are left out.
    #[inline]
    pub fn new(address: u8, data: Data<'a>) -> Self {
        let (flags, len, buf) = match data {
            Data::Read(bytes) => (bindings::I2C_M_RD as u16, bytes.len(), bytes.as_mut_ptr()),
            Data::Write(bytes) => (0, bytes.len(), bytes.as_ptr().cast_mut()),
        };
        let raw = bindings::i2c_msg {
            addr: address.into(),
            flags,
            len: len.try_into().unwrap_or(u16::MAX),
            buf,
        };
        Self(raw, core::marker::PhantomData)
    }

    /// The address; `None` if it has ten bits, or the message bends the protocol.
    #[inline]
    pub fn address(&self) -> Option<u8> {
        let plain = bindings::I2C_M_RD | bindings::I2C_M_DMA_SAFE;
        let is_plain = u32::from(self.0.flags) & !plain == 0 && self.0.addr < 0x80;
        is_plain.then_some(self.0.addr as u8)
    }

    /// The bytes.
    #[inline]
    pub fn data(&mut self) -> Data<'_> {
        let len = self.0.len.into();
        // An empty message need not have a buffer.
        let buf = if len == 0 {
            NonNull::dangling().as_ptr()
        } else {
            self.0.buf
        };
        // SAFETY: By the invariants the buffer has `len` bytes, and is ours alone if it is read
        // into.
        unsafe {
            match u32::from(self.0.flags) & bindings::I2C_M_RD {
                0 => Data::Write(core::slice::from_raw_parts(buf, len)),
                _ => Data::Read(core::slice::from_raw_parts_mut(buf, len)),
            }
        }
    }
}

impl Ddc {
    /// Sends `messages` as one transfer.
    ///
    /// # Examples
    ///
    /// ```
    /// use drm_probe_rs::platform::{
    ///     i2c::{Data, Message},
    ///     Ddc,
    /// };
    ///
    /// fn read_scdc(ddc: &Ddc, register: u8) -> Result<u8> {
    ///     let mut value = [0];
    ///     ddc.exchange(&mut [
    ///         Message::new(0x54, Data::Write(&[register])),
    ///         Message::new(0x54, Data::Read(&mut value)),
    ///     ])?;
    ///     Ok(value[0])
    /// }
    /// ```
    #[doc(alias = "i2c_transfer")]
    #[inline]
    pub fn exchange(&self, messages: &mut [Message<'_>]) -> Result {
        let count = messages.len().try_into()?;
        // SAFETY: The adapter is valid, and the messages are by their invariants.
        match unsafe { bindings::i2c_transfer(self.as_raw(), messages.as_mut_ptr().cast(), count) }
        {
            done if done == count => Ok(()),
            other => to_result(other).and(Err(EIO)),
        }
    }
}

/// Another driver's adapter.
///
/// # Invariants
///
/// It owns a reference to an adapter, so `i2c_del_adapter()` of that cannot return.
#[doc(alias = "i2c_get_adapter_by_fwnode")]
pub struct Borrowed(NonNull<bindings::i2c_adapter>);

// SAFETY: The reference may be dropped by any thread, and a `Ddc` shared.
unsafe impl Send for Borrowed {}
// SAFETY: As for `Send`.
unsafe impl Sync for Borrowed {}

impl Borrowed {
    /// The adapter that this property of `device` refers to, if it has the property.
    ///
    /// Fails with `EPROBE_DEFER` until the adapter is there.
    #[inline]
    pub fn by_phandle(device: &Device, property: &CStr) -> Result<Option<Self>> {
        let Some(node) = device
            .fwnode()
            .filter(|node| node.property_present(kernel_str(property)))
        else {
            return Ok(None);
        };
        // SAFETY: `FwNode` is a transparent wrapper of a valid handle. Each look-up returns a
        // reference or a failure.
        let adapter = unsafe {
            let node = core::ptr::from_ref(node).cast();
            let target = bindings::fwnode_find_reference(node, property.as_char_ptr(), 0);
            let target = kernel::error::from_err_ptr(target)?;
            let adapter = bindings::i2c_get_adapter_by_fwnode(target);
            bindings::fwnode_handle_put(target);
            adapter
        };
        Ok(Some(Self(NonNull::new(adapter).ok_or(EPROBE_DEFER)?)))
    }
}

impl Deref for Borrowed {
    type Target = Ddc;

    #[inline]
    fn deref(&self) -> &Ddc {
        // SAFETY: By the invariant `i2c_del_adapter()` has not returned.
        unsafe { Ddc::from_raw(self.0.as_ptr()) }
    }
}

impl Drop for Borrowed {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: By the invariant we own a reference.
        unsafe { bindings::i2c_put_adapter(self.0.as_ptr()) }
    }
}

/// The driver of an I2C master.
#[doc(alias = "i2c_algorithm")]
pub trait Algorithm: Send + Sync + 'static {
    /// The name that userspace sees, of at most 47 bytes.
    const NAME: &'static CStr;

    /// Carries out one transfer. A message that reads starts as zeros, and reaches the caller only
    /// if the whole transfer succeeds.
    fn transfer(&self, messages: &mut [Message<'_>]) -> Result;
}

/// An adapter that this driver provides.
///
/// Dropping it waits until all who use it have let go, an open `/dev/i2c-N` among them.
///
/// # Invariants
///
/// The adapter has been added, and its `algo_data` points to `_driver`.
#[doc(alias = "i2c_adapter")]
pub struct Adapter<T: Algorithm> {
    raw: Pin<KBox<Opaque<bindings::i2c_adapter>>>,
    _driver: Arc<T>,
}

// SAFETY: An adapter may be deleted by any thread, and a `Ddc` shared.
unsafe impl<T: Algorithm> Send for Adapter<T> {}
// SAFETY: As for `Send`.
unsafe impl<T: Algorithm> Sync for Adapter<T> {}

impl<T: Algorithm> Adapter<T> {
    /// Adds an adapter below `parent`.
    pub fn add(parent: &Device<Bound>, driver: Arc<T>) -> Result<Self> {
        let adapter = KBox::pin_init(
            pin_init::init_zeroed::<Opaque<bindings::i2c_adapter>>(),
            GFP_KERNEL,
        )?;
        let (raw, parent, algorithm) = (adapter.get(), raw_device(parent), Self::ALGORITHM);
        // SAFETY: The adapter is zeroed and pinned, a bound device has a driver, and the adapter is
        // deleted before it or `driver` is freed.
        to_result(unsafe {
            let name = &mut (*raw).name;
            for (place, &byte) in name.iter_mut().zip(T::NAME.to_bytes()).take(47) {
                *place = byte;
            }
            // The module of another driver could go before the adapter does.
            if bindings::drm_shim_driver_keeps(parent, core::ptr::from_ref(algorithm).cast()) {
                (*raw).owner = (*(*parent).driver).owner;
            }
            (*raw).dev.parent = parent;
            (*raw).algo = algorithm;
            (*raw).algo_data = Arc::as_ptr(&driver).cast_mut().cast();
            bindings::i2c_add_adapter(raw)
        })?;
        Ok(Self {
            raw: adapter,
            _driver: driver,
        })
    }

    const ALGORITHM: &'static bindings::i2c_algorithm = &{
        // SAFETY: All fields are optional function pointers.
        let mut algorithm: bindings::i2c_algorithm = unsafe { core::mem::zeroed() };
        algorithm.__bindgen_anon_1.xfer = Some(Self::transfer);
        algorithm.functionality = Some(Self::functionality);
        algorithm
    };

    /// # Safety
    ///
    /// `raw` must be the adapter of a `Self`, and `messages` point to `count` valid messages.
    unsafe extern "C" fn transfer(
        raw: *mut bindings::i2c_adapter,
        messages: *mut bindings::i2c_msg,
        count: c_int,
    ) -> c_int {
        from_result(|| {
            // SAFETY: By the invariants of `Self`, `algo_data` is the driver, which outlives the
            // adapter. The contract gives `count` valid messages.
            let (driver, messages) = unsafe {
                (
                    &*(*raw).algo_data.cast::<T>(),
                    core::slice::from_raw_parts(messages, count.try_into()?),
                )
            };
            // A caller may write and read one buffer, or leave one uninitialised. So the driver is
            // given copies, which it may also replace or pass on.
            let total = (messages.iter()).fold(0usize, |sum, it| sum.saturating_add(it.len.into()));
            let mut bytes = KVVec::<u8>::with_capacity(total, GFP_KERNEL)?;
            let mut copies = KVec::with_capacity(messages.len(), GFP_KERNEL)?;
            let is_read = |it: &bindings::i2c_msg| u32::from(it.flags) & bindings::I2C_M_RD != 0;
            let start = bytes.as_mut_ptr();
            let places = || {
                messages.iter().scan(start, |next, message| {
                    let len = usize::from(message.len);
                    Some((
                        message,
                        core::mem::replace(next, next.wrapping_add(len)),
                        len,
                    ))
                })
            };
            for (message, buf, len) in places() {
                // Such a read has more room than its length, which a copy would not.
                if u32::from(message.flags) & bindings::I2C_M_RECV_LEN != 0 {
                    return Err(EOPNOTSUPP);
                }
                // SAFETY: `buf` is this message's own `len` bytes of `bytes`. By the contract the
                // message's buffer has as many.
                unsafe {
                    match is_read(message) {
                        true => buf.write_bytes(0, len),
                        false => buf.copy_from_nonoverlapping(message.buf, len),
                    }
                }
                let flags = message.flags & !(bindings::I2C_M_DMA_SAFE as u16);
                let copy = bindings::i2c_msg {
                    flags,
                    buf,
                    ..*message
                };
                // INVARIANT: The bytes are initialised, and no other message has them.
                copies.push(Message(copy, core::marker::PhantomData), GFP_KERNEL)?;
            }
            // After a failure the core may try again, and must find what is to be written.
            driver.transfer(&mut copies)?;
            for (message, buf, len) in places().filter(|place| is_read(place.0)) {
                // SAFETY: Both have `len` bytes, and the caller has asked for its own to be filled.
                unsafe { message.buf.copy_from_nonoverlapping(buf, len) };
            }
            Ok(count)
        })
    }

    extern "C" fn functionality(_: *mut bindings::i2c_adapter) -> u32 {
        bindings::I2C_FUNC_I2C | bindings::I2C_FUNC_SMBUS_EMUL
    }
}

impl<T: Algorithm> Deref for Adapter<T> {
    type Target = Ddc;

    fn deref(&self) -> &Ddc {
        // SAFETY: By the invariants the adapter has been added, and only `drop` deletes it.
        unsafe { Ddc::from_raw(self.raw.get()) }
    }
}

impl<T: Algorithm> Drop for Adapter<T> {
    fn drop(&mut self) {
        // SAFETY: By the invariants it has been added.
        unsafe { bindings::i2c_del_adapter(self.raw.get()) }
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The sound card's end of an HDMI transmitter: the kernel's `hdmi-codec`.
//!
//! The codec is a platform device that its own module binds to, so nothing here needs a symbol of
//! the sound subsystem.
//!
//! C header: [`include/sound/hdmi-codec.h`](srctree/include/sound/hdmi-codec.h)

use crate::{bindings, compat::prelude::*, platform};
use core::ptr::{self, NonNull};
use kernel::{
    device::{Bound, Device},
    error::{from_err_ptr, from_result},
    new_mutex,
    sync::{Arc, Mutex},
};

/// How samples are framed on the serial bus.
#[doc(alias = "hdmi_codec_daifmt")]
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Framing {
    /// Philips I2S.
    I2s,
    /// Right-justified.
    Right,
    /// Left-justified.
    Left,
    /// A frame pulse, one bit before the data.
    DspA,
    /// A frame pulse with the first bit.
    DspB,
}

/// A stream that is about to be played. The other end of the bus gives its clocks.
#[doc(alias = "hdmi_codec_params")]
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Stream {
    /// The framing.
    pub framing: Framing,
    /// Samples a second.
    pub rate: u32,
    /// The bits of a sample.
    pub width: u8,
    /// From 1 to 8.
    pub channels: u8,
    /// Which speaker each channel is for, as the audio infoframe codes it.
    pub allocation: u8,
    /// The first bytes of the channel status of IEC 60958-3.
    pub status: [u8; 5],
    /// The channels for the audio infoframe. A bitstream has 0, which refers to its own header.
    pub announced_channels: u8,
    /// Each sample brings its own channel status; see [`CodecDriver::TAKES_SUBFRAMES`].
    pub has_subframes: bool,
}

impl Stream {
    /// Whether the program has flagged the samples as not being audio, as for AC-3 or TrueHD.
    #[inline]
    pub fn is_bitstream(&self) -> bool {
        const NON_AUDIO: u8 = 1 << 1;
        self.status[0] & NON_AUDIO != 0
    }
}

/// `SNDRV_PCM_FORMAT_IEC958_SUBFRAME_LE`, whose cast bindgen cannot read.
const SUBFRAME_FORMAT: bindings::snd_pcm_format_t = 18;

/// What a transmitter's driver does for a codec.
#[doc(alias = "hdmi_codec_ops")]
pub trait CodecDriver: Send + Sync + 'static {
    /// The port of the transmitter's node to which a sound card is linked.
    const PORT: u32;

    /// Whether the transmitter takes subframes of IEC 60958 as words of 21 bits: the flags B, P, C,
    /// U and V, and a sample. The codec then has the property `iec958-bpcuv`, by which an I2S
    /// controller's driver knows that it may send them.
    const TAKES_SUBFRAMES: bool = false;

    /// A stream has been opened.
    fn start(&self);

    /// Sets the hardware up for `stream`.
    fn prepare(&self, stream: &Stream) -> Result;

    /// The stream has been closed.
    fn stop(&self);

    /// The EDID-like data (ELD) that tell what the monitor plays; zeros if there is none.
    fn eld(&self) -> [u8; 128];

    /// The jack. It is asked for once, when the codec is registered.
    fn jack(&self) -> &Jack;
}

/// # Invariants
///
/// If there is a callback, it may be called with `codec`.
struct Listener {
    callback: bindings::hdmi_codec_plugged_cb,
    codec: *mut bindings::device,
    plugged: bool,
}

// SAFETY: The callback may be called from any thread.
unsafe impl Send for Listener {}

impl Listener {
    #[inline]
    fn tell(&self) {
        if let Some(callback) = self.callback {
            // SAFETY: By the invariant the callback takes this device.
            unsafe { callback(self.codec, self.plugged) }
        }
    }
}

/// Tells the sound card whether there is something to play to.
#[doc(alias = "hdmi_codec_plugged_cb")]
#[pin_data]
pub struct Jack {
    #[pin]
    listener: Mutex<Listener>,
}

impl Jack {
    /// A jack with nothing in it.
    #[inline]
    pub fn new() -> impl PinInit<Self> {
        pin_init!(Self {
            listener <- new_mutex!(Listener {
                callback: None,
                codec: ptr::null_mut(),
                plugged: false,
            }),
        })
    }

    /// Reports the state. The codec calls [`CodecDriver::eld`] before this returns.
    #[inline]
    pub fn report(&self, plugged: bool) {
        let mut listener = self.listener.lock();
        listener.plugged = plugged;
        listener.tell();
    }
}

/// What the callbacks are given.
///
/// # Invariants
///
/// `jack` is borrowed from `driver`. Were it asked for each time, the sound card's callback could
/// be put into one jack and taken out of another.
#[repr(C)]
struct Shared<T> {
    jack: NonNull<Jack>,
    driver: Arc<T>,
}

/// Gives the jack the sound card's callback, or takes it away. `bindings/codec.c` calls this.
///
/// # Safety
///
/// `data` must be that of a registered [`Codec`], and `callback` must take `codec` until this is
/// called again.
#[no_mangle]
unsafe extern "C" fn drm_probe_rs_jack_listen(
    data: *mut c_void,
    callback: bindings::hdmi_codec_plugged_cb,
    codec: *mut bindings::device,
) {
    // SAFETY: `data` is a `Shared`, which starts with the jack whatever its driver is. By its
    // invariant, the jack lives as long as the driver that it holds.
    let jack = unsafe { data.cast::<NonNull<Jack>>().read().as_ref() };
    let mut listener = jack.listener.lock();
    (listener.callback, listener.codec) = (callback, codec);
    listener.tell();
}

/// A codec with one I2S input of eight channels.
///
/// Dropping it takes the sound card down, and waits until that is closed.
///
/// # Invariants
///
/// `device` is registered, with `_shared` as the data of its callbacks.
pub struct Codec<T: CodecDriver> {
    device: *mut bindings::platform_device,
    _shared: Arc<Shared<T>>,
}

// SAFETY: A device may be unregistered by any thread, and `&self` does nothing.
unsafe impl<T: CodecDriver> Send for Codec<T> {}
// SAFETY: As for `Send`.
unsafe impl<T: CodecDriver> Sync for Codec<T> {}

impl<T: CodecDriver> Codec<T> {
    /// Registers a codec below `parent`, unless this kernel has no driver for one.
    pub fn register(parent: &Device<Bound>, driver: Arc<T>) -> Result<Option<Self>> {
        if !cfg!(CONFIG_SND_SOC_HDMI_CODEC) {
            return Ok(None);
        }
        let jack = driver.jack().into();
        let shared = Arc::new(Shared { jack, driver }, GFP_KERNEL)?;
        let mut data = bindings::hdmi_codec_pdata {
            ops: Self::OPS,
            max_i2s_channels: 8,
            data: Arc::as_ptr(&shared).cast_mut().cast(),
            // SAFETY: The rest are numbers.
            ..unsafe { core::mem::zeroed() }
        };
        data.set_i2s(1);
        data.set_no_i2s_capture(1);
        // An entry without a name ends the list.
        let mut properties: [bindings::property_entry; 2] = Default::default();
        if T::TAKES_SUBFRAMES {
            properties[0].name = c"iec958-bpcuv".as_char_ptr();
            properties[0].is_inline = true;
        }
        let info = bindings::platform_device_info {
            parent: platform::raw_device(parent),
            name: c"hdmi-audio-codec".as_char_ptr(),
            id: bindings::PLATFORM_DEVID_AUTO,
            data: (&raw const data).cast(),
            size_data: size_of_val(&data),
            dma_mask: u32::MAX.into(),
            properties: properties.as_ptr(),
            ..Default::default()
        };
        // SAFETY: `info` is valid, and what it points to is copied.
        let device = from_err_ptr(unsafe { bindings::platform_device_register_full(&info) })?;
        Ok(Some(Self {
            device,
            _shared: shared,
        }))
    }

    const OPS: &'static bindings::hdmi_codec_ops = &bindings::hdmi_codec_ops {
        audio_startup: Some(Self::start),
        hw_params: None,
        // Later than `hw_params`, so that a channel status that is set in between counts.
        prepare: Some(Self::prepare),
        audio_shutdown: Some(Self::stop),
        mute_stream: None,
        get_eld: Some(Self::eld),
        get_dai_id: Some(Self::dai_id),
        hook_plugged_cb: Some(bindings::drm_probe_rs_codec_hook),
    };

    /// # Safety
    ///
    /// `data` must be that of a `Self` that stays registered for all of `'a`.
    unsafe fn shared<'a>(data: *mut c_void) -> &'a Shared<T> {
        // SAFETY: By the invariant of `Self`, the data is its `Shared`, which lives while the codec
        // is registered.
        unsafe { &*data.cast() }
    }

    /// # Safety
    ///
    /// `data` must be that of a registered `Self`.
    unsafe extern "C" fn start(_: *mut bindings::device, data: *mut c_void) -> c_int {
        // SAFETY: `data` is that of a registered codec, and unregistering waits for this callback.
        unsafe { Self::shared(data) }.driver.start();
        0
    }

    /// # Safety
    ///
    /// As for [`Self::start`].
    unsafe extern "C" fn stop(_: *mut bindings::device, data: *mut c_void) {
        // SAFETY: `data` is that of a registered codec, and unregistering waits for this callback.
        unsafe { Self::shared(data) }.driver.stop();
    }

    /// # Safety
    ///
    /// As for [`Self::start`], and `bus` and `params` must be valid.
    unsafe extern "C" fn prepare(
        _: *mut bindings::device,
        data: *mut c_void,
        bus: *mut bindings::hdmi_codec_daifmt,
        params: *mut bindings::hdmi_codec_params,
    ) -> c_int {
        // SAFETY: `data` is that of a registered codec. `hdmi-codec` owns both structs, and leaves
        // them alone during this call.
        let (driver, bus, params) = unsafe { (&Self::shared(data).driver, &*bus, &*params) };
        from_result(|| {
            if bus.bit_clk_provider() | bus.frame_clk_provider() != 0 {
                return Err(EINVAL);
            }
            driver.prepare(&Stream {
                framing: match bus.fmt {
                    bindings::HDMI_I2S => Framing::I2s,
                    bindings::HDMI_RIGHT_J => Framing::Right,
                    bindings::HDMI_LEFT_J => Framing::Left,
                    bindings::HDMI_DSP_A => Framing::DspA,
                    bindings::HDMI_DSP_B => Framing::DspB,
                    _ => return Err(EINVAL),
                },
                rate: params.sample_rate.try_into()?,
                width: params.sample_width.try_into()?,
                channels: params.channels.clamp(1, 8) as u8,
                allocation: params.cea.channel_allocation,
                status: *params.iec.status.first_chunk().ok_or(EINVAL)?,
                announced_channels: params.cea.channels,
                has_subframes: bus.bit_fmt == SUBFRAME_FORMAT,
            })?;
            Ok(0)
        })
    }

    /// # Safety
    ///
    /// As for [`Self::start`], and `buffer` must be valid for writes of `len` bytes.
    unsafe extern "C" fn eld(
        _: *mut bindings::device,
        data: *mut c_void,
        buffer: *mut u8,
        len: usize,
    ) -> c_int {
        // SAFETY: `data` is that of a registered codec. The buffer has `len` bytes, and neither
        // write goes past them.
        unsafe {
            let eld = Self::shared(data).driver.eld();
            buffer.write_bytes(0, len);
            buffer.copy_from_nonoverlapping(eld.as_ptr(), eld.len().min(len));
        }
        0
    }

    /// # Safety
    ///
    /// `endpoint` must be a valid node.
    unsafe extern "C" fn dai_id(
        _: *mut bindings::snd_soc_component,
        endpoint: *mut bindings::device_node,
        _: *mut c_void,
    ) -> c_int {
        // SAFETY: The sound core holds a reference to `endpoint` during this call.
        match unsafe { platform::of_graph::Endpoint::parse(endpoint) }.port == T::PORT {
            true => 0,
            false => EINVAL.to_errno(),
        }
    }
}

impl<T: CodecDriver> Drop for Codec<T> {
    fn drop(&mut self) {
        // SAFETY: By the invariant it is registered. No callback comes after this.
        unsafe { bindings::platform_device_unregister(self.device) }
    }
}

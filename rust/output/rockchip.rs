// SPDX-License-Identifier: GPL-2.0

//! HDMI encoders for the kernel's `rockchip-drm`.
//!
//! As with a [`super::Bridge`], the callbacks are this module's own, since the encoder may
//! outlive its driver. They know two of the master's structs, but none of its symbols.

use super::{input, state::bus_format, Input, NewEncoder, OutputState};
use crate::{
    bindings,
    compat::prelude::*,
    helper::hotplug,
    kms::{Device, DisplayMode, Encoder, Inside, Setup},
    platform::{component, module::ModuleHold, Slot},
};
use core::ptr;
use drm_probe::{
    hdmi::Colorimetry,
    mode::{Axis, KiloHertz, Mode},
    Policy,
};
use kernel::{container_of, error::to_result, sync::Arc, types::Opaque};

/// The master of a Rockchip display's components.
pub enum Master {}

// SAFETY: `rockchip_drm_bind()` passes its device after `drmm_mode_config_init()`, and registers it
// later. Its other components' objects may lack an atomic state only while their output is off,
// and no probe reads one then. `Display` is transparent, and the objects that it adds keep this
// module loaded.
unsafe impl component::Master for Master {
    const DRIVER: &'static CStr = c"rockchip-drm";
    type Setup = Display;

    #[inline]
    fn lend<T>(display: &Display, bind: impl FnOnce(&Display) -> Result<T>) -> Result<T> {
        hotplug::lend(&display.0, || bind(display))?
    }
}

/// A Rockchip DRM device that is being put together.
///
/// # Invariants
///
/// The states of its CRTCs are `struct rockchip_crtc_state`.
#[repr(transparent)]
pub struct Display(Setup);

/// What a driver does for an encoder.
#[doc(alias = "drm_encoder_helper_funcs")]
pub trait EncoderDriver: Send + Sync + 'static {
    /// How many pixels of the front porch of `mode` are to be sent as a black part of the picture.
    fn padding(&self, _mode: &Mode) -> u16 {
        0
    }

    /// The pixel clock for `mode` as userspace gave it, if not the one that the CRTC has chosen.
    ///
    /// A CRTC rounds the clock in the check of a commit, when a PLL that [`Self::mode_set`] will
    /// retune still runs at the rate of the mode before.
    fn clock(&self, _mode: &Mode) -> Option<KiloHertz> {
        None
    }

    /// The lines that the CRTC is to send for `mode`; by default with [`Self::padding`].
    fn lines_under(&self, mode: &Mode, _policy: Policy) -> Axis {
        let display = mode.h.display.saturating_add(self.padding(mode));
        Axis {
            display: display.min(mode.h.sync_start),
            ..mode.h
        }
    }

    /// As [`Self::clock`], for a driver that needs the commit's policy.
    fn clock_under(&self, mode: &Mode, _policy: Policy) -> Option<KiloHertz> {
        self.clock(mode)
    }

    /// Prepares for `mode`, while the CRTC is off.
    fn mode_set(&self, mode: &Mode);

    /// Takes its pixels from the CRTC with this index, which is running.
    fn enable(&self, crtc: u32);
}

type Driver = Arc<Slot<dyn EncoderDriver>>;

#[repr(C)]
struct Holder {
    raw: Opaque<bindings::drm_rs_rockchip_encoder>,
    driver: Driver,
    _module: ModuleHold,
}

/// Dropping this waits for the callbacks of an encoder's driver, and ends them.
pub struct EncoderRegistration(Driver);

impl Drop for EncoderRegistration {
    #[inline]
    fn drop(&mut self) {
        self.0.empty();
    }
}

impl Display {
    /// The links of `device` that come from a CRTC.
    #[inline]
    pub fn inputs(&self, device: &kernel::device::Device) -> Result<KVec<Input>> {
        input::inputs(device, &self.0)
    }

    /// Whether the CRTCs can put out YCbCr 4:2:0, as VOP2 does with `rockchipdrm.ycbcr420`.
    #[inline]
    pub fn has_ycbcr420(&self) -> bool {
        let node = self.0.parent().and_then(|master| master.fwnode());
        node.is_some_and(|node| node.property_present(kernel_str(c"rockchip,ycbcr420")))
    }

    /// Adds an encoder that the CRTCs in the mask `crtcs` can feed.
    ///
    /// `endpoint` is the number of the CRTCs' end of the link, by which VOP2 knows the output.
    #[inline]
    pub fn add_hdmi_encoder(
        &self,
        crtcs: u32,
        endpoint: u32,
        driver: Arc<dyn EncoderDriver>,
    ) -> Result<(NewEncoder<'_>, EncoderRegistration)> {
        let registration = EncoderRegistration(Arc::pin_init(Slot::new(), GFP_KERNEL)?);
        registration.0.fill(driver);
        let holder = Holder {
            raw: Opaque::zeroed(),
            driver: registration.0.clone(),
            _module: ModuleHold::new(),
        };
        let holder = KBox::into_raw(KBox::new(holder, GFP_KERNEL)?);
        let _locked = self.0.lock();
        // SAFETY: The encoder is zeroed and stays in place, the tables are static, and the lock
        // keeps probes away. The device owns the holder after a success, and frees it through
        // `destroy`.
        unsafe {
            let outer = holder.cast::<bindings::drm_rs_rockchip_encoder>();
            let raw = &raw mut (*outer).encoder;
            let kind = bindings::DRM_MODE_ENCODER_TMDS as c_int;
            to_result(bindings::drm_encoder_init(
                self.0.as_raw(),
                raw,
                &FUNCS,
                kind,
                ptr::null(),
            ))
            .inspect_err(|_| drop(KBox::from_raw(holder)))?;
            (*outer).crtc_endpoint_id = endpoint as c_int;
            (*raw).possible_crtcs = crtcs;
            (*raw).helper_private = &HELPER_FUNCS;
            Ok((NewEncoder(Encoder::from_raw(raw)), registration))
        }
    }
}

static FUNCS: bindings::drm_encoder_funcs = bindings::drm_encoder_funcs {
    early_unregister: Some(unregistering),
    destroy: Some(destroy),
    // SAFETY: The rest are optional function pointers.
    ..unsafe { core::mem::zeroed() }
};

static HELPER_FUNCS: bindings::drm_encoder_helper_funcs = bindings::drm_encoder_helper_funcs {
    atomic_check: Some(check),
    atomic_mode_set: Some(mode_set),
    atomic_enable: Some(enable),
    // SAFETY: The rest are optional function pointers.
    ..unsafe { core::mem::zeroed() }
};

/// # Safety
///
/// `raw` must be the encoder of a [`Holder`].
unsafe fn holder(raw: *mut bindings::drm_encoder) -> *mut Holder {
    // SAFETY: `raw` is the field `encoder` of the struct that is the first field of a holder, which
    // is `repr(C)`.
    unsafe { container_of!(raw, bindings::drm_rs_rockchip_encoder, encoder).cast() }
}

/// # Safety
///
/// As for [`holder`], and nothing may use the encoder afterwards.
unsafe extern "C" fn destroy(raw: *mut bindings::drm_encoder) {
    // SAFETY: `add_hdmi_encoder` initialised the encoder and gave up the box around it. This is the
    // last use of both. The drivers of following bridges stay while those are attached; to help
    // with that, the first bridge, which keeps the modules of those that it attached, goes last.
    unsafe {
        let first = bindings::drm_shim_bridge_chain_get_first_bridge(raw);
        bindings::drm_encoder_cleanup(raw);
        bindings::drm_bridge_put(first);
        drop(KBox::from_raw(holder(raw)));
    }
}

/// # Safety
///
/// The core must be unregistering `raw`.
unsafe extern "C" fn unregistering(raw: *mut bindings::drm_encoder) {
    // SAFETY: An encoder has a valid device. Encoders are unregistered only all together, with the
    // device or when registering that fails, and the master takes nothing apart before that.
    hotplug::close(&unsafe { Inside::for_driver(Device::from_raw((*raw).dev)) });
}

/// Tells the CRTC to deliver what the first bridge has asked for.
///
/// # Safety
///
/// As for [`holder`], and the states must be new ones of a [`Display`]'s commit that is being
/// checked.
unsafe extern "C" fn check(
    raw: *mut bindings::drm_encoder,
    crtc: *mut bindings::drm_crtc_state,
    connector: *mut bindings::drm_connector_state,
) -> c_int {
    // SAFETY: The check owns both states, and the core has added to the commit the states of the
    // encoder's bridges. We hold a reference to the first bridge while we read its state.
    let (state, code) = unsafe {
        let bridge = bindings::drm_shim_bridge_chain_get_first_bridge(raw);
        if bridge.is_null() {
            return EINVAL.to_errno();
        }
        let code = (*bindings::drm_atomic_get_new_bridge_state((*crtc).state, bridge))
            .input_bus_cfg
            .format;
        bindings::drm_bridge_put(bridge);
        (OutputState::new(crtc, connector), code)
    };
    // SAFETY: `raw` is the encoder of a holder, and a new state is this task's to change.
    unsafe {
        // Only then has the core reset the adjusted mode, and will the CRTC's driver see it.
        if (*crtc).mode_changed() || (*crtc).connectors_changed() {
            let h = (*holder(raw))
                .driver
                .with(|it| it.lines_under(&state.mode, state.terms.policy));
            let h = h.unwrap_or(state.mode.h);
            let mode = &mut (*crtc).adjusted_mode;
            (mode.hdisplay, mode.hsync_start) = (h.display, h.sync_start);
            (mode.hsync_end, mode.htotal) = (h.sync_end, h.total);
        }
    }
    // VOP2's planes follow the format at once, but its output only in a mode set.
    if !state.starts {
        return 0;
    }
    let is_420 = bus_format(code).is_420();
    let usual = Colorimetry::of(&state.mode, state.properties());
    let (mode, colors) = match (is_420, state.labels.colorimetry().unwrap_or(usual)) {
        (false, _) => (
            bindings::DRM_RS_ROCKCHIP_OUT_MODE_AAAA,
            bindings::V4L2_COLORSPACE_DEFAULT,
        ),
        (true, colorimetry) => (
            bindings::DRM_RS_ROCKCHIP_OUT_MODE_YUV420,
            match colorimetry {
                Colorimetry::Bt601 => bindings::V4L2_COLORSPACE_SMPTE170M,
                Colorimetry::Bt709 => bindings::V4L2_COLORSPACE_REC709,
                Colorimetry::Bt2020 => bindings::V4L2_COLORSPACE_BT2020,
            },
        ),
    };
    // SAFETY: By the invariant of `Display` the state is a `struct rockchip_crtc_state`, and a new
    // state is this task's to change.
    unsafe {
        let crtc = crtc.cast::<bindings::drm_rs_rockchip_crtc_state>();
        (*crtc).output_type = bindings::DRM_MODE_CONNECTOR_HDMIA as c_int;
        (*crtc).output_mode = mode as c_int;
        // Another output may have left fewer bits here, to which the VOP would dither.
        (*crtc).output_bpc = 10;
        (*crtc).bus_format = code;
        // Rockchip's driver inverts the clock that it halves. Linux's does neither for RGB.
        (*crtc).bus_flags = match is_420 {
            true => bindings::DRM_BUS_FLAG_PIXDATA_DRIVE_NEGEDGE,
            false => 0,
        };
        (*crtc).color_space = colors as c_int;
    }
    0
}

/// # Safety
///
/// As for [`holder`], and the states must be the new ones of a commit that is setting a mode.
unsafe extern "C" fn mode_set(
    raw: *mut bindings::drm_encoder,
    crtc: *mut bindings::drm_crtc_state,
    connector: *mut bindings::drm_connector_state,
) {
    // SAFETY: `raw` is the encoder of a holder, and the commit keeps both states.
    let (driver, asked, policy) = unsafe {
        (
            &(*holder(raw)).driver,
            DisplayMode::from_raw(&raw const (*crtc).mode).get_seldom(),
            OutputState::new(crtc, connector).terms.policy,
        )
    };
    driver.with(|driver| {
        if let Some(clock) = driver
            .clock_under(&asked, policy)
            .and_then(|it| it.0.try_into().ok())
        {
            // No callback of ours follows the CRTC's in the check. A commit that is queued behind
            // this one may thus have copied the old value, which counts only if a later one turns
            // the output on again without a new mode.
            // SAFETY: The commit keeps the state, and no other task writes it. This is
            // `WRITE_ONCE()`.
            unsafe { (&raw mut (*crtc).adjusted_mode.clock).write_volatile(clock) };
        }
        // SAFETY: The commit keeps both states.
        driver.mode_set(&unsafe { OutputState::new(crtc, connector) }.mode);
    });
}

/// # Safety
///
/// As for [`holder`], and `commit` must be one that is enabling the encoder.
unsafe extern "C" fn enable(
    raw: *mut bindings::drm_encoder,
    commit: *mut bindings::drm_atomic_commit,
) {
    // SAFETY: `raw` is the encoder of a holder. A commit that enables an encoder has a CRTC for it.
    let (driver, crtc) = unsafe {
        let crtc = bindings::drm_atomic_get_new_crtc_for_encoder(commit, raw);
        (&(*holder(raw)).driver, (*crtc).index)
    };
    driver.with(|driver| driver.enable(crtc));
}

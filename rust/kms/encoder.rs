// SPDX-License-Identifier: GPL-2.0

//! Encoders and CRTCs, as far as they have a say on modes.
//!
//! C headers: [`include/drm/drm_encoder.h`](srctree/include/drm/drm_encoder.h) and
//! [`include/drm/drm_crtc.h`](srctree/include/drm/drm_crtc.h)

use super::{Connector, DisplayMode};
use crate::{bindings, platform::c_object};
use drm_probe::probe::ModeStatus;

c_object! {
    /// An encoder: what turns a CRTC's pixels into a signal.
    ///
    /// # Invariants
    ///
    /// It is an initialised `struct drm_encoder`.
    Encoder(drm_encoder)
}

c_object! {
    /// A CRTC: what scans out a framebuffer.
    ///
    /// # Invariants
    ///
    /// It is an initialised `struct drm_crtc`.
    Crtc(drm_crtc)
}

impl Encoder {
    /// The encoder's place among those of its device.
    #[inline]
    pub fn index(&self) -> u32 {
        // SAFETY: The encoder is valid, and its index changes only as the device is taken apart.
        unsafe { (*self.as_raw()).index }
    }

    /// The CRTCs that can feed this encoder, as a mask of their indices.
    #[inline]
    pub fn possible_crtcs(&self) -> u32 {
        // SAFETY: The encoder is valid, and the mask is set before the device is in use.
        unsafe { (*self.as_raw()).possible_crtcs }
    }

    #[inline]
    pub(crate) fn mode_valid(&self, mode: &DisplayMode) -> ModeStatus {
        // SAFETY: The encoder is valid, and so is its table of callbacks if it has one.
        unsafe {
            let funcs = (*self.as_raw()).helper_private.as_ref();
            let ask = funcs.and_then(|funcs| funcs.mode_valid);
            ModeStatus(ask.map_or(0, |ask| ask(self.as_raw(), mode.as_raw()).0))
        }
    }

    /// What the bridges between this encoder and `connector` say.
    #[inline]
    pub(crate) fn bridges_mode_valid(
        &self,
        connector: &Connector,
        mode: &DisplayMode,
    ) -> ModeStatus {
        // SAFETY: The objects are valid, and we hold a reference to the first bridge while the
        // core walks the chain.
        unsafe {
            let first = bindings::drm_shim_bridge_chain_get_first_bridge(self.as_raw());
            if first.is_null() {
                return ModeStatus::OK;
            }
            let info = &raw const (*connector.as_raw()).display_info;
            let status = bindings::drm_bridge_chain_mode_valid(first, info, mode.as_raw());
            bindings::drm_bridge_put(first);
            ModeStatus(status.0)
        }
    }
}

impl Crtc {
    #[inline]
    pub(crate) fn index(&self) -> u32 {
        // SAFETY: The CRTC is valid, and its index changes only as the device is taken apart.
        unsafe { (*self.as_raw()).index }
    }

    #[inline]
    pub(crate) fn mode_valid(&self, mode: &DisplayMode) -> ModeStatus {
        // SAFETY: The CRTC is valid, and so is its table of callbacks if it has one.
        unsafe {
            let funcs = (*self.as_raw()).helper_private.as_ref();
            let ask = funcs.and_then(|funcs| funcs.mode_valid);
            ModeStatus(ask.map_or(0, |ask| ask(self.as_raw(), mode.as_raw()).0))
        }
    }
}

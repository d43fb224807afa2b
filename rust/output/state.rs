// SPDX-License-Identifier: GPL-2.0

//! What an atomic commit asks of one output, as plain values.
//!
//! C headers: [`include/drm/drm_atomic.h`](srctree/include/drm/drm_atomic.h) and
//! [`include/uapi/linux/media-bus-format.h`](srctree/include/uapi/linux/media-bus-format.h)

use super::terms::{State, Terms};
use crate::{bindings, compat::vtables, kms::DisplayMode};
use drm_probe::{
    hdmi::{infoframe::Hdr, ColorProperties, Depth, Encoding, Format, Labels, Range},
    mode::Mode,
};

/// The coming state of a connector and its CRTC.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OutputState {
    /// The mode, as the CRTC has adjusted it so far.
    pub mode: Mode,
    /// The CRTC's index.
    pub crtc: u32,
    /// Earlier releases made this public, in place of [`Self::properties`].
    #[doc(hidden)]
    pub wishes: ColorProperties,
    /// Whether the commit switches the output on, or off and on again.
    pub starts: bool,
    /// What the program says of its pixels.
    pub labels: Labels,
    /// How the commit is to be judged.
    pub terms: Terms,
}

impl OutputState {
    /// The connector's colour properties.
    #[inline]
    pub fn properties(&self) -> &ColorProperties {
        &self.wishes
    }

    /// # Safety
    ///
    /// Both states must be valid, and this task be allowed to read them. The connector must be a
    /// Rust driver's, as is every one that can have a [`super::NewEncoder`].
    pub(crate) unsafe fn new(
        crtc: *const bindings::drm_crtc_state,
        connector: *const bindings::drm_connector_state,
    ) -> Self {
        // SAFETY: The contract lets this task read both states. A state holds a reference to its
        // CRTC and to its blob, whose bytes never change.
        unsafe {
            let hdr = (*connector).hdr_output_metadata;
            let hdr = (!hdr.is_null())
                .then(|| core::slice::from_raw_parts((*hdr).data.cast(), (*hdr).length));
            Self {
                mode: DisplayMode::from_raw(&raw const (*crtc).adjusted_mode).get_seldom(),
                crtc: (*(*crtc).crtc).index,
                starts: (*crtc).active && bindings::drm_shim_crtc_needs_modeset(crtc),
                labels: Labels::new((*connector).colorspace, (*connector).content_type),
                terms: *State::terms(connector),
                wishes: ColorProperties {
                    encoding: match vtables::color_format(connector) {
                        bindings::DRM_CONNECTOR_COLOR_FORMAT_RGB444 => Some(Encoding::Rgb),
                        bindings::DRM_CONNECTOR_COLOR_FORMAT_YCBCR444 => Some(Encoding::Ycbcr444),
                        bindings::DRM_CONNECTOR_COLOR_FORMAT_YCBCR422 => Some(Encoding::Ycbcr422),
                        bindings::DRM_CONNECTOR_COLOR_FORMAT_YCBCR420 => Some(Encoding::Ycbcr420),
                        _ => None,
                    },
                    deep: (*connector).max_requested_bpc >= 10,
                    range: match (*connector).hdmi.broadcast_rgb {
                        bindings::DRM_HDMI_BROADCAST_RGB_FULL => Some(Range::Full),
                        bindings::DRM_HDMI_BROADCAST_RGB_LIMITED => Some(Range::Limited),
                        _ => None,
                    },
                    bt2020: matches!(
                        (*connector).colorspace,
                        bindings::DRM_MODE_COLORIMETRY_BT2020_RGB
                            | bindings::DRM_MODE_COLORIMETRY_BT2020_YCC
                    ),
                    hdr: hdr.and_then(Hdr::from_property),
                },
            }
        }
    }
}

const BUS_CODES: [(u32, Encoding, Depth); 8] = [
    (
        bindings::MEDIA_BUS_FMT_RGB888_1X24,
        Encoding::Rgb,
        Depth::Eight,
    ),
    (
        bindings::MEDIA_BUS_FMT_RGB101010_1X30,
        Encoding::Rgb,
        Depth::Ten,
    ),
    (
        bindings::MEDIA_BUS_FMT_YUV8_1X24,
        Encoding::Ycbcr444,
        Depth::Eight,
    ),
    (
        bindings::MEDIA_BUS_FMT_YUV10_1X30,
        Encoding::Ycbcr444,
        Depth::Ten,
    ),
    (
        bindings::MEDIA_BUS_FMT_UYVY8_1X16,
        Encoding::Ycbcr422,
        Depth::Eight,
    ),
    (
        bindings::MEDIA_BUS_FMT_UYVY10_1X20,
        Encoding::Ycbcr422,
        Depth::Ten,
    ),
    (
        bindings::MEDIA_BUS_FMT_UYYVYY8_0_5X24,
        Encoding::Ycbcr420,
        Depth::Eight,
    ),
    (
        bindings::MEDIA_BUS_FMT_UYYVYY10_0_5X30,
        Encoding::Ycbcr420,
        Depth::Ten,
    ),
];

/// The media bus code of `format`; for `None`, the one that leaves it open.
pub(crate) fn bus_code(format: Option<Format>) -> u32 {
    let row = BUS_CODES
        .iter()
        .find(|row| Some(Format::new(row.1, row.2)) == format);
    row.map_or(bindings::MEDIA_BUS_FMT_FIXED, |row| row.0)
}

/// The format with this media bus code; RGB of 8 bits for any that has none.
pub(crate) fn bus_format(code: u32) -> Format {
    let row = BUS_CODES.iter().find(|row| row.0 == code);
    row.map_or(Format::RGB8, |row| Format::new(row.1, row.2))
}

// SPDX-License-Identifier: GPL-2.0

//! A request as the DRM core stores it.

use super::{
    Force, NamedMode, PanelOrientation, Refresh, Request, Resolution, Rotation, Target, TvMargins,
};
use crate::bytes::{self, before};
use crate::timing::cvt::Blanking;
use crate::timing::tv::Norm;

/// The members of `struct drm_cmdline_mode`, under their names there.
///
/// A string that the C parser accepts loses nothing here. An addition, such as a modeline, does not
/// fit: what remains is the size, the rounded rate and the interlace flag, by which the console
/// looks for a substitute if the mode itself is rejected. So keep the [`Request`].
///
/// To ask for nothing, convert `Request::default()`: all zeros is a normal panel orientation.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Fields {
    /// The name of a named mode, padded with NUL.
    pub name: [u8; 32],
    /// Whether a mode is asked for.
    pub specified: bool,
    /// Whether `refresh` is in use.
    pub refresh_specified: bool,
    /// Whether `bpp` is in use.
    pub bpp_specified: bool,
    /// In kilohertz, for a named mode or a modeline.
    pub pixel_clock: u32,
    /// The width.
    pub xres: i32,
    /// The height.
    pub yres: i32,
    /// Bits per pixel.
    pub bpp: i32,
    /// In hertz.
    pub refresh: i32,
    /// `R`.
    pub rb: bool,
    /// `i`.
    pub interlace: bool,
    /// `M`.
    pub cvt: bool,
    /// `m`.
    pub margins: bool,
    /// An `enum drm_connector_force`.
    pub force: u32,
    /// The bits of a [`Rotation`].
    pub rotation_reflection: u32,
    /// An `enum drm_panel_orientation`, in which "unknown" is -1.
    pub panel_orientation: i32,
    /// The overscan margins.
    pub tv_margins: TvMargins,
    /// An `enum drm_connector_tv_mode`.
    pub tv_mode: u32,
    /// Whether `tv_mode` is in use.
    pub tv_mode_specified: bool,
}

impl From<&Request> for Fields {
    fn from(request: &Request) -> Self {
        let mut fields = Self {
            specified: request.target.is_some(),
            bpp_specified: request.bpp.is_some(),
            bpp: request.bpp.unwrap_or(0) as i32,
            margins: request.margins,
            force: request.force.map_or(0, |force| force as u32),
            rotation_reflection: request.rotation.bits(),
            panel_orientation: request.panel_orientation.map_or(-1, |side| side as i32),
            tv_margins: request.tv_margins,
            tv_mode: request.tv_norm.map_or(0, |norm| norm as u32),
            tv_mode_specified: request.tv_norm.is_some(),
            ..Self::default()
        };
        let mode = match request.target {
            None => return fields,
            Some(Target::Resolution(size)) => {
                return Self {
                    xres: size.width as i32,
                    yres: size.height as i32,
                    refresh_specified: size.refresh.is_some(),
                    refresh: size.refresh.map_or(0, Refresh::rounded) as i32,
                    rb: size.blanking != Blanking::Normal,
                    interlace: size.interlaced,
                    cvt: size.cvt,
                    ..fields
                }
            }
            Some(Target::Named(named)) => {
                bytes::copy(&mut fields.name, named.norm().name().as_bytes());
                named.norm().usual_mode()
            }
            Some(Target::Modeline(mode)) => {
                fields.refresh_specified = true;
                fields.refresh = mode.vrefresh() as i32;
                mode
            }
        };
        Self {
            pixel_clock: mode.clock.0,
            xres: mode.h.display.into(),
            yres: mode.v.display.into(),
            interlace: mode.is_interlaced(),
            ..fields
        }
    }
}

/// A name or a number that the C parser never stores counts as not given.
impl From<&Fields> for Request {
    fn from(fields: &Fields) -> Self {
        let refresh = Refresh::Hertz(fields.refresh as u32);
        let target = match before(0, &fields.name) {
            _ if !fields.specified => None,
            [] => Some(Target::Resolution(Resolution {
                width: fields.xres as u32,
                height: fields.yres as u32,
                refresh: fields.refresh_specified.then_some(refresh),
                cvt: fields.cvt,
                blanking: match fields.rb {
                    true => Blanking::Reduced,
                    false => Blanking::Normal,
                },
                interlaced: fields.interlace,
                ..Resolution::default()
            })),
            name => NamedMode::from_name(name).map(Target::Named),
        };
        Self {
            target,
            margins: fields.margins,
            bpp: fields.bpp_specified.then_some(fields.bpp as u32),
            force: [Force::Off, Force::On, Force::OnDigital]
                .into_iter()
                .find(|&force| force as u32 == fields.force),
            rotation: Rotation::from_bits(fields.rotation_reflection),
            panel_orientation: PanelOrientation::ALL
                .get(fields.panel_orientation as usize)
                .copied(),
            tv_margins: fields.tv_margins,
            tv_norm: Norm::from_number(fields.tv_mode).filter(|_| fields.tv_mode_specified),
            fit: false,
            overlooked: None,
        }
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Compares what the C code and the Rust code produced, field by field.

// The KUnit suites include this file too, and neither user needs all of it.
#![allow(dead_code)]

use core::{
    fmt::{self, Debug},
    iter::once,
};
use drm_probe::mode::ModeFlags;
use drm_probe_rs::{
    bindings::*,
    compat::prelude::*,
    kms::{Connector, DisplayMode, ModeConfigGuard},
};
use kernel::alloc::flags::GFP_KERNEL;

/// Hears of each difference.
pub(crate) struct Differences<'a> {
    report: &'a mut dyn FnMut(fmt::Arguments<'_>),
    pub(crate) count: usize,
    /// Says whether a difference in the field of this name is to be expected.
    pub(crate) excuse: Option<&'a mut dyn FnMut(&str) -> bool>,
    pub(crate) excused: usize,
}

/// Whether this kernel's C code gives DMT's 1080p60 the positive sync pulses of the standard.
///
/// # Safety
///
/// `device` must be valid.
pub(crate) unsafe fn c_has_positive_1080p(device: *mut drm_device) -> bool {
    // SAFETY: The device is valid. The mode is null, or ours to free.
    unsafe {
        let mode = drm_mode_find_dmt(device, 1920, 1080, 60, false);
        let positive = mode
            .as_ref()
            .is_some_and(|mode| mode.flags & ModeFlags::PHSYNC.bits() != 0);
        kfree(mode.cast());
        positive
    }
}

/// Whether it is DMT's 1080p60, or a mode of CTA-861 that this merges with or gives rise to.
pub(crate) fn is_1080p60(mode: &DisplayMode) -> bool {
    // SAFETY: Nothing changes the mode meanwhile.
    let mode = unsafe { &*mode.as_raw() };
    let raster = (mode.hdisplay, mode.htotal, mode.vdisplay, mode.vtotal);
    raster == (1920, 2200, 1080, 1125) && matches!(mode.clock, 148_500 | 148_352)
}

fn area_overflows(mode: &DisplayMode) -> bool {
    // SAFETY: Nothing changes the mode meanwhile.
    let mode = unsafe { &*mode.as_raw() };
    i32::from(mode.hdisplay)
        .checked_mul(mode.vdisplay.into())
        .is_none()
}

/// Whether two lists of modes are equal in every field.
fn are_equal<'m>(
    mut c: impl Iterator<Item = &'m DisplayMode>,
    mut rust: impl Iterator<Item = &'m DisplayMode>,
) -> bool {
    let mut equal = true;
    let mut note = |_: fmt::Arguments<'_>| equal = false;
    let mut differences = Differences::new(&mut note);
    loop {
        match (c.next(), rust.next()) {
            (Some(c), Some(rust)) => differences.mode(c, rust),
            (None, None) => return equal,
            _ => return false,
        }
    }
}

/// Compares the listed fields of two structs. A field that is neither listed nor named under
/// `apart` is a compile error, so a kernel that gains one cannot slip it past the comparison.
macro_rules! all_fields {
    (
        $to:expr, $c:expr, $rust:expr,
        $type:ident { $($field:ident),* } $(apart { $($(#[$if:meta])? $other:ident),* })?
    ) => {{
        let $type { $($field,)* $($($(#[$if])? $other: _,)*)? } = $c;
        $($to.value(concat!(stringify!($type), ".", stringify!($field)), $field, &$rust.$field);)*
    }};
}

impl<'a> Differences<'a> {
    pub(crate) fn new(report: &'a mut dyn FnMut(fmt::Arguments<'_>)) -> Self {
        Self {
            report,
            count: 0,
            excuse: None,
            excused: 0,
        }
    }

    fn excuses(&mut self, what: &str) -> bool {
        let excused = self.excuse.as_mut().is_some_and(|excuse| excuse(what));
        self.excused += usize::from(excused);
        excused
    }

    pub(crate) fn value<T: Debug + PartialEq + ?Sized>(&mut self, what: &str, c: &T, rust: &T) {
        if c != rust && !self.excuses(what) {
            self.say(format_args!("{what}: C {c:?}, Rust {rust:?}"));
        }
    }

    fn say(&mut self, message: fmt::Arguments<'_>) {
        self.count += 1;
        (self.report)(message);
    }

    pub(crate) fn mode(&mut self, c: &DisplayMode, rust: &DisplayMode) {
        let before = self.count;
        // SAFETY: Nothing changes the modes meanwhile.
        let (raw_c, raw_rust) = unsafe { (&*c.as_raw(), &*rust.as_raw()) };
        all_fields!(self, raw_c, raw_rust, drm_display_mode {
            clock, hdisplay, hsync_start, hsync_end, htotal, hskew, vdisplay, vsync_start,
            vsync_end, vtotal, vscan, flags, crtc_clock, crtc_hdisplay, crtc_hblank_start,
            crtc_hblank_end, crtc_hsync_start, crtc_hsync_end, crtc_htotal, crtc_hskew,
            crtc_vdisplay, crtc_vblank_start, crtc_vblank_end, crtc_vsync_start, crtc_vsync_end,
            crtc_vtotal, width_mm, height_mm, type_, expose_to_userspace, status,
            picture_aspect_ratio
        } apart { head, name });
        self.value(
            "name",
            &CStr::from_bytes_until_nul(&raw_c.name).ok(),
            &CStr::from_bytes_until_nul(&raw_rust.name).ok(),
        );
        if self.count != before {
            self.say(format_args!("in C's {c} and Rust's {rust}"));
        }
    }

    pub(crate) fn cmdline(&mut self, c: &drm_cmdline_mode, rust: &drm_cmdline_mode) {
        all_fields!(self, c, rust, drm_cmdline_mode {
            name, specified, refresh_specified, bpp_specified, pixel_clock, xres, yres, bpp,
            refresh, rb, interlace, cvt, margins, force, rotation_reflection, panel_orientation,
            tv_mode, tv_mode_specified
        } apart { tv_margins });
        all_fields!(
            self,
            &c.tv_margins,
            rust.tv_margins,
            drm_connector_tv_margins {
                left,
                right,
                top,
                bottom
            }
        );
    }

    fn lists(&mut self, c: &[&DisplayMode], rust: &[&DisplayMode]) {
        if are_equal(c.iter().copied(), rust.iter().copied()) {
            return;
        }
        let [others_c, others_rust] =
            [c, rust].map(|modes| modes.iter().copied().filter(|mode| !is_1080p60(mode)));
        // An area that overflows leaves the C's sort without an order, so one more mode moves any.
        let others_agree = match c.iter().copied().any(area_overflows) {
            true => Iterator::chain(others_c.clone(), others_rust.clone()).all(|mode| {
                let is_same = |it: &&DisplayMode| are_equal(once(mode), once(*it));
                others_c.clone().filter(is_same).count()
                    == others_rust.clone().filter(is_same).count()
            }),
            false => are_equal(others_c, others_rust),
        };
        if (others_agree && self.excuses("1080p60")) || self.excuses("modes") {
            return;
        }
        self.value("number of modes", &c.len(), &rust.len());
        // After the first mode that differs, the rest are probably out of step.
        let before = self.count;
        for (c, rust) in c.iter().zip(rust) {
            if self.count == before {
                self.mode(c, rust);
            }
        }
    }

    /// Compares all that a probe leaves in two connectors of the locked device.
    pub(crate) fn connectors(
        &mut self,
        locked: &ModeConfigGuard<'_>,
        c: &Connector,
        rust: &Connector,
    ) -> Result {
        let modes = |connector| -> Result<KVVec<&DisplayMode>> {
            let (mut modes, mut result) = (KVVec::with_capacity(64, GFP_KERNEL)?, Ok(()));
            locked.for_each_mode(connector, |mode| {
                // SAFETY: The lock keeps the list as it is until this function returns.
                let mode = unsafe { &*core::ptr::from_ref(mode) };
                result = result.and(modes.push(mode, GFP_KERNEL));
            });
            Ok(result.map(|()| modes)?)
        };
        self.lists(&modes(c)?, &modes(rust)?);
        // SAFETY: The lock keeps the connectors as they are.
        unsafe { self.monitors(&*c.as_raw(), &*rust.as_raw()) };
        Ok(())
    }

    /// # Safety
    ///
    /// The connectors' pointers must be valid, and nothing may change what they point to.
    unsafe fn monitors(&mut self, c: &drm_connector, rust: &drm_connector) {
        macro_rules! fields {
            ($($field:ident),*) => { $(self.value(stringify!($field), &c.$field, &rust.$field);)* };
        }
        fields!(
            status,
            epoch_counter,
            eld,
            latency_present,
            video_latency,
            audio_latency
        );
        fields!(
            null_edid_counter,
            bad_edid_counter,
            edid_corrupt,
            real_edid_checksum
        );
        fields!(
            has_tile,
            tile_group,
            tile_is_single_monitor,
            num_h_tile,
            num_v_tile
        );
        fields!(tile_h_loc, tile_v_loc, tile_h_size, tile_v_size);
        // SAFETY: Nothing probes either connector now, so what they point to stays valid.
        unsafe {
            self.value("EDID blob", blob(c.edid_blob_ptr), blob(rust.edid_blob_ptr));
            self.value("TILE blob", blob(c.tile_blob_ptr), blob(rust.tile_blob_ptr));
            self.value("properties", &properties(c), &properties(rust));
            self.value("vics", vics(&c.display_info), vics(&rust.display_info));
        }
        self.display_info(&c.display_info, &rust.display_info);
    }

    fn display_info(&mut self, c: &drm_display_info, rust: &drm_display_info) {
        all_fields!(self, c, rust, drm_display_info {
            width_mm, height_mm, bpc, subpixel_order, panel_orientation, color_formats,
            bus_formats, num_bus_formats, bus_flags, max_tmds_clock, dvi_dual, is_hdmi, has_audio,
            has_hdmi_infoframe, rgb_quant_range_selectable, edid_hdmi_rgb444_dc_modes,
            edid_hdmi_ycbcr444_dc_modes, cea_rev, non_desktop, mso_stream_count, mso_pixel_overlap,
            max_dsc_bpp, vics_len, quirks, source_physical_address
        } apart {
            hdmi, hdr_sink_metadata, monitor_range, luminance_range, vics,
            #[cfg(has_amd_vsdb)] amd_vsdb, #[cfg(has_panel_type)] panel_type
        });
        #[cfg(has_panel_type)]
        self.value("panel_type", &c.panel_type, &rust.panel_type);
        self.hdmi(&c.hdmi, &rust.hdmi);

        let (hdr_c, hdr_rust) = (&c.hdr_sink_metadata, &rust.hdr_sink_metadata);
        all_fields!(self, hdr_c, hdr_rust, hdr_sink_metadata {
            metadata_type
        } apart { __bindgen_anon_1 });
        // SAFETY: The union has one member.
        let (hdr_c, hdr_rust) = unsafe {
            (
                &*hdr_c.__bindgen_anon_1.hdmi_type1,
                &*hdr_rust.__bindgen_anon_1.hdmi_type1,
            )
        };
        all_fields!(
            self,
            hdr_c,
            hdr_rust,
            hdr_static_metadata {
                eotf,
                metadata_type,
                max_cll,
                max_fall,
                min_cll
            }
        );

        all_fields!(
            self,
            &c.monitor_range,
            rust.monitor_range,
            drm_monitor_range_info {
                min_vfreq,
                max_vfreq
            }
        );
        self.luminance(&c.luminance_range, &rust.luminance_range);
        #[cfg(has_amd_vsdb)]
        {
            let (c, rust) = (&c.amd_vsdb, &rust.amd_vsdb);
            all_fields!(self, c, rust, drm_amd_vsdb_info {
                version, replay_mode, panel_type
            } apart { luminance_range1, luminance_range2 });
            self.luminance(&c.luminance_range1, &rust.luminance_range1);
            self.luminance(&c.luminance_range2, &rust.luminance_range2);
        }
    }

    fn luminance(&mut self, c: &drm_luminance_range_info, rust: &drm_luminance_range_info) {
        all_fields!(
            self,
            c,
            rust,
            drm_luminance_range_info {
                min_luminance,
                max_luminance
            }
        );
    }

    fn hdmi(&mut self, c: &drm_hdmi_info, rust: &drm_hdmi_info) {
        all_fields!(self, c, rust, drm_hdmi_info {
            y420_vdb_modes, y420_cmdb_modes, y420_dc_modes, max_frl_rate_per_lane, max_lanes
        } apart { scdc, dsc_cap });
        all_fields!(self, &c.scdc, rust.scdc, drm_scdc {
            supported, read_request
        } apart { scrambling });
        all_fields!(
            self,
            &c.scdc.scrambling,
            rust.scdc.scrambling,
            drm_scrambling {
                supported,
                low_rates
            }
        );
        all_fields!(
            self,
            &c.dsc_cap,
            rust.dsc_cap,
            drm_hdmi_dsc_cap {
                v_1p2,
                native_420,
                all_bpp,
                bpc_supported,
                max_slices,
                clk_per_slice,
                max_lanes,
                max_frl_rate_per_lane,
                total_chunk_kbytes
            }
        );
    }
}

/// # Safety
///
/// `blob` must be null, or valid for `'a`.
unsafe fn blob<'a>(blob: *const drm_property_blob) -> &'a [u8] {
    // SAFETY: The blob is null or valid for `'a`, and has `length` bytes.
    unsafe {
        blob.as_ref().map_or(&[], |blob| {
            core::slice::from_raw_parts(blob.data.cast(), blob.length)
        })
    }
}

/// # Safety
///
/// `info.vics` must be null, or valid.
unsafe fn vics(info: &drm_display_info) -> &[u8] {
    if info.vics.is_null() {
        return &[];
    }
    // SAFETY: `vics` is not null, so it has `vics_len` bytes.
    unsafe { core::slice::from_raw_parts(info.vics, info.vics_len as usize) }
}

/// What userspace reads: whether the EDID and tile properties name the blobs, and non-desktop.
///
/// # Safety
///
/// The connector's pointers must be valid.
unsafe fn properties(connector: &drm_connector) -> (bool, bool, Option<u64>) {
    let list = &connector.properties;
    let value = |property| Some(list.values[list.properties.iter().position(|&p| p == property)?]);
    // SAFETY: The connector's device is valid, and its properties never change.
    unsafe {
        let config = &(*connector.dev).mode_config;
        let id = |blob: *mut drm_property_blob| {
            Some(blob.as_ref().map_or(0, |blob| blob.base.id.into()))
        };
        (
            value(config.edid_property) == id(connector.edid_blob_ptr),
            value(config.tile_property) == id(connector.tile_blob_ptr),
            value(config.non_desktop_property),
        )
    }
}

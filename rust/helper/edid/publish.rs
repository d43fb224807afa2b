// SPDX-License-Identifier: GPL-2.0

//! The one place where what an EDID says is written into a connector.

use super::report::Report;
use crate::{
    bindings, compat,
    helper::{
        params,
        records::{self, Topic},
        Probing,
    },
    kms::EdidBlob,
    log,
};
use core::ptr;
use drm_probe::{
    edid::{DisplayInfo, Edid, Eld, Tile},
    mode::Mode,
    timing::vic::VicSet,
    Policy,
};
use kernel::{error::to_result, prelude::*};

impl Probing<'_> {
    /// The EDID that the connector publishes; empty if there is none.
    ///
    /// It stays the same until [`Self::update_edid`], even if another task publishes one.
    #[inline]
    pub fn edid_bytes(&self) -> &[u8] {
        // `get_or_init()` refers to a panic, for a closure that fills the cell itself.
        if self.edid.get().is_none() {
            let _ = self.edid.set(EdidBlob::of(self.connector()));
        }
        self.edid.get().map_or(&[], |blob| blob)
    }

    /// Whether the monitor takes `mode` only as YCbCr 4:2:0.
    #[inline]
    pub fn is_420_only(&self, mode: &Mode) -> bool {
        self.only_420().contains_mode(mode)
    }

    /// The formats that the monitor takes only as YCbCr 4:2:0.
    #[inline]
    pub(crate) fn only_420(&self) -> VicSet {
        // SAFETY: The connector is valid. This is `READ_ONCE()` of each word: a C driver may be
        // publishing another EDID, and then sends an event that brings another probe.
        let words = unsafe {
            (&raw const (*self.as_raw()).display_info.hdmi.y420_vdb_modes).read_volatile()
        };
        VicSet(words.map(|word| word as u64))
    }

    /// Makes `bytes` the monitor's EDID, or with `None` forgets it.
    ///
    /// This fills in `display_info`, the ELD and the tile, sets the EDID, tile and non-desktop
    /// properties, and moves the epoch if an earlier EDID was different. After an error, the
    /// connector's fields are up to date but its properties may not be.
    #[doc(alias = "drm_edid_connector_update")]
    pub fn update_edid(&mut self, bytes: Option<&[u8]>) -> Result {
        // A driver's work item may do this during a probe. Each would free what the other has.
        let _locked = self.connector().lock_edid();
        self.edid.take();
        self.publish(bytes)
    }

    #[inline]
    fn publish(&mut self, bytes: Option<&[u8]>) -> Result {
        let edid = bytes.and_then(|bytes| self.parse_edid(bytes));
        let bytes = bytes.filter(|_| edid.is_some()).unwrap_or_default();
        let non_desktop = self.set_display_info(edid.as_ref(), bytes);
        self.set_eld(edid.as_ref());
        self.set_tile(edid.and_then(|edid| edid.tile()));

        let old = EdidBlob::of(self.connector());
        if !old.is_empty() && *old != *bytes {
            self.bump_epoch();
            log!(Debug, self, "EDID changed, epoch counter {}", self.epoch());
        }
        let (raw, device) = (self.as_raw(), self.device());
        // SAFETY: The caller holds `lock_edid`, so the properties are ours to change. The bytes are
        // copied, and none means no blob.
        unsafe {
            to_result(bindings::drm_property_replace_global_blob(
                device.as_raw(),
                &raw mut (*raw).edid_blob_ptr,
                bytes.len(),
                bytes.as_ptr().cast(),
                &raw mut (*raw).base,
                (*device.config()).edid_property,
            ))?;
            to_result(bindings::drm_object_property_set_value(
                &raw mut (*raw).base,
                (*device.config()).non_desktop_property,
                non_desktop.into(),
            ))?;
            if !(*raw).has_tile && (*raw).tile_blob_ptr.is_null() {
                return Ok(());
            }
            to_result(bindings::drm_connector_set_tile_property(raw))
        }
    }

    /// Adds the modes of the EDID that [`Self::update_edid`] published, and returns how many.
    #[doc(alias = "drm_edid_connector_add_modes")]
    pub fn add_edid_modes(&mut self) -> usize {
        self.add_modes_of(&EdidBlob::of(self.connector()))
    }

    /// Publishes `bytes` as [`Self::update_edid`] does, adds their modes, and returns how many.
    pub fn use_edid(&mut self, bytes: Option<&[u8]>) -> usize {
        // Modes are of use without the property too, which a C driver's virtual connector lacks.
        if self.update_edid(bytes).is_err() && params::policy() == Policy::Strict {
            return 0;
        }
        self.add_modes_of(bytes.unwrap_or_default())
    }

    /// Fills in `display_info` and the ELD from `bytes` and adds their modes, but publishes
    /// nothing.
    pub(crate) fn use_unpublished_edid(&mut self, bytes: &[u8]) -> usize {
        let locked = self.connector().lock_edid();
        self.set_display_info(self.parse_edid(bytes).as_ref(), bytes);
        self.set_eld(self.parse_edid(bytes).as_ref());
        drop(locked);
        self.add_modes_of(bytes)
    }

    fn add_modes_of(&mut self, bytes: &[u8]) -> usize {
        let mut report = Report::new(self.connector(), Topic::EdidModes, bytes);
        let edid = self.parse_edid(bytes);
        let (connector, list) = (self.connector(), &mut self.probed);
        records::with_record(connector, |record| {
            list.spare.absorb(&mut record.spare_modes)
        });
        let count = edid.map_or(0, |edid| {
            edid.add_modes(list, &mut |flaw| report.flaw(flaw))
        });
        records::with_record(connector, |record| {
            record.spare_modes.absorb(&mut list.spare)
        });
        report.tell_flaws();
        count
    }

    /// Returns whether the monitor is no place for a desktop.
    fn set_display_info(&mut self, edid: Option<&Edid<'_>>, bytes: &[u8]) -> bool {
        let mut report = Report::new(self.connector(), Topic::EdidInfo, bytes);
        let non_desktop = self.parse_display_info(edid, &mut report);
        report.tell_flaws();
        non_desktop
    }

    // Inlined, its 500 bytes of stack would lie under `printk()`.
    #[inline(never)]
    fn parse_display_info(&mut self, edid: Option<&Edid<'_>>, report: &mut Report<'_>) -> bool {
        let info = edid.map_or_else(DisplayInfo::default, |edid| {
            edid.display_info(&mut |flaw| report.flaw(flaw))
        });

        // Without memory the list stays empty. Only the C parser would miss it.
        let mut vics = KVec::new();
        if let Some(edid) =
            edid.filter(|_| info.vic_count != 0 && vics.reserve(info.vic_count, GFP_KERNEL).is_ok())
        {
            for vic in edid.vics().take(info.vic_count) {
                let _ = vics.push_within_capacity(vic);
            }
        }
        // SAFETY: The caller holds `lock_edid`, so the description is ours to change. The core
        // frees `vics` with `kfree()`, and a `KVec` comes from `kmalloc()`.
        unsafe {
            let raw = &raw mut (*self.as_raw()).display_info;
            write_display_info(raw, &info);
            bindings::kfree((*raw).vics.cast());
            (*raw).vics_len = vics.len() as c_int;
            (*raw).vics = if vics.is_empty() {
                ptr::null_mut()
            } else {
                vics.into_raw_parts().0
            };
        }
        info.non_desktop
    }

    fn set_eld(&mut self, edid: Option<&Edid<'_>>) {
        let eld = edid.map_or_else(Eld::default, Edid::eld);
        let raw = self.as_raw();
        // SAFETY: The caller holds `lock_edid`, so these are ours to change. Audio drivers read the
        // ELD under its own mutex.
        unsafe {
            bindings::mutex_lock(&raw mut (*raw).eld_mutex);
            (*raw).eld = eld.bytes;
            bindings::mutex_unlock(&raw mut (*raw).eld_mutex);
            (*raw).latency_present = eld.latency.map(|latency| latency.is_some());
            (*raw).video_latency = eld
                .latency
                .map(|latency| latency.map_or(0, |l| l.video.into()));
            (*raw).audio_latency = eld
                .latency
                .map(|latency| latency.map_or(0, |l| l.audio.into()));
        }
    }

    fn set_tile(&mut self, tile: Option<Tile>) {
        let (raw, device) = (self.as_raw(), self.device().as_raw());
        // SAFETY: The caller holds `lock_edid`, so the tile is ours to change. The connector owns
        // one reference to its group, and has one whenever `has_tile` is set, since the property is
        // made from it.
        unsafe {
            let group = tile.map_or(ptr::null_mut(), |tile| {
                let known = bindings::drm_mode_get_tile_group(device, tile.group.as_ptr());
                match known.is_null() {
                    true => bindings::drm_mode_create_tile_group(device, tile.group.as_ptr()),
                    false => known,
                }
            });
            let old = (&raw mut (*raw).tile_group).replace(group);
            if !old.is_null() {
                bindings::drm_mode_put_tile_group(device, old);
            }
            (*raw).has_tile = !group.is_null();
            if let Some(tile) = tile {
                (*raw).tile_is_single_monitor = tile.single_monitor;
                (*raw).num_h_tile = tile.columns;
                (*raw).num_v_tile = tile.rows;
                (*raw).tile_h_loc = tile.column;
                (*raw).tile_v_loc = tile.row;
                (*raw).tile_h_size = tile.width;
                (*raw).tile_v_size = tile.height;
            }
        }
    }
}

/// Writes every field that comes from the EDID but `vics`, and leaves the driver's alone.
///
/// # Safety
///
/// `raw` must be valid for writes.
#[inline]
unsafe fn write_display_info(raw: *mut bindings::drm_display_info, info: &DisplayInfo) {
    let (forum, dsc) = (&info.hdmi_forum, &info.hdmi_forum.dsc);
    let hdmi = bindings::drm_hdmi_info {
        scdc: bindings::drm_scdc {
            supported: forum.scdc.supported,
            read_request: forum.scdc.read_request,
            scrambling: bindings::drm_scrambling {
                supported: forum.scdc.scrambling,
                low_rates: forum.scdc.scrambling_at_low_rates,
            },
        },
        y420_vdb_modes: info.only_420.0.map(|word| word as c_ulong),
        y420_cmdb_modes: info.also_420.0.map(|word| word as c_ulong),
        y420_dc_modes: forum.deep_color_420.bits(),
        max_frl_rate_per_lane: forum.frl.gbps_per_lane,
        max_lanes: forum.frl.lanes,
        dsc_cap: bindings::drm_hdmi_dsc_cap {
            v_1p2: dsc.v1_2,
            native_420: dsc.native_420,
            all_bpp: dsc.all_bpp,
            bpc_supported: dsc.bpc,
            max_slices: dsc.max_slices,
            clk_per_slice: dsc.slice_mhz.into(),
            max_lanes: dsc.frl.lanes,
            max_frl_rate_per_lane: dsc.frl.gbps_per_lane,
            total_chunk_kbytes: dsc.total_chunk_kbytes,
        },
    };
    let hdr = bindings::hdr_static_metadata {
        eotf: info.hdr.eotf,
        metadata_type: info.hdr.metadata_type,
        max_cll: info.hdr.max_cll.into(),
        max_fall: info.hdr.max_fall.into(),
        min_cll: info.hdr.min_cll.into(),
    };
    // SAFETY: The contract makes `raw` valid for writes, and no field that is written owns
    // anything.
    unsafe {
        (*raw).width_mm = info.width_mm.into();
        (*raw).height_mm = info.height_mm.into();
        (*raw).bpc = info.bpc.into();
        (*raw).color_formats = info.color_formats.bits();
        (*raw).max_tmds_clock = info.max_tmds_clock.0 as c_int;
        (*raw).dvi_dual = info.dvi_dual;
        (*raw).is_hdmi = info.is_hdmi;
        (*raw).has_audio = info.has_audio;
        (*raw).has_hdmi_infoframe = info.has_hdmi_infoframe;
        (*raw).rgb_quant_range_selectable = info.rgb_quant_range_selectable;
        (*raw).edid_hdmi_rgb444_dc_modes = info.deep_color_rgb.bits();
        (*raw).edid_hdmi_ycbcr444_dc_modes = info.deep_color_ycbcr444.bits();
        (*raw).cea_rev = info.cta_revision;
        (*raw).hdmi = hdmi;
        (*raw).hdr_sink_metadata.metadata_type = 0;
        (*raw).hdr_sink_metadata.__bindgen_anon_1.hdmi_type1 = core::mem::ManuallyDrop::new(hdr);
        (*raw).non_desktop = info.non_desktop;
        (*raw).monitor_range.min_vfreq = info.refresh_range.min_hertz;
        (*raw).monitor_range.max_vfreq = info.refresh_range.max_hertz;
        (*raw).luminance_range.min_luminance = info.luminance.min;
        (*raw).luminance_range.max_luminance = info.luminance.max;
        (*raw).mso_stream_count = info.mso.streams;
        (*raw).mso_pixel_overlap = info.mso.overlap;
        (*raw).max_dsc_bpp = info.max_dsc_bpp.into();
        (*raw).quirks = info.quirks.bits();
        (*raw).source_physical_address = info.physical_address.0;
        compat::display_info::write_newer_fields(raw, info);
    }
}

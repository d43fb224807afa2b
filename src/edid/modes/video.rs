// SPDX-License-Identifier: GPL-2.0

//! Modes from CTA video blocks and from HDMI's vendor block: VICs, 3D layouts and 1000/1001 rates.

use super::collector::Collector;
use crate::edid::block::bit;
use crate::edid::cta::{format_of, DataBlock};
use crate::edid::flaw::Flaw;
use crate::edid::hdmi::Vsdb;
use crate::mode::{Mode, ModeFlags, ModeList, Origin};
use crate::timing::vic::Vic;

/// Each vendor block that asks for the mandatory 3D modes triples them, so a few dozen such blocks
/// would exhaust memory. A real EDID has one; repeats are used only within these limits.
const MAX_STEREO_ROUNDS: u8 = 8;
const MAX_STEREO_MODES: usize = 1024;

/// What the 3D fields of the vendor blocks build on.
#[derive(Default)]
struct Stereo {
    /// The first short video descriptors, which the fields name by position.
    svds: [u8; 16],
    mandatory_rounds: u8,
    mandatory_modes: usize,
}

/// The layouts in which a 3D sink must take `mode`, if it takes it at all (HDMI 1.4, 8.3.2).
#[inline]
fn mandatory_layouts(mode: &Mode) -> &'static [ModeFlags] {
    const BOTH: &[ModeFlags] = &[ModeFlags::TOP_AND_BOTTOM, ModeFlags::FRAME_PACKING];
    let tv_rate = || matches!(mode.vrefresh(), 50 | 60);
    match (mode.h.display, mode.v.display, mode.is_interlaced()) {
        (1920, 1080, false) if mode.vrefresh() == 24 => BOTH,
        (1280, 720, false) if tv_rate() => BOTH,
        (1920, 1080, true) if tv_rate() => &[ModeFlags::SIDE_BY_SIDE_HALF],
        _ => &[],
    }
}

#[inline]
fn with_layout(mode: &Mode, layout: ModeFlags) -> Mode {
    Mode {
        flags: mode.flags | layout,
        ..*mode
    }
}

/// The format that `mode` is, at its other rate.
#[inline]
fn at_alternate_clock(mode: &Mode, is_lenient: bool) -> Option<Mode> {
    let vic = Vic::matching_exactly(mode)?;
    let alternate = match is_lenient {
        true => vic.alternate_clock(),
        false => vic.drm_alternate_clock(),
    };
    let clocks = [vic.mode().clock, alternate];
    let clock = clocks.into_iter().find(|&clock| clock != mode.clock)?;
    Some(Mode {
        clock,
        ..with_layout(vic.mode(), mode.flags & ModeFlags::STEREO)
    })
}

impl<L: ModeList> Collector<'_, '_, L> {
    pub(super) fn add_video_formats(&mut self) {
        let mut stereo = Stereo::default();
        let mut places = stereo.svds.iter_mut();
        let has_vics = self.edid.uses_extensions();
        let mut more = false;
        for raw in self.edid.data_blocks() {
            match raw.parse() {
                DataBlock::Video(svds) if has_vics => {
                    for (&svd, place) in svds.iter().zip(&mut places) {
                        *place = svd;
                    }
                    self.add_svds(svds);
                }
                DataBlock::Hdmi(data) => more |= Vsdb(data).video_fields().is_some(),
                DataBlock::Video420(_) => more = true,
                DataBlock::VideoFormat(_) | DataBlock::Timings(_) => self.may_have_unread = true,
                _ => {}
            }
        }
        if !more {
            return;
        }

        // These come after the formats of all video blocks, wherever those are.
        for raw in self.edid.data_blocks() {
            match raw.parse() {
                DataBlock::Hdmi(data) => self.add_hdmi_formats(Vsdb(data), &mut stereo),
                DataBlock::Video420(svds) => self.add_svds(svds),
                _ => {}
            }
        }
    }

    #[inline]
    fn add_svds(&mut self, svds: &[u8]) {
        for vic in svds.iter().copied().filter_map(format_of) {
            self.add(vic.mode(), Origin::Vic);
        }
    }

    fn add_hdmi_formats(&mut self, vsdb: Vsdb<'_>, stereo: &mut Stereo) {
        let Some(&[flags, lengths, ref rest @ ..]) = vsdb.video_fields() else {
            return;
        };
        let has_3d = bit(flags, 7);
        if has_3d {
            self.add_mandatory_stereo(stereo);
        }

        let vic_len = usize::from(lengths >> 5);
        for &code in rest.iter().take(vic_len) {
            match Vic::from_hdmi_code(code) {
                Some(vic) => _ = self.add(vic.mode(), Origin::HdmiVic),
                None => (self.flaws)(Flaw::UnknownHdmiVic { code }),
            }
        }

        let fields = rest.get(vic_len..).unwrap_or_default();
        let multi = if has_3d { (flags >> 5) & 3 } else { 0 };
        let (layouts, positions, entries) = match (multi, fields.get(..usize::from(lengths & 31))) {
            (1, Some(&[a, b, ref entries @ ..])) => ([a, b], [0xff; 2], entries),
            (2, Some(&[a, b, c, d, ref entries @ ..])) => ([a, b], [c, d], entries),
            (0 | 3, Some(entries)) => ([0; 2], [0; 2], entries),
            _ => return,
        };
        self.add_shared_layouts(
            u16::from_be_bytes(layouts),
            u16::from_be_bytes(positions),
            stereo,
        );
        self.add_single_layouts(entries, stereo);
    }

    fn add_mandatory_stereo(&mut self, stereo: &mut Stereo) {
        if stereo.mandatory_rounds < MAX_STEREO_ROUNDS && stereo.mandatory_modes < MAX_STEREO_MODES
        {
            let added = self.list.extend_with_variants(Origin::Stereo, |&mode| {
                let layouts = mandatory_layouts(&mode).iter();
                layouts.map(move |&layout| with_layout(&mode, layout))
            });
            self.count = self.count.wrapping_add(added);
            stereo.mandatory_modes = stereo.mandatory_modes.wrapping_add(added);
            stereo.mandatory_rounds = stereo.mandatory_rounds.wrapping_add(1);
        } else if stereo.mandatory_rounds != u8::MAX {
            stereo.mandatory_rounds = u8::MAX;
            (self.flaws)(Flaw::TooManyStereoBlocks);
        }
    }

    /// `3D_Structure_ALL` and `3D_MASK`: each of some layouts, for each of some formats.
    fn add_shared_layouts(&mut self, layouts: u16, mut positions: u16, stereo: &Stereo) {
        while let Some(&svd) = stereo.svds.get(positions.trailing_zeros() as usize) {
            for (flag, layout) in [
                (1 << 0, ModeFlags::FRAME_PACKING),
                (1 << 6, ModeFlags::TOP_AND_BOTTOM),
                (1 << 8, ModeFlags::SIDE_BY_SIDE_HALF),
            ] {
                if layouts & flag != 0 {
                    self.add_stereo(svd, layout);
                }
            }
            positions &= positions.wrapping_sub(1);
        }
    }

    /// `2D_VIC_order` and `3D_Structure`: one layout for one format. From 8 up, a detail follows.
    fn add_single_layouts(&mut self, entries: &[u8], stereo: &Stereo) {
        let mut bytes = entries.iter();
        while let Some(&entry) = bytes.next() {
            let detail = bit(entry, 3).then(|| bytes.next()).flatten();
            let layout = match (entry & 15, detail.map(|detail| detail >> 4)) {
                (0, _) => ModeFlags::FRAME_PACKING,
                (6, _) => ModeFlags::TOP_AND_BOTTOM,
                // Detail 1 is horizontal subsampling, the only kind that DRM has.
                (8, Some(1)) => ModeFlags::SIDE_BY_SIDE_HALF,
                _ => continue,
            };
            if let Some(&svd) = stereo.svds.get(usize::from(entry >> 4)) {
                self.add_stereo(svd, layout);
            }
        }
    }

    fn add_stereo(&mut self, svd: u8, layout: ModeFlags) {
        if let Some(vic) = format_of(svd) {
            self.add(&with_layout(vic.mode(), layout), Origin::Stereo);
        }
    }

    /// Adds 59.94 Hz for each CTA format in the list at 60 Hz, the reverse, and their like.
    pub(super) fn add_alternate_clocks(&mut self) {
        let is_lenient = self.edid.is_lenient();
        let other_rate = |mode: &Mode| at_alternate_clock(mode, is_lenient);
        let added = (self.list).extend_with_variants(Origin::AlternateClock, other_rate);
        self.count = self.count.wrapping_add(added);
    }
}

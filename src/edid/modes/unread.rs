// SPDX-License-Identifier: GPL-2.0

//! Modes from the blocks that DRM does not read, or misreads.
//!
//! They are added last, and none is preferred, so they change none of DRM's modes.

use super::collector::Collector;
use super::displayid::{drm_mode, drm_reads_detailed, drm_reads_formulas};
use crate::edid::block::{arrays, bit, tag};
use crate::edid::cta::DataBlock;
use crate::edid::descriptor::{self, payload};
use crate::edid::displayid::{self, kind};
use crate::edid::timing_block::{Entries, Entry};
use crate::edid::video_format::{self, Descriptor, Formats};
use crate::mode::{Mode, ModeList, ModeType, Origin};
use crate::timing::cvt_exact::Exact;
use crate::timing::vic::{Vic, VicSet};

/// The DMT IDs and the VICs that have been added. A byte can name eight of them, so repeats would
/// let a large EDID take more memory than it does in DRM.
#[derive(Default)]
struct Seen([VicSet; 2]);

impl Seen {
    fn is_new(&mut self, entry: &Entry) -> bool {
        let (set, code) = match *entry {
            Entry::Dmt(id) => (&mut self.0[0], id),
            Entry::Vic(code) => (&mut self.0[1], code),
            _ => return true,
        };
        let is_new = !set.contains(code);
        set.insert(code);
        is_new
    }
}

/// The size that a CVT three-byte code states (E-EDID 1.4, section 3.10.3.8), with its width not
/// yet rounded down to a multiple of 8.
pub(super) fn cvt_code_size(low: u8, high: u8) -> (u16, u16) {
    let height = u16::from_le_bytes([low, high >> 4]).wrapping_add(1) << 1;
    let times = |factor| u32::from(height).wrapping_mul(factor);
    let width = match (high >> 2) & 3 {
        0 => times(4) / 3,
        1 => times(16) / 9,
        2 => times(16) / 10,
        _ => times(15) / 9,
    };
    (width as u16, height)
}

impl<L: ModeList> Collector<'_, '_, L> {
    #[cold]
    pub(super) fn add_unread(&mut self) {
        for bytes in self.edid.descriptors_of(descriptor::kind::CVT_CODES) {
            // The first byte is the version.
            self.add_cvt_codes(&payload(bytes)[1..]);
        }
        self.add_vtb_codes();

        let mut seen = Seen::default();
        if self.edid.uses_extensions() {
            self.add_cta_timings(&mut seen);
        }
        for block in self.edid.displayid_blocks() {
            self.add_displayid_timings(block, &mut seen);
        }
    }

    fn add_plain(&mut self, mode: Option<Mode>, origin: Origin) {
        self.add_as(mode, ModeType::NONE, origin);
    }

    fn add_cvt_codes(&mut self, codes: &[u8]) {
        for &[low, high, rates] in arrays(codes) {
            let (width, height) = cvt_code_size(low, high);
            for (flag, hertz) in [(4, 50), (3, 60), (2, 75), (1, 85), (0, 60)] {
                let format = Exact {
                    width: width & !7,
                    height,
                    hertz,
                };
                let mode = match flag {
                    _ if !bit(rates, flag) => None,
                    0 => format.reduced(),
                    _ => format.normal(),
                };
                self.add_plain(mode, Origin::CvtCode);
            }
        }
    }

    /// After its detailed timings, a VTB extension has CVT codes and standard timings.
    fn add_vtb_codes(&mut self) {
        for block in self.edid.blocks() {
            let [tag::VTB, 1, detailed, cvt, standard, ref data @ .., _] = *block else {
                continue;
            };
            let span = |count: u8, len: usize| usize::from(count).wrapping_mul(len);
            let codes = data.get(span(detailed, descriptor::LEN)..);
            if let Some((cvt, rest)) = codes.and_then(|codes| codes.split_at_checked(span(cvt, 3)))
            {
                self.add_cvt_codes(cvt);
                self.add_standard_codes(rest.get(..span(standard, 2)).unwrap_or_default());
            }
        }
    }

    fn add_cta_timings(&mut self, seen: &mut Seen) {
        let mut formats = Formats::default();
        for raw in self.edid.data_blocks() {
            match raw.parse() {
                DataBlock::VideoFormat(data) => {
                    Descriptor::all(data).for_each(|it| formats.add(it))
                }
                DataBlock::Timings(block) => {
                    Entries(block).for_each(|it| self.add_entry(&it, Origin::CtaTiming, seen));
                }
                _ => {}
            }
        }
        while let Some((rid, rate)) = formats.pop() {
            self.add_with_alternate(video_format::mode(rid, rate), Origin::VideoFormat);
        }
    }

    fn add_displayid_timings(&mut self, block: displayid::DataBlock<'_>, seen: &mut Seen) {
        if let kind::DMT_MAP | kind::VIC_MAP = block.tag {
            let (entry, last): (fn(u8) -> Entry, _) = match block.tag {
                kind::DMT_MAP => (Entry::Dmt, 80),
                _ => (Entry::Vic, 64),
            };
            for place in 0..last {
                let byte = block.payload.get(usize::from(place / 8u8));
                if byte.is_some_and(|&byte| bit(byte, (place % 8).into())) {
                    self.add_entry(&entry(place.wrapping_add(1)), Origin::DisplayId, seen);
                }
            }
        }
        // A detailed block of another length is damaged, and has been reported.
        if drm_reads_detailed(&block) || block.is_malformed() {
            return;
        }
        for entry in Entries(block) {
            let added_by_drm = match &entry {
                Entry::Formula(timing) if drm_reads_formulas(&block) => drm_mode(timing),
                _ => None,
            };
            match added_by_drm {
                Some(mode) => self.add_fractional(&entry, &mode),
                None => self.add_entry(&entry, Origin::DisplayId, seen),
            }
        }
    }

    fn add_entry(&mut self, entry: &Entry, origin: Origin, seen: &mut Seen) {
        if let Some(mode) = seen.is_new(entry).then(|| entry.mode()).flatten() {
            self.add_with_alternate(Some(mode), origin);
            self.add_fractional(entry, &mode);
        }
    }

    fn add_fractional(&mut self, entry: &Entry, mode: &Mode) {
        let slower = entry
            .has_fractional_rate()
            .then(|| mode.at_fractional_rate());
        self.add_plain(slower, Origin::AlternateClock);
    }

    /// Adds `mode`, and if it is from the table of VICs, its other rate.
    fn add_with_alternate(&mut self, mode: Option<Mode>, origin: Origin) {
        self.add_plain(mode, origin);
        let vic = mode.and_then(|mode| Vic::matching(&mode).filter(|vic| *vic.mode() == mode));
        let other = vic.filter(|vic| vic.alternate_clock() != vic.mode().clock);
        let other = other.map(|vic| Mode {
            clock: vic.alternate_clock(),
            ..*vic.mode()
        });
        self.add_plain(other, Origin::AlternateClock);
    }
}

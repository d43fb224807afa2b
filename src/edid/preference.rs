// SPDX-License-Identifier: GPL-2.0

//! The formats that a sink prefers, and its native resolution (CTA-861-I, sections 7.5.12 and
//! 7.5.19). They are for a report: no mode becomes the preferred one through them.

use super::cta::DataBlock;
use super::descriptor::{count_frame_lines, Timing};
use super::displayid::kind;
use super::timing_block::Entries;
use super::video_format::{self, Descriptor};
use super::view::Edid;
use crate::mode::Mode;
use crate::timing::vic::Vic;

impl<'a> Edid<'a> {
    /// The modes of the Video Format Preference Data Block, the best first.
    pub fn format_preference(&self) -> impl Iterator<Item = Mode> + use<'a> {
        let references = self.data_blocks().find_map(|raw| match raw.parse() {
            DataBlock::Preference(references) => Some(references),
            _ => None,
        });
        let edid = *self;
        (references.unwrap_or_default().iter()).filter_map(move |&svr| edid.referenced(svr))
    }

    /// The screen's own width and height, if a CTA or a DisplayID data block states them.
    pub fn native_resolution(&self) -> Option<(u16, u16)> {
        let reference = self.data_blocks().find_map(|raw| match raw.parse() {
            DataBlock::Native(svr) => Some(svr),
            _ => None,
        });
        (reference.and_then(|svr| self.referenced(svr)))
            .map(|mode| (mode.h.display, mode.v.display))
            .or_else(|| self.displayid_native_size())
    }

    /// The mode that a short video reference names.
    fn referenced(&self, svr: u8) -> Option<Mode> {
        match svr {
            129..=144 => self.nth_detailed(svr.wrapping_sub(129)),
            145..=160 => self.nth_in_timing_blocks(false, svr.wrapping_sub(145)),
            254 => self.nth_in_timing_blocks(true, 0),
            161..=175 => {
                let first = self.data_blocks().find_map(|raw| match raw.parse() {
                    DataBlock::VideoFormat(data) => Descriptor::all(data).next(),
                    _ => None,
                });
                video_format::mode(first?.rid(), svr & 15)
            }
            _ => Vic::from_code(svr).map(|vic| *vic.mode()),
        }
    }

    fn nth_detailed(&self, index: u8) -> Option<Mode> {
        let mut timings = self.descriptors().filter_map(Timing::new);
        let mut mode = timings.nth(index.into())?.mode();
        count_frame_lines(&mut mode);
        Some(mode)
    }

    /// Timings of type VIII are counted by themselves, and those of types VII and X together.
    fn nth_in_timing_blocks(&self, of_type_viii: bool, mut index: u8) -> Option<Mode> {
        for raw in self.data_blocks() {
            let DataBlock::Timings(block) = raw.parse() else {
                continue;
            };
            if (block.tag == kind::TYPE_VIII_TIMINGS) != of_type_viii {
                continue;
            }
            for entry in Entries(block) {
                match index.checked_sub(1) {
                    Some(less) => index = less,
                    None => return entry.mode(),
                }
            }
        }
        None
    }
}

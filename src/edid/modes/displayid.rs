// SPDX-License-Identifier: GPL-2.0

//! Modes from the DisplayID timing blocks that DRM reads.

use super::collector::Collector;
use super::formula;
use crate::edid::block::{arrays, bit};
use crate::edid::displayid::{kind, DataBlock, DETAILED_LEN, FORMULA_LEN};
use crate::edid::timing_block::{Detailed, Formula};
use crate::mode::{Mode, ModeList, ModeType, Origin};

/// Whether DRM takes `block` for one of detailed timings.
#[inline]
pub(super) fn drm_reads_detailed(block: &DataBlock<'_>) -> bool {
    matches!(block.tag, kind::TYPE_I_TIMINGS | kind::TYPE_VII_TIMINGS)
        && block.payload.len() % DETAILED_LEN == 0
}

/// Whether DRM takes `block` for one of formula timings. It has no use for the longer kinds.
#[inline]
pub(super) fn drm_reads_formulas(block: &DataBlock<'_>) -> bool {
    matches!(block.tag, kind::TYPE_IX_TIMINGS | kind::TYPE_X_TIMINGS)
        && block.timing_len(FORMULA_LEN) == FORMULA_LEN
        && block.payload.len() % FORMULA_LEN == 0
}

/// Of the formulas, DRM has CVT and the first reduced one.
pub(super) fn drm_mode(timing: &Formula) -> Option<Mode> {
    let format = Some(timing.format).filter(|_| timing.version <= 1)?;
    let (hertz, reduced) = (format.hertz.into(), timing.version == 1);
    formula::cvt(format.width, format.height, hertz, reduced)
}

impl<L: ModeList> Collector<'_, '_, L> {
    #[inline]
    pub(super) fn add_displayid(&mut self) {
        for block in self.edid.displayid_blocks() {
            if drm_reads_detailed(&block) {
                // From revision 2 of type VII, the bit for "preferred" stands for YCbCr 4:2:0.
                let can_prefer = block.tag != kind::TYPE_VII_TIMINGS || block.revision & 7 < 2;
                for bytes in arrays(block.payload) {
                    let timing = Detailed::new(bytes, block.tag);
                    let mode = match self.edid.is_lenient() {
                        true => timing.mode(),
                        false => Some(timing.drm_mode()),
                    };
                    let kind = ModeType::PREFERRED.when(can_prefer && bit(bytes[3], 7));
                    self.add_as(mode, kind, Origin::DisplayId);
                }
                continue;
            }
            if drm_reads_formulas(&block) {
                for bytes in arrays(block.payload) {
                    let mode = drm_mode(&Formula::type_ix(bytes));
                    self.add_as(mode, ModeType::NONE, Origin::DisplayId);
                }
            }
            self.may_have_unread = true;
        }
    }
}

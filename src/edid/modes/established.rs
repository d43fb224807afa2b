// SPDX-License-Identifier: GPL-2.0

//! Modes that have a bit of their own: established timings I and II (E-EDID 1.4, section 3.8) and
//! III (section 3.10.3.9).

use super::collector::Collector;
use crate::edid::descriptor::kind;
use crate::mode::{Mode, ModeList, Origin};
use crate::timing::dmt;
use crate::timing::table::{const_array, timing, NN, NP};

#[expect(clippy::indexing_slicing, reason = "runs at compile time")]
const fn dmt(id: u8) -> &'static Mode {
    &dmt::TABLE[dmt::row_of(id)].mode
}

/// By bit number. Those that are not DMT modes come from IBM's and Apple's adapters.
#[rustfmt::skip]
static BASE: [&Mode; 17] = [
    dmt(0x09), dmt(0x08), dmt(0x06), dmt(0x05),
    &timing(30_240, [640, 64,  64,  96], [480,  3, 3, 39], NN),
    dmt(0x04),
    &timing(35_500, [720, 18, 108,  54], [400, 21, 2, 26], NN),
    &timing(28_320, [720, 18, 108,  54], [400, 12, 2, 35], NP),
    dmt(0x24), dmt(0x12), dmt(0x11), dmt(0x10), dmt(0x0f),
    &timing(57_284, [832, 32,  64, 224], [624,  1, 3, 39], NN),
    dmt(0x0b), dmt(0x0a), dmt(0x15),
];

/// The DMT IDs of established timings III, a byte of the descriptor to a line, from bit 7 down.
#[rustfmt::skip]
const THIRD_IDS: [u8; 44] = [
    0x01, 0x02, 0x03, 0x07, 0x0e, 0x0c, 0x13, 0x15,
    0x16, 0x17, 0x18, 0x19, 0x20, 0x21, 0x23, 0x25,
    0x27, 0x2e, 0x2f, 0x30, 0x31, 0x29, 0x2a, 0x2b,
    0x2c, 0x39, 0x3a, 0x3b, 0x3c, 0x33, 0x34, 0x35,
    0x36, 0x37, 0x3e, 0x3f, 0x41, 0x42, 0x44, 0x45,
    0x46, 0x47, 0x49, 0x4a,
];

#[expect(clippy::indexing_slicing, reason = "runs at compile time")]
static THIRD_ROWS: [u8; 44] = const_array!(|bit| dmt::row_of(THIRD_IDS[bit]) as u8; 44);

impl<L: ModeList> Collector<'_, '_, L> {
    #[inline]
    pub(super) fn add_established(&mut self, in_descriptors: bool) {
        let base = self.edid.base;
        let mut bits = u32::from_le_bytes([base[35], base[36], base[37] >> 7, 0]);
        while let Some(mode) = BASE.get(bits.trailing_zeros() as usize) {
            self.add(mode, Origin::Established);
            bits &= bits.wrapping_sub(1);
        }
        if in_descriptors {
            self.add_established_iii();
        }
    }

    #[cold]
    fn add_established_iii(&mut self) {
        for d in self.edid.descriptors_of(kind::ESTABLISHED) {
            let bytes = [d[6], d[7], d[8], d[9], d[10], d[11], 0, 0];
            let mut bits = u64::from_be_bytes(bytes).reverse_bits();
            while let Some(&row) = THIRD_ROWS.get(bits.trailing_zeros() as usize) {
                if let Some(entry) = dmt::TABLE.get(usize::from(row)) {
                    self.add(&entry.mode, Origin::Established);
                }
                bits &= bits.wrapping_sub(1);
            }
        }
    }
}

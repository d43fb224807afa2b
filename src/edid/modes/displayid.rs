// SPDX-License-Identifier: GPL-2.0

//! Modes from DisplayID timing blocks.

use super::collector::Collector;
use super::formula;
use crate::edid::block::{arrays, bit};
use crate::edid::descriptor::polarities;
use crate::edid::displayid::{kind, DETAILED_LEN, FORMULA_LEN};
use crate::mode::{Axis, KiloHertz, Mode, ModeList, ModeType, Origin};

/// DisplayID stores each number less one.
#[inline]
fn number(low: u8, high: u8) -> u16 {
    u16::from_le_bytes([low, high]).wrapping_add(1)
}

/// An axis, and whether its sync pulse is positive.
#[inline]
fn axis([a0, a1, b0, b1, f0, f1, s0, s1]: [u8; 8]) -> (Axis, bool) {
    let active = number(a0, a1);
    let start = active.wrapping_add(number(f0, f1 & 127));
    let end = start.wrapping_add(number(s0, s1));
    let total = active.wrapping_add(number(b0, b1));
    (Axis::new(active, start, end, total), bit(f1, 7))
}

/// A type I or type VII timing, which differ in the unit of the clock.
fn detailed(bytes: &[u8; DETAILED_LEN], unit_khz: u32) -> Mode {
    let [c0, c1, c2, options, axes @ ..] = *bytes;
    let [h @ .., _, _, _, _, _, _, _, _] = axes;
    let [_, _, _, _, _, _, _, _, v @ ..] = axes;
    let ((h, h_positive), (v, v_positive)) = (axis(h), axis(v));
    let steps = u32::from_le_bytes([c0, c1, c2, 0]).wrapping_add(1);
    let clock = KiloHertz(steps.wrapping_mul(unit_khz));
    Mode {
        kind: ModeType::DRIVER | ModeType::PREFERRED.when(bit(options, 7)),
        ..Mode::new(clock, h, v, polarities(h_positive, v_positive))
    }
}

/// A type IX or type X timing. Of its formulas, DRM has CVT and the first reduced one.
fn by_formula(&[options, w0, w1, h0, h1, rate]: &[u8; FORMULA_LEN]) -> Option<Mode> {
    let reduced = match options & 7 {
        0 => false,
        1 => true,
        _ => return None,
    };
    let hertz = number(rate, 0).into();
    Some(Mode {
        kind: ModeType::DRIVER,
        ..formula::cvt(number(w0, w1), number(h0, h1), hertz, reduced)?
    })
}

impl<L: ModeList> Collector<'_, '_, L> {
    #[inline]
    pub(super) fn add_displayid(&mut self) {
        for block in self.edid.displayid_blocks() {
            let len = block.payload.len();
            match block.tag {
                kind::TYPE_I_TIMINGS | kind::TYPE_VII_TIMINGS if len % DETAILED_LEN == 0 => {
                    let unit_khz = match block.tag {
                        kind::TYPE_I_TIMINGS => 10,
                        _ => 1,
                    };
                    for bytes in arrays(block.payload) {
                        self.add(&detailed(bytes, unit_khz), Origin::DisplayId);
                    }
                }
                // Bits 4 to 6 of the revision announce longer timings, which DRM does not read.
                kind::TYPE_IX_TIMINGS | kind::TYPE_X_TIMINGS
                    if block.revision & 0x70 == 0 && len % FORMULA_LEN == 0 =>
                {
                    for mode in arrays(block.payload).filter_map(by_formula) {
                        self.add(&mode, Origin::DisplayId);
                    }
                }
                _ => {}
            }
        }
    }
}

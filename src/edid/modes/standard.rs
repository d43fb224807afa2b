// SPDX-License-Identifier: GPL-2.0

//! Modes that are named by size and rate: standard timings (E-EDID 1.4, section 3.9) and CVT codes
//! (section 3.10.3.8).

use super::formula::{self, Formulas};
use super::Collector;
use crate::edid::block::{arrays, bit};
use crate::edid::descriptor::{kind, payload};
use crate::mode::{Mode, ModeList, Origin};
use crate::timing::dmt;
use crate::timing::table::Format;

#[allow(clippy::unwrap_used, reason = "runs at compile time")]
const WXGA: Format = Format::new(1366, 768, 60).unwrap();

/// A set of numbers below [`Bits::LEN`]: as much as a kernel stack frame can spare.
struct Bits([u64; Self::LEN / 64]);

impl Bits {
    const LEN: usize = 4096;
    const EMPTY: Self = Self([0; Self::LEN / 64]);

    #[inline]
    fn insert(&mut self, number: usize) {
        if let Some(word) = self.0.get_mut(number / 64) {
            *word |= 1u64.wrapping_shl(number as u32);
        }
    }

    #[inline]
    fn contains(&self, number: usize) -> bool {
        let word = self.0.get(number / 64);
        word.is_some_and(|word| word.wrapping_shr(number as u32) & 1 != 0)
    }
}

/// `length` × `numerator` / `denominator`, rounded down.
#[inline]
fn scale(length: u16, (numerator, denominator): (u32, u32)) -> u16 {
    let product = u32::from(length).wrapping_mul(numerator);
    product.checked_div(denominator).unwrap_or(0) as u16
}

#[inline]
fn decode(code: [u8; 2], revision: u8) -> Option<Format> {
    // Unused places should hold 01 01, but zeros and spaces are seen too.
    if matches!(code, [0, 0] | [1, 1] | [b' ', b' ']) {
        return None;
    }
    let width = u16::from(code[0]).wrapping_add(31) << 3;
    let ratio = match code[1] >> 6 {
        0 if revision < 3 => (1, 1),
        0 => (10, 16),
        1 => (3, 4),
        2 => (4, 5),
        _ => (9, 16),
    };
    match (width, scale(width, ratio), (code[1] & 63).wrapping_add(60)) {
        // The nearest that the coding gets to the size of most small TVs.
        (1360, 765, 60) | (1368, 769, 60) => Some(WXGA),
        (width, height, hertz) => Format::new(width, height, hertz.into()),
    }
}

/// The first byte of the codes for this width, if there are any.
#[inline]
fn width_code(width: u16) -> u8 {
    (width / 8).wrapping_sub(31) as u8
}

/// The number of `format` among the 4096 codes whose first bytes have the same upper half.
fn number_in_group(format: Format, revision: u8) -> Option<usize> {
    let (width, rate) = (
        width_code(format.width()),
        format.hertz().checked_sub(60)? as u8,
    );
    let mut seconds = (0..4).map(|ratio| (ratio << 6) | rate);
    let second = seconds.find(|&second| decode([width, second], revision) == Some(format))?;
    Some(u16::from_be_bytes([width & 15, second]).into())
}

/// The DMT mode that a standard timing stands for, if any.
#[inline]
fn dmt_mode(format: Format, formulas: &Formulas<'_>) -> Option<&'static Mode> {
    if format == WXGA {
        return None;
    }
    let reduced = formulas.reduced.then(|| dmt::find_format(format, true));
    reduced
        .flatten()
        .or_else(|| dmt::find_format(format, false))
}

fn generated_mode(format: Format, formulas: &Formulas<'_>) -> Option<Mode> {
    let (width, height) = (format.width(), format.height());
    if format != WXGA {
        let formula = formulas.for_standard()?;
        return formulas.generate(formula, (width, height), format.hertz(), false);
    }
    let mut mode = formula::cvt(width, height, format.hertz(), false)?;
    formula::make_1366_wide(&mut mode);
    Some(mode)
}

impl<L: ModeList> Collector<'_, '_, L> {
    /// Adds each of the base block's standard timings whose size and rate the list does not have.
    #[inline(never)]
    pub(super) fn add_standard(&mut self) {
        const NONE: Format = Format(0);
        fn strike(wanted: &mut [Format; 8], listed: Format) {
            *wanted = wanted.map(|format| if format == listed { NONE } else { format });
        }

        let mut wanted = [NONE; 8];
        for (format, &code) in wanted.iter_mut().zip(arrays(&self.edid.base[38..54])) {
            *format = decode(code, self.edid.revision()).unwrap_or(NONE);
        }
        if wanted.iter().all(|&format| format == NONE) {
            return;
        }
        for listed in self.list.modes().filter_map(|mode| Format::of(&mode)) {
            strike(&mut wanted, listed);
        }
        for place in 0..wanted.len() {
            let format = wanted.get(place).filter(|&&format| format != NONE);
            if let Some(added) = format.and_then(|&format| self.add_format(format)) {
                strike(&mut wanted, added);
            }
        }
    }

    /// Does the same for the standard timings in descriptors, of which there can be 9000.
    ///
    /// A set of all codes would take 8 KiB. But timings of different widths have no bearing on each
    /// other, so the choice is made for one of 16 groups of widths at a time.
    #[cold]
    pub(super) fn add_standard_descriptors(&mut self) {
        let descriptors = self.edid.descriptors_of(kind::STANDARD);
        let mut codes = descriptors.flat_map(|bytes| arrays(payload(bytes)).copied());
        loop {
            // Not `take()`, whose overflow check rustc 1.85 cannot prove needless.
            let some = (0..Bits::LEN).zip(codes.clone());
            let flag = |group: u8| 1u16.wrapping_shl(group.into());
            let groups = some.fold(0, |all, (_, [first, _])| all | flag(first >> 4));
            if groups == 0 {
                return;
            }
            let mut chosen = Bits::EMPTY;
            for group in (0..16).filter(|&group| groups & flag(group) != 0) {
                self.choose(group, codes.clone(), &mut chosen);
            }
            for (place, code) in (0..Bits::LEN).zip(&mut codes) {
                let format = decode(code, self.edid.revision());
                if let Some(format) = format.filter(|_| chosen.contains(place)) {
                    self.add_format(format);
                }
            }
        }
    }

    /// Adds to `chosen` the places of the next `codes` that are in `group` and will not be repeats.
    #[inline(never)]
    fn choose(&self, group: u8, codes: impl Iterator<Item = [u8; 2]>, chosen: &mut Bits) {
        let revision = self.edid.revision();
        let number_of = |mode: &Mode| number_in_group(Format::of(mode)?, revision);
        let mut listed = Bits::EMPTY;
        for mode in self.list.modes() {
            if width_code(mode.h.display) >> 4 == group {
                listed.insert(number_of(&mode).unwrap_or(Bits::LEN));
            }
        }

        let members = (0..Bits::LEN)
            .zip(codes)
            .filter(|(_, code)| code[0] >> 4 == group);
        for (place, code) in members {
            let is_new = |&format: &Format| {
                number_in_group(format, revision).is_some_and(|number| !listed.contains(number))
            };
            if let Some(format) = decode(code, revision).filter(is_new) {
                chosen.insert(place);
                let mode = dmt_mode(format, &self.formulas).copied();
                let mode = mode.or_else(|| generated_mode(format, &self.formulas));
                listed.insert(mode.as_ref().and_then(number_of).unwrap_or(Bits::LEN));
            }
        }
    }

    /// Returns the format of the mode that was added: a formula can miss the rate asked for.
    #[inline]
    fn add_format(&mut self, format: Format) -> Option<Format> {
        if let Some(mode) = dmt_mode(format, &self.formulas) {
            return self.add(mode, Origin::Standard).then_some(format);
        }
        let mode = generated_mode(format, &self.formulas)?;
        Format::of(self.add(&mode, Origin::Standard).then_some(&mode)?)
    }

    #[cold]
    pub(super) fn add_cvt_codes(&mut self) {
        // DRM takes the codes to start at the descriptor's version byte, one before the standard
        // has them, and passes over the bit for reduced blanking.
        for descriptor in self.edid.descriptors_of(kind::CVT_CODES) {
            for &[low, high, rates] in arrays(payload(descriptor)) {
                let height = u16::from_le_bytes([low, high >> 4]).wrapping_add(1) << 1;
                let ratio = match (high >> 2) & 3 {
                    0 => (4, 3),
                    1 => (16, 9),
                    2 => (16, 10),
                    _ => (15, 9),
                };
                for (flag, hertz) in [(1, 85), (2, 75), (3, 60), (4, 50)] {
                    let make = || formula::cvt(scale(height, ratio), height, hertz, false);
                    if let Some(mode) = bit(rates, flag).then(make).flatten() {
                        self.add(&mode, Origin::CvtCode);
                    }
                }
            }
        }
    }
}

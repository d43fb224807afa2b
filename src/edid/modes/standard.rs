// SPDX-License-Identifier: GPL-2.0

//! Modes that are named by size and rate: standard timings (E-EDID 1.4, section 3.9) and CVT codes
//! (section 3.10.3.8).

use super::collector::Collector;
use super::formula::{self, Formulas};
use super::unread::cvt_code_size;
use crate::edid::block::{arrays, bit};
use crate::edid::descriptor::{kind, payload};
use crate::mode::{Mode, ModeList, Origin, Scratch};
use crate::timing::dmt;
use crate::timing::table::Format;

#[allow(clippy::unwrap_used, reason = "runs at compile time")]
const WXGA: Format = Format::new(1366, 768, 60).unwrap();

/// `length` × `numerator` / `denominator`, rounded down.
#[inline]
fn scale(length: u16, (numerator, denominator): (u32, u32)) -> u16 {
    let product = u32::from(length).wrapping_mul(numerator);
    product.checked_div(denominator).unwrap_or(0) as u16
}

#[inline(never)]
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

/// The lowest code that stands for `format`, if any does.
fn encode(format: Format, revision: u8) -> Option<[u8; 2]> {
    let width = (format.width() / 8).wrapping_sub(31) as u8;
    let rate = format.hertz().checked_sub(60)? as u8;
    let mut codes = (0..4).map(|ratio| [width, (ratio << 6) | rate]);
    codes.find(|&code| decode(code, revision) == Some(format))
}

/// A set of the formats that standard timings can name, with a bit for each two-byte code.
struct CodeSet<'a> {
    bits: &'a mut Scratch,
    revision: u8,
}

impl CodeSet<'_> {
    /// The byte and the bit that stand for `format`.
    fn place(&mut self, format: Format) -> Option<(&mut u8, u8)> {
        let code = u16::from_be_bytes(encode(format, self.revision)?);
        Some((self.bits.get_mut(usize::from(code / 8))?, 1 << (code % 8)))
    }

    fn insert(&mut self, format: Format) {
        if let Some((byte, bit)) = self.place(format) {
            *byte |= bit;
        }
    }

    fn contains(&mut self, format: Format) -> bool {
        self.place(format)
            .is_some_and(|(byte, bit)| *byte & bit != 0)
    }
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
    pub(super) fn add_standard(&mut self) {
        const NONE: Format = Format(0);
        #[inline]
        fn remove(wanted: &mut [Format; 8], listed: Format) {
            for format in wanted.iter_mut().filter(|format| **format == listed) {
                *format = NONE;
            }
        }

        let mut wanted = [NONE; 8];
        for (format, &code) in wanted.iter_mut().zip(arrays(&self.edid.base[38..54])) {
            *format = decode(code, self.edid.revision()).unwrap_or(NONE);
        }
        if wanted.iter().all(|&format| format == NONE) {
            return;
        }
        for listed in self.list.modes().filter_map(|mode| Format::of(&mode)) {
            remove(&mut wanted, listed);
        }
        for place in 0..wanted.len() {
            let format = wanted.get(place).filter(|&&format| format != NONE);
            if let Some(added) = format.and_then(|&format| self.add_format(format)) {
                remove(&mut wanted, added);
            }
        }
    }

    /// Does the same for the standard timings in descriptors.
    ///
    /// Extensions may hold any number of these, so the list is walked once, not once for each.
    #[cold]
    pub(super) fn add_standard_descriptors(&mut self) {
        let revision = self.edid.revision();
        let descriptors = self.edid.descriptors_of(kind::STANDARD);
        if descriptors.clone().next().is_none() {
            return;
        }
        L::with_scratch(|bits| {
            let mut listed = CodeSet { bits, revision };
            for format in self.list.modes().filter_map(|mode| Format::of(&mode)) {
                listed.insert(format);
            }
            for descriptor in descriptors {
                for &code in arrays(payload(descriptor)) {
                    let new = decode(code, revision).filter(|&format| !listed.contains(format));
                    if let Some(added) = new.and_then(|format| self.add_format(format)) {
                        listed.insert(added);
                    }
                }
            }
        });
    }

    /// Returns the format of the mode that was added: a formula can miss the rate asked for.
    fn add_format(&mut self, format: Format) -> Option<Format> {
        if let Some(mode) = dmt_mode(format, &self.formulas) {
            return self.add(mode, Origin::Standard).then_some(format);
        }
        let mode = generated_mode(format, &self.formulas)?;
        Format::of(self.add(&mode, Origin::Standard).then_some(&mode)?)
    }

    /// Adds the standard timings in `codes`, whatever the list has.
    pub(super) fn add_standard_codes(&mut self, codes: &[u8]) {
        for &code in arrays(codes) {
            decode(code, self.edid.revision()).and_then(|format| self.add_format(format));
        }
    }

    /// DRM takes the codes to start at the descriptor's version byte, one before the standard has
    /// them, and passes over the bit for reduced blanking.
    #[cold]
    pub(super) fn add_cvt_codes_as_drm(&mut self) {
        for descriptor in self.edid.descriptors_of(kind::CVT_CODES) {
            for &[low, high, rates] in arrays(payload(descriptor)) {
                let (width, height) = cvt_code_size(low, high);
                for (flag, hertz) in [(1, 85), (2, 75), (3, 60), (4, 50)] {
                    let make = || formula::cvt(width, height, hertz, false);
                    if let Some(mode) = bit(rates, flag).then(make).flatten() {
                        self.add(&mode, Origin::CvtCode);
                    }
                }
            }
        }
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Modes that are named by size and rate: standard timings (E-EDID 1.4, section 3.9) and CVT codes
//! (section 3.10.3.8).

use super::formula::{self, Formulas};
use super::Collector;
use crate::edid::block::{arrays, bit};
use crate::edid::descriptor::{kind, payload};
use crate::mode::{Mode, ModeList, Origin};
use crate::timing::dmt;
use crate::timing::table::{hash, Format};

const WXGA: Format = Format::new(1366, 768, 60).unwrap();

/// How many standard timings share one walk of the list. The base block's eight always do.
const BATCH: usize = 64;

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

/// A batch of formats in their order, and which of them the list has.
struct Batch {
    formats: [Format; BATCH],
    len: usize,
    /// Bit `n` is set if the list has `formats[n]`.
    listed: u64,
    /// For each of a few hashes, the places in `formats` that have it.
    places: [u64; 16],
}

impl Batch {
    #[inline]
    fn new() -> Self {
        Self {
            formats: [Format(0); BATCH],
            len: 0,
            listed: 0,
            places: [0; 16],
        }
    }

    #[inline]
    fn bucket(format: Format) -> usize {
        (hash(format.0) >> 4).into()
    }

    #[inline]
    fn push(&mut self, format: Format) {
        let places = self.places.get_mut(Self::bucket(format));
        if let Some((place, places)) = self.formats.get_mut(self.len).zip(places) {
            *place = format;
            *places |= 1u64.wrapping_shl(self.len as u32);
            self.len = self.len.wrapping_add(1);
        }
    }

    /// Notes that the list has a mode of `format`.
    #[inline]
    fn note(&mut self, format: Format) {
        let mut places = self.places.get(Self::bucket(format)).copied().unwrap_or(0);
        while places != 0 {
            let place = places.trailing_zeros();
            if self.formats.get(place as usize) == Some(&format) {
                self.listed |= 1u64.wrapping_shl(place);
            }
            places &= places.wrapping_sub(1);
        }
    }
}

impl<L: ModeList> Collector<'_, '_, L> {
    /// Adds each standard timing whose size and rate no mode in the list has yet.
    #[inline(never)]
    pub(super) fn add_standard(&mut self, in_descriptors: bool) {
        let revision = self.edid.revision();
        let mut batch = Batch::new();
        let mut codes = &self.edid.base[38..54];
        let mut descriptors = self.edid.descriptors_of(kind::STANDARD);
        loop {
            for format in arrays(codes).filter_map(|&code| decode(code, revision)) {
                batch.push(format);
            }
            let next = in_descriptors.then(|| descriptors.next()).flatten();
            // A descriptor holds six codes.
            if next.is_none() || batch.len > BATCH - 6 {
                self.add_batch(&mut batch);
                if next.is_some() {
                    batch = Batch::new();
                }
            }
            let Some(descriptor) = next else {
                return;
            };
            codes = payload(descriptor);
        }
    }

    #[inline]
    fn add_batch(&mut self, batch: &mut Batch) {
        if batch.len == 0 {
            return;
        }
        for format in self.list.modes().filter_map(|mode| Format::of(&mode)) {
            batch.note(format);
        }
        for place in 0..batch.len {
            let wanted = batch.listed.wrapping_shr(place as u32) & 1 == 0;
            let format = batch.formats.get(place).filter(|_| wanted);
            if let Some(added) = format.and_then(|&format| self.add_format(format)) {
                batch.note(added);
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

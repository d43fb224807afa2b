// SPDX-License-Identifier: GPL-2.0

//! Modes that a continuous-frequency monitor does not list, but that fit its range limits.
//!
//! A candidate is added if some listed mode is at least as wide and as high, and none has its size
//! and rate. One walk of the list settles both for all candidates, as sets with a bit for each.

use super::collector::Collector;
use super::formula::make_1366_wide;
use crate::edid::block::bit;
use crate::edid::descriptor::{kind, Formula, Range};
use crate::mode::{KiloHertz, Mode, ModeList, Origin};
use crate::timing::dmt;
use crate::timing::table::{const_array, Format, Index};

/// The sizes that are tried by formula, at 60 Hz.
const COMMON_SIZES: [(u16, u16); 7] = [
    (1024, 576),
    (1366, 768),
    (1600, 900),
    (1680, 945),
    (1920, 1080),
    (2048, 1152),
    (2048, 1536),
];

const COUNT: usize = dmt::COUNT + COMMON_SIZES.len();

/// The formats of the DMT modes, row for row, and then those of the common sizes.
#[expect(clippy::indexing_slicing, reason = "runs at compile time")]
#[allow(clippy::unwrap_used, reason = "runs at compile time")]
static FORMATS: [Format; COUNT] = const_array!(|row| match usize::checked_sub(row, dmt::COUNT) {
    None => dmt::TABLE[row].format,
    Some(size) => Format::new(COMMON_SIZES[size].0, COMMON_SIZES[size].1, 60).unwrap(),
}; COUNT);

#[expect(clippy::indexing_slicing, reason = "runs at compile time")]
static BY_FORMAT: Index<COUNT> = Index::new(const_array!(|row| FORMATS[row].0; COUNT));

/// A set of rows of [`FORMATS`].
type Rows = u128;

const DMT_ROWS: Rows = (1 << dmt::COUNT) - 1;

/// For each width or height that occurs, in rising order, the rows that do not exceed it.
struct Steps {
    lengths: [u16; Self::MAX],
    rows: [Rows; Self::MAX],
}

impl Steps {
    const MAX: usize = 24;

    #[expect(
        clippy::arithmetic_side_effects,
        clippy::indexing_slicing,
        reason = "runs at compile time"
    )]
    const fn new(lengths: [u16; COUNT]) -> Self {
        let mut steps = Self {
            lengths: [0; Self::MAX],
            rows: [0; Self::MAX],
        };
        // From the top down, so that the spare places at the bottom hold the empty set.
        let (mut step, mut bound) = (Self::MAX, u16::MAX);
        while bound > 0 {
            step -= 1;
            let mut row = 0;
            while row < COUNT {
                if lengths[row] < bound {
                    steps.rows[step] |= 1 << row;
                    if lengths[row] > steps.lengths[step] {
                        steps.lengths[step] = lengths[row];
                    }
                }
                row += 1;
            }
            bound = steps.lengths[step];
        }
        steps
    }

    #[inline]
    fn up_to(&self, length: u16) -> Rows {
        let above = self.lengths.partition_point(|&step| step <= length);
        self.rows.get(above.wrapping_sub(1)).copied().unwrap_or(0)
    }
}

#[expect(clippy::indexing_slicing, reason = "runs at compile time")]
static WIDTHS: Steps = Steps::new(const_array!(|row| FORMATS[row].width(); COUNT));
#[expect(clippy::indexing_slicing, reason = "runs at compile time")]
static HEIGHTS: Steps = Steps::new(const_array!(|row| FORMATS[row].height(); COUNT));

#[inline]
fn rows_with(format: Format) -> Rows {
    let rows = BY_FORMAT.rows(format.0);
    rows.filter(|&row| FORMATS.get(row) == Some(&format))
        .fold(0, |rows, row| rows | Rows::wrapping_shl(1, row as u32))
}

/// Which candidates the list of modes allows, and which it has already.
#[derive(Default)]
struct Candidates {
    /// The rows that are no larger than some listed mode.
    covered: Rows,
    /// The rows whose size and rate a listed mode has.
    listed: Rows,
    /// The common sizes that have no row at their rate, and for which the list has been searched.
    searched: u8,
}

impl Candidates {
    #[inline]
    fn new(modes: impl Iterator<Item = Mode>) -> Self {
        let mut candidates = Self::default();
        let mut largest = (0, 0);
        for mode in modes {
            let (width, height) = (mode.h.display, mode.v.display);
            // The first mode is usually the largest, and then no other adds anything.
            if width > largest.0 || height > largest.1 {
                candidates.covered |= WIDTHS.up_to(width) & HEIGHTS.up_to(height);
                if u32::from(largest.0).wrapping_mul(largest.1.into()) < mode.area() {
                    largest = (width, height);
                }
            }
            candidates.listed |= Format::of(&mode).map_or(0, rows_with);
        }
        candidates
    }

    #[inline]
    fn wanted(&self) -> Rows {
        self.covered & !self.listed
    }
}

/// A range limits descriptor, decoded once for all candidates.
struct Limits {
    hertz: [u16; 2],
    line_khz: [u16; 2],
    max_clock: KiloHertz,
    max_width: u16,
    reduced: bool,
}

impl Limits {
    #[inline]
    fn new(range: Range<'_>, reduced: bool) -> Self {
        Self {
            hertz: range.hertz(),
            line_khz: range.line_khz(),
            max_clock: range.max_clock().unwrap_or(KiloHertz(u32::MAX)),
            max_width: range.max_width().unwrap_or(u16::MAX),
            reduced,
        }
    }

    #[inline]
    fn admit(&self, mode: &Mode, hertz: u32, line_khz: u32, reduced: bool) -> bool {
        let within = |[min, max]: [u16; 2], value| u32::from(min) <= value && value <= max.into();
        within(self.hertz, hertz)
            && within(self.line_khz, line_khz)
            && mode.clock <= self.max_clock
            && mode.h.display <= self.max_width
            && (self.reduced || !reduced)
    }
}

impl<L: ModeList> Collector<'_, '_, L> {
    pub(super) fn add_inferred(&mut self) {
        let mut candidates = None;
        for bytes in self.edid.descriptors_of(kind::RANGE) {
            let candidates = candidates.get_or_insert_with(|| Candidates::new(self.list.modes()));
            let range = Range::new(bytes, self.edid);
            let limits = Limits::new(range, self.formulas.reduced);
            self.infer_dmt(&limits, candidates);

            let formula = range.formula().filter(|&formula| match formula {
                Formula::Cvt => range.has_cvt_fields(),
                _ => self.edid.revision() >= 2,
            });
            if let Some(formula) = formula {
                self.infer_by_formula(formula, &limits, candidates);
            }
        }
    }

    #[inline]
    fn infer_dmt(&mut self, limits: &Limits, candidates: &mut Candidates) {
        let wanted = candidates.wanted() & DMT_ROWS;
        let mut last = None;
        for (first, mut rows) in [(0, wanted as u64), (64, (wanted >> 64) as u64)] {
            while rows != 0 {
                let row = first | rows.trailing_zeros() as usize;
                rows &= rows.wrapping_sub(1);
                let Some(entry) = dmt::TABLE.get(row) else {
                    continue;
                };
                // Rows of one format, which differ in their blanking, are neighbours.
                let (hertz, line_khz) = (entry.format.hertz(), entry.line_khz.into());
                if limits.admit(&entry.mode, hertz, line_khz, entry.reduced)
                    && last != Some(entry.format)
                    && self.add(&entry.mode, Origin::Inferred)
                {
                    last = Some(entry.format);
                    candidates.listed |= rows_with(entry.format);
                }
            }
        }
    }

    fn infer_by_formula(&mut self, formula: Formula, limits: &Limits, candidates: &mut Candidates) {
        for (place, size) in (0..8).zip(COMMON_SIZES) {
            if !may_be_wanted(formula, place, candidates) {
                continue;
            }
            let Some(mut mode) = self.formulas.generate(formula, size, 60, limits.reduced) else {
                continue;
            };
            if mode.h.display == 1368 {
                make_1366_wide(&mut mode);
            }
            let (hertz, reduced) = (mode.vrefresh(), dmt::has_reduced_blanking(&mode));
            if !limits.admit(&mode, hertz, dmt::line_khz(&mode), reduced) {
                continue;
            }

            let rows = Format::new(mode.h.display, mode.v.display, hertz).map_or(0, rows_with);
            let wanted = match rows {
                0 if bit(candidates.searched, place) => false,
                0 => {
                    candidates.searched |= 1u8.wrapping_shl(place);
                    self.wants_odd_rate(&mode)
                }
                _ => candidates.wanted() & rows != 0,
            };
            if wanted && self.add(&mode, Origin::Inferred) {
                candidates.listed |= rows;
            }
        }
    }

    /// Searches the list for a mode that has no row, as a secondary GTF curve has changed its rate.
    #[cold]
    fn wants_odd_rate(&self, mode: &Mode) -> bool {
        let format = |mode: &Mode| (mode.h.display, mode.v.display, mode.vrefresh());
        let covers = |m: Mode| m.h.display >= mode.h.display && m.v.display >= mode.v.display;
        self.list.modes().any(covers) && self.list.modes().all(|m| format(&m) != format(mode))
    }
}

/// Whether the common size at `place` is worth working out.
///
/// The result has the format of the size's own row, except that CVT rounds 1366 down to 1360 and
/// that a secondary curve can change the rate.
#[inline]
fn may_be_wanted(formula: Formula, place: u32, candidates: &Candidates) -> bool {
    let sizes = (candidates.wanted() >> dmt::COUNT) as u8;
    matches!(
        (formula, place),
        (Formula::SecondaryGtf, _) | (Formula::Cvt, 1)
    ) || bit(sizes, place)
}

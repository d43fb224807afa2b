// SPDX-License-Identifier: GPL-2.0

//! Video identification codes (VICs): CTA-861's, and the four of HDMI 1.4.

use super::table::{const_array, refresh, Index};
use super::vic_table::ROWS;
use crate::mode::{Aspect, KiloHertz, Mode, ModeFlags};

const COUNT: usize = ROWS.len();

/// The CTA codes that HDMI VICs 1 to 4 have since been given.
const HDMI_VICS: [u8; 4] = [95, 94, 93, 98];

/// A video format of CTA-861.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Vic {
    mode: Mode,
    /// The other clock as the C code has it, and below that eight bits of code.
    alternate_and_code: u32,
}

#[expect(clippy::indexing_slicing, reason = "runs at compile time")]
static TABLE: [Vic; COUNT] = const_array!(|row| {
    let (code, aspect, mode) = ROWS[row];
    Vic {
        mode: Mode { aspect, ..mode },
        alternate_and_code: alternate_clock(&mode).0 << 8 | code as u32,
    }
}; COUNT);

#[expect(clippy::indexing_slicing, reason = "runs at compile time")]
static BY_GEOMETRY: Index<COUNT> = Index::new(const_array!(|row| key(&TABLE[row].mode); COUNT));

#[inline]
const fn key(mode: &Mode) -> u32 {
    (mode.h.total as u32) << 16 ^ (mode.v.display as u32) << 8 ^ mode.h.sync_start as u32
}

/// Rates that are a multiple of 6 Hz also exist divided by 1.001. The table has the lower rate for
/// 240 and 480 lines, and the higher one for the rest.
///
/// The product wraps for VICs 201, 209 and 217, as it does in the C code.
const fn alternate_clock(mode: &Mode) -> KiloHertz {
    let clock = mode.clock.0;
    KiloHertz(match (refresh(mode) % 6, mode.v.display) {
        (0, 240 | 480) => clock.wrapping_mul(1001).wrapping_add(500) / 1000,
        (0, _) => clock.wrapping_mul(1000).wrapping_add(500) / 1001,
        _ => clock,
    })
}

impl Vic {
    /// The format with this CTA code.
    #[inline]
    pub fn from_code(code: u8) -> Option<&'static Self> {
        let row = match code {
            1..=127 => code.wrapping_sub(1),
            193.. => code.wrapping_sub(193 - 127),
            _ => return None,
        };
        TABLE.get(usize::from(row))
    }

    /// The format with this HDMI code.
    #[inline]
    pub fn from_hdmi_code(code: u8) -> Option<&'static Self> {
        Self::from_code(*HDMI_VICS.get(usize::from(code.checked_sub(1)?))?)
    }

    /// The format with the lowest code that `mode` is, at either of its clocks.
    ///
    /// The stereo layout does not count, and the aspect only if `mode` states one.
    #[doc(alias = "drm_match_cea_mode")]
    #[inline]
    pub fn matching(mode: &Mode) -> Option<&'static Self> {
        Self::search(mode, |vic| {
            vic.mode.h == mode.h && vic.has_clock(mode.clock)
        })
    }

    /// The HDMI code of `mode`, by the rules of [`Vic::matching`].
    #[inline]
    pub fn hdmi_code_matching(mode: &Mode) -> Option<u8> {
        (1..5).find(|&code| {
            Self::from_hdmi_code(code)
                .is_some_and(|vic| vic.has_shape(mode) && vic.has_clock(mode.clock))
        })
    }

    /// As [`Vic::matching`], but the clock must be one of the format's to the kilohertz.
    #[inline]
    pub(crate) fn matching_exactly(mode: &Mode) -> Option<&'static Self> {
        Self::search(mode, |vic| {
            mode.clock == vic.mode.clock || mode.clock == vic.drm_alternate_clock()
        })
    }

    /// The exact clock of the format that `mode` is, if its own is no more than 5 kHz off.
    #[inline]
    pub(crate) fn exact_clock(mode: &Mode) -> Option<KiloHertz> {
        let error = |clock: KiloHertz| clock.0.abs_diff(mode.clock.0);
        let nearest = |vic: &Self| {
            if error(vic.mode.clock) < error(vic.drm_alternate_clock()) {
                vic.mode.clock
            } else {
                vic.drm_alternate_clock()
            }
        };
        let is_near =
            |vic: &Self| error(vic.mode.clock) <= 5 || error(vic.drm_alternate_clock()) <= 5;
        Self::search(mode, is_near).map(nearest)
    }

    /// The CTA code.
    #[inline]
    pub const fn code(&self) -> u8 {
        self.alternate_and_code as u8
    }

    /// The timing and picture aspect.
    #[inline]
    pub const fn mode(&self) -> &Mode {
        &self.mode
    }

    /// The clock of the format's other rate, such as 59.94 Hz for 60 Hz; its own if it has none.
    #[inline]
    pub const fn alternate_clock(&self) -> KiloHertz {
        let (own, alternate) = (self.mode.clock.0, self.drm_alternate_clock().0);
        if alternate > own / 2 {
            return self.drm_alternate_clock();
        }
        KiloHertz(((own as u64).wrapping_mul(1000).wrapping_add(500) / 1001) as u32)
    }

    /// The same as the C code computes it, which is far too low for VICs 201, 209 and 217.
    #[inline]
    pub(crate) const fn drm_alternate_clock(&self) -> KiloHertz {
        KiloHertz(self.alternate_and_code >> 8)
    }

    #[inline(always)]
    fn search(mode: &Mode, clock_fits: impl Fn(&Self) -> bool) -> Option<&'static Self> {
        BY_GEOMETRY
            .rows(key(mode))
            .filter_map(|row| TABLE.get(row))
            .find(|vic| clock_fits(vic) && vic.has_shape(mode))
    }

    #[inline]
    fn has_clock(&self, clock: KiloHertz) -> bool {
        let period = clock.period_ps();
        period == self.mode.clock.period_ps() || period == self.drm_alternate_clock().period_ps()
    }

    /// How many lines longer than the table's the vertical front porch may be.
    fn spare_lines(&self) -> u16 {
        match self.code() {
            8 | 9 | 12 | 13 => 1,
            23 | 24 | 27 | 28 => 2,
            _ => 0,
        }
    }

    /// Whether `mode` is this format in all but its clock.
    #[inline]
    fn has_shape(&self, mode: &Mode) -> bool {
        let own = &self.mode;
        let extra = mode.v.total.wrapping_sub(own.v.total);
        mode.h == own.h
            && mode.v.display == own.v.display
            && (extra == 0 || extra <= self.spare_lines())
            && mode.v.sync_start == own.v.sync_start.wrapping_add(extra)
            && mode.v.sync_end == own.v.sync_end.wrapping_add(extra)
            && mode.hskew | mode.vscan == 0
            && mode.flags.without(ModeFlags::STEREO) == own.flags
            && (mode.aspect == Aspect::None || mode.aspect == own.aspect)
    }
}

/// A set of CTA codes.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct VicSet(
    /// Code `n` is bit `n % 64` of word `n / 64`.
    pub [u64; 4],
);

impl VicSet {
    /// Adds `code`.
    #[inline]
    pub fn insert(&mut self, code: u8) {
        if let Some(word) = self.0.get_mut(usize::from(code / 64)) {
            *word |= 1u64.wrapping_shl(code.into());
        }
    }

    /// Whether `code` is in the set.
    #[inline]
    pub fn contains(&self, code: u8) -> bool {
        let word = self.0.get(usize::from(code / 64));
        word.is_some_and(|word| word.wrapping_shr(code.into()) & 1 != 0)
    }

    /// Whether the format that `mode` is, if any, is in the set.
    #[inline]
    pub fn contains_mode(&self, mode: &Mode) -> bool {
        self.0.iter().any(|&word| word != 0)
            && Vic::matching(mode).is_some_and(|vic| self.contains(vic.code()))
    }
}

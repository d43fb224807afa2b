// SPDX-License-Identifier: GPL-2.0

//! VESA Display Monitor Timings (DMT).

use super::dmt_table::ROWS;
use super::table::{const_array, refresh, Format, Index};
use crate::mode::Mode;

pub(crate) const COUNT: usize = ROWS.len();

/// A timing, with the figures that searches would otherwise have to divide for.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) mode: Mode,
    pub(crate) format: Format,
    pub(crate) line_khz: u16,
    pub(crate) reduced: bool,
    id: u8,
}

#[expect(clippy::indexing_slicing, reason = "runs at compile time")]
#[allow(clippy::unwrap_used, reason = "runs at compile time")]
pub(crate) static TABLE: [Entry; COUNT] = const_array!(|row| {
    let mode = &ROWS[row].1;
    Entry {
        mode: *mode,
        format: Format::new(mode.h.display, mode.v.display, refresh(mode)).unwrap(),
        line_khz: line_khz(mode) as u16,
        reduced: has_reduced_blanking(mode),
        id: ROWS[row].0,
    }
}; COUNT);

#[expect(clippy::indexing_slicing, reason = "runs at compile time")]
static BY_FORMAT: Index<COUNT> = Index::new(const_array!(|row| TABLE[row].format.0; COUNT));

/// The row of [`TABLE`] that has this DMT ID.
#[expect(
    clippy::arithmetic_side_effects,
    clippy::indexing_slicing,
    reason = "runs at compile time"
)]
pub(crate) const fn row_of(id: u8) -> usize {
    let mut row = 0;
    while ROWS[row].0 != id {
        row += 1;
    }
    row
}

/// The line rate, rounded to kilohertz; 0 for a line of no length.
#[inline]
pub(crate) const fn line_khz(mode: &Mode) -> u32 {
    let total = mode.h.total as u32;
    match mode.clock.0.wrapping_add(total / 2).checked_div(total) {
        Some(rate) => rate,
        None => 0,
    }
}

/// Whether the blanking is that of CVT's first reduced formula.
#[inline]
pub(crate) const fn has_reduced_blanking(Mode { h, v, .. }: &Mode) -> bool {
    matches!(h.total.checked_sub(h.display), Some(160))
        && matches!(h.sync_start.checked_sub(h.display), Some(48))
        && matches!(h.sync_end.checked_sub(h.display), Some(80))
        && matches!(v.sync_start.checked_sub(v.display), Some(3))
}

/// All DMT modes, from small to large.
#[inline]
pub fn modes() -> impl Iterator<Item = &'static Mode> {
    TABLE.iter().map(|entry| &entry.mode)
}

/// The mode that has this DMT ID.
pub fn from_id(id: u8) -> Option<&'static Mode> {
    let entry = TABLE.iter().find(|entry| entry.id == id)?;
    Some(&entry.mode)
}

/// The mode of this size and rounded refresh rate, with or without CVT reduced blanking.
#[doc(alias = "drm_mode_find_dmt")]
#[inline]
pub fn find(width: u16, height: u16, hertz: u32, reduced: bool) -> Option<&'static Mode> {
    find_format(Format::new(width, height, hertz)?, reduced)
}

#[inline]
pub(crate) fn find_format(format: Format, reduced: bool) -> Option<&'static Mode> {
    BY_FORMAT
        .rows(format.0)
        .filter_map(|row| TABLE.get(row))
        .find(|entry| entry.format == format && entry.reduced == reduced)
        .map(|entry| &entry.mode)
}

/// The modes to offer a monitor that has no EDID: those of about 60 Hz or less, up to this size.
///
/// If either limit is 0, there is no limit on the size.
#[inline]
pub fn fallback_modes(max_width: u32, max_height: u32) -> impl Iterator<Item = &'static Mode> {
    let unlimited = max_width == 0 || max_height == 0;
    let fits = move |mode: &Mode| {
        u32::from(mode.h.display) <= max_width && u32::from(mode.v.display) <= max_height
    };
    TABLE
        .iter()
        .filter(move |entry| entry.format.hertz() <= 61 && (unlimited || fits(&entry.mode)))
        .map(|entry| &entry.mode)
}

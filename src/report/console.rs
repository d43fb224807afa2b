// SPDX-License-Identifier: GPL-2.0

//! The mode that the kernel's console takes when this connector is its only one.

use super::Report;
use crate::cmdline::Fields;
use crate::mode::{Mode, ModeType};
use core::fmt;

/// Why the console takes a mode.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Choice {
    /// `video=` asks for it.
    Requested,
    /// The mode that `video=` asks for was rejected, and this one has its size and rate.
    Similar,
    /// The monitor prefers it.
    Preferred,
    /// It heads the list; of a tiled monitor, that of the modes which are not for one tile.
    First,
}

impl fmt::Display for Choice {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Requested => "requested",
            Self::Similar => "like the requested",
            Self::Preferred => "preferred",
            Self::First => "first",
        })
    }
}

impl<'a> Report<'a> {
    /// Whether the monitor is a headset, which the console leaves dark.
    #[inline]
    pub(super) fn is_no_desktop(&self) -> bool {
        (self.edid).is_some_and(|edid| edid.display_info(&mut |_| {}).non_desktop)
    }

    /// The mode that the console takes, by the rules of `drm_client_modeset_probe()`.
    #[inline]
    pub fn console(&self) -> Option<(&'a Mode, Choice)> {
        if self.is_no_desktop() {
            return None;
        }
        // One tile of several is not shown alone, whatever is asked for.
        let tile = self.edid.and_then(|edid| edid.tile());
        if let Some(tile) = tile.filter(|tile| (tile.columns, tile.rows) != (1, 1)) {
            let is_whole =
                |mode: &&Mode| (mode.h.display, mode.v.display) != (tile.width, tile.height);
            return Some((self.kept().find(is_whole)?, Choice::First));
        }
        let asked = self.request.map(Fields::from).unwrap_or_default();
        let mut best = None;
        for mode in self.kept() {
            let is_similar = asked.specified
                && (asked.xres, asked.yres) == (mode.h.display.into(), mode.v.display.into())
                && (!asked.refresh_specified || asked.refresh == mode.vrefresh() as i32)
                && (!asked.interlace || mode.is_interlaced());
            let (rank, choice) = if mode.kind.contains(ModeType::USERDEF) {
                (0, Choice::Requested)
            } else if is_similar {
                (if mode.is_interlaced() { 2 } else { 1 }, Choice::Similar)
            } else if mode.is_preferred() {
                (3, Choice::Preferred)
            } else {
                (4, Choice::First)
            };
            if best.is_none_or(|(best, _)| rank < best) {
                best = Some((rank, (mode, choice)));
            }
        }
        Some(best?.1)
    }
}

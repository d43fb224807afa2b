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
    /// It heads the list.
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
    /// The mode that the console takes, by the rules of `drm_client_modeset_probe()`.
    #[inline]
    pub fn console(&self) -> Option<(&'a Mode, Choice)> {
        let wish = self.request.map(Fields::from).unwrap_or_default();
        let mut best = None;
        for mode in self.kept() {
            let is_similar = wish.specified
                && (wish.xres, wish.yres) == (mode.h.display.into(), mode.v.display.into())
                && (!wish.refresh_specified || wish.refresh == mode.vrefresh() as i32)
                && (!wish.interlace || mode.is_interlaced());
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

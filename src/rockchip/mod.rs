// SPDX-License-Identifier: GPL-2.0

//! The limits of Rockchip's SoCs, for the driver and for tools that predict its mode lists.

mod limits;
pub mod phy;
pub mod pll;
mod rk3399;
mod rk3568;

use crate::hdmi::{Obstacle, Source};
use crate::mode::{KiloHertz, Mode, ModeFlags};
use crate::probe::{Abilities, MaxSize, ModeStatus, Rejection, Stage};
use crate::report::{Detail, Span};
use crate::Policy;

/// The highest pixel clock and TMDS rate of both SoCs.
pub const MAX_CLOCK: KiloHertz = KiloHertz(594_000);

/// A system on a chip.
///
/// Its CRTCs are numbered: on RK3399 the big video output processor (VOP) is 0 and the little one
/// 1, and on RK3568 each video port has its own number.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Soc {
    /// RK3399.
    Rk3399,
    /// RK3568, and RK3566.
    Rk3568,
}

impl Soc {
    #[inline]
    fn limits(self) -> &'static limits::Limits {
        match self {
            Self::Rk3399 => &rk3399::LIMITS,
            Self::Rk3568 => &rk3568::LIMITS,
        }
    }

    /// What HDMI can send when `crtc` feeds it, in a kernel that can clock YCbCr 4:2:0.
    #[inline]
    pub fn source(self, crtc: u32, policy: Policy) -> Source {
        let lenient = policy == Policy::Lenient;
        Source {
            max_tmds: MAX_CLOCK,
            deep: lenient && self.limits().crtc(crtc).is_deep,
            ycbcr420: lenient && self.limits().has_ycbcr420,
        }
    }

    /// The unusual kinds of mode that the connector carries.
    #[inline]
    pub fn abilities(self, policy: Policy) -> Abilities {
        Abilities::INTERLACE | Abilities::YCBCR420.when(self.source(0, policy).ycbcr420)
    }

    /// `mode` as the clocks see it, for [`mode_valid`] and [`explain_with_clock`].
    ///
    /// Each pixel of a slow mode is sent twice, at double the clock. Where the CRTC cannot do that,
    /// and in strict mode, the mode stays one to reject.
    #[inline]
    pub fn as_clocked(self, mode: &Mode, policy: Policy) -> Mode {
        match self.limits().repeats_pixels && policy == Policy::Lenient {
            true => Mode {
                clock: mode.wire_clock(),
                flags: mode.flags.without(ModeFlags::DBLCLK),
                ..*mode
            },
            false => *mode,
        }
    }

    /// The size to which the kernel's Rockchip driver limits a probe.
    #[inline]
    pub fn max_size(self) -> MaxSize {
        MaxSize {
            width: 4096,
            height: self.limits().max_height,
        }
    }

    /// The widest mode that the kernel's driver for `crtc` takes.
    #[inline]
    pub fn max_width(self, crtc: u32) -> u32 {
        self.limits().crtc(crtc).max_width
    }

    /// What keeps `crtc` from putting out `mode`, though the kernel's driver for it takes that.
    #[inline]
    pub fn obstacle(self, crtc: u32, mode: &Mode) -> Option<Obstacle> {
        const MAX_TOTAL: u16 = (1 << 13) - 1;
        let max_clock = self.limits().crtc(crtc).max_clock;
        if mode.is_interlaced() && !self.limits().interlaces {
            return Some(Obstacle::new(ModeStatus::NO_INTERLACE, Detail::Interlace));
        }
        if mode.wire_clock() > max_clock {
            let limit = Detail::MaxClock(max_clock);
            return Some(Obstacle::unconfirmed(ModeStatus::CLOCK_HIGH, limit));
        }
        let max_line = MAX_TOTAL.saturating_sub(self.padding(mode));
        Obstacle::of_length(Span::HorizontalTotal, mode.h.total, 0, max_line)
            .or_else(|| Obstacle::of_length(Span::VerticalTotal, mode.v.total, 0, MAX_TOTAL))
    }

    /// How many black pixels must be added to each line of the picture.
    #[inline]
    pub fn padding(self, mode: &Mode) -> u16 {
        let step = self.limits().width_step;
        mode.h.display.wrapping_neg().checked_rem(step).unwrap_or(0)
    }

    /// What the kernel's driver for `crtc` says of `mode`.
    #[inline]
    pub fn crtc_mode_valid(self, crtc: u32, mode: &Mode) -> ModeStatus {
        match u32::from(mode.h.display) <= self.max_width(crtc) {
            true => ModeStatus::OK,
            false => ModeStatus::BAD_HVALUE,
        }
    }
}

/// Whether a clock of `hertz` is near enough to `wanted`: within 0.1%, a fifth of what HDMI allows.
#[inline]
pub fn clock_fits(wanted: KiloHertz, hertz: u64) -> bool {
    let kilohertz = u64::from(wanted.0);
    hertz.abs_diff(kilohertz.saturating_mul(1000)) <= kilohertz
}

/// What the HDMI driver says of `mode`.
///
/// `rounded` has, for each clock that must run at the mode's rate, the nearest rate in hertz that
/// it offers. It is not consulted for a mode that fails anyway.
#[inline]
pub fn mode_valid(mode: &Mode, rounded: impl IntoIterator<Item = u64>) -> ModeStatus {
    if mode.flags.contains(ModeFlags::DBLCLK) {
        ModeStatus::BAD
    } else if mode.clock > MAX_CLOCK {
        ModeStatus::CLOCK_HIGH
    } else if rounded
        .into_iter()
        .all(|hertz| clock_fits(mode.clock, hertz))
    {
        ModeStatus::OK
    } else {
        ModeStatus::NOCLOCK
    }
}

/// The numbers behind a rejection by [`mode_valid`], which had `rounded`, or by CRTCs of which the
/// widest takes `max_width`.
#[inline]
pub fn explain(
    mode: &Mode,
    why: Rejection,
    rounded: impl IntoIterator<Item = u64>,
    max_width: u32,
) -> Option<Detail> {
    match (why.stage, why.status) {
        (Stage::Bridge, ModeStatus::BAD) => Some(Detail::PixelRepetition),
        (Stage::Bridge, ModeStatus::CLOCK_HIGH) => Some(Detail::MaxClock(MAX_CLOCK)),
        (Stage::Bridge, ModeStatus::NOCLOCK) => {
            let hertz = (rounded.into_iter()).find(|&hertz| !clock_fits(mode.clock, hertz))?;
            Some(Detail::NearestClock(KiloHertz(
                (hertz / 1000).try_into().ok()?,
            )))
        }
        (Stage::Crtc, ModeStatus::BAD_HVALUE) => Some(Detail::MaxWidth(max_width)),
        _ => None,
    }
}

/// The pixel clock nearest to `wanted`, given what `round` makes of any rate.
///
/// Linux's PLL driver rounds down, so a faster rate that is nearer has to be looked for. The result
/// is 0 if all rates are faster.
#[inline]
pub fn nearest_clock(wanted: KiloHertz, round: impl Fn(KiloHertz) -> KiloHertz) -> KiloHertz {
    let mut nearest = round(wanted);
    if nearest.0 == 0 {
        return nearest;
    }
    // Each round finds the fastest rate that is nearer than the last. Real tables need a few.
    for _ in 0..32 {
        let distance = nearest.0.abs_diff(wanted.0);
        let reach = wanted.0.saturating_add(distance.saturating_sub(1));
        match round(KiloHertz(reach).min(MAX_CLOCK)) {
            other if other.0.abs_diff(wanted.0) < distance => nearest = other,
            _ => break,
        }
    }
    nearest
}

/// As [`explain`], for a clock that makes `round` of any rate. It names the [`nearest_clock`].
#[inline]
pub fn explain_with_clock(
    mode: &Mode,
    why: Rejection,
    round: impl Fn(KiloHertz) -> KiloHertz,
    max_width: u32,
) -> Option<Detail> {
    match (why.stage, why.status) {
        (Stage::Bridge, ModeStatus::NOCLOCK) => {
            Some(Detail::NearestClock(nearest_clock(mode.clock, round)))
        }
        _ => explain(mode, why, [], max_width),
    }
}

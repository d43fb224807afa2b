// SPDX-License-Identifier: GPL-2.0

//! Fitting a mode to a pixel clock that the hardware can make.
//!
//! Only the horizontal blanking changes, in step with the clock. So the size, the vertical timing,
//! the line rate and the refresh rate stay, and those are what a monitor locks to.

use super::{order, Connector, Entry, List, ModeStatus, UNDECIDED};
use crate::cmdline::Request;
use crate::edid::{Limits, MAX_PLAIN_TMDS};
use crate::hdmi::Obstacle;
use crate::mode::{Aspect, Axis, KiloHertz, Mode, ModeList, ModeType, Origin};
use crate::report::{Detail, Span};

/// The slowest clock of DVI and HDMI.
const SLOWEST: KiloHertz = KiloHertz(25_000);

/// The fastest clock that a monitor may take without saying so (HDMI 1.4, section 8.3.2).
const SINGLE_LINK: KiloHertz = KiloHertz(165_000);

/// The pixels of blanking in the first and the second of CVT's reduced blankings. Any digital
/// monitor is likely to take the first, and no standard has less than the second.
const USUAL_BLANKING: u16 = 160;
const LEAST_BLANKING: u16 = 80;

/// A faster clock than this many times the mode's would leave the picture a sliver of the line.
const MOST_FACTOR: u32 = 3;

/// `mode` with the line that gives it the same rates at `clock`, unless there is no such line.
///
/// A longer line has the new pixels in its back porch, and a shorter one has both porches and the
/// sync pulse cut in proportion. Pixels that `mode` repeats become pixels of their own.
///
/// ```
/// use drm_probe::mode::{Axis, KiloHertz, Mode, ModeFlags};
///
/// let (h, v) = (Axis::new(800, 840, 968, 1056), Axis::new(600, 601, 605, 628));
/// let mode = Mode::new(KiloHertz(40_000), h, v, ModeFlags::NONE);
/// let fitted = drm_probe::probe::fit::at_clock(&mode, KiloHertz(54_000)).unwrap();
/// assert_eq!((fitted.h, fitted.v), (Axis::new(800, 840, 968, 1426), v));
/// ```
pub fn at_clock(mode: &Mode, clock: KiloHertz) -> Option<Mode> {
    let mode = mode.on_the_wire();
    let (old, mut h) = (u64::from(mode.clock.0), mode.h);
    let scaled = u64::from(h.total).wrapping_mul(clock.0.into());
    let total = u16::try_from(scaled.wrapping_add(old / 2).checked_div(old)?).ok()?;
    if total < h.total {
        let blanking = (total.checked_sub(h.display)).filter(|&it| it >= LEAST_BLANKING)?;
        let before = u32::from(h.total.wrapping_sub(h.display));
        // Rounded up, so that no part vanishes.
        let cut = |start: u16, end: u16| {
            let scaled = u32::from(end.checked_sub(start)?).wrapping_mul(blanking.into());
            Some((scaled.wrapping_add(before.wrapping_sub(1))).checked_div(before)? as u16)
        };
        let start = h.display.checked_add(cut(h.display, h.sync_start)?)?;
        let end = start.checked_add(cut(h.sync_start, h.sync_end)?)?;
        (h.sync_start, h.sync_end) = (start, end.min(total));
    }
    Some(Mode {
        clock,
        h: Axis { total, ..h },
        // Only a TV format has one.
        aspect: Aspect::None,
        ..mode
    })
}

/// The fastest clock to which `mode` may be fitted for a monitor with these `limits`.
///
/// Where the monitor states no TMDS limit, the mode stays within the kind of link that it needs.
pub fn ceiling(mode: &Mode, limits: Option<&Limits<'_>>) -> KiloHertz {
    let unstated = match mode.wire_clock() {
        clock if clock <= SINGLE_LINK => SINGLE_LINK,
        clock if clock <= MAX_PLAIN_TMDS => MAX_PLAIN_TMDS,
        _ => KiloHertz(u32::MAX),
    };
    limits.map_or(unstated, |limits| limits.max_clock(unstated))
}

/// The clock of at most `ceiling` to which `mode` is best fitted, for a driver to answer with.
///
/// `round` gives the fastest clock that the hardware makes and that is not above its argument, and
/// `takes` says whether the hardware can send a mode. The next faster clock comes first, as it
/// shortens nothing, unless the next slower one is nearer and leaves a usual blanking.
#[inline]
pub fn best_clock(
    mode: &Mode,
    ceiling: KiloHertz,
    round: impl Fn(KiloHertz) -> KiloHertz,
    takes: impl Fn(&Mode) -> bool,
) -> Option<KiloHertz> {
    let own = mode.wire_clock();
    let ceiling = ceiling.min(KiloHertz(own.0.saturating_mul(MOST_FACTOR)));
    let fitted = |clock: KiloHertz| {
        let is_allowed = SLOWEST <= clock && clock <= ceiling;
        at_clock(mode, clock).filter(|it| is_allowed && takes(it))
    };
    let slower = fitted(round(own.min(ceiling)));
    let faster = next_clock(own.max(SLOWEST), ceiling, &round).and_then(fitted);
    let is_wise = |slower: &Mode| {
        let is_nearer = |it: Mode| own.0.abs_diff(slower.clock.0) < own.0.abs_diff(it.clock.0);
        slower.h.total.saturating_sub(slower.h.display) >= USUAL_BLANKING
            && faster.is_some_and(is_nearer)
    };
    Some(slower.filter(is_wise).or(faster).or(slower)?.clock)
}

/// Whether a fitted mode may have `obstacle`: one that the probe can waive, and that lies in the
/// vertical timing, which is the monitor's own.
#[inline]
pub fn may_remain(obstacle: Obstacle) -> bool {
    use Span::{VerticalBlanking, VerticalSync, VerticalTotal};
    !obstacle.is_confirmed
        && matches!(
            obstacle.detail,
            Some(Detail::Length(
                VerticalBlanking | VerticalSync | VerticalTotal,
                ..
            ))
        )
}

/// The slowest clock from `least` to `most`, by bisection.
#[inline]
fn next_clock(
    least: KiloHertz,
    most: KiloHertz,
    round: &impl Fn(KiloHertz) -> KiloHertz,
) -> Option<KiloHertz> {
    let mut found = Some(round(most)).filter(|&clock| least <= clock && clock <= most)?;
    // No clock from `least` on is slower than this.
    let mut floor = least.0;
    while floor < found.0 {
        let middle = floor.wrapping_add(found.0.wrapping_sub(floor) / 2);
        match round(KiloHertz(middle)) {
            clock if least <= clock && clock.0 <= middle => found = clock,
            _ => floor = middle.wrapping_add(1),
        }
    }
    Some(found)
}

/// Adds a fitted mode to the found ones, if `video=` asks for that or no mode is left, and returns
/// it. The connector's modes have been judged, but not pruned.
#[cold]
#[inline(never)]
pub(super) fn add_fitted<C: Connector>(connector: &mut C) -> Option<Mode> {
    let walk = |visit: Visit<'_>| {
        for entry in connector.modes().entries() {
            if entry.status() != ModeStatus::STALE {
                visit(&entry.mode(), entry.status());
            }
        }
    };
    let (request, has_edid) = (connector.request(), !connector.has_edid(&[]));
    let fitted = choose(&walk, &|mode| connector.fit(mode), request, has_edid)?;
    connector.lists().1.push(&fitted, Origin::Fitted).ok()?;
    Some(fitted)
}

/// Is shown each mode that a source offers, with the verdict on it.
type Visit<'a> = &'a mut dyn FnMut(&Mode, ModeStatus);

fn choose(
    walk: &dyn Fn(Visit<'_>),
    clock_for: &dyn Fn(&Mode) -> Option<KiloHertz>,
    request: &Request,
    has_edid: bool,
) -> Option<Mode> {
    let fit = |mode: &Mode, status| {
        let lacks_repetition = status == ModeStatus::BAD && mode.repeats_pixels();
        (status == ModeStatus::NOCLOCK || lacks_repetition)
            .then(|| at_clock(mode, clock_for(mode)?))?
    };

    let (mut is_any_left, mut requested, mut own) = (false, None, None::<Mode>);
    walk(&mut |mode, status| {
        is_any_left |= status.is_ok() || status == UNDECIDED;
        if mode.kind.contains(ModeType::USERDEF) {
            requested = fit(mode, status);
        } else if is_better(mode, &own) {
            own = Some(*mode);
        }
    });
    if is_any_left && !request.fit {
        return None;
    }
    if requested.is_some() || (is_any_left && request.target.is_some()) {
        return requested;
    }
    // The fallback modes are a guess, and a standard timing is a better one than a fitted guess.
    let own = own.filter(|own| own.is_preferred() || has_edid)?;

    // Where the monitor's own mode cannot be fitted, another of its size still fills the screen.
    let (mut best, mut has_preferred, mut has_size) = (None, false, false);
    walk(&mut |mode, status| {
        if (mode.h.display, mode.v.display) == (own.h.display, own.v.display) {
            has_preferred |= status.is_ok() && mode.is_preferred();
            has_size |= status.is_ok() && !mode.is_interlaced();
            if let Some(fitted) = is_better(mode, &best).then(|| fit(mode, status)).flatten() {
                best = Some(fitted);
            }
        }
    });
    let mut best = best.filter(|best| !has_preferred && (best.is_preferred() || !has_size))?;
    best.kind |= ModeType::PREFERRED;
    Some(best)
}

fn is_better(mode: &Mode, best: &Option<Mode>) -> bool {
    best.as_ref().is_none_or(|best| order(mode, best).is_lt())
}

/// Tells `connector` that `fitted` is kept, if it is.
#[cold]
pub(super) fn announce<C: Connector>(connector: &C, fitted: &Mode) {
    for entry in connector.modes().entries() {
        let mode = entry.mode();
        if entry.status().is_ok()
            && (mode.clock, mode.h, mode.v) == (fitted.clock, fitted.h, fitted.v)
        {
            return connector.waived(entry, Obstacle::unconfirmed(ModeStatus::OK, Detail::Fitted));
        }
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The probe: from a connector to the list of modes that it offers.
//!
//! It is generic over [`Connector`], so the kernel and the host run the same code.

mod firmware;
pub mod fit;
mod list;
mod sources;
mod status;
mod validate;

pub use firmware::{firmware_for, FirmwareChoice};
pub use list::{order, rank, Entry, List};
pub(crate) use sources::last_resort;
pub use sources::{add_fallback_modes, add_tv_modes, set_preferred, Substitute};
pub use status::{ModeStatus, Rejection, Stage};
pub use validate::{fixed_size, Abilities, MaxSize, Pipeline};

use crate::cmdline::Request;
use crate::connector::{Kind, Status};
use crate::hdmi::Obstacle;
use crate::mode::{KiloHertz, Mode, ModeType};
use crate::Policy;

/// The mode that every DisplayPort sink must take (DisplayPort 1.4, 5.2.1.2).
const FAIL_SAFE: (u16, u16) = (640, 480);

/// A connector that is being probed, with all that is needed for it locked.
pub trait Connector: Pipeline {
    /// The type of both mode lists.
    type List: List<Entry = Self::Entry>;
    /// The bytes of an EDID.
    type Edid: AsRef<[u8]>;

    /// The type of the connector.
    fn kind(&self) -> Kind;

    /// The status that the user forces, if any.
    fn apply_force(&mut self) -> Option<Status>;

    /// Tells the driver of that status.
    fn tell_forced(&mut self, _status: Status) -> Result<(), Self::Retry> {
        Ok(())
    }

    /// Asks the driver whether a monitor is there, by any means.
    fn detect(&mut self) -> Result<Status, Self::Retry>;

    /// Records the status.
    fn set_status(&mut self, status: Status);

    /// The modes on offer.
    fn modes(&self) -> &Self::List;

    /// The modes on offer, and those that have been found but not yet judged.
    fn lists(&mut self) -> (&mut Self::List, &mut Self::List);

    /// Lets the driver add to the found modes. Returns how many it says it added.
    fn get_modes(&mut self) -> usize;

    /// The EDID that the user supplies in place of the monitor's.
    fn substitute(&mut self) -> Option<Substitute<Self::Edid>>;

    /// Whether `edid` is what the connector now publishes.
    fn has_edid(&self, edid: &[u8]) -> bool;

    /// Publishes `edid` and adds its modes to the found ones. Returns how many.
    fn use_edid(&mut self, edid: &[u8]) -> usize;

    /// Forgets the monitor's EDID, and all that followed from it.
    fn clear_edid(&mut self);

    /// What `video=` asks of this connector.
    fn request(&self) -> &Request;

    /// Hears why `entry` is about to be pruned.
    fn rejected(&self, entry: &Self::Entry, why: Rejection);

    /// The limit for which the bridge rejects `entry`, if no silicon has confirmed it and the
    /// bridge has no other objection.
    fn unconfirmed(&self, _entry: &Self::Entry) -> Option<Obstacle> {
        None
    }

    /// Hears that `entry` is kept in spite of such a limit, or is one that the probe has fitted.
    fn waived(&self, _entry: &Self::Entry, _limit: Obstacle) {}

    /// The clock to which `mode` can be fitted, by [`fit::best_clock`] and [`fit::ceiling`].
    fn fit(&self, _mode: &Mode) -> Option<KiloHertz> {
        None
    }
}

/// Brings the connector's status and modes up to date.
///
/// Returns the number of modes found, counting duplicates and rejected ones as the C code does, or
/// 0 if none is left. After an error the whole probe can simply be run again.
pub fn probe<C: Connector>(
    connector: &mut C,
    max: MaxSize,
    policy: Policy,
) -> Result<usize, C::Retry> {
    // 1. The old modes are stale until a source offers them again.
    for entry in connector.modes().entries() {
        entry.set_status(ModeStatus::STALE);
    }

    let status = match connector.apply_force() {
        Some(forced) => connector.tell_forced(forced).map(|()| forced)?,
        None => connector.detect()?,
    };
    connector.set_status(status);
    if status == Status::Disconnected {
        connector.clear_edid();
        connector.lists().0.retain(|_| false);
        return Ok(0);
    }

    // 2. One source gives new modes, and `video=` adds to them.
    let mut count = sources::collect(connector, status, policy);
    if connector.request().target.is_some() {
        count = count.saturating_add(sources::add_requested(connector));
    }

    // 3. to 5.
    settle(connector, max, policy, policy == Policy::Lenient)?;
    if is_empty(connector) {
        let kind = connector.kind();
        count = sources::add_last_resort(connector.lists().1, kind, policy);
        settle(connector, max, policy, false)?;
    }

    connector.lists().0.sort();
    Ok(if is_empty(connector) { 0 } else { count })
}

fn settle<C: Connector>(
    connector: &mut C,
    max: MaxSize,
    policy: Policy,
    may_fit: bool,
) -> Result<(), C::Retry> {
    let abilities = connector.abilities();
    let (mut any_kept, mut any_rejected, mut any_undecided) = (false, false, false);
    let mut fitted = None;
    loop {
        // 3. The new modes join the old. If memory runs out they are lost, until the next probe.
        let (modes, probed) = connector.lists();
        let _ = list::merge(modes, probed, policy);

        // 4. Each is checked against the limits and against every part of the pipeline.
        for entry in connector.modes().entries() {
            if fitted.is_some() && !entry.status().is_ok() {
                continue;
            }
            let Err(why) = validate::validate(connector, entry, max, abilities)? else {
                any_kept = true;
                continue;
            };
            any_rejected = true;
            if may_be_waived(connector, entry, why) {
                entry.set_status(UNDECIDED);
                any_undecided = true;
            } else {
                entry.set_status(why.status);
                connector.rejected(entry, why);
            }
        }

        // A mode that lacks only a clock may get a fitted twin, which takes the same two steps.
        if !may_fit || fitted.is_some() || (any_kept && !connector.request().fit) {
            break;
        }
        fitted = fit::add_fitted(connector);
        if fitted.is_none() {
            break;
        }
    }
    if any_undecided {
        decide(connector);
    }
    if let Some(mode) = &fitted {
        fit::announce(connector, mode);
    }

    // 5. Those that failed are pruned.
    if any_rejected {
        connector.lists().0.retain(|entry| entry.status().is_ok());
    }
    Ok(())
}

/// Marks an entry that only an unconfirmed limit rejects. It never leaves [`settle`].
const UNDECIDED: ModeStatus = ModeStatus(i32::MIN);

#[inline]
fn may_be_waived<C: Connector>(connector: &C, entry: &C::Entry, why: Rejection) -> bool {
    // Most rejections are for the clock, and asking about those would cost a second rounding.
    (why.stage == Stage::Bridge && why.status != ModeStatus::NOCLOCK)
        && connector.unconfirmed(entry).is_some()
        && validate::has_crtc(connector, entry)
}

/// An unconfirmed limit must not cost the user the mode that they ask for, or the only ones.
#[cold]
fn decide<C: Connector>(connector: &C) {
    let entries = || connector.modes().entries();
    let has_other = entries().any(|entry| entry.status().is_ok());
    for entry in entries().filter(|entry| entry.status() == UNDECIDED) {
        match connector.unconfirmed(entry) {
            Some(limit) if !has_other || entry.mode().kind.contains(ModeType::USERDEF) => {
                entry.set_status(ModeStatus::OK);
                connector.waived(entry, limit);
            }
            limit => {
                let status = limit.map_or(ModeStatus::ERROR, |limit| limit.status);
                entry.set_status(status);
                connector.rejected(
                    entry,
                    Rejection {
                        stage: Stage::Bridge,
                        status,
                    },
                );
            }
        }
    }
}

fn is_empty(connector: &impl Connector) -> bool {
    connector.modes().entries().next().is_none()
}

/// `Iterator::count()` without its overflow check, which could panic.
#[inline]
fn count(items: impl Iterator) -> usize {
    items.fold(0, |count, _| count.wrapping_add(1))
}

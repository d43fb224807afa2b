// SPDX-License-Identifier: GPL-2.0

//! A connector's two mode lists, and how they are merged and ordered.

use super::{count, ModeStatus};
use crate::mode::{Axis, Mode, ModeList, ModeType, Name, Origin};
use crate::{OutOfMemory, Policy};
use core::cmp::Ordering;

/// A mode in a list, with its verdict.
///
/// Entries change through shared references, because drivers look at the list while it is walked.
pub trait Entry {
    /// The mode.
    fn mode(&self) -> Mode;

    /// The verdict so far.
    fn status(&self) -> ModeStatus;

    /// Sets the verdict.
    fn set_status(&self, status: ModeStatus);

    /// Sets the mode's type.
    fn set_kind(&self, kind: ModeType);

    /// Takes everything from `other`, its name and verdict too, but keeps its place in the list.
    fn overwrite(&self, other: &Self);
}

/// A list of modes that the probe can rearrange.
pub trait List: ModeList {
    /// What the list holds.
    type Entry: Entry;

    /// The entries in order.
    fn entries(&self) -> impl Iterator<Item = &Self::Entry>;

    /// Appends `mode` under a name that may not be its usual one.
    fn push_named(&mut self, mode: &Mode, name: Name, origin: Origin) -> Result<(), OutOfMemory>;

    /// Frees the entries for which `keep` is false.
    fn retain(&mut self, keep: impl FnMut(&Self::Entry) -> bool);

    /// Moves all of `other` to the end of this list.
    fn append(&mut self, other: &mut Self);

    /// Sorts by [`order`]; equal entries stay as they are.
    fn sort(&mut self);

    /// A number that a monitor cannot know, so that it cannot make its modes collide in a table.
    fn hash_key() -> u64;

    /// Lends `work` a table of `len` empty slots.
    fn with_table<T: Copy>(
        len: usize,
        work: impl FnOnce(&mut [Option<T>]),
    ) -> Result<(), OutOfMemory>;
}

/// The order in which modes are offered: preferred, then larger, faster, and with a higher clock.
///
/// Numbers are compared by their 32-bit difference, as in C. For modes of 2^31 pixels or more that
/// is no total order, so a sort must not rely on one.
#[inline]
pub fn order(a: &Mode, b: &Mode) -> Ordering {
    let descending = |a: u32, b: u32| (b.wrapping_sub(a) as i32).cmp(&0);
    (b.is_preferred().cmp(&a.is_preferred()))
        .then_with(|| descending(a.area(), b.area()))
        .then_with(|| descending(a.vrefresh(), b.vrefresh()))
        .then_with(|| descending(a.clock.0, b.clock.0))
}

/// Marks an entry whose twin has absorbed it. It never leaves [`merge`].
const ABSORBED: ModeStatus = ModeStatus(i32::MIN);

/// Moves `probed` to the end of `modes`, except that a duplicate is folded into its first twin.
///
/// `probed` is empty afterwards, even if memory runs out.
pub(super) fn merge<L: List>(
    modes: &mut L,
    probed: &mut L,
    policy: Policy,
) -> Result<(), OutOfMemory> {
    let entries = count(modes.entries().chain(probed.entries()));
    // A table that is at most half full keeps searches short, and makes them end.
    let slots = entries.saturating_mul(2).checked_next_power_of_two();
    let key = L::hash_key();
    let result = L::with_table(slots.unwrap_or(usize::MAX), |table| {
        for entry in modes.entries() {
            twin_or_insert(table, key, entry, policy);
        }
        for entry in probed.entries() {
            if let Some(twin) = twin_or_insert(table, key, entry, policy) {
                absorb(twin, entry);
                entry.set_status(ABSORBED);
            }
        }
    });
    probed.retain(|entry| result.is_ok() && entry.status() != ABSORBED);
    modes.append(probed);
    result
}

#[inline(always)]
fn twin_or_insert<'a, E: Entry>(
    table: &mut [Option<&'a E>],
    key: u64,
    entry: &'a E,
    policy: Policy,
) -> Option<&'a E> {
    let mode = entry.mode();
    let mask = table.len().wrapping_sub(1);
    let mut index = hash(key, &mode);
    loop {
        match table.get_mut(index & mask)? {
            Some(twin) if twin.mode().merges_with(&mode, policy) => return Some(twin),
            Some(_) => index = index.wrapping_add(1),
            slot @ None => {
                *slot = Some(entry);
                return None;
            }
        }
    }
}

/// Equal for modes that are duplicates.
#[inline]
fn hash(key: u64, mode: &Mode) -> usize {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let word = |a: &Axis| {
        u64::from(a.display)
            | u64::from(a.sync_start) << 16
            | u64::from(a.sync_end) << 32
            | u64::from(a.total) << 48
    };
    let period = u64::from(mode.clock.period_ps().unwrap_or(0));
    let rest = period << 32 | u64::from(mode.flags.bits());
    let mix = |hash: u64, word: u64| (hash ^ word).wrapping_mul(ODD).rotate_left(32);
    mix(mix(mix(key, word(&mode.h)), word(&mode.v)), rest) as usize
}

/// Duplicates may differ in clock, name and physical size. A fresh mode wins over a stale one, a
/// preferred one over one that is not, and else the first.
#[inline]
fn absorb<E: Entry>(twin: &E, entry: &E) {
    if twin.status() == ModeStatus::STALE {
        return twin.overwrite(entry);
    }
    let (old, new) = (twin.mode(), entry.mode());
    if new.is_preferred() && !old.is_preferred() {
        twin.overwrite(entry);
    }
    twin.set_kind(old.kind | new.kind);
}

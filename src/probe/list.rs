// SPDX-License-Identifier: GPL-2.0

//! A connector's two mode lists, and how they are merged and ordered.

use super::{count, ModeStatus};
use crate::mode::{Mode, ModeList, ModeType, Name, Origin};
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

/// A number by which modes are in the reverse of [`order`], unless `mode` is too large for that.
///
/// It spares a sort the division for the refresh rate in each comparison.
#[inline]
pub fn rank(mode: &Mode) -> Option<u64> {
    let (area, hertz, clock) = (mode.area(), mode.vrefresh(), mode.clock.0);
    let rank = u64::from(mode.is_preferred()) << 63
        | u64::from(area) << 36
        | u64::from(hertz) << 24
        | u64::from(clock);
    (area >> 27 | hertz >> 12 | clock >> 24 == 0).then_some(rank)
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
    let key = L::hash_key() | 1;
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
    let (h, v) = (&mode.h, &mode.v);
    let numbers = [
        h.display.into(),
        h.sync_start.into(),
        h.sync_end.into(),
        h.total.into(),
        v.display.into(),
        v.sync_start.into(),
        v.sync_end.into(),
        v.total.into(),
        mode.flags.bits(),
        mode.clock.period_ps().unwrap_or(0),
    ];
    // A polynomial in the key, whose high bits depend on every number.
    let [a, b, c, d, e, f, g, h, i, j] = numbers;
    let step = |hash: u64, number: u32| hash.wrapping_mul(key).wrapping_add(number.into());
    let hash = step(step(step(step(step(a.into(), b), c), d), e), f);
    (step(step(step(step(step(hash, g), h), i), j), 0) >> 32) as usize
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

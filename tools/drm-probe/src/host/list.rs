// SPDX-License-Identifier: GPL-2.0

//! A list of modes on the heap.

use drm_probe::mode::{Mode, ModeList, ModeType, Name, Origin};
use drm_probe::probe::{order, Entry, List, ModeStatus};
use drm_probe::OutOfMemory;
use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};

/// A mode in [`Modes`].
#[derive(Clone, Debug)]
pub struct Listed {
    mode: Cell<Mode>,
    status: Cell<ModeStatus>,
    origin: Origin,
}

impl Entry for Listed {
    fn mode(&self) -> Mode {
        self.mode.get()
    }

    fn status(&self) -> ModeStatus {
        self.status.get()
    }

    fn set_status(&self, status: ModeStatus) {
        self.status.set(status);
    }

    fn set_kind(&self, kind: ModeType) {
        self.mode.set(Mode {
            kind,
            ..self.mode()
        });
    }

    fn overwrite(&self, other: &Self) {
        self.mode.set(other.mode());
        self.status.set(other.status());
    }
}

/// A list of modes.
#[derive(Debug, Default)]
pub struct Modes(Vec<Listed>);

impl Modes {
    pub(super) fn with_origins(&self) -> Vec<(Mode, Origin)> {
        self.0.iter().map(|it| (it.mode(), it.origin)).collect()
    }
}

impl ModeList for Modes {
    fn push(&mut self, mode: &Mode, origin: Origin) -> Result<(), OutOfMemory> {
        self.0.push(Listed {
            mode: Cell::new(*mode),
            status: Cell::new(ModeStatus::OK),
            origin,
        });
        Ok(())
    }

    fn modes(&self) -> impl Iterator<Item = Mode> {
        self.0.iter().map(Listed::mode)
    }

    fn retype(&mut self, mut kind: impl FnMut(&Mode) -> ModeType) {
        for entry in &self.0 {
            entry.set_kind(kind(&entry.mode()));
        }
    }

    fn extend_with_variants<I>(&mut self, origin: Origin, variants: impl FnMut(&Mode) -> I) -> usize
    where
        I: IntoIterator<Item = Mode>,
    {
        let old: Vec<_> = self.modes().collect();
        let new = old.iter().flat_map(variants);
        new.filter_map(|mode| self.push(&mode, origin).ok()).count()
    }
}

impl List for Modes {
    type Entry = Listed;

    fn entries(&self) -> impl Iterator<Item = &Listed> {
        self.0.iter()
    }

    fn push_named(&mut self, mode: &Mode, _: Name, origin: Origin) -> Result<(), OutOfMemory> {
        self.push(mode, origin)
    }

    fn retain(&mut self, keep: impl FnMut(&Listed) -> bool) {
        self.0.retain(keep);
    }

    fn append(&mut self, other: &mut Self) {
        self.0.append(&mut other.0);
    }

    fn sort(&mut self) {
        self.0 = sort(std::mem::take(&mut self.0));
    }

    fn hash_key() -> u64 {
        RandomState::new().hash_one(())
    }

    fn with_table<T: Copy>(
        len: usize,
        work: impl FnOnce(&mut [Option<T>]),
    ) -> Result<(), OutOfMemory> {
        work(&mut vec![None; len]);
        Ok(())
    }
}

/// A stable merge sort. The standard library's may panic, since [`order`] is not a total order.
///
/// It merges the same runs as the kernel's `list_sort()`, so that even then the results agree.
fn sort(entries: Vec<Listed>) -> Vec<Listed> {
    let mut runs: Vec<Vec<Listed>> = Vec::new();
    for (count, entry) in entries.into_iter().enumerate() {
        // Two runs of 2^k are merged once 2^k further entries have followed them.
        let newer = count.trailing_ones() as usize;
        if count >> newer != 0 {
            let at = runs.len() - newer - 2;
            let second = runs.remove(at + 1);
            runs[at] = merge(std::mem::take(&mut runs[at]), second);
        }
        runs.push(vec![entry]);
    }
    let runs = runs.into_iter().rev();
    runs.fold(Vec::new(), |second, first| merge(first, second))
}

fn merge(first: Vec<Listed>, second: Vec<Listed>) -> Vec<Listed> {
    let mut merged = Vec::with_capacity(first.len() + second.len());
    let mut second = second.into_iter().peekable();
    for entry in first {
        while let Some(earlier) = second.next_if(|it| order(&entry.mode(), &it.mode()).is_gt()) {
            merged.push(earlier);
        }
        merged.push(entry);
    }
    merged.extend(second);
    merged
}

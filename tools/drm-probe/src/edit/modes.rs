// SPDX-License-Identifier: GPL-2.0

//! Giving an EDID a mode, or another preferred one.

use super::cta::OFFSET;
use super::Editor;
use crate::encode::{self, checksum, is_same_timing, Descriptor, CTA, DISPLAYID};
use crate::firmware::Inexpressible;
use drm_probe::edid::{Block, BLOCK_LEN};
use drm_probe::mode::Mode;

const LEN: usize = size_of::<Descriptor>();

/// A block's number, and the offset of a descriptor in it.
type Place = (usize, usize);

/// The place of the preferred timing.
const FIRST: Place = (0, 54);

/// Where a timing has the picture's size.
const SIZE: std::ops::Range<usize> = 12..15;

fn is_timing(descriptor: &Descriptor) -> bool {
    descriptor[..2] != [0, 0]
}

/// Takes the mark of the preferred timing off those of types I and VII.
fn prefer_none(block: &mut Block) {
    let len = usize::from(block[2]);
    let Some(section) = block[..BLOCK_LEN - 1].get_mut(1..len + 6) else {
        return;
    };
    let excess = checksum(section);
    let mut rest = &mut section[4..len + 4];
    while let [tag, _, len, data @ ..] = rest {
        let Some((payload, after)) = data.split_at_mut_checked((*len).into()) else {
            break;
        };
        if matches!(tag, 0x03 | 0x22) {
            payload
                .chunks_exact_mut(20)
                .for_each(|timing| timing[3] &= 0x7f);
        }
        rest = after;
    }
    section[len + 4] = checksum(&section[..len + 4]).wrapping_sub(excess);
}

impl Editor {
    fn get(&self, (block, offset): Place) -> Descriptor {
        std::array::from_fn(|at| self.blocks[block][offset + at])
    }

    fn set(&mut self, (block, offset): Place, descriptor: &Descriptor) {
        self.change(block, |block| {
            block[offset..][..LEN].copy_from_slice(descriptor)
        });
    }

    /// The places for descriptors in a block.
    fn places(&self, block: usize) -> Vec<Place> {
        let first = match (block, usize::from(self.blocks[block][OFFSET])) {
            (0, _) => FIRST.1,
            (_, ..4) => BLOCK_LEN,
            (_, offset) => offset,
        };
        (first..BLOCK_LEN - LEN)
            .step_by(LEN)
            .map(|offset| (block, offset))
            .collect()
    }

    /// Puts `descriptor` into a free place, or else into a new extension.
    fn place(&mut self, descriptor: &Descriptor) -> Option<()> {
        let is_free = |edid: &Self, place| matches!(edid.get(place), [0, 0, 0, 0 | 0x10, rest @ ..] if rest == [0; 14]);
        // Other blocks name a timing by its number, so it goes behind all timings that there are.
        // In the base block, timings come before the other descriptors.
        let last = self.numbers_of(CTA).pop().unwrap_or(0);
        let mut places = self.places(last).into_iter().skip(usize::from(last == 0));
        let next = places.find(|&place| !is_timing(&self.get(place)));
        let place = match next.filter(|&place| is_free(self, place)) {
            Some(place) => place,
            None => {
                self.append_cta(&[])?;
                *self.places(self.blocks.len() - 1).first()?
            }
        };
        self.set(place, descriptor);
        Some(())
    }

    /// Puts `timing` first. What stood there takes the timing's old place, or a new one.
    fn put_first(&mut self, mut timing: Descriptor) -> Option<()> {
        let old = self.get(FIRST);
        let blocks = [vec![0], self.numbers_of(CTA)].concat();
        let mut places = blocks.into_iter().flat_map(|block| self.places(block));
        let is_twin = |found: Descriptor| {
            found[..SIZE.start] == timing[..SIZE.start] && found[17] == timing[17]
        };
        match places.find(|&place| is_twin(self.get(place))) {
            Some(place) => {
                timing = self.get(place);
                self.set(place, &old);
            }
            None if old == encode::DUMMY => {}
            None => {
                if is_timing(&old) {
                    timing[SIZE].copy_from_slice(&old[SIZE]);
                }
                self.place(&old)?;
            }
        }
        self.set(FIRST, &timing);
        // Before EDID 1.4, a bit of the features says that the first timing is preferred.
        self.change(0, |base| base[24] |= if base[19] < 4 { 2 } else { 0 });
        Some(())
    }

    /// Tries `mode` as a descriptor, then in DisplayID, and keeps the first result that `is_right`.
    fn try_forms(
        &mut self,
        mode: &Mode,
        preferred: bool,
        is_right: impl Fn(&[Mode]) -> bool,
    ) -> Result<bool, Inexpressible> {
        Inexpressible::check(mode)?;
        if is_right(&self.modes()) {
            return Ok(false);
        }
        let mut start = self.clone();
        for number in self.numbers_of(DISPLAYID).into_iter().filter(|_| preferred) {
            start.change(number, prefer_none);
        }
        let forms = encode::descriptors(mode).map(Some).chain([None]);
        let mut trials = forms.filter_map(|form| {
            let mut trial = start.clone();
            match form {
                Some(timing) if preferred => trial.put_first(timing),
                Some(timing) => trial.place(&timing),
                None => trial.append(encode::displayid_extension(mode, preferred)),
            }?;
            Some(trial)
        });
        *self = trials
            .find(|trial| is_right(&trial.modes()))
            .ok_or(Inexpressible::TIMINGS)?;
        Ok(true)
    }

    /// Adds `mode`. Returns whether it was missing.
    pub fn add_mode(&mut self, mode: &Mode) -> Result<bool, Inexpressible> {
        let mode = mode.on_the_wire();
        self.try_forms(&mode, false, |all| {
            all.iter().any(|it| is_same_timing(it, &mode))
        })
    }

    /// Makes `mode` the one that the console takes, and keeps the others. Returns whether it was not.
    pub fn prefer_mode(&mut self, mode: &Mode) -> Result<bool, Inexpressible> {
        let mode = mode.on_the_wire();
        let is_wanted = |first: &Mode| first.is_preferred() && is_same_timing(first, &mode);
        self.try_forms(&mode, true, |all| all.first().is_some_and(is_wanted))
    }
}

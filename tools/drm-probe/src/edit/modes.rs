// SPDX-License-Identifier: GPL-2.0

//! Giving an EDID a mode, or another preferred one.

use super::cta::OFFSET;
use super::Editor;
use crate::encode::{self, is_same_timing, Descriptor, CTA, VTB};
use crate::firmware::Inexpressible;
use crate::host::read_back;
use drm_probe::edid::BLOCK_LEN;
use drm_probe::mode::{Mode, ModeFlags};
use drm_probe::Policy;

const LEN: usize = size_of::<Descriptor>();

/// A block's number, and the offset of a descriptor in it.
type Place = (usize, usize);

/// The place of the preferred timing.
const FIRST: Place = (0, 54);

/// Where a timing has the picture's size.
const SIZE: std::ops::Range<usize> = 12..15;

/// Where a video timing block counts its descriptors, and where they start.
const VTB_COUNT: usize = 2;
const VTB_START: usize = 5;

fn is_timing(descriptor: &Descriptor) -> bool {
    descriptor[..2] != [0, 0]
}

fn is_unused(descriptor: &Descriptor) -> bool {
    matches!(descriptor, [0, 0, 0, 0 | 0x10..=0xf6, rest @ ..] if *rest == [0; 14])
}

/// A timing's width, its height and whether it is interlaced.
fn format_of(timing: &Descriptor) -> [u8; 5] {
    [
        timing[2],
        timing[4] >> 4,
        timing[5],
        timing[7] >> 4,
        timing[17] >> 7,
    ]
}

/// Whether `modes` has `mode`, or one that Linux merges with it.
fn has(modes: &[Mode], mode: &Mode) -> bool {
    modes
        .iter()
        .any(|it| is_same_timing(it, mode) || it.is_duplicate_of(mode))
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

    /// The places for descriptors in the base block, a CTA extension or a video timing block.
    fn places(&self, block: usize) -> Vec<Place> {
        let first = match (
            block,
            self.blocks[block][0],
            usize::from(self.blocks[block][OFFSET]),
        ) {
            (0, ..) => FIRST.1,
            (_, VTB, _) => VTB_START,
            (_, _, ..4) => BLOCK_LEN,
            (_, _, offset) => offset,
        };
        (first..BLOCK_LEN - LEN)
            .step_by(LEN)
            .map(|offset| (block, offset))
            .collect()
    }

    /// The picture's size for a new timing. It must agree with that of the screen, and be zero if
    /// that is not given (E-EDID 1.4, section 3.10.2).
    fn picture_size(&self) -> [u8; 3] {
        let screen = [21, 22].map(|at| u16::from(self.blocks[0][at]) * 10);
        let first = self.get(FIRST);
        let stated = [(first[12], first[14] >> 4), (first[13], first[14] & 15)]
            .map(|(low, high)| u16::from_le_bytes([low, high]));
        let agrees = is_timing(&first) && (0..2).all(|at| stated[at].abs_diff(screen[at]) < 10);
        let [width, height] = match screen {
            [0, _] | [_, 0] => [0; 2],
            _ if agrees => stated,
            _ => screen,
        };
        [
            width as u8,
            height as u8,
            ((width >> 8) << 4 | height >> 8) as u8,
        ]
    }

    /// Puts `descriptor` into the base block as its number `at`, if an unused one can give way.
    fn insert_in_base(&mut self, at: usize, descriptor: &Descriptor) -> Option<()> {
        let places = self.places(0);
        let mut all: Vec<_> = places.iter().map(|&place| self.get(place)).collect();
        all.remove(at + all.get(at..)?.iter().position(is_unused)?);
        all.insert(at, *descriptor);
        (places.into_iter().zip(&all)).for_each(|(place, it)| self.set(place, it));
        Some(())
    }

    /// Puts `descriptor` into a free place, or else into a new extension.
    fn place(&mut self, descriptor: &Descriptor) -> Option<()> {
        let timings_in = |edid: &Self, block| {
            let places = edid.places(block).into_iter();
            places
                .take_while(|&place| is_timing(&edid.get(place)))
                .count()
        };
        let next_in = |edid: &Self, block| {
            // A reader stops at the first unused place, and would go on into any rubbish behind it.
            let rest = edid.places(block).split_off(timings_in(edid, block));
            let is_clean = rest.iter().all(|&place| is_unused(&edid.get(place)));
            rest.first().copied().filter(|_| is_clean)
        };
        // CTA's blocks name a timing by its number, so it goes behind all timings that there are.
        if let Some(last) = self.numbers_of(CTA).pop() {
            if next_in(self, last).is_none() {
                self.append_cta(&[])?;
            }
            self.set(next_in(self, self.numbers_of(CTA).pop()?)?, descriptor);
            return Some(());
        }
        // In the base block, timings come before the other descriptors.
        let count = timings_in(self, 0);
        if count != 0 && self.insert_in_base(count, descriptor).is_some() {
            return Some(());
        }
        // A first CTA extension would declare a TV, and bring duties and modes of its own.
        let has_room = |&number: &usize| {
            matches!(self.blocks[number], [VTB, 1, count, 0, 0, ..] if usize::from(count) == timings_in(self, number))
                && next_in(self, number).is_some()
        };
        if !self.numbers_of(VTB).last().is_some_and(has_room) {
            self.append(encode::sealed(&[VTB, 1]))?;
        }
        let number = self.numbers_of(VTB).pop()?;
        self.set(next_in(self, number)?, descriptor);
        self.change(number, |block| block[VTB_COUNT] += 1);
        Some(())
    }

    /// Puts `timing` first. What stood there takes the timing's old place, or a new one.
    fn put_first(&mut self, timing: &Descriptor) -> Option<()> {
        let old = self.get(FIRST);
        let blocks = [vec![0], self.numbers_of(CTA), self.numbers_of(VTB)].concat();
        let mut places = blocks.into_iter().flat_map(|block| self.places(block));
        let is_twin = |found: Descriptor| {
            found[..SIZE.start] == timing[..SIZE.start] && found[17] == timing[17]
        };
        match places.find(|&place| is_timing(&old) && is_twin(self.get(place))) {
            Some(place) => {
                let twin = self.get(place);
                self.set(place, &old);
                self.set(FIRST, &twin);
            }
            None if !is_timing(&old) && self.insert_in_base(0, timing).is_some() => {}
            None => {
                self.set(FIRST, timing);
                self.place(&old)?;
            }
        }
        if format_of(&old) != format_of(timing) {
            self.declare_no_native_descriptor();
        }
        // Before EDID 1.4, a bit of the features says that the first timing is preferred.
        self.change(0, |base| base[24] |= if base[19] < 4 { 2 } else { 0 });
        Some(())
    }

    /// The EDID with `mode` as each descriptor that may stand for it, and then in DisplayID.
    fn with_each_form(&self, mode: &Mode, preferred: bool) -> Vec<Self> {
        let mut start = self.clone();
        let was_marked = preferred && start.prefer_no_displayid_timing();
        let as_descriptor = |mut timing: Descriptor| {
            let mut trial = start.clone();
            timing[SIZE].copy_from_slice(&self.picture_size());
            match preferred {
                true => trial.put_first(&timing),
                false => trial.place(&timing),
            }?;
            // DisplayID must prefer a timing too, but the C code misreads an interlaced one.
            if was_marked && !mode.is_interlaced() {
                trial.add_displayid_timing(mode, true)?;
            }
            Some(trial)
        };
        let mut trials: Vec<_> = encode::descriptors(mode)
            .filter_map(as_descriptor)
            .collect();
        if start.add_displayid_timing(mode, preferred).is_some() {
            trials.push(start);
        }
        trials
    }

    /// The mode that the console takes, with the C helper and with ours.
    fn consoles(&self) -> [Option<Mode>; 2] {
        [Policy::Strict, Policy::Lenient].map(|it| read_back(self.bytes(), it).first().copied())
    }

    /// A mode that the console took `before`, and takes no longer.
    fn displaced(&self, before: &[Option<Mode>; 2]) -> Option<Mode> {
        let mut pairs = before.iter().zip(self.consoles());
        pairs.find_map(|(old, new)| old.filter(|old| !has(new.as_slice(), old)))
    }

    /// Adds `mode`; if a form of it can, so that the console stays as it is.
    fn insert(&mut self, mode: &Mode) -> Result<(), Inexpressible> {
        let (consoles, mut trials) = (self.consoles(), self.with_each_form(mode, false));
        trials.retain(|trial| has(&trial.modes(), mode));
        // A new DisplayID section is more than that is worth: preferring the old mode does it too.
        let best = trials.iter().position(|trial| {
            trial.displaced(&consoles).is_none() && trial.has_displayid() == self.has_displayid()
        });
        *self = (trials.into_iter().nth(best.unwrap_or(0))).ok_or(Inexpressible::TIMINGS)?;
        Ok(())
    }

    fn prefers(&self, mode: &Mode) -> bool {
        (self.modes().first()).is_some_and(|it| it.is_preferred() && is_same_timing(it, mode))
    }

    fn make_preferred(&mut self, mode: &Mode) -> Result<(), Inexpressible> {
        let mut trials = self.with_each_form(mode, true).into_iter();
        *self = (trials.find(|trial| trial.prefers(mode))).ok_or(Inexpressible::TIMINGS)?;
        Ok(())
    }

    /// Lists those of `before` that are gone. Linux leaves out a standard timing, or a mode that it
    /// infers from the range limits, once a detailed timing has its size and rate.
    fn restore(&mut self, before: &[Mode]) {
        let mut now = self.modes();
        for mode in before
            .iter()
            .filter(|it| !it.flags.intersects(ModeFlags::STEREO))
        {
            if !has(&now, mode) && self.insert(mode).is_ok() {
                now = self.modes();
            }
        }
    }

    /// Adds `mode`, and keeps the others and the console's. Returns whether it was missing.
    pub fn add_mode(&mut self, mode: &Mode) -> Result<bool, Inexpressible> {
        let mode = mode.on_the_wire();
        Inexpressible::check(&mode)?;
        let (before, consoles) = (self.modes(), self.consoles());
        if has(&before, &mode) {
            return Ok(false);
        }
        self.insert(&mode)?;
        self.restore(&before);
        // Where no mode is preferred, the largest is taken. For a few models Linux insists on that.
        if let Some(console) = self.displaced(&consoles) {
            if self.make_preferred(&console.on_the_wire()).is_ok() {
                self.restore(&before);
            }
        }
        Ok(true)
    }

    /// Makes `mode` the console's, and keeps the others. Returns whether it was not.
    pub fn prefer_mode(&mut self, mode: &Mode) -> Result<bool, Inexpressible> {
        let mode = mode.on_the_wire();
        Inexpressible::check(&mode)?;
        if self.prefers(&mode) {
            return Ok(false);
        }
        let before = self.modes();
        self.make_preferred(&mode)?;
        self.restore(&before);
        Ok(true)
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Edits of the DisplayID extensions, whose timings have room for larger numbers than a descriptor.

use super::Editor;
use crate::encode::{self, checksum, DISPLAYID, TIMING_LEN, TYPE_I, TYPE_VII};
use drm_probe::edid::Block;
use drm_probe::mode::Mode;
use std::ops::Range;

/// The offsets of a section's header in its block, and that of its data blocks.
const VERSION: usize = 1;
const LEN: usize = 2;
const EXTENSIONS: usize = 4;
const DATA: usize = 5;

/// The most bytes of data blocks in a section.
const MAX_LEN: usize = 121;

/// A timing's byte of options, and the bit in it for a preferred one.
const OPTIONS: usize = 3;
const PREFERRED: u8 = 0x80;

/// Where the data blocks end, which is where the section's checksum is.
fn end_of(block: &Block) -> Option<usize> {
    Some(usize::from(block[LEN]))
        .filter(|&len| len <= MAX_LEN)
        .map(|len| DATA + len)
}

/// The place of each whole data block with its header, up to the padding.
fn data_blocks(block: &Block) -> Vec<Range<usize>> {
    let (mut all, mut at) = (Vec::new(), DATA);
    while let Some([tag, _, len, rest @ ..]) = end_of(block).map(|end| &block[at..end]) {
        if (*tag, *len) == (0, 0) || rest.len() < usize::from(*len) {
            break;
        }
        all.push(at..at + 3 + usize::from(*len));
        at += 3 + usize::from(*len);
    }
    all
}

/// The place of each timing of type I or VII.
fn timings(block: &Block) -> Vec<usize> {
    let of_block = |data: Range<usize>| {
        let more = match block[data.start] {
            TYPE_I => 0,
            TYPE_VII => usize::from(block[data.start + 1] >> 4 & 7),
            _ => return Vec::new(),
        };
        let starts = (data.start + 3..data.end).step_by(TIMING_LEN + more);
        starts.filter(|at| at + TIMING_LEN <= data.end).collect()
    };
    data_blocks(block).into_iter().flat_map(of_block).collect()
}

impl Editor {
    /// Changes a section. Its checksum stays as right or as wrong as it was.
    fn change_section(&mut self, number: usize, work: impl FnOnce(&mut Block)) {
        self.change(number, |block| {
            let Some(end) = end_of(block) else {
                return;
            };
            let excess = checksum(&block[VERSION..=end]);
            block[end] = 0;
            work(block);
            let end = end_of(block).unwrap_or(end);
            block[end] = checksum(&block[VERSION..end]).wrapping_sub(excess);
        });
    }

    /// Takes the mark of the preferred timing off all. Returns whether any had it.
    pub(super) fn prefer_no_displayid_timing(&mut self) -> bool {
        let before = self.clone();
        for number in self.numbers_of(DISPLAYID) {
            self.change_section(number, |block| {
                for at in timings(block) {
                    block[at + OPTIONS] &= !PREFERRED;
                }
            });
        }
        *self != before
    }

    /// Lists `mode` in a section that has it, else in one that has room, else in a new one.
    pub(super) fn add_displayid_timing(&mut self, mode: &Mode, preferred: bool) -> Option<()> {
        let numbers = self.numbers_of(DISPLAYID);
        let Some(&first) = numbers.first() else {
            return self.append(encode::displayid_extension(mode, preferred));
        };
        let version = self.blocks[first][VERSION];
        let data = encode::displayid_timing(mode, preferred, version);
        let (timing, mark) = (&data[3..], if preferred { PREFERRED } else { 0 });
        for &number in &numbers {
            let block = &self.blocks[number];
            let is_twin = |&at: &usize| {
                let found = &block[at..at + TIMING_LEN];
                found[..OPTIONS] == timing[..OPTIONS]
                    && found[OPTIONS + 1..] == timing[OPTIONS + 1..]
            };
            if let Some(at) = timings(block)
                .into_iter()
                .find(is_twin)
                .filter(|_| preferred)
            {
                self.change_section(number, |block| block[at + OPTIONS] |= mark);
                return Some(());
            }
        }
        for &number in &numbers {
            let block = &self.blocks[number];
            let used = data_blocks(block).last().map_or(DATA, |last| last.end);
            let is_padded =
                end_of(block).is_some_and(|end| block[used..end].iter().all(|&it| it == 0));
            let len = used + data.len() - DATA;
            if is_padded && len <= MAX_LEN {
                self.change_section(number, |block| {
                    block[used..][..data.len()].copy_from_slice(&data);
                    block[LEN] = block[LEN].max(len as u8);
                });
                return Some(());
            }
        }
        self.change_section(first, |block| block[EXTENSIONS] = numbers.len() as u8);
        // A section that goes on from another has no product type.
        self.append(encode::displayid_section(version, 0, &data))
    }
}

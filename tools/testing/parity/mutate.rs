// SPDX-License-Identifier: GPL-2.0

//! Seeded mutations of EDIDs, with the checksums put right so that the parsers see them.

use crate::{
    edid::{seal, Builder},
    edid_random,
    generate::Generator,
};
use kernel::prelude::*;

const BLOCK: usize = 128;
const EXTENSION_COUNT: usize = 126;
const DISPLAYID: u8 = 0x70;

/// A mutation of one of `seeds`, or one time in three of an EDID with random contents.
pub(crate) fn mutation(seeds: &[&[u8]], random: &mut Generator) -> Result<KVec<u8>> {
    let mut rom = KVec::new();
    rom.extend_from_slice(donor(seeds, &mut Builder::new(), random), GFP_KERNEL)?;
    if random.below(4) == 0 {
        let mut other = Builder::new();
        let extensions = donor(seeds, &mut other, random).get(BLOCK..);
        rom.extend_from_slice(extensions.unwrap_or_default(), GFP_KERNEL)?;
    }
    rom.resize((rom.len() / BLOCK).clamp(1, 8) * BLOCK, 0, GFP_KERNEL)?;
    rom[EXTENSION_COUNT] = (rom.len() / BLOCK - 1) as u8;
    for _ in 0..=random.below(8) {
        edit(&mut rom, random);
    }
    for (number, block) in rom.chunks_exact_mut(BLOCK).enumerate() {
        let section_end = 6 + usize::from(block[2]);
        if number != 0 && block[0] == DISPLAYID && section_end < BLOCK {
            seal(&mut block[1..section_end]);
        }
        seal(block);
    }
    Ok(rom)
}

fn donor<'a>(seeds: &[&'a [u8]], scratch: &'a mut Builder, random: &mut Generator) -> &'a [u8] {
    if seeds.is_empty() || random.below(3) == 0 {
        edid_random::fill(scratch, random);
        return scratch.bytes();
    }
    seeds[random.below(seeds.len() as u32) as usize]
}

fn edit(rom: &mut [u8], random: &mut Generator) {
    let mut place = |span: usize| 8 + random.below((rom.len() - 8 - span) as u32) as usize;
    let (at, from, to) = (place(0), place(18), place(18));
    match random.below(8) {
        0..=2 => rom[at] ^= 1 << random.below(8),
        3..=4 => rom[at] = random.below(256) as u8,
        5 => rom[at] = [0, 1, 0x7f, 0x80, 0xff][random.below(5) as usize],
        6 => rom[at] = rom[at].wrapping_add(random.below(5) as u8).wrapping_sub(2),
        _ => rom.copy_within(from..from + 1 + random.below(18) as usize, to),
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Seeded EDIDs that have the structure of real ones, and any values in it.
//!
//! This file depends on `core` alone, and on `edid.rs` and `generate.rs` as its sibling modules.

use super::edid::{Builder, Timing};
use super::generate::Generator;

/// A CTA tag, and how the payload starts.
const DATA_BLOCKS: [(u8, &[u8]); 14] = [
    (1, &[]),
    (2, &[]),
    (2, &[16, 4, 32, 5]),
    (3, &[0x03, 0x0c, 0x00]),
    (3, &[0x03, 0x0c, 0x00, 0x10, 0, 0, 0, 0x20]),
    (3, &[0xd8, 0x5d, 0xc4]),
    (3, &[0x5c, 0x12, 0xca]),
    (3, &[0x1a, 0x00, 0x00, 3]),
    (4, &[]),
    (7, &[0]),
    (7, &[6]),
    (7, &[14]),
    (7, &[15]),
    (7, &[0x79]),
];

/// A DisplayID tag and its usual length.
const DISPLAYID_BLOCKS: [(u8, usize); 9] = [
    (0x03, 40),
    (0x12, 22),
    (0x21, 29),
    (0x22, 20),
    (0x24, 12),
    (0x28, 22),
    (0x2a, 6),
    (0x7e, 5),
    (0x81, 30),
];

fn pick<T: Copy>(random: &mut Generator, items: &[T]) -> T {
    items[random.below(items.len() as u32) as usize]
}

/// Bytes that are often at the ends of their range.
fn bytes<const N: usize>(random: &mut Generator) -> [u8; N] {
    core::array::from_fn(|_| match random.below(8) {
        0 => 0,
        1 => 0xff,
        2 => random.below(8) as u8,
        _ => random.below(256) as u8,
    })
}

fn add_descriptors<const N: usize>(edid: &mut Builder<N>, random: &mut Generator) {
    while edid.room() >= 18 && random.below(6) != 0 {
        let mut data = bytes::<18>(random);
        match random.below(5) {
            0 => edid.append(&data),
            1 => edid.timing(pick(random, &[Timing::FULL_HD, Timing::QHD, Timing::PANEL])),
            2 => {
                data[0] = pick(random, &[0, 1, 2, 4]);
                edid.range([24, data[8]], [15, data[9]], 600, &data[..8])
            }
            _ => edid.descriptor(pick(random, &[0xf7, 0xf8, 0xfa, 0xfc, 0xfd]), &data[..13]),
        };
    }
}

fn add_cta<const N: usize>(edid: &mut Builder<N>, random: &mut Generator) {
    edid.cta(random.below(256) as u8);
    while edid.room() >= 32 && random.below(8) != 0 {
        let (tag, prefix) = pick(random, &DATA_BLOCKS);
        let len = random.below(24) as usize;
        edid.data_block(tag, prefix, &bytes::<23>(random)[..len]);
    }
    add_descriptors(edid, random);
}

fn add_displayid<const N: usize>(edid: &mut Builder<N>, random: &mut Generator) {
    edid.displayid(pick(random, &[0x13, 0x20]), random.below(9) as u8);
    while edid.room() >= 43 && random.below(6) != 0 {
        let (tag, usual) = pick(random, &DISPLAYID_BLOCKS);
        let any = random.below(41) as usize;
        let len = pick(random, &[usual, usual, usual, any]);
        edid.displayid_block(tag, 0, &bytes::<40>(random)[..len]);
    }
}

/// Fills a new `edid`. All of its blocks have the right checksum.
pub(crate) fn fill<const N: usize>(edid: &mut Builder<N>, random: &mut Generator) {
    edid.set(20, &bytes::<34>(random))
        .revision(pick(random, &[0, 1, 2, 3, 3, 3, 4, 4, 4]));
    add_descriptors(edid, random);
    for _ in 0..random.below(N as u32) {
        match random.below(3) {
            0 => add_displayid(edid, random),
            _ => add_cta(edid, random),
        }
    }
    for _ in 0..pick(random, &[0, 0, 1, 8]) {
        let offset = 19 + random.below(edid.bytes().len() as u32 - 19) as usize;
        if offset != 126 {
            edid.set(offset, &bytes::<1>(random));
        }
    }
}

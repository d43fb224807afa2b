// SPDX-License-Identifier: GPL-2.0

//! The SCDC's status flags and error counts.

use drm_probe::hdmi::reception::Reception;

fn sealed(counts: [u16; 3]) -> [u8; 7] {
    let mut bytes = [0; 7];
    bytes[..6].copy_from_slice(counts.map(u16::to_le_bytes).as_flattened());
    bytes[6] = bytes.iter().fold(0u8, |sum, &byte| sum.wrapping_sub(byte));
    bytes
}

#[test]
fn each_lane_has_its_lock_and_a_count_if_that_is_valid() {
    let reception = Reception::new(0b1011, Some(sealed([0x8000, 0x0123, 0xffff])));
    assert_eq!(
        reception.to_string(),
        "clock:  detected\n\
         lane 0: locked, 0 errors\n\
         lane 1: not locked, no count\n\
         lane 2: locked, 32767 errors\n"
    );
}

#[test]
fn counts_with_a_wrong_checksum_are_not_believed() {
    let mut counts = sealed([0x8001; 3]);
    counts[0] ^= 0x10;
    let reception = Reception::new(0b1111, Some(counts));
    assert_eq!(reception.lanes.map(|lane| lane.errors), [None; 3]);
    assert_eq!(reception, Reception::new(0b1111, None));
}

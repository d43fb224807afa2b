// SPDX-License-Identifier: GPL-2.0

//! Gets a fuzzer's bytes past the checks that it could never satisfy by chance.

const HEADER: [u8; 8] = [0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0];
const DISPLAYID: u8 = 0x70;

fn seal(bytes: &mut [u8]) {
    if let Some((last, rest)) = bytes.split_last_mut() {
        *last = rest.iter().fold(0u8, |sum, &byte| sum.wrapping_sub(byte));
    }
}

/// `bytes` with the header of an EDID of version 1, and the right checksums.
pub fn sealed(bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for (number, block) in bytes.chunks_exact_mut(128).enumerate() {
        let section_end = 6 + usize::from(block[2]);
        if number == 0 {
            block[..8].copy_from_slice(&HEADER);
            block[18] = 1;
        } else if block[0] == DISPLAYID && section_end < 128 {
            seal(&mut block[1..section_end]);
        }
        seal(block);
    }
    bytes
}

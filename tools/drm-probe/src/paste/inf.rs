// SPDX-License-Identifier: GPL-2.0

//! The `EDID_OVERRIDE` lines of a Windows monitor driver's INF file.
//!
//! Each has one block: `HKR,EDID_OVERRIDE,"0",0x01,0x00,0xFF,...`, with the block's number and a
//! flag before the bytes. A forum may have wrapped it anywhere, even within a number.

use super::{Found, BLOCK_LEN};

/// The EDIDs of all such lines. Block 0 starts another.
pub(super) fn overrides(text: &str) -> Vec<Found> {
    let code = text
        .lines()
        .map(|line| line.split(';').next().unwrap_or_default());
    let letters = code
        .flat_map(str::chars)
        .filter(|c| !c.is_whitespace() && !"\"\\>".contains(*c));
    let mut joined = String::with_capacity(text.len());
    joined.extend(letters.map(|c| c.to_ascii_lowercase()));

    let mut found: Vec<Found> = Vec::new();
    for line in joined.split("edid_override,").skip(1) {
        let mut fields = line.split(',');
        let (number, _flag) = (fields.next(), fields.next());
        // The next line follows the last byte without a gap.
        let byte = |field: &str| {
            let digits = field.strip_prefix("0x").unwrap_or(field);
            u8::from_str_radix(digits.get(..2).unwrap_or(digits), 16).ok()
        };
        let bytes: Vec<u8> = fields.map_while(byte).take(BLOCK_LEN).collect();
        match found.last_mut().filter(|_| number != Some("0")) {
            Some(last) => last.bytes.extend(bytes),
            None if !bytes.is_empty() => {
                if found.last().is_some_and(|it| it.bytes.len() < BLOCK_LEN) {
                    found.pop();
                }
                found.push(Found::unnamed(bytes));
            }
            None => {}
        }
    }
    found
}

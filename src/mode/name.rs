// SPDX-License-Identifier: GPL-2.0

//! Mode names such as `1920x1080i`.

use crate::bytes::before;
use core::fmt;

/// The usual name of a mode: its size, and `i` if it is interlaced.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[repr(align(8))] // Rust code in an arm64 kernel copies unaligned data byte by byte.
pub struct Name {
    /// Padded with NUL. The longest name, `65535x65535i`, leaves room for one.
    bytes: [u8; 16],
}

impl Name {
    /// Builds the name without `core::fmt`, which would cost more than parsing the mode did.
    pub fn new(width: u16, height: u16, interlaced: bool) -> Self {
        Self::new_inline(width, height, interlaced)
    }

    /// The same, for the one caller that names every mode of a probe.
    #[inline(always)]
    pub(crate) fn new_inline(width: u16, height: u16, interlaced: bool) -> Self {
        let (width, width_bits) = decimal(width);
        let (height, height_bits) = decimal(height);
        let suffix = if interlaced { b'i' } else { 0 };
        let tail = u64::from(b'x') | (height | u64::from(suffix).wrapping_shl(height_bits)) << 8;
        let text = u128::from(width) | u128::from(tail).wrapping_shl(width_bits);
        Self {
            bytes: text.to_le_bytes(),
        }
    }

    /// The name in ASCII, followed by at least one NUL.
    #[inline]
    pub const fn padded(&self) -> &[u8; 16] {
        &self.bytes
    }
}

/// The digits of `number` as little-endian ASCII, and how many bits they take.
#[inline(always)]
fn decimal(number: u16) -> (u64, u32) {
    /// The two digits of each number below 100.
    static PAIRS: [u16; 100] = {
        let (mut pairs, mut rest) = ([0; 100], 0);
        #[expect(clippy::indexing_slicing, reason = "runs at compile time")]
        while rest < 100 {
            pairs[rest as usize] = u16::from_le_bytes([rest / 10, rest % 10]);
            rest += 1;
        }
        pairs
    };
    let pair = |number: u16| u64::from(PAIRS.get(usize::from(number)).copied().unwrap_or(0));
    let (hundreds, units) = (number / 100, number % 100);
    let digits = u64::from(hundreds / 100) | pair(hundreds % 100) << 8 | pair(units) << 24;
    // The last digit stays, even if it is a zero.
    let zeros = (digits | 1 << 32).trailing_zeros() & !7;
    let text = digits | u64::from_le_bytes(*b"00000\0\0\0");
    (text.wrapping_shr(zeros), 40u32.wrapping_sub(zeros))
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(core::str::from_utf8(before(0, &self.bytes)).unwrap_or_default())
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Mode names such as `1920x1080i`.

use core::fmt;

/// The usual name of a mode: its size, and `i` if it is interlaced.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Name {
    /// Padded with NUL. The longest name, `65535x65535i`, leaves room for one.
    bytes: [u8; 16],
}

impl Name {
    /// Builds the name without `core::fmt`, which would cost more than parsing the mode did.
    #[inline]
    pub fn new(width: u16, height: u16, interlaced: bool) -> Self {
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
#[inline]
fn decimal(number: u16) -> (u64, u32) {
    let number = u64::from(number);
    let low = number % 10_000;
    // Two pairs of digits in lanes of 16 bits, which are then both split at once.
    let pairs = (low / 100) | (low % 100) << 16;
    let tens = (pairs.wrapping_mul(103) >> 10) & 0x000f_000f;
    let digits = (number / 10_000) | tens << 8 | pairs.wrapping_sub(tens.wrapping_mul(10)) << 16;
    // The last digit stays, even if it is zero.
    let leading_zeros = (digits | 1 << 32).trailing_zeros() & !7;
    let text = (digits | 0x30_3030_3030).wrapping_shr(leading_zeros);
    (text, 40u32.wrapping_sub(leading_zeros))
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.bytes.split(|&byte| byte == 0).next();
        f.pad(core::str::from_utf8(text.unwrap_or_default()).unwrap_or_default())
    }
}

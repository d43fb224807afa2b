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
        // The text grows to the left, in the low end of a little-endian number.
        fn prepend(text: u128, byte: u8) -> u128 {
            text << 8 | u128::from(byte)
        }
        fn prepend_number(mut text: u128, mut number: u16) -> u128 {
            loop {
                text = prepend(text, b'0' | (number % 10) as u8);
                number /= 10;
                if number == 0 {
                    return text;
                }
            }
        }

        let suffix = if interlaced { b'i' } else { 0 };
        let tail = prepend(prepend_number(suffix.into(), height), b'x');
        Self {
            bytes: prepend_number(tail, width).to_le_bytes(),
        }
    }

    /// The name in ASCII, followed by at least one NUL.
    #[inline]
    pub const fn padded(&self) -> &[u8; 16] {
        &self.bytes
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.bytes.split(|&byte| byte == 0).next();
        f.pad(core::str::from_utf8(text.unwrap_or_default()).unwrap_or_default())
    }
}

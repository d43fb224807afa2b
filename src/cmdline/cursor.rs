// SPDX-License-Identifier: GPL-2.0

//! Reading a string from left to right.

use super::{Error, Expected};
use crate::bytes::{before, split_once};

/// The part of a string that is still to be read.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    rest: &'a [u8],
    length: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self {
            rest: text,
            length: text.len(),
        }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// What is left before the next comma.
    pub(super) fn item(&self) -> &'a [u8] {
        before(b',', self.rest)
    }

    pub(super) fn at_end_of_item(&self) -> bool {
        matches!(self.rest, [] | [b',', ..])
    }

    pub(super) fn peek(&self) -> Option<u8> {
        self.rest.first().copied()
    }

    pub(super) fn skip(&mut self, count: usize) {
        self.rest = self.rest.get(count..).unwrap_or_default();
    }

    /// Reads `byte` if it is next.
    #[inline(never)]
    pub(super) fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.skip(found.into());
        found
    }

    pub(super) fn take_while(&mut self, wanted: fn(u8) -> bool) -> &'a [u8] {
        let (taken, _) = split_once(self.rest, |byte| !wanted(byte));
        self.skip(taken.len());
        taken
    }

    pub(super) fn take_item(&mut self) -> &'a [u8] {
        let item = self.item();
        self.skip(item.len());
        item
    }

    pub(super) fn position(&self) -> usize {
        self.length.wrapping_sub(self.rest.len())
    }

    /// An error at this place.
    pub(super) fn error(&self, expected: Expected) -> Error {
        Error {
            position: self.position(),
            expected,
        }
    }

    /// Fails at this place unless `condition` holds.
    pub(super) fn require(&self, condition: bool, expected: Expected) -> Result<(), Error> {
        match condition {
            true => Ok(()),
            false => Err(self.error(expected)),
        }
    }

    pub(super) fn digits(&mut self) -> Option<u64> {
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        let append = |n: u64, digit: &u8| n.saturating_mul(10).saturating_add((digit & 15).into());
        (!digits.is_empty()).then(|| digits.iter().fold(0, append))
    }

    pub(super) fn number(&mut self) -> Result<u16, Error> {
        let start = *self;
        let number = self.digits().ok_or(start.error(Expected::Number))?;
        u16::try_from(number).map_err(|_| start.error(Expected::SmallerNumber))
    }

    /// Reads what `simple_strtol()` does, and cuts it to 32 bits. A lone minus sign is zero.
    pub(super) fn c_number(&mut self) -> Result<u32, Error> {
        let number = match self.eat(b'-') {
            true => self.digits().unwrap_or(0).wrapping_neg(),
            false => self.digits().ok_or(self.error(Expected::Number))?,
        };
        Ok(number as u32)
    }

    /// Reads the fraction, if any, that follows `whole`. Returns both in thousandths, rounded.
    pub(super) fn thousandths(&mut self, whole: u64) -> Result<u64, Error> {
        let mut value = whole;
        let mut decimals: &[u8] = &[];
        if self.eat(b'.') {
            decimals = self.take_while(|byte| byte.is_ascii_digit());
            self.require(!decimals.is_empty(), Expected::Number)?;
        }
        for place in 0..4 {
            let digit = decimals.get(place).map_or(0, |digit| digit & 15);
            value = value.saturating_mul(10).saturating_add(digit.into());
        }
        Ok(value.saturating_add(5) / 10)
    }
}

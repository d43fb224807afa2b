// SPDX-License-Identifier: GPL-2.0

//! Remembering a bridge's verdicts on modes, since asking its clock costs more than the rest of a
//! probe.

use crate::mode::{KiloHertz, Mode};
use crate::probe::ModeStatus;
use core::ops::DerefMut;

/// Room for one verdict.
pub type Place = Option<(Mode, ModeStatus)>;

/// How many places a table should have. With fewer, some verdicts are not remembered.
pub const PLACES: usize = 128;

/// How many places are searched for one mode.
const REACH: usize = 8;

/// The verdicts that were given on one basis, which is a number that changes with everything but
/// the mode that a verdict depends on.
#[derive(Debug)]
pub struct Verdicts<T> {
    table: T,
    /// Without a basis, the table is neither read nor written.
    basis: Option<u64>,
}

impl<T: DerefMut<Target = [Place]>> Verdicts<T> {
    /// Remembers nothing until it has a basis.
    #[inline]
    pub fn new(table: T) -> Self {
        Self { table, basis: None }
    }

    /// Forgets all verdicts, unless they were given on this basis.
    #[inline]
    pub fn set_basis(&mut self, basis: Option<u64>) {
        if basis.is_some() && basis != self.basis {
            self.table.fill(None);
        }
        self.basis = basis;
    }

    /// What `ask` gives, or has given on this basis, for `mode`.
    #[inline]
    pub fn get(&mut self, mode: &Mode, ask: impl FnOnce() -> ModeStatus) -> ModeStatus {
        let key = mode.clock.0 ^ u32::from(mode.h.total) << 16 ^ mode.aspect as u32;
        let first = (key.wrapping_mul(0x9e37_79b1) >> 16) as usize;
        for step in (0..REACH).take_while(|_| self.basis.is_some()) {
            match self.table.get_mut(first.wrapping_add(step) % PLACES) {
                Some(Some((known, status))) if known == mode => return *status,
                Some(free @ None) => return free.insert((*mode, ask())).1,
                _ => {}
            }
        }
        ask()
    }
}

/// What shows whether another consumer has bounded or locked a clock, which `round` asks.
///
/// A clock rounds a faster rate to no slower one than a slower rate. So a bound that changes any
/// answer up to `fastest` changes one of these two.
#[inline]
pub fn clock_bounds(fastest: KiloHertz, round: impl Fn(KiloHertz) -> u64) -> [u64; 2] {
    [round(KiloHertz(1)), round(fastest)]
}

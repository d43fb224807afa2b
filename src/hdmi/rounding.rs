// SPDX-License-Identifier: GPL-2.0

//! Remembering what a clock makes of each rate, since asking it costs more than the rest of a probe.

use crate::mode::KiloHertz;

const SLOTS: usize = 128;

/// A rate that was asked for, and the hertz that the clock offered. A rate of 0 marks a free slot.
type Answer = (KiloHertz, u64);

/// The answers of a clock that rounds a faster rate to no slower one than a slower rate.
///
/// Such a clock's answers change with its own rate, or when another consumer bounds or locks it.
/// Either of the latter changes the answer for the slowest or the fastest rate, if it changes any
/// between them. So [`Self::confirm`] needs to ask about those two alone.
#[derive(Clone, Debug)]
pub struct Rounding {
    answers: [Answer; SLOTS],
    count: usize,
    /// The answers for the slowest and the fastest rate.
    extremes: Option<(Answer, Answer)>,
    /// The clock's state when the answers were last confirmed. Without it, none is used or kept.
    state: Option<u64>,
}

impl Rounding {
    /// Knows nothing, and remembers nothing until it is confirmed.
    pub const NONE: Self = Self {
        answers: [(KiloHertz(0), 0); SLOTS],
        count: 0,
        extremes: None,
        state: None,
    };

    /// Forgets all answers, and remembers none until it is confirmed.
    #[inline]
    pub fn forget(&mut self) {
        if self.count != 0 {
            self.answers.fill((KiloHertz(0), 0));
        }
        (self.count, self.extremes, self.state) = (0, None, None);
    }

    /// Forgets the answers unless they still hold. `state` must change with the clock's rate.
    #[inline]
    pub fn confirm(&mut self, state: u64, ask: impl Fn(KiloHertz) -> u64) {
        let holds = |(wanted, hertz): Answer| ask(wanted) == hertz;
        let is_same = self.state == Some(state)
            && (self.extremes).is_none_or(|(slowest, fastest)| holds(slowest) && holds(fastest));
        // A table that is full has the rates of many monitors.
        if !is_same || self.is_full() {
            self.forget();
        }
        self.state = Some(state);
    }

    /// What `ask` gives for `wanted`.
    #[inline]
    pub fn get(&mut self, wanted: KiloHertz, ask: impl FnOnce(KiloHertz) -> u64) -> u64 {
        let may_keep = self.state.is_some() && wanted.0 != 0 && !self.is_full();
        let mut index = (wanted.0.wrapping_mul(0x9e37_79b1) >> 16) as usize;
        // Some slots always stay free, so the search ends.
        while let Some(slot) = self.answers.get_mut(index % SLOTS) {
            if slot.0 .0 == 0 {
                let answer = (wanted, ask(wanted));
                if may_keep {
                    *slot = answer;
                    self.count = self.count.wrapping_add(1);
                    let (slowest, fastest) = self.extremes.unwrap_or((answer, answer));
                    self.extremes = Some((slowest.min(answer), fastest.max(answer)));
                }
                return answer.1;
            }
            if slot.0 == wanted {
                return slot.1;
            }
            index = index.wrapping_add(1);
        }
        ask(wanted)
    }

    #[inline]
    fn is_full(&self) -> bool {
        self.count >= SLOTS / 4 * 3
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The memory of a clock's answers never gives one that the clock would not give now.

use drm_probe::hdmi::rounding::Rounding;
use drm_probe::mode::KiloHertz;
use std::cell::Cell;

const RATES: [u32; 4] = [25_175, 74_250, 148_500, 594_000];

/// Rounds down to a step, within the bounds that its other consumers have set.
struct Clock {
    step: u64,
    bounds: (u64, u64),
    questions: Cell<usize>,
}

impl Clock {
    fn new() -> Self {
        Self {
            step: 250_000,
            bounds: (0, u64::MAX),
            questions: Cell::new(0),
        }
    }

    fn round(&self, wanted: KiloHertz) -> u64 {
        self.questions.set(self.questions.get() + 1);
        let hertz = u64::from(wanted.0) * 1000;
        (hertz - hertz % self.step).clamp(self.bounds.0, self.bounds.1)
    }

    /// Checks each answer of a probe, and returns how often that asked the clock.
    fn probe(&self, rounding: &mut Rounding, rates: &[u32]) -> usize {
        rounding.confirm(self.step, |wanted| self.round(wanted));
        for &rate in rates {
            let answer = rounding.get(KiloHertz(rate), |wanted| self.round(wanted));
            assert_eq!(answer, self.round(KiloHertz(rate)), "{rate} kHz");
        }
        self.questions.take() - rates.len()
    }
}

#[test]
fn a_second_probe_asks_only_for_the_slowest_and_the_fastest_rate() {
    let (clock, mut rounding) = (Clock::new(), Rounding::NONE);
    assert_eq!(clock.probe(&mut rounding, &RATES), 4);
    assert_eq!(clock.probe(&mut rounding, &RATES), 2);
}

#[test]
fn another_state_or_another_bound_gives_new_answers() {
    let changes: [fn(&mut Clock); 4] = [
        |clock| clock.step = 1_000_000,
        |clock| clock.bounds.0 = 50_000_000,
        |clock| clock.bounds.1 = 300_000_000,
        |clock| clock.bounds = (148_500_000, 148_500_000),
    ];
    for change in changes {
        let (mut clock, mut rounding) = (Clock::new(), Rounding::NONE);
        clock.probe(&mut rounding, &RATES);
        change(&mut clock);
        assert!(clock.probe(&mut rounding, &RATES) >= 4);
        assert!(Clock::new().probe(&mut rounding, &RATES) >= 4);
    }
}

#[test]
fn nothing_is_remembered_between_forgetting_and_confirming() {
    let (clock, mut rounding) = (Clock::new(), Rounding::NONE);
    clock.probe(&mut rounding, &RATES);
    rounding.forget();
    for hertz in [1, 2] {
        assert_eq!(rounding.get(KiloHertz(RATES[0]), |_| hertz), hertz);
    }
}

#[test]
fn more_rates_than_fit_and_a_rate_of_zero_are_answered() {
    let (clock, mut rounding) = (Clock::new(), Rounding::NONE);
    let rates: Vec<_> = (0..1000).map(|step| step * 594).collect();
    for _ in 0..2 {
        assert!(clock.probe(&mut rounding, &rates) >= rates.len());
    }
}

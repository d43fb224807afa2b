// SPDX-License-Identifier: GPL-2.0

//! The memory of a bridge's verdicts never gives one that the bridge would not give now.

use drm_probe::hdmi::verdicts::{clock_bounds, Place, Verdicts, PLACES};
use drm_probe::mode::{KiloHertz, Mode};
use drm_probe::probe::ModeStatus;
use drm_probe::timing::vic::Vic;

fn table() -> Verdicts<Vec<Place>> {
    Verdicts::new(vec![None; PLACES])
}

fn vics(last: u8) -> Vec<Mode> {
    let formats = (1..=last).filter_map(Vic::from_code);
    formats.map(|vic| *vic.mode()).collect()
}

/// Checks each verdict of a probe, and returns how often the bridge was asked.
fn probe(verdicts: &mut Verdicts<Vec<Place>>, basis: Option<u64>, modes: &[Mode]) -> usize {
    verdicts.set_basis(basis);
    let mut questions = 0;
    for (index, mode) in (0..).zip(modes) {
        let right = ModeStatus(index + 1000 * basis.map_or(0, |basis| basis as i32));
        let ask = || {
            questions += 1;
            right
        };
        assert_eq!(verdicts.get(mode, ask), right, "{mode}");
    }
    questions
}

#[test]
fn a_second_probe_on_the_same_basis_asks_nothing() {
    let (mut verdicts, modes) = (table(), vics(34));
    assert_eq!(probe(&mut verdicts, Some(1), &modes), 34);
    assert_eq!(probe(&mut verdicts, Some(1), &modes), 0);
}

#[test]
fn another_basis_or_none_gives_new_verdicts() {
    let (mut verdicts, modes) = (table(), vics(34));
    for basis in [Some(1), Some(2), None, None, Some(2), Some(1)] {
        assert_eq!(probe(&mut verdicts, basis, &modes), 34);
    }
}

#[test]
fn modes_that_collide_or_do_not_fit_get_their_own_verdicts() {
    let mut twins = vec![vics(1)[0]; 300];
    for (lines, mode) in (525..).zip(&mut twins) {
        mode.v.total = lines;
    }
    for modes in [twins, vics(255)] {
        let mut verdicts = table();
        assert_eq!(probe(&mut verdicts, Some(1), &modes), modes.len());
        assert!((1..modes.len()).contains(&probe(&mut verdicts, Some(1), &modes)));
    }
}

#[test]
fn a_bound_that_changes_any_answer_of_a_clock_is_seen() {
    const RATES: [u64; 5] = [27, 54, 148, 297, 594];
    let round = |(min, max): (u64, u64), wanted: KiloHertz| {
        let wanted = u64::from(wanted.0).clamp(min, max);
        RATES.into_iter().rfind(|&it| it <= wanted).unwrap_or(0)
    };
    let limits = [0, 20, 27, 100, 148, 300, 594, 1000];
    let all = limits.iter().flat_map(|&min| limits.map(|max| (min, max)));
    let all: Vec<_> = all.filter(|(min, max)| min <= max).collect();
    let answers = |bounds| Vec::from_iter((1..=594).map(|rate| round(bounds, KiloHertz(rate))));
    let seen = |bounds| clock_bounds(KiloHertz(594), |wanted| round(bounds, wanted));
    for &old in &all {
        for &new in &all {
            assert_eq!(seen(old) == seen(new), answers(old) == answers(new));
        }
    }
}

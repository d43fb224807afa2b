// SPDX-License-Identifier: GPL-2.0

//! Riding out HPD pulses, and keeping a sink scrambling.

use drm_probe::hdmi::presence::{Presence, Step, GRACE_MS, SETTLE_MS};
use drm_probe::hdmi::scrambling::{Action, Watch, ATTEMPTS};
use drm_probe::Policy::{self, Lenient, Strict};

/// Toggles HPD at these times, and returns when the line settled and how.
fn follow(mut hpd: bool, edges: &[u64], policy: Policy) -> Vec<(u64, bool)> {
    let mut presence = Presence::new(hpd);
    let (mut alarm, mut settled) = (None, Vec::new());
    for now in 0..10_000 {
        if edges.contains(&now) {
            hpd = !hpd;
            presence.edge(now);
        } else if alarm != Some(now) {
            continue;
        }
        match presence.step(hpd, now, policy) {
            Step::Wait(ms) => alarm = Some(now + u64::from(ms)),
            Step::Settled { connected } => settled.push((now, connected)),
            Step::Steady => {}
        }
    }
    settled
}

#[test]
fn a_first_plug_is_not_delayed() {
    assert_eq!(follow(false, &[100], Lenient), [(100, true)]);
}

#[test]
fn an_unplug_counts_after_the_grace() {
    assert_eq!(
        follow(true, &[100], Lenient),
        [(100 + u64::from(GRACE_MS), false)]
    );
}

#[test]
fn a_pulse_is_no_disconnect_but_ends_in_a_look() {
    for end in [1, 100, 500] {
        assert_eq!(
            follow(true, &[0, end], Lenient),
            [(end + u64::from(SETTLE_MS), true)]
        );
    }
    assert!(Presence::new(true).is_connected(false, Lenient));
}

#[test]
fn a_storm_settles_once_in_the_true_state() {
    for count in [200, 201] {
        let edges: Vec<u64> = (0..count).map(|edge| edge * 7).collect();
        let states: Vec<_> = follow(true, &edges, Lenient)
            .iter()
            .map(|end| end.1)
            .collect();
        assert_eq!(states, [count == 200]);
    }
}

#[test]
fn a_level_that_changed_without_an_interrupt_counts_as_an_edge() {
    let mut presence = Presence::new(true);
    assert_eq!(presence.step(true, 0, Lenient), Step::Steady);
    assert_eq!(presence.step(false, 0, Lenient), Step::Wait(GRACE_MS));
    assert_eq!(
        presence.step(false, GRACE_MS.into(), Lenient),
        Step::Settled { connected: false }
    );
}

#[test]
fn strict_mode_reports_every_edge() {
    assert_eq!(follow(true, &[0, 100], Strict), [(0, false), (100, true)]);
    assert!(!Presence::new(true).is_connected(false, Strict));
}

#[test]
fn only_a_wrong_configuration_restarts_the_signal() {
    let judge = |slow_clock, read| Watch::default().judge(slow_clock, read);
    assert_eq!(judge(true, Some([3, 1])), Action::Leave);
    assert_eq!(judge(false, Some([1, 1])), Action::Leave);
    assert_eq!(judge(true, None), Action::Leave);
    assert_eq!(judge(true, Some([3, 0])), Action::Remind);
    assert_eq!(judge(true, Some([1, 1])), Action::Restart);
    assert_eq!(judge(false, Some([0, 0])), Action::Restart);
}

#[test]
fn repairs_are_bounded_until_the_sink_has_slept_or_been_well() {
    let mut watch = Watch::default();
    for respite in [None, Some([3, 1])] {
        let actions: Vec<_> = (0..300).map(|_| watch.judge(true, Some([0, 0]))).collect();
        let count = |action| actions.iter().filter(|&&found| found == action).count();
        assert_eq!(
            (count(Action::Restart), count(Action::GiveUp)),
            (ATTEMPTS.into(), 1)
        );
        watch.judge(true, respite);
    }
}

#[test]
fn a_sink_that_never_sets_its_status_keeps_its_restarts() {
    let mut watch = Watch::default();
    let mute: Vec<_> = (0..300).map(|_| watch.judge(true, Some([3, 0]))).collect();
    let count = |action| mute.iter().filter(|&&found| found == action).count();
    assert_eq!(
        (count(Action::Remind), count(Action::GiveUp)),
        (ATTEMPTS.into(), 1)
    );
    for _ in 0..3 * ATTEMPTS {
        assert_eq!(watch.judge(true, Some([0, 0])), Action::Restart);
        assert_eq!(watch.judge(true, Some([3, 0])), Action::Leave);
    }
}

#[test]
fn a_plain_signal_needs_an_empty_configuration_and_no_status() {
    let judge = |read| Watch::default().judge_against(0, Some(read));
    assert_eq!(judge([0, 0]), Action::Leave);
    assert_eq!(judge([1, 0]), Action::Restart);
    assert_eq!(judge([2, 0]), Action::Restart);
}

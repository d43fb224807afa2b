// SPDX-License-Identifier: GPL-2.0

//! The rules for announcing a change, and the syntax of `drm.edid_firmware`.

use drm_probe::connector::Status::{Connected, Disconnected, Unknown};
use drm_probe::hotplug::{digest, EdidWatch, Sighting, Snapshot};
use drm_probe::probe::firmware_for;

#[test]
fn a_poll_does_not_believe_unknown_but_an_interrupt_does() {
    let sighting = Sighting {
        old: Connected,
        detected: Unknown,
        driver_saw_change: false,
    };
    let (poll, interrupt) = (sighting.after_poll(), sighting.after_interrupt(None));
    assert_eq!((poll.status, poll.announce), (Connected, false));
    assert_eq!((interrupt.status, interrupt.announce), (Unknown, true));
}

#[test]
fn a_new_edid_is_announced_even_if_the_status_is_kept() {
    let sighting = Sighting {
        old: Connected,
        detected: Disconnected,
        driver_saw_change: true,
    };
    let conclusion = sighting.after_interrupt(Some(Connected));
    assert_eq!((conclusion.status, conclusion.announce), (Connected, true));
}

#[test]
fn an_interrupt_restores_a_forced_status_that_strict_mode_has_overwritten() {
    let sighting = Sighting {
        old: Disconnected,
        detected: Connected,
        driver_saw_change: false,
    };
    let conclusion = sighting.after_interrupt(Some(Connected));
    assert_eq!((conclusion.status, conclusion.announce), (Connected, true));
}

#[test]
fn a_probe_announces_a_new_edid_only_if_nobody_else_has() {
    let mut watch = EdidWatch::default();
    let mut probe = |began, epoch, edid| watch.probed(began, Snapshot { epoch, edid });
    assert!(!probe(0, 1, 10), "the first probe has nothing to compare");
    assert!(!probe(1, 3, 10), "the driver only published it again");
    assert!(probe(3, 4, 20));
    assert!(!probe(5, 6, 30), "an interrupt moved the epoch in between");
}

#[test]
fn every_bit_of_an_edid_counts_in_its_digest() {
    let edid = [0x5a; 133];
    for bit in 0..edid.len() * 8 {
        let mut other = edid;
        other[bit / 8] ^= 1 << (bit % 8);
        assert_ne!(digest(&other), digest(&edid));
    }
    assert_ne!(digest(&[0; 128]), digest(&[0; 256]));
}

#[test]
fn the_first_firmware_named_for_a_connector_wins_over_the_last_general_one() {
    let choose = |parameter: &'static str| {
        let choice = firmware_for(parameter.as_bytes(), b"HDMI-A-1")?;
        Some((std::str::from_utf8(choice.file).unwrap(), choice.targeted))
    };
    assert_eq!(choose("a,b,,"), Some(("b", false)));
    assert_eq!(choose("a,HDMI-A-1:b,HDMI:c,d"), Some(("b", true)));
    assert_eq!(choose("HDMI:edid/tv.bin\n"), Some(("edid/tv.bin", true)));
    assert_eq!(choose("DP-1:a,HDMI-A-10:b"), None);
    for nothing in ["", "\n", "HDMI-A-1:"] {
        assert_eq!(choose(nothing), None);
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The steps of a probe: detection, merging, validation, pruning and sorting.

use kernel::prelude::*;

#[kunit_tests(drm_probe_rs_probe)]
mod tests {
    use super::*;
    use crate::{
        bench::{is_one_conflict, mode, Bench, Script, State},
        rig::Part,
    };
    use drm_probe::{
        connector::{Kind, Status},
        mode::{Aspect, Axis, KiloHertz, Mode, ModeFlags, ModeType},
        probe::{Abilities, ModeStatus},
    };
    use drm_probe_rs::{
        bindings,
        kms::{AcquireContext, Deadlock},
    };

    const SMALL: Mode = mode(800, 600);
    const LARGE: Mode = mode(1920, 1080);

    fn preferred(mode: Mode) -> Mode {
        let kind = mode.kind | ModeType::PREFERRED;
        Mode { kind, ..mode }
    }

    fn at_khz(mode: Mode, khz: u32) -> Mode {
        let clock = KiloHertz(khz);
        Mode { clock, ..mode }
    }

    fn flagged(width: u16, flags: ModeFlags) -> Mode {
        Mode {
            flags,
            ..mode(width, 480)
        }
    }

    /// Takes all locks, and marks each time that this loses to the rig's rival.
    fn lock_all(state: &State, locks: &AcquireContext) -> Result<(), Deadlock> {
        let locked = locks.lock_all(&state.rig);
        locked.map(drop).inspect_err(|_| state.calls.marks.bump())
    }

    #[test]
    fn a_probe_detects_destructively_and_moves_the_epoch_on_a_change() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        port.probe();
        port.probe();
        assert_eq!(port.connector.status(), Status::Connected);
        assert_eq!(port.destructive.get(), 2);
        assert_eq!(port.connector.epoch(), 1);
        Ok(())
    }

    #[test]
    fn unplugging_takes_all_modes_away() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        port.offer(&[SMALL])?;
        assert_eq!(port.probe(), 1);
        port.answer(Status::Disconnected);
        assert_eq!(port.probe(), 0);
        assert!(port.widths().is_empty());
        assert_eq!(port.get_modes.get(), 1);
        Ok(())
    }

    #[test]
    fn a_forced_status_replaces_detection() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        port.offer(&[SMALL])?;
        for (force, status, count) in [
            (bindings::DRM_FORCE_ON, Status::Connected, 1),
            (bindings::DRM_FORCE_OFF, Status::Disconnected, 0),
            (bindings::DRM_FORCE_ON_DIGITAL, Status::Connected, 1),
        ] {
            port.raw(|raw| raw.force = force);
            assert_eq!(port.probe(), count);
            assert_eq!(port.connector.status(), status);
        }
        assert_eq!((port.force.get(), port.detect.get()), (3, 0));
        Ok(())
    }

    #[test]
    fn modes_that_are_not_offered_again_go() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        port.offer(&[preferred(SMALL), LARGE])?;
        port.probe();
        port.offer(&[SMALL, mode(1024, 768)])?;
        port.probe();
        assert_eq!(port.widths(), [1024, 800]);
        assert_eq!(port.each(Mode::is_preferred), [false, false]);
        Ok(())
    }

    #[test]
    fn the_first_of_two_duplicates_stays_and_both_are_counted() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        // Both have a period of 6,734 ps.
        let user = Mode {
            kind: ModeType::USERDEF,
            ..at_khz(LARGE, 148_490)
        };
        port.offer(&[at_khz(LARGE, 148_500), user])?;
        assert_eq!(port.probe(), 2);
        let kept = port.each(|mode| (mode.clock.0, mode.kind));
        assert_eq!(kept, [(148_500, ModeType::DRIVER | ModeType::USERDEF)]);
        Ok(())
    }

    #[test]
    fn a_preferred_duplicate_replaces_the_first() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        port.offer(&[at_khz(LARGE, 148_500), preferred(at_khz(LARGE, 148_490))])?;
        port.probe();
        assert_eq!(
            port.each(|mode| (mode.clock.0, mode.is_preferred())),
            [(148_490, true)]
        );
        Ok(())
    }

    #[test]
    fn another_clock_flag_or_aspect_makes_another_mode() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        let synced = Mode {
            flags: ModeFlags::PHSYNC,
            ..LARGE
        };
        let wide = Mode {
            aspect: Aspect::R16x9,
            ..LARGE
        };
        port.offer(&[LARGE, at_khz(LARGE, 148_352), synced, wide])?;
        port.probe();
        assert_eq!(port.widths().len(), 4);
        Ok(())
    }

    #[test]
    fn impossible_timings_are_pruned() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        let backwards = Axis::new(640, 630, 700, 800);
        port.offer(&[
            at_khz(LARGE, 0),
            Mode {
                h: backwards,
                ..LARGE
            },
            Mode {
                v: backwards,
                ..LARGE
            },
            Mode {
                kind: ModeType::from_bits(1),
                ..LARGE
            },
            flagged(640, ModeFlags::from_bits(9 << 14)),
            SMALL,
        ])?;
        assert_eq!(port.probe(), 6);
        assert_eq!(port.widths(), [800]);
        Ok(())
    }

    #[test]
    fn modes_beyond_either_limit_are_pruned() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        port.offer(&[mode(1025, 600), mode(800, 769), mode(1024, 768)])?;
        port.probe_within(1024, 768);
        assert_eq!(port.widths(), [1024]);
        assert_eq!(port.probe_within(100, 100), 0);
        Ok(())
    }

    #[test]
    fn unusual_scans_need_the_ability() -> Result {
        for (abilities, width) in [
            (Abilities::INTERLACE, 901),
            (Abilities::DOUBLESCAN, 902),
            (Abilities::STEREO, 903),
        ] {
            let bench = Bench::new()?;
            let port = bench.add(Script {
                abilities,
                ..Script::PLAIN
            })?;
            port.offer(&[
                flagged(901, ModeFlags::INTERLACE),
                flagged(902, ModeFlags::DBLSCAN),
                flagged(903, ModeFlags::TOP_AND_BOTTOM),
            ])?;
            port.probe();
            assert_eq!(port.widths(), [width]);
        }
        Ok(())
    }

    #[test]
    fn the_device_and_the_connector_can_each_reject() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            mode_valid: |_, _, mode| {
                Ok(if mode.h.display == 902 {
                    ModeStatus::PANEL
                } else {
                    ModeStatus::OK
                })
            },
            ..Script::PLAIN
        })?;
        bench.reject(Part::Device, 901);
        port.offer(&[mode(901, 480), mode(902, 480), SMALL])?;
        port.probe();
        assert_eq!(port.widths(), [800]);
        Ok(())
    }

    #[test]
    fn each_probe_asks_every_c_callback_again() -> Result {
        for parts in [
            &[Part::Device][..],
            &[Part::Encoder0, Part::Encoder1],
            &[Part::Bridge, Part::Encoder1],
            &[Part::Crtc0, Part::Crtc1],
        ] {
            let bench = Bench::new()?;
            let port = bench.add(Script::PLAIN)?;
            port.offer(&[LARGE, SMALL])?;
            for (rejected, kept) in [(800, 1920), (1920, 800), (800, 1920)] {
                parts.iter().for_each(|&part| bench.reject(part, rejected));
                port.probe();
                assert_eq!(port.widths(), [kept]);
            }
        }
        Ok(())
    }

    #[test]
    fn a_size_limit_counts_for_its_own_probe_alone() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        port.offer(&[LARGE, SMALL])?;
        for _ in 0..2 {
            port.probe();
            assert_eq!(port.widths(), [1920, 800]);
            port.probe_within(1024, 768);
            assert_eq!(port.widths(), [800]);
        }
        Ok(())
    }

    #[test]
    fn long_lists_and_huge_modes_are_sorted_too() -> Result {
        let mut many = KVec::new();
        for index in 0..130 {
            many.push(mode(700 + index * 37 % 130, 480), GFP_KERNEL)?;
        }
        let huge = [SMALL, at_khz(LARGE, 20_000_000), at_khz(LARGE, 30_000_000)];
        for modes in [&many[..], &huge] {
            let bench = Bench::new()?;
            let port = bench.add(Script::PLAIN)?;
            port.offer(modes)?;
            port.probe();
            let kept = port.each(|mode| (mode.h.display, mode.clock.0));
            assert_eq!(kept.len(), modes.len());
            assert!(kept.is_sorted_by(|a, b| a > b));
        }
        Ok(())
    }

    #[test]
    fn one_way_through_encoder_bridge_and_crtc_is_enough() -> Result {
        // The bridge is behind the first encoder, and both CRTCs feed both encoders.
        for (parts, survives) in [
            (&[Part::Encoder0][..], true),
            (&[Part::Encoder1], true),
            (&[Part::Bridge], true),
            (&[Part::Encoder1, Part::Crtc0], true),
            (&[Part::Encoder0, Part::Encoder1], false),
            (&[Part::Bridge, Part::Encoder1], false),
            (&[Part::Crtc0, Part::Crtc1], false),
        ] {
            let bench = Bench::new()?;
            let port = bench.add(Script::PLAIN)?;
            parts.iter().for_each(|&part| bench.reject(part, 1920));
            port.offer(&[LARGE, SMALL])?;
            port.probe();
            assert_eq!(
                port.widths().as_slice(),
                if survives { &[1920, 800][..] } else { &[800] }
            );
        }
        Ok(())
    }

    #[test]
    fn modes_are_sorted_by_preference_size_rate_and_clock() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        let clocks = [130_000, 138_000, 139_000, 170_000].map(|khz| at_khz(LARGE, khz));
        port.offer(&[
            mode(640, 480),
            clocks[1],
            clocks[0],
            clocks[3],
            preferred(SMALL),
            clocks[2],
        ])?;
        port.probe();
        assert_eq!(port.widths(), [800, 1920, 1920, 1920, 1920, 640]);
        assert_eq!(
            port.each(|mode| mode.clock.0)[1..5],
            [170_000, 139_000, 138_000, 130_000]
        );
        Ok(())
    }

    #[test]
    fn the_last_resort_is_640x480_for_displayport_and_720p_for_hdmi() -> Result {
        for (kind, strict, widths) in [
            (Kind::DISPLAY_PORT, false, &[640][..]),
            (Kind::DISPLAY_PORT, true, &[640]),
            (Kind::HDMI_A, false, &[1280]),
            (Kind::HDMI_A, true, &[]),
        ] {
            let bench = Bench::new()?;
            bench.set(|params| params.strict = strict);
            let port = bench.add(Script {
                kind,
                ..Script::PLAIN
            })?;
            port.offer(&[LARGE])?;
            bench.reject(Part::Device, 1920);
            assert_eq!(port.probe(), widths.len());
            assert_eq!(port.widths().as_slice(), widths);
        }
        Ok(())
    }

    #[test]
    fn a_deadlock_in_detect_backs_off_and_starts_again() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            detect: |state, _, locks| lock_all(state, locks).map(|()| Status::Connected),
            ..Script::PLAIN
        })?;
        port.offer(&[SMALL])?;
        bench.contend();
        assert_eq!(port.probe(), 1);
        assert!(is_one_conflict(port.marks.get()));
        assert_eq!(port.detect.get(), port.marks.get() + 1);
        Ok(())
    }

    #[test]
    fn a_deadlock_in_mode_valid_loses_and_doubles_no_mode() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            mode_valid: |state, locks, _| lock_all(state, locks).map(|()| ModeStatus::OK),
            ..Script::PLAIN
        })?;
        port.offer(&[SMALL, LARGE])?;
        bench.contend();
        assert_eq!(port.probe(), 2);
        assert_eq!(port.widths(), [1920, 800]);
        assert!(is_one_conflict(port.marks.get()));
        assert_eq!(port.get_modes.get(), port.marks.get() + 1);
        Ok(())
    }

    #[test]
    fn a_deadlock_that_the_driver_swallows_is_still_handled() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            detect: |state, _, locks| {
                Ok(lock_all(state, locks).map_or(Status::Disconnected, |()| Status::Connected))
            },
            ..Script::PLAIN
        })?;
        bench.contend();
        port.probe();
        assert!(is_one_conflict(port.marks.get()));
        assert_eq!(port.connector.status(), Status::Connected);
        Ok(())
    }
}

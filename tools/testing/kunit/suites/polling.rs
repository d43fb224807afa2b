// SPDX-License-Identifier: GPL-2.0

//! The poll worker, and the events that a probe leaves to it.

use kernel::prelude::*;

#[kunit_tests(drm_probe_rs_polling)]
mod tests {
    use super::*;
    use crate::{
        bench::{eventually, is_one_conflict, monitor, pause, Bench, Port, Script},
        edid_builder::Timing,
        rig::Helper,
    };
    use drm_probe::{
        connector::{Kind, Status},
        hotplug::Polled,
    };
    use drm_probe_rs::{
        bindings,
        helper::hotplug::{is_poll_worker, Polling},
    };

    const ALWAYS: Polled = Polled::CONNECT.with(Polled::DISCONNECT);
    const POLLED: Script = Script::PLAIN.polled(ALWAYS);

    fn start(bench: &Bench) -> Result<Polling> {
        bench.register(false)?;
        Polling::new(bench)
    }

    /// Waits for a whole round of the worker, by a connector that it always polls.
    fn round(port: &Port<'_>) -> bool {
        let before = port.detect.get();
        eventually(|| port.detect.get() >= before + 2)
    }

    fn is_left_alone(port: &Port<'_>) -> bool {
        let before = port.detect.get();
        pause();
        port.detect.get() == before
    }

    #[test]
    fn each_combination_of_flags_polls_what_it_asks_for() -> Result {
        for bits in 0..8 {
            let polled = Polled::from_bits(bits);
            let bench = Bench::new()?;
            let (port, clock) = (bench.add(Script::PLAIN.polled(polled))?, bench.add(POLLED)?);
            port.raw(|raw| raw.status.0 = Status::Disconnected as u32);
            clock.raw(|raw| raw.status.0 = Status::Connected as u32);
            let _polling = start(&bench)?;

            let sees_plug = polled.intersects(ALWAYS);
            assert!(round(&clock));
            assert_eq!(
                matches!(port.connector.status(), Status::Connected),
                sees_plug
            );

            port.raw(|raw| raw.status.0 = Status::Connected as u32);
            port.answer(Status::Disconnected);
            let sees_unplug = polled.contains(Polled::DISCONNECT);
            assert!(round(&clock));
            assert_eq!(
                matches!(port.connector.status(), Status::Disconnected),
                sees_unplug
            );

            assert!(bench.settles_at(u32::from(sees_plug) + u32::from(sees_unplug)));
            assert_eq!(port.destructive.get(), 0);
        }
        Ok(())
    }

    #[test]
    fn a_forced_connector_is_skipped() -> Result {
        let bench = Bench::new()?;
        let (port, clock) = (bench.add(POLLED)?, bench.add(POLLED)?);
        port.raw(|raw| raw.force = bindings::DRM_FORCE_OFF);
        let _polling = start(&bench)?;
        assert!(round(&clock));
        assert_eq!(port.detect.get(), 0);
        Ok(())
    }

    #[test]
    fn an_unknown_status_keeps_the_old_one() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(POLLED)?;
        let _polling = start(&bench)?;
        assert!(bench.settles_at(1));
        port.answer(Status::Unknown);
        assert!(round(&port));
        assert_eq!(
            (port.connector.status(), bench.events()),
            (Status::Connected, 1)
        );
        Ok(())
    }

    #[test]
    fn a_poll_announces_a_swapped_monitor_once() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::WATCHFUL.polled(ALWAYS))?;
        bench.plug(monitor(Timing::FULL_HD).bytes())?;
        let _polling = start(&bench)?;
        assert!(bench.settles_at(1));
        port.probe();
        bench.plug(monitor(Timing::QHD).bytes())?;
        assert!(bench.settles_at(2));
        port.probe();
        assert!(bench.settles_at(2));
        Ok(())
    }

    #[test]
    fn a_change_that_a_probe_sees_first_is_announced() -> Result {
        let bench = Bench::new()?;
        // An event must not wait for the period.
        bench.set(|params| params.poll_period_ms = 3_600_000);
        let port = bench.add(Script::DDC.polled(ALWAYS))?;
        let _polling = start(&bench)?;
        let (first, second) = (monitor(Timing::FULL_HD), monitor(Timing::QHD));
        for (rom, events) in [
            (first.bytes(), 1),
            (first.bytes(), 1),
            (second.bytes(), 2),
            (&[], 3),
        ] {
            bench.plug(rom)?;
            port.probe();
            assert!(bench.settles_at(events));
        }
        Ok(())
    }

    #[test]
    fn an_edid_that_never_reads_the_same_stops_causing_events() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::DDC)?;
        let _polling = start(&bench)?;
        for width in 1..=12 {
            bench.plug(monitor(Timing::QHD).size_cm(width, 1).bytes())?;
            port.probe();
            assert!(bench.settles_at(u32::from(width).min(9)));
        }
        Ok(())
    }

    #[test]
    fn a_change_from_before_polling_began_is_announced() -> Result {
        let bench = Bench::new()?;
        bench.add(Script::PLAIN)?.probe();
        let _polling = start(&bench)?;
        assert!(bench.settles_at(1));
        Ok(())
    }

    #[test]
    fn the_worker_does_not_wait_for_a_contended_lock_and_loses_nothing() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(POLLED)?;
        bench.register(false)?;
        let locked = bench.lock();
        let polling = Polling::new(&bench)?;
        pause();
        // This would hang if the worker were waiting for the lock.
        polling.disable();
        polling.enable();
        pause();
        assert_eq!(port.detect.get(), 0);
        drop(locked);
        assert!(bench.settles_at(1));
        Ok(())
    }

    #[test]
    fn a_deadlock_in_a_poll_backs_off() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            detect: |state, _, locks| {
                let locked = locks.lock_all(&state.rig);
                locked
                    .map(|_| Status::Connected)
                    .inspect_err(|_| state.calls.marks.bump())
            },
            ..POLLED
        })?;
        bench.register(false)?;
        bench.contend();
        let _polling = Polling::new(&bench)?;
        assert!(bench.settles_at(1));
        assert!(is_one_conflict(port.marks.get()));
        Ok(())
    }

    #[test]
    fn suspend_and_resume_switch_interrupts_and_polls_in_order() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(POLLED)?;
        let switched = || (port.enable_hpd.get(), port.disable_hpd.get());
        let polling = start(&bench)?;
        polling.enable();
        assert!(bench.settles_at(1));
        assert_eq!(switched(), (1, 0));

        polling.disable();
        polling.disable();
        port.probe();
        assert_eq!(switched(), (1, 1));
        port.answer(Status::Disconnected);
        assert!(is_left_alone(&port));

        polling.enable();
        assert!(bench.settles_at(2));
        drop(polling);
        assert_eq!(switched(), (2, 2));
        Ok(())
    }

    #[test]
    fn the_c_suspend_helpers_stop_and_restart_our_worker() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(POLLED)?;
        let _polling = start(&bench)?;
        assert!(round(&port));
        // SAFETY: The device is registered, and is resumed below.
        kernel::error::to_result(unsafe {
            bindings::drm_mode_config_helper_suspend(bench.as_raw())
        })?;
        assert!(is_left_alone(&port));
        // SAFETY: The device was suspended above. The second call spares us the C helper's 10 s.
        unsafe {
            assert_eq!(bindings::drm_mode_config_helper_resume(bench.as_raw()), 0);
            bindings::flush_delayed_work(
                (&raw mut (*bench.as_raw()).mode_config.output_poll_work).cast(),
            );
        }
        assert!(round(&port));
        assert_eq!((port.enable_hpd.get(), port.disable_hpd.get()), (2, 1));
        Ok(())
    }

    #[test]
    fn a_runtime_suspend_and_the_workers_detect_do_not_wait_for_each_other() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            detect: |state, _, _| {
                if !is_poll_worker() {
                    state.rig.runtime_wake();
                } else if state.calls.marks.get() == 0 && eventually(|| state.rig.is_suspending()) {
                    state.calls.marks.bump();
                }
                Ok(Status::Connected)
            },
            ..POLLED
        })?;
        let _polling = start(&bench)?;
        assert!(eventually(|| port.detect.get() == 1));
        bench.runtime_suspend()?;
        assert_eq!(port.marks.get(), 1);
        assert!(is_left_alone(&port));
        // A probe is not the worker, so it resumes the device, and with it polling.
        port.probe();
        assert!(round(&port));
        Ok(())
    }

    #[test]
    fn the_parameter_turns_polling_off_and_on_but_not_events() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(POLLED)?;
        let _polling = start(&bench)?;
        assert!(bench.settles_at(1));
        bench.set(|params| params.poll = false);
        assert!(eventually(|| port.disable_hpd.get() == 1));
        assert!(is_left_alone(&port));
        port.answer(Status::Disconnected);
        port.probe();
        assert!(bench.settles_at(2));

        bench.set(|params| params.poll = true);
        port.probe();
        assert!(round(&port));
        Ok(())
    }

    #[test]
    fn rescheduling_wakes_a_worker_that_had_nothing_to_poll() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        let polling = start(&bench)?;
        port.raw(|raw| raw.polled = ALWAYS.bits());
        assert!(is_left_alone(&port));
        polling.reschedule();
        assert!(round(&port));
        Ok(())
    }

    #[test]
    fn dropping_waits_for_a_running_poll_and_cancels_the_next() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            detect: |state, _, _| {
                pause();
                state.calls.marks.bump();
                Ok(Status::Connected)
            },
            ..POLLED
        })?;
        let polling = start(&bench)?;
        assert!(eventually(|| port.detect.get() != 0));
        drop(polling);
        assert_eq!(port.marks.get(), port.detect.get());
        assert!(is_left_alone(&port));
        Ok(())
    }

    #[test]
    fn an_event_that_is_pending_at_the_drop_waits_for_the_next_poller() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        let polling = start(&bench)?;
        let mut locked = bench.lock();
        locked.probe(port.connector, Default::default());
        drop(polling);
        drop(locked);
        assert!(bench.settles_at(0));
        let _polling = Polling::new(&bench)?;
        assert!(bench.settles_at(1));
        Ok(())
    }

    #[test]
    fn a_device_has_one_poller() -> Result {
        let bench = Bench::new()?;
        let _polling = Polling::new(&bench)?;
        assert_eq!(Polling::new(&bench).err(), Some(EBUSY));
        Ok(())
    }

    #[test]
    fn the_next_poller_cannot_start_while_the_last_is_stopping() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            detect: |state, _, _| {
                // By then the test is dropping the poller, and waits for this round.
                pause();
                if Polling::new(&state.rig).err() == Some(EBUSY) {
                    state.calls.marks.bump();
                }
                Ok(Status::Connected)
            },
            ..POLLED
        })?;
        let polling = start(&bench)?;
        assert!(eventually(|| port.detect.get() != 0));
        drop(polling);
        assert_eq!(port.marks.get(), port.detect.get());
        Ok(())
    }

    #[test]
    fn releasing_a_device_cancels_a_late_wake_of_its_poller() -> Result {
        let bench = Bench::new()?;
        drop(Polling::new(&bench)?);
        let raw = bench.as_raw();
        // SAFETY: The item has been initialised. A probe that overlaps the drop queues it so.
        let work = unsafe {
            let work = &raw mut (*raw).mode_config.output_poll_work;
            bindings::drm_shim_mod_delayed_work(work, 1 << 20);
            work
        };
        // SAFETY: The field is valid. Taking it keeps the device's memory beyond its release.
        let memory =
            unsafe { (&raw mut (*raw).managed.final_kfree).replace(core::ptr::null_mut()) };
        drop(bench);
        // SAFETY: The memory is ours now.
        let was_pending = unsafe {
            let was_pending = bindings::cancel_delayed_work_sync(work);
            bindings::kfree(memory);
            was_pending
        };
        assert!(!was_pending);
        Ok(())
    }

    #[test]
    fn a_connector_is_not_added_while_the_device_is_looked_at() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            detect: |state, _, _| {
                pause();
                state.calls.marks.bump();
                Ok(Status::Unknown)
            },
            ..POLLED
        })?;
        let _polling = Polling::new(&bench)?;
        assert!(eventually(|| port.detect.get() != 0));
        let _second = bench.add(Script::PLAIN)?;
        assert!(port.marks.get() != 0);
        Ok(())
    }

    #[test]
    fn with_a_c_master_that_polls_too_each_change_is_announced_once() -> Result {
        for ours_first in [false, true] {
            let bench = Bench::new()?;
            let port = bench.add(POLLED)?;
            let theirs = bench.add_c_connector(Kind::VGA, Helper::C)?;
            bench.register(false)?;
            let raw = bench.as_raw();
            // SAFETY: The device is valid. This stands for the end of the C worker's period.
            let run_c_worker = || unsafe {
                bindings::drm_kms_helper_poll_reschedule(raw);
                bindings::flush_delayed_work((&raw mut (*raw).mode_config.output_poll_work).cast());
            };

            let early = ours_first.then(|| Polling::new(&bench)).transpose()?;
            // SAFETY: The device is valid, and this is undone below.
            unsafe { bindings::drm_kms_helper_poll_init(raw) };
            let polling = early.map_or_else(|| Polling::new(&bench), Ok)?;
            assert!(bench.settles_at(1));
            assert_eq!(port.enable_hpd.get(), 1);

            // Either worker, or a probe, may be the first to see a change.
            for (events, status) in (2..8).zip(
                [Status::Disconnected, Status::Connected]
                    .into_iter()
                    .cycle(),
            ) {
                port.answer(status);
                match events % 3 {
                    0 => run_c_worker(),
                    1 => _ = port.probe(),
                    _ => {}
                }
                assert!(eventually(|| bench.events() == events));
                run_c_worker();
                assert!(bench.settles_at(events));
            }

            let locked = bench.lock();
            // SAFETY: The lock is held.
            unsafe { bindings::drm_helper_probe_single_connector_modes(theirs.as_raw(), 0, 0) };
            drop(locked);
            assert!(bench.settles_at(8));

            // The C worker carries on alone.
            drop(polling);
            port.answer(Status::Disconnected);
            port.probe();
            run_c_worker();
            assert!(bench.settles_at(9));
            assert_eq!(port.disable_hpd.get(), 0);
            // SAFETY: The device is valid.
            unsafe { bindings::drm_kms_helper_poll_fini(raw) };
        }
        Ok(())
    }

    #[test]
    fn a_poller_of_our_own_delivers_the_events_of_a_c_helpers_connector() -> Result {
        let bench = Bench::new()?;
        let theirs = bench.add_c_connector(Kind::VGA, Helper::C)?;
        let _polling = start(&bench)?;
        let locked = bench.lock();
        // SAFETY: The lock is held.
        unsafe { bindings::drm_helper_probe_single_connector_modes(theirs.as_raw(), 0, 0) };
        pause();
        drop(locked);
        assert!(bench.settles_at(1));
        Ok(())
    }
}

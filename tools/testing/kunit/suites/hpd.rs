// SPDX-License-Identifier: GPL-2.0

//! Hotplug interrupts.

use kernel::prelude::*;

#[kunit_tests(drm_probe_rs_hpd)]
mod tests {
    use super::*;
    use crate::{
        bench::{eventually, monitor, pause, Bench, Script},
        edid_builder::Timing,
    };
    use drm_probe::{connector::Status, hotplug::Polled};
    use drm_probe_rs::{
        bindings,
        helper::hotplug::{is_poll_worker, HpdWork, Polling},
    };

    const HPD: Script = Script::PLAIN.polled(Polled::HPD);

    extern "C" fn handler(work: &HpdWork) {
        work.device_interrupt();
    }

    #[test]
    fn only_connectors_with_the_flag_are_looked_at() -> Result {
        for bits in 0..8 {
            let polled = Polled::from_bits(bits);
            let bench = Bench::new()?;
            bench.set(|params| params.poll = false);
            let port = bench.add(Script::PLAIN.polled(polled))?;
            bench.register(false)?;
            let _polling = Polling::new(&bench)?;
            assert_eq!(bench.handle_hpd(), polled.contains(Polled::HPD));
            assert!(!bench.handle_hpd());
            assert_eq!(bench.events(), polled.contains(Polled::HPD).into());
            assert_eq!(port.destructive.get(), 0);
        }
        Ok(())
    }

    #[test]
    fn a_devices_interrupt_is_ignored_until_polling_is_initialised() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(HPD)?;
        assert!(!bench.handle_hpd());
        assert_eq!(port.detect.get(), 0);
        Ok(())
    }

    #[test]
    fn a_connectors_interrupt_leaves_the_others_alone() -> Result {
        let bench = Bench::new()?;
        let ports = [bench.add(HPD)?, bench.add(HPD)?, bench.add(HPD)?];
        bench.register(false)?;
        assert!(ports[0].connector.handle_hpd());
        let work = HpdWork::new(&bench)?;
        work.connector_interrupt(ports[2].connector);
        assert!(bench.settles_at(2));
        assert_eq!(ports.each_ref().map(|port| port.detect.get()), [1, 0, 1]);
        Ok(())
    }

    #[test]
    fn a_hard_interrupt_announces_plug_swap_and_unplug_once_each() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::WATCHFUL.polled(Polled::HPD))?;
        bench.register(false)?;
        let _polling = Polling::new(&bench)?;
        let _interrupt = bench.connect_interrupt(handler)?;
        let (first, second) = (monitor(Timing::FULL_HD), monitor(Timing::QHD));
        for (rom, events) in [
            (first.bytes(), 1),
            (first.bytes(), 1),
            (second.bytes(), 2),
            (&[], 3),
        ] {
            bench.plug(rom)?;
            assert!(bench.settles_at(events));
            port.probe();
            assert!(bench.settles_at(events));
        }
        Ok(())
    }

    #[test]
    fn a_burst_of_interrupts_ends_in_the_true_state() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(HPD)?;
        let work = HpdWork::new(&bench)?;
        for status in [Status::Connected, Status::Disconnected]
            .into_iter()
            .cycle()
            .take(200)
        {
            port.answer(status);
            work.connector_interrupt(port.connector);
        }
        pause();
        assert!(eventually(
            || port.connector.status() == Status::Disconnected
        ));
        Ok(())
    }

    #[test]
    fn an_interrupt_leaves_a_forced_status_unless_strict() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(HPD)?;
        port.raw(|raw| raw.force = bindings::DRM_FORCE_ON);
        port.probe();
        port.answer(Status::Disconnected);
        assert!(!port.connector.handle_hpd());
        bench.set(|params| params.strict = true);
        assert!(port.connector.handle_hpd());
        assert_eq!(port.connector.status(), Status::Disconnected);
        Ok(())
    }

    #[test]
    fn dropping_the_work_waits_for_it_and_cancels_the_next() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            detect: |state, _, _| {
                pause();
                if !is_poll_worker() {
                    state.calls.marks.bump();
                }
                Ok(Status::Connected)
            },
            ..HPD
        })?;
        let work = HpdWork::new(&bench)?;
        work.connector_interrupt(port.connector);
        assert!(eventually(|| port.detect.get() == 1));
        work.connector_interrupt(port.connector);
        drop(work);
        let looks = port.detect.get();
        assert_eq!(port.marks.get(), looks);
        pause();
        assert_eq!(port.detect.get(), looks);
        Ok(())
    }
}

// SPDX-License-Identifier: GPL-2.0

//! What a driver without `unsafe` might do with a device that is going, or a C caller's bytes.

use kernel::prelude::*;

#[kunit_tests(drm_probe_rs_misuse)]
mod tests {
    use crate::bench::{eventually, pause, Bench, Script};
    use core::ptr::null_mut;
    use drm_probe::{
        connector::{Kind, Status},
        hotplug::Polled,
    };
    use drm_probe_rs::{
        bindings,
        compat::prelude::*,
        helper::{
            hotplug::{HpdWork, Polling},
            Probing,
        },
        kms::{Connector, Device},
        output::{hand_over, ConnectorConfig, ConnectorDriver},
    };
    use kernel::{
        new_mutex,
        sync::{aref::ARef, Arc, Mutex},
    };

    fn connectors(device: &Device) -> usize {
        let mut count = 0;
        device.for_each_connector(|_| count += 1);
        count
    }

    #[test]
    fn an_unregistered_device_is_neither_probed_nor_polled() -> Result {
        let bench = Bench::new()?;
        let device = ARef::from(&***bench);
        let port = bench.add(Script::PLAIN.polled(Polled::HPD | Polled::CONNECT))?;
        bench.register(false)?;
        let polling = Polling::new(&device)?;
        assert_eq!(connectors(&device), 1);

        bench.unregister();
        assert_eq!(port.disable_hpd.get(), 1);
        let detected = port.detect.get();
        polling.enable();
        port.probe();
        assert!(!device.handle_hpd() && !port.connector.handle_hpd());
        drop(polling);
        assert!(Polling::new(&device).is_err_and(|error| error == ENODEV));
        pause();
        assert_eq!((connectors(&device), port.detect.get()), (0, detected));
        assert_eq!((port.enable_hpd.get(), port.disable_hpd.get()), (1, 1));
        Ok(())
    }

    #[test]
    fn the_c_helper_does_not_reach_the_driver_of_an_unregistered_device() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::DDC.polled(Polled::HPD))?;
        bench.register(false)?;
        // SAFETY: The connector is valid, and the function takes the other lock itself.
        let ask = || unsafe {
            let _locked = bench.lock();
            bindings::drm_helper_probe_detect(port.connector.as_raw(), null_mut(), false);
        };
        ask();
        assert_eq!(port.detect.get(), 1);
        bench.unregister();
        ask();
        assert_eq!(port.detect.get(), 1);
        Ok(())
    }

    #[test]
    fn a_bridge_that_a_race_with_the_c_worker_has_left_on_is_turned_off() -> Result {
        extern "C" fn report(_: *mut c_void, _: bindings::drm_connector_status) {}

        let bench = Bench::new()?;
        let _port = bench.add(Script::PLAIN)?;
        bench.register(false)?;
        // SAFETY: The first encoder has a bridge, which nothing else uses. This is what a bridge
        // connector does in `enable_hpd`, here while polling is off.
        let bridge = unsafe {
            let link = (*bench.encoder(0).as_raw()).bridge_chain.next;
            let bridge = kernel::container_of!(link, bindings::drm_bridge, chain_node);
            (*bridge).ops |= bindings::DRM_BRIDGE_OP_HPD;
            bindings::drm_bridge_hpd_enable(bridge, Some(report), null_mut());
            bridge
        };
        // SAFETY: The bridge lives as long as the rig.
        let is_on = || unsafe { (*bridge).hpd_cb }.is_some();
        assert!(is_on());
        bench.unregister();
        assert!(!is_on());
        Ok(())
    }

    #[test]
    fn a_writeback_connector_is_refused() -> Result {
        let script = Script {
            kind: Kind::WRITEBACK,
            ..Script::PLAIN
        };
        assert!(Bench::new()?
            .add(script)
            .is_err_and(|error| error == EINVAL));
        Ok(())
    }

    /// Runs `add` as the function of `export_output!`, and then `rest` as the rest of the binding.
    fn handing_over<T>(
        bench: &Bench,
        add: impl FnOnce() -> Result<T>,
        rest: impl FnMut(&mut T),
    ) -> Result<T> {
        let output = bindings::drm_rs_output {
            encoder: bench.encoder(0).as_raw(),
            ddc: null_mut(),
            registers: null_mut(),
            size: 0,
        };
        // SAFETY: The device is valid and not registered. The group stands for its parent's bind.
        unsafe {
            let (parent, mut kept) = ((*bench.as_raw()).dev.cast(), None);
            let flags = kernel::bindings::GFP_KERNEL;
            let group = kernel::bindings::devres_open_group(parent, null_mut(), flags);
            hand_over(&output, |_| add().map(|it| kept = Some(it)));
            kept.iter_mut().for_each(rest);
            kernel::bindings::devres_release_group(parent, group);
            kept.ok_or(EINVAL)
        }
    }

    #[test]
    fn a_master_that_gives_up_is_left_with_no_interrupt_on() -> Result {
        let bench = Bench::new()?;
        let add = || Ok((bench.add(Script::PLAIN)?, Polling::new(&bench)?));
        let (port, _polling) = handing_over(&bench, add, |_| {})?;
        assert_eq!((port.enable_hpd.get(), port.disable_hpd.get()), (0, 0));
        Ok(())
    }

    #[test]
    fn interrupts_go_off_though_polling_is_dropped_as_the_device_goes() -> Result {
        let bench = Bench::new()?;
        let add = || Ok((bench.add(Script::PLAIN)?, Some(Polling::new(&bench)?)));
        let (port, _) = handing_over(&bench, add, |(_, polling)| {
            let _ = bench.register(false);
            // SAFETY: The device is valid, and this is how `drm_dev_unregister()` begins.
            let mark = |on| unsafe { (*bench.as_raw()).registered = on };
            mark(false);
            *polling = None;
            mark(true);
            bench.unregister();
        })?;
        assert_eq!((port.enable_hpd.get(), port.disable_hpd.get()), (1, 1));
        Ok(())
    }

    #[test]
    fn unregistering_waits_for_a_callback_that_is_under_way() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            detect: |state, _, _| {
                (0..8).for_each(|_| pause());
                state.calls.marks.bump();
                Ok(Status::Unknown)
            },
            ..Script::PLAIN.polled(Polled::HPD)
        })?;
        bench.register(false)?;
        let work = HpdWork::new(&bench)?;
        work.connector_interrupt(port.connector);
        assert!(eventually(|| port.detect.get() == 1));
        bench.unregister();
        assert_eq!(port.marks.get(), 1);
        Ok(())
    }

    struct Clinging(Arc<Mutex<Option<ARef<Device>>>>);

    #[vtable]
    impl ConnectorDriver for Clinging {
        fn get_modes(&self, _: &mut Probing<'_>) -> usize {
            0
        }

        fn disable_hpd(&self, connector: &Connector) {
            *self.0.lock() = Some(connector.device().into());
        }
    }

    #[test]
    fn a_reference_that_is_taken_during_the_release_is_harmless() -> Result {
        let kept = Arc::pin_init(new_mutex!(None), GFP_KERNEL)?;
        let bench = Bench::new()?;
        let config = ConnectorConfig {
            kind: Kind::VGA,
            ..Default::default()
        };
        (bench.setup()).add_connector(config, Clinging(kept.clone()))?;
        // SAFETY: The device is valid. This is what a driver's C code would do.
        unsafe { bindings::drm_rs_managed_kms_helper_poll_init(bench.as_raw()) };
        drop(bench);

        let device = kept.lock().take().ok_or(ENODEV)?;
        let other = device.clone();
        drop(device);
        drop(other.lock());
        other.hotplug_event();
        assert_eq!(connectors(&other), 0);
        assert!(other.parent().is_none() && HpdWork::new(&other).is_err());
        Ok(())
    }

    #[test]
    fn a_probe_may_ask_for_a_mode_set_while_a_resume_resets_the_state() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            detect: |_, connector, _| {
                // SAFETY: The connector is valid, has a state, and no commit runs. This is a reset
                // up to the point where it has freed the state.
                let (raw, dangling) = unsafe {
                    let raw = connector.as_raw();
                    let old = (*raw).state;
                    if let Some(destroy) = (*(*raw).funcs).atomic_destroy_state {
                        destroy(raw, old);
                    }
                    (raw, (*raw).state == old)
                };
                #[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
                connector.ask_for_mode_set();
                // SAFETY: The connector is valid, and this is how a reset goes on.
                unsafe { (*raw).state = null_mut() };
                Ok(match dangling {
                    true => Status::Unknown,
                    false => Status::Connected,
                })
            },
            ..Script::PLAIN
        })?;
        // SAFETY: The device is valid, and nothing else uses it.
        unsafe { bindings::drm_mode_config_reset(bench.as_raw()) };
        port.probe();
        assert!(port.connector.status() == Status::Connected);
        Ok(())
    }

    #[test]
    fn a_virtual_connector_publishes_its_edid() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            kind: Kind::VIRTUAL,
            get_modes: |_, connector| {
                let edid = crate::bench::monitor(crate::edid_builder::Timing::FULL_HD);
                let is_set = connector.update_edid(Some(edid.bytes())).is_ok();
                match is_set && connector.edid_bytes() == edid.bytes() {
                    true => connector.add_edid_modes(),
                    false => 0,
                }
            },
            ..Script::PLAIN
        })?;
        port.probe();
        assert_eq!(port.widths(), [1920]);
        Ok(())
    }

    mod bus {
        pub(super) use drm_probe_rs::platform::i2c::Adapter;

        use drm_probe_rs::{
            compat::prelude::*,
            platform::i2c::{Algorithm, Data, Message},
        };

        /// Adds one to each byte of a read, and then the bytes of the write before it.
        pub(super) struct Adder;

        impl Algorithm for Adder {
            const NAME: &'static CStr = c"adder";

            fn transfer(&self, messages: &mut [Message<'_>]) -> Result {
                let [first, second] = messages else {
                    return Err(EINVAL);
                };
                let (Data::Write(written), Data::Read(read)) = (first.data(), second.data()) else {
                    return Err(EINVAL);
                };
                read.iter_mut()
                    .for_each(|byte| *byte = byte.wrapping_add(1));
                for (byte, other) in read.iter_mut().zip(written) {
                    *byte = byte.wrapping_add(*other);
                }
                Ok(())
            }
        }
    }

    #[test]
    fn an_adapters_driver_sees_nothing_of_a_buffer_that_is_shared_or_stale() -> Result {
        let parent = kernel::faux::Registration::new(kernel_str(c"drm-probe-rs-bus"), None)?;
        let raw = core::ptr::from_ref(parent.as_ref()).cast_mut().cast();
        // SAFETY: A faux device starts with its `struct device`, and is bound while registered.
        let parent = unsafe { <kernel::device::Device>::from_raw(raw).as_bound() };
        let adapter = bus::Adapter::add(parent, Arc::new(bus::Adder, GFP_KERNEL)?)?;
        let mut bytes = [10u8; 40];
        let buf = bytes.as_mut_ptr();
        let transfer = |flags: u32| {
            let mut messages = [(0, 2), (flags as u16, 3)].map(|(flags, len)| bindings::i2c_msg {
                addr: 0x50,
                flags,
                len,
                buf,
            });
            // SAFETY: The adapter is valid, and the buffer has room for a block of any length.
            unsafe { bindings::i2c_transfer(adapter.as_raw(), messages.as_mut_ptr(), 2) }
        };
        assert_eq!(transfer(bindings::I2C_M_RD), 2);
        let refused = transfer(bindings::I2C_M_RD | bindings::I2C_M_RECV_LEN);
        assert_eq!(bytes[..4], [11, 11, 1, 10]);
        assert_eq!(refused, EOPNOTSUPP.to_errno());
        Ok(())
    }
}

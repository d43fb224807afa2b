// SPDX-License-Identifier: GPL-2.0

//! A Rust driver for one DVI connector, on the test rig. The tests plug its monitor in and out
//! from userspace.

#[path = "../kunit/rig/mod.rs"]
mod rig;

use drm_probe::{
    connector::{Effort, Kind, Status},
    hotplug::Polled,
    mode::{KiloHertz, Mode},
    probe::{Abilities, ModeStatus},
};
use drm_probe_rs::{
    helper::{
        hotplug::{HpdWork, Polling},
        Probing,
    },
    kms::{AcquireContext, Connector, Deadlock},
    output::{ConnectorConfig, ConnectorDriver},
    platform::Ddc,
};
use kernel::prelude::*;

module! {
    type: Example,
    name: "drm_probe_rs_example",
    description: "Example of a driver on the Rust probe helper",
    license: "GPL v2",
}

// params.c defines these with these types, and they do not change once the module runs.
unsafe extern "C" {
    safe static example_polled: u8;
    safe static example_console: bool;
}

struct Dvi {
    hardware: rig::Handle,
}

#[vtable]
impl ConnectorDriver for Dvi {
    fn ddc(&self) -> Option<&Ddc> {
        Some(self.hardware.ddc())
    }

    fn detect(
        &self,
        connector: &mut Probing<'_>,
        _: &AcquireContext,
        _: Effort,
    ) -> Result<Status, Deadlock> {
        // Publishing the EDID here lets a poll or an interrupt notice a swapped monitor.
        let edid = connector.read_edid();
        let _ = connector.update_edid(edid.as_deref());
        Ok(connector.detect_from_ddc())
    }

    fn get_modes(&self, connector: &mut Probing<'_>) -> usize {
        connector.get_modes_from_ddc()
    }

    fn mode_valid(
        &self,
        _: &Connector,
        _: &AcquireContext,
        mode: &Mode,
    ) -> Result<ModeStatus, Deadlock> {
        const SINGLE_LINK: KiloHertz = KiloHertz(165_000);
        Ok(match mode.clock <= SINGLE_LINK {
            true => ModeStatus::OK,
            false => ModeStatus::CLOCK_HIGH,
        })
    }
}

extern "C" fn handle_interrupt(work: &HpdWork) {
    work.device_interrupt();
}

/// Fields are dropped in this order, the reverse of that in which they are made.
struct Example {
    _interrupt: rig::Interrupt,
    _polling: Polling,
    _rig: rig::Rig,
}

impl kernel::Module for Example {
    fn init(_: &'static ThisModule) -> Result<Self> {
        let rig = rig::Rig::new()?;
        let (device, encoder, hardware) = (rig.setup(), rig.encoder(0), *rig);
        let polled = Polled::from_bits(example_polled);

        let config = ConnectorConfig {
            kind: Kind::DVI_D,
            polled,
            abilities: Abilities::INTERLACE,
            encoders: &[encoder],
        };
        device.add_connector(config, Dvi { hardware })?;
        let polling = Polling::new(device)?;

        rig.register(example_console)?;
        Ok(Self {
            _interrupt: rig.connect_interrupt(handle_interrupt)?,
            _polling: polling,
            _rig: rig,
        })
    }
}

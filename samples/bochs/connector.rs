// SPDX-License-Identifier: GPL-2.0

//! The connector of QEMU's bochs display. `display.c` has the rest of the driver.

#![forbid(unsafe_code)]

use drm_probe::{
    connector::{Effort, Kind, Status},
    edid::{BlockSource, Unreadable},
    hotplug::Polled,
    mode::Mode,
    probe::ModeStatus,
};
use drm_probe_rs::{
    compat::prelude::*,
    helper::{hotplug::Polling, EdidBuf, Probing},
    kms::{AcquireContext, Connector, Deadlock},
    output::{ConnectorConfig, ConnectorDriver, Output},
    platform::Window,
};

drm_probe_rs::part_of_c_module!("bochs_sample");
drm_probe_rs::export_output!(bochs_sample_add_connector = add_connector);

fn add_connector(output: &Output<'_>) -> Result<Polling> {
    let config = ConnectorConfig {
        kind: Kind::VIRTUAL,
        polled: Polled::CONNECT | Polled::DISCONNECT,
        encoders: &[output.encoder()],
        ..Default::default()
    };
    output.add_connector(config, Screen(output.registers()))?;
    Polling::new(output.device())
}
// manual: end of entry

/// The EDID has the first bytes of the registers.
const EDID_SIZE: usize = 0x400;
/// The size of the video memory, in units of 64 KiB.
const VIDEO_MEMORY: usize = 0x514;

// manual: driver
struct Screen(Window);

#[vtable]
impl ConnectorDriver for Screen {
    fn detect(
        &self,
        connector: &mut Probing<'_>,
        _: &AcquireContext,
        _: Effort,
    ) -> Result<Status, Deadlock> {
        // Publishing another EDID here lets a poll notice the change.
        let edid = self.edid(connector);
        if edid.as_deref().unwrap_or_default() != connector.edid_bytes() {
            let _ = connector.update_edid(edid.as_deref());
        }
        Ok(Status::Connected)
    }

    fn get_modes(&self, connector: &mut Probing<'_>) -> usize {
        let edid = self.edid(connector);
        match connector.use_edid(edid.as_deref()) {
            0 => {
                let count = connector.add_fallback_modes(0, 0);
                connector.set_preferred(1024, 768);
                count
            }
            count => count,
        }
    }

    fn mode_valid(
        &self,
        _: &Connector,
        _: &AcquireContext,
        mode: &Mode,
    ) -> Result<ModeStatus, Deadlock> {
        let memory = u64::from(self.0.try_read16(VIDEO_MEMORY).unwrap_or(0)) << 16;
        Ok(match 4 * u64::from(mode.area()) <= memory {
            true => ModeStatus::OK,
            false => ModeStatus::MEM,
        })
    }
}
// manual: end of driver

impl Screen {
    fn edid(&self, connector: &mut Probing<'_>) -> Option<EdidBuf> {
        connector.read_edid_from(&mut &*self)
    }
}

impl BlockSource for &Screen {
    fn read_block(&mut self, index: u8, block: &mut [u8; 128]) -> Result<(), Unreadable> {
        for (offset, byte) in (usize::from(index) * 128..).zip(block) {
            let read = self.0.try_read8(offset).ok();
            *byte = read.filter(|_| offset < EDID_SIZE).ok_or(Unreadable)?;
        }
        Ok(())
    }
}

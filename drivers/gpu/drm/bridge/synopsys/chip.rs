// SPDX-License-Identifier: GPL-2.0

//! What this instance of the transmitter was built with.

use super::{io::Registers, regs::*};
use kernel::{device::Device, prelude::*};

const HDMI_TX: (u8, u8) = (0xa0, 0x01);

/// The second generation of Synopsys's PHYs: the type, whether it has a retention mode, the name.
const PHYS: [(u8, bool, &str); 5] = [
    (0xb2, true, "MHL PHY with HEAC"),
    (0xc2, true, "MHL PHY"),
    (0xe2, false, "3D TX PHY with HEAC"),
    (0xf2, false, "3D TX PHY"),
    (0xf3, true, "HDMI 2.0 TX PHY"),
];

#[derive(Clone, Copy)]
pub(super) struct Chip {
    /// Four hexadecimal digits, such as 0x211a for 2.11a.
    pub(super) version: u16,
    pub(super) phy_has_retention: bool,
    pub(super) has_i2s: bool,
    #[cfg_attr(not(CONFIG_CEC_CORE), expect(dead_code))]
    pub(super) has_cec: bool,
    /// Whether it counts the audio clock's cycle time stamps itself.
    pub(super) measures_cts: bool,
}

impl Chip {
    pub(super) fn identify(device: &Device, registers: &Registers) -> Result<Self> {
        let mut version = [0; 2];
        registers.read_array::<VERSION>(&mut version);
        let version = u16::from_be_bytes(version);
        let (id0, id1) = (
            registers.read(PRODUCT_ID0).into_raw(),
            registers.read(PRODUCT_ID1),
        );
        if (id0, id1.kind()) != HDMI_TX {
            let id1 = id1.into_raw();
            dev_err!(
                device,
                "unknown controller: version {:04x}, product {:02x} {:02x}\n",
                version,
                id0,
                id1
            );
            return Err(ENODEV);
        }

        let phy = registers.read(CONFIG2_ID).into_raw();
        let Some(&(_, phy_has_retention, name)) = PHYS.iter().find(|known| known.0 == phy) else {
            dev_err!(device, "unsupported PHY of type {:02x}\n", phy);
            return Err(ENODEV);
        };
        dev_info!(
            device,
            "DesignWare HDMI {:x}.{:03x} with {}\n",
            version >> 12,
            version & 0xfff,
            name
        );

        let (units, audio) = (registers.read(CONFIG0_ID), registers.read(CONFIG3_ID));
        Ok(Self {
            version,
            phy_has_retention,
            has_i2s: units.i2s(),
            has_cec: units.cec(),
            measures_cts: !audio.dma_audio() && !audio.parallel_audio(),
        })
    }

    /// Whether it has scrambling, 4:2:0 and the HDR infoframe.
    pub(super) fn is_hdmi2(&self) -> bool {
        self.version >= 0x200a
    }
}

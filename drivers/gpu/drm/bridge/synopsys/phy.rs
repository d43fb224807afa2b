// SPDX-License-Identifier: GPL-2.0

//! Synopsys's PHY, which is set up over an I2C bus of its own inside the chip.

use super::{chip::Chip, io::Registers, regs::*};
use kernel::{
    prelude::*,
    time::{delay::fsleep, Delta},
};

const I2C_ADDRESS: u8 = 0x69;

/// The registers on that bus, of 16 bits each.
#[derive(Clone, Copy)]
enum Setting {
    ClockCalibration = 0x05,
    Dividers = 0x06,
    Emphasis = 0x09,
    Level = 0x0e,
    Current = 0x10,
    PllBypass = 0x13,
    Gain = 0x15,
    Measurement = 0x17,
    Termination = 0x19,
}

const OVERRIDE_CALIBRATION: u16 = 1 << 15;
const MEASURE_FEEDBACK_CLOCK: u16 = 3 << 1;

/// The values that the SoC's maker has found for one signal.
#[derive(Clone, Copy)]
pub(crate) struct PhySettings {
    /// The PLL's dividers and mode.
    pub(crate) dividers: u16,
    /// The PLL's loop gain.
    pub(crate) gain: u16,
    /// The PLL's charge pumps.
    pub(crate) current: u16,
    /// The drivers' pre-emphasis and slope.
    pub(crate) emphasis: u16,
    /// The drivers' source termination.
    pub(crate) termination: u16,
    /// The drivers' voltage.
    pub(crate) level: u16,
}

/// Why the PHY did not start, for the log.
pub(super) type Fault = &'static str;

/// Waits for 20 ms or more. It counts its looks, so being preempted cannot make it give up early.
fn wait_until(done: impl Fn() -> bool) -> bool {
    (0..100).any(|look| {
        if look != 0 {
            fsleep(Delta::from_micros(200));
        }
        done()
    })
}

/// A PHY that is off, and has no settings.
pub(super) struct Off<'a>(&'a Registers);

/// A PHY that is off, and ready to start.
pub(super) struct Configured<'a>(&'a Registers);

/// Makes the PHY's I2C master report its events, which are polled.
pub(super) fn init(registers: &Registers) {
    registers.write(PHY_I2CM_INT::zeroed().with_done_high(true));
    registers.write(
        PHY_I2CM_CTLINT::zeroed()
            .with_nack_high(true)
            .with_arbitration_high(true),
    );
}

/// Stops the signal, whatever state the PHY is in.
pub(super) fn stop(registers: &Registers) -> Off<'_> {
    registers.update(PHY_CONF0, |conf| conf.with_transmit(false));
    // A PLL that stays locked ends with its power, and the next start resets it.
    wait_until(|| !registers.read(PHY_STAT0).locked());
    registers.update(PHY_CONF0, |conf| conf.with_power_down(true));
    Off(registers)
}

/// Connects the PHY to the frame composer, and stops it.
pub(super) fn select(registers: &Registers) -> Off<'_> {
    registers.update(PHY_CONF0, |conf| conf.with_data_enable_high(true));
    registers.update(PHY_CONF0, |conf| conf.with_interface_select(false));
    stop(registers)
}

impl<'a> Off<'a> {
    pub(super) fn configure(
        self,
        chip: &Chip,
        settings: &PhySettings,
    ) -> Result<Configured<'a>, Fault> {
        let registers = self.0;
        if chip.phy_has_retention {
            registers.update(PHY_CONF0, |conf| conf.with_retention(true));
        }
        registers.write(MC_PHYRSTZ::zeroed().with_reset(true));
        registers.write(MC_PHYRSTZ::zeroed());
        registers.write(MC_HEACPHY_RST::zeroed().with_reset(true));

        registers.update(PHY_TST0, |test| test.with_clear(true));
        registers.set(PHY_I2CM_SLAVE, I2C_ADDRESS);
        registers.update(PHY_TST0, |test| test.with_clear(false));

        let writes = [
            (Setting::Dividers, settings.dividers),
            (Setting::Gain, settings.gain),
            (Setting::Current, settings.current),
            (Setting::PllBypass, 0),
            (Setting::Measurement, MEASURE_FEEDBACK_CLOCK),
            (Setting::Termination, settings.termination),
            (Setting::Emphasis, settings.emphasis),
            (Setting::Level, settings.level),
            (Setting::ClockCalibration, OVERRIDE_CALIBRATION),
        ];
        match writes
            .iter()
            .all(|&(setting, value)| self.write(setting, value))
        {
            true => Ok(Configured(registers)),
            false => Err("the PHY does not answer"),
        }
    }

    fn write(&self, setting: Setting, value: u16) -> bool {
        let registers = self.0;
        registers.set(IH_I2CMPHY_STAT0, u8::MAX);
        registers.set(PHY_I2CM_ADDRESS, setting as u8);
        registers.write_array::<PHY_I2CM_DATAO>(&value.to_be_bytes());
        registers.write(PHY_I2CM_OPERATION::zeroed().with_write(true));
        wait_until(|| registers.read(IH_I2CMPHY_STAT0).into_raw() != 0);
        let status = registers.read(IH_I2CMPHY_STAT0);
        registers.write(status);
        status.done() && !status.error()
    }
}

impl Configured<'_> {
    pub(super) fn start(self) -> Result<(), Fault> {
        let registers = self.0;
        registers.update(PHY_CONF0, |conf| conf.with_transmit(true));
        registers.update(PHY_CONF0, |conf| conf.with_power_down(false));
        if wait_until(|| registers.read(PHY_STAT0).locked()) {
            return Ok(());
        }
        stop(registers);
        Err("the PHY's PLL does not lock")
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Synopsys's PHY, which is set up over an I2C bus of its own inside the chip.

use super::{chip::Chip, io::Registers, regs::*};
use kernel::{io::poll::read_poll_timeout, prelude::*, time::Delta};

const I2C_ADDRESS: u8 = 0x69;

/// The registers on that bus, of 16 bits each, under Synopsys's names.
mod reg {
    pub(super) const CKCALCTRL: u8 = 0x05;
    pub(super) const CPCE_CTRL: u8 = 0x06;
    pub(super) const CKSYMTXCTRL: u8 = 0x09;
    pub(super) const VLEVCTRL: u8 = 0x0e;
    pub(super) const CURRCTRL: u8 = 0x10;
    pub(super) const PLLPHBYCTRL: u8 = 0x13;
    pub(super) const GMPCTRL: u8 = 0x15;
    pub(super) const MSM_CTRL: u8 = 0x17;
    pub(super) const TXTERM: u8 = 0x19;
}

const OVERRIDE_CALIBRATION: u16 = 1 << 15;
const MEASURE_FEEDBACK_CLOCK: u16 = 3 << 1;

/// The values that the SoC's maker has found for one signal.
#[derive(Clone, Copy)]
pub(crate) struct PhySettings {
    /// The PLL's dividers and mode.
    pub(crate) cpce_ctrl: u16,
    /// The PLL's loop gain.
    pub(crate) gmpctrl: u16,
    /// The PLL's charge pumps.
    pub(crate) currctrl: u16,
    /// The drivers' pre-emphasis and slope.
    pub(crate) cksymtxctrl: u16,
    /// The drivers' source termination.
    pub(crate) txterm: u16,
    /// The drivers' voltage.
    pub(crate) vlevctrl: u16,
}

/// Why the PHY did not start, for the log.
pub(super) type Fault = &'static str;

/// Polls for up to 20 ms, and returns whether `done` came true.
fn wait_until(done: impl Fn() -> bool) -> bool {
    let (sleep, timeout) = (Delta::from_micros(200), Delta::from_millis(20));
    // Unlike the C macro, the function gives up without a last read if the task was preempted.
    read_poll_timeout(|| Ok(done()), |&done| done, sleep, timeout).is_ok() || done()
}

/// A PHY that is off, and has no settings.
pub(super) struct Off<'a>(&'a Registers);

/// A PHY that is off, and ready to start.
pub(super) struct Configured<'a> {
    registers: &'a Registers,
    /// No other driver looks at this, so it is not known to be right. Only the lock counts.
    has_answered: bool,
}

/// Makes the PHY sense HPD, and its I2C master report its events, which are polled.
pub(super) fn init(registers: &Registers) {
    registers.update(PHY_CONF0, |conf| conf.with_sense(true));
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
    pub(super) fn configure(self, chip: &Chip, settings: &PhySettings) -> Configured<'a> {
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
            (reg::CPCE_CTRL, settings.cpce_ctrl),
            (reg::GMPCTRL, settings.gmpctrl),
            (reg::CURRCTRL, settings.currctrl),
            (reg::PLLPHBYCTRL, 0),
            (reg::MSM_CTRL, MEASURE_FEEDBACK_CLOCK),
            (reg::TXTERM, settings.txterm),
            (reg::CKSYMTXCTRL, settings.cksymtxctrl),
            (reg::VLEVCTRL, settings.vlevctrl),
            (reg::CKCALCTRL, OVERRIDE_CALIBRATION),
        ];
        let mut has_answered = true;
        for (register, value) in writes {
            has_answered &= self.write(register, value);
        }
        Configured {
            registers,
            has_answered,
        }
    }

    fn write(&self, register: u8, value: u16) -> bool {
        let registers = self.0;
        registers.set(IH_I2CMPHY_STAT0, u8::MAX);
        registers.set(PHY_I2CM_ADDRESS, register);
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
        let registers = self.registers;
        registers.update(PHY_CONF0, |conf| conf.with_transmit(true));
        registers.update(PHY_CONF0, |conf| conf.with_power_down(false));
        if wait_until(|| registers.read(PHY_STAT0).locked()) {
            return Ok(());
        }
        stop(registers);
        Err(match self.has_answered {
            true => "the PHY's PLL does not lock",
            false => "the PHY does not answer",
        })
    }
}

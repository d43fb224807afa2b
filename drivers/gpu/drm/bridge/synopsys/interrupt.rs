// SPDX-License-Identifier: GPL-2.0

//! The one interrupt that all units share, and the two lines that tell of a monitor.
//!
//! HPD is high while the monitor's EDID can be read. RX sense is high while it terminates the TMDS
//! pairs, which it does as long as it listens.

use super::{ddc, io::Registers, phy, regs::*, Hdmi};
use drm_probe_rs::compat::irq::{IrqReturn, ThreadedHandler, ThreadedIrqReturn};
use kernel::sync::Arc;

const LINES: u8 = PHY_STAT0::HPD_MASK | PHY_STAT0::RX_SENSE_MASK;
const LINE_EVENTS: u8 = IH_PHY_STAT0::HPD_MASK | IH_PHY_STAT0::RX_SENSE_MASK;

/// Dropping this mutes the interrupt.
pub(super) struct Unmuted(Arc<Registers>);

impl Unmuted {
    pub(super) fn new(registers: &Arc<Registers>) -> Self {
        init(registers);
        Self(registers.clone())
    }
}

impl Drop for Unmuted {
    fn drop(&mut self) {
        mute_all(&self.0, true);
    }
}

fn mute_all(registers: &Registers, muted: bool) {
    registers.update(IH_MUTE, |mute| mute.with_all(muted).with_wakeup(muted));
}

/// Brings the interrupts and both I2C masters from any state to the idle one, with only HPD
/// unmasked.
pub(super) fn init(registers: &Registers) {
    mute_all(registers, true);
    registers.set(VP_MASK, u8::MAX);
    registers.set(FC_MASK0, u8::MAX);
    registers.set(FC_MASK1, u8::MAX);
    registers.set(FC_MASK2, u8::MAX);
    registers.set(AUD_INT, u8::MAX);
    registers.set(AUD_SPDIFINT, u8::MAX);
    registers.set(AUD_HBR_MASK, u8::MAX);
    registers.set(GP_MASK, u8::MAX);
    registers.set(A_APIINTMSK, u8::MAX);
    registers.write_array::<IH_MUTES>(&[u8::MAX; 10]);
    registers.write(IH_MUTE_FC_STAT2::zeroed().with_overflow(0b11));
    phy::init(registers);
    ddc::reset(registers);
    unmask_rx_sense(registers, false);
    await_change(registers);
    mute_all(registers, false);
}

/// RX sense means something only while the PHY is on.
pub(super) fn unmask_rx_sense(registers: &Registers, on: bool) {
    registers.set(PHY_MASK0, if on { !LINES } else { !PHY_STAT0::HPD_MASK });
}

/// Has the lines interrupt when they leave their levels. Returns whether HPD had moved.
fn await_change(registers: &Registers) -> bool {
    let levels = || registers.read(PHY_STAT0).into_raw() & LINES;
    let mut hpd_moved = false;
    // An edge between reading the levels and clearing the status would be lost, so read them again.
    for _ in 0..8 {
        let before = levels();
        registers.set(PHY_POL0, !before & LINES);
        hpd_moved |= registers.read(IH_PHY_STAT0).hpd();
        registers.set(IH_PHY_STAT0, u8::MAX);
        let changed = PHY_STAT0::from_raw(before ^ levels());
        hpd_moved |= changed.hpd();
        if changed.into_raw() == 0 {
            break;
        }
    }
    registers.set(IH_MUTE_PHY_STAT0, !LINE_EVENTS);
    hpd_moved
}

pub(super) struct Handler(pub(super) Arc<Hdmi>);

impl Handler {
    fn lines_moved(&self) -> bool {
        self.0.registers.read(IH_PHY_STAT0).into_raw() & LINE_EVENTS != 0
    }
}

impl ThreadedHandler for Handler {
    fn handle(&self) -> ThreadedIrqReturn {
        let hdmi = &self.0;
        let (ddc, cec, lines) = (
            hdmi.ddc.handle_interrupt(),
            hdmi.cec.claim_interrupt(),
            self.lines_moved(),
        );
        if lines {
            hdmi.registers.set(IH_MUTE_PHY_STAT0, u8::MAX);
        }
        match (cec || lines, ddc) {
            (true, _) => ThreadedIrqReturn::WakeThread,
            (false, true) => ThreadedIrqReturn::Handled,
            (false, false) => ThreadedIrqReturn::None,
        }
    }

    /// This waits for no mode set and no EDID, so that CEC is served in time.
    fn handle_threaded(&self) -> IrqReturn {
        let hdmi = &self.0;
        hdmi.cec.serve();
        if self.lines_moved() {
            hdmi.lines_moved(await_change(&hdmi.registers));
        } else {
            // The hard handler may have muted them for an edge that was just acknowledged.
            hdmi.registers.set(IH_MUTE_PHY_STAT0, !LINE_EVENTS);
        }
        IrqReturn::Handled
    }
}

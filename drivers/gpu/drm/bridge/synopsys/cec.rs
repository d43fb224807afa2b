// SPDX-License-Identifier: GPL-2.0

//! The CEC engine, which sends and receives whole messages.

use super::{chip::Chip, io::Registers, regs::*};
use drm_probe::edid::PhysicalAddress;
use drm_probe_rs::{
    compat::prelude::*,
    kms::Connector,
    output::cec::{Adapter, AdapterDriver, Outcome, Turn, MAX_MESSAGE},
    platform::Slot,
};
use kernel::{
    device::{Bound, Device},
    new_mutex,
    sync::{Arc, Mutex},
};

const EVENTS: u8 = IH_CEC_STAT0::SENT_MASK
    | IH_CEC_STAT0::RECEIVED_MASK
    | IH_CEC_STAT0::NACK_MASK
    | IH_CEC_STAT0::ARBITRATION_LOST_MASK
    | IH_CEC_STAT0::SEND_ERROR_MASK;

const BROADCAST: u16 = 1 << 15;

#[pin_data]
pub(super) struct Cec {
    registers: Arc<Registers>,
    /// While the engine is on, the logical addresses that it answers to.
    #[pin]
    addresses: Mutex<Option<u16>>,
    #[pin]
    adapter: Slot<Adapter<Self>>,
}

/// Dropping this unregisters the adapter.
pub(super) struct Registration(Arc<Cec>);

impl Drop for Registration {
    fn drop(&mut self) {
        self.0.adapter.empty();
    }
}

impl Cec {
    pub(super) fn new(registers: &Arc<Registers>) -> Result<Arc<Self>> {
        let cec = pin_init!(Self {
            registers: registers.clone(),
            addresses <- new_mutex!(None),
            adapter <- Slot::new(),
        });
        Arc::pin_init(cec, GFP_KERNEL)
    }

    pub(super) fn register(
        self: &Arc<Self>,
        device: &Device<Bound>,
        chip: &Chip,
        connector: &Connector,
    ) -> Result<Registration> {
        if chip.has_cec {
            self.listen(0);
            self.registers.write_array::<CEC_ADDR>(&[0; 2]);
            let adapter = Adapter::register(device, connector, self.clone())?;
            self.adapter.fill(Arc::new(adapter, GFP_KERNEL)?);
        }
        Ok(Registration(self.clone()))
    }

    pub(super) fn set_physical_address(&self, address: PhysicalAddress) {
        self.adapter
            .with(|adapter| adapter.set_physical_address(address));
    }

    /// Sets the engine up again after a loss of power.
    pub(super) fn resume(&self) {
        if let Some(addresses) = *self.addresses.lock() {
            self.switch_on(addresses);
        }
    }

    fn switch_on(&self, addresses: u16) {
        let registers = &self.registers;
        registers.write(CEC_CTRL::zeroed());
        registers.set(IH_CEC_STAT0, u8::MAX);
        registers.write(CEC_LOCK::zeroed());
        registers.write_array::<CEC_ADDR>(&addresses.to_le_bytes());
        registers.gate(|gates| gates.with_cec_off(false));
        self.listen(EVENTS);
    }

    fn listen(&self, events: u8) {
        self.registers.set(CEC_POLARITY, events);
        self.registers.set(CEC_MASK, !events);
        self.registers.set(IH_MUTE_CEC_STAT0, !events);
    }

    /// Mutes the engine's interrupt if it is raised, until [`Self::serve`]. Does not sleep.
    pub(super) fn claim_interrupt(&self) -> bool {
        let is_raised = self.registers.read(IH_CEC_STAT0).into_raw() & EVENTS != 0;
        if is_raised {
            self.registers.set(IH_MUTE_CEC_STAT0, u8::MAX);
        }
        is_raised
    }

    /// Passes on what has happened.
    pub(super) fn serve(&self) {
        let registers = &self.registers;
        let status = registers.read(IH_CEC_STAT0);
        registers.write(status);
        // The adapter calls back under its own lock, so ours is not held while it is told.
        if self
            .addresses
            .lock()
            .inspect(|_| registers.set(IH_MUTE_CEC_STAT0, !EVENTS))
            .is_none()
        {
            return;
        }

        let outcomes = [
            (status.send_error(), Outcome::Error),
            (status.sent(), Outcome::Done),
            (status.nack(), Outcome::Nack),
            (status.arbitration_lost(), Outcome::ArbitrationLost),
        ];
        if let Some(&(_, outcome)) = outcomes.iter().find(|(happened, _)| *happened) {
            self.adapter.with(|adapter| adapter.sent(outcome));
        }
        if status.received() {
            let mut buffer = [0; MAX_MESSAGE];
            let len = usize::from(registers.read(CEC_RX_CNT).into_raw()).min(MAX_MESSAGE);
            let message = buffer.get_mut(..len).unwrap_or_default();
            registers.read_array::<CEC_RX_DATA>(message);
            registers.write(CEC_LOCK::zeroed().with_holds_message(false));
            self.adapter.with(|adapter| adapter.received(message));
        }
    }
}

impl AdapterDriver for Cec {
    const NAME: &'static CStr = c"dw_hdmi";

    fn enable(&self, on: bool) {
        let mut addresses = self.addresses.lock();
        *addresses = on.then_some(0);
        if on {
            self.switch_on(0);
        } else {
            self.listen(0);
            self.registers.gate(|gates| gates.with_cec_off(true));
        }
    }

    fn add_address(&self, address: Option<u8>) {
        if let Some(addresses) = &mut *self.addresses.lock() {
            *addresses = address.map_or(0, |address| {
                *addresses | BROADCAST | 1u16.wrapping_shl(address.into())
            });
            self.registers
                .write_array::<CEC_ADDR>(&addresses.to_le_bytes());
        }
    }

    fn transmit(&self, message: &[u8], turn: Turn) {
        let free_time = match turn {
            Turn::Retry => 0,
            Turn::New => 1,
            Turn::Next => 2,
        };
        self.registers.write_array::<CEC_TX_DATA>(message);
        self.registers.set(CEC_TX_CNT, message.len() as u8);
        self.registers
            .write(CEC_CTRL::zeroed().with_free_time(free_time).with_send(true));
    }
}

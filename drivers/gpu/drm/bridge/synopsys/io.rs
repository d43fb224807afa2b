// SPDX-License-Identifier: GPL-2.0

//! Access to the registers, which have 8 bits each and lie one or four bytes apart.

use super::regs::{self, MC_CLKDIS};
use drm_probe_rs::{
    compat::{
        io::Mmio,
        prelude::*,
        register::{Location, Register, RegisterArray},
        sync::{synchronize_rcu, AtomicBool},
    },
    platform::ErrProbe,
};
use kernel::{
    device::Bound,
    new_mutex, platform,
    sync::{
        atomic::{Acquire, Release},
        rcu, Arc, Mutex,
    },
};

/// The transmitter's registers. Its bus clocks must be running whenever they are used.
#[pin_data]
pub(super) struct Registers {
    memory: Mmio,
    is_wide: bool,
    /// Is read under the RCU read lock.
    is_powered: AtomicBool,
    /// Video, audio and CEC each own some bits of this register.
    #[pin]
    gates: Mutex<MC_CLKDIS>,
}

impl Registers {
    pub(super) fn map(pdev: &platform::Device<Bound>) -> Result<Arc<Self>> {
        let device = pdev.as_ref();
        let stated = device
            .fwnode()
            .and_then(|node| node.property_read(kernel_str(c"reg-io-width")).optional());
        let (is_wide, size) = match stated.unwrap_or(1u32) {
            1 => (false, regs::COUNT),
            4 => (true, regs::COUNT * 4),
            _ => return Err(EINVAL).err_probe(device, "reg-io-width must be 1 or 4"),
        };
        let memory = (pdev.resource_by_index(0))
            .filter(|resource| resource.size() >= size as u64)
            .and_then(|_| pdev.io_request_by_index(0))
            .ok_or(EINVAL)
            .and_then(Mmio::map)
            .err_probe(device, "reg is missing or too small")?;
        let registers = pin_init!(Self {
            memory,
            is_wide,
            is_powered: AtomicBool::new(true),
            gates <- new_mutex!(MC_CLKDIS::from_raw(0x7f)),
        });
        Arc::pin_init(registers, GFP_KERNEL)
    }

    /// Without power, writes are dropped and reads give 0. No access is under way on return.
    ///
    /// An access to a domain that is off hangs the bus, and a suspend does not stop every caller:
    /// the CEC core's thread goes on sending.
    pub(super) fn set_powered(&self, on: bool) {
        self.is_powered.store(on, Release);
        if !on {
            synchronize_rcu();
        }
    }

    // Nothing else makes these fail: `map` has checked the size, and nothing runs after an unbind.

    fn read_at(&self, offset: usize) -> u8 {
        let _powered = rcu::read_lock();
        let value = match self.is_wide {
            _ if !self.is_powered.load(Acquire) => Err(ENODEV),
            true => self.memory.try_read32(offset << 2).map(|word| word as u8),
            false => self.memory.try_read8(offset),
        };
        value.unwrap_or(0)
    }

    pub(super) fn write_at(&self, offset: usize, value: u8) {
        let _powered = rcu::read_lock();
        let _ = match self.is_wide {
            _ if !self.is_powered.load(Acquire) => Err(ENODEV),
            true => self.memory.try_write32(value.into(), offset << 2),
            false => self.memory.try_write8(value, offset),
        };
    }

    pub(super) fn read<R: Register<Storage = u8> + From<u8>>(&self, _: Location<R>) -> R {
        self.read_at(R::OFFSET).into()
    }

    pub(super) fn write<R: Register<Storage = u8> + Into<u8>>(&self, value: R) {
        self.write_at(R::OFFSET, value.into());
    }

    /// Writes a register that has no fields.
    pub(super) fn set<R: Register<Storage = u8>>(&self, _: Location<R>, value: u8) {
        self.write_at(R::OFFSET, value);
    }

    pub(super) fn update<R>(&self, register: Location<R>, change: impl FnOnce(R) -> R)
    where
        R: Register<Storage = u8> + From<u8> + Into<u8>,
    {
        self.write(change(self.read(register)));
    }

    /// Fills `bytes` from the start of an array, as far as that reaches.
    pub(super) fn read_array<R: RegisterArray<Storage = u8>>(&self, bytes: &mut [u8]) {
        for (offset, byte) in (R::OFFSET..).zip(bytes).take(R::SIZE) {
            *byte = self.read_at(offset);
        }
    }

    /// Writes `bytes` to the start of an array, as far as that reaches.
    pub(super) fn write_array<R: RegisterArray<Storage = u8>>(&self, bytes: &[u8]) {
        for (offset, &byte) in (R::OFFSET..).zip(bytes).take(R::SIZE) {
            self.write_at(offset, byte);
        }
    }

    /// Stops or starts the clocks of some units.
    pub(super) fn gate(&self, change: impl FnOnce(MC_CLKDIS) -> MC_CLKDIS) {
        let mut gates = self.gates.lock();
        *gates = change(*gates);
        self.write(*gates);
    }
}

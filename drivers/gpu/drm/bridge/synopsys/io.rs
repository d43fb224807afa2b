// SPDX-License-Identifier: GPL-2.0

//! Access to the registers, which have 8 bits each and lie one or four bytes apart.

use super::regs::{self, MC_CLKDIS};
use drm_probe_rs::platform::ErrProbe;
use kernel::{
    device::Bound,
    io::{
        mem::DevresIoMem,
        register::{FixedRegister, FixedRegisterLoc, RegisterArray},
        Io,
    },
    new_mutex,
    num::Bounded,
    platform,
    prelude::*,
    sync::{
        atomic::{Acquire, Atomic, Release},
        rcu::synchronize_rcu,
        Arc, Mutex,
    },
};

/// The lowest `N` bits of `value`, for a field of that size.
pub(super) fn low_bits<const N: u32>(value: u8) -> Bounded<u8, N> {
    Bounded::from_expr(value & const { u8::MAX >> (8 - N) })
}

/// The transmitter's registers. Its bus clocks must be running whenever they are used.
#[pin_data]
pub(super) struct Registers {
    memory: DevresIoMem<0>,
    is_wide: bool,
    /// Is read under the RCU read lock that `try_access_with` takes.
    is_powered: Atomic<bool>,
    /// Video, audio and CEC each own some bits of this register.
    #[pin]
    gates: Mutex<MC_CLKDIS>,
}

impl Registers {
    pub(super) fn map(pdev: &platform::Device<Bound>) -> Result<Arc<Self>> {
        let device = pdev.as_ref();
        let stated = device
            .fwnode()
            .and_then(|node| node.property_read(c"reg-io-width").optional());
        let (is_wide, size) = match stated.unwrap_or(1u32) {
            1 => (false, regs::COUNT),
            4 => (true, regs::COUNT * 4),
            _ => return Err(EINVAL).err_probe(device, "reg-io-width must be 1 or 4"),
        };
        // Not exclusively: Linux 7.3's `Region` cannot release what it has claimed of a device from
        // the device tree, so the next bind would fail.
        let memory = (pdev.io_request_by_index(0).ok_or(EINVAL))
            .and_then(|request| request.iomap())
            .and_then(|memory| (memory.size() >= size).then_some(memory).ok_or(EINVAL))
            .err_probe(device, "reg is missing or too small")?
            .into_devres()?;
        let registers = pin_init!(Self {
            memory,
            is_wide,
            is_powered: Atomic::new(true),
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
        let value = self.memory.try_access_with(|memory| match self.is_wide {
            _ if !self.is_powered.load(Acquire) => Err(ENODEV),
            true => memory.try_read32(offset << 2).map(|word| word as u8),
            false => memory.try_read8(offset),
        });
        value.and_then(Result::ok).unwrap_or(0)
    }

    fn write_at(&self, offset: usize, value: u8) {
        let _ = self.memory.try_access_with(|memory| match self.is_wide {
            _ if !self.is_powered.load(Acquire) => Err(ENODEV),
            true => memory.try_write32(value.into(), offset << 2),
            false => memory.try_write8(value, offset),
        });
    }

    pub(super) fn read<R: FixedRegister<Storage = u8> + From<u8>>(
        &self,
        _: FixedRegisterLoc<R>,
    ) -> R {
        self.read_at(R::OFFSET).into()
    }

    pub(super) fn write<R: FixedRegister<Storage = u8> + Into<u8>>(&self, value: R) {
        self.write_at(R::OFFSET, value.into());
    }

    /// Writes a register that has no fields.
    pub(super) fn set<R: FixedRegister<Storage = u8>>(&self, _: FixedRegisterLoc<R>, value: u8) {
        self.write_at(R::OFFSET, value);
    }

    pub(super) fn update<R>(&self, register: FixedRegisterLoc<R>, change: impl FnOnce(R) -> R)
    where
        R: FixedRegister<Storage = u8> + From<u8> + Into<u8>,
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

// SPDX-License-Identifier: GPL-2.0

//! The DDC bus: the transmitter's own master, or one of the SoC's I2C controllers.
//!
//! The master is not a general one. Each operation names a register of its target, and then writes
//! one byte, or reads one or eight.

use super::{io::Registers, regs::*};
use drm_probe::{
    edid::{ddc, Unreadable},
    hdmi::rom::{Pace, Wire},
    Policy,
};
use drm_probe_rs::{
    compat::{prelude::*, sync::AtomicBool},
    helper::policy,
    platform::{
        i2c::{Adapter, Algorithm, Borrowed, Data, Message},
        pinctrl::Pins,
        Ddc, ErrProbe, Event,
    },
};
use kernel::{
    device::{Bound, Device},
    new_mutex,
    sync::{
        atomic::{Acquire, Release},
        Arc, Mutex,
    },
    time::{delay::fsleep, Delta},
};

const ROM: u8 = ddc::ADDRESS as u8;
const SEGMENT_POINTER: u8 = ddc::SEGMENT_ADDRESS as u8;
/// DDC/CI needs long writes. Cut into single bytes, they can do harm to a monitor.
const COMMAND_INTERFACE: u8 = 0x37;

const BURST: usize = 8;
const TIMEOUT: Delta = Delta::from_millis(100);
/// What Rockchip's driver allows for it.
const BUS_CLEAR_TIME: Delta = Delta::from_millis(10);
const EVENTS: u8 = IH_I2CM_STAT0::DONE_MASK | IH_I2CM_STAT0::ERROR_MASK;

#[pin_data]
pub(super) struct Master {
    registers: Arc<Registers>,
    /// Is held for a transfer. It has the pins if the board can free a stuck bus with them.
    #[pin]
    bus: Mutex<Option<Pins>>,
    #[pin]
    finished: Event,
    failed: AtomicBool,
}

/// Puts the master into its idle state, at 100 kHz.
pub(super) fn reset(registers: &Registers) {
    registers.set(I2CM_SOFTRSTZ, 0);
    registers.write(I2CM_DIV::zeroed().with_fast(false));
    registers.write(I2CM_INT::zeroed().with_done_high(true));
    registers.write(
        I2CM_CTLINT::zeroed()
            .with_nack_high(true)
            .with_arbitration_high(true),
    );
    registers.set(IH_I2CM_STAT0, EVENTS);
    registers.set(IH_MUTE_I2CM_STAT0, EVENTS);
}

impl Master {
    fn handle_interrupt(&self) -> bool {
        let status = self.registers.read(IH_I2CM_STAT0);
        if status.into_raw() == 0 {
            return false;
        }
        self.registers.write(status);
        if status.done() || status.error() {
            self.failed.store(status.error(), Release);
            self.finished.signal();
        }
        true
    }

    fn exchange(&self, messages: &mut [Message<'_>], pace: Pace) -> Result {
        let is_possible = |message: &mut Message<'_>| {
            message
                .address()
                .is_some_and(|address| address != COMMAND_INTERFACE)
                && !matches!(message.data(), Data::Read([]) | Data::Write([]))
        };
        if !messages.iter_mut().all(is_possible) {
            return Err(EOPNOTSUPP);
        }

        let mut pins = self.bus.lock();
        let is_long =
            |it: &mut Message<'_>| matches!(it.data(), Data::Read(it) if it.len() >= BURST);
        if pace == Pace::Burst && messages.iter_mut().any(is_long) {
            self.prepare_bursts();
        }
        self.registers.set(IH_MUTE_I2CM_STAT0, 0);
        let mut transfer = Transfer {
            master: self,
            pins: Option::as_mut(&mut pins),
            pace,
            in_segment: false,
            offset: None,
        };
        let result = messages
            .iter_mut()
            .try_for_each(|message| transfer.carry_out(message));
        match result {
            Ok(()) => self.registers.set(IH_MUTE_I2CM_STAT0, EVENTS),
            Err(_) => self.recover(),
        }
        result
    }

    /// Rockchip's drivers, the only ones that read eight bytes at a time, have these timings and
    /// reset the master before each transfer. The counts are periods of the 24 MHz clock `isfr`.
    fn prepare_bursts(&self) {
        let registers = &self.registers;
        registers.set(I2CM_SDA_HOLD, 0x48);
        registers.write_array::<I2CM_SS_SCL_CNT>(&[0, 0x71, 0, 0x76]);
        registers.set(I2CM_SOFTRSTZ, 0);
        fsleep(Delta::from_micros(100));
    }

    /// A target that has lost count of the bits holds the data line low, whatever the master's
    /// state. A bus clear gives it the clock pulses that it waits for.
    fn recover(&self) {
        reset(&self.registers);
        if policy() == Policy::Lenient {
            self.registers
                .write(I2CM_OPERATION::zeroed().with_clear_bus(true));
            fsleep(BUS_CLEAR_TIME);
            self.registers.set(IH_I2CM_STAT0, EVENTS);
        }
    }
}

impl Algorithm for Master {
    const NAME: &'static CStr = c"DesignWare HDMI";

    /// Transfers of other users, such as i2c-dev, go byte by byte: no checksum guards those.
    fn transfer(&self, messages: &mut [Message<'_>]) -> Result {
        self.exchange(messages, Pace::Single)
    }
}

/// The master, while it turns the messages of one transfer into operations.
struct Transfer<'a> {
    master: &'a Master,
    pins: Option<&'a mut Pins>,
    pace: Pace,
    in_segment: bool,
    /// The target's next register, once a write has named one.
    offset: Option<u8>,
}

impl Transfer<'_> {
    fn carry_out(&mut self, message: &mut Message<'_>) -> Result {
        let registers = &self.master.registers;
        let address = message.address().ok_or(EOPNOTSUPP)?;
        match message.data() {
            Data::Write(&[segment]) if address == SEGMENT_POINTER => {
                registers.set(I2CM_SEGADDR, SEGMENT_POINTER);
                registers.set(I2CM_SEGPTR, segment);
                self.in_segment = true;
                Ok(())
            }
            Data::Write(bytes) => {
                registers.set(I2CM_SLAVE, address);
                bytes.iter().try_for_each(|&byte| self.write(byte))
            }
            Data::Read(bytes) => {
                registers.set(I2CM_SLAVE, address);
                self.read(bytes)
            }
        }
    }

    fn write(&mut self, byte: u8) -> Result {
        if self.offset.is_none() {
            self.offset = Some(byte);
            return Ok(());
        }
        self.master.registers.set(I2CM_DATAO, byte);
        self.operate(I2CM_OPERATION::zeroed().with_write(true), 1)
    }

    fn read(&mut self, mut bytes: &mut [u8]) -> Result {
        let (registers, paged) = (&self.master.registers, self.in_segment);
        if self.pace == Pace::Burst {
            let read_8 = I2CM_OPERATION::zeroed()
                .with_read_8(!paged)
                .with_read_8_in_segment(paged);
            let mut bursts = bytes.chunks_exact_mut(BURST);
            for burst in &mut bursts {
                self.operate(read_8, BURST as u8)?;
                registers.read_array::<I2CM_READ_BUFF>(burst);
            }
            bytes = bursts.into_remainder();
        }
        let read = I2CM_OPERATION::zeroed()
            .with_read(!paged)
            .with_read_in_segment(paged);
        for byte in bytes {
            self.operate(read, 1)?;
            *byte = registers.read(I2CM_DATAI).into_raw();
        }
        Ok(())
    }

    fn operate(&mut self, operation: I2CM_OPERATION, len: u8) -> Result {
        let Master {
            registers,
            finished,
            failed,
            ..
        } = self.master;
        let offset = self.offset.unwrap_or(0);
        self.offset = Some(offset.wrapping_add(len));

        finished.clear();
        registers.set(I2CM_ADDRESS, offset);
        registers.write(operation);
        match finished.wait_timeout(TIMEOUT) {
            Err(_) if self.unwedge() => finished.wait_timeout(TIMEOUT),
            result => result,
        }?;
        match failed.load(Acquire) {
            true => Err(EIO),
            false => Ok(()),
        }
    }

    /// A glitch can make the master believe that another one has the bus, and a reset does not end
    /// that. A pulse on the data line does, since its end looks like a stop condition.
    fn unwedge(&mut self) -> bool {
        self.pins.as_mut().is_some_and(|pins| {
            let driven = pins.select(c"unwedge");
            fsleep(Delta::from_millis(10));
            pins.select(c"default").and(driven).is_ok()
        })
    }
}

/// The bus on which the monitor answers.
pub(super) enum Channel {
    Own(Adapter<Master>, Arc<Master>),
    Borrowed(Borrowed),
}

impl Channel {
    pub(super) fn new(device: &Device<Bound>, registers: &Arc<Registers>) -> Result<Self> {
        let borrowed = Borrowed::by_phandle(device, c"ddc-i2c-bus");
        if let Some(adapter) = borrowed.err_probe(device, "cannot get ddc-i2c-bus")? {
            return Ok(Self::Borrowed(adapter));
        }
        let master = pin_init!(Master {
            registers: registers.clone(),
            bus <- new_mutex!(Pins::get(device, &[c"default", c"unwedge"])),
            finished <- Event::new(),
            failed: AtomicBool::new(false),
        });
        let master = Arc::pin_init(master, GFP_KERNEL)?;
        let adapter = Adapter::add(device, master.clone());
        Ok(Self::Own(
            adapter.err_probe(device, "cannot add the I2C adapter")?,
            master,
        ))
    }

    pub(super) fn adapter(&self) -> &Ddc {
        match self {
            Self::Own(adapter, _) => adapter,
            Self::Borrowed(adapter) => adapter,
        }
    }

    /// Ends the operation that is running, if the interrupt is for that. Does not sleep.
    pub(super) fn handle_interrupt(&self) -> bool {
        matches!(self, Self::Own(_, master) if master.handle_interrupt())
    }

    pub(super) fn exchange(&self, messages: &mut [Message<'_>], pace: Pace) -> Result {
        match self {
            Self::Own(_, master) => master.exchange(messages, pace),
            Self::Borrowed(adapter) => adapter.exchange(messages),
        }
    }

    fn read_rom(&self, position: u16, into: &mut [u8], pace: Pace) -> Result<(), Unreadable> {
        let [segment, offset] = position.to_be_bytes().map(|byte| [byte]);
        let mut messages = [
            Message::new(SEGMENT_POINTER, Data::Write(&segment)),
            Message::new(ROM, Data::Write(&offset)),
            Message::new(ROM, Data::Read(into)),
        ];
        let result = match (&mut messages, segment) {
            // A ROM of one segment need not acknowledge the pointer.
            ([_, rest @ ..], [0]) => self.exchange(rest, pace),
            (all, _) => self.exchange(all, pace),
        };
        result.map_err(|_| Unreadable)
    }
}

impl Wire for &Channel {
    fn read(&mut self, position: u16, into: &mut [u8], pace: Pace) -> Result<(), Unreadable> {
        // The transmitter's master keeps the pace itself. The SoC's controllers read all at once.
        let part = match (*self, pace) {
            (Channel::Borrowed(_), Pace::Single) => 1,
            _ => usize::MAX,
        };
        // In strict mode the master is used as by the C driver.
        let pace = if policy() == Policy::Strict {
            Pace::Single
        } else {
            pace
        };
        let mut parts = into.chunks_mut(part).zip(position..=u16::MAX);
        parts.try_for_each(|(bytes, at)| self.read_rom(at, bytes, pace))
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The I2S sampler, and the clock regeneration that lets the sink play at the right rate.
//!
//! No register holds the non-audio flag of a bitstream. It reaches the sink only in subframes,
//! which are samples that bring their own channel status.

use super::{chip::Chip, io::Registers, regs::*};
use drm_probe::{hdmi::audio::Regeneration, mode::KiloHertz, Policy};
use drm_probe_rs::{
    helper::policy,
    output::hdmi_codec::{CodecDriver, Framing, Jack, Stream},
};
use kernel::{
    device::Device,
    new_mutex,
    prelude::*,
    sync::{aref::ARef, Arc, Mutex},
};

pub(super) type Eld = [u8; 128];

struct State {
    is_open: bool,
    /// The open stream, once it has been prepared.
    stream: Option<Stream>,
    tmds: KiloHertz,
    eld: Eld,
    plugged: bool,
}

#[pin_data]
pub(super) struct Audio {
    device: ARef<Device>,
    registers: Arc<Registers>,
    measures_cts: bool,
    #[pin]
    state: Mutex<State>,
    #[pin]
    jack: Jack,
}

impl Audio {
    pub(super) fn new(
        device: &Device,
        registers: &Arc<Registers>,
        chip: &Chip,
    ) -> Result<Arc<Self>> {
        let audio = pin_init!(Self {
            device: device.into(),
            registers: registers.clone(),
            measures_cts: chip.measures_cts,
            state <- new_mutex!(State {
                is_open: false,
                stream: None,
                tmds: KiloHertz(0),
                eld: [0; 128],
                plugged: false,
            }),
            jack <- Jack::new(),
        });
        Arc::pin_init(audio, GFP_KERNEL)
    }

    /// Sets the sampler up again after a loss of power.
    pub(super) fn resume(&self) {
        self.apply(&self.state.lock());
    }

    /// Carries on with a signal that has just been started. The sampler is not disturbed.
    pub(super) fn follow(&self, tmds: KiloHertz) {
        let mut state = self.state.lock();
        state.tmds = tmds;
        self.set_clocks(&state);
    }

    /// Tells what is being sent, for the report.
    pub(super) fn describe(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let Some(stream) = self.state.lock().stream else {
            return f.write_str("none, as no program is playing");
        };
        let (channels, rate, bits) = (stream.channels, stream.rate, stream.width.min(24));
        match (stream.has_subframes, stream.is_bitstream()) {
            (true, _) => write!(f, "a bitstream, in {channels} channels at {rate} Hz"),
            (false, true) => write!(
                f,
                "a bitstream marked as PCM, in {channels} channels at {rate} Hz"
            ),
            (false, false) => write!(f, "PCM, {channels} channels of {bits} bits at {rate} Hz"),
        }
    }

    /// Tells the sound card what the monitor plays, and whether it would be heard, if that is news.
    pub(super) fn announce(&self, eld: &Eld, plugged: bool) {
        let mut state = self.state.lock();
        let is_news = state.plugged != plugged || state.eld != *eld;
        (state.eld, state.plugged) = (*eld, plugged);
        drop(state);
        if is_news {
            self.jack.report(plugged);
        }
    }

    fn set_clocks(&self, state: &State) {
        // Without a stream N is 0, which stops the regeneration packets.
        let rate = state.stream.map_or(0, |stream| stream.rate);
        self.set_regeneration(Regeneration::new(rate, state.tmds));
        self.registers
            .gate(|gates| gates.with_audio_off(!state.is_open));
    }

    fn apply(&self, state: &State) {
        self.set_clocks(state);
        // Last, because the sampler's reset needs that clock.
        if let Some(stream) = &state.stream {
            self.set_sampler(stream);
        }
    }

    fn set_regeneration(&self, numbers: Regeneration) {
        let registers = &self.registers;
        let cts = if self.measures_cts { 0 } else { numbers.cts };
        let [low, middle, high, _] = cts.to_le_bytes();
        registers.write(AUD_CTS3::zeroed().with_manual(cts != 0).with_high(high));
        registers.set(AUD_CTS2, middle);
        registers.set(AUD_CTS1, low);
        let [low, middle, high, _] = numbers.n.to_le_bytes();
        registers.write(AUD_N3::zeroed().with_high(high));
        registers.set(AUD_N2, middle);
        registers.set(AUD_N1, low);
    }

    fn set_sampler(&self, stream: &Stream) {
        const BIT_CLOCK_64_FS: u8 = 4;
        const SUBFRAME_WIDTH: u8 = 21;
        let registers = &self.registers;
        self.reset_sampler();

        let [_, _, _, rate_and_length @ ..] = stream.status;
        let announced = match is_as_in_c(stream) {
            true => stream.channels,
            false => stream.announced_channels,
        };
        let last_channel = announced.saturating_sub(1);
        registers.write_array::<FC_AUDSCHNLS7>(&rate_and_length);
        registers.update(FC_AUDSCONF, |conf| {
            conf.with_multichannel(stream.channels > 2)
        });
        registers.update(FC_AUDICONF0, |conf| conf.with_last_channel(last_channel));
        registers.set(FC_AUDICONF2, stream.allocation);

        let lanes = match stream.channels {
            ..=2 => 0b0001,
            3..=4 => 0b0011,
            5..=6 => 0b0111,
            7.. => 0b1111,
        };
        let framing = match stream.framing {
            Framing::I2s => 0,
            Framing::Right => 1,
            Framing::Left => 2,
            Framing::DspA => 3,
            Framing::DspB => 4,
        };
        let coding = AUD_CONF2::zeroed();
        let (width, coding) = match (stream.has_subframes, stream.channels) {
            (false, _) => (stream.width.clamp(16, 24), coding.with_insert_status(true)),
            (true, ..=2) => (SUBFRAME_WIDTH, coding.with_subframes(true)),
            (true, 3..) => (SUBFRAME_WIDTH, coding.with_high_bit_rate(true)),
        };
        registers.write(AUD_INPUTCLKFS::zeroed().with_factor(BIT_CLOCK_64_FS));
        registers.write(AUD_CONF0::zeroed().with_i2s(true).with_lanes(lanes));
        registers.write(AUD_CONF1::zeroed().with_framing(framing).with_width(width));
        registers.write(coding);
        self.reset_sampler();
    }

    /// Samples that are left in the FIFO would shift the channels. Emptying it in mid-stream can
    /// swap left and right, which the second reset mends. Rockchip does both before and after a
    /// change, and keeps the choice of input meanwhile.
    fn reset_sampler(&self) {
        let registers = &self.registers;
        registers.update(AUD_CONF0, |conf| conf.with_reset(true));
        registers.write(MC_SWRSTZ::from_raw(u8::MAX).with_keep_i2s(false));
    }
}

/// The C driver takes a bitstream for PCM. It knows no subframes, so those are never its case.
fn is_as_in_c(stream: &Stream) -> bool {
    policy() == Policy::Strict && !stream.has_subframes
}

/// Says why the sink would stay silent. On one lane, a receiver finds a bitstream without its flag.
fn obstacle(stream: &Stream) -> Option<&'static str> {
    match (stream.has_subframes, stream.channels, stream.rate) {
        (_, ..=2, _) | (true, 8, 176_400..) => None,
        (true, ..) => Some("subframes need 2 channels, or 8 at 176400 or 192000 Hz"),
        _ if !stream.is_bitstream() || is_as_in_c(stream) => None,
        _ => Some(
            "TrueHD and DTS-HD need ALSA's device hdmi:, and the I2S patch with \
             snd_soc_rockchip_iec958.passthrough=1",
        ),
    }
}

impl CodecDriver for Audio {
    const PORT: u32 = 2;
    const TAKES_SUBFRAMES: bool = true;

    fn start(&self) {
        let mut state = self.state.lock();
        state.is_open = true;
        self.apply(&state);
    }

    fn prepare(&self, stream: &Stream) -> Result {
        if let Some(reason) = obstacle(stream) {
            dev_warn!(
                self.device,
                "refusing a bitstream of {} channels at {} Hz: {}\n",
                stream.channels,
                stream.rate,
                reason
            );
            return Err(EINVAL);
        }
        let mut state = self.state.lock();
        state.stream = Some(*stream);
        self.apply(&state);
        Ok(())
    }

    fn stop(&self) {
        let mut state = self.state.lock();
        (state.is_open, state.stream) = (false, None);
        self.apply(&state);
    }

    fn eld(&self) -> Eld {
        self.state.lock().eld
    }

    fn jack(&self) -> &Jack {
        &self.jack
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The signal on the cable.
//!
//! Commits, probes and interrupts each change some facts in a [`Link`]. One function then works out
//! what should be on the cable, and makes it so.

use super::{audio::Eld, composer::Composer, interrupt, phy, pixels, scdc::Scdc, Hdmi};
use drm_probe::{
    connector::Status,
    edid::PhysicalAddress,
    hdmi::{
        scrambling::{self, Action, Watch},
        Format, Signal, Sink,
    },
    Policy,
};
use drm_probe_rs::output::OutputState;
use kernel::{
    prelude::*,
    time::{delay::fsleep, Delta, Instant, Monotonic},
};

pub(super) struct Link {
    /// While DRM has the output on: its state, and what the CRTC delivers.
    pub(super) request: Option<(OutputState, Format)>,
    /// The status that the user forces.
    pub(super) forced: Option<Status>,
    /// Whether HPD says that a monitor is there.
    pub(super) connected: bool,
    /// Whether RX sense has gone too. A TV in standby may drop only HPD, and still listen to CEC.
    pub(super) unplugged: bool,
    /// The monitor whose EDID was read last.
    pub(super) sink: Sink,
    pub(super) eld: Eld,
    /// The EDID that those two are made from, and the policy that it was read under.
    pub(super) described: Option<(KVec<u8>, Policy)>,
    /// How often they have been made.
    pub(super) monitors: u64,
    sending: Option<Sending>,
}

struct Sending {
    signal: Signal,
    /// Whether the PHY has started. If not, it is left alone until something changes.
    is_up: bool,
    watch: Watch,
    /// Scrambling is read back once `pause` has passed since `paused_at`.
    paused_at: Instant<Monotonic>,
    pause: Delta,
}

const LOCK_TIME: Delta = Delta::from_millis(scrambling::LOCK_MS as i64);
const CHECK_PERIOD: Delta = Delta::from_millis(scrambling::PERIOD_MS as i64);

impl Link {
    pub(super) fn new() -> Self {
        Self {
            request: None,
            forced: None,
            connected: false,
            unplugged: false,
            sink: Sink::default(),
            eld: [0; 128],
            described: None,
            monitors: 0,
            sending: None,
        }
    }

    /// `sensed`, unless the user forces the status.
    pub(super) fn unless_forced(&self, sensed: bool) -> bool {
        self.forced
            .map_or(sensed, |status| status == Status::Connected)
    }

    /// Tells what is on the cable, in one line.
    pub(super) fn describe(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let hpd = if self.connected { "high" } else { "low" };
        write!(f, "HPD {hpd}, ")?;
        match &self.sending {
            Some(sending) if sending.is_up => write!(f, "sending {}", sending.signal),
            Some(sending) => write!(f, "the PHY failed to start for {}", sending.signal),
            None if self.request.is_some() => f.write_str("no signal until a monitor is back"),
            None => f.write_str("no signal, as no mode is set"),
        }
    }

    /// Notes that the sink has woken or been changed, so that what failed deserves new attempts.
    pub(super) fn sink_woke(&mut self) {
        self.sending.take_if(|sending| !sending.is_up);
        if let Some(sending) = &mut self.sending {
            (sending.watch, sending.pause) = (Watch::default(), Delta::ZERO);
        }
    }
}

impl Hdmi {
    /// Applies `change`, and brings the signal, the sound card's jack and CEC's address in line.
    pub(super) fn update_link(&self, change: impl FnOnce(&mut Link)) {
        let mut link = self.link.lock();
        change(&mut link);
        self.reconcile(&mut link);
    }

    fn reconcile(&self, link: &mut Link) {
        let wanted = self.wanted(link);
        if wanted.as_ref() != link.sending.as_ref().map(|sending| &sending.signal) {
            self.stop(link);
            link.sending = wanted.map(|signal| self.start(signal, Watch::default()));
        }

        let is_there = link.unless_forced(link.connected);
        let is_heard = is_there && wanted.is_some() && link.sink.is_hdmi && link.sink.has_audio;
        self.audio
            .announce(if is_there { &link.eld } else { &[0; 128] }, is_heard);
        self.cec
            .set_physical_address(match is_there || !link.unplugged {
                true => link.sink.physical_address,
                false => PhysicalAddress::INVALID,
            });
    }

    fn wanted(&self, link: &Link) -> Option<Signal> {
        let (state, input) = link
            .request
            .as_ref()
            .filter(|_| link.unless_forced(!link.unplugged))?;
        let format =
            self.source(state.crtc)
                .choose_for(*input, &state.mode, state.properties(), &link.sink);
        Some(Signal::new(
            &state.mode,
            format,
            state.properties(),
            &link.sink,
        ))
    }

    fn stop(&self, link: &mut Link) {
        if link.sending.take().is_some() {
            interrupt::unmask_rx_sense(&self.registers, false);
            phy::stop(&self.registers);
        }
    }

    fn start(&self, signal: Signal, watch: Watch) -> Sending {
        let started = self.start_units(&signal);
        if let Err(fault) = started {
            dev_err!(
                self.device,
                "no signal at {} kHz: {}\n",
                signal.tmds.0,
                fault
            );
        }
        if signal.scrambled == Some(true) {
            self.work.schedule_in(LOCK_TIME);
        }
        Sending {
            signal,
            is_up: started.is_ok(),
            watch,
            paused_at: Instant::now(),
            pause: LOCK_TIME,
        }
    }

    fn start_units(&self, signal: &Signal) -> Result<(), phy::Fault> {
        let (registers, composer) = (&*self.registers, Composer(&self.registers));
        composer.set_timing(signal);
        self.set_scrambling(signal);
        self.start_phy(signal)?;
        pixels::start(registers, signal);
        self.audio.follow(signal.tmds);
        composer.set_infoframes(signal, &self.chip);
        composer.restart(&self.chip);
        interrupt::unmask_rx_sense(registers, true);
        Ok(())
    }

    /// The sink must be ready for scrambling before it begins, and until it has ended.
    fn set_scrambling(&self, signal: &Signal) {
        let (composer, scdc) = (Composer(&self.registers), Scdc(&self.ddc));
        match signal.scrambled {
            Some(true) => {
                scdc.greet();
                scdc.configure(scrambling::SCRAMBLING, true);
                composer.reset_tmds();
                composer.scramble(true);
            }
            Some(false) => {
                composer.scramble(false);
                composer.reset_tmds();
                scdc.configure(scrambling::SCRAMBLING, false);
            }
            None => composer.scramble(false),
        }
    }

    fn start_phy(&self, signal: &Signal) -> Result<(), phy::Fault> {
        let settings = self
            .platform
            .phy_settings(signal)
            .ok_or("the PHY has no settings for it")?;
        // Synopsys asks for the whole sequence twice.
        for _ in 0..2 {
            let off = phy::select(&self.registers);
            // HDMI 2.0, section 6.1.3.2: the ratio changes while the pairs are still, and they stay
            // so for 1 to 100 ms.
            if signal.scrambled.is_some() {
                Scdc(&self.ddc).configure(scrambling::SLOW_CLOCK, signal.has_slow_clock());
                fsleep(Delta::from_millis(1));
            }
            let configured = off.configure(&self.chip, &settings)?;
            if signal.has_slow_clock() {
                fsleep(Delta::from_millis(100));
            }
            configured.start()?;
        }
        Ok(())
    }

    /// Reads a scrambled link's state back when that is due, and repairs it.
    pub(super) fn check_scrambling(&self) {
        let mut link = self.link.lock();
        let answers = link.unless_forced(link.connected);
        let is_watched =
            |sending: &&mut Sending| sending.is_up && sending.signal.scrambled == Some(true);
        let Some(sending) = link.sending.as_mut().filter(is_watched).filter(|_| answers) else {
            return;
        };
        let passed = sending.paused_at.elapsed();
        if let left @ 1.. = sending.pause.as_millis().saturating_sub(passed.as_millis()) {
            return self.work.schedule_in(Delta::from_millis(left));
        }

        let scdc = Scdc(&self.ddc);
        sending.pause = match sending
            .watch
            .judge(sending.signal.has_slow_clock(), scdc.state())
        {
            Action::Leave => CHECK_PERIOD,
            Action::Remind => {
                scdc.configure(scrambling::SCRAMBLING, true);
                LOCK_TIME
            }
            Action::Restart => {
                *sending = self.start(sending.signal, sending.watch);
                return;
            }
            Action::GiveUp => {
                dev_warn!(
                    self.device,
                    "the monitor does not confirm scrambling; \
                     if it shows nothing, try a mode below 340 MHz\n"
                );
                CHECK_PERIOD
            }
        };
        sending.paused_at = Instant::now();
        self.work.schedule_in(sending.pause);
    }
}

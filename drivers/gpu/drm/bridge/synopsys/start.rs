// SPDX-License-Identifier: GPL-2.0

//! Starting a signal: telling the monitor what is coming, and setting the units up in their order.

use super::{composer::Composer, interrupt, link::Sending, phy, pixels, scdc::Scdc, Hdmi};
use drm_probe::{
    hdmi::{scrambling, Signal},
    Policy,
};
use kernel::{
    prelude::*,
    time::{delay::fsleep, Delta},
};

/// The clock ratio changes while the pairs are still, and they stay so for 1 to 100 ms (HDMI 2.0,
/// section 6.1.3.2).
const SHORTEST_REST: Delta = Delta::from_millis(1);
const LONGEST_REST: Delta = Delta::from_millis(100);

impl Hdmi {
    /// Starts the signal that is wanted, unless another task has done so.
    pub(super) fn start_signal(&self) {
        let _turn = self.starting.lock();
        let mut link = self.link.lock();
        while let (None, Some(signal), Some((state, _))) =
            (&link.sending, self.wanted(&link), link.request)
        {
            let (policy, config) = (state.terms.policy, signal.tmds_config());
            let must_tell = signal.scrambled.is_some() || link.upkeep.may_descramble;
            link.upkeep.may_descramble = must_tell;
            let is_told_as_in_c = policy == Policy::Strict && signal.scrambled.is_some();
            // What a silent monitor misses now, the upkeep tells it later.
            if must_tell && !is_told_as_in_c && !self.is_bus_silent() {
                drop(link);
                let is_told = Scdc(&self.ddc).set_config(config);
                fsleep(SHORTEST_REST);
                link = self.link.lock();
                link.upkeep.may_descramble = config != 0 || !is_told;
                if self.wanted(&link) != Some(signal) {
                    continue;
                }
            }

            let started = self.start_units(&signal, policy);
            link.sending = Some(Sending {
                signal,
                is_up: started.is_ok(),
            });
            if let Some(fault) = started.err().filter(|_| link.upkeep.is_first_failure()) {
                dev_err!(
                    self.device,
                    "no signal at {} kHz: {}\n",
                    signal.tmds.0,
                    fault
                );
            }
            if started.is_ok() && link.overrules_encoding() {
                dev_info!(
                    self.device,
                    "the monitor does not take the color format that is set\n"
                );
            }
        }
        link.upkeep.pause(self.now_ms());
        if link.needs_upkeep() {
            // It may be queued for later than it is due now.
            self.upkeep_work.schedule();
        }
    }

    fn start_units(&self, signal: &Signal, policy: Policy) -> Result<(), phy::Fault> {
        let (registers, composer) = (&*self.registers, Composer(&self.registers));
        // The C driver tells the monitor bit by bit, between these steps.
        let scdc = (policy == Policy::Strict).then_some(Scdc(&self.ddc));
        composer.set_timing(signal);
        self.set_scrambling(signal, scdc);
        self.start_phy(signal, scdc)?;
        pixels::start(registers, signal, policy);
        self.audio.follow(signal.tmds);
        composer.set_infoframes(signal, &self.chip);
        let is_named = signal.avi.is_some() && policy == Policy::Lenient;
        composer.set_source_name(is_named.then(|| self.platform.names()));
        composer.restart(&self.chip);
        interrupt::unmask_rx_sense(registers, true);
        Ok(())
    }

    /// The sink must be ready for scrambling before it begins, and until it has ended.
    fn set_scrambling(&self, signal: &Signal, scdc: Option<Scdc<'_>>) {
        let composer = Composer(&self.registers);
        match signal.scrambled {
            Some(true) => {
                if let Some(scdc) = scdc {
                    scdc.greet();
                    scdc.configure(scrambling::SCRAMBLING, true);
                }
                composer.reset_tmds();
                composer.scramble(true);
            }
            Some(false) => {
                composer.scramble(false);
                composer.reset_tmds();
                if let Some(scdc) = scdc {
                    scdc.configure(scrambling::SCRAMBLING, false);
                }
            }
            None => composer.scramble(false),
        }
    }

    fn start_phy(&self, signal: &Signal, scdc: Option<Scdc<'_>>) -> Result<(), phy::Fault> {
        let settings = self.platform.phy_settings(signal);
        let settings = settings.ok_or("the PHY has no settings for it")?;
        // Synopsys asks for the whole sequence twice.
        for _ in 0..2 {
            let off = phy::select(&self.registers);
            if let (Some(scdc), Some(_)) = (scdc, signal.scrambled) {
                scdc.configure(scrambling::SLOW_CLOCK, signal.has_slow_clock());
                fsleep(SHORTEST_REST);
            }
            let configured = off.configure(&self.chip, &settings);
            if scdc.is_some() && signal.has_slow_clock() {
                fsleep(LONGEST_REST);
            }
            configured.start()?;
        }
        Ok(())
    }

    /// Leaves the monitor as a boot loader or another driver expects it: not descrambling.
    pub(super) fn close(&self) {
        self.update_link(|link| link.is_closing = true);
        let _turn = self.starting.lock();
        let must_tell = self.link.lock().upkeep.may_descramble;
        if must_tell {
            // There is no later chance.
            let _ = (0..3).any(|_| Scdc(&self.ddc).set_config(0));
        }
    }
}

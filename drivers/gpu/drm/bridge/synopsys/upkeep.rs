// SPDX-License-Identifier: GPL-2.0

//! Keeping the monitor's TMDS configuration in step with the signal, and trying again what failed.
//!
//! A TV forgets the configuration in standby, may miss a write, and keeps it when the signal ends.
//! So it is read back: every second while the signal is scrambled, and else until it is 0.

use super::{link::Link, scdc::Scdc, Hdmi};
use drm_probe::{
    hdmi::{
        scrambling::{self, Action, Watch, LOCK_MS, PERIOD_MS},
        Signal,
    },
    Policy,
};
use drm_probe_rs::{helper::policy, platform::Job};
use kernel::{prelude::*, sync::Arc, time::Delta};

#[derive(Default)]
pub(super) struct Upkeep {
    /// Whether the monitor's configuration may be other than 0.
    pub(super) may_descramble: bool,
    /// Whether the monitor's own EDID has been read, and announces no SCDC. It may still have one.
    pub(super) monitor_lacks_scdc: bool,
    watch: Watch,
    has_failed: bool,
    /// When to look next, by [`Hdmi::now_ms`].
    due: u64,
    /// Changes whenever a signal starts or stops, which makes a reading that is under way void.
    round: u64,
}

impl Upkeep {
    /// Gives all attempts back, and has the monitor looked at soon.
    pub(super) fn start_afresh(&mut self, may_descramble: bool) {
        self.may_descramble |= may_descramble;
        (self.watch, self.has_failed, self.due) = (Watch::default(), false, 0);
    }

    /// Notes that a signal has started or stopped, and gives the monitor time to lock.
    pub(super) fn pause(&mut self, now: u64) {
        self.round = self.round.wrapping_add(1);
        self.due = now.saturating_add(LOCK_MS.into());
    }

    /// Whether the TV that was told to descramble may still be the one that is there.
    pub(super) fn is_same_tv(&self) -> bool {
        self.may_descramble && !self.monitor_lacks_scdc
    }

    pub(super) fn is_first_failure(&mut self) -> bool {
        !core::mem::replace(&mut self.has_failed, true)
    }
}

impl Link {
    fn has_phy_failed(&self) -> bool {
        self.sending.as_ref().is_some_and(|sending| !sending.is_up)
    }

    pub(super) fn needs_upkeep(&self) -> bool {
        let is_lenient = policy() == Policy::Lenient;
        if self.has_phy_failed() {
            return is_lenient && !self.is_closing;
        }
        self.upkeep.may_descramble
            && self.unless_forced(self.connected)
            && (is_lenient || self.sending.is_some())
            && !self.is_closing
    }
}

pub(super) struct Keeper(pub(super) Arc<Hdmi>);

impl Job for Keeper {
    fn run(&self) {
        self.0.keep_up();
        self.0.arm_upkeep(&self.0.link.lock());
    }
}

impl Hdmi {
    pub(super) fn arm_upkeep(&self, link: &Link) {
        if link.needs_upkeep() {
            match link.upkeep.due.saturating_sub(self.now_ms()) {
                0 => self.upkeep_work.schedule(),
                left => self
                    .upkeep_work
                    .schedule_in(Delta::from_millis(left as i64)),
            }
        }
    }

    fn keep_up(&self) {
        let mut link = self.link.lock();
        let now = self.now_ms();
        if !link.needs_upkeep() || now < link.upkeep.due {
            return;
        }
        link.upkeep.due = now.saturating_add(PERIOD_MS.into());
        if link.has_phy_failed() {
            self.stop_signal(&mut link);
            drop(link);
            return self.start_signal();
        }
        let (round, is_announced) = (link.upkeep.round, link.sink.has_scdc);
        drop(link);

        let scdc = Scdc(&self.ddc);
        let state = (is_announced || scdc.is_there()).then(|| scdc.state());
        let turn = self.starting.lock();
        let mut link = self.link.lock();
        if link.upkeep.round != round {
            return;
        }
        let (wanted, state) = (
            link.signal().map_or(0, Signal::tmds_config),
            state.flatten(),
        );
        let action = link.upkeep.watch.judge_against(wanted, state);
        match (state, action) {
            (None, _) => {
                link.upkeep.may_descramble = link.upkeep.is_same_tv();
                return;
            }
            (Some(state), _) if scrambling::holds(wanted, state) => {
                link.upkeep.may_descramble = wanted != 0;
                return;
            }
            // A signal that has outlasted its EDID could not be started again.
            (_, Action::Restart) if link.sending.is_some() && (is_announced || wanted == 0) => {
                self.stop_signal(&mut link);
                drop((link, turn));
                self.cable.lock().is_silent = false;
                return self.start_signal();
            }
            (_, Action::Restart | Action::Remind) => link.upkeep.pause(self.now_ms()),
            (_, Action::GiveUp) if wanted == 0 => {
                dev_warn!(self.device, "the monitor does not stop descrambling\n")
            }
            (_, Action::GiveUp) => dev_warn!(
                self.device,
                "the monitor does not confirm scrambling; \
                 if it shows nothing, try a mode below 340 MHz\n"
            ),
            // Some monitors take it only much later, so it is still written each second.
            (_, Action::Leave) => {}
        }
        drop(link);
        scdc.set_config(wanted);
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Following the monitor: whether one is there, and what its EDID says.

use super::{link::Link, regs::PHY_STAT0, Hdmi};
use core::mem;
use drm_probe::{
    connector::{Effort, Status},
    edid::{self, Context, Edid},
    hdmi::{
        presence::{Presence, Step},
        rom::{Pace, Rom, Trust},
        Sink,
    },
    Policy,
};
use drm_probe_rs::{
    helper::{policy, EdidBuf, Probing},
    platform::Job,
};
use kernel::{prelude::*, time::Delta};

/// Some sinks raise HPD before their ROM answers. After this many more attempts, the EDID from
/// before HPD moved is no longer taken for theirs.
const QUICK_RETRIES: u8 = 3;

/// A read that failed, and is repeated in the background for as long as the monitor is there.
#[derive(Clone, Copy)]
struct Retry {
    block: u8,
    attempts: u8,
    /// By [`Hdmi::now_ms`].
    due: u64,
}

impl Retry {
    fn after(attempts: u8, block: u8, now: u64) -> Self {
        // A monitor without a ROM is asked as seldom as DRM polls.
        let delay = match attempts {
            ..QUICK_RETRIES => 500,
            QUICK_RETRIES..60 => 1000,
            60.. => 10_000,
        };
        Self {
            block,
            attempts,
            due: now.saturating_add(delay),
        }
    }
}

/// What is known of the lines. Its lock is never held for long.
pub(super) struct Cable {
    presence: Presence,
    /// The level of RX sense when the work item last ran.
    sensed: bool,
    /// Whether the EDID must be read whole: HPD has moved, or the last read failed.
    is_stale: bool,
    /// Whether HPD has moved since the EDID in use was read.
    has_moved: bool,
    /// Whether the last good EDID may well be another monitor's.
    is_foreign: bool,
    /// Whether the work item has found DDC silent, and nothing has been heard on it since.
    pub(super) is_silent: bool,
    retry: Option<Retry>,
}

impl Cable {
    pub(super) fn new(lines: PHY_STAT0) -> Self {
        Self {
            presence: Presence::new(lines.hpd()),
            sensed: lines.rx_sense() != 0,
            is_stale: true,
            has_moved: false,
            is_foreign: false,
            is_silent: false,
            retry: None,
        }
    }
}

/// What is kept of the monitor's ROM.
#[derive(Default)]
pub(super) struct RomCache {
    edid: KVec<u8>,
    pace: Pace,
    has_complained: bool,
}

impl Hdmi {
    fn lines(&self) -> PHY_STAT0 {
        self.registers.read(PHY_STAT0)
    }

    pub(super) fn is_bus_silent(&self) -> bool {
        self.cable.lock().is_silent
    }

    /// Notes an edge of RX sense or of HPD, and queues the work item.
    pub(super) fn lines_moved(&self, hpd_moved: bool) {
        if hpd_moved {
            let mut cable = self.cable.lock();
            cable.presence.edge(self.now_ms());
            (cable.is_stale, cable.has_moved) = (true, true);
            (cable.is_silent, cable.retry) = (false, None);
        }
        self.work.schedule();
    }

    pub(super) fn detect_monitor(&self, connector: &mut Probing<'_>, effort: Effort) -> Status {
        let cable = self.cable.lock();
        let connected = cable.presence.is_connected(self.lines().hpd(), policy());
        let is_stale = cable.is_stale;
        drop(cable);

        let forced = connector.forced();
        // A probe reads the EDID next. After an interrupt this is the place to see a change.
        if effort == Effort::Gentle
            && is_stale
            && forced.map_or(connected, |status| status == Status::Connected)
        {
            let edid = self.read_edid(connector, effort);
            if edid.is_some() && connector.edid_bytes().is_empty() {
                connector.bump_epoch();
            }
            // Without memory for the property, the next probe tries again.
            let _ = connector.update_edid(edid.as_deref());
        }
        self.update_link(|link| {
            (link.forced, link.connected) = (forced, connected);
            link.unplugged &= !connected;
        });
        if connected {
            Status::Connected
        } else {
            Status::Disconnected
        }
    }

    /// Gets the EDID, and makes its monitor the link's. The caller must update the link.
    pub(super) fn read_edid(&self, connector: &mut Probing<'_>, effort: Effort) -> Option<EdidBuf> {
        let (edid, is_monitors) = self.fetch_edid(connector, effort);
        let mut link = self.link.lock();
        self.describe_monitor(&mut link, edid.as_deref().unwrap_or_default());
        if edid.is_some() || policy() == Policy::Strict {
            link.address = Some(link.sink.physical_address);
        }
        link.upkeep.monitor_lacks_scdc = is_monitors && !link.sink.has_scdc;

        // Only a mode set can take the CRTC into 4:2:0 or out of it.
        if let Some((state, input)) = &link.request {
            if edid.is_some() && self.needs_other_input(state, *input, &link.sink) {
                connector.ask_for_mode_set();
            }
        }
        edid
    }

    /// Takes the link's sink and ELD from `edid`, unless they are from there already.
    fn describe_monitor(&self, link: &mut Link, edid: &[u8]) {
        let policy = policy();
        if matches!(&link.described, Some((known, under)) if **known == *edid && *under == policy) {
            return;
        }
        let parsed = Edid::new(edid, Context::new(edid::Link::Hdmi, policy));
        link.sink = parsed.as_ref().map(Sink::new).unwrap_or_default();
        link.sink.can_scramble &= self.chip.is_hdmi2();
        link.eld = parsed.map(|edid| edid.eld().bytes);

        let mut copy = KVec::new();
        let copied = copy.extend_from_slice(edid, GFP_KERNEL);
        link.described = copied.is_ok().then_some((copy, policy));
        link.monitors = link.monitors.wrapping_add(1);
    }

    /// Also returns whether that is all of the EDID, and the monitor's own.
    fn fetch_edid(&self, connector: &mut Probing<'_>, effort: Effort) -> (Option<EdidBuf>, bool) {
        let (policy, hpd) = (policy(), self.lines().hpd());
        let mut rom_cache = self.rom_cache.lock();
        let mut cable = self.cable.lock();
        // A forced connector keeps its monitor, which in standby may drop HPD and not answer.
        if connector.forced().is_none() && mem::take(&mut cable.is_foreign) {
            *rom_cache = RomCache::default();
        }
        let trust = if !hpd && cable.presence.is_connected(false, policy) {
            Trust::Whole
        } else if mem::take(&mut cable.is_stale) {
            Trust::Fallback
        } else {
            Trust::Check
        };
        // Commits wait for DRM's locks, so only a probe that was asked for tries a silent bus.
        let wire = Some(&self.ddc).filter(|_| effort == Effort::Destructive || !cable.is_silent);
        drop(cable);

        let known = match policy {
            Policy::Lenient => &*rom_cache.edid,
            Policy::Strict => &[],
        };
        let pace = match trust {
            Trust::Fallback => Pace::Burst,
            _ => rom_cache.pace,
        };
        let mut rom = Rom::new(wire, known, trust, pace);
        let edid = connector.read_edid_from(&mut rom);
        let (was_kept, pace, was_used) = (rom.fell_back(), rom.pace, rom.was_used);
        let failed_block = rom.had_failure.then_some(rom.failed_block);
        if !was_used {
            // The user supplies the EDID. The monitor may change unseen meanwhile.
            *rom_cache = RomCache::default();
            self.note_read(None, false);
            return (edid, false);
        }

        let bytes = edid.as_deref().unwrap_or_default();
        if was_kept && hpd && !rom_cache.has_complained {
            dev_warn!(
                self.device,
                "cannot read the EDID over DDC; keeping the last good one\n"
            );
        }
        (rom_cache.pace, rom_cache.has_complained) = (pace, was_kept);
        if !bytes.is_empty() && *rom_cache.edid != *bytes {
            rom_cache.edid.clear();
            // Without memory, the next probe reads it all again.
            let _ = rom_cache.edid.extend_from_slice(bytes, GFP_KERNEL);
        }
        if trust != Trust::Whole || failed_block.is_some() {
            self.note_read(failed_block, was_kept);
        }
        (edid, failed_block.is_none())
    }

    fn note_read(&self, failed_block: Option<u8>, was_kept: bool) {
        let mut cable = self.cable.lock();
        // If HPD has moved meanwhile, this read says nothing of the monitor that is there now.
        if !was_kept && !cable.is_stale {
            (cable.has_moved, cable.is_foreign) = (false, false);
        }
        let Some(block) = failed_block else {
            (cable.is_silent, cable.retry) = (false, None);
            return;
        };
        cable.is_stale = true;
        match &mut cable.retry {
            Some(retry) => retry.block = block,
            None => {
                cable.retry = Some(Retry::after(0, block, self.now_ms()));
                self.work.schedule();
            }
        }
    }

    /// Tries the ROM before DRM's locks are taken for it, if HPD has `settled` or a retry is due.
    /// Returns whether the connector must be looked at.
    fn try_rom(&self, settled: bool) -> bool {
        let mut rom = Rom::new(&self.ddc, &[], Trust::Fallback, Pace::Burst);
        if settled {
            let answers = rom.answers(0) || rom.answers(0);
            self.cable.lock().is_silent = !answers;
            return true;
        }
        let retry = self.cable.lock().retry;
        let Some(retry) = retry.filter(|retry| retry.due <= self.now_ms()) else {
            return false;
        };
        let is_readable = rom.has_block(retry.block);
        let mut cable = self.cable.lock();
        if cable.retry.is_none() {
            // HPD has moved, or a probe has got the EDID.
            return false;
        }
        let attempts = retry.attempts.saturating_add(1);
        cable.retry = Some(Retry::after(attempts, retry.block, self.now_ms()));
        cable.is_silent = !is_readable && retry.block == 0;
        let gives_up = !is_readable && cable.has_moved && attempts == QUICK_RETRIES;
        cable.is_foreign |= gives_up;
        is_readable || gives_up
    }
}

impl Job for Hdmi {
    fn run(&self) {
        let mut cable = self.cable.lock();
        let lines = self.lines();
        let (connected, sensed) = (lines.hpd(), lines.rx_sense() != 0);
        let settled = match cable.presence.step(connected, self.now_ms(), policy()) {
            Step::Wait(ms) => return self.work.schedule_in(Delta::from_millis(ms.into())),
            step => step != Step::Steady,
        };
        let sense_moved = mem::replace(&mut cable.sensed, sensed) != sensed;
        cable.is_foreign |= settled && !connected;
        drop(cable);

        let is_there = self.link.lock().unless_forced(connected);
        let may_try = is_there && policy() == Policy::Lenient;
        if !may_try {
            // Strict mode only puts a retry off, as it may end.
            let mut cable = self.cable.lock();
            let later = |it: Retry| Retry::after(it.attempts, it.block, self.now_ms());
            (cable.is_silent, cable.retry) = (false, cable.retry.filter(|_| is_there).map(later));
        }
        // First, so that a signal that starts again is one for the monitor that is there now.
        if (may_try && self.try_rom(settled)) || settled {
            self.drm.handle_hpd();
        }
        if settled || sense_moved {
            self.update_link(|link| {
                (link.connected, link.unplugged) =
                    (connected, !connected && (link.unplugged || !sensed));
                if (settled && connected) || sensed {
                    link.sink_woke();
                }
            });
        }
        if let Some(retry) = self.cable.lock().retry {
            let left = retry.due.saturating_sub(self.now_ms());
            self.work.schedule_in(Delta::from_millis(left as i64));
        }
    }
}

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
use kernel::{
    prelude::*,
    time::{Delta, Instant, Monotonic},
};

/// Some sinks raise HPD before their ROM answers, so a failed read is repeated in the background.
const RETRIES: u8 = 3;
const RETRY_DELAY: Delta = Delta::from_millis(500);

/// What is known of the lines. Its lock is never held for long.
pub(super) struct Cable {
    presence: Presence,
    /// The time from which `presence` counts.
    start: Instant<Monotonic>,
    /// The level of RX sense when the work item last ran.
    sensed: bool,
    /// Whether the EDID must be read whole: HPD has moved, or the last read failed.
    is_stale: bool,
    retries: u8,
    retry_is_due: bool,
}

impl Cable {
    pub(super) fn new(lines: PHY_STAT0) -> Self {
        Self {
            presence: Presence::new(lines.hpd()),
            start: Instant::now(),
            sensed: lines.rx_sense() != 0,
            is_stale: true,
            retries: RETRIES,
            retry_is_due: false,
        }
    }

    fn now_ms(&self) -> u64 {
        self.start.elapsed().as_millis().unsigned_abs()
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

    /// Notes an edge of RX sense or of HPD, and queues the work item.
    pub(super) fn lines_moved(&self, hpd_moved: bool) {
        if hpd_moved {
            let mut cable = self.cable.lock();
            let now = cable.now_ms();
            cable.presence.edge(now);
            (cable.is_stale, cable.retries) = (true, RETRIES);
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
            let edid = self.read_edid(connector);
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
    pub(super) fn read_edid(&self, connector: &mut Probing<'_>) -> Option<EdidBuf> {
        let edid = self.fetch_edid(connector);
        let mut link = self.link.lock();
        self.describe_monitor(&mut link, edid.as_deref().unwrap_or_default());

        // Only a mode set can take the CRTC into 4:2:0 or out of it.
        if let Some((state, input)) = &link.request {
            let best = self
                .source(state.crtc)
                .choose(&state.mode, state.properties(), &link.sink);
            if best.is_some_and(|best| best.is_420() != input.is_420()) {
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
        link.eld = parsed.map(|edid| edid.eld()).unwrap_or_default().bytes;

        let mut copy = KVec::new();
        let copied = copy.extend_from_slice(edid, GFP_KERNEL);
        link.described = copied.is_ok().then_some((copy, policy));
        link.monitors = link.monitors.wrapping_add(1);
    }

    fn fetch_edid(&self, connector: &mut Probing<'_>) -> Option<EdidBuf> {
        let policy = policy();
        let mut rom_cache = self.rom_cache.lock();
        let trust = self.take_trust(policy);
        let known = if policy == Policy::Lenient {
            &*rom_cache.edid
        } else {
            &[]
        };
        let pace = if trust == Trust::Fallback {
            Pace::Burst
        } else {
            rom_cache.pace
        };
        let mut rom = Rom::new(&self.ddc, known, trust, pace);
        let edid = connector.read_edid_from(&mut rom);
        let was_kept = rom.fell_back();
        let Rom {
            pace,
            was_used,
            had_failure,
            ..
        } = rom;
        if !was_used {
            // The user supplies the EDID. The monitor may change unseen meanwhile.
            *rom_cache = RomCache::default();
            return edid;
        }

        let bytes = edid.as_deref().unwrap_or_default();
        if was_kept && !rom_cache.has_complained {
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
        if had_failure {
            self.retry_later(policy);
        }
        edid
    }

    /// How far the last EDID counts for a read that begins now.
    fn take_trust(&self, policy: Policy) -> Trust {
        let mut cable = self.cable.lock();
        if !self.lines().hpd() && cable.presence.is_connected(false, policy) {
            Trust::Whole
        } else if mem::take(&mut cable.is_stale) {
            Trust::Fallback
        } else {
            Trust::Check
        }
    }

    fn retry_later(&self, policy: Policy) {
        let mut cable = self.cable.lock();
        cable.is_stale = true;
        if let (Some(left), Policy::Lenient) = (cable.retries.checked_sub(1), policy) {
            (cable.retries, cable.retry_is_due) = (left, true);
            self.work.schedule_in(RETRY_DELAY);
        }
    }
}

impl Job for Hdmi {
    fn run(&self) {
        let mut cable = self.cable.lock();
        let lines = self.lines();
        let (connected, sensed) = (lines.hpd(), lines.rx_sense() != 0);
        let now = cable.now_ms();
        let settled = match cable.presence.step(connected, now, policy()) {
            Step::Wait(ms) => return self.work.schedule_in(Delta::from_millis(ms.into())),
            step => step != Step::Steady,
        };
        let sense_moved = mem::replace(&mut cable.sensed, sensed) != sensed;
        let must_look = mem::take(&mut cable.retry_is_due) || settled;
        drop(cable);

        if settled && !connected {
            *self.rom_cache.lock() = RomCache::default();
        }
        // First, so that a signal that starts again is one for the monitor that is there now.
        if must_look {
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
        self.check_scrambling();
    }
}

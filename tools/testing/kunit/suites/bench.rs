// SPDX-License-Identifier: GPL-2.0

//! What the suites share: a rig with a scripted driver, and ways to look at the results.

use crate::{
    edid_builder::{Builder, Timing},
    rig::{Handle, Rig},
};
use core::ops::Deref;
use drm_probe::{
    connector::{Effort, Kind, Status},
    hotplug::Polled,
    mode::{Axis, KiloHertz, Mode, ModeFlags, ModeType},
    probe::{Abilities, MaxSize, ModeStatus},
};
use drm_probe_rs::{
    bindings,
    helper::Probing,
    kms::{AcquireContext, Connector, Deadlock},
    output::{ConnectorConfig, ConnectorDriver},
    platform::Ddc,
};
use kernel::{
    new_mutex,
    prelude::*,
    sync::{
        atomic::{Atomic, Relaxed},
        Arc, Mutex,
    },
    time::{delay::fsleep, Delta},
};

/// The poll period of the tests, which is the shortest allowed.
const PERIOD_MS: u32 = 10;

/// A mode of about 60 Hz.
pub(crate) const fn mode(width: u16, height: u16) -> Mode {
    let (h, v) = (width + 160, height + 30);
    Mode {
        kind: ModeType::DRIVER,
        ..Mode::new(
            KiloHertz(h as u32 * v as u32 / 100 * 6),
            Axis::new(width, width + 48, width + 80, h),
            Axis::new(height, height + 3, height + 8, v),
            ModeFlags::NONE,
        )
    }
}

/// The EDID of a monitor with one timing.
pub(crate) fn monitor(timing: Timing) -> Builder {
    let mut edid = Builder::new();
    edid.timing(timing);
    edid
}

/// Waits up to five seconds for `condition`, and returns it.
pub(crate) fn eventually(mut condition: impl FnMut() -> bool) -> bool {
    (0..2500).any(|_| {
        condition() || {
            fsleep(Delta::from_millis(2));
            false
        }
    })
}

/// Leaves a worker time for several rounds, to show that there are none.
pub(crate) fn pause() {
    fsleep(Delta::from_millis(8 * i64::from(PERIOD_MS)));
}

#[derive(Default)]
pub(crate) struct Counter(core::sync::atomic::AtomicU32);

impl Counter {
    pub(crate) fn bump(&self) {
        self.0.fetch_add(1, core::sync::atomic::Ordering::SeqCst);
    }

    pub(crate) fn get(&self) -> u32 {
        self.0.load(core::sync::atomic::Ordering::SeqCst)
    }
}

/// Whether the rig's one lock conflict was met `times` times. A debug kernel makes up more.
pub(crate) fn is_one_conflict(times: u32) -> bool {
    times == 1 || (times > 1 && cfg!(CONFIG_DEBUG_WW_MUTEX_SLOWPATH))
}

/// How often the driver was called.
#[derive(Default)]
pub(crate) struct Calls {
    pub(crate) detect: Counter,
    pub(crate) destructive: Counter,
    pub(crate) force: Counter,
    pub(crate) get_modes: Counter,
    pub(crate) enable_hpd: Counter,
    pub(crate) disable_hpd: Counter,
    /// For a script's own use.
    pub(crate) marks: Counter,
}

/// What a test and its driver share.
#[pin_data]
pub(crate) struct State {
    pub(crate) rig: Handle,
    pub(crate) calls: Calls,
    status: Atomic<u32>,
    #[pin]
    modes: Mutex<KVec<Mode>>,
}

/// A connector and its driver. By default it answers with the status and modes that the test sets.
#[derive(Clone, Copy)]
pub(crate) struct Script {
    pub(crate) kind: Kind,
    pub(crate) polled: Polled,
    pub(crate) abilities: Abilities,
    pub(crate) detect: fn(&State, &mut Probing<'_>, &AcquireContext) -> Result<Status, Deadlock>,
    pub(crate) get_modes: fn(&State, &mut Probing<'_>) -> usize,
    pub(crate) mode_valid: fn(&State, &AcquireContext, &Mode) -> Result<ModeStatus, Deadlock>,
}

impl Script {
    pub(crate) const PLAIN: Self = Self {
        kind: Kind::HDMI_A,
        polled: Polled::NONE,
        abilities: Abilities::NONE,
        detect: |state, _, _| Ok(state.status.load(Relaxed).into()),
        get_modes: |state, connector| {
            let modes = state.modes.lock();
            modes
                .iter()
                .filter(|mode| connector.add_mode(mode).is_ok())
                .count()
        },
        mode_valid: |_, _, _| Ok(ModeStatus::OK),
    };

    /// Takes all from the rig's monitor, and reads the EDID in `get_modes` only.
    pub(crate) const DDC: Self = Self {
        detect: |_, connector, _| Ok(connector.detect_from_ddc()),
        get_modes: |_, connector| connector.get_modes_from_ddc(),
        ..Self::PLAIN
    };

    /// Reads the EDID in `detect` too.
    pub(crate) const WATCHFUL: Self = Self {
        detect: |_, connector, _| {
            let edid = connector.read_edid();
            let _ = connector.update_edid(edid.as_deref());
            Ok(connector.detect_from_ddc())
        },
        ..Self::DDC
    };

    pub(crate) const fn polled(self, polled: Polled) -> Self {
        Self { polled, ..self }
    }
}

struct Driver(Script, Arc<State>);

#[vtable]
impl ConnectorDriver for Driver {
    fn get_modes(&self, connector: &mut Probing<'_>) -> usize {
        self.1.calls.get_modes.bump();
        (self.0.get_modes)(&self.1, connector)
    }

    fn detect(
        &self,
        connector: &mut Probing<'_>,
        locks: &AcquireContext,
        effort: Effort,
    ) -> Result<Status, Deadlock> {
        self.1.calls.detect.bump();
        if effort == Effort::Destructive {
            self.1.calls.destructive.bump();
        }
        (self.0.detect)(&self.1, connector, locks)
    }

    fn force(&self, _: &Connector) {
        self.1.calls.force.bump();
    }

    fn mode_valid(
        &self,
        _: &Connector,
        locks: &AcquireContext,
        mode: &Mode,
    ) -> Result<ModeStatus, Deadlock> {
        (self.0.mode_valid)(&self.1, locks, mode)
    }

    fn best_encoder<'a>(
        &self,
        _: &Connector,
        encoders: impl Iterator<Item = &'a drm_probe_rs::kms::Encoder>,
    ) -> Option<&'a drm_probe_rs::kms::Encoder> {
        encoders.last()
    }

    fn enable_hpd(&self, _: &Connector) {
        self.1.calls.enable_hpd.bump();
    }

    fn disable_hpd(&self, _: &Connector) {
        self.1.calls.disable_hpd.bump();
    }

    fn ddc(&self) -> Option<&Ddc> {
        Some(self.1.rig.ddc())
    }
}

/// A scripted connector, with both of the rig's encoders.
pub(crate) struct Port<'a> {
    pub(crate) connector: &'a Connector,
    state: Arc<State>,
}

impl Deref for Port<'_> {
    type Target = Calls;

    fn deref(&self) -> &Calls {
        &self.state.calls
    }
}

impl Port<'_> {
    /// Sets what `detect` answers. At first that is "connected".
    pub(crate) fn answer(&self, status: Status) {
        self.state.status.store(status as u32, Relaxed);
    }

    /// Sets what `get_modes` adds.
    pub(crate) fn offer(&self, modes: &[Mode]) -> Result {
        let mut offered = self.state.modes.lock();
        offered.clear();
        Ok(offered.extend_from_slice(modes, GFP_KERNEL)?)
    }

    pub(crate) fn probe_within(&self, width: u32, height: u32) -> usize {
        let mut locked = self.connector.device().lock();
        locked.probe(self.connector, MaxSize { width, height })
    }

    pub(crate) fn probe(&self) -> usize {
        self.probe_within(0, 0)
    }

    /// What `part` gives for each mode on offer.
    pub(crate) fn each<T>(&self, part: impl Fn(&Mode) -> T) -> KVec<T> {
        let mut all = KVec::new();
        self.connector
            .device()
            .lock()
            .for_each_mode(self.connector, |mode| {
                let _ = all.push(part(&mode.get()), GFP_KERNEL);
            });
        all
    }

    pub(crate) fn widths(&self) -> KVec<u16> {
        self.each(|mode| mode.h.display)
    }

    /// Reads or changes the C struct, under the lock.
    pub(crate) fn raw<T>(&self, access: impl FnOnce(&mut bindings::drm_connector) -> T) -> T {
        let _locked = self.connector.device().lock();
        // SAFETY: The lock guards the fields that the tests touch.
        access(unsafe { &mut *self.connector.as_raw() })
    }

    /// Does what writing to `edid_override` in debugfs does.
    pub(crate) fn set_override(&self, edid: &[u8]) {
        // SAFETY: No probe is running. `drop` frees the copy.
        self.raw(|raw| unsafe {
            bindings::drm_edid_free(raw.edid_override);
            raw.edid_override = bindings::drm_edid_alloc(edid.as_ptr().cast(), edid.len());
        });
    }
}

impl Drop for Port<'_> {
    fn drop(&mut self) {
        self.set_override(&[]);
    }
}

/// A rig, with the module's parameters at the tests' defaults for as long as it exists.
pub(crate) struct Bench {
    rig: Rig,
    saved: bindings::drm_rs_params,
}

impl Deref for Bench {
    type Target = Rig;

    fn deref(&self) -> &Rig {
        &self.rig
    }
}

impl Bench {
    pub(crate) fn new() -> Result<Self> {
        let defaults = bindings::drm_rs_params {
            strict: false,
            poll: true,
            poll_period_ms: PERIOD_MS,
        };
        Ok(Self {
            rig: Rig::new()?,
            // SAFETY: Tests run one at a time, and the helper only reads these.
            saved: unsafe { (&raw mut bindings::drm_rs_params).replace(defaults) },
        })
    }

    /// Changes parameters, as sysfs would.
    pub(crate) fn set(&self, change: impl FnOnce(&mut bindings::drm_rs_params)) {
        // SAFETY: Tests run one at a time, and the helper only reads these.
        unsafe {
            let mut params = (&raw const bindings::drm_rs_params).read();
            change(&mut params);
            (&raw mut bindings::drm_rs_params).write(params);
        }
    }

    pub(crate) fn add(&self, script: Script) -> Result<Port<'_>> {
        let state = pin_init!(State {
            rig: *self.rig,
            calls: Calls::default(),
            status: Atomic::new(Status::Connected as u32),
            modes <- new_mutex!(KVec::new()),
        });
        let state = Arc::pin_init(state, GFP_KERNEL)?;
        let config = ConnectorConfig {
            kind: script.kind,
            polled: script.polled,
            abilities: script.abilities,
            encoders: &[self.encoder(0), self.encoder(1)],
        };
        let connector = self
            .setup()
            .add_connector(config, Driver(script, state.clone()))?;
        Ok(Port { connector, state })
    }

    /// Waits for the counting client to have had `count` events, and then sees that no more come.
    pub(crate) fn settles_at(&self, count: u32) -> bool {
        eventually(|| self.events() >= count);
        pause();
        self.events() == count
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        // SAFETY: Tests run one at a time, and the helper only reads these.
        unsafe { (&raw mut bindings::drm_rs_params).copy_from(&self.saved, 1) }
    }
}

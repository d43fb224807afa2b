// SPDX-License-Identifier: GPL-2.0

//! A kernel connector as the generic probe sees it.

use super::cmdline;
use crate::{
    bindings,
    compat::{sync::do_once_lite, vtables},
    helper::{
        edid::{self, EdidBuf, ReadWatch},
        mode_list::{DisplayModes, ListedMode},
        report,
        spare_modes::SpareModes,
        Probing,
    },
    kms::{AcquireContext, Connector, Deadlock, EdidBlob, Encoder},
    log,
};
use core::cell::Cell;
use drm_probe::{
    cmdline::Request,
    connector::{Effort, Kind, Status},
    edid::Limits,
    hdmi::Obstacle,
    mode::{KiloHertz, Mode},
    probe::{self, Abilities, List, MaxSize, ModeStatus, Pipeline, Rejection, Stage, Substitute},
    report::Verdict,
    timing::vic::VicSet,
    Policy,
};
use kernel::prelude::*;

/// What a probe has taken off the connector's lists.
#[derive(Default)]
pub(super) struct Leftovers {
    pub(super) rejected: KVVec<Verdict>,
    pub(super) spare: SpareModes,
}

/// One attempt at a probe.
///
/// # Invariants
///
/// This task holds the device's `mode_config.mutex`, and `locks` hold its `connection_mutex`.
/// `modes` is the only view of the connector's modes.
pub(super) struct Session<'a> {
    connector: &'a Connector,
    probing: Probing<'a>,
    modes: DisplayModes,
    locks: &'a AcquireContext,
    request: Request,
    rejected: Cell<KVVec<Verdict>>,
}

impl<'a> Session<'a> {
    /// # Safety
    ///
    /// The invariants must hold while the result is in use.
    #[inline]
    pub(super) unsafe fn new(connector: &'a Connector, locks: &'a AcquireContext) -> Self {
        // SAFETY: Those locks give this task both lists and the monitor's description.
        let (probing, modes) = unsafe {
            (
                Probing::new(connector),
                DisplayModes::new(&raw mut (*connector.as_raw()).modes),
            )
        };
        Self {
            connector,
            request: Request::default(),
            probing,
            modes,
            locks,
            rejected: Cell::default(),
        }
    }

    /// Runs the probe, and fills in `leftovers` if it gets to its end.
    #[inline]
    pub(super) fn run(
        &mut self,
        max: MaxSize,
        policy: Policy,
        leftovers: &mut Leftovers,
    ) -> Result<usize, Deadlock> {
        self.read_request();
        let count = probe::probe(self, max, policy)?;
        leftovers.rejected = self.rejected.take();
        leftovers.spare.absorb(&mut self.modes.spare);
        leftovers.spare.absorb(&mut self.probing.probed.spare);
        Ok(count)
    }

    #[inline]
    fn note(&self, verdict: &Verdict) {
        let mut rejected = self.rejected.take();
        report::add_verdict(&mut rejected, verdict);
        self.rejected.set(rejected);
    }

    // Inlined, its copy of the request would lie under the driver's `get_modes`.
    #[inline(never)]
    fn read_request(&mut self) {
        self.request = cmdline::request(&mut self.probing);
    }
}

impl probe::Connector for Session<'_> {
    type List = DisplayModes;
    type Edid = EdidBuf;

    #[inline]
    fn kind(&self) -> Kind {
        self.connector.kind()
    }

    #[inline]
    fn apply_force(&mut self) -> Option<Status> {
        self.connector.forced()
    }

    #[cold]
    fn tell_forced(&mut self, status: Status) -> Result<(), Deadlock> {
        let (connector, old) = (self.connector, self.connector.status());
        let with_context = connector.helper_funcs().and_then(vtables::force_ctx);
        let plain = connector.funcs().and_then(|funcs| funcs.force);
        // The driver's callback expects to see it.
        self.probing.set_status(status);
        // SAFETY: The connector and the context are valid. By the invariants the locks are held.
        let tell = || unsafe {
            match (with_context, plain) {
                (Some(force), _) => force(connector.as_raw(), self.locks.as_raw()),
                (None, Some(force)) => {
                    force(connector.as_raw());
                    0
                }
                (None, None) => 0,
            }
        };
        let watch = ReadWatch::start();
        let code = match tell() {
            0 => watch.repeat(connector, tell).unwrap_or(0),
            error => error,
        };
        let told = (self.locks.check(code)).inspect_err(|_| self.probing.set_status(old))?;
        if told.is_err() {
            log!(Debug, connector, "force_ctx returned {code}");
        }
        Ok(())
    }

    #[inline]
    fn detect(&mut self) -> Result<Status, Deadlock> {
        let status = self.probing.detect(self.locks, Effort::Destructive)?;
        if status != self.connector.status() {
            self.probing.bump_epoch();
        }
        Ok(status)
    }

    #[inline]
    fn set_status(&mut self, status: Status) {
        self.probing.set_status(status);
    }

    #[inline]
    fn modes(&self) -> &DisplayModes {
        &self.modes
    }

    #[inline]
    fn lists(&mut self) -> (&mut DisplayModes, &mut DisplayModes) {
        (&mut self.modes, &mut self.probing.probed)
    }

    #[inline]
    fn get_modes(&mut self) -> usize {
        let Some(get_modes) = self
            .connector
            .helper_funcs()
            .and_then(|funcs| funcs.get_modes)
        else {
            return 0;
        };
        // SAFETY: The connector is valid, the locks are held, and `&mut self` shows that nothing is
        // borrowed from the lists that the driver may change.
        let ask = || unsafe { get_modes(self.connector.as_raw()) };
        let watch = ReadWatch::start();
        let count = ask();
        let again = || {
            // They are the driver's modes for a monitor without an EDID.
            self.probing.probed.retain(|_| false);
            ask()
        };
        let count = watch.repeat(self.connector, again).unwrap_or(count);
        count.try_into().unwrap_or_else(|_| {
            log!(Error, self.connector, "get_modes returned {count}");
            0
        })
    }

    #[inline]
    fn substitute(&mut self) -> Option<Substitute<EdidBuf>> {
        edid::substitute(self.connector)
    }

    #[inline]
    fn has_edid(&self, edid: &[u8]) -> bool {
        *EdidBlob::of(self.connector) == *edid
    }

    #[inline]
    fn use_edid(&mut self, edid: &[u8]) -> usize {
        self.probing.use_edid(Some(edid))
    }

    #[inline]
    fn clear_edid(&mut self) {
        // This allocates nothing, so it fails only if there is no property to clear.
        let _ = self.probing.update_edid(None);
    }

    #[inline]
    fn request(&self) -> &Request {
        &self.request
    }

    #[inline]
    fn rejected(&self, entry: &ListedMode, why: Rejection) {
        let (mode, Rejection { stage, status }) = (&entry.0, why);
        log!(
            Debug,
            self.connector,
            "Rejected mode: {mode} ({stage}: {status})"
        );
        if stage != Stage::Source {
            self.note(&Verdict::new(entry.0.get_seldom(), Some(why)));
        }
    }

    #[cold]
    fn unconfirmed(&self, entry: &ListedMode) -> Option<Obstacle> {
        report::unconfirmed(self.connector, &entry.0.get_seldom())
    }

    #[cold]
    #[inline(never)]
    fn waived(&self, entry: &ListedMode, limit: Obstacle) {
        self.note(&Verdict {
            detail: limit.detail,
            ..Verdict::new(entry.0.get_seldom(), None)
        });
    }

    #[cold]
    #[inline(never)]
    fn fit(&self, mode: &Mode) -> Option<KiloHertz> {
        let blob = EdidBlob::of(self.connector);
        let limits = self.connector.parse_edid(&blob).map(|it| Limits::new(&it));
        report::fit(self.connector, mode, limits.as_ref())
    }
}

impl<'a> Pipeline for Session<'a> {
    type Entry = ListedMode;
    type Retry = Deadlock;
    type Encoder = &'a Encoder;

    #[inline]
    fn abilities(&self) -> Abilities {
        // Then no mode needs to be looked up.
        let has_none = self.probing.only_420() == VicSet::default();
        self.connector.abilities() | Abilities::YCBCR420.when(has_none)
    }

    #[inline]
    fn is_420_only(&self, mode: &Mode) -> bool {
        self.probing.is_420_only(mode)
    }

    #[inline]
    fn ask_device(&self, entry: &ListedMode) -> ModeStatus {
        let device = self.connector.device();
        // SAFETY: The device and the mode are valid, and so is the table if there is one.
        unsafe {
            let ask = (*device.config())
                .funcs
                .as_ref()
                .and_then(|funcs| funcs.mode_valid);
            ModeStatus(ask.map_or(0, |ask| ask(device.as_raw(), entry.0.as_raw()).0))
        }
    }

    #[inline]
    fn ask_connector(&self, entry: &ListedMode) -> Result<ModeStatus, Deadlock> {
        let (connector, mode) = (self.connector.as_raw(), entry.0.as_raw());
        let Some(funcs) = self.connector.helper_funcs() else {
            return Ok(ModeStatus::OK);
        };
        let Some(ask) = funcs.mode_valid_ctx else {
            return Ok(ModeStatus(funcs.mode_valid.map_or(0, |ask| {
                // SAFETY: Both are valid, and by the invariants the locks are held.
                unsafe { ask(connector, mode) }.0
            })));
        };
        let mut status = bindings::drm_mode_status::MODE_OK;
        // SAFETY: All are valid, and by the invariants the locks are held.
        let code = unsafe { ask(connector, mode, self.locks.as_raw(), &mut status) };
        if code != 0 {
            let _ = self.locks.check(code)?;
            do_once_lite!(log!(
                Misuse,
                self.connector,
                "mode_valid_ctx returned {code}"
            ));
            return Ok(ModeStatus::ERROR);
        }
        Ok(ModeStatus(status.0))
    }

    #[inline]
    fn encoders(&self) -> impl Iterator<Item = &'a Encoder> {
        let connector = self.connector;
        // SAFETY: We add encoders under the mutex. C code adds and removes them while no probe
        // runs.
        unsafe {
            connector
                .device()
                .encoders((*connector.as_raw()).possible_encoders)
        }
    }

    #[inline]
    fn ask_encoder(&self, encoder: &Encoder, entry: &ListedMode) -> ModeStatus {
        encoder.mode_valid(&entry.0)
    }

    #[inline]
    fn ask_bridges(&self, encoder: &Encoder, entry: &ListedMode) -> ModeStatus {
        encoder.bridges_mode_valid(self.connector, &entry.0)
    }

    #[inline]
    fn ask_crtcs(
        &self,
        encoder: &'a Encoder,
        entry: &ListedMode,
    ) -> impl Iterator<Item = ModeStatus> {
        // SAFETY: CRTCs are added before a device is probed and removed after its last probe.
        let crtcs = unsafe { self.connector.device().crtcs(encoder.possible_crtcs()) };
        crtcs.map(|crtc| crtc.mode_valid(&entry.0))
    }
}

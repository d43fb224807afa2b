// SPDX-License-Identifier: GPL-2.0

//! Probing a kernel connector: the locks, and the calls into its driver.
//!
//! The algorithm itself is [`drm_probe::probe::probe`].

pub(crate) mod cmdline;
mod probing;
mod session;

pub use probing::Probing;

use crate::{
    bindings,
    edid::EdidBlob,
    hotplug,
    kms::{AcquireContext, Connector, DisplayMode, DisplayModes, ModeConfigGuard},
    log, params, registry, report, Level,
};
use drm_probe::{
    connector::Status,
    hotplug::{digest, Snapshot},
    probe::{self, MaxSize},
};
use session::Session;

impl ModeConfigGuard<'_> {
    /// Brings the status and the modes of `connector`, which must be this device's, up to date.
    ///
    /// Returns the number of modes found, counting duplicates and rejected ones, or 0 if none is
    /// left. A change that nobody has announced yet is announced soon after.
    pub fn probe(&mut self, connector: &Connector, max: MaxSize) -> usize {
        if !self.covers(connector) {
            log!(Misuse, connector, "probed under the lock of another device");
            return 0;
        }
        log!(Debug, connector, "probing");
        let policy = params::policy();
        let (old_status, old_epoch) = (connector.status(), connector.epoch());

        let (count, rejected) = AcquireContext::run(connector.device(), |locks| {
            // SAFETY: `self` is the device's `mode_config.mutex`, and `run` holds the other lock.
            let mut session = unsafe { Session::new(connector, locks) };
            let count = probe::probe(&mut session, max, policy)?;
            Ok((count, session.finish()))
        });
        let edid = digest(&EdidBlob::of(connector));
        report::probed(connector, rejected, max, edid);

        let snapshot = Snapshot {
            epoch: connector.epoch(),
            edid,
        };
        let new_edid = registry::with_notes(connector, |notes| {
            notes.edid_watch.probed(old_epoch, snapshot)
        });
        let status = connector.status();
        if status != old_status {
            hotplug::status_changed(connector, old_status);
        }
        let changed =
            status != old_status || (new_edid == Some(true) && status != Status::Disconnected);
        hotplug::after_probe(self, connector, changed);

        self.for_each_mode(connector, |mode| {
            let halve = bindings::CRTC_INTERLACE_HALVE_V as i32;
            // SAFETY: The mode is valid, and `&mut self` shows that nothing else borrows it.
            unsafe { bindings::drm_mode_set_crtcinfo(mode.as_raw(), halve) };
        });
        if Level::Debug.is_enabled() {
            self.for_each_mode(connector, |mode| {
                log!(Debug, connector, "Probed mode: {mode}")
            });
        }
        count
    }

    /// Calls `visit` for each mode that `connector` offers; for none if it is another device's.
    #[inline]
    pub fn for_each_mode(&self, connector: &Connector, visit: impl FnMut(&DisplayMode)) {
        if self.covers(connector) {
            // SAFETY: The mutex guards the list, and changing it needs `&mut self`.
            let modes = unsafe { DisplayModes::new(&raw mut (*connector.as_raw()).modes) };
            modes.iter().for_each(visit);
        }
    }
}

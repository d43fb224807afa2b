// SPDX-License-Identifier: GPL-2.0

//! Probing a kernel connector: the locks, and the calls into its driver.
//!
//! The algorithm itself is [`drm_probe::probe::probe`].

pub(crate) mod cmdline;
mod session;

use super::{hotplug, params, records, report};
use crate::{
    bindings,
    kms::{AcquireContext, Connector, EdidBlob, Level, ModeConfigGuard},
    log,
};
use drm_probe::{
    connector::{Effort, Status},
    hotplug::Snapshot,
    probe::MaxSize,
};
use kernel::prelude::*;
use session::{Leftovers, Session};

/// A count of modes, as C code takes it.
#[inline]
pub(crate) fn count(modes: usize) -> c_int {
    modes.try_into().unwrap_or(c_int::MAX)
}

/// What the argument `force` of `detect` means.
#[inline]
pub(crate) fn effort(force: bool) -> Effort {
    if force {
        Effort::Destructive
    } else {
        Effort::Gentle
    }
}

/// The callback `fill_modes` of a connector that this helper probes.
///
/// # Safety
///
/// `connector` must be valid. If its device's `mode_config.mutex` is held, this task must hold it.
pub(crate) unsafe extern "C" fn fill_modes(
    connector: *mut bindings::drm_connector,
    max_x: u32,
    max_y: u32,
) -> c_int {
    // SAFETY: `connector` is valid for the length of this call.
    let connector = unsafe { Connector::from_raw(connector) };
    // The C code takes a limit for an `int`, and ignores a negative one.
    let limit = |max: u32| (max as i32).max(0) as u32;
    let max = MaxSize {
        width: limit(max_x),
        height: limit(max_y),
    };
    if !connector.device().is_locked() {
        log!(Misuse, connector, "probed without mode_config.mutex");
        return count(connector.device().lock().probe(connector, max));
    }
    // SAFETY: The mutex is held, and so by this task, whose C caller has no guard for it.
    count(unsafe { ModeConfigGuard::assume(connector.device()) }.probe(connector, max))
}

impl ModeConfigGuard<'_> {
    /// Brings the status and the modes of `connector`, which must be this device's, up to date.
    ///
    /// Returns the number of modes found, counting duplicates and rejected ones, or 0 if none is
    /// left. A change that nobody has announced yet is announced soon after.
    ///
    /// # Examples
    ///
    /// ```
    /// use drm_probe::probe::MaxSize;
    /// use drm_probe_rs::{kms::Connector, log};
    ///
    /// fn list_modes(connector: &Connector) {
    ///     let mut guard = connector.device().lock();
    ///     guard.probe(connector, MaxSize::default());
    ///     guard.for_each_mode(connector, |mode| log!(Info, connector, "{mode}"));
    /// }
    /// ```
    #[doc(alias = "drm_helper_probe_single_connector_modes")]
    pub fn probe(&mut self, connector: &Connector, max: MaxSize) -> usize {
        if !self.covers(connector) {
            log!(Misuse, connector, "probed under the lock of another device");
            return 0;
        }
        let Some(_inside) = connector.device().enter() else {
            return 0;
        };
        log!(Debug, connector, "probing");
        let policy = params::policy();
        let before = (connector.status(), connector.epoch());

        let mut leftovers = Leftovers::default();
        let count = AcquireContext::run(connector.device(), |locks| {
            // SAFETY: `self` is the device's `mode_config.mutex`, and `run` holds the other lock.
            unsafe { Session::new(connector, locks) }.run(max, policy, &mut leftovers)
        });
        self.conclude(connector, before, max, &mut leftovers);
        count
    }

    /// Records what a probe has found, and announces it if it is news.
    // Inlined, its frame would lie under the driver's `get_modes`.
    #[inline(never)]
    fn conclude(
        &mut self,
        connector: &Connector,
        (old_status, old_epoch): (Status, u64),
        max: MaxSize,
        Leftovers { rejected, spare }: &mut Leftovers,
    ) {
        let edid = EdidBlob::of(connector).digest();
        report::probed(connector, core::mem::take(rejected), max, edid);

        let snapshot = Snapshot {
            epoch: connector.epoch(),
            edid,
        };
        let new_edid = records::with_record(connector, |record| {
            record.spare_modes.absorb(spare);
            record.edid_watch.probed(old_epoch, snapshot)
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
    }
}

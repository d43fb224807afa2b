// SPDX-License-Identifier: GPL-2.0

//! What a driver may do to a connector while it is being probed.

use super::mode_list::DisplayModes;
use crate::{
    bindings,
    kms::{Connector, EdidBlob},
    platform::locked,
};
use core::{cell::OnceCell, ops::Deref};
use drm_probe::{
    connector::Status,
    mode::{Mode, ModeList, ModeType, Origin},
    probe,
    timing::tv::Norm,
};
use kernel::prelude::*;

/// A connector whose monitor this task may describe: add modes, or publish an EDID.
///
/// # Examples
///
/// A `get_modes` for an output whose monitor may have no EDID:
///
/// ```
/// use drm_probe_rs::helper::Probing;
///
/// fn get_modes(connector: &mut Probing<'_>) -> usize {
///     if let Some(edid) = connector.read_edid() {
///         return connector.use_edid(Some(&edid));
///     }
///     let count = connector.add_fallback_modes(1920, 1200);
///     connector.set_preferred(1280, 720);
///     count
/// }
/// ```
///
/// # Invariants
///
/// While this value uses the connector's `probed_modes` or its status, nothing else changes them.
/// `probed` is a view of the first. What follows from the EDID is this task's to change
/// too, but a C driver may publish another EDID at any time; so nothing of that is borrowed.
pub struct Probing<'a> {
    connector: &'a Connector,
    pub(crate) probed: DisplayModes,
    /// What [`Self::edid_bytes`] has lent out.
    pub(crate) edid: OnceCell<EdidBlob<'a>>,
}

impl Deref for Probing<'_> {
    type Target = Connector;

    #[inline]
    fn deref(&self) -> &Connector {
        self.connector
    }
}

impl<'a> Probing<'a> {
    /// # Safety
    ///
    /// The invariants must hold while the result is in use. They do for a task that is inside the
    /// device, in `get_modes` or `detect`. Both run under `connection_mutex`, which a probe holds.
    #[inline]
    pub(crate) unsafe fn new(connector: &'a Connector) -> Self {
        Self {
            connector,
            // SAFETY: The connector is valid, and by the contract only this value uses
            // `probed_modes`.
            probed: unsafe { DisplayModes::new(&raw mut (*connector.as_raw()).probed_modes) },
            edid: OnceCell::new(),
        }
    }

    #[inline]
    pub(crate) fn connector(&self) -> &'a Connector {
        self.connector
    }

    /// Adds `mode`, under its usual name.
    pub fn add_mode(&mut self, mode: &Mode) -> Result {
        self.probed.push(mode, Origin::Driver).map_err(|_| ENOMEM)
    }

    /// Adds `mode` as the preferred one, and takes the monitor's size from it. For panels.
    ///
    /// Returns the number of modes added.
    #[doc(alias = "drm_connector_helper_get_modes_fixed")]
    #[inline]
    pub fn add_fixed_mode(&mut self, mode: &Mode) -> usize {
        let kind = mode.kind | ModeType::PREFERRED;
        let added = self.add_mode(&Mode { kind, ..*mode }).is_ok();
        if added {
            self.take_size_from(mode);
        }
        added.into()
    }

    pub(crate) fn take_size_from(&mut self, mode: &Mode) {
        // SAFETY: By the invariants the monitor's description is ours to change.
        unsafe {
            let info = &raw mut (*self.as_raw()).display_info;
            if mode.width_mm != 0 {
                (*info).width_mm = mode.width_mm.into();
            }
            if mode.height_mm != 0 {
                (*info).height_mm = mode.height_mm.into();
            }
        }
    }

    /// Adds the standard modes up to this size, for a monitor without an EDID, and returns how
    /// many. If either limit is 0, any size fits.
    #[doc(alias = "drm_add_modes_noedid")]
    pub fn add_fallback_modes(&mut self, max_width: u32, max_height: u32) -> usize {
        probe::add_fallback_modes(&mut self.probed, max_width, max_height)
    }

    /// Makes every mode of this size that has been added a preferred one.
    #[doc(alias = "drm_set_preferred_mode")]
    pub fn set_preferred(&mut self, width: u32, height: u32) {
        probe::set_preferred(&mut self.probed, width, height);
    }

    /// Adds the analog TV modes for the norms in the device's "TV mode" property, and returns how
    /// many. That of `video=`, or else of the connector's default norm, is preferred.
    pub fn add_tv_modes(&mut self) -> usize {
        let raw = self.as_raw();
        let norm = |number: u64| Norm::from_number(number.try_into().ok()?);
        let mut default = 0;
        // SAFETY: The connector is valid. A property is made before its device is in use, has
        // `num_values` values, and does not change.
        let (norms, has_default, requested) = unsafe {
            let property = (*self.device().config()).tv_mode_property;
            if property.is_null() || (*property).num_values == 0 {
                return 0;
            }
            let cmdline = &raw const (*raw).cmdline_mode;
            (
                core::slice::from_raw_parts((*property).values, (*property).num_values as usize),
                bindings::drm_object_property_get_default_value(
                    &raw mut (*raw).base,
                    property,
                    &mut default,
                ) == 0,
                (*cmdline).tv_mode_specified.then_some((*cmdline).tv_mode.0),
            )
        };
        probe::add_tv_modes(
            &mut self.probed,
            norms.iter().copied().filter_map(norm),
            has_default.then(|| norm(default).unwrap_or(Norm::Pal)),
            requested.and_then(Norm::from_number),
        )
    }

    /// Lends the connector's state to `change`, if it has one.
    ///
    /// A probe holds `connection_mutex`, which keeps commits away, but a reset does not take that.
    /// A change that is made during one may be lost.
    ///
    /// # Safety
    ///
    /// The connector must be a Rust driver's, or its state must not be reset meanwhile.
    #[inline]
    pub(crate) unsafe fn change_state(
        &mut self,
        change: impl FnOnce(*mut bindings::drm_connector_state),
    ) {
        locked(bindings::DRM_SHIM_STATES, || {
            // SAFETY: The connector is valid. This is `READ_ONCE()`, as a reset may be setting it.
            let state = unsafe { (&raw const (*self.as_raw()).state).read_volatile() };
            if !state.is_null() {
                change(state);
            }
        });
    }

    /// Records the status without moving the epoch.
    #[inline]
    pub(crate) fn set_status(&mut self, status: Status) {
        let status = bindings::drm_connector_status(status as u32);
        // SAFETY: By the invariants the status is ours to change. This is `WRITE_ONCE()`.
        unsafe { (&raw mut (*self.as_raw()).status).write_volatile(status) }
    }

    /// Moves the epoch, to tell whoever compares it that the monitor has changed.
    #[inline]
    pub fn bump_epoch(&mut self) {
        let next = self.epoch().wrapping_add(1);
        // SAFETY: By the invariants the epoch is ours to change. This is `WRITE_ONCE()`.
        unsafe { (&raw mut (*self.as_raw()).epoch_counter).write_volatile(next) }
    }
}

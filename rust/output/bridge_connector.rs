// SPDX-License-Identifier: GPL-2.0

//! The HDMI connector at the end of a [`Bridge`], and its properties.
//!
//! C header: [`include/drm/drm_connector.h`](srctree/include/drm/drm_connector.h)

use super::{
    bridge::Shared,
    connector::{Tables, Vtable},
    terms::State,
    AtomicCommit, Bridge, ConnectorConfig, ConnectorDriver, NewEncoder, Terms,
};
use crate::{
    bindings,
    compat::vtables,
    helper::{params, report, Probing},
    kms::{AcquireContext, Connector, Deadlock, DisplayMode, Setup},
};
use drm_probe::{
    connector::{Effort, Kind, Status},
    edid::ColorFormats,
    hdmi::{Labels, Obstacle},
    hotplug::Polled,
    mode::{KiloHertz, Mode},
    probe::{Abilities, Rejection, Stage},
    report::{Detail, Verdict},
    Policy,
};
use kernel::{
    error::{from_err_ptr, to_result},
    prelude::*,
    sync::Arc,
};

/// Which optional properties a connector has. `max bpc` is always there.
#[derive(Clone, Copy, Debug, Default)]
pub struct HdmiProperties {
    /// Whether it has `HDR_OUTPUT_METADATA`.
    pub hdr: bool,
    /// The choices of `color format`. With any, it also has `Colorspace` and `Broadcast RGB`.
    pub encodings: ColorFormats,
}

impl Bridge {
    /// Adds the connector that the bridge's driver serves.
    #[inline]
    pub fn add_connector<'a>(
        &mut self,
        encoder: NewEncoder<'a>,
        properties: HdmiProperties,
    ) -> Result<&'a Connector> {
        if !self.belongs_to(encoder) || !self.connector.is_null() {
            return Err(EINVAL);
        }
        let facts = self.shared.driver.with(|driver| {
            (
                driver.abilities(),
                driver.ddc().as_raw(),
                driver.sends_labels(),
            )
        });
        let (abilities, ddc, sends_labels) = facts.ok_or(ENODEV)?;
        let config = ConnectorConfig {
            kind: Kind::HDMI_A,
            polled: Polled::HPD,
            abilities,
            encoders: &[encoder.0],
        };
        // SAFETY: By the invariant of `encoder` the device is being set up. The tables are the
        // driver's, and lead only to this module, which `Shared` keeps loaded.
        let (setup, connector) = unsafe {
            let setup = Setup::from_raw(encoder.device().as_raw());
            let driver = BridgeConnector(self.shared.clone());
            let added = setup.add_connector_with(&TABLES, core::ptr::null_mut(), config, driver);
            (setup, added?)
        };
        let raw = connector.as_raw();
        self.connector = raw;

        let _locked = setup.lock();
        // SAFETY: The device has no commits yet, and the lock keeps probes away. The bus lasts
        // until the bridge is dropped. `max bpc` needs the connector to have a state.
        unsafe {
            (*raw).ddc = ddc;
            (*raw).state = State::create(raw, initial_max_bpc())?;
            to_result(bindings::drm_connector_attach_max_bpc_property(raw, 8, 16))?;
            // The core now leaves it to our callbacks, which can tell a set value from the first.
            (*raw).max_bpc_property = core::ptr::null_mut();
            if properties.hdr {
                bindings::drm_connector_attach_hdr_output_metadata_property(raw);
            }
            if properties.encodings != ColorFormats::NONE {
                let encodings = properties.encodings.bits() as c_ulong;
                let bt2020 = (1 << bindings::DRM_MODE_COLORIMETRY_BT2020_RGB)
                    | (1 << bindings::DRM_MODE_COLORIMETRY_BT2020_YCC);
                to_result(bindings::drm_connector_attach_color_format_property(
                    raw, encodings,
                ))?;
                let colorspaces = if sends_labels {
                    Labels::COLORSPACES
                } else {
                    bt2020
                };
                to_result(bindings::drm_mode_create_hdmi_colorspace_property(
                    raw,
                    colorspaces,
                ))?;
                to_result(bindings::drm_connector_attach_colorspace_property(raw))?;
                to_result(bindings::drm_connector_attach_broadcast_rgb_property(raw))?;
                if sends_labels {
                    to_result(bindings::drm_connector_attach_content_type_property(raw))?;
                }
            }
        }
        Ok(connector)
    }
}

impl Probing<'_> {
    /// Sets `link-status` to "bad", which asks userspace to set its mode again.
    #[inline]
    pub fn ask_for_mode_set(&mut self) {
        // SAFETY: Safe code is given only the connectors of Rust drivers to probe, and the state
        // is lent for writing.
        unsafe { self.change_state(|state| (*state).link_status = bindings::DRM_LINK_STATUS_BAD) }
    }
}

#[inline]
fn initial_max_bpc() -> u8 {
    // The C driver leaves a value outside the property's range, which cannot be written back.
    match params::policy() {
        Policy::Lenient => 8,
        Policy::Strict => 0,
    }
}

struct BridgeConnector(Arc<Shared>);

static TABLES: Tables = Vtable::<BridgeConnector>::OWN_TABLES;

impl BridgeConnector {
    /// The core asks the bridge about a new mode next, but tells userspace only `EINVAL`.
    #[inline]
    fn note_if_refused(&self, connector: &Connector, mode: Mode, terms: Terms) {
        let verdict = self.0.driver.with(|driver| {
            let (stage, status) = (Stage::Bridge, driver.mode_valid_under(&mode, terms));
            let why = (!status.is_ok()).then_some(Rejection { stage, status })?;
            let mut verdict = Verdict::new(mode, Some(why));
            verdict.detail = driver.explain(&mode, why);
            Some(verdict)
        });
        if let Some(verdict) = verdict.flatten() {
            report::refused(connector, verdict);
        }
    }
}

#[vtable]
impl ConnectorDriver for BridgeConnector {
    #[inline]
    fn get_modes(&self, connector: &mut Probing<'_>) -> usize {
        let found = self.0.driver.with(|driver| {
            // This follows `strict`, which can change at any time.
            let allowed = driver.abilities().contains(Abilities::YCBCR420);
            // SAFETY: The connector is valid, and only probes write the field. Others may read it
            // without a lock, so this is `WRITE_ONCE()`.
            unsafe { (&raw mut (*connector.as_raw()).ycbcr_420_allowed).write_volatile(allowed) };
            (driver.get_modes(connector), driver.basis_of_verdicts())
        });
        let (count, basis) = found.unwrap_or_default();
        let mut judging = self.0.judging.lock();
        judging.commit = None;
        judging.verdicts.set_basis(basis);
        count
    }

    #[inline]
    fn detect(
        &self,
        connector: &mut Probing<'_>,
        _: &AcquireContext,
        effort: Effort,
    ) -> Result<Status, Deadlock> {
        let status = self
            .0
            .driver
            .with(|driver| driver.detect(connector, effort));
        Ok(status.unwrap_or(Status::Disconnected))
    }

    #[inline]
    fn force(&self, connector: &Connector) {
        self.0
            .driver
            .with(|driver| driver.force(connector.status()));
    }

    #[inline]
    fn explain(&self, mode: &Mode, why: Rejection) -> Option<Detail> {
        self.0.driver.with(|driver| driver.explain(mode, why))?
    }

    #[inline]
    fn unconfirmed(&self, mode: &Mode) -> Option<Obstacle> {
        self.0.driver.with(|driver| driver.unconfirmed(mode))?
    }

    #[inline]
    fn fit(&self, mode: &Mode, ceiling: KiloHertz) -> Option<KiloHertz> {
        self.0.driver.with(|driver| driver.fit(mode, ceiling))?
    }

    #[inline]
    fn describe_link(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let described = self.0.driver.with(|driver| driver.describe_link(f));
        described.unwrap_or(Ok(()))
    }

    #[inline]
    fn describe_reception(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let described = self.0.driver.with(|driver| driver.describe_reception(f));
        described.unwrap_or(Ok(()))
    }

    #[inline]
    fn initial_max_bpc(&self) -> u8 {
        initial_max_bpc()
    }

    #[inline]
    fn atomic_check(&self, connector: &Connector, commit: &AtomicCommit) -> Result {
        let (commit, raw) = (commit.as_raw(), connector.as_raw());
        // SAFETY: The commit that is being checked has both states of the connector, which is a
        // Rust driver's, and its new states are this task's to change. The master is only compared.
        unsafe {
            let old = bindings::drm_shim_old_connector_state(commit, raw);
            let new = bindings::drm_shim_new_connector_state(commit, raw);
            let mut terms = *State::terms(new);
            // A resume commits a copy. The console commits while there is no master, unless that
            // asks it to with `KD_TEXT`; if it is refused then, it tries again when that has gone.
            let has_master = !(&raw const (*(*raw).dev).master).read_volatile().is_null();
            let is_programs = has_master && !(*commit).duplicated();
            if is_programs && vtables::color_format(old) != vtables::color_format(new) {
                terms.encoding_epoch = connector.epoch();
            }
            terms.insists_on_encoding = is_programs && terms.encoding_epoch == connector.epoch();

            if !(*commit).duplicated() {
                terms.leaves_depth_open = has_master && !terms.has_max_bpc;
            }
            let keeps_depth = terms.leaves_depth_open == (*State::terms(old)).leaves_depth_open
                || (*new).hdr_output_metadata.is_null();

            if !(*new).crtc.is_null() {
                let crtc = from_err_ptr(bindings::drm_atomic_get_crtc_state(commit, (*new).crtc))?;
                let mode = DisplayMode::from_raw(&raw const (*crtc).mode).get_seldom();
                terms.has_new_mode = is_programs
                    && ((*crtc).mode_changed() || (*old).crtc != (*new).crtc)
                    && !report::was_waived(connector, &mode);
                // The core itself asks for a mode set when `max bpc` or `color format` changes.
                let is_same = bindings::drm_connector_atomic_hdr_metadata_equal(old, new)
                    && keeps_depth
                    && (*old).colorspace == (*new).colorspace
                    && (*old).content_type == (*new).content_type
                    && (*old).hdmi.broadcast_rgb == (*new).hdmi.broadcast_rgb;
                if !is_same {
                    (*crtc).set_mode_changed(true);
                }
                if bindings::drm_shim_crtc_needs_modeset(crtc) {
                    terms.policy = params::policy();
                }
                if (*crtc).mode_changed() || (*crtc).connectors_changed() {
                    self.note_if_refused(connector, mode, terms);
                }
            }
            State::terms(new).write(terms);
            self.0.judging.lock().commit = Some(terms);
        }
        Ok(())
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Module parameters: ours, and the two of the DRM core that concern EDIDs.

#[cfg_attr(MODULE, path = "sysfs.rs")]
#[cfg_attr(not(MODULE), path = "built_in.rs")]
mod others;

use crate::bindings;
use drm_probe::{edid::Options, Policy};
use kernel::{
    prelude::*,
    sync::{
        atomic::{atomic_load, Relaxed},
        SetOnce,
    },
    time::{msecs_to_jiffies, Jiffies},
};
use others::CoreParam;

/// How far the helper may depart from the C code, by `drm_probe_rs.strict`.
#[inline]
pub fn policy() -> Policy {
    // SAFETY: The field is part of a static, and sysfs writes it whole.
    if unsafe { atomic_load(&raw mut bindings::drm_rs_params.strict, Relaxed) } {
        Policy::Strict
    } else {
        Policy::Lenient
    }
}

/// Whether connectors may be polled, by `drm_probe_rs.poll`.
pub(crate) fn polling_allowed() -> bool {
    // The parameter of the helper that this one replaces keeps its meaning.
    #[cfg(CONFIG_DRM_PROBE_RS_DROP_IN)]
    if others::flag(c"drm_kms_helper", c"poll") == Some(false) {
        return false;
    }
    // SAFETY: The field is part of a static, and sysfs writes it whole.
    unsafe { atomic_load(&raw mut bindings::drm_rs_params.poll, Relaxed) }
}

/// The time between polls, by `drm_probe_rs.poll_period_ms`.
pub(crate) fn poll_period() -> Jiffies {
    // SAFETY: The field is part of a static, and sysfs writes it whole.
    let ms = unsafe { atomic_load(&raw mut bindings::drm_rs_params.poll_period_ms, Relaxed) };
    msecs_to_jiffies(ms.max(10))
}

static EDID_FIRMWARE: SetOnce<CoreParam> = SetOnce::new();
static EDID_FIXUP: SetOnce<u8> = SetOnce::new();

/// Finds the DRM core's parameters.
pub(crate) fn init(module: &ThisModule) {
    if let Some(param) = CoreParam::find(module, c"edid_firmware") {
        EDID_FIRMWARE.populate(param);
    } else if cfg!(CONFIG_DRM_LOAD_EDID_FIRMWARE) {
        pr_warn!("cannot find drm.edid_firmware, so it will have no effect\n");
    }
    let fixup = CoreParam::find(module, c"edid_fixup").and_then(|param| {
        // The core prints an `int`, of which 0 to 8 matter. `str::parse` refers to panics.
        match *param.read().ok()? {
            [] => None,
            [b'-', ..] => Some(0),
            [digit @ b'0'..=b'8'] => Some(digit & 0xf),
            _ => Some(8),
        }
    });
    if let Some(fixup) = fixup {
        EDID_FIXUP.populate(fixup);
    }
}

/// The present value of `drm.edid_firmware`, if it has one.
pub(crate) fn edid_firmware() -> Option<KVec<u8>> {
    let value = EDID_FIRMWARE.as_ref()?.read().ok()?;
    (!value.is_empty()).then_some(value)
}

/// How to read an EDID, by `drm_probe_rs.strict` and `drm.edid_fixup`.
pub(crate) fn edid_options() -> Options {
    let options = Options::new(policy());
    (EDID_FIXUP.copy()).map_or(options, |threshold| {
        options.header_threshold(threshold.into())
    })
}

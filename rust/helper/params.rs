// SPDX-License-Identifier: GPL-2.0

//! Module parameters: ours, and what those of the DRM core mean for us.

use crate::{bindings, compat::sync::atomic_load, kms::private};
use drm_probe::{edid::Options, Policy};
use kernel::{
    sync::atomic::Relaxed,
    time::{msecs_to_jiffies, Jiffies},
};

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
    if !private::c_helper_may_poll() {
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

/// How to read an EDID, by `drm_probe_rs.strict` and `drm.edid_fixup`.
pub(crate) fn edid_options() -> Options {
    let options = Options::new(policy());
    private::edid_fixup().map_or(options, |threshold| {
        options.header_threshold(threshold.into())
    })
}

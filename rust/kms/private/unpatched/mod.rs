// SPDX-License-Identifier: GPL-2.0

//! Ways to the DRM core's private data that exist only for unpatched kernels.

mod edid_layout;
mod sysfs;

pub(crate) use edid_layout::edid_bytes;

use crate::compat::sync::SetOnce;
use kernel::prelude::*;
use sysfs::CoreParam;

static EDID_FIRMWARE: SetOnce<CoreParam> = SetOnce::new();
static EDID_FIXUP: SetOnce<u8> = SetOnce::new();

/// Finds the core's parameters. Fails if its `struct drm_edid` is not the one that we know.
pub(crate) fn init(module: &ThisModule) -> Result {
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
    edid_layout::check_layout()
}

/// The present value of `drm.edid_firmware`, if it has one.
pub(crate) fn edid_firmware() -> Option<KVec<u8>> {
    let param = EDID_FIRMWARE
        .as_ref()
        .filter(|param| !param.is_empty_string())?;
    let value = param.read().ok()?;
    (!value.is_empty()).then_some(value)
}

/// The value of `drm.edid_fixup`, if it was found.
#[inline]
pub(crate) fn edid_fixup() -> Option<u8> {
    EDID_FIXUP.as_ref().copied()
}

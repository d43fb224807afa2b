// SPDX-License-Identifier: GPL-2.0

//! Module parameters: ours, and the two of the DRM core that concern EDIDs.

use crate::bindings;
use core::ptr::{self, NonNull};
use drm_probe::Policy;
use kernel::{
    prelude::*,
    sync::{
        atomic::{atomic_load, Relaxed},
        SetOnce,
    },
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
    // SAFETY: The field is part of a static, and sysfs writes it whole.
    unsafe { atomic_load(&raw mut bindings::drm_rs_params.poll, Relaxed) }
}

/// The time between polls, by `drm_probe_rs.poll_period_ms`.
pub(crate) fn poll_period() -> Jiffies {
    // SAFETY: The field is part of a static, and sysfs writes it whole.
    let ms = unsafe { atomic_load(&raw mut bindings::drm_rs_params.poll_period_ms, Relaxed) };
    msecs_to_jiffies(ms.max(10))
}

/// A parameter of the DRM core.
///
/// The core keeps its parameters in static variables, so the only way to them on an unpatched
/// kernel is the attribute that stands behind their file in sysfs. It need not be mounted.
///
/// # Invariants
///
/// `attribute` belongs to `owner`. Both live for ever, as the DRM core is built in.
struct CoreParam {
    owner: NonNull<bindings::module_kobject>,
    attribute: NonNull<bindings::module_attribute>,
}

// SAFETY: Neither object changes, and `show` takes the lock that guards the value.
unsafe impl Send for CoreParam {}
// SAFETY: As for `Send`.
unsafe impl Sync for CoreParam {}

impl CoreParam {
    fn find(module: &ThisModule, name: &CStr) -> Option<Self> {
        let this = NonNull::new(module.as_ptr())?;
        // SAFETY: A module that is being initialised is in sysfs, in the set of all modules.
        let drm = unsafe {
            bindings::kset_find_obj((*this.as_ptr()).mkobj.kobj.kset, c"drm".as_char_ptr())
        };
        let drm = NonNull::new(drm)?;
        let child = |parent: *mut bindings::kernfs_node, name: &CStr| {
            // SAFETY: `parent` is a node of the DRM core, which never goes away; so its children
            // need no reference either.
            unsafe {
                let node =
                    bindings::kernfs_find_and_get_ns(parent, name.as_char_ptr(), ptr::null());
                bindings::kernfs_put(node);
                NonNull::new(node)
            }
        };
        // SAFETY: `drm` is valid, and stays so without our reference since it is built in.
        let directory = unsafe {
            bindings::kobject_put(drm.as_ptr());
            (*drm.as_ptr()).sd
        };
        let file = child(child(directory.cast(), c"parameters")?.as_ptr(), name)?;
        // INVARIANT: The members of that set are `module_kobject`s, and a sysfs file's private data
        // is its attribute, here a `module_attribute`. Each embeds the former as its first field.
        Some(Self {
            owner: drm.cast(),
            // SAFETY: `file` is valid, see `child`.
            attribute: NonNull::new(unsafe { (*file.as_ptr()).priv_ })?.cast(),
        })
    }

    /// The value, without the newline that sysfs adds.
    fn read(&self) -> Result<KVec<u8>> {
        let mut page = KVec::with_capacity(kernel::page::PAGE_SIZE, GFP_KERNEL)?;
        let attribute = self.attribute.as_ptr();
        // SAFETY: By the invariants both objects are valid. `show` writes at most a page, and
        // returns how much.
        unsafe {
            let show = (*attribute).show.ok_or(EINVAL)?;
            let written = show(attribute, self.owner.as_ptr(), page.as_mut_ptr());
            page.inc_len(usize::try_from(written)?.saturating_sub(1));
        }
        Ok(page)
    }
}

static_assert!(core::mem::offset_of!(bindings::module_kobject, kobj) == 0);
static_assert!(core::mem::offset_of!(bindings::module_attribute, attr) == 0);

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
        let text = param.read().ok()?;
        core::str::from_utf8(&text).ok()?.parse::<i32>().ok()
    });
    if let Some(fixup) = fixup {
        EDID_FIXUP.populate(fixup.clamp(0, 8) as u8);
    }
}

/// The present value of `drm.edid_firmware`, if it has one.
pub(crate) fn edid_firmware() -> Option<KVec<u8>> {
    let value = EDID_FIRMWARE.as_ref()?.read().ok()?;
    (!value.is_empty()).then_some(value)
}

/// How many bytes of an EDID's header must be right for it to be repaired, by `drm.edid_fixup`.
pub(crate) fn edid_fixup() -> Option<u8> {
    EDID_FIXUP.copy()
}

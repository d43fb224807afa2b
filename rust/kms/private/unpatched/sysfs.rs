// SPDX-License-Identifier: GPL-2.0

//! The DRM core's parameters, as a module reaches them.
//!
//! The core keeps them in static variables, so the only way to them on an unpatched kernel is the
//! attribute that stands behind their file in sysfs. It need not be mounted.

use crate::{bindings, compat::prelude::*};
use core::ptr::{self, NonNull};

/// A parameter of the DRM core.
///
/// # Invariants
///
/// `attribute` is that of a file in `owner`'s directory `parameters`. Both outlive this module: it
/// uses symbols of the DRM core, which therefore cannot be unloaded before it.
pub(super) struct CoreParam {
    owner: NonNull<bindings::module_kobject>,
    attribute: NonNull<bindings::module_attribute>,
}

// SAFETY: Neither object changes, and `show` takes the lock that guards the value.
unsafe impl Send for CoreParam {}
// SAFETY: As for `Send`.
unsafe impl Sync for CoreParam {}

impl CoreParam {
    pub(super) fn find(module: &ThisModule, name: &CStr) -> Option<Self> {
        let this = NonNull::new(module.as_ptr())?;
        // SAFETY: A module that is being initialised is in sysfs, in the set of all modules.
        let drm = unsafe {
            bindings::kset_find_obj((*this.as_ptr()).mkobj.kobj.kset, c"drm".as_char_ptr())
        };
        let drm = NonNull::new(drm)?;
        let child = |parent: *mut bindings::kernfs_node, name: &CStr| {
            // SAFETY: `parent` is a node of the DRM core, which outlives this module; so its
            // children need no reference either.
            unsafe {
                let node =
                    bindings::kernfs_find_and_get_ns(parent, name.as_char_ptr(), ptr::null());
                bindings::kernfs_put(node);
                NonNull::new(node)
            }
        };
        // SAFETY: `drm` is valid, and stays so without our reference as it outlives this module.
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

    /// Whether this is a string that is empty. That is found without the cost of [`Self::read`].
    #[inline]
    pub(super) fn is_empty_string(&self) -> bool {
        // SAFETY: By the invariants the attribute is valid, and each one in `parameters` is the
        // start of a `struct param_attribute`. With these operations, the parameter's argument is a
        // `struct kparam_string` with a static buffer. This is `READ_ONCE()` of its first byte.
        unsafe {
            let param = (*self
                .attribute
                .as_ptr()
                .cast::<bindings::drm_rs_param_attribute>())
            .param;
            (*param).ops == &raw const bindings::param_ops_string
                && (*(*param).__bindgen_anon_1.str_).string.read_volatile() == 0
        }
    }

    /// The value, without the newline that sysfs adds.
    pub(super) fn read(&self) -> Result<KVec<u8>> {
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

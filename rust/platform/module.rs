// SPDX-License-Identifier: GPL-2.0

//! References to this module, and to others.
//!
//! C header: [`include/linux/module.h`](srctree/include/linux/module.h)

use crate::bindings;

/// Keeps this module loaded, for an object that C code frees through one of its callbacks.
///
/// It must be its owner's last field: see [`wait_for_last_holder`].
pub(crate) struct ModuleHold(());

impl ModuleHold {
    pub(crate) fn new() -> Self {
        // SAFETY: Whoever calls this module's code holds a reference to it.
        unsafe { bindings::drm_shim_module_get() };
        Self(())
    }

    /// # Safety
    ///
    /// A hold must have been forgotten for this call.
    pub(crate) unsafe fn take_back() -> Self {
        Self(())
    }
}

impl Drop for ModuleHold {
    fn drop(&mut self) {
        // SAFETY: `new` took this reference.
        unsafe { bindings::drm_shim_module_put() }
    }
}

/// Keeps other modules loaded.
///
/// # Invariants
///
/// Each element is null, or a reference to a module that this value owns.
#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
#[derive(Default)]
pub(crate) struct OtherModules(kernel::alloc::KVec<*mut bindings::module>);

// SAFETY: Any task may give up a reference to a module.
#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
unsafe impl Send for OtherModules {}

#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
impl OtherModules {
    /// Without memory, the module is kept for good.
    ///
    /// # Safety
    ///
    /// `module` must be null, or a reference that the caller gives up.
    #[cfg(CONFIG_OF)]
    #[inline]
    pub(crate) unsafe fn add(&mut self, module: *mut bindings::module) {
        let _ = self.0.push(module, kernel::alloc::flags::GFP_KERNEL);
    }
}

#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
impl Drop for OtherModules {
    fn drop(&mut self) {
        for &module in self.0.iter() {
            // SAFETY: By the invariant this is null or ours to give up.
            unsafe { bindings::drm_shim_other_module_put(module) }
        }
    }
}

/// Waits until no task is in this module's code any more; for its exit.
///
/// The last [`ModuleHold`] is dropped in this module's own code, which the task then leaves without
/// sleeping. But it may have been preempted there. A preemptible kernel without Tasks RCU cannot
/// wait for that, so there the first hold keeps the module for good.
pub(crate) fn wait_for_last_holder() {
    // SAFETY: The function needs only a context that may sleep.
    unsafe { bindings::drm_shim_synchronize_rcu_tasks() }
}

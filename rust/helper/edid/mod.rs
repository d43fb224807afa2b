// SPDX-License-Identifier: GPL-2.0

//! Getting a connector's EDID, and publishing what [`drm_probe::edid`] finds in it.
//!
//! C header: [`include/drm/drm_edid.h`](srctree/include/drm/drm_edid.h)

mod publish;
mod read;
mod report;
mod retry;

pub use read::EdidBuf;

pub(crate) use read::{is_override, substitute};
pub(crate) use retry::ReadWatch;

use super::params;
use crate::{bindings, kms::Connector};
use drm_probe::edid::{Context, Edid, Link};
use kernel::types::ScopeGuard;

impl Connector {
    /// Views `bytes` as an EDID that came through this connector; `None` for less than a block.
    pub fn parse_edid<'a>(&self, bytes: &'a [u8]) -> Option<Edid<'a>> {
        let link = Link::of(self.kind());
        Edid::new(bytes, Context::new(link, params::policy()))
    }

    /// Takes `edid_override_mutex`, under which the helper also publishes an EDID.
    #[inline]
    fn lock_edid(&self) -> impl Drop + '_ {
        // SAFETY: The connector is valid, and so its mutex is initialised.
        unsafe { bindings::mutex_lock(&raw mut (*self.as_raw()).edid_override_mutex) };
        ScopeGuard::new(|| {
            // SAFETY: This task has locked it: each caller drops the guard before it returns.
            unsafe { bindings::mutex_unlock(&raw mut (*self.as_raw()).edid_override_mutex) }
        })
    }
}

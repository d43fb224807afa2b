// SPDX-License-Identifier: GPL-2.0

//! Getting a connector's EDID, and publishing what [`drm_probe::edid`] finds in it.
//!
//! C header: [`include/drm/drm_edid.h`](srctree/include/drm/drm_edid.h)

pub(crate) mod container;
mod ddc;
mod publish;
mod read;
mod report;

pub use ddc::Ddc;
pub use read::EdidBuf;

pub(crate) use read::{is_override, substitute};

use crate::{kms::Connector, params};
use drm_probe::edid::{Context, Edid, Link};

impl Connector {
    /// Views `bytes` as an EDID that came through this connector; `None` for less than a block.
    pub fn parse_edid<'a>(&self, bytes: &'a [u8]) -> Option<Edid<'a>> {
        let link = Link::of(self.kind());
        Edid::new(bytes, Context::new(link, params::policy()))
    }
}

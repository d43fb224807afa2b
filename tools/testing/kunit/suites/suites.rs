// SPDX-License-Identifier: GPL-2.0

//! The KUnit suites. Loading the module runs them.

mod compare;
#[path = "../../../../tests/common/edid.rs"]
mod edid_builder;
#[path = "../../../../tests/common/generate.rs"]
mod generate;
#[path = "../rig/mod.rs"]
mod rig;

mod bench;

mod edid;
mod helpers;
mod hpd;
mod misuse;
mod oracle;
mod polling;
mod probe;
mod sources;

use kernel::prelude::*;

module! {
    type: Suites,
    name: "drm_probe_rs_test",
    description: "KUnit tests of the Rust probe helper",
    license: "GPL v2",
}

struct Suites;

impl kernel::Module for Suites {
    fn init(_: &'static ThisModule) -> Result<Self> {
        Ok(Self)
    }
}

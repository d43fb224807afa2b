// SPDX-License-Identifier: GPL-2.0

//! Takes the place of `cec.rs` in a kernel without CEC. The engine stays off and muted.

use super::{chip::Chip, io::Registers};
use drm_probe::edid::PhysicalAddress;
use drm_probe_rs::kms::Connector;
use kernel::{
    device::{Bound, Device},
    prelude::*,
    sync::Arc,
};

pub(super) struct Cec;

pub(super) struct Registration;

impl Cec {
    pub(super) fn new(_: &Arc<Registers>) -> Result<Arc<Self>> {
        Ok(Arc::new(Self, GFP_KERNEL)?)
    }

    pub(super) fn register(
        &self,
        _: &Device<Bound>,
        _: &Chip,
        _: &Connector,
    ) -> Result<Registration> {
        Ok(Registration)
    }

    pub(super) fn set_physical_address(&self, _: PhysicalAddress) {}

    pub(super) fn resume(&self) {}

    pub(super) fn claim_interrupt(&self) -> bool {
        false
    }

    pub(super) fn serve(&self) {}
}

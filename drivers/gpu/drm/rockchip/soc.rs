// SPDX-License-Identifier: GPL-2.0

//! All that the driver must know of a SoC. Another one needs a file that implements this, and a
//! line in the table of devices.

use drm_probe::{mode::KiloHertz, rockchip};
use drm_probe_rs::{output::Input, platform::syscon::Syscon};
use kernel::prelude::*;

/// A write to the general register files (GRF). A bit of them changes only if its twin in the upper
/// half of the register is written as 1.
pub(super) type GrfWrite = fn(&Syscon) -> Result;

/// A SoC around the transmitter.
pub(crate) trait Soc: Sync {
    /// The limits of its CRTCs, which `drm-probe` knows too.
    fn limits(&self) -> rockchip::Soc;

    /// The product, for the monitor's list of inputs.
    fn name(&self) -> &'static str;

    /// Its own number for the CRTC at the far end of `input`.
    fn vop(&self, input: &Input) -> u32;

    /// Whether the kernel's driver for its CRTCs rounds the pixel clock in the check of a commit.
    fn crtc_rounds_clock(&self) -> bool;

    /// Whether `clock`, which is half of the PLL's rate, is offered only while that lasts.
    fn is_only_halved(&self, clock: KiloHertz) -> bool;

    /// What must be set in the GRF at first, and after a suspend.
    fn preparation(&self) -> Option<GrfWrite>;

    /// What must be set in the GRF for the CRTC with this number to feed the transmitter.
    fn route(&self, vop: u32) -> Option<GrfWrite>;
}

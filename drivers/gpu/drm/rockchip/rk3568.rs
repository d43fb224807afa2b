// SPDX-License-Identifier: GPL-2.0

//! RK3568 and RK3566: VOP2 routes a video port to the transmitter itself.

use super::soc::{GrfWrite, Soc};
use drm_probe::{
    mode::KiloHertz,
    rockchip::{self, pll::DisplayPll},
};
use drm_probe_rs::{output::Input, register};

register! {
    GRF_VO_CON1(u32) @ 0x0364 {
        31:30 write_ddc_inputs;
        /// Lets the transmitter see its SDA and SCL pins.
        15:14 ddc_inputs;
    }
}

pub(super) struct Rk3568;

impl Soc for Rk3568 {
    fn limits(&self) -> rockchip::Soc {
        rockchip::Soc::Rk3568
    }

    fn name(&self) -> &'static str {
        "RK356x"
    }

    fn vop(&self, input: &Input) -> u32 {
        input.remote.port
    }

    fn crtc_rounds_clock(&self) -> bool {
        false
    }

    fn is_only_halved(&self, clock: KiloHertz) -> bool {
        DisplayPll::Rk3568.round(clock, false) != clock
    }

    fn preparation(&self) -> Option<GrfWrite> {
        Some(|grf| {
            grf.write((GRF_VO_CON1::zeroed().with_write_ddc_inputs(0b11)).with_ddc_inputs(0b11))
        })
    }

    fn route(&self, _: u32) -> Option<GrfWrite> {
        None
    }
}

// SPDX-License-Identifier: GPL-2.0

//! RK3399: the GRF chooses between its big and its little VOP.

use super::soc::{GrfWrite, Soc};
use drm_probe::{mode::KiloHertz, rockchip};
use drm_probe_rs::{output::Input, register};

register! {
    GRF_SOC_CON20(u32) @ 0x6250 {
        22:22 write_little_vop => bool;
        6:6 little_vop => bool;
    }
}

fn choice(is_little: bool) -> GRF_SOC_CON20 {
    (GRF_SOC_CON20::zeroed().with_write_little_vop(true)).with_little_vop(is_little)
}

pub(super) struct Rk3399;

impl Soc for Rk3399 {
    fn limits(&self) -> rockchip::Soc {
        rockchip::Soc::Rk3399
    }

    fn name(&self) -> &'static str {
        "RK3399"
    }

    fn vop(&self, input: &Input) -> u32 {
        input.local.id
    }

    fn crtc_rounds_clock(&self) -> bool {
        true
    }

    fn is_only_halved(&self, _: KiloHertz) -> bool {
        false
    }

    fn preparation(&self) -> Option<GrfWrite> {
        None
    }

    fn route(&self, vop: u32) -> Option<GrfWrite> {
        Some(match vop {
            0 => |grf| grf.write(choice(false)),
            _ => |grf| grf.write(choice(true)),
        })
    }
}

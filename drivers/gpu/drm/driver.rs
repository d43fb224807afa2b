// SPDX-License-Identifier: GPL-2.0

//! HDMI on Rockchip's RK3399 and RK3568: Synopsys's DesignWare transmitter, and the SoCs' glue.

#![forbid(unsafe_code)]
#![deny(
    clippy::arithmetic_side_effects,
    clippy::expect_used,
    clippy::indexing_slicing,
    clippy::panic,
    clippy::unwrap_used
)]

mod bridge {
    pub(crate) mod synopsys;
}
mod rockchip;

use drm_probe_rs::platform::component;

kernel::module_driver!(<T>, component::Adapter<T>, {
    type: rockchip::Binding,
    name: "dw_hdmi_rockchip_rs",
    description: "DesignWare HDMI transmitter of Rockchip RK3399 and RK3568",
    license: "GPL v2",
});

// SPDX-License-Identifier: GPL-2.0

//! What a display driver in Rust implements.
//!
//! Every driver has a [`ConnectorDriver`], and one whose other objects are in C starts from an
//! [`Output`]. The rest is for HDMI transmitters, and needs `CONFIG_DRM_PROBE_RS_HDMI`.

#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
mod bridge;
#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
mod bridge_connector;
#[cfg(all(CONFIG_DRM_PROBE_RS_HDMI, CONFIG_CEC_CORE))]
pub mod cec;
mod connector;
mod handover;
#[cfg(all(CONFIG_DRM_PROBE_RS_HDMI, CONFIG_OF))]
pub mod hdmi_codec;
#[cfg(all(CONFIG_DRM_PROBE_RS_HDMI, CONFIG_OF))]
#[cfg_attr(not(CONFIG_DRM_ROCKCHIP), expect(dead_code))]
mod input;
#[cfg(all(CONFIG_DRM_PROBE_RS_HDMI, CONFIG_DRM_ROCKCHIP))]
pub mod rockchip;
#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
mod state;
mod terms;

pub use connector::{AtomicCommit, ConnectorConfig, ConnectorDriver};
pub use handover::{hand_over, Output};
#[cfg(all(CONFIG_DRM_PROBE_RS_HDMI, CONFIG_OF))]
pub use input::Input;
pub use terms::Terms;
#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
pub use {
    bridge::{Bridge, BridgeDriver, NewEncoder, NextBridge},
    bridge_connector::HdmiProperties,
    state::OutputState,
};

// SPDX-License-Identifier: GPL-2.0

//! Which CRTCs feed an output, by the device tree.
//!
//! C header: [`include/drm/drm_of.h`](srctree/include/drm/drm_of.h)

use crate::{
    bindings,
    kms::Setup,
    platform::{
        of_graph::{Endpoint, Node},
        of_node,
    },
};
use core::ptr;
use kernel::{device::Device, prelude::*};

/// A link from a CRTC to a device.
#[derive(Clone, Copy, Debug)]
pub struct Input {
    /// The CRTC's index in its DRM device.
    pub crtc: u32,
    /// The device's end.
    pub local: Endpoint,
    /// The CRTC's end.
    pub remote: Endpoint,
}

/// The links of `device` that come from a CRTC of `drm`.
#[inline]
pub(crate) fn inputs(device: &Device, drm: &Setup) -> Result<KVec<Input>> {
    let mut inputs = KVec::new();
    let mut endpoint = ptr::null_mut();
    loop {
        // SAFETY: The function takes a null parent, and drops the reference to `endpoint`.
        endpoint = unsafe { bindings::of_graph_get_next_endpoint(of_node(device), endpoint) };
        if endpoint.is_null() {
            return Ok(inputs);
        }
        // SAFETY: We hold a reference to `endpoint`.
        let Some(input) = (unsafe { input_at(endpoint, drm) }) else {
            continue;
        };
        if let Err(error) = inputs.push(input, GFP_KERNEL) {
            // SAFETY: We hold a reference to `endpoint`.
            drop(unsafe { Node::take(endpoint) });
            return Err(error.into());
        }
    }
}

/// # Safety
///
/// `endpoint` must be a valid node.
#[inline]
unsafe fn input_at(endpoint: *mut bindings::device_node, drm: &Setup) -> Option<Input> {
    // SAFETY: All nodes are valid, both look-ups return a reference, and no other task adds CRTCs.
    unsafe {
        let port = Node::take(bindings::of_graph_get_remote_port(endpoint))?;
        let remote = Node::take(bindings::of_graph_get_remote_endpoint(endpoint))?;
        Some(Input {
            crtc: bindings::drm_of_crtc_port_mask(drm.as_raw(), port.0.as_ptr()).checked_ilog2()?,
            local: Endpoint::parse(endpoint),
            remote: Endpoint::parse(remote.0.as_ptr()),
        })
    }
}

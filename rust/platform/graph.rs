// SPDX-License-Identifier: GPL-2.0

//! The device tree's graph of ports and endpoints.
//!
//! C headers: [`include/linux/of_graph.h`](srctree/include/linux/of_graph.h) and
//! [`include/drm/drm_of.h`](srctree/include/drm/drm_of.h)

use super::of_node;
use crate::{bindings, kms::Setup};
use core::ptr::{self, NonNull};
use kernel::{device::Device, prelude::*};

/// One end of a link.
#[derive(Clone, Copy, Debug)]
pub struct Endpoint {
    /// The number of its port.
    pub port: u32,
    /// Its number in the port.
    pub id: u32,
}

impl Endpoint {
    /// # Safety
    ///
    /// `node` must be a valid node.
    #[inline]
    pub(crate) unsafe fn parse(node: *mut bindings::device_node) -> Self {
        let mut raw = bindings::of_endpoint {
            port: 0,
            id: 0,
            local_node: ptr::null(),
        };
        // SAFETY: Both are valid. The function cannot fail: a missing number is 0.
        unsafe { bindings::of_graph_parse_endpoint(node, &mut raw) };
        Self {
            port: raw.port,
            id: raw.id,
        }
    }
}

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

/// # Invariants
///
/// It owns a reference to a node.
pub(crate) struct Node(pub(crate) NonNull<bindings::device_node>);

impl Node {
    /// # Safety
    ///
    /// `raw` must be null, or a reference that the caller gives up.
    #[inline]
    pub(crate) unsafe fn take(raw: *mut bindings::device_node) -> Option<Self> {
        NonNull::new(raw).map(Self)
    }
}

impl Drop for Node {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: By the invariant. Without this option nodes are not counted.
        #[cfg(CONFIG_OF_DYNAMIC)]
        unsafe {
            bindings::of_node_put(self.0.as_ptr())
        }
    }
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

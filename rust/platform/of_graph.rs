// SPDX-License-Identifier: GPL-2.0

//! The device tree's graph of ports and endpoints.
//!
//! C header: [`include/linux/of_graph.h`](srctree/include/linux/of_graph.h)

use crate::bindings;
use core::ptr::{self, NonNull};

/// One end of a link.
#[doc(alias = "of_endpoint")]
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

/// A node of the device tree.
///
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
        // SAFETY: By the invariant we own a reference. Without this option nodes are not counted.
        #[cfg(CONFIG_OF_DYNAMIC)]
        unsafe {
            bindings::of_node_put(self.0.as_ptr())
        }
    }
}

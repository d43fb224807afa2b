// SPDX-License-Identifier: GPL-2.0

//! The EDID that a connector publishes.
//!
//! virtio-gpu and amdgpu replace it from work items that hold no lock of DRM's. So the connector's
//! `edid_blob_ptr` is never followed: the blob is looked up by its id, as userspace does.
//!
//! C header: [`include/drm/drm_property.h`](srctree/include/drm/drm_property.h)

use super::Connector;
use crate::bindings;
use core::{marker::PhantomData, ops::Deref, ptr};
use drm_probe::hotplug::digest_words;

/// The bytes that a connector published at one time; empty if there were none.
///
/// # Invariants
///
/// The pointer is null, or owns a reference to a blob of the borrowed connector's device.
pub(crate) struct EdidBlob<'a>(*mut bindings::drm_property_blob, PhantomData<&'a Connector>);

impl<'a> EdidBlob<'a> {
    /// What `connector` publishes now.
    pub(crate) fn of(connector: &'a Connector) -> Self {
        // Another round is needed only if the EDID is replaced within these few lines.
        for _ in 0..16 {
            let id = published_id(connector);
            if id == 0 {
                break;
            }
            // SAFETY: The device is valid, and any id may be looked up.
            let raw =
                unsafe { bindings::drm_property_lookup_blob(connector.device().as_raw(), id) };
            // INVARIANT: The look-up gives null or a reference.
            let blob = Self(raw, PhantomData);
            // After a replacement, the old id may have gone to any other blob.
            if !raw.is_null() && published_id(connector) == id {
                return blob;
            }
        }
        Self(ptr::null_mut(), PhantomData)
    }

    /// A fingerprint, to tell whether another blob has the same bytes.
    #[inline]
    pub(crate) fn digest(&self) -> u64 {
        // SAFETY: Any eight bytes are a valid `u64`.
        let (_, words, _) = unsafe { self.align_to::<u64>() };
        // The bytes follow the struct, so they are aligned. What is left over is no whole block.
        digest_words(words.iter().copied())
    }
}

/// The value of the connector's EDID property; 0 if it has none.
#[inline]
fn published_id(connector: &Connector) -> u32 {
    let mut id = 0;
    // SAFETY: The connector is valid, and the property lives as long as its device. It is an
    // immutable one, so its value is one word in the connector and not part of a state.
    unsafe {
        let object = &raw mut (*connector.as_raw()).base;
        let property = (*connector.device().config()).edid_property;
        bindings::drm_object_immutable_property_get_value(object, property, &mut id)
    };
    id as u32
}

impl Deref for EdidBlob<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        if self.0.is_null() {
            return &[];
        }
        // SAFETY: By the invariant the blob is valid, and a blob's bytes never change.
        unsafe { core::slice::from_raw_parts((*self.0).data.cast(), (*self.0).length) }
    }
}

impl Drop for EdidBlob<'_> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: By the invariant the reference is ours, and the function takes null.
        unsafe { bindings::drm_property_blob_put(self.0) }
    }
}

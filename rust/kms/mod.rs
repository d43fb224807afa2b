// SPDX-License-Identifier: GPL-2.0

//! The objects of kernel mode setting (KMS) that a probe deals with.

mod bridge;
mod bridge_connector;
mod connector;
mod connector_driver;
mod device;
mod encoder;
mod list_head;
mod mode_list;
mod modeset_lock;
pub(crate) mod state;

pub use bridge::{Bridge, BridgeDriver, Follower, NewEncoder};
pub use bridge_connector::HdmiProperties;
pub use connector::Connector;
pub use connector_driver::{AtomicCommit, ConnectorConfig, ConnectorDriver};
pub use device::{Device, ModeConfigGuard, Setup};
pub use encoder::{Crtc, Encoder};
pub use mode_list::DisplayMode;
pub use modeset_lock::{AcquireContext, Deadlock};
pub use state::OutputState;

pub(crate) use mode_list::{new_raw_mode, DisplayModes, ListedMode};

/// Declares a type that stands for a C struct, and is only ever used through references.
macro_rules! c_object {
    ($(#[$meta:meta])* $name:ident($raw:ident)) => {
        $(#[$meta])*
        #[repr(transparent)]
        pub struct $name(kernel::types::Opaque<$crate::bindings::$raw>);

        impl $name {
            /// Borrows the C object.
            ///
            /// # Safety
            ///
            /// `raw` must meet this type's invariants for all of `'a`.
            #[inline]
            pub unsafe fn from_raw<'a>(raw: *const $crate::bindings::$raw) -> &'a Self {
                // SAFETY: The type is transparent, and the caller vouches for the rest.
                unsafe { &*raw.cast() }
            }

            /// The C object.
            #[inline]
            pub fn as_raw(&self) -> *mut $crate::bindings::$raw {
                self.0.get()
            }
        }
    };
}

pub(crate) use c_object;

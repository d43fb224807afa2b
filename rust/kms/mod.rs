// SPDX-License-Identifier: GPL-2.0

//! The objects and locks of kernel mode setting (KMS). They know nothing of probing.

mod connector;
mod device;
mod edid_blob;
mod encoder;
pub(crate) mod lifetime;
mod log;
mod mode;
mod modeset_lock;
pub(crate) mod private;

pub use connector::Connector;
pub use device::{Device, ModeConfigGuard, Setup};
pub use encoder::{Crtc, Encoder};
pub use log::Level;
pub use mode::DisplayMode;
pub use modeset_lock::{AcquireContext, Deadlock};

pub(crate) use edid_blob::EdidBlob;
pub(crate) use lifetime::{Inside, Phase};
pub(crate) use mode::{allocate_mode, new_raw_mode, write_mode};

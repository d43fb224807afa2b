// SPDX-License-Identifier: GPL-2.0

//! The probe helper: it finds out whether a monitor is there and which modes it can show.
//!
//! Each module here uses only those that come before it in this list:
//!
//! 1. `params`, `spare_modes` and `mode_list`: the module's parameters, and the lists of modes.
//! 2. `records`: what is remembered about devices and connectors.
//! 3. `probing`: a connector whose monitor is being described.
//! 4. `edid`: fetching and publishing an EDID.
//! 5. `detect`: asking a driver whether a monitor is there.
//! 6. `report`: why a mode is missing.
//! 7. [`hotplug`]: polling, interrupts and events.
//! 8. `probe`: the probe itself.

mod detect;
pub(crate) mod edid;
pub mod hotplug;
pub(crate) mod mode_list;
pub(crate) mod params;
pub(crate) mod probe;
mod probing;
mod records;
pub(crate) mod report;
mod spare_modes;

pub use edid::EdidBuf;
pub use params::policy;
pub use probing::Probing;

/// # Safety
///
/// Must be called once, before any other function of this module.
pub(crate) unsafe fn init() {
    // SAFETY: This is the only call, and no record has been looked up yet.
    unsafe { records::init() };
    // SAFETY: This is the only call, and no poller has been looked up yet.
    unsafe { hotplug::init() };
}

/// Frees the tables, which are empty since each record holds the module.
pub(crate) fn exit() {
    records::exit();
    hotplug::exit();
}

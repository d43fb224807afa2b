// SPDX-License-Identifier: GPL-2.0

//! What the helper remembers about devices and connectors, whose C structs have no room for it.
//!
//! A device's record is made when it is first needed and goes when the device is released. It
//! holds a reference to this module, whose code that release calls.

mod errand;
mod report_data;

pub(crate) use errand::Errand;
pub(crate) use report_data::{Describe, Explainer, Lines, ReportData};

use super::spare_modes::SpareModes;
use crate::{
    bindings,
    compat::prelude::*,
    kms::{Connector, Device},
    platform::module::ModuleHold,
};
use drm_probe::{cmdline::Request, edid::PartialReads, hotplug::EdidWatch, Policy};
use kernel::{
    error::to_result,
    sync::{aref::ARef, Arc},
};

/// What a message can be about, for saying it once.
#[derive(Clone, Copy)]
pub(crate) enum Topic {
    /// Reading the monitor's EDID.
    EdidRead,
    /// What the EDID in use says of the monitor.
    EdidInfo,
    /// The timings in the EDID in use.
    EdidModes,
    /// `drm.edid_firmware`.
    Firmware,
}

/// What is remembered about a connector.
#[derive(Default)]
pub(crate) struct ConnectorRecord {
    /// The connector's bit and its id. A later connector may get both again, as with MST.
    identity: (u32, u32),
    /// The device in sysfs that a C driver's connector had when it was first found registered.
    /// While it is held here, no later connector can have one at the same address.
    pub(crate) registration: Option<ARef<kernel::device::Device>>,
    /// What `video=` asks for, if it names the connector, as read under that policy.
    pub(crate) request: Option<(Policy, Option<Request>)>,
    pub(crate) edid_watch: EdidWatch,
    pub(crate) partial_reads: PartialReads,
    pub(crate) spare_modes: SpareModes,
    /// For each [`Topic`], a digest of the last state that was reported.
    reported: [Option<u64>; 4],
    pub(crate) report: ReportData,
}

impl ConnectorRecord {
    /// Whether something was wrong with `topic` the last time.
    pub(crate) fn is_troubled(&self, topic: Topic) -> bool {
        matches!(self.reported.get(topic as usize), Some(Some(_)))
    }
}

struct DeviceRecord {
    /// The device's address, only ever compared.
    device: usize,
    connectors: KVec<ConnectorRecord>,
    /// Runs when the device is released.
    on_release: Option<fn(&Device)>,
    errand: Option<Arc<Errand>>,
    module: ModuleHold,
}

kernel::sync::global_lock! {
    // SAFETY: `init` runs before any other code of this module.
    unsafe(uninit) static RECORDS: Mutex<KVec<DeviceRecord>> = KVec::new();
}

/// # Safety
///
/// Must be called once, before any other function of this module.
pub(crate) unsafe fn init() {
    // SAFETY: This is the only call, and the lock has not been used yet.
    unsafe { RECORDS.init() }
}

/// Frees the table, which is empty since each record holds the module.
pub(crate) fn exit() {
    *RECORDS.lock() = KVec::new();
}

/// # Safety
///
/// Must be called once for a record, when its device is released.
unsafe extern "C" fn release(device: *mut bindings::drm_device, _: *mut c_void) {
    let record = {
        let mut records = RECORDS.lock();
        let index = records
            .iter()
            .position(|record| record.device == device.addr());
        index.and_then(|index| records.remove(index).ok())
    };
    let Some(DeviceRecord {
        connectors,
        on_release,
        errand,
        module,
        ..
    }) = record
    else {
        return;
    };
    // SAFETY: The device is freed only after its actions have run.
    let device = unsafe { Device::from_raw(device) };
    drop(connectors);
    if let Some(errand) = errand {
        Errand::stop(&errand);
    }
    if let Some(on_release) = on_release {
        on_release(device);
    }
    // A probe may have queued the item just as polling finished, whichever helper polled.
    device.cancel_poll_work();
    drop(module);
}

/// Runs `work` on `device`'s record. `work` must not call into a driver or take a DRM lock.
fn with_device_record<T>(
    device: &Device,
    work: impl FnOnce(&mut DeviceRecord) -> Result<T>,
) -> Result<T> {
    let mut records = RECORDS.lock();
    work(find_or_add(&mut records, device)?)
}

fn find_or_add<'a>(
    records: &'a mut KVec<DeviceRecord>,
    device: &Device,
) -> Result<&'a mut DeviceRecord> {
    let address = device.as_raw().addr();
    if let Some(index) = records.iter().position(|record| record.device == address) {
        return records.get_mut(index).ok_or(EINVAL);
    }
    if device.is_released() {
        return Err(ENODEV);
    }
    records.reserve(1, GFP_KERNEL)?;
    let record = DeviceRecord {
        device: address,
        connectors: KVec::new(),
        on_release: None,
        errand: None,
        module: ModuleHold::new(),
    };
    let name = c"drm_probe_rs".as_char_ptr();
    // SAFETY: The device is valid, and the record keeps `release` loaded.
    to_result(unsafe {
        bindings::__drmm_add_action(device.as_raw(), Some(release), core::ptr::null_mut(), name)
    })?;
    records.push_within_capacity(record).map_err(|_| ENOMEM)?;
    records.last_mut().ok_or(EINVAL)
}

/// Runs `work` on `connector`'s record, unless memory has run out.
///
/// `work` must not call into a driver or take a DRM lock.
pub(crate) fn with_record<T>(
    connector: &Connector,
    work: impl FnOnce(&mut ConnectorRecord) -> T,
) -> Option<T> {
    record_of(&mut RECORDS.lock(), connector).map(work)
}

fn record_of<'a>(
    records: &'a mut KVec<DeviceRecord>,
    connector: &Connector,
) -> Option<&'a mut ConnectorRecord> {
    let record = find_or_add(records, connector.device()).ok()?;
    record.connector(connector).ok()
}

impl DeviceRecord {
    fn connector(&mut self, connector: &Connector) -> Result<&mut ConnectorRecord> {
        let identity = (connector.mask(), connector.id());
        let is_current = |record: &ConnectorRecord| {
            let kdev = record.registration.as_deref();
            record.identity == identity && !kdev.is_some_and(|it| connector.has_other_kdev(it))
        };
        match self.connectors.iter().position(is_current) {
            Some(index) => self.connectors.get_mut(index).ok_or(EINVAL),
            None => self.add_connector(identity),
        }
    }

    /// Replaces the record of any earlier connector that had the same bit.
    #[cold]
    fn add_connector(&mut self, identity: (u32, u32)) -> Result<&mut ConnectorRecord> {
        let same_bit = |record: &ConnectorRecord| record.identity.0 == identity.0;
        if let Some(index) = self.connectors.iter().position(same_bit) {
            let _ = self.connectors.remove(index);
        }
        let record = ConnectorRecord {
            identity,
            ..ConnectorRecord::default()
        };
        self.connectors.push(record, GFP_KERNEL)?;
        self.connectors.last_mut().ok_or(EINVAL)
    }
}

/// Records the state of `topic`, `None` if all is well. Returns whether it is worth a message.
pub(crate) fn is_news(connector: &Connector, topic: Topic, state: Option<u64>) -> bool {
    let before = with_record(connector, |record| {
        let slot = record.reported.get_mut(topic as usize)?;
        core::mem::replace(slot, state)
    });
    state.is_some() && before != Some(state)
}

/// Forgets what was said about a monitor, because it has been unplugged.
pub(crate) fn forget_monitor(connector: &Connector) {
    for topic in [Topic::EdidRead, Topic::EdidInfo, Topic::EdidModes] {
        is_news(connector, topic, None);
    }
    with_record(connector, |record| {
        record.report.logged = [None; 2];
        record.spare_modes = SpareModes::default();
    });
}

/// Notes that a driver announces a change in the connectors of the mask `connectors`.
pub(crate) fn note_event(device: &Device, connectors: u32) {
    let mut records = RECORDS.lock();
    let address = device.as_raw().addr();
    if let Some(device) = records.iter_mut().find(|record| record.device == address) {
        for record in device.connectors.iter_mut() {
            if record.identity.0 & connectors != 0 {
                record.edid_watch.announced();
            }
        }
    }
}

/// Makes sure that this module stays loaded for as long as `device` exists.
pub(crate) fn hold_module(device: &Device) -> Result {
    // An action cannot be added during the release, which the driver's unloading would start.
    let _trust = device.trust().ok_or(ENODEV)?;
    with_device_record(device, |_| Ok(()))
}

/// Has `action` run when `device` is released, in place of any earlier one.
pub(crate) fn on_release(device: &Device, action: fn(&Device)) -> Result {
    with_device_record(device, |record| {
        record.on_release = Some(action);
        Ok(())
    })
}

/// Whether the device at `address` has a record.
pub(crate) fn is_known(address: usize) -> bool {
    RECORDS.lock().iter().any(|record| record.device == address)
}

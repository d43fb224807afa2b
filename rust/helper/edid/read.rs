// SPDX-License-Identifier: GPL-2.0

//! Fetching an EDID: from debugfs, from a firmware file, or from the monitor.

use super::report::Report;
use crate::{
    bindings,
    compat::prelude::*,
    helper::{
        params,
        records::{self, Topic},
        Probing,
    },
    kms::{private, Connector, Level},
    platform::Ddc,
};
use core::ops::Deref;
use drm_probe::{
    connector::Status,
    edid::{self, ddc, BlockSource, Buffer, Error as EdidError, Flaw, Health},
    hotplug::digest,
    probe::{firmware_for, Substitute},
    report::Text,
    OutOfMemory,
};

/// The bytes of an EDID whose blocks have been checked.
#[doc(alias = "drm_edid")]
pub struct EdidBuf(KVec<u8>);

impl EdidBuf {
    fn copy_of(bytes: &[u8]) -> Result<Self> {
        let mut copy = KVec::new();
        copy.extend_from_slice(bytes, GFP_KERNEL)?;
        Ok(Self(copy))
    }

    /// The bytes as a `struct edid` for `kfree()`. Its reader trusts the base block's count, which
    /// may exceed that of an HF-EEODB, so it is padded to that.
    pub(crate) fn into_legacy(self) -> Result<*mut bindings::edid> {
        let stated = edid::stated_len(self.first_chunk().ok_or(EINVAL)?);
        let (len, mut buffer) = (stated.max(self.len()), Growing(self.0));
        buffer.resize(len).map_err(|OutOfMemory| ENOMEM)?;
        Ok(buffer.0.into_raw_parts().0.cast())
    }
}

impl Deref for EdidBuf {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl AsRef<[u8]> for EdidBuf {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self
    }
}

struct Growing(KVec<u8>);

impl Buffer for Growing {
    fn resize(&mut self, len: usize) -> Result<&mut [u8], OutOfMemory> {
        self.0.truncate(len);
        let more = len.saturating_sub(self.0.len());
        // Most EDIDs have two blocks, so start with room for those.
        let room = len.max(2 * edid::BLOCK_LEN).saturating_sub(self.0.len());
        self.0.reserve(room, GFP_KERNEL).map_err(|_| OutOfMemory)?;
        let new = self
            .0
            .spare_capacity_mut()
            .get_mut(..more)
            .ok_or(OutOfMemory)?;
        new.fill(core::mem::MaybeUninit::new(0));
        // SAFETY: That many bytes have just been written.
        unsafe { self.0.inc_len(more) };
        Ok(&mut self.0)
    }
}

/// The EDID that the user supplies for `connector`: `edid_override`, or else `drm.edid_firmware`.
pub(crate) fn substitute(connector: &Connector) -> Option<Substitute<EdidBuf>> {
    if let Some(Ok(edid)) = with_override(connector, EdidBuf::copy_of) {
        return Some(Substitute {
            edid,
            targeted: true,
        });
    }
    let parameter = private::edid_firmware()?;
    let choice = firmware_for(&parameter, connector.name())?;
    let edid = load_firmware(connector, choice.file);
    let loaded = edid.as_deref().map(digest);
    records::with_record(connector, |record| record.report.firmware = loaded);
    Some(Substitute {
        edid: edid?,
        targeted: choice.targeted,
    })
}

/// Whether `bytes` are those in the connector's `edid_override`.
pub(crate) fn is_override(connector: &Connector, bytes: &[u8]) -> bool {
    with_override(connector, |own| own == bytes) == Some(true)
}

#[inline]
fn with_override<T>(connector: &Connector, work: impl FnOnce(&[u8]) -> T) -> Option<T> {
    let _locked = connector.lock_edid();
    // SAFETY: The connector is valid, and the lock keeps the override from being freed.
    unsafe { private::edid_bytes((*connector.as_raw()).edid_override) }.map(work)
}

/// The start of a firmware file: one byte more than any EDID, to tell that it is too long.
#[cfg(CONFIG_RUST_FW_LOADER_ABSTRACTIONS)]
fn read_firmware(connector: &Connector, file: &[u8]) -> Result<EdidBuf> {
    let mut path = EdidBuf::copy_of(file)?.0;
    path.push(0, GFP_KERNEL)?;
    let path = CStr::from_bytes_with_nul(&path).map_err(|_| EINVAL)?;
    let parent = connector.device().parent().ok_or(ENODEV)?;
    let firmware = kernel::firmware::Firmware::request_nowarn(kernel_str(path), parent)?;
    let data = firmware.data();
    EdidBuf::copy_of(
        data.get(..=edid::MAX_BLOCKS * edid::BLOCK_LEN)
            .unwrap_or(data),
    )
}

#[cfg(not(CONFIG_RUST_FW_LOADER_ABSTRACTIONS))]
fn read_firmware(_: &Connector, _: &[u8]) -> Result<EdidBuf> {
    Err(ENOTSUPP)
}

#[cold]
fn load_firmware(connector: &Connector, file: &[u8]) -> Option<EdidBuf> {
    let name = Text(file);
    let data = match read_firmware(connector, file) {
        Ok(data) => data,
        Err(error) => {
            let hint = match error {
                ENOENT => "; if this is during boot, it is probably not in the initramfs",
                ENOTSUPP => "; the kernel lacks CONFIG_RUST_FW_LOADER_ABSTRACTIONS",
                _ => "",
            };
            let mut report = Report::new(connector, Topic::Firmware, file);
            report.say(
                Level::Error,
                format_args!("cannot load EDID \"{name}\" ({error:?}){hint}"),
                None,
            );
            return None;
        }
    };

    let mut edid = EdidBuf::copy_of(&data).ok()?;
    let mut report = Report::new(connector, Topic::Firmware, &data);
    let accepted = edid::accept(&mut edid.0, params::policy(), &mut |flaw| report.flaw(flaw));
    report.tell_flaws();
    match accepted {
        Ok(len) => {
            report.close();
            edid.0.truncate(len);
            Some(edid)
        }
        Err(error) => {
            report.say(
                Level::Error,
                format_args!("EDID \"{name}\" is ignored: {error}"),
                error.remedy(),
            );
            None
        }
    }
}

impl Probing<'_> {
    /// The EDID that the user supplies, or else the one in `source`. If there is none, the log
    /// says why.
    #[doc(alias = "drm_edid_read_custom")]
    pub fn read_edid_from(&mut self, source: &mut dyn BlockSource) -> Option<EdidBuf> {
        self.read_what_there_is(source).0
    }

    /// The same, and whether the result lacks blocks that could not be read.
    pub(super) fn read_what_there_is(
        &mut self,
        source: &mut dyn BlockSource,
    ) -> (Option<EdidBuf>, bool) {
        if let Some(substitute) = substitute(self) {
            return (Some(substitute.edid), false);
        }
        let options = params::edid_options();

        // A bad cable garbles each read in another way, so all trouble is one subject.
        let mut report = Report::new(self, Topic::EdidRead, &[]);
        let mut buffer = Growing(KVec::new());
        let mut lost_blocks = false;
        let (result, health) = edid::read(source, &mut buffer, options, &mut |flaw| {
            lost_blocks |= matches!(flaw, Flaw::Unreadable { .. });
            report.flaw(flaw)
        });
        report.tell_flaws();
        if let Err(error) = result {
            // Many a VGA monitor has no ROM at all.
            let level = match error {
                EdidError::Unreadable { block: 0 } => Level::Info,
                _ => Level::Warning,
            };
            report.say(
                level,
                format_args!("no usable EDID: {error}"),
                error.remedy(),
            );
        }
        report.close();
        self.record(health);
        (result.ok().map(|()| EdidBuf(buffer.0)), lost_blocks)
    }

    /// Like [`Self::read_edid_from`] for the ROM on `ddc`, but `None` at once if nothing answers
    /// and the status is not forced.
    #[doc(alias = "drm_edid_read_ddc")]
    pub fn read_edid_over(&mut self, ddc: &Ddc) -> Option<EdidBuf> {
        (self.is_worth_reading(ddc)).then(|| self.read_edid_from(&mut ddc::Ddc(ddc)))?
    }

    pub(crate) fn is_worth_reading(&self, ddc: &Ddc) -> bool {
        self.forced()
            .map_or_else(|| ddc.is_present(), |status| status != Status::Disconnected)
    }

    /// [`Self::read_edid_over`] the connector's own bus.
    #[doc(alias = "drm_edid_read")]
    pub fn read_edid(&mut self) -> Option<EdidBuf> {
        self.read_edid_over(self.needed_ddc()?)
    }

    /// Reads the EDID over the connector's bus, publishes it, and adds its modes. Returns how many.
    ///
    /// This is all that `get_modes` needs to do for most connectors.
    #[doc(alias = "drm_connector_helper_get_modes")]
    pub fn get_modes_from_ddc(&mut self) -> usize {
        let edid = self.read_edid();
        self.use_edid(edid.as_deref())
    }

    fn record(&mut self, health: Health) {
        let raw = self.as_raw();
        // SAFETY: By the invariants what follows from the EDID is ours to change.
        unsafe {
            (*raw).edid_corrupt = health.corrupt.unwrap_or((*raw).edid_corrupt);
            (*raw).real_edid_checksum = health.real_checksum.unwrap_or((*raw).real_edid_checksum);
            (*raw).null_edid_counter = (*raw).null_edid_counter.wrapping_add(health.blank.into());
            (*raw).bad_edid_counter = (*raw).bad_edid_counter.wrapping_add(health.bad.into());
        }
    }
}

impl<'a> Probing<'a> {
    /// The bus on which the monitor answers, if the driver named one.
    ///
    /// Only a probe may use it, because a connector can outlive its driver's bus.
    fn ddc(&self) -> Option<&'a Ddc> {
        // SAFETY: This is a callback of the connector's driver, which keeps the adapter meanwhile.
        // A bridge that is being dropped clears the field, so this is `READ_ONCE()`.
        unsafe {
            let adapter = (&raw const (*self.as_raw()).ddc).read_volatile();
            (!adapter.is_null()).then(|| Ddc::from_raw(adapter))
        }
    }

    /// The same, with a warning if there is none.
    pub(crate) fn needed_ddc(&self) -> Option<&'a Ddc> {
        let ddc = self.ddc();
        if ddc.is_none() {
            crate::log!(Misuse, self, "EDID read on a connector without a DDC bus");
        }
        ddc
    }

    /// Whether an EDID ROM answers on the connector's bus; "unknown" if it has none.
    pub fn detect_from_ddc(&self) -> Status {
        match self.ddc().map(Ddc::is_present) {
            Some(true) => Status::Connected,
            Some(false) => Status::Disconnected,
            None => Status::Unknown,
        }
    }
}

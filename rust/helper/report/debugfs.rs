// SPDX-License-Identifier: GPL-2.0

//! The files in a connector's directory in debugfs.
//!
//! Reading `probe` changes nothing in the connector, and causes no transfer on its bus. Reading
//! `scdc` asks the monitor.

use super::{add_verdict, explain, fit};
use crate::{
    bindings,
    helper::{
        edid,
        mode_list::DisplayModes,
        params,
        records::{self, Describe, Lines, Topic},
    },
    kms::{private, Connector, EdidBlob, ModeConfigGuard},
};
use core::fmt;
use drm_probe::{
    edid::{Edid, Flaw, Limits},
    hotplug::digest,
    mode::{Mode, Origin},
    probe::firmware_for,
    report::{Report, Source, Summary, Verdict, MARGINS_IGNORED},
};
use kernel::{prelude::*, seq_file::SeqFile};

/// Makes the files, unless they are there.
///
/// # Safety
///
/// This task must hold the connector's own mutex, under which its directory comes and goes.
pub(crate) unsafe fn add_file(connector: &Connector) {
    let raw = connector.as_raw();
    // SAFETY: The connector is valid, and the field changes only under the mutex that this task
    // holds.
    let directory = unsafe { (*raw).debugfs_entry };
    if directory.is_null() {
        return;
    }
    let claim = |record: &mut records::ConnectorRecord| {
        let has_scdc = (record.report.explainer).is_some_and(|it| it.reception.is_some());
        (!core::mem::replace(&mut record.report.has_file, true)).then_some(has_scdc)
    };
    if let Some(has_scdc) = records::with_record(connector, claim).flatten() {
        // SAFETY: The core removes the directory, and waits for readers, before it frees the
        // connector. Until then the device's record holds this module.
        unsafe { bindings::drm_probe_rs_report_create(directory, raw, has_scdc) };
    }
}

/// For C drivers, of whose connectors the helper first hears in a probe.
#[cold]
pub(super) fn add_file_if_registered(connector: &Connector) {
    // SAFETY: The connector is valid. Its mutex is what `add_file` needs, and keeps `kdev` valid.
    unsafe {
        let mutex = &raw mut (*connector.as_raw()).mutex;
        // Its holder may be waiting for this probe to end. The next one will try again.
        if bindings::mutex_trylock(mutex) != 0 {
            let kdev = (*connector.as_raw()).kdev;
            if !kdev.is_null() {
                let kdev = kernel::device::Device::get_device(kdev);
                records::with_record(connector, |record| {
                    // A Rust driver's connector lasts as long as its DRM device.
                    record.registration = Some(kdev).filter(|_| record.report.explainer.is_none());
                });
            }
            add_file(connector);
            bindings::mutex_unlock(mutex);
        }
    }
}

/// # Safety
///
/// `file` must be one of `drm_probe_rs_report_create()` that this task is reading for all of `'a`.
unsafe fn parts<'a>(file: *mut bindings::seq_file) -> (&'a SeqFile, &'a Connector) {
    // SAFETY: Such a file's private data is its connector, which outlives the readers: see
    // `add_file`.
    unsafe {
        (
            SeqFile::from_raw(file),
            Connector::from_raw((*file).private.cast()),
        )
    }
}

/// # Safety
///
/// As for [`parts`], for the length of the call.
#[no_mangle]
unsafe extern "C" fn drm_probe_rs_report_show(
    file: *mut bindings::seq_file,
    _: *mut c_void,
) -> c_int {
    // SAFETY: debugfs calls this for a file that this task is reading.
    let (file, connector) = unsafe { parts(file) };
    show(file, connector, &connector.device().lock());
    show_refusal(file, connector);
    0
}

/// # Safety
///
/// As for [`parts`], for the length of the call.
#[no_mangle]
unsafe extern "C" fn drm_probe_rs_scdc_show(
    file: *mut bindings::seq_file,
    _: *mut c_void,
) -> c_int {
    // SAFETY: debugfs calls this for a file that this task is reading.
    let (file, connector) = unsafe { parts(file) };
    let describe = records::with_record(connector, |record| record.report.explainer?.reception);
    if let Some(describe) = describe.flatten() {
        file.call_printf(format_args!("{}", Description(connector, describe)));
    }
    0
}

fn show_refusal(file: &SeqFile, connector: &Connector) {
    let refused = records::with_record(connector, |record| record.report.refused).flatten();
    if let Some((one, reason)) = refused.as_ref().and_then(|one| Some((one, one.reason()?))) {
        let mode = Summary(&one.mode);
        file.call_printf(format_args!("refused:   {mode}: {reason}\n"));
    }
}

fn show(file: &SeqFile, connector: &Connector, guard: &ModeConfigGuard<'_>) {
    let blob = EdidBlob::of(connector);
    let bytes = &*blob;
    let parameter = private::edid_firmware();
    let firmware = parameter
        .as_ref()
        .and_then(|it| firmware_for(it, connector.name()));

    let mut verdicts = KVVec::new();
    guard.for_each_mode(connector, |mode| {
        add_verdict(&mut verdicts, &Verdict::new(mode.get_seldom(), None));
    });
    let (mut warnings, mut video, mut request) = (Lines::default(), None, None);
    let mut source = match edid::is_override(connector, bytes) {
        true => Source::Override,
        false => Source::Monitor,
    };
    let found = records::with_record(connector, |record| {
        let report = &record.report;
        if let (Some(firmware), Source::Monitor) = (firmware, source) {
            if report.firmware == Some(digest(bytes)) {
                source = Source::Firmware(firmware.file);
            }
            if record.is_troubled(Topic::Firmware) {
                let _ = warnings.append(&report.loading.0);
            }
        }
        if matches!(source, Source::Monitor) && record.is_troubled(Topic::EdidRead) {
            let _ = warnings.append(&report.reading.0);
        }
        for one in &report.rejected {
            if one.rejection.is_some() {
                add_verdict(&mut verdicts, one);
            } else if let Some(kept) = verdicts
                .iter_mut()
                .find(|it| it.mode.clock == one.mode.clock && it.is_about(&one.mode))
            {
                kept.detail = one.detail;
            }
        }
        video = report.video;
        request = record.request.and_then(|(_, request)| request);
        (report.explainer, report.max)
    });
    let (explainer, max) = found.unwrap_or_default();
    let edid = connector.parse_edid(bytes);
    for one in verdicts.iter_mut() {
        explain(connector, explainer, max, one);
    }
    add_fits(connector, edid.as_ref(), &mut verdicts);

    if request.is_some_and(|it| connector.ignores_margins(&it)) {
        warnings.add(format_args!("{MARGINS_IGNORED}"), None);
    }
    let offers = edid.as_ref().map(|edid| parse_again(edid, &mut warnings));
    let link = explainer.and_then(|it| Some(Description(connector, it.link?)));
    let report = Report {
        connector: connector.name(),
        status: connector.status(),
        forced: connector.forced().is_some(),
        policy: params::policy(),
        edid,
        source,
        warnings: &warnings.0,
        video,
        request: request.as_ref(),
        offers: offers.as_deref().unwrap_or_default(),
        verdicts: &verdicts,
        link: link.as_ref().map(|link| -> &dyn fmt::Display { link }),
    };
    file.call_printf(format_args!("{report}"));
}

// Inlined, the limits would enlarge the frame of `show`.
#[inline(never)]
fn add_fits(connector: &Connector, edid: Option<&Edid<'_>>, verdicts: &mut [Verdict]) {
    let limits = edid.map(Limits::new);
    for one in verdicts {
        one.add_fit(&|mode| fit(connector, mode, limits.as_ref()));
    }
}

/// The modes that `edid` offers, with their origins. Its flaws are added to `warnings`.
fn parse_again(edid: &Edid<'_>, warnings: &mut Lines) -> KVVec<(Mode, Origin)> {
    let mut note = |flaw: Flaw| warnings.add(format_args!("EDID: {flaw}"), flaw.remedy());
    edid.display_info(&mut note);
    DisplayModes::dry_run(|list| {
        edid.add_modes(list, &mut note);
    })
}

/// Prints what the driver says. The function is from the explainer in the connector's record.
struct Description<'a>(&'a Connector, Describe);

impl fmt::Display for Description<'_> {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // SAFETY: `set_explainer` was given the function for this connector.
        unsafe { self.1(self.0, f) }
    }
}

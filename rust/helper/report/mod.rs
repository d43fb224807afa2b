// SPDX-License-Identifier: GPL-2.0

//! Telling the user why a mode is missing: in the log, and in each connector's debugfs file.
//!
//! A probe keeps only what cannot be found out later, which is the modes that it rejected and the
//! trouble that it had in reading. All else is worked out when the file is read.

mod debugfs;

pub(crate) use debugfs::add_file;

pub(crate) use super::records::Explainer;

use super::records;
use crate::{kms::Connector, log};
use drm_probe::{
    edid::Limits,
    hdmi::Obstacle,
    mode::{KiloHertz, Mode, ModeType},
    probe::{fit, MaxSize, Stage},
    report::{Detail, Summary, Verdict},
};
use kernel::prelude::*;

/// Appends to a list for a report. Without memory, the report lacks the mode.
pub(crate) fn add_verdict(list: &mut KVVec<Verdict>, verdict: &Verdict) {
    // Few monitors have more than 32 modes, so the list seldom has to grow.
    let room = if list.is_empty() { 32 } else { 1 };
    if list.reserve(room, GFP_KERNEL).is_ok() {
        let _ = list.push_within_capacity(*verdict);
    }
}

/// Lets the driver of `connector` add to its report.
///
/// # Safety
///
/// `explainer` must be for this connector, and stay valid for as long as that can be probed.
pub(crate) unsafe fn set_explainer(connector: &Connector, explainer: &'static Explainer) {
    records::with_record(connector, |record| {
        record.report.explainer = Some(explainer)
    });
}

/// See [`drm_probe::probe::Connector::unconfirmed`]. Only a driver in Rust can name such a limit.
pub(crate) fn unconfirmed(connector: &Connector, mode: &Mode) -> Option<Obstacle> {
    let explainer = records::with_record(connector, |record| record.report.explainer)??;
    // SAFETY: `set_explainer` was given it for this connector.
    unsafe { (explainer.unconfirmed)(connector, mode) }
}

/// See [`drm_probe::probe::Connector::fit`]. Only a driver in Rust can name its clocks.
pub(crate) fn fit(
    connector: &Connector,
    mode: &Mode,
    limits: Option<&Limits<'_>>,
) -> Option<KiloHertz> {
    let explainer = records::with_record(connector, |record| record.report.explainer)??;
    // SAFETY: `set_explainer` was given it for this connector.
    unsafe { (explainer.fit)(connector, mode, fit::ceiling(mode, limits)) }
}

/// Whether the last probe kept `mode` in spite of an unconfirmed limit.
#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
pub(crate) fn was_waived(connector: &Connector, mode: &Mode) -> bool {
    let is_it = |one: &Verdict| one.rejection.is_none() && one.is_about(mode);
    records::with_record(connector, |record| record.report.rejected.iter().any(is_it)) == Some(true)
}

/// Keeps the verdict on a mode that a commit asked for in vain.
///
/// It is not logged, because compositors find out what works by trying.
#[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
pub(crate) fn refused(connector: &Connector, verdict: Verdict) {
    records::with_record(connector, |record| record.report.refused = Some(verdict));
}

/// Keeps the modes that a probe has `rejected`, and logs once if the user will miss one.
///
/// `edid` is the digest of the EDID in use.
pub(crate) fn probed(connector: &Connector, rejected: KVVec<Verdict>, max: MaxSize, edid: u64) {
    // A mode that is both preferred and requested gets one line.
    let mut lost = [None::<Verdict>; 2];
    for one in rejected.iter().rev() {
        let is_waived = one.rejection.is_none() && !one.mode.is_preferred();
        let line = if one.mode.kind.contains(ModeType::USERDEF) || is_waived {
            &mut lost[0]
        } else if one.mode.is_preferred() {
            &mut lost[1]
        } else {
            continue;
        };
        // A mode that has a fitted twin is not lost.
        if line.is_none_or(|it| !matches!(it.detail, Some(Detail::Fitted))) {
            *line = Some(*one);
        }
    }
    // The console limits its later probes to the size of its framebuffer. Such a probe says nothing
    // of a mode that the device could show: userspace may well get it.
    let whole = connector.device().max_size();
    let is_undecided = |one: &Verdict| {
        one.rejection.is_some_and(|why| why.stage == Stage::Size) && whole.admits(&one.mode)
    };
    let found = records::with_record(connector, |record| {
        let report = &mut record.report;
        for (lost, logged) in lost.iter_mut().zip(&mut report.logged) {
            if lost.take_if(|one| is_undecided(one)).is_some() {
                continue;
            }
            let state = lost.map(|lost| edid ^ u64::from(lost.mode.clock.0));
            if core::mem::replace(logged, state) == state {
                *lost = None;
            }
        }
        (report.rejected, report.max) = (rejected, max);
        (report.explainer, report.has_file)
    });
    let Some((explainer, has_file)) = found else {
        return;
    };
    if !has_file {
        debugfs::add_file_if_registered(connector);
    }
    for lost in lost.iter_mut().flatten() {
        explain(connector, explainer, max, lost);
        log_loss(connector, lost);
    }
}

#[cold]
fn log_loss(connector: &Connector, lost: &Verdict) {
    let (role, mode) = (lost.role(), Summary(&lost.mode));
    if let Some(waiver) = lost.waiver() {
        log!(Warning, connector, "the mode {mode}, is kept, but {waiver}");
    } else if let Some(reason) = lost.reason() {
        log!(
            Warning,
            connector,
            "the {role} mode {mode}, is rejected: {reason}"
        );
    }
}

/// Adds the numbers to a rejection. `explainer` and `max` are from the connector's record.
fn explain(connector: &Connector, explainer: Option<&Explainer>, max: MaxSize, one: &mut Verdict) {
    if let Some(why) = one.rejection {
        // SAFETY: `set_explainer` was given it for this connector.
        let from_driver = || unsafe { (explainer?.rejection)(connector, &one.mode, why) };
        one.detail = Detail::of_size(why, max).or_else(from_driver);
    }
}

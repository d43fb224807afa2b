// SPDX-License-Identifier: GPL-2.0

//! Telling the user why a mode is missing: in the log, and in each connector's debugfs file.
//!
//! A probe keeps only what cannot be found out later, which is the modes that it rejected and the
//! trouble that it had in reading. All else is worked out when the file is read.

mod debugfs;

pub(crate) use debugfs::add_file;

use crate::{kms::Connector, log, registry};
use core::fmt;
use drm_probe::{
    mode::{Mode, ModeType},
    probe::{MaxSize, Rejection, Stage},
    report::{Detail, Summary, Verdict, Video},
};
use kernel::prelude::*;

/// What a driver adds to the report. Its functions may be given only the connector that it is for.
pub(crate) struct Explainer {
    pub(crate) rejection: unsafe fn(&Connector, &Mode, Rejection) -> Option<Detail>,
    pub(crate) link: Option<Describe>,
    pub(crate) reception: Option<Describe>,
}

type Describe = unsafe fn(&Connector, &mut fmt::Formatter<'_>) -> fmt::Result;

/// What is remembered about a connector for its report.
#[derive(Default)]
pub(crate) struct Account {
    /// The modes that the last probe rejected.
    rejected: KVVec<Verdict>,
    /// The size to which it was limited.
    max: MaxSize,
    /// The last mode that the driver refused in a commit.
    refused: Option<Verdict>,
    /// Digests of the losses that have been logged for this monitor: the requested mode, and the
    /// preferred.
    pub(crate) logged: [Option<u64>; 2],
    /// The messages of the last read of the monitor's EDID that had any.
    pub(crate) reading: Lines,
    /// The same for a firmware file.
    pub(crate) loading: Lines,
    /// The digest of the EDID that was last loaded from a firmware file.
    pub(crate) firmware: Option<u64>,
    /// The connector's `video=` option.
    pub(crate) video: Option<Video<'static>>,
    explainer: Option<&'static Explainer>,
    has_file: bool,
}

/// Messages, one a line.
#[derive(Default)]
pub(crate) struct Lines(pub(crate) KVec<u8>);

impl Lines {
    /// Without memory, the message is cut short.
    #[inline(never)]
    pub(crate) fn add(&mut self, message: fmt::Arguments<'_>) {
        let _ = fmt::write(self, format_args!("{message}\n"));
    }

    #[inline(never)]
    fn append(&mut self, bytes: &[u8]) -> fmt::Result {
        (self.0.extend_from_slice(bytes, GFP_KERNEL)).map_err(|_| fmt::Error)
    }
}

impl fmt::Write for Lines {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.append(text.as_bytes())
    }

    /// Messages are in ASCII.
    #[inline]
    fn write_char(&mut self, letter: char) -> fmt::Result {
        self.append(&[letter as u8])
    }
}

/// Appends to a list for a report. Without memory, the report lacks the mode.
#[inline(never)]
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
    registry::with_notes(connector, |notes| notes.account.explainer = Some(explainer));
}

/// Keeps the verdict on a mode that a commit asked for in vain.
///
/// It is not logged, because compositors find out what works by trying.
pub(crate) fn refused(connector: &Connector, verdict: Verdict) {
    registry::with_notes(connector, |notes| notes.account.refused = Some(verdict));
}

/// Keeps the modes that a probe has `rejected`, and logs once if the user will miss one.
///
/// `edid` is the digest of the EDID in use.
#[inline(never)]
pub(crate) fn probed(connector: &Connector, rejected: KVVec<Verdict>, max: MaxSize, edid: u64) {
    // A mode that is both preferred and requested gets one line.
    let mut lost = [None; 2];
    for one in rejected.iter().rev() {
        if one.mode.kind.contains(ModeType::USERDEF) {
            lost[0] = Some(*one);
        } else if one.mode.is_preferred() {
            lost[1] = Some(*one);
        }
    }
    // The console limits its later probes to the size of its framebuffer. Such a probe says nothing
    // of a mode that the device could show: userspace may well get it.
    let whole = connector.device().max_size();
    let is_undecided = |one: &Verdict| {
        one.rejection.is_some_and(|why| why.stage == Stage::Size) && whole.admits(&one.mode)
    };
    let found = registry::with_notes(connector, |notes| {
        let account = &mut notes.account;
        for (lost, logged) in lost.iter_mut().zip(&mut account.logged) {
            if lost.take_if(|one| is_undecided(one)).is_some() {
                continue;
            }
            let state = lost.map(|lost| edid ^ u64::from(lost.mode.clock.0));
            if core::mem::replace(logged, state) == state {
                *lost = None;
            }
        }
        (account.rejected, account.max) = (rejected, max);
        (account.explainer, account.has_file)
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
#[inline(never)]
fn log_loss(connector: &Connector, lost: &Verdict) {
    if let Some(reason) = lost.reason() {
        let (role, mode) = (lost.role(), Summary(&lost.mode));
        log!(
            Warning,
            connector,
            "the {role} mode {mode}, is rejected: {reason}"
        );
    }
}

/// Adds the numbers to a rejection. `explainer` and `max` are from the connector's [`Account`].
#[inline(never)]
fn explain(connector: &Connector, explainer: Option<&Explainer>, max: MaxSize, one: &mut Verdict) {
    one.detail = one.rejection.and_then(|why| {
        // SAFETY: `set_explainer` was given it for this connector.
        let from_driver = || unsafe { (explainer?.rejection)(connector, &one.mode, why) };
        Detail::of_size(why, max).or_else(from_driver)
    });
}

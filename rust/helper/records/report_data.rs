// SPDX-License-Identifier: GPL-2.0

//! What is kept of a connector for its report.

use crate::kms::Connector;
use core::fmt;
use drm_probe::{
    hdmi::Obstacle,
    mode::{KiloHertz, Mode},
    probe::{MaxSize, Rejection},
    report::{self, Detail, Verdict, Video},
};
use kernel::prelude::*;

/// What a driver adds to the report. Its functions may be given only the connector that it is for.
pub(crate) struct Explainer {
    pub(crate) rejection: unsafe fn(&Connector, &Mode, Rejection) -> Option<Detail>,
    pub(crate) unconfirmed: unsafe fn(&Connector, &Mode) -> Option<Obstacle>,
    pub(crate) fit: unsafe fn(&Connector, &Mode, KiloHertz) -> Option<KiloHertz>,
    pub(crate) link: Option<Describe>,
    pub(crate) reception: Option<Describe>,
}

pub(crate) type Describe = unsafe fn(&Connector, &mut fmt::Formatter<'_>) -> fmt::Result;

/// What is remembered about a connector for its report.
#[derive(Default)]
pub(crate) struct ReportData {
    /// The modes that the last probe rejected, and those that it fitted or waived a limit for.
    pub(crate) rejected: KVVec<Verdict>,
    /// The size to which it was limited.
    pub(crate) max: MaxSize,
    /// The last mode that the driver refused in a commit.
    pub(crate) refused: Option<Verdict>,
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
    pub(crate) explainer: Option<&'static Explainer>,
    pub(crate) has_file: bool,
}

/// Messages, one a line.
#[derive(Default)]
pub(crate) struct Lines(pub(crate) KVec<u8>);

impl Lines {
    /// Without memory, the message is cut short.
    pub(crate) fn add(&mut self, message: fmt::Arguments<'_>, remedy: Option<&'static str>) {
        let _ = fmt::write(self, format_args!("{}", report::Lines(message, remedy)));
    }

    pub(crate) fn append(&mut self, bytes: &[u8]) -> fmt::Result {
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

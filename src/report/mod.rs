// SPDX-License-Identifier: GPL-2.0

//! The account of a probe that a user reads: which modes there are, and why not the others.
//!
//! The kernel shows a [`Report`] in debugfs, and the host tool prints the same one.

mod advice;
mod console;
mod text;
mod verdict;

pub use crate::mode::summary::Summary;
pub use advice::{Doubt, Doubts, Fit, FIT_ADVICE};
pub use console::Choice;
pub use text::Text;
pub use verdict::{Detail, Reason, Span, Verdict};

use crate::cmdline::{self, Request};
use crate::connector::Status;
use crate::edid::Edid;
use crate::mode::{Mode, ModeType, Origin};
use crate::probe::last_resort;
use crate::timing::dmt;
use crate::Policy;
use core::fmt;

/// Marks a line of [`Report::warnings`] as a remedy.
pub const REMEDY: &str = "remedy: ";

/// The warning for a `video=` with margins, on a connector that has no properties for them.
pub const MARGINS_IGNORED: &str =
    "video=: the margins do nothing with this driver; turn overscan off in the TV's menu";

/// Prints a message as lines of [`Report::warnings`], with its remedy if it has one.
#[derive(Clone, Copy)]
pub struct Lines<'a>(pub fmt::Arguments<'a>, pub Option<&'static str>);

impl fmt::Display for Lines<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.0)?;
        self.1
            .map_or(Ok(()), |remedy| writeln!(f, "{REMEDY}{remedy}"))
    }
}

/// Where an EDID came from.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub enum Source<'a> {
    /// The monitor, by way of the driver.
    #[default]
    Monitor,
    /// The connector's `edid_override` in debugfs.
    Override,
    /// This file, by `drm.edid_firmware`.
    Firmware(&'a [u8]),
    /// This file, standing in for a monitor.
    File(&'a [u8]),
}

/// A connector's `video=` option.
#[derive(Clone, Copy, Debug)]
pub struct Video<'a> {
    /// What follows the connector's name.
    pub option: &'a [u8],
    /// Why it is ignored, if it is.
    pub error: Option<cmdline::Error>,
}

/// All that is known of a connector after a probe. Its [`fmt::Display`] is the text for users.
#[derive(Clone, Copy, Default)]
pub struct Report<'a> {
    /// The connector's name.
    pub connector: &'a [u8],
    /// Whether a monitor is there.
    pub status: Status,
    /// Whether the user forces that status.
    pub forced: bool,
    /// The policy in force.
    pub policy: Policy,
    /// The EDID in use.
    pub edid: Option<Edid<'a>>,
    /// Where it came from.
    pub source: Source<'a>,
    /// What is wrong with the EDID, or went wrong in getting it: one message a line. A line that
    /// starts with [`REMEDY`] says what to do about the one before.
    pub warnings: &'a [u8],
    /// The `video=` option.
    pub video: Option<Video<'a>>,
    /// What is asked of the connector.
    pub request: Option<&'a Request>,
    /// The modes that the EDID offers, duplicates too, in the order found.
    pub offers: &'a [(Mode, Origin)],
    /// The modes that were kept, in the connector's order, and those that were rejected.
    pub verdicts: &'a [Verdict],
    /// The driver's account of the link, in one line.
    pub link: Option<&'a dyn fmt::Display>,
}

impl<'a> Report<'a> {
    /// The modes that the connector offers, in its order.
    #[inline]
    pub fn kept(&self) -> impl Iterator<Item = &'a Mode> {
        let kept = self.verdicts.iter().filter(|one| one.rejection.is_none());
        kept.map(|one| &one.mode)
    }

    /// Where `mode` came from, and where each of its duplicates did.
    #[inline]
    pub fn origins(&self, mode: &'a Mode) -> (Origin, impl Iterator<Item = Origin> + 'a) {
        let mut origins = self.offered_by(mode);
        let first = origins.next();
        (first.unwrap_or_else(|| self.other_origin(mode)), origins)
    }

    /// The places in the EDID that offer `mode`.
    fn offered_by(&self, mode: &'a Mode) -> impl Iterator<Item = Origin> + 'a {
        let policy = self.policy;
        let twins = (self.offers.iter()).filter(move |(it, _)| are_twins(it, mode, policy));
        twins.map(|(_, origin)| *origin)
    }

    /// The kernel's modes have no room for their origin, so it is inferred.
    #[inline]
    fn other_origin(&self, mode: &Mode) -> Origin {
        let generated = self.request.and_then(Request::mode);
        let is_twin = |other: &Mode| are_twins(other, mode, self.policy);
        if mode.kind.contains(ModeType::USERDEF) && generated.is_some_and(|it| is_twin(&it)) {
            Origin::CommandLine
        } else if (self.verdicts.iter()).any(|one| one.fitted().is_some_and(|it| is_twin(&it))) {
            Origin::Fitted
        } else if (self.offers.is_empty() && dmt::fallback_modes(0, 0).any(is_twin))
            || last_resort().is_some_and(is_twin)
        {
            Origin::Fallback
        } else {
            Origin::Driver
        }
    }
}

fn are_twins(one: &Mode, other: &Mode, policy: Policy) -> bool {
    one.merges_with(other, policy)
}

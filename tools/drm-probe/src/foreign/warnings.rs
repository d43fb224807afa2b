// SPDX-License-Identifier: GPL-2.0

//! Messages about a text, of a number and a length that do not grow with it.

use drm_probe::report::Text;
use std::fmt::{self, Display};

const MOST: usize = 24;
const LONGEST_QUOTE: usize = 200;

#[derive(Default)]
pub(super) struct Warnings {
    first: Vec<String>,
    others: usize,
}

impl Warnings {
    pub(super) fn add(&mut self, message: impl Display) {
        if self.first.len() == MOST {
            self.others += 1;
            return;
        }
        let message = message.to_string();
        if !self.first.contains(&message) {
            self.first.push(message);
        }
    }

    /// Tells of a line that has a parameter for the kernel, but not in the `place` for those.
    pub(super) fn stray(&mut self, line: &str, place: &str) {
        let line = Quoted(line);
        self.add(format_args!(
            "\"{line}\" never reaches the kernel; put it in {place}"
        ));
    }

    pub(super) fn into_vec(mut self) -> Vec<String> {
        let others = (self.others != 0).then(|| format!("and {} more warnings", self.others));
        self.first.extend(others);
        self.first
    }
}

/// Prints the start of a user's text, without terminal controls.
pub(super) struct Quoted<'a>(pub(super) &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.as_bytes().split_at_checked(LONGEST_QUOTE) {
            Some((start, [_, ..])) => write!(f, "{}...", Text(start)),
            _ => Text(self.0.as_bytes()).fmt(f),
        }
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Saying what is wrong with an EDID: loudly the first time, then only to `drm.debug`.

use crate::{
    helper::records::{self, Topic},
    kms::{Connector, Level},
};
use core::fmt;
use drm_probe::{edid::Flaw, hotplug::digest};
use kernel::prelude::*;

/// The messages of one step in handling an EDID.
pub(super) struct Report<'a> {
    connector: &'a Connector,
    topic: Topic,
    /// What the messages are about. They are repeated only once it has changed.
    subject: &'a [u8],
    /// How many more messages may be loud; `None` before the first.
    budget: Option<u8>,
    /// The flaws that have not been told yet. Even an empty vector calls the allocator when
    /// dropped.
    flaws: Option<KVec<Flaw>>,
}

impl<'a> Report<'a> {
    /// An EDID can have hundreds of flaws.
    const MOST_MESSAGES: u8 = 8;

    #[inline]
    pub(super) fn new(connector: &'a Connector, topic: Topic, subject: &'a [u8]) -> Self {
        Self {
            connector,
            topic,
            subject,
            budget: None,
            flaws: None,
        }
    }

    // Not inlined, its frame would lie under `printk()`.
    #[inline(always)]
    pub(super) fn say(
        &mut self,
        level: Level,
        message: fmt::Arguments<'_>,
        remedy: Option<&'static str>,
    ) {
        self.keep(message, remedy);
        if let Some(level) = self.spend(level) {
            self.connector.log(level, message);
        }
    }

    /// Counts a message, and returns the level at which it is shown, if it is.
    #[cold]
    fn spend(&mut self, level: Level) -> Option<Level> {
        let budget = self.budget.get_or_insert_with(|| {
            let is_news = records::is_news(self.connector, self.topic, Some(digest(self.subject)));
            if is_news {
                Self::MOST_MESSAGES
            } else {
                0
            }
        });
        let level = if *budget == 0 { Level::Debug } else { level };
        *budget = budget.saturating_sub(1);
        level.is_enabled().then_some(level)
    }

    /// Keeps a message for debugfs, unless parsing the EDID again would bring it back.
    #[cold]
    fn keep(&self, message: fmt::Arguments<'_>, remedy: Option<&'static str>) {
        if let Topic::EdidRead | Topic::Firmware = self.topic {
            records::with_record(self.connector, |record| {
                let lines = match self.topic {
                    Topic::Firmware => &mut record.report.loading,
                    _ => &mut record.report.reading,
                };
                if self.budget.is_none() {
                    lines.0.clear();
                }
                lines.add(message, remedy);
            });
        }
    }

    /// Notes a flaw for [`Self::tell_flaws`], so that the stack of `printk()` does not come on top
    /// of the parser's. Without memory, it is not told.
    pub(super) fn flaw(&mut self, flaw: Flaw) {
        if flaw.is_serious() || Level::Debug.is_enabled() {
            let _ = self
                .flaws
                .get_or_insert_with(KVec::new)
                .push(flaw, GFP_KERNEL);
        }
    }

    #[inline]
    pub(super) fn tell_flaws(&mut self) {
        if let Some(flaws) = self.flaws.take() {
            self.tell_each(&flaws);
        }
    }

    #[cold]
    fn tell_each(&mut self, flaws: &[Flaw]) {
        for flaw in flaws {
            match flaw.is_serious() {
                true => self.say(Level::Warning, format_args!("EDID: {flaw}"), flaw.remedy()),
                false => self
                    .connector
                    .log(Level::Debug, format_args!("EDID: {flaw}")),
            }
        }
    }

    /// If nothing was wrong this time, lets the next trouble be loud again.
    pub(super) fn close(self) {
        if self.budget.is_none() {
            records::is_news(self.connector, self.topic, None);
        }
    }
}

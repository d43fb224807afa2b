// SPDX-License-Identifier: GPL-2.0

//! Leaving room for a C driver's own retries; see [`PartialReads`].

use super::EdidBuf;
use crate::{
    helper::{records, Probing},
    kms::{Connector, EdidBlob},
};
use drm_probe::edid::{BlockSource, PartialReads};
use kernel::sync::atomic::{Atomic, Relaxed};

/// Moves whenever a read of any connector is withheld, so that other probes need no look-up.
static WITHHELD: Atomic<u32> = Atomic::new(0);

impl Probing<'_> {
    /// Like [`Self::read_edid_from`], for a driver that may try again if it gets nothing.
    pub(crate) fn read_edid_for_c(&mut self, source: &mut dyn BlockSource) -> Option<EdidBuf> {
        let (edid, lost_blocks) = self.read_what_there_is(source);
        // A failed read says nothing: amdgpu tries ACPI in vain before each read of a panel.
        let edid = edid?;
        // If these blocks are in use already, the driver has given up on the others before. To go
        // without them for a moment would look like another monitor at each poll.
        let is_news = lost_blocks && *EdidBlob::of(self) != *edid;
        if records::with_record(self, |record| record.partial_reads.withholds(is_news))
            != Some(true)
        {
            return Some(edid);
        }
        WITHHELD.add(1, Relaxed);
        None
    }
}

/// Watches a driver's callback for reads that are withheld from it.
pub(crate) struct ReadWatch(u32);

impl ReadWatch {
    /// Starts to watch.
    #[inline]
    pub(crate) fn start() -> Self {
        Self(WITHHELD.load(Relaxed))
    }

    /// If the callback has gone without an EDID for that reason, runs `again`, whose first read is
    /// not withheld.
    #[inline]
    pub(crate) fn repeat<T>(self, connector: &Connector, again: impl FnOnce() -> T) -> Option<T> {
        let run_out = || records::with_record(connector, |record| record.partial_reads.run_out());
        if WITHHELD.load(Relaxed) == self.0 || !run_out()? {
            return None;
        }
        let result = again();
        records::with_record(connector, |record| {
            record.partial_reads = PartialReads::default()
        });
        Some(result)
    }
}

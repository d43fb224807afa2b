// SPDX-License-Identifier: GPL-2.0

//! Decides when a C driver gets the good blocks of an EDID that could not be read whole.
//!
//! Drivers have remedies of their own, but use them only if a read gives nothing: i915 falls back
//! to bit-banging, and amdgpu tries 25 times. So the good blocks are withheld until the driver has
//! given up, or has come to the last attempt that any driver makes.

/// One less than the attempts of amdgpu.
const MOST_WITHHELD: u8 = 24;

/// Counts a connector's reads in a row that were cut short.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct PartialReads {
    withheld: u8,
}

impl PartialReads {
    /// Notes a read that has lost blocks or not, and returns whether to withhold its result.
    #[inline]
    pub fn withholds(&mut self, lost_blocks: bool) -> bool {
        let withholds = lost_blocks && self.withheld < MOST_WITHHELD;
        self.withheld = match withholds {
            true => self.withheld.saturating_add(1),
            false => 0,
        };
        withholds
    }

    /// Notes that the driver has stopped trying. Returns whether its last read was withheld; if so,
    /// its next is not.
    #[inline]
    pub fn run_out(&mut self) -> bool {
        let was_withheld = self.withheld != 0;
        if was_withheld {
            self.withheld = MOST_WITHHELD;
        }
        was_withheld
    }
}

/// The former name of [`PartialReads`].
pub type Patience = PartialReads;

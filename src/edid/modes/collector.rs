// SPDX-License-Identifier: GPL-2.0

//! What all sources of modes share.

use super::formula::Formulas;
use crate::edid::flaw::Flaws;
use crate::edid::view::Edid;
use crate::mode::{Mode, ModeList, ModeType, Origin};

/// The state of one [`Edid::add_modes`]. Each source of modes adds its methods in its own file.
pub(super) struct Collector<'a, 'b, L> {
    pub(super) edid: &'a Edid<'a>,
    pub(super) list: &'b mut L,
    pub(super) flaws: Flaws<'b>,
    pub(super) formulas: Formulas<'a>,
    pub(super) count: usize,
    /// Whether a block has been seen that may list modes which DRM does not read.
    pub(super) may_have_unread: bool,
}

impl<L: ModeList> Collector<'_, '_, L> {
    /// Appends `mode`, and returns whether there was memory for it.
    #[inline]
    pub(super) fn add(&mut self, mode: &Mode, origin: Origin) -> bool {
        // Not a `bool` that is both added and returned: rustc 1.95 and 1.96 lose that addition.
        let Ok(()) = self.list.push(mode, origin) else {
            return false;
        };
        self.count = self.count.wrapping_add(1);
        true
    }

    /// Appends `mode`, if there is one, as a mode of the driver's that is also of this `kind`.
    pub(super) fn add_as(&mut self, mode: Option<Mode>, kind: ModeType, origin: Origin) {
        if let Some(mut mode) = mode {
            mode.kind = ModeType::DRIVER | kind;
            self.add(&mode, origin);
        }
    }
}

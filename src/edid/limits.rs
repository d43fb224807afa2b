// SPDX-License-Identifier: GPL-2.0

//! The limits that a monitor states for any mode, whether it lists that or not.

use super::descriptor::{kind, Range};
use super::view::{Edid, Link};
use crate::mode::{KiloHertz, Mode};
use crate::timing::dmt;
use crate::timing::vic::VicSet;

/// The highest TMDS rate without scrambling (HDMI 2.0, section 6.1).
pub(crate) const MAX_PLAIN_TMDS: KiloHertz = KiloHertz(340_000);

/// A limit of the monitor's that a mode is beyond.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Excess {
    /// The TMDS rate needs scrambling, which the monitor does not announce.
    Scrambling,
    /// The highest TMDS rate.
    Tmds(KiloHertz),
    /// The highest pixel clock of the range limits.
    Clock(KiloHertz),
    /// The lowest and the highest refresh rate of the range limits, in hertz.
    Refresh([u16; 2]),
    /// Their lowest and highest line rate, in kilohertz.
    LineRate([u16; 2]),
}

/// The limits that an EDID states.
#[derive(Clone, Copy, Debug)]
pub struct Limits<'a> {
    edid: Edid<'a>,
    /// Zero if none is stated, or if the link is not bound by it.
    max_tmds: KiloHertz,
    needs_scrambling: bool,
    /// The formats that can be sent as YCbCr 4:2:0, at half the rate.
    halved: VicSet,
}

impl<'a> Limits<'a> {
    /// The limits of the monitor that `edid` describes.
    pub fn new(edid: &Edid<'a>) -> Self {
        let info = edid.display_info(&mut |_| {});
        // The connector decides, and not the EDID: an adapter to DisplayPort takes TMDS too.
        let is_tmds = edid.context.link != Link::DisplayPort && info.hdmi_forum.frl.lanes == 0;
        let mut halved = info.only_420;
        for (word, also) in halved.0.iter_mut().zip(info.also_420.0) {
            *word |= also;
        }
        Self {
            edid: *edid,
            max_tmds: KiloHertz(if is_tmds { info.max_tmds_clock.0 } else { 0 }),
            needs_scrambling: is_tmds
                && edid.context.link == Link::Hdmi
                && !info.hdmi_forum.scdc.supported,
            halved,
        }
    }

    /// The limit of the link that `mode` is beyond, if any.
    pub fn link_excess(&self, mode: &Mode) -> Option<Excess> {
        let rate = self.rate(mode);
        if self.needs_scrambling && rate > MAX_PLAIN_TMDS {
            return Some(Excess::Scrambling);
        }
        (self.max_tmds.0 != 0 && rate > self.max_tmds).then_some(Excess::Tmds(self.max_tmds))
    }

    /// The range limit that `mode` is beyond, unless a range limits descriptor admits it.
    ///
    /// Many TVs list 24 Hz modes below their stated range, so a mode that `is_listed` is held
    /// against the upper limits alone.
    pub fn range_excess(&self, mode: &Mode, is_listed: bool) -> Option<Excess> {
        // The limits are whole numbers, and not always rounded outward.
        let is_outside = |[min, max]: [u16; 2], value: u32| {
            let is_below = !is_listed && value.saturating_add(1) < min.into();
            min <= max && max != 0 && (is_below || value.saturating_sub(1) > max.into())
        };
        let mut excess = None;
        for bytes in self.edid.descriptors_of(kind::RANGE) {
            let range = Range::new(bytes, &self.edid);
            excess = Some(
                if range.max_clock().is_some_and(|max| self.rate(mode) > max) {
                    Excess::Clock(range.stated_clock())
                } else if is_outside(range.hertz(), mode.vrefresh()) {
                    Excess::Refresh(range.hertz())
                } else if is_outside(range.line_khz(), dmt::line_khz(mode)) {
                    Excess::LineRate(range.line_khz())
                } else {
                    return None;
                },
            );
        }
        excess
    }

    /// The fastest clock within all limits. `unstated` stands for a TMDS limit that is missing.
    pub(crate) fn max_clock(&self, unstated: KiloHertz) -> KiloHertz {
        let mut max = match self.max_tmds {
            KiloHertz(0) => unstated,
            stated => stated,
        };
        if self.needs_scrambling {
            max = max.min(MAX_PLAIN_TMDS);
        }
        let mut range = KiloHertz(0);
        for bytes in self.edid.descriptors_of(kind::RANGE) {
            range = range.max(Range::new(bytes, &self.edid).stated_clock());
        }
        match range {
            KiloHertz(0) => max,
            stated => max.min(stated),
        }
    }

    fn rate(&self, mode: &Mode) -> KiloHertz {
        KiloHertz(mode.clock.0 >> u32::from(self.halved.contains_mode(mode)))
    }
}

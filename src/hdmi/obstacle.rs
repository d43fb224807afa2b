// SPDX-License-Identifier: GPL-2.0

//! Modes that the C driver takes, but of which a DesignWare transmitter makes no picture.

use super::{ColorProperties, Sink, Source};
use crate::mode::{Axis, Mode, ModeFlags};
use crate::probe::ModeStatus;
use crate::report::{Detail, Span};

/// What keeps a mode from reaching the monitor.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Obstacle {
    /// DRM's name for it.
    pub status: ModeStatus,
    /// The numbers, if the status does not say it all.
    pub detail: Option<Detail>,
    /// Whether the mode is known to fail. If not, the limit is only one of a manual or of the
    /// vendor's driver, and the probe keeps the mode if it is requested or no other is left.
    pub is_confirmed: bool,
}

impl Obstacle {
    #[inline]
    pub(crate) fn new(status: ModeStatus, detail: Detail) -> Self {
        Self {
            status,
            detail: Some(detail),
            is_confirmed: true,
        }
    }

    #[inline]
    pub(crate) fn unconfirmed(status: ModeStatus, detail: Detail) -> Self {
        Self {
            is_confirmed: false,
            ..Self::new(status, detail)
        }
    }

    /// The first that is confirmed, or else the first.
    #[inline]
    pub fn firmer(one: Option<Self>, other: Option<Self>) -> Option<Self> {
        let confirmed = |it: Option<Self>| it.filter(|it| it.is_confirmed);
        confirmed(one).or(confirmed(other)).or(one).or(other)
    }

    /// The obstacle of a `span` of `length` that is not within `min` and `max`.
    #[inline]
    pub(crate) fn of_length(span: Span, length: u16, min: u16, max: u16) -> Option<Self> {
        let limit = length.min(max).max(min);
        let status = match (span, length < limit) {
            (Span::HorizontalSync, true) => ModeStatus::HSYNC_NARROW,
            (Span::HorizontalSync, false) => ModeStatus::HSYNC_WIDE,
            (Span::VerticalSync, true) => ModeStatus::VSYNC_NARROW,
            (Span::VerticalSync, false) => ModeStatus::VSYNC_WIDE,
            (Span::VerticalBlanking, _) => ModeStatus::VBLANK_WIDE,
            (Span::HorizontalFrontPorch | Span::HorizontalTotal, _) => ModeStatus::BAD_HVALUE,
            (Span::VerticalTotal, _) => ModeStatus::BAD_VVALUE,
        };
        (length != limit).then(|| Self::unconfirmed(status, Detail::Length(span, length, limit)))
    }
}

/// The lengths of one direction of a timing, as the transmitter's frame composer counts them.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Lengths {
    /// The visible part.
    pub active: u16,
    /// All the rest.
    pub blanking: u16,
    /// The front porch.
    pub front: u16,
    /// The sync pulse.
    pub sync: u16,
}

impl Lengths {
    /// They are `halved` for the lines of a field, and for the pixel pairs of YCbCr 4:2:0.
    #[inline]
    pub fn new(axis: &Axis, halved: bool) -> Self {
        let between = |start: u16, end: u16| end.saturating_sub(start) >> u32::from(halved);
        Self {
            active: between(0, axis.display),
            blanking: between(axis.display, axis.total),
            front: between(axis.display, axis.sync_start),
            sync: between(axis.sync_start, axis.sync_end),
        }
    }
}

impl Source {
    /// What keeps the transmitter from showing `mode` on `sink`. Without a sink, any will do.
    #[inline]
    pub fn obstacle(&self, mode: &Mode, sink: Option<&Sink>) -> Option<Obstacle> {
        let certain = unusual_scan(mode).or_else(|| {
            // Without properties, no format has a higher rate than the pixel clock.
            let sink = sink.filter(|sink| !sink.can_receive(mode.wire_clock()))?;
            let format = self.choose_with(mode, &ColorProperties::default(), sink, |_| true)?;
            (!sink.can_receive(format.tmds_rate(mode.wire_clock())))
                .then(|| Obstacle::new(ModeStatus::CLOCK_HIGH, Detail::Scrambling))
        });
        certain.or_else(|| excess_length(mode))
    }
}

/// A probe sorts most of these out before it asks a driver, but a commit does not.
#[inline]
fn unusual_scan(mode: &Mode) -> Option<Obstacle> {
    let status = if mode.flags.contains(ModeFlags::DBLSCAN) {
        ModeStatus::NO_DBLESCAN
    } else if mode.flags.intersects(ModeFlags::STEREO) {
        ModeStatus::NO_STEREO
    } else if mode.vscan > 1 {
        ModeStatus::NO_VSCAN
    } else {
        return None;
    };
    Some(Obstacle {
        status,
        detail: None,
        is_confirmed: true,
    })
}

/// The limits are the widths of the registers in the RK3399's manual. The front porches are part of
/// the blanking, and the registers that are left hold any length that the CRTC's totals do.
#[inline]
fn excess_length(mode: &Mode) -> Option<Obstacle> {
    let h = Lengths::new(&mode.h, false);
    let v = Lengths::new(&mode.v, mode.is_interlaced());
    Obstacle::of_length(Span::VerticalBlanking, v.blanking, 0, 255)
        .or_else(|| Obstacle::of_length(Span::VerticalSync, v.sync, 1, 63))
        .or_else(|| Obstacle::of_length(Span::HorizontalSync, h.sync, 1, 1023))
}

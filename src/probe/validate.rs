// SPDX-License-Identifier: GPL-2.0

//! Whether a mode can get from a framebuffer to the monitor.

use super::{Entry, ModeStatus, Rejection, Stage};
use crate::flags::flags;
use crate::mode::{Mode, ModeFlags};

flags! {
    /// The unusual kinds of mode that a connector can carry.
    pub struct Abilities(u8) {
        /// Interlaced modes.
        INTERLACE = 1 << 0,
        /// Modes that scan each line twice.
        DOUBLESCAN = 1 << 1,
        /// Stereo modes.
        STEREO = 1 << 2,
        /// Modes that the monitor takes only as YCbCr 4:2:0.
        YCBCR420 = 1 << 3,
    }
}

/// The largest size to offer. Zero means no limit.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct MaxSize {
    /// In pixels.
    pub width: u32,
    /// In lines.
    pub height: u32,
}

impl MaxSize {
    /// Whether `mode` is within the limits.
    #[inline]
    pub fn admits(self, mode: &Mode) -> bool {
        size(mode, self).is_ok()
    }
}

/// The hardware between a framebuffer and a connector, each part with its say on a mode.
pub trait Pipeline {
    /// A mode, as the hardware's drivers see it.
    type Entry: Entry;
    /// What makes a probe start again; in the kernel, a lock taken in the wrong order.
    type Retry;
    /// Names an encoder.
    type Encoder: Copy;

    /// What the connector can carry.
    fn abilities(&self) -> Abilities;

    /// Whether the monitor takes `mode` only as YCbCr 4:2:0.
    fn is_420_only(&self, mode: &Mode) -> bool;

    /// What the device as a whole says.
    fn ask_device(&self, entry: &Self::Entry) -> ModeStatus;

    /// What the connector's driver says.
    fn ask_connector(&self, entry: &Self::Entry) -> Result<ModeStatus, Self::Retry>;

    /// The encoders that can feed the connector.
    fn encoders(&self) -> impl Iterator<Item = Self::Encoder>;

    /// What `encoder` says.
    fn ask_encoder(&self, encoder: Self::Encoder, entry: &Self::Entry) -> ModeStatus;

    /// What the chain of bridges behind `encoder` says.
    fn ask_bridges(&self, encoder: Self::Encoder, entry: &Self::Entry) -> ModeStatus;

    /// What each CRTC that can feed `encoder` says. A CRTC is asked when its item is taken.
    fn ask_crtcs(
        &self,
        encoder: Self::Encoder,
        entry: &Self::Entry,
    ) -> impl Iterator<Item = ModeStatus>;
}

/// Runs every check on `entry`, up to the first that rejects it.
#[inline]
pub(super) fn validate<P: Pipeline>(
    pipeline: &P,
    entry: &P::Entry,
    max: MaxSize,
    abilities: Abilities,
) -> Result<Result<(), Rejection>, P::Retry> {
    if let Err(rejection) = check_limits(pipeline, entry, max, abilities) {
        return Ok(Err(rejection));
    }
    let connector = Stage::Connector.says(pipeline.ask_connector(entry)?);
    Ok(connector.and_then(|()| any(pipeline.encoders().map(|e| route(pipeline, e, entry))).0))
}

/// Whether any CRTC takes `entry`, whatever its encoder and bridges say.
#[inline]
pub(super) fn has_crtc<P: Pipeline>(pipeline: &P, entry: &P::Entry) -> bool {
    (pipeline.encoders()).any(|it| pipeline.ask_crtcs(it, entry).any(ModeStatus::is_ok))
}

#[inline]
fn check_limits<P: Pipeline>(
    pipeline: &P,
    entry: &P::Entry,
    max: MaxSize,
    abilities: Abilities,
) -> Result<(), Rejection> {
    Stage::Source.says(entry.status())?;
    let mode = entry.mode();
    Stage::Basic.says(basic(&mode))?;
    Stage::Device.says(pipeline.ask_device(entry))?;
    Stage::Size.says(size(&mode, max))?;
    Stage::Flags.says(scan(mode.flags, abilities))?;
    if !abilities.contains(Abilities::YCBCR420) && pipeline.is_420_only(&entry.mode()) {
        return Stage::Ycbcr420.says(ModeStatus::NO_420);
    }
    Ok(())
}

/// The verdict of one way through the hardware, and whether it ends the search for others.
type Outcome = (Result<(), Rejection>, bool);

/// The first outcome that ends the search, else the last. With none, nothing objects.
#[inline]
fn any(outcomes: impl Iterator<Item = Outcome>) -> Outcome {
    let mut last = (Ok(()), false);
    for outcome in outcomes {
        last = outcome;
        if last.1 {
            break;
        }
    }
    last
}

/// Only a CRTC that takes the mode ends the search: an encoder without CRTCs proves nothing.
#[inline]
fn route<P: Pipeline>(pipeline: &P, encoder: P::Encoder, entry: &P::Entry) -> Outcome {
    let chain = (Stage::Encoder.says(pipeline.ask_encoder(encoder, entry)))
        .and_then(|()| Stage::Bridge.says(pipeline.ask_bridges(encoder, entry)));
    if chain.is_err() {
        return (chain, false);
    }
    let crtcs = pipeline.ask_crtcs(encoder, entry);
    any(crtcs.map(|status| (Stage::Crtc.says(status), status.is_ok())))
}

#[inline]
fn basic(mode: &Mode) -> ModeStatus {
    if !mode.kind.are_defined() || !mode.flags.are_defined() {
        ModeStatus::BAD
    } else if mode.clock.0 == 0 {
        ModeStatus::CLOCK_LOW
    } else if !mode.h.is_sound() {
        ModeStatus::H_ILLEGAL
    } else if !mode.v.is_sound() {
        ModeStatus::V_ILLEGAL
    } else {
        ModeStatus::OK
    }
}

#[inline]
fn size(mode: &Mode, max: MaxSize) -> ModeStatus {
    let exceeds = |size: u16, max: u32| max != 0 && u32::from(size) > max;
    if exceeds(mode.h.display, max.width) {
        ModeStatus::VIRTUAL_X
    } else if exceeds(mode.v.display, max.height) {
        ModeStatus::VIRTUAL_Y
    } else {
        ModeStatus::OK
    }
}

#[inline(always)]
fn scan(flags: ModeFlags, abilities: Abilities) -> ModeStatus {
    let lacks = |flag, ability| flags.intersects(flag) && !abilities.contains(ability);
    if lacks(ModeFlags::INTERLACE, Abilities::INTERLACE) {
        ModeStatus::NO_INTERLACE
    } else if lacks(ModeFlags::DBLSCAN, Abilities::DOUBLESCAN) {
        ModeStatus::NO_DBLESCAN
    } else if lacks(ModeFlags::STEREO, Abilities::STEREO) {
        ModeStatus::NO_STEREO
    } else {
        ModeStatus::OK
    }
}

/// The verdict of hardware that can show `fixed` and other modes of its size only.
pub fn fixed_size(mode: &Mode, fixed: &Mode) -> ModeStatus {
    match (
        mode.h.display == fixed.h.display,
        mode.v.display == fixed.v.display,
    ) {
        (true, true) => ModeStatus::OK,
        (false, true) => ModeStatus::ONE_WIDTH,
        (true, false) => ModeStatus::ONE_HEIGHT,
        (false, false) => ModeStatus::ONE_SIZE,
    }
}

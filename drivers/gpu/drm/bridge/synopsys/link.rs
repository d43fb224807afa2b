// SPDX-License-Identifier: GPL-2.0

//! The signal on the cable.
//!
//! Commits, probes and interrupts each change some facts in a [`Link`]. One function then works out
//! what should be on the cable, and makes it so.

use super::{audio::Eld, interrupt, phy, upkeep::Upkeep, verdict::properties, Hdmi};
use drm_probe::{
    connector::Status,
    edid::PhysicalAddress,
    hdmi::{Depth, Format, Signal, Sink},
    mode::KiloHertz,
    Policy,
};
use drm_probe_rs::output::OutputState;
use kernel::prelude::*;

#[derive(Default)]
pub(super) struct Link {
    /// While DRM has the output on: its state, and what the CRTC delivers.
    pub(super) request: Option<(OutputState, Format)>,
    /// The clock of the mode that was set last, and what the CRTC delivered for it.
    pub(super) last_input: Option<(KiloHertz, Format)>,
    /// The status that the user forces.
    pub(super) forced: Option<Status>,
    /// Whether HPD says that a monitor is there.
    pub(super) connected: bool,
    /// Whether RX sense has gone too. A TV in standby may drop only HPD, and still listen to CEC.
    pub(super) unplugged: bool,
    /// The monitor whose EDID was read last.
    pub(super) sink: Sink,
    pub(super) eld: Option<Eld>,
    /// The EDID that those two are made from, and the policy that it was read under.
    pub(super) described: Option<(KVec<u8>, Policy)>,
    /// How often they have been made.
    pub(super) monitors: u64,
    /// Our address for CEC. It outlasts an EDID that cannot be read, so that a TV can be woken.
    pub(super) address: Option<PhysicalAddress>,
    /// Whether the driver or the system is about to end, so that nothing may be scrambled.
    pub(super) is_closing: bool,
    pub(super) sending: Option<Sending>,
    pub(super) upkeep: Upkeep,
}

pub(super) struct Sending {
    pub(super) signal: Signal,
    /// Whether the PHY has started.
    pub(super) is_up: bool,
}

impl Link {
    /// `sensed`, unless the user forces the status.
    pub(super) fn unless_forced(&self, sensed: bool) -> bool {
        self.forced
            .map_or(sensed, |status| status == Status::Connected)
    }

    pub(super) fn signal(&self) -> Option<&Signal> {
        self.sending.as_ref().map(|sending| &sending.signal)
    }

    /// Whether the signal has another encoding than `color format` names.
    pub(super) fn overrules_encoding(&self) -> bool {
        let asked = self
            .request
            .and_then(|(state, _)| state.properties().encoding);
        (asked.zip(self.signal())).is_some_and(|(asked, signal)| asked != signal.format.encoding)
    }

    /// Tells what is on the cable, in one line.
    fn describe(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let hpd = if self.connected { "high" } else { "low" };
        write!(f, "HPD {hpd}, ")?;
        match &self.sending {
            Some(sending) if sending.is_up => write!(f, "sending {}", sending.signal),
            Some(sending) => write!(f, "the PHY failed to start for {}", sending.signal),
            None if self.request.is_none() => f.write_str("no signal, as no mode is set"),
            None if self.unplugged => f.write_str("no signal until a monitor is back"),
            None => f.write_str("no signal, as the mode that is set is too fast for this monitor"),
        }?;
        if self.overrules_encoding() {
            f.write_str("; the monitor does not take the color format that is set")?;
        }
        Ok(())
    }

    /// Tells what keeps HDR from the monitor, if anything does.
    fn trouble_with_hdr(&self) -> Option<&'static str> {
        let ((state, _), signal) = self.request.as_ref().zip(self.signal())?;
        if !state.properties().hdr?.is_hdr() {
            None
        } else if !signal.is_hdr() {
            Some("HDR metadata is not sent, as the monitor does not list its transfer function")
        } else if signal.format.depth == Depth::Ten {
            None
        } else if properties(state, &self.sink).deep {
            Some("HDR is sent with 8 bits, as the monitor or the CRTC has no more in this mode")
        } else {
            Some("HDR is sent with 8 bits; set max bpc to 10")
        }
    }

    /// Tells why sound would not be heard, if it would not.
    fn reason_for_silence(&self) -> Option<&'static str> {
        if !self.unless_forced(self.connected) {
            Some("no monitor is connected")
        } else if !self.sink.is_hdmi {
            Some("the monitor's EDID does not announce HDMI")
        } else if !self.sink.has_audio {
            Some("the monitor's EDID announces no audio")
        } else if !self.sending.as_ref().is_some_and(|sending| sending.is_up) {
            Some("there is no signal to carry it")
        } else {
            None
        }
    }

    /// Notes that the sink has woken or been changed, so that what failed deserves new attempts.
    pub(super) fn sink_woke(&mut self) {
        self.sending.take_if(|sending| !sending.is_up);
        self.upkeep.start_afresh(self.sink.can_scramble);
    }
}

impl Hdmi {
    /// The report's lines on the link, the sound and CEC.
    pub(super) fn describe(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let link = self.link.lock();
        link.describe(f)?;
        if let Some(trouble) = link.trouble_with_hdr() {
            write!(f, "\nwarning:   {trouble}")?;
        }
        f.write_str("\nsound:     ")?;
        match link.reason_for_silence() {
            Some(reason) => write!(f, "none, as {reason}"),
            None => self.audio.describe(f),
        }?;
        match link.address.filter(|it| *it != PhysicalAddress::INVALID) {
            _ if !cfg!(CONFIG_CEC_CORE) => f.write_str("\ncec:       none in this kernel"),
            Some(address) => write!(f, "\ncec:       physical address {address}"),
            None => f.write_str("\ncec:       no physical address, as no EDID gives one"),
        }
    }

    /// Applies `change`, and brings the signal, the sound card's jack and CEC's address in line.
    ///
    /// This waits for DDC only if it starts a signal.
    pub(super) fn update_link(&self, change: impl FnOnce(&mut Link)) {
        let mut link = self.link.lock();
        change(&mut link);
        let must_start = self.reconcile(&mut link);
        drop(link);
        if must_start {
            self.start_signal();
        }
    }

    /// Does all but start a signal, and returns whether one is to be started.
    fn reconcile(&self, link: &mut Link) -> bool {
        let wanted = self.wanted(link);
        if link.sending.is_some() && wanted.as_ref() != link.signal() {
            self.stop_signal(link);
            link.upkeep.start_afresh(false);
            link.upkeep.pause(self.now_ms());
        }
        let is_there = link.unless_forced(link.connected);
        if link.unplugged && !is_there {
            (link.address, link.upkeep.may_descramble) = (None, false);
        }
        self.arm_upkeep(link);

        let is_heard = is_there && wanted.is_some() && link.sink.is_hdmi && link.sink.has_audio;
        let eld = link.eld.as_ref().filter(|_| is_there);
        self.audio.announce(eld.unwrap_or(&[0; 128]), is_heard);
        (self.cec).set_physical_address(link.address.unwrap_or(PhysicalAddress::INVALID));
        wanted.is_some() && link.sending.is_none()
    }

    /// What should be on the cable.
    pub(super) fn wanted(&self, link: &Link) -> Option<Signal> {
        let (state, input) =
            (link.request.as_ref()).filter(|_| link.unless_forced(!link.unplugged))?;
        let (mode, properties, sink) = (&state.mode, &properties(state, &link.sink), &link.sink);
        let policy = state.terms.policy;
        let (source, phy) = (self.source(state.crtc, policy), |it| {
            self.platform.phy_makes(mode, it)
        });
        let format = source.choose_for_with(*input, mode, properties, sink, phy);
        let signal = Signal::new(mode, format, properties, sink).labelled(state.labels);
        let signal = match policy == Policy::Strict || sink.can_receive(signal.tmds) {
            true => Some(signal),
            // An override, or a lost EDID, does not stop the TV that is there from descrambling.
            false => (link.signal().copied())
                .filter(|present| link.upkeep.is_same_tv() && present.mode == *mode),
        };
        signal.filter(|signal| !link.is_closing || signal.tmds_config() == 0)
    }

    pub(super) fn stop_signal(&self, link: &mut Link) {
        if link.sending.take().is_some() {
            interrupt::unmask_rx_sense(&self.registers, false);
            phy::stop(&self.registers);
        }
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Judging a mode, and choosing the format for a commit.

use super::Hdmi;
use drm_probe::{
    hdmi::{ColorProperties, Format, Obstacle, Sink, Source, MAX_PLAIN_TMDS},
    mode::{KiloHertz, Mode},
    probe::{fit, ModeStatus},
    Policy,
};
use drm_probe_rs::output::OutputState;

/// The properties of `state`, as they count for `sink`.
pub(super) fn properties(state: &OutputState, sink: &Sink) -> ColorProperties {
    match state.terms.policy {
        Policy::Lenient => (state.properties()).for_sink(sink, state.terms.leaves_depth_open),
        Policy::Strict => *state.properties(),
    }
}

impl Hdmi {
    /// What can be sent from the CRTC with this index.
    pub(super) fn source(&self, crtc: u32, policy: Policy) -> Source {
        let source = self.platform.source(crtc, policy);
        match self.chip.is_hdmi2() {
            true => source,
            false => Source {
                max_tmds: source.max_tmds.min(MAX_PLAIN_TMDS),
                ycbcr420: false,
                ..source
            },
        }
    }

    /// The best format from the CRTC of `state`.
    fn choose(
        &self,
        state: &OutputState,
        policy: Policy,
        properties: &ColorProperties,
        sink: &Sink,
    ) -> Option<Format> {
        let phy = |format| self.platform.phy_makes(&state.mode, format);
        (self.source(state.crtc, policy)).choose_with(&state.mode, properties, sink, phy)
    }

    pub(super) fn judge(&self, mode: &Mode, policy: Policy) -> ModeStatus {
        match self.platform.mode_valid(mode, policy) {
            ModeStatus::OK => (self.obstacle(mode, policy)).map_or(ModeStatus::OK, |it| it.status),
            status => status,
        }
    }

    /// Why `mode` would give no picture on the monitor from the CRTC with this index.
    fn obstacle_from(&self, crtc: u32, mode: &Mode, policy: Policy) -> Option<Obstacle> {
        if policy == Policy::Strict {
            return None;
        }
        let own = (self.source(crtc, policy)).obstacle(mode, Some(&self.link.lock().sink));
        Obstacle::firmer(self.platform.obstacle(crtc, mode), own)
    }

    /// The same, if that is so from every CRTC. An obstacle that is not confirmed comes first.
    pub(super) fn obstacle(&self, mode: &Mode, policy: Policy) -> Option<Obstacle> {
        let mut least = None::<Obstacle>;
        for input in self.platform.inputs() {
            let found = self.obstacle_from(input.crtc, mode, policy)?;
            if least.is_none_or(|it| it.is_confirmed && !found.is_confirmed) {
                least = Some(found);
            }
        }
        least
    }

    /// The clock of at most `ceiling` to which `mode` can be fitted.
    pub(super) fn fitting_clock(
        &self,
        mode: &Mode,
        ceiling: KiloHertz,
        policy: Policy,
    ) -> Option<KiloHertz> {
        let takes = |fitted: &Mode| {
            u32::from(fitted.h.display) <= self.platform.max_width()
                && self.platform.mode_valid(fitted, policy).is_ok()
                && (self.obstacle(fitted, policy)).is_none_or(fit::may_remain)
        };
        fit::best_clock(mode, ceiling, |it| self.platform.lasting_clock(it), takes)
    }

    /// The format for a commit. Only what a program asks for now can be refused.
    pub(super) fn format_for(&self, state: &OutputState) -> Option<Format> {
        let (mode, terms) = (&state.mode, state.terms);
        if terms.has_new_mode && (self.obstacle_from(state.crtc, mode, terms.policy)).is_some() {
            return None;
        }
        let link = self.link.lock();
        let (sink, properties) = (&link.sink, &properties(state, &link.sink));
        // Strict mode must not take away an encoding that was granted for the mode that is set.
        let is_granted = !terms.has_new_mode && properties.encoding.is_some();
        let policy = if is_granted {
            Policy::Lenient
        } else {
            terms.policy
        };
        let asked = self.choose(state, policy, properties, sink);
        let arrives = |format: &Format| sink.can_receive(format.tmds_rate(mode.wire_clock()));
        let is_as_in_c =
            terms.policy == Policy::Strict && terms.has_new_mode && !sink.needs_420(mode);
        if terms.insists_on_encoding && properties.encoding.is_some() || is_as_in_c {
            return asked.filter(|format| is_as_in_c || arrives(format));
        }
        let is_taken = |format: &Format| {
            sink.takes(mode, *format) || (properties.encoding.is_none() && !sink.needs_420(mode))
        };
        // If nothing suits this monitor, the one for which the mode was set may come back.
        let last = link.last_input.filter(|(clock, _)| *clock == mode.clock);
        (asked.filter(|format| is_taken(format) && arrives(format)))
            .or_else(|| self.best_format(state, sink).filter(arrives))
            .or(last.map(|(_, format)| format))
            .or(Some(Format::RGB8))
    }

    /// The best for `sink`, whatever `color format` and `strict` say.
    fn best_format(&self, state: &OutputState, sink: &Sink) -> Option<Format> {
        let properties = ColorProperties {
            encoding: None,
            ..properties(state, sink)
        };
        self.choose(state, Policy::Lenient, &properties, sink)
    }

    /// Whether the CRTC, which delivers `input`, should go into 4:2:0 or out of it for `sink`.
    pub(super) fn needs_other_input(
        &self,
        state: &OutputState,
        input: Format,
        sink: &Sink,
    ) -> bool {
        let asked = self.choose(state, Policy::Lenient, &properties(state, sink), sink);
        let best = (asked.filter(|it| sink.takes(&state.mode, *it)))
            .or_else(|| self.best_format(state, sink));
        let may_change = input.is_420() || state.terms.policy == Policy::Lenient;
        may_change && best.is_some_and(|best| best.is_420() != input.is_420())
    }
}

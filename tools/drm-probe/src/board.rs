// SPDX-License-Identifier: GPL-2.0

//! The hardware behind a connector.

use drm_probe::hdmi::{Obstacle, Sink, Source};
use drm_probe::mode::{KiloHertz, Mode};
use drm_probe::probe::{Abilities, MaxSize, ModeStatus, Rejection};
use drm_probe::report::Detail;
use drm_probe::rockchip::pll::DisplayPll;
use drm_probe::rockchip::{self, Soc};
use drm_probe::Policy;

/// What limits the modes of a connector. By default nothing does.
pub trait Hardware {
    /// The largest size.
    fn max_size(&self) -> MaxSize {
        MaxSize::default()
    }

    /// The unusual kinds of mode that the connector carries.
    fn abilities(&self, _policy: Policy) -> Abilities {
        Abilities::INTERLACE | Abilities::DOUBLESCAN | Abilities::STEREO | Abilities::YCBCR420
    }

    /// What the transmitter says of `mode`.
    fn ask_bridge(&self, _mode: &Mode) -> ModeStatus {
        ModeStatus::OK
    }

    /// `mode` as it is to be given to [`Self::ask_bridge`] and [`Self::explain`].
    fn as_clocked(&self, mode: &Mode, _policy: Policy) -> Mode {
        *mode
    }

    /// Whether `margin_left=` and its kin have an effect.
    fn has_margins(&self) -> bool {
        true
    }

    /// Why a mode that the transmitter takes would give no picture. Strict mode does not ask.
    ///
    /// `sink` is `None` if there is no monitor to judge by.
    fn obstacle(&self, _mode: &Mode, _sink: Option<&Sink>) -> Option<Obstacle> {
        None
    }

    /// The fastest pixel clock up to `wanted` that can be made.
    fn round(&self, wanted: KiloHertz) -> KiloHertz {
        wanted
    }

    /// What each CRTC says of `mode`.
    fn ask_crtcs(&self, _mode: &Mode) -> Vec<ModeStatus> {
        Vec::new()
    }

    /// The numbers behind a rejection.
    fn explain(&self, _mode: &Mode, _why: Rejection) -> Option<Detail> {
        None
    }
}

/// Hardware that can show any mode.
#[derive(Clone, Copy, Debug)]
pub struct Unlimited;

impl Hardware for Unlimited {}

/// The HDMI output of a Rockchip SoC, fed by its largest CRTC, in a kernel that can clock 4:2:0.
#[derive(Clone, Copy, Debug)]
pub struct Rockchip {
    /// The SoC.
    pub soc: Soc,
    /// The source of its pixel clock.
    pub pll: DisplayPll,
    /// Whether the kernel computes rates that are not in its table: `rockchip.pll_any_rate`.
    pub any_rate: bool,
}

impl Rockchip {
    const CRTC: u32 = 0;

    /// The same board without the VOP2 patch, or with `rockchipdrm.ycbcr420=0`.
    pub fn without_ycbcr420(self) -> impl Hardware {
        WithoutYcbcr420(self)
    }

    fn source(&self) -> Source {
        self.soc.source(Self::CRTC, Policy::Lenient)
    }

    fn obstacle_for(&self, source: Source, mode: &Mode, sink: Option<&Sink>) -> Option<Obstacle> {
        Obstacle::firmer(
            self.soc.obstacle(Self::CRTC, mode),
            source.obstacle(mode, sink),
        )
    }

    fn nearest_hertz(&self, mode: &Mode) -> [u64; 1] {
        [u64::from(self.round(mode.clock).0) * 1000]
    }
}

impl Hardware for Rockchip {
    fn max_size(&self) -> MaxSize {
        self.soc.max_size()
    }

    fn abilities(&self, policy: Policy) -> Abilities {
        self.soc.abilities(policy)
    }

    fn as_clocked(&self, mode: &Mode, policy: Policy) -> Mode {
        self.soc.as_clocked(mode, policy)
    }

    fn has_margins(&self) -> bool {
        false
    }

    fn ask_bridge(&self, mode: &Mode) -> ModeStatus {
        rockchip::mode_valid(mode, self.nearest_hertz(mode))
    }

    fn obstacle(&self, mode: &Mode, sink: Option<&Sink>) -> Option<Obstacle> {
        self.obstacle_for(self.source(), mode, sink)
    }

    fn round(&self, wanted: KiloHertz) -> KiloHertz {
        self.pll.round(wanted, self.any_rate)
    }

    fn ask_crtcs(&self, mode: &Mode) -> Vec<ModeStatus> {
        vec![self.soc.crtc_mode_valid(Self::CRTC, mode)]
    }

    fn explain(&self, mode: &Mode, why: Rejection) -> Option<Detail> {
        let round = |clock| self.round(clock);
        rockchip::explain_with_clock(mode, why, round, self.soc.max_width(Self::CRTC))
    }
}

struct WithoutYcbcr420(Rockchip);

impl Hardware for WithoutYcbcr420 {
    fn max_size(&self) -> MaxSize {
        self.0.max_size()
    }

    fn abilities(&self, policy: Policy) -> Abilities {
        self.0.abilities(policy).without(Abilities::YCBCR420)
    }

    fn as_clocked(&self, mode: &Mode, policy: Policy) -> Mode {
        self.0.as_clocked(mode, policy)
    }

    fn has_margins(&self) -> bool {
        self.0.has_margins()
    }

    fn ask_bridge(&self, mode: &Mode) -> ModeStatus {
        self.0.ask_bridge(mode)
    }

    fn obstacle(&self, mode: &Mode, sink: Option<&Sink>) -> Option<Obstacle> {
        let source = Source {
            ycbcr420: false,
            ..self.0.source()
        };
        self.0.obstacle_for(source, mode, sink)
    }

    fn round(&self, wanted: KiloHertz) -> KiloHertz {
        self.0.round(wanted)
    }

    fn ask_crtcs(&self, mode: &Mode) -> Vec<ModeStatus> {
        self.0.ask_crtcs(mode)
    }

    fn explain(&self, mode: &Mode, why: Rejection) -> Option<Detail> {
        self.0.explain(mode, why)
    }
}

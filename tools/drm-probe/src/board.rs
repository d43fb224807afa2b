// SPDX-License-Identifier: GPL-2.0

//! The hardware behind a connector.

use drm_probe::clock::DisplayPll;
use drm_probe::hdmi::rockchip::{self, Soc};
use drm_probe::mode::Mode;
use drm_probe::probe::{Abilities, MaxSize, ModeStatus, Rejection};
use drm_probe::report::Detail;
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

/// The HDMI output of a Rockchip SoC, fed by its largest CRTC.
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

    fn nearest_hertz(&self, mode: &Mode) -> [u64; 1] {
        [u64::from(self.pll.round(mode.clock, self.any_rate).0) * 1000]
    }
}

impl Hardware for Rockchip {
    fn max_size(&self) -> MaxSize {
        self.soc.max_size()
    }

    fn abilities(&self, policy: Policy) -> Abilities {
        self.soc.abilities(policy)
    }

    fn ask_bridge(&self, mode: &Mode) -> ModeStatus {
        rockchip::mode_valid(mode, self.nearest_hertz(mode))
    }

    fn ask_crtcs(&self, mode: &Mode) -> Vec<ModeStatus> {
        vec![self.soc.crtc_mode_valid(Self::CRTC, mode)]
    }

    fn explain(&self, mode: &Mode, why: Rejection) -> Option<Detail> {
        rockchip::explain(
            mode,
            why,
            self.nearest_hertz(mode),
            self.soc.max_width(Self::CRTC),
        )
    }
}

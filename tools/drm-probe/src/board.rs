// SPDX-License-Identifier: GPL-2.0

//! The hardware behind a connector.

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

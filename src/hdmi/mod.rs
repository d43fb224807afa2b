// SPDX-License-Identifier: GPL-2.0

//! What an HDMI source has to decide, apart from any register.
//!
//! A [`Sink`] is what an EDID says, and a [`Signal`] what is sent to it for a mode and a user's
//! [`ColorProperties`]. [`presence`], [`rom`] and [`scrambling`] hold the rules by which a link
//! recovers.
//!
//! TMDS is transition-minimised differential signalling, the code on the wires. HPD is the hot plug
//! detect line, DDC the I2C bus in the cable, and SCDC the sink's status and control registers on
//! it.
//!
//! All functions are `#[inline]`, so that they take room only in the drivers that call them.

pub mod audio;
mod color;
pub mod infoframe;
mod labels;
mod obstacle;
pub mod presence;
pub mod reception;
pub mod rom;
pub mod scrambling;
mod signal;
mod sink;
pub mod verdicts;

pub use color::{Colorimetry, Depth, Encoding, Format, Matrix, Range};
pub use labels::Labels;
pub use obstacle::{Lengths, Obstacle};
pub use signal::{ColorProperties, Signal, Source};
pub use sink::Sink;

// The names of earlier releases.
#[doc(hidden)]
pub use crate::rockchip;
#[doc(hidden)]
pub use signal::ColorProperties as Wishes;

use crate::mode::KiloHertz;

/// The highest TMDS rate without scrambling (HDMI 2.0, section 6.1).
pub const MAX_PLAIN_TMDS: KiloHertz = crate::edid::MAX_PLAIN_TMDS;

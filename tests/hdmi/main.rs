// SPDX-License-Identifier: GPL-2.0

//! What an HDMI source decides: formats, infoframes, audio clocks, and how a link recovers.

#[path = "../common/edid.rs"]
mod edid;

mod limits;
mod obstacles;
mod reception;
mod recovery;
mod rom;
mod signal;
mod verdicts;

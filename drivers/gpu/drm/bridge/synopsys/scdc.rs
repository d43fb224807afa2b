// SPDX-License-Identifier: GPL-2.0

//! The sink's status and control registers (SCDC).
//!
//! A failure is not reported here: whether the sink has what it needs is read back later.

use super::ddc::Channel;
use drm_probe::hdmi::{
    reception::{Reception, ERROR_COUNTS, STATUS_FLAGS},
    rom::Pace,
    scrambling::{ADDRESS, SINK_VERSION, SOURCE_VERSION, TMDS_CONFIG},
};
use drm_probe_rs::platform::i2c::{Data, Message};

const ATTEMPTS: usize = 2;

pub(super) struct Scdc<'a>(pub(super) &'a Channel);

impl Scdc<'_> {
    fn exchange(&self, messages: &mut [Message<'_>], pace: Pace) -> bool {
        (0..ATTEMPTS).any(|_| self.0.exchange(messages, pace).is_ok())
    }

    /// The transmitter's master reads eight bytes in one transfer, and fewer one by one.
    fn read<const N: usize>(&self, offset: u8) -> Option<[u8; N]> {
        let (offset, mut bytes) = ([offset], [0; N]);
        let mut messages = [
            Message::new(ADDRESS, Data::Write(&offset)),
            Message::new(ADDRESS, Data::Read(&mut bytes)),
        ];
        self.exchange(&mut messages, Pace::Burst).then_some(bytes)
    }

    fn write(&self, offset: u8, value: u8) {
        let bytes = [offset, value];
        let message = Message::new(ADDRESS, Data::Write(&bytes));
        self.exchange(&mut [message], Pace::Single);
    }

    /// Tells the sink that we speak version 1, as a source must before it scrambles.
    pub(super) fn greet(&self) {
        if let Some([version]) = self.read(SINK_VERSION) {
            self.write(SOURCE_VERSION, version.min(1));
        }
    }

    /// Sets or clears some bits of the TMDS configuration.
    pub(super) fn configure(&self, bits: u8, on: bool) {
        if let Some([old]) = self.read(TMDS_CONFIG) {
            self.write(TMDS_CONFIG, if on { old | bits } else { old & !bits });
        }
    }

    /// The TMDS configuration and the scrambler's status.
    pub(super) fn state(&self) -> Option<[u8; 2]> {
        self.read(TMDS_CONFIG)
    }

    /// What the sink makes of the signal. This clears its error counts.
    pub(super) fn reception(&self) -> Option<Reception> {
        let [flags] = self.read(STATUS_FLAGS)?;
        let counts = self.read::<8>(ERROR_COUNTS).map(|[counts @ .., _]| counts);
        Some(Reception::new(flags, counts))
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The sink's status and control registers (SCDC).

use super::ddc::Channel;
use drm_probe::hdmi::{
    reception::{Reception, ERROR_COUNTS, STATUS_FLAGS},
    rom::Pace,
    scrambling::{self, ADDRESS, SINK_VERSION, SOURCE_VERSION, TMDS_CONFIG},
};
use drm_probe_rs::platform::i2c::{Data, Message};

const ATTEMPTS: usize = 2;

#[derive(Clone, Copy)]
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

    fn write(&self, offset: u8, value: u8) -> bool {
        let bytes = [offset, value];
        let message = Message::new(ADDRESS, Data::Write(&bytes));
        self.exchange(&mut [message], Pace::Single)
    }

    /// Tells the sink that we speak version 1, as a source must before it scrambles.
    pub(super) fn greet(&self) {
        if let Some([version]) = self.read(SINK_VERSION) {
            self.write(SOURCE_VERSION, version.min(1));
        }
    }

    /// Whether it is an SCDC that answers. Some EDID ROMs answer at its address too, and must not
    /// be written.
    pub(super) fn is_there(&self) -> bool {
        // Byte 1 of an EDID is 0xff, which noise would hardly turn into a version.
        matches!(self.read(SINK_VERSION), Some([..0x10]))
    }

    /// Writes the whole TMDS configuration, and returns whether the sink then has it.
    pub(super) fn set_config(&self, config: u8) -> bool {
        self.is_there()
            && (config == 0 || self.write(SOURCE_VERSION, 1))
            && self.write(TMDS_CONFIG, config)
            && (self.read(TMDS_CONFIG)).is_some_and(|[it]| scrambling::is_configured(config, it))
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

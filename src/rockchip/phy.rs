// SPDX-License-Identifier: GPL-2.0

//! The formats for which Rockchip has published settings of the HDMI PHY.

use crate::hdmi::{ColorProperties, Format, Sink, Source, MAX_PLAIN_TMDS};
use crate::mode::Mode;

/// Whether the PHY's settings for `mode` in `format` are known.
///
/// For 4:2:0 of 10 bits, the known ones slow the TMDS clock as soon as the pixel clock is above
/// 340 MHz. The sink expects that only of a character rate that is. None are known for repeated
/// pixels that are packed or in 4:2:0.
#[inline]
pub fn has_settings(mode: &Mode, format: Format) -> bool {
    if mode.repeats_pixels() {
        return !format.is_420() && !format.is_packed();
    }
    !(format.is_420() && format.is_packed())
        || (mode.clock > MAX_PLAIN_TMDS) == (format.tmds_rate(mode.clock) > MAX_PLAIN_TMDS)
}

impl Source {
    /// [`Self::choose_with`] for Rockchip's PHY.
    #[inline]
    pub fn choose(&self, mode: &Mode, properties: &ColorProperties, sink: &Sink) -> Option<Format> {
        self.choose_with(mode, properties, sink, |it| has_settings(mode, it))
    }

    /// [`Self::choose_for_with`] for Rockchip's PHY.
    #[inline]
    pub fn choose_for(
        &self,
        input: Format,
        mode: &Mode,
        properties: &ColorProperties,
        sink: &Sink,
    ) -> Format {
        self.choose_for_with(input, mode, properties, sink, |it| has_settings(mode, it))
    }
}

// SPDX-License-Identifier: GPL-2.0

//! What a monitor plays, and where it puts the source for CEC.

use drm_probe::edid::{Edid, PhysicalAddress};
use drm_probe::report::Report;
use serde::Serialize;
use std::fmt;

/// A short audio descriptor (CTA-861, section 7.5.2).
#[derive(Debug, Serialize)]
pub struct AudioFormat {
    name: &'static str,
    channels: u8,
    rates_hz: Vec<u32>,
    /// Only PCM has any.
    bits: Vec<u32>,
}

const NAMES: [&str; 16] = [
    "reserved", "PCM", "AC-3", "MPEG-1", "MP3", "MPEG-2", "AAC", "DTS", "ATRAC", "DSD", "E-AC-3",
    "DTS-HD", "TrueHD", "DST", "WMA Pro", "extended",
];

const RATES: [u32; 7] = [32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000];

fn chosen(values: &[u32], mask: u8) -> Vec<u32> {
    let places = (0..).zip(values).filter(|(bit, _)| mask >> bit & 1 != 0);
    places.map(|(_, &value)| value).collect()
}

impl AudioFormat {
    fn new([coding, rates, detail]: [u8; 3]) -> Self {
        let code = coding >> 3 & 15;
        Self {
            name: NAMES[usize::from(code)],
            channels: (coding & 7) + 1,
            rates_hz: chosen(&RATES, rates),
            bits: chosen(&[16, 20, 24], if code == 1 { detail } else { 0 }),
        }
    }

    /// Those of every audio block, as the sound card gets them in the ELD.
    pub fn of(edid: &Edid<'_>) -> Vec<Self> {
        let eld = edid.eld().bytes;
        let (name_len, count) = (usize::from(eld[4] & 31), usize::from(eld[5] >> 4));
        let descriptors = eld[20 + name_len..].chunks_exact(3).take(count);
        descriptors
            .map(|it| Self::new([it[0], it[1], it[2]]))
            .collect()
    }
}

impl fmt::Display for AudioFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |values: &[u32], unit: f64| {
            let texts = values.iter().map(|&it| (f64::from(it) / unit).to_string());
            texts.collect::<Vec<_>>().join("/")
        };
        let (name, channels, rates) = (self.name, self.channels, list(&self.rates_hz, 1000.0));
        write!(f, "{name}, up to {channels} channels, {rates} kHz")?;
        match list(&self.bits, 1.0) {
            bits if bits.is_empty() => Ok(()),
            bits => write!(f, ", {bits} bits"),
        }
    }
}

/// The source's physical address, such as `1.0.0.0`.
pub fn cec_address(edid: &Edid<'_>) -> Option<String> {
    let address = edid.physical_address();
    (address != PhysicalAddress::INVALID).then(|| address.to_string())
}

/// The text of `report`, with the audio formats and the address after the line on the monitor.
pub fn with_sound(report: &Report<'_>) -> String {
    let mut text = String::new();
    for line in report.to_string().split_inclusive('\n') {
        text += line;
        if let Some(edid) = report.edid.filter(|_| line.starts_with("monitor:")) {
            text.extend((AudioFormat::of(&edid).iter()).map(|it| format!("audio:     {it}\n")));
            text.extend(cec_address(&edid).map(|it| format!("cec:       physical address {it}\n")));
        }
    }
    text
}

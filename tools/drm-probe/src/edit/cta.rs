// SPDX-License-Identifier: GPL-2.0

//! Edits of the CTA-861 extensions: sound, and YCbCr.

use super::Editor;
use crate::encode::{
    cta_extension, seal, BASIC_AUDIO, CTA, FULL_RANGE, HDMI, SPEAKERS, STEREO_PCM, UNDERSCAN,
};
use drm_probe::edid::{lacks_front_pair, Block, ColorFormats, BLOCK_LEN};

const REVISION: usize = 1;
/// Where the block says at which byte its descriptors start.
pub(super) const OFFSET: usize = 2;
const FLAGS: usize = 3;
const NATIVE_COUNT: u8 = 0x0f;
const COLLECTION: usize = 4;
const CHECKSUM: usize = BLOCK_LEN - 1;

/// The data blocks, each with its header. A last one that overruns the collection is cut there.
fn data_blocks(block: &Block) -> Vec<Vec<u8>> {
    let mut rest = block
        .get(COLLECTION..block[OFFSET].into())
        .unwrap_or_default();
    let mut all = Vec::new();
    while let Some(header) = rest.first() {
        let data;
        (data, rest) = rest.split_at(rest.len().min(usize::from(header & 31) + 1));
        all.push(data.to_vec());
    }
    all
}

/// Replaces the data blocks and moves the descriptors behind them, if all of that fits.
fn set_collection(block: &mut Block, collection: &[u8]) -> Option<()> {
    let descriptors = match block[OFFSET] {
        0 => &[][..],
        offset => block.get(usize::from(offset).max(COLLECTION)..CHECKSUM)?,
    };
    let end = descriptors.iter().rposition(|&byte| byte != 0);
    let used = end.map_or(0, |end| {
        (end + 1).next_multiple_of(18).min(descriptors.len())
    });
    let mut bytes = [collection, &descriptors[..used]].concat();
    let room = &mut block[COLLECTION..CHECKSUM];
    (bytes.len() <= room.len()).then(|| bytes.resize(room.len(), 0))?;
    room.copy_from_slice(&bytes);
    block[OFFSET] = (COLLECTION + collection.len()) as u8;
    Some(())
}

impl Editor {
    /// Appends a CTA extension. Its flags are those of the others, as all must agree, and so is its
    /// revision unless it has data blocks.
    pub(super) fn append_cta(&mut self, data_blocks: &[u8]) -> Option<()> {
        let last = self.numbers_of(CTA).pop();
        let last = last.map(|number| self.blocks[number]);
        let mut block = cta_extension(last.map_or(0, |last| last[FLAGS]), data_blocks);
        if let Some(last) = last.filter(|_| data_blocks.is_empty()) {
            block[REVISION] = last[REVISION];
            seal(&mut block);
        }
        self.append(block)
    }

    /// Takes back the claim that the first descriptors have the panel's own size.
    pub(super) fn declare_no_native_descriptor(&mut self) {
        for number in self.numbers_of(CTA) {
            self.change(number, |block| block[FLAGS] &= !NATIVE_COUNT);
        }
    }

    /// Declares stereo sound, and with `hdmi` an HDMI sink, as a DVI sink gets none.
    ///
    /// Returns whether anything was missing, which includes the front pair among the speakers.
    pub fn add_audio(&mut self, hdmi: bool) -> Result<bool, String> {
        let mut trial = self.clone();
        trial.declare_audio(hdmi)?;
        for number in trial.numbers_of(CTA) {
            trial.change(number, add_front_pair);
        }
        Ok(std::mem::replace(self, trial) != *self)
    }

    fn declare_audio(&mut self, hdmi: bool) -> Result<(), String> {
        let edid = self.view().ok_or("the EDID is empty")?;
        let is_early = |&number: &usize| self.blocks[number][REVISION] < 3;
        let is_first = self.numbers_of(CTA).iter().all(is_early);
        let blocks = [
            (edid.sads().next().is_none(), STEREO_PCM),
            (edid.speaker_allocation().is_none(), SPEAKERS),
            (hdmi && !edid.is_hdmi(), HDMI),
            // CTA-861 asks for a video capability block wherever there are data blocks.
            (is_first, FULL_RANGE),
        ];
        let is_done =
            |info: drm_probe::edid::DisplayInfo| info.has_audio && (info.is_hdmi || !hdmi);
        if is_done(self.info()) && !blocks[0].0 {
            return Ok(());
        }
        let missing = blocks.iter().filter(|(is_missing, _)| *is_missing);
        let missing: Vec<u8> = missing.flat_map(|(_, bytes)| *bytes).copied().collect();

        let mut trial = self.clone();
        let mut placed = missing.is_empty();
        for number in trial.numbers_of(CTA) {
            trial.change(number, |block| {
                // Earlier revisions differ only in having no data blocks.
                if block[REVISION] < 3 && matches!(block[OFFSET], 0 | 4) {
                    block[REVISION] = 3;
                }
                let old = data_blocks(block);
                let is_whole = old.iter().all(|it| it.len() == usize::from(it[0] & 31) + 1);
                if !placed && block[REVISION] >= 3 && is_whole {
                    placed =
                        set_collection(block, &[old.concat(), missing.clone()].concat()).is_some();
                }
            });
        }
        if !placed {
            trial
                .append_cta(&missing)
                .ok_or("the EDID has no room for an audio block")?;
        }
        let flags = BASIC_AUDIO | if is_first { UNDERSCAN } else { 0 };
        for number in trial.numbers_of(CTA) {
            trial.change(number, |block| block[FLAGS] |= flags);
        }
        if !is_done(trial.info()) {
            return Err(
                "Linux gives no sound to an analog sink, or to an EDID before 1.3; \
                        make a new EDID with --video and --audio"
                    .into(),
            );
        }
        *self = trial;
        Ok(())
    }

    /// Leaves RGB as the only encoding. Returns whether there was another.
    pub fn remove_ycbcr(&mut self) -> Result<bool, String> {
        let mut trial = self.clone();
        trial.change(0, |base| {
            // Only in a digital EDID 1.4 do these bits of the features mean YCbCr.
            if base[19] >= 4 && base[20] & 0x80 != 0 {
                base[24] &= !0x18;
            }
        });
        for number in trial.numbers_of(CTA) {
            trial.change(number, remove_ycbcr);
        }
        if trial.info().color_formats.without(ColorFormats::RGB444) != ColorFormats::NONE {
            return Err(
                "YCbCr is declared inside a DisplayID section, which cannot be edited".into(),
            );
        }
        Ok(std::mem::replace(self, trial) != *self)
    }
}

fn add_front_pair(block: &mut Block) {
    if block[REVISION] < 3 {
        return;
    }
    let mut at = COLLECTION;
    for data in data_blocks(block) {
        if matches!(data[..], [0x81..=0x9f, speakers, ..] if lacks_front_pair(speakers)) {
            block[at + 1] |= 1;
        }
        at += data.len();
    }
}

fn remove_ycbcr(block: &mut Block) {
    block[FLAGS] &= !0x30;
    let mut all = data_blocks(block);
    if block[REVISION] < 3 || all.is_empty() {
        return;
    }
    // The formats that are 4:2:0 only, and the map of those that are 4:2:0 too.
    all.retain(|data| !matches!(data[..], [0xe1..=0xff, 14 | 15, ..]));
    for data in &mut all {
        match &mut data[..] {
            // Deep colour in YCbCr 4:4:4, and in 4:2:0.
            [0x60..=0x7f, 0x03, 0x0c, 0, _, _, flags, ..] => *flags &= !0x08,
            [0x60..=0x7f, 0xd8, 0x5d, 0xc4, _, _, _, flags, ..]
            | [0xe0..=0xff, 0x79, _, _, _, _, _, flags, ..] => *flags &= !0x07,
            _ => {}
        }
    }
    // What is shorter always fits.
    set_collection(block, &all.concat());
}

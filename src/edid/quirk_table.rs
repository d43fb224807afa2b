// SPDX-License-Identifier: GPL-2.0

//! The monitors whose EDIDs Linux knows to be wrong.

use super::base::PanelId;
use super::quirk::Quirks;
use super::view::Edid;

const fn model(maker: &[u8; 3], product: u16, quirks: Quirks) -> (PanelId, Quirks) {
    (PanelId::new(*maker, product), quirks)
}

/// Sorted, for a binary search.
#[rustfmt::skip]
static MODELS: [(PanelId, Quirks); 62] = [
    model(b"ACR", 0x7fce, Quirks::NON_DESKTOP),
    model(b"ACR", 0xad46, Quirks::PREFER_LARGE_60),
    model(b"AEO", 0x0000, Quirks::BPC_6),
    model(b"API", 0x7602, Quirks::PREFER_LARGE_60),
    model(b"AUO", 0x1111, Quirks::NON_DESKTOP),
    model(b"AUS", 0xc102, Quirks::NON_DESKTOP),
    model(b"BNQ", 0x78d6, Quirks::BPC_8),
    model(b"BOE", 0x0771, Quirks::BPC_6),
    model(b"BOE", 0x078b, Quirks::BPC_6),
    model(b"CPT", 0x17df, Quirks::BPC_6),
    model(b"DEL", 0x7fce, Quirks::NON_DESKTOP),
    model(b"EPI", 0x2028, Quirks::PREFER_LARGE_60),
    model(b"EPI", 0xe780, Quirks::CLOCK_TOO_HIGH),
    model(b"ETR", 0x3648, Quirks::BPC_8),
    model(b"FCM", 0x3520, Quirks::PREFER_LARGE_75.with(Quirks::SIZE_IN_CM)),
    model(b"FUJ", 0x1970, Quirks::NON_DESKTOP),
    model(b"GSM", 0x5b9a, Quirks::DSC_15_BPP),
    model(b"GSM", 0x5bbf, Quirks::DSC_15_BPP),
    model(b"HVR", 0xaa01, Quirks::NON_DESKTOP),
    model(b"HVR", 0xaa02, Quirks::NON_DESKTOP),
    model(b"HWP", 0x2869, Quirks::DPCD_PROBE),
    model(b"LEN", 0x0408, Quirks::NON_DESKTOP),
    model(b"LGD", 0x02fc, Quirks::BPC_10),
    model(b"LPL", 0x0000, Quirks::SIZE_OF_SCREEN),
    model(b"LPL", 0x2a00, Quirks::SIZE_OF_SCREEN),
    model(b"MAX", 0x05ec, Quirks::PREFER_LARGE_60),
    model(b"MAX", 0x077e, Quirks::PREFER_LARGE_60),
    model(b"MED", 0x07b8, Quirks::PREFER_LARGE_75),
    model(b"OVR", 0x0001, Quirks::NON_DESKTOP),
    model(b"OVR", 0x0003, Quirks::NON_DESKTOP),
    model(b"OVR", 0x0004, Quirks::NON_DESKTOP),
    model(b"OVR", 0x0012, Quirks::NON_DESKTOP),
    model(b"SAM", 0x021d, Quirks::POSITIVE_SYNC),
    model(b"SAM", 0x0254, Quirks::PREFER_LARGE_60),
    model(b"SAM", 0x027e, Quirks::PREFER_LARGE_60),
    model(b"SDC", 0x3652, Quirks::BPC_6),
    model(b"SDC", 0x4852, Quirks::BPC_6),
    model(b"SEC", 0x144a, Quirks::NON_DESKTOP),
    model(b"SEC", 0xd033, Quirks::BPC_8),
    model(b"SEN", 0x1019, Quirks::NON_DESKTOP),
    model(b"SHP", 0x154c, Quirks::BPC_6),
    model(b"SNY", 0x0704, Quirks::NON_DESKTOP),
    model(b"SNY", 0x2541, Quirks::BPC_12),
    model(b"SVR", 0x1019, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91a8, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91b0, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91b1, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91b2, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91b3, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91b4, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91b5, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91b6, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91b7, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91b8, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91b9, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91ba, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91bb, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91bc, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91bd, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91be, Quirks::NON_DESKTOP),
    model(b"VLV", 0x91bf, Quirks::NON_DESKTOP),
    model(b"VSC", 0x139c, Quirks::REDUCED_BLANKING),
];

#[expect(clippy::indexing_slicing, reason = "runs at compile time")]
const _: () = {
    let mut row = 1;
    while row < MODELS.len() {
        assert!(MODELS[row - 1].0 .0 < MODELS[row].0 .0, "MODELS is sorted");
        row += 1;
    }
};

impl Edid<'_> {
    /// The corrections that this model needs.
    pub fn quirks(&self) -> Quirks {
        let row = MODELS.binary_search_by_key(&self.panel_id(), |&(id, _)| id);
        let model = row.ok().and_then(|row| MODELS.get(row));
        model.map_or(Quirks::NONE, |&(_, quirks)| quirks)
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The frame composer, which puts pixels, control periods and packets into the TMDS stream.

use super::{chip::Chip, io::Registers, regs::*};
use drm_probe::{
    hdmi::{
        infoframe::{Avi, Hdr, Vendor},
        Lengths, Signal,
    },
    mode::ModeFlags,
};

pub(super) struct Composer<'a>(pub(super) &'a Registers);

impl Composer<'_> {
    pub(super) fn set_timing(&self, signal: &Signal) {
        let (registers, mode) = (self.0, &signal.mode);
        registers.write(
            FC_INVIDCONF::zeroed()
                // Scrambling uses the window that is kept free for HDCP.
                .with_keepout(signal.scrambled == Some(true))
                .with_vsync_high(mode.flags.contains(ModeFlags::PVSYNC))
                .with_hsync_high(mode.flags.contains(ModeFlags::PHSYNC))
                .with_data_enable_high(true)
                .with_hdmi(signal.avi.is_some())
                .with_vblank_alternates(mode.is_interlaced())
                .with_interlaced(mode.is_interlaced()),
        );

        let h = Lengths::new(&mode.h, signal.format.is_420());
        registers.write_array::<FC_INHACTV>(&h.active.to_le_bytes());
        registers.write_array::<FC_INHBLANK>(&h.blanking.to_le_bytes());
        registers.write_array::<FC_HSYNCINDELAY>(&h.front.to_le_bytes());
        registers.write_array::<FC_HSYNCINWIDTH>(&h.sync.to_le_bytes());

        // Only strict mode lets a length through that does not fit.
        let v = Lengths::new(&mode.v, mode.is_interlaced());
        registers.write_array::<FC_INVACTV>(&v.active.to_le_bytes());
        registers.set(FC_INVBLANK, v.blanking as u8);
        registers.set(FC_VSYNCINDELAY, v.front as u8);
        registers.set(FC_VSYNCINWIDTH, v.sync as u8);

        // The shortest control periods that HDMI 1.4 allows (section 5.2.3.2, and table 5-4).
        registers.set(FC_CTRLDUR, 12);
        registers.set(FC_EXCTRLDUR, 32);
        registers.set(FC_EXCTRLSPAC, 1);
        registers.write_array::<FC_CHPREAM>(&[0x0b, 0x16, 0x21]);
    }

    pub(super) fn scramble(&self, on: bool) {
        self.0.write(FC_SCRAMBLER_CTRL::zeroed().with_on(on));
    }

    pub(super) fn reset_tmds(&self) {
        self.0
            .write(MC_SWRSTZ::from_raw(u8::MAX).with_keep_tmds(false));
    }

    /// Makes the composer work out its counts again. It can miss a write to its timing, and its
    /// packet queue then overflows.
    pub(super) fn restart(&self, chip: &Chip) {
        self.reset_tmds();
        for _ in 0..if chip.version == 0x130a { 4 } else { 1 } {
            self.0.update(FC_INVIDCONF, |same| same);
        }
    }

    /// Replaces the infoframes that describe the picture. DVI has none.
    pub(super) fn set_infoframes(&self, signal: &Signal, chip: &Chip) {
        let Some(avi) = &signal.avi else {
            return;
        };
        self.set_avi(avi);
        self.set_vendor(signal.vendor.as_ref());
        if chip.is_hdmi2() {
            self.set_hdr(signal.hdr.as_ref());
        }
    }

    fn set_avi(&self, &Avi([first, ref middle @ .., last]): &Avi) {
        self.0.write(
            FC_AVICONF0::zeroed()
                .with_encoding(first >> 5)
                .with_has_active_format(first >> 4)
                .with_scan(first),
        );
        self.0.write_array::<FC_AVI_DATA>(middle);
        self.0.write(
            FC_AVICONF3::zeroed()
                .with_ycc_range(last >> 6)
                .with_content_type(last >> 4),
        );
        self.0.write_array::<FC_AVI_BARS>(&[0; 8]);
        self.0.write(
            FC_PRCONF::zeroed()
                .with_incoming_factor((last & 15).wrapping_add(1))
                .with_repetitions(last),
        );
    }

    fn set_vendor(&self, frame: Option<&Vendor>) {
        let registers = self.0;
        registers.update(FC_DATAUTO0, |auto| auto.with_vendor(false));
        let Some(frame) = frame else {
            return;
        };
        let [low, high @ ..] = Vendor::OUI;
        registers.set(FC_VSDSIZE, frame.len);
        registers.set(FC_VSDIEEEID0, low);
        registers.write_array::<FC_VSDIEEEID1>(&high);
        registers.write_array::<FC_VSDPAYLOAD>(&frame.data);
        self.schedule_packets();
        registers.update(FC_DATAUTO0, |auto| auto.with_vendor(true));
    }

    /// Sends the Source Product Description with this maker and product, or none.
    pub(super) fn set_source_name(&self, names: Option<[&str; 2]>) {
        const GENERAL_PC: u8 = 9;
        let registers = self.0;
        registers.update(FC_DATAUTO0, |auto| auto.with_source_name(false));
        let Some([maker, product]) = names else {
            return;
        };
        registers.write_array::<FC_SPDVENDORNAME>(&[0; 8]);
        registers.write_array::<FC_SPDVENDORNAME>(maker.as_bytes());
        registers.write_array::<FC_SPDPRODUCTNAME>(&[0; 16]);
        registers.write_array::<FC_SPDPRODUCTNAME>(product.as_bytes());
        registers.set(FC_SPDDEVICEINF, GENERAL_PC);
        self.schedule_packets();
        registers.update(FC_DATAUTO0, |auto| auto.with_source_name(true));
    }

    /// The packets of `FC_DATAUTO0` share one schedule.
    fn schedule_packets(&self) {
        self.0.write(FC_DATAUTO1::zeroed().with_frame_interval(1));
        self.0.write(
            FC_DATAUTO2::zeroed()
                .with_packets_a_frame(1)
                .with_line_spacing(1),
        );
    }

    fn set_hdr(&self, frame: Option<&Hdr>) {
        let registers = self.0;
        registers.update(FC_PACKET_TX_EN, |sent| sent.with_hdr(false));
        let Some(Hdr(payload)) = frame else {
            return;
        };
        registers.write_array::<FC_DRM_HB>(&[Hdr::VERSION, payload.len() as u8]);
        registers.write_array::<FC_DRM_PB>(payload);
        registers.write(FC_DRM_UP::zeroed().with_update(true));
        registers.update(FC_PACKET_TX_EN, |sent| sent.with_hdr(true));
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Reading an EDID over I2C, and what it leaves in the connector.

use kernel::prelude::*;

#[kunit_tests(drm_probe_rs_edid)]
mod tests {
    use super::*;
    use crate::{
        bench::{monitor, Bench, Port, Script},
        edid_builder::{Builder, Timing},
    };
    use drm_probe::probe::Abilities;

    const STEREO_PCM: [u8; 3] = [0x09, 0x07, 0x07];

    fn television() -> Builder {
        let mut edid = monitor(Timing::FULL_HD);
        edid.size_cm(120, 68).name("TV");
        edid.cta(0x40).video(&[4]).audio(&[STEREO_PCM]).hdmi(&[]);
        edid
    }

    /// The length of the EDID property's blob.
    fn published(port: &Port<'_>) -> usize {
        // SAFETY: The connector holds a reference to its blob.
        port.raw(|raw| unsafe { raw.edid_blob_ptr.as_ref() }.map_or(0, |blob| blob.length))
    }

    #[test]
    fn a_new_monitor_leaves_nothing_of_the_old() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::DDC)?;
        let sink = || {
            port.raw(|raw| {
                (
                    raw.display_info.is_hdmi,
                    raw.display_info.vics_len,
                    raw.eld[20],
                )
            })
        };
        bench.plug(television().bytes())?;
        port.probe();
        assert_eq!(port.widths(), [1920, 1920, 1280, 1280]);
        assert_eq!((sink(), published(&port)), ((true, 1, b'T'), 256));

        bench.plug(monitor(Timing::PANEL).bytes())?;
        port.probe();
        assert_eq!(port.widths(), [1024]);
        assert_eq!((sink(), published(&port)), ((false, 0, 0), 128));
        Ok(())
    }

    #[test]
    fn the_epoch_moves_only_when_the_edid_changes() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::DDC)?;
        bench.plug(television().bytes())?;
        port.probe();
        let first = port.connector.epoch();
        port.probe();
        assert_eq!(port.connector.epoch(), first);
        bench.plug(television().size_cm(121, 68).bytes())?;
        port.probe();
        assert_eq!(port.connector.epoch(), first + 1);
        Ok(())
    }

    #[test]
    fn unplugging_clears_the_property_and_the_eld() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::DDC)?;
        bench.plug(television().bytes())?;
        port.probe();
        bench.plug(&[])?;
        port.probe();
        assert_eq!(published(&port), 0);
        assert_eq!(
            port.raw(|raw| (raw.eld, raw.display_info.width_mm)),
            ([0; 128], 0)
        );
        Ok(())
    }

    #[test]
    fn blocks_in_the_second_segment_are_read() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::DDC)?;
        bench.plug(
            monitor(Timing::PANEL)
                .cta(0)
                .cta(0)
                .cta(0)
                .timing(Timing::QHD)
                .bytes(),
        )?;
        port.probe();
        assert_eq!(port.widths(), [1024, 2560]);
        Ok(())
    }

    #[test]
    fn a_garbled_block_is_read_up_to_four_times() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::DDC)?;
        bench.plug(monitor(Timing::QHD).bytes())?;
        bench.garble(3);
        assert_eq!(port.probe(), 1);
        bench.garble(4);
        assert_eq!(port.probe(), 5);
        assert_eq!(
            port.raw(|raw| (raw.edid_corrupt, raw.bad_edid_counter)),
            (true, 1)
        );
        Ok(())
    }

    #[test]
    fn a_mode_in_420_only_needs_the_ability() -> Result {
        const Y420_VIDEO: u8 = 14;
        const UHD_60: u8 = 97;
        for (abilities, has_uhd) in [(Abilities::NONE, false), (Abilities::YCBCR420, true)] {
            let bench = Bench::new()?;
            let port = bench.add(Script {
                abilities,
                ..Script::DDC
            })?;
            bench.plug(television().extended(Y420_VIDEO, &[UHD_60]).bytes())?;
            port.probe();
            assert_eq!(port.widths().contains(&3840), has_uhd);
        }
        Ok(())
    }

    #[test]
    fn tiles_of_one_monitor_share_a_group_until_it_goes() -> Result {
        const TILED_DISPLAY: u8 = 0x12;
        let tile = |column: u8| {
            let mut payload = [0x11; 22];
            payload[..4].copy_from_slice(&[0x80, 0x10, column << 4, 0]);
            let mut edid = monitor(Timing::FULL_HD);
            edid.displayid(0x12, 0)
                .displayid_block(TILED_DISPLAY, 0, &payload);
            edid
        };
        let bench = Bench::new()?;
        let ports = [bench.add(Script::DDC)?, bench.add(Script::DDC)?];
        for (column, port) in (0..).zip(&ports) {
            bench.plug(tile(column).bytes())?;
            port.probe();
            assert_eq!(
                port.raw(|raw| (raw.num_h_tile, raw.tile_h_loc)),
                (2, column)
            );
        }
        let group = |port: &Port<'_>| port.raw(|raw| (raw.tile_group, raw.tile_blob_ptr.is_null()));
        assert!(!group(&ports[0]).0.is_null());
        assert_eq!(group(&ports[1]), (group(&ports[0]).0, false));

        bench.plug(monitor(Timing::FULL_HD).bytes())?;
        ports[1].probe();
        assert_eq!(group(&ports[1]), (core::ptr::null_mut(), true));
        Ok(())
    }
}

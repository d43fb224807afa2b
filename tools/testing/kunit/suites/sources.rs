// SPDX-License-Identifier: GPL-2.0

//! Which source a probe takes its modes from. `c_api.c` has the place of `drm.edid_firmware`.

use drm_probe_rs::compat::prelude::*;

#[kunit_tests(drm_probe_rs_sources)]
mod tests {
    use super::*;
    use crate::{
        bench::{mode, monitor, Bench, Port, Script},
        edid_builder::Timing,
    };
    use drm_probe::{
        connector::{Kind, Status},
        mode::{Mode, ModeType},
    };
    use drm_probe_rs::bindings;

    const FALLBACK: [u16; 5] = [1024, 800, 800, 848, 640];

    /// Fills in the connector's request as a `video=` option would.
    fn ask_for(port: &Port<'_>, option: &CStr) -> bool {
        let raw = port.connector.as_raw();
        // SAFETY: The pointers are valid, and no probe is running.
        unsafe {
            bindings::drm_rs_mode_parse_command_line_for_connector(
                option.as_char_ptr(),
                raw,
                &raw mut (*raw).cmdline_mode,
            )
        }
    }

    fn is_users(mode: &Mode) -> bool {
        mode.kind.contains(ModeType::USERDEF)
    }

    #[test]
    fn an_override_comes_before_the_monitors_edid() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::DDC)?;
        bench.plug(monitor(Timing::FULL_HD).bytes())?;
        port.set_override(monitor(Timing::QHD).bytes());
        port.probe();
        assert_eq!(port.widths(), [2560]);
        port.set_override(&[]);
        port.probe();
        assert_eq!(port.widths(), [1920]);
        Ok(())
    }

    #[test]
    fn an_override_comes_before_a_drivers_own_modes_unless_strict() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        port.offer(&[mode(800, 600)])?;
        port.set_override(monitor(Timing::QHD).bytes());
        port.probe();
        assert_eq!(port.widths(), [2560]);
        bench.set(|params| params.strict = true);
        port.probe();
        assert_eq!(port.widths(), [800]);
        Ok(())
    }

    #[test]
    fn an_override_serves_a_driver_that_finds_nothing() -> Result {
        let bench = Bench::new()?;
        bench.set(|params| params.strict = true);
        let port = bench.add(Script::PLAIN)?;
        port.set_override(monitor(Timing::PANEL).bytes());
        assert_eq!(port.probe(), 1);
        assert_eq!(port.each(|mode| mode.v.display), [600]);
        Ok(())
    }

    #[test]
    fn with_no_source_there_are_the_dmt_modes_up_to_1024x768() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        for status in [Status::Connected, Status::Unknown] {
            port.answer(status);
            assert_eq!(port.probe(), 5);
            assert_eq!(port.widths(), FALLBACK);
            assert_eq!(port.each(Mode::is_preferred), [false; 5]);
        }
        Ok(())
    }

    #[test]
    fn displayport_prefers_640x480_among_those() -> Result {
        let bench = Bench::new()?;
        let kind = Kind::DISPLAY_PORT;
        let port = bench.add(Script {
            kind,
            ..Script::PLAIN
        })?;
        port.probe();
        assert_eq!(
            port.each(|mode| (mode.h.display, mode.is_preferred()))[..2],
            [(640, true), (1024, false)]
        );
        Ok(())
    }

    #[test]
    fn a_requested_mode_that_the_monitor_has_is_marked() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        port.offer(&[mode(1920, 1080), mode(800, 600)])?;
        assert!(ask_for(&port, c"800x600@60"));
        assert_eq!(port.probe(), 2);
        assert_eq!(port.each(is_users), [false, true]);
        Ok(())
    }

    #[test]
    fn any_other_requested_mode_is_generated() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        port.offer(&[mode(800, 600)])?;
        assert!(ask_for(&port, c"800x600MR@75"));
        assert_eq!(port.probe(), 2);
        assert_eq!(
            port.each(|mode| (mode.vrefresh(), is_users(mode))),
            [(75, true), (60, false)]
        );
        Ok(())
    }
}

// SPDX-License-Identifier: GPL-2.0

//! The small helpers of a Rust driver, and its choice of an encoder.

use kernel::prelude::*;

#[kunit_tests(drm_probe_rs_helpers)]
mod tests {
    use super::*;
    use crate::bench::{mode, Bench, Script};
    use drm_probe::{connector::Kind, mode::Mode, probe::Abilities, timing::tv::Norm};
    use drm_probe_rs::bindings;
    use kernel::error::to_result;

    #[test]
    fn a_fixed_mode_is_preferred_and_gives_the_size() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            get_modes: |_, connector| {
                connector.add_fixed_mode(&Mode {
                    width_mm: 154,
                    ..mode(1024, 600)
                })
            },
            ..Script::PLAIN
        })?;
        assert_eq!(port.probe(), 1);
        assert_eq!(port.each(Mode::is_preferred), [true]);
        assert_eq!(port.raw(|raw| raw.display_info.width_mm), 154);
        Ok(())
    }

    #[test]
    fn fallback_modes_can_be_given_a_preferred_size() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            get_modes: |_, connector| {
                let count = connector.add_fallback_modes(800, 600);
                connector.set_preferred(640, 480);
                count
            },
            ..Script::PLAIN
        })?;
        assert_eq!(port.probe(), 3);
        assert_eq!(port.widths(), [640, 800, 800]);
        Ok(())
    }

    #[test]
    fn the_default_tv_norm_is_preferred() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script {
            kind: Kind::COMPOSITE,
            abilities: Abilities::INTERLACE,
            get_modes: |_, connector| connector.add_tv_modes(),
            ..Script::PLAIN
        })?;
        let (device, norms) = (
            bench.as_raw(),
            1 << Norm::Ntsc as u32 | 1 << Norm::Pal as u32,
        );
        // SAFETY: The device is being set up.
        unsafe {
            to_result(bindings::drm_mode_create_tv_properties(device, norms))?;
            let property = (*device).mode_config.tv_mode_property;
            bindings::drm_object_attach_property(
                &raw mut (*port.connector.as_raw()).base,
                property,
                Norm::Ntsc as u64,
            );
        }
        assert_eq!(port.probe(), 2);
        assert_eq!(
            port.each(|mode| (mode.v.display, mode.is_preferred())),
            [(480, true), (576, false)]
        );
        Ok(())
    }

    #[test]
    fn the_core_gets_the_encoder_that_the_driver_chooses() -> Result {
        let bench = Bench::new()?;
        let port = bench.add(Script::PLAIN)?;
        let (raw, last) = (port.connector.as_raw(), bench.encoder(1).as_raw());
        // SAFETY: The connector and its callbacks are valid, and so is the commit until it is
        // freed.
        let chosen = unsafe {
            let funcs = &*(*raw).helper_private;
            let commit = bindings::drm_atomic_commit_alloc(bench.as_raw());
            if commit.is_null() {
                return Err(ENOMEM);
            }
            let chosen = (
                funcs.best_encoder.map(|ask| ask(raw)),
                funcs.atomic_best_encoder.map(|ask| ask(raw, commit)),
            );
            bindings::__drm_atomic_commit_free(&raw mut (*commit).ref_);
            chosen
        };
        assert_eq!(chosen, (Some(last), Some(last)));
        Ok(())
    }
}

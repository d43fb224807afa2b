// SPDX-License-Identifier: GPL-2.0

//! Probes monitors with the kernel's C helper and with ours, and reports each difference.
//!
//! Loading the module does the whole run. The monitors' ROMs come from the firmware file
//! `roms.bin`, each after its length in four bytes, little-endian. `parity.py` reads the log.

mod changes;
#[path = "../kunit/suites/compare.rs"]
mod compare;
#[path = "../../../tests/common/edid.rs"]
mod edid;
#[path = "../../../tests/common/edid_random.rs"]
mod edid_random;
#[path = "../../../tests/common/generate.rs"]
mod generate;
mod mutate;
#[path = "../kunit/rig/mod.rs"]
mod rig;

use changes::{Change, CHANGES};
use compare::Differences;
use drm_probe::{connector::Kind, Policy};
use drm_probe_rs::{
    compat::prelude::*,
    kms::{Connector, ModeConfigGuard},
};
use generate::Generator;
use kernel::{bindings, error::to_result};
use rig::{Helper, Rig};

module! {
    type: Parity,
    name: "drm_probe_rs_parity",
    description: "Comparison of the Rust probe helper with the C one",
    license: "GPL v2",
}

// params.c defines these with these types, and they do not change once the module runs.
unsafe extern "C" {
    safe static parity_mutations: usize;
    safe static parity_legacy: bool;
    safe static parity_seed: u64;
}

/// The log has room for the details of this many monitors.
const MOST_DETAILED: usize = 200;

/// Two connectors that differ only in their helper.
struct Pair<'a> {
    c: &'a Connector,
    rust: &'a Connector,
    /// Whether all kinds and sizes of mode are allowed, and each monitor follows an unplug. If not,
    /// the validation has work to do, and each monitor is probed over the modes of the last.
    generous: bool,
}

impl<'a> Pair<'a> {
    fn new(rig: &'a Rig, kind: Kind, generous: bool) -> Result<Self> {
        let add = |helper| -> Result<&Connector> {
            let connector = rig.add_c_connector(kind, helper)?;
            let raw = connector.as_raw();
            // SAFETY: Nothing else uses the connector yet.
            unsafe {
                (*raw).interlace_allowed = generous;
                (*raw).doublescan_allowed = generous;
                (*raw).stereo_allowed = generous;
                (*raw).ycbcr_420_allowed = generous;
                if parity_legacy {
                    rig::rig_use_legacy_edid(raw);
                }
            }
            Ok(connector)
        };
        Ok(Self {
            c: add(Helper::C)?,
            rust: add(Helper::Rust)?,
            generous,
        })
    }

    /// Calls both `fill_modes`, and returns what they did.
    fn probe(&self, _: &mut ModeConfigGuard<'_>) -> [c_int; 2] {
        let (width, height) = if self.generous { (0, 0) } else { (4096, 2160) };
        [self.c, self.rust].map(|connector| {
            let raw = connector.as_raw();
            // SAFETY: The lock is held, and the rig's connectors have this callback.
            unsafe {
                // The C code never clears this flag, so an earlier monitor's would show.
                (*raw).tile_is_single_monitor = false;
                (*(*raw).funcs)
                    .fill_modes
                    .map_or(-1, |fill| fill(raw, width, height))
            }
        })
    }

    fn compare(&self, rig: &Rig, rom: &[u8], differences: &mut Differences<'_>) -> Result {
        let mut locked = rig.lock();
        if self.generous {
            rig.plug(&[])?;
            self.probe(&mut locked);
        }
        rig.plug(rom)?;
        let [c, rust] = self.probe(&mut locked);
        // The count is from before twins are merged, so it can differ where the lists do not.
        let mut has_1080p60 = false;
        locked.for_each_mode(self.c, |mode| has_1080p60 |= compare::is_1080p60(mode));
        let count = match has_1080p60 && rust > c {
            true => "returned count with 1080p60",
            false => "returned count",
        };
        differences.value(count, &c, &rust);
        differences.connectors(&locked, self.c, self.rust)
    }

    /// Whether this kernel's C code has `change`.
    fn c_has(&self, rig: &Rig, change: &Change) -> Result<bool> {
        let mut example = edid::Builder::new();
        (change.example)(&mut example);
        rig.plug(example.bytes())?;
        self.probe(&mut rig.lock());
        let (mut modes, mut result) = (KVec::new(), Ok(()));
        rig.lock().for_each_mode(self.c, |mode| {
            result = result.and(modes.push(mode.get(), GFP_KERNEL))
        });
        result?;
        // SAFETY: Nothing else probes the connector.
        let has = (change.shows_in)(unsafe { &*self.c.as_raw() }, &modes);
        self.realign(rig)?;
        Ok(has)
    }

    /// Keeps a difference from showing again in the next monitor.
    fn realign(&self, rig: &Rig) -> Result {
        rig.plug(&[])?;
        let mut locked = rig.lock();
        self.probe(&mut locked);
        let (c, rust) = (self.c.as_raw(), self.rust.as_raw());
        macro_rules! copy {
            // SAFETY: The lock is held.
            ($($field:ident),*) => { unsafe { $((*rust).$field = (*c).$field;)* } };
        }
        copy!(
            epoch_counter,
            null_edid_counter,
            bad_edid_counter,
            edid_corrupt,
            real_edid_checksum
        );
        copy!(
            num_h_tile,
            num_v_tile,
            tile_h_loc,
            tile_v_loc,
            tile_h_size,
            tile_v_size
        );
        Ok(())
    }
}

/// Unlike `kernel::firmware`, this needs no option in the kernel's configuration.
fn read_firmware(name: &CStr) -> Result<KVVec<u8>> {
    let (mut file, mut copy) = (core::ptr::null(), KVVec::new());
    // SAFETY: No device is needed, and the file's bytes are valid until it is released.
    unsafe {
        to_result(bindings::request_firmware(
            &mut file,
            name.as_char_ptr(),
            core::ptr::null_mut(),
        ))?;
        let copied = copy.extend_from_slice(
            core::slice::from_raw_parts((*file).data, (*file).size),
            GFP_KERNEL,
        );
        bindings::release_firmware(file);
        copied?;
    }
    Ok(copy)
}

fn roms(mut file: &[u8]) -> impl Iterator<Item = &[u8]> {
    core::iter::from_fn(move || {
        let (len, rest) = file.split_first_chunk()?;
        let rom;
        (rom, file) = rest.split_at_checked(u32::from_le_bytes(*len) as usize)?;
        Some(rom)
    })
}

struct Tally<'a> {
    rig: &'a Rig,
    /// What this kernel's C code lacks.
    missing: KVec<&'static Change>,
    equal: usize,
    explained: usize,
    different: usize,
}

impl Tally<'_> {
    /// Compares the next monitor on each of `pairs`. Returns whether details have been logged.
    fn compare(&mut self, pairs: &[Pair<'_>], rom: &[u8]) -> Result<bool> {
        let index = self.equal + self.explained + self.different;
        let detailed = self.different < MOST_DETAILED;
        let mut cause = None;
        let mut excuse = |field: &str| {
            let explains = |it: &&Change| it.fields.contains(&field) && (it.concerns)(rom);
            let found = self.missing.iter().copied().find(explains);
            cause = found.or(cause);
            found.is_some()
        };
        let mut report = |difference: core::fmt::Arguments<'_>| {
            if detailed {
                pr_info!("{index}: {difference}\n");
            }
        };
        let mut differences = Differences::new(&mut report);
        differences.excuse = Some(&mut excuse);
        for pair in pairs {
            pair.compare(self.rig, rom, &mut differences)?;
            if differences.count != 0 {
                if !detailed {
                    pr_info!("{index}: differs\n");
                }
                self.different += 1;
                pair.realign(self.rig)?;
                return Ok(detailed);
            }
            if differences.excused != 0 {
                pair.realign(self.rig)?;
            }
        }
        match cause {
            Some(change) => {
                pr_info!("explained {index}: {}\n", change.name);
                self.explained += 1;
            }
            None => self.equal += 1,
        }
        Ok(false)
    }
}

struct Parity;

impl kernel::Module for Parity {
    fn init(_: &'static ThisModule) -> Result<Self> {
        if drm_probe_rs::helper::policy() != Policy::Strict {
            pr_err!("the comparison needs drm_probe_rs.strict=1\n");
            return Err(EINVAL);
        }
        let rig = Rig::new()?;
        let pairs = [
            Pair::new(&rig, Kind::HDMI_A, true)?,
            Pair::new(&rig, Kind::DISPLAY_PORT, false)?,
        ];
        let file = read_firmware(c"roms.bin")?;
        let mut monitors = KVVec::new();
        roms(&file).try_for_each(|rom| monitors.push(rom, GFP_KERNEL))?;

        let mut missing = KVec::new();
        for change in &CHANGES {
            if !pairs[0].c_has(&rig, change)? {
                missing.push(change, GFP_KERNEL)?;
            }
        }
        let mut tally = Tally {
            rig: &rig,
            missing,
            equal: 0,
            explained: 0,
            different: 0,
        };
        let mutations = parity_mutations;
        if mutations == 0 {
            monitors
                .iter()
                .try_for_each(|rom| tally.compare(&pairs, rom).map(drop))?;
        }
        let mut random = Generator::new(parity_seed);
        for (index, pair) in (0..mutations).zip(pairs.chunks(1).cycle()) {
            let rom = mutate::mutation(&monitors, &mut random)?;
            if tally.compare(pair, &rom)? {
                rom.chunks(128)
                    .for_each(|block| pr_info!("{index}: block {block:02x?}\n"));
            }
        }
        pr_info!(
            "done: {} equal, {} different\n",
            tally.equal,
            tally.different
        );
        Ok(Self)
    }
}

// SPDX-License-Identifier: GPL-2.0

//! What holds for any EDID, tried on seeded ones.

use crate::edid::{Builder, Timing};
use crate::edid_random;
use crate::generate::Generator;
use crate::harness::{assert_lenient_keeps_strict, read, strict, view, List, Parsed};
use drm_probe::edid::{accept, validate, Link};
use drm_probe::mode::{Mode, Origin};
use drm_probe::Policy;

fn for_each_seed(seeds: u64, mut check: impl FnMut(u64, &mut Builder, &mut Generator)) {
    for seed in 0..seeds {
        let (mut edid, mut random) = (Builder::new(), Generator::new(seed));
        edid_random::fill(&mut edid, &mut random);
        check(seed, &mut edid, &mut random);
    }
}

#[test]
fn lenient_keeps_what_strict_gives() {
    for_each_seed(10_000, |seed, edid, _| {
        assert_lenient_keeps_strict(&format!("seed {seed}"), edid.bytes());
    });
}

#[test]
fn whatever_is_recovered_is_a_valid_edid() {
    for_each_seed(10_000, |seed, edid, random| {
        edid.extension_count(random.below(5) as u8);
        for _ in 0..random.below(3) {
            edid.damage(128 + random.below(384) as usize);
        }
        let mut file = edid.bytes().to_vec();
        file.truncate(128 + random.below(600) as usize);

        let from_rom = read(&file, Policy::Lenient).bytes.unwrap();
        assert_eq!(validate(&from_rom), Ok(()), "seed {seed}");
        let len = accept(&mut file, Policy::Lenient, &mut |_| ()).unwrap();
        assert_eq!(validate(&file[..len]), Ok(()), "seed {seed}");
    });
}

#[test]
fn any_bytes_give_an_eld_whose_length_covers_its_contents() {
    for_each_seed(5_000, |seed, edid, random| {
        let mut bytes = edid.bytes().to_vec();
        for _ in 0..random.below(200) {
            let offset = random.below(bytes.len() as u32) as usize;
            bytes[offset] = random.below(256) as u8;
        }
        bytes.truncate(128 + random.below(600) as usize);
        let parsed = Parsed::new(&bytes, Link::Hdmi, Policy::Lenient);
        let eld = parsed.eld.bytes;
        let used = 16 + (eld[4] & 31) + 3 * (eld[5] >> 4);
        assert_eq!(eld[2], used.div_ceil(4), "seed {seed}");
        assert!(parsed.flaws.iter().all(|flaw| !flaw.to_string().is_empty()));
    });
}

#[test]
fn an_inferred_mode_is_new_and_no_larger_than_an_earlier_one() {
    let format = |mode: &Mode| (mode.h.display, mode.v.display, mode.vrefresh());
    let mut inferred = 0;
    for_each_seed(3_000, |seed, edid, _| {
        let modes = strict(edid).modes;
        for (place, (mode, origin)) in modes.iter().enumerate() {
            if *origin == Origin::Inferred {
                let earlier = || modes[..place].iter().map(|(mode, _)| format(mode));
                let covers = |(w, h, _)| w >= mode.h.display && h >= mode.v.display;
                assert!(earlier().all(|other| other != format(mode)), "seed {seed}");
                assert!(earlier().any(covers), "seed {seed}");
                inferred += 1;
            }
        }
    });
    assert!(inferred > 1000);
}

#[test]
fn a_failed_allocation_is_not_counted() {
    for_each_seed(3_000, |seed, edid, random| {
        let mut list = List::default();
        list.failing = Some(random.below(30) as usize);
        let count = view(edid).add_modes(&mut list, &mut |_| ());
        assert_eq!(count, list.modes.len(), "seed {seed}");
    });
}

#[test]
fn thousands_of_standard_timings_cost_a_bounded_number_of_walks() {
    let (mut edid, mut random) = (Builder::<256>::with_capacity(), Generator::new(1));
    for _ in 1..256 {
        edid.cta(0);
        for _ in 0..6 {
            edid.descriptor(0xfa, &[(); 12].map(|()| random.below(256) as u8));
        }
    }
    let mut list = List::default();
    let count = view(&edid).add_modes(&mut list, &mut |_| ());
    assert!(count > 8000 && list.visits.get() < 32 * count);
}

#[test]
fn the_list_is_walked_a_few_times_however_long_it_is() {
    let mut edid = Builder::<256>::with_capacity();
    edid.continuous().set(38, &[0x81; 16]);
    for _ in 1..256 {
        edid.cta(0).video(&[16; 31]).timing(Timing::QHD);
        edid.range([24, 120], [15, 200], 600, &[0]);
    }
    let mut list = List::default();
    let count = view(&edid).add_modes(&mut list, &mut |_| ());
    assert!(count > 15_000 && list.visits.get() < 3 * count);
}

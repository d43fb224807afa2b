// SPDX-License-Identifier: GPL-2.0

//! A mode list and a buffer on the heap, and everything that one EDID parses to.

use crate::edid::Builder;
use drm_probe::edid::{self, Buffer, Context, DisplayInfo, Edid, Eld, Flaw, Link, Tile};
use drm_probe::edid::{BlockSource, Error, Health, Options};
use drm_probe::mode::{Axis, Mode, ModeList, ModeType, Origin};
use drm_probe::{OutOfMemory, Policy};
use std::cell::Cell;

#[derive(Default)]
pub(crate) struct List {
    pub(crate) modes: Vec<(Mode, Origin)>,
    /// The number of the push that fails.
    pub(crate) failing: Option<usize>,
    pushes: usize,
    /// How many modes have been looked at.
    pub(crate) visits: Cell<usize>,
}

impl ModeList for List {
    fn push(&mut self, mode: &Mode, origin: Origin) -> Result<(), OutOfMemory> {
        self.pushes += 1;
        if self.failing == Some(self.pushes - 1) {
            return Err(OutOfMemory);
        }
        self.modes.push((*mode, origin));
        Ok(())
    }

    fn modes(&self) -> impl Iterator<Item = Mode> {
        let modes = self.modes.iter().map(|&(mode, _)| mode);
        modes.inspect(|_| self.visits.set(self.visits.get() + 1))
    }

    fn retype(&mut self, mut kind: impl FnMut(&Mode) -> ModeType) {
        for (mode, _) in &mut self.modes {
            mode.kind = kind(mode);
        }
    }

    fn extend_with_variants<I>(&mut self, origin: Origin, variants: impl FnMut(&Mode) -> I) -> usize
    where
        I: IntoIterator<Item = Mode>,
    {
        let old: Vec<_> = self.modes().collect();
        let new = old.iter().flat_map(variants);
        new.filter(|mode| self.push(mode, origin).is_ok()).count()
    }
}

/// A buffer that cannot grow past `limit`.
pub(crate) struct Heap {
    bytes: Vec<u8>,
    limit: usize,
}

impl Buffer for Heap {
    fn resize(&mut self, len: usize) -> Result<&mut [u8], OutOfMemory> {
        if len > self.limit {
            return Err(OutOfMemory);
        }
        self.bytes.resize(len, 0x5a);
        Ok(&mut self.bytes)
    }
}

pub(crate) struct Read {
    pub(crate) bytes: Result<Vec<u8>, Error>,
    pub(crate) health: Health,
    pub(crate) flaws: Vec<Flaw>,
}

pub(crate) fn read_from(source: &mut dyn BlockSource, options: Options, limit: usize) -> Read {
    let (bytes, mut flaws) = (Vec::new(), Vec::new());
    let mut heap = Heap { bytes, limit };
    let (result, health) = edid::read(source, &mut heap, options, &mut |flaw| flaws.push(flaw));
    Read {
        bytes: result.map(|()| heap.bytes),
        health,
        flaws,
    }
}

pub(crate) fn read(mut rom: &[u8], policy: Policy) -> Read {
    read_from(&mut rom, Options::new(policy), usize::MAX)
}

#[derive(Debug, PartialEq)]
pub(crate) struct Parsed {
    pub(crate) info: DisplayInfo,
    pub(crate) eld: Eld,
    pub(crate) tile: Option<Tile>,
    pub(crate) modes: Vec<(Mode, Origin)>,
    pub(crate) flaws: Vec<Flaw>,
}

impl Parsed {
    pub(crate) fn new(bytes: &[u8], link: Link, policy: Policy) -> Self {
        let edid = Edid::new(bytes, Context::new(link, policy)).unwrap();
        let (mut list, mut flaws) = (List::default(), Vec::new());
        let info = edid.display_info(&mut |flaw| flaws.push(flaw));
        let count = edid.add_modes(&mut list, &mut |flaw| flaws.push(flaw));
        assert_eq!(count, list.modes.len());
        assert_eq!(info.vic_count, edid.vics().count());
        assert_eq!(info.physical_address, edid.physical_address());
        Self {
            info,
            eld: edid.eld(),
            tile: edid.tile(),
            modes: list.modes,
            flaws,
        }
    }

    pub(crate) fn from(&self, wanted: Origin) -> Vec<Mode> {
        let modes = self.modes.iter().filter(|&&(_, origin)| origin == wanted);
        modes.map(|&(mode, _)| mode).collect()
    }

    /// The modes from one source, as in `640x480@60 800x600@75`.
    pub(crate) fn labels(&self, origin: Origin) -> String {
        labels(&self.from(origin))
    }

    pub(crate) fn preferred(&self) -> String {
        let modes = self.modes.iter().map(|(mode, _)| mode);
        labels(modes.filter(|mode| mode.is_preferred()))
    }
}

pub(crate) fn labels<'a>(modes: impl IntoIterator<Item = &'a Mode>) -> String {
    let label = |mode: &Mode| format!("{}@{}", mode.name(), mode.vrefresh());
    modes.into_iter().map(label).collect::<Vec<_>>().join(" ")
}

pub(crate) fn strict<const N: usize>(edid: &Builder<N>) -> Parsed {
    Parsed::new(edid.bytes(), Link::Hdmi, Policy::Strict)
}

pub(crate) fn lenient(edid: &Builder) -> Parsed {
    Parsed::new(edid.bytes(), Link::Hdmi, Policy::Lenient)
}

pub(crate) fn view<const N: usize>(edid: &Builder<N>) -> Edid<'_> {
    Edid::new(edid.bytes(), Context::new(Link::Hdmi, Policy::Strict)).unwrap()
}

/// Whether the C code makes `mode` of bytes that the standard gives another meaning.
fn is_misread((mode, origin): &(Mode, Origin), lenient: &Parsed) -> bool {
    let has = |is_like: &dyn Fn(&Mode) -> bool| lenient.modes.iter().any(|(it, _)| is_like(it));
    match origin {
        Origin::CvtCode => true,
        // The clock has wrapped.
        Origin::AlternateClock => {
            mode.v.display == 4320
                && mode.vrefresh() < 40
                && mode.h.total == 8800 + 2200 * u16::from(mode.h.display > 7680)
                && has(&|it| it.same_geometry(mode) && it.vrefresh() == 120)
        }
        // The interlace bit is set, or a position has wrapped.
        Origin::DisplayId => {
            let has_wrapped = |axis: Axis| !axis.is_sound() || axis.sync_start == axis.sync_end;
            has_wrapped(mode.h)
                || has_wrapped(mode.v)
                || has(&|it| it.is_interlaced() && (it.h, it.clock) == (mode.h, mode.clock))
        }
        _ => false,
    }
}

/// Checks that the default changes nothing that the C code reads rightly in a sound EDID, and costs
/// a damaged one no mode.
pub(crate) fn assert_lenient_keeps_strict(name: &str, bytes: &[u8]) {
    let [mut strict, lenient] =
        [Policy::Strict, Policy::Lenient].map(|policy| Parsed::new(bytes, Link::Hdmi, policy));
    let count = strict.modes.len();
    strict.modes.retain(|mode| !is_misread(mode, &lenient));
    if !strict.flaws.iter().any(Flaw::is_serious) {
        let facts = |it: &Parsed| (it.info.clone(), it.eld.clone(), it.tile, it.flaws.clone());
        assert_eq!(facts(&strict), facts(&lenient), "{name}");
        if strict.modes.len() == count {
            let (same, more) = lenient.modes.split_at(count);
            assert_eq!(strict.modes, same, "{name}");
            assert!(!more.iter().any(|(mode, _)| mode.is_preferred()), "{name}");
        }
    }
    // A recovered mode can take the place of an inferred one, or of a quirk's preferred one.
    let listed = strict.modes.iter().filter(|(_, o)| *o != Origin::Inferred);
    for (mode, _) in listed {
        let mut kept = lenient.modes.iter();
        let same = |other: &Mode| other.same_geometry(mode) && other.clock == mode.clock;
        assert!(kept.any(|(other, _)| same(other)), "{name}: {mode}");
    }
}

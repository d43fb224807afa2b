// SPDX-License-Identifier: GPL-2.0

//! A connector's lists of modes, as the generic probe sees them.
//!
//! C header: [`include/drm/drm_modes.h`](srctree/include/drm/drm_modes.h)

use super::{params, spare_modes::SpareModes};
use crate::{
    bindings,
    compat::list::CList,
    kms::{allocate_mode, write_mode, Connector, DisplayMode, ModeConfigGuard},
    platform::list::join,
};
use core::{mem::offset_of, ptr::NonNull};
use drm_probe::{
    edid::mode_name,
    mode::{Mode, ModeList, ModeType, Name, Origin, Scratch},
    probe::{self, Entry, List, ModeStatus},
    OutOfMemory, Policy,
};
use kernel::{
    prelude::*,
    sync::atomic::{Atomic, Relaxed},
    types::Opaque,
};

/// A [`DisplayMode`] in a list that is being probed, so that it may be changed.
#[repr(transparent)]
pub(crate) struct ListedMode(pub(crate) DisplayMode);

impl Entry for ListedMode {
    #[inline]
    fn mode(&self) -> Mode {
        self.0.get()
    }

    #[inline]
    fn status(&self) -> ModeStatus {
        // SAFETY: The mode is valid.
        ModeStatus(unsafe { (*self.0.as_raw()).status.0 })
    }

    #[inline]
    fn set_status(&self, status: ModeStatus) {
        // SAFETY: The mode is valid, and only this task uses the list that it is in.
        unsafe { (*self.0.as_raw()).status.0 = status.0 }
    }

    #[inline]
    fn set_kind(&self, kind: ModeType) {
        // SAFETY: The mode is valid, and only this task uses the list that it is in.
        unsafe { (*self.0.as_raw()).type_ = kind.bits() }
    }

    #[inline]
    fn overwrite(&self, other: &Self) {
        let raw = self.0.as_raw();
        // SAFETY: Both modes are valid, and only this task uses the lists that they are in.
        unsafe {
            let head = (&raw const (*raw).head).read();
            raw.write(bindings::drm_display_mode {
                head,
                ..other.0.as_raw().read()
            });
        }
    }
}

/// A connector's `modes` or `probed_modes`.
///
/// This is only a view, so moving or swapping it does nothing to the list.
///
/// # Invariants
///
/// It points to the head of a list of modes from `drm_mode_create()`, which only this task uses.
/// `offers` is set only within [`Self::dry_run`], to that function's result.
pub(crate) struct DisplayModes {
    head: NonNull<Opaque<bindings::list_head>>,
    offers: Option<NonNull<Offers>>,
    /// The memory of the modes that were removed, which serves for those that are added.
    pub(crate) spare: SpareModes,
}

type Offers = KVVec<(Mode, Origin)>;

impl DisplayModes {
    /// # Safety
    ///
    /// `head` must meet the invariants while the result is in use. No entry may be borrowed from
    /// another view while this one changes the list.
    #[inline]
    pub(crate) unsafe fn new(head: *mut bindings::list_head) -> Self {
        Self {
            // SAFETY: A valid head is not null.
            head: unsafe { NonNull::new_unchecked(head) }.cast(),
            offers: None,
            spare: SpareModes::default(),
        }
    }

    /// Lends `work` an empty list of no connector, and returns all that it pushes there.
    ///
    /// A list type of its own would need a second copy of the EDID parser's code.
    #[inline]
    pub(crate) fn dry_run(work: impl FnOnce(&mut Self)) -> Offers {
        let (head, mut offers) = (Opaque::<bindings::list_head>::uninit(), KVVec::new());
        // SAFETY: A head that is joined to itself is an empty list. It is emptied again below.
        let mut list = unsafe {
            join(head.get(), head.get());
            Self::new(head.get())
        };
        list.offers = Some(NonNull::from(&mut offers));
        work(&mut list);
        list.retain(|_| false);
        offers
    }

    #[cold]
    fn record_offer(&mut self, mode: &Mode, origin: Origin) {
        if let Some(offers) = &mut self.offers {
            // SAFETY: By the invariants `dry_run` is running, and does not use the vector now.
            let _ = unsafe { offers.as_mut() }.push((*mode, origin), GFP_KERNEL);
        }
    }

    #[inline]
    fn head(&self) -> *mut bindings::list_head {
        self.head.as_ptr().cast()
    }

    #[inline]
    pub(crate) fn iter<'a>(&'a self) -> impl Iterator<Item = &'a DisplayMode> + 'a {
        type List = CList<DisplayMode, { offset_of!(bindings::drm_display_mode, head) }>;
        // SAFETY: By the invariants this is a list of modes, and `&self` keeps it as it is.
        unsafe { List::from_raw(self.head()) }.iter()
    }

    /// Sorts a list of a usual length, in a third of the instructions that `list_sort()` takes.
    ///
    /// Fails, with the list as it was, for any other, or if a mode has no [`probe::rank`].
    #[inline]
    fn sort_short(&mut self) -> Option<()> {
        const SHORT: usize = 128;
        let mut table =
            KVec::<(u64, *mut bindings::list_head)>::with_capacity(SHORT, GFP_KERNEL).ok()?;
        for mode in self.iter() {
            // SAFETY: The mode is valid, and this makes no reference to its link.
            let new = (probe::rank(&mode.get())?, unsafe {
                &raw mut (*mode.as_raw()).head
            });
            table.push_within_capacity(new).ok()?;
            // Insertion is stable, and costs nothing for the modes that a probe finds again.
            let (mut gap, earlier) = table.split_last_mut()?;
            for slot in earlier.iter_mut().rev().take_while(|slot| slot.0 < new.0) {
                *gap = *slot;
                gap = slot;
            }
            *gap = new;
        }
        let mut last = self.head();
        // SAFETY: The table has each link of the list once, and only this task uses the list.
        unsafe {
            for &(_, link) in table.iter() {
                join(last, link);
                last = link;
            }
            join(last, self.head());
        }
        Some(())
    }

    /// Appends `mode`, and takes it over.
    ///
    /// # Safety
    ///
    /// `mode` must come from `drm_mode_create()` and be in no list.
    #[inline]
    pub(crate) unsafe fn push_raw(&mut self, mode: NonNull<bindings::drm_display_mode>) {
        // SAFETY: By the invariants the list is ours to change. By the contract the mode is valid
        // and in no other list.
        unsafe {
            let link = &raw mut (*mode.as_ptr()).head;
            join((*self.head()).prev, link);
            join(link, self.head());
        }
    }
}

impl ModeConfigGuard<'_> {
    /// Calls `visit` for each mode that `connector` offers; for none if it is another device's.
    #[inline]
    pub fn for_each_mode(&self, connector: &Connector, visit: impl FnMut(&DisplayMode)) {
        if self.covers(connector) {
            // SAFETY: The mutex guards the list, and changing it needs `&mut self`.
            let modes = unsafe { DisplayModes::new(&raw mut (*connector.as_raw()).modes) };
            modes.iter().for_each(visit);
        }
    }
}

impl ModeList for DisplayModes {
    fn push(&mut self, mode: &Mode, origin: Origin) -> Result<(), OutOfMemory> {
        if self.offers.is_some() {
            self.record_offer(mode, origin);
        }
        let is_named_as_in_c = origin == Origin::Standard && params::policy() == Policy::Strict;
        let name = mode_name(
            mode,
            if is_named_as_in_c {
                origin
            } else {
                Origin::Driver
            },
        );
        self.push_named(mode, name, origin)
    }

    #[inline]
    fn modes(&self) -> impl Iterator<Item = Mode> {
        self.iter().map(DisplayMode::get)
    }

    fn retype(&mut self, mut kind: impl FnMut(&Mode) -> ModeType) {
        for entry in self.entries() {
            entry.set_kind(kind(&entry.mode()));
        }
    }

    #[inline]
    fn extend_with_variants<I>(
        &mut self,
        origin: Origin,
        mut variants: impl FnMut(&Mode) -> I,
    ) -> usize
    where
        I: IntoIterator<Item = Mode>,
    {
        let mut added = 0usize;
        let mut link = self.head();
        // SAFETY: The head is valid.
        let last = unsafe { (*link).prev };
        while link != last {
            // SAFETY: `link` is in the list and before `last`, so a mode follows it. Appending
            // moves and frees nothing.
            let mode = unsafe {
                link = (*link).next;
                DisplayMode::from_link(link).get()
            };
            for variant in variants(&mode) {
                added = added.wrapping_add(self.push(&variant, origin).is_ok().into());
            }
        }
        added
    }

    fn with_scratch(work: impl FnOnce(&mut Scratch)) {
        if let Ok(mut scratch) = KBox::init(pin_init::init_zeroed::<Scratch>(), GFP_KERNEL) {
            work(&mut scratch);
        }
    }
}

impl List for DisplayModes {
    type Entry = ListedMode;

    #[inline]
    fn entries(&self) -> impl Iterator<Item = &ListedMode> {
        self.iter().map(|mode| {
            // SAFETY: The type is transparent, and by the invariants only this task uses the list.
            unsafe { &*core::ptr::from_ref(mode).cast() }
        })
    }

    #[inline]
    fn push_named(&mut self, mode: &Mode, name: Name, _: Origin) -> Result<(), OutOfMemory> {
        let raw = self.spare.take().map_or_else(allocate_mode, Ok)?;
        // SAFETY: Either way this is an allocation for a mode, which nothing else uses.
        unsafe {
            write_mode(raw, mode, name);
            self.push_raw(raw);
        }
        Ok(())
    }

    fn retain(&mut self, mut keep: impl FnMut(&ListedMode) -> bool) {
        let mut spare = core::mem::take(&mut self.spare);
        // SAFETY: The head is valid.
        let mut link = unsafe { (*self.head()).next };
        while link != self.head() {
            // SAFETY: `link` is that of a mode in the list. `&mut self` shows that no entry is
            // borrowed, and one that is removed is not used again.
            unsafe {
                let (raw, next) = (DisplayMode::from_link(link).as_raw(), (*link).next);
                if !keep(&*raw.cast()) {
                    join((*link).prev, next);
                    spare.put(NonNull::new_unchecked(raw));
                }
                link = next;
            }
        }
        core::mem::swap(&mut self.spare, &mut spare);
    }

    #[inline]
    fn append(&mut self, other: &mut Self) {
        let (ours, theirs) = (self.head(), other.head());
        // SAFETY: Both lists are valid, and only this task uses them.
        unsafe {
            if (*theirs).next != theirs && ours != theirs {
                join((*ours).prev, (*theirs).next);
                join((*theirs).prev, ours);
                join(theirs, theirs);
            }
        }
    }

    fn sort(&mut self) {
        /// # Safety
        ///
        /// `a` and `b` must be links of valid modes.
        unsafe extern "C" fn compare(
            _: *mut c_void,
            a: *const bindings::list_head,
            b: *const bindings::list_head,
        ) -> c_int {
            // SAFETY: `list_sort()` passes links of the list that is being sorted, which holds
            // modes.
            let (a, b) = unsafe { (DisplayMode::from_link(a), DisplayMode::from_link(b)) };
            probe::order(&a.get(), &b.get()) as c_int
        }

        if self.sort_short().is_none() {
            // SAFETY: This is a list of modes that only this task uses.
            unsafe { bindings::list_sort(core::ptr::null_mut(), self.head(), Some(compare)) }
        }
    }

    #[inline]
    fn hash_key() -> u64 {
        static KEY: Atomic<u64> = Atomic::new(0);
        if KEY.load(Relaxed) == 0 {
            // SAFETY: This may be called in any context.
            KEY.store(unsafe { bindings::get_random_u64() }, Relaxed);
        }
        KEY.load(Relaxed)
    }

    #[inline]
    fn with_table<T: Copy>(
        len: usize,
        work: impl FnOnce(&mut [Option<T>]),
    ) -> Result<(), OutOfMemory> {
        work(&mut empty_table(len).map_err(|_| OutOfMemory)?);
        Ok(())
    }
}

/// A table of `len` empty slots. `KVec::from_elem()` would bring a panic with it.
// Inlined, it would put the overflow checks of `KVec` into the code of `src/`.
#[inline(never)]
pub(crate) fn empty_table<T: Copy>(len: usize) -> Result<KVVec<Option<T>>> {
    let mut table = KVVec::<Option<T>>::with_capacity(len, GFP_KERNEL)?;
    let slots = table.spare_capacity_mut().get_mut(..len).ok_or(ENOMEM)?;
    slots.fill(core::mem::MaybeUninit::new(None));
    // SAFETY: That many elements have just been written.
    unsafe { table.inc_len(len) };
    Ok(table)
}

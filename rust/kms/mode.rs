// SPDX-License-Identifier: GPL-2.0

//! A display mode.
//!
//! C header: [`include/drm/drm_modes.h`](srctree/include/drm/drm_modes.h)

use crate::{bindings, platform::c_object};
use core::{fmt, ptr::NonNull};
use drm_probe::{
    mode::{Axis, KiloHertz, Mode, ModeFlags, ModeType, Name},
    report::Text,
    OutOfMemory,
};
use kernel::{container_of, prelude::*};

c_object! {
    /// A mode as DRM and its drivers hold it.
    ///
    /// # Invariants
    ///
    /// It is a valid `struct drm_display_mode` that no other task changes.
    DisplayMode(drm_display_mode)
}

impl DisplayMode {
    /// # Safety
    ///
    /// `link` must be the `head` of a mode that meets the invariants for all of `'a`.
    #[inline]
    pub(crate) unsafe fn from_link<'a>(link: *const bindings::list_head) -> &'a Self {
        // SAFETY: `link` is the field `head`, so this is the mode around it, which the contract
        // makes a `DisplayMode` for `'a`.
        unsafe {
            Self::from_raw(container_of!(
                link.cast_mut(),
                bindings::drm_display_mode,
                head
            ))
        }
    }

    /// The mode as a value.
    #[inline]
    pub fn get(&self) -> Mode {
        // SAFETY: By the invariant nothing changes the mode during this function.
        let raw = unsafe { &*self.as_raw() };
        Mode {
            clock: KiloHertz(raw.clock as u32),
            h: Axis::new(raw.hdisplay, raw.hsync_start, raw.hsync_end, raw.htotal),
            v: Axis::new(raw.vdisplay, raw.vsync_start, raw.vsync_end, raw.vtotal),
            hskew: raw.hskew,
            vscan: raw.vscan,
            flags: ModeFlags::from_bits(raw.flags),
            kind: ModeType::from_bits(raw.type_),
            aspect: raw.picture_aspect_ratio.into(),
            width_mm: raw.width_mm,
            height_mm: raw.height_mm,
        }
    }

    /// [`Self::get`] for code that runs seldom, which shares this one copy of it.
    #[inline(never)]
    pub(crate) fn get_seldom(&self) -> Mode {
        self.get()
    }

    /// The mode's name, padded with NUL.
    #[inline]
    pub fn name(&self) -> [u8; 32] {
        // SAFETY: The mode is valid.
        unsafe { (*self.as_raw()).name }
    }
}

/// Prints the kernel's modeline format.
impl fmt::Display for DisplayMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name();
        let name = name.split(|&byte| byte == 0).next().unwrap_or_default();
        write!(f, "\"{}\": {}", Text(name), self.get_seldom())
    }
}

/// Makes `raw` a mode that is in no list.
///
/// # Safety
///
/// `raw` must be valid for writes.
#[inline]
pub(crate) unsafe fn write_mode(raw: NonNull<bindings::drm_display_mode>, mode: &Mode, name: Name) {
    let mut padded = [0; 32];
    if let Some(start) = padded.first_chunk_mut() {
        *start = *name.padded();
    }
    // SAFETY: By the contract `raw` points to memory for a mode. This reads none of it.
    let link = unsafe { &raw mut (*raw.as_ptr()).head };
    // A longer run of zeros, as from `zeroed()`, would cost a call of `memset()` for each mode.
    let new = bindings::drm_display_mode {
        clock: mode.clock.0 as c_int,
        hdisplay: mode.h.display,
        hsync_start: mode.h.sync_start,
        hsync_end: mode.h.sync_end,
        htotal: mode.h.total,
        hskew: mode.hskew,
        vdisplay: mode.v.display,
        vsync_start: mode.v.sync_start,
        vsync_end: mode.v.sync_end,
        vtotal: mode.v.total,
        vscan: mode.vscan,
        flags: mode.flags.bits(),
        crtc_clock: 0,
        crtc_hdisplay: 0,
        crtc_hblank_start: 0,
        crtc_hblank_end: 0,
        crtc_hsync_start: 0,
        crtc_hsync_end: 0,
        crtc_htotal: 0,
        crtc_hskew: 0,
        crtc_vdisplay: 0,
        crtc_vblank_start: 0,
        crtc_vblank_end: 0,
        crtc_vsync_start: 0,
        crtc_vsync_end: 0,
        crtc_vtotal: 0,
        width_mm: mode.width_mm,
        height_mm: mode.height_mm,
        type_: mode.kind.bits(),
        expose_to_userspace: false,
        head: bindings::list_head {
            next: link,
            prev: link,
        },
        name: padded,
        status: bindings::drm_mode_status::MODE_OK,
        picture_aspect_ratio: mode.aspect as u32,
    };
    // SAFETY: The function's contract makes `raw` valid for writes.
    unsafe { raw.write(new) };
}

/// Allocates a mode, and writes nothing to it. `drm_mode_destroy()` frees it.
#[inline]
pub(crate) fn allocate_mode() -> Result<NonNull<bindings::drm_display_mode>, OutOfMemory> {
    // SAFETY: The function has no requirement but a context that may sleep.
    NonNull::new(unsafe { bindings::drm_shim_mode_alloc() }).ok_or(OutOfMemory)
}

/// Allocates a mode that is in no list. `drm_mode_destroy()` frees it.
pub(crate) fn new_raw_mode(
    mode: &Mode,
    name: Name,
) -> Result<NonNull<bindings::drm_display_mode>, OutOfMemory> {
    let raw = allocate_mode()?;
    // SAFETY: The allocation is new, and has the size of a mode.
    unsafe { write_mode(raw, mode, name) };
    Ok(raw)
}

// SPDX-License-Identifier: GPL-2.0

//! Messages about a connector, in the form that DRM gives its own.
//!
//! C header: [`include/drm/drm_print.h`](srctree/include/drm/drm_print.h)

use super::{Connector, Device};
use crate::{
    bindings,
    compat::{prelude::*, sync::atomic_load},
};
use core::fmt;
use drm_probe::report::Text;
use kernel::{alloc::flags::GFP_ATOMIC, str::Formatter, sync::atomic::Relaxed};

/// How loud a message is.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Level {
    /// Shown with `drm.debug=0x4` only.
    Debug,
    /// Worth knowing.
    Info,
    /// Something is wrong with a monitor or a setting.
    Warning,
    /// Something failed.
    Error,
    /// A driver broke the rules: a kernel warning, with a backtrace.
    Misuse,
}

impl Level {
    /// Whether a message of this level would be shown.
    #[inline]
    pub fn is_enabled(self) -> bool {
        // SAFETY: `__drm_debug` is a static that sysfs writes whole.
        let categories = || unsafe { atomic_load(&raw mut bindings::__drm_debug, Relaxed) };
        self != Self::Debug || categories() & (1 << bindings::DRM_UT_KMS) != 0
    }
}

impl Device {
    /// Logs one line about the device.
    #[cold]
    #[inline(never)]
    pub fn log(&self, level: Level, message: fmt::Arguments<'_>) {
        self.log_parts(level, None, message);
    }

    /// Formats on the heap, so that the stack of `core::fmt` does not come on top of `printk()`'s.
    fn log_parts(&self, level: Level, about: Option<&Connector>, message: fmt::Arguments<'_>) {
        let buffer = format(about, message);
        let line = (buffer.as_deref())
            .and_then(|buffer| CStr::from_bytes_until_nul(buffer).ok())
            .unwrap_or(c"out of memory for a message");
        let level = match level {
            Level::Debug => bindings::DRM_SHIM_DEBUG,
            Level::Info => bindings::DRM_SHIM_INFO,
            Level::Warning => bindings::DRM_SHIM_WARNING,
            Level::Error => bindings::DRM_SHIM_ERROR,
            Level::Misuse => bindings::DRM_SHIM_BACKTRACE,
        };
        // SAFETY: The device is valid, and `line` is a C string.
        unsafe { bindings::drm_shim_log(self.as_raw(), level, line.as_char_ptr()) }
    }
}

/// A line with a NUL after it, cut to what `printk()` takes.
// Inlined, its frame would lie under `printk()`.
#[inline(never)]
fn format(about: Option<&Connector>, message: fmt::Arguments<'_>) -> Option<KBox<[u8; 1024]>> {
    let mut buffer = KBox::<[u8; 1024]>::init(pin_init::init_zeroed(), GFP_ATOMIC).ok()?;
    let mut line = Formatter::new(buffer.split_last_mut()?.1);
    if let Some(connector) = about {
        let (id, name) = (connector.id(), Text(connector.name()));
        let _ = fmt::write(&mut line, format_args!("[CONNECTOR:{id}:{name}] "));
    }
    let _ = fmt::write(&mut line, message);
    Some(buffer)
}

impl Connector {
    /// Logs one line about the connector.
    #[cold]
    #[inline(never)]
    pub fn log(&self, level: Level, message: fmt::Arguments<'_>) {
        self.device().log_parts(level, Some(self), message);
    }
}

/// Logs one line about a [`Device`] or a [`Connector`]. The arguments of a message that is not
/// shown are not evaluated.
#[macro_export]
macro_rules! log {
    ($level:ident, $about:expr, $($message:tt)+) => {
        if $crate::kms::Level::$level.is_enabled() {
            $about.log($crate::kms::Level::$level, ::core::format_args!($($message)+));
        }
    };
}

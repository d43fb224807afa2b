// SPDX-License-Identifier: GPL-2.0

//! A connector's `video=` option.
//!
//! The DRM core parses the option when it makes a connector, and an unpatched kernel cannot be
//! kept from that. So the string is parsed again here, and our result replaces the core's.
//!
//! C header: [`include/video/cmdline.h`](srctree/include/video/cmdline.h)

use crate::{
    bindings,
    compat::prelude::*,
    helper::{params, records, Probing},
    kms::Connector,
    log,
    platform::sleep,
};
use drm_probe::{
    cmdline::{self, ConnectorKind, Fields, Request, TvMargins},
    report::{Text, Video, MARGINS_IGNORED},
    Policy,
};

/// Copies a request between the crate's struct and the kernel's, which name their fields alike.
macro_rules! convert {
    ($from:expr => $to:path, $margins:path, $tv_mode:expr) => {{
        use {$margins as Margins, $to as To};
        let from = $from;
        To {
            name: from.name,
            specified: from.specified,
            refresh_specified: from.refresh_specified,
            bpp_specified: from.bpp_specified,
            pixel_clock: from.pixel_clock,
            xres: from.xres,
            yres: from.yres,
            bpp: from.bpp,
            refresh: from.refresh,
            rb: from.rb,
            interlace: from.interlace,
            cvt: from.cvt,
            margins: from.margins,
            force: from.force,
            rotation_reflection: from.rotation_reflection,
            panel_orientation: from.panel_orientation,
            tv_margins: Margins {
                left: from.tv_margins.left,
                right: from.tv_margins.right,
                top: from.tv_margins.top,
                bottom: from.tv_margins.bottom,
            },
            tv_mode: $tv_mode,
            tv_mode_specified: from.tv_mode_specified,
        }
    }};
}

pub(crate) fn to_c(request: &Request) -> bindings::drm_cmdline_mode {
    let fields = Fields::from(request);
    let tv_mode = bindings::drm_connector_tv_mode(fields.tv_mode);
    convert!(fields => bindings::drm_cmdline_mode, bindings::drm_connector_tv_margins, tv_mode)
}

pub(crate) fn from_c(raw: &bindings::drm_cmdline_mode) -> Request {
    Request::from(&convert!(raw => Fields, TvMargins, raw.tv_mode.0))
}

/// What `video=` asks of `connector`. The first call applies the option and logs how it was read.
pub(crate) fn request(connector: &mut Probing<'_>) -> Request {
    let policy = params::policy();
    let request = match records::with_record(connector, |record| record.request).flatten() {
        Some((read_under, request)) if read_under == policy => request,
        _ => read_option(connector, policy),
    };
    // Without an option, a driver may have filled in the connector's copy itself.
    request.unwrap_or_else(|| {
        // SAFETY: The connector is valid, and only its prober changes this field.
        let raw = unsafe { &(*connector.as_raw()).cmdline_mode };
        if raw.specified {
            from_c(raw)
        } else {
            Request::default()
        }
    })
}

// Inlined, its frame would lie under every probe.
#[cold]
#[inline(never)]
fn read_option(connector: &mut Probing<'_>, policy: Policy) -> Option<Request> {
    // A resume may be freeing the connector's state, so this is left to the next probe.
    if sleep::has_begun() {
        return None;
    }
    let read = find_option(connector, policy).map(|option| parse(connector, option, policy));
    let (video, request) = read.unzip();
    if let Some(request) = &request {
        apply(connector, request);
        if connector.ignores_margins(request) {
            log!(Warning, connector, "{MARGINS_IGNORED}");
        }
    }
    records::with_record(connector, |record| {
        record.request = Some((policy, request));
        record.report.video = video;
    });
    request
}

/// The option for the connector `name`, or else the global one.
fn lookup(name: &CStr) -> Option<&'static [u8]> {
    // SAFETY: The result is null or part of the kernel's command line, which never changes.
    unsafe {
        let option = bindings::video_get_options(name.as_char_ptr());
        (!option.is_null()).then(|| CStr::from_char_ptr(option).to_bytes())
    }
}

fn find_option(connector: &Connector, policy: Policy) -> Option<&'static [u8]> {
    let global = lookup(c"");
    let named = |name: &CStr| {
        lookup(name).filter(|option| Some(option.as_ptr()) != global.map(<[u8]>::as_ptr))
    };
    let aliased = || {
        let name = connector.name();
        let option = cmdline::aliases(name, []).find_map(|alias| named(alias.as_c_str()))?;
        let mut is_clear = true;
        connector.device().for_each_connector(|other| {
            is_clear &= cmdline::aliases(name, [other.name()]).next().is_some();
        });
        is_clear.then_some(option)
    };
    named(connector.c_name())
        .or_else(|| (policy == Policy::Lenient).then(aliased).flatten())
        .or(global)
}

#[inline]
fn parse<'a>(connector: &Connector, option: &'a [u8], policy: Policy) -> (Video<'a>, Request) {
    let text = Text(option);
    let mut video = Video {
        option,
        error: None,
    };
    let request = match cmdline::parse(
        option,
        ConnectorKind::from_drm_type(connector.kind().0),
        policy,
    ) {
        Ok(request) => {
            log_request(connector, text, &request);
            request
        }
        Err(error) => {
            log!(Warning, connector, "video={text} is ignored: {error}");
            video.error = Some(error);
            Request::default()
        }
    };
    (video, request)
}

// Inlined, it would give `read_option` a frame of 1 KiB.
#[inline(never)]
fn log_request(connector: &Connector, text: Text<'_>, request: &Request) {
    log!(Info, connector, "video={text}: {request}");
    for warning in request.warnings() {
        log!(Warning, connector, "video={text}: {warning}");
    }
}

fn apply(connector: &mut Probing<'_>, request: &Request) {
    let (raw, new) = (connector.as_raw(), to_c(request));
    update_tv_state(connector, &new);
    // SAFETY: The connector is valid, and its prober may change these fields.
    let (orientation_is_open, is_registered) = unsafe {
        // What the user has since forced in sysfs stays.
        if [bindings::DRM_FORCE_UNSPECIFIED, (*raw).cmdline_mode.force].contains(&(*raw).force) {
            (&raw mut (*raw).force).write_volatile(new.force);
        }
        (*raw).cmdline_mode = new;
        (
            (*raw).display_info.panel_orientation == bindings::DRM_MODE_PANEL_ORIENTATION_UNKNOWN,
            (&raw const (*connector.device().as_raw()).registered).read_volatile(),
        )
    };
    let Some(orientation) = request.panel_orientation.filter(|_| orientation_is_open) else {
        return;
    };
    if is_registered
        // SAFETY: The connector is valid, and may get a property until its device is registered.
        // A first probe that comes just as that is being unregistered only draws a warning.
        || unsafe { bindings::drm_connector_set_panel_orientation(raw, orientation as i32) } != 0
    {
        log!(
            Warning,
            connector,
            "panel_orientation= is ignored: \
             with this driver it needs a video= option in the classic syntax"
        );
    }
}

/// A driver copies the margins and the TV mode into the connector's state when it resets that,
/// which for a C driver is before the helper has read the option.
fn update_tv_state(connector: &mut Probing<'_>, new: &bindings::drm_cmdline_mode) {
    let it = connector.connector();
    // SAFETY: The connector is valid, and so are its device's properties or they are null. Only its
    // prober changes the option.
    let (has_margins, has_mode, old) = unsafe {
        let config = it.device().config();
        (
            it.has_property((*config).tv_left_margin_property),
            it.has_property((*config).tv_mode_property),
            &(*it.as_raw()).cmdline_mode,
        )
    };
    // What the core has read too is in the state already, or userspace has changed it since.
    let sides = |it: &bindings::drm_connector_tv_margins| [it.left, it.right, it.top, it.bottom];
    let new_margins = has_margins && sides(&old.tv_margins) != sides(&new.tv_margins);
    let is_new = !old.tv_mode_specified || old.tv_mode != new.tv_mode;
    let new_mode = has_mode && new.tv_mode_specified && is_new;
    // SAFETY: A Rust connector gives up its state under a mutex. A C driver resets its states
    // before it is probed, and in a resume. For its connector, `read_option` has seen under
    // `connection_mutex` that no system sleep had begun, and one needs that lock. No driver whose
    // states have TV properties resets them in a runtime resume.
    unsafe {
        connector.change_state(|state| {
            if new_margins {
                (&raw mut (*state).tv.margins).copy_from(&new.tv_margins, 1);
            }
            if new_mode {
                (*state).tv.mode = new.tv_mode.0;
            }
        });
    }
}

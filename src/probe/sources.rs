// SPDX-License-Identifier: GPL-2.0

//! Where a probe gets its modes, and the simple sources that drivers use too.

use super::{count, Connector, Entry, List, FAIL_SAFE};
use crate::connector::{Kind, Status};
use crate::mode::{Mode, ModeList, ModeType, Origin};
use crate::timing::dmt;
use crate::timing::{tv::Norm, vic::Vic};
use crate::Policy;

/// An EDID that the user supplies in place of the monitor's.
#[derive(Clone, Copy, Debug)]
pub struct Substitute<T> {
    /// Its bytes.
    pub edid: T,
    /// Whether it was given for this connector, rather than for all.
    pub targeted: bool,
}

/// Takes modes from the first source that has any, and returns how many.
pub(super) fn collect<C: Connector>(connector: &mut C, status: Status, policy: Policy) -> usize {
    // The driver is always asked, as it may learn things that it needs later. If it reads an EDID,
    // it gets the substitute.
    let count = connector.get_modes();
    replace_or_fall_back(connector, count, status, policy)
}

/// Tries the sources that come after the driver, which has added `count` modes.
// Inlined, its frame would lie under the driver's `get_modes`.
#[inline(never)]
fn replace_or_fall_back<C: Connector>(
    connector: &mut C,
    mut count: usize,
    status: Status,
    policy: Policy,
) -> usize {
    let last_resort = count == 0 && status == Status::Connected;
    if last_resort || policy == Policy::Lenient {
        if let Some(Substitute { edid, targeted }) = connector.substitute() {
            let edid = edid.as_ref();
            if count == 0 {
                count = connector.use_edid(edid);
            } else if !connector.has_edid(edid) && (targeted || connector.kind().has_ddc()) {
                connector.lists().1.retain(|_| false);
                count = connector.use_edid(edid);
            }
        }
    }
    if count != 0 {
        return count;
    }

    let is_display_port = connector.kind() == Kind::DISPLAY_PORT;
    let probed = connector.lists().1;
    count = add_fallback_modes(probed, 1024, 768);
    if is_display_port {
        // DisplayPort Link CTS 1.4a, 4.2.2.6.
        set_preferred(probed, FAIL_SAFE.0.into(), FAIL_SAFE.1.into());
    }
    count
}

/// Marks the found mode that `video=` asks for, or else adds one. Returns how many were added.
// Inlined, its frame would lie under the driver's `get_modes`.
#[inline(never)]
pub(super) fn add_requested<C: Connector>(connector: &mut C) -> usize {
    let request = *connector.request();
    let probed = connector.lists().1;
    if let Some(entry) = request
        .pick(probed.modes())
        .and_then(|at| probed.entries().nth(at))
    {
        entry.set_kind(entry.mode().kind | ModeType::USERDEF);
        return 0;
    }
    let Some((mode, name)) = request.mode().zip(request.mode_name()) else {
        return 0;
    };
    probed
        .push_named(&mode, name, Origin::CommandLine)
        .is_ok()
        .into()
}

/// Adds the DMT modes of about 60 Hz or less that fit the size, and returns how many.
///
/// If either limit is 0, any size fits.
pub fn add_fallback_modes(list: &mut impl ModeList, max_width: u32, max_height: u32) -> usize {
    let modes = dmt::fallback_modes(max_width, max_height);
    count(modes.filter(|mode| list.push(mode, Origin::Fallback).is_ok()))
}

/// 720p60, for an HDMI connector that has no other mode. Every HDMI source has its clock.
pub(crate) fn last_resort() -> Option<&'static Mode> {
    Vic::from_code(4).map(Vic::mode)
}

/// Adds the modes to try when all others have been rejected, and returns how many.
#[cold]
pub(super) fn add_last_resort(list: &mut impl ModeList, kind: Kind, policy: Policy) -> usize {
    match (kind, policy) {
        (Kind::DISPLAY_PORT, _) => add_fallback_modes(list, FAIL_SAFE.0.into(), FAIL_SAFE.1.into()),
        (Kind::HDMI_A | Kind::HDMI_B, Policy::Lenient) => {
            let added = last_resort().map(|mode| list.push(mode, Origin::Fallback));
            matches!(added, Some(Ok(()))).into()
        }
        _ => 0,
    }
}

/// Makes every mode of this size a preferred one.
pub fn set_preferred(list: &mut impl ModeList, width: u32, height: u32) {
    list.retype(|mode| {
        let fits = (mode.h.display.into(), mode.v.display.into()) == (width, height);
        mode.kind | ModeType::PREFERRED.when(fits)
    });
}

/// Adds the modes of an analog TV output that supports `norms`, and returns how many.
///
/// If it can do both 525 and 625 lines, those of `default` come first and are preferred; without a
/// default there is then no mode. `requested` is the norm from `video=`, which replaces it.
pub fn add_tv_modes(
    list: &mut impl ModeList,
    norms: impl IntoIterator<Item = Norm>,
    default: Option<Norm>,
    requested: Option<Norm>,
) -> usize {
    let (mut has_525, mut has_625) = (false, false);
    for norm in norms {
        has_525 |= norm.has_525_lines() || norm == Norm::Monochrome;
        has_625 |= !norm.has_525_lines();
    }
    let chosen = default.map(|default| requested.unwrap_or(default).has_525_lines());
    let norms: &[Norm] = match (has_525, has_625, chosen) {
        (true, true, Some(true)) => &[Norm::Ntsc, Norm::Pal],
        (true, true, Some(false)) => &[Norm::Pal, Norm::Ntsc],
        (true, false, _) => &[Norm::Ntsc],
        (false, true, _) => &[Norm::Pal],
        _ => &[],
    };
    let modes =
        (norms.iter().zip([ModeType::PREFERRED, ModeType::NONE])).map(|(norm, kind)| Mode {
            kind,
            ..norm.usual_mode()
        });
    count(modes.take_while(|mode| list.push(mode, Origin::Driver).is_ok()))
}

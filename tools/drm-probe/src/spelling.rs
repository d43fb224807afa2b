// SPDX-License-Identifier: GPL-2.0

//! Writing a `video=` option, in the syntax of the C parser as far as that goes.

use drm_probe::cmdline::{self, ConnectorKind, Force, Request, Rotation, Target};
use drm_probe::timing::cvt::Blanking;
use drm_probe::Policy;

/// What `option` asks for. `D` stays apart from `e`, whatever the connector.
pub fn request(option: &[u8], policy: Policy) -> Option<Request> {
    let mut request = cmdline::parse(option, ConnectorKind::DigitalOnRequest, policy).ok()?;
    // The parser sets it in any string that has a comma.
    request.rotation = request.rotation.without(Rotation::ROTATE_0);
    Some(request)
}

/// `-16` for a console of 16 bits.
pub(crate) fn depth(request: &Request) -> String {
    request.bpp.map(|it| format!("-{it}")).unwrap_or_default()
}

/// The option that has `mode`, which may be empty, and all that `request` asks for besides a mode.
pub(crate) fn option(mode: &str, request: &Request) -> String {
    let force = match request.force {
        None => "",
        Some(Force::Off) => "d",
        Some(Force::On) => "e",
        Some(Force::OnDigital) => "D",
    };
    let mut parts = match mode.contains('=') {
        true => vec![mode.to_owned(), force.to_owned()],
        false => vec![format!("{mode}{force}")],
    };
    let has = |flag| request.rotation.contains(flag);
    let angles = [
        (Rotation::ROTATE_90, 90),
        (Rotation::ROTATE_180, 180),
        (Rotation::ROTATE_270, 270),
    ];
    let angle = angles.iter().find(|(flag, _)| has(*flag));
    parts.extend(angle.map(|(_, degrees)| format!("rotate={degrees}")));
    let margins = request.tv_margins;
    for (side, pixels) in [
        ("left", margins.left),
        ("right", margins.right),
        ("top", margins.top),
        ("bottom", margins.bottom),
    ] {
        parts.extend((pixels != 0).then(|| format!("margin_{side}={pixels}")));
    }
    let side = request.panel_orientation;
    parts.extend(side.map(|it| format!("panel_orientation={}", it.name())));
    let norm = request.tv_norm.filter(|norm| norm.name() != mode);
    parts.extend(norm.map(|it| format!("tv_mode={}", it.name())));
    // The C parser takes no option with a value after these.
    parts.extend(has(Rotation::REFLECT_X).then(|| "reflect_x".into()));
    parts.extend(has(Rotation::REFLECT_Y).then(|| "reflect_y".into()));
    parts.retain(|part| !part.is_empty());
    parts.join(",")
}

/// The C parser's spelling of `option`, if it refuses that and has one of the same meaning.
pub fn in_c(ours: &[u8]) -> Option<String> {
    let wanted =
        request(ours, Policy::Lenient).filter(|_| request(ours, Policy::Strict).is_none())?;
    let letter = |is_set, letter| if is_set { letter } else { "" };
    let mode = match wanted.target {
        None => String::new(),
        Some(Target::Named(named)) => named.norm().name().to_owned() + &depth(&wanted),
        Some(Target::Resolution(size)) => {
            let rate = size.refresh.map(|it| format!("@{}", it.rounded()));
            [
                &format!("{}x{}", size.width, size.height),
                letter(size.cvt, "M"),
                letter(size.blanking != Blanking::Normal, "R"),
                &depth(&wanted),
                &rate.unwrap_or_default(),
                letter(size.interlaced, "i"),
                letter(wanted.margins, "m"),
            ]
            .concat()
        }
        Some(_) => return None,
    };
    let theirs = option(&mode, &wanted);
    (request(theirs.as_bytes(), Policy::Strict) == Some(wanted)).then_some(theirs)
}

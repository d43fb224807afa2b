// SPDX-License-Identifier: GPL-2.0

//! `--write-edid`: an EDID for a mode, or that of a file with its repairs and edits.

use crate::args::Args;
use crate::output::{print, tell, write};
use crate::save::refuse_to_replace_text;
use crate::wish::Wish;
use crate::{input, Result};
use drm_probe::cmdline::{Request, Target};
use drm_probe::edid::{self, Link};
use drm_probe::mode::{Mode, ModeFlags, ModeType};
use drm_probe::report::{Detail, Source, Summary};
use drm_probe::timing::cvt::Blanking;
use drm_probe::Policy;
use drm_probe_tool::board::Hardware;
use drm_probe_tool::edit::{self, Editor};
use drm_probe_tool::firmware::{self, Extras};
use drm_probe_tool::host::{read_back, Connector, Monitor};
use drm_probe_tool::video;
use std::path::Path;

/// The EDID in `bytes` repaired, and messages that say how.
pub(crate) fn repaired(bytes: &[u8]) -> Result<(Vec<u8>, Vec<String>)> {
    let (edid, changes) = edit::repair(bytes).map_err(|error| {
        format!("--repair: {error}, and no repair can restore that; read the EDID again")
    })?;
    let mut messages: Vec<_> = changes.iter().map(|it| format!("--repair {it}")).collect();
    messages.push(match changes.is_empty() {
        true => "--repair found nothing to change".into(),
        false => "--repair cannot know that the other bytes are right; check the modes".into(),
    });
    Ok((edid.bytes().to_vec(), messages))
}

/// The mode to write for `wish`, and its VIC: one of the monitor's `own`, else a standard's, else a
/// formula's. A request that names a formula gets that.
fn wanted_mode(wish: &Wish, own: &[Mode]) -> Result<(Mode, Option<u8>)> {
    let request = &wish.request;
    wish.warnings.iter().for_each(|it| tell("warning", it));
    let (is_interlaced, names_formula) = match request.target {
        Some(Target::Resolution(size)) => {
            let is_plain = !size.cvt && size.blanking == Blanking::Normal && !request.margins;
            (size.interlaced, !is_plain)
        }
        _ => (false, true),
    };
    let fits = |mode: &&Mode| {
        !names_formula
            && mode.is_interlaced() == is_interlaced
            && !mode.flags.intersects(ModeFlags::STEREO)
    };
    let own: Vec<Mode> = own.iter().filter(fits).copied().collect();
    if let Some(at) = request.pick(own.iter().copied()) {
        return Ok((own[at], None));
    }
    if let Some(timing) = request.standard_timing() {
        return Ok((timing.mode, timing.vic));
    }
    request.warnings().for_each(|it| tell("warning", it));
    Ok((
        wish.generated()?.ok_or("--video names no mode to write")?,
        None,
    ))
}

/// The mode in which the board shows `wanted` on `monitor` with `fit`; by default the monitor's own.
fn fit(
    args: &Args,
    hardware: &dyn Hardware,
    monitor: Monitor,
    wanted: Option<Mode>,
) -> Result<Mode> {
    if args.board.is_none() {
        return Err("fit needs the board's clocks; add --board, and --no-pll-patch".into());
    }
    let mut connector = Connector::new(hardware);
    connector.monitor = monitor;
    (connector.request.target, connector.request.fit) = (wanted.map(Target::Modeline), true);
    connector.probe();
    connector.report(Source::Monitor, None, |report| {
        let role = wanted.map_or(ModeType::PREFERRED, |_| ModeType::USERDEF);
        let mut all = report.verdicts.iter();
        let one = all
            .find(|one| one.mode.kind.contains(role))
            .or(report.verdicts.first());
        let one = one.filter(|_| wanted.is_some() || !report.offers.is_empty());
        let one = one.ok_or("the EDID has no mode to fit; name one, as in 1024x600M@60,fit")?;
        let mode = Summary(&one.mode);
        if let Some(reason) = one.reason() {
            let why = "cannot be fitted within the monitor's and the board's limits";
            return Err(format!("{mode}, {why}: it {reason}").into());
        }
        match (one.detail, one.waiver()) {
            (Some(Detail::Fitted), Some(why)) => tell("warning", format_args!("{mode}: {why}")),
            _ if args.no_pll_patch => tell("note", format_args!("{mode}, needs no fit")),
            _ => tell(
                "note",
                format_args!("{mode}, needs no fit with the PLL patch; see --no-pll-patch"),
            ),
        }
        Ok(one.mode)
    })
}

/// The mode that the console takes on a monitor with `edid`.
fn console(hardware: &dyn Hardware, edid: &Editor) -> Option<Mode> {
    let mut connector = Connector::new(hardware);
    connector.monitor = Monitor::Rom(edid.bytes().to_vec());
    connector.probe();
    connector.report(Source::Monitor, None, |report| Some(*report.console()?.0))
}

/// Applies the edits that the arguments ask for. `preferred` is to become the preferred mode.
fn edit(
    args: &Args,
    hardware: &dyn Hardware,
    bytes: Vec<u8>,
    preferred: Option<&str>,
    hdmi: bool,
) -> Result<Vec<u8>> {
    if preferred.is_none() && args.add_mode.is_empty() && !args.audio && !args.no_ycbcr {
        return Ok(bytes);
    }
    let mut edid = Editor::new(&bytes)
        .map_err(|error| format!("a damaged EDID is not edited: {error}; add --repair"))?;
    if let more @ 1.. = bytes.len() - edid.bytes().len() {
        let has_more =
            edit::repair(&bytes).is_ok_and(|(all, _)| all.bytes().len() > edid.bytes().len());
        let hint = if has_more {
            "; --repair keeps the extension among them"
        } else {
            ""
        };
        tell(
            "note",
            format_args!("left out the {more} bytes after the declared blocks{hint}"),
        );
    }
    let has_file = args.file.is_some();
    let report =
        |changed, done: &str, needless: &str| tell("note", if changed { done } else { needless });
    let additions = args.add_mode.iter().map(|argument| (&**argument, false));
    for (argument, is_preferred) in preferred.map(|it| (it, true)).into_iter().chain(additions) {
        let wish = Wish::new(args, Some(argument))?;
        let monitor = Monitor::Rom(edid.bytes().to_vec());
        let wanted = || wanted_mode(&wish, &edid.modes()).map(|(mode, _)| mode);
        let mode = match (wish.request.fit, wish.request.target) {
            (true, None) => fit(args, hardware, monitor, None)?,
            (true, Some(_)) => fit(args, hardware, monitor, Some(wanted()?))?,
            (false, _) => wanted()?,
        };
        let before = console(hardware, &edid);
        let (changed, verb) = match is_preferred {
            true => (edid.prefer_mode(&mode)?, "prefers"),
            false => (edid.add_mode(&mode)?, "has"),
        };
        match before
            .zip(console(hardware, &edid))
            .filter(|_| !is_preferred)
        {
            Some((old, new))
                if !old.same_geometry(&new) || old.clock.0.abs_diff(new.clock.0) > 10 =>
            {
                let (old, new) = (Summary(&old), Summary(&new));
                tell(
                    "warning",
                    format_args!("the console will take {new}, and no longer {old}"),
                );
            }
            _ => {}
        }
        let said = format!("the EDID {verb} {}", Summary(&mode));
        report(
            changed,
            &format!("{said}, as asked"),
            &format!("{said} already"),
        );
    }
    if args.audio && has_file {
        report(
            edid.add_audio(hdmi)?,
            "added stereo sound",
            "the EDID has sound already",
        );
    }
    if args.no_ycbcr {
        report(
            edid.remove_ycbcr()?,
            "removed YCbCr",
            "the EDID has no YCbCr",
        );
    }
    Ok(edid.bytes().to_vec())
}

/// Tells if a kernel would refuse the file, and returns whether every kernel would.
fn warn_of_refusal(bytes: &[u8]) -> bool {
    let Err(error) = edid::validate(bytes) else {
        return false;
    };
    let is_refused = edid::accept(&mut bytes.to_vec(), Policy::Lenient, &mut |_| {}).is_err();
    let who = if is_refused {
        "the kernel"
    } else {
        "a kernel with the C helper"
    };
    let remedy = match (edit::repair(bytes), error) {
        (Ok(_), edid::Error::Header { .. }) => {
            "add --repair, as drm.edid_fixup does not help a file"
        }
        (Ok(_), _) => "add --repair",
        (Err(_), _) => "read the EDID again",
    };
    tell(
        "warning",
        format_args!("{who} would refuse this file: {error}; {remedy}"),
    );
    is_refused
}

/// Tells if the board would reject the preferred mode of the EDID in `bytes`, or the monitor would.
fn warn_of_loss(connector: &mut Connector<'_>, bytes: Vec<u8>) {
    (connector.request, connector.monitor) = (Request::default(), Monitor::Rom(bytes));
    connector.probe();
    connector.report(Source::Monitor, None, |report| {
        for one in report.verdicts.iter().filter(|one| one.mode.is_preferred()) {
            if let Some(reason) = one.reason() {
                let remedy = one.remedy().map(|it| format!("; {it}")).unwrap_or_default();
                let fit = one
                    .fitted()
                    .map(|it| format!(", or add ,fit to the mode, for {}", video::modeline(&it)));
                let remedy = remedy + &fit.unwrap_or_default();
                tell(
                    "warning",
                    format_args!("the board would reject the mode: {reason}{remedy}"),
                );
            } else if let Some(excess) = report.doubts().about(&one.mode) {
                tell("warning", format_args!("the preferred mode is {excess}"));
            }
        }
    });
}

/// Prints `heading`, and how to use the file, unless that went to standard output.
fn print_directions(heading: &str, wish: &Wish, mode: Option<Mode>, out: &Path) -> Result {
    match out == Path::new("-") {
        true => Ok(()),
        false => print(heading.to_owned() + &wish.directions(out, mode)),
    }
}

/// Writes the EDID in `file`.
pub(crate) fn from_file(args: &Args, hardware: &dyn Hardware, file: &Path, out: &Path) -> Result {
    let (read, warnings) = input::edid(file, args.pick.as_deref())?;
    warnings.iter().for_each(|it| tell("warning", it));
    let mut bytes = read.clone();
    if args.repair {
        let messages;
        (bytes, messages) = repaired(&read)?;
        messages.iter().for_each(|it| tell("note", it));
    }
    let preferred = args.prefer_mode.as_deref().or(args.video.as_deref());
    let wish = Wish::new(args, preferred)?;
    let mut connector = wish.connector(args, hardware);
    bytes = edit(
        args,
        hardware,
        bytes,
        preferred,
        Link::of(connector.kind) == Link::Hdmi,
    )?;
    refuse_to_replace_text(args, out, &read)?;
    write(out, &bytes)?;
    if warn_of_refusal(&bytes) || bytes == read {
        return Ok(());
    }
    let preferred = read_back(&bytes, args.policy())
        .into_iter()
        .find(Mode::is_preferred);
    let heading = preferred.map_or("No mode is preferred.".into(), |it| video::modeline(&it));
    warn_of_loss(&mut connector, bytes);
    print_directions(&(heading + "\n"), &wish, preferred, out)
}

/// Writes an EDID for the mode of `--video`.
pub(crate) fn for_mode(args: &Args, hardware: &dyn Hardware, out: &Path) -> Result {
    let wish = Wish::new(args, args.video.as_deref())?;
    let mut connector = wish.connector(args, hardware);
    let (mut wanted, mut vic) = wanted_mode(&wish, &[])?;
    let mut standard = wish.request.standard_timing();
    if wish.request.fit {
        let fitted = fit(args, hardware, Monitor::Fixed(vec![wanted]), Some(wanted))?;
        if fitted.wire_clock() != wanted.wire_clock() {
            (wanted, vic, standard) = (fitted, None, None);
        }
    }
    let (audio, on_hdmi) = (args.audio, Link::of(connector.kind) == Link::Hdmi);
    let made = firmware::make(
        &wanted,
        Extras {
            audio,
            vic,
            on_hdmi,
        },
    )?;
    let bytes = edit(args, hardware, made.bytes, None, on_hdmi)?;
    refuse_to_replace_text(args, out, &[])?;
    write(out, &bytes)?;

    if made.mode.same_geometry(&wanted) && made.mode.clock != wanted.clock {
        let (made, wanted) = (made.mode.clock, wanted.clock);
        tell(
            "warning",
            format_args!("the EDID holds the clock {wanted} as {made}"),
        );
    }
    warn_of_loss(&mut connector, bytes);
    let standard = standard.map(|it| format!("# {it}\n"));
    let heading = standard.unwrap_or_default() + &video::modeline(&made.mode) + "\n";
    print_directions(&heading, &wish, Some(made.mode), out)
}

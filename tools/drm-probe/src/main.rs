// SPDX-License-Identifier: GPL-2.0

//! `drm-probe`: what the kernel's probe would make of a monitor, told before a reboot.

mod args;
mod fate;
mod input;
mod output;
mod save;
mod wish;
mod write;

use args::Args;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use drm_probe::edid;
use drm_probe::mode::Mode;
use drm_probe::probe::Substitute;
use drm_probe::report::{Report, Source, Text, REMEDY};
use drm_probe_tool::board::Hardware;
use drm_probe_tool::host::{Connector, Monitor};
use drm_probe_tool::json::Document;
use drm_probe_tool::sound::with_sound;
use output::{print, print_json, tell};
use std::path::Path;
use std::process::ExitCode;
use wish::Wish;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    match run(&Args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tell("error", error);
            ExitCode::FAILURE
        }
    }
}

fn run(args: &Args) -> Result {
    if let Some(extra) = args.generate {
        return print(extra.render()?);
    }
    let hardware = args.hardware();
    let hardware = &*hardware;
    match (&args.file, &args.video, &args.write_edid) {
        (Some(file), _, None) => report_file(args, hardware, file),
        (None, Some(_), None) => check_video(args, hardware),
        (None, None, None) => report_machine(args, hardware),
        (Some(file), _, Some(out)) => write::from_file(args, hardware, file, out),
        (None, Some(_), Some(out)) => write::for_mode(args, hardware, out),
        (None, None, Some(_)) => {
            let message = "--write-edid needs FILE or --video";
            Args::command()
                .error(ErrorKind::ArgumentConflict, message)
                .exit()
        }
    }
}

fn report_file(args: &Args, hardware: &dyn Hardware, file: &Path) -> Result {
    let wish = Wish::new(args, args.video.as_deref())?;
    let mut connector = wish.connector(args, hardware);
    let (mut edid, mut warnings) = input::edid(file, args.pick.as_deref())?;
    if args.repair {
        let messages;
        (edid, messages) = write::repaired(&edid)?;
        warnings.extend(messages);
    }
    let name = input::shown(file);
    let source = if args.firmware {
        let targeted = true;
        connector.firmware = Some(Substitute { edid, targeted });
        connector.monitor = Monitor::Fixed(Vec::new());
        Source::Firmware(name.as_bytes())
    } else {
        connector.monitor = Monitor::Rom(edid);
        use_firmware(&wish, &mut connector).unwrap_or(Source::File(name.as_bytes()))
    };
    connector.probe();
    warnings.iter().for_each(|it| connector.warn(it));
    wish.annotate(args, &mut connector);
    connector.report(source, wish.video(), |report| {
        print_report(args, &wish, report)
    })?;

    // What only the C code refuses is a result, not a fault of the input.
    use edid::Error::{Checksum, Length, Unreadable};
    match connector.edid_error() {
        None | Some(Unreadable { block: 1.. } | Checksum { block: 1.., .. } | Length { .. }) => {
            Ok(())
        }
        Some(error) => {
            let remedy = error
                .remedy()
                .map(|it| format!("; {it}"))
                .unwrap_or_default();
            Err(format!("{name}: no usable EDID: {error}{remedy}").into())
        }
    }
}

/// Gives `connector` the firmware EDID that the command line has for it, if any.
fn use_firmware<'a>(wish: &'a Wish, connector: &mut Connector<'_>) -> Option<Source<'a>> {
    let (file, substitute) = wish.substitute.as_ref()?;
    connector.firmware = Some(substitute.clone());
    Some(Source::Firmware(file.as_bytes()))
}

fn print_report(args: &Args, wish: &Wish, report: &Report<'_>) -> Result {
    if args.json {
        let mut document = Document::new(report);
        document.parameters = wish.parameters();
        return print_json(&document);
    }
    let lines = wish.lines().into_iter().filter(|_| wish.is_translated);
    print(lines.map(|line| line + "\n").collect::<String>() + &with_sound(report))
}

fn report_machine(args: &Args, hardware: &dyn Hardware) -> Result {
    let mut locals = input::connectors(&args.sysfs)?;
    locals.retain(|it| args.connector.as_ref().is_none_or(|name| *name == it.name));
    if locals.is_empty() {
        let (name, place) = (args.connector.as_ref(), input::shown(&args.sysfs));
        let name = name.map_or("display connector", String::as_str);
        return Err(format!("no {name} in {place}; name an EDID file, or see --help").into());
    }
    let (mut texts, mut documents) = (Vec::new(), Vec::new());
    for local in locals {
        let mut connector = wish::connector(args, hardware, &local.name);
        connector.monitor = local.monitor;
        connector.probe();
        connector.report(Source::File(local.path.as_bytes()), None, |report| {
            texts.push(with_sound(report));
            documents.push(Document::new(report));
        });
    }
    match args.json {
        true => print_json(&documents),
        false => print(texts.join("\n")),
    }
}

fn check_video(args: &Args, hardware: &dyn Hardware) -> Result {
    let wish = Wish::new(args, args.video.as_deref())?;
    let mut connector = wish.connector(args, hardware);
    if let Some(source) = use_firmware(&wish, &mut connector) {
        connector.monitor = Monitor::Fixed(Vec::new());
        connector.probe();
        wish.annotate(args, &mut connector);
        return connector.report(source, wish.video(), |report| {
            print_report(args, &wish, report)
        });
    }
    let mode = wish.generated()?;
    if let Some(mode) = mode {
        connector.monitor = Monitor::Fixed(vec![mode]);
    }
    connector.probe();
    wish.annotate(args, &mut connector);
    connector.report(Source::Monitor, wish.video(), |report| match args.json {
        true => print_report(args, &wish, report),
        false => {
            let twin = report.standard_twin();
            let way = twin.and_then(|_| wish.way_to_standard(args, &connector));
            print(describe_video(report, &wish, mode, way))
        }
    })
}

fn describe_video(
    report: &Report<'_>,
    wish: &Wish,
    mode: Option<Mode>,
    way_to_standard: Option<String>,
) -> String {
    let request = &wish.request;
    let mut lines = Vec::from_iter(wish.video().map(|_| format!("read as:   {request}")));
    lines.extend(wish.lines());
    let warnings = report.warnings.split(|&byte| byte == b'\n');
    lines.extend(warnings.filter(|it| !it.is_empty()).map(|line| {
        match line.strip_prefix(REMEDY.as_bytes()) {
            Some(remedy) => format!("remedy:    {}", Text(remedy)),
            None => format!("warning:   {}", Text(line)),
        }
    }));
    lines.extend(request.warnings().map(|it| format!("warning:   {it}")));
    lines.extend(report.standard_twin().map(|it| format!("hint:      {it}")));
    lines.extend(way_to_standard.map(|it| format!("hint:      with ,standard: {it}")));
    if let Some(mode) = &mode {
        lines.extend(fate::lines(report, mode));
    }
    lines.join("\n") + "\n"
}

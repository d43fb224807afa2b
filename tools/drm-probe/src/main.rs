// SPDX-License-Identifier: GPL-2.0

//! `drm-probe`: what the kernel's probe would make of a monitor, told before a reboot.

mod args;
mod input;

use args::Args;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use drm_probe::cmdline::Request;
use drm_probe::connector::Kind;
use drm_probe::edid;
use drm_probe::mode::{Mode, ModeType};
use drm_probe::probe::Substitute;
use drm_probe::report::{Report, Source, Summary, Text, Video};
use drm_probe_tool::board::Hardware;
use drm_probe_tool::firmware;
use drm_probe_tool::host::{Connector, Monitor};
use drm_probe_tool::json::Document;
use drm_probe_tool::video::{self, VideoArgument};
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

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
        (Some(file), None, Some(out)) => {
            let (bytes, warning) = input::edid(file, args.pick.as_deref())?;
            warning.inspect(|warning| tell("warning", warning));
            write(out, &bytes)
        }
        (None, Some(_), Some(out)) => write_firmware(args, hardware, out),
        (_, _, Some(_)) => {
            let message = "--write-edid needs either FILE or --video";
            Args::command()
                .error(ErrorKind::ArgumentConflict, message)
                .exit()
        }
    }
}

fn tell(level: &str, message: impl std::fmt::Display) {
    // There is nowhere left to say that this failed.
    let _ = writeln!(io::stderr(), "{level}: {message}");
}

fn print(output: impl AsRef<[u8]>) -> Result {
    let mut stdout = io::stdout().lock();
    match stdout
        .write_all(output.as_ref())
        .and_then(|()| stdout.flush())
    {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

fn print_json(value: &impl serde::Serialize) -> Result {
    print(serde_json::to_string_pretty(value)? + "\n")
}

fn write(path: &Path, bytes: &[u8]) -> Result {
    if path != Path::new("-") {
        let failed = |error| format!("cannot write {}: {error}", input::shown(path)).into();
        std::fs::write(path, bytes).map_err(failed)
    } else if io::stdout().is_terminal() {
        Err("an EDID is binary; name a file, or redirect standard output".into())
    } else {
        print(bytes)
    }
}

fn connector<'a>(args: &Args, hardware: &'a dyn Hardware, name: &str) -> Connector<'a> {
    let mut connector = Connector::new(hardware);
    connector.name = name.to_owned();
    connector.kind = video::kind_of(name).unwrap_or(Kind::UNKNOWN);
    connector.policy = args.policy();
    connector
}

/// The connector that the arguments name, with `--video` applied if that is meant for it.
fn chosen_connector<'a>(
    args: &'a Args,
    hardware: &'a dyn Hardware,
) -> Result<(Connector<'a>, Option<Video<'a>>)> {
    let argument = args.video.as_deref().map(VideoArgument);
    let named = argument.map(|it| it.connector(args.policy())).transpose()?;
    // A board has that one connector, so an option for another does not count there.
    let named = named.flatten().filter(|_| args.board.is_none());
    let name = args.connector.clone().or(named);
    let name = name.as_deref().unwrap_or("HDMI-A-1");
    let mut connector = connector(args, hardware, name);
    let Some(argument) = argument else {
        return Ok((connector, None));
    };
    let option;
    (option, connector.request) = (argument.read(name, args.policy())?)
        .ok_or_else(|| format!("--video has no option for {name}"))?;
    let error = None;
    Ok((connector, Some(Video { option, error })))
}

fn report_file(args: &Args, hardware: &dyn Hardware, file: &Path) -> Result {
    let (mut connector, video) = chosen_connector(args, hardware)?;
    let (edid, warning) = input::edid(file, args.pick.as_deref())?;
    let name = input::shown(file);
    let source = if args.firmware {
        let targeted = true;
        connector.firmware = Some(Substitute { edid, targeted });
        connector.monitor = Monitor::Fixed(Vec::new());
        Source::Firmware(name.as_bytes())
    } else {
        connector.monitor = Monitor::Rom(edid);
        Source::File(name.as_bytes())
    };
    connector.probe();
    if let Some(warning) = warning {
        connector.warn(warning);
    }
    connector.report(source, video, |report| match args.json {
        true => print_json(&Document::new(report)),
        false => print(report.to_string()),
    })?;

    // What only the C code refuses is a result, not a fault of the input.
    use edid::Error::{Checksum, Length, Unreadable};
    match connector.edid_error() {
        None | Some(Unreadable { block: 1.. } | Checksum { block: 1.., .. } | Length { .. }) => {
            Ok(())
        }
        Some(error) => Err(format!("{name}: no usable EDID: {error}").into()),
    }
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
        let mut connector = connector(args, hardware, &local.name);
        connector.monitor = local.monitor;
        connector.probe();
        connector.report(Source::File(local.path.as_bytes()), None, |report| {
            texts.push(report.to_string());
            documents.push(Document::new(report));
        });
    }
    match args.json {
        true => print_json(&documents),
        false => print(texts.join("\n")),
    }
}

/// The mode that `request` generates, if it is a sound one.
fn generated(request: &Request) -> Result<Option<Mode>> {
    let is_sound = |mode: &Mode| mode.clock.0 != 0 && mode.h.is_sound() && mode.v.is_sound();
    match request.mode().filter(is_sound) {
        None if request.target.is_some() => {
            Err(format!("--video: no valid mode can be generated for {request}").into())
        }
        mode => Ok(mode),
    }
}

fn check_video(args: &Args, hardware: &dyn Hardware) -> Result {
    let (mut connector, video) = chosen_connector(args, hardware)?;
    let mode = generated(&connector.request)?;
    if let Some(mode) = mode {
        connector.monitor = Monitor::Fixed(vec![mode]);
    }
    connector.probe();
    connector.report(Source::Monitor, video, |report| match args.json {
        true => print_json(&Document::new(report)),
        false => print(describe_video(report, &connector.request, mode)),
    })
}

fn describe_video(report: &Report<'_>, request: &Request, mode: Option<Mode>) -> String {
    let mut lines = vec![format!("read as:   {request}")];
    lines.extend(request.warnings().map(|it| format!("warning:   {it}")));
    if let Some(mode) = &mode {
        lines.push(format!("mode:      {}", Summary(mode)));
        let verdicts = report.verdicts.iter();
        let requested = verdicts.filter(|it| it.mode.kind.contains(ModeType::USERDEF));
        lines.extend(requested.filter_map(|it| Some(format!("rejected:  {}", it.reason()?))));
        lines.push(video::modeline(mode));
    }
    lines.join("\n") + "\n"
}

fn write_firmware(args: &Args, hardware: &dyn Hardware, out: &Path) -> Result {
    let (mut connector, _) = chosen_connector(args, hardware)?;
    let wanted = generated(&connector.request)?.ok_or("--video names no mode to write")?;
    let made = firmware::make(&wanted, args.audio)?;
    write(out, &made.bytes)?;

    connector
        .request
        .warnings()
        .for_each(|it| tell("warning", it));
    if made.mode.clock != wanted.clock {
        let (made, wanted) = (made.mode.clock, wanted.clock);
        tell(
            "warning",
            format_args!("the EDID holds the clock {wanted} as {made}"),
        );
    }
    connector.request = Request::default();
    connector.monitor = Monitor::Rom(made.bytes);
    connector.probe();
    connector.report(Source::Monitor, None, |report| {
        for reason in report.verdicts.iter().filter_map(|it| it.reason()) {
            tell(
                "warning",
                format_args!("the board would reject the mode: {reason}"),
            );
        }
    });
    let Some(file) = out.file_name().filter(|_| out != Path::new("-")) else {
        return Ok(());
    };
    let (name, file) = (&connector.name, Text(file.as_encoded_bytes()));
    print(format!(
        "{}\nCopy it to /lib/firmware/edid/ and into the initramfs, and boot with\n  \
         drm.edid_firmware={name}:edid/{file}\n",
        video::modeline(&made.mode)
    ))
}

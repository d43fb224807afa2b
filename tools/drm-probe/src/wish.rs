// SPDX-License-Identifier: GPL-2.0

//! What the arguments ask of a connector.

use crate::args::Args;
use crate::{input, Result};
use drm_probe::cmdline::{self, ConnectorKind, Request};
use drm_probe::connector::Kind;
use drm_probe::mode::Mode;
use drm_probe::report::Video;
use drm_probe_tool::board::Hardware;
use drm_probe_tool::foreign::{self, FirmwareFindings};
use drm_probe_tool::host::Connector;
use drm_probe_tool::paste;
use drm_probe_tool::video::{self, VideoArgument, NO_VIDEO};
use std::path::Path;

/// The connector that the arguments name, and the `video=` option that is meant for it.
#[derive(Default)]
pub(crate) struct Wish {
    name: String,
    option: Option<Vec<u8>>,
    pub(crate) request: Request,
    /// Whether the option had to be made from another form, or found in a file.
    pub(crate) is_translated: bool,
    /// A description of each firmware EDID that the command line names.
    pub(crate) firmware: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

/// The text of `argument`, or of the file that it names. An option wins over a file of its name.
fn text_of(argument: &str) -> Result<String> {
    let path = Path::new(argument);
    let is_option = cmdline::parse(
        argument.as_bytes(),
        ConnectorKind::Plain,
        Default::default(),
    );
    let is_path = argument.starts_with(['/', '.']) && !argument.contains(char::is_whitespace);
    if is_option.is_ok() || !(argument == "-" || is_path || path.is_file()) {
        return Ok(argument.to_owned());
    }
    let name = input::shown(path);
    let bytes = input::read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
    // U-Boot's boot.scr is text after a binary header.
    Ok(paste::text(&bytes).unwrap_or_else(|| String::from_utf8_lossy(&bytes).into_owned()))
}

impl Wish {
    /// Reads `argument`, which is that of `--video` or its like.
    pub(crate) fn new(args: &Args, argument: Option<&str>) -> Result<Self> {
        let name = |named: Option<String>| {
            // A board has that one connector, so an option for another does not count there.
            let named = named.filter(|_| args.board.is_none());
            (args.connector.clone().or(named)).unwrap_or("HDMI-A-1".into())
        };
        let Some(argument) = argument else {
            return Ok(Self {
                name: name(None),
                ..Self::default()
            });
        };
        let found =
            foreign::translate(&text_of(argument)?).map_err(|why| format!("--video: {why}"))?;
        let load = |file: &str| {
            let path = args.firmware_dir.join(file);
            path.is_file().then(|| input::read(&path).ok())?
        };
        let FirmwareFindings {
            is_given,
            files,
            warnings,
        } = foreign::check_firmware(&found.line, args.policy(), load);
        let mut wish = Self {
            name: name(found.connector),
            is_translated: found.line != argument,
            firmware: files,
            warnings: [found.warnings, warnings].concat(),
            ..Self::default()
        };

        if found.is_command_line && cmdline::values(found.line.as_bytes()).next().is_none() {
            wish.warnings.insert(0, NO_VIDEO.into());
            return match is_given {
                true => Ok(wish),
                false => Err(format!("--video: {}", wish.warnings.join("\n  ")).into()),
            };
        }
        let line = VideoArgument(&found.line);
        if let Some(named) = line.connector(args.syntax())? {
            wish.name = name(Some(named));
        }
        let (option, request) = (line.read(&wish.name, args.syntax())?)
            .ok_or_else(|| format!("--video has no option for {}", wish.name))?;
        (wish.option, wish.request) = (Some(option.to_vec()), request);
        Ok(wish)
    }

    /// The connector, with nothing plugged in.
    pub(crate) fn connector<'a>(&self, args: &Args, hardware: &'a dyn Hardware) -> Connector<'a> {
        let mut connector = connector(args, hardware, &self.name);
        connector.request = self.request;
        connector
    }

    pub(crate) fn video(&self) -> Option<Video<'_>> {
        let (option, error) = (self.option.as_deref()?, None);
        Some(Video { option, error })
    }

    /// The line that tells what to put on the kernel's command line.
    pub(crate) fn option_line(&self) -> Option<String> {
        let parameter = video::parameter(self.name.as_bytes(), self.option.as_ref()?);
        Some(format!("option:    {parameter}"))
    }

    /// The mode that the request generates, if it is a sound one.
    pub(crate) fn generated(&self) -> Result<Option<Mode>> {
        let request = &self.request;
        let is_sound = |mode: &Mode| mode.clock.0 != 0 && mode.h.is_sound() && mode.v.is_sound();
        match request.mode().filter(is_sound) {
            None if request.target.is_some() => {
                let why = format!("no valid mode can be generated for {request}");
                Err(format!("--video: {why}; try M after the size, or a modeline").into())
            }
            mode => Ok(mode),
        }
    }
}

pub(crate) fn connector<'a>(args: &Args, hardware: &'a dyn Hardware, name: &str) -> Connector<'a> {
    let mut connector = Connector::new(hardware);
    connector.name = name.to_owned();
    connector.kind = video::kind_of(name).unwrap_or(Kind::UNKNOWN);
    connector.policy = args.policy();
    connector
}

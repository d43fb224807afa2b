// SPDX-License-Identifier: GPL-2.0

//! What the arguments ask of a connector.

use crate::args::Args;
use crate::{input, Result};
use clap::ValueEnum;
use drm_probe::cmdline::{self, ConnectorKind, Request};
use drm_probe::connector::Kind;
use drm_probe::mode::Mode;
use drm_probe::probe::{firmware_for, Substitute};
use drm_probe::report::Video;
use drm_probe::{edid, Policy};
use drm_probe_tool::board::{Hardware, Unlimited};
use drm_probe_tool::foreign::{self, Translation};
use drm_probe_tool::host::Connector;
use drm_probe_tool::paste::MAX_EDID;
use drm_probe_tool::stock::{self, shell_word, Adviser};
use drm_probe_tool::video::{self, Mistake, VideoArgument, NO_VIDEO};
use std::path::Path;
use std::sync::OnceLock;

/// The connector that the arguments name, and the `video=` option that is meant for it.
#[derive(Default)]
pub(crate) struct Wish {
    name: String,
    option: Option<Vec<u8>>,
    /// Whether the option calls the connector by a name that the C code does not know.
    is_aliased: bool,
    pub(crate) request: Request,
    /// Whether the option had to be made from another form, or found in a file.
    pub(crate) is_translated: bool,
    /// The parameters for other connectors, unless the user asks for one.
    others: Vec<String>,
    /// A description of each firmware EDID that the command line names.
    pub(crate) firmware: Vec<String>,
    /// The name and the contents of the one that the kernel uses for this connector.
    pub(crate) substitute: Option<(String, Substitute<Vec<u8>>)>,
    pub(crate) warnings: Vec<String>,
}

/// Translates `argument`, or the file that it names. An option wins over a file of its name.
fn translate(argument: &str) -> Result<Translation> {
    let path = Path::new(argument);
    let is_option = cmdline::parse(
        argument.as_bytes(),
        ConnectorKind::Plain,
        Default::default(),
    );
    let is_path = argument.starts_with(['/', '.']) && !argument.contains(char::is_whitespace);
    let failed = |why| format!("--video: {why}");
    if is_option.is_ok() || !(argument == "-" || is_path || path.is_file()) {
        return Ok(foreign::translate(argument).map_err(failed)?);
    }
    // An edit asks twice, and standard input can be read only once.
    static OF_STDIN: OnceLock<Translation> = OnceLock::new();
    if let Some(found) = OF_STDIN.get().filter(|_| argument == "-") {
        return Ok(found.clone());
    }
    let (text, warning) = input::text(path)?;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut found = foreign::translate_file(&name, &text).map_err(failed)?;
    let has_parameter = found.is_verbatim && foreign::has_video(&found.line);
    found.warnings.extend(warning.filter(|_| has_parameter));
    Ok(match argument {
        "-" => OF_STDIN.get_or_init(|| found).clone(),
        _ => found,
    })
}

fn load_firmware(args: &Args, file: &str) -> Option<Vec<u8>> {
    let path = args.firmware_dir.join(file);
    (!file.starts_with('/') && path.is_file()).then(|| input::read(&path).ok())?
}

impl Wish {
    /// Reads `argument`, which is that of `--video` or its like.
    pub(crate) fn new(args: &Args, argument: Option<&str>) -> Result<Self> {
        let mut wish = Self::default();
        wish.choose_connector(args, None);
        let Some(argument) = argument else {
            return Ok(wish);
        };
        let found = translate(argument)?;
        wish.is_translated = found.line != argument;
        // The warnings often hold the cause of a failure.
        match wish.read(args, found) {
            Ok(()) => Ok(wish),
            Err(error) => {
                let causes = wish.warnings.iter().map(|it| format!("\n  {it}"));
                Err(format!("{error}{}", causes.collect::<String>()).into())
            }
        }
    }

    fn choose_connector(&mut self, args: &Args, named: Option<&str>) {
        // A board has that one connector, so an option for another does not count there.
        let named = named.filter(|_| args.board.is_none());
        self.name = (args.connector.as_deref().or(named))
            .unwrap_or("HDMI-A-1")
            .into();
    }

    fn read(&mut self, args: &Args, found: Translation) -> Result {
        let load = |file: &str| load_firmware(args, file);
        let firmware = foreign::check_firmware(&found.line, args.policy(), load);
        self.warnings = [found.warnings, firmware.warnings].concat();
        self.firmware = firmware.files;

        let line = VideoArgument(&found.line);
        let has_video = !found.is_command_line || line.has_parameter();
        let names = match has_video {
            true => line.connectors(args.syntax())?,
            false => Vec::new(),
        };
        let named = found.connector.as_ref().or(names.last());
        self.choose_connector(args, named.map(String::as_str).or(firmware.connector));
        if let Some(parameter) = firmware.parameter {
            self.find_substitute(args, parameter);
        }
        if !has_video {
            firmware.parameter.ok_or(format!("--video: {NO_VIDEO}"))?;
            self.warnings.insert(0, NO_VIDEO.into());
            return Ok(());
        }

        let read = line.read(&self.name, args.syntax());
        match read.map_err(|mistake| self.with_way_in_c(args, line, mistake))? {
            Some((option, request)) => {
                let in_c = cmdline::select(line.values(), self.name.as_bytes(), [], Policy::Strict);
                self.is_aliased = in_c != Some(option);
                (self.option, self.request) = (Some(option.to_vec()), request);
            }
            None if self.substitute.is_some() => {}
            None => return Err(format!("--video has no option for {}", self.name).into()),
        }
        for name in names.iter().filter(|it| **it != self.name) {
            match line.read(name, args.syntax()) {
                Ok(Some((option, _))) if args.connector.is_none() => {
                    self.others.push(video::parameter(name.as_bytes(), option));
                }
                Ok(_) => {}
                Err(_) => self.warnings.push(format!(
                    "the option for {name} is ignored; --connector {name} shows why"
                )),
            }
        }
        self.others.dedup();
        Ok(())
    }

    /// Adds what to do instead to a mistake that is one only in strict mode.
    fn with_way_in_c(&self, args: &Args, line: VideoArgument<'_>, mistake: Mistake) -> Mistake {
        let Ok(Some((option, _))) = line.read(&self.name, Policy::Lenient) else {
            return mistake;
        };
        let connector = &connector(args, &Unlimited, &self.name);
        mistake.with_remedy(&self.ask(args, connector, |adviser| adviser.remedy(option)))
    }

    /// Puts `question` to an adviser that knows the arguments.
    fn ask<T>(
        &self,
        args: &Args,
        connector: &Connector<'_>,
        question: impl FnOnce(Adviser<'_>) -> T,
    ) -> T {
        let file = match &self.substitute {
            Some((file, _)) if !args.firmware => Some(args.firmware_dir.join(file)),
            _ => args.file.clone(),
        };
        let pick = args.pick.as_deref().filter(|_| file == args.file);
        let pick = pick.map(|it| format!(" --pick {}", shell_word(it)));
        let edid = file.map(|it| shell_word(&it.to_string_lossy()) + &pick.unwrap_or_default());
        let board = args.board.and_then(|it| it.to_possible_value());
        question(Adviser {
            connector,
            edid: edid.as_deref(),
            board: board.as_ref().map(|it| it.get_name()),
        })
    }

    /// What to do in place of adding `,standard`, which only we can read.
    pub(crate) fn way_to_standard(&self, args: &Args, connector: &Connector<'_>) -> Option<String> {
        let option = [self.option.as_deref()?, b",standard"].concat();
        Some(self.ask(args, connector, |adviser| adviser.remedy(&option)))
    }

    /// Loads the file that the value of `drm.edid_firmware` has for the connector.
    fn find_substitute(&mut self, args: &Args, parameter: &str) {
        let Some(choice) = firmware_for(parameter.as_bytes(), self.name.as_bytes()) else {
            let warning = format!("drm.edid_firmware names no file for {}", self.name);
            return self.warnings.push(warning);
        };
        let (file, targeted) = (String::from_utf8_lossy(choice.file), choice.targeted);
        // A file that is missing or refused has its warning already.
        let is_taken = |edid: &Vec<u8>| {
            edid.len() <= MAX_EDID
                && edid::accept(&mut edid.clone(), args.policy(), &mut |_| {}).is_ok()
        };
        let edid = load_firmware(args, &file).filter(is_taken);
        self.substitute = edid.map(|edid| (file.into_owned(), Substitute { edid, targeted }));
    }

    /// Adds to the report of a probe what there is to say about the argument.
    pub(crate) fn annotate(&self, args: &Args, connector: &mut Connector<'_>) {
        let advice = self.ask(args, connector, |adviser| {
            Some(adviser.advice(self.option.as_ref()?, self.is_aliased))
        });
        for line in self.warnings.iter().chain(advice.iter().flatten()) {
            connector.warn(line);
        }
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

    /// What to put on the kernel's command line: the parameter for this connector, then for others.
    pub(crate) fn parameters(&self) -> Vec<String> {
        let own = self
            .option
            .iter()
            .map(|it| video::parameter(self.name.as_bytes(), it));
        own.chain(self.others.iter().cloned()).collect()
    }

    /// The lines that tell of those parameters, and of the firmware EDIDs.
    pub(crate) fn lines(&self) -> Vec<String> {
        let options = self
            .parameters()
            .into_iter()
            .map(|it| format!("option:    {it}"));
        options
            .chain(self.firmware.iter().map(|it| format!("firmware:  {it}")))
            .collect()
    }

    /// How to boot with the EDID in `path`, which prefers `mode`.
    pub(crate) fn directions(&self, path: &Path, mode: Option<Mode>) -> String {
        let option = self.option.as_deref().unwrap_or_default();
        stock::directions(&self.name, &input::shown(path), mode, option)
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

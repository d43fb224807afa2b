// SPDX-License-Identifier: GPL-2.0

//! A connector that exists only in memory, for the kernel's own probe to run on.

mod list;

pub use list::{Listed, Modes};

use crate::board::{Hardware, Unlimited};
use drm_probe::cmdline::{Force, Request, TvMargins};
use drm_probe::connector::{Kind, Status};
use drm_probe::edid::{self, Buffer, Context, DisplayInfo, Edid, Flaw, Limits, Link, Options};
use drm_probe::hdmi::{Obstacle, Sink};
use drm_probe::mode::{KiloHertz, Mode, ModeList, ModeType, Origin};
use drm_probe::probe::{
    self, fit, Abilities, Entry, ModeStatus, Pipeline, Rejection, Stage, Substitute,
};
use drm_probe::report::{Detail, Lines, Report, Source, Verdict, Video, MARGINS_IGNORED};
use drm_probe::{OutOfMemory, Policy};
use std::cell::{Cell, RefCell};
use std::convert::Infallible;

/// What is plugged in.
#[derive(Clone, Debug)]
pub enum Monitor {
    /// Nothing.
    Absent,
    /// A monitor with this ROM, where a read past the end fails.
    Rom(Vec<u8>),
    /// A panel whose modes the driver knows.
    Fixed(Vec<Mode>),
}

/// A connector. Set its public fields, [`Self::probe`] it, and read its [`Self::report`].
pub struct Connector<'a> {
    /// Its name, such as `HDMI-A-1`.
    pub name: String,
    /// Its type.
    pub kind: Kind,
    /// What is plugged in.
    pub monitor: Monitor,
    /// The contents of the file that `drm.edid_firmware` gives.
    pub firmware: Option<Substitute<Vec<u8>>>,
    /// What `video=` asks for.
    pub request: Request,
    /// What `drm_probe_rs.strict` says.
    pub policy: Policy,
    hardware: &'a dyn Hardware,
    /// What came of `firmware` in this probe, once it has been asked for.
    loaded: Option<Option<Substitute<Vec<u8>>>>,
    status: Status,
    edid: Vec<u8>,
    info: DisplayInfo,
    sink: Sink,
    modes: Modes,
    probed: Modes,
    offers: Vec<(Mode, Origin)>,
    verdicts: RefCell<Vec<Verdict>>,
    /// The mode that the last probe made by fitting another.
    fitted: Cell<Option<Mode>>,
    warnings: String,
    error: Option<edid::Error>,
}

/// The modes that hardware without limits offers for a monitor with this ROM, the best first.
pub fn read_back(rom: &[u8], policy: Policy) -> Vec<Mode> {
    let mut connector = Connector::new(&Unlimited);
    (connector.monitor, connector.policy) = (Monitor::Rom(rom.to_vec()), policy);
    connector.probe();
    connector.modes.modes().collect()
}

struct Heap(Vec<u8>);

impl Buffer for Heap {
    fn resize(&mut self, len: usize) -> Result<&mut [u8], OutOfMemory> {
        self.0.resize(len, 0);
        Ok(&mut self.0)
    }
}

impl<'a> Connector<'a> {
    /// An HDMI connector of `hardware`, with nothing plugged in.
    pub fn new(hardware: &'a dyn Hardware) -> Self {
        Self {
            name: "HDMI-A-1".into(),
            kind: Kind::HDMI_A,
            monitor: Monitor::Absent,
            firmware: None,
            request: Request::default(),
            policy: Policy::default(),
            hardware,
            loaded: None,
            status: Status::Unknown,
            edid: Vec::new(),
            info: DisplayInfo::default(),
            sink: Sink::default(),
            modes: Modes::default(),
            probed: Modes::default(),
            offers: Vec::new(),
            verdicts: RefCell::default(),
            fitted: Cell::default(),
            warnings: String::new(),
            error: None,
        }
    }

    /// Runs the kernel's probe, and returns its count of modes.
    pub fn probe(&mut self) -> usize {
        self.verdicts.get_mut().clear();
        self.warnings.clear();
        (self.error, self.loaded) = (None, None);
        self.fitted.set(None);
        let (max, policy) = (self.hardware.max_size(), self.policy);
        let Ok(count) = probe::probe(self, max, policy);
        if self.request.tv_margins != TvMargins::default() && !self.hardware.has_margins() {
            self.warn(MARGINS_IGNORED);
        }
        let judge = |mode| Verdict {
            detail: match self.fitted.get() == Some(mode) {
                true => Some(Detail::Fitted),
                false => self.obstacle(&mode).and_then(|waived| waived.detail),
            },
            ..Verdict::new(mode, None)
        };
        let kept: Vec<_> = self.modes.modes().map(judge).collect();
        self.verdicts.get_mut().splice(..0, kept);
        let limits = self.limits();
        for one in self.verdicts.borrow_mut().iter_mut() {
            one.add_fit(&|mode| self.fitting_clock(mode, limits.as_ref()));
        }
        count
    }

    /// The mode that a probe would mark as the user's, if `video=` said `request`.
    pub fn answer(&self, request: Request, policy: Policy) -> Option<Mode> {
        let mut twin = Self {
            name: self.name.clone(),
            kind: self.kind,
            monitor: self.monitor.clone(),
            firmware: self.firmware.clone(),
            request,
            policy,
            ..Self::new(self.hardware)
        };
        twin.probe();
        let mut modes = twin.verdicts.take().into_iter().map(|one| one.mode);
        modes.find(|mode| mode.kind.contains(ModeType::USERDEF))
    }

    /// Why the last probe had to refuse an EDID, if it had to.
    pub fn edid_error(&self) -> Option<edid::Error> {
        self.error
    }

    /// Adds a line to the report's warnings.
    pub fn warn(&mut self, message: impl std::fmt::Display) {
        self.warnings += &format!("{message}\n");
    }

    fn note(&mut self, flaw: Flaw) {
        self.warnings += &Lines(format_args!("EDID: {flaw}"), flaw.remedy()).to_string();
    }

    /// Lends `work` the report of the last probe.
    pub fn report<T>(
        &self,
        source: Source<'_>,
        video: Option<Video<'_>>,
        work: impl FnOnce(&Report<'_>) -> T,
    ) -> T {
        work(&Report {
            connector: self.name.as_bytes(),
            status: self.status,
            forced: self.request.force.is_some(),
            policy: self.policy,
            edid: self.parse(&self.edid),
            source,
            warnings: self.warnings.as_bytes(),
            video,
            request: Some(&self.request),
            offers: &self.offers,
            verdicts: &self.verdicts.borrow(),
            link: None,
        })
    }

    fn parse<'e>(&self, bytes: &'e [u8]) -> Option<Edid<'e>> {
        Edid::new(bytes, Context::new(Link::of(self.kind), self.policy))
    }

    fn as_clocked(&self, mode: &Mode) -> Mode {
        self.hardware.as_clocked(mode, self.policy)
    }

    fn ask_bridge(&self, mode: &Mode) -> ModeStatus {
        self.hardware.ask_bridge(&self.as_clocked(mode))
    }

    /// Why `mode` would give no picture, if the transmitter takes it.
    fn obstacle(&self, mode: &Mode) -> Option<Obstacle> {
        let is_asked = self.policy == Policy::Lenient && self.ask_bridge(mode).is_ok();
        let is_known = !self.edid.is_empty() || !matches!(self.monitor, Monitor::Fixed(_));
        let sink = is_known.then_some(&self.sink);
        self.hardware.obstacle(mode, sink).filter(|_| is_asked)
    }

    fn limits(&self) -> Option<Limits<'_>> {
        self.parse(&self.edid).as_ref().map(Limits::new)
    }

    fn fitting_clock(&self, mode: &Mode, limits: Option<&Limits<'_>>) -> Option<KiloHertz> {
        let takes = |fitted: &Mode| {
            let crtcs = self.hardware.ask_crtcs(fitted);
            (crtcs.is_empty() || crtcs.contains(&ModeStatus::OK))
                && self.ask_bridge(fitted).is_ok()
                && self.obstacle(fitted).is_none_or(fit::may_remain)
        };
        let round = |wanted| self.hardware.round(wanted);
        fit::best_clock(mode, fit::ceiling(mode, limits), round, takes)
    }

    fn read_rom(&mut self, mut rom: &[u8]) -> Option<Vec<u8>> {
        let (mut buffer, options) = (Heap(Vec::new()), Options::new(self.policy));
        let mut note = |flaw| self.note(flaw);
        let (result, _) = edid::read(&mut rom, &mut buffer, options, &mut note);
        self.unless_refused(result.map(|()| buffer.0))
    }

    fn load_firmware(&mut self) -> Option<Substitute<Vec<u8>>> {
        let Substitute { mut edid, targeted } = self.firmware.clone()?;
        let policy = self.policy;
        let mut note = |flaw| self.note(flaw);
        let len = edid::accept(&mut edid, policy, &mut note);
        let edid = self.unless_refused(len.map(|len| edid[..len].to_vec()))?;
        Some(Substitute { edid, targeted })
    }

    fn unless_refused(&mut self, result: Result<Vec<u8>, edid::Error>) -> Option<Vec<u8>> {
        if let Err(error) = result {
            self.warnings +=
                &Lines(format_args!("no usable EDID: {error}"), error.remedy()).to_string();
            self.error = Some(error);
        }
        result.ok()
    }
}

impl probe::Connector for Connector<'_> {
    type List = Modes;
    type Edid = Vec<u8>;

    fn kind(&self) -> Kind {
        self.kind
    }

    fn apply_force(&mut self) -> Option<Status> {
        self.request.force.map(|force| match force {
            Force::Off => Status::Disconnected,
            Force::On | Force::OnDigital => Status::Connected,
        })
    }

    fn detect(&mut self) -> Result<Status, Infallible> {
        Ok(match self.monitor {
            Monitor::Absent => Status::Disconnected,
            _ => Status::Connected,
        })
    }

    fn set_status(&mut self, status: Status) {
        self.status = status;
    }

    fn modes(&self) -> &Modes {
        &self.modes
    }

    fn lists(&mut self) -> (&mut Modes, &mut Modes) {
        (&mut self.modes, &mut self.probed)
    }

    fn get_modes(&mut self) -> usize {
        let rom = match self.monitor.clone() {
            Monitor::Fixed(modes) => {
                let add = |mode| self.probed.push(mode, Origin::Driver).ok();
                return modes.iter().filter_map(add).count();
            }
            Monitor::Rom(rom) => Some(rom),
            Monitor::Absent => None,
        };
        let substitute = self.substitute().map(|it| it.edid);
        let edid = substitute.or_else(|| self.read_rom(&rom?));
        self.use_edid(&edid.unwrap_or_default())
    }

    fn substitute(&mut self) -> Option<Substitute<Vec<u8>>> {
        // A probe asks more than once.
        if let Some(loaded) = &self.loaded {
            return loaded.clone();
        }
        let loaded = self.load_firmware();
        self.loaded.insert(loaded).clone()
    }

    fn has_edid(&self, edid: &[u8]) -> bool {
        self.edid == edid
    }

    fn use_edid(&mut self, bytes: &[u8]) -> usize {
        self.clear_edid();
        let Some(edid) = self.parse(bytes) else {
            return 0;
        };
        let mut flaws = Vec::new();
        self.edid = bytes.to_vec();
        self.info = edid.display_info(&mut |flaw| flaws.push(flaw));
        self.sink = Sink::new(&edid);
        let count = edid.add_modes(&mut self.probed, &mut |flaw| flaws.push(flaw));
        self.offers = self.probed.with_origins();
        flaws.into_iter().for_each(|flaw| self.note(flaw));
        count
    }

    fn clear_edid(&mut self) {
        self.edid.clear();
        self.offers.clear();
        self.info = DisplayInfo::default();
        self.sink = Sink::default();
    }

    fn request(&self) -> &Request {
        &self.request
    }

    fn unconfirmed(&self, entry: &Listed) -> Option<Obstacle> {
        self.obstacle(&entry.mode()).filter(|it| !it.is_confirmed)
    }

    fn fit(&self, mode: &Mode) -> Option<KiloHertz> {
        self.fitting_clock(mode, self.limits().as_ref())
    }

    fn waived(&self, entry: &Listed, limit: Obstacle) {
        if limit.detail == Some(Detail::Fitted) {
            self.fitted.set(Some(entry.mode()));
        }
    }

    fn rejected(&self, entry: &Listed, why: Rejection) {
        if why.stage == Stage::Source {
            return;
        }
        let mut verdict = Verdict::new(entry.mode(), Some(why));
        verdict.detail = match self.obstacle(&verdict.mode) {
            Some(obstacle) if why.stage == Stage::Bridge => obstacle.detail,
            _ => Detail::of_size(why, self.hardware.max_size())
                .or_else(|| self.hardware.explain(&self.as_clocked(&verdict.mode), why)),
        };
        self.verdicts.borrow_mut().push(verdict);
    }
}

impl Pipeline for Connector<'_> {
    type Entry = Listed;
    type Retry = Infallible;
    type Encoder = ();

    fn abilities(&self) -> Abilities {
        self.hardware.abilities(self.policy)
    }

    fn is_420_only(&self, mode: &Mode) -> bool {
        self.info.only_420.contains_mode(mode)
    }

    fn ask_device(&self, _: &Listed) -> ModeStatus {
        ModeStatus::OK
    }

    fn ask_connector(&self, _: &Listed) -> Result<ModeStatus, Infallible> {
        Ok(ModeStatus::OK)
    }

    fn encoders(&self) -> impl Iterator<Item = ()> {
        std::iter::once(())
    }

    fn ask_encoder(&self, (): (), _: &Listed) -> ModeStatus {
        ModeStatus::OK
    }

    fn ask_bridges(&self, (): (), entry: &Listed) -> ModeStatus {
        let mode = entry.mode();
        (self.obstacle(&mode)).map_or_else(|| self.ask_bridge(&mode), |it| it.status)
    }

    fn ask_crtcs(&self, (): (), entry: &Listed) -> impl Iterator<Item = ModeStatus> {
        self.hardware.ask_crtcs(&entry.mode()).into_iter()
    }
}

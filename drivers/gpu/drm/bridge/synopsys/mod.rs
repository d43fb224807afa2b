// SPDX-License-Identifier: GPL-2.0

//! Synopsys's DesignWare HDMI transmitter with its own PHY, as a DRM bridge.
//!
//! Most files here are one unit of the hardware. [`verdict`] judges modes and commits, [`link`]
//! decides what is sent, [`start`] starts it, [`upkeep`] keeps the monitor at it, and [`monitor`]
//! follows what is at the other end. The abbreviations are explained in [`drm_probe::hdmi`].
//!
//! Locks nest in this order: DRM's, `rom_cache` or `starting`, `link`, and then those of one unit.
//! `cable` is last. Every commit takes `link`, so that is not held while DDC is used, except for a
//! start in strict mode.

mod audio;
#[cfg_attr(not(CONFIG_CEC_CORE), path = "no_cec.rs")]
mod cec;
mod chip;
mod composer;
mod ddc;
mod defaults;
mod interrupt;
mod io;
mod link;
mod monitor;
mod phy;
mod pixels;
mod regs;
mod scdc;
mod start;
mod upkeep;
mod verdict;

pub(crate) use phy::PhySettings;

use drm_probe::{
    connector::{Effort, Status},
    edid::ColorFormats,
    hdmi::{Encoding, Format, Obstacle, Signal, Source},
    hotplug::digest_words,
    mode::{KiloHertz, Mode},
    probe::{Abilities, ModeStatus, Rejection, Stage},
    report::Detail,
    Policy,
};
use drm_probe_rs::{
    compat::prelude::*,
    helper::{policy, Probing},
    kms,
    output::{
        hdmi_codec::Codec, Bridge, BridgeDriver, HdmiProperties, Input, NewEncoder, NextBridge,
        OutputState, Terms,
    },
    platform::{
        clk::{self, Clk, Running},
        BeforeReboot, Ddc, EnabledWork, ErrProbe, FreezableWork, Interrupt, RebootNotifier,
    },
};
use kernel::{
    device::{Bound, Device},
    irq::Flags,
    new_mutex, platform,
    sync::{aref::ARef, Arc, Mutex, UniqueArc},
    time::{Instant, Monotonic},
};

/// The port of the transmitter's node that leads to the connector.
const OUTPUT_PORT: u8 = 1;

/// What the SoC around the transmitter knows.
pub(crate) trait Platform: Send + Sync + 'static {
    /// Sets up what the SoC forgets in a suspend.
    fn prepare(&self) -> Result;

    /// The unusual kinds of mode that the SoC can deliver.
    fn abilities(&self) -> Abilities;

    /// A digest of the state of the clocks, on which the verdicts of [`Self::mode_valid`] depend.
    fn basis_of_verdicts(&self) -> u64;

    /// The maker and the product, for the monitor's list of inputs.
    fn names(&self) -> [&'static str; 2];

    /// Judges a mode.
    fn mode_valid(&self, mode: &Mode, policy: Policy) -> ModeStatus;

    /// The numbers behind a rejection by [`Self::mode_valid`] or by a CRTC.
    fn explain(&self, mode: &Mode, why: Rejection) -> Option<Detail>;

    /// The fastest pixel clock up to `wanted` that can be made whatever mode was set before.
    fn lasting_clock(&self, wanted: KiloHertz) -> KiloHertz;

    /// The widest mode that any of the CRTCs takes.
    fn max_width(&self) -> u32;

    /// The links from the CRTCs that can feed the transmitter.
    fn inputs(&self) -> &[Input];

    /// What keeps the CRTC with this index from putting out a mode that its own driver takes.
    fn obstacle(&self, crtc: u32, mode: &Mode) -> Option<Obstacle>;

    /// What can be sent from the CRTC with this index.
    fn source(&self, crtc: u32, policy: Policy) -> Source;

    /// Whether the PHY can make `mode` in `format`.
    fn phy_makes(&self, mode: &Mode, format: Format) -> bool;

    /// How the PHY makes `signal`, if it can.
    fn phy_settings(&self, signal: &Signal) -> Option<PhySettings>;
}

/// A transmitter that is part of a DRM device.
///
/// Each field but the last is a way in for callbacks, and ends them when it is dropped. Sound and
/// CEC still need the interrupt as they close.
pub(crate) struct Transmitter {
    _reboot: RebootNotifier<Hdmi>,
    _codec: Option<Codec<audio::Audio>>,
    _cec: cec::Registration,
    _work: EnabledWork<Hdmi>,
    _upkeep: EnabledWork<upkeep::Keeper>,
    _bridge: Bridge,
    _interrupt: Interrupt<interrupt::Handler>,
    hdmi: Arc<Hdmi>,
}

impl Transmitter {
    /// Starts the transmitter of `pdev`, as the bridge of `encoder`, and gives it a connector.
    pub(crate) fn attach(
        pdev: &platform::Device<Bound>,
        encoder: NewEncoder<'_>,
        platform: Arc<dyn Platform>,
    ) -> Result<Self> {
        let device = pdev.as_ref();
        let hdmi = Hdmi::new(pdev, encoder.device(), platform)?;
        let irq = Interrupt::request(pdev, Flags::TRIGGER_NONE, interrupt::Handler(hdmi.clone()));
        let irq = irq.err_probe(device, "cannot get the interrupt")?;

        let mut bridge = Bridge::attach(device, encoder, hdmi.clone())?;
        // The connector's bridge has no part in a mode set. To wait for its driver would leave the
        // screen dark, as the master has removed the firmware's frame buffer by now.
        let next = match bridge.attach_next_bridge(encoder, OUTPUT_PORT) {
            Err(error) if error == EPROBE_DEFER => Ok(NextBridge::None),
            other => other,
        };
        if next.err_probe(device, "cannot attach the bridge at port 1")? == NextBridge::Busy {
            dev_info!(
                device,
                "the connector's bridge is left to a DRM device that is still open\n"
            );
        }
        let connector = bridge.add_connector(encoder, hdmi.properties())?;

        let keeper = Arc::new(upkeep::Keeper(hdmi.clone()), GFP_KERNEL)?;
        let upkeep = FreezableWork::enable(&hdmi.upkeep_work, keeper);
        let work = FreezableWork::enable(&hdmi.work, hdmi.clone());
        // The lines may have moved while nothing listened.
        hdmi.work.schedule();
        let cec = hdmi.cec.register(device, &hdmi.chip, connector);
        let cec = cec.err_probe(device, "cannot register the CEC adapter")?;
        let codec = match hdmi.chip.has_i2s {
            true => Codec::register(device, hdmi.audio.clone())
                .err_probe(device, "cannot register the codec")?,
            false => None,
        };
        Ok(Self {
            _reboot: RebootNotifier::register(hdmi.clone())?,
            _codec: codec,
            _cec: cec,
            _work: work,
            _upkeep: upkeep,
            _bridge: bridge,
            _interrupt: irq,
            hdmi,
        })
    }

    /// Tells that the power domain is about to go off, or is on again.
    pub(crate) fn set_powered(&self, on: bool) {
        self.hdmi.registers.set_powered(on);
    }

    /// Sets the hardware up again after a suspend. The signal follows with the master's resume.
    pub(crate) fn resume(&self) {
        let hdmi = &self.hdmi;
        // The log has the reason, and the rest may work without it.
        let _ = hdmi.platform.prepare();
        defaults::restore(&hdmi.registers);
        interrupt::init(&hdmi.registers);
        hdmi.audio.resume();
        hdmi.cec.resume();
        // The monitor may be another one, without an edge that anybody saw.
        hdmi.lines_moved(true);
    }
}

impl Drop for Transmitter {
    fn drop(&mut self) {
        self.hdmi.close();
    }
}

impl BeforeReboot for Hdmi {
    fn before_reboot(&self) {
        self.close();
    }
}

/// What the transmitter's callbacks share. The fields are dropped in order, so its power goes last.
#[pin_data]
struct Hdmi {
    device: ARef<Device>,
    drm: ARef<kms::Device>,
    chip: chip::Chip,
    registers: Arc<io::Registers>,
    ddc: ddc::Channel,
    audio: Arc<audio::Audio>,
    cec: Arc<cec::Cec>,
    work: Arc<FreezableWork<Self>>,
    upkeep_work: Arc<FreezableWork<upkeep::Keeper>>,
    /// The time from which [`Self::now_ms`] counts.
    born: Instant<Monotonic>,
    /// Is held by the one task that may start a signal, or write the monitor's TMDS configuration.
    #[pin]
    starting: Mutex<()>,
    #[pin]
    cable: Mutex<monitor::Cable>,
    #[pin]
    rom_cache: Mutex<monitor::RomCache>,
    #[pin]
    link: Mutex<link::Link>,
    _unmuted: interrupt::Unmuted,
    _clocks: (Running, Running, Option<Running>),
    platform: Arc<dyn Platform>,
}

impl Hdmi {
    fn new(
        pdev: &platform::Device<Bound>,
        drm: &kms::Device,
        platform: Arc<dyn Platform>,
    ) -> Result<Arc<Self>> {
        let device = pdev.as_ref();
        let registers = io::Registers::map(pdev)?;
        let clock = |name, what| {
            Clk::get(device, Some(kernel_str(name)))
                .and_then(Running::new)
                .err_probe(device, what)
        };
        let clocks = (
            clock(c"isfr", "cannot start the clock isfr")?,
            clock(c"iahb", "cannot start the clock iahb")?,
            (clk::optional(device, c"cec").and_then(|clock| clock.map(Running::new).transpose()))
                .err_probe(device, "cannot start the clock cec")?,
        );
        let chip = chip::Chip::identify(device, &registers)?;
        defaults::restore(&registers);
        let unmuted = interrupt::Unmuted::new(&registers);
        let ddc = ddc::Channel::new(device, &registers)?;
        let (audio, cec) = (
            audio::Audio::new(device, &registers, &chip)?,
            cec::Cec::new(&registers)?,
        );
        let (work, lines) = (FreezableWork::new()?, registers.read(regs::PHY_STAT0));
        let upkeep_work = FreezableWork::new()?;

        // Allocated first: a failure would drop the initialiser's captures in no useful order.
        let room = UniqueArc::new_uninit(GFP_KERNEL)?;
        let hdmi = pin_init!(Self {
            device: device.into(),
            drm: drm.into(),
            ddc,
            audio,
            cec,
            work,
            upkeep_work,
            born: Instant::now(),
            starting <- new_mutex!(()),
            cable <- new_mutex!(monitor::Cable::new(lines)),
            rom_cache <- new_mutex!(monitor::RomCache::default()),
            link <- new_mutex!(link::Link::default()),
            chip,
            registers,
            _unmuted: unmuted,
            _clocks: clocks,
            platform,
        });
        Ok(room.write_pin_init(hdmi)?.into())
    }

    fn properties(&self) -> HdmiProperties {
        let encodings = (ColorFormats::RGB444 | ColorFormats::YCBCR444 | ColorFormats::YCBCR422)
            | ColorFormats::YCBCR420.when(self.abilities().contains(Abilities::YCBCR420));
        HdmiProperties {
            hdr: self.chip.is_hdmi2(),
            encodings: encodings.when(policy() == Policy::Lenient),
        }
    }

    fn now_ms(&self) -> u64 {
        self.born.elapsed().as_millis().unsigned_abs()
    }
}

impl BridgeDriver for Hdmi {
    fn ddc(&self) -> &Ddc {
        self.ddc.adapter()
    }

    fn detect(&self, connector: &mut Probing<'_>, effort: Effort) -> Status {
        self.detect_monitor(connector, effort)
    }

    fn force(&self, status: Status) {
        self.update_link(|link| link.forced = Some(status));
    }

    fn get_modes(&self, connector: &mut Probing<'_>) -> usize {
        let edid = self.read_edid(connector, Effort::Destructive);
        self.update_link(|_| {});
        connector.use_edid(edid.as_deref())
    }

    fn abilities(&self) -> Abilities {
        (self.platform.abilities()).without(Abilities::YCBCR420.when(!self.chip.is_hdmi2()))
    }

    fn mode_valid(&self, mode: &Mode) -> ModeStatus {
        self.judge(mode, policy())
    }

    fn sends_labels(&self) -> bool {
        true
    }

    fn mode_valid_under(&self, mode: &Mode, terms: Terms) -> ModeStatus {
        match terms.has_new_mode {
            true => self.judge(mode, terms.policy),
            false => self.platform.mode_valid(mode, Policy::Lenient),
        }
    }

    fn unconfirmed(&self, mode: &Mode) -> Option<Obstacle> {
        (self.obstacle(mode, policy()))
            .filter(|it| !it.is_confirmed && self.platform.mode_valid(mode, policy()).is_ok())
    }

    fn basis_of_verdicts(&self) -> Option<u64> {
        let monitors = self.link.lock().monitors;
        let parts = [self.platform.basis_of_verdicts(), monitors, policy() as u64];
        Some(digest_words(parts.into_iter()))
    }

    fn explain(&self, mode: &Mode, why: Rejection) -> Option<Detail> {
        match why.stage == Stage::Bridge && self.platform.mode_valid(mode, policy()).is_ok() {
            true => self.obstacle(mode, policy())?.detail,
            false => self.platform.explain(mode, why),
        }
    }

    fn fit(&self, mode: &Mode, ceiling: KiloHertz) -> Option<KiloHertz> {
        self.fitting_clock(mode, ceiling, policy())
    }

    fn describe_link(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        self.describe(f)
    }

    fn describe_reception(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let link = self.link.lock();
        if !link.unless_forced(link.connected) {
            return f.write_str("no monitor is connected\n");
        }
        if !link.sink.has_scdc {
            return f.write_str("the monitor has no SCDC\n");
        }
        drop(link);
        match scdc::Scdc(&self.ddc).reception() {
            Some(reception) => write!(f, "{reception}"),
            None => f.write_str("the monitor's SCDC does not answer\n"),
        }
    }

    fn output_format(&self, state: &OutputState) -> Option<Format> {
        self.format_for(state)
    }

    fn input_format(&self, output: Format) -> Format {
        match output.is_420() {
            true => output,
            false => Format::new(Encoding::Rgb, output.depth),
        }
    }

    fn enable(&self, state: &OutputState, input: Format) {
        self.update_link(|link| {
            link.request = Some((*state, input));
            link.last_input = Some((state.mode.clock, input));
        });
    }

    fn disable(&self) {
        self.update_link(|link| link.request = None);
    }
}

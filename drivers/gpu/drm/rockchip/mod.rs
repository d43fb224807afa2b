// SPDX-License-Identifier: GPL-2.0

//! What Rockchip's SoCs put around the transmitter: supplies, clocks, and the way from a video
//! output processor (VOP) to it, which is set in the general register files (GRF).

mod phy_table;
mod rk3399;
mod rk3568;
mod soc;

use crate::bridge::synopsys::{PhySettings, Platform, Transmitter};
use drm_probe::{
    hdmi::{verdicts, Format, Obstacle, Signal, Source},
    hotplug::digest_words,
    mode::{Axis, KiloHertz, Mode},
    probe::{Abilities, ModeStatus, Rejection},
    report::Detail,
    rockchip as limits, Policy,
};
use drm_probe_rs::{
    compat::{of, prelude::*},
    helper::policy,
    output::{
        rockchip::{Display, EncoderDriver, EncoderRegistration, Master},
        Input,
    },
    platform::{
        clk::{self, Clk, Running},
        component, phy,
        syscon::Syscon,
        ErrProbe,
    },
};
use kernel::{
    clk::Hertz,
    device::{Bound, Device},
    platform,
    regulator::{Enabled, Regulator},
    sync::{
        aref::ARef,
        atomic::{Acquire, Atomic, Full},
        Arc,
    },
};
use soc::{GrfWrite, Soc};

drm_probe_rs::of_device_table!(
    OF_TABLE,
    &'static dyn Soc,
    [
        (c"rockchip,rk3399-dw-hdmi", &rk3399::Rk3399 as &dyn Soc),
        (c"rockchip,rk3568-dw-hdmi", &rk3568::Rk3568 as &dyn Soc),
    ]
);

/// The transmitter as a part of a display.
pub(crate) struct Binding {
    transmitter: Transmitter,
    _encoder: EncoderRegistration,
}

impl component::Driver for Binding {
    type Master = Master;
    type IdInfo = &'static dyn Soc;
    const OF_ID_TABLE: of::IdTable<Self::IdInfo> = &OF_TABLE;

    fn bind(
        pdev: &platform::Device<Bound>,
        &soc: &Self::IdInfo,
        display: &Display,
    ) -> Result<Self> {
        let device = pdev.as_ref();
        let inputs = display.inputs(device)?;
        let first = inputs.first().ok_or(ENODEV);
        let endpoint = first
            .err_probe(device, "no enabled VOP is linked to port 0")?
            .remote
            .id;
        let crtcs = (inputs.iter()).fold(0, |mask, input| mask | 1u32.wrapping_shl(input.crtc));

        let glue = Arc::new(
            Glue::new(device, soc, inputs, display.has_ycbcr420())?,
            GFP_KERNEL,
        )?;
        glue.prepare()?;
        let (encoder, registration) = display.add_hdmi_encoder(crtcs, endpoint, glue.clone())?;
        Ok(Self {
            transmitter: Transmitter::attach(pdev, encoder, glue)?,
            _encoder: registration,
        })
    }

    fn suspend_noirq(&self) {
        self.transmitter.set_powered(false);
    }

    fn resume_noirq(&self) {
        self.transmitter.set_powered(true);
    }

    fn resume(&self) {
        self.transmitter.resume();
    }
}

struct Glue {
    device: ARef<Device>,
    soc: &'static dyn Soc,
    limits: limits::Soc,
    inputs: KVec<Input>,
    /// Whether the kernel's VOP2 driver can clock YCbCr 4:2:0.
    has_ycbcr420: bool,
    grf: Syscon,
    grf_clock: Option<Clk>,
    /// The PHY's reference, which must run at the pixel clock.
    reference: Option<Running>,
    /// The clock of a PHY outside the transmitter.
    phy_clock: Option<Clk>,
    /// How often the reference has been set. It may have another parent afterwards.
    mode_sets: Atomic<u64>,
    _supplies: [Regulator<Enabled>; 2],
}

impl Glue {
    fn new(
        device: &Device<Bound>,
        soc: &'static dyn Soc,
        inputs: KVec<Input>,
        has_ycbcr420: bool,
    ) -> Result<Self> {
        let grf = Syscon::by_phandle(device, c"rockchip,grf");
        let grf = grf.err_probe(device, "cannot get rockchip,grf")?;
        // Older device trees have the second name.
        let reference = clk::optional(device, c"ref")
            .and_then(|clock| clock.map_or_else(|| clk::optional(device, c"vpll"), |c| Ok(Some(c))))
            .and_then(|clock| clock.map(Running::new).transpose());
        let supply = |name, what| {
            Regulator::<Enabled>::get(device, kernel_str(name)).err_probe(device, what)
        };
        Ok(Self {
            device: device.into(),
            soc,
            limits: soc.limits(),
            inputs,
            has_ycbcr420,
            grf,
            reference: reference.err_probe(device, "cannot start the reference clock")?,
            grf_clock: clk::optional(device, c"grf")
                .err_probe(device, "cannot get the clock grf")?,
            mode_sets: Atomic::new(0),
            _supplies: [
                supply(c"avdd-0v9", "cannot enable avdd-0v9")?,
                supply(c"avdd-1v8", "cannot enable avdd-1v8")?,
            ],
            phy_clock: phy::claim_optional(device, c"hdmi")
                .err_probe(device, "cannot get the PHY")?,
        })
    }

    /// The SoC's own number for the CRTC with this index.
    fn vop(&self, crtc: u32) -> u32 {
        let input = self.inputs.iter().find(|input| input.crtc == crtc);
        input.map_or(0, |input| self.soc.vop(input))
    }

    /// The clocks that must run at the pixel clock.
    fn pixel_clocks(&self) -> impl Iterator<Item = &Clk> {
        let clocks = [self.reference.as_deref(), self.phy_clock.as_ref()];
        clocks.into_iter().flatten()
    }

    /// In hertz, what they offer for `wanted`. Of two, the one that is further off decides.
    fn round_rate(&self, wanted: KiloHertz) -> u64 {
        let wanted = rate_of(wanted);
        let offers = self
            .pixel_clocks()
            .map(|clock| clk::round_rate(clock, wanted).as_hz());
        let worst = offers.max_by_key(|hertz| hertz.abs_diff(wanted.as_hz()));
        worst.unwrap_or(wanted.as_hz()) as u64
    }

    fn write_grf(&self, write: Option<GrfWrite>) -> Result {
        let Some(write) = write else {
            return Ok(());
        };
        let clock = self.grf_clock.as_ref().map(Running::new).transpose();
        let written = clock.and_then(|_running| write(&self.grf));
        written.err_probe(&self.device, "cannot write to the GRF")
    }
}

impl EncoderDriver for Glue {
    fn lines_under(&self, mode: &Mode, policy: Policy) -> Axis {
        match policy {
            Policy::Lenient => mode.h.padded(self.limits.padding(mode)),
            Policy::Strict => mode.h,
        }
    }

    fn clock_under(&self, mode: &Mode, policy: Policy) -> Option<KiloHertz> {
        let is_rounded = self.soc.crtc_rounds_clock() && policy == Policy::Lenient;
        let reference = self.reference.as_deref().filter(|_| is_rounded)?;
        let hertz = clk::round_rate(reference, rate_of(mode.clock)).as_hz();
        hertz.div_ceil(1000).try_into().ok().map(KiloHertz)
    }

    fn mode_set(&self, mode: &Mode) {
        let set = |clock: &Running| clock.set_rate(rate_of(mode.wire_clock()));
        if let Some(Err(error)) = self.reference.as_ref().map(set) {
            dev_err!(
                self.device,
                "cannot set the reference clock to {} kHz: {:?}\n",
                mode.wire_clock().0,
                error
            );
        }
        self.mode_sets.fetch_add(1, Full);
    }

    fn enable(&self, crtc: u32) {
        // A commit cannot fail any more, and the log has the reason.
        let _ = self.write_grf(self.soc.route(self.vop(crtc)));
    }
}

impl Platform for Glue {
    fn prepare(&self) -> Result {
        self.write_grf(self.soc.preparation())
    }

    fn abilities(&self) -> Abilities {
        (self.limits.abilities(policy())).without(Abilities::YCBCR420.when(!self.has_ycbcr420))
    }

    fn basis_of_verdicts(&self) -> u64 {
        let mode_sets = self.mode_sets.load(Acquire);
        let rates = self.pixel_clocks().map(|clock| clock.rate().as_hz() as u64);
        let [slowest, fastest] =
            verdicts::clock_bounds(limits::MAX_CLOCK, |wanted| self.round_rate(wanted));
        digest_words([digest_words(rates), slowest, fastest, mode_sets].into_iter())
    }

    fn names(&self) -> [&'static str; 2] {
        ["Rockchip", self.soc.name()]
    }

    fn mode_valid(&self, mode: &Mode, policy: Policy) -> ModeStatus {
        let mode = &self.limits.as_clocked(mode, policy);
        limits::mode_valid(mode, core::iter::once_with(|| self.round_rate(mode.clock)))
    }

    fn explain(&self, mode: &Mode, why: Rejection) -> Option<Detail> {
        let round = |wanted| self.lasting_clock(wanted);
        limits::explain_with_clock(
            &self.limits.as_clocked(mode, policy()),
            why,
            round,
            self.max_width(),
        )
    }

    fn lasting_clock(&self, wanted: KiloHertz) -> KiloHertz {
        let round = |wanted| KiloHertz(self.round_rate(wanted).div_ceil(1000) as u32);
        let clock = round(wanted);
        let is_half = |it: &Clk| it.rate().as_hz() as u64 / 2000 == clock.0.into();
        let is_passing = self.pixel_clocks().any(is_half) && self.soc.is_only_halved(clock);
        match is_passing {
            true => round(KiloHertz(clock.0.saturating_sub(1))),
            false => clock,
        }
    }

    fn max_width(&self) -> u32 {
        let widths = (self.inputs.iter()).map(|input| self.limits.max_width(self.vop(input.crtc)));
        widths.max().unwrap_or(0)
    }

    fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    fn obstacle(&self, crtc: u32, mode: &Mode) -> Option<Obstacle> {
        self.limits.obstacle(self.vop(crtc), mode)
    }

    fn source(&self, crtc: u32, policy: Policy) -> Source {
        let mut source = self.limits.source(self.vop(crtc), policy);
        source.ycbcr420 &= self.has_ycbcr420;
        source
    }

    fn phy_makes(&self, mode: &Mode, format: Format) -> bool {
        limits::phy::has_settings(mode, format)
    }

    fn phy_settings(&self, signal: &Signal) -> Option<PhySettings> {
        phy_table::settings(signal)
    }
}

fn rate_of(clock: KiloHertz) -> Hertz {
    Hertz::from_khz(clock.0 as c_ulong)
}

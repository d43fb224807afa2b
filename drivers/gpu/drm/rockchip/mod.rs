// SPDX-License-Identifier: GPL-2.0

//! What RK3399 and RK3568 put around the transmitter: supplies, clocks, and the way from a video
//! output processor (VOP) to it, which is set in the general register files (GRF).

mod phy_table;

use crate::bridge::synopsys::{PhySettings, Platform, Transmitter};
use drm_probe::{
    hdmi::{verdicts, Obstacle, Signal, Source},
    hotplug::digest_words,
    mode::{Axis, KiloHertz, Mode},
    probe::{Abilities, ModeStatus, Rejection},
    report::Detail,
    rockchip::{self as limits, pll::DisplayPll, Soc},
    Policy,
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
    register,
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

// A bit of the GRF changes only if its twin in the upper half is written as 1.
register! {
    RK3399_GRF_SOC_CON20(u32) @ 0x6250 {
        22:22 write_little_vop => bool;
        6:6 little_vop => bool;
    }

    RK3568_GRF_VO_CON1(u32) @ 0x0364 {
        31:30 write_ddc_inputs;
        /// Lets the transmitter see its SDA and SCL pins.
        15:14 ddc_inputs;
    }
}

drm_probe_rs::of_device_table!(
    OF_TABLE,
    Soc,
    [
        (c"rockchip,rk3399-dw-hdmi", Soc::Rk3399),
        (c"rockchip,rk3568-dw-hdmi", Soc::Rk3568),
    ]
);

/// The transmitter as a part of a display.
pub(crate) struct Binding {
    transmitter: Transmitter,
    _encoder: EncoderRegistration,
}

impl component::Driver for Binding {
    type Master = Master;
    type IdInfo = Soc;
    const OF_ID_TABLE: of::IdTable<Soc> = &OF_TABLE;

    fn bind(pdev: &platform::Device<Bound>, &soc: &Soc, display: &Display) -> Result<Self> {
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
    soc: Soc,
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
        soc: Soc,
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
        input.map_or(0, |input| match self.soc {
            Soc::Rk3399 => input.local.id,
            _ => input.remote.port,
        })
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

    fn with_grf(&self, write: impl FnOnce(&Syscon) -> Result) -> Result {
        let clock = self.grf_clock.as_ref().map(Running::new).transpose();
        let written = clock.and_then(|_running| write(&self.grf));
        written.err_probe(&self.device, "cannot write to the GRF")
    }
}

impl EncoderDriver for Glue {
    fn lines_under(&self, mode: &Mode, policy: Policy) -> Axis {
        match policy {
            Policy::Lenient => mode.h.padded(self.soc.padding(mode)),
            Policy::Strict => mode.h,
        }
    }

    fn clock_under(&self, mode: &Mode, policy: Policy) -> Option<KiloHertz> {
        // Of the two CRTC drivers, only this one rounds the clock.
        let is_rounded = self.soc == Soc::Rk3399 && policy == Policy::Lenient;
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
        if self.soc == Soc::Rk3399 {
            let choice = RK3399_GRF_SOC_CON20::zeroed()
                .with_write_little_vop(true)
                .with_little_vop(self.vop(crtc) != 0);
            // A commit cannot fail any more, and the log has the reason.
            let _ = self.with_grf(|grf| grf.write(choice));
        }
    }
}

impl Platform for Glue {
    fn prepare(&self) -> Result {
        let ddc = RK3568_GRF_VO_CON1::zeroed()
            .with_write_ddc_inputs(0b11)
            .with_ddc_inputs(0b11);
        match self.soc {
            Soc::Rk3568 => self.with_grf(|grf| grf.write(ddc)),
            _ => Ok(()),
        }
    }

    fn abilities(&self) -> Abilities {
        (self.soc.abilities(policy())).without(Abilities::YCBCR420.when(!self.has_ycbcr420))
    }

    fn basis_of_verdicts(&self) -> u64 {
        let mode_sets = self.mode_sets.load(Acquire);
        let rates = self.pixel_clocks().map(|clock| clock.rate().as_hz() as u64);
        let [slowest, fastest] =
            verdicts::clock_bounds(limits::MAX_CLOCK, |wanted| self.round_rate(wanted));
        digest_words([digest_words(rates), slowest, fastest, mode_sets].into_iter())
    }

    fn names(&self) -> [&'static str; 2] {
        match self.soc {
            Soc::Rk3399 => ["Rockchip", "RK3399"],
            _ => ["Rockchip", "RK356x"],
        }
    }

    fn mode_valid(&self, mode: &Mode, policy: Policy) -> ModeStatus {
        let mode = &self.soc.as_clocked(mode, policy);
        limits::mode_valid(mode, core::iter::once_with(|| self.round_rate(mode.clock)))
    }

    fn explain(&self, mode: &Mode, why: Rejection) -> Option<Detail> {
        let round = |wanted| self.lasting_clock(wanted);
        limits::explain_with_clock(
            &self.soc.as_clocked(mode, policy()),
            why,
            round,
            self.max_width(),
        )
    }

    fn lasting_clock(&self, wanted: KiloHertz) -> KiloHertz {
        let round = |wanted| KiloHertz(self.round_rate(wanted).div_ceil(1000) as u32);
        let clock = round(wanted);
        // RK3568 also offers half of the rate at which its PLL runs, but only while that does.
        let is_half = |it: &Clk| it.rate().as_hz() as u64 / 2000 == clock.0.into();
        let is_passing = self.soc == Soc::Rk3568
            && self.pixel_clocks().any(is_half)
            && DisplayPll::Rk3568.round(clock, false) != clock;
        match is_passing {
            true => round(KiloHertz(clock.0.saturating_sub(1))),
            false => clock,
        }
    }

    fn max_width(&self) -> u32 {
        let widths = (self.inputs.iter()).map(|input| self.soc.max_width(self.vop(input.crtc)));
        widths.max().unwrap_or(0)
    }

    fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    fn obstacle(&self, crtc: u32, mode: &Mode) -> Option<Obstacle> {
        self.soc.obstacle(self.vop(crtc), mode)
    }

    fn source(&self, crtc: u32, policy: Policy) -> Source {
        let mut source = self.soc.source(self.vop(crtc), policy);
        source.ycbcr420 &= self.has_ycbcr420;
        source
    }

    fn phy_settings(&self, signal: &Signal) -> Option<PhySettings> {
        phy_table::settings(signal)
    }
}

fn rate_of(clock: KiloHertz) -> Hertz {
    Hertz::from_khz(clock.0 as c_ulong)
}

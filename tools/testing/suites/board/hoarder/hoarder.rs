// SPDX-License-Identifier: GPL-2.0

//! A component of `rockchip-drm` that probes without pause, and keeps all that it is given until it
//! is unloaded. Only the set-up of its one static needs `unsafe`.

use drm_probe::{
    connector::{Effort, Status},
    hdmi::Format,
    mode::Mode,
    probe::{Abilities, MaxSize, ModeStatus, Rejection},
    report::Detail,
};
use drm_probe_rs::{
    compat::{of, prelude::*},
    helper::{hotplug::Polling, Probing},
    kms,
    output::{
        rockchip::{Display, EncoderDriver, EncoderRegistration, Master},
        Bridge, BridgeDriver, OutputState,
    },
    platform::{component, i2c, pinctrl::Pins, Ddc, EnabledWork, FreezableWork, Job},
};
use kernel::{
    device::{Bound, Device},
    driver::Registration,
    platform,
    sync::{aref::ARef, Arc},
    time::{delay::fsleep, Delta},
};

module! {
    type: Hoarder,
    name: "drm_probe_rs_hoarder",
    description: "Test of references that outlive rockchip-drm",
    license: "GPL v2",
}

drm_probe_rs::of_device_table!(
    OF_TABLE,
    (),
    [
        (c"rockchip,rk3399-dw-hdmi", ()),
        (c"rockchip,rk3568-dw-hdmi", ())
    ]
);

kernel::sync::global_lock! {
    // SAFETY: `init` initialises it first.
    unsafe(uninit) static HOARD: Mutex<Option<Hoard>> = None;
}

struct Hoard {
    _work: EnabledWork<Prober>,
    _polling: Polling,
    _bridge: Bridge,
    pins: Option<Pins>,
    parent: ARef<Device>,
    prober: Arc<Prober>,
}

struct Prober {
    device: ARef<kms::Device>,
    work: Arc<FreezableWork<Self>>,
}

impl Prober {
    /// Returns the number of connectors.
    fn use_device(&self) -> usize {
        let (device, mut count) = (self.device.clone(), 0);
        device.for_each_connector(|connector| {
            device.lock().probe(connector, MaxSize::default());
            count += 1;
        });
        device.handle_hpd();
        count
    }
}

impl Job for Prober {
    fn run(&self) {
        self.use_device();
        self.work.schedule_in(Delta::from_millis(5));
    }
}

struct Nothing;

impl i2c::Algorithm for Nothing {
    const NAME: &'static CStr = c"hoarder";

    fn transfer(&self, _: &mut [i2c::Message<'_>]) -> Result {
        Err(ENXIO)
    }
}

impl EncoderDriver for Nothing {
    fn mode_set(&self, _: &Mode) {}

    fn enable(&self, _: u32) {}
}

struct SlowBridge(i2c::Adapter<Nothing>);

impl BridgeDriver for SlowBridge {
    fn ddc(&self) -> &Ddc {
        &self.0
    }

    fn detect(&self, _: &mut Probing<'_>, _: Effort) -> Status {
        Status::Connected
    }

    fn force(&self, _: Status) {}

    fn get_modes(&self, connector: &mut Probing<'_>) -> usize {
        fsleep(Delta::from_millis(200));
        pr_info!("probed\n");
        connector.add_fallback_modes(1024, 768)
    }

    fn abilities(&self) -> Abilities {
        Abilities::NONE
    }

    fn mode_valid(&self, _: &Mode) -> ModeStatus {
        ModeStatus::OK
    }

    fn explain(&self, _: &Mode, _: Rejection) -> Option<Detail> {
        None
    }

    fn describe_link(&self, _: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        Ok(())
    }

    fn output_format(&self, _: &OutputState) -> Option<Format> {
        Some(Format::RGB8)
    }

    fn input_format(&self, output: Format) -> Format {
        output
    }

    fn enable(&self, _: &OutputState, _: Format) {}

    fn disable(&self) {}
}

struct Binding {
    _encoder: EncoderRegistration,
}

impl component::Driver for Binding {
    type Master = Master;
    type IdInfo = ();
    const OF_ID_TABLE: of::IdTable<()> = &OF_TABLE;

    fn bind(pdev: &platform::Device<Bound>, (): &(), display: &Display) -> Result<Self> {
        let nothing = Arc::new(Nothing, GFP_KERNEL)?;
        let (encoder, registration) = display.add_hdmi_encoder(1, 0, nothing.clone())?;
        let driver = SlowBridge(i2c::Adapter::add(pdev.as_ref(), nothing)?);
        let mut bridge = Bridge::attach(pdev.as_ref(), encoder, Arc::new(driver, GFP_KERNEL)?)?;
        bridge.add_connector(encoder, Default::default())?;
        let (device, work) = (encoder.device().into(), FreezableWork::new()?);
        let prober = Arc::new(Prober { device, work }, GFP_KERNEL)?;
        *HOARD.lock() = Some(Hoard {
            _work: FreezableWork::enable(&prober.work, prober.clone()),
            _polling: Polling::new(encoder.device())?,
            _bridge: bridge,
            pins: Pins::with_states(pdev.as_ref(), &[c"default"]),
            parent: ARef::from(&**pdev.as_ref()),
            prober: prober.clone(),
        });
        prober.work.schedule();
        Ok(Self {
            _encoder: registration,
        })
    }

    fn resume(&self) {}
}

impl Drop for Binding {
    fn drop(&mut self) {
        pr_info!("unbound\n");
    }
}

struct Hoarder {
    driver: Option<Pin<KBox<Registration<component::Adapter<Binding>>>>>,
}

impl kernel::Module for Hoarder {
    fn init(module: &'static ThisModule) -> Result<Self> {
        // SAFETY: This is the only call, and the driver is not registered yet.
        unsafe { HOARD.init() };
        let driver = Registration::new(kernel_str(c"drm_probe_rs_hoarder"), module);
        Ok(Self {
            driver: Some(KBox::pin_init(driver, GFP_KERNEL)?),
        })
    }
}

impl Drop for Hoarder {
    fn drop(&mut self) {
        self.driver = None;
        if let Some(mut hoard) = HOARD.lock().take() {
            let kept = hoard.pins.as_mut().map(|it| it.select(c"default").is_ok());
            let new = Pins::with_states(&hoard.parent, &[c"default"]).is_some();
            pr_info!("kept pins: {kept:?}, new pins: {new}\n");
            hoard.prober.device.hotplug_event();
            pr_info!("{} connectors are left\n", hoard.prober.use_device());
        }
    }
}

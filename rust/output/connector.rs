// SPDX-License-Identifier: GPL-2.0

//! Connectors that a Rust driver implements.
//!
//! C header:
//! [`include/drm/drm_modeset_helper_vtables.h`](srctree/include/drm/drm_modeset_helper_vtables.h)

use super::terms::State;
use crate::{
    bindings,
    compat::{prelude::*, vtables},
    helper::{
        hotplug,
        probe::{self, cmdline},
        report::{self, Explainer},
        Probing,
    },
    kms::{AcquireContext, Connector, Deadlock, DisplayMode, Encoder, Inside, Setup},
    platform::{c_object, Ddc},
};
use core::{fmt, marker::PhantomData, ptr};
use drm_probe::{
    connector::{Effort, Kind, Status},
    hdmi::Obstacle,
    hotplug::Polled,
    mode::{KiloHertz, Mode},
    probe::{Abilities, ModeStatus, Rejection},
    report::Detail,
};
use kernel::{error::to_result, types::Opaque};

c_object! {
    /// A change of a device's configuration that is being checked or applied.
    ///
    /// # Invariants
    ///
    /// It is a valid `struct drm_atomic_commit` that this task may read.
    AtomicCommit(drm_atomic_commit)
}

/// What a driver does for a connector. [`Setup::add_connector`] makes one from it.
#[doc(alias = "drm_connector_helper_funcs")]
#[vtable]
pub trait ConnectorDriver: Send + Sync + Sized + 'static {
    /// Adds the monitor's modes, and returns how many.
    fn get_modes(&self, connector: &mut Probing<'_>) -> usize;

    /// Finds out whether a monitor is there. By default one always is.
    ///
    /// A driver that also calls [`Probing::update_edid`] here has a swapped monitor announced by
    /// polls and interrupts, not only by the next probe.
    fn detect(
        &self,
        _connector: &mut Probing<'_>,
        _locks: &AcquireContext,
        _effort: Effort,
    ) -> Result<Status, Deadlock> {
        Ok(Status::Connected)
    }

    /// Is called in place of [`Self::detect`] while the user forces the status.
    fn force(&self, _connector: &Connector) {}

    /// Judges a mode, whatever its source. By default all are usable.
    fn mode_valid(
        &self,
        _connector: &Connector,
        _locks: &AcquireContext,
        _mode: &Mode,
    ) -> Result<ModeStatus, Deadlock> {
        Ok(ModeStatus::OK)
    }

    /// Gives the numbers behind the rejection of `mode` by any part of the driver's hardware.
    ///
    /// It is asked later, for the log or debugfs, and must not change anything or use the bus.
    fn explain(&self, _mode: &Mode, _why: Rejection) -> Option<Detail> {
        None
    }

    /// The limit for which a bridge rejects `mode`, if no silicon has confirmed it and the bridge
    /// has no other objection. The probe then keeps the mode if it is requested or is the last.
    fn unconfirmed(&self, _mode: &Mode) -> Option<Obstacle> {
        None
    }

    /// The clock of at most `ceiling` to which `mode` can be fitted, if its own cannot be made.
    ///
    /// [`drm_probe::probe::fit::best_clock`] finds it. The rules of [`Self::explain`] hold.
    fn fit(&self, _mode: &Mode, _ceiling: KiloHertz) -> Option<KiloHertz> {
        None
    }

    /// Tells the state of the link in one line, for debugfs. Lines of the report's own form, such
    /// as `sound:`, may follow it; the last has no newline. The rules of [`Self::explain`] hold.
    fn describe_link(&self, _f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }

    /// Asks the monitor how well it receives the signal, and writes whole lines.
    ///
    /// With this, the connector has a file `scdc` in debugfs. It is called without DRM's locks.
    fn describe_reception(&self, _f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }

    /// Chooses among `encoders`, which are those that the connector was given. Needed only if
    /// there are several.
    fn best_encoder<'a>(
        &self,
        _connector: &Connector,
        mut encoders: impl Iterator<Item = &'a Encoder>,
    ) -> Option<&'a Encoder> {
        encoders.next()
    }

    /// Like [`Self::best_encoder`], for a choice that depends on the coming configuration.
    fn atomic_best_encoder<'a>(
        &self,
        connector: &Connector,
        _commit: &AtomicCommit,
        encoders: impl Iterator<Item = &'a Encoder>,
    ) -> Option<&'a Encoder> {
        self.best_encoder(connector, encoders)
    }

    /// Checks the connector's part of a commit, and may ask for a mode set.
    fn atomic_check(&self, _connector: &Connector, _commit: &AtomicCommit) -> Result {
        Ok(())
    }

    /// The value of the `max bpc` property, if the connector has one, until userspace sets it.
    fn initial_max_bpc(&self) -> u8 {
        0
    }

    /// Starts reporting hotplug interrupts; called when polling is enabled.
    fn enable_hpd(&self, _connector: &Connector) {}

    /// Stops reporting hotplug interrupts; called when polling is disabled, which it is at the
    /// latest when the device is unregistered.
    fn disable_hpd(&self, _connector: &Connector) {}

    /// The bus on which the monitor answers. It is asked for once, when the connector is made.
    fn ddc(&self) -> Option<&Ddc> {
        None
    }
}

/// What is fixed about a connector.
#[derive(Clone, Copy, Default)]
pub struct ConnectorConfig<'a> {
    /// Its type, which cannot be that of a writeback connector.
    pub kind: Kind,
    /// How its changes are noticed.
    pub polled: Polled,
    /// The unusual kinds of mode that it can carry.
    pub abilities: Abilities,
    /// The encoders that can feed it.
    pub encoders: &'a [&'a Encoder],
}

/// The allocation behind a Rust driver's connector.
#[repr(C)]
#[pin_data]
struct Holder<T> {
    #[pin]
    raw: Opaque<bindings::drm_connector>,
    #[pin]
    driver: T,
}

impl Setup {
    /// Adds a connector that is probed by this helper and served by `driver`.
    ///
    /// The device owns both from then on, and drops `driver` when it is cleaned up. This takes
    /// `mode_config.mutex`.
    #[doc(alias = "drm_connector_init")]
    pub fn add_connector<T: ConnectorDriver, E>(
        &self,
        config: ConnectorConfig<'_>,
        driver: impl PinInit<T, E>,
    ) -> Result<&Connector>
    where
        Error: From<E>,
    {
        // SAFETY: The tables are those of `T`, and there is no bus to outlive.
        unsafe { self.add_connector_with(Vtable::<T>::TABLES, ptr::null_mut(), config, driver) }
    }

    /// `ddc` is the connector's bus if `driver` names none.
    ///
    /// # Safety
    ///
    /// `tables` must be those of `T`. `ddc` must be null, or valid while the device can be probed.
    pub(super) unsafe fn add_connector_with<T: ConnectorDriver, E>(
        &self,
        tables: &'static Tables,
        ddc: *mut bindings::i2c_adapter,
        config: ConnectorConfig<'_>,
        driver: impl PinInit<T, E>,
    ) -> Result<&Connector>
    where
        Error: From<E>,
    {
        // SAFETY: An encoder is valid, and its device never changes.
        let is_foreign = |encoder: &&Encoder| unsafe { (*encoder.as_raw()).dev } != self.as_raw();
        // C code takes a writeback connector for a larger struct.
        let is_bad_kind = config.kind.0 > Kind::USB.0 || config.kind == Kind::WRITEBACK;
        if is_bad_kind || config.encoders.iter().any(is_foreign) {
            return Err(EINVAL);
        }
        // SAFETY: By the invariants this task puts the device together, and C code leaves its
        // objects alone until it is unregistered, or closed by whoever made `self`.
        unsafe { self.track() }?;
        let holder = KBox::pin_init::<Error>(
            try_pin_init!(Holder {
                raw: Opaque::zeroed(),
                driver <- driver,
            }),
            GFP_KERNEL,
        )?;
        let raw = holder.raw.get();
        let ddc = holder.driver.ddc().map_or(ddc, Ddc::as_raw);
        // The driver may have started polling, or shared the device with a thread.
        let _locked = self.lock();
        // SAFETY: `raw` is zeroed and pinned, and the tables are static. `ddc` is the caller's, or
        // is borrowed from the driver, which is only ever shared, and is dropped after the
        // connector is cleaned up.
        to_result(unsafe {
            bindings::drm_connector_init_with_ddc(
                self.as_raw(),
                raw,
                &tables.funcs,
                config.kind.0 as c_int,
                ddc,
            )
        })?;
        // `destroy` frees it.
        core::mem::forget(holder);

        let can = |ability| config.abilities.contains(ability);
        // SAFETY: The connector is initialised, and the lock keeps probes away. Others can already
        // read its flags, so those get `WRITE_ONCE()`. It lives until its device is cleaned up,
        // which cannot happen while it is being set up.
        let connector = unsafe {
            (*raw).helper_private = &tables.helper_funcs;
            (&raw mut (*raw).polled).write_volatile(config.polled.bits());
            (&raw mut (*raw).interlace_allowed).write_volatile(can(Abilities::INTERLACE));
            (&raw mut (*raw).doublescan_allowed).write_volatile(can(Abilities::DOUBLESCAN));
            (&raw mut (*raw).stereo_allowed).write_volatile(can(Abilities::STEREO));
            (&raw mut (*raw).ycbcr_420_allowed).write_volatile(can(Abilities::YCBCR420));
            // The core gives every other kind this property.
            if config.kind == Kind::VIRTUAL {
                bindings::drm_connector_attach_edid_property(raw);
            }
            for encoder in config.encoders {
                to_result(bindings::drm_connector_attach_encoder(
                    raw,
                    encoder.as_raw(),
                ))?;
            }
            Connector::from_raw(raw)
        };
        // SAFETY: The connector is that of a `Holder<T>`, whose code outlives it.
        unsafe { report::set_explainer(connector, &tables.explainer) };
        // Now, because `panel_orientation=` can add a property only before registration.
        // SAFETY: The lock keeps probes away, and an unregistered device has no commits.
        cmdline::request(&mut unsafe { Probing::new(connector) });
        Ok(connector)
    }
}

/// # Safety
///
/// The core must be registering `raw`, which it does under the connector's mutex.
unsafe extern "C" fn add_report(raw: *mut bindings::drm_connector, _: *mut bindings::dentry) {
    // SAFETY: The core holds the connector's mutex while it registers it, which is what `add_file`
    // needs.
    unsafe { report::add_file(Connector::from_raw(raw)) }
}

/// # Safety
///
/// The core must be registering `raw`.
unsafe extern "C" fn registering(raw: *mut bindings::drm_connector) -> c_int {
    // SAFETY: The connector is valid.
    hotplug::registered(unsafe { Connector::from_raw(raw) }.device());
    0
}

/// # Safety
///
/// The core must be unregistering `raw`.
unsafe extern "C" fn unregistering(raw: *mut bindings::drm_connector) {
    // SAFETY: The connector is valid.
    let device = unsafe { Connector::from_raw(raw) }.device();
    if !device.is_registered() {
        // SAFETY: A driver takes its device apart only after it has unregistered it.
        hotplug::close(&unsafe { Inside::for_driver(device) });
    }
}

/// The callbacks of one type of driver.
pub(super) struct Tables {
    funcs: bindings::drm_connector_funcs,
    helper_funcs: bindings::drm_connector_helper_funcs,
    explainer: Explainer,
}

/// The callbacks of a `Holder<T>`. The core passes each the connector of one.
pub(super) struct Vtable<T>(PhantomData<T>);

impl<T: ConnectorDriver> vtables::CreateState for Vtable<T> {
    unsafe extern "C" fn create_state(
        raw: *mut bindings::drm_connector,
    ) -> *mut bindings::drm_connector_state {
        // SAFETY: `raw` is the connector of a `Holder<T>`.
        unsafe { State::create(raw, Self::parts(raw).0.initial_max_bpc()) }
            .unwrap_or_else(Error::to_ptr)
    }
}

impl<T: ConnectorDriver> Vtable<T> {
    pub(super) const TABLES: &'static Tables = &Self::OWN_TABLES;

    /// For a static, which keeps the tables and their functions in the module that declares it.
    pub(super) const OWN_TABLES: Tables = Tables {
        funcs: Self::FUNCS,
        helper_funcs: Self::HELPER_FUNCS,
        explainer: Self::EXPLAINER,
    };

    const FUNCS: bindings::drm_connector_funcs = bindings::drm_connector_funcs {
        fill_modes: Some(probe::fill_modes),
        force: if T::HAS_FORCE {
            Some(Self::force)
        } else {
            None
        },
        debugfs_init: Some(add_report),
        late_register: Some(registering),
        early_unregister: Some(unregistering),
        destroy: Some(Self::destroy),
        atomic_duplicate_state: Some(State::duplicate),
        atomic_destroy_state: Some(State::destroy),
        atomic_set_property: Some(State::set_max_bpc),
        atomic_get_property: Some(State::get_max_bpc),
        ..vtables::connector_funcs::<Self>()
    };

    const HELPER_FUNCS: bindings::drm_connector_helper_funcs =
        bindings::drm_connector_helper_funcs {
            get_modes: Some(Self::get_modes),
            detect_ctx: Some(Self::detect),
            mode_valid_ctx: if T::HAS_MODE_VALID {
                Some(Self::mode_valid)
            } else {
                None
            },
            best_encoder: Some(Self::best_encoder),
            atomic_best_encoder: Some(Self::atomic_best_encoder),
            atomic_check: Some(Self::atomic_check),
            enable_hpd: Some(Self::enable_hpd),
            disable_hpd: Some(Self::disable_hpd),
            // SAFETY: The rest are optional function pointers.
            ..unsafe { core::mem::zeroed() }
        };

    const EXPLAINER: Explainer = Explainer {
        rejection: |it, mode, why| {
            // SAFETY: An explainer is given only the connector that it is for.
            let parts = unsafe { Self::parts(it.as_raw()) };
            parts.0.explain(mode, why)
        },
        // SAFETY: An explainer is given only the connector that it is for.
        unconfirmed: |it, mode| unsafe { Self::parts(it.as_raw()) }.0.unconfirmed(mode),
        // SAFETY: An explainer is given only the connector that it is for.
        fit: |it, mode, ceiling| unsafe { Self::parts(it.as_raw()) }.0.fit(mode, ceiling),
        link: if T::HAS_DESCRIBE_LINK {
            // SAFETY: An explainer is given only the connector that it is for.
            Some(|it, f| unsafe { Self::parts(it.as_raw()) }.0.describe_link(f))
        } else {
            None
        },
        reception: if T::HAS_DESCRIBE_RECEPTION {
            // SAFETY: An explainer is given only the connector that it is for.
            Some(|it, f| unsafe { Self::parts(it.as_raw()) }.0.describe_reception(f))
        } else {
            None
        },
    };

    /// # Safety
    ///
    /// `raw` must be the initialised connector of a `Holder<T>` for all of `'a`.
    unsafe fn parts<'a>(raw: *mut bindings::drm_connector) -> (&'a T, &'a Connector) {
        // SAFETY: The connector is the first field of its holder, which is `repr(C)`, so both have
        // this address and live for `'a`.
        unsafe { (&(*raw.cast::<Holder<T>>()).driver, Connector::from_raw(raw)) }
    }

    /// # Safety
    ///
    /// As for [`Self::parts`], and nothing may use the connector afterwards.
    unsafe extern "C" fn destroy(raw: *mut bindings::drm_connector) {
        // SAFETY: `add_connector` initialised the connector and gave up the box around it. This is
        // the last use of both.
        unsafe {
            bindings::drm_connector_cleanup(raw);
            drop(KBox::from_raw(raw.cast::<Holder<T>>()));
        }
    }

    /// # Safety
    ///
    /// As for [`Self::parts`] and [`Probing::new`].
    unsafe extern "C" fn get_modes(raw: *mut bindings::drm_connector) -> c_int {
        // SAFETY: `raw` is the connector of a `Holder<T>`.
        let (driver, connector) = unsafe { Self::parts(raw) };
        let Some(_inside) = connector.device().enter() else {
            return 0;
        };
        // SAFETY: The helper calls this with the locks of a probe, and we are inside the device.
        probe::count(driver.get_modes(&mut unsafe { Probing::new(connector) }))
    }

    /// # Safety
    ///
    /// As for [`Self::parts`] and [`Probing::new`], and `ctx` must be this task's.
    unsafe extern "C" fn detect(
        raw: *mut bindings::drm_connector,
        ctx: *mut bindings::drm_modeset_acquire_ctx,
        force: bool,
    ) -> c_int {
        // SAFETY: `raw` is the connector of a `Holder<T>`, and `ctx` is the acquire context of this
        // task.
        let ((driver, connector), locks) =
            unsafe { (Self::parts(raw), AcquireContext::from_raw(ctx)) };
        // The C helper's worker goes on until the release, when the connector's bus may be gone.
        let Some(_inside) = connector.device().enter() else {
            return connector.status() as c_int;
        };
        // SAFETY: The helper calls this with the locks of a probe, and we are inside the device.
        let mut probing = unsafe { Probing::new(connector) };
        let status = driver.detect(&mut probing, locks, probe::effort(force));
        status.map_or(EDEADLK.to_errno(), |status| status as c_int)
    }

    /// # Safety
    ///
    /// As for [`Self::parts`]; `mode` and `status` must be valid, and `ctx` this task's.
    unsafe extern "C" fn mode_valid(
        raw: *mut bindings::drm_connector,
        mode: *const bindings::drm_display_mode,
        ctx: *mut bindings::drm_modeset_acquire_ctx,
        status: *mut bindings::drm_mode_status,
    ) -> c_int {
        // SAFETY: `raw` is the connector of a `Holder<T>`, `ctx` is the acquire context of this
        // task, and the probe that asks owns `mode`.
        let ((driver, connector), locks, mode) = unsafe {
            (
                Self::parts(raw),
                AcquireContext::from_raw(ctx),
                DisplayMode::from_raw(mode),
            )
        };
        let Ok(verdict) = driver.mode_valid(connector, locks, &mode.get()) else {
            return EDEADLK.to_errno();
        };
        // SAFETY: The contract makes `status` valid for writes.
        unsafe { status.write(bindings::drm_mode_status(verdict.0)) };
        0
    }

    /// # Safety
    ///
    /// As for [`Self::parts`]; the device's encoders must not change meanwhile.
    unsafe extern "C" fn best_encoder(
        raw: *mut bindings::drm_connector,
    ) -> *mut bindings::drm_encoder {
        // SAFETY: `raw` is the connector of a `Holder<T>`.
        let (driver, connector) = unsafe { Self::parts(raw) };
        // SAFETY: The connector is valid, and by the contract no encoder comes or goes during this
        // call.
        let encoders = unsafe { connector.device().encoders((*raw).possible_encoders) };
        let best = driver.best_encoder(connector, encoders);
        best.map_or(ptr::null_mut(), Encoder::as_raw)
    }

    /// # Safety
    ///
    /// As for [`Self::best_encoder`], and `commit` must be valid.
    unsafe extern "C" fn atomic_best_encoder(
        raw: *mut bindings::drm_connector,
        commit: *mut bindings::drm_atomic_commit,
    ) -> *mut bindings::drm_encoder {
        // SAFETY: `raw` is the connector of a `Holder<T>`, and the commit is the one that this task
        // is checking.
        let ((driver, connector), commit) =
            unsafe { (Self::parts(raw), AtomicCommit::from_raw(commit)) };
        // SAFETY: The connector is valid, and by the contract no encoder comes or goes during this
        // call.
        let encoders = unsafe { connector.device().encoders((*raw).possible_encoders) };
        let best = driver.atomic_best_encoder(connector, commit, encoders);
        best.map_or(ptr::null_mut(), Encoder::as_raw)
    }

    /// # Safety
    ///
    /// As for [`Self::parts`], and this task must be checking `commit`.
    unsafe extern "C" fn atomic_check(
        raw: *mut bindings::drm_connector,
        commit: *mut bindings::drm_atomic_commit,
    ) -> c_int {
        // SAFETY: `raw` is the connector of a `Holder<T>`, and the commit is the one that this task
        // is checking.
        let ((driver, connector), commit) =
            unsafe { (Self::parts(raw), AtomicCommit::from_raw(commit)) };
        kernel::error::from_result(|| driver.atomic_check(connector, commit).map(|()| 0))
    }

    /// # Safety
    ///
    /// As for [`Self::parts`].
    unsafe extern "C" fn force(raw: *mut bindings::drm_connector) {
        // SAFETY: `raw` is the connector of a `Holder<T>`.
        let (driver, connector) = unsafe { Self::parts(raw) };
        driver.force(connector);
    }

    /// # Safety
    ///
    /// As for [`Self::parts`].
    unsafe extern "C" fn enable_hpd(raw: *mut bindings::drm_connector) {
        // SAFETY: `raw` is the connector of a `Holder<T>`.
        let (driver, connector) = unsafe { Self::parts(raw) };
        driver.enable_hpd(connector);
    }

    /// # Safety
    ///
    /// As for [`Self::parts`].
    unsafe extern "C" fn disable_hpd(raw: *mut bindings::drm_connector) {
        // SAFETY: `raw` is the connector of a `Holder<T>`.
        let (driver, connector) = unsafe { Self::parts(raw) };
        driver.disable_hpd(connector);
    }
}

// SPDX-License-Identifier: GPL-2.0

//! Bridges that a Rust driver implements: the chips and blocks between an encoder and a cable.
//!
//! A DRM device keeps its objects for as long as userspace holds it open, which may be after their
//! driver is unbound and unloaded. So the callbacks are in a static of this module, and reach the
//! driver through a [`Slot`].
//!
//! C header: [`include/drm/drm_bridge.h`](srctree/include/drm/drm_bridge.h)

use super::{
    state::{bus_code, bus_format},
    OutputState, Terms,
};
use crate::{
    bindings,
    compat::{prelude::*, vtables},
    helper::{mode_list::empty_table, report, Probing},
    kms::{Connector, Device, DisplayMode, Encoder},
    platform::{
        self,
        module::{ModuleHold, OtherModules},
        Ddc, Slot,
    },
};
use core::ptr::{self, NonNull};
use drm_probe::{
    connector::{Effort, Status},
    hdmi::{
        verdicts::{Place, Verdicts, PLACES},
        Format, Obstacle,
    },
    mode::{KiloHertz, Mode},
    probe::{Abilities, ModeStatus, Rejection, Stage},
    report::{Detail, Verdict},
};
use kernel::{
    device::Bound,
    error::{from_err_ptr, to_result},
    static_lock_class,
    sync::{aref::ARef, Arc, Mutex},
};

/// What a driver does for a bridge that ends in an HDMI cable.
#[doc(alias = "drm_bridge_funcs")]
pub trait BridgeDriver: Send + Sync + 'static {
    /// The bus on which the monitor answers.
    fn ddc(&self) -> &Ddc;

    /// Finds out whether a monitor is there; see [`super::ConnectorDriver::detect`].
    fn detect(&self, connector: &mut Probing<'_>, effort: Effort) -> Status;

    /// Is called in place of [`Self::detect`] while the user forces this status.
    fn force(&self, status: Status);

    /// Adds the monitor's modes, and returns how many.
    fn get_modes(&self, connector: &mut Probing<'_>) -> usize;

    /// The unusual kinds of mode that the bridge can carry.
    fn abilities(&self) -> Abilities;

    /// Whether it sends all of [`OutputState::labels`]. If so, a connector with `Colorspace` has
    /// all values of that and not only BT.2020's, and has `content type` too.
    fn sends_labels(&self) -> bool {
        false
    }

    /// Judges a mode in a probe.
    fn mode_valid(&self, mode: &Mode) -> ModeStatus;

    /// Judges a mode in a commit; by default as in a probe.
    fn mode_valid_under(&self, mode: &Mode, _terms: Terms) -> ModeStatus {
        self.mode_valid(mode)
    }

    /// See [`super::ConnectorDriver::unconfirmed`].
    fn unconfirmed(&self, _mode: &Mode) -> Option<Obstacle> {
        None
    }

    /// See [`super::ConnectorDriver::fit`].
    fn fit(&self, _mode: &Mode, _ceiling: KiloHertz) -> Option<KiloHertz> {
        None
    }

    /// A digest of the state, such as clock rates and the monitor, that [`Self::mode_valid`] reads.
    ///
    /// It is asked for after [`Self::get_modes`]. While it stays the same, probes use the verdicts
    /// of earlier probes. Without one, and in a commit, each mode is judged anew.
    fn basis_of_verdicts(&self) -> Option<u64> {
        None
    }

    /// Gives the numbers behind a rejection; see [`super::ConnectorDriver::explain`].
    fn explain(&self, mode: &Mode, why: Rejection) -> Option<Detail>;

    /// Tells the state of the link; see [`super::ConnectorDriver::describe_link`].
    fn describe_link(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result;

    /// Asks the monitor about the signal; see [`super::ConnectorDriver::describe_reception`].
    fn describe_reception(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str("the driver does not read the monitor's SCDC\n")
    }

    /// The format to send. `None` refuses a commit that would start the output.
    fn output_format(&self, state: &OutputState) -> Option<Format>;

    /// The format from which the bridge makes `output`. Given that result as `output`, it must
    /// return it unchanged, because the bridge of an `hdmi-connector` node asks a second time.
    fn input_format(&self, output: Format) -> Format;

    /// Starts the signal. The CRTC is running, and delivers `input`.
    fn enable(&self, state: &OutputState, input: Format);

    /// Stops the signal. The CRTC is still running.
    fn disable(&self);
}

/// What a bridge and its connector share.
#[pin_data]
pub(super) struct Shared {
    #[pin]
    pub(super) driver: Slot<dyn BridgeDriver>,
    #[pin]
    pub(super) judging: Mutex<Judging>,
    /// Those of the bridges that follow, which are detached only when the device is released.
    #[pin]
    followers: Mutex<OtherModules>,
    /// The bridge itself names no node. A C driver could look it up by that, and attach it to a
    /// connector whose state is not ours.
    #[cfg_attr(not(CONFIG_OF), allow(dead_code))]
    parent: ARef<kernel::device::Device>,
    _module: ModuleHold,
}

impl Shared {
    #[inline]
    fn new(parent: &kernel::device::Device) -> Result<Arc<Self>> {
        // A literal would be in the driver's module, which the locks outlast.
        static NAME: [u8; 15] = *b"bridge::Shared\0";
        // SAFETY: It ends with its only NUL.
        let name = kernel_str(unsafe { CStr::from_bytes_with_nul_unchecked(&NAME) });
        let judging = Judging {
            commit: None,
            verdicts: Verdicts::new(empty_table(PLACES)?),
        };
        let shared = pin_init!(Self {
            driver <- Slot::new(),
            judging <- Mutex::new(judging, name, static_lock_class!()),
            followers <- Mutex::new(OtherModules::default(), name, static_lock_class!()),
            parent: parent.into(),
            _module: ModuleHold::new(),
        });
        Arc::pin_init(shared, GFP_KERNEL)
    }
}

/// What the core asks `mode_valid` for. The connector knows that first, as a probe calls its
/// `get_modes` and a commit its `atomic_check`, and both hold `connection_mutex` throughout.
pub(super) struct Judging {
    pub(super) commit: Option<Terms>,
    pub(super) verdicts: Verdicts<KVVec<Place>>,
}

/// A bridge that is attached to an encoder. Dropping it waits for the driver's callbacks, and ends
/// them: from then on the bridge does nothing, and its connector is disconnected. It may be dropped
/// at any time, but not by one of those callbacks or by a probe.
///
/// # Invariants
///
/// `raw` is a bridge with `FUNCS` that has been added, which holds a reference to it. Its
/// `driver_private` is a reference to `shared`. `connector` is null or one of `device`'s.
#[doc(alias = "drm_bridge")]
pub struct Bridge {
    raw: NonNull<bindings::drm_bridge>,
    pub(super) shared: Arc<Shared>,
    device: ARef<Device>,
    encoder: *mut bindings::drm_encoder,
    pub(super) connector: *mut bindings::drm_connector,
}

// SAFETY: A bridge may be removed by any thread, and `&self` changes nothing.
unsafe impl Send for Bridge {}
// SAFETY: As for `Send`.
unsafe impl Sync for Bridge {}

/// What the device tree has behind a bridge.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum NextBridge {
    /// Nothing that is a bridge.
    None,
    /// A bridge, which is now attached.
    Attached,
    /// The bridge of a connector node. It still belongs to an earlier DRM device that is held open,
    /// and is left out: it has no part in a mode set.
    Busy,
}

impl Bridge {
    /// Makes the bridge of `parent`, and attaches it as the first of `encoder`.
    ///
    /// It has no connector until [`Self::add_connector`].
    #[inline]
    pub fn attach(
        parent: &kernel::device::Device<Bound>,
        encoder: NewEncoder<'_>,
        driver: Arc<dyn BridgeDriver>,
    ) -> Result<Self> {
        let shared = Shared::new(parent)?;
        let size = size_of::<bindings::drm_bridge>();
        // SAFETY: The device is bound, and the table is static.
        let raw = unsafe {
            bindings::__devm_drm_bridge_alloc(platform::raw_device(parent), size, 0, &FUNCS)
        };
        let raw = NonNull::new(from_err_ptr(raw)?.cast::<bindings::drm_bridge>()).ok_or(ENOMEM)?;
        let abilities = driver.abilities();
        shared.driver.fill(driver);

        // SAFETY: The bridge is new, and `destroy` takes the reference back.
        let bridge = unsafe {
            let bridge = raw.as_ptr();
            (*bridge).driver_private = Arc::into_raw(shared.clone()).cast_mut().cast();
            (*bridge).type_ = bindings::DRM_MODE_CONNECTOR_HDMIA as c_int;
            (*bridge).interlace_allowed = abilities.contains(Abilities::INTERLACE);
            (*bridge).ycbcr_420_allowed = abilities.contains(Abilities::YCBCR420);
            bindings::drm_bridge_add(bridge);
            Self {
                raw,
                shared,
                device: encoder.device().into(),
                encoder: encoder.0.as_raw(),
                connector: ptr::null_mut(),
            }
        };
        // SAFETY: The bridge is valid, and `encoder` shows that the device is being set up.
        unsafe { bridge.link(raw.as_ptr(), ptr::null_mut()) }?;
        Ok(bridge)
    }

    /// Whether `encoder` is the bridge's, which shows that its device is still being set up.
    #[inline]
    pub(super) fn belongs_to(&self, encoder: NewEncoder<'_>) -> bool {
        // An abandoned device has freed its encoders, but keeps its own address.
        ptr::eq(encoder.device(), &*self.device) && encoder.0.as_raw() == self.encoder
    }

    /// # Safety
    ///
    /// `bridge` must be valid, `previous` too or null, and the device still be set up.
    #[inline]
    unsafe fn link(
        &self,
        bridge: *mut bindings::drm_bridge,
        previous: *mut bindings::drm_bridge,
    ) -> Result {
        let flags = bindings::DRM_BRIDGE_ATTACH_NO_CONNECTOR;
        // A probe walks the chain, and may take the bridge's lock.
        let _locked = self.device.lock();
        // SAFETY: The contract makes both bridges valid, and no commit can run yet. The encoder
        // is that of a device that is being set up.
        to_result(unsafe { bindings::drm_bridge_attach(self.encoder, bridge, previous, flags) })?;
        // SAFETY: `bridge` is valid, and no commit can replace its state yet. The core does not
        // report that it had no memory for the state.
        match unsafe {
            vtables::bridge_has_state(&*(*bridge).funcs) && (*bridge).base.state.is_null()
        } {
            true => Err(ENOMEM),
            false => Ok(()),
        }
    }

    /// Attaches the bridge to which this port of the parent's node leads, without a connector.
    ///
    /// Fails with `EPROBE_DEFER` while that bridge's driver has not come.
    #[cfg(CONFIG_OF)]
    #[inline]
    pub fn attach_next_bridge(&mut self, encoder: NewEncoder<'_>, port: u8) -> Result<NextBridge> {
        if !self.belongs_to(encoder) {
            return Err(EINVAL);
        }
        let node = platform::of_node(&self.shared.parent);
        // SAFETY: The node is null, or is kept by its device.
        let next = unsafe { bindings::of_drm_get_bridge_by_endpoint(node, port.into(), -1) };
        let next = match from_err_ptr(next) {
            Err(error) if error == ENODEV => return Ok(NextBridge::None),
            // The kernel has no driver for a connector node, so there is nothing to wait for.
            Err(error) if error == EPROBE_DEFER && !cfg!(CONFIG_DRM_DISPLAY_CONNECTOR) => {
                return Ok(NextBridge::None)
            }
            other => other?,
        };
        // SAFETY: We own a reference to `next`, and `encoder` shows that the device is being set
        // up.
        unsafe {
            let is_passive = !vtables::bridge_has_enable(&*(*next).funcs);
            let linked = self.link(next, self.raw.as_ptr());
            bindings::drm_bridge_put(next);
            self.keep_followers();
            match linked {
                Err(error) if error == EBUSY && is_passive => Ok(NextBridge::Busy),
                other => other.map(|()| NextBridge::Attached),
            }
        }
    }

    /// Keeps the modules of the bridges behind this one, whose tables the release reads.
    ///
    /// # Safety
    ///
    /// The device must still be set up.
    #[cfg(CONFIG_OF)]
    #[inline]
    unsafe fn keep_followers(&self) {
        let mut followers = self.shared.followers.lock();
        // SAFETY: The bridge is in the chain of its encoder, which only this task changes.
        unsafe {
            let mut link = (*self.raw.as_ptr()).chain_node.next;
            while link != &raw mut (*self.encoder).bridge_chain {
                let bridge = kernel::container_of!(link, bindings::drm_bridge, chain_node);
                followers.add(bindings::drm_shim_bridge_get_module(bridge));
                link = (*link).next;
            }
        }
    }
}

impl Drop for Bridge {
    #[inline]
    fn drop(&mut self) {
        // The connector's bus goes with the driver. Callbacks that have read the pointer end below.
        if let (false, Some(_trust)) = (self.connector.is_null(), self.device.trust()) {
            // SAFETY: The device is not released, and so has the connector. The core follows the
            // pointer to register that, under this mutex. The SCDC helpers do too, but they are for
            // the bus's owner, which is us. This is `WRITE_ONCE()`.
            unsafe {
                bindings::mutex_lock(&raw mut (*self.connector).mutex);
                (&raw mut (*self.connector).ddc).write_volatile(ptr::null_mut());
                bindings::mutex_unlock(&raw mut (*self.connector).mutex);
            }
        }
        self.shared.driver.empty();
        // SAFETY: By the invariants the bridge has been added.
        unsafe { bindings::drm_bridge_remove(self.raw.as_ptr()) }
    }
}

/// An encoder of a device that is being put together.
///
/// # Invariants
///
/// The encoder's device meets the invariants of [`crate::kms::Setup`], but for the rule on modules.
#[derive(Clone, Copy)]
pub struct NewEncoder<'a>(pub(crate) &'a Encoder);

impl<'a> NewEncoder<'a> {
    /// The device that is being put together.
    #[inline]
    pub fn device(self) -> &'a Device {
        // SAFETY: An encoder has a valid device, which never changes.
        unsafe { Device::from_raw((*self.0.as_raw()).dev) }
    }
}

static FUNCS: bindings::drm_bridge_funcs = bindings::drm_bridge_funcs {
    destroy: Some(destroy),
    mode_valid: Some(mode_valid),
    atomic_get_output_bus_fmts: Some(output_formats),
    atomic_get_input_bus_fmts: Some(input_formats),
    atomic_check: Some(check),
    atomic_enable: Some(enable),
    atomic_disable: Some(disable),
    ..vtables::BRIDGE_FUNCS
};

/// # Safety
///
/// `raw` must be a bridge with [`FUNCS`] for all of `'a`.
unsafe fn shared<'a>(raw: *mut bindings::drm_bridge) -> &'a Shared {
    // SAFETY: Such a bridge holds a reference to its `Shared`.
    unsafe { &*(*raw).driver_private.cast() }
}

/// # Safety
///
/// As for [`shared`].
unsafe fn driver<'a>(raw: *mut bindings::drm_bridge) -> &'a Slot<dyn BridgeDriver> {
    // SAFETY: The contract is the same.
    &unsafe { shared(raw) }.driver
}

/// # Safety
///
/// `raw` must be a bridge with [`FUNCS`], and nothing may use it afterwards.
unsafe extern "C" fn destroy(raw: *mut bindings::drm_bridge) {
    // SAFETY: The bridge is valid until this returns.
    let shared = unsafe { (*raw).driver_private }.cast::<Shared>();
    // An allocation that fails halfway destroys the bridge before `attach` has seen it.
    if !shared.is_null() {
        // SAFETY: `attach` gave up this reference.
        drop(unsafe { Arc::from_raw(shared) });
    }
}

/// # Safety
///
/// As for [`driver`], and `mode` must be valid.
unsafe extern "C" fn mode_valid(
    raw: *mut bindings::drm_bridge,
    _: *const bindings::drm_display_info,
    mode: *const bindings::drm_display_mode,
) -> bindings::drm_mode_status {
    // SAFETY: `raw` is a bridge with `FUNCS`, and the task that asks owns `mode`.
    let (shared, mode) = unsafe { (shared(raw), DisplayMode::from_raw(mode).get()) };
    let (driver, mut judging) = (&shared.driver, shared.judging.lock());
    let or_error = |status: Option<_>| status.unwrap_or(ModeStatus::ERROR);
    let status = match judging.commit {
        Some(terms) => or_error(driver.with(|it| it.mode_valid_under(&mode, terms))),
        None => (judging.verdicts).get(&mode, || or_error(driver.with(|it| it.mode_valid(&mode)))),
    };
    bindings::drm_mode_status(status.0)
}

/// A list of one format, for the core to free. It takes null with a count for a lack of memory.
///
/// # Safety
///
/// `count` must be valid for writes.
unsafe fn only(format: Option<Format>, count: *mut c_uint) -> *mut u32 {
    // SAFETY: The contract makes `count` valid for writes.
    unsafe { count.write(1) };
    KBox::new(bus_code(format), GFP_KERNEL).map_or(ptr::null_mut(), KBox::into_raw)
}

/// # Safety
///
/// As for [`driver`], [`OutputState::new`] and [`only`].
unsafe extern "C" fn output_formats(
    raw: *mut bindings::drm_bridge,
    _: *mut bindings::drm_bridge_state,
    crtc: *mut bindings::drm_crtc_state,
    connector: *mut bindings::drm_connector_state,
    count: *mut c_uint,
) -> *mut u32 {
    // SAFETY: `raw` is a bridge with `FUNCS`, and the check that asks owns both states.
    let (driver, state) = unsafe { (driver(raw), OutputState::new(crtc, connector)) };
    let format = driver.with(|driver| driver.output_format(&state)).flatten();
    // SAFETY: The core passes a `count` that is valid for writes.
    unsafe { only(format, count) }
}

/// # Safety
///
/// As for [`driver`] and [`only`].
unsafe extern "C" fn input_formats(
    raw: *mut bindings::drm_bridge,
    _: *mut bindings::drm_bridge_state,
    _: *mut bindings::drm_crtc_state,
    _: *mut bindings::drm_connector_state,
    output: u32,
    count: *mut c_uint,
) -> *mut u32 {
    // SAFETY: `raw` is a bridge with `FUNCS`.
    let format = unsafe { driver(raw) }.with(|driver| driver.input_format(bus_format(output)));
    // SAFETY: The core passes a `count` that is valid for writes.
    unsafe { only(format, count) }
}

/// # Safety
///
/// As for [`driver`] and [`OutputState::new`].
unsafe extern "C" fn check(
    raw: *mut bindings::drm_bridge,
    _: *mut bindings::drm_bridge_state,
    crtc: *mut bindings::drm_crtc_state,
    connector: *mut bindings::drm_connector_state,
) -> c_int {
    // SAFETY: `raw` is a bridge with `FUNCS`, and the check that asks owns both states.
    let (driver, state) = unsafe { (driver(raw), OutputState::new(crtc, connector)) };
    match driver.with(|driver| driver.output_format(&state)).flatten() {
        None if state.starts => {
            let (stage, status) = (Stage::Bridge, ModeStatus::BAD);
            let mut verdict = Verdict::new(state.mode, Some(Rejection { stage, status }));
            verdict.detail = state.properties().encoding.map(|_| Detail::ColorFormat);
            // SAFETY: A state holds a reference to its connector.
            report::refused(
                unsafe { Connector::from_raw((*connector).connector) },
                verdict,
            );
            EINVAL.to_errno()
        }
        _ => 0,
    }
}

/// # Safety
///
/// As for [`driver`], and `commit` must be one that is enabling the bridge.
unsafe extern "C" fn enable(
    raw: *mut bindings::drm_bridge,
    commit: *mut bindings::drm_atomic_commit,
) {
    // SAFETY: `raw` is a bridge with `FUNCS`. A commit that enables it has the new states of the
    // bridge, its connector and its CRTC, and keeps them during this call.
    let (driver, state, input) = unsafe {
        let encoder = (*raw).encoder;
        let connector = bindings::drm_atomic_get_new_connector_for_encoder(commit, encoder);
        let connector = bindings::drm_shim_new_connector_state(commit, connector);
        let crtc = bindings::drm_shim_new_crtc_state(commit, (*connector).crtc);
        let input = (*bindings::drm_atomic_get_new_bridge_state(commit, raw))
            .input_bus_cfg
            .format;
        (driver(raw), OutputState::new(crtc, connector), input)
    };
    driver.with(|driver| driver.enable(&state, bus_format(input)));
}

/// # Safety
///
/// As for [`driver`].
unsafe extern "C" fn disable(raw: *mut bindings::drm_bridge, _: *mut bindings::drm_atomic_commit) {
    // SAFETY: `raw` is a bridge with `FUNCS`.
    unsafe { driver(raw) }.with(|driver| driver.disable());
}

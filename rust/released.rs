// SPDX-License-Identifier: GPL-2.0

//! The paths and names of earlier releases, so that programs written against them keep building.
//!
//! Nothing else in the project uses them. Each module here is added to the one that it is named
//! for.

pub(crate) mod top {
    #[cfg(all(CONFIG_DRM_PROBE_RS_HDMI, CONFIG_CEC_CORE))]
    pub use crate::output::cec;
    #[cfg(all(CONFIG_DRM_PROBE_RS_HDMI, CONFIG_OF))]
    pub use crate::output::hdmi_codec;
    pub use crate::{
        helper::{hotplug, policy, EdidBuf, Probing},
        kms::Level,
        platform::{Ddc, Slot},
    };
    pub use drm_probe::report::Text;

    #[cfg(all(CONFIG_DRM_PROBE_RS_HDMI, CONFIG_DRM_ROCKCHIP))]
    #[doc(hidden)]
    pub mod rockchip {
        pub use crate::output::rockchip::{EncoderRegistration as Served, *};
    }
}

pub(crate) mod kms {
    pub use crate::output::{AtomicCommit, ConnectorConfig, ConnectorDriver};
    #[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
    pub use crate::output::{
        Bridge, BridgeDriver, HdmiProperties, NewEncoder, NextBridge as Follower, OutputState,
    };

    #[cfg(all(CONFIG_DRM_PROBE_RS_HDMI, CONFIG_OF))]
    #[doc(hidden)]
    impl Bridge {
        #[inline]
        pub fn attach_follower(
            &mut self,
            encoder: NewEncoder<'_>,
            port: u8,
        ) -> kernel::error::Result<Follower> {
            self.attach_next_bridge(encoder, port)
        }
    }
}

pub(crate) mod platform {
    use crate::platform::{ErrProbe, Event, Job};
    use kernel::{device::Device, prelude::*, sync::Arc, time::Delta};

    pub use crate::platform::{EnabledWork as Armed, FreezableWork as Alarm};

    #[cfg(CONFIG_OF)]
    #[doc(hidden)]
    pub mod graph {
        #[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
        pub use crate::output::Input;
        pub use crate::platform::of_graph::Endpoint;
    }

    #[doc(hidden)]
    impl<T: Job> Alarm<T> {
        pub fn arm(this: &Arc<Self>, job: Arc<T>) -> Armed<T> {
            Self::enable(this, job)
        }

        pub fn ring(&self) {
            self.schedule();
        }

        pub fn ring_in(&self, ms: u32) {
            self.schedule_in(Delta::from_millis(ms.into()));
        }
    }

    #[cfg(CONFIG_DRM_PROBE_RS_HDMI)]
    #[doc(hidden)]
    impl crate::platform::pinctrl::Pins {
        #[inline]
        pub fn with_states(device: &Device, names: &[&core::ffi::CStr]) -> Option<Self> {
            let pins = crate::platform::component::if_binding(device, |it| Self::get(it, names));
            if pins.is_none() {
                dev_warn!(
                    device,
                    "outside a component's bind, pins need Pins::get()\n"
                );
            }
            pins.flatten()
        }
    }

    #[doc(hidden)]
    impl Event {
        #[inline]
        pub fn wait(&self, ms: u32) -> bool {
            self.wait_timeout(Delta::from_millis(ms.into())).is_ok()
        }
    }

    #[doc(hidden)]
    #[inline]
    pub fn now_ms() -> u64 {
        // SAFETY: This may be called in any context.
        unsafe { crate::bindings::ktime_get() }.unsigned_abs() / 1_000_000
    }

    #[doc(hidden)]
    pub trait Explain<T> {
        fn explain(self, device: &Device, what: &str) -> Result<T>;
    }

    impl<T> Explain<T> for Result<T> {
        fn explain(self, device: &Device, what: &str) -> Result<T> {
            self.err_probe(device, what)
        }
    }
}

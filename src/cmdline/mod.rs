// SPDX-License-Identifier: GPL-2.0

//! The kernel's `video=` option.
//!
//! [`values`] finds the options on a command line, [`select`] chooses a connector's, and [`parse`]
//! reads it into a [`Request`]. A probe then marks the mode that [`Request::pick`] chooses, or
//! else adds [`Request::mode`].
//!
//! ```
//! use drm_probe::cmdline::{self, ConnectorKind};
//! use drm_probe::Policy;
//!
//! let values = cmdline::values(b"quiet video=HDMI-1:800x600MR@60e");
//! let option = cmdline::select(values, b"HDMI-A-1", [], Policy::Lenient).unwrap();
//! let request = cmdline::parse(option, ConnectorKind::Plain, Policy::Lenient)?;
//! assert_eq!(request.to_string(), "800x600 at 60 Hz, CVT .48M3-R, forced on");
//! # Ok::<(), cmdline::Error>(())
//! ```

mod cursor;
mod describe;
mod error;
mod fields;
mod modeline;
mod modes;
mod options;
mod parser;
mod request;
mod selection;
mod standard;

pub use describe::{Modeline, Warning};
pub use error::{Error, Expected};
pub use fields::Fields;
pub use parser::{parse, ConnectorKind};
pub use request::{
    Force, NamedMode, PanelOrientation, Refresh, Request, Resolution, Rotation, Target, TvMargins,
};
pub use selection::{aliases, select, values, Alias};
pub use standard::{StandardTiming, StandardTwin};

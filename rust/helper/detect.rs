// SPDX-License-Identifier: GPL-2.0

//! Asking a connector's driver whether a monitor is there.

use super::{edid::ReadWatch, Probing};
use crate::{
    kms::{AcquireContext, Deadlock},
    log,
};
use drm_probe::connector::{Effort, Status};
use kernel::prelude::*;

impl Probing<'_> {
    /// Asks the connector's driver whether a monitor is there. `locks` hold `connection_mutex`.
    ///
    /// The inner error is one that the driver should not have returned.
    pub(crate) fn try_detect(
        &mut self,
        locks: &AcquireContext,
        effort: Effort,
    ) -> Result<Result<Status>, Deadlock> {
        let force = effort == Effort::Destructive;
        let with_context = self.helper_funcs().and_then(|funcs| funcs.detect_ctx);
        let plain = self.funcs().and_then(|funcs| funcs.detect);
        // SAFETY: The connector and the context are valid, and the locks that the callbacks expect
        // are held. They may change the connector as `&mut self` may.
        let ask = || unsafe {
            match (with_context, plain) {
                (Some(detect), _) => detect(self.as_raw(), locks.as_raw(), force),
                (None, Some(detect)) => detect(self.as_raw(), force).0 as c_int,
                (None, None) => Status::Connected as c_int,
            }
        };
        let watch = ReadWatch::start();
        let code = match ask() {
            code @ 0.. => watch.repeat(self, ask).unwrap_or(code),
            error => error,
        };
        Ok(locks.check(code)?.map(Status::from))
    }

    /// Like [`Self::try_detect`], with a warning and "unknown" for a driver's error.
    pub(crate) fn detect(
        &mut self,
        locks: &AcquireContext,
        effort: Effort,
    ) -> Result<Status, Deadlock> {
        Ok(self.try_detect(locks, effort)?.unwrap_or_else(|error| {
            log!(Misuse, self, "detect returned {error:?}");
            Status::Unknown
        }))
    }
}

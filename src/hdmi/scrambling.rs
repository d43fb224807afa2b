// SPDX-License-Identifier: GPL-2.0

//! The SCDC's registers for scrambling (HDMI 2.0, section 10.4), and keeping a sink at it.
//!
//! A TV forgets them in standby, and need not move HPD or its terminations when it wakes. So while
//! the signal is scrambled, they are read back at intervals.

/// The I2C address of the SCDC.
pub const ADDRESS: u8 = 0x54;
/// The offset of the version that the sink implements.
pub const SINK_VERSION: u8 = 0x01;
/// The offset of the version that the source will use.
pub const SOURCE_VERSION: u8 = 0x02;
/// The offset of the TMDS configuration. The scrambler's status follows it.
pub const TMDS_CONFIG: u8 = 0x20;
/// In the configuration: descramble. In the status: the sink sees scrambled characters.
pub const SCRAMBLING: u8 = 1 << 0;
/// In the configuration: the clock is a fortieth of the bit rate.
pub const SLOW_CLOCK: u8 = 1 << 1;

/// The time between two checks of a link that is well, or past help.
pub const PERIOD_MS: u32 = 1000;
/// The time that a sink gets to lock. The standard gives it 200 ms.
pub const LOCK_MS: u32 = 250;
/// How many repairs of each kind are tried in a row.
pub const ATTEMPTS: u8 = 5;

/// Whether the configuration that was read is the `wanted` one.
#[inline]
pub fn is_configured(wanted: u8, config: u8) -> bool {
    config & (SCRAMBLING | SLOW_CLOCK) == wanted
}

/// Whether the sink has the `wanted` configuration, and sees scrambled characters if it should.
#[inline]
pub fn holds(wanted: u8, [config, status]: [u8; 2]) -> bool {
    is_configured(wanted, config) && status & wanted & SCRAMBLING == wanted & SCRAMBLING
}

/// What to do about the state that was read back.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Action {
    /// Nothing.
    Leave,
    /// Write the configuration again. The picture is not disturbed, as it may well be there: not
    /// every sink reports its status.
    Remind,
    /// Stop the signal, write the configuration, and start again.
    Restart,
    /// Tell the user that the repairs have not helped. This comes once for each kind.
    GiveUp,
}

/// Counts the repairs. A new one has all its attempts.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Watch {
    restarts: u8,
    /// Apart from the restarts, since a sink that never sets its status uses them all up.
    reminders: u8,
}

impl Watch {
    /// Judges the configuration and the status, which are `None` if the sink did not answer.
    ///
    /// A sink that is silent is asleep, and gets all attempts when it wakes.
    #[inline]
    pub fn judge(&mut self, slow_clock: bool, read: Option<[u8; 2]>) -> Action {
        self.judge_against(SCRAMBLING | if slow_clock { SLOW_CLOCK } else { 0 }, read)
    }

    /// The same for any `wanted` configuration, also that of a signal which is not scrambled.
    #[inline]
    pub fn judge_against(&mut self, wanted: u8, read: Option<[u8; 2]>) -> Action {
        let (repair, failures) = match read {
            Some([config, _]) if !is_configured(wanted, config) => {
                (Action::Restart, &mut self.restarts)
            }
            Some(state) if !holds(wanted, state) => {
                self.restarts = 0;
                (Action::Remind, &mut self.reminders)
            }
            _ => {
                *self = Self::default();
                return Action::Leave;
            }
        };
        *failures = failures.saturating_add(1);
        match failures.checked_sub(ATTEMPTS) {
            None | Some(0) => repair,
            Some(1) => Action::GiveUp,
            Some(_) => Action::Leave,
        }
    }
}

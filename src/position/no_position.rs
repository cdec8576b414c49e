//! Why there is no position, in words for `status`.

use model::FixState;

use crate::gpsd::Failure;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum NoPosition {
    #[error(transparent)]
    NoGpsd(Failure),
    #[error("gpsd reports no receiver; plug one in, and see that `gpspipe -w` shows it")]
    NoReceiver,
    #[error("the receiver has no fix; it needs a view of the sky")]
    NoFix,
    #[error("the fix may be off by {0:.0} m, which is over `position.max_error_m`")]
    Inaccurate(f64),
    #[error("the receiver's position is dead reckoning or simulated")]
    Estimated,
    #[error("the fix has jumped by {0:.0} m")]
    Jumped(f64),
    #[error("gpsd has sent no new fix for {0} s; check the receiver and its view of the sky")]
    Stale(i64),
    #[error("the receiver has fixes, but no observation is stored, because {0}")]
    Isolated(Gap),
}

/// What separates a fix from the one before.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Gap {
    #[error("they come {0} s apart; set it to report every second")]
    Time(i64),
    #[error("a bad report comes between each two: {0}")]
    BadReport(Box<NoPosition>),
}

impl NoPosition {
    pub fn state(&self) -> FixState {
        match self {
            Self::NoGpsd(_) => FixState::NoGpsd,
            Self::NoReceiver | Self::NoFix => FixState::NoFix,
            Self::Inaccurate(_) | Self::Estimated | Self::Jumped(_) | Self::Isolated(_) => {
                FixState::Poor
            }
            Self::Stale(_) => FixState::Stale,
        }
    }
}

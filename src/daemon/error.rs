//! Why the daemon cannot run as it was configured, or runs otherwise.

use std::io;
use std::path::PathBuf;

use super::config::file::FileError;
use schedule::live::PlannerError;
use warnings::MAX_WATCHED;

/// More than the longest that `plan` writes.
pub(super) const MAX_PLAN_MIB: u64 = 512;

/// A mistake in the config or the flags.
#[derive(Debug, thiserror::Error)]
pub(super) enum SetupError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("the interface {0} is named twice: name each radio once")]
    RepeatedInterface(String),
    #[error("the config sets both `strategy` and `plan`: keep one")]
    StrategyAndPlan,
    #[error("a moving sensor plans by itself: leave out `moving`, or else the strategy or plan")]
    MovingWithSchedule,
    #[error("the config sets both `gpsd` and `fixed` under [position]: keep one")]
    TwoPositions,
    #[error(
        "the config has {0} own BSSIDs, and one daemon watches at most {MAX_WATCHED}: set \
         `watch = false` for the farthest"
    )]
    TooManyWatched(usize),
    #[error("cannot run the plan {}: {fault}", path.display())]
    Plan { path: PathBuf, fault: PlanFault },
    #[error(transparent)]
    Planner(#[from] PlannerError),
}

#[derive(Debug, thiserror::Error)]
pub(super) enum PlanFault {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is over {MAX_PLAN_MIB} MiB, which is too large for a plan")]
    TooLarge,
    #[error(transparent)]
    Invalid(Box<dyn std::error::Error + Send + Sync>),
}

#[derive(Debug, thiserror::Error)]
pub(super) enum ReloadTrouble {
    #[error("the old config stays in force: {0}")]
    Rejected(SetupError),
    #[error("the config is reloaded, but the change of `{}` needs a restart", .0.join("` and `"))]
    NeedsRestart(Vec<&'static str>),
}

/// Why this daemon keeps no history.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(super) enum NoHistory {
    #[error("the config turns the history off: set `enabled = true` under [history]")]
    Disabled,
    #[error("a daemon that replays a capture keeps no history")]
    Replay,
    #[error("a simulating daemon keeps a history only when it is given a --state-dir")]
    SimulationWithoutStateDir,
}

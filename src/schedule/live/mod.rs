//! The online planner: what each radio does next, given what the radios have really done.
//!
//! | Module | Job |
//! |---|---|
//! | `planner` | Takes the radios' reports, and decides which rule picks the next dwell |
//! | `rules` | The ways to pick a dwell |
//! | `sweep` | The sweep's number, its coverage and its caveats |
//! | `coverage` | Which beacon phases have been listened to, and when |
//! | `site` | How many networks to expect on each channel, and how many are still unheard |
//! | `reception` | How well networks are received on real air |
//! | `known` | What the planner asks of the network table |
//! | `tuner` | One radio: its channels, its switch times and its dwells in flight |
//! | `simulate`, `select` | The same planner on ideal radios, and `auto`'s choice by that means |
//! | `metrics` | How soon a list of dwells finds a network |

pub mod select;

mod coverage;
mod known;
mod metrics;
mod planner;
mod reception;
mod rules;
mod settings;
mod simulate;
mod site;
mod sweep;
mod tuner;

pub use known::{ChannelStats, KnownNetworks, Priority};
pub use metrics::{Discovery, lower_bound, shares, windows};
pub use planner::{ComputedSchedule, Decision, Planner, ScheduleRequest, Step};
pub use reception::ReceptionPrior;
pub use settings::{PlannerError, Settings};
pub use simulate::{Simulated, simulate, simulate_with_loss};
pub use site::Learned;
pub use sweep::{CompletedSweep, Sweep};

use model::{Micros, Moment};

/// The first whole TU that is not before `time`.
fn ceil_to_tu(time: Moment) -> Moment {
    Moment(time.0.next_multiple_of(Micros::TU.0))
}

/// How far a beacon can move against our clock in `time`: 802.11 lets a TSF timer be off by
/// 100 ppm.
pub fn max_drift(time: Micros) -> Micros {
    time / 10_000
}

//! The online planner: what each radio does next, given what the radios have really done.
//!
//! | Module | Job |
//! |---|---|
//! | `planner` | Takes the radios' reports, and decides which rule picks the next dwell |
//! | `decision` | A radio's next step, with its reason |
//! | `rules` | The ways to pick a dwell |
//! | `sweep` | The sweep's number, its coverage and its caveats |
//! | `coverage` | Which beacon phases have been listened to, and when |
//! | `site` | How many networks to expect on each channel, and how many are still unheard |
//! | `reception` | How well networks are received on real air |
//! | `site_kind` | Whether this site has many weak networks, few or none |
//! | `known` | What the planner asks of the network table |
//! | `tuner` | One radio: its channels, its switch times and its dwells in flight |
//! | `wide` | What a radio hears at 80 MHz |
//! | `simulate`, `select` | The same planner on ideal radios, and `auto`'s choice by that means |
//! | `metrics` | How soon a list of dwells finds a network |

pub mod select;

mod coverage;
mod decision;
mod known;
mod metrics;
mod planner;
mod reception;
mod rules;
mod settings;
mod simulate;
mod site;
mod site_kind;
mod sweep;
mod time;
mod tuner;
mod wide;

pub use decision::{Decision, Step};
pub use known::{ChannelStats, KnownNetworks, Priority};
pub use metrics::{Discovery, lower_bound, shares, windows};
pub use planner::{ComputedSchedule, Planner, ScheduleRequest};
pub use reception::ReceptionPrior;
pub use settings::{PlannerError, Settings};
pub use simulate::{Simulated, simulate, simulate_with_loss};
pub use site::{Learned, RegionWeights};
pub use site_kind::{Received, SiteEvidence};
pub use sweep::{CompletedSweep, Sweep};
pub use time::max_drift;
pub use wide::{BlockDwell, WideMeasurement, describe_wide};

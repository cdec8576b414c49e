//! Which channel to put an access point on: a ranking for one, and a plan for several.
//!
//! | Part | Job |
//! |---|---|
//! | `evidence` | What was heard, where, and on which channels a radio listened |
//! | `neighbors` | The radios that compete for the air at one place |
//! | `block`, `regulatory` | The channels that exist, and those that a country allows |
//! | `load`, `rank` | The cost of each channel at one place, and their order |
//! | `plan` | Channels for several access points, chosen together |
//! | `problem`, `search`, `exact` | The same as numbers, and the search for the best choice |
//! | `command`, `captures` | `beaconwatch advise` |

mod block;
mod captures;
mod command;
mod evidence;
mod exact;
mod load;
mod neighbors;
mod options;
mod plan;
#[cfg(test)]
mod plan_tests;
mod problem;
mod rank;
mod regulatory;
mod search;
#[cfg(test)]
mod tests;

pub use command::{Args, run};
pub use evidence::{Evidence, own_addresses};
pub use options::Options;
pub use plan::{Plan, plan};
pub use rank::{Advice, advise};

//! The online planner: what each radio does next, given what the radios have really done.
//!
//! | Module | Job |
//! |---|---|
//! | `coverage` | Which beacon phases have had a listener, and when |
//! | `prior` | Where networks are expected, and what is learned about that |
//! | `tuner` | One radio: its channels, its switch times and its dwells in flight |
//! | `rules` | The ways to pick a dwell |
//! | `planner` | Which rule has the word, and the face to the scan |
//! | `rehearsal`, `contest` | The same planner on ideal radios, and `auto`'s choice by that means |
//! | `metrics` | How good a list of dwells is |

pub(crate) mod contest;

mod coverage;
mod metrics;
mod planner;
mod prior;
mod rehearsal;
mod rules;
mod settings;
mod survey;
mod tuner;

pub(crate) use coverage::SweepDone;
pub(crate) use metrics::{Discovery, lower_bound};
pub(crate) use planner::{Planner, Step};
pub(crate) use prior::Learned;
pub(crate) use rehearsal::{Rehearsal, rehearse};
pub(crate) use settings::{PlannerError, Settings};

use crate::units::{Micros, Moment};

/// The first whole TU that is not before `time`.
fn on_grid(time: Moment) -> Moment {
    Moment(time.0.next_multiple_of(Micros::TU.0))
}

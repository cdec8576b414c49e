//! The schedules of Karowski and Miller, on a grid of slots.
//!
//! The model is the paper's: one radio, a free switch, and every channel, interval and offset
//! equally likely. Channels are indices, in rising order of frequency. Slots count from 0 here;
//! only the metrics count them from 1, as the paper does.

pub mod evaluation;
pub mod genopt;

mod blocks;
mod chan_train;
mod error;
mod greedy;
mod intervals;
mod metrics;
#[cfg(test)]
mod reference;
mod samples;
mod slots;
mod strategies;
#[cfg(test)]
mod tests;
mod unheard;

pub use error::ScheduleError;
pub use intervals::Family;
pub use intervals::IntervalSet;
pub use metrics::{SlotMetrics, mean_wait};
pub use slots::SlotSchedule;
pub use strategies::{check, schedule};

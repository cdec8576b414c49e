//! Decides when to listen where. No I/O and no clock.

pub mod live;
pub mod paper;

mod list;
mod plan;
mod scenario;
mod strategy;

pub use list::{ChannelList, IntervalList, ListError, WeightedList};
pub use plan::*;
pub use scenario::{Dwell, Scenario};
pub use strategy::Strategy;

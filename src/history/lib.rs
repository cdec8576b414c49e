//! Remembers networks, their events, signals and places, and the learned priors, in SQLite.
//!
//! The scan only ever adds to a bounded queue. A thread writes that out once a flush interval, in
//! one transaction. Whatever goes wrong with the file is a trouble to report, never a reason to
//! stop scanning or to replace the file, and the next flush tries again.

mod checkpoint;
mod clock;
mod columns;
mod configurations;
#[cfg(test)]
mod crash_tests;
mod database;
#[cfg(test)]
mod drive_tests;
mod drives;
mod error;
#[cfg(test)]
mod fault_tests;
mod flush;
mod footprints;
mod handle;
mod heard;
mod limits;
mod listening;
mod manual;
mod notes;
mod places;
mod prune;
mod queue;
mod read;
#[cfg(test)]
mod review_tests;
mod rows;
mod runs;
mod samples;
mod schema;
mod settings;
mod signals;
#[cfg(test)]
mod tests;
mod timeline;
mod upgrade;
mod write;
mod writer;

pub use checkpoint::{Checkpoint, Networks};
pub use error::{Error, Trouble};
pub use handle::{History, Restored};
pub use manual::ManualWriter;
pub use settings::Settings;
pub use writer::{Scan, Writer};

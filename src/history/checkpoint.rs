//! What the scan hands over at a flush.

use jiff::Timestamp;
use serde_json::Value;

use model::{Network, Sweep};

/// The state of the scan at a flush.
#[derive(Default)]
pub struct Checkpoint {
    /// At least those heard since the last flush.
    pub networks: Box<dyn Networks>,
    /// `None` leaves the stored ones as they are.
    pub priors: Option<Value>,
    /// Since when some radio has listened without a break.
    pub listening_since: Option<Timestamp>,
    /// The latest complete sweep.
    pub last_sweep: Option<Sweep>,
    /// Each sensor of a site that is dead or cannot scan now, and since when.
    pub silent_sensors: Vec<(String, Timestamp)>,
}

/// Networks that are built one at a time, as a list of a full table would double its memory.
pub trait Networks {
    /// One more than the highest index.
    fn end(&self) -> usize;
    /// `None` for an index that is not in use.
    fn at(&self, index: usize) -> Option<Network>;
}

impl Networks for Vec<Network> {
    fn end(&self) -> usize {
        self.len()
    }

    fn at(&self, index: usize) -> Option<Network> {
        self.get(index).cloned()
    }
}

impl Default for Box<dyn Networks> {
    fn default() -> Self {
        Box::new(Vec::new())
    }
}

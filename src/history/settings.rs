//! Where the history is kept, and how much of it.

use std::path::PathBuf;
use std::time::Duration;

use position::Zone;

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub directory: PathBuf,
    pub flush_interval: Duration,
    pub retention: Duration,
    pub max_bytes: u64,
    pub private_zones: Vec<Zone>,
}

impl Settings {
    pub(super) fn path(&self) -> PathBuf {
        self.directory.join("history.sqlite")
    }
}

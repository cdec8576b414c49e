//! What the config and the flags say about a radio.

use std::path::PathBuf;

use model::Micros;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// An interface, a wiphy, an address, `driver:NAME` or `usb`. Without one, the best radio is used.
    pub interface: Option<String>,
    /// Every radio that this process is to scan on. None of them counts as left to a manager.
    pub all_interfaces: Vec<String>,
    pub method: MethodChoice,
    /// Whether a connection may be ended for as long as the scan runs.
    pub take_over: bool,
    /// How long the radio is deaf after it acknowledges a switch; without it, by driver.
    pub settle: Option<Micros>,
    /// Holds the restore records of a process that may not use the shared directory.
    pub state_dir: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum MethodChoice {
    /// Monitor mode on a radio that the machine can spare, and the kernel's scan otherwise.
    #[default]
    Auto,
    /// Monitor mode on any radio that carries no connection.
    Monitor,
    KernelScan,
}

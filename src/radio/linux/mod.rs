//! Real radios: nl80211 to tune, libpcap to capture.
//!
//! [`selection`] decides which radio to use, and how. In monitor mode nothing is transmitted. A
//! radio that must stay with its manager is scanned by the kernel instead. Every change to a
//! radio goes through [`claim`], and is undone at a stop or after a crash.

mod capture;
mod channel_survey;
mod claim;
mod clock;
mod device;
mod error;
mod events;
mod injector;
mod inventory;
mod kernel;
mod kernel_scan;
mod lock;
mod managers;
mod monitor;
mod netlink;
mod numbers;
mod pcap_check;
mod phy;
mod postponement;
mod priority;
mod privileges;
mod quirks;
mod radio;
mod restore;
mod results;
mod selection;
mod session;
mod tsft;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use clock::now;
pub use device::Device;
pub use inventory::{Inspection, inspect};
pub use managers::Manager;
pub use pcap_check::check_packet_header;
pub use phy::{Block, Phy};
pub use priority::use_real_time_priority;
pub use privileges::missing_capabilities;
pub use radio::LinuxRadio;
pub use restore::restore;
pub use selection::{Access, Obstacle};

use model::Micros;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// An interface or a wiphy; without one, the radio that suits best.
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

//! Real radios: nl80211 to tune, libpcap to capture.
//!
//! `selection` decides which radio to use, and how. In monitor mode nothing is transmitted. A
//! radio that must stay with its manager is scanned by the kernel instead. Every change to a
//! radio goes through `claim`, and is undone at a stop or after a crash.

mod backend;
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
mod kernel_cache;
mod kernel_scan;
mod lock;
mod managers;
mod monitor;
mod naming;
mod netlink;
mod numbers;
mod obstacle;
mod options;
mod pcap_check;
mod phy;
mod postponement;
mod priority;
mod privileges;
mod quirks;
mod radio;
mod restore;
mod restore_record;
mod results;
mod selection;
mod session;
mod tsft;
mod wide;

pub use ::radio::now;
pub use device::Device;
pub use inventory::{Inspection, inspect};
pub use managers::Manager;
pub use naming::lasting_name;
pub use obstacle::Obstacle;
pub use options::{MethodChoice, Options};
pub use pcap_check::check_packet_header;
pub use phy::{Block, Phy};
pub use priority::use_real_time_priority;
pub use privileges::missing_capabilities;
pub use radio::LinuxRadio;
pub use restore::restore;
pub use selection::Access;

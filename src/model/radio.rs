//! What a radio tells the scan about itself. None of this is sent over the socket.

use std::fmt;

use crate::status::ScanMethod;
use crate::units::{Frequency, WideBlock};

/// What an attached radio can do.
#[derive(Clone, Debug, PartialEq)]
pub struct RadioCapabilities {
    /// The name that the user knows it by, such as `wlan0`.
    pub name: String,
    /// The adapter's permanent address, which stays the same when its name changes.
    pub address: Option<String>,
    /// How it listens.
    pub method: ScanMethod,
    /// Why it does not use a better method, if there is one.
    pub method_reason: Option<String>,
    /// The channels that it may use.
    pub channels: Vec<Frequency>,
    /// The blocks that it may be tuned to at 80 MHz. That does not say what it then hears.
    pub wide_blocks: Vec<WideBlock>,
    /// Channels that the hardware has but may not use, each with the reason.
    pub disabled: Vec<(Frequency, String)>,
    /// The ISO 3166 code of its regulatory domain, unless that is the world domain.
    pub country: Option<[u8; 2]>,
    /// It carries a connection, which waits while the radio is on another channel.
    pub is_connected: bool,
    /// The likeliest cause and its fix, in case it turns out deaf or stuck on one channel.
    pub likely_obstacle: Option<String>,
    /// The way in which it listens now. `None` for an emulated radio.
    pub way: Option<Way>,
    /// The other ways that the driver and the config allow, the best first.
    pub other_ways: Vec<Way>,
    /// A kernel's scan would make it transmit: its driver sends probe requests, or a supplicant
    /// waits for its station to come up.
    pub kernel_scan_transmits: bool,
}

impl RadioCapabilities {
    /// A radio of which nothing else is known.
    pub fn new(name: String, method: ScanMethod, channels: Vec<Frequency>) -> Self {
        Self {
            name,
            address: None,
            method,
            method_reason: None,
            channels,
            wide_blocks: Vec::new(),
            disabled: Vec::new(),
            country: None,
            is_connected: false,
            likely_obstacle: None,
            way: None,
            other_ways: Vec::new(),
            kernel_scan_transmits: false,
        }
    }
}

/// A way to make a radio listen. With some drivers, one way hears nothing and another works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    /// A monitor interface that was already there.
    ExistingMonitor,
    /// A monitor interface that is added beside the station.
    AddedMonitor,
    /// The station interface, with its type changed to monitor.
    ChangedType,
    /// The kernel's passive scan.
    KernelScan,
}

/// Asks a radio to use a certain way when it is next attached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WayRequest {
    /// For a few seconds. The radio is not given back to its manager in the meantime.
    Try(Way),
    /// For as long as the adapter stays plugged in.
    Keep(Way),
}

impl fmt::Display for Way {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ExistingMonitor => "the existing monitor interface",
            Self::AddedMonitor => "an added monitor interface",
            Self::ChangedType => "the station interface changed to a monitor",
            Self::KernelScan => "the kernel's scan",
        })
    }
}

//! What a radio tells the scan about itself. None of this is sent over the socket.

use crate::status::ScanMethod;
use crate::units::Frequency;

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
    /// Channels that the hardware has but may not use, each with the reason.
    pub disabled: Vec<(Frequency, String)>,
    /// The ISO 3166 code of its regulatory domain, unless that is the world domain.
    pub country: Option<[u8; 2]>,
    /// It carries a connection, which waits while the radio is on another channel.
    pub is_connected: bool,
    /// The likeliest cause and its fix, in case it turns out deaf or stuck on one channel.
    pub likely_obstacle: Option<String>,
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
            disabled: Vec::new(),
            country: None,
            is_connected: false,
            likely_obstacle: None,
        }
    }
}

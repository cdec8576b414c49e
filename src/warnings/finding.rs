//! What the rules take and give.

use jiff::SignedDuration;
use model::Source;
use model::{Network, Warning};

/// Networks this weak fade for minutes at a time, so their silence does not show that they are off.
const WEAK_MEAN_DBM: f64 = -85.0;
/// The same for the latest signal, which catches a network that has faded away slowly.
const WEAK_LATEST_DBM: i8 = -88;

/// The same for a network of which hardly any beacons arrive, whatever their signal.
const WEAK_RECEPTION: f64 = 0.05;

/// How much it means that a network is not in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listening {
    /// No radio is known to hear.
    Deaf,
    /// A radio hears, but has not yet completed a sweep and listened for a minute.
    Starting,
    /// It has done both.
    Settled,
}

/// Something that is wrong now.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding<'a> {
    pub warning: Warning,
    pub network: &'a Network,
    pub message: String,
    pub(crate) begins: Begins,
}

/// When a finding begins a warning. Any finding keeps an active warning from ending.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Begins {
    AtOnce,
    /// Once it has held while the network was heard for this long.
    AfterTime(SignedDuration),
    /// Once it has held for so many of the network's beacons.
    AfterBeacons(u64),
    Never,
}

/// For a fault that rests on one of our BSSIDs lacking its listed name. A BSSID with several names
/// sends them in turn, so the listed name may still come.
pub(crate) const UNLESS_NAME_COMES: Begins = Begins::AfterBeacons(32);

impl<'a> Finding<'a> {
    pub(crate) fn new(warning: Warning, network: &'a Network, message: String) -> Self {
        Self { warning, network, message, begins: Begins::AtOnce }
    }
}

/// Whether the network is on the air, by more than one frame that may have been damaged.
pub(crate) fn is_present(network: &Network) -> bool {
    !network.lost && network.source != Source::KernelCache && is_verified(network, "bssid")
}

/// Whether it is lost, and has been listened for enough to be sure of that.
pub(crate) fn is_gone(network: &Network) -> bool {
    network.lost && !network.searching
}

pub(crate) fn is_verified(network: &Network, field: &str) -> bool {
    !network.unverified.iter().any(|unverified| unverified == field)
}

pub(crate) fn is_weak(network: &Network) -> bool {
    network.signal_mean_dbm.is_some_and(|mean| mean <= WEAK_MEAN_DBM)
        || network.signal_dbm.is_some_and(|latest| latest <= WEAK_LATEST_DBM)
        || network.reception.is_some_and(|share| share < WEAK_RECEPTION)
}

/// Such as ["channel 6", "-48 dBm"].
pub(crate) fn channel_and_signal(network: &Network) -> Vec<String> {
    let channel = match (network.channel, network.band) {
        (Some(number), Some(band)) => Some(format!("channel {number} in {band}")),
        _ => network.freq_mhz.map(|freq| freq.to_string()),
    };
    channel.into_iter().chain(network.signal_dbm.map(|dbm| format!("{dbm} dBm"))).collect()
}

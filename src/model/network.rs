//! A network, as far as it is known.
//!
//! Histories store it as JSON, so a field that is added must be an `Option` or have a default.

use std::cmp::Ordering;
use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::clone_evidence::CloneEvidence;
use crate::role::Role;
use crate::security::{Pmf, Security};
use crate::site::SensorSignal;
use crate::units::{Band, Bssid, Frequency, Position, Tu};

/// One network. `None` is unknown. Its text is escaped, and safe to print.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Network {
    /// The third address of its frames.
    pub bssid: Bssid,
    /// Its name, for people; `None` while hidden.
    pub ssid: Option<String>,
    /// The exact bytes of its name.
    pub ssid_hex: Option<String>,
    /// Its beacons leave the name out, even if another frame has revealed it.
    pub hidden: Option<bool>,
    /// The further names that its BSSID serves.
    #[serde(default)]
    pub other_ssids: Vec<OtherSsid>,
    /// The primary channel that it announces; failing that, where it was heard.
    pub channel: Option<u8>,
    /// The same, as a frequency.
    pub freq_mhz: Option<Frequency>,
    /// The band of that channel.
    pub band: Option<Band>,
    /// Where it was last heard.
    pub heard_mhz: Option<Frequency>,
    /// The width that it operates at.
    pub width_mhz: Option<u16>,
    /// The centre of that width; for 80+80 MHz, of the half with the primary channel.
    pub center_mhz: Option<Frequency>,
    /// The centre of the other half of 80+80 MHz.
    pub center2_mhz: Option<Frequency>,
    /// The centres of the 20 MHz subchannels within its width that it leaves unused.
    #[serde(default)]
    pub punctured_mhz: Vec<Frequency>,
    /// The move to another channel that it announces.
    pub channel_switch: Option<ChannelSwitch>,
    /// Wi-Fi 4 to 7; before those, 1 for 802.11b, 2 for 802.11a and 3 for 802.11g.
    pub generation: Option<u8>,
    /// From its latest beacon.
    pub beacon_interval_tu: Option<Tu>,
    /// Every how many beacons it wakes sleeping stations.
    pub dtim_period: Option<u8>,
    /// Sorted by name, and judged by its latest beacon.
    pub security: Option<Vec<Security>>,
    /// The key-management suites that it offers, such as `psk` and `sae`.
    pub key_management: Option<Vec<String>>,
    /// The ciphers that it offers to each station, such as `ccmp`.
    pub pairwise_ciphers: Option<Vec<String>>,
    /// The cipher of its broadcasts.
    pub group_cipher: Option<String>,
    /// Whether it protects its management frames.
    pub pmf: Option<Pmf>,
    /// Whether it offers Wi-Fi Protected Setup.
    pub wps: Option<bool>,
    /// The other network of its open and OWE pair.
    pub owe_transition_bssid: Option<Bssid>,
    /// The two letters of the country that it announces.
    pub country: Option<String>,
    /// How many stations it says it has.
    pub stations: Option<u16>,
    /// How busy it finds its channel.
    pub utilization_percent: Option<u8>,
    /// What sort of network it is.
    pub kind: Option<Kind>,
    /// The name of its mesh.
    pub mesh_id: Option<String>,
    /// The name that an administrator gave its access point.
    pub ap_name: Option<String>,
    /// Its BSS colour, from Wi-Fi 6 on.
    pub bss_color: Option<u8>,
    /// It has stopped using that colour, as it does when a neighbour has the same.
    pub bss_color_disabled: Option<bool>,
    /// The most spatial streams that it receives.
    pub spatial_streams: Option<u8>,
    /// The rates of 802.11a, b and g that it supports, in Mbit/s.
    pub rates_mbps: Option<Vec<f64>>,
    /// Those of them that every station must support.
    pub basic_rates_mbps: Option<Vec<f64>>,
    /// The transmit power that it reports.
    pub tx_power_dbm: Option<i8>,
    /// Whether it offers radio measurement (802.11k).
    pub dot11k: Option<bool>,
    /// Whether it offers fast BSS transition (802.11r).
    pub dot11r: Option<bool>,
    /// Whether it offers BSS transition management (802.11v).
    pub dot11v: Option<bool>,
    /// Its TSF timer at `last_seen`, in seconds. Most access points start it with their radio.
    pub uptime_s: Option<u64>,
    /// The network that sends the beacons of its Multiple BSSID set, which may be itself.
    pub transmitted_bssid: Option<Bssid>,
    /// The address of the Wi-Fi 7 multi-link device (MLD) of which it is a link.
    pub mld_address: Option<Bssid>,
    /// Its number among the links of that device.
    pub mld_link_id: Option<u8>,
    /// The device's other links.
    #[serde(default)]
    pub mld_links: Vec<MldLink>,
    /// The networks that its Reduced Neighbor Reports mark as being in the same device. For a
    /// network that is known only from such a report: the reporter.
    #[serde(default)]
    pub colocated: Vec<Bssid>,
    /// The same text for the BSSIDs of one physical access point: the config's alias for it, or
    /// else its lowest BSSID. `None` in an event, which tells of one network alone.
    pub access_point: Option<String>,
    /// What links it to the other BSSIDs of that access point; empty if none is known.
    #[serde(default)]
    pub access_point_evidence: Vec<AccessPointEvidence>,
    /// Whether the inventory lists it as ours or as known. `None` in the output of `replay`.
    pub role: Option<Role>,
    /// The config's name for its access point.
    pub alias: Option<String>,
    /// The config's note on it, such as its place.
    pub note: Option<String>,
    /// The company to which the IEEE assigned its address.
    pub vendor: Option<String>,
    /// The latest combined signal.
    pub signal_dbm: Option<i8>,
    /// The weakest.
    pub signal_min_dbm: Option<i8>,
    /// The mean of the readings in dBm, to a tenth.
    pub signal_mean_dbm: Option<f64>,
    /// The strongest.
    pub signal_max_dbm: Option<i8>,
    /// On a site, the sensors that hear it, the strongest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sensors: Vec<SensorSignal>,
    /// How many of its own beacons were accepted.
    #[serde(default)]
    pub beacons: u64,
    /// How many of its own probe responses were.
    #[serde(default)]
    pub probe_responses: u64,
    /// The share of its due beacons that came, from 0 to 1; `None` until there is evidence.
    pub reception: Option<f64>,
    /// The best evidence for it.
    pub source: Source,
    /// The network whose frames tell of it, while it sends no beacon of its own.
    pub reported_by: Option<Bssid>,
    /// Where the sensor was at its strongest frame. Only a capture with positions gives this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<Position>,
    /// When it was first heard.
    pub first_seen: Timestamp,
    /// When it was last heard.
    pub last_seen: Timestamp,
    /// It has missed so many chances to be heard that it counts as gone.
    #[serde(default)]
    pub lost: bool,
    /// It is not lost, but has been silent for long enough that it may have gone.
    #[serde(default)]
    pub unconfirmed: bool,
    /// It is lost, but has not been listened for enough to rule out that it is on the air: the
    /// daemon has just started, or the network may have moved to another channel.
    #[serde(default)]
    pub searching: bool,
    /// The fields whose values rest on one frame without a valid checksum, which may have been
    /// damaged. `bssid` means that nothing else shows that the network is on the air.
    #[serde(default)]
    pub unverified: Vec<String>,
    /// Why a second radio is believed to have sent beacons with its address in the last 10 minutes.
    pub clone_evidence: Option<CloneEvidence>,
    /// It comes from the built-in air, and does not exist.
    #[serde(default)]
    pub simulated: bool,
}

impl Network {
    /// Every name that its BSSID serves.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let others = self.other_ssids.iter().filter_map(|other| other.ssid.as_deref());
        self.ssid.as_deref().into_iter().chain(others)
    }

    /// A network of which nothing is known but that it was there.
    #[doc(hidden)]
    pub fn new(bssid: Bssid, source: Source, seen: Timestamp) -> Self {
        Self { bssid, source, first_seen: seen, last_seen: seen, ..Self::default() }
    }
}

/// What sort of network it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// An access point.
    AccessPoint,
    /// Stations without an access point.
    AdHoc,
    /// An 802.11s mesh.
    Mesh,
    /// A cluster of Neighbor Awareness Networking, also called Wi-Fi Aware.
    Nan,
    /// A kind from a later release.
    #[serde(other)]
    Unknown,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// Why two BSSIDs are taken for one access point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AccessPointEvidence {
    /// They are in one Multiple BSSID set.
    MultipleBssid,
    /// They are links of one multi-link device.
    Mld,
    /// A Reduced Neighbor Report marks them as co-located.
    Colocated,
    /// They announce the same `ap_name`, from neighbouring addresses.
    ApName,
    /// Their TSF timers agree, and their addresses are neighbours.
    Clock,
    /// The config gives them the same alias.
    Alias,
    /// Evidence from a later release.
    #[serde(other)]
    Unknown,
}

impl fmt::Display for AccessPointEvidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// A further name on a BSSID.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OtherSsid {
    /// For people; `None` for beacons that hide their name.
    pub ssid: Option<String>,
    /// The exact bytes.
    pub ssid_hex: Option<String>,
    /// The security that is offered under this name.
    pub security: Option<Vec<Security>>,
    /// This rests on one frame without a valid checksum.
    #[serde(default)]
    pub unverified: bool,
}

/// An announced move to another channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChannelSwitch {
    /// The new primary channel.
    pub channel: Option<u8>,
    /// The same, as a frequency.
    pub freq_mhz: Frequency,
    /// The beacon intervals that were left at `last_seen`. 0 means at any time.
    pub count: u8,
}

/// One link of a multi-link device.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MldLink {
    /// Its number within the device.
    pub link_id: u8,
    /// The network that it is.
    pub bssid: Bssid,
    /// Its primary channel.
    pub freq_mhz: Option<Frequency>,
}

/// How a network is known. Better evidence compares as greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Source {
    /// Another network's Reduced Neighbor Report names it.
    NeighborReport,
    /// It is described inside another network's frames.
    MultipleBssid,
    /// It answered someone's probe.
    ProbeResponse,
    /// Its own beacon was heard.
    Beacon,
    /// Its FILS Discovery frames were heard, which say less than any of these but a report.
    FilsDiscovery = 5,
    /// The kernel heard it shortly before the scan began, and no radio has heard it since.
    KernelCache = 6,
    /// Evidence from a later release.
    #[default]
    #[serde(other)]
    Unknown = 4,
}

impl Source {
    /// From the weakest evidence to the best.
    #[doc(hidden)]
    pub const ALL: [Self; 6] = [
        Self::NeighborReport,
        Self::KernelCache,
        Self::FilsDiscovery,
        Self::MultipleBssid,
        Self::ProbeResponse,
        Self::Beacon,
    ];
}

// Not derived: that would order by the discriminants, which are public and must stay.
impl Ord for Source {
    fn cmp(&self, other: &Self) -> Ordering {
        let rank = |source| Self::ALL.iter().take_while(|&weaker| weaker != source).count();
        rank(self).cmp(&rank(other))
    }
}

impl PartialOrd for Source {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

//! What the table tells its owner about a frame.

use super::names::MAX_NAMES;
use dot11::AnnouncedSwitch;
use model::{Bssid, Frequency, Network, Security, Tu};

/// What the scheduler can learn from an accepted frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sighting {
    pub bssid: Bssid,
    /// Only a beacon is sent at the network's beacon time.
    pub is_beacon: bool,
    /// 0 if it announces that, or if it is unknown.
    pub interval: Tu,
    /// The channel that the frame names, and the one that its link header names.
    pub announced_freq: Option<Frequency>,
    pub rx_freq: Option<Frequency>,
    pub channel_switch: Option<AnnouncedSwitch>,
    /// The sender's TSF timer, in microseconds.
    pub tsf: Option<u64>,
    /// The network is new, or was lost until this frame.
    pub found: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    /// It is new, or was lost. If it comes back different, `Changed` follows.
    Found(Network),
    Changed {
        network: Network,
        fields: Vec<&'static str>,
    },
    /// Its security has become weaker, and a checksum or a second frame has confirmed that.
    Downgraded {
        network: Network,
        before: Vec<Security>,
    },
    /// It was evicted, or came from frames that have proved to be damaged.
    Removed(Network),
}

impl Change {
    pub fn network(&self) -> &Network {
        let (Self::Found(network)
        | Self::Changed { network, .. }
        | Self::Downgraded { network, .. }
        | Self::Removed(network)) = self;
        network
    }

    /// `None` if they do not differ in a field that deserves an event.
    pub(super) fn between(before: &Network, after: Network) -> Option<Self> {
        let fields = differing_fields(before, &after);
        (!fields.is_empty()).then_some(Self::Changed { network: after, fields })
    }
}

/// Leaves out what varies all the time: signal, load, power, counters and times, and the lists from
/// neighbor reports, which may name networks in turn.
pub(super) fn differing_fields(before: &Network, after: &Network) -> Vec<&'static str> {
    macro_rules! differing {
            ($($field:ident)*) => {
                [$((before.$field != after.$field).then_some(stringify!($field))),*]
            };
        }
    let fields = differing!(
        ssid ssid_hex hidden channel freq_mhz band width_mhz generation beacon_interval_tu
        dtim_period security key_management pairwise_ciphers group_cipher pmf wps country
        kind mesh_id source
    );
    let mut fields: Vec<_> = fields.into_iter().flatten().collect();
    let have_same_names = names(before).eq(names(after));
    // A full list takes in each further name, so a BSSID with many would change all the time.
    let is_full = before.other_ssids.len().min(after.other_ssids.len()) >= MAX_NAMES;
    fields.extend((!have_same_names && !is_full).then_some("other_ssids"));
    // A network from an earlier release's history lacks these, and has not changed by that.
    if before.dot11k.is_some() {
        let details = differing!(
            center_mhz center2_mhz punctured_mhz owe_transition_bssid ap_name bss_color
            spatial_streams rates_mbps basic_rates_mbps dot11k dot11r dot11v transmitted_bssid
            mld_address mld_link_id
        );
        fields.extend(details.into_iter().flatten());
    }
    let target = |network: &Network| network.channel_switch.map(|switch| switch.freq_mhz);
    fields.extend((target(before) != target(after)).then_some("channel_switch"));
    fields
}

fn names(network: &Network) -> impl Iterator<Item = (&Option<String>, &Option<Vec<Security>>)> {
    network.other_ssids.iter().map(|other| (&other.ssid_hex, &other.security))
}

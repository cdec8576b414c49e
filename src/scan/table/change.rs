//! What the table tells its owner about a frame.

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
        /// The latest that was known before.
        security_before: Option<Vec<Security>>,
    },
    /// It was evicted, or came from frames that have proved to be damaged.
    Removed(Network),
}

impl Change {
    pub(super) fn bssid(&self) -> Bssid {
        let (Self::Found(network) | Self::Changed { network, .. } | Self::Removed(network)) = self;
        network.bssid
    }

    /// `None` if they differ only in what varies all the time: signal, load, power, counters and
    /// times, and the lists from neighbor reports, which may name networks in turn.
    pub(super) fn between(
        before: Network,
        after: Network,
        security_before: Option<Vec<Security>>,
    ) -> Option<Self> {
        macro_rules! differing {
            ($($field:ident)*) => {
                [$((before.$field != after.$field).then_some(stringify!($field))),*]
            };
        }
        let fields = differing!(
            ssid ssid_hex hidden channel freq_mhz band width_mhz generation beacon_interval_tu
            dtim_period security key_management pairwise_ciphers group_cipher pmf wps country
            kind mesh_id source other_ssids
        );
        let mut fields: Vec<_> = fields.into_iter().flatten().collect();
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
        fields.extend((target(&before) != target(&after)).then_some("channel_switch"));
        (!fields.is_empty()).then_some(Self::Changed { network: after, fields, security_before })
    }
}

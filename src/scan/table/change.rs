//! What the table tells its owner about a frame.

use crate::scan::values::{Network, Security};
use crate::units::{Bssid, Frequency, Tu};

/// What the scheduler can learn from an accepted frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sighting {
    pub bssid: Bssid,
    /// Otherwise it is a probe response, whose timing means nothing.
    pub is_beacon: bool,
    /// 0 if it announces that, or if it is unknown.
    pub interval: Tu,
    pub announced: Option<Frequency>,
    pub heard: Option<Frequency>,
    /// The network is new, or was lost until this frame.
    pub found: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Change {
    /// It is new, or was lost. If it comes back different, `Changed` follows.
    Found(Network),
    Changed {
        network: Network,
        fields: Vec<&'static str>,
        /// The latest that was known before.
        security_before: Option<Vec<Security>>,
    },
    /// It was crowded out, or came from frames that have proved to be damaged.
    Removed(Network),
}

impl Change {
    /// `None` if they differ only in what varies all the time: signal, load, counters and times.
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
            kind mesh_id source
        );
        let fields: Vec<_> = fields.into_iter().flatten().collect();
        (!fields.is_empty()).then_some(Self::Changed { network: after, fields, security_before })
    }
}

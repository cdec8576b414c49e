//! All that the page shows at once. `page/types.d.ts` describes the same to the script.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use jiff::Timestamp;
use serde::Serialize;

use super::warnings::Warning;
use advice::{Advice, Evidence, own_addresses};
use model::{Band, Bssid, Frequency, Network, Security, Status};
use output::wording::troubles;

const MAX_NETWORKS: usize = 10_000;

#[derive(Serialize)]
pub(super) struct State {
    time: Timestamp,
    status: Status,
    troubles: Vec<String>,
    networks: Vec<Row>,
    omitted_networks: usize,
    warnings: Vec<Warning>,
    listened_mhz: BTreeSet<Frequency>,
    advice: Advice,
}

/// The few of a network's fields that are sent every second.
#[derive(Serialize)]
struct Row {
    bssid: Bssid,
    name: Option<String>,
    vendor: Option<String>,
    access_point: Option<String>,
    band: Option<Band>,
    channel: Option<u8>,
    freq_mhz: Option<Frequency>,
    center_mhz: Option<Frequency>,
    width_mhz: Option<u16>,
    security: Option<Vec<Security>>,
    signal_dbm: Option<i8>,
    signal_mean_dbm: Option<f64>,
    reception: Option<f64>,
    own: bool,
    lost: bool,
    unconfirmed: bool,
}

impl State {
    pub fn new(
        status: Status,
        networks: Vec<Network>,
        options: &advice::Options,
        warnings: Vec<Warning>,
    ) -> Self {
        let own = own_addresses(&status);
        let mut rows: Vec<_> = by_interest(&networks, &own).map(|it| Row::of(it, &own)).collect();
        // The order in which equal rows are shown must not change with their signals.
        rows.sort_by_key(|row| row.bssid);
        let omitted_networks = networks.len() - rows.len();
        let evidence = Evidence::of_daemon(&status, &networks);
        let listened_mhz = evidence.listened().clone();
        let advice = advice::advise(&evidence, options, false);
        Self {
            time: Timestamp::now(),
            troubles: troubles(&status),
            status,
            networks: rows,
            omitted_networks,
            warnings,
            listened_mhz,
            advice,
        }
    }
}

/// The networks that the page has room for: the user's own, those present, the strongest.
pub(super) fn by_interest<'a>(
    networks: &'a [Network],
    own: &BTreeSet<Bssid>,
) -> impl Iterator<Item = &'a Network> + use<'a> {
    let mut sorted: Vec<_> = networks.iter().collect();
    sorted.sort_by_key(|it| (!own.contains(&it.bssid), it.lost, Reverse(it.signal_dbm)));
    sorted.into_iter().take(MAX_NETWORKS)
}

impl Row {
    fn of(network: &Network, own: &BTreeSet<Bssid>) -> Self {
        Self {
            bssid: network.bssid,
            name: network.ssid.clone().or_else(|| network.mesh_id.clone()),
            vendor: network.vendor.clone(),
            access_point: network.access_point.clone(),
            band: network.band,
            channel: network.channel,
            freq_mhz: network.freq_mhz,
            center_mhz: network.center_mhz,
            width_mhz: network.width_mhz,
            security: network.security.clone(),
            signal_dbm: network.signal_dbm,
            signal_mean_dbm: network.signal_mean_dbm,
            reception: network.reception,
            own: own.contains(&network.bssid),
            lost: network.lost,
            unconfirmed: network.unconfirmed,
        }
    }
}

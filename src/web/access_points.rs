//! Our networks, grouped into the devices that send them.

use std::collections::BTreeMap;

use model::{OwnNetwork, OwnState, ScanState, Status};
use serde::Serialize;
use warnings::{CheckItem, Level};

use crate::table::Table;

/// A device has the first of these states that one of its networks has.
const WORST_FIRST: [OwnState; 7] = [
    OwnState::Down,
    OwnState::Unheard,
    OwnState::Unconfirmed,
    OwnState::Unknown,
    OwnState::TooWeak,
    OwnState::Up,
    OwnState::Unwatched,
];

#[derive(Serialize)]
pub(crate) struct AccessPoint {
    alias: Option<String>,
    note: Option<String>,
    state: OwnState,
    /// The worst that `check` says of its networks.
    level: Level,
    networks: Vec<OwnNetwork>,
}

/// Those with an alias come first, in its order.
pub(crate) fn of(status: &Status, checklist: &[CheckItem], table: &Table) -> Vec<AccessPoint> {
    let mut devices = BTreeMap::<_, Vec<_>>::new();
    for mut own in status.own_networks.iter().cloned() {
        if status.state == ScanState::Finished {
            // Once a capture has ended, the daemon no longer knows any state. The page then says
            // whether the network was in the capture.
            let captured = table.network(own.bssid).filter(|network| !network.lost);
            own.state = if captured.is_some() { OwnState::Up } else { OwnState::Unknown };
            own.signal_dbm = captured.and_then(|network| network.signal_dbm);
        }
        let device = own.alias.clone().or_else(|| own.access_point.clone());
        let key = (own.alias.is_none(), device.unwrap_or_else(|| own.bssid.to_string()));
        devices.entry(key).or_default().push(own);
    }

    // The checklist has the worst first, and the map keeps the last for each key.
    let levels: BTreeMap<_, _> =
        checklist.iter().rev().filter_map(|item| Some((item.bssid?, item.level))).collect();
    let access_point = |networks: Vec<OwnNetwork>| {
        let has_state = |state: &OwnState| networks.iter().any(|own| own.state == *state);
        let worst_level = networks.iter().filter_map(|own| levels.get(&own.bssid).copied()).max();
        AccessPoint {
            alias: networks.iter().find_map(|own| own.alias.clone()),
            note: networks.iter().find_map(|own| own.note.clone()),
            state: WORST_FIRST.into_iter().find(has_state).unwrap_or(OwnState::Unknown),
            level: worst_level.unwrap_or(Level::Unknown),
            networks,
        }
    };
    devices.into_values().map(access_point).collect()
}

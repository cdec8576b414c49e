//! All that the page fetches every second. `page/types.d.ts` describes the same to the script.

use std::collections::{BTreeMap, BTreeSet};

use advice::Advice;
use jiff::Timestamp;
use model::{
    Band, Bssid, Frequency, Network, Role, ScanState, Security, Severity, Status, Warning,
};
use serde::Serialize;

use crate::access_points::{self, AccessPoint};
use crate::findings::Findings;
use crate::past::{PastWarning, PastWarnings};
use crate::table::Table;

#[derive(Serialize)]
pub(crate) struct Overview<'a> {
    time: Timestamp,
    source: Source,
    #[serde(flatten)]
    findings: Findings,
    past: Vec<PastWarning>,
    access_points: Vec<AccessPoint>,
    /// Without the warnings and the own networks, which the fields above replace.
    status: Status,
    networks: Vec<Row<'a>>,
    omitted_networks: usize,
    listened_mhz: &'a BTreeSet<Frequency>,
    advice: &'a Advice,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Source {
    Sensor,
    Site,
    /// A replay that has ended. One that goes on may be a live stream, and counts as a sensor.
    Capture,
}

/// The few of a network's fields that the table and the spectrum show.
#[derive(Serialize)]
struct Row<'a> {
    bssid: Bssid,
    name: Option<&'a str>,
    vendor: Option<&'a str>,
    access_point: Option<&'a str>,
    alias: Option<&'a str>,
    role: Option<Role>,
    alarm: Option<Alarm>,
    /// The nearest.
    sensor: Option<&'a str>,
    band: Option<Band>,
    channel: Option<u8>,
    freq_mhz: Option<Frequency>,
    center_mhz: Option<Frequency>,
    width_mhz: Option<u16>,
    security: Option<&'a [Security]>,
    signal_dbm: Option<i8>,
    reception: Option<f64>,
    lost: bool,
    unconfirmed: bool,
}

/// A network's worst active warning.
#[derive(Clone, Copy, Serialize)]
struct Alarm {
    warning: Warning,
    severity: Severity,
}

impl<'a> Overview<'a> {
    pub fn new(status: &Status, table: &'a Table, past: &PastWarnings) -> Self {
        let source = match status.state {
            _ if status.sensors.is_some() => Source::Site,
            ScanState::Finished => Source::Capture,
            _ => Source::Sensor,
        };
        let checklist = warnings::checklist(status);
        // The list has the worst first, and the map keeps the last for each key.
        let alarms: BTreeMap<_, _> = (status.warnings.iter().rev())
            .map(|active| {
                (
                    active.bssid,
                    Alarm { warning: active.warning, severity: active.warning.severity() },
                )
            })
            .collect();
        let row = |network: &'a Network| Row::of(network, alarms.get(&network.bssid).copied());
        let mut rows: Vec<_> = table.by_interest(status).into_iter().map(row).collect();
        // Rows that sort as equal keep this order, which must not change with their signals.
        rows.sort_by_key(|row| row.bssid);

        let mut rest = status.clone();
        rest.warnings.clear();
        rest.own_networks.clear();
        Self {
            time: Timestamp::now(),
            source,
            access_points: access_points::of(status, &checklist, table),
            findings: Findings::new(status, checklist),
            past: past.list(),
            status: rest,
            omitted_networks: table.networks.len() - rows.len(),
            networks: rows,
            listened_mhz: &table.listened_mhz,
            advice: &table.advice,
        }
    }
}

impl<'a> Row<'a> {
    fn of(network: &'a Network, alarm: Option<Alarm>) -> Self {
        Self {
            bssid: network.bssid,
            name: network.ssid.as_deref().or(network.mesh_id.as_deref()),
            vendor: network.vendor.as_deref(),
            access_point: network.access_point.as_deref(),
            alias: network.alias.as_deref(),
            role: network.role,
            alarm,
            sensor: network.sensors.first().map(|nearest| nearest.sensor.as_str()),
            band: network.band,
            channel: network.channel,
            freq_mhz: network.freq_mhz,
            center_mhz: network.center_mhz,
            width_mhz: network.width_mhz,
            security: network.security.as_deref(),
            signal_dbm: network.signal_dbm,
            reception: network.reception,
            lost: network.lost,
            unconfirmed: network.unconfirmed,
        }
    }
}

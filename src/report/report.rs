//! The report, as `--format json` prints it.

use jiff::Timestamp;
use model::{Bssid, Frequency, OwnState, Role, Security};
use serde::Serialize;

use crate::changes::Change;
use crate::incidents::Incident;
use crate::listening::Listening;
use crate::weakness::Weakness;

/// What happened in one period.
#[derive(Debug, Serialize)]
pub struct Report {
    pub(crate) origin: Origin,
    /// The name of the sensor or site. `None` for captures.
    pub(crate) sensor: Option<String>,
    pub(crate) simulated: bool,
    pub(crate) since: Timestamp,
    pub(crate) until: Timestamp,
    /// What limits the report.
    pub(crate) notes: Vec<String>,
    pub(crate) listening: Listening,
    pub(crate) own: Vec<OwnAvailability>,
    pub(crate) incidents: Vec<Incident>,
    pub(crate) came: Vec<Summary>,
    pub(crate) went: Vec<Summary>,
    pub(crate) changed: Vec<Change<Summary>>,
    pub(crate) weak: Vec<Summary>,
    /// This and the next two are sorted by signal, the strongest first.
    pub(crate) unknown: Vec<Summary>,
    pub(crate) known: Vec<Summary>,
    pub(crate) passing: Vec<Summary>,
    /// How many more passed by than `passing` lists.
    pub(crate) passing_left_out: usize,
}

/// Where the facts come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Origin {
    History,
    /// A daemon that keeps no history.
    Table,
    Captures,
}

/// A network as it was at the end of the period.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Summary {
    pub bssid: Bssid,
    pub ssid: Option<String>,
    pub role: Role,
    pub alias: Option<String>,
    pub note: Option<String>,
    pub vendor: Option<String>,
    pub channel: Option<u8>,
    pub freq_mhz: Option<Frequency>,
    pub security: Option<Vec<Security>>,
    pub weaknesses: Vec<Weakness>,
    /// Its mean signal.
    pub signal_dbm: Option<i8>,
    /// On a site, the sensor that hears it best.
    pub nearest_sensor: Option<String>,
    pub first_heard: Timestamp,
    pub last_heard: Timestamp,
    pub up_s: f64,
}

/// One of the user's own networks.
#[derive(Debug, Serialize)]
pub(crate) struct OwnAvailability {
    pub bssid: Bssid,
    pub ssid: Option<String>,
    pub alias: Option<String>,
    pub note: Option<String>,
    pub channel: Option<u8>,
    pub security: Option<Vec<Security>>,
    pub signal_dbm: Option<i8>,
    /// Now, and not at the end of the period. `None` for captures.
    pub state: Option<OwnState>,
    pub heard: bool,
    pub up_s: f64,
    pub down_s: f64,
    pub unknown_s: f64,
    /// `up_s / (up_s + down_s)`. `None` if neither is known.
    pub availability: Option<f64>,
}

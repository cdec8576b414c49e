//! The page with its data inside, as one file that needs no server.

use std::collections::BTreeMap;
use std::io::Write;

use api::{Client, ClientError};
use model::{Bssid, Network};
use serde::{Serialize, Serializer};

use crate::detail::{Detail, NetworkHistory};
use crate::document::Document;
use crate::overview::Overview;
use crate::past::PastWarnings;
use crate::period::last_hours;
use crate::table::Table;
use crate::track::Plot;

const HOURS: u16 = 24;
/// A saved page has the history of this many networks.
const MAX_HISTORIES: usize = 100;

#[derive(Serialize)]
struct Saved<'a> {
    overview: Overview<'a>,
    #[serde(serialize_with = "as_details")]
    details: Vec<&'a Network>,
    histories: BTreeMap<Bssid, NetworkHistory>,
    plan: advice::Plan,
    plot: Option<Plot>,
}

pub(crate) fn write(
    out: &mut dyn Write,
    client: &mut Client,
    table: &Table,
    past: &PastWarnings,
    options: &advice::Options,
) -> anyhow::Result<()> {
    let (mut status, period) = (client.status()?, last_hours(HOURS));
    let details = table.by_interest(&status);
    let mut histories = BTreeMap::new();
    for network in details.iter().take(MAX_HISTORIES) {
        histories.insert(network.bssid, NetworkHistory::fetch(client, network.bssid, period)?);
    }
    // The sensor's present position is left out, since it may be in a private zone.
    let plot = match status.position.take().map(|_| Plot::public(client, period)) {
        None | Some(Err(ClientError::Refused(_))) => None,
        Some(plot) => Some(plot?).filter(|plot| !plot.is_empty()),
    };
    let overview = Overview::new(&status, table, past);
    let plan = table.plan(&status, options);
    let saved = Saved { overview, details, histories, plan, plot };
    Ok(Document::saved()?.write(out, &saved)?)
}

/// One at a time, since all details together take more memory than the table.
fn as_details<S: Serializer>(networks: &[&Network], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(networks.iter().map(|network| (network.bssid, Detail::of(network))))
}

//! Fills the tables of schema 3 from what an older file holds. Unreadable rows stay as they are.

use model::{Event, Network};
use position::Footprint;
use rusqlite::{Connection, Result};
use serde::de::DeserializeOwned;

use crate::schema::WARNING_IDS_ABOVE;
use crate::{configurations, footprints};

pub(crate) fn fill_schema_3(batch: &Connection) -> Result<()> {
    let remember = |network: &Network| {
        configurations::write(batch, network)?;
        footprints::add(batch, network.bssid, Footprint::of_names(network))
    };
    let mut moved = Vec::new();
    // An event may have outlived its network's row, if that was deleted by hand.
    let events =
        "SELECT id, json FROM events WHERE bssid IN (SELECT bssid FROM networks) ORDER BY time, id";
    for_each_row(batch, events, |id, event: Event| {
        moved.extend(event.warning.map(|_| id));
        remember(&event.network)
    })?;
    for id in moved {
        let copy = "INSERT INTO warnings SELECT id + ?, time, bssid, json FROM events WHERE id = ?";
        batch.prepare_cached(copy)?.execute([WARNING_IDS_ABOVE, id])?;
        batch.prepare_cached("DELETE FROM events WHERE id = ?")?.execute([id])?;
    }
    let networks = "SELECT bssid, json FROM networks WHERE bssid NOT IN passed";
    for_each_row(batch, networks, |_, network: Network| remember(&network))
}

fn for_each_row<T: DeserializeOwned>(
    batch: &Connection,
    query: &str,
    mut take: impl FnMut(i64, T) -> Result<()>,
) -> Result<()> {
    let mut query = batch.prepare(query)?;
    let mut rows = query.query([])?;
    while let Some(row) = rows.next()? {
        if let Ok(value) = serde_json::from_str(row.get_ref(1)?.as_str().unwrap_or_default()) {
            take(row.get(0)?, value)?;
        }
    }
    Ok(())
}

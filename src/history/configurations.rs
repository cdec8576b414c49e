//! Each network's name, channel and security over time.
//!
//! Events are not enough for that: they do not give the old values, and a network that has left
//! the scan's table and comes back different raises no `changed`.

use crate::columns::{json, key};
use jiff::Timestamp;
use model::{Configuration, DatedConfiguration, HeardNetwork, Network};
use rusqlite::{Connection, Result};

/// Adds a row, unless the one that was in force when the network was last heard says the same.
pub(crate) fn write(batch: &Connection, network: &Network) -> Result<()> {
    let Some(configuration) = Configuration::of(network) else { return Ok(()) };
    let mut insert = batch.prepare_cached(
        "INSERT OR REPLACE INTO configurations SELECT ?1, ?2, ?3
         WHERE EXISTS (SELECT 1 FROM networks WHERE bssid = ?1) AND ?3 IS NOT
             (SELECT json FROM configurations WHERE bssid = ?1 AND time <= ?2 ORDER BY time DESC LIMIT 1)",
    )?;
    insert
        .execute((key(network.bssid), network.last_seen.as_microsecond(), json(&configuration)?))
        .map(drop)
}

/// The one that was in force at `since`, and those up to `until`; and whether there were more.
pub(crate) fn read(
    database: &Connection,
    bssid: i64,
    since: i64,
    until: i64,
) -> Result<(Vec<DatedConfiguration>, bool)> {
    let mut query = database.prepare_cached(
        "SELECT time, json FROM configurations WHERE bssid = ? AND time < ? ORDER BY time DESC",
    )?;
    let (mut rows, mut newest_first) = (query.query([bssid, until])?, Vec::new());
    let mut has_more = false;
    while let Some(row) = rows.next()? {
        let time = row.get(0).ok().and_then(|micros| Timestamp::from_microsecond(micros).ok());
        let configuration = serde_json::from_str(row.get_ref(1)?.as_str().unwrap_or_default()).ok();
        let Some((time, configuration)) = time.zip(configuration) else { continue };
        has_more = newest_first.len() == HeardNetwork::MAX_CONFIGURATIONS;
        if has_more {
            break;
        }
        newest_first.push(DatedConfiguration { time, configuration });
        if time.as_microsecond() < since {
            break;
        }
    }
    newest_first.reverse();
    Ok((newest_first, has_more))
}

/// Keeps the row that was in force at that time, as it holds the old values of the next change.
pub(crate) fn delete_before(batch: &Connection, micros: i64) -> Result<usize> {
    batch.execute(
        "DELETE FROM configurations WHERE time < ?1 AND EXISTS (
             SELECT 1 FROM configurations AS later
             WHERE later.bssid = configurations.bssid AND later.time > configurations.time AND later.time <= ?1
         )",
        [micros],
    )
}

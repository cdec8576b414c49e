//! The statements of a flush. A row that would not change is not written, to spare SD cards.

use rusqlite::{Connection, OptionalExtension, Result};

use super::columns::{json, key};
use super::drives::Drives;
use super::runs::Run;
use super::schema::WARNING_IDS_ABOVE;
use super::{Networks, configurations, footprints, prune};
use model::{Event, EventKind, Network};
use position::Footprint;

pub(super) fn runs(batch: &Connection, runs: &[Run]) -> Result<()> {
    let mut upsert = batch.prepare(
        "INSERT INTO runs VALUES (?1, ?2) ON CONFLICT DO UPDATE SET ended = ?2 WHERE ended < ?2",
    )?;
    for run in runs {
        upsert.execute([run.began.as_microsecond(), run.ended.as_microsecond()])?;
    }
    Ok(())
}

pub(super) fn events(batch: &Connection, events: &[Event], drives: &Drives) -> Result<()> {
    let mut insert = batch.prepare("INSERT INTO events (time, bssid, json) VALUES (?, ?, ?)")?;
    for event in events {
        if event.warning.is_some() {
            warning(batch, event)?;
            continue;
        }
        let is_passed = network(batch, &event.network, Some(event), drives)?;
        // That event would only repeat the network's row, and double what a drive writes.
        if !(is_passed && event.kind == EventKind::Found) {
            insert.execute((
                event.time.as_microsecond(),
                key(event.network.bssid),
                event_json(event)?,
            ))?;
        }
    }
    Ok(())
}

/// It leaves the network's rows alone, as a warning does not show that its network was heard.
fn warning(batch: &Connection, event: &Event) -> Result<()> {
    let insert = "INSERT INTO warnings SELECT coalesce(max(id), ?) + 1, ?, ?, ? FROM warnings";
    let values =
        (WARNING_IDS_ABOVE, event.time.as_microsecond(), key(event.network.bssid), json(event)?);
    batch.prepare_cached(insert)?.execute(values).map(drop)
}

/// Updates the networks that are stored, and adds others while there is room: past the size limit
/// they would be pruned at once, and written again at every flush. Returns how many present
/// networks were left out.
pub(super) fn networks(
    batch: &Connection,
    networks: &dyn Networks,
    drives: &Drives,
    max_bytes: u64,
) -> Result<usize> {
    let mut missing = Vec::new();
    for index in 0..networks.end() {
        let Some(known) = networks.at(index) else { continue };
        if is_in(batch, "networks", key(known.bssid))? {
            network(batch, &known, None, drives)?;
        } else {
            missing.push((known.lost, known.first_seen, index));
        }
    }
    missing.sort_unstable();
    for (added, known) in missing.iter().filter_map(|&(.., index)| networks.at(index)).enumerate() {
        if !prune::has_room(batch, max_bytes)? {
            return Ok(missing[added..].iter().filter(|(lost, ..)| !lost).count());
        }
        network(batch, &known, None, drives)?;
    }
    Ok(0)
}

/// Stores `new`, unless there are stored priors other than `own`. Returns whether it is stored.
pub(super) fn priors(batch: &Connection, new: &str, own: Option<&str>) -> Result<bool> {
    batch.execute(
        "INSERT INTO notes VALUES ('priors', ?1)
         ON CONFLICT DO UPDATE SET json = ?1 WHERE json = ?2 AND json != ?1",
        (new, own),
    )?;
    batch.query_row("SELECT json = ? FROM notes WHERE name = 'priors'", [new], |row| row.get(0))
}

/// Stores a network. Returns whether it has only ever been heard on the move.
///
/// Only a `lost` event ends a stay. The field `lost` is not enough: after a restart it is set on
/// every restored network, before the radio has listened for it.
fn network(
    batch: &Connection,
    network: &Network,
    event: Option<&Event>,
    drives: &Drives,
) -> Result<bool> {
    let when = |kind| Some(event.filter(|event| event.kind == kind)?.time.as_microsecond());
    let (bssid, heard) = (key(network.bssid), network.last_seen.as_microsecond());
    let is_passed = drives.passed(network)
        && (is_in(batch, "passed", bssid)? || !is_in(batch, "networks", bssid)?);
    let changed = batch
        .prepare_cached(
            "INSERT INTO networks VALUES (?1, ?2, ?3, ?4)
             ON CONFLICT DO UPDATE SET last_seen = ?3, json = ?4 WHERE json != ?4",
        )?
        .execute((bssid, network.first_seen.as_microsecond(), heard, json(network)?))?;
    if changed > 0 || event.is_some() {
        let mark = match is_passed {
            true => "INSERT OR IGNORE INTO passed VALUES (?)",
            false => "DELETE FROM passed WHERE bssid = ?",
        };
        batch.prepare_cached(mark)?.execute([bssid])?;
        footprints::add(batch, network.bssid, Footprint::of_names(network))?;
        if !is_passed {
            configurations::write(batch, network)?;
        }
        stay(batch, bssid, heard, when(EventKind::Found).is_some(), when(EventKind::Lost))?;
    }
    Ok(is_passed)
}

fn is_in(batch: &Connection, table: &str, bssid: i64) -> Result<bool> {
    batch.prepare_cached(&format!("SELECT 1 FROM {table} WHERE bssid = ?"))?.exists([bssid])
}

/// Extends the network's latest stay to `heard`. After a loss or a gap in listening, begins another.
fn stay(
    batch: &Connection,
    bssid: i64,
    heard: i64,
    just_found: bool,
    lost: Option<i64>,
) -> Result<()> {
    let latest: Option<(i64, i64, bool)> = batch
        .prepare_cached(
            "SELECT first_heard, last_heard, lost IS NOT NULL
                 OR EXISTS (SELECT * FROM runs WHERE began > last_heard AND began <= ?2)
             FROM stays WHERE bssid = ?1 AND first_heard <= ?2
                 AND typeof(first_heard) = 'integer' AND typeof(last_heard) = 'integer'
             ORDER BY first_heard DESC LIMIT 1",
        )?
        .query_row([bssid, heard], |row| row.try_into())
        .optional()?;
    let first_heard = match latest {
        Some((first, last, broken)) if heard <= last || !(broken || just_found) => first,
        _ => heard,
    };
    batch
        .prepare_cached(
            "INSERT INTO stays VALUES (?1, ?2, ?3, ?4)
             ON CONFLICT DO UPDATE SET last_heard = ?3, lost = coalesce(lost, ?4)
             WHERE last_heard <= ?3",
        )?
        .execute((bssid, first_heard, heard, lost))
        .map(drop)
}

/// Without the network's unknown fields, which read back the same and would fill much of the file.
fn event_json(event: &Event) -> Result<String> {
    let mut value = serde_json::to_value(event)
        .map_err(|error| rusqlite::Error::ToSqlConversionFailure(error.into()))?;
    if let Some(fields) = value["network"].as_object_mut() {
        fields.retain(|_, field| !field.is_null());
    }
    json(&value)
}

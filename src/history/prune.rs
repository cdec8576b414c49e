//! Keeps the history within its age and its size.

use jiff::Timestamp;
use rusqlite::{Connection, OptionalExtension, Result};

use super::columns::json;
use super::database::pragma;
use super::{configurations, footprints, listening, notes, places};

/// Known for under a day. A flood makes only such networks.
const SHORT_LIVED: &str = "last_seen - first_seen < 86400e6";
/// What one network may keep of each of its events, stays and configurations, once room is short.
const MAX_RECORDS_PER_NETWORK: i64 = 1000;
/// Once room is short, `found` and `lost` events older than 30 days go before any network does.
const PRESENCE_EVENTS_KEPT_US: i64 = 30 * 86_400 * 1_000_000;
/// Each step deletes one sixteenth of a table's rows.
const PARTS: i64 = 16;
/// About what a row takes, with its indices. A row of `observed` includes its footprint.
const PLACE_ROW_BYTES: [(&str, i64); 3] = [("observed", 330), ("observations", 64), ("track", 32)];
const WARNING_ROW_BYTES: (&str, i64) = ("warnings", 2048);
const SWEEP_ROW_BYTES: (&str, i64) = ("sweeps", 24);
const SIGNAL_ROW_BYTES: (&str, i64) = ("signals", 40);

pub(super) fn expire(batch: &Connection, before: Timestamp) -> Result<()> {
    for statement in [
        "DELETE FROM networks WHERE last_seen < ?",
        "DELETE FROM events WHERE time < ?",
        "DELETE FROM warnings WHERE time < ?",
        "DELETE FROM silent_sensors WHERE ended < ?",
        "DELETE FROM stays WHERE last_heard < ?",
        "DELETE FROM runs WHERE ended < ?",
        "DELETE FROM signals WHERE start < ?",
    ] {
        batch.execute(statement, [before.as_microsecond()])?;
    }
    configurations::delete_before(batch, before.as_microsecond())?;
    listening::delete_sweeps_before(batch, before.as_microsecond())?;
    places::delete_before(batch, before.as_microsecond())?;
    footprints::delete_unused(batch)?;
    // A longer retention does not bring back what has expired.
    let expired_before = notes::read(batch, notes::EXPIRED_BEFORE)?.unwrap_or(before).max(before);
    notes::write(batch, notes::EXPIRED_BEFORE, &json(&expired_before)?)
}

/// Whether there is room for optional rows. The limit is 95% of the size at which [`shrink`] acts,
/// so adding such rows never causes other rows to be deleted.
pub(super) fn has_room(batch: &Connection, max_bytes: u64) -> Result<bool> {
    Ok(used_bytes(batch)? < max_bytes / 100 * 95)
}

/// Once the file is over its size, frees a tenth more than it must, so that this is seldom needed.
///
/// The networks that a drive passed go first, and their observations stay.
pub(super) fn shrink(batch: &Connection, max_bytes: u64, now: Timestamp) -> Result<()> {
    if used_bytes(batch)? <= max_bytes {
        return Ok(());
    }
    let is_too_large = || used_bytes(batch).map(|used| used > max_bytes / 10 * 9);
    let passed = count(batch, "passed")?;
    while is_too_large()?
        && delete_first(batch, "networks", "WHERE +bssid IN passed ORDER BY last_seen", passed)?
    {
    }
    while is_too_large()? && delete_old_presence_events(batch, now)? {}
    let reported_before = count_reported(batch)?;
    if is_too_large()? {
        trim_each_network(batch)?;
    }
    while is_too_large()? && delete_some(batch, max_bytes.cast_signed())? {
        footprints::delete_unused(batch)?;
    }
    if count_reported(batch)? < reported_before {
        notes::write(batch, notes::PRUNED, &json(&now)?)?;
    }
    Ok(())
}

/// These events fill most of a file, and `stays` holds the same times in far less room.
fn delete_old_presence_events(batch: &Connection, now: Timestamp) -> Result<bool> {
    let before = now.as_microsecond() - PRESENCE_EVENTS_KEPT_US;
    let clauses = format!(
        r#"WHERE time < {before}
           AND (instr(json, '"event":"found"') OR instr(json, '"event":"lost"')) ORDER BY time"#
    );
    delete_first(batch, "events", &clauses, count(batch, "events")?)
}

/// The rows without which a report may be incomplete.
fn count_reported(batch: &Connection) -> Result<i64> {
    ["networks", "warnings", "configurations", "sweeps"]
        .into_iter()
        .map(|table| count(batch, table))
        .sum()
}

/// Deletes some of the least valuable rows. Returns false if there was nothing to delete.
///
/// Places may keep half of the file, and signals, warnings and sweeps an eighth each. Short-lived
/// networks may keep a quarter of the rows, or a full history could store nothing new. Long-known
/// networks go last of all.
fn delete_some(batch: &Connection, max_bytes: i64) -> Result<bool> {
    let bytes = |(table, row_bytes): (&str, i64)| Ok(count(batch, table)? * row_bytes);
    if PLACE_ROW_BYTES.into_iter().map(bytes).sum::<Result<i64>>()? > max_bytes / 2
        && delete_oldest_places(batch)?
    {
        return Ok(true);
    }
    if bytes(SIGNAL_ROW_BYTES)? > max_bytes / 8 {
        return delete_oldest_signals(batch);
    }
    if bytes(WARNING_ROW_BYTES)? > max_bytes / 8 {
        return delete_first(batch, "warnings", "ORDER BY time", count(batch, "warnings")?);
    }
    if bytes(SWEEP_ROW_BYTES)? > max_bytes / 8 {
        let end = end_of_oldest_part(batch, "sweeps", "finished")?;
        return Ok(listening::delete_sweeps_before(batch, end.unwrap_or(i64::MIN))? > 0);
    }
    let (networks, events) = (count(batch, "networks")?, count(batch, "events")?);
    let short_lived = count(batch, &format!("networks WHERE {SHORT_LIVED}"))?;
    let their_events =
        count(batch, &format!("networks JOIN events USING (bssid) WHERE {SHORT_LIVED}"))?;
    if 4 * (short_lived + their_events) > networks + events {
        let briefest = "ORDER BY last_seen - first_seen, last_seen";
        return delete_first(batch, "networks", briefest, short_lived);
    }
    Ok(delete_first(batch, "events", "ORDER BY time", events + networks)?
        || delete_oldest_signals(batch)?
        || delete_oldest_places(batch)?
        || delete_first(batch, "networks", "ORDER BY last_seen", networks)?)
}

/// Deletes a part of `rows` rows, the first by `clauses`.
fn delete_first(batch: &Connection, table: &str, clauses: &str, rows: i64) -> Result<bool> {
    let first = format!("SELECT rowid FROM {table} {clauses} LIMIT ?");
    let delete = format!("DELETE FROM {table} WHERE rowid IN ({first})");
    Ok(batch.execute(&delete, [rows / PARTS + 1])? > 0)
}

fn delete_oldest_signals(batch: &Connection) -> Result<bool> {
    let end = end_of_oldest_part(batch, "signals", "start")?;
    Ok(batch.execute("DELETE FROM signals WHERE start < ?", [end])? > 0)
}

fn delete_oldest_places(batch: &Connection) -> Result<bool> {
    let of_observations = end_of_oldest_part(batch, "observations", "time")?;
    let end = of_observations.into_iter().chain(end_of_oldest_part(batch, "track", "time")?).min();
    Ok(places::delete_before(batch, end.unwrap_or(i64::MIN))? > 0)
}

/// `None` for an empty table.
fn end_of_oldest_part(batch: &Connection, table: &str, time: &str) -> Result<Option<i64>> {
    let query = format!("SELECT {time} + 1 FROM {table} ORDER BY {time} LIMIT ?, 1");
    let end = batch.query_row(&query, [count(batch, table)? / PARTS], |row| Ok(row.get(0).ok()));
    Ok(end.optional()?.flatten())
}

fn count(batch: &Connection, rows: &str) -> Result<i64> {
    batch.query_row(&format!("SELECT count(*) FROM {rows}"), [], |row| row.get(0))
}

/// One address that changes with every beacon must not use up the room of all the others.
fn trim_each_network(batch: &Connection) -> Result<()> {
    for (table, time) in [("events", "time"), ("stays", "first_heard"), ("configurations", "time")]
    {
        let mut over_limit =
            batch.prepare(&format!("SELECT bssid FROM {table} GROUP BY 1 HAVING count(*) > ?"))?;
        let over_limit = over_limit.query_map([MAX_RECORDS_PER_NETWORK], |row| row.get(0))?;
        for bssid in over_limit.collect::<Result<Vec<i64>>>()? {
            batch.execute(
                &format!(
                    "DELETE FROM {table} WHERE bssid = ?1 AND {time} <=
                     (SELECT {time} FROM {table} WHERE bssid = ?1 ORDER BY 1 DESC LIMIT ?2, 1)"
                ),
                [bssid, MAX_RECORDS_PER_NETWORK],
            )?;
        }
    }
    Ok(())
}

/// The size that the file will have after the commit.
fn used_bytes(batch: &Connection) -> Result<u64> {
    let pages = pragma(batch, "page_count")? - pragma(batch, "freelist_count")?;
    Ok((pages * pragma(batch, "page_size")?).unsigned_abs())
}

//! Keeps the history within its age and its size.

use jiff::Timestamp;
use rusqlite::{Connection, Result};

use super::database::pragma;

/// Known for under a day. A flood makes only such networks.
const SHORT_LIVED: &str = "last_seen - first_seen < 86400e6";
/// What one network may keep of each of its events and stays, once room is short.
const MAX_RECORDS_PER_NETWORK: i64 = 1000;

pub(super) fn expire(batch: &Connection, before: Timestamp) -> Result<()> {
    for statement in [
        "DELETE FROM networks WHERE last_seen < ?",
        "DELETE FROM events WHERE time < ?",
        "DELETE FROM stays WHERE last_heard < ?",
        "DELETE FROM runs WHERE ended < ?",
    ] {
        batch.execute(statement, [before.as_microsecond()])?;
    }
    Ok(())
}

/// Whether rows may be added that can wait. The limit lies between the size that [`shrink`] leaves
/// and the size at which it acts, so such rows never set it off.
pub(super) fn has_room(batch: &Connection, max_bytes: u64) -> Result<bool> {
    Ok(used_bytes(batch)? < max_bytes / 100 * 95)
}

/// Once the file is over its size, frees a tenth more than it must, so that this is seldom needed.
///
/// Short-lived networks may keep a quarter of the rows, or a full history could store nothing new.
/// Beyond that they are deleted first, the most briefly heard ahead. Next are the oldest events,
/// and only when there are none, the networks that have been silent longest.
pub(super) fn shrink(batch: &Connection, max_bytes: u64) -> Result<()> {
    if used_bytes(batch)? <= max_bytes {
        return Ok(());
    }
    trim_each_network(batch)?;
    while used_bytes(batch)? > max_bytes / 10 * 9 {
        let count = |rows: &str| -> Result<i64> {
            batch.query_row(&format!("SELECT count(*) FROM {rows}"), [], |row| row.get(0))
        };
        let (networks, events) = (count("networks")?, count("events")?);
        let short_lived = count(&format!("networks WHERE {SHORT_LIVED}"))?;
        let their_events =
            count(&format!("networks JOIN events USING (bssid) WHERE {SHORT_LIVED}"))?;
        let (table, rows, order) = if 4 * (short_lived + their_events) > networks + events {
            ("networks", short_lived, "last_seen - first_seen, last_seen")
        } else if events > 0 {
            ("events", events + networks, "time")
        } else {
            ("networks", networks, "last_seen")
        };
        let first = format!("SELECT rowid FROM {table} ORDER BY {order} LIMIT ?");
        let delete = format!("DELETE FROM {table} WHERE rowid IN ({first})");
        if batch.execute(&delete, [rows / 16 + 1])? == 0 {
            break;
        }
    }
    Ok(())
}

/// One address that changes with every beacon must not use up the room of all the others.
fn trim_each_network(batch: &Connection) -> Result<()> {
    for (table, time) in [("events", "time"), ("stays", "first_heard")] {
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

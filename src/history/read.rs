//! The queries behind a warm start and the `history` command.

use jiff::Timestamp;
use rusqlite::{Connection, OptionalExtension, ToSql};

use super::database::{Fault, key, timestamp};
use super::{Restored, timeline};
use crate::api::{Cursor, Lookup, Network, Page, Record, Topic};

/// `json_extract` fails the whole query on a row that is not JSON, hence the `CASE`.
const HAS_NAME: &str = "AND CASE WHEN json_valid(json) THEN
    ?4 COLLATE NOCASE IN (json_extract(json, '$.ssid'), json_extract(json, '$.mesh_id')) END";

pub(super) fn restored(
    database: &Connection,
    heard_since: Timestamp,
    most: usize,
) -> Result<Restored, Fault> {
    let mut longest_known = database.prepare(
        "SELECT first_seen, json FROM (
             SELECT bssid FROM networks WHERE last_seen >= ?
             ORDER BY last_seen - first_seen DESC LIMIT ?
         ) CROSS JOIN networks USING (bssid)",
    )?;
    let limits = [heard_since.as_microsecond(), most.try_into().unwrap_or(i64::MAX)];
    let networks = longest_known
        .query_and_then(limits, |row| network(row.get(0)?, &row.get::<_, String>(1)?))?
        .collect::<Result<_, _>>()?;
    let priors: Option<String> = database
        .query_row("SELECT json FROM notes WHERE name = 'priors'", [], |row| row.get(0))
        .optional()?;
    Ok(Restored { networks, priors: priors.as_deref().map(serde_json::from_str).transpose()? })
}

pub(super) fn page(database: &Connection, lookup: &Lookup) -> Result<Page, Fault> {
    let since = lookup.period.since.map_or(i64::MIN, Timestamp::as_microsecond);
    let until = lookup.period.until.map_or(i64::MAX, Timestamp::as_microsecond);
    let after = lookup.after.unwrap_or(Cursor { time_us: since, row: -1 });
    let mut values: Vec<&dyn ToSql> = vec![&after.time_us, &after.row, &until];
    let (table, time, row, filter) = match &lookup.topic {
        Topic::New => ("networks", "first_seen", "bssid", String::new()),
        Topic::Named(name) => {
            values.push(name);
            ("networks", "first_seen", "bssid", HAS_NAME.to_owned())
        }
        Topic::Events(None) => ("events", "time", "id", String::new()),
        Topic::Events(Some(bssid)) => {
            ("events", "time", "id", format!("AND bssid = {}", key(*bssid)))
        }
        Topic::Spans(bssid) => return timeline::page(database, key(*bssid), after.time_us, until),
    };
    let mut query = database.prepare(&format!(
        "SELECT {time}, {row}, json FROM {table}
         WHERE ({time}, {row}) > (?1, ?2) AND {time} < ?3 {filter} ORDER BY 1, 2 LIMIT {}",
        Page::MAX_RECORDS
    ))?;
    let mut page = Page::default();
    for found in query.query_map(&*values, |row| row.try_into())? {
        let (time_us, row, json): (i64, i64, String) = found?;
        page.records.push(match lookup.topic {
            Topic::New | Topic::Named(_) => Record::Network(Box::new(network(time_us, &json)?)),
            _ => Record::Event(serde_json::from_str(&json)?),
        });
        page.next = (page.records.len() == Page::MAX_RECORDS).then_some(Cursor { time_us, row });
    }
    Ok(page)
}

/// The table forgets a network that is long lost, and takes it for new when it is back.
fn network(first_ever_seen: i64, json: &str) -> Result<Network, Fault> {
    let mut network: Network = serde_json::from_str(json)?;
    if network.first_seen.as_microsecond() != first_ever_seen {
        network.first_seen = timestamp(first_ever_seen)?;
    }
    Ok(network)
}

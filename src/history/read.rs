//! The queries behind a warm start and the `history` command. A row that cannot be decoded is
//! skipped and reported, so that it costs no other row.

use jiff::Timestamp;
use rusqlite::{Connection, OptionalExtension, ToSql};

use super::columns::key;
use super::error::Fault;
use super::rows::{RowId, Table, decode_network};
use super::schema::WARNING_IDS_ABOVE;
use super::{heard, listening, places, signals, timeline};
use model::{Bssid, Cursor, Lookup, Network, Page, Record, Topic};
use position::Zone;

/// `json_extract` fails the whole query on a row that is not JSON, hence the `CASE`.
const HAS_NAME: &str = "AND CASE WHEN json_valid(json) THEN
    ?4 COLLATE NOCASE IN (json_extract(json, '$.ssid'), json_extract(json, '$.mesh_id')) END";

/// Leaves out those that were only passed on a drive.
pub(super) fn longest_known(
    database: &Connection,
    heard_since: Timestamp,
    max: usize,
    bad_rows: &mut Vec<RowId>,
) -> Result<Vec<Network>, Fault> {
    let mut query = database.prepare(
        "SELECT first_seen, bssid, json FROM (
             SELECT bssid FROM networks WHERE last_seen >= ? AND bssid NOT IN passed
             ORDER BY last_seen - first_seen DESC LIMIT ?
         ) CROSS JOIN networks USING (bssid)",
    )?;
    let mut rows =
        query.query([heard_since.as_microsecond(), max.try_into().unwrap_or(i64::MAX)])?;
    let mut networks = Vec::new();
    while let Some(row) = rows.next()? {
        match decode_network(row) {
            Some(network) => networks.push(network),
            None => bad_rows.push(RowId { table: Table::Networks, rowid: row.get(1)? }),
        }
    }
    Ok(networks)
}

pub(super) fn networks(
    database: &Connection,
    bssids: impl IntoIterator<Item = Bssid>,
    bad_rows: &mut Vec<RowId>,
) -> Result<Vec<Network>, Fault> {
    let mut query =
        database.prepare("SELECT first_seen, bssid, json FROM networks WHERE bssid = ?")?;
    let mut networks = Vec::new();
    for rowid in bssids.into_iter().map(key) {
        match query.query_row([rowid], |row| Ok(decode_network(row))).optional()? {
            Some(Some(network)) => networks.push(network),
            Some(None) => bad_rows.push(RowId { table: Table::Networks, rowid }),
            None => {}
        }
    }
    Ok(networks)
}

pub(super) fn page(
    database: &Connection,
    lookup: &Lookup,
    private_zones: &[Zone],
    bad_rows: &mut Vec<RowId>,
) -> Result<Page, Fault> {
    let since = lookup.period.since.map_or(i64::MIN, Timestamp::as_microsecond);
    let until = lookup.period.until.map_or(i64::MAX, Timestamp::as_microsecond);
    let after = lookup.after.unwrap_or(Cursor { time_us: since, row: -1 });
    let mut values: Vec<&dyn ToSql> = vec![&after.time_us, &after.row, &until];
    let (table, filter) = match &lookup.topic {
        Topic::New => (Table::Networks, String::new()),
        Topic::Named(name) => {
            values.push(name);
            (Table::Networks, HAS_NAME.to_owned())
        }
        Topic::Events(None) => (Table::Events, String::new()),
        Topic::Events(Some(bssid)) => (Table::Events, format!("AND bssid = {}", key(*bssid))),
        Topic::Warnings => (Table::Warnings, String::new()),
        Topic::Heard => return heard::page(database, lookup.period, after.row, bad_rows),
        Topic::Listening => {
            let log = listening::read(database, since, until)?;
            return Ok(Page { records: vec![Record::Listening(log.into())], next: None });
        }
        Topic::Spans(bssid) => return timeline::page(database, key(*bssid), after.time_us, until),
        Topic::Signal(bssid) => return signals::page(database, *bssid, after.time_us, until),
        Topic::Track => return places::track_page(database, after, until, private_zones),
        Topic::Observations => {
            return places::observations_page(database, after, until, private_zones, bad_rows);
        }
    };
    let select = |table: Table| {
        let (name, time) = (table.name(), table.time_column());
        format!(
            "SELECT {time}, rowid, json FROM {name}
             WHERE ({time}, rowid) > (?1, ?2) AND {time} < ?3 {filter}"
        )
    };
    let mut query = database.prepare(&match table {
        Table::Events => {
            format!("{} UNION ALL {} ORDER BY 1, 2", select(table), select(Table::Warnings))
        }
        _ => format!("{} ORDER BY 1, 2", select(table)),
    })?;
    let (mut rows, mut page) = (query.query(&*values)?, Page::default());
    while let Some(row) = rows.next()? {
        let rowid = row.get(1)?;
        let (Ok(time_us), Some(record)) = (row.get(0), table.decode(row)) else {
            let is_warning = table == Table::Events && rowid > WARNING_IDS_ABOVE;
            bad_rows.push(RowId { table: if is_warning { Table::Warnings } else { table }, rowid });
            continue;
        };
        page.records.push(record);
        if page.records.len() == Page::MAX_RECORDS {
            page.next = Some(Cursor { time_us, row: rowid });
            break;
        }
    }
    Ok(page)
}

/// Whether the row still exists, and still cannot be decoded.
pub(super) fn is_bad(database: &Connection, RowId { table, rowid }: RowId) -> Result<bool, Fault> {
    let (name, time) = (table.name(), table.time_column());
    let query = format!("SELECT {time}, rowid, json FROM {name} WHERE rowid = ?");
    let is_bad = database.query_row(&query, [rowid], |row| Ok(!table.is_readable(row)));
    Ok(is_bad.optional()?.unwrap_or(false))
}

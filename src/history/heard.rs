//! The networks that were heard in a period, each with a summary of its stays and its changes.
//! They are summarised here because a quarter can hold a million stays.

use jiff::Timestamp;
use model::{Attendance, Cursor, HeardNetwork, Page, Period, Record, Stretch};
use rusqlite::{Connection, Result, Row};

use crate::configurations;
use crate::error::Fault;
use crate::rows::{RowId, Table, decode_network};

/// Counted as one for each network, and one for each ten of its configurations.
const RECORDS_PER_PAGE: usize = 4 * Page::MAX_RECORDS;

/// In order of BSSID, from after `after_bssid`.
pub(crate) fn page(
    database: &Connection,
    period: Period,
    after_bssid: i64,
    bad_rows: &mut Vec<RowId>,
) -> Result<Page, Fault> {
    let since = period.since.map_or(i64::MIN, Timestamp::as_microsecond);
    let until = period.until.map_or(i64::MAX, Timestamp::as_microsecond);
    // `+` keeps SQLite from an index by time, with which every page would sort the whole table.
    let mut networks = database.prepare(
        "SELECT first_seen, bssid, json FROM networks
         WHERE bssid > ? AND +last_seen >= ? AND +first_seen < ? ORDER BY bssid",
    )?;
    let mut stays = database.prepare(
        "SELECT first_heard, last_heard, lost IS NOT NULL FROM stays WHERE bssid = ? ORDER BY 1",
    )?;
    let (mut rows, mut page, mut size) =
        (networks.query([after_bssid, since, until])?, Page::default(), 0);
    while let Some(row) = rows.next()? {
        let bssid = row.get(1)?;
        let decoded = stays.query_map([bssid], |row| Ok(decode_stay(row)))?;
        let decoded: Vec<_> = decoded.filter_map(Result::transpose).collect::<Result<_>>()?;
        let Some(attendance) = Attendance::of(decoded, period) else { continue };
        let Some(network) = decode_network(row) else {
            bad_rows.push(RowId { table: Table::Networks, rowid: bssid });
            continue;
        };
        let (configurations, has_more_configurations) =
            configurations::read(database, bssid, since, until)?;
        size += 1 + configurations.len() / 10;
        let heard = HeardNetwork { network, attendance, configurations, has_more_configurations };
        page.records.push(Record::Heard(heard.into()));
        if size >= RECORDS_PER_PAGE {
            page.next = Some(Cursor { time_us: 0, row: bssid });
            break;
        }
    }
    Ok(page)
}

fn decode_stay(row: &Row<'_>) -> Option<(Stretch, bool)> {
    let time = |column| Timestamp::from_microsecond(row.get(column).ok()?).ok();
    Some((Stretch { start: time(0)?, end: time(1)? }, row.get(2).ok()?))
}

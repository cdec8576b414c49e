//! The series of each network's signal and reception. Its samples are merged as they age.

use std::collections::BTreeMap;

use jiff::Timestamp;
use rusqlite::{Connection, Result, Row};

use super::columns::{key, timestamp};
use super::error::Fault;
use model::{Bssid, Cursor, Page, Record, SignalSample, build};

const MICROS: i64 = 1_000_000;
const HOUR_S: i64 = 3600;
const SHORTEST_S: i64 = 60;
/// From which age on samples have which length, in seconds. Each length divides the next.
const TIERS: [(i64, i64); 2] = [(6 * HOUR_S, 900), (7 * 24 * HOUR_S, 6 * HOUR_S)];
const SAMPLES_PER_PAGE: usize = 8 * Page::MAX_RECORDS;

const MERGE: &str = "ON CONFLICT DO UPDATE SET
    seconds = max(seconds, excluded.seconds),
    readings = readings + excluded.readings, sum_dbm = sum_dbm + excluded.sum_dbm,
    min_dbm = min(min_dbm, excluded.min_dbm), max_dbm = max(max_dbm, excluded.max_dbm),
    receptions = receptions + excluded.receptions,
    sum_permille = sum_permille + excluded.sum_permille";

/// Sums, unlike means, can be merged exactly.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sums {
    readings: i64,
    sum_dbm: i64,
    range_dbm: Option<(i8, i8)>,
    /// Due beacons, in tenths, since a dwell can cover a part of an interval.
    receptions: i64,
    /// Received beacons, in thousandths of that unit.
    sum_permille: i64,
}

impl Sums {
    pub fn add(&mut self, dbm: i8, received: f64, due: f64) {
        let (min, max) = self.range_dbm.unwrap_or((dbm, dbm));
        self.range_dbm = Some((min.min(dbm), max.max(dbm)));
        self.readings += 1;
        self.sum_dbm += i64::from(dbm);
        // Counts start again when a network has left the table, which makes a difference negative.
        if received >= 0.0 && due > 0.0 {
            self.receptions += (due * 10.0).round() as i64;
            self.sum_permille += (received * 10_000.0).round() as i64;
        }
    }
}

/// The start of the shortest sample that holds this time.
pub(super) fn start_of(time: Timestamp) -> i64 {
    round_down(time.as_microsecond(), SHORTEST_S)
}

fn round_down(micros: i64, seconds: i64) -> i64 {
    micros - micros.rem_euclid(seconds * MICROS)
}

pub(super) fn write(batch: &Connection, samples: &BTreeMap<(i64, Bssid), Sums>) -> Result<()> {
    let mut insert = batch.prepare(&format!(
        "INSERT INTO signals VALUES (?, ?, {SHORTEST_S}, ?, ?, ?, ?, ?, ?) {MERGE}"
    ))?;
    for (&(start, bssid), sums) in samples {
        let Sums { readings, sum_dbm, range_dbm, receptions, sum_permille } = *sums;
        let (min, max) = range_dbm.unzip();
        insert.execute((
            start,
            key(bssid),
            readings,
            sum_dbm,
            min,
            max,
            receptions,
            sum_permille,
        ))?;
    }
    Ok(())
}

/// Merges the samples that have aged into a longer tier.
pub(super) fn thin(batch: &Connection, now: Timestamp) -> Result<()> {
    let mut next =
        batch.prepare("SELECT min(start) FROM signals WHERE start >= ? AND seconds < ?")?;
    // One long sample at a time, as SQLite groups in memory.
    let mut merge = batch.prepare(&format!(
        "INSERT INTO signals
         SELECT ?1, bssid, ?3, sum(readings), sum(sum_dbm), min(min_dbm), max(max_dbm),
                sum(receptions), sum(sum_permille)
         FROM signals WHERE start > ?1 AND start < ?2 GROUP BY bssid {MERGE}"
    ))?;
    for (age, seconds) in TIERS {
        let limit = round_down(now.as_microsecond() - age * MICROS, seconds);
        let mut end = Timestamp::MIN.as_microsecond();
        while let Some(first) = next.query_row([end, seconds], |row| Ok(row.get(0).ok()))?
            && first < limit
        {
            let start = round_down(first, seconds);
            end = start + seconds * MICROS;
            merge.execute([start, end, seconds])?;
            batch.execute("DELETE FROM signals WHERE start > ? AND start < ?", [start, end])?;
            batch.execute("UPDATE signals SET seconds = ? WHERE start = ?", [seconds, start])?;
        }
    }
    Ok(())
}

/// The samples that overlap the period.
pub(super) fn page(
    database: &Connection,
    bssid: Bssid,
    since: i64,
    until: i64,
) -> Result<Page, Fault> {
    // Goes from one distinct `start` to the next, and so reads no other network's rows.
    let mut query = database.prepare(
        "WITH RECURSIVE starts (start) AS (
             SELECT min(start) FROM signals WHERE start >= ?1
             UNION ALL
             SELECT (SELECT min(start) FROM signals WHERE start > starts.start)
             FROM starts WHERE start < ?3
         )
         SELECT start, seconds, round(1.0 * sum_dbm / readings, 1), min_dbm, max_dbm,
                min(1.0, round(sum_permille / 1000.0 / receptions, 3))
         FROM starts CROSS JOIN signals USING (start)
         WHERE bssid = ?4 AND start + seconds * 1000000 > ?2 AND start < ?3",
    )?;
    let earliest = since.saturating_sub(TIERS[TIERS.len() - 1].1 * MICROS);
    let (mut rows, mut page) =
        (query.query([earliest, since, until, key(bssid)])?, Page::default());
    while let Some(row) = rows.next()? {
        let sample = decode(row)?;
        page.records.push(Record::Signal(sample));
        if page.records.len() == SAMPLES_PER_PAGE {
            let time_us = sample.start.as_microsecond() + i64::from(sample.seconds) * MICROS;
            page.next = Some(Cursor { time_us, row: 0 });
            break;
        }
    }
    Ok(page)
}

fn decode(row: &Row<'_>) -> Result<SignalSample, Fault> {
    let (start, seconds, signal_dbm, signal_min_dbm, signal_max_dbm, reception) = row.try_into()?;
    let start = timestamp(start)?;
    Ok(build!(SignalSample {
        start,
        seconds,
        signal_dbm,
        signal_min_dbm,
        signal_max_dbm,
        reception
    }))
}

//! The track, and each network's best observations.
//!
//! Private zones are applied when rows are read, so a new zone covers earlier drives too.

use jiff::Timestamp;
use rusqlite::{Connection, Result, Row};

use super::columns::{json, key};
use super::error::Fault;
use super::footprints;
use super::rows::{RowId, Table};
use super::samples::Samples;
use model::{Bssid, Cursor, Observation, Page, Position, Record, TrackPoint, build};
use position::{Footprint, Reading, Zone, keep_best};

const PLACE: &str = "latitude, longitude, altitude, accuracy";
const UNITS_PER_DEGREE: f64 = 1e7;
const UNITS_PER_METRE: f64 = 10.0;
const POINTS_PER_PAGE: usize = 6 * Page::MAX_RECORDS;
const OBSERVATIONS_PER_PAGE: usize = 2 * Page::MAX_RECORDS;

pub(super) fn write(batch: &Connection, samples: &Samples) -> Result<()> {
    let mut add_point = batch.prepare("INSERT OR REPLACE INTO track VALUES (?, ?, ?, ?, ?, ?)")?;
    for TrackPoint { time, position, begins_segment, .. } in &samples.track {
        let [a, b, c, d] = encode_place(position);
        add_point.execute((time.as_microsecond(), begins_segment, a, b, c, d))?;
    }
    let mut describe = batch.prepare(
        "INSERT INTO observed VALUES (?1, ?2) ON CONFLICT DO UPDATE SET json = ?2 WHERE json != ?2",
    )?;
    for (&bssid, (network, readings)) in &samples.observed {
        describe.execute((key(bssid), json(network)?))?;
        merge(batch, bssid, readings)?;
    }
    for (&bssid, &footprint) in &samples.footprints {
        footprints::add(batch, bssid, footprint)?;
    }
    Ok(())
}

/// Leaves the best of the stored readings and the new ones.
fn merge(batch: &Connection, address: Bssid, new: &[Reading]) -> Result<()> {
    let bssid = key(address);
    let stored = readings(batch, bssid)?;
    footprints::add(batch, address, footprint_of(&stored))?;
    let mut best = [&stored, new].concat();
    keep_best(&mut best);
    let mut delete =
        batch.prepare_cached("DELETE FROM observations WHERE bssid = ? AND time = ?")?;
    for reading in stored.iter().filter(|reading| !best.contains(reading)) {
        delete.execute([bssid, reading.time.as_microsecond()])?;
    }
    let mut insert =
        batch.prepare_cached("INSERT OR REPLACE INTO observations VALUES (?, ?, ?, ?, ?, ?, ?)")?;
    for reading in best.iter().filter(|reading| !stored.contains(reading)) {
        let [a, b, c, d] = encode_place(&reading.position);
        insert.execute((bssid, reading.time.as_microsecond(), reading.signal_dbm, a, b, c, d))?;
    }
    Ok(())
}

/// Observations from before schema 3 are not yet in their network's stored footprint.
fn footprint_of(readings: &[Reading]) -> Footprint {
    let mut footprint = Footprint::default();
    for reading in readings {
        footprint.add(Footprint::of_place(reading.position, Some(reading.signal_dbm)));
    }
    footprint
}

fn readings(database: &Connection, bssid: i64) -> Result<Vec<Reading>> {
    let query = format!("SELECT time, signal_dbm, {PLACE} FROM observations WHERE bssid = ?");
    let mut query = database.prepare_cached(&query)?;
    let rows = query.query_map([bssid], |row| Ok(decode_reading(row)))?;
    rows.filter_map(Result::transpose).collect()
}

pub(super) fn track_page(
    database: &Connection,
    after: Cursor,
    until: i64,
    zones: &[Zone],
) -> Result<Page, Fault> {
    let mut query = database.prepare(&format!(
        "SELECT time, begins_segment, {PLACE} FROM track WHERE time >= ? AND time < ? ORDER BY 1"
    ))?;
    let (mut rows, mut page) = (query.query([after.time_us, until])?, Page::default());
    while let Some(row) = rows.next()? {
        let (time, position) = decode_time(row).zip(decode_place(row)).ok_or(Fault::BadRow)?;
        if page.records.len() == POINTS_PER_PAGE {
            page.next = Some(Cursor { time_us: time.as_microsecond(), row: 0 });
            break;
        }
        let (begins_segment, private) = (row.get(1)?, is_private(zones, &position));
        page.records.push(Record::Track(build!(TrackPoint {
            time,
            position,
            begins_segment,
            private
        })));
    }
    Ok(page)
}

pub(super) fn observations_page(
    database: &Connection,
    after: Cursor,
    until: i64,
    zones: &[Zone],
    bad_rows: &mut Vec<RowId>,
) -> Result<Page, Fault> {
    let mut query = database.prepare(&format!(
        "SELECT time, signal_dbm, {PLACE}, bssid, json
         FROM observations CROSS JOIN observed USING (bssid)
         WHERE (time, bssid) > (?, ?) AND time < ? ORDER BY time, bssid"
    ))?;
    let (mut rows, mut page) = (query.query([after.time_us, after.row, until])?, Page::default());
    while let Some(row) = rows.next()? {
        let Reading { time, position, signal_dbm } = decode_reading(row).ok_or(Fault::BadRow)?;
        let bssid = row.get("bssid")?;
        let text = row.get_ref("json")?.as_str().unwrap_or_default();
        let Ok(network) = serde_json::from_str(text) else {
            bad_rows.push(RowId { table: Table::Observed, rowid: bssid });
            continue;
        };
        let mut footprint = footprints::read(database, bssid)?;
        footprint.add(footprint_of(&readings(database, bssid)?));
        // A network at home is also heard from outside the zone, and would give the place away.
        let private = zones.iter().any(|zone| footprint.touches(zone));
        let (opted_out, travels) = (footprint.opted_out, footprint.travels());
        let observation = build!(Observation {
            time,
            position,
            signal_dbm,
            private,
            opted_out,
            travels,
            network
        });
        page.records.push(Record::Observation(observation.into()));
        if page.records.len() == OBSERVATIONS_PER_PAGE {
            page.next = Some(Cursor { time_us: time.as_microsecond(), row: bssid });
            break;
        }
    }
    Ok(page)
}

/// Deletes the track and the observations from before a time. Returns how many rows that was.
pub(super) fn delete_before(batch: &Connection, micros: i64) -> Result<usize> {
    batch.execute(
        "DELETE FROM observed WHERE bssid IN (SELECT bssid FROM observations WHERE time < ?1)
         AND NOT EXISTS (SELECT 1 FROM observations WHERE bssid = observed.bssid AND time >= ?1)",
        [micros],
    )?;
    Ok(batch.execute("DELETE FROM observations WHERE time < ?", [micros])?
        + batch.execute("DELETE FROM track WHERE time < ?", [micros])?)
}

fn is_private(zones: &[Zone], position: &Position) -> bool {
    zones.iter().any(|zone| zone.contains(position))
}

fn encode_place(position: &Position) -> [Option<i64>; 4] {
    let degrees = |value: f64| Some((value * UNITS_PER_DEGREE).round() as i64);
    let metres = |value: Option<f64>| Some((value? * UNITS_PER_METRE).round() as i64);
    let Position { latitude, longitude, altitude_m, accuracy_m, .. } = *position;
    [degrees(latitude), degrees(longitude), metres(altitude_m), metres(accuracy_m)]
}

/// Every query here has the time in column 0, and the place from column 2 on.
fn decode_place(row: &Row<'_>) -> Option<Position> {
    let number = |column: usize, units: f64| Some(row.get::<_, f64>(column).ok()? / units);
    Some(build!(Position {
        latitude: number(2, UNITS_PER_DEGREE)?,
        longitude: number(3, UNITS_PER_DEGREE)?,
        altitude_m: number(4, UNITS_PER_METRE),
        accuracy_m: number(5, UNITS_PER_METRE),
    }))
}

fn decode_time(row: &Row<'_>) -> Option<Timestamp> {
    Timestamp::from_microsecond(row.get(0).ok()?).ok()
}

fn decode_reading(row: &Row<'_>) -> Option<Reading> {
    let (time, signal_dbm) = (decode_time(row)?, row.get(1).ok()?);
    Some(Reading { time, position: decode_place(row)?, signal_dbm })
}

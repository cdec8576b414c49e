//! The evidence of listening: runs, complete sweeps, and a site's silent sensors.

use std::collections::BTreeMap;

use jiff::Timestamp;
use model::{ListeningLog, Micros, SilentSensor, Stretch, Sweep, SweepScope, SweepSeries};
use rusqlite::{Connection, Result};

use crate::columns::{json, timestamp};
use crate::error::Fault;
use crate::notes;

/// The caveats of a sweep during which a radio may have heard nothing.
const DEAF_CAVEATS: [&str; 3] = ["deaf", "stuck", "nothing-heard"];
/// An answer has at most the latest so many runs, and as many silent sensors.
const MAX_STRETCHES: i64 = 100_000;

pub(crate) fn write_sweep(batch: &Connection, sweep: &Sweep) -> Result<()> {
    let kind = |caveat| Some(serde_json::to_value(caveat).ok()?["kind"].as_str()?.to_owned());
    let mut caveats: Vec<_> = sweep.caveats.iter().filter_map(kind).collect();
    caveats.sort_unstable();
    caveats.dedup();
    let (channels_mhz, intervals_tu) = (sweep.channels_mhz.clone(), sweep.intervals_tu.clone());
    let scope = json(&SweepScope { channels_mhz, intervals_tu, caveats })?;
    batch.execute("INSERT OR IGNORE INTO sweep_scopes (json) VALUES (?)", [&scope])?;
    let insert = "INSERT OR IGNORE INTO sweeps SELECT ?, ?, id FROM sweep_scopes WHERE json = ?";
    batch
        .execute(
            insert,
            (sweep.finished.as_microsecond(), sweep.duration_us.0.cast_signed(), &scope),
        )
        .map(drop)
}

pub(crate) fn write_silent_sensors(
    batch: &Connection,
    sensors: &[(String, Timestamp)],
    now: Timestamp,
) -> Result<()> {
    let mut insert = batch.prepare("INSERT OR REPLACE INTO silent_sensors VALUES (?, ?, ?)")?;
    for (sensor, since) in sensors {
        insert.execute((sensor, since.as_microsecond(), now.as_microsecond()))?;
    }
    Ok(())
}

pub(crate) fn delete_sweeps_before(batch: &Connection, micros: i64) -> Result<usize> {
    let deleted = batch.execute("DELETE FROM sweeps WHERE finished < ?", [micros])?;
    batch.execute(
        "DELETE FROM sweep_scopes WHERE id NOT IN (SELECT DISTINCT scope FROM sweeps)",
        [],
    )?;
    Ok(deleted)
}

/// All that overlaps the period. Stretches are not cut to it.
pub(crate) fn read(database: &Connection, since: i64, until: i64) -> Result<ListeningLog, Fault> {
    let first_run: Option<i64> =
        database.query_row("SELECT min(began) FROM runs", [], |row| row.get(0))?;
    let history_begins =
        first_run.map(timestamp).transpose()?.max(notes::read(database, notes::EXPIRED_BEFORE)?);
    let runs = stretches(database, "'' AS sensor FROM runs", since, until)?;
    let silent = stretches(database, "sensor FROM silent_sensors", since, until)?;
    let mut log = ListeningLog {
        history_begins,
        pruned: notes::read(database, notes::PRUNED)?,
        runs: runs.into_iter().map(|(_, run)| run).collect(),
        silent_sensors: silent
            .into_iter()
            .map(|(sensor, during)| SilentSensor { sensor, during })
            .collect(),
        ..ListeningLog::default()
    };
    add_sweeps(&mut log, database, since, until)?;
    Ok(log)
}

/// `source` is a column of names, and its table.
fn stretches(
    database: &Connection,
    source: &str,
    since: i64,
    until: i64,
) -> Result<Vec<(String, Stretch)>, Fault> {
    let mut query = database.prepare(&format!(
        "SELECT began, ended, {source} WHERE ended > began AND ended > ? AND began < ?
         ORDER BY began DESC LIMIT {MAX_STRETCHES}"
    ))?;
    let (mut rows, mut stretches) = (query.query([since, until])?, Vec::new());
    while let Some(row) = rows.next()? {
        let (began, ended, name) = row.try_into()?;
        stretches.push((name, Stretch { start: timestamp(began)?, end: timestamp(ended)? }));
    }
    stretches.reverse();
    Ok(stretches)
}

fn add_sweeps(
    log: &mut ListeningLog,
    database: &Connection,
    since: i64,
    until: i64,
) -> Result<(), Fault> {
    let mut query = database.prepare("SELECT id, json FROM sweep_scopes")?;
    let (mut rows, mut scopes) = (query.query([])?, BTreeMap::<i64, SweepScope>::new());
    while let Some(row) = rows.next()? {
        let scope = serde_json::from_str(&row.get::<_, String>(1)?).map_err(|_| Fault::BadRow)?;
        scopes.insert(row.get(0)?, scope);
    }
    let mut query =
        database.prepare("SELECT * FROM sweeps WHERE finished >= ? AND finished < ? ORDER BY 1")?;
    let (mut rows, mut all_series) = (query.query([since, until])?, BTreeMap::new());
    let mut was_deaf = false;
    while let Some(row) = rows.next()? {
        let (micros, duration, scope_id): (i64, i64, i64) = row.try_into()?;
        let (finished, scope) = (timestamp(micros)?, scopes.get(&scope_id).ok_or(Fault::BadRow)?);
        let series = all_series.entry(scope_id).or_insert_with(|| SweepSeries {
            scope: scope.clone(),
            count: 0,
            first: finished,
            last: finished,
            longest_us: Micros::ZERO,
        });
        (series.count, series.last) = (series.count + 1, finished);
        series.longest_us = series.longest_us.max(Micros(duration.unsigned_abs()));

        let is_deaf = scope.caveats.iter().any(|kind| DEAF_CAVEATS.contains(&kind.as_str()));
        match log.deaf.last_mut() {
            Some(deaf) if is_deaf && was_deaf => deaf.end = finished,
            _ if is_deaf => log.deaf.push(Stretch {
                start: timestamp(micros.saturating_sub(duration))?,
                end: finished,
            }),
            _ => {}
        }
        was_deaf = is_deaf;
    }
    log.sweeps = all_series.into_values().collect();
    Ok(())
}

//! Picks the observations of one network that are worth keeping.

use std::cmp::Reverse;

use jiff::Timestamp;

use model::Position;

/// Three places are the fewest that can locate a transmitter.
const MAX_STRONGEST: usize = 3;
/// Closer places differ by little more than a receiver's error.
const MIN_SPACING_M: f64 = 25.0;

/// One frame's signal, with its time and place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub time: Timestamp,
    pub position: Position,
    pub signal_dbm: i8,
}

/// Keeps the strongest readings from different places, strongest first. It keeps the latest too,
/// so that an export since any time has every network that was heard since then.
pub fn keep_best(readings: &mut Vec<Reading>) {
    let latest = readings.iter().copied().max_by_key(|reading| reading.time);
    readings.sort_by_key(|reading| (Reverse(reading.signal_dbm), reading.time));
    let mut kept = 0;
    for index in 0..readings.len() {
        let reading = readings[index];
        let is_apart = |stronger: &Reading| {
            stronger.time != reading.time
                && stronger.position.distance_m(&reading.position) >= MIN_SPACING_M
        };
        if kept < MAX_STRONGEST && readings[..kept].iter().all(is_apart) {
            readings[kept] = reading;
            kept += 1;
        }
    }
    readings.truncate(kept);
    if let Some(latest) =
        latest.filter(|latest| readings.iter().all(|kept| kept.time != latest.time))
    {
        readings.push(latest);
    }
}

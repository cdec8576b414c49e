//! One sensor as the collector knows it: whether it works, and which records are its own.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use model::{Bssid, SensorState, SensorStatus, build};

use super::table::Table;
use crate::mqtt::payload::{Hearing, Reading, Record, Report};

/// A sensor is offline after this long without a state. That is three missed states, and longer
/// than it takes to notice that the broker has gone.
pub const SILENCE: Duration = Duration::from_secs(35);
/// The memory for one sensor's records, so that no sensor can fill the site.
const MAX_BYTES: usize = 32 << 20;
/// Beyond that, this much more is kept for records that the inventory concerns, such as a twin's.
const RESERVED_BYTES: usize = 8 << 20;

#[derive(Debug)]
pub struct Sensor {
    pub name: Arc<str>,
    pub state: SensorState,
    pub since: Timestamp,
    pub report: Report,
    /// When it becomes offline, unless a state arrives.
    pub deadline: Instant,
    /// Its records, each with the memory that it takes.
    pub records: BTreeMap<Bssid, usize>,
    bytes: usize,
    pub table_id: Option<u32>,
    /// An earlier run of the collector knew it.
    pub is_remembered: bool,
    /// A state of it has arrived that the broker had not stored.
    pub has_reported: bool,
    present: usize,
    /// How many networks of its last state have no record here.
    missing: usize,
    /// Why its last message was refused.
    pub refusal: Option<String>,
}

impl Sensor {
    pub fn new(name: &str, now: Instant, time: Timestamp) -> Self {
        Self {
            name: name.into(),
            state: SensorState::Unknown,
            since: time,
            report: Report::default(),
            deadline: now + SILENCE,
            records: BTreeMap::new(),
            bytes: 0,
            table_id: None,
            is_remembered: false,
            has_reported: false,
            present: 0,
            missing: 0,
            refusal: None,
        }
    }

    pub fn is_working(&self) -> bool {
        self.state == SensorState::Online && self.report.scanning
    }

    /// Whether a network that it does not list is one that it does not hear.
    pub fn is_settled(&self) -> bool {
        self.is_working() && self.has_reported && self.report.settled && self.report.left_out == 0
    }

    pub fn set_state(&mut self, state: SensorState, time: Timestamp) {
        if std::mem::replace(&mut self.state, state) != state {
            self.since = time;
        }
    }

    pub fn set_report(&mut self, mut report: Report, time: Timestamp) {
        if let Some(sweep) = &mut report.last_sweep {
            let known =
                self.report.last_sweep.as_ref().filter(|_| self.report.sweeps == report.sweeps);
            sweep.finished = known.map_or(time, |known| known.finished);
        }
        if self.state == SensorState::Online && report.scanning != self.report.scanning {
            self.since = time;
        }
        self.report = report;
    }

    pub fn put_records(&mut self, table: &mut Table, records: Vec<Record>, time: Timestamp) {
        for record in records {
            let bssid = record.network.bssid;
            let others = self.bytes - self.records.get(&bssid).unwrap_or(&0);
            let is_reserved = others > MAX_BYTES / 2 && table.inventory.concerns(&record.network);
            let limit = if is_reserved { MAX_BYTES + RESERVED_BYTES } else { MAX_BYTES };
            if let Some(bytes) = table.put(&self.name, record, limit.saturating_sub(others), time) {
                self.records.insert(bssid, bytes);
                self.bytes = others + bytes;
            }
        }
    }

    /// Applies a state's readings, which cover all of its networks.
    pub fn read_all(&mut self, table: &mut Table, readings: &[Reading], time: Timestamp) {
        // A retained state may be older than what the last run acted on. It would end a warning
        // that then begins again, so those networks wait for the next state.
        let is_doubtful = self.is_remembered && !self.has_reported;
        (self.present, self.missing) = (0, 0);
        for &reading in readings {
            let is_present = matches!(reading.1, Hearing::Heard | Hearing::Unconfirmed);
            let is_skipped = is_doubtful && table.is_concerned(reading.bssid());
            let is_read = is_skipped || table.read(&self.name, reading, time);
            self.present += usize::from(is_present);
            self.missing += usize::from(is_present && !is_read);
        }
    }

    /// Deals with the records that a state no longer lists. After a restart the sensor has
    /// forgotten them, and it must listen for a while before their absence means anything.
    pub fn drop_unlisted(&mut self, table: &mut Table, readings: &[Reading], time: Timestamp) {
        let listed: HashSet<_> = readings.iter().map(Reading::bssid).collect();
        let unlisted: Vec<_> =
            self.records.keys().copied().filter(|bssid| !listed.contains(bssid)).collect();
        for bssid in unlisted {
            let Some(record) = table.record(&self.name, bssid) else { continue };
            let is_swept = record
                .freq_mhz
                .zip(self.report.last_sweep.as_ref())
                .is_none_or(|(freq, sweep)| sweep.channels_mhz.contains(&freq));
            let is_sure = self.is_settled() || Hearing::of(record) == Hearing::Lost;
            if !is_sure && table.is_concerned(bssid) {
                table.set_hearing(&self.name, bssid, Hearing::Searching, time);
            } else if is_swept && table.inventory.is_ours(bssid) {
                table.set_hearing(&self.name, bssid, Hearing::Lost, time);
            } else {
                self.bytes -= self.records.remove(&bssid).unwrap_or(0);
                table.remove(&self.name, bssid, time);
            }
        }
    }

    /// What the collector finds wrong with its messages.
    pub fn message_troubles(&self) -> impl Iterator<Item = String> {
        let (name, left_out) = (&self.name, self.missing.saturating_add(self.report.left_out));
        let refused = self.refusal.as_ref().map(|reason| {
            format!("a message of the sensor {name} was refused ({reason}); check what publishes to its topics")
        });
        let incomplete = (left_out > 0 && self.is_working()).then(|| {
            format!(
                "at least {left_out} networks that the sensor {name} hears are missing from the site; look for a \
                 flood with `beaconwatch list` there, and for dropped messages in the broker's log"
            )
        });
        refused.into_iter().chain(incomplete)
    }

    pub fn status(&self) -> SensorStatus {
        build!(SensorStatus {
            name: self.name.to_string(),
            state: self.state,
            since: self.since,
            scanning: self.is_working(),
            networks: if self.is_working() { self.present } else { 0 },
            version: self.report.version.clone(),
            troubles: self.report.troubles.clone(),
            last_sweep: self.report.last_sweep.clone(),
            country: self.report.country.clone(),
        })
    }
}

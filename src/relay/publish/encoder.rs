//! Decides what a sensor must send, so that a subscriber holds its present state. No I/O, no clock.
//!
//! The table and the latest state together are always complete. So a lost message does no lasting
//! harm, and a subscriber that comes late needs only those two.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};
use model::Bssid;
use model::Network;
use serde_json::json;

use crate::mqtt::payload::{
    Hearing, MAX_NETWORKS, MAX_PAYLOAD_BYTES, Reading, Report, record_json,
};
use crate::mqtt::topic::Kind;

/// A state is sent at least this often, which also shows that the sensor is alive.
pub const STATE_PERIOD: Duration = Duration::from_secs(10);
/// The same for the table, in case the broker has dropped it on the way to a subscriber.
const TABLE_PERIOD: Duration = Duration::from_secs(600);
/// Each table comes up to this much earlier, so that sensors which connected together spread out.
const TABLE_SPREAD_S: u32 = 120;
/// A daemon remembers lost networks for a day. Listing them all would multiply the traffic.
const LIST_LOST_FOR: SignedDuration = SignedDuration::from_mins(15);
/// Some access points change a field with every beacon. After this many changes since the last
/// table, a network's further changes wait for the next state.
const MAX_PROMPT_CHANGES: u8 = 4;
/// Leaves room in a payload for the readings and the status.
const MAX_RECORDS_BYTES: usize = MAX_PAYLOAD_BYTES - (2 << 20);

/// What one sensor has sent over one connection.
#[derive(Debug)]
pub struct Encoder {
    sent: BTreeMap<Bssid, Sent>,
    report: Report,
    table_id: u32,
    table_bytes: usize,
    /// What the states have spent on records since the last table.
    repeated_bytes: usize,
    table_sent: Option<Instant>,
    state_sent: Option<Instant>,
}

#[derive(Debug)]
struct Sent {
    description: Network,
    /// The length of its record.
    bytes: usize,
    hearing: Hearing,
    changes_since_table: u8,
}

impl Encoder {
    /// `seed` numbers the first table. It must differ from that of the encoder before.
    pub fn new(seed: u32) -> Self {
        Self {
            sent: BTreeMap::new(),
            report: Report::default(),
            table_id: seed,
            table_bytes: 0,
            repeated_bytes: 0,
            table_sent: None,
            state_sent: None,
        }
    }

    /// The messages to publish, in order. Mostly there are none. `time` is by the daemon's clock.
    pub fn encode(
        &mut self,
        mut report: Report,
        networks: &[Network],
        now: Instant,
        time: Timestamp,
    ) -> Vec<(Kind, String)> {
        let is_due = |sent: Option<Instant>, period| sent.is_none_or(|sent| now - sent >= period);
        let (listed, left_out) = select(networks, time);
        let (mut prompt_records, mut prompt_readings) = (Vec::new(), Vec::new());
        let listed =
            self.note_changes(listed, &mut prompt_records, &mut prompt_readings, &mut report);
        report.left_out += left_out;

        let condition =
            |report: &Report| (report.online, report.scanning, report.settled, report.left_out > 0);
        let has_new_condition = condition(&report) != condition(&self.report);
        if !has_new_condition && !is_due(self.state_sent, STATE_PERIOD) {
            if prompt_readings.is_empty() {
                return Vec::new();
            }
            let (records, readings) = (records(&prompt_records), readings(&prompt_readings, time));
            return vec![(
                Kind::Changes,
                format!(r#"{{"networks":{records},"readings":{readings}}}"#),
            )];
        }

        let mut messages = Vec::new();
        let mut changed = listed.clone();
        changed.retain(|network| self.sent[&network.bssid].changes_since_table > 0);
        self.repeated_bytes +=
            changed.iter().map(|network| self.sent[&network.bssid].bytes).sum::<usize>();
        let table_period =
            TABLE_PERIOD - Duration::from_secs((self.table_id % TABLE_SPREAD_S).into());
        // A new table is sent once the repeated records have cost as much as one.
        if report.online
            && (self.repeated_bytes > self.table_bytes || is_due(self.table_sent, table_period))
        {
            self.table_id = self.table_id.wrapping_add(1);
            let table = format!(r#"{{"table":{},"networks":{}}}"#, self.table_id, records(&listed));
            (self.table_bytes, self.repeated_bytes, self.table_sent) = (table.len(), 0, Some(now));
            self.sent.values_mut().for_each(|sent| sent.changes_since_table = 0);
            changed.clear();
            messages.push((Kind::Table, table));
        }
        let (id, status) = (self.table_id, json!(report));
        let (records, readings) = (records(&changed), readings(&listed, time));
        let state = format!(
            r#"{{"table":{id},"status":{status},"networks":{records},"readings":{readings}}}"#
        );
        messages.push((Kind::State, state));
        (self.report, self.state_sent) = (report, Some(now));
        messages
    }

    /// Compares each network with what was sent of it, and collects what must be sent at once.
    /// Returns the networks that fit into a payload.
    fn note_changes<'a>(
        &mut self,
        mut listed: Vec<&'a Network>,
        prompt_records: &mut Vec<&'a Network>,
        prompt_readings: &mut Vec<&'a Network>,
        report: &mut Report,
    ) -> Vec<&'a Network> {
        let (mut before, mut total_bytes) = (std::mem::take(&mut self.sent), 0);
        listed.retain(|&network| {
            let (description, hearing) = (description(network), Hearing::of(network));
            let earlier = before.remove(&network.bssid);
            let unchanged = earlier.as_ref().filter(|sent| sent.description == description);
            let bytes = unchanged.map_or_else(|| record_json(network).len(), |sent| sent.bytes);
            total_bytes += bytes;
            if total_bytes > MAX_RECORDS_BYTES {
                report.left_out += usize::from(!network.lost);
                return false;
            }
            let changes = earlier.as_ref().map_or(0, |sent| sent.changes_since_table);
            let is_prompt = unchanged.is_none() && changes < MAX_PROMPT_CHANGES;
            if is_prompt {
                prompt_records.push(network);
            }
            if is_prompt || earlier.as_ref().is_some_and(|sent| sent.hearing != hearing) {
                prompt_readings.push(network);
            }
            let changes_since_table = changes.saturating_add(unchanged.is_none().into());
            self.sent
                .insert(network.bssid, Sent { description, bytes, hearing, changes_since_table });
            true
        });
        listed
    }
}

/// The networks to list, and how many present ones are over the limit. Those that are present and
/// longest known come first, so that a flood does not displace the site's own.
fn select(networks: &[Network], time: Timestamp) -> (Vec<&Network>, usize) {
    let is_recent = |network: &&Network| {
        // An unlisted network counts as gone, which one that is still searched for is not.
        !network.lost || network.searching || time.duration_since(network.last_seen) < LIST_LOST_FOR
    };
    let mut listed: Vec<_> = networks.iter().filter(is_recent).collect();
    listed.sort_by_key(|network| (network.lost, Reverse(time.duration_since(network.first_seen))));
    let left_out = listed.iter().skip(MAX_NETWORKS).filter(|network| !network.lost).count();
    listed.truncate(MAX_NETWORKS);
    (listed, left_out)
}

/// The record without what a reading carries, and without statistics that can wait for a table.
fn description(network: &Network) -> Network {
    let mut description = network.clone();
    let blank = Reading(network.bssid, Hearing::Heard, 0, None, None, 0, None, None, None);
    blank.apply(&mut description, Timestamp::UNIX_EPOCH);
    description.first_seen = Timestamp::UNIX_EPOCH;
    description.probe_responses = 0;
    (description.signal_min_dbm, description.signal_max_dbm) = (None, None);
    (description.signal_mean_dbm, description.heard_mhz) = (None, None);
    (description.position, description.reported_by) = (None, None);
    description
}

fn records(networks: &[&Network]) -> String {
    let records: Vec<_> = networks.iter().map(|network| record_json(network)).collect();
    format!("[{}]", records.join(","))
}

fn readings(networks: &[&Network], time: Timestamp) -> String {
    let readings: Vec<_> = networks.iter().map(|network| Reading::of(network, time)).collect();
    serde_json::to_string(&readings).expect("a reading has no map")
}

#[cfg(test)]
mod tests {
    use model::samples;

    use super::*;
    use crate::mqtt::payload::Payload;

    fn working() -> Report {
        let last_sweep = samples::status().last_sweep;
        Report { online: true, scanning: true, last_sweep, ..Report::default() }
    }

    #[test]
    fn a_quiet_sensor_with_a_hundred_networks_sends_under_a_kilobyte_a_second() {
        const SECONDS: u64 = 600;
        let mut networks: Vec<_> = (0..100).map(samples::network).collect();
        let (mut encoder, start, mut bytes) = (Encoder::new(0), Instant::now(), 0);
        for second in (0..SECONDS).step_by(10) {
            for network in &mut networks {
                network.beacons += 7;
                network.uptime_s = Some(9_000_000 + second);
                network.reception = Some(0.87);
                network.signal_dbm = Some(-60 - (second % 7) as i8);
            }
            let now = start + Duration::from_secs(second);
            let messages = encoder.encode(working(), &networks, now, networks[0].last_seen);
            bytes += messages.iter().map(|(_, payload)| payload.len() as u64).sum::<u64>();
        }
        assert!((100..1000).contains(&(bytes / SECONDS)), "{} bytes a second", bytes / SECONDS);
    }

    #[test]
    fn a_change_is_sent_at_once_and_repeated_in_states_until_the_next_table() {
        let mut networks: Vec<_> = (0..3).map(samples::network).collect();
        let (mut encoder, start, time) = (Encoder::new(0), Instant::now(), networks[0].last_seen);
        let mut sent = |networks: &[Network], second| -> Vec<_> {
            let messages =
                encoder.encode(working(), networks, start + Duration::from_secs(second), time);
            let sizes = messages.into_iter().map(|(kind, json)| {
                let payload = Payload::parse(json.as_bytes()).unwrap();
                (kind, payload.networks.len(), payload.readings.len())
            });
            sizes.collect()
        };
        assert_eq!(sent(&networks, 0), [(Kind::Table, 3, 0), (Kind::State, 0, 3)]);
        assert_eq!(sent(&networks, 1), []);
        networks[0].lost = true;
        networks.push(samples::network(3));
        assert_eq!(sent(&networks, 2), [(Kind::Changes, 1, 2)]);
        for second in [10, 20, 30] {
            assert_eq!(sent(&networks, second), [(Kind::State, 1, 4)]);
        }
        assert_eq!(sent(&networks, 40), [(Kind::Table, 4, 0), (Kind::State, 0, 4)]);
    }
}

//! Gathers a report's facts from capture files.
//!
//! A capture does not say when its radio listened. So a channel counts as listened to while frames
//! came from it, and a network counts as up while its own frames came.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, bail};
use capture::Reader;
use dot11::Packet;
use engine::DEFAULT_MAX_NETWORKS;
use jiff::{SignedDuration, Timestamp};
use model::{Attendance, Bssid, Configuration, DatedConfiguration, Frequency, HeardNetwork};
use model::{ListeningLog, Moment, Network, Period, Status, Stretch};
use scan::table::Change;
use vendors::Vendors;
use warnings::{Inventory, Tracker};

use crate::builder::Builder;
use crate::hearing::Hearing;
use crate::incidents::Incident;
use crate::listening::Listening;
use crate::report::{Origin, Report};
use crate::times::{Times, joined};
use crate::words::time;

/// A longer silence is a break.
const MAX_SILENCE: SignedDuration = SignedDuration::from_secs(60);
/// A capture with so many breaks is taken for one that listens at regular times.
const MIN_REGULAR_BREAKS: usize = 20;
/// These bound the memory for each network, and for each channel.
const MAX_STAYS: usize = 4096;
const MAX_RUNS: usize = 100_000;
/// The same for the configurations of all networks together, beyond the first of each.
const MAX_CHANGES: usize = 200_000;
const MAX_CHANNELS: usize = 256;

#[derive(Default)]
struct Collector {
    runs: Vec<Stretch>,
    by_channel: BTreeMap<Frequency, Vec<Stretch>>,
    stays: HashMap<Bssid, Vec<Stretch>>,
    configurations: HashMap<Bssid, Vec<DatedConfiguration>>,
    changes: usize,
    has_overflowed: bool,
}

impl Report {
    pub(crate) fn of_captures(
        reader: Reader,
        asked: Period,
        inventory: &Inventory,
    ) -> Result<Self> {
        let mut collector = Collector::default();
        let replayed = engine::read_whole_with(
            reader,
            DEFAULT_MAX_NETWORKS as usize,
            |packet, sighting, changes| {
                collector.add(packet, sighting.map(|sighting| sighting.bssid), changes);
            },
        )?;
        let runs = sorted(std::mem::take(&mut collector.runs), 0.0);
        let Some((first, last)) = runs.first().zip(runs.last()) else {
            bail!("the captures hold no frames")
        };
        let captured = Stretch { start: first.start, end: last.end };
        let start =
            asked.since.unwrap_or(captured.start.min(asked.until.unwrap_or(Timestamp::MAX)));
        let period = Stretch { start, end: asked.until.unwrap_or(captured.end).max(start) };
        let max_pause_s = regular_pause_s(&runs);
        let hearing = collector.hearing(&runs, max_pause_s);

        let (vendors, mut heard) = (Vendors::system(), Vec::new());
        for mut network in replayed.networks {
            vendors.fill(&mut network);
            inventory.label(&mut network);
            heard.extend(collector.heard(network, asked, &hearing, max_pause_s));
        }
        let (incidents, status) = judge(&heard, inventory, period.end);
        let log =
            ListeningLog { history_begins: Some(captured.start), runs, ..ListeningLog::default() };
        let mut builder =
            Builder::new(Origin::Captures, period, Listening::of(log, period), hearing, incidents);
        heard.into_iter().for_each(|heard| builder.add_network(heard));
        status.own_networks.iter().for_each(|own| builder.add_own(own, None));

        let notes = &mut builder.report.notes;
        if period.start < captured.start || period.end > captured.end {
            notes.push(format!(
                "The period reaches beyond the captures, which run from {} to {}.",
                time(captured.start),
                time(captured.end)
            ));
        }
        if replayed.overflowed || collector.has_overflowed {
            notes.push("The captures hold too many networks or changes, so some are missing. Give fewer files.".into());
        }
        notes.extend(replayed.warnings.iter().map(|warning| format!("Warning: {warning}.")));
        Ok(builder.finish())
    }
}

impl Collector {
    /// `sender` is set if the packet is an accepted announcement.
    fn add(&mut self, packet: &Packet, sender: Option<Bssid>, changes: &[Change]) {
        extend(&mut self.runs, packet.time, MAX_RUNS);
        if let Some(freq) = dot11::heard_on(packet)
            && (self.by_channel.len() < MAX_CHANNELS || self.by_channel.contains_key(&freq))
        {
            extend(self.by_channel.entry(freq).or_default(), packet.time, MAX_RUNS);
        }
        if let Some(sender) = sender {
            extend(self.stays.entry(sender).or_default(), packet.time, MAX_STAYS);
        }
        for change in changes {
            match change {
                Change::Downgraded { .. } => {}
                Change::Found(network) | Change::Changed { network, .. } => {
                    self.add_configuration(network, packet.time)
                }
                Change::Removed(network) => {
                    self.stays.remove(&network.bssid);
                    self.configurations.remove(&network.bssid);
                }
            }
        }
    }

    fn add_configuration(&mut self, network: &Network, time: Timestamp) {
        let Some(configuration) = Configuration::of(network) else { return };
        let earlier =
            self.configurations.entry(network.bssid).or_insert_with(|| Vec::with_capacity(1));
        if earlier.last().is_some_and(|last| last.configuration == configuration) {
            return;
        }
        if !earlier.is_empty() {
            if earlier.len() == HeardNetwork::MAX_CONFIGURATIONS || self.changes == MAX_CHANGES {
                self.has_overflowed = true;
                earlier.remove(0);
            } else {
                self.changes += 1;
            }
        }
        earlier.push(DatedConfiguration { time, configuration });
    }

    fn hearing(&mut self, runs: &[Stretch], max_pause_s: f64) -> Hearing {
        let times = |stretches| sorted(stretches, max_pause_s).into_iter().collect::<Times>();
        let by_channel = std::mem::take(&mut self.by_channel).into_iter();
        let by_channel = by_channel.map(|(freq, stretches)| (freq, times(stretches))).collect();
        Hearing { any: times(runs.to_vec()), by_channel, ..Hearing::default() }
    }

    /// `None` if the network was not heard in the period.
    fn heard(
        &mut self,
        network: Network,
        period: Period,
        hearing: &Hearing,
        max_pause_s: f64,
    ) -> Option<HeardNetwork> {
        // A network that only others' frames describe has no stays of its own.
        let described = || vec![Stretch { start: network.first_seen, end: network.last_seen }];
        let stays =
            sorted(self.stays.remove(&network.bssid).unwrap_or_else(described), max_pause_s);
        let listened = hearing.on(network.freq_mhz);
        let with_loss = stays.iter().enumerate().map(|(index, &stay)| {
            let pause =
                stays.get(index + 1).map(|next| Stretch { start: stay.end, end: next.start });
            let was_missed = |pause: Stretch| {
                listened.seconds_between(pause.start, pause.end) > pause.seconds() / 2.0
            };
            (stay, pause.is_some_and(was_missed))
        });
        let attendance = Attendance::of(with_loss, period)?;
        let mut configurations = self.configurations.remove(&network.bssid).unwrap_or_default();
        configurations.retain(|dated| period.until.is_none_or(|until| dated.time < until));
        Some(HeardNetwork { network, attendance, configurations, has_more_configurations: false })
    }
}

/// The warnings about the networks as they were last heard, and the inventory's own networks.
fn judge(heard: &[HeardNetwork], inventory: &Inventory, end: Timestamp) -> (Vec<Incident>, Status) {
    let networks = heard.iter().map(|heard| &heard.network);
    let assessment = warnings::assess(inventory, networks, warnings::Listening::Starting);
    let by_bssid: HashMap<_, _> = heard.iter().map(|heard| (heard.network.bssid, heard)).collect();
    let mut incidents = Vec::new();
    for finding in &assessment.findings {
        let Some(HeardNetwork { attendance, configurations, .. }) =
            by_bssid.get(&finding.network.bssid)
        else {
            continue;
        };
        let changed = configurations.last().map(|last| last.time);
        let began = changed.map_or(attendance.first_heard, |time| time.max(attendance.first_heard));
        let incident =
            Incident::new(finding.warning, finding.network, finding.message.clone(), began);
        let is_gone = end.duration_since(attendance.last_heard) > MAX_SILENCE;
        incidents.push(Incident { ended: is_gone.then_some(attendance.last_heard), ..incident });
    }
    incidents.sort_by_key(|incident| incident.began);
    let (mut tracker, mut status) = (Tracker::default(), Status::default());
    tracker.update(inventory, &assessment, "", Moment(0), end);
    tracker.fill(&mut status);
    (incidents, status)
}

/// Adds a time to the last stretch if it is near, or begins another. A full list takes no more.
fn extend(stretches: &mut Vec<Stretch>, time: Timestamp, max: usize) {
    let is_full = stretches.len() == max;
    match stretches.last_mut() {
        Some(last)
            if is_full
                || (time.duration_since(last.end) <= MAX_SILENCE
                    && last.start.duration_since(time) <= MAX_SILENCE) =>
        {
            (last.start, last.end) = (last.start.min(time), last.end.max(time));
        }
        _ => stretches.push(Stretch { start: time, end: time }),
    }
}

fn sorted(mut stretches: Vec<Stretch>, max_pause_s: f64) -> Vec<Stretch> {
    stretches.sort_unstable();
    joined(stretches, max_pause_s)
}

/// Some captures listen for a moment every few minutes. A network that is heard each time has not
/// left in between, so pauses up to this length do not break its stay. They are still gaps.
fn regular_pause_s(runs: &[Stretch]) -> f64 {
    let pause = |pair: &[Stretch]| Stretch { start: pair[0].end, end: pair[1].start }.seconds();
    let mut pauses: Vec<_> = runs.windows(2).map(pause).collect();
    pauses.sort_by(f64::total_cmp);
    if pauses.len() < MIN_REGULAR_BREAKS { 0.0 } else { 2.5 * pauses[pauses.len() / 2] }
}

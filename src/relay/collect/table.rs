//! All networks of a site, and the events that their changes raise.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Bound;
use std::sync::Arc;

use jiff::{SignedDuration, Timestamp};
use model::{Bssid, Event, EventKind, Network, build};
use warnings::Inventory;

use super::site_network::{Presence, Sighting, SiteNetwork};
use crate::mqtt::payload::{Hearing, Reading, Record};

/// The memory for records: room for about 125,000.
pub const MAX_BYTES: usize = 256 << 20;
/// Beyond that, this much more is kept for the records that the inventory concerns.
const RESERVED_BYTES: usize = 64 << 20;
/// A reading's age is in whole seconds and arrives late, so a smaller change is only noise.
const TIME_NOISE: SignedDuration = SignedDuration::from_secs(2);

#[derive(Debug, Default)]
pub struct Table {
    networks: BTreeMap<Bssid, SiteNetwork>,
    pub inventory: Arc<Inventory>,
    /// The networks that may have a warning, so that judging the site need not visit the others.
    concerned: BTreeSet<Bssid>,
    /// The inventory's aliases, by the names that the sensors give to those access points.
    aliases: HashMap<String, String>,
    bytes: usize,
    pub counts: Counts,
    pub events: Vec<Event>,
    /// Something that the inventory concerns has changed since the site was last judged.
    pub needs_judging: bool,
    /// A sensor has gained or dropped a record that the inventory concerns.
    pub needs_saving: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub present: usize,
    pub unconfirmed: usize,
    pub lost: usize,
}

impl Counts {
    fn add(&mut self, presence: Presence, step: isize) {
        let add = |count: &mut usize| *count = count.saturating_add_signed(step);
        match presence {
            Presence::Unreported => {}
            Presence::Heard => add(&mut self.present),
            Presence::Unconfirmed | Presence::Unknown { .. } => {
                add(&mut self.present);
                add(&mut self.unconfirmed);
            }
            Presence::Lost => add(&mut self.lost),
        }
    }
}

impl Table {
    /// Adds or replaces a sensor's record, and keeps that sensor's last reading. Returns the memory
    /// that the record takes, or `None` if that is more than `room` or the site's limit.
    pub fn put(
        &mut self,
        sensor: &Arc<str>,
        Record { mut network, bytes }: Record,
        room: usize,
        time: Timestamp,
    ) -> Option<usize> {
        let (bssid, bytes) = (network.bssid, bytes + size_of::<Network>());
        let is_concerned = self.inventory.concerns(&network);
        let bytes_before = self.sighting(bssid, sensor).map_or(0, |sighting| sighting.bytes);
        let limit = MAX_BYTES + if is_concerned { RESERVED_BYTES } else { 0 };
        if bytes > room || (bytes > bytes_before && self.bytes + bytes - bytes_before > limit) {
            return None;
        }
        self.bytes = self.bytes + bytes - bytes_before;
        if is_concerned {
            self.concerned.insert(bssid);
        }
        self.needs_judging |= self.concerned.contains(&bssid);
        // Only the collector's own inventory labels a network.
        (network.role, network.alias, network.note) = (None, None, None);
        (network.sensors, network.first_seen) = (Vec::new(), time);

        let entry = self.networks.entry(bssid).or_default();
        let is_nearest = entry
            .nearest()
            .is_some_and(|nearest| nearest.sensor == *sensor && !nearest.record.lost);
        let Some(sighting) = entry.sighting(sensor) else {
            Hearing::Searching.apply(&mut network);
            network.last_seen = time;
            entry.sightings.reserve_exact(1);
            entry.sightings.push(Sighting {
                sensor: sensor.clone(),
                record: network.into(),
                bytes,
                is_concerned,
            });
            self.needs_saving |= is_concerned;
            return Some(bytes);
        };
        Reading::of(&sighting.record, time).apply(&mut network, time);
        (network.first_seen, network.last_seen) =
            (sighting.record.first_seen, sighting.record.last_seen);
        let changes =
            if is_nearest { changed_fields(&sighting.record, &network) } else { Vec::new() };
        (*sighting.record, sighting.bytes, sighting.is_concerned) = (network, bytes, is_concerned);
        if !changes.is_empty() {
            let event = self.event(EventKind::Changed, bssid, time);
            self.events.extend(event.map(|event| build!(Event { changes, ..event })));
        }
        Some(bytes)
    }

    /// Applies a reading. Returns false if the sensor's record of that network is missing.
    pub fn read(&mut self, sensor: &str, reading: Reading, time: Timestamp) -> bool {
        let bssid = reading.bssid();
        let Some(Sighting { record, .. }) = self.sighting(bssid, sensor) else { return false };
        let (hearing, last_seen) = (Hearing::of(record), record.last_seen);
        reading.apply(record, time);
        if record.last_seen.duration_since(last_seen).abs() <= TIME_NOISE {
            record.last_seen = last_seen;
        }
        let (has_changed, signal_dbm) = (Hearing::of(record) != hearing, record.signal_dbm);
        if self.inventory.is_near(signal_dbm) {
            self.concerned.insert(bssid);
        }
        if has_changed {
            self.update_presence(bssid, time);
        }
        true
    }

    pub fn set_hearing(&mut self, sensor: &str, bssid: Bssid, hearing: Hearing, time: Timestamp) {
        if let Some(Sighting { record, .. }) = self.sighting(bssid, sensor)
            && Hearing::of(record) != hearing
        {
            hearing.apply(record);
            self.update_presence(bssid, time);
        }
    }

    /// For a sensor that has stopped. What it had already lost stays lost while another sensor
    /// could still find it, so that the stopped sensor does not hide that outage.
    pub fn make_unknown(
        &mut self,
        sensor: &str,
        bssid: Bssid,
        is_working: impl Fn(&str) -> bool,
        time: Timestamp,
    ) {
        let is_lost =
            self.record(sensor, bssid).is_some_and(|record| Hearing::of(record) == Hearing::Lost);
        if !(is_lost && self.sightings(bssid).any(|sighting| is_working(&sighting.sensor))) {
            self.set_hearing(sensor, bssid, Hearing::Searching, time);
        }
    }

    pub fn remove(&mut self, sensor: &str, bssid: Bssid, time: Timestamp) {
        let is_last = self.sightings(bssid).all(|sighting| &*sighting.sensor == sensor);
        let removed = is_last.then(|| self.event(EventKind::Removed, bssid, time)).flatten();
        let Some(entry) = self.networks.get_mut(&bssid) else { return };
        for sighting in entry.sightings.extract_if(.., |sighting| &*sighting.sensor == sensor) {
            self.bytes -= sighting.bytes;
            self.needs_saving |= sighting.is_concerned;
        }
        if is_last {
            self.counts.add(entry.presence, -1);
            self.networks.remove(&bssid);
            self.events.extend(removed);
        } else {
            self.update_presence(bssid, time);
        }
    }

    fn update_presence(&mut self, bssid: Bssid, time: Timestamp) {
        let Some(entry) = self.networks.get_mut(&bssid) else { return };
        self.counts.add(entry.presence, -1);
        let kind = entry.update_presence(time);
        self.counts.add(entry.presence, 1);
        self.needs_judging |= self.concerned.contains(&bssid);
        self.events.extend(kind.and_then(|kind| self.event(kind, bssid, time)));
    }

    fn event(&self, kind: EventKind, bssid: Bssid, time: Timestamp) -> Option<Event> {
        Some(Event::new(kind, time, self.nearest_sensor(bssid)?.to_owned(), self.merged(bssid)?))
    }

    pub fn set_inventory(&mut self, inventory: Arc<Inventory>) {
        for (&bssid, entry) in &mut self.networks {
            for sighting in &mut entry.sightings {
                sighting.is_concerned = inventory.concerns(&sighting.record);
                self.concerned.extend(sighting.is_concerned.then_some(bssid));
            }
        }
        (self.inventory, self.needs_judging, self.needs_saving) = (inventory, true, true);
    }

    /// Brings the concerned networks and the aliases up to date. `warned` have an active warning.
    pub fn prepare_judging(&mut self, warned: impl Iterator<Item = Bssid>) {
        let mut concerned = std::mem::take(&mut self.concerned);
        let matters = |sighting: &Sighting| {
            sighting.is_concerned || self.inventory.is_near(sighting.record.signal_dbm)
        };
        concerned.retain(|&bssid| self.sightings(bssid).any(matters));
        concerned.extend(warned);
        let aliases = self.inventory.aliases().iter().flat_map(|(&bssid, alias)| {
            let names =
                self.sightings(bssid).filter_map(|sighting| sighting.record.access_point.clone());
            names.map(|name| (name, alias.clone()))
        });
        (self.aliases, self.concerned, self.needs_judging) = (aliases.collect(), concerned, false);
    }

    /// Each sensor's record of each concerned network.
    pub fn concerned_records(&self) -> Vec<Cow<'_, Network>> {
        let sightings = self.concerned.iter().flat_map(|&bssid| self.sightings(bssid));
        let records = sightings.map(|Sighting { record, .. }| match self.alias_of(record) {
            // `assess` finds the alias of the BSSID itself, but not that of its access point.
            Some(alias) if !self.inventory.aliases().contains_key(&record.bssid) => {
                Cow::Owned(build!(Network {
                    access_point: Some(alias.clone()),
                    ..Network::clone(record)
                }))
            }
            _ => Cow::Borrowed(&**record),
        });
        records.collect()
    }

    fn alias_of(&self, network: &Network) -> Option<&String> {
        (self.inventory.aliases().get(&network.bssid))
            .or_else(|| self.aliases.get(network.access_point.as_ref()?))
    }

    /// The network as clients get it.
    pub fn merged(&self, bssid: Bssid) -> Option<Network> {
        let mut network = self.networks.get(&bssid)?.merged()?;
        if let Some(alias) = self.alias_of(&network) {
            network.access_point = Some(alias.clone());
        }
        self.inventory.label(&mut network);
        Some(network)
    }

    /// The same for all networks from `start` on, in order of BSSID.
    pub fn merged_from(&self, start: Bound<Bssid>) -> impl Iterator<Item = Network> {
        self.networks.range((start, Bound::Unbounded)).filter_map(|(&bssid, _)| self.merged(bssid))
    }

    pub fn bssids(&self) -> impl ExactSizeIterator<Item = Bssid> {
        self.networks.keys().copied()
    }

    pub fn is_concerned(&self, bssid: Bssid) -> bool {
        self.concerned.contains(&bssid)
    }

    pub fn nearest_sensor(&self, bssid: Bssid) -> Option<&str> {
        Some(&self.networks.get(&bssid)?.nearest()?.sensor)
    }

    pub fn record(&self, sensor: &str, bssid: Bssid) -> Option<&Network> {
        Some(&self.sightings(bssid).find(|sighting| &*sighting.sensor == sensor)?.record)
    }

    fn sightings(&self, bssid: Bssid) -> impl Iterator<Item = &Sighting> {
        self.networks.get(&bssid).into_iter().flat_map(|entry| &entry.sightings)
    }

    fn sighting(&mut self, bssid: Bssid, sensor: &str) -> Option<&mut Sighting> {
        self.networks.get_mut(&bssid)?.sighting(sensor)
    }
}

/// A change of one of these fields at the nearest sensor is an event.
fn changed_fields(before: &Network, after: &Network) -> Vec<String> {
    macro_rules! compare {
        ($($field:ident)*) => { [$((stringify!($field), before.$field != after.$field)),*] };
    }
    let fields = compare!(
        ssid hidden channel freq_mhz band width_mhz generation beacon_interval_tu dtim_period
        security key_management pairwise_ciphers group_cipher pmf wps country
    );
    fields.into_iter().filter(|&(_, differs)| differs).map(|(name, _)| name.to_owned()).collect()
}

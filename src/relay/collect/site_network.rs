//! One network of a site: what each sensor says of it, and the one record that clients get.

use std::cmp::Reverse;
use std::sync::Arc;

use jiff::{SignedDuration, Timestamp};
use model::{EventKind, Network, SensorSignal, build};

use crate::mqtt::payload::Hearing;

const MAX_LISTED_SENSORS: usize = 16;
/// A network that was unknown for longer than this is found again, so that the history does not
/// call it up in between.
const MAX_GAP: SignedDuration = SignedDuration::from_secs(60);

/// What one sensor says of a network. Its times are the collector's.
#[derive(Debug)]
pub struct Sighting {
    pub sensor: Arc<str>,
    pub record: Box<Network>,
    /// Roughly the memory that it takes.
    pub bytes: usize,
    /// Whether the inventory concerns this record.
    pub is_concerned: bool,
}

/// What the sensors say together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Presence {
    /// There is a record, but no sensor has yet said whether it hears the network. It is not listed.
    #[default]
    Unreported,
    Heard,
    /// It may have gone, but is not lost yet.
    Unconfirmed,
    /// A sensor that used to hear it has stopped, or is still searching.
    Unknown {
        since: Timestamp,
    },
    /// Every sensor that used to hear it has lost it.
    Lost,
}

#[derive(Debug, Default)]
pub struct SiteNetwork {
    pub sightings: Vec<Sighting>,
    pub presence: Presence,
    first_seen: Timestamp,
}

impl SiteNetwork {
    pub fn sighting(&mut self, sensor: &str) -> Option<&mut Sighting> {
        self.sightings.iter_mut().find(|sighting| &*sighting.sensor == sensor)
    }

    /// The sighting with the strongest signal, among those that hear the network if any does.
    pub fn nearest(&self) -> Option<&Sighting> {
        self.sightings.iter().min_by_key(|sighting| rank(sighting))
    }

    /// Derives the presence from the sightings. Returns the event that its change raises.
    pub fn update_presence(&mut self, time: Timestamp) -> Option<EventKind> {
        let any = |hearing| {
            self.sightings.iter().any(|sighting| Hearing::of(&sighting.record) == hearing)
        };
        let before = self.presence;
        self.presence = match before {
            _ if any(Hearing::Heard) => Presence::Heard,
            _ if any(Hearing::Unconfirmed) => Presence::Unconfirmed,
            _ if !any(Hearing::Searching) => Presence::Lost,
            Presence::Heard | Presence::Unconfirmed => Presence::Unknown { since: time },
            unchanged => unchanged,
        };
        if before == Presence::Unreported {
            self.first_seen = self.last_seen().unwrap_or(time);
        }
        match (before, self.presence) {
            (Presence::Unreported | Presence::Lost, Presence::Lost) => None,
            (_, Presence::Lost) => Some(EventKind::Lost),
            (Presence::Unreported | Presence::Lost, Presence::Heard | Presence::Unconfirmed) => {
                Some(EventKind::Found)
            }
            (Presence::Unknown { since }, Presence::Heard | Presence::Unconfirmed) => {
                (time.duration_since(since) > MAX_GAP).then_some(EventKind::Found)
            }
            _ => None,
        }
    }

    /// The nearest sensor's record, with the signals of all.
    pub fn merged(&self) -> Option<Network> {
        let mut sightings: Vec<_> = self.sightings.iter().collect();
        sightings.sort_by_key(|sighting| rank(sighting));
        let nearest = sightings.first().filter(|_| self.presence != Presence::Unreported)?;
        let mut network = Network::clone(&nearest.record);
        // Only a sensor near a station may have heard a hidden name.
        if let Some(named) = sightings.iter().find(|sighting| sighting.record.ssid.is_some())
            && network.ssid.is_none()
        {
            network.ssid.clone_from(&named.record.ssid);
            network.ssid_hex.clone_from(&named.record.ssid_hex);
        }
        let hearing = sightings.iter().filter(|sighting| !sighting.record.lost);
        let signals =
            hearing.take(MAX_LISTED_SENSORS).map(|Sighting { sensor, record, .. }| {
                build!(SensorSignal {
                    sensor: sensor.to_string(),
                    signal_dbm: record.signal_dbm,
                    reception: record.reception,
                    last_seen: record.last_seen,
                })
            });
        network.sensors = signals.collect();
        network.sensors.shrink_to_fit();
        network.last_seen = self.last_seen()?;
        network.first_seen = self.first_seen.min(network.last_seen);
        network.lost = self.presence == Presence::Lost;
        network.unconfirmed =
            matches!(self.presence, Presence::Unconfirmed | Presence::Unknown { .. });
        network.searching = false;
        Some(network)
    }

    fn last_seen(&self) -> Option<Timestamp> {
        self.sightings.iter().map(|sighting| sighting.record.last_seen).max()
    }
}

/// Lower is nearer. The name settles a tie, so that the order is stable.
fn rank(sighting: &Sighting) -> (bool, Reverse<Option<i8>>, &str) {
    (sighting.record.lost, Reverse(sighting.record.signal_dbm), &sighting.sensor)
}

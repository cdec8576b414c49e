//! The track and the networks along it, thinned to what a page can plot.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use api::{Client, ClientError};
use model::{Bssid, Observation, Period, Position, Security, TrackPoint};

const MAX_POINTS: usize = 5000;
const MAX_NETWORKS: usize = 5000;

/// Longitude and latitude.
type Point = [f64; 2];

#[derive(Serialize)]
pub(crate) struct Plot {
    track: Vec<Vec<Point>>,
    networks: Vec<PlottedNetwork>,
    /// Weaker networks were left out.
    is_thinned: bool,
}

#[derive(Serialize)]
struct PlottedNetwork {
    bssid: Bssid,
    name: Option<String>,
    signal_dbm: i8,
    security: Option<Vec<Security>>,
    at: Point,
}

impl Plot {
    pub fn whole(client: &mut Client, period: Period) -> Result<Self, ClientError> {
        Self::read(client, period, true)
    }

    /// Without the private zones, and without any network that was heard in one.
    pub fn public(client: &mut Client, period: Period) -> Result<Self, ClientError> {
        Self::read(client, period, false)
    }

    pub fn is_empty(&self) -> bool {
        self.track.is_empty() && self.networks.is_empty()
    }

    fn read(client: &mut Client, period: Period, with_private: bool) -> Result<Self, ClientError> {
        let mut track = Track::default();
        for point in client.track(period)? {
            let TrackPoint { position, begins_segment, private, .. } = point?;
            let is_hidden = private && !with_private;
            track.segment += usize::from(begins_segment || is_hidden);
            if !is_hidden {
                track.add(point_of(&position));
            }
        }

        let (mut strongest, mut hidden) = (Strongest::default(), BTreeSet::new());
        for observation in client.observations(period)? {
            let Observation { network, position, signal_dbm, private, .. } = observation?;
            let (bssid, name, security) = (network.bssid, network.ssid, network.security);
            if private && !with_private {
                hidden.insert(bssid);
            }
            strongest.add(PlottedNetwork {
                bssid,
                name,
                signal_dbm,
                security,
                at: point_of(&position),
            });
        }
        strongest.thin();
        let networks =
            strongest.networks.into_values().filter(|network| !hidden.contains(&network.bssid));
        let is_thinned = strongest.is_thinned;
        Ok(Self { track: track.segments(), networks: networks.collect(), is_thinned })
    }
}

fn point_of(position: &Position) -> Point {
    [position.longitude, position.latitude].map(|degrees| (degrees * 1e6).round() / 1e6)
}

/// Keeps every nth point, and doubles n whenever it is full.
#[derive(Default)]
struct Track {
    points: Vec<(usize, Point)>,
    segment: usize,
    offered: usize,
    halvings: u32,
}

impl Track {
    fn add(&mut self, point: Point) {
        let is_kept = |halvings: u32| self.offered.is_multiple_of(1 << halvings);
        if self.points.len() == MAX_POINTS && is_kept(self.halvings) {
            self.points = self.points.iter().copied().step_by(2).collect();
            self.halvings += 1;
        }
        if is_kept(self.halvings) {
            self.points.push((self.segment, point));
        }
        self.offered += 1;
    }

    fn segments(&self) -> Vec<Vec<Point>> {
        let segments = self.points.chunk_by(|a, b| a.0 == b.0);
        segments.map(|points| points.iter().map(|&(_, point)| point).collect()).collect()
    }
}

/// The strongest observation of each of the strongest networks.
#[derive(Default)]
struct Strongest {
    networks: BTreeMap<Bssid, PlottedNetwork>,
    is_thinned: bool,
}

impl Strongest {
    fn add(&mut self, new: PlottedNetwork) {
        if self.networks.get(&new.bssid).is_none_or(|known| known.signal_dbm < new.signal_dbm) {
            self.networks.insert(new.bssid, new);
        }
        if self.networks.len() == 2 * MAX_NETWORKS {
            self.thin();
        }
    }

    fn thin(&mut self) {
        let mut all: Vec<_> = std::mem::take(&mut self.networks).into_iter().collect();
        all.sort_by_key(|(_, network)| Reverse(network.signal_dbm));
        self.is_thinned |= all.len() > MAX_NETWORKS;
        self.networks = all.into_iter().take(MAX_NETWORKS).collect();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use model::samples::bssid;

    #[test]
    fn a_long_track_is_thinned_evenly_and_keeps_its_gaps() {
        let mut track = Track::default();
        for step in 0..40_000 {
            track.segment = step / 20_000;
            track.add([step as f64, 0.0]);
        }
        let segments = track.segments();
        assert_eq!(segments.iter().map(Vec::len).collect::<Vec<_>>(), [2500, 2500]);
        assert!(segments[0].windows(2).all(|pair| pair[1][0] - pair[0][0] == 8.0));
    }

    #[test]
    fn of_many_networks_the_strongest_stay_at_their_best_place() {
        let heard = |number, signal_dbm, longitude| {
            let at = [longitude, 0.0];
            PlottedNetwork { bssid: bssid(number), name: None, signal_dbm, security: None, at }
        };
        let mut strongest = Strongest::default();
        strongest.add(heard(99_999, -40, 1.0));
        (0..30_000).for_each(|number| strongest.add(heard(number, -80, 0.0)));
        strongest.add(heard(99_999, -50, 2.0));
        strongest.thin();
        assert_eq!((strongest.networks.len(), strongest.is_thinned), (MAX_NETWORKS, true));
        assert_eq!(strongest.networks[&bssid(99_999)].at[0], 1.0);
    }
}

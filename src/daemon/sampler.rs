//! Once a second, gives the history each network's latest signal, and where that was heard.
//!
//! It reads a snapshot of the table, so it adds nothing to the path of a frame.

use std::collections::HashMap;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use jiff::{SignedDuration, Timestamp};

use super::locator::Locator;
use super::periodic::PeriodicThread;
use super::sinks::Sinks;
use engine::SharedScanner;
use history::History;
use model::{Bssid, Network};
use position::{MAX_LOOKBACK, Track};
use scan::table::{BeaconTotals, TableSnapshot};

const SAMPLE_PERIOD: Duration = Duration::from_secs(1);
/// A network has a signal series once it has been known this long, which most forgeries are not.
const SERIES_AFTER: SignedDuration = SignedDuration::from_millis(500);

#[derive(Debug, Default)]
pub(super) struct Sampler {
    /// For each present network, its `last_seen` and its totals when it was last sampled.
    sampled: HashMap<Bssid, (Timestamp, BeaconTotals)>,
    /// Heard after the latest fix, and waiting a few seconds at most for the next.
    unplaced: Vec<Network>,
    track: Track,
}

impl Sampler {
    pub fn sample(
        &mut self,
        table: TableSnapshot,
        locator: &Locator,
        history: &History,
        now: Timestamp,
    ) {
        self.sample_networks(table, locator, history, now);
        let latest = match (locator, locator.fixes()) {
            (_, Some(fixes)) => {
                for network in
                    self.unplaced.extract_if(.., |network| fixes.is_settled(network.last_seen, now))
                {
                    if let Some(at) = fixes.position_at(network.last_seen) {
                        history.sample(|samples| samples.add_observation(network, at));
                    }
                }
                fixes.latest(now)
            }
            (&Locator::Fixed(position), _) => Some((now, position)),
            _ => None,
        };
        let (time, position) = latest.unzip();
        if let Some(point) = self.track.add(time.unwrap_or(now), position) {
            history.sample(|samples| samples.add_track_point(point));
        }
    }

    /// Samples the networks that were heard since the last call. One at a time, to save memory.
    fn sample_networks(
        &mut self,
        table: TableSnapshot,
        locator: &Locator,
        history: &History,
        now: Timestamp,
    ) {
        let earlier = std::mem::take(&mut self.sampled);
        // On a drive a series would only record the sensor's own passing.
        let keeps_series = !history.is_moving();
        for row in table.rows().filter(|row| !row.is_lost()) {
            let (heard, totals) = (row.last_seen(), row.beacon_totals());
            let last = earlier.get(&row.bssid()).copied();
            let unchanged = last.filter(|&(last_heard, _)| last_heard == heard);
            self.sampled.insert(row.bssid(), unchanged.unwrap_or((heard, totals)));
            if unchanged.is_some() || now.duration_since(heard).abs() >= MAX_LOOKBACK {
                continue;
            }
            let network = table.network_of(row);
            if keeps_series && heard.duration_since(network.first_seen) >= SERIES_AFTER {
                let before = last.map_or(totals, |(_, before)| before);
                let (received, due) = (totals.received - before.received, totals.due - before.due);
                history.sample(|samples| samples.add_counted_signal(&network, received, due));
            }
            match *locator {
                Locator::Off => {}
                Locator::Fixed(at) => {
                    history.sample(|samples| samples.add_observation(network, at))
                }
                Locator::Gpsd(..) => self.unplaced.push(network),
            }
        }
    }
}

/// Dropping the thread takes a last sample.
pub(super) fn start(
    shared: Arc<SharedScanner<Sinks>>,
    history: History,
) -> io::Result<PeriodicThread> {
    let mut sampler = Sampler::default();
    PeriodicThread::start("sampler", SAMPLE_PERIOD, move || {
        let table = shared.with(|scanner| scanner.table().snapshot());
        sampler.sample(table, &shared.sink.locator(), &history, Timestamp::now());
    })
}

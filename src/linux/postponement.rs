//! Decides when the kernel's scan should wait for the radio's other users. No I/O.

use super::phy::Traffic;
use model::{Micros, Moment};

/// Scanning never stops for good: no request waits longer than this.
const MAX_WAIT: Micros = Micros::from_secs(10);
/// Traffic is heavy from either of these rates on. A voice call is 100 packets a second.
const HEAVY_PACKETS_PER_SECOND: f64 = 80.0;
const HEAVY_BYTES_PER_SECOND: f64 = 125_000.0;
/// Over a shorter time, a few packets would look like a high rate.
const MIN_TRAFFIC_SAMPLE: Micros = Micros::from_millis(500);
/// The kernel refuses a manager's scan during ours, and wpa_supplicant tries again after 1 s. So
/// on an unconnected station, each run of scans is followed by a longer pause than that.
const MAX_RUN: Micros = Micros::from_secs(3);
const PAUSE: Micros = Micros::from_millis(1_200);
/// After its own scan, a manager may be about to associate.
const TIME_TO_ASSOCIATE: Micros = Micros::from_secs(2);

#[derive(Default)]
pub(super) struct Postponement {
    waiting_since: Option<Moment>,
    last_sample: Option<(Moment, Traffic)>,
    is_traffic_heavy: bool,
    /// The start and end of our latest scans that had no pause between them.
    run: (Moment, Moment),
}

impl Postponement {
    /// Whether a connected station should wait, given its counters.
    pub fn for_traffic(&mut self, traffic: Traffic, now: Moment) -> bool {
        let (then, before) = *self.last_sample.get_or_insert((now, traffic));
        if now - then >= MIN_TRAFFIC_SAMPLE {
            let rate = |after: u64, before| {
                after.saturating_sub(before) as f64 / (now - then).as_secs_f64()
            };
            self.is_traffic_heavy = rate(traffic.packets, before.packets)
                >= HEAVY_PACKETS_PER_SECOND
                || rate(traffic.bytes, before.bytes) >= HEAVY_BYTES_PER_SECOND;
            self.last_sample = Some((now, traffic));
        }
        self.bounded(self.is_traffic_heavy, now)
    }

    /// Whether an unconnected station should wait, so that its manager can connect.
    pub fn for_manager(&mut self, last_scan_end: Option<Moment>, now: Moment) -> bool {
        let (start, end) = self.run;
        let needs_pause = end - start >= MAX_RUN && now - end < PAUSE;
        let may_associate =
            last_scan_end.is_some_and(|ended| ended > end && now - ended < TIME_TO_ASSOCIATE);
        self.bounded(needs_pause || may_associate, now)
    }

    pub fn scanned(&mut self, from: Moment, to: Moment) {
        let (start, end) = self.run;
        self.run = (if from - end < PAUSE { start } else { from }, to);
        self.waiting_since = None;
    }

    fn bounded(&mut self, should_wait: bool, now: Moment) -> bool {
        should_wait && now - *self.waiting_since.get_or_insert(now) < MAX_WAIT
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Asks every 250 ms for a minute. Gives the times of the scans, which take as long, in ms.
    fn scans(mut waits: impl FnMut(&mut Postponement, Moment) -> bool) -> Vec<u64> {
        let mut postponement = Postponement::default();
        let is_scanned = |&millis: &u64| {
            let now = Moment(100_000_000) + Micros::from_millis(millis);
            let goes_ahead = !waits(&mut postponement, now);
            if goes_ahead {
                postponement.scanned(now, now + Micros::from_millis(250));
            }
            goes_ahead
        };
        (0..60_000).step_by(250).filter(is_scanned).collect()
    }

    fn scans_under(packets_per_second: u64, bytes_each: u64) -> Vec<u64> {
        scans(|postponement, now| {
            let packets = now.0 * packets_per_second / 1_000_000;
            postponement.for_traffic(Traffic { packets, bytes: packets * bytes_each }, now)
        })
    }

    #[test]
    fn heavy_traffic_slows_scanning_but_does_not_stop_it() {
        assert_eq!(scans_under(22, 100).len(), 240);
        let rare = [0, 250, 10_500, 20_750, 31_000, 41_250, 51_500];
        assert_eq!(scans_under(100, 200), rare);
        assert_eq!(scans_under(40, 8_000), rare);
    }

    #[test]
    fn an_unconnected_station_is_left_free_for_over_a_second_at_a_time() {
        let times = scans(|postponement, now| postponement.for_manager(None, now));
        assert_eq!(times[10..14], [2_500, 2_750, 4_250, 4_500]);
    }

    #[test]
    fn a_manager_that_scans_without_end_does_not_stop_our_scans() {
        let times = scans(|postponement, now| postponement.for_manager(Some(now + Micros(1)), now));
        assert_eq!(times[..3], [10_000, 20_250, 30_500]);
    }
}

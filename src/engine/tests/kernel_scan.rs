//! Own networks under the kernel's scan, and a connected radio's time on other channels.

use std::ops::Range;
use std::sync::Arc;

use model::{Frequency, Moment, Way};

use super::adapter::Adapter;
use super::*;
use crate::simulation::address;

/// The own network is number 0, and is switched off at `outage`.
struct Site {
    own_mhz: u32,
    neighbours: u32,
    loss: f64,
    is_connected: bool,
}

impl Site {
    /// Gives the losses, in seconds after the outage, and the kernel's scans.
    fn run(&self, outage: Micros, seconds_after: u64, seed: u64) -> (Vec<f64>, Vec<Range<Moment>>) {
        let mut points = draw(self.neighbours + 1, TOWN, "100", seed);
        points[0] = access_point(0, Frequency(self.own_mhz), Tu(100));
        points[0].on.end = outage;
        let adapter = Adapter::new(points, &[Way::KernelScan], self.loss, seed);
        let record = Arc::clone(&adapter.record);
        let mut scan = scan(
            on_channels(TOWN_CHANNELS),
            [Adapter { is_connected: self.is_connected, ..adapter }],
        );
        let watchlist =
            scan::table::Watchlist { bssids: [address(0)].into(), ..Default::default() };
        scan.shared.with(|scanner| scanner.set_watchlist(watchlist));
        scan.run_to(outage + secs(seconds_after));
        let losses = scan.events(EventKind::Lost);
        assert!(losses.iter().all(|loss| loss.network.bssid == address(0)), "seed {seed}");
        let delays = losses.iter().map(|loss| seconds_in(loss.time) - outage.as_secs_f64());
        (delays.collect(), record.lock().unwrap().kernel_scans.clone())
    }

    /// The longest time to tell an outage, over several seeds.
    fn slowest_outage(&self, after: Micros) -> f64 {
        let delay = |seed| {
            let (delays, scans) = self.run(after + Micros::from_millis(1_700 * seed), 120, seed);
            assert!(delays.len() == 1 && delays[0] > 0.0, "seed {seed}: {delays:?}");
            assert!(!self.is_connected || greatest_share(&scans) <= 0.05, "seed {seed}");
            delays[0]
        };
        let mut delays: Vec<_> = (0..7).map(delay).collect();
        delays.sort_by(f64::total_cmp);
        let Self { neighbours, loss, is_connected, .. } = self;
        println!("connected {is_connected}, {neighbours} neighbours, loss {loss}: {delays:.1?} s");
        delays[delays.len() - 1]
    }
}

/// The greatest share of any five minutes that the scans take.
fn greatest_share(scans: &[Range<Moment>]) -> f64 {
    let away_in_window = |first: usize| -> f64 {
        let end = scans[first].start + secs(300);
        scans[first..].iter().map(|scan| (scan.end.min(end) - scan.start).as_secs_f64()).sum()
    };
    (0..scans.len()).map(away_in_window).fold(0.0, f64::max) / 300.0
}

#[test]
fn an_unconnected_radio_tells_an_outage_within_30_s() {
    for (own_mhz, neighbours, loss) in [(2437, 0, 0.0), (5500, 3, 0.0), (5500, 20, 0.1)] {
        let site = Site { own_mhz, neighbours, loss, is_connected: false };
        assert!(site.slowest_outage(secs(70)) <= 30.0);
    }
}

#[test]
fn a_connected_radio_tells_an_outage_within_a_minute_and_keeps_to_its_share() {
    for (own_mhz, neighbours, loss) in [(2437, 1, 0.0), (5500, 3, 0.0), (5500, 20, 0.1)] {
        let site = Site { own_mhz, neighbours, loss, is_connected: true };
        assert!(site.slowest_outage(secs(400)) <= 60.0);
    }
}

#[test]
fn a_lossy_own_network_raises_no_outage_and_does_not_break_the_share() {
    for (is_connected, loss) in [(false, 0.3), (true, 0.14), (true, 0.3)] {
        let site = Site { own_mhz: 2437, neighbours: 5, loss, is_connected };
        let (losses, scans) = site.run(secs(1_200), 0, 11);
        let share = greatest_share(&scans);
        assert!(
            losses.is_empty() && (!is_connected || (0.03..=0.05).contains(&share)),
            "{losses:?} {share}"
        );
    }
}

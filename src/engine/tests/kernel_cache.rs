//! A start from the kernel's recent scan results.

use model::{Frequency, Source, Way};

use super::adapter::Adapter;
use super::*;
use crate::simulation::{address, beacon};

/// A channel that the planner would otherwise come to late.
const RARE: Frequency = Frequency(5660);

fn with_cache(way: Way, cached: &[(u32, Frequency)]) -> Simulation<Log> {
    let points = vec![access_point(0, RARE, Tu(100)), access_point(9, Frequency(2412), Tu(100))];
    let cached =
        cached.iter().map(|&(number, freq)| beacon(number, freq, Tu(100)).bytes()).collect();
    scan(on_channels(TOWN_CHANNELS), [Adapter { cached, ..Adapter::new(points, &[way], 0.0, 3) }])
}

fn source(scan: &Simulation<Log>, number: u32) -> Option<(Source, u64)> {
    let network = scan.shared.with(|scanner| scanner.table().get(address(number)))?;
    Some((network.source, network.beacons))
}

#[test]
fn a_cached_network_is_listed_as_the_kernels_and_is_the_first_to_be_heard() {
    for way in [Way::AddedMonitor, Way::KernelScan] {
        let (mut cached, mut control) = (with_cache(way, &[(0, RARE)]), with_cache(way, &[]));
        cached.run_to(Micros(1));
        if way == Way::AddedMonitor {
            assert_eq!(source(&cached, 0), Some((Source::KernelCache, 0)));
        }
        cached.run_to(Micros::from_millis(500));
        control.run_to(Micros::from_millis(500));
        assert!(matches!(source(&cached, 0), Some((Source::Beacon, 1..))), "{way}");
        assert_eq!(source(&control, 0), None, "{way}");
    }
}

#[test]
fn a_cached_network_that_has_gone_is_removed_and_never_lost() {
    let unscanned = Frequency(5975);
    let mut scan = with_cache(Way::AddedMonitor, &[(1, Frequency(2437)), (2, unscanned)]);
    scan.run_to(Micros(1));
    assert_eq!((source(&scan, 1), source(&scan, 2)), (Some((Source::KernelCache, 0)), None));
    scan.run_to(secs(15));
    assert_eq!((source(&scan, 1), scan.events(EventKind::Lost)), (None, vec![]));
    assert_eq!(scan.events(EventKind::Removed).len(), 1);
}

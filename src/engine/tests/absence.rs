//! When a network is called lost, and when it is not.

use super::*;
use crate::engine::simulation::address;
use crate::units::Frequency;

#[test]
fn a_day_of_lossy_air_brings_no_false_loss() {
    const NETWORKS: u32 = 100;
    let air = air(draw(NETWORKS, TOWN, COMMON_INTERVALS, 7), 0.1, 7);
    let mut scan = scan(on_channels(TOWN_CHANNELS), [radio(&air, 7)]);
    scan.run_to(secs(24 * 3_600));
    let (lost, network_hours) = (scan.events(EventKind::Lost).len(), 24 * NETWORKS as usize);
    println!("{lost} false losses in {network_hours} network-hours");
    assert_eq!(scan.events(EventKind::Found).len() - lost, scan.status().networks);
    assert_eq!(scan.status().networks, NETWORKS as usize);
    assert!(lost * 1_000 < network_hours, "seed 7");
}

#[test]
fn a_network_that_leaves_is_lost_then_removed_then_found_again() {
    // Twelve chances come about a second apart, but only once the first sweep is over.
    for (leaves, within, when) in [(30, 30.0, "in the first sweep"), (120, 15.0, "later")] {
        let mut points = draw(20, TOWN, "100", 3);
        points.push(AccessPoint {
            on: Micros::ZERO..secs(leaves),
            repeat: secs(300),
            ..access_point(99, Frequency(2437), Tu(100))
        });
        let settings = Settings { keep_lost: Some(secs(60)), ..on_channels(TOWN_CHANNELS) };
        let mut scan = scan(settings, [radio(&air(points, 0.1, 3), 3)]);
        scan.run_to(secs(320));

        let log = scan.shared.sink.lock().unwrap();
        let (kinds, times): (Vec<_>, Vec<_>) = (log.iter())
            .filter(|event| event.network.bssid == address(99))
            .map(|event| (event.kind, seconds_in(event.time)))
            .unzip();
        assert_eq!(
            kinds,
            [EventKind::Found, EventKind::Lost, EventKind::Removed, EventKind::Found]
        );
        let took = times[1] - leaves as f64;
        println!("a network that left a busy channel {when} was lost after {took:.1} s");
        assert!((0.0..within).contains(&took), "{times:?}");
        assert!(times[2] >= times[1] + 60.0 && times[3] >= 300.0, "{times:?}");
    }
}

#[test]
fn the_only_network_can_be_lost_too() {
    let point =
        AccessPoint { on: Micros::ZERO..secs(10), ..access_point(0, Frequency(2412), Tu(100)) };
    let mut scan = scan(on_channels("1,6,11"), [radio(&air(vec![point], 0.0, 1), 1)]);
    scan.run_to(secs(30));
    let status = scan.status();
    assert_eq!((status.networks, status.lost_networks, status.troubles), (0, 1, Vec::new()));
}

#[test]
fn a_channel_that_is_no_longer_scanned_loses_nobody() {
    let mut scan =
        scan(on_channels("1,6,11"), [radio(&air(draw(12, "1,6,11", "100", 1), 0.0, 1), 1)]);
    scan.run_to(secs(10));
    scan.shared.reconfigure(on_channels("1")).unwrap();
    scan.run_to(secs(600));
    assert_eq!((scan.status().networks, scan.status().channels.len()), (12, 1));
}

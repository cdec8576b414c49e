//! When a network is called lost, and when it is not.

use super::*;
use crate::simulation::{address, beacon};
use dot11::build::Beacon;
use model::Frequency;

#[test]
fn a_network_that_leaves_is_lost_then_removed_then_found_again() {
    for (leaves, within, when) in [(30, 25.0, "in the first sweep"), (120, 15.0, "later")] {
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
fn networks_on_a_dropped_channel_are_unconfirmed_and_then_removed_but_never_lost() {
    let points = (0..12).zip([2412, 2437, 2462].repeat(4));
    let points = points.map(|(number, mhz)| access_point(number, Frequency(mhz), Tu(100)));
    let mut scan = scan(on_channels("1,6,11"), [radio(&air(points.collect(), 0.0, 1), 1)]);
    scan.run_to(secs(10));
    scan.shared.reconfigure(on_channels("1")).unwrap();
    scan.run_to(secs(300));
    assert_eq!((scan.status().networks, scan.status().unconfirmed_networks), (12, 8));
    scan.run_to(secs(700));
    assert_eq!((scan.status().networks, scan.status().unconfirmed_networks), (4, 0));
    assert_eq!([EventKind::Removed, EventKind::Lost].map(|kind| scan.events(kind).len()), [8, 0]);
}

#[test]
fn the_only_router_is_doubted_first_and_then_lost() {
    let bssids = (0..6).zip([2437, 5180].repeat(3)).map(|(number, mhz)| AccessPoint {
        on: Micros::ZERO..secs(20),
        ..access_point(number, Frequency(mhz), Tu(100))
    });
    let mut scan = scan(on_channels("1,6,36"), [radio(&air(bssids.collect(), 0.0, 1), 1)]);
    scan.run_to(secs(300));
    let status = scan.status();
    assert_eq!((status.networks, status.unconfirmed_networks, status.unheard), (6, 6, None));
    assert!(status.troubles[0].contains("seems deaf"), "{status:?}");
    scan.run_to(secs(800));
    let status = scan.status();
    assert_eq!((status.networks, status.lost_networks, status.troubles), (0, 6, Vec::new()));
}

#[test]
fn an_access_point_that_restarts_with_a_new_phase_is_not_lost() {
    let on = |on| AccessPoint { on, ..access_point(99, Frequency(5180), Tu(1000)) };
    for seed in 0..5 {
        let mut points = draw(6, "1,6", "100", seed);
        points.extend([on(Micros::ZERO..secs(60)), on(secs(63)..secs(200))]);
        let mut scan = scan(on_channels("1,6,36"), [radio(&air(points, 0.0, seed), seed)]);
        scan.run_to(secs(150));
        assert_eq!(scan.events(EventKind::Lost), [], "seed {seed}");
    }
}

#[test]
fn the_configured_number_of_misses_is_a_floor() {
    let mut points = draw(6, "1,6", "100", 1);
    points[0].on.end = secs(30);
    let settings = Settings { min_missed_beacons: 1_000, ..on_channels("1,6") };
    let mut scan = scan(settings, [radio(&air(points, 0.0, 1), 1)]);
    scan.run_to(secs(130));
    assert_eq!((scan.status().lost_networks, scan.status().unconfirmed_networks), (0, 1));
    scan.run_until(|status| status.lost_networks == 1);
}

#[test]
fn a_network_is_followed_to_the_channel_that_it_announces() {
    let (old, new) = (Frequency(5180), Frequency(5660));
    let announcing = |beacon: Beacon| beacon.element(37, &[1, 132, 5]).bytes();
    let mut points = draw(20, "1,6,11", "100", 1);
    points.extend([
        AccessPoint {
            on: Micros::ZERO..secs(70),
            ..AccessPoint::new(old, Tu(100), vec![announcing(beacon(99, old, Tu(100)))])
        },
        AccessPoint { on: secs(70)..secs(99), ..access_point(99, new, Tu(100)) },
    ]);
    let mut scan = scan(on_channels(TOWN_CHANNELS), [radio(&air(points, 0.0, 1), 1)]);
    scan.run_to(secs(95));
    let changes = scan.events(EventKind::Changed);
    let moved = changes.iter().find(|event| event.network.freq_mhz == Some(new)).unwrap();
    assert!(seconds_in(moved.time) < 72.0, "{}", moved.time);
    assert_eq!(scan.events(EventKind::Lost), []);
}

#[test]
fn one_frame_with_a_very_long_interval_does_not_keep_the_radio_on_its_channel() {
    let (freq, mut points) = (Frequency(5180), draw(6, "1,6", "100", 1));
    let frames_in_a_minute = |points: Vec<AccessPoint>| {
        let mut scan = scan(on_channels("1,6,36"), [radio(&air(points, 0.0, 1), 1)]);
        scan.run_to(secs(60));
        let before = scan.status();
        scan.run_to(secs(120));
        (before.networks, (scan.status().frames.accepted - before.frames.accepted) as f64)
    };
    let (_, without) = frames_in_a_minute(points.clone());
    let forged = beacon(99, freq, Tu(65_535)).probe_response().bytes();
    points.push(AccessPoint {
        on: secs(0)..secs(10),
        ..AccessPoint::new(freq, Tu(100), vec![forged])
    });
    let (networks, with) = frames_in_a_minute(points);
    assert!(networks == 7 && with > 0.8 * without, "{networks}: {with} frames against {without}");
}

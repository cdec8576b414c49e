//! When an own network is called down, and when it is not.

use super::week::{TOWN_CHANNELS, town, town_config};
use super::*;

#[test]
fn outages_begin_and_end_and_leave_the_reception_as_it_was() {
    let on_and_off = AccessPoint { repeat: secs(90), ..sending(office(ONE), ONE, 0..40) };
    let mut sensor = Site::small(vec![on_and_off]).start(OFFICE);
    assert_eq!((sensor.begun_by(89), sensor.state()), (vec![Warning::NetworkDown], OwnState::Down));
    assert_eq!(sensor.begun_by(5 * 90 + 5), [Warning::NetworkDown; 5]);
    assert_eq!((sensor.state(), sensor.warnings.len()), (OwnState::Up, 10));
    let reception = sensor.status().own_networks[0].reception.unwrap();
    assert!(reception > 0.85, "{reception}");
}

#[test]
fn a_network_that_died_while_the_sensor_was_off_is_down_once_it_has_been_listened_for() {
    let mut sensor = Site::small(vec![sending(office(ONE), ONE, 0..50)]).start(OFFICE);
    sensor.run_to(40);
    sensor.restart(60);
    assert_eq!((sensor.begun_by(103), sensor.state()), (vec![], OwnState::Unknown));
    assert_eq!(sensor.begun_by(130), [Warning::NetworkDown]);
}

#[test]
fn a_network_that_was_never_heard_is_not_called_down() {
    let mut sensor = Site::small(vec![sending(office(ONE), ONE, 100..200)]).start(OFFICE);
    for (second, state) in [(30, OwnState::Unknown), (90, OwnState::Unheard), (120, OwnState::Up)] {
        assert_eq!((sensor.begun_by(second), sensor.state()), (vec![], state));
    }
}

#[test]
fn a_deaf_radio_calls_nothing_down_even_after_a_restart() {
    let mut site = Site::small(vec![sending(office(ONE), ONE, ALWAYS)]);
    site.air.deaf = secs(30)..secs(400);
    let mut sensor = site.start(OFFICE);
    assert_eq!((sensor.begun_by(190), sensor.state()), (vec![], OwnState::Unknown));
    sensor.restart(1);
    assert_eq!((sensor.begun_by(390), sensor.state()), (vec![], OwnState::Unknown));
    assert_eq!((sensor.begun_by(460), sensor.state()), (vec![], OwnState::Up));
}

#[test]
fn a_network_that_fades_is_too_weak_to_be_watched() {
    let faint = sending(office(ONE).signal(-90), ONE, 0..30);
    let mut sensor = Site::small(vec![faint]).start(OFFICE);
    assert_eq!((sensor.begun_by(200), sensor.state()), (vec![], OwnState::TooWeak));
}

/// A town whose first network, well received, is switched off. With `moves_to`, it comes up on that
/// channel two seconds later.
fn interrupted(seed: u64, switch: Micros, moves_to: Option<Frequency>) -> (Sensor, u64) {
    let (mut points, end) = (town(60, seed), 90 + seed);
    (points[0].on.end, points[0].reception) = (secs(end), Some(0.95));
    if let Some(freq) = moves_to {
        let moved = sending(beacon(0, freq, Tu(100)), freq, end + 2..ALWAYS.end);
        points.push(AccessPoint { reception: Some(0.95), ..moved });
    }
    let site = Site::new(points, Imperfections::real_air(), seed, TOWN_CHANNELS);
    (Site { switch, ..site }.start(&town_config(20)), end)
}

/// The seconds from an outage until the network is lost, and until its warning, in rising order.
fn outage_delays(switch: Micros) -> [Vec<f64>; 2] {
    let delay = |seed| {
        let (mut sensor, end) = interrupted(seed, switch, None);
        assert_eq!(sensor.begun_by(end + 60), [Warning::NetworkDown], "seed {seed}");
        let after = |time| seconds_in(time) - end as f64;
        (after(sensor.lost_at[&address(0)]), after(sensor.warnings[0].time))
    };
    let (mut lost, mut told): (Vec<_>, Vec<_>) = (0..15).map(delay).unzip();
    lost.sort_by(f64::total_cmp);
    told.sort_by(f64::total_cmp);
    println!("with a switch of {switch}, lost after {lost:.1?} s, and told after {told:.1?} s");
    [lost, told]
}

/// The warning also waits for the search of the band, which on 5 GHz takes 5 s of listening or more.
#[test]
fn a_well_received_network_is_lost_within_10_s_and_usually_told_by_then() {
    let [lost, told] = outage_delays(Micros(4_000));
    assert!(lost.iter().all(|&delay| delay <= 10.0));
    assert!(told[told.len() / 2] <= 10.0 && told.iter().all(|&delay| delay <= 11.0));
}

#[test]
fn a_slow_radio_tells_it_within_a_minute() {
    let [_, told] = outage_delays(Micros(133_000));
    assert!(told.iter().all(|&delay| delay <= 60.0));
}

#[test]
fn an_unannounced_change_of_channel_is_no_outage() {
    for seed in 0..15 {
        let is_2_ghz = town(60, seed)[0].freq < Frequency(5_000);
        let quiet_channel = Frequency(if is_2_ghz { 2_472 } else { 5_660 });
        let (mut sensor, end) = interrupted(seed, Micros(4_000), Some(quiet_channel));
        assert_eq!(sensor.begun_by(end + 30), [], "seed {seed}");
        let status = sensor.status();
        let moved = status.own_networks.iter().find(|own| own.bssid == address(0)).unwrap();
        assert_eq!((moved.state, moved.freq_mhz), (OwnState::Up, Some(quiet_channel)));
    }
}

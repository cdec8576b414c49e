//! Losing, restoring and crowding out.

use super::*;
use model::{Micros, build};

fn last_octets(networks: Vec<Network>) -> Vec<u8> {
    assert!(networks.iter().all(|network| network.lost));
    networks.iter().map(|network| network.bssid.0[5]).collect()
}

#[test]
fn a_lost_transmitter_takes_along_those_known_only_through_it() {
    let mut listener = Listener::new(9);
    listener.hear(&transmitter());
    listener.hear(&beacon(1).probe_response());
    listener.hear(&beacon(5));
    assert_eq!(
        listener.table.mark_lost(bssid(1), Moment(0)),
        [],
        "its transmitter still describes it"
    );
    assert_eq!(last_octets(listener.table.mark_lost(bssid(0), Moment(0))), [0, 1, 9]);
    assert_eq!(listener.table.mark_lost(bssid(0), Moment(0)), []);
    assert_eq!((listener.table.present(), listener.table.lost()), (1, 3));

    assert_eq!(listener.hear(&transmitter()), ["found 0", "found 1", "found 9"]);
    assert_eq!((listener.table.present(), listener.table.lost()), (4, 0));
}

#[test]
fn a_report_does_not_bring_back_a_network_that_has_stopped_beaconing() {
    let mut listener = Listener::new(9);
    listener.hear(&beacon(9));
    listener.hear(&transmitter());
    assert_eq!(last_octets(listener.table.mark_lost(bssid(9), Moment(0))), [9]);
    assert_eq!(listener.hear(&transmitter()), NOTHING);
}

#[test]
fn networks_that_are_no_longer_named_are_lost_in_time() {
    let mut listener = Listener::new(9);
    listener.hear(&transmitter());
    for _ in 0..expiry::MAX_UNMENTIONED {
        assert_eq!(listener.expire(), []);
        listener.hear(&beacon(0));
    }
    assert_eq!(last_octets(listener.expire()), [1, 9]);
}

#[test]
fn the_eviction_of_a_transmitter_loses_none_of_those_that_it_described() {
    let mut listener = Listener::new(9);
    listener.hear(&transmitter());
    listener.table.store.remove(bssid(0));
    assert_eq!(
        listener.expire().iter().map(|network| network.lost).collect::<Vec<_>>(),
        [false, false]
    );
    assert_eq!(listener.table.networks().count(), 0);
}

#[test]
fn a_network_that_leaves_the_table_leaves_the_cache() {
    let mut listener = Listener::new(1);
    let is_cached =
        |table: &Table| [0, 1].map(|number| table.cache.elements(bssid(number)).is_some());
    listener.hear(&beacon(0));
    assert_eq!(listener.hear(&beacon(1)), ["removed 0", "found 1"]);
    assert_eq!(is_cached(&listener.table), [false, true]);

    listener.table.mark_lost(bssid(1), Moment(0));
    listener.table.expire(Some(Micros::from_secs(1)), |_| false, Moment(60_000_000));
    assert_eq!(is_cached(&listener.table), [false, false]);
}

#[test]
fn beacons_do_not_lose_a_network_that_only_probe_responses_name() {
    let mut listener = Listener::new(9);
    listener.hear(&transmitter().probe_response());
    (0..2 * expiry::MAX_UNMENTIONED).for_each(|_| _ = listener.hear(&beacon(0)));
    assert_eq!(listener.expire(), []);
}

#[test]
fn the_transmitter_of_an_own_network_is_watched_closely_too() {
    let mut listener = Listener::new(9);
    listener.table.set_watchlist(Watchlist { bssids: [bssid(1)].into(), ..Watchlist::default() });
    listener.hear(&transmitter());
    assert_eq!(listener.table.store.watched.closely, [bssid(0), bssid(1)].into());
}

#[test]
fn a_full_table_keeps_own_networks_then_twins_and_then_those_it_is_asked_to() {
    let mut listener = Listener::new(16);
    let (bssids, names) = ([bssid(0)].into(), ["ours".to_owned()].into());
    listener.table.set_watchlist(Watchlist { bssids, names });
    listener.table.keep([bssid(2)].into());
    for beacon in [beacon(0), beacon(1).name("ours"), beacon(2), beacon(3)] {
        listener.hear(&beacon);
    }
    let mut flood = |numbers: std::ops::Range<u32>, name| {
        numbers.for_each(|number| drop(listener.hear(&beacon(number).name(name))));
        [0, 1, 2, 3].map(|number| listener.table.get(bssid(number)).is_some())
    };
    assert_eq!(flood(100..200, "crowd"), [true, true, true, false]);
    assert_eq!(flood(200..300, "ours"), [true, false, false, false]);
}

#[test]
fn a_restored_network_is_as_it_was_and_shows_a_downgrade() {
    let rich = transmitter().generation(7).country("JP").load(3, 99).element(114, b"mesh\xff");
    let mut earlier = Listener::new(9);
    earlier.hear(&rich.clone().signal(-51));
    earlier.hear(&rich);
    let restarted = || {
        let mut listener = Listener { seconds: 1000, ..Listener::new(9) };
        earlier.table.networks().for_each(|network| listener.table.restore(&network, Moment(0)));
        listener
    };
    let mut listener = restarted();
    for number in [0, 1, 9] {
        assert_eq!(
            listener.get(number),
            build!(Network { lost: true, searching: true, ..earlier.get(number) })
        );
    }
    assert_eq!((listener.table.present(), listener.table.lost()), (0, 3));
    assert_eq!(listener.hear(&rich), ["found 0", "found 1", "found 9"]);
    assert_eq!((listener.get(0).first_seen.as_second(), listener.get(0).beacons), (1, 3));
    assert_eq!(
        restarted().hear(&rich.security(&[Wpa2]))[..2],
        ["found 0", "security key_management pmf"]
    );
}

#[test]
fn the_first_stored_form_still_opens() {
    let stored = r#"{"bssid":"02:00:00:00:00:01","ssid":"home","ssid_hex":"686f6d65","channel":6,
        "freq_mhz":2437,"band":"2.4GHz","security":["wpa2","wpa9"],"kind":"balloon","beacons":4,
        "source":"beacon","first_seen":"2026-01-01T00:00:00Z","last_seen":"2026-01-02T00:00:00Z",
        "from_a_later_release":1}"#;
    let mut table = Table::new(9);
    table.restore(&serde_json::from_str(stored).unwrap(), Moment(0));
    let network = table.get(bssid(1)).unwrap();
    assert_eq!(
        (network.ssid.as_deref(), network.security, network.width_mhz),
        (Some("home"), Some(vec![Wpa2]), None)
    );
}

#[test]
fn a_flood_keeps_the_table_bounded_and_the_long_known_in_it() {
    for repeats in [1, 4] {
        let mut listener = Listener::new(160);
        let known: Vec<_> = (0..100).map(beacon).collect();
        for forged in 1000..4000 {
            // Forgeries that are sent several times are outlived only by networks that go on.
            if forged < 1003 || (repeats > 1 && forged % 20 == 0) {
                known.iter().for_each(|beacon| drop(listener.hear(beacon)));
            }
            (0..repeats).for_each(|_| drop(listener.hear(&beacon(forged))));
        }
        assert_eq!((listener.table.present(), listener.table.evicted()), (160, 2940));
        assert!((0..100).all(|number| listener.get(number).first_seen.as_second() <= 100));
    }
}

#[test]
fn a_flood_takes_only_a_small_share_of_a_table_that_was_full() {
    let mut listener = Listener::new(160);
    (0..3 * 160)
        .chain(1000..4000)
        .for_each(|n| drop(listener.hear(&beacon(if n < 1000 { n % 160 } else { n }))));
    assert_eq!((0..160).filter_map(|number| listener.table.get(bssid(number))).count(), 149);
}

#[test]
fn one_frame_can_add_only_so_many_networks() {
    let reports =
        (1..200).fold(beacon(0), |frame, n| frame.neighbor(bssid(n), Frequency(5975), b""));
    assert_eq!(Listener::new(999).hear(&reports).len(), 1 + cache::MAX_PER_FRAME);
}

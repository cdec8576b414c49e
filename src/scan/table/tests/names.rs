//! Hidden names, and several names on one BSSID.

use super::*;
use model::Security::Owe;

const CLIENT: [u8; 6] = [0x0e, 1, 2, 3, 4, 5];
const OTHER_CLIENT: [u8; 6] = [0x0e, 9, 9, 9, 9, 9];

/// A management frame of network 1, behind an empty radiotap header.
fn frame(control: u8, to: [u8; 6], from: [u8; 6], body: &[&[u8]]) -> Vec<u8> {
    let header =
        [&[0, 0, 8, 0, 0, 0, 0, 0, control, 0, 0, 0][..], &to, &from, &bssid(1).0, &[0, 0]];
    [header.concat(), body.concat()].concat()
}

fn request(client: [u8; 6], name: &str) -> Vec<u8> {
    frame(0x00, bssid(1).0, client, &[&[0x11, 0, 10, 0, 0, name.len() as u8], name.as_bytes()])
}

fn response(client: [u8; 6], status: u8) -> Vec<u8> {
    frame(0x10, client, bssid(1).0, &[&[0x11, 0, status, 0, 1, 0xc0]])
}

fn name_after(frames: &[Vec<u8>]) -> Option<String> {
    let mut listener = Listener::new(9);
    frames.iter().for_each(|frame| drop(listener.hear_bytes(0, frame, 0)));
    assert_eq!(listener.table.present(), 1);
    listener.get(1).ssid
}

fn other_names(listener: &Listener) -> Vec<String> {
    listener.get(1).other_ssids.into_iter().map(|other| other.ssid.unwrap_or_default()).collect()
}

#[test]
fn only_an_accepted_association_reveals_a_name() {
    let hidden = || beacon(1).name(" ").bytes();
    let (asked, guessed) = (|| request(CLIENT, "real"), || request(OTHER_CLIENT, "guess"));
    let again = frame(0x20, bssid(1).0, CLIENT, &[&[0; 10], b"\0\x04real"]);
    let accepted_again = frame(0x30, CLIENT, bssid(1).0, &[&[0; 6]]);
    for frames in [
        vec![hidden(), asked(), guessed(), response(CLIENT, 0), hidden()],
        vec![asked(), response(CLIENT, 0), hidden()],
        vec![hidden(), again, accepted_again],
    ] {
        assert_eq!(name_after(&frames).as_deref(), Some("real"));
    }
    let from_the_client = frame(0x10, bssid(1).0, CLIENT, &[&[0; 6]]);
    for frames in [
        vec![hidden(), asked()],
        vec![hidden(), asked(), response(CLIENT, 17), response(CLIENT, 0)],
        vec![hidden(), asked(), from_the_client],
        [vec![asked()], vec![hidden(); 9], vec![response(CLIENT, 0)]].concat(),
    ] {
        assert_eq!(name_after(&frames), None);
    }
}

#[test]
fn the_table_holds_no_clients_address() {
    let mut listener = Listener::new(9);
    listener.hear(&beacon(1).name(""));
    listener.hear_bytes(0, &request(CLIENT, "real"), 0);
    let state = format!("{:?}", listener.table);
    assert!(state.contains("exchange") && !state.contains("1, 2, 3, 4, 5"));
}

#[test]
fn an_owe_pair_names_its_hidden_half_in_either_order() {
    let naming = |number, name: &str| {
        [&[0x50, 0x6f, 0x9a, 0x1c][..], &bssid(number).0, &[name.len() as u8], name.as_bytes()]
            .concat()
    };
    let open = beacon(1).name("cafe").security(&[Open]).element(221, &naming(2, "cafe-owe"));
    let encrypted =
        |partner| beacon(2).name("").security(&[Owe]).element(221, &naming(partner, "x"));
    let name_after = |pair: [&Beacon; 2]| {
        let mut listener = Listener::new(9);
        pair.into_iter().for_each(|beacon| drop(listener.hear(beacon)));
        assert_eq!(
            (listener.get(1).ssid.unwrap(), other_names(&listener)),
            ("cafe".into(), vec![])
        );
        listener.get(2).ssid
    };
    assert_eq!(name_after([&open, &encrypted(1)]).as_deref(), Some("cafe-owe"));
    assert_eq!(name_after([&encrypted(1), &open]).as_deref(), Some("cafe-owe"));
    assert_eq!(name_after([&encrypted(7), &open]), None, "it belongs to another pair");
}

#[test]
fn names_that_take_turns_are_all_listed_and_then_raise_no_events() {
    for count in [2, 3, 16, 40] {
        let named = |n| beacon(1).name(format!("n{n:02}")).security(&[[Wpa2, Open][n % 2]]);
        let mut listener = Listener::new(9);
        (0..2 * count).for_each(|n| drop(listener.hear(&named(n % count))));
        for n in 0..200 {
            assert_eq!(listener.hear(&named(n % count)), NOTHING, "{count} names");
        }
        let network = listener.get(1);
        assert_eq!(network.other_ssids.len() + 1, count.min(16));
        if count == 2 {
            let other = &network.other_ssids[0];
            assert_eq!((network.ssid.unwrap(), network.security), ("n00".into(), Some(vec![Wpa2])));
            assert_eq!((other.ssid.as_deref(), &other.security), (Some("n01"), &Some(vec![Open])));
        }
    }
}

#[test]
fn a_rename_is_no_second_name_and_a_name_that_stops_is_dropped() {
    let mut listener = Listener::new(9);
    let mut hear = |names: &[&str]| {
        names.iter().for_each(|name| drop(listener.hear(&beacon(1).name(name))));
        (listener.get(1).ssid.unwrap(), other_names(&listener).join(" "))
    };
    assert_eq!(hear(&["a", "a", "b"]), ("b".into(), "".into()));
    assert_eq!(hear(&["b"; 70]), ("b".into(), "".into()));
    assert_eq!(hear(&["a"]), ("a".into(), "".into()));
    assert_eq!(hear(&["b", "a"]), ("b".into(), "a".into()));
    assert_eq!(hear(&["a"; 70]), ("a".into(), "".into()));
    assert_eq!(hear(&["c", "a", "c"]), ("a".into(), "c".into()));
    assert_eq!(hear(&["a"; 70]), ("a".into(), "".into()));
}

#[test]
fn a_hidden_bssid_that_answers_to_two_names_shows_both() {
    let mut listener = Listener::new(9);
    let answer = |name| beacon(1).name(name).probe_response();
    for frame in [beacon(1).name(""), answer("a"), answer("b")] {
        listener.hear(&frame);
    }
    for frame in [answer("a"), beacon(1).name(""), answer("b"), answer("a")] {
        assert_eq!(listener.hear(&frame), NOTHING);
    }
    assert_eq!(
        (listener.get(1).ssid.unwrap(), other_names(&listener)),
        ("b".into(), vec!["a".into()])
    );
}

#[test]
fn fils_discovery_lists_a_network_until_its_beacon_says_more() {
    let fils = |control: u8, ssid: &[u8]| {
        frame(0xd0, [0xff; 6], bssid(1).0, &[&[4, 34, control, 0], &[0; 8], &[100, 0], ssid])
    };
    let mut listener = Listener::new(9);
    assert_eq!(listener.hear_bytes(0, &fils(0x43, &[9; 4]), 0), ["found 1"]);
    assert_eq!((listener.get(1).source, listener.get(1).ssid), (Source::FilsDiscovery, None));
    listener.hear(&beacon(2).neighbor(bssid(1), Frequency(5975), b"home"));
    assert_eq!(listener.get(1).ssid.as_deref(), Some("home"));

    listener.hear(&beacon(1));
    assert_eq!(listener.hear_bytes(0, &fils(3, b"home"), 0), NOTHING);
    assert_eq!((listener.get(1).source, listener.get(1).beacons), (Source::Beacon, 1));
}

#[test]
fn a_channel_switch_is_one_event_and_its_countdown_none() {
    let moving = |count| beacon(1).tsf(count as u64 * 9_000_000).element(37, &[1, 11, count]);
    let mut listener = Listener::new(9);
    listener.hear(&beacon(1));
    assert_eq!(listener.hear(&moving(5)), ["channel_switch"]);
    assert_eq!(listener.hear(&moving(4).element(35, &[17, 0])), NOTHING);
    let network = listener.get(1);
    assert_eq!((network.channel_switch.unwrap().count, network.uptime_s), (4, Some(36)));
}

#[test]
fn a_full_list_takes_in_the_newest_name_and_never_drops_one_of_ours() {
    let mut listener = Listener::new(9);
    listener
        .table
        .set_watchlist(Watchlist { names: ["ours".into()].into(), ..Watchlist::default() });
    listener.hear(&beacon(1));
    let others = |range: std::ops::Range<u32>| range.map(|number| format!("n{number}"));
    for name in others(0..20).chain(["ours".into()]).chain(others(20..40)) {
        listener.hear(&beacon(1).name(name).probe_response());
    }
    let names = other_names(&listener);
    assert!(
        names.len() == 15
            && names
                .ends_with(&["n39", "n4", "n5", "n6", "n7", "n8", "n9", "ours"].map(String::from)),
        "{names:?}"
    );
}

mod checksums;
mod lifetime;
mod names;
mod verification;

use super::*;
use dot11::build::Beacon;
use model::Security::{Open, Wpa2, Wpa3};
use model::{Frequency, Source};

fn bssid(number: u32) -> Bssid {
    let [a, b, c, d] = number.to_be_bytes();
    Bssid([2, 0, a, b, c, d])
}

fn beacon(number: u32) -> Beacon {
    Beacon::new(bssid(number)).name("home").security(&[Wpa2, Wpa3])
}

/// The beacon of network 0, which describes network 1 inside it and reports network 9.
fn transmitter() -> Beacon {
    let profile = [&[2, 0, 14, 83, 2, 0x11, 0, 0, 5][..], b"inner", &[85, 1, 1]].concat();
    beacon(0).element(71, &profile).neighbor(bssid(9), Frequency(5975), b"home")
}

/// A table whose frames are a second apart, and whose changes are told in a few words.
struct Listener {
    table: Table,
    seconds: i64,
}

impl Listener {
    fn new(capacity: usize) -> Self {
        Self { table: Table::new(capacity), seconds: 0 }
    }

    fn hear(&mut self, beacon: &Beacon) -> Vec<String> {
        self.hear_bytes(0, &beacon.bytes(), 0)
    }

    fn hear_bytes(&mut self, interface: u32, bytes: &[u8], missing: usize) -> Vec<String> {
        self.seconds += 1;
        let packet = Packet::radiotap(bytes, Timestamp::constant(self.seconds, 0));
        let mut changes = Vec::new();
        self.table.hear(
            &Packet { interface, original_len: bytes.len() + missing, ..packet },
            &mut changes,
        );
        let in_words = |change| match change {
            Change::Found(network) => format!("found {}", network.bssid.0[5]),
            Change::Removed(network) => format!("removed {}", network.bssid.0[5]),
            Change::Changed { fields, .. } => fields.join(" "),
            Change::Downgraded { before, .. } => format!("fell from {before:?}"),
        };
        changes.into_iter().map(in_words).collect()
    }

    fn expire(&mut self) -> Vec<Network> {
        self.seconds += 10;
        let expired = self.table.expire(None, |_| false, Moment(self.seconds as u64 * 1_000_000));
        expired.into_iter().map(|(_, network)| network).collect()
    }

    fn get(&self, number: u32) -> Network {
        self.table.get(bssid(number)).unwrap()
    }
}

const NOTHING: [&str; 0] = [];

#[test]
fn a_sighting_keeps_announced_and_heard_apart() {
    let bytes =
        beacon(1).channel(Frequency(2437)).heard_on(Frequency(2432)).interval(Tu(0)).bytes();
    let mut table = Table::new(9).simulated(true);
    let mut hear = || table.hear(&Packet::radiotap(&bytes, Timestamp::UNIX_EPOCH), &mut Vec::new());
    let (announced_freq, rx_freq) = (Some(Frequency(2437)), Some(Frequency(2432)));
    let first = Sighting {
        bssid: bssid(1),
        is_beacon: true,
        channel_switch: None,
        tsf: Some(0),
        interval: Tu(0),
        announced_freq,
        rx_freq,
        found: true,
    };
    assert_eq!([hear(), hear()], [Some(first), Some(Sighting { found: false, ..first })]);

    let network = table.get(bssid(1)).unwrap();
    assert_eq!(
        (network.channel, network.freq_mhz, network.heard_mhz),
        (Some(6), announced_freq, rx_freq)
    );
    assert_eq!((network.beacon_interval_tu, network.simulated), (Some(Tu(0)), true));
}

#[test]
fn a_network_that_announces_no_channel_is_listed_where_it_was_heard() {
    let mut listener = Listener::new(9);
    listener.hear(&beacon(1).channel(Frequency(1)).heard_on(Frequency(5180)));
    assert_eq!(listener.get(1).channel, Some(36));
}

#[test]
fn signal_load_and_counters_are_kept_but_are_no_change() {
    let mut listener = Listener::new(9);
    assert_eq!(listener.hear(&beacon(1).signal(-70).load(1, 0)), ["found 1"]);
    assert_eq!(listener.hear(&beacon(1).signal(-40).heard_on(Frequency(2417))), NOTHING);
    assert_eq!(listener.hear(&beacon(1).signal(-51).load(7, 255)), NOTHING);
    let network = listener.get(1);
    assert_eq!(
        [network.signal_dbm, network.signal_min_dbm, network.signal_max_dbm],
        [-51, -70, -40].map(Some)
    );
    assert_eq!(
        (network.signal_mean_dbm, network.stations, network.utilization_percent),
        (Some(-53.7), Some(7), Some(100))
    );
    assert_eq!(
        (network.beacons, network.first_seen.as_second(), network.last_seen.as_second()),
        (3, 1, 3)
    );
}

#[test]
fn last_seen_passes_over_a_late_frame_but_follows_a_clock_that_is_set_back() {
    let mut listener = Listener::new(9);
    let last_seen = [5000, 4998, 1400, 1401].map(|second| {
        listener.seconds = second - 1;
        listener.hear(&beacon(1));
        listener.get(1).last_seen.as_second()
    });
    assert_eq!(last_seen, [5000, 5000, 1400, 1401]);
}

#[test]
fn security_is_replaced_and_the_change_says_what_it_was() {
    let (mut table, mut changes) = (Table::new(9), Vec::new());
    for beacon in [beacon(1), beacon(1).security(&[Wpa2])] {
        table.hear(&Packet::radiotap(&beacon.bytes(), Timestamp::UNIX_EPOCH), &mut changes);
    }
    let [_, Change::Changed { fields, .. }, Change::Downgraded { network, before }] = &changes[..]
    else {
        panic!("{changes:?}")
    };
    assert_eq!(fields, &["security", "key_management", "pmf"]);
    assert_eq!((before, &network.security), (&vec![Wpa2, Wpa3], &Some(vec![Wpa2])));
}

#[test]
fn a_probe_response_reveals_a_hidden_name_and_overrules_nothing() {
    let mut listener = Listener::new(9);
    let (hidden, response) = (beacon(1).name("\0\0"), beacon(1).security(&[Open]).probe_response());
    listener.hear(&hidden);
    assert_eq!(listener.get(1).ssid_hex, None);
    assert_eq!(listener.hear(&response), ["ssid ssid_hex"]);
    assert_eq!(listener.hear(&hidden), NOTHING);
    let network = listener.get(1);
    assert_eq!((network.ssid_hex.as_deref(), network.hidden), (Some("686f6d65"), Some(true)));
    assert_eq!(
        (network.security.unwrap(), network.beacons, network.probe_responses),
        (vec![Wpa2, Wpa3], 2, 1)
    );

    assert_eq!(listener.hear(&beacon(1)), ["hidden"]);
    assert_eq!(listener.hear(&response.name("other")), ["other_ssids"]);
    assert_eq!(listener.get(1).ssid.as_deref(), Some("home"));
}

#[test]
fn a_cut_beacon_is_counted_and_changes_nothing() {
    let mut listener = Listener::new(9);
    let bytes = beacon(1).generation(6).country("SE").bytes();
    listener.hear_bytes(0, &bytes, 0);
    for len in 15 + 24..bytes.len() {
        assert_eq!(listener.hear_bytes(0, &bytes[..len], bytes.len() - len), NOTHING, "{len}");
    }
    assert_eq!(listener.get(1).beacons as usize, bytes.len() - 38);
}

#[test]
fn networks_told_of_by_another_are_marked_by_their_source() {
    let mut listener = Listener::new(9);
    assert_eq!(listener.hear(&transmitter()), ["found 0", "found 1", "found 9"]);
    assert_eq!(listener.hear(&transmitter().probe_response()), NOTHING);
    let facts = |network: Network| {
        (
            network.source,
            network.ssid.unwrap(),
            network.signal_dbm,
            network.beacons,
            network.reported_by,
        )
    };
    assert_eq!(
        facts(listener.get(1)),
        (Source::MultipleBssid, "inner".into(), Some(-60), 0, Some(bssid(0)))
    );
    assert_eq!(
        facts(listener.get(9)),
        (Source::NeighborReport, "home".into(), None, 0, Some(bssid(0)))
    );
}

#[test]
fn another_frame_cannot_speak_for_a_network_that_beacons_itself() {
    let mut listener = Listener::new(9);
    listener.hear(&transmitter());
    for number in [1, 9] {
        assert!(listener.hear(&beacon(number).name("own"))[0].contains("source"));
        let own = listener.get(number);
        assert_eq!(listener.hear(&transmitter()), NOTHING);
        assert_eq!((&listener.get(number), own.reported_by), (&own, None));
    }
}

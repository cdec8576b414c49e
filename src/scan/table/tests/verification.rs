//! Frames without a checksum, any one of which may be damaged.

use super::*;

impl Listener {
    fn hear_unchecked(&mut self, beacon: &Beacon) -> Vec<String> {
        let radiotap = [0, 0, 8, 0, 0, 0, 0, 0];
        self.hear_bytes(0, &[&radiotap[..], &beacon.frame()].concat(), 0)
    }

    fn unverified_after(&mut self, beacon: &Beacon) -> String {
        self.hear_unchecked(beacon);
        self.get(1).unverified.join(" ")
    }
}

#[test]
fn a_value_is_verified_by_a_checksum_or_by_a_second_frame() {
    let (usual, slow) = (beacon(1), beacon(1).interval(Tu(200)));
    let mut listener = Listener::new(9);
    let frames = [&usual, &usual, &slow, &usual, &slow, &slow.clone().name("hone"), &slow];
    let unverified = frames.map(|beacon| listener.unverified_after(beacon));
    assert_eq!(unverified, ["bssid", "", "beacon_interval_tu", "", "", "ssid ssid_hex", ""]);
    assert!(listener.get(1).other_ssids[0].unverified);
    listener.hear(&beacon(1).interval(Tu(300)));
    assert_eq!(listener.get(1).unverified, NOTHING);
}

#[test]
fn a_hidden_name_is_not_verified_by_beacons_that_hide_it() {
    let (hidden, response) = (beacon(1).name(""), beacon(1).probe_response());
    let mut listener = Listener::new(9);
    let frames = [&hidden, &hidden, &response, &hidden, &hidden, &response, &hidden];
    let is_doubted = frames.map(|beacon| listener.unverified_after(beacon).contains("ssid_hex"));
    assert_eq!(is_doubted, [false, false, true, true, true, false, false]);
}

#[test]
fn a_downgrade_waits_for_a_second_frame_and_for_a_new_name_to_stay() {
    let downgrades = |beacons: &[&Beacon]| {
        let mut listener = Listener::new(9);
        let changes = beacons.iter().flat_map(|beacon| listener.hear_unchecked(beacon));
        changes.filter(|change| change.starts_with("fell")).count()
    };
    let (closed, open) = (&beacon(1), &beacon(1).security(&[Open]));
    let guest = &open.clone().name("guest");
    assert_eq!(downgrades(&[closed, closed, open, closed, closed]), 0);
    assert_eq!(downgrades(&[closed, closed, open, open, open]), 1);
    assert_eq!(downgrades(&[closed, closed, guest, guest].repeat(40)), 0);
    assert_eq!(downgrades(&[&[closed; 2][..], &[guest; 80]].concat()), 1);
}

use super::*;

fn failing(beacon: &Beacon) -> Vec<u8> {
    let mut bytes = beacon.bytes();
    *bytes.last_mut().unwrap() ^= 1;
    bytes
}

fn counts(listener: &Listener) -> (u64, u64) {
    let counts = listener.table.frame_counts();
    (counts.accepted, counts.rejected.get("bad-checksum").copied().unwrap_or(0))
}

#[test]
fn a_damaged_beacon_is_dropped_and_counted() {
    let mut listener = Listener::new(9);
    listener.hear(&beacon(1));
    assert_eq!(listener.hear_bytes(0, &failing(&beacon(2)), 0), NOTHING);
    assert_eq!((counts(&listener), listener.table.checksum_warning()), ((1, 1), None));
}

#[test]
fn failing_frames_pass_with_a_warning_until_a_checksum_holds() {
    let mut listener = Listener::new(9);
    assert_eq!(
        listener.hear_bytes(0, &failing(&transmitter()), 0),
        ["found 0", "found 1", "found 9"]
    );
    assert!(listener.table.checksum_warning().is_some());

    assert_eq!(listener.hear(&beacon(0)), ["removed 0", "removed 1", "removed 9", "found 0"]);
    assert_eq!((listener.get(0).beacons, listener.table.present()), (1, 1));
    assert_eq!((counts(&listener), listener.table.checksum_warning()), ((1, 1), None));
}

#[test]
fn a_frame_of_any_type_can_be_the_proof() {
    let mut listener = Listener::new(9);
    listener.hear_bytes(0, &failing(&beacon(1)), 0);
    let ack = [0xd4, 0, 0, 0, 2, 0, 0, 0, 0, 1];
    let packet = [&beacon(1).bytes()[..15], &ack, &crc32fast::hash(&ack).to_le_bytes()].concat();
    assert_eq!(listener.hear_bytes(0, &packet, 0), ["removed 1"]);
    assert_eq!(listener.table.frame_counts().rejected["other-frame"], 1);
}

#[test]
fn each_interface_earns_its_own_trust() {
    let mut listener = Listener::new(9);
    listener.hear_bytes(7, &failing(&beacon(1)), 0);
    assert_eq!(listener.hear(&beacon(2)), ["found 2"]);
    assert_eq!(listener.hear_bytes(7, &failing(&beacon(3)), 0), ["found 3"]);
}

#[test]
fn withdrawal_undoes_the_doubtful_frames_and_no_others() {
    let mut listener = Listener::new(9);
    let (whole, damaged) = (beacon(1).bytes(), failing(&beacon(1).name("h?me").signal(-20)));
    listener.hear_bytes(0, &whole[..60], whole.len() - 60);
    listener.hear_bytes(0, &damaged, 0);
    listener.hear_bytes(1, &beacon(1).tsf(5).bytes(), 0);
    listener.hear_bytes(0, &damaged, 0);
    assert_eq!(listener.hear(&beacon(2)), ["other_ssids", "found 2"]);
    assert_eq!(listener.get(1).other_ssids, []);
    let network = listener.get(1);
    assert_eq!(
        (network.ssid.as_deref(), network.beacons, network.signal_max_dbm),
        (Some("home"), 2, Some(-60))
    );
}

#[test]
fn a_doubtful_copy_of_what_another_interface_delivered_is_not_counted_again() {
    let mut listener = Listener::new(9);
    listener.hear_bytes(1, &failing(&beacon(1).tsf(100)), 0);
    listener.hear(&beacon(1).tsf(100));
    listener.hear_bytes(1, &failing(&beacon(1).tsf(200)), 0);
    assert_eq!(listener.get(1).beacons, 2);
}

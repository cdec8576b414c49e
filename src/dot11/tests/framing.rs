use super::*;

const FLAGGED: [u8; 9] = [0, 0, 9, 0, 2, 0, 0, 0, 0x10];

/// A WEP beacon, which is known as such only if it is read as whole.
fn wep() -> Vec<u8> {
    bare(PRIVATE, &[mandatory(), element(3, &[6])])
}

fn with_checksum(frame: &[u8]) -> Vec<u8> {
    [frame, &crc32fast::hash(frame).to_le_bytes()].concat()
}

#[track_caller]
fn assert_whole(link: Link, bytes: &[u8], missing: usize) {
    let announcement = read(link, bytes, missing).unwrap();
    assert_eq!((announcement.body, announcement.is_partial()), (&wep()[36..], false));
}

#[test]
fn a_checksum_is_never_read_as_an_element() {
    let sent = with_checksum(&wep());
    assert_whole(Link::Bare, &sent, 0);
    let flagged = [&FLAGGED[..], &sent].concat();
    for missing in 0..=4 {
        assert_whole(Link::Radiotap, &flagged[..flagged.len() - missing], missing);
    }
}

#[test]
fn four_bytes_that_are_no_checksum_are_stripped_if_they_are_there() {
    assert_whole(Link::Radiotap, &[&FLAGGED[..], &wep(), &[114, 2, 0xff, 0xff]].concat(), 0);
    assert_whole(Link::Radiotap, &[&FLAGGED[..], &wep()].concat(), 0);
    assert_whole(Link::Bare, &[&wep()[..], &[0xff; 4]].concat(), 0);
}

#[test]
fn an_element_that_overruns_leaves_wep_unknown_unless_the_checksum_holds() {
    let frame = [&wep()[..], &[7, 26, 0]].concat();
    assert_eq!(security(&read(Link::Bare, &frame, 0).unwrap().profile()), None);
    let proven = read(Link::Bare, &with_checksum(&frame), 0).unwrap().profile();
    assert_eq!(security(&proven).unwrap(), [Security::Wep]);
}

#[test]
fn the_start_of_an_rsn_or_wpa_element_is_no_checksum_and_no_wep() {
    for start in [&[48, 20, 1, 0][..], &[221, 22, 0, 0x50], &[221, 22, 0, 0x50, 0xf2, 1, 1]] {
        let frame = [&wep(), start].concat();
        for bytes in [with_checksum(&frame), frame] {
            assert_eq!(security(&read(Link::Bare, &bytes, 0).unwrap().profile()), None);
        }
    }
}

#[test]
fn a_faulty_last_element_hides_none_before_it() {
    let good = [mandatory(), rsn(&[2], 0), ht_operation(36, 5), element(192, &[1, 42, 0, 0, 0])];
    let frame = bare(PRIVATE, &good);
    let whole = read(Link::Bare, &frame, 0).unwrap().profile();
    for tail in [&[221, 30, 2, 0x11, 0x22][..], &[255, 9, 38], &[127], &[0, 200, 0, 0, 0, 0, 0]] {
        assert_eq!(read(Link::Bare, &[&frame, tail].concat(), 0).unwrap().profile(), whole);
    }
    let in_vht_operation = read(Link::Bare, &frame[..frame.len() - 1], 0).unwrap().profile();
    assert_eq!(width_of(&in_vht_operation), None);

    // Damage to an early length field must not take away what was known.
    let mut damaged = frame;
    damaged[36 + mandatory().len()..][..2].copy_from_slice(&[7, 250]);
    assert_eq!(read(Link::Bare, &damaged, 0).unwrap().profile().or(&whole), whole);
}

#[test]
fn an_ht_control_field_moves_the_body() {
    let mut frame = wep();
    frame[1] = 0x80;
    frame.splice(24..24, [0xff; 4]);
    assert_whole(Link::Bare, &frame, 0);
}

#[test]
fn each_rejection_has_its_reason() {
    let reason = |link, bytes: &[u8]| read(link, bytes, 0).unwrap_err();
    let (mut encrypted, mut bad) = (wep(), FLAGGED);
    (encrypted[1], bad[8]) = (0x40, 0x40);
    assert_eq!(reason(Link::Radiotap, &wep()), Rejection::BadLinkHeader);
    assert_eq!(reason(Link::Radiotap, &[&bad[..], &wep()].concat()), Rejection::FlaggedBad);
    assert_eq!(reason(Link::Bare, &wep()[..35]), Rejection::TooShort);
    assert_eq!(reason(Link::Bare, &with_checksum(&wep()[..34])), Rejection::TooShort);
    assert_eq!(reason(Link::Bare, &encrypted), Rejection::Encrypted);
}

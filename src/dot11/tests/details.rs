//! `tests/captures` holds most details against tshark. These are the cases that it cannot decode.

use super::*;

fn ap_name(elements: &[Vec<u8>]) -> Option<Vec<u8>> {
    profile(elements).details.ap_name.map(|name| name.as_bytes().to_vec())
}

#[test]
fn the_access_points_name_is_read_from_each_vendors_element() {
    for prefix in [[0x00, 0x40, 0x96, 47], [0x00, 0x15, 0x6d, 1], [0x84, 0x80, 0x94, 0]] {
        let content = [&prefix[..], b"hall-3\0\0"].concat();
        assert_eq!(ap_name(&[element(221, &content)]).unwrap(), b"hall-3");
    }
    assert_eq!(ap_name(&[element(221, &[0x00, 0x15, 0x6d, 0, b'x'])]), None);
    assert_eq!(ap_name(&[element(221, &[0x00, 0x19, 0x77, 33, 1, 0, 9, b'x'])]), None);
}

#[test]
fn ciscos_whole_name_wins_over_its_cut_one() {
    let cut = element(133, &[&[9; 10][..], b"second-floor-ea\0", &[0; 4]].concat());
    let whole = element(221, b"\x00\x40\x96\x2fsecond-floor-east");
    assert_eq!(ap_name(&[cut, whole]).unwrap(), b"second-floor-east");
}

#[test]
fn a_multi_link_device_has_its_address_and_the_links_that_carry_its_id() {
    let (mld, other) = ([2, 9, 9, 9, 9, 9], |last| [2, 0, 0, 0, 1, last]);
    let multi_link = |kind: u8| element(255, &[&[107, 0x10 | kind, 0, 8][..], &mld, &[1]].concat());
    let entry = |last, parameters, mld_id| {
        [&[0xff][..], &other(last), &[0; 4], &[parameters, 0, mld_id, 0x12, 0]].concat()
    };
    let entries = [entry(1, 0x40, 0), entry(2, 0x40, 1), entry(3, 0, 0xff)].concat();
    let report = element(201, &[&[0x20, 16, 131, 37], &entries[..]].concat());
    let frame = bare(OPEN, &[multi_link(2), multi_link(0), report]);
    let frame = read(Link::Bare, &frame, 0).unwrap();

    let details = frame.profile().details;
    assert_eq!(details.mld, Some(Mld { address: Bssid(mld), link_id: Some(1) }));
    let link = OtherLink { id: 2, bssid: Bssid(other(1)), freq: Some(Frequency(6135)) };
    assert_eq!(details.other_links[..], [link]);
    assert_eq!(details.colocated[..], [Bssid(other(1)), Bssid(other(2))]);

    let facts = |(_, profile): (_, Profile)| {
        (profile.details.mld, profile.details.colocated.first().copied())
    };
    let as_link = Some(Mld { address: Bssid(mld), link_id: Some(2) });
    assert_eq!(
        frame.neighbors().map(facts).collect::<Vec<_>>(),
        [(as_link, Some(BSSID)), (None, Some(BSSID)), (None, None)]
    );
}

#[test]
fn a_channel_switch_stays_in_its_band_unless_an_operating_class_says_otherwise() {
    let six_ghz = element(255, &[36, 0, 0, 2, 0, 0, 0, 5, 0, 5, 0, 6]);
    let switch = |elements: &[Vec<u8>]| {
        profile(elements).details.channel_switch.map(|switch| (switch.freq.0, switch.count))
    };
    assert_eq!(switch(&[ht_operation(52, 0), element(37, &[1, 149, 7])]), Some((5745, 7)));
    assert_eq!(switch(&[six_ghz, element(37, &[1, 149, 7])]), Some((6695, 7)));
    assert_eq!(switch(&[ht_operation(52, 0), element(60, &[1, 131, 1, 3])]), Some((5955, 3)));
    assert_eq!(switch(&[ht_operation(52, 0), element(37, &[1, 0, 7])]), None);
}

#[test]
fn membership_selectors_are_no_rates() {
    let rates = profile(&[element(1, &[0x8b, 0x0c]), element(50, &[0xfb, 0xff, 0x6c])]);
    let rates = rates.details.rates.unwrap();
    assert_eq!((rates.supported.mbps(), rates.basic.mbps()), (vec![5.5, 6.0, 54.0], vec![5.5]));
}

#[test]
fn elements_are_listed_by_name_down_to_an_incomplete_one() {
    let body = [element(0, b"a"), element(255, &[36]), element(200, &[]), vec![221, 9, 0]].concat();
    let facts = |element: Element| {
        (element.id, element.extension_id, element.name, element.hex, element.incomplete)
    };
    assert_eq!(
        crate::list_elements(&body).into_iter().map(facts).collect::<Vec<_>>(),
        [
            (0, None, Some("SSID".into()), "61".into(), false),
            (255, Some(36), Some("HE Operation".into()), "24".into(), false),
            (200, None, None, String::new(), false),
            (221, None, Some("Vendor Specific".into()), "00".into(), true),
        ]
    );
}

#[test]
fn fils_discovery_is_read_past_every_optional_subfield() {
    let (short_ssid, capability, primary) = ([9; 4], [0x2d, 0x14], [133, 37]);
    let report = element(201, &[0, 7, 131, 5, 0xff, 2, 0, 0, 0, 1, 1]);
    let optional = [&[15][..], &capability, &primary, &[0xdd; 11], &report].concat();
    let fields = [&[4, 34, 0xe3, 0x3f][..], &[1; 8], &[100, 0], &short_ssid, &optional].concat();
    let frame = [&[0xd0], &bare(OPEN, &[])[1..24], &fields[..]].concat();

    let whole = read(Link::Bare, &frame, 0).unwrap();
    let it = whole.profile();
    assert_eq!((it.name, it.hidden, it.security), (None, None, None));
    assert_eq!((it.channel, it.interval), (Some(Frequency(6135)), Some(Tu(100))));
    assert_eq!((width_of(&it), it.generation), (Some(160), Some(7)));
    assert_eq!((it.details.spatial_streams, whole.neighbors().count()), (Some(2), 1));
    let cut = &frame[..frame.len() - report.len() - 1];
    assert_eq!(read(Link::Bare, cut, 0).unwrap_err(), Rejection::TooShort);
}

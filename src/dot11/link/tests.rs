use super::*;
use model::Frequency;

const FRAME: &[u8] = b"the frame";

fn radiotap(bitmaps: &[u32], fields: &[&[u8]]) -> Vec<u8> {
    let bitmaps: Vec<u8> = bitmaps.iter().flat_map(|bitmap| bitmap.to_le_bytes()).collect();
    let rest = [bitmaps, fields.concat()].concat();
    [&[0, 0, rest.len() as u8 + 4, 0], &rest[..]].concat()
}

#[track_caller]
fn read(link: Link, header: &[u8]) -> RxInfo {
    let packet = [header, FRAME].concat();
    let (rx, frame) = link.split(&packet).unwrap();
    assert_eq!(frame, FRAME);
    rx
}

fn heard(freq: u32, signal: i8) -> RxInfo {
    RxInfo { freq: Some(Frequency(freq)), signal: Some(signal), ..RxInfo::default() }
}

const CHANNEL_6: &[u8] = &[0x85, 0x09, 0, 0];
const MINUS_50: &[u8] = &[0xce];

#[test]
fn radiotap_fields_align_from_the_start_of_the_header() {
    // The second bitmap leaves the eight bytes of the time four short of their boundary.
    let header =
        radiotap(&[0x8000_002b, 0], &[&[0; 4], &[0xff; 8], &[0x10, 0], CHANNEL_6, MINUS_50]);
    assert_eq!(
        read(Link::Radiotap, &header),
        RxInfo { has_checksum: true, tsft: Some(u64::MAX), ..heard(2437, -50) }
    );
}

#[test]
fn the_combined_signal_wins_over_those_of_antennas() {
    let header =
        radiotap(&[0xa000_0028, 0xa000_0820, 0x820], &[CHANNEL_6, MINUS_50, &[0xc0, 0, 0xc1, 1]]);
    assert_eq!(read(Link::Radiotap, &header), heard(2437, -50));
}

#[test]
fn a_vendor_namespace_is_skipped_by_its_length() {
    // Its bitmap has the bits of the flags and the signal, which mean something else there.
    let (flags, namespace, its_fields) =
        ([0, 0], [0x11, 0x22, 0x33, 0, 3, 0], [0x40, 0x40, 0x40, 0]);
    let fields: &[&[u8]] = &[&flags, &namespace, &its_fields, CHANNEL_6, MINUS_50];
    let header = radiotap(&[0xc000_0002, 0xa000_0022, 0x28], fields);
    assert_eq!(read(Link::Radiotap, &header), heard(2437, -50));
}

#[test]
fn he_fields_are_stepped_over() {
    let (flags, he, he_mu, other_user, psdu, lsig) =
        ([0, 0], [9; 12], [9; 12], [9; 6], [9, 0], [9; 4]);
    let fields: &[&[u8]] = &[&flags, &he, &he_mu, &other_user, &psdu, &lsig, CHANNEL_6, MINUS_50];
    assert_eq!(read(Link::Radiotap, &radiotap(&[0xaf80_0002, 0x28], fields)), heard(2437, -50));
}

#[test]
fn fields_of_unknown_size_hide_only_what_follows_them() {
    let header = radiotap(&[0x8000_0008, 0xa000_0001, 0x20], &[CHANNEL_6, &[0xce; 9]]);
    assert_eq!(read(Link::Radiotap, &header), RxInfo { signal: None, ..heard(2437, 0) });
}

#[test]
fn the_extended_channel_serves_and_a_zero_frequency_does_not() {
    let header = radiotap(&[0x0004_0028], &[&[0; 4], MINUS_50, &[0; 7], &[0x3c, 0x14, 36, 0]]);
    assert_eq!(read(Link::Radiotap, &header), heard(5180, -50));
}

#[test]
fn a_signal_of_zero_or_more_is_no_reading() {
    let signal = |field| read(Link::Radiotap, &radiotap(&[0x20], &[&[field]])).signal;
    assert_eq!([0, 1, 45, 0x80, 0xff].map(signal), [None, None, None, None, Some(-1)]);
}

#[test]
fn only_the_flags_field_marks_a_frame_as_bad() {
    assert!(read(Link::Radiotap, &radiotap(&[0x02], &[&[0x50]])).is_bad);
    // Old drivers put the frame's checksum where the reception flags are now.
    assert!(!read(Link::Radiotap, &radiotap(&[0x4000], &[&[0xff; 4]])).is_bad);
}

#[test]
fn a_radiotap_header_that_is_not_one_is_refused() {
    let overlong = [0, 0, 99, 0, 0, 0, 0, 0];
    let endless_bitmaps = [0, 0, 8, 0, 0, 0, 0, 0x80];
    for header in [&overlong[..], &endless_bitmaps, &[1, 0, 8, 0, 0, 0, 0, 0], &[0, 0, 0, 0], &[]] {
        assert_eq!(Link::Radiotap.split(header), None, "{header:?}");
    }
}

#[test]
fn prism_is_read_in_either_byte_order() {
    for word in [u32::to_le_bytes, u32::to_be_bytes] {
        let item =
            |name, status, value: i32| [word(name), [status, status, 0, 0], word(value as u32)];
        let items = [item(0x30044, 0, 11), item(0x40044, 0, 35), item(0x60044, 0, -61)];
        let start = [word(0x44), word(60), [0; 4], [0; 4], [0; 4], [0; 4]];
        let header =
            |items: &[[[u8; 4]; 3]]| [&start, items.as_flattened()].concat().into_flattened();
        assert_eq!(read(Link::Prism, &header(&items)), heard(2462, -61));

        let items = [item(0x3041, 1, 11), item(0x4041, 0, -89), item(0x6041, 0, 1)];
        assert_eq!(read(Link::Prism, &header(&items)), RxInfo { freq: None, ..heard(0, -89) });
    }
    assert_eq!(read(Link::Prism, &[]), RxInfo::default());
}

#[test]
fn avs_is_read_under_its_own_link_type_and_under_prisms() {
    let header = |channel, unit| {
        let mut words = [0_u32; 16];
        (words[0], words[1], words[7], words[11], words[12]) =
            (0x8021_1001, 64, channel, unit, -70_i32 as u32);
        words.map(u32::to_be_bytes).concat()
    };
    assert_eq!(read(Link::Avs, &header(36, 2)), heard(5180, -70));
    assert_eq!(read(Link::Prism, &header(5180, 2)), heard(5180, -70));
    assert_eq!(read(Link::Avs, &header(5_180_000, 1)), RxInfo { signal: None, ..heard(5180, 0) });
    assert_eq!(Link::Avs.split(&[0; 80]), None);
}

#[test]
fn ppi_is_read_past_other_fields() {
    let header = |inner, flags| {
        let aligned_other_field = [9, 0, 1, 0, 0xff, 0, 0, 0];
        let common = [flags, 0, 0, 0, 0x85, 0x09, 0, 0, 0, 0, 0xce, 0];
        [&[0, 1, 40, 0, inner, 0, 0, 0][..], &aligned_other_field, &[2, 0, 20, 0], &[0; 8], &common]
            .concat()
    };
    assert_eq!(read(Link::Ppi, &header(105, 1)), RxInfo { has_checksum: true, ..heard(2437, -50) });
    assert!(read(Link::Ppi, &header(105, 5)).is_bad);
    assert_eq!(Link::Ppi.split(&header(1, 0)), None, "Ethernet inside");

    let around_radiotap =
        [vec![0, 0, 8, 0, 127, 0, 0, 0], radiotap(&[0x28], &[CHANNEL_6, MINUS_50])];
    assert_eq!(read(Link::Ppi, &around_radiotap.concat()), heard(2437, -50));
}

#[test]
fn tzsp_gives_its_tags_and_yields_to_a_header_inside() {
    let tags = [0, 10, 1, 0xce, 41, 2, 0, 9, 18, 1, 6, 17, 1, 0, 1];
    assert_eq!(read(Link::Tzsp, &[&[1, 0, 0, 18][..], &tags].concat()), heard(2437, -50));
    assert!(read(Link::Tzsp, &[1, 0, 0, 18, 17, 1, 1, 1]).is_bad);
    let around_radiotap = [&[1, 0, 0, 126][..], &tags, &radiotap(&[0x20], &[&[0xc0]])].concat();
    assert_eq!(read(Link::Tzsp, &around_radiotap), heard(2437, -64));
    assert_eq!(Link::Tzsp.split(&[1, 0, 0, 18, 10, 9, 1]), None);
}

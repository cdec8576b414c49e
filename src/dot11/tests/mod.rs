//! The elements here are spelt out from the standard, so that the reader is not only held against
//! the builder.

mod bandwidth;
mod derived;
mod details;
mod framing;
mod security;

use jiff::Timestamp;

use super::build::Beacon;
use super::*;
use model::{Band, Bssid, Tu};
use model::{Element, Kind, Pmf, Security};

const BSSID: Bssid = Bssid([2, 0, 0, 0, 0, 0x16]);
const OPEN: u8 = 0x01;
const PRIVATE: u8 = 0x11;

fn element(id: u8, content: &[u8]) -> Vec<u8> {
    [&[id, content.len() as u8], content].concat()
}

/// SSID and Supported Rates.
fn mandatory() -> Vec<u8> {
    [element(0, b"old"), element(1, &[0x82])].concat()
}

/// An RSN element with CCMP.
fn rsn(key_management: &[u8], capabilities: u8) -> Vec<u8> {
    let mut content = vec![1, 0, 0, 0x0f, 0xac, 4, 1, 0, 0, 0x0f, 0xac, 4];
    content.extend([key_management.len() as u8, 0]);
    content.extend(key_management.iter().flat_map(|&kind| [0, 0x0f, 0xac, kind]));
    element(48, &[&content[..], &[capabilities, 0]].concat())
}

/// A beacon without link header or checksum.
fn bare(capabilities: u8, elements: &[Vec<u8>]) -> Vec<u8> {
    let addresses = [[0xff; 6], [2, 0, 0, 0, 0, 0x99], BSSID.0].concat();
    let fixed = [0, 0, 0, 0, 0, 0, 0, 0, 102, 0, capabilities, 0];
    [&[0x80, 0, 0, 0][..], &addresses, &[0, 0], &fixed, &elements.concat()].concat()
}

fn read(link: Link, bytes: &[u8], missing: usize) -> Result<Announcement<'_>, Rejection> {
    let packet = Packet::radiotap(bytes, Timestamp::UNIX_EPOCH);
    let frame = Frame::of(&Packet { link, original_len: bytes.len() + missing, ..packet })?;
    frame.announcement(frame.checksum())
}

fn profile_with(capabilities: u8, elements: &[Vec<u8>]) -> Profile {
    read(Link::Bare, &bare(capabilities, elements), 0).unwrap().profile()
}

fn profile(elements: &[Vec<u8>]) -> Profile {
    profile_with(OPEN, elements)
}

fn security(profile: &Profile) -> Option<Vec<Security>> {
    profile.security?.security()
}

fn ht_operation(primary: u8, info: u8) -> Vec<u8> {
    element(61, &[&[primary, info][..], &[0; 20]].concat())
}

#[test]
fn the_address_is_the_third_and_the_interval_is_as_sent() {
    let frame = bare(OPEN, &[]);
    let announcement = read(Link::Bare, &frame, 0).unwrap();
    assert_eq!((announcement.bssid, announcement.profile().interval), (BSSID, Some(Tu(102))));
}

#[test]
fn a_name_keeps_its_bytes_and_the_first_element_wins() {
    let profile = profile(&[element(0, b"\xc6\0x"), element(0, b"second")]);
    assert_eq!((profile.name.unwrap().as_bytes(), profile.hidden), (&b"\xc6\0x"[..], Some(false)));
    assert_eq!(self::profile(&[element(0, &[b'a'; 40])]).name.unwrap().as_bytes(), [b'a'; 32]);
}

#[test]
fn an_empty_zeroed_or_blank_name_is_hidden_even_before_a_second() {
    for name in [&[][..], &[0; 7], b" "] {
        let profile = profile(&[element(0, name), element(0, b"second")]);
        assert_eq!((profile.name, profile.hidden), (None, Some(true)));
    }
}

#[test]
fn the_channel_comes_from_ds_then_ht_and_on_six_ghz_from_he() {
    let channel = |elements: &[Vec<u8>]| profile(elements).channel.map(|freq| freq.0);
    assert_eq!(channel(&[ht_operation(1, 0), element(3, &[14])]), Some(2484));
    assert_eq!(channel(&[element(3, &[0]), ht_operation(149, 0)]), Some(5745));
    assert_eq!(channel(&[element(255, &[36, 0, 0, 2, 0, 0, 0, 149, 0, 0, 0, 6])]), Some(6695));
    let behind_vht_and_cohosting = [36, 0, 0xc0, 2, 0, 0, 0, 9, 9, 9, 9, 1, 0, 0, 0, 6];
    assert_eq!(channel(&[element(3, &[1]), element(255, &behind_vht_and_cohosting)]), Some(5955));
    assert_eq!(channel(&[element(255, &[36, 0, 0, 0, 0, 0, 0])]), None);
}

#[test]
fn a_bare_number_heard_on_six_ghz_is_of_that_band() {
    let bytes = Beacon::new(BSSID).channel(Frequency(2432)).heard_on(Frequency(5975)).bytes();
    assert_eq!(read(Link::Radiotap, &bytes, 0).unwrap().profile().channel, Some(Frequency(5975)));
}

#[test]
fn the_generation_is_the_newest_that_the_band_defines() {
    let on = |channel, newest: Vec<u8>| {
        profile(&[element(1, &[0x82, 0x84, 0x8b, 0x96]), element(3, &[channel]), newest]).generation
    };
    assert_eq!(on(1, vec![]), Some(1));
    assert_eq!(on(36, vec![]), Some(2));
    assert_eq!(on(1, element(50, &[0x6c])), Some(3));
    assert_eq!(on(1, [element(45, &[0; 26]), element(191, &[0; 12])].concat()), Some(4));
    assert_eq!(on(36, element(191, &[0; 12])), Some(5));
    assert_eq!(on(1, element(255, &[35, 0])), Some(6));
    assert_eq!(on(1, element(255, &[108, 0])), Some(7));
}

#[test]
fn wps_country_load_and_dtim_are_read() {
    let read = profile(&[
        element(5, &[1, 3, 0, 0]),
        element(7, b"NZ \x01\x0d\x1e"),
        element(11, &[0x2c, 0x01, 128, 0, 0]),
        element(221, &[0x00, 0x50, 0xf2, 4]),
    ]);
    assert_eq!((read.dtim_period, read.country, read.wps), (Some(3), Some(*b"NZ"), Some(true)));
    assert_eq!(read.load, Some(Load { stations: 300, utilization_percent: 50 }));

    let read = profile(&[element(221, &[0x00, 0x50, 0xf2, 2])]);
    assert_eq!(
        (read.dtim_period, read.country, read.wps, read.load),
        (None, None, Some(false), None)
    );
}

#[test]
fn the_kinds_are_told_apart() {
    let nan = element(221, &[0x50, 0x6f, 0x9a, 0x13, 0]);
    assert_eq!(profile_with(0x01, &[mandatory()]).kind, Some(Kind::AccessPoint));
    assert_eq!(profile_with(0x02, &[]).kind, Some(Kind::AdHoc));
    assert_eq!(profile_with(0x00, &[nan]).kind, Some(Kind::Nan));
    assert_eq!(profile_with(0x00, &[]).kind, None);
    let mesh = profile_with(0x00, &[element(0, b""), element(114, b"roofs")]);
    assert_eq!((mesh.kind, mesh.mesh_id), (Some(Kind::Mesh), Name::new(b"roofs")));
}

#[test]
fn what_the_builder_writes_is_read_back() {
    let cases =
        [(Band::Ghz2, 4, 40), (Band::Ghz5, 5, 160), (Band::Ghz6, 6, 80), (Band::Ghz6, 7, 320)];
    for (band, generation, width) in cases {
        for (freq, mode) in band.usual_channels().into_iter().zip(Security::ALL.into_iter().cycle())
        {
            if (band, mode) == (Band::Ghz6, Security::Wep) {
                continue;
            }
            let beacon = Beacon::new(BSSID).channel(freq).generation(generation).width(width);
            let bytes = beacon.security(&[mode]).bytes();
            let read = read(Link::Radiotap, &bytes, 0).unwrap().profile();
            assert_eq!((read.channel, read.generation), (Some(freq), Some(generation)));
            assert_eq!(
                (width_of(&read), security(&read)),
                (Some(width), Some(vec![mode])),
                "{freq}"
            );
        }
    }
}

#[test]
fn a_packet_was_heard_where_its_header_says_or_else_where_it_claims_to_be() {
    let bytes = Beacon::new(BSSID).channel(Frequency(2437)).heard_on(Frequency(2432)).bytes();
    let packet = Packet::radiotap(&bytes, Timestamp::UNIX_EPOCH);
    assert_eq!(heard_on(&packet), Some(Frequency(2432)));
    let frame = bare(OPEN, &[element(3, &[6])]);
    let packet = Packet { link: Link::Bare, ..Packet::radiotap(&frame, Timestamp::UNIX_EPOCH) };
    assert_eq!(heard_on(&packet), Some(Frequency(2437)));
}

fn width_of(profile: &Profile) -> Option<u16> {
    profile.bandwidth.map(|width| width.mhz)
}

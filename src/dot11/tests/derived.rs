//! The networks that a frame tells of besides its own.

use super::*;

/// A profile subelement.
fn part(elements: &[Vec<u8>]) -> Vec<u8> {
    element(0, &elements.concat())
}

fn opening(capabilities: u8, name: &[u8], index: u8) -> Vec<u8> {
    [element(83, &[capabilities, 0]), element(0, name), element(85, &[index, 4, 0])].concat()
}

fn multiple(bits: u8, parts: &[Vec<u8>]) -> Vec<u8> {
    element(71, &[vec![bits], parts.concat()].concat())
}

fn transmitter(further: &[Vec<u8>]) -> Vec<u8> {
    let own =
        [element(0, b"main"), element(5, &[0, 1, 0, 0]), element(7, b"FR "), ht_operation(36, 5)];
    bare(PRIVATE, &[own.concat(), rsn(&[8], 0xc0), further.concat()])
}

fn nontransmitted(further: &[Vec<u8>], missing: usize) -> Vec<(Bssid, Profile)> {
    read(Link::Bare, &transmitter(further), missing).unwrap().nontransmitted().collect()
}

#[test]
fn a_nontransmitted_network_inherits_all_but_its_name_and_dtim_period() {
    let parts = [multiple(3, &[part(&[opening(PRIVATE, b"second", 1)])])];
    let own = read(Link::Bare, &transmitter(&parts), 0).unwrap().profile();
    let wanted = Profile { name: Name::new(b"second"), dtim_period: Some(4), ..own };
    assert_eq!(nontransmitted(&parts, 0), [(Bssid([2, 0, 0, 0, 0, 0x17]), wanted)]);
    assert_eq!(own.name, Name::new(b"main"));
}

#[test]
fn addresses_wrap_within_their_bits() {
    let last_octets = |bits, indices: &[u8]| {
        let parts: Vec<_> =
            indices.iter().map(|&index| part(&[opening(PRIVATE, b"", index)])).collect();
        nontransmitted(&[multiple(bits, &parts)], 0)
            .iter()
            .map(|(bssid, _)| bssid.0[5])
            .collect::<Vec<_>>()
    };
    assert_eq!(last_octets(3, &[0, 1, 2, 7, 8]), [0x17, 0x10, 0x15]);
    assert_eq!(last_octets(8, &[255]), [0x15]);
    assert_eq!([last_octets(0, &[1]), last_octets(9, &[1])].concat(), [0_u8; 0]);
}

#[test]
fn a_profile_can_replace_an_element_or_refuse_it() {
    let parts = [
        part(&[opening(PRIVATE, b"old", 1), rsn(&[2], 0)]),
        part(&[opening(OPEN, b"guests", 2), element(255, &[56, 2, 7, 48, 0])]),
    ];
    let read = nontransmitted(&[multiple(3, &parts)], 0);
    let facts: Vec<_> =
        read.iter().map(|(_, profile)| (security(profile).unwrap(), profile.country)).collect();
    assert_eq!(facts, [(vec![Security::Wpa2], Some(*b"FR")), (vec![Security::Open], None)]);
}

#[test]
fn a_profile_may_run_on_in_the_next_element_so_a_cut_there_drops_it() {
    let first =
        multiple(3, &[part(&[opening(PRIVATE, b"a", 1)]), part(&[opening(PRIVATE, b"b", 2)])]);
    let read = nontransmitted(&[first.clone(), multiple(3, &[part(&[rsn(&[18], 0xc0)])])], 0);
    let modes: Vec<_> = read.iter().flat_map(|(_, profile)| security(profile).unwrap()).collect();
    assert_eq!(modes, [Security::Wpa3, Security::Owe]);
    assert_eq!(nontransmitted(&[first], 30).len(), 1);
}

#[test]
fn neighbors_are_read_from_every_layout_that_has_an_address() {
    let address = |last| [2, 0, 0, 0, 1, last];
    let group = |header, class, channel, entries: &[&[&[u8]]]| {
        let entries: Vec<_> =
            entries.iter().map(|fields| [vec![0xff], fields.concat()].concat()).collect();
        let count = (entries.len() as u8 - 1) << 4;
        [vec![header | count, entries[0].len() as u8, class, channel], entries.concat()].concat()
    };
    let (own_hash, other_hash) = (crc32fast::hash(b"main").to_le_bytes(), [9; 4]);
    let report = [
        group(0, 131, 5, &[&[&other_hash, &[0]]]),
        group(0, 81, 5, &[&[&address(1)], &[&BSSID.0], &[&[0; 6]]]),
        group(1, 131, 5, &[&[&address(9)]]),
        group(0, 128, 149, &[&[&address(2), &[0x02]]]),
        group(
            0,
            134,
            149,
            &[&[&address(3), &own_hash, &[0; 5]], &[&address(4), &other_hash, &[0; 5]]],
        ),
        group(0, 3, 1, &[&[&address(5)]]),
    ];
    let frame =
        transmitter(&[element(201, &report[..3].concat()), element(201, &report[3..].concat())]);
    let announcement = read(Link::Bare, &frame, 0).unwrap();
    let facts = |(bssid, profile): (Bssid, Profile)| {
        (bssid.0[5], profile.channel.map(|freq| freq.0), profile.name)
    };
    let main = Name::new(b"main");
    assert_eq!(
        announcement.neighbors().map(facts).collect::<Vec<_>>(),
        [
            (1, Some(2432), None),
            (2, Some(5745), main),
            (3, Some(6695), main),
            (4, Some(6695), None),
            (5, None, None)
        ]
    );
}

//! The checks of single parsers, on any bytes at all.

use std::io::Cursor;

use jiff::Timestamp;

use super::frames::{CAPACITY, frame};
use capture::Reader;
use capture::samples;
use dot11::bytes::from_hex;
use dot11::{BeaconTemplate, Frame, Link, Packet, Profile};
use model::Bssid;
use scan::table::Table;

/// Reads the bytes as a packet of each link type that can carry others. What is found inside is a
/// part of the packet, and the table counts it.
pub fn encapsulation(bytes: &[u8]) {
    for link_type in [0, 1, 101, 113, 276] {
        let file = Cursor::new(samples::pcap(link_type, &[bytes]));
        match Reader::of_streams(vec![(String::new(), Box::new(file))]) {
            Err(error) => assert!(!error.to_string().contains("damaged")),
            Ok(mut reader) => {
                let packet = reader.next().expect("memory can be read").expect("it has 802.11");
                let len = packet.bytes.len();
                assert!(len == 0 || bytes.windows(len).any(|part| part == packet.bytes));
                assert!(len <= packet.original_len && len < bytes.len());
                Table::new(CAPACITY).hear(&packet, &mut Vec::new());
            }
        }
    }
}

/// Reads the bytes as a Kismet log. It ends, and gives no more than the file holds.
pub fn kismet(bytes: &[u8]) {
    let (process, thread) = (std::process::id(), std::thread::current().id());
    let path = std::env::temp_dir().join(format!("beaconwatch-{process}-{thread:?}.kismet"));
    std::fs::write(&path, bytes).expect("the temporary directory can be written");
    let mut packets = 0;
    if let Ok(mut reader) = Reader::open(std::slice::from_ref(&path)) {
        while let Ok(Some(packet)) = reader.next() {
            packets += 1;
            assert!(packet.time >= Timestamp::UNIX_EPOCH && packets <= bytes.len());
        }
    }
    std::fs::remove_file(path).expect("the file was just made");
}

/// Takes the bytes as FILS Discovery and association frames of one BSSID: each a byte of choices, a
/// length and the body. Only FILS Discovery may add that network, and no client ever appears.
pub fn management(mut bytes: &[u8]) {
    const CONTROLS: [u8; 8] = [0x00, 0x10, 0x20, 0x30, 0xd0, 0xd0, 0x0c, 0x1c];
    let (access_point, client) = (Bssid([2; 6]), Bssid([0x0e; 6]));
    let (mut table, mut has_discovered) = (Table::new(999), false);
    while let Some((&[choices, len], rest)) = bytes.split_first_chunk() {
        let body;
        (body, bytes) = rest.split_at(rest.len().min(len.into()));
        let control = CONTROLS[usize::from(choices & 7)];
        let (to, from) =
            if choices & 8 == 0 { (access_point, client) } else { (client, access_point) };
        let header =
            [&[control, choices & 0xc0, 0, 0][..], &to.0, &from.0, &access_point.0, &[0; 2]];
        let frame = [&header.concat(), body].concat();
        let packet = Packet { link: Link::Bare, ..Packet::radiotap(&frame, Timestamp::UNIX_EPOCH) };
        let sighting = table.hear(&packet, &mut Vec::new());
        assert!(sighting.is_none_or(|heard| !heard.is_beacon && control == 0xd0));
        has_discovered |= sighting.is_some();
        assert_eq!(table.get(access_point).is_some(), has_discovered);
        assert!(table.get(client).is_none_or(|network| network.reported_by.is_some()));
    }
}

/// Takes the bytes as a byte of choices, two edits and a beacon's elements. If the edited beacon
/// passes for a repeat, parsing it gives what the template's beacon gave.
pub fn repeats(bytes: &[u8]) {
    let Some((&[choices, first_at, first, second_at, second], body)) = bytes.split_first_chunk()
    else {
        return;
    };
    let mut edited = body.to_vec();
    for (at, byte) in [(first_at, first), (second_at, second)] {
        if let Some(place) = edited.get_mut(usize::from(at) * body.len() / 256) {
            *place ^= byte;
        }
    }
    let packets = [body, &edited].map(|body| {
        let mut bytes = frame(Bssid([2; 6]), body, false, choices & 1 != 0);
        bytes.truncate(bytes.len() - usize::from(choices & 4));
        bytes
    });
    let [old, new] = packets.each_ref().map(|bytes| {
        let packet = Packet::radiotap(bytes, Timestamp::UNIX_EPOCH);
        Frame::of(&packet).expect("its link header is sound")
    });
    let Ok(parsed) = old.announcement(old.checksum()) else { return };
    let mut template = BeaconTemplate::default();
    template.set(&old, old.checksum(), &parsed);
    assert!(template.repeat(&old, old.checksum()).is_some());
    let Some(repeat) = template.repeat(&new, new.checksum()) else { return };

    let anew = new.announcement(new.checksum()).expect("a repeat can be parsed");
    assert_eq!(anew.profile(), Profile { load: repeat.load, ..parsed.profile() });
    assert_eq!((anew.tsf, anew.is_partial()), (repeat.tsf, parsed.is_partial()));
    assert!(anew.nontransmitted().eq(parsed.nontransmitted()));
    assert!(anew.neighbors().eq(parsed.neighbors()));
    assert_eq!(template.elements(), anew.body);

    let listed = dot11::list_elements(anew.body);
    let lens = listed.iter().map(|element| 2 + from_hex(&element.hex).expect("it is hex").len());
    assert!(lens.sum::<usize>().abs_diff(anew.body.len()) <= 1);
}

//! The checks that follow a frame from a file or a link header to the table and its outputs.

use std::collections::BTreeSet;
use std::io::{self, Cursor, Read};

use clap::ValueEnum;
use jiff::Timestamp;

use capture::{Compression, Reader};
use dot11::build::Beacon;
use dot11::{Link, Packet};
use model::{Bssid, EventKind, Frequency, Moment, Network, printable};
use output::{ListArgs, ListFormat, write_network, write_networks};
use scan::table::{Change, Table};

/// Small, so that short inputs reach eviction.
pub(super) const CAPACITY: usize = 6;

/// Reads the bytes as a capture. How a pipe splits them must make no difference.
pub fn file(bytes: &[u8]) {
    let read = |stream: Box<dyn Read + Send>| {
        let mut reader = Reader::of_streams(vec![(String::new(), stream)]).ok()?;
        let mut packets = Vec::new();
        while let Some(packet) = reader.next().expect("memory can always be read") {
            assert!(packet.time >= Timestamp::UNIX_EPOCH);
            packets.push((packet.interface, packet.time, crc32fast::hash(packet.bytes)));
        }
        Some((packets, reader.warnings()))
    };
    let at_once = read(Box::new(Cursor::new(bytes.to_vec())));
    let dribbled = read(Box::new(Dribble(Cursor::new(bytes.to_vec()))));
    // Damage to a compressed stream takes with it whatever was being unpacked at the time.
    if Compression::recognise(bytes).is_none() {
        assert_eq!(at_once, dribbled);
    }
}

struct Dribble(Cursor<Vec<u8>>);

impl Read for Dribble {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(7).read(buffer)
    }
}

/// Hears the bytes behind every link header, whole and cut. Each packet is counted exactly once.
pub fn link_headers(bytes: &[u8]) {
    let mut table = Table::new(CAPACITY);
    for (link, missing) in Link::ALL.into_iter().flat_map(|link| [0, 2, 99].map(|n| (link, n))) {
        let whole = Packet::radiotap(bytes, Timestamp::UNIX_EPOCH);
        let packet = Packet { link, original_len: bytes.len() + missing, ..whole };
        let heard_on = dot11::heard_on(&packet);
        if let Some(sighting) = table.hear(&packet, &mut Vec::new()) {
            assert_eq!(heard_on, sighting.rx_freq.or(sighting.announced_freq));
        }
    }
    let counts = table.frame_counts();
    assert_eq!(counts.accepted + counts.rejected.values().sum::<u64>(), 3 * Link::ALL.len() as u64);
}

/// Takes the bytes as frames, each a byte of choices, a length and the elements, and follows them
/// through the table to every output. The changes must add up to the table, and text stay text.
pub fn elements(mut bytes: &[u8]) {
    let (mut table, mut changes) = (Table::new(CAPACITY), Vec::new());
    let (mut known, mut present) = (BTreeSet::new(), BTreeSet::new());
    while let Some((&[choices, len], rest)) = bytes.split_first_chunk() {
        let body;
        (body, bytes) = rest.split_at(rest.len().min(2 * usize::from(len)));
        let chosen = |bit: u8| choices >> bit & 1 == 1;
        let bssid = Bssid([2, 0, 0, 0, 0, choices & 3]);
        let frame = frame(bssid, body, chosen(2), chosen(3));
        let packet = Packet {
            interface: chosen(4).into(),
            original_len: frame.len() + 9 * usize::from(chosen(5)),
            ..Packet::radiotap(&frame, Timestamp::constant(len.into(), 0))
        };
        if table.hear(&packet, &mut changes).is_some_and(|sighting| sighting.is_beacon) {
            assert_eq!(table.elements(bssid).is_some(), table.get(bssid).is_some());
        }
        for change in changes.drain(..) {
            match change {
                Change::Found(network) => {
                    assert!(present.insert(network.bssid));
                    known.insert(network.bssid);
                }
                Change::Changed { network, .. } | Change::Downgraded { network, .. } => {
                    assert!(known.contains(&network.bssid))
                }
                Change::Removed(network) => {
                    assert!(known.remove(&network.bssid));
                    present.remove(&network.bssid);
                }
            }
        }
        let now = Moment(table.frame_counts().accepted * 10_000_000);
        let gone = match chosen(6) {
            true => table
                .mark_lost(bssid, now)
                .into_iter()
                .map(|lost| (EventKind::Lost, lost))
                .collect(),
            false => table.expire(None, |_| false, now),
        };
        for (kind, network) in gone {
            assert!(present.remove(&network.bssid));
            assert!(kind == EventKind::Lost || known.remove(&network.bssid));
        }
        assert_eq!((table.present(), table.lost()), (present.len(), known.len() - present.len()));
    }
    let networks: Vec<Network> = table.networks().collect();
    assert!(networks.len() <= CAPACITY);
    assert_eq!(networks.iter().map(|network| network.bssid).collect::<BTreeSet<_>>(), known);
    check_outputs(&networks).expect("memory can always be written");
}

pub(super) fn frame(
    bssid: Bssid,
    body: &[u8],
    is_probe_response: bool,
    is_damaged: bool,
) -> Vec<u8> {
    const RADIOTAP_LEN: usize = 15;
    let beacon = Beacon::new(bssid).heard_on(Frequency([2412, 5180, 5955][body.len() % 3]));
    let beacon = beacon.security(&[model::Security::Wep]);
    let mut frame = if is_probe_response { beacon.probe_response() } else { beacon }.bytes();
    frame.truncate(RADIOTAP_LEN + 36);
    frame.extend(body);
    let checksum = crc32fast::hash(&frame[RADIOTAP_LEN..]) ^ u32::from(is_damaged);
    frame.extend(checksum.to_le_bytes());
    frame
}

fn check_outputs(networks: &[Network]) -> io::Result<()> {
    let assert_inert = |output: &[u8]| {
        let text = str::from_utf8(output).expect("output is UTF-8");
        text.lines().for_each(|line| assert_eq!(printable(line.as_bytes()), line));
        text.lines().count()
    };
    for &format in ListFormat::value_variants() {
        let mut output = Vec::new();
        write_networks(
            &mut output,
            networks.to_vec(),
            &ListArgs { format, ..ListArgs::default() },
        )?;
        let lines = assert_inert(&output);
        match format {
            ListFormat::Table => assert_eq!(lines, networks.len() + 1),
            ListFormat::Jsonl => assert_eq!(lines, networks.len()),
            ListFormat::Json => {
                let read: Vec<Network> = serde_json::from_slice(&output)?;
                assert!(
                    read.len() == networks.len()
                        && read.iter().all(|network| networks.contains(network))
                );
            }
            ListFormat::Csv => {
                for row in csv::Reader::from_reader(&output[..]).records() {
                    let is_formula = |cell: &str| {
                        cell.starts_with(['=', '+', '-', '@']) && cell.parse::<f64>().is_err()
                    };
                    assert!(!row?.iter().any(is_formula));
                }
            }
            ListFormat::AirodumpCsv => {
                let commas = output.iter().filter(|&&byte| byte == b',').count();
                assert_eq!((lines, commas), (networks.len() + 5, 14 * networks.len() + 20));
            }
        }
    }
    let mut output = Vec::new();
    networks.iter().try_for_each(|network| write_network(&mut output, network))?;
    assert_inert(&output);
    Ok(())
}

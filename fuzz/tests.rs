//! The fuzz targets' checks on seeded inputs that are nearly valid, since those reach furthest.

use std::io::Read;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use super::frames::*;
use super::parsers::*;
use capture::Recorder;
use capture::samples;
use dot11::{Packet, build::Beacon};
use jiff::Timestamp;
use model::{Bssid, Frequency};

const SEED: u64 = 80_211;

fn check(inputs: impl Strategy<Value = Vec<u8>>, target: fn(&[u8])) {
    let config = Config {
        cases: 1000,
        rng_seed: RngSeed::Fixed(SEED),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&inputs, |bytes| {
        target(&bytes);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("seed {SEED}: {failure}"));
}

/// One of `originals`, with a few bytes changed and perhaps its end cut off.
fn damaged(originals: Vec<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    (select(originals), vec(any::<(Index, u8)>(), 0..6), any::<Option<Index>>()).prop_map(
        |(mut bytes, edits, end)| {
            edits.into_iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = byte);
            bytes.truncate(end.map_or(usize::MAX, |end| end.index(bytes.len())));
            bytes
        },
    )
}

fn sample_pcap() -> Vec<u8> {
    let frames = [1, 2, 3].map(|number| Beacon::new(Bssid([number; 6])).name("sample").bytes());
    samples::pcap(127, &frames.each_ref().map(Vec::as_slice))
}

#[test]
fn any_file_reads_the_same_however_a_pipe_splits_it() {
    let directory = tempfile::tempdir().unwrap();
    let mut recorder = Recorder::open(directory.path(), 9999, 1).unwrap();
    let frame = Beacon::new(Bssid([2; 6])).bytes();
    for interface in [0, 1, 0] {
        recorder
            .write(&Packet { interface, ..Packet::radiotap(&frame, Timestamp::UNIX_EPOCH) })
            .unwrap();
    }
    drop(recorder);
    let pcapng =
        std::fs::read(directory.path().read_dir().unwrap().next().unwrap().unwrap().path())
            .unwrap();
    let mut gzip = Vec::new();
    flate2::read::GzEncoder::new(&pcapng[..], flate2::Compression::fast())
        .read_to_end(&mut gzip)
        .unwrap();
    let zstd = compress_to_vec(&sample_pcap()[..], CompressionLevel::Fastest);
    check(damaged(vec![sample_pcap(), pcapng.repeat(2), gzip, zstd, samples::lz4(&pcapng)]), file);
}

#[test]
fn every_link_header_is_counted_once() {
    let prism = [0x44_u32, 36, 0, 0, 0, 0, 0x30044, 0, 6].map(u32::to_le_bytes).concat();
    let avs = [&[0x80, 0x21, 0x10, 0x01, 0, 0, 0, 64][..], &[0; 56]].concat();
    let ppi = [&[0, 0, 32, 0, 105, 0, 0, 0, 2, 0, 20, 0][..], &[0; 20]].concat();
    let radiotap = sample_pcap()[40..][..38].to_vec();
    let frame = &Beacon::new(Bssid([2; 6])).frame()[..38];
    let packets = [prism, avs, ppi, radiotap, vec![1, 0, 0, 18, 0, 10, 1, 0xc0, 18, 1, 6, 1]]
        .map(|header| [&header, frame].concat());
    check(damaged(packets.into()), link_headers);
}

/// Between them, an element of every kind that is read.
fn element_groups() -> Vec<Vec<u8>> {
    let tagged = |id: u8, content: &[u8]| [&[id, content.len() as u8], content].concat();
    let profile =
        |index| tagged(0, &[83, 2, 0x11, 0, 0, 1, b'@', 85, 3, index, 2, 1, 255, 4, 56, 1, 48, 0]);
    let beacon = Beacon::new(Bssid([2; 6])).name("=\x1b,\"\u{202e}").generation(7).country("-\n");
    let beacon = beacon.security(&model::Security::ALL).width(160);
    let beacon = beacon.neighbor(Bssid([2, 0, 0, 0, 0, 3]), Frequency(5975), b"");
    let bodies = [2412, 5180, 5955]
        .map(|freq| beacon.clone().channel(Frequency(freq)).frame().split_off(36));
    let link = [&[0, 16, 131, 5, 9, 2, 0, 0, 0, 0, 2][..], &[0; 4], &[0x4e, 0, 0, 1, 0]].concat();
    let others = [
        [tagged(71, &[vec![3], profile(1), profile(2), profile(6)].concat()), tagged(11, &[9; 5])],
        [tagged(114, b"+mesh"), tagged(11, &[9; 5])],
        [tagged(255, &[107, 0x10, 0, 8, 2, 2, 2, 2, 2, 2, 1]), tagged(201, &link)],
        [tagged(0, b""), tagged(221, b"\x50\x6f\x9a\x1c\x02\0\0\0\0\x01\x02=\x1b")],
        [tagged(221, b"\0\x09\x0f\x0a\0\x01\x03@\n\x1b"), tagged(221, &[9; 12])],
        [tagged(133, &[b'-'; 30]), tagged(221, b"\0\x19\x77\x21\0\0\x02=\t")],
        [tagged(37, &[1, 36, 2]), tagged(60, &[1, 131, 5, 2])],
        [tagged(35, &[9, 0]), tagged(127, &[0xff; 4])],
    ];
    bodies.into_iter().chain(others.map(|group| group.concat())).collect()
}

#[test]
fn any_elements_give_consistent_changes_and_inert_output() {
    let frame = (any::<u8>(), vec(damaged(element_groups()), 0..3)).prop_map(|(choices, parts)| {
        let mut body = parts.concat();
        body.resize(body.len().next_multiple_of(2).min(510), 0);
        [vec![choices, (body.len() / 2) as u8], body].concat()
    });
    check(vec(frame, 1..12).prop_map(|frames| frames.concat()), elements);
}

#[test]
fn a_beacon_that_passes_for_a_repeat_says_the_same() {
    let groups = vec(prop_oneof![select(element_groups()), damaged(element_groups())], 1..3);
    let one_edit = (any::<[u8; 3]>(), groups)
        .prop_map(|(choices, groups)| [&choices[..], &[0, 0], &groups.concat()].concat());
    check(one_edit, repeats);
}

#[test]
fn only_fils_discovery_adds_a_network_among_the_other_management_frames() {
    let fils = [&[4, 34, 0x22, 0x1c][..], &[0; 10], b"six", &[9, 1, 0, 131, 5], &[0; 5]].concat();
    let bodies = vec![fils, b"\0\0\0\0\0\x01x".to_vec(), vec![0; 6]];
    let frame = (0..16_u8, damaged(bodies))
        .prop_map(|(choices, body)| [vec![choices, body.len() as u8], body].concat());
    check(vec(frame, 1..12).prop_map(|frames| frames.concat()), management);
}

#[test]
fn what_is_found_in_another_packet_is_a_part_of_it() {
    let frame = Beacon::new(Bssid([2; 6])).frame();
    let tzsp = samples::udp_in_ipv4(37_008, &[&[1, 0, 0, 18, 1], &frame[..]].concat());
    let peek = samples::udp_in_ipv4(5000, &[&[0; 20], &frame[..]].concat());
    let in_vlan = [&[0; 12][..], &[0x81, 0, 0, 1, 8, 0], &tzsp].concat();
    let cooked = [&[0, 0, 3, 0x21, 0, 0, 0, 0, 3, 0x21][..], &[0; 10], &frame].concat();
    check(damaged(vec![tzsp, peek, in_vlan, cooked]), encapsulation);
}

#[test]
fn a_damaged_kismet_log_ends() {
    let log = std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/fixtures/small.kismet"));
    check(damaged(vec![log.unwrap()]), kismet);
}

#[test]
fn any_mqtt_message_is_refused_or_safe_to_print() {
    let mut encoder = relay::Encoder::new(0);
    let report = relay::payload::Report { online: true, ..Default::default() };
    let networks = [model::samples::network(1)];
    let messages = encoder.encode(report, &networks, std::time::Instant::now(), Timestamp::MAX);
    let payloads = messages.into_iter().map(|(_, payload)| payload.into_bytes());
    check(
        damaged(payloads.chain([b"beaconwatch/v1/hall/state".into()]).collect()),
        super::mqtt::message,
    );
}

//! The fuzz targets' checks on seeded inputs that are nearly valid, since those reach furthest.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;
use crate::capture::Recorder;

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
    let mut pcap = Vec::new();
    write_sample(&mut pcap, 3).unwrap();
    pcap
}

#[test]
fn no_file_upsets_the_reader() {
    let directory = tempfile::tempdir().unwrap();
    let mut recorder = Recorder::open(directory.path(), 9999, 1).unwrap();
    for interface in [0, 1, 0] {
        recorder
            .write(&Packet { interface, ..Packet::radiotap(b"frame", Timestamp::UNIX_EPOCH) })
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
    check(damaged(vec![sample_pcap(), pcapng.repeat(2), gzip]), file);
}

#[test]
fn no_link_header_upsets_the_table() {
    let prism = [0x44_u32, 36, 0, 0, 0, 0, 0x30044, 0, 6].map(u32::to_le_bytes).concat();
    let avs = [&[0x80, 0x21, 0x10, 0x01, 0, 0, 0, 64][..], &[0; 56]].concat();
    let ppi = [&[0, 0, 32, 0, 105, 0, 0, 0, 2, 0, 20, 0][..], &[0; 20]].concat();
    let radiotap = sample_pcap()[40..][..38].to_vec();
    let frame = &Beacon::new(Bssid([2; 6])).frame()[..38];
    let packets = [prism, avs, ppi, radiotap].map(|header| [&header, frame].concat());
    check(damaged(packets.into()), link_headers);
}

#[test]
fn no_elements_upset_the_table_or_its_output() {
    let tagged = |id: u8, content: &[u8]| [&[id, content.len() as u8], content].concat();
    let profile =
        |index| tagged(0, &[83, 2, 0x11, 0, 0, 1, b'@', 85, 1, index, 255, 4, 56, 1, 48, 0]);
    let multiple_bssid = tagged(71, &[vec![3], profile(1), profile(2), profile(6)].concat());
    let beacon = Beacon::new(Bssid([2; 6])).name("=\x1b,\"\u{202e}").generation(7).country("-\n");
    let beacon = beacon.security(&dot11::Security::ALL).neighbor(
        Bssid([2, 0, 0, 0, 0, 3]),
        Frequency(5975),
        b"",
    );
    let bodies = [2412, 5180, 5955]
        .map(|freq| beacon.clone().channel(Frequency(freq)).frame().split_off(36));
    let parts =
        [&bodies[..], &[multiple_bssid, tagged(114, b"+mesh"), tagged(11, &[9; 5])]].concat();
    let frame = (any::<u8>(), vec(damaged(parts), 0..3)).prop_map(|(choices, parts)| {
        let mut body = parts.concat();
        body.resize(body.len().next_multiple_of(2).min(510), 0);
        [vec![choices, (body.len() / 2) as u8], body].concat()
    });
    check(vec(frame, 1..12).prop_map(|frames| frames.concat()), elements);
}

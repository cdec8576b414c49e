//! Frames and files that are spelt out here, for what no access point in the lab sends.

use std::fs;
use std::process::{Command, Output};

use capture::samples::{pcap, udp_in_ipv4};
use serde_json::{Value, json};

use super::{file_of, fixture, messages, networks, replay, tshark, unpacked_town};

fn element(id: u8, parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    [vec![id, content.len() as u8], content].concat()
}

fn header(control: u8, number: u8) -> Vec<u8> {
    let bssid = [2, 0, 0, 0, 0, number];
    [&[control, 0, 0, 0][..], &[0xff; 6], &bssid, &bssid, &[0, 0]].concat()
}

/// A beacon without link header or checksum, from an access point that has been up for a day.
pub fn beacon(number: u8, elements: &[Vec<u8>]) -> Vec<u8> {
    let fixed = [&86_400_000_000_u64.to_le_bytes()[..], &[100, 0, 1, 0]].concat();
    let rates = element(1, &[&[0x8c, 0x12, 0x98, 0x24, 0xb0, 0x48, 0x60, 0x6c]]);
    [header(0x80, number), fixed, element(0, &[b"made"]), rates, elements.concat()].concat()
}

pub fn heard_on(mhz: u16, frame: Vec<u8>) -> Vec<u8> {
    [&[0, 0, 13, 0, 0x28, 0, 0, 0][..], &mhz.to_le_bytes(), &[0x40, 1, 0xc4], &frame].concat()
}

pub fn file_of_packets(link_type: u32, packets: &[Vec<u8>]) -> tempfile::NamedTempFile {
    file_of(&pcap(link_type, &packets.iter().map(Vec::as_slice).collect::<Vec<_>>()))
}

/// Runs a shell command in which `FILE` and `OUT` stand for files, as in the program's advice.
pub fn shell(command: &str, file: &tempfile::NamedTempFile) -> Output {
    let out = tempfile::tempdir().unwrap();
    let command = command.replace("FILE", r#""$1""#).replace("OUT", r#""$2""#);
    let command = command.replace("beaconwatch", r#""$3""#);
    let mut shell = Command::new("sh");
    shell.args(["-c", &command, "sh"]).arg(file.path()).arg(out.path().join("out"));
    shell.arg(env!("CARGO_BIN_EXE_beaconwatch")).output().unwrap()
}

/// The command in a refusal that names `format`.
fn advice(file: &tempfile::NamedTempFile, format: &str) -> String {
    let output = replay(file.path(), "").output().unwrap();
    let message = messages(&output);
    assert!(output.status.code() == Some(1) && message.contains(format), "{message}");
    message.split('`').nth(1).unwrap().to_owned()
}

#[test]
fn the_details_of_made_beacons_read_as_in_tshark() {
    let vendor = |parts: &[&[u8]]| vec![element(221, parts)];
    let ht =
        |primary, ccfs2: u16| element(61, &[&[primary, 5], &(ccfs2 << 5).to_le_bytes(), &[0; 18]]);
    let ht_streams = element(45, &[&[0x6e, 0, 0, 0xff, 0xff, 0xff], &[0; 20]]);
    let vht_streams = element(191, &[&[0, 0, 0, 0x40, 0xaa, 0xff, 0, 0, 0xaa, 0xff, 0, 0x20]]);
    let vht = |info: &[u8]| element(192, &[info, &[0, 0]]);
    let he_streams = element(255, &[&[35], &[0; 17], &[0xaa, 0xea, 0xfa, 0xff]]);
    let he = element(255, &[&[36, 0, 0, 0, 0x80 | 17, 0xfc, 0xff]]);
    let entry =
        |last, parameters| [&[9, 2, 0, 0, 0, 9, last][..], &[0; 4], &[parameters, 0]].concat();
    let report = element(
        201,
        &[&[0x10, 16, 131, 37], &entry(1, 0x40), &[0, 3, 0], &entry(2, 0), &[0xff; 3]],
    );
    let cases = [
        vec![element(133, &[&[0; 10], b"cisco-ap\0\0\0\0\0\0\0\0", &[0; 4]])],
        vendor(&[&[0x00, 0x0b, 0x86, 1, 3, 0], b"aruba-ap"]),
        vendor(&[&[0x5c, 0x5b, 0x35, 1], b"mist-ap"]),
        vendor(&[&[0x00, 0x13, 0x92, 3], b"ruckus-ap"]),
        vendor(&[&[0x00, 0x19, 0x77, 33, 1, 0, 8], b"hive-ap\0"]),
        vendor(&[&[0x00, 0xa0, 0xf8, 1], &[0; 7], &[7], b"wing-ap"]),
        vendor(&[&[0x00, 0x09, 0x0f, 10, 0, 2, 3], b"FAP", &[1, 8], b"forti-ap"]),
        vendor(&[&[0x50, 0x6f, 0x9a, 0x1c, 2, 0, 0, 0, 7, 7, 3], b"owe"]),
        vec![
            element(35, &[&[0xfd, 0]]),
            element(54, &[&[1, 2, 1]]),
            element(70, &[&[0x73, 0, 0, 0, 0]]),
        ],
        vec![element(127, &[&[0, 0, 8, 0, 0, 0, 0, 0]]), element(37, &[&[1, 149, 9]])],
        vec![element(60, &[&[1, 115, 44, 3]]), report],
        vec![ht_streams.clone(), ht(36, 0)],
        vec![ht_streams.clone(), ht(36, 50), vht_streams.clone(), vht(&[1, 42, 0])],
        vec![ht_streams, ht(36, 0), vht_streams, vht(&[1, 42, 155]), he_streams, he],
    ];
    let packets: Vec<_> =
        (1..).zip(&cases).map(|(n, case)| heard_on(5180, beacon(n, case))).collect();
    let file = file_of_packets(127, &packets);
    let (_, differences) = tshark::compare(file.path());
    assert!(differences.is_empty(), "{differences:#?}");

    // Both could agree on nothing.
    let listed = networks(&replay(file.path(), "--format json").output().unwrap());
    let given = |field: &str| listed.iter().filter(|network| !network[field].is_null()).count();
    let fields = ["ap_name", "channel_switch", "spatial_streams", "center2_mhz", "tx_power_dbm"];
    assert_eq!(fields.map(given), [7, 2, 3, 1, 1]);
}

#[test]
fn fils_discovery_reads_as_in_tshark() {
    let fields = [&[4, 34, 0x22, 0x14][..], &[1; 8], &[200, 0], b"six", &[4, 0x29, 0x10, 133, 37]];
    let file = file_of_packets(127, &[heard_on(6115, [header(0xd0, 1), fields.concat()].concat())]);
    let names = ["ssid_length", "primary_channel", "capability.bss_operating_channel_width"]
        .into_iter()
        .chain(["maximum_number_of_spatial_streams", "capability.phy_index"]);
    let names: String = names.map(|name| format!(" -e wlan.fils_discovery.{name}")).collect();
    let theirs = shell(&format!("tshark -r FILE -T fields -e wlan.fixed.beacon{names}"), &file);
    let theirs = String::from_utf8_lossy(&theirs.stdout).replace("0x000", "").replace("0x0", "");
    // The codes of 80 MHz, of two streams, and of HE.
    assert_eq!(theirs.split_whitespace().collect::<Vec<_>>(), ["200", "six", "37", "2", "1", "4"]);

    let ours = &networks(&replay(file.path(), "--format json").output().unwrap())[0];
    let fields = "beacon_interval_tu ssid channel width_mhz spatial_streams generation source";
    let ours: Value = fields.split(' ').map(|field| ours[field].clone()).collect();
    assert_eq!(ours, json!([200, "six", 37, 80, 2, 6, "fils-discovery"]));
}

#[test]
fn cooked_headers_and_tzsp_read_as_in_tshark() {
    let frame = || beacon(1, &[element(3, &[&[6]])]);
    let tzsp = udp_in_ipv4(37_008, &[&[1, 0, 0, 18, 1], &frame()[..]].concat());
    let packets = [
        (113, [&[0, 0, 3, 0x23][..], &[0; 10], &[0, 4], &heard_on(2437, frame())].concat()),
        (
            276,
            [&[0, 4, 0, 0, 0, 0, 0, 3, 3, 0x23][..], &[0; 10], &heard_on(2437, frame())].concat(),
        ),
        (1, [&[2; 12][..], &[8, 0], &tzsp].concat()),
    ];
    for (link_type, packet) in packets {
        let (compared, differences) = tshark::compare(file_of_packets(link_type, &[packet]).path());
        assert!(compared > 20 && differences.is_empty(), "{link_type}: {differences:#?}");
    }
}

#[test]
fn what_the_compressors_write_reads_as_the_plain_file() {
    let plain = networks(&replay(fixture("town.pcap.gz"), "--format json").output().unwrap());
    let file = file_of(&unpacked_town());
    for packer in ["zstd -19", "pzstd -q", "lz4", "lz4 -q -BD -B4 -BX", "lz4 -l"] {
        let output = shell(&format!("{packer} <FILE | beaconwatch replay - --format json"), &file);
        assert_eq!(
            (networks(&output), messages(&output)),
            (plain.clone(), String::new()),
            "{packer}"
        );
    }
}

#[test]
fn a_small_file_that_unpacks_to_gigabytes_is_read_in_bounded_memory() {
    // zstd blocks of one repeated byte fill 256 pcapng blocks of 8 MiB, of a type that is skipped.
    let raw = |bytes: &[u8]| [&(bytes.len() << 3).to_le_bytes()[..3], bytes].concat();
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let len = (8 << 20) + 12;
    let block = [raw(&words(&[0xbad, len])), [2, 0, 0x10, 0].repeat(64), raw(&words(&[len]))];
    let start = words(&[0x0a0d_0d0a, 28, 0x1a2b_3c4d, 1, !0, !0, 28, 1, 20, 127, 0, 20]);
    let frame_header = vec![0x28, 0xb5, 0x2f, 0xfd, 0, 10 << 3];
    let file =
        file_of(&[frame_header, raw(&start), block.concat().repeat(256), vec![1, 0, 0]].concat());
    assert!(fs::metadata(&file).unwrap().len() < 80_000);
    let output = shell("ulimit -d 60000 && beaconwatch replay FILE --format json", &file);
    assert_eq!((networks(&output).len(), messages(&output)), (0, String::new()));
}

#[test]
fn the_advice_for_a_remote_sniffers_stream_works() {
    let frame = beacon(1, &[]);
    let len = (frame.len() as u32).to_be_bytes();
    let streams = [
        ("Peek remote", 5000, [&[0, 0, len[2], len[3]][..], &[0; 16], &frame].concat()),
        (
            "Peek remote",
            5000,
            [&[0, 0xff, 0xab, 0xcd, 2, 0, 0, 0, 55][..], &[0; 46], &frame].concat(),
        ),
        ("Aruba ERM", 5555, [&[0; 8][..], &len, &len, &frame].concat()),
        ("Aruba ERM", 5555, heard_on(5180, frame)),
    ];
    for (format, port, payload) in streams {
        let file =
            file_of_packets(1, &[[&[2; 12][..], &[8, 0], &udp_in_ipv4(port, &payload)].concat()]);
        let output = shell(&(advice(&file, format) + " --format json"), &file);
        assert_eq!(networks(&output)[0]["ssid"], "made", "{format}");
    }
}

#[test]
fn the_advice_for_a_netmon_file_works() {
    // Version 2.0 and media type 6; a start time; where the table of frames lies, and its length.
    let frame = [&[2, 32, 0][..], &[0; 29], &beacon(1, &[])].concat();
    let len = frame.len() as u32;
    let start = [2020, 1, 3, 1, 0, 0, 0, 0].map(u16::to_le_bytes).concat();
    let table = [128 + 16 + len, 4].map(u32::to_le_bytes).concat();
    let header = [&b"GMBU\0\x02\x06\0"[..], &start, &table, &[0; 96]].concat();
    let record = [0, 0, len, len].map(u32::to_le_bytes).concat();
    let file = file_of(&[header, record, frame, vec![128, 0, 0, 0]].concat());
    let command = advice(&file, "NetMon") + " && beaconwatch replay OUT --format json";
    assert_eq!(networks(&shell(&command, &file))[0]["ssid"], "made");
}

#[test]
fn the_advice_for_beacons_of_802_11ah_and_ad_works() {
    for (control, mhz, standard, name) in
        [(0x1c, 903, "802.11ah", "S1G"), (0x0c, 60_480, "802.11ad", "DMG")]
    {
        let frame = [&[control, 0, 0, 0, 2][..], &[0; 25]].concat();
        let file = file_of_packets(127, &[heard_on(mhz, frame)]);
        let listed = shell(&advice(&file, standard), &file).stdout;
        assert!(String::from_utf8_lossy(&listed).contains(&format!("{name} Beacon")));
    }
}

#[test]
fn a_kismet_log_gives_bare_frames_the_frequency_and_signal_of_their_rows() {
    let listed = networks(&replay(fixture("small.kismet"), "--format json").output().unwrap());
    let fields =
        ["ssid", "beacons", "heard_mhz", "signal_dbm"].map(|field| listed[0][field].clone());
    assert_eq!(json!(fields), json!(["data", 12, 2437, -52]));
}

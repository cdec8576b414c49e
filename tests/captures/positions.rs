//! Positions in PPI tags and in Kismet's log.

use std::fs;

use serde_json::json;

use super::made::{beacon, file_of_packets, heard_on, shell};
use super::{file_of, fixture, networks, replay};

/// A beacon at -60 dBm behind a GPS tag with flags, a position, an altitude and an error.
fn tagged(number: u8, flags: u32, error_m: u32) -> Vec<u8> {
    let words = [0x8f, flags, 1_465_000_000, 3_312_500_000, 1_801_205_000, error_m * 1_000_000];
    let headers = [0, 0, 40, 0, 127, 0, 0, 0, 0x32, 0x75, 28, 0, 2, 0, 28, 0];
    [&headers, words.map(u32::to_le_bytes).as_flattened(), &heard_on(2412, beacon(number, &[]))]
        .concat()
}

#[test]
fn a_ppi_tag_gives_the_position_that_tshark_reads_unless_its_fix_is_missing_or_poor() {
    let file = file_of_packets(192, &[tagged(1, 2, 7), tagged(2, 1, 7), tagged(3, 2, 500)]);
    let text = |command| String::from_utf8(shell(command, &file).stdout).unwrap();
    let fields = "-e ppi_gps.lat -e ppi_gps.lon -e ppi_gps.alt -e ppi_gps.eph";
    let tshark = format!("tshark -r FILE -c 1 -T fields {fields}");
    assert_eq!(text(&tshark), "-33.5\t151.25\t120.5\t7\n");

    let listed = networks(&replay(file.path(), "--format json --sort bssid").output().unwrap());
    let position =
        json!({"latitude": -33.5, "longitude": 151.25, "altitude_m": 120.5, "accuracy_m": 7.0});
    let positions: Vec<_> = listed.iter().map(|network| &network["position"]).collect();
    assert_eq!(json!(positions), json!([position, null, null]));

    let rows = text("beaconwatch export FILE --format wigle-csv | tail -n +3");
    assert!(
        rows.lines().count() == 1 && rows.contains(",-60,-33.5000000,151.2500000,121,7.0,"),
        "{rows}"
    );
    let private = "beaconwatch export FILE --format wigle-csv --private -33.5,151.251,200";
    assert_eq!(text(private).lines().count(), 2);
}

#[test]
fn a_kismet_log_gives_the_position_of_the_strongest_row_that_has_one() {
    let log = file_of(&fs::read(fixture("small.kismet")).unwrap());
    let rows = "UPDATE packets SET lat = 48 + rowid / 1000.0, lon = -11.5, signal = -70;
                UPDATE packets SET signal = -50 WHERE rowid = 5;
                UPDATE packets SET signal = -40, lat = 0, lon = 0 WHERE rowid = 6;";
    rusqlite::Connection::open(log.path()).unwrap().execute_batch(rows).unwrap();
    let network = &networks(&replay(log.path(), "--format json").output().unwrap())[0];
    let position =
        json!({"latitude": 48.005, "longitude": -11.5, "altitude_m": null, "accuracy_m": null});
    assert_eq!((&network["position"], &network["beacons"]), (&position, &json!(12)));
}

#[test]
fn an_old_kismet_log_has_whole_numbers_and_a_row_gives_the_signal_that_its_packet_lacks() {
    let log = file_of(&fs::read(fixture("small.kismet")).unwrap());
    let database = rusqlite::Connection::open(log.path()).unwrap();
    let without_signal = [&[0, 0, 8, 0, 0, 0, 0, 0][..], &beacon(1, &[])].concat();
    let rows =
        "UPDATE packets SET lat = 4751234, lon = 834567, signal = -71, dlt = 127, packet = ?,
                packet_full_len = 0";
    database.execute(rows, [without_signal]).unwrap();
    database.execute("UPDATE KISMET SET db_version = 4", []).unwrap();
    let network = &networks(&replay(log.path(), "--format json").output().unwrap())[0];
    let position = &network["position"];
    let read = json!([position["latitude"], position["longitude"], network["signal_dbm"]]);
    assert_eq!(read, json!([47.51234, 8.34567, -71]));
}

fn padded(bytes: &[u8]) -> Vec<u8> {
    [bytes, &[0; 3][..bytes.len().next_multiple_of(4) - bytes.len()]].concat()
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn block(kind: u32, body: &[u8]) -> Vec<u8> {
    let len = 12 + body.len() as u32;
    [&words(&[kind, len]), body, &words(&[len])].concat()
}

fn option(code: u16, value: &[u8]) -> Vec<u8> {
    [words(&[u32::from(code) | (value.len() as u32) << 16]), padded(value)].concat()
}

fn packet_block(number: u8, second: u32, options: &[u8]) -> Vec<u8> {
    let packet = heard_on(2412, beacon(number, &[]));
    let len = packet.len() as u32;
    block(6, &[&words(&[0, 0, second * 1_000_000, len, len]), &padded(&packet), options].concat())
}

/// The latitude, longitude and altitude of each network in a pcapng file of these blocks.
fn pcapng_positions(blocks: &[Vec<u8>]) -> serde_json::Value {
    let head = [block(0x0a0d_0d0a, &words(&[0x1a2b_3c4d, 1, !0, !0])), block(1, &words(&[127, 0]))];
    let file = file_of(&[head.concat(), blocks.concat()].concat());
    let listed = networks(&replay(file.path(), "--format json --sort bssid").output().unwrap());
    assert!(listed.iter().all(|network| network["signal_dbm"] == -60));
    let fields = ["latitude", "longitude", "altitude_m"];
    listed.iter().map(|network| json!(fields.map(|name| &network["position"][name]))).collect()
}

#[test]
fn kismets_pcapng_has_a_position_in_an_option_of_each_packet() {
    let gps = |enterprise| {
        option(
            2989,
            &words(&[enterprise, 0x000c_0147, 0xe, 3_312_500_000, 1_465_000_000, 1_801_205_000]),
        )
    };
    let blocks =
        [packet_block(1, 0, &gps(55_922)), packet_block(2, 0, &[]), packet_block(3, 0, &gps(9))];
    let none = json!([null, null, null]);
    assert_eq!(pcapng_positions(&blocks), json!([[-33.5, 151.25, 120.5], none, none]));
}

#[test]
fn hcxdumptools_pcapng_has_nmea_between_the_packets_or_a_comment_on_each() {
    let nmea = |sentence: &str, damage: u8| {
        let checksum = sentence.bytes().fold(damage, |sum, byte| sum ^ byte);
        let head = [&[0x2a, 0xce, 0x46, 0xa1][..], &[0; 32]].concat();
        block(
            0xbad,
            &[head, option(0xf2a1, format!("${sentence}*{checksum:02X}").as_bytes())].concat(),
        )
    };
    let rmc = "GPRMC,101500.00,A,4730.000,N,00815.000,W,9.7,84.4,010626,,,A";
    let blocks = [
        nmea(rmc, 0),
        packet_block(1, 0, &[]),
        // The fix is stale by now, and the next one is damaged.
        nmea(rmc, 1),
        packet_block(2, 9, &[]),
        nmea("GNGGA,101510.00,3330.000,S,15115.000,E,1,08,0.9,120.5,M,46.9,M,,", 0),
        packet_block(3, 10, &[]),
        nmea(&rmc.replacen(",A,", ",V,", 1), 0),
        packet_block(4, 11, &[]),
        packet_block(5, 12, &option(1, b"lat:47.250000,lon:8.500000,alt:400.0,date:01.06.2026")),
    ];
    let none = json!([null, null, null]);
    let expected =
        json!([[47.5, -8.25, null], none, [-33.5, 151.25, 120.5], none, [47.25, 8.5, 400.0]]);
    assert_eq!(pcapng_positions(&blocks), expected);
}

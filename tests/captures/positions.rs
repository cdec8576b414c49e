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

//! Compressions, encapsulations and Kismet's log. `tests/captures` has files that other tools wrote.

use std::fs;

use rusqlite::Connection;
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use super::*;
use crate::samples;
use crate::samples::udp_in_ipv4;

fn zstd(bytes: &[u8]) -> Vec<u8> {
    compress_to_vec(bytes, CompressionLevel::Fastest)
}

fn numbered_pcap() -> (Vec<String>, Vec<u8>) {
    let texts: Vec<String> = (0..20_000).map(|number| format!("{number}")).collect();
    let packets: Vec<_> = texts.iter().map(|text| (1, &text[..])).collect();
    let file = pcap(LITTLE, MICROS, 127, &packets);
    (texts, file)
}

#[test]
fn every_compression_may_have_several_frames_or_be_cut() {
    let (texts, file) = numbered_pcap();
    for pack in [gzip, zstd, samples::lz4] {
        let in_parts = read(&[&[pack(&file[..99]), pack(&[]), pack(&file[99..])].concat()]);
        assert!(in_parts.texts == texts && in_parts.warnings.is_empty());

        let packed = pack(&file);
        let part = read(&[&packed[..packed.len() * 3 / 4]]);
        // A block of zstd holds about 6,500 of these packets.
        assert!(part.texts.len() > 6000 && texts.starts_with(&part.texts));
        assert!(part.warnings[0].contains("cut off"), "{:?}", part.warnings);
    }
}

#[test]
fn zstd_skips_skippable_frames_and_checks_its_checksum() {
    let file = pcap(LITTLE, MICROS, 127, &[(1, "one")]);
    let skippable = [0x50, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 9, 9];
    assert_eq!(read(&[&[&skippable[..], &zstd(&file), &skippable].concat()]).texts, ["one"]);
    let mut wrong = zstd(&file);
    *wrong.last_mut().unwrap() ^= 1;
    assert!(read(&[&wrong]).warnings[0].contains("checksum"));
}

#[test]
fn a_zstd_window_of_a_gigabyte_is_refused_with_its_cause() {
    let message = refusal(&[0x28, 0xb5, 0x2f, 0xfd, 0, 20 << 3, 1, 0, 0]);
    assert!(message.contains("window of 1024 MiB") && message.contains("zstdcat"), "{message}");
}

#[test]
fn frames_are_found_behind_cooked_headers_and_in_tzsp() {
    let tzsp = b"\x01\x00\x00\x12\x00\x0a\x01\xc0\x01frame";
    let ip = udp_in_ipv4(37_008, tzsp);
    let ipv6 = [&[0x60, 0, 0, 0, 0, 0, 17][..], &[0; 33], &ip[20..]].concat();
    let cases = [
        (113, [&[0, 0, 3, 0x23][..], &[0; 12], b"frame"].concat(), Link::Radiotap),
        (276, [&[0; 8][..], &[3, 0x21], &[0; 10], b"frame"].concat(), Link::Bare),
        (1, [&[0; 12][..], &[0x81, 0, 0, 5, 8, 0], &ip, b"padding"].concat(), Link::Tzsp),
        (113, [&[0, 0, 0, 1][..], &[0; 10], &[0x86, 0xdd], &ipv6].concat(), Link::Tzsp),
        (101, ip.clone(), Link::Tzsp),
    ];
    for (link_type, packet, link) in cases {
        let other = [0; 60];
        let read = read(&[&samples::pcap(link_type, &[&other, &packet, &other])]);
        assert!(read.texts.len() == 1 && read.texts[0].ends_with("frame"), "{link_type}");
        let len = if link == Link::Tzsp { tzsp.len() } else { 5 };
        assert_eq!((read.sources[0].1, read.original_lens[0]), (link, len));
    }
    let of_ethernet = udp_in_ipv4(37_008, b"\x01\x00\x00\x01\x01frame");
    assert!(refusal(&samples::pcap(101, &[&of_ethernet])).contains("no 802.11 frames"));
}

fn open_log(bytes: &[u8]) -> Result<Contents, String> {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("what? 100%.kismet");
    fs::write(&path, bytes).unwrap();
    let outcome = Reader::open(std::slice::from_ref(&path)).map(read_all);
    assert_eq!(fs::read(&path).unwrap(), bytes);
    assert_eq!(directory.path().read_dir().unwrap().count(), 1);
    outcome.map_err(|error| error.to_string())
}

fn database(statements: &str) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    Connection::open(file.path()).unwrap().execute_batch(statements).unwrap();
    fs::read(file.path()).unwrap()
}

const TABLE: &str = "CREATE TABLE packets (ts_sec, ts_usec, datasource, dlt, packet, error);";

#[test]
fn a_kismet_log_gives_its_intact_wifi_packets() {
    let read = open_log(&database(&format!(
        "{TABLE} INSERT INTO packets VALUES (7, 5, 'a', 127, x'61', 0), (7, 6, 'a', 127, x'62', 1),
         (8, 0, 'b', 256, x'63', 0), (8, 0, 'b', 127, NULL, 0), ('x', 0, 'b', 127, x'64', 0),
         (8, 0, 'b', 127, zeroblob(70000), 0), (9, 0, 'b', 127, x'65', 0)"
    )))
    .unwrap();
    assert_eq!((read.texts.concat(), read.warnings), ("ae".into(), vec![]));
    assert_eq!(read.nanos, [7_000_005_000, 9_000_000_000]);
    assert_ne!(read.sources[0].0, read.sources[1].0);
}

#[test]
fn a_kismet_log_that_is_cut_off_gives_what_is_left() {
    let log = database(&format!(
        "{TABLE} WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000)
         INSERT INTO packets SELECT i, 0, 'a', 127, zeroblob(200), 0 FROM n"
    ));
    assert_eq!(open_log(&log).unwrap().texts.len(), 2000);
    let half = open_log(&log[..log.len() / 2]).unwrap();
    assert!(half.texts.len() > 900 && half.warnings[0].contains("damaged after packet"));
}

#[test]
fn a_database_that_is_no_usable_log_is_refused_with_its_cause() {
    let endless =
        "CREATE VIEW packets AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n)
        SELECT i AS _rowid_, i AS ts_sec, i AS dlt, i AS packet FROM n";
    let gigabyte =
        "CREATE TABLE packets (ts_sec, dlt, packet); INSERT INTO packets VALUES (1, 127, '');
        ALTER TABLE packets ADD COLUMN ts_usec AS (hex(zeroblob(400000000))) VIRTUAL";
    let cases = [
        (database("CREATE TABLE networks (x)"), "not one of Kismet's"),
        (database(endless), "not one of Kismet's"),
        (database(TABLE), "without packets"),
        (b"SQLite format 3\0 and no more".to_vec(), "damaged SQLite database"),
        (gzip(&database(TABLE)), "only from a plain file"),
    ];
    for (bytes, cause) in cases {
        let message = open_log(&bytes).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
    // A computed column is not among those that `table_info` lists, and so is never evaluated.
    assert_eq!(open_log(&database(gigabyte)).unwrap().texts.len(), 1);
}

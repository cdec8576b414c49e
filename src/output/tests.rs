use std::io;

use clap::{Parser, ValueEnum};
use jiff::Timestamp;

use super::*;
use dot11::Packet;
use dot11::build::Beacon;
use model::{Bssid, Frequency, Network, Security, build};
use scan::table::Table;

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    list: ListArgs,
}

fn beacon(last_octet: u8) -> Beacon {
    Beacon::new(Bssid([2, 0, 0, 0, 0xab, last_octet]))
}

fn networks(beacons: &[Beacon]) -> Vec<Network> {
    let mut table = Table::new(99);
    for (second, beacon) in (86_400..).zip(beacons) {
        table.hear(
            &Packet::radiotap(&beacon.bytes(), Timestamp::constant(second, 0)),
            &mut Vec::new(),
        );
    }
    table.networks().collect()
}

fn street() -> Vec<Network> {
    let office = beacon(2).name("Office 東京").channel(Frequency(5180)).generation(6).width(80);
    networks(&[
        beacon(1).name("cafe").signal(-70),
        office.security(&[Security::Wpa2, Security::Wpa3]).neighbor(
            Bssid([2; 6]),
            Frequency(5955),
            b"",
        ),
        beacon(3).channel(Frequency(2437)).security(&[Security::Wpa, Security::Wpa2]).signal(-40),
    ])
}

fn args(flags: &str) -> Result<ListArgs, clap::Error> {
    Flags::try_parse_from(["list"].into_iter().chain(flags.split_whitespace()))
        .map(|flags| flags.list)
}

fn written(networks: Vec<Network>, flags: &str) -> String {
    let mut out = Vec::new();
    write_networks(&mut out, networks, &args(flags).unwrap()).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn the_table_lines_up() {
    insta::assert_snapshot!(written(street(), ""), @r"
    BSSID              NAME         CH    BAND  MHZ  WIFI  SECURITY   DBM   TU  BEACONS  NOTES
    02:00:00:00:ab:03  <hidden>      6  2.4GHz   20     g  wpa+wpa2   -40  100        1
    02:00:00:00:ab:02  Office 東京  36    5GHz   80     6  wpa2+wpa3  -60  100        1
    02:00:00:00:ab:01  cafe          1  2.4GHz   20     g  open       -70  100        1
    02:02:02:02:02:02  -             1    6GHz    -     -  -            -    -        0  neighbor-report
    ");
}

#[test]
fn filters_and_orders_pick_the_right_networks() {
    let cases: [(&str, &[u8]); 13] = [
        ("--name OFF", &[2]),
        ("--band 2.4,6", &[3, 1, 0]),
        ("--channel 1", &[1, 0]),
        ("--channel 5955,6", &[3, 0]),
        ("--security WPA3,open", &[2, 1]),
        ("--min-signal -60", &[3, 2]),
        ("--source neighbor-report", &[0]),
        ("--band 2.4 --security wpa2", &[3]),
        ("--sort name", &[1, 2, 3, 0]),
        ("--sort channel --reverse", &[0, 2, 3, 1]),
        ("--sort security", &[1, 3, 2, 0]),
        ("--sort first-seen", &[1, 2, 0, 3]),
        ("--sort last-seen", &[3, 2, 0, 1]),
    ];
    let number = |network: &Network| if network.beacons == 0 { 0 } else { network.bssid.0[5] };
    for (flags, wanted) in cases {
        let chosen = args(flags).unwrap().selection.apply(street());
        assert_eq!(chosen.iter().map(number).collect::<Vec<_>>(), wanted, "{flags}");
    }
    assert!(args("--security wpa4").unwrap_err().to_string().contains("wpa3"));
}

#[test]
fn csv_has_every_field_of_the_json() {
    let json = serde_json::to_value(&street()[0]).unwrap();
    let mut columns = csv::NETWORK_COLUMNS;
    columns.sort_unstable();
    assert!(json.as_object().unwrap().keys().eq(columns));

    let text = written(street(), "--format csv --band 5");
    let start = "02:00:00:00:ab:02,Office 東京,4f666669636520e69db1e4baac,false,36,5180,5GHz,5180,80,6,100,2,";
    assert!(
        text.contains(&format!("\n{start}wpa2 wpa3,psk sae,ccmp,ccmp,optional,false,,")),
        "{text}"
    );
}

#[test]
fn airodump_csv_has_its_columns_in_their_places() {
    let text = written(street(), "--format airodump-csv --sort bssid");
    let lines: Vec<_> = text.split("\r\n").collect();
    assert!(lines[0].is_empty() && lines[1].starts_with("BSSID, First time seen, "));
    assert!(lines[6].is_empty() && lines[7].starts_with("Station MAC, "));
    let after_times = |line: usize| lines[line].splitn(4, ',').last().unwrap();
    assert!(lines[2].starts_with("02:00:00:00:AB:01, 1970-01-0"));
    assert_eq!(
        after_times(2),
        "  1,  -1, OPN, ,   , -70,        1,        0,   0.  0.  0.  0,   4, cafe, "
    );
    assert!(after_times(3).starts_with(" 36,  -1, WPA3 WPA2, CCMP, SAE PSK, -60,"));
    assert!(after_times(4).starts_with("  6,  -1, WPA2 WPA, CCMP TKIP, PSK, -40,"));
}

#[test]
fn a_hostile_name_stays_text() {
    let hostile = || networks(&[beacon(1).name("=a,\"b\"\r\n\x1b[2J\u{202e}")]);
    let escapes = r"\u{d}\u{a}\u{1b}[2J\u{202e}";
    assert!(written(hostile(), "").contains(&format!(r#" =a,"b"{escapes} "#)));
    assert!(written(hostile(), "--format csv").contains(&format!(r#","'=a,""b""{escapes}","#)));
    assert!(
        written(hostile(), "--format airodump-csv")
            .contains(&format!(r", '=a\x2c\x22b\x22{escapes}, "))
    );
    assert_eq!(
        serde_json::from_str::<Network>(&written(hostile(), "--format jsonl")).unwrap(),
        hostile()[0]
    );
}

#[test]
fn every_format_marks_what_is_simulated_or_lost() {
    let real = networks(&[beacon(1)]).remove(0);
    let marked = [
        build!(Network { simulated: true, ..real.clone() }),
        build!(Network { lost: true, ..real.clone() }),
    ];
    for (network, mark) in marked.iter().zip(["simulated", "lost"]) {
        for format in ListFormat::value_variants() {
            let flags = format!("--format {}", format.to_possible_value().unwrap().get_name());
            let text = written(vec![network.clone()], &flags);
            assert!(text.contains(mark) && text != written(vec![real.clone()], &flags), "{flags}");
        }
        assert!(network_fields(network).contains(&("State", mark.to_owned())));
    }
}

#[test]
fn a_closed_pipe_stays_what_it_is_in_every_format() {
    for &format in ListFormat::value_variants() {
        let (_, mut pipe) = io::pipe().unwrap();
        let many = vec![street(); 50].concat();
        let error = write_networks(&mut pipe, many, &ListArgs { format, ..ListArgs::default() });
        assert_eq!(error.unwrap_err().kind(), io::ErrorKind::BrokenPipe, "{format:?}");
    }
}

#[test]
fn a_semicolon_in_a_name_starts_no_cell() {
    let named = || networks(&[beacon(1).name("a;=1+1;")]);
    assert!(written(named(), "--format csv").contains(r#","a;=1+1;","#));
    assert!(!written(named(), "--format airodump-csv").contains(';'));
}

#[test]
fn a_file_is_replaced_in_one_step_behind_its_link_and_keeps_its_mode() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let directory = tempfile::tempdir().unwrap();
    let [path, link] = ["report.html", "latest"].map(|name| directory.path().join(name));
    replace_file(&path, b"old").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o600)).unwrap();
    symlink(&path, &link).unwrap();
    let opened_before = fs::File::open(&path).unwrap();
    replace_file(&link, b"new").unwrap();
    assert_eq!(io::read_to_string(opened_before).unwrap(), "old");
    assert_eq!(fs::read(&path).unwrap(), b"new");
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(fs::read_dir(&directory).unwrap().count(), 2);
}

#[test]
fn a_site_shows_the_nearest_sensor_and_a_single_sensor_has_no_such_column() {
    let mut heard = networks(&[beacon(1)]);
    assert!(!written(heard.clone(), "").contains("NEAREST"));
    let sensors = serde_json::json!([{"sensor": "attic", "signal_dbm": -41}, {"sensor": "hall"}]);
    heard[0].sensors = serde_json::from_value(sensors).unwrap();
    assert!(network_fields(&heard[0]).contains(&("Sensors", "attic (-41 dBm), hall".to_owned())));
    let table = written(heard, "");
    assert!(table.contains("NEAREST") && table.contains("attic") && !table.contains("hall"));
}

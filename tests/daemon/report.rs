//! `report`: on a week with planted changes, and on the real daemon.

use std::fs;
use std::ops::Range;

use dot11::build::Beacon;
use model::Security::{Open, Wep, Wpa, Wpa2};
use model::samples::bssid;
use model::{Frequency, Security};
use serde_json::{Value, json};

use crate::planted::{Air, DAY, HOUR};
use crate::site::Site;

const CONFIG: &str = r#"
[[inventory]]
name = "Shop"
security = ["wpa2"]
bssids = [
  { bssid = "02:00:00:00:00:01", alias = "Front desk", note = "above the door" },
  { bssid = "02:00:00:00:00:02", alias = "Stock room", note = "on the top shelf" },
]
[[inventory]]
name = "Till"
bssids = [{ bssid = "02:00:00:00:00:03", alias = "Till" }]
[[inventory]]
name = "Printer"
role = "known"
"#;
/// The sensor has listened for a day before the week begins.
const END: i64 = 8 * DAY;
const SENSOR_OFF: Range<i64> = 76 * HOUR..84 * HOUR;
const PASSERS: u32 = 150;
const WEEK: &str = "--since 2026-03-02T00:00Z --until 2026-03-09T00:00Z";

fn beacon(number: u32, name: &str, dbm: i8, security: &[Security]) -> Beacon {
    let channel = Frequency([2412, 2437, 2462][number as usize % 3]);
    Beacon::new(bssid(number)).name(name).signal(dbm).security(security).channel(channel)
}

fn week() -> Air {
    let secure = |number, name, dbm| beacon(number, name, dbm, &[Wpa2]);
    let hours = |from: i64, to: i64| from * HOUR..to * HOUR;
    let wps = [0x00, 0x50, 0xf2, 0x04, 0x10, 0x4a, 0, 1, 0x10];
    let mut transmissions = vec![
        // These never change.
        (secure(1, "Shop", -38), 0..END),
        (secure(4, "Printer", -50), 0..END),
        (secure(5, "Bakery", -58), 0..END),
        (beacon(6, "Old Camera", -70, &[Wep]), 0..END),
        (secure(9, "Flat 1", -74).element(221, &wps), 0..END),
        // An outage, a fall to TKIP, and a twin.
        (secure(2, "Shop", -55), hours(0, 30)),
        (secure(2, "Shop", -55), 32 * HOUR..END),
        (secure(3, "Till", -47), hours(0, 100)),
        (beacon(3, "Till", -47, &[Wpa, Wpa2]), 100 * HOUR..END),
        (beacon(7, "Shop", -41, &[Open]), 110 * HOUR..110 * HOUR + 600),
        // A new name, a new channel, and a fall to open while the sensor is off.
        (secure(10, "Florist", -66), hours(0, 50)),
        (secure(10, "Phone Repair", -66), 50 * HOUR..END),
        (secure(11, "Dentist", -69), hours(0, 70)),
        (secure(11, "Dentist", -69).channel(Frequency(2412)), 70 * HOUR..END),
        (secure(12, "Cafe", -61), hours(0, 80)),
        (beacon(12, "Cafe", -61, &[Open]), 80 * HOUR..END),
        // Two go and two come, one of each while the sensor is off.
        (secure(13, "Flat 2", -77), hours(0, 79)),
        (secure(14, "Pop-up Store", -63), hours(0, 120)),
        (secure(15, "Flat 3", -79), 81 * HOUR..END),
        (secure(16, "TP-Link_5F2A", -44), 90 * HOUR..END),
    ];
    // One is off each night, also when the week ends. One fades in and out.
    transmissions
        .extend((0..8).map(|day| (secure(17, "Office", -72), hours(24 * day + 7, 24 * day + 19))));
    transmissions
        .extend((9..37).map(|turn| (secure(18, "Far Away", -91), hours(4 * turn, 4 * turn + 1))));
    transmissions.extend((0..PASSERS).map(|number| {
        let start = 85 * HOUR + 2_400 * i64::from(number);
        (
            beacon(
                100 + number,
                "iPhone",
                -52 - (number % 30) as i8,
                &[if number % 5 == 0 { Open } else { Wpa2 }],
            ),
            start..start + 180,
        )
    }));
    // It restarts each day, which takes 20 s.
    let mut runs: Vec<_> = (0..8).map(|day| day * DAY + 20..(day + 1) * DAY).collect();
    runs.splice(3..4, [3 * DAY + 20..SENSOR_OFF.start, SENSOR_OFF.end..4 * DAY]);
    Air { start: "2026-03-01T00:00Z".parse().unwrap(), transmissions, runs, config: CONFIG }
}

fn numbers(networks: &Value) -> Vec<u8> {
    let number =
        |network: &Value| network["bssid"].as_str().unwrap().parse::<model::Bssid>().unwrap().0[5];
    networks.as_array().unwrap().iter().map(number).collect()
}

/// The values at these JSON pointers, for each item of a list.
fn columns(list: &Value, pointers: &[&str]) -> Value {
    let row = |item: &Value| {
        pointers.iter().map(|pointer| item.pointer(pointer).cloned()).collect::<Value>()
    };
    list.as_array().unwrap().iter().map(row).collect()
}

/// Each list is compared whole, so anything false fails it too.
fn assert_names_what_was_planted(report: &Value) {
    assert_eq!((numbers(&report["came"]), numbers(&report["went"])), (vec![15, 16], vec![13, 14]));
    let main_change = |change: &Value| {
        let fields = change["fields"].as_array().unwrap();
        let main = ["ssid", "channel", "security"].map(Value::from);
        let main = fields.iter().find(|field| main.contains(&field["field"])).unwrap();
        json!([change["network"]["ssid"], main["old"], main["new"]])
    };
    let changed: Value = report["changed"].as_array().unwrap().iter().map(main_change).collect();
    let expected = json!([
        ["Phone Repair", "Florist", "Phone Repair"],
        ["Dentist", 11, 1],
        ["Cafe", ["wpa2"], ["open"]],
        ["Till", ["wpa2"], ["wpa", "wpa2"]],
    ]);
    assert_eq!(changed, expected);
    let expected = json!([
        ["Till", ["wpa", "tkip"]],
        ["Shop", ["open"]],
        ["Cafe", ["open"]],
        ["Old Camera", ["wep"]],
        ["Flat 1", ["wps"]],
    ]);
    assert_eq!(columns(&report["weak"], &["/ssid", "/weaknesses"]), expected);
    assert_eq!(numbers(&report["unknown"]), [7, 16, 5, 12, 14, 10, 11, 6, 17, 9, 13, 15, 18]);
    assert_eq!(
        (numbers(&report["known"]), numbers(&report["passing"]).len()),
        (vec![4], PASSERS as usize)
    );
    assert_eq!(
        columns(&report["own"], &["/alias", "/note"])[0],
        json!(["Front desk", "above the door"])
    );
}

#[test]
fn a_week_in_the_history_gives_every_planted_change_and_nothing_false() {
    let (site, air) = (Site::new(), week());
    air.write_history(&site.path("state"), 2 * HOUR as usize)
        .unwrap()
        .serve(&site.path("socket"))
        .unwrap();
    let report = site.json(&format!("report {WEEK}"));
    assert_names_what_was_planted(&report);
    let expected = json!([
        ["network-down", bssid(2), air.time(30 * HOUR), air.time(32 * HOUR)],
        ["unexpected-bssid", bssid(7), air.time(110 * HOUR), air.time(110 * HOUR + 600)],
    ]);
    assert_eq!(
        columns(&report["incidents"], &["/warning", "/bssid", "/began", "/ended"]),
        expected
    );
    let unknown = (8 * HOUR + 7 * 20) as f64;
    let expected = json!([[0.0, unknown], [7200.0, unknown], [0.0, unknown]]);
    assert_eq!(columns(&report["own"], &["/down_s", "/unknown_s"]), expected);
    let gaps = columns(&report["listening"]["gaps"], &["/start", "/end"]);
    assert_eq!(
        (gaps.as_array().unwrap().len(), &gaps[3]),
        (8, &json!([air.time(SENSOR_OFF.start), air.time(SENSOR_OFF.end)]))
    );
    assert_eq!(report["notes"], json!([]));

    let text = site.output(&format!("beaconwatch report {WEEK}"));
    assert!(
        text.contains("security wpa2 → open") && text.contains("8 h") && !text.contains("iPhone"),
        "{text}"
    );
    let weekend =
        site.output("beaconwatch report --since 2026-03-07T00:00Z --until 2026-03-09T00:00Z");
    assert!(
        weekend.contains("no network came, went or changed") && weekend.lines().count() <= 16,
        "{weekend}"
    );
    assert!(site.output("beaconwatch report --since 2026-01-01").contains("beyond the history"));

    site.output(&format!("beaconwatch report {WEEK} --output week.html"));
    let html = fs::read_to_string(site.path("week.html")).unwrap();
    assert!(html.contains("on the top shelf") && html.contains("had a beacon due"));
}

#[test]
fn the_same_week_in_a_capture_gives_the_same() {
    let (site, air) = (Site::new(), week());
    let frames: Vec<_> =
        air.transmissions.iter().map(|(beacon, on)| (beacon.bytes(), on)).collect();
    let seconds = (0..END).step_by(60).filter(|second| !SENSOR_OFF.contains(second));
    let packets = seconds.flat_map(|second| {
        let time = air.time(second);
        frames
            .iter()
            .filter(move |(_, on)| on.contains(&second))
            .map(move |(bytes, _)| (time, bytes))
    });
    fs::write(site.path("week.pcap"), capture::samples::timed_pcap(127, packets)).unwrap();
    site.configure(CONFIG);
    let report = site.json("report week.pcap --config config --since 2026-03-02T00:00Z");
    assert_names_what_was_planted(&report);
    assert_eq!(
        columns(&report["incidents"], &["/warning", "/bssid"]),
        json!([["unexpected-bssid", bssid(7)]])
    );
    assert_eq!(
        columns(&report["listening"]["gaps"], &["/end"]),
        json!([[air.time(SENSOR_OFF.end)]])
    );
}

#[test]
fn the_daemon_gives_its_sweeps_and_its_networks_with_or_without_a_history() {
    for (history, origin) in [("flush_seconds = 1", "history"), ("enabled = false", "table")] {
        let site = Site::new();
        site.configure(&format!("history.{history}"));
        let _daemon = site.start();
        site.status_when("the neighbour is reported", |_| {
            let report = site.json("report");
            let has_sweeps =
                report["listening"]["sweeps"][0]["channels_mhz"] == json!([2412, 2462]);
            assert_eq!((&report["origin"], &report["simulated"]), (&json!(origin), &json!(true)));
            report["unknown"].to_string().contains("Library") && has_sweeps == (origin == "history")
        });
    }
}

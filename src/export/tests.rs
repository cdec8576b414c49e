use jiff::Timestamp;
use serde_json::{Value, json};

use crate::command::write;
use crate::geojson;
use crate::selection::{Format, Reason, Selection};
use model::samples::bssid;
use model::{
    Bssid, Frequency, Kind, Network, Observation, Position, Security, Source, TrackPoint, build,
};

fn position(metres_north: u32) -> Position {
    let latitude = -33.5 + f64::from(metres_north) * 9e-6;
    build!(Position { accuracy_m: Some(4.5), ..Position::new(latitude, 151.25).unwrap() })
}

/// One a second, at 10 m/s.
fn observation(second: u32, name: &str) -> Observation {
    let time = Timestamp::from_second(1_800_000_000 + i64::from(second)).unwrap();
    let network = build!(Network {
        ssid: Some(name.into()),
        freq_mhz: Some(Frequency(5975)),
        generation: Some(4),
        security: Some(vec![Security::Wpa2, Security::Wpa3]),
        key_management: Some(vec!["psk".into(), "ft-sae".into()]),
        pairwise_ciphers: Some(vec!["ccmp".into()]),
        kind: Some(Kind::AccessPoint),
        ..Network::new(bssid(second), Source::Beacon, time)
    });
    let position = position(10 * second);
    build!(Observation { time, position, signal_dbm: -60, private: false, network: network.into() })
}

fn street() -> Vec<Observation> {
    let names = ["a, \"b\"", "=1+1", "x_NoMap", "x_optout_5G", "home", "secret", "x_nomap 2"];
    let mut street: Vec<_> = (0..).zip(names).map(|(n, name)| observation(n, name)).collect();
    street[4].private = true;
    street[5].network.hidden = Some(true);
    street
}

/// The text, and how many observations were left out for each reason.
fn export(
    format: Format,
    observations: Vec<Observation>,
    simulated: bool,
) -> (String, Vec<(Reason, u64)>) {
    let (mut out, mut selection) = (Vec::new(), Selection::new(format, &[], false));
    write(&mut out, &mut selection, observations.into_iter().map(Ok), None, simulated).unwrap();
    (String::from_utf8(out).unwrap(), selection.left_out.into_iter().collect())
}

#[test]
fn wigle_gets_its_two_headers_and_nothing_private() {
    let (text, counts) = export(Format::WigleCsv, street(), false);
    let lines: Vec<_> = text.lines().collect();
    assert!(lines[0].starts_with("WigleWifi-1.6,") && lines[0].ends_with(",body=3,subBody=0"));
    assert_eq!(lines[1].split(',').count(), 14);
    let rest = "[WPA2-PSK-CCMP][WPA3-SAE-CCMP][ESS],2027-01-15 08:00:00,5,5975,-60,-33.5000000,\
                151.2500000,0,4.5,,,WIFI";
    assert_eq!(lines[2], format!(r#"{},"a, ""b""",{rest}"#, bssid(0)));
    let names: Vec<_> = lines[3..].iter().filter_map(|line| line.split(',').nth(1)).collect();
    assert_eq!(names, ["'=1+1", ""]);
    assert_eq!(counts, [(Reason::Private, 1), (Reason::OptedOut, 3)]);
}

#[test]
fn geosubmit_joins_near_observations_of_named_networks_in_one_report() {
    let (text, counts) = export(Format::Geosubmit, street(), false);
    let network = |number, name, age| {
        json!({"macAddress": bssid(number), "ssid": name, "age": age, "channel": 5,
               "frequency": 5975, "radioType": "802.11n", "signalStrength": -60})
    };
    let report = json!({
        "timestamp": 1_800_000_001_000_i64,
        "position": {"latitude": -33.49991, "longitude": 151.25, "accuracy": 4.5, "age": 0},
        "wifiAccessPoints": [network(0, "a, \"b\"", 1000), network(1, "=1+1", 0)],
    });
    assert_eq!(serde_json::from_str::<Value>(&text).unwrap(), json!({"items": [report]}));
    assert_eq!(counts, [(Reason::Private, 1), (Reason::OptedOut, 3), (Reason::Hidden, 1)]);
}

#[test]
fn geojson_has_everything_with_the_longitude_first() {
    let collection: Value =
        serde_json::from_str(&export(Format::Geojson, street(), false).0).unwrap();
    let features = collection["features"].as_array().unwrap();
    assert_eq!(features[0]["geometry"], json!({"type": "Point", "coordinates": [151.25, -33.5]}));
    assert_eq!((features.len(), &features[4]["properties"]["private"]), (7, &json!(true)));
}

#[test]
fn simulated_data_is_marked_in_the_head_and_in_every_record() {
    for (format, marks) in [(Format::WigleCsv, 3), (Format::Geosubmit, 2), (Format::Geojson, 3)] {
        for simulated in [false, true] {
            let mut two = street()[..2].to_vec();
            two.iter_mut().for_each(|seen| seen.network.simulated = simulated);
            let (text, _) = export(format, two, simulated);
            let is_marked =
                |line: &&str| line.contains("SIMULATED") || line.contains(r#""simulated":true"#);
            assert_eq!(text.lines().filter(is_marked).count(), marks * usize::from(simulated));
        }
    }
}

#[test]
fn a_failed_read_fails_the_export() {
    for format in [Format::WigleCsv, Format::Geosubmit, Format::Geojson] {
        let observations = [Ok(observation(0, "a")), Err(anyhow::anyhow!("the daemon has gone"))];
        assert!(
            write(
                &mut Vec::new(),
                &mut Selection::new(format, &[], false),
                observations.into_iter(),
                None,
                false
            )
            .is_err()
        );
    }
}

#[test]
fn a_track_is_cut_at_a_lost_fix_and_a_long_line_is_continued() {
    let point = |n| {
        let (time, position) = (Timestamp::UNIX_EPOCH, position(n));
        Ok(build!(TrackPoint { time, position, begins_segment: n < 2, private: false }))
    };
    let mut out = Vec::new();
    geojson::write_track(&mut out, (0..1_501).map(point), false).unwrap();
    let collection: Value = serde_json::from_slice(&out).unwrap();
    let lines = collection["features"].as_array().unwrap().iter();
    let lengths = lines.map(|line| line["geometry"]["coordinates"].as_array().unwrap().len());
    assert_eq!(lengths.collect::<Vec<_>>(), [2, 1_000, 501]);
}

#[test]
fn geosubmit_takes_a_lone_network_but_no_false_address_or_time() {
    let mut observations =
        vec![observation(0, "lone"), observation(50, "zeros"), observation(99, "1970")];
    observations[1].network.bssid = Bssid([0; 6]);
    observations[2].time = Timestamp::UNIX_EPOCH;
    let (text, left_out) = export(Format::Geosubmit, observations, false);
    assert!(text.contains("lone"));
    assert_eq!(left_out, [(Reason::NoAddress, 1), (Reason::ClockUnset, 1)]);
}

#[test]
fn travelling_and_excluded_networks_are_left_out_of_every_format() {
    let excluded = ["SHOP".parse().unwrap(), "typo".parse().unwrap()];
    let hotspot = build!(Observation { travels: true, ..observation(0, "car") });
    for format in [Format::WigleCsv, Format::Geosubmit, Format::Geojson] {
        for keeps_travelling in [false, true] {
            let mut selection = Selection::new(format, &excluded, keeps_travelling);
            let admitted = [&hotspot, &observation(1, "shop"), &observation(2, "inn")]
                .map(|seen| selection.admit(seen));
            assert_eq!(admitted, [keeps_travelling, false, true]);
            assert_eq!(
                selection.warnings().collect::<String>(),
                r#"warning: --exclude "typo" matched no network"#
            );
        }
    }
}

#[test]
fn an_access_point_is_estimated_once_near_its_strongest_observation() {
    // Two BSSIDs of one device, 100 m apart and 10 dB apart, and another device.
    let strong = build!(Observation { signal_dbm: -50, ..observation(10, "strong") });
    let observations = [observation(0, "weak"), strong, observation(30, "other")];
    let access_points = [0, 10].map(|number| (bssid(number), "one".to_owned())).into();
    let (mut out, mut selection) = (Vec::new(), Selection::new(Format::Geojson, &[], false));
    write(&mut out, &mut selection, observations.into_iter().map(Ok), Some(access_points), false)
        .unwrap();
    let collection: Value = serde_json::from_slice(&out).unwrap();
    let [_, one] = &collection["features"].as_array().unwrap()[..] else { panic!("{collection}") };
    assert_eq!(one["geometry"]["coordinates"], json!([151.25, -33.49918]));
    let properties = ["estimate", "ssid", "observations"].map(|name| &one["properties"][name]);
    assert_eq!(json!(properties), json!([true, "strong", 2]));
}

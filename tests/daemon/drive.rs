//! Positions from a real gpsd, which gpsfake feeds, and from the config; and their exports.

use std::fmt::Write;
use std::fs;
use std::net::TcpListener;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use beaconwatch::api::{FixState, Period, Position, Status};
use rustix::process::{Pid, Signal, kill_process_group};
use serde_json::Value;

use crate::site::{Process, Site, eventually};

/// 20 m/s at five fixes a second, in degrees of latitude.
const STEP: f64 = 4.0 / 111_195.0;

/// A stretch of road that leads north from a latitude, along a meridian.
#[derive(Clone, Copy)]
struct Leg(f64, f64);

/// The first two are 70 m apart, so a line from one to the other would be off the road.
const LEGS: [Leg; 3] = [Leg(48.0, 11.0), Leg(48.001, 11.001), Leg(48.01, 11.01)];
const FIXES_PER_LEG: u32 = 20;

impl Leg {
    fn has(self, position: &Position) -> bool {
        let steps = (position.latitude - self.0) / STEP;
        (position.longitude - self.1).abs() < 1e-5 && (-0.1..FIXES_PER_LEG.into()).contains(&steps)
    }
}

/// NMEA 0183 for the legs. One without a fix has a position all the same, as on many receivers.
fn nmea(legs: &[(Leg, bool)]) -> String {
    let minutes = |degrees: f64| degrees.trunc() * 100.0 + degrees.fract() * 60.0;
    let fixes = legs.iter().flat_map(|leg| (0..FIXES_PER_LEG).map(move |step| (leg, step)));
    let mut text = String::new();
    for (number, (&(Leg(latitude, longitude), has_fix), step)) in fixes.enumerate() {
        let time = format!("1200{:05.2}", number as f64 / 5.0);
        let latitude = latitude + STEP * f64::from(step);
        let place = format!("{:010.5},N,{:011.5},E", minutes(latitude), minutes(longitude));
        let (quality, status, mode) = if has_fix { (1, 'A', 'A') } else { (0, 'V', 'N') };
        for sentence in [
            format!("GPGGA,{time},{place},{quality},08,0.9,520.0,M,47.0,M,,"),
            format!("GPRMC,{time},{status},{place},38.9,0.0,010626,,,{mode}"),
        ] {
            let checksum = sentence.bytes().fold(0, |sum, byte| sum ^ byte);
            write!(text, "${sentence}*{checksum:02X}\r\n").unwrap();
        }
    }
    text
}

/// gpsfake and its gpsd, which listens on loopback. It plays the legs over and over.
struct Gpsd(Process);

impl Gpsd {
    fn start(site: &Site, port: u16, legs: &[(Leg, bool)]) -> Self {
        fs::write(site.path("nmea"), nmea(legs)).unwrap();
        let mut gpsfake = Command::new("gpsfake");
        gpsfake.args(["-q", "-c", "0.1", "-P", &port.to_string()]).arg(site.path("nmea"));
        gpsfake.env("TMPDIR", site.path("")).env("GPSD_HOME", "/usr/sbin");
        Self(Process::spawn(gpsfake.process_group(0).stdin(Stdio::null()).stdout(Stdio::null())))
    }
}

impl Drop for Gpsd {
    fn drop(&mut self) {
        let _ = kill_process_group(Pid::from_child(&self.0.0), Signal::TERM);
    }
}

fn has_state(state: FixState) -> impl Fn(&Status) -> bool {
    move |status| status.position.as_ref().is_some_and(|position| position.state == state)
}

fn wait_for_observations(site: &Site, holds: impl Fn(&Position) -> bool) {
    eventually("a network is observed there", || {
        let mut client = site.client().unwrap();
        client
            .observations(Period::default())
            .unwrap()
            .any(|observation| holds(&observation.unwrap().position))
    });
}

fn position(latitude: &Value, longitude: &Value) -> Position {
    Position::new(latitude.as_f64().unwrap(), longitude.as_f64().unwrap()).unwrap()
}

fn export(site: &Site, arguments: &str) -> Value {
    serde_json::from_str(&site.output(&format!("beaconwatch export --format {arguments}"))).unwrap()
}

#[test]
fn through_a_late_start_a_lost_fix_and_a_restart_of_gpsd_every_position_is_on_the_road() {
    let site = Site::new();
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let mut daemon = site.daemon();
    let mut daemon =
        Process::spawn(daemon.arg(format!("--gpsd=127.0.0.1:{port}")).stderr(Stdio::null()));
    let status = site.status_when("it scans without gpsd", |status| status.sweeps > 0);
    assert!(has_state(FixState::NoGpsd)(&status) && !status.moving);

    let gpsd = Gpsd::start(
        &site,
        port,
        &[(LEGS[0], true), (Leg(48.0007, 11.0005), false), (LEGS[1], true)],
    );
    wait_for_observations(&site, |position| LEGS[0].has(position));
    // Which of the two it is depends on gpsd's release.
    let is_lost =
        |status: &Status| has_state(FixState::NoFix)(status) || has_state(FixState::Stale)(status);
    let lost = site.status_when("the fix is lost", is_lost);
    assert_eq!(lost.position.unwrap().position, None);
    wait_for_observations(&site, |position| LEGS[1].has(position));
    site.status_when("it moves by itself", |status| status.moving);
    drop(gpsd);
    site.status_when("gpsd is gone", has_state(FixState::NoGpsd));
    assert!(site.output("beaconwatch status").contains("cannot reach gpsd"));
    let gpsd = Gpsd::start(&site, port, &[(LEGS[2], true)]);
    wait_for_observations(&site, |position| LEGS[2].has(position));
    eventually("doctor shows the fix", || {
        site.output("beaconwatch doctor 2>&1 || true").contains(", 11.01000")
    });
    drop(gpsd);
    daemon.stop(Signal::TERM);
    let _daemon = site.start();

    let is_on_the_road = |position: &Position| LEGS.iter().any(|leg| leg.has(position));
    let points = export(&site, "geojson | tee points.json");
    let points = points["features"].as_array().unwrap();
    for point in points.iter().map(|point| &point["geometry"]["coordinates"]) {
        assert!(is_on_the_road(&position(&point[1], &point[0])), "{point}");
    }
    let summary = site.output("ogrinfo -al -so points.json");
    assert!(summary.contains(&format!("Geometry: Point\nFeature Count: {}\n", points.len())));

    for line in export(&site, "geojson --track | tee track.json")["features"].as_array().unwrap() {
        let line = line["geometry"]["coordinates"].as_array().unwrap();
        let is_on = |leg: &Leg| line.iter().all(|point| leg.has(&position(&point[1], &point[0])));
        assert!(LEGS.iter().any(is_on), "{line:?}");
    }
    assert!(site.output("ogrinfo -al -so track.json").contains("Geometry: Line String"));

    let reports = export(&site, "geosubmit");
    let reports = reports["items"].as_array().unwrap();
    let place = |report: &Value| {
        position(&report["position"]["latitude"], &report["position"]["longitude"])
    };
    assert!(!reports.is_empty() && reports.iter().map(place).all(|place| is_on_the_road(&place)));

    let wigle = site.output("beaconwatch export --format wigle-csv | tail -n +2");
    let rows: Vec<_> = csv::Reader::from_reader(wigle.as_bytes()).into_records().collect();
    assert_eq!(rows.len(), points.len());
    for row in rows.into_iter().map(Result::unwrap) {
        let place = Position::new(row[7].parse().unwrap(), row[8].parse().unwrap()).unwrap();
        assert!(is_on_the_road(&place) && row[2].ends_with("[SIMULATED]"), "{row:?}");
    }
}

#[test]
fn a_fixed_position_is_exported_until_a_private_zone_covers_it() {
    let site = Site::new();
    let fixed = "[position]\nfixed = { latitude = -33.5, longitude = -70.25 }\n";
    site.configure(&format!("moving = true\n{fixed}"));
    let daemon = Process::spawn(site.daemon().stderr(Stdio::null()));
    assert!(site.status_when("it has a position", has_state(FixState::Fixed)).moving);
    wait_for_observations(&site, |position| position.longitude == -70.25);
    let rows = |flags| {
        site.output(&format!("beaconwatch export --format wigle-csv {flags}")).lines().count() - 2
    };
    assert!(rows("--since 1h") > 0 && rows("--until 1h") == 0);

    let zone = "private = [{ latitude = -33.501, longitude = -70.25, radius_m = 200 }]";
    site.configure(&format!("{fixed}{zone}"));
    daemon.signal(Signal::HUP);
    eventually("the zone applies", || rows("") == 0);
    assert_eq!(export(&site, "geojson")["features"][0]["properties"]["private"], true);

    let mut client = site.client().unwrap();
    assert!(!client.status().unwrap().moving);
    let heard =
        client.networks().unwrap().into_iter().max_by_key(|network| network.beacons).unwrap();
    eventually("it has a series", || {
        !client.signal(heard.bssid, Period::default()).unwrap().is_empty()
    });
}

#[test]
fn mistakes_about_positions_are_named() {
    let site = Site::new();
    for (config, advice) in [
        ("moving = true\nstrategy = 'psv'", "plans by itself"),
        ("moving = 'yes'", "true, false or"),
        ("position.gpsd = 'tcp://gps:2947'", "HOST:PORT"),
        ("position.fixed = { latitude = 95, longitude = 8 }", "from -90 to 90"),
        ("position.private = [{ latitude = 5, longitude = 8 }]", "radius_m"),
        ("[position]\ngpsd = 'a'\nfixed = { latitude = 5, longitude = 8 }", "keep one"),
    ] {
        site.configure(config);
        site.assert_fails("beaconwatchd --check --config config", 2, advice);
    }
    site.assert_fails("beaconwatch export --format wigle-csv --track", 2, "--format geojson");
}

use std::io::{Read, Write};
use std::net::TcpListener;
use std::sync::mpsc;

use jiff::Timestamp;
use model::Position;
use serde_json::{Value, json};

use super::gpsd::{Address, Report};
use super::*;
use model::FixState;

const METRE: f64 = 1.0 / 111_195.0;

fn at(seconds: f64) -> Timestamp {
    Timestamp::from_millisecond((seconds * 1000.0) as i64).unwrap()
}

fn north(metres: f64) -> Position {
    Position::new(50.0 + metres * METRE, 8.0).unwrap()
}

struct Receiver(Fixes);

impl Receiver {
    fn new() -> Self {
        Self(Fixes::new("localhost".parse().unwrap(), 100.0))
    }

    /// Reports a fix so far north of the start, with any fields replaced.
    fn send(&mut self, second: u32, metres: f64, fields: Value) {
        let mut tpv = json!({"mode": 3, "time": at(second.into()), "lon": 8.0, "eph": 5.0});
        tpv["lat"] = north(metres).latitude.into();
        tpv.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        self.0.report(Report::Tpv(serde_json::from_value(tpv).unwrap()), at(second.into()));
    }

    fn drive(&mut self, seconds: std::ops::Range<u32>, from: f64, speed: f64) {
        for second in seconds.clone() {
            self.send(second, from + speed * f64::from(second - seconds.start), json!({}));
        }
    }

    fn metres_at(&self, second: f64) -> Option<f64> {
        Some(self.0.position_at(at(second))?.distance_m(&north(0.0)).round())
    }
}

#[test]
fn only_a_time_between_two_close_fixes_has_a_position() {
    let mut receiver = Receiver::new();
    receiver.drive(1..3, 0.0, 20.0);
    receiver.drive(9..11, 160.0, 20.0);
    let metres = [0.5, 1.25, 2.5, 8.5, 9.5, 10.5].map(|second| receiver.metres_at(second));
    assert_eq!(metres, [None, Some(5.0), None, None, Some(170.0), None]);
    assert_eq!(receiver.0.status(at(12.0)).state, FixState::Fix);
    let stale = receiver.0.status(at(14.0));
    assert_eq!((stale.state, stale.position), (FixState::Stale, None));
}

#[test]
fn a_bad_report_gives_no_position_on_either_side_of_it() {
    for (fields, state) in [
        (json!({"mode": 1}), FixState::NoFix),
        (json!({"lat": 0, "lon": 0}), FixState::NoFix),
        (json!({"lat": 91}), FixState::NoFix),
        (json!({"eph": 101}), FixState::Poor),
        (json!({"eph": null, "epx": 90, "epy": 90}), FixState::Poor),
        (json!({"status": 5}), FixState::Poor),
        (json!({"lon": 8.01}), FixState::Poor),
    ] {
        let mut receiver = Receiver::new();
        receiver.drive(1..3, 0.0, 10.0);
        receiver.send(3, 20.0, fields.clone());
        let status = receiver.0.status(at(3.0));
        assert_eq!((status.state, status.position), (state, None), "{fields}");
        receiver.drive(4..7, 30.0, 10.0);
        let metres = [1.5, 2.5, 3.5, 5.5].map(|second| receiver.metres_at(second));
        assert_eq!(metres, [Some(5.0), None, None, Some(45.0)], "{fields}");
    }
}

#[test]
fn reports_of_mode_0_between_good_fixes_are_bridged_but_do_not_keep_a_fix_fresh() {
    let mut receiver = Receiver::new();
    let unknown = json!({"mode": 0, "lat": null, "lon": null});
    for second in 1..20 {
        receiver.drive(second..second + 1, 10.0 * f64::from(second), 0.0);
        receiver.send(second, 0.0, unknown.clone());
    }
    assert!((1..19).all(|second| receiver.metres_at(f64::from(second) + 0.5).is_some()));
    assert!(receiver.0.is_moving(at(19.0)) && receiver.0.latest(at(19.5)).is_some());
    (20..24).for_each(|second| receiver.send(second, 0.0, unknown.clone()));
    assert_eq!(receiver.0.status(at(23.0)).state, FixState::NoFix);
}

#[test]
fn fixes_that_give_no_observation_are_a_trouble() {
    for (step, between, says) in [(1, Some(1), "a bad report"), (5, None, "5 s apart")] {
        let mut receiver = Receiver::new();
        for second in (0..6).map(|count| count * step) {
            between.inspect(|mode| receiver.send(second, 0.0, json!({"mode": mode})));
            receiver.send(second, 0.0, json!({}));
        }
        let now = at((5 * step).into());
        assert_eq!(receiver.0.status(now).state, FixState::Poor);
        assert!(receiver.0.trouble(now).unwrap().contains(says), "{says}");
        receiver.send(5 * step + 1, 0.0, json!({}));
        assert_eq!((receiver.0.status(now).state, receiver.0.trouble(now)), (FixState::Fix, None));
    }
}

#[test]
fn a_rollover_is_named_and_the_positions_are_kept() {
    let mut receiver = Receiver::new();
    let (now, rollover) = (1_790_000_000, 1_024 * 7 * 86_400);
    for second in [now, now + 1] {
        receiver.send(second, 0.0, json!({"time": at((second - rollover).into())}));
    }
    let summary = receiver.0.status(at((now + 1).into())).summary;
    assert!(summary.contains("1024 weeks") && !summary.contains("clock, which"), "{summary}");
    assert_eq!(receiver.metres_at(f64::from(now) + 0.5), Some(0.0));
}

#[test]
fn a_fix_may_span_reports_but_a_frozen_one_goes_stale() {
    let mut receiver = Receiver::new();
    receiver.drive(1..3, 0.0, 10.0);
    receiver.send(2, 10.0, json!({"altMSL": 120.0, "alt": 168.0}));
    receiver.send(2, 10.0, json!({"lat": null, "lon": null}));
    assert_eq!(receiver.0.position_at(at(1.5)).unwrap().altitude_m, Some(120.0));
    (3..9).for_each(|second| receiver.send(second, 10.0, json!({"time": at(2.0)})));
    assert_eq!(
        (receiver.0.status(at(8.0)).state, receiver.metres_at(4.0)),
        (FixState::Stale, None)
    );

    receiver.drive(10..12, 10.0, 10.0);
    receiver.send(11, 20.0, json!({"eph": 500}));
    assert_eq!(receiver.metres_at(10.5), None);
}

#[test]
fn a_fix_that_loses_its_speed_is_taken_for_void() {
    let mut receiver = Receiver::new();
    (1..3).for_each(|second| receiver.send(second, 0.0, json!({"speed": 0.0})));
    receiver.drive(3..8, 50.0, 0.0);
    assert_eq!(
        (receiver.0.status(at(7.0)).state, receiver.metres_at(4.5)),
        (FixState::Stale, None)
    );
}

#[test]
fn a_second_receiver_without_a_fix_changes_nothing() {
    let mut receiver = Receiver::new();
    receiver.drive(1..2, 0.0, 0.0);
    receiver.send(1, 0.0, json!({"device": "other", "mode": 1}));
    receiver.drive(2..3, 10.0, 0.0);
    assert_eq!(receiver.metres_at(1.5), Some(5.0));
}

#[test]
fn the_180th_meridian_is_crossed_the_short_way() {
    let mut receiver = Receiver::new();
    receiver.send(1, 0.0, json!({"lon": 179.9999}));
    receiver.send(2, 0.0, json!({"lon": -179.9999}));
    assert!((receiver.0.position_at(at(1.75)).unwrap().longitude + 179.99995).abs() < 1e-9);
}

#[test]
fn a_red_light_or_a_tunnel_does_not_end_a_drive_but_parking_does() {
    let mut receiver = Receiver::new();
    receiver.drive(0..10, 0.0, 10.0);
    assert!(receiver.0.is_moving(at(10.0)));
    receiver.drive(10..130, 100.0, 0.0);
    assert!(receiver.0.is_moving(at(130.0)));
    receiver.drive(130..140, 100.0, 10.0);
    receiver.drive(440..441, 3000.0, 10.0);
    assert!(receiver.0.is_moving(at(440.0)));
    assert!(!receiver.0.is_moving(at(800.0)));
    receiver.drive(441..630, 3000.0, 0.0);
    assert!(!receiver.0.is_moving(at(630.0)));
    receiver.drive(630..660, 3000.0, 1.3);
    assert!(receiver.0.is_moving(at(660.0)));
}

#[test]
fn a_receiver_that_drifts_at_rest_is_not_moving() {
    let mut receiver = Receiver::new();
    for second in 0..600 {
        let (metres, speed) = match second {
            ..300 => (f64::from(second % 7) * 3.0, 2.0),
            _ => (f64::from(second - 300), 0.2),
        };
        receiver.send(second, metres, json!({"speed": speed}));
        assert!(!receiver.0.is_moving(at(second.into())), "{second}");
    }
}

#[test]
fn the_strongest_places_and_the_latest_are_kept() {
    let signals = [-80, -70, -62, -50, -51, -60, -66, -72, -85];
    let mut readings: Vec<_> = (0..9)
        .map(|n| (f64::from(n), signals[n as usize]))
        .map(|(n, signal_dbm)| Reading { time: at(n), position: north(15.0 * n), signal_dbm })
        .collect();
    keep_best(&mut readings);
    assert_eq!(
        readings.iter().map(|reading| reading.signal_dbm).collect::<Vec<_>>(),
        [-50, -60, -70, -85]
    );
}

#[test]
fn a_track_is_thinned_and_breaks_where_the_fix_was_lost() {
    let mut track = Track::default();
    let way = [Some(0.0), Some(10.0), Some(30.0), Some(40.0), None, None, Some(45.0), Some(46.0)];
    let points: Vec<_> = (0..8)
        .filter_map(|n| track.add(at(n.into()), way[n as usize].map(north)))
        .map(|point| (point.time.as_second(), point.begins_segment))
        .collect();
    assert_eq!(points, [(0, true), (2, false), (3, false), (6, true)]);
}

#[test]
fn addresses_are_checked() {
    let shown = |text: &str| text.parse::<Address>().ok().map(|address| address.to_string());
    assert_eq!(shown("gps.lan").as_deref(), Some("gps.lan:2947"));
    assert_eq!(shown("[::1]:99").as_deref(), Some("[::1]:99"));
    for wrong in ["", ":2947", "::1", "host:0", "host:70000", "tcp://host:1"] {
        assert_eq!(shown(wrong), None, "{wrong}");
    }
}

fn start_client(address: Address) -> (gpsd::Client, mpsc::Receiver<Report>) {
    let (sender, reports) = mpsc::channel();
    (gpsd::Client::start(address, move |report| _ = sender.send(report)).unwrap(), reports)
}

#[test]
fn rubbish_is_skipped_and_a_closed_connection_is_opened_again() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string().parse().unwrap();
    let server = std::thread::spawn(move || {
        let rubbish = [&[0xff; 200_000][..], b"\n{\"class\":\"TPV\",\"lat\":\"x\"}\n[\n"].concat();
        let tpv = b"{\"class\":\"TPV\",\"mode\":2,\"lat\":1.5}\r\n";
        for answer in [rubbish.clone(), [&rubbish[..], tpv].concat()] {
            let (mut stream, _) = listener.accept().unwrap();
            assert!(stream.read(&mut [0; 99]).unwrap() > 0);
            stream.write_all(&answer).unwrap();
        }
    });
    let (_client, reports) = start_client(address);
    let reports: Vec<_> = reports.iter().take(3).collect();
    server.join().unwrap();
    let [Report::Failed(gpsd::Failure::NotGpsd(_)), Report::Connected, Report::Tpv(tpv)] =
        &*reports
    else {
        panic!("{reports:?}");
    };
    assert_eq!(tpv.lat, Some(1.5));
}

#[test]
fn one_reader_follows_a_change_of_address_and_ends_although_gpsd_has_stalled() {
    let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let address =
        |index: usize| listeners[index].local_addr().unwrap().to_string().parse().unwrap();
    let (client, reports) = start_client(address(0));
    let greet = |index: usize| {
        let (mut stream, _) = listeners[index].accept().unwrap();
        stream.write_all(b"{\"class\":\"VERSION\"}\n").unwrap();
        assert!(matches!(reports.recv(), Ok(Report::Connected)));
        // Less than the time after which the client gives up on a silent gpsd by itself.
        stream.set_read_timeout(Some(std::time::Duration::from_secs(8))).unwrap();
        stream
    };
    let mut first = greet(0);
    client.set_address(address(1));
    first.read_to_end(&mut Vec::new()).unwrap();
    let mut second = greet(1);
    drop(client);
    second.read_to_end(&mut Vec::new()).unwrap();
    assert!(reports.recv().is_err(), "the thread has ended, and reported no failure");
}

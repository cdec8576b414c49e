//! From statuses to messages, in simulated time.

use std::ops::Range;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use model::{
    ActiveWarning, RadioStatus, ScanState, SensorState, SensorStatus, Status, Warning, build,
    samples,
};

use super::faults::Observation;
use super::incidents::Incidents;
use super::message::Message;

/// The second and the text of each message in five minutes. `status` gives `None` for no answer.
/// The notifier restarts half way.
fn messages(maintenance: Range<u32>, status: impl Fn(u32) -> Option<Status>) -> Vec<(u32, String)> {
    let (mut incidents, start, mut sent) = (Incidents::default(), Instant::now(), Vec::new());
    for second in 0..300 {
        let time = Timestamp::from_second(second.into()).unwrap();
        let seen = match status(second) {
            Some(status) => Observation::of_status(&status, time),
            None => Observation::of_error(
                &api::Client::connect("/dev/null/socket").unwrap_err(),
                false,
                time,
            ),
        };
        let now = start + Duration::from_secs(second.into());
        let changes =
            incidents.update(&seen, Duration::from_secs(5), maintenance.contains(&second), now);
        let over = changes.over.iter().map(|over| Message::over(over, "hall", Vec::new(), time));
        let begun = changes.begun.iter().map(|begun| Message::begun(begun, "hall", 0));
        sent.extend(over.chain(begun).map(|message| (second, message.text())));
        if second == 150 {
            incidents = serde_json::from_value(serde_json::json!(incidents)).unwrap();
        }
    }
    sent
}

fn titles(messages: &[(u32, String)]) -> Vec<(u32, &str)> {
    messages.iter().map(|(second, text)| (*second, text.lines().next().unwrap())).collect()
}

/// With one warning for each number. `per_device` numbers in a row share an access point.
fn warned(warning: Warning, numbers: impl Iterator<Item = u32>, per_device: u32) -> Option<Status> {
    let active = |number: u32| {
        let (bssid, access_point) =
            (samples::bssid(number), Some((number / per_device).to_string()));
        build!(ActiveWarning { warning, bssid, access_point, message: format!("@all {number}") })
    };
    Some(build!(Status { state: ScanState::Scanning, warnings: numbers.map(active).collect() }))
}

#[test]
fn an_access_point_with_eight_bssids_is_one_incident_even_if_one_is_lost_late() {
    let is_down =
        |number, second| (if number == 7 { 100 } else { 10 + number }..200).contains(&second);
    let sent = messages(0..0, |second| {
        warned(Warning::NetworkDown, (0..8).filter(|&number| is_down(number, second)), 8)
    });
    let expected = [
        (26, "CRITICAL at hall: 1 access point down"),
        (205, "RESOLVED at hall: 1 access point down"),
    ];
    assert_eq!(titles(&sent), expected);
    assert!(sent[0].1.ends_with("- ＠all 0 (7 BSSIDs in all)"), "{sent:?}");
}

#[test]
fn a_power_cut_is_one_message_with_a_count() {
    let sent = messages(0..0, |second| {
        let down = (0..120).filter(|number| (10 + number / 4..200 + number / 2).contains(&second));
        warned(Warning::NetworkDown, down, 4)
    });
    let expected = [
        (49, "CRITICAL at hall: 30 access points down"),
        (264, "RESOLVED at hall: 30 access points down"),
    ];
    assert_eq!(titles(&sent), expected);
    assert!(sent[0].1.ends_with("- and 22 more"), "{sent:?}");
}

#[test]
fn a_flood_is_told_soon_and_once_and_a_later_twin_is_told_again() {
    let sent = messages(0..0, |second| {
        let flood = (0..100).filter(|number| (*number..120).contains(&second));
        warned(Warning::UnexpectedBssid, flood.chain((second >= 200).then_some(500)), 1)
    });
    let seconds: Vec<_> = sent.iter().map(|&(second, _)| second).collect();
    assert_eq!(seconds, [5, 125, 205]);
    assert!(
        sent[0].1.contains("6 unknown devices") && sent[1].1.ends_with("ended: 94."),
        "{sent:?}"
    );
}

#[test]
fn short_faults_and_those_within_maintenance_pass_and_one_that_outlasts_it_is_told() {
    let times = [10..14, 60..90, 80..300];
    let sent = messages(50..100, |second| {
        warned(
            Warning::LookAlikeName,
            (0..3).filter(|&number| times[number as usize].contains(&second)),
            1,
        )
    });
    assert_eq!(titles(&sent), [(105, "WARNING at hall: 1 unknown device with a name like ours")]);
}

#[test]
fn a_dead_daemon_or_a_deaf_radio_is_an_incident_and_ends_no_other() {
    let sent = messages(0..0, |second| {
        let mut status = warned(Warning::UnexpectedBssid, 0..1, 1)?;
        let trouble = (200..250).contains(&second).then(|| "wlan0 hears nothing".to_owned());
        status.radios = vec![build!(RadioStatus { trouble })];
        (!(50..100).contains(&second)).then_some(status)
    });
    let (begun, over) =
        ("CRITICAL at hall: 1 sensor not scanning", "RESOLVED at hall: 1 sensor not scanning");
    assert_eq!(titles(&sent)[1..], [(60, begun), (105, over), (210, begun), (255, over)]);
}

#[test]
fn a_dead_sensor_is_named_once_though_its_state_is_unknown_for_a_while() {
    let sent = messages(0..0, |second| {
        let state =
            if (100..200).contains(&second) { SensorState::Unknown } else { SensorState::Offline };
        let sensors = Some(vec![build!(SensorStatus { name: "gym".into(), state })]);
        Some(build!(Status { state: ScanState::Scanning, sensors }))
    });
    assert!(
        matches!(&sent[..], [(10, text)] if text.contains("the sensor gym is offline")),
        "{sent:?}"
    );
}

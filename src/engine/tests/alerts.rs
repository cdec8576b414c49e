//! Warnings, from the frames that cause them.

use super::*;
use crate::simulation::beacon;
use model::{Frequency, Security, Warning};

const FREQ: Frequency = Frequency(2412);

fn warnings(settings: Settings, points: Vec<AccessPoint>) -> Vec<Event> {
    let mut scan = scan(settings, [radio(&air(points, 0.0, 1), 1)]);
    scan.run_to(secs(20));
    scan.events(EventKind::Warning)
}

#[test]
fn a_downgrade_warns_once_and_an_upgrade_never() {
    let changing = |before, after| {
        [(before, secs(0)..secs(10)), (after, secs(10)..secs(20))].map(|(security, on)| {
            let frames = vec![beacon(0, FREQ, Tu(100)).security(&[security]).bytes()];
            AccessPoint { on, ..AccessPoint::new(FREQ, Tu(100), frames) }
        })
    };
    let [warning] =
        &warnings(on_channels("1"), changing(Security::Wpa3, Security::Wpa2).into())[..]
    else {
        panic!("expected exactly one warning");
    };
    assert_eq!(warning.warning, Some(Warning::SecurityDowngrade));
    assert!(warning.message.as_ref().unwrap().ends_with("from wpa3 to wpa2"));
    assert_eq!(warnings(on_channels("1"), changing(Security::Wpa2, Security::Wpa3).into()), []);
}

#[test]
fn an_unknown_security_in_between_hides_no_downgrade() {
    // A WAPI Parameter Set element: a security that is known to exist, but has no name here.
    let wapi = [1, 0, 1, 0, 0, 0x14, 0x72, 2, 1, 0, 0, 0x14, 0x72, 1, 0, 0x14, 0x72, 1, 0, 0];
    let beacon = beacon(0, FREQ, Tu(100));
    let stages = [
        beacon.clone().security(&[Security::Wpa2]),
        beacon.clone().security(&[Security::Wep]).element(68, &wapi),
        beacon.security(&[Security::Open]),
    ];
    let points = (0..).zip(stages).map(|(stage, beacon)| AccessPoint {
        on: secs(5 * stage)..secs(5 * stage + 5),
        ..AccessPoint::new(FREQ, Tu(100), vec![beacon.bytes()])
    });
    let warnings = warnings(on_channels("1"), points.collect());
    let messages: Vec<_> = warnings.iter().filter_map(|event| event.message.as_deref()).collect();
    assert!(matches!(messages[..], [only] if only.ends_with("from wpa2 to open")), "{messages:?}");
}

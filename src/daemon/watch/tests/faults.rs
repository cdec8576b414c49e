//! Twins, clones and changes, and what only looks like them.

use super::*;

fn begun(config: &str, points: Vec<AccessPoint>) -> Vec<Warning> {
    Site::small(points).start(config).begun_by(120)
}

fn stranger(name: &str) -> Beacon {
    beacon(1, SIX, Tu(100)).name(name)
}

#[test]
fn each_attack_raises_one_warning() {
    for (beacon, freq, expected) in [
        (stranger("Office"), SIX, Warning::UnexpectedBssid),
        (stranger("0ffice "), SIX, Warning::LookAlikeName),
        (office(ONE).tsf(0), ONE, Warning::ClonedAddress),
        (office(SIX), SIX, Warning::ClonedAddress),
    ] {
        let points = vec![sending(office(ONE), ONE, ALWAYS), sending(beacon, freq, 20..200)];
        assert_eq!(begun(OFFICE, points), [expected]);
    }
}

#[test]
fn each_change_raises_one_warning_and_a_reboot_none() {
    let rebooted = || office(ONE).tsf(secs(32).0.wrapping_neg());
    for (after, expected) in [
        (rebooted(), &[][..]),
        (rebooted().security(&[Security::Wpa3, Security::Wpa2]), &[Warning::SecurityDowngrade]),
        (rebooted().generation(6), &[Warning::FingerprintChanged]),
        (rebooted().name("Shop"), &[Warning::FingerprintChanged]),
    ] {
        let points = vec![sending(office(ONE), ONE, 0..30), sending(after, ONE, 32..200)];
        assert_eq!(begun(OFFICE, points), expected);
    }
}

#[test]
fn a_clone_with_other_settings_warns_once_across_a_restart_and_then_ends() {
    let clone = office(ONE).tsf(0).security(&[Security::Open]);
    let points = vec![sending(office(ONE), ONE, ALWAYS), sending(clone, ONE, 20..200)];
    let mut sensor = Site::small(points).start(OFFICE);
    sensor.run_to(100);
    sensor.restart(5);
    let both = [Warning::SecurityDowngrade, Warning::ClonedAddress];
    assert_eq!(BTreeSet::from_iter(sensor.begun_by(850)), both.into());
    assert_eq!((sensor.warnings.len(), sensor.active().len()), (4, 0));
}

#[test]
fn a_network_that_returns_is_judged_by_its_beacon_and_not_by_a_probe_response() {
    let answer = sending(office(ONE).generation(6).probe_response(), ONE, 60..65);
    let points = vec![sending(office(ONE), ONE, 0..30), answer, sending(office(ONE), ONE, 65..200)];
    assert_eq!(begun(OFFICE, points), [Warning::NetworkDown]);
}

#[test]
fn one_damaged_beacon_raises_nothing() {
    let other_address = beacon(1, ONE, Tu(100)).name("Office");
    let damaged =
        [office(ONE).security(&[Security::Wep]), office(ONE).name("Ofgice"), other_address];
    for beacon in damaged {
        // The good beacons pause after it, so the watch sees the damaged one as the latest.
        let once = AccessPoint {
            on: secs(20)..secs(20) + Micros(102_000),
            ..sending(beacon, ONE, ALWAYS)
        };
        let points =
            vec![sending(office(ONE), ONE, 0..20), once, sending(office(ONE), ONE, 23..99)];
        let mut sensor = Site::new(points, Imperfections::even_loss(0.0), 1, "1").start(OFFICE);
        sensor.run_to(22);
        let is_doubted = |network: Network| !network.unverified.is_empty();
        assert!(sensor.scan.shared.with(|scanner| scanner.table().networks().any(is_doubted)));
        assert_eq!(sensor.begun_by(90), []);
    }
}

#[test]
fn the_second_name_of_a_shared_bssid_raises_nothing() {
    let guest = office(ONE).name("Office Guest").security(&[Security::Open]);
    for has_checksums in [false, true] {
        let points = vec![sending(guest.clone(), ONE, ALWAYS), sending(office(ONE), ONE, 1..999)];
        let mut site = Site::small(points);
        site.air.has_checksums = has_checksums;
        assert_eq!(site.start(OFFICE).begun_by(300), []);
    }
}

#[test]
fn a_twin_cannot_hide_among_forty_other_names() {
    let names = (0..40).map(|number| format!("free {number}")).chain(["Office".to_owned()]);
    let frames = names.map(|name| stranger(&name).bytes()).collect();
    let points = vec![sending(office(ONE), ONE, ALWAYS), AccessPoint::new(SIX, Tu(100), frames)];
    let mut sensor = Site::small(points).start(OFFICE);
    assert_eq!(sensor.begun_by(120)[..1], [Warning::UnexpectedBssid]);
}

//! A week in a town with real loss: 40 own BSSIDs, a restart each night, and a fault each day.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64Mcg;
use schedule::ChannelList;

use super::*;

pub(super) const TOWN_CHANNELS: &str = "1-13,36-140,149-165";
/// How the networks are spread over those channels.
const TOWN: &str = "1-13:1,36-140:0.5,149-165:0.5,1:14,6:14,11:14,36:9,40:3,44:5,48:3,52:2,100:2,\
                    149:5,153:2,157:3,161:2";
const FAULT_SECONDS: u64 = 200;

pub(super) fn town(count: u32, seed: u64) -> Vec<AccessPoint> {
    let channels: Vec<_> = TOWN.parse::<ChannelList>().unwrap().iter().collect();
    let mut rng = Pcg64Mcg::seed_from_u64(!seed);
    let point = |number| {
        let (freq, _) = channels.choose_weighted(&mut rng, |&(_, weight)| weight).unwrap();
        access_point(number, *freq, Tu(100))
    };
    (0..count).map(point).collect()
}

/// An inventory of the town's first networks, without their names.
pub(super) fn town_config(count: u32) -> String {
    let entry = |number| {
        let bssid = address(number);
        format!("[[inventory]]\nbssids = ['{bssid}']\n")
    };
    (0..count).map(entry).collect()
}

fn run_week(day: u64, seed: u64) {
    let mut points = town(80, seed);
    let entry = |number| {
        let keys = format!("name = 'net{number}'\nsecurity = ['wpa2']\ngeneration = 4");
        format!("[[inventory]]\n{keys}\nbssids = ['{}']\n", address(number))
    };
    let config: String = (0..40).map(entry).collect();
    let usual =
        |number, freq| beacon(number, freq, Tu(100)).security(&[Security::Wpa2]).generation(4);
    for (number, point) in (0..).zip(&mut points) {
        // Names such as "net41" would look like "net4".
        let name = if number < 40 { format!("net{number}") } else { format!("flat {number}") };
        point.frames = vec![usual(number, point.freq).name(name).bytes()];
    }

    // Network `n` is the victim on day `n`. Faults on odd days last across the restart.
    let mut planted = Vec::new();
    for number in 0..7 {
        let end_of_day = (u64::from(number) + 1) * day;
        let from = end_of_day - if number % 2 == 1 { FAULT_SECONDS / 2 } else { day / 2 };
        let during = from..from + FAULT_SECONDS;
        let victim = &mut points[number as usize];
        victim.reception = Some(0.8);
        let (freq, ours) = (victim.freq, usual(number, victim.freq));
        let intruder = |name: String| beacon(100 + number, freq, Tu(100)).name(name);
        let (warning, instead, beside) = match number {
            0 | 5 => (Warning::NetworkDown, Some(None), None),
            1 => (Warning::UnexpectedBssid, None, Some(intruder(format!("net{number}")))),
            2 => (Warning::LookAlikeName, None, Some(intruder(format!("NET {number}")))),
            3 => (Warning::SecurityDowngrade, Some(Some(ours.security(&[Security::Open]))), None),
            4 => (Warning::ClonedAddress, None, Some(ours.tsf(secs(9_999).0))),
            _ => (Warning::FingerprintChanged, Some(Some(ours.generation(6))), None),
        };
        let is_stranger = matches!(warning, Warning::UnexpectedBssid | Warning::LookAlikeName);
        planted.push((warning, address(number + if is_stranger { 100 } else { 0 })));
        if instead.is_some() {
            let afterwards = AccessPoint { on: secs(during.end)..victim.on.end, ..victim.clone() };
            victim.on.end = secs(during.start);
            points.push(afterwards);
        }
        let faulty = instead.flatten().or(beside).map(|beacon| sending(beacon, freq, during));
        points.extend(faulty.map(|point| AccessPoint { reception: Some(0.8), ..point }));
    }

    let mut sensor =
        Site::new(points, Imperfections::real_air(), seed, TOWN_CHANNELS).start(&config);
    sensor.period = secs(2);
    for number in 1..=7 {
        sensor.run_to(number * day);
        sensor.restart(20);
    }
    sensor.run_to(7 * day + 120);
    let told = |kind| {
        let events = sensor.warnings.iter().filter(|event| event.kind == kind);
        events.map(|event| (event.warning.unwrap(), event.network.bssid)).collect::<Vec<_>>()
    };
    let log: Vec<_> =
        sensor.warnings.iter().map(|event| format!("{} {:?}", event.time, event.message)).collect();
    assert_eq!(told(EventKind::Warning), planted, "seed {seed}: {log:#?}");
    assert_eq!(BTreeSet::from_iter(told(EventKind::WarningOver)), BTreeSet::from_iter(planted));
}

#[test]
fn seven_short_days_tell_each_fault_once_and_nothing_else() {
    run_week(600, 1);
}

#[test]
#[ignore = "takes minutes; `make test-week` runs it"]
fn a_whole_week_tells_each_fault_once_and_nothing_else() {
    run_week(24 * 3_600, 1);
}

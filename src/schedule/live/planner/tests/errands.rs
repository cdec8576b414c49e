//! What the air can ask of the planner, and how little a forger gains by it.

use super::*;

/// A channel that the built-in prior thinks little of.
const QUIET: Frequency = Frequency(5600);

fn id(number: u16) -> Bssid {
    let [high, low] = number.to_be_bytes();
    Bssid([2, 0, 0, 0, high, low])
}

#[test]
fn an_adopted_interval_joins_the_next_sweep() {
    let mut rig = usual_rig(3);
    rig.run_for(secs(1));
    assert!(rig.planner.adopt(Tu(96), rig.now()) && rig.planner.covers(Tu(96)));
    assert!(!rig.sweep(secs(10)).intervals.contains(&Tu(96)));
    assert!(rig.sweep(secs(32)).intervals.contains(&Tu(96)));
}

#[test]
fn a_flood_of_intervals_moves_no_bound() {
    for strategy in [Strategy::Adaptive, Strategy::GreedyDtrSwt] {
        let settings = Settings { strategy, ..Settings::default() };
        let mut rig = Rig::new(settings, vec![Radio::steady(&channels(13), millis(5))], 0);
        let offers = [0].into_iter().chain((1..=u16::MAX).rev());
        let adopted: Vec<_> = offers.filter(|&tu| rig.planner.adopt(Tu(tu), START)).collect();
        assert_eq!(adopted, [1000, 999, 998, 997, 996, 300, 200, 102, 100]);

        let psv = (millis(5) + Micros::TU * 1003) * 13;
        rig.sweep(psv * 3);
        let rounds = if strategy == Strategy::Adaptive { 10 } else { 3 };
        assert_eq!(rig.sweep(psv * rounds).intervals.len(), 9);
    }
}

#[test]
fn a_flood_of_networks_leaves_every_channel_in_the_sweep() {
    let mut rig = usual_rig(38);
    let before = rig.planner.report(START).channels;
    for rounds in [3, 10, 10] {
        (0..10_000).for_each(|_| rig.planner.found(QUIET, Tu(1000)));
        assert_eq!(rig.sweep(secs(39) * rounds).channels, channels(38));
    }
    for (was, is) in before.iter().zip(rig.planner.report(rig.now()).channels) {
        let least = if is.freq == QUIET { 0.8 } else { 0.199 * was.weight };
        assert!(is.weight > least, "{was:?} became {is:?}");
    }
}

#[test]
fn what_was_learned_leads_the_next_run() {
    let mut teacher = usual_rig(38).planner;
    (0..20).for_each(|_| teacher.found(QUIET, Tu(100)));
    let first_visit = |learn| {
        let settings = Settings { learn, learned: Some(teacher.learned()), ..Settings::default() };
        let mut rig = Rig::new(settings, vec![Radio::steady(&channels(38), millis(5))], 0);
        rig.run_for(secs(1));
        rig.log[0].freq
    };
    assert_eq!(first_visit(true), QUIET);
    assert_ne!(first_visit(false), QUIET);
}

#[test]
fn a_hint_is_heeded_at_once_and_three_times_in_a_row_at_most() {
    let mut rig = usual_rig(38);
    let heeded = [(); 4].map(|()| {
        rig.run_for(millis(200));
        rig.planner.hint(QUIET, rig.now());
        rig.step();
        rig.radios[0].1.tuned_to == Some(QUIET)
    });
    assert_eq!(heeded, [true, true, true, false]);
}

#[test]
fn a_flood_of_hints_takes_a_fifth_of_the_time() {
    let is_6_ghz = |freq: Frequency| freq.band() == Some(Band::Ghz6);
    let [calm, flooded] = [false, true].map(|is_flooded| {
        let mut rig = usual_rig(96);
        while rig.now() < START + secs(600) {
            for freq in channels(96).into_iter().filter(|&freq| is_flooded && is_6_ghz(freq)) {
                rig.planner.hint(freq, rig.now());
            }
            rig.step();
        }
        rig.share(START, |stint| is_6_ghz(stint.freq))
    });
    assert!(calm < flooded && flooded < calm + 0.2, "{calm} became {flooded}");
}

/// The times at which the radio was there for the beacons of a network that it never hears.
fn chances(rig: &Rig, last_beacon: Moment, period: Micros) -> Vec<Moment> {
    let guard = rig.planner.settings.guard;
    let beacons = (1..).map(|number| last_beacon + period * number);
    let is_met = |beacon: &Moment| {
        let mut here = rig.log.iter().filter(|stint| stint.freq == QUIET);
        here.any(|stint| (stint.time.start..stint.time.end - guard).contains(beacon))
    };
    beacons.take_while(|&beacon| beacon < rig.now()).filter(is_met).collect()
}

#[test]
fn a_known_network_is_kept_fresh_on_a_quiet_channel() {
    let mut rig = on_watch();
    let (mut last_beacon, period) = (rig.now(), Micros::from(Tu(1000)));
    for _ in 0..20 {
        rig.planner.expect(id(0), QUIET, Tu(1000), last_beacon);
        while chances(&rig, last_beacon, period).is_empty() {
            assert!(rig.now() - last_beacon < secs(15), "no chance since {last_beacon:?}");
            rig.step();
        }
        last_beacon = chances(&rig, last_beacon, period)[0];
    }
}

#[test]
fn a_network_in_doubt_soon_has_its_chances_until_it_is_forgotten() {
    let mut rig = on_watch();
    let last_beacon = rig.now();
    rig.planner.expect(id(0), QUIET, Tu(100), last_beacon);
    let chances_in_half_a_minute = |rig: &mut Rig| {
        let since = rig.now();
        rig.run_for(secs(30));
        chances(rig, last_beacon, Tu(100).into()).iter().filter(|&&time| time > since).count()
    };
    let in_doubt = chances_in_half_a_minute(&mut rig);
    rig.planner.forget(id(0));
    let forgotten = chances_in_half_a_minute(&mut rig);
    assert!(in_doubt >= 12 && forgotten < 12, "{in_doubt}, then {forgotten}");
}

#[test]
fn a_flood_of_silent_networks_does_not_hold_up_the_sweep() {
    let mut rig = on_watch();
    for (number, freq) in (0..10_000).zip(channels(38).into_iter().cycle()) {
        rig.planner.expect(id(number), freq, Tu(1 + number * 6), rig.now());
    }
    let since = rig.now();
    rig.sweep(secs(39) * 10);
    let busiest = rig.share(since, |stint| stint.freq == Frequency(2437));
    assert!(busiest > 1.5 / 38.0, "{busiest}");
}

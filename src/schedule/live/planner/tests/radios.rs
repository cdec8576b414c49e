//! Radios that differ, come and go, and rest.

use super::*;

#[test]
fn switches_within_and_across_bands_are_measured_apart_and_anew() {
    let radio = Radio { band_change: millis(40), ..Radio::steady(&channels(30), millis(5)) };
    let mut rig = Rig::new(Settings::default(), vec![radio], 0);
    assert_eq!(rig.planner.switch_times(0), SwitchTimes::default());
    for within in [5, 70] {
        rig.radios[0].0.switch = millis(within);
        rig.run_for(secs(60));
        let (within_band, across_bands) = (Some(millis(within)), Some(millis(within + 40)));
        assert_eq!(rig.planner.switch_times(0), SwitchTimes { within_band, across_bands });
    }
}

#[test]
fn radios_share_a_sweep() {
    for strategy in [Strategy::Adaptive, Strategy::GreedyDtrSwt] {
        let [one, three] = [1, 3].map(|count| {
            let radios = vec![Radio::steady(&channels(36), millis(5)); count];
            let settings =
                Settings { models_loss_and_drift: false, ..settings(strategy, "100,200") };
            Rig::new(settings, radios, 0).sweep(secs(30)).ended - START
        });
        assert!(three * 5 < one * 2, "{strategy}: {one} on one radio, {three} on three");
    }
}

#[test]
fn radios_with_bands_of_their_own_make_one_sweep() {
    let all = channels(30);
    for strategy in [Strategy::Adaptive, Strategy::ChanTrain] {
        let radios =
            vec![Radio::steady(&all[..13], millis(130)), Radio::steady(&all[13..], millis(5))];
        let mut rig = Rig::new(settings(strategy, "100,300"), radios, 0);
        assert_eq!(rig.sweep(secs(20)).channels, all, "{strategy}");
    }
}

#[test]
fn a_sweep_outlives_a_radio_and_promises_only_what_is_left() {
    let all = channels(30);
    for strategy in [Strategy::Adaptive, Strategy::ChanTrain] {
        let radios = vec![Radio::steady(&all[..20], millis(5)), Radio::steady(&all, millis(5))];
        let mut rig = Rig::new(settings(strategy, "100,300"), radios, 0);
        rig.run_for(secs(1));
        rig.planner.detach(1, rig.now());
        rig.radios.pop();
        assert_eq!(rig.sweep(secs(20)).channels, all[..20], "{strategy}");
    }
}

#[test]
fn a_duty_cycle_is_kept_and_sweeps_stay_complete() {
    for strategy in [Strategy::Adaptive, Strategy::GreedyDtrSwt] {
        for duty_cycle in [0.05, 0.25, 0.5] {
            let settings = Settings { duty_cycle, ..settings(strategy, "100,200,300") };
            let mut rig = Rig::new(settings, vec![Radio::steady(&channels(13), Micros(30))], 0);
            rig.run_for(secs(2_000));
            let share = rig.share(START, |_| true);
            assert!((share / duty_cycle - 1.0).abs() < 0.05, "{share}, {}", rig.case);
            assert!(rig.sweeps.len() >= 3, "{}", rig.case);
        }
    }
}

#[test]
fn a_duty_cycle_is_a_share() {
    for duty_cycle in [0.0, -0.5, 1.5, f64::NAN] {
        let planner = Planner::new(Settings { duty_cycle, ..Settings::default() }, START);
        assert!(matches!(planner, Err(PlannerError::DutyCycle(_))), "{duty_cycle}");
    }
}

#[test]
fn the_kernel_is_sent_to_the_likeliest_channels_first_and_to_all_in_a_round() {
    let mut planner = Planner::new(Settings::default(), START).unwrap();
    planner.attach_kernel_scan(0, &channels(38), START);
    let mut visited = Vec::new();
    let round = (1..=38).map(|turn| START + secs(turn)).find_map(|now| {
        let next = planner.next_kernel_scan(0, 3, now, &());
        visited.extend(&next);
        planner.kernel_scanned(&next, millis(111), now)
    });
    assert_eq!(
        round.map(|sweep| (sweep.channels, sweep.intervals)),
        Some((channels(38), Vec::new()))
    );
    visited[..3].sort_unstable();
    assert_eq!(visited[..3], [2412, 2437, 2462].map(Frequency));
    assert!(channels(38).iter().all(|freq| visited.contains(freq)));
}

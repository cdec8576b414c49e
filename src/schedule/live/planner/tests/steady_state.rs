//! The steady state. Run with `--nocapture` to see its figures.

use super::*;

/// The mean wait, in seconds, until a network that comes up within `span` is first heard. Its
/// channel and interval are drawn by the built-in weights, and the log goes on well past the span.
fn time_to_notice(log: &[Listened], span: Range<Moment>) -> f64 {
    let mut rng = Pcg64Mcg::seed_from_u64(0);
    let (guard, end) = (Settings::default().guard, log.last().unwrap().time.end);
    let (mut waited, mut weights) = (0.0, 0.0);
    for freq in channels(38) {
        let here: Vec<_> = log.iter().filter(|dwell| dwell.freq == freq).collect();
        for (interval, weight) in USUAL_INTERVALS.repeat(200) {
            let (Micros(period), weight) = (interval.into(), weight * usual_channel_weight(freq));
            let up = Moment(rng.random_range(span.start.0..span.end.0));
            let first = up + Micros(rng.random_range(0..period));
            let heard = here.iter().find_map(|Listened { time, .. }| {
                let beacon = first + Micros((time.start - first).0.next_multiple_of(period));
                (beacon + guard <= time.end).then_some(beacon)
            });
            waited += weight * (heard.unwrap_or(end) - up).as_secs_f64();
            weights += weight;
        }
    }
    waited / weights
}

#[test]
fn a_newcomer_is_noticed_sooner_than_by_a_hopper() {
    let span = START + secs(100)..START + secs(1_500);
    for (switch, lead) in [(millis(5), 2.0), (millis(130), 1.6)] {
        let mut rig = Rig::new(
            Settings { learn: false, ..Settings::default() },
            vec![Radio::steady(&channels(38), switch)],
            0,
        );
        rig.run_for(secs(2_000));
        let ours = time_to_notice(&rig.log, span.clone());
        // The median of nearby dwells, so that one unlucky resonance does not flatter us.
        let mut hoppers = [195_400, 197_800, 200_000, 202_600, 205_800].map(|dwell| {
            let step = switch + Micros(dwell);
            let hops = (0..secs(2_000).0 / step.0).zip(channels(38).into_iter().cycle());
            let dwell = |(hop, freq)| Listened {
                radio: 0,
                freq,
                time: START + step * hop + switch..START + step * (hop + 1),
            };
            time_to_notice(&hops.map(dwell).collect::<Vec<_>>(), span.clone())
        });
        hoppers.sort_by(f64::total_cmp);
        let (hopper, sweeps) = (hoppers[2], rig.sweeps.len());
        println!(
            "switch {switch}: noticed after {ours:.2} s, by a hopper at 200 ms after {hopper:.2} s; \
             {sweeps} sweeps in 2,000 s"
        );
        assert!(hopper / ours > lead, "at a switch of {switch}");
    }
}

#[test]
fn channels_are_visited_by_the_square_root_of_their_weight() {
    let channels = Some("1:16,2-13:1".parse().unwrap());
    let settings = Settings { channels, learn: false, ..settings(Strategy::Auto, "100") };
    let mut rig = Rig::new(settings, vec![Radio::steady(&super::channels(13), millis(5))], 0);
    rig.run_for(secs(300));
    let [busy, quiet] =
        [2412, 2417].map(|mhz| rig.share(START, |dwell| dwell.freq == Frequency(mhz)));
    assert!((3.0..5.0).contains(&(busy / quiet)), "{busy} against {quiet}");
}

#[test]
fn the_longest_uncovered_time_is_never_understated() {
    let mut rig = after_first_sweep();
    let (channels, intervals) = (rig.sweeps[0].channels.clone(), rig.sweeps[0].intervals.clone());
    for _ in 0..20 {
        rig.run_for(secs(17));
        let duration = rig.planner.report(rig.now(), &()).longest_uncovered.unwrap();
        let claim = claim(channels.clone(), intervals.clone());
        let deaf_since =
            |since| uncovered_phase(&rig.log, since, rig.planner.settings.guard, &claim);
        assert_eq!(deaf_since(rig.now() - duration), None);
        assert_ne!(deaf_since(rig.now() - duration / 2), None);
    }
}

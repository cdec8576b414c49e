//! Entry points into the planner code.

use std::time::Duration;

use crate::schedule::live::{Planner, Settings, Step};
use crate::units::{Band, Bssid, Frequency, Micros, Moment, Tu};

/// Drives the default planner on one radio with 96 channels and an unsteady switch, with 1,000
/// networks to keep fresh, for `sweeps` sweeps. Returns what each decision of each sweep took
/// on `clock`.
pub fn decision_times(
    switch: Micros,
    sweeps: usize,
    clock: fn() -> Duration,
) -> Vec<Vec<Duration>> {
    let channels: Vec<Frequency> =
        Band::ALL.into_iter().flat_map(Band::usual_channels).take(96).collect();
    let mut planner = Planner::new(Settings::default(), Moment(0)).expect("the defaults are valid");
    planner.attach(0, &channels, Moment(0));
    for number in 0..1000_u16 {
        let [high, low] = number.to_be_bytes();
        let freq = channels[usize::from(number) % channels.len()];
        let interval = Tu(if number % 10 == 0 { 1000 } else { 100 });
        planner.expect(
            Bssid([2, 0, 0, 0, high, low]),
            freq,
            interval,
            Moment(997 * u64::from(number)),
        );
    }

    let mut times = vec![Vec::new(); sweeps];
    let (mut sweep, mut now, mut under_way) = (0, Moment(0), None);
    while sweep < sweeps {
        let before = clock();
        let step = planner.next(0, now);
        times[sweep].push(clock() - before);
        if let Some((freq, from)) = under_way.take() {
            sweep += usize::from(planner.listened(0, freq, from, now).is_some());
        }
        (under_way, now) = match step {
            Step::Switch { freq, at, .. } => {
                let acknowledged = at + switch + Micros(at.0 % (switch.0 / 8 + 1));
                (Some((freq, acknowledged)), planner.tuned(0, at, acknowledged))
            }
            Step::Stay { freq, until } => (Some((freq, now)), until),
            Step::Rest { until } => (None, until),
        };
    }
    times
}

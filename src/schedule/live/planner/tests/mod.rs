//! Scenarios on radios that are slow, unsteady and several.
//!
//! The radios here keep their own log of where they listened, and every sweep that the planner
//! announces is checked against that log by code that shares nothing with the planner.

mod limits;
mod radios;
mod steady_state;
mod sweeps;

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;
use crate::Strategy;
use crate::live::Step;
use crate::live::site::{USUAL_INTERVALS, usual_channel_weight};
use crate::live::tuner::SwitchTimes;
use model::Band;

const START: Moment = Moment(5_000_321);

/// A time in which a radio listened to one channel without a break.
#[derive(Clone, Debug)]
struct Listened {
    radio: usize,
    freq: Frequency,
    time: Range<Moment>,
}

#[derive(Clone, Debug)]
struct Radio {
    channels: Vec<Frequency>,
    switch: Micros,
    /// A switch to another band takes this much longer.
    band_change: Micros,
    /// Any switch takes up to this much longer.
    jitter: Micros,
    /// The share of switches that fail.
    failures: f64,
}

impl Radio {
    fn steady(channels: &[Frequency], switch: Micros) -> Self {
        let (band_change, jitter) = (Micros::ZERO, Micros::ZERO);
        Self { channels: channels.to_vec(), switch, band_change, jitter, failures: 0.0 }
    }
}

#[derive(Clone, Default)]
struct Activity {
    free_at: Moment,
    tuned_to: Option<Frequency>,
    listening_since: Option<Moment>,
}

/// Drives a planner as the scan does: each step is asked for before the last is reported.
struct Rig {
    planner: Planner,
    known: Box<dyn KnownNetworks>,
    radios: Vec<(Radio, Activity)>,
    rng: Pcg64Mcg,
    log: Vec<Listened>,
    sweeps: Vec<CompletedSweep>,
    /// What a failure prints.
    case: String,
}

impl Rig {
    fn new(settings: Settings, radios: Vec<Radio>, seed: u64) -> Self {
        let case = format!("seed {seed}: {settings:?} on {radios:?}");
        let mut planner = Planner::new(settings, START).expect(&case);
        for (index, radio) in radios.iter().enumerate() {
            planner.attach(index, &radio.channels, START);
        }
        let idle = Activity { free_at: START, ..Activity::default() };
        let radios = radios.into_iter().map(|radio| (radio, idle.clone())).collect();
        let rng = Pcg64Mcg::seed_from_u64(seed);
        Self {
            planner,
            known: Box::new(()),
            radios,
            rng,
            log: Vec::new(),
            sweeps: Vec::new(),
            case,
        }
    }

    fn now(&self) -> Moment {
        self.radios.iter().map(|(_, state)| state.free_at).min().unwrap()
    }

    /// Takes one step with the radio that comes free first.
    fn step(&mut self) {
        let now = self.now();
        let index = self.radios.iter().position(|(_, state)| state.free_at == now).unwrap();
        self.planner.compute_schedules();
        let step = self.planner.next(index, now, &*self.known).step;
        self.report(index, now);

        let (radio, state) = &mut self.radios[index];
        match step {
            Step::Switch { freq, at, .. } => {
                assert!(at == now && radio.channels.contains(&freq), "{step:?}, {}", self.case);
                let is_far = state.tuned_to.is_some_and(|here| here.band() != freq.band());
                let jitter = Micros(self.rng.random_range(0..=radio.jitter.0));
                let answered = at + radio.switch + radio.band_change * u64::from(is_far) + jitter;
                *state = if self.rng.random_bool(radio.failures) {
                    self.planner.tune_failed(index);
                    Activity { free_at: answered, ..Activity::default() }
                } else {
                    let free_at = self.planner.tuned(index, at, answered);
                    Activity { free_at, tuned_to: Some(freq), listening_since: Some(answered) }
                };
            }
            Step::Stay { freq, until } => {
                assert!(until > now && state.tuned_to == Some(freq), "{step:?}, {}", self.case);
                (state.free_at, state.listening_since) = (until, Some(now));
            }
            Step::Idle { until } | Step::Rest { until } => {
                assert!(until > now, "{step:?}, {}", self.case);
                state.free_at = until;
            }
        }
    }

    /// Ends a radio's dwell, and checks the sweep that this may complete.
    fn report(&mut self, radio: usize, to: Moment) {
        let state = &mut self.radios[radio].1;
        let (Some(freq), Some(from)) = (state.tuned_to, state.listening_since.take()) else {
            return;
        };
        match self.log.iter_mut().rfind(|dwell| dwell.radio == radio) {
            Some(last) if (last.freq, last.time.end) == (freq, from) => last.time.end = to,
            _ => self.log.push(Listened { radio, freq, time: from..to }),
        }
        if let Some(sweep) = self.planner.listened(radio, freq, from, to) {
            let began = self.sweeps.last().map_or(START, |earlier| earlier.ended);
            assert!(sweep.ended <= to, "a sweep from the future, {}", self.case);
            let uncovered_phase =
                uncovered_phase(&self.log, began, self.planner.settings.guard, &sweep);
            assert_eq!(uncovered_phase, None, "sweep {}, {}", self.sweeps.len(), self.case);
            self.sweeps.push(sweep);
        }
    }

    fn run_for(&mut self, time: Micros) {
        let end = self.now() + time;
        while self.now() < end {
            self.step();
        }
    }

    /// Runs until one more sweep is complete, which must be within `limit`.
    fn sweep(&mut self, limit: Micros) -> CompletedSweep {
        let (count, end) = (self.sweeps.len(), self.now() + limit * 2 + Micros::from_secs(5));
        while self.sweeps.len() == count {
            assert!(self.now() < end, "sweep {count} does not end, {}", self.case);
            self.step();
        }
        let sweep = self.sweeps[count].clone();
        let took = sweep.ended - sweep.began;
        assert!(took <= limit, "sweep {count} took {took}, over {limit}, {}", self.case);
        sweep
    }

    /// The share of the time since `since` that was spent on the dwells which `counts` picks.
    fn share(&self, since: Moment, counts: impl Fn(&Listened) -> bool) -> f64 {
        let dwells = self.log.iter().filter(|dwell| counts(dwell));
        let listened: u64 =
            dwells.map(|dwell| (dwell.time.end - dwell.time.start.max(since)).0).sum();
        listened as f64 / (self.now() - since).0 as f64
    }
}

/// A channel, an interval and a phase that the sweep promises, and whose beacons all went unheard.
fn uncovered_phase(
    log: &[Listened],
    began: Moment,
    guard: Micros,
    sweep: &CompletedSweep,
) -> Option<(Frequency, Tu, u64)> {
    let unheard_phase = |freq, Micros(period)| {
        let mut heard = Vec::new();
        for dwell in log.iter().filter(|dwell| dwell.freq == freq) {
            let (first, last) = (dwell.time.start.max(began), dwell.time.end - guard);
            let (phase, Micros(length)) = (first.0 % period, last - first);
            heard.extend([(phase, phase + length), (0, (phase + length).saturating_sub(period))]);
        }
        heard.sort_unstable();
        let reach = |reached: u64, &(from, to): &(u64, u64)| {
            if from <= reached { reached.max(to) } else { reached }
        };
        Some(heard.iter().fold(0, reach)).filter(|&reached| reached < period)
    };
    sweep.channels.iter().find_map(|&freq| {
        sweep.intervals.iter().find_map(|&tu| Some((freq, tu, unheard_phase(freq, tu.into())?)))
    })
}

/// The first so many of all usual channels, in rising order.
fn channels(count: usize) -> Vec<Frequency> {
    Band::ALL.into_iter().flat_map(Band::usual_channels).take(count).collect()
}

fn settings(strategy: Strategy, intervals: &str) -> Settings {
    Settings { strategy, intervals: Some(intervals.parse().unwrap()), ..Settings::default() }
}

/// The default planner on one radio with a switch of 5 ms.
fn usual_rig(channel_count: usize) -> Rig {
    Rig::new(Settings::default(), vec![Radio::steady(&channels(channel_count), millis(5))], 0)
}

/// The same on 38 channels, after its first sweep.
fn after_first_sweep() -> Rig {
    let mut rig = usual_rig(38);
    rig.sweep(secs(120));
    rig
}

/// A sweep that is said to have covered these.
fn claim(channels: Vec<Frequency>, intervals: Vec<Tu>) -> CompletedSweep {
    CompletedSweep { began: START, ended: START, channels, intervals, caveats: Vec::new() }
}

fn millis(count: u64) -> Micros {
    Micros::from_millis(count)
}

fn secs(count: u64) -> Micros {
    Micros::from_secs(count)
}

#[test]
fn the_checker_sees_one_missing_microsecond() {
    let freq = Frequency(2412);
    let sweep = claim(vec![freq], vec![Tu(1)]);
    let check = |began, spans: &[(u64, u64)]| {
        let dwell = |&(from, to)| Listened { radio: 0, freq, time: Moment(from)..Moment(to) };
        uncovered_phase(
            &spans.iter().map(dwell).collect::<Vec<_>>(),
            Moment(began),
            Micros(10),
            &sweep,
        )
    };
    assert_eq!(check(0, &[(1000, 1534), (2548, 3058)]), None);
    assert_eq!(check(0, &[(1000, 1533), (2548, 3058)]), Some((freq, Tu(1), 499)));
    assert_eq!(check(1001, &[(1000, 1534), (2548, 3058)]), Some((freq, Tu(1), 1000)));
}

//! Counts the chances that each network has had to be heard. Absence is judged by those, never by
//! a timeout, so time spent on other channels or without a radio counts against nobody.

use std::collections::{BTreeSet, HashMap};

use super::agenda::Span;
use crate::units::{Bssid, Frequency, Micros, Moment, Tu};

/// How far a beacon may lie from a whole number of periods after another one that was itself late.
const LATENESS: Micros = Micros(3_072);
/// Two clocks are taken to drift apart by at most one part in this many.
const DRIFT: u64 = 10_000;
/// Stands in for an interval of 0, which says nothing about when to listen.
const PATIENT_INTERVAL: Tu = Tu(1_000);
/// What the kernel's passive scan listens on each channel, at the least.
const SURVEY_DWELL: Tu = Tu(100);
/// So many beacons in step show that an announced interval is real.
const BEACONS_IN_STEP: u8 = 3;

#[derive(Debug, Default)]
pub(super) struct Presence {
    present: HashMap<Bssid, Watch>,
    lost_since: HashMap<Bssid, Moment>,
}

/// One frame of a network.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sign {
    pub freq: Frequency,
    pub interval: Tu,
    pub at: Moment,
    /// It is a beacon whose time is exact, so it shows when the next ones are due.
    pub shows_phase: bool,
}

#[derive(Debug)]
struct Watch {
    last: Sign,
    in_step: u8,
    missed: f64,
    /// The radio that saw it miss its last chance, and when.
    given_up: Option<(usize, Moment)>,
}

/// A time in which a radio should have heard the networks of one channel.
#[derive(Clone, Copy, Debug)]
pub(super) enum Visit {
    Dwell(Span),
    /// The kernel listened at some unknown time within the span.
    Survey(Span),
}

impl Visit {
    pub fn span(self) -> Span {
        let (Self::Dwell(span) | Self::Survey(span)) = self;
        span
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum News {
    Arrived,
    IntervalConfirmed,
    None,
}

impl Presence {
    pub fn heard(&mut self, bssid: Bssid, sign: Sign) -> News {
        let Some(watch) = self.present.get_mut(&bssid) else {
            let in_step = u8::from(sign.shows_phase);
            self.present.insert(bssid, Watch { last: sign, in_step, missed: 0.0, given_up: None });
            return News::Arrived;
        };
        (watch.missed, watch.given_up) = (0.0, None);
        let same_network = (sign.freq, sign.interval) == (watch.last.freq, watch.last.interval);
        let confirmed_before = watch.in_step >= BEACONS_IN_STEP;
        match (sign.shows_phase, watch.last.shows_phase && same_network) {
            // A probe response must not wipe out a known phase.
            (false, true) => return News::None,
            (true, true) if watch.last.is_followed_by(sign.at) => {
                watch.in_step = watch.in_step.saturating_add(1);
            }
            _ => watch.in_step = u8::from(sign.shows_phase),
        }
        watch.last = sign;
        if watch.in_step >= BEACONS_IN_STEP && !confirmed_before {
            News::IntervalConfirmed
        } else {
            News::None
        }
    }

    /// Adds up the beacons that a visit should have brought and did not.
    /// They count against their networks only if the radio is `trusted`.
    pub fn visited(&mut self, radio: usize, visit: Visit, limit: f64, trusted: bool) -> f64 {
        let span = visit.span();
        let mut total = 0.0;
        for watch in self.present.values_mut().filter(|watch| watch.last.freq == span.freq) {
            // A restarted access point has a new phase, so the later chances assume none.
            let chances = watch.last.chances_in(visit, watch.missed < limit / 2.0);
            total += chances;
            if trusted {
                watch.missed += chances;
                if watch.missed >= limit {
                    watch.given_up.get_or_insert((radio, span.to));
                }
            }
        }
        total
    }

    /// The networks that this radio has given up on, each with the time, in order of address.
    pub fn given_up_by(&self, radio: usize) -> Vec<(Bssid, Moment)> {
        let by_radio = |(&bssid, watch): (&Bssid, &Watch)| {
            watch.given_up.and_then(|(by, at)| (by == radio).then_some((bssid, at)))
        };
        let mut given_up: Vec<_> = self.present.iter().filter_map(by_radio).collect();
        given_up.sort_unstable();
        given_up
    }

    /// Strikes out every miss, as the radio may have been at fault.
    pub fn forgive(&mut self) {
        for watch in self.present.values_mut() {
            (watch.missed, watch.given_up) = (0.0, None);
        }
    }

    /// Has every interval confirmed anew, for a planner that has not heard of them.
    pub fn reconsider_intervals(&mut self) {
        for watch in self.present.values_mut() {
            watch.in_step = 0;
        }
    }

    pub fn mourn(&mut self, bssid: Bssid, at: Moment) {
        self.present.remove(&bssid);
        self.lost_since.insert(bssid, at);
    }

    pub fn welcome(&mut self, bssid: Bssid) {
        self.lost_since.remove(&bssid);
    }

    pub fn forget(&mut self, bssid: Bssid) {
        self.present.remove(&bssid);
        self.lost_since.remove(&bssid);
    }

    pub fn lost_for(&self, span: Micros, now: Moment) -> BTreeSet<Bssid> {
        let long_lost = self.lost_since.iter().filter(|&(_, &since)| now - since >= span);
        long_lost.map(|(&bssid, _)| bssid).collect()
    }

    pub fn count(&self) -> usize {
        self.present.len()
    }

    pub fn intervals(&self) -> BTreeSet<Tu> {
        self.present.values().map(|watch| watch.last.interval).collect()
    }
}

impl Sign {
    fn period(&self) -> Micros {
        if self.interval == Tu(0) { PATIENT_INTERVAL } else { self.interval }.into()
    }

    /// How far from its due time a beacon around `moment` may be.
    fn tolerance(&self, moment: Moment) -> Micros {
        LATENESS + (moment - self.at) / DRIFT
    }

    fn is_followed_by(&self, beacon: Moment) -> bool {
        let (gap, period, tolerance) = (beacon - self.at, self.period(), self.tolerance(beacon));
        gap > period / 2 && (gap + tolerance).0 % period.0 <= 2 * tolerance.0
    }

    /// How many later beacons fall in the visit. Each is spread evenly over the window in which
    /// it may come, which is the whole period when the phase is unknown.
    fn chances_in(&self, visit: Visit, trust_phase: bool) -> f64 {
        let period = self.period().0 as f64;
        let span = match visit {
            Visit::Survey(span) if self.at >= span.from => return 0.0,
            Visit::Survey(_) => return (Micros::from(SURVEY_DWELL).0 as f64 / period).min(1.0),
            Visit::Dwell(span) => span,
        };
        let window = if trust_phase && self.shows_phase {
            (2.0 * self.tolerance(span.to).0 as f64).min(period)
        } else {
            period
        };
        let due_by = |moment: Moment| {
            let since_first_window = ((moment - self.at).0 as f64 - period + window / 2.0).max(0.0);
            (since_first_window / period).floor() + (since_first_window % period / window).min(1.0)
        };
        (due_by(span.to) - due_by(span.from)).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const AP: Bssid = Bssid([2, 0, 0, 0, 0, 1]);
    const FREQ: Frequency = Frequency(2412);

    fn at_tu(count: u64) -> Moment {
        Moment(count * 1024)
    }

    fn beacon(interval: u16, at: u64) -> Sign {
        Sign { freq: FREQ, interval: Tu(interval), at: at_tu(at), shows_phase: true }
    }

    fn dwell(from: u64, to: u64) -> Visit {
        Visit::Dwell(Span { freq: FREQ, from: at_tu(from), to: at_tu(to) })
    }

    #[test]
    fn only_a_dwell_on_the_due_time_is_a_chance() {
        let sign = beacon(1000, 50);
        assert_eq!(sign.chances_in(dwell(0, 1000), true), 0.0);
        assert_eq!(sign.chances_in(dwell(1040, 1060), true), 1.0);
        assert_eq!(sign.chances_in(dwell(1060, 2040), true), 0.0);
        assert_eq!(sign.chances_in(dwell(500, 3500), true), 3.0);
    }

    #[test]
    fn without_a_phase_a_dwell_is_its_share_of_a_chance() {
        assert!((beacon(1000, 50).chances_in(dwell(1100, 1350), false) - 0.25).abs() < 1e-9);
        assert!(beacon(0, 0).chances_in(dwell(5000, 5100), false).is_finite());
    }

    #[test]
    fn one_frame_clears_all_misses() {
        let mut presence = Presence::default();
        presence.heard(AP, beacon(100, 0));
        presence.visited(0, dwell(50, 550), 4.0, true);
        assert_eq!(presence.given_up_by(0), [(AP, at_tu(550))]);
        assert_eq!(presence.given_up_by(1), []);
        presence.heard(AP, beacon(100, 600));
        assert_eq!(presence.given_up_by(0), []);
    }

    #[test]
    fn an_interval_is_confirmed_by_beacons_in_step_and_not_by_a_burst() {
        let news = |times: [u64; 4]| {
            let mut presence = Presence::default();
            times.map(|at| presence.heard(AP, beacon(96, at)))
        };
        assert_eq!(
            news([0, 96, 961, 1056]),
            [News::Arrived, News::None, News::IntervalConfirmed, News::None]
        );
        assert!(!news([0, 1, 2, 3]).contains(&News::IntervalConfirmed));
        assert!(!news([0, 100, 220, 350]).contains(&News::IntervalConfirmed));
    }
}

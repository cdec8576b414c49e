//! A present network that is listened for: when to listen again, and when to call it lost.
//!
//! Absence is judged by the beacons that were due while a radio listened, never by a timeout alone.
//! So a network misses nothing while the radio is on another channel, or is missing.

use super::reception::Reception;
use super::timing::BeaconTiming;
use super::{FinishedDwell, TimedSighting};
use model::{Frequency, Micros, Moment, Tu};
use schedule::live::Priority;

/// A network is lost at this surprise: its silence then has a chance of 1 in 60,000.
pub(super) const LOST_SURPRISE: f64 = 11.0;
/// Real networks fade for up to ten seconds, so the run of misses must span at least that.
const MIN_MISSING: Micros = Micros::from_secs(10);
/// The same for one that the operator wants watched closely, and that rarely loses a beacon.
const MIN_MISSING_IF_CLOSELY_WATCHED: Micros = Micros::from_secs(6);
const GOOD_RECEPTION: f64 = 0.85;
/// A very weak network never reaches that surprise. It is lost once it reaches both of these.
const MAX_SILENCE: Micros = Micros::from_secs(3_600);
const MAX_MISSED: f64 = 200.0;

/// From here on an own network is searched for, so that the search is done by the time it is lost.
const SEARCH_SURPRISE: f64 = 3.0;

/// A network is unconfirmed once it reaches either of these.
const UNCONFIRMED_SURPRISE: f64 = 6.0;
const UNCONFIRMED_SILENCE: Micros = Micros::from_secs(60);

/// How long after its last chance to be heard a network is revisited.
const REVISIT_USUAL: Micros = Micros::from_secs(10);
const REVISIT_OWN: Micros = Micros::from_millis(1_500);
const REVISIT_WEAK: Micros = Micros::from_secs(30);
/// Used from `SUSPECT_SURPRISE` on. With shorter gaps, one burst of noise could spoil every revisit.
const REVISIT_SUSPECT: Micros = Micros::from_millis(500);
const SUSPECT_SURPRISE: f64 = 1.5;
/// A network with a lower reception is revisited seldom, since one miss says little about it.
const WEAK_RECEPTION: f64 = 0.1;
/// Below this reception, frequent revisits would take much time without showing an outage sooner.
const MIN_RECEPTION_TO_FAVOUR: f64 = 0.6;
const KERNEL_SCANS_TO_JUDGE: f64 = 20.0;

/// An access point that restarts has a new phase, so after so many misses none is assumed.
const MISSES_TO_DROP_PHASE: f64 = 6.0;
/// A revisit is postponed if the network's next beacon is due later than this.
const MAX_WAIT: Micros = Micros(128 * Micros::TU.0);
/// The longest revisit without a phase. It also stands in for an interval of 0.
const MAX_PERIOD: Micros = Micros(1000 * Micros::TU.0);

#[derive(Clone, Copy, Debug)]
pub(in crate::table) struct Tracker {
    /// Where it is listened for: its own channel, unless it has only been heard from another.
    pub(super) freq: Frequency,
    pub(super) own_freq: Frequency,
    pub(super) interval: Tu,
    pub(super) last_heard: Moment,
    pub(super) revisit_at: Moment,
    pub(super) priority: Priority,
    pub(super) is_unconfirmed: bool,
    /// The channel that it has announced a switch to, and when.
    pub(super) moves_to: Option<(Frequency, Moment)>,
    /// Reception is counted from here. The beacon that found the network would bias it upward.
    counts_from: Moment,
    /// `None` while no beacon has shown its phase.
    timing: Option<BeaconTiming>,
}

/// Whether a network is revisited sooner than others. The kernel's scan gives few samples, and a
/// network that lost its favour by early bad luck would take minutes to get it back.
pub(super) fn is_favoured(
    reception: &Reception,
    is_closely_watched: bool,
    is_kernel_scan: bool,
) -> bool {
    let share = || reception.share(true).or(reception.share(false));
    let is_unproven = is_kernel_scan && reception.due() - reception.missed < KERNEL_SCANS_TO_JUDGE;
    is_closely_watched
        && (is_unproven || share().is_none_or(|share| share >= MIN_RECEPTION_TO_FAVOUR))
}

fn is_reliable(reception: &Reception) -> bool {
    reception.share(true) >= Some(GOOD_RECEPTION)
}

impl Tracker {
    pub(super) fn new(heard: &TimedSighting, is_favoured: bool) -> Self {
        let mut tracker = Self {
            freq: heard.freq,
            own_freq: heard.own_freq,
            interval: heard.interval,
            last_heard: heard.at,
            revisit_at: heard.at,
            priority: Priority::Usual,
            is_unconfirmed: false,
            moves_to: None,
            counts_from: heard.at,
            timing: None,
        };
        tracker.counts_from += tracker.period() / 2;
        tracker.heard(heard, is_favoured);
        tracker
    }

    /// Whether a frame shows the network as this tracker knows it.
    pub(super) fn fits(&self, heard: &TimedSighting) -> bool {
        let is_first_on_own_channel = heard.freq == heard.own_freq && self.freq != self.own_freq;
        let has_new_interval = heard.shows_phase && heard.interval != self.interval;
        heard.own_freq == self.own_freq && !is_first_on_own_channel && !has_new_interval
    }

    pub(super) fn heard(&mut self, heard: &TimedSighting, is_favoured: bool) {
        self.last_heard = self.last_heard.max(heard.at);
        let (delay, priority) = match is_favoured {
            true => (REVISIT_OWN, Priority::Own),
            false => (REVISIT_USUAL, Priority::Usual),
        };
        (self.revisit_at, self.priority) = (self.last_heard + delay, priority);
        self.moves_to = heard.moves_to.or(self.moves_to.filter(|&(_, at)| at > heard.at));
        if heard.shows_phase && self.interval > Tu(0) {
            let new = BeaconTiming::new(self.period(), heard.at);
            self.timing.get_or_insert(new).add(heard.at);
        }
    }

    pub(super) fn is_interval_confirmed(&self) -> bool {
        self.timing.is_some_and(|timing| timing.is_interval_confirmed())
    }

    /// Where it is listened for, and how long it has not been heard.
    pub fn silence(&self, now: Moment) -> (Frequency, Micros) {
        (self.freq, now - self.last_heard)
    }

    pub(super) fn unconfirmed(self) -> Self {
        Self { is_unconfirmed: true, ..self }
    }

    pub(super) fn forget_phase(&mut self) {
        self.timing = None;
    }

    fn period(&self) -> Micros {
        if self.interval == Tu(0) { MAX_PERIOD } else { self.interval.into() }
    }

    fn trusted_timing(&self, reception: &Reception) -> Option<&BeaconTiming> {
        self.timing.as_ref().filter(|_| reception.missed < MISSES_TO_DROP_PHASE)
    }

    /// Counts a dwell on its channel, and returns how many beacons were expected and did not come.
    pub(super) fn count_dwell(
        &mut self,
        dwell: &FinishedDwell,
        misses_count: bool,
        reception: &mut Reception,
        signal_dbm: Option<i8>,
        is_closely_watched: bool,
    ) -> f64 {
        let window = dwell.window.start.max(self.counts_from)..dwell.window.end;
        if window.is_empty() || dwell.kernel_dwell.is_some() && window != dwell.window {
            return 0.0;
        }
        let periods = |time: Micros| time.0 as f64 / self.period().0 as f64;
        let is_silent = self.last_heard < dwell.window.start;
        let (received, due) = match (dwell.kernel_dwell, self.trusted_timing(reception)) {
            (Some(length), _) => (f64::from(!is_silent), periods(length).min(1.0)),
            (None, Some(timing)) => (timing.received_in(&window), timing.due_in(&window)),
            (None, None) => (0.0, periods(window.end - window.start)),
        };
        if !is_silent {
            reception.add(received, due);
            return 0.0;
        }
        let chance = reception.next_chance(signal_dbm);
        if misses_count {
            reception.add_missed(due, signal_dbm, window.start);
        }
        // Without a phase, no revisit is long enough for a beacon of a very long interval to be due.
        if due >= 0.5 || self.timing.is_none() && window.end - window.start >= MAX_PERIOD / 2 {
            let is_suspect = reception.surprise >= SUSPECT_SURPRISE && misses_count;
            let is_kernel_scan = dwell.kernel_dwell.is_some();
            let is_favoured = is_favoured(reception, is_closely_watched, is_kernel_scan);
            self.priority = match is_favoured {
                true if misses_count && (is_kernel_scan || is_reliable(reception)) => {
                    Priority::Urgent
                }
                true => Priority::Own,
                false if is_suspect && is_reliable(reception) => Priority::Suspect,
                false => Priority::Usual,
            };
            let delay = match (is_suspect, is_favoured) {
                _ if chance < WEAK_RECEPTION || due < 0.5 => REVISIT_WEAK,
                (true, false) => REVISIT_SUSPECT,
                (true, true) => REVISIT_SUSPECT / 2,
                (false, true) => REVISIT_SUSPECT,
                (false, false) => REVISIT_USUAL.min(REVISIT_SUSPECT * (2.0 / chance) as u64),
            };
            self.revisit_at = window.end + delay;
        }
        chance * due
    }

    /// Whether its silence is too unlikely. `min_missed` is the config's floor.
    pub(super) fn is_gone(
        &self,
        reception: &Reception,
        min_missed: f64,
        is_closely_watched: bool,
        now: Moment,
    ) -> bool {
        let tells_sooner = is_closely_watched && is_reliable(reception);
        let min_missing = if tells_sooner { MIN_MISSING_IF_CLOSELY_WATCHED } else { MIN_MISSING };
        let is_unlikely = reception.surprise >= LOST_SURPRISE
            && reception.missing_since.is_some_and(|since| now - since >= min_missing);
        let is_too_long = reception.missed >= MAX_MISSED && now - self.last_heard >= MAX_SILENCE;
        reception.missed >= min_missed && (is_unlikely || is_too_long)
    }

    /// Whether it has been silent for long enough to begin a search on the other channels.
    pub(super) fn may_have_moved(reception: &Reception) -> bool {
        reception.surprise >= SEARCH_SURPRISE
    }

    pub(super) fn should_be_unconfirmed(&self, reception: &Reception, now: Moment) -> bool {
        reception.surprise >= UNCONFIRMED_SURPRISE || now - self.last_heard >= UNCONFIRMED_SILENCE
    }

    /// When a revisit from `start` would be over; `None` if it had better start later.
    pub(super) fn revisit_end(&self, reception: &Reception, start: Moment) -> Option<Moment> {
        if reception.surprise >= 2.0 * SUSPECT_SURPRISE && self.period() <= MAX_PERIOD {
            // A late revisit listens for up to three intervals, in place of those that were skipped.
            let periods = (1 + (start - self.revisit_at).0 * 2 / REVISIT_SUSPECT.0).min(3);
            return Some(start + (self.period() * periods).min(MAX_PERIOD));
        }
        let whole_period = start + self.period().min(MAX_PERIOD);
        let is_long = self.period() > MAX_PERIOD;
        match self.trusted_timing(reception).or(self.timing.as_ref().filter(|_| is_long)) {
            Some(timing) => {
                let due = timing.next_after(start);
                (due.start - start <= MAX_WAIT).then(|| due.end.min(whole_period))
            }
            None => Some(whole_period),
        }
    }
}

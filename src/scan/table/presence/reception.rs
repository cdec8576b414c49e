//! How well one network is received, and how unlikely that makes its present silence.
//!
//! Its reception has a beta distribution, from the beacons that came and those that did not. The
//! *surprise* is minus the natural logarithm of the chance of the present run of misses.

use model::Moment;

/// Losses come in bursts, so each beacon counts as this much of an independent trial.
const WEIGHT: f64 = 0.5;
/// About so many of the latest due beacons are remembered.
const MEMORY: f64 = 400.0;
/// No share is published before so many beacons were due.
const MIN_DUE: f64 = 4.0;
/// A stored share counts as this many due beacons.
const RESTORED_DUE: f64 = 8.0;
/// A silence with a chance of under 1 in 20 is more likely an outage than beacon loss.
const OUTAGE_SURPRISE: f64 = 3.0;
/// Networks with at least this signal rarely lose many beacons.
const STRONG_DBM: i8 = -75;

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::table) struct Reception {
    /// Of the beacons that were due while a radio listened, up to the latest that came.
    pub(super) received: f64,
    due: f64,
    /// The beacons that were due since then.
    pub(super) missed: f64,
    pub(super) surprise: f64,
    /// The start of the dwell with the first of those misses.
    pub(super) missing_since: Option<Moment>,
    pub totals: BeaconTotals,
}

/// Counts that only grow, so that their differences give the reception of any period. They leave
/// out a silence that has not ended yet, since it may be an outage.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BeaconTotals {
    pub received: f64,
    pub due: f64,
}

impl Reception {
    pub fn restored(share: Option<f64>) -> Self {
        let share = share.filter(|share| (0.0..=1.0).contains(share));
        let counts =
            |share| Self { received: share * RESTORED_DUE, due: RESTORED_DUE, ..Self::default() };
        share.map(counts).unwrap_or_default()
    }

    /// The share of due beacons that came. The present silence is left out if the network is lost,
    /// or if it is too unlikely to be beacon loss.
    pub fn share(&self, is_lost: bool) -> Option<f64> {
        let due = if is_lost || self.surprise >= OUTAGE_SURPRISE { self.due } else { self.due() };
        (due >= MIN_DUE).then(|| ((self.received / due).min(1.0) * 1000.0).round() / 1000.0)
    }

    pub(super) fn due(&self) -> f64 {
        self.due + self.missed
    }

    /// Counts a dwell in which the network was heard.
    pub(super) fn add(&mut self, received: f64, due: f64) {
        let kept = (MEMORY / self.due.max(1.0)).min(1.0);
        (self.received, self.due) = (kept * self.received + received, kept * self.due + due);
        self.totals.received += received;
        self.totals.due += due;
    }

    /// Counts a dwell in which it was not.
    pub(super) fn add_missed(&mut self, due: f64, signal_dbm: Option<i8>, from: Moment) {
        if due > 0.0 {
            self.missing_since.get_or_insert(from);
        }
        self.missed += due / 2.0;
        self.surprise -= WEIGHT * due * (1.0 - self.next_chance(signal_dbm)).ln();
        self.missed += due / 2.0;
    }

    /// The surprise of one missed beacon, at a known reception.
    pub(super) fn surprise_per_miss(share: f64) -> f64 {
        -WEIGHT * (1.0 - share).ln()
    }

    /// The network is there after all, so its misses were losses.
    pub(super) fn end_silence(&mut self) {
        self.due += self.missed;
        self.totals.due += self.missed;
        self.reset_misses();
    }

    pub fn reset_misses(&mut self) {
        (self.missed, self.surprise, self.missing_since) = (0.0, 0.0, None);
    }

    /// The chance to hear its next beacon, if it is still there.
    pub(super) fn next_chance(&self, signal_dbm: Option<i8>) -> f64 {
        let is_strong = signal_dbm.is_some_and(|dbm| dbm >= STRONG_DBM);
        let (prior_hits, prior_misses) = if is_strong { (2.0, 0.5) } else { (0.5, 0.8) };
        let hits = prior_hits + WEIGHT * self.received;
        let misses = prior_misses + WEIGHT * ((self.due - self.received).max(0.0) + self.missed);
        hits / (hits + misses)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn surprise_after(received: f64, due: f64, misses: usize) -> f64 {
        let mut reception = Reception::default();
        reception.add(received, due);
        (0..misses).for_each(|_| reception.add_missed(1.0, Some(-85), Moment(0)));
        reception.surprise
    }

    #[test]
    fn the_same_silence_is_less_surprising_from_a_weak_or_barely_known_network() {
        assert!(surprise_after(100.0, 100.0, 12) > 15.0);
        assert!(surprise_after(10.0, 100.0, 12) < 1.0);
        assert!(surprise_after(2.0, 2.0, 12) < 4.0);
    }

    #[test]
    fn the_totals_count_losses_but_no_outage() {
        let mut reception = Reception::restored(Some(0.5));
        reception.add(8.0, 10.0);
        reception.add_missed(4.0, None, Moment(0));
        reception.end_silence();
        reception.add_missed(100.0, None, Moment(0));
        reception.reset_misses();
        assert_eq!(reception.totals, BeaconTotals { received: 8.0, due: 14.0 });
    }

    #[test]
    fn the_share_waits_for_evidence_and_follows_a_change() {
        let mut reception = Reception::default();
        reception.add(2.0, 2.0);
        assert_eq!(reception.share(false), None);
        (0..1_000).for_each(|_| reception.add(10.0, 10.0));
        (0..200).for_each(|_| reception.add(2.0, 10.0));
        assert!((0.2..0.21).contains(&reception.share(false).unwrap()));
    }
}

//! How many weak networks a site has. Sites differ in that far more than in anything else.
//!
//! Weak networks are rarely heard, so they are most of what is unheard after a few seconds. The
//! planner therefore weighs five kinds of site against each other, by the networks that it has heard.

use std::array::from_fn;

use super::reception::{ByClass, ReceptionPrior};

pub(super) const KINDS: usize = 5;
/// The kind on which no beacon is lost, as in a shielded lab.
pub(super) const LOSSLESS: usize = 0;

/// For each kind, its chance before any listening, and how many networks of each class of reception
/// it has, as a multiple of the usual number.
const SITES: [(f64, ByClass); KINDS] = [
    (0.08, [1.0, 0.02, 0.01, 0.003, 0.003]),
    (0.22, [1.0, 1.0, 0.5, 0.01, 0.01]),
    (0.15, [1.0, 1.0, 0.7, 0.35, 0.35]),
    (0.40, [1.0, 1.0, 1.0, 1.0, 1.0]),
    (0.15, [1.0, 1.3, 1.7, 2.0, 2.0]),
];

/// A signal below this is faint: the network is near the edge of the radio's range.
const FAINT_DBM: i8 = -75;
/// The share of the networks heard that is faint, at a lossless site and at any other.
const LOSSLESS_FAINT_SHARE: f64 = 0.02;
const USUAL_FAINT_SHARE: f64 = 0.55;
/// BSSIDs come in groups that share a radio, so this many count as one piece of evidence.
pub(super) const GROUP_SIZE: f64 = 2.0;

/// How one network has been received.
#[derive(Clone, Copy, Debug)]
pub struct Received {
    pub signal_dbm: Option<i8>,
    /// Of the beacons that were due since the first one that was heard.
    pub came: f64,
    pub due: f64,
}

/// What some networks show: the logarithm of their likelihood at each kind of site.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SiteEvidence([f64; KINDS]);

impl SiteEvidence {
    /// `usual` is what to expect of the networks that a usual site would have shown by now. There
    /// must be no more than a few dozen networks, or the product leaves the range of a float.
    pub fn of(usual: ReceptionPrior, networks: impl Iterator<Item = Received>) -> Self {
        let totals = SITES.map(|(_, multiples)| usual.average(multiples));
        let mut likelihoods = [1.0; KINDS];
        for Received { signal_dbm, came, due } in networks {
            let classes = usual.given(signal_dbm, came, due);
            for (kind, likelihood) in likelihoods.iter_mut().enumerate() {
                *likelihood *= classes.average(SITES[kind].1) / totals[kind];
            }
            likelihoods[LOSSLESS] *= match signal_dbm {
                None => 1.0,
                Some(..FAINT_DBM) => LOSSLESS_FAINT_SHARE / USUAL_FAINT_SHARE,
                Some(_) => (1.0 - LOSSLESS_FAINT_SHARE) / (1.0 - USUAL_FAINT_SHARE),
            };
        }
        Self(likelihoods.map(f64::ln))
    }

    /// The chance of each kind, given the evidence of all channels.
    pub(super) fn chances(all: impl Iterator<Item = Self>) -> [f64; KINDS] {
        let sums = all.fold([0.0; KINDS], |sums, next| from_fn(|kind| sums[kind] + next.0[kind]));
        let highest = sums.into_iter().fold(f64::MIN, f64::max);
        let weights: [f64; KINDS] =
            from_fn(|kind| SITES[kind].0 * ((sums[kind] - highest) / GROUP_SIZE).exp());
        let total: f64 = weights.iter().sum();
        weights.map(|weight| weight / total)
    }
}

/// The receptions to expect at a site that is of each kind with these chances.
pub(super) fn receptions_at(usual: ReceptionPrior, chances: [f64; KINDS]) -> ReceptionPrior {
    let by_kind = SITES.map(|(_, multiples)| usual.times(multiples));
    let share = |class| (0..KINDS).map(|kind| chances[kind] * by_kind[kind].0[class]).sum();
    ReceptionPrior(from_fn::<f64, _, _>(share))
}

#[cfg(test)]
mod tests {
    use model::Band;

    use super::*;

    fn chances(networks: &[(i8, f64, usize)]) -> [f64; KINDS] {
        let received = |&(dbm, came, count): &(i8, f64, usize)| {
            std::iter::repeat_n(Received { signal_dbm: Some(dbm), came, due: 30.0 }, count)
        };
        let usual = ReceptionPrior::of(Some(Band::Ghz2));
        SiteEvidence::chances(
            [SiteEvidence::of(usual, networks.iter().flat_map(received))].into_iter(),
        )
    }

    #[test]
    fn the_networks_that_are_heard_tell_the_kind_of_site() {
        assert!(chances(&[(-50, 30.0, 20)])[LOSSLESS] > 0.95);
        assert!(chances(&[(-50, 30.0, 10), (-82, 28.0, 20)])[1] > 0.8);
        let with_weak = chances(&[(-50, 30.0, 6), (-82, 28.0, 6), (-91, 1.0, 8)]);
        assert!(with_weak[LOSSLESS] + with_weak[1] < 0.01, "{with_weak:?}");
    }
}

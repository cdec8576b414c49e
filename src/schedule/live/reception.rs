//! How well networks are received on real air. A network's *reception* is the share of its due
//! beacons that a radio on its channel hears.
//!
//! Networks are sorted into five classes by reception. The figures are from 99 networks in public
//! captures, rounded and smoothed; benches/air/README.md credits them.

use std::array::from_fn;

use model::Band;

pub(super) const CLASSES: usize = 5;
pub(super) type ByClass = [f64; CLASSES];

/// The reception that stands for each class.
const RECEPTION: ByClass = [0.96, 0.55, 0.2, 0.06, 0.015];

/// The share of networks in each class. They add up to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ReceptionPrior(pub(super) ByClass);

impl ReceptionPrior {
    /// What is usual on a band. Nothing is measured on 6 GHz, so 5 GHz stands for it.
    pub fn of(band: Option<Band>) -> Self {
        match band {
            Some(Band::Ghz2) => Self([0.47, 0.11, 0.09, 0.15, 0.18]),
            _ => Self([0.73, 0.08, 0.04, 0.06, 0.09]),
        }
    }

    /// Each class as its reception and its share of the networks.
    pub fn classes(self) -> impl Iterator<Item = (f64, f64)> {
        RECEPTION.into_iter().zip(self.0)
    }

    /// The distribution for one network with this signal, of whose `due` beacons `came` were heard.
    pub fn given(self, signal_dbm: Option<i8>, came: f64, due: f64) -> Self {
        // Losses come in bursts, so many beacons tell little more than a few dozen.
        let weight = (40.0 / due).min(0.75);
        let (hits, misses) = (weight * came.min(due), weight * (due - came).max(0.0));
        let by_beacons = RECEPTION.map(|p| (hits * p.ln() + misses * (1.0 - p).ln()).exp());
        // The share of each class that has such a signal.
        let by_signal = match signal_dbm {
            None => [1.0; CLASSES],
            Some(-80..) => [0.52, 0.38, 0.1, 0.04, 0.03],
            Some(-87..=-81) => [0.36, 0.42, 0.32, 0.14, 0.13],
            Some(_) => [0.12, 0.2, 0.58, 0.82, 0.84],
        };
        self.times(by_signal).times(by_beacons)
    }

    /// Bayes' rule. Factors that rule out every class change nothing.
    pub(super) fn times(self, factors: ByClass) -> Self {
        let products: ByClass = from_fn(|class| self.0[class] * factors[class]);
        let sum: f64 = products.iter().sum();
        if sum > 0.0 { Self(products.map(|product| product / sum)) } else { self }
    }

    /// The mean over the networks of a quantity that depends on their class.
    pub(super) fn average(self, values: ByClass) -> f64 {
        self.0.iter().zip(values).map(|(share, value)| share * value).sum()
    }

    /// The share of networks that the next beacon reveals, given the chance of each class to be
    /// unheard so far.
    pub(super) fn revealed_next(self, unheard: ByClass) -> f64 {
        self.average(from_fn(|class| unheard[class] * RECEPTION[class]))
    }
}

/// The chance of each class to be unheard after listening for this many beacon intervals.
pub(super) fn unheard_after(intervals: f64) -> ByClass {
    let intervals = intervals.min(10_000.0);
    let mut whole = intervals as u32;
    let mut unheard = RECEPTION.map(|p| 1.0 - p * (intervals - f64::from(whole)));
    // Squaring all classes at once, as five calls of `powi` would take much of a decision's time.
    let mut missed = RECEPTION.map(|p| 1.0 - p);
    while whole > 0 {
        if whole % 2 == 1 {
            unheard = from_fn(|class| unheard[class] * missed[class]);
        }
        (missed, whole) = (missed.map(|chance| chance * chance), whole / 2);
    }
    unheard
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_receptions_are_those_of_public_captures() {
        let heard = |band| ReceptionPrior::of(Some(band)).revealed_next([1.0; CLASSES]);
        assert!((0.5..0.56).contains(&heard(Band::Ghz2)), "{}", heard(Band::Ghz2));
        assert!((0.75..0.87).contains(&heard(Band::Ghz5)), "{}", heard(Band::Ghz5));
    }

    #[test]
    fn each_beacon_is_an_independent_chance() {
        for (whole, part) in [(0, 0.0), (0, 0.25), (1, 0.0), (6, 0.5), (301, 0.75)] {
            for (p, unheard) in RECEPTION.into_iter().zip(unheard_after(f64::from(whole) + part)) {
                let expected = (1.0 - p).powi(whole) * (1.0 - p * part);
                assert!((unheard - expected).abs() <= 1e-12 * expected, "{p} {whole} {part}");
            }
        }
    }

    #[test]
    fn beacons_outweigh_the_signal() {
        let usual = ReceptionPrior::of(Some(Band::Ghz2));
        assert!(usual.given(Some(-92), 0.0, 0.0).0[0] < 0.2);
        assert!(usual.given(Some(-92), 50.0, 50.0).0[0] > 0.99);
        assert!(usual.given(Some(-40), 5.0, 1e6).0[4] > 0.5);
    }
}

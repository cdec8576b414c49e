//! The range in "probably 3 to 9 more".
//!
//! At one kind of site, the number of unheard networks has a negative binomial distribution around
//! the forecast. The range is taken from the mixture of those over the kinds of site, so it is wide
//! while the kind is unclear, and starts at 0 while the site may have no weak network.

/// The chance that the truth is below the range, and that it is above. The first is smaller because
/// the forecast runs high at small sites, until their size is known.
const LOW_TAIL: f64 = 0.03;
const HIGH_TAIL: f64 = 0.09;
/// The variance is this multiple of the mean, as the BSSIDs of one radio go unheard together.
const GROUP_VARIANCE: f64 = 2.5;
/// The forecast's own error, as a share of it.
const RELATIVE_ERROR: f64 = 0.3;
/// A range ends here at the latest, which bounds the time to compute it.
const MAX_UNHEARD: u32 = 10_000;

/// How many networks are probably on the air and have not been heard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unheard {
    pub expected: f64,
    pub low: u32,
    pub high: u32,
    /// The part of `expected` that is in the best two classes of reception.
    pub well_received: f64,
}

/// The forecast for one kind of site.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outlook {
    pub chance: f64,
    pub unheard: f64,
    pub well_received: f64,
}

impl Unheard {
    pub(super) fn of(outlooks: &[Outlook]) -> Self {
        let total: f64 = outlooks.iter().map(|outlook| outlook.chance).sum();
        let mean = |figure: fn(&Outlook) -> f64| {
            outlooks.iter().map(|outlook| outlook.chance * figure(outlook)).sum::<f64>() / total
        };
        let mut kinds: Vec<_> = outlooks
            .iter()
            .map(|outlook| (outlook.chance / total, chances(outlook.unheard)))
            .collect();
        let (mut low, mut high, mut at_most_high) = (0, 0, 0.0);
        while high < MAX_UNHEARD {
            let exactly =
                kinds.iter_mut().filter_map(|(chance, counts)| Some(*chance * counts.next()?));
            at_most_high += exactly.sum::<f64>();
            if at_most_high >= 1.0 - HIGH_TAIL {
                break;
            }
            high += 1;
            low = if at_most_high <= LOW_TAIL { high } else { low };
        }
        let (expected, well_received) =
            (mean(|kind| kind.unheard), mean(|kind| kind.well_received));
        Self { expected, low, high, well_received }
    }
}

/// The chance of 0, 1, 2 and so on under the negative binomial distribution with this mean.
fn chances(mean: f64) -> impl Iterator<Item = f64> {
    let success = 1.0 / (GROUP_VARIANCE + RELATIVE_ERROR.powi(2) * mean);
    let size = mean * success / (1.0 - success);
    (0..).scan(success.powf(size), move |chance, count: u32| {
        let next = *chance * (f64::from(count) + size) / f64::from(count + 1) * (1.0 - success);
        Some(std::mem::replace(chance, next))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn range(kinds: &[(f64, f64)]) -> (u32, u32) {
        let outlook = |&(chance, unheard)| Outlook { chance, unheard, well_received: 0.0 };
        let Unheard { low, high, .. } = Unheard::of(&kinds.iter().map(outlook).collect::<Vec<_>>());
        (low, high)
    }

    #[test]
    fn the_distribution_has_the_given_mean() {
        for mean in [0.0, 0.3, 12.0, 900.0] {
            let counts = (0..MAX_UNHEARD).zip(chances(mean));
            let found: f64 = counts.map(|(count, chance)| f64::from(count) * chance).sum();
            assert!((found - mean).abs() <= 1e-6 * mean, "{found} for {mean}");
        }
    }

    #[test]
    fn the_range_spans_every_kind_of_site_that_is_still_likely() {
        assert_eq!(range(&[(1.0, 0.0)]), (0, 0));
        let (low, high) = range(&[(1.0, 30.0)]);
        assert!((5..15).contains(&low) && (43..53).contains(&high), "{low} to {high}");
        let (low, high) = range(&[(0.3, 0.1), (0.7, 30.0)]);
        assert!(low == 0 && high > 40, "{low} to {high}");
    }
}

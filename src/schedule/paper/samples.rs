//! The two populations of interval sets on which the paper evaluates its strategies.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use rand::seq::{IndexedRandom, index};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::IntervalSet;
use model::Tu;

const F1_LARGEST: u16 = 10;
const F1_SIZES: std::ops::RangeInclusive<usize> = 3..=6;
/// How many distinct sets drawing for F1 can yield.
pub(super) const F1_SETS: usize = 775;

/// `count` distinct sets, or all of them, drawn as the paper does: a size from 3 to 6, then that
/// many numbers from 1 to 10, divided by their GCD.
pub(super) fn draw_f1(count: usize, seed: u64) -> Vec<IntervalSet> {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let mut sets = BTreeSet::new();
    while sets.len() < count.min(F1_SETS) {
        let size = random.random_range(F1_SIZES);
        let drawn = index::sample(&mut random, F1_LARGEST.into(), size);
        let set = IntervalSet::new(drawn.into_iter().map(|n| Tu(n as u16 + 1)));
        sets.insert(IntervalSet::new(set.periods().iter().map(|&period| Tu(period as u16))));
    }
    sets.into_iter().collect()
}

/// `count` distinct sets of [`all_f2`], each as likely as any other.
pub(super) fn draw_f2(count: usize, seed: u64) -> Vec<IntervalSet> {
    static ALL: LazyLock<Vec<IntervalSet>> = LazyLock::new(all_f2);
    ALL.sample(&mut Pcg64Mcg::seed_from_u64(seed), count).cloned().collect()
}

/// Every set of 3 to 8 divisors of a number up to 256 that holds the number and has GCD 1.
pub(super) fn all_f2() -> Vec<IntervalSet> {
    let mut sets = Vec::new();
    for number in 1..=256u16 {
        let divisors: Vec<u16> = (1..number).filter(|&n| number.is_multiple_of(n)).collect();
        let masks = (0..1u32 << divisors.len()).filter(|mask| (2..=7).contains(&mask.count_ones()));
        let subsets = masks.map(|mask| {
            let chosen = (0..).zip(&divisors).filter(|(bit, _)| mask >> bit & 1 == 1);
            IntervalSet::new(chosen.map(|(_, &divisor)| Tu(divisor)).chain([Tu(number)]))
        });
        sets.extend(subsets.filter(|set| set.slot() == Tu(1)));
    }
    sets
}

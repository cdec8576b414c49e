//! The built-in weights: where networks are in each region, and which intervals they use.
//!
//! The figures are from public surveys of 28 sites; benches/air/README.md credits them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use model::{Band, Frequency, Tu};

/// The intervals that are swept unless others are named, each with its percentage of networks.
/// The surveys hold none at 102, 300 or 1000 TU, but public captures do, so each gets 1%.
pub(in crate::live) const USUAL_INTERVALS: [(Tu, f64); 6] = [
    (Tu(100), 89.3),
    (Tu(102), 1.0),
    (Tu(200), 1.7),
    (Tu(204), 6.0),
    (Tu(300), 1.0),
    (Tu(1000), 1.0),
];

const REGIONS: usize = 4;

/// The percentage of a site's networks on each channel, in North America, Europe, Asia and the
/// rest. Each is the mean of the channel's own figure and that of its [`Group`].
#[rustfmt::skip]
const PERCENT: [(u8, [f64; REGIONS]); 38] = [
    (1, [15.6, 16.8, 8.9, 22.6]), (2, [0.2, 0.7, 1.8, 2.9]), (3, [1.8, 0.7, 1.8, 1.3]),
    (4, [0.2, 1.1, 1.4, 2.9]), (5, [0.2, 1.1, 2.6, 2.9]), (6, [18.2, 16.0, 7.3, 12.8]),
    (7, [0.2, 1.2, 1.9, 1.3]), (8, [0.2, 1.2, 1.8, 1.3]), (9, [0.2, 1.6, 2.2, 6.8]),
    (10, [0.2, 1.9, 2.0, 1.3]), (11, [17.9, 18.2, 8.6, 14.1]), (12, [0.0, 1.9, 2.1, 0.0]),
    (13, [0.0, 2.6, 4.3, 0.0]),
    (36, [9.7, 6.0, 3.7, 6.9]), (40, [4.1, 4.0, 2.2, 5.8]), (44, [7.4, 4.1, 2.9, 7.1]),
    (48, [6.3, 4.6, 2.2, 3.9]),
    (52, [0.0, 1.8, 2.5, 2.4]), (56, [0.0, 0.6, 1.1, 0.5]), (60, [0.0, 0.9, 1.3, 0.5]),
    (64, [0.0, 1.7, 0.7, 0.5]),
    (100, [0.0, 4.0, 0.0, 0.0]), (104, [0.0, 0.6, 0.0, 0.0]), (108, [0.0, 0.5, 0.0, 0.0]),
    (112, [0.0, 1.7, 0.0, 0.0]), (116, [0.0, 0.6, 0.0, 0.0]), (120, [0.0, 0.5, 0.0, 0.0]),
    (124, [0.0, 0.5, 0.0, 0.0]), (128, [0.0, 0.5, 0.0, 0.0]), (132, [0.0, 0.7, 0.0, 0.0]),
    (136, [0.0, 0.8, 0.0, 0.0]), (140, [0.0, 0.6, 0.0, 0.0]), (144, [0.0, 0.5, 0.0, 0.0]),
    (149, [4.1, 0.0, 8.5, 1.4]), (153, [3.7, 0.0, 6.8, 0.2]), (157, [4.5, 0.0, 7.6, 0.2]),
    (161, [3.4, 0.0, 6.4, 0.2]), (165, [1.7, 0.0, 7.3, 0.2]),
];

/// Each channel number with its percentage of a site's networks in each region. The benchmark fits
/// its own, to score a site with weights that have not seen it.
#[derive(Clone, Debug, PartialEq)]
pub struct RegionWeights(Cow<'static, [(u8, [f64; REGIONS])]>);

impl Default for RegionWeights {
    fn default() -> Self {
        Self(Cow::Borrowed(&PERCENT))
    }
}

impl RegionWeights {
    /// Fits the weights to surveys. Each has the index of its region, and its share of networks on
    /// each channel. A region without a survey gets the mean of all.
    pub fn fit(surveys: &[(usize, BTreeMap<Frequency, f64>)]) -> Self {
        let channels = PERCENT.map(|(number, _)| (number, Frequency::of_bare_channel(number)));
        let percent = |freq: Frequency, region| {
            let has_survey = surveys.iter().any(|(other, _)| *other == region);
            let used = || surveys.iter().filter(|(other, _)| *other == region || !has_survey);
            let share = |freq| used().filter_map(|(_, shares)| shares.get(&freq)).sum::<f64>();
            let group = channels.iter().filter_map(|(_, other)| *other);
            let group: Vec<_> =
                group.filter(|&other| Group::of(other) == Group::of(freq)).collect();
            let of_group =
                group.iter().map(|&other| share(other)).sum::<f64>() / group.len() as f64;
            100.0 * (share(freq) + of_group) / 2.0 / used().count().max(1) as f64
        };
        let row = |&(number, freq): &(u8, Option<Frequency>)| {
            freq.map(|freq| (number, std::array::from_fn(|region| percent(freq, region))))
        };
        Self(channels.iter().filter_map(row).collect())
    }
}

/// The mix of regions while no country is known.
const WORLD: [f64; REGIONS] = [0.35, 0.35, 0.15, 0.15];
/// The surveys are few and a country may be set wrongly, so the world's mix always keeps this share.
const MIN_WORLD_SHARE: f64 = 0.35;
/// A percentage that every channel gets on top, as the surveys leave some channels empty.
const BASE_PERCENT: f64 = 0.15;

const NORTH_AMERICA: &str = "US CA MX PR";
const EUROPE: &str = "AD AL AT BA BE BG BY CH CY CZ DE DK EE ES EU FI FO FR GB GI GR HR HU IE IS IT \
                      LI LT LU LV MC MD ME MK MT NL NO PL PT RO RS SE SI SK SM TR UA UK";
const ASIA: &str = "BD CN HK ID IN KH KR LK MO MY NP PH PK SG TH TW VN";

/// How many sources have named a country of each region.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct RegionVotes([f64; REGIONS]);

impl RegionVotes {
    /// Older votes fade, so that a sensor which has moved follows.
    pub fn add(&mut self, country: [u8; 2]) {
        if !country.iter().all(u8::is_ascii_uppercase) {
            return;
        }
        let lists_country =
            |codes: &&str| codes.split_whitespace().any(|code| code.as_bytes() == country);
        let region =
            [NORTH_AMERICA, EUROPE, ASIA].iter().position(lists_country).unwrap_or(REGIONS - 1);
        self.0 = self.0.map(|votes| votes * 0.95);
        self.0[region] += 1.0;
    }

    /// The share of a site's networks to expect on a channel.
    pub fn channel_share(self, freq: Frequency, RegionWeights(rows): &RegionWeights) -> f64 {
        let number = freq.channel().unwrap_or(0);
        let percent = match (freq.band(), rows.binary_search_by_key(&number, |row| row.0)) {
            // No survey covers 6 GHz. Its preferred scanning channels are every fourth, from 5.
            (Some(Band::Ghz6), _) if number % 16 == 5 => 0.4,
            (Some(Band::Ghz6), _) | (_, Err(_)) => 0.04,
            (_, Ok(row)) => {
                let by_region = rows[row].1.iter().zip(self.mix());
                BASE_PERCENT + by_region.map(|(percent, share)| percent * share).sum::<f64>()
            }
        };
        percent / 100.0
    }

    fn mix(self) -> [f64; REGIONS] {
        let votes: f64 = self.0.iter().sum();
        // One vote is not proof: an access point may keep its factory's country.
        let for_each_vote = (1.0 - MIN_WORLD_SHARE) / (votes + 0.3);
        let for_world = 1.0 - for_each_vote * votes;
        std::array::from_fn(|region| for_each_vote * self.0[region] + for_world * WORLD[region])
    }
}

/// The share of networks to expect on a channel, wherever in the world.
pub(in crate::live) fn usual_channel_weight(freq: Frequency) -> f64 {
    RegionVotes::default().channel_share(freq, &RegionWeights::default())
}

pub(super) fn usual_interval_weight(interval: Tu) -> f64 {
    USUAL_INTERVALS.iter().find(|(usual, _)| *usual == interval).map_or(1.0, |(_, weight)| *weight)
}

/// Channels that a site tends to use, or to leave alone, together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Group {
    /// Channels 1, 6 and 11.
    NonOverlapping,
    Overlapping,
    Unii1,
    Unii2a,
    Unii2c,
    Unii3,
    Ghz6,
}

impl Group {
    pub const COUNT: usize = 7;

    pub fn of(freq: Frequency) -> Self {
        match freq.0 {
            2412 | 2437 | 2462 => Self::NonOverlapping,
            ..3000 => Self::Overlapping,
            3000..5250 => Self::Unii1,
            5250..5470 => Self::Unii2a,
            5470..5725 => Self::Unii2c,
            5725..=5925 => Self::Unii3,
            _ => Self::Ghz6,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn share_of_149(countries: &[&[u8; 2]]) -> f64 {
        let mut votes = RegionVotes::default();
        countries.iter().for_each(|&&country| votes.add(country));
        votes.channel_share(Frequency(5745), &RegionWeights::default())
    }

    #[test]
    fn the_majority_of_countries_decides_and_rules_nothing_out() {
        let (world, europe) = (share_of_149(&[]), share_of_149(&[b"DE"; 50]));
        assert!(europe < world / 2.0 && europe > world / 4.0, "{europe} against {world}");
        assert!(share_of_149(&[b"DE", b"US", b"US", b"US"]) > 1.5 * europe);
        assert_eq!(share_of_149(&[b"00", b"\0\0"]), world);
    }
}

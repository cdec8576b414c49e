//! What the planner assumes of a radio's wide dwells in one band, before and after it is measured.
//!
//! The planner acts on a guess, so that no time is lost waiting for the measurement. The guess only
//! decides where the radio listens. A sweep ends on proof alone: see [`Belief::proves`].

use std::array::from_fn;

use model::{Frequency, Moment, Width};

use super::measurement::{FULL_SHARE, NO_SHARE, Ratio, WideMeasurement};
use super::parts::{BlockDwell, PARTS, PRIMARY, SECONDARIES, channel_at};

/// The chance that a radio of which nothing is known hears the secondary channels. It is halved
/// with each wide dwell that brings no beacon from one.
const UNTESTED_CHANCE: f64 = 0.35;
/// A guess counts for as much as so many beacons. Few radios are deaf on the primary.
const GUESS_WEIGHT: f64 = 2.0;
const PRIMARY_GUESS_WEIGHT: f64 = 12.0;
/// A part that is not measured yet earns provisional coverage from this share on.
const LIKELY_SHARE: f64 = 0.7;
/// Below this share, its provisional coverage is taken back at once.
const UNLIKELY_SHARE: f64 = 0.5;
/// The guess that secondaries are heard is dropped after so many wide dwells without a beacon from
/// one. The limit is higher once such a beacon has come.
const MAX_SILENT_DWELLS_AT_FIRST: u32 = 8;
const MAX_SILENT_DWELLS: u32 = 64;
/// A part has stopped working once so many expected beacons in a row are missed.
const MISSES_TO_START_OVER: f64 = 6.0;
/// The limit for a part that loses many beacons anyway, and so has such runs by chance.
const MISSES_TO_START_OVER_IF_LOSSY: f64 = 12.0;
/// One dwell counts for no more, because one burst of noise can take all its beacons.
const MAX_MISSES_PER_DWELL: f64 = 3.0;

/// How the planner treats one part of a wide dwell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PartUse {
    /// The share of the beacons that it is believed to bring.
    pub share: f64,
    /// The same, but with the chance that an untested radio works. This ranks the first dwell in
    /// a block.
    pub hoped_share: f64,
    /// It earns provisional coverage.
    pub covers: bool,
}

impl PartUse {
    pub const FULL: Self = Self { share: 1.0, hoped_share: 1.0, covers: true };
}

#[derive(Clone, Debug, Default)]
pub struct Belief {
    pub measurement: WideMeasurement,
    /// The latest complete measurement that is not the present one, such as an earlier run's.
    pub earlier: Option<[f64; PARTS]>,
    last_beacon: [Option<Moment>; PARTS],
    /// The beacons that were expected since then.
    missed: [f64; PARTS],
    /// The wide dwells since the last beacon from a secondary channel.
    silent_dwells: u32,
}

impl Belief {
    /// Notes a beacon that came in a wide dwell, as soon as it is delivered.
    pub fn heard(&mut self, part: usize, announced: Frequency, at: Moment) {
        if part == PRIMARY || self.measurement.is_evidence(announced) {
            self.last_beacon[part] = self.last_beacon[part].max(Some(at));
            if part != PRIMARY {
                self.silent_dwells = 0;
            }
        }
    }

    /// Counts a dwell whose frames have all been delivered. Returns whether it shows that the
    /// recent wide dwells cannot be relied on. On the move, silence shows nothing.
    pub fn count(&mut self, dwell: &BlockDwell, is_moving: bool) -> bool {
        let is_wide = dwell.width == Width::Mhz80;
        if is_wide && !is_moving && self.has_stopped_after(dwell) {
            *self = Self::default();
            return true;
        }
        self.measurement.add(dwell);
        if !is_wide || dwell.beacons[1..].iter().any(|&count| count > 0) {
            return false;
        }
        self.silent_dwells = self.silent_dwells.saturating_add(1);
        self.silent_dwells == MAX_SILENT_DWELLS_AT_FIRST && self.last_beacon == [None; PARTS]
    }

    fn has_stopped_after(&mut self, dwell: &BlockDwell) -> bool {
        let shares = self.shares();
        for part in (0..PARTS).filter(|&part| self.last_beacon[part].is_some()) {
            let rate =
                channel_at(part, dwell.primary).map_or(0.0, |freq| self.measurement.rate(freq));
            let expected = shares[part] * rate * dwell.length.as_secs_f64();
            self.missed[part] = match dwell.beacons[part] {
                0 if dwell.is_fair_sample() => {
                    self.missed[part] + expected.min(MAX_MISSES_PER_DWELL)
                }
                0 => self.missed[part],
                _ => 0.0,
            };
        }
        let limit = |share| match share {
            LIKELY_SHARE.. => MISSES_TO_START_OVER,
            _ => MISSES_TO_START_OVER_IF_LOSSY,
        };
        (0..PARTS).any(|part| self.missed[part] >= limit(shares[part]))
    }

    fn has_heard_secondary(&self) -> bool {
        SECONDARIES.iter().any(|&part| self.last_beacon[part].is_some())
    }

    fn has_given_up(&self) -> bool {
        let has_heard = self.has_heard_secondary();
        self.silent_dwells >= if has_heard { MAX_SILENT_DWELLS } else { MAX_SILENT_DWELLS_AT_FIRST }
    }

    fn shares(&self) -> [f64; PARTS] {
        self.shares_if_untested(0.0)
    }

    /// The secondaries stand in for one another until each has evidence of its own.
    fn shares_if_untested(&self, untested: f64) -> [f64; PARTS] {
        let ratios = SECONDARIES.map(|part| self.measurement.ratio(part));
        let pooled = Ratio {
            heard: ratios.iter().map(|ratio| ratio.heard).sum(),
            expected: ratios.iter().map(|ratio| ratio.expected).sum(),
        };
        from_fn(|part| {
            let (ratio, earlier) =
                (self.measurement.ratio(part), self.earlier.map(|all| all[part]));
            let guess = match earlier {
                _ if part == PRIMARY => {
                    return ratio.share(earlier.unwrap_or(1.0), PRIMARY_GUESS_WEIGHT);
                }
                _ if self.has_given_up() => 0.0,
                Some(earlier) => earlier,
                None if self.has_heard_secondary() => 1.0,
                None => untested,
            };
            ratio.share(pooled.share(guess, GUESS_WEIGHT), GUESS_WEIGHT)
        })
    }

    /// `None` if wide dwells are of no use.
    pub fn uses(&self) -> Option<[PartUse; PARTS]> {
        let (shares, hoped) = (self.shares(), self.shares_if_untested(UNTESTED_CHANCE));
        let hope_left = 0.5_f64.powi(self.silent_dwells.min(MAX_SILENT_DWELLS) as i32);
        let uses: [_; PARTS] = from_fn(|part| {
            let measured = self.measurement.ratio(part).measured();
            match measured.map_or(shares[part] >= LIKELY_SHARE, |share| share >= FULL_SHARE) {
                true => PartUse::FULL,
                false => PartUse {
                    share: shares[part],
                    hoped_share: shares[part] + hope_left * (hoped[part] - shares[part]),
                    covers: false,
                },
            }
        });
        let gains = SECONDARIES.iter().any(|&part| hoped[part] > NO_SHARE);
        (uses[PRIMARY].covers && gains).then_some(uses)
    }

    /// Whether a part was heard in a dwell that ended at `time`. That takes a measurement, and a
    /// later beacon from that part: the radio may stop hearing it at any moment.
    pub fn proves(&self, part: usize, time: Moment) -> bool {
        self.last_beacon[part] >= Some(time) && self.measurement.confirms(part)
    }

    /// For each part, whether it is probably not heard.
    pub fn doubts(&self) -> [bool; PARTS] {
        self.shares().map(|share| share < UNLIKELY_SHARE)
    }

    /// Has the measurement repeated, and keeps its result meanwhile.
    pub fn fade(&mut self) {
        self.earlier = self.measurement.shares().or(self.earlier);
        self.measurement.fade();
    }
}

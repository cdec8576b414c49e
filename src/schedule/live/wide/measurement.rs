//! Measures what a radio hears at 80 MHz in one band, by comparing dwells.
//!
//! A channel's beacons per second as some part of a wide tuning are compared with its beacons per
//! second as the primary. The primary itself is compared with 20 MHz. Any dwells will do, in any
//! order, so most of the evidence costs no time.
//!
//! A beacon that announces another channel proves nothing if it is also heard at 20 MHz: it may be
//! duplicated across its network's width, come from very near, or be forged. So there is a control
//! at 20 MHz, and a channel that is heard in it is left out.

use std::array::from_fn;
use std::collections::BTreeMap;

use model::{Band, Frequency, Micros, WideHearing, WideListening, Width};

use super::parts::{BlockDwell, PARTS, PRIMARY, SECONDARIES, channel_at};

/// A part counts as heard if it brings this share of the beacons.
pub const FULL_SHARE: f64 = 0.8;
/// Below this share it counts as not heard at all.
pub const NO_SHARE: f64 = 0.1;

/// The beacons that must have been expected, to show that a part is heard or that it is not.
const EXPECTED_TO_CONFIRM: f64 = 12.0;
const EXPECTED_TO_RULE_OUT: f64 = 4.0;
/// One frame in the control may be a late one from the dwell before.
const BEACONS_TO_FAIL_CONTROL: f64 = 2.0;
/// A channel with fewer beacons per second would take too long to test with.
const MIN_TEST_RATE: f64 = 3.0;
/// A test lasts from one to five of these, which is the usual beacon interval.
const TEST_STEP: Micros = Micros(100 * Micros::TU.0);

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    seconds: f64,
    beacons: f64,
}

impl Tally {
    fn sum<'a>(tallies: impl IntoIterator<Item = &'a Self>) -> Self {
        tallies.into_iter().fold(Self::default(), |sum, tally| Self {
            seconds: sum.seconds + tally.seconds,
            beacons: sum.beacons + tally.beacons,
        })
    }

    fn rate(self) -> f64 {
        if self.seconds > 0.0 { self.beacons / self.seconds } else { 0.0 }
    }
}

/// One channel's beacons, by the part that it was of the radio's tuning.
#[derive(Clone, Debug, Default)]
struct ChannelTallies {
    narrow: [Tally; PARTS],
    wide: [Tally; PARTS],
}

impl ChannelTallies {
    /// What a part is compared with.
    fn reference(&self, part: usize) -> Tally {
        match part {
            PRIMARY => self.narrow[PRIMARY],
            _ => Tally::sum([&self.narrow[PRIMARY], &self.wide[PRIMARY]]),
        }
    }

    fn control(&self) -> Tally {
        Tally::sum(&self.narrow[1..])
    }

    fn passes_control(&self) -> bool {
        self.control().beacons < BEACONS_TO_FAIL_CONTROL
    }

    /// The beacons per second to expect of it.
    fn rate(&self) -> f64 {
        let as_primary = self.reference(SECONDARIES[0]);
        if as_primary.seconds > 0.0 { as_primary } else { Tally::sum(&self.wide) }.rate()
    }
}

/// Beacons heard against beacons expected, summed over channels (the Mantel-Haenszel rate ratio).
#[derive(Clone, Copy, Debug, Default)]
pub struct Ratio {
    pub heard: f64,
    pub expected: f64,
}

impl Ratio {
    fn add(&mut self, test: Tally, reference: Tally) {
        let seconds = test.seconds + reference.seconds;
        if seconds > 0.0 {
            let expected = reference.beacons * test.seconds / seconds;
            // The limit keeps a flood on one channel from outweighing the others.
            self.heard += (test.beacons * reference.seconds / seconds).min(2.0 * expected + 1.0);
            self.expected += expected;
        }
    }

    /// From 0 to 1, with a first guess that counts for as much as `weight` beacons.
    pub fn share(self, guess: f64, weight: f64) -> f64 {
        ((self.heard + guess * weight) / (self.expected + weight)).min(1.0)
    }

    /// How many more beacons must be expected before the share can be relied on.
    fn lacking(self) -> f64 {
        let is_heard = self.heard > NO_SHARE * self.expected;
        (if is_heard { EXPECTED_TO_CONFIRM } else { EXPECTED_TO_RULE_OUT }) - self.expected
    }

    /// `None` while there is too little evidence.
    pub fn measured(self) -> Option<f64> {
        (self.lacking() <= 0.0).then(|| self.share(0.0, 0.0))
    }
}

#[derive(Clone, Debug, Default)]
pub struct WideMeasurement {
    channels: BTreeMap<Frequency, ChannelTallies>,
    /// These two follow from `channels`. They are kept because every decision reads them.
    ratios: [Ratio; PARTS],
    control: Ratio,
}

impl WideMeasurement {
    pub fn add(&mut self, dwell: &BlockDwell) {
        if !dwell.is_fair_sample() {
            return;
        }
        for part in 0..PARTS {
            let Some(freq) = channel_at(part, dwell.primary) else { return };
            let ChannelTallies { narrow, wide } = self.channels.entry(freq).or_default();
            let tally = &mut if dwell.width == Width::Mhz80 { wide } else { narrow }[part];
            tally.seconds += dwell.length.as_secs_f64();
            tally.beacons += f64::from(dwell.beacons[part]);
        }
        self.update_ratios();
    }

    fn update_ratios(&mut self) {
        (self.ratios, self.control) = Default::default();
        for channel in self.channels.values().filter(|channel| channel.passes_control()) {
            for (part, ratio) in self.ratios.iter_mut().enumerate() {
                ratio.add(channel.wide[part], channel.reference(part));
            }
            self.control.add(channel.control(), channel.reference(SECONDARIES[0]));
        }
    }

    /// Halves all evidence, so that new dwells can outweigh it.
    pub(super) fn fade(&mut self) {
        for ChannelTallies { narrow, wide } in self.channels.values_mut() {
            for tally in narrow.iter_mut().chain(wide) {
                (tally.seconds, tally.beacons) = (tally.seconds / 2.0, tally.beacons / 2.0);
            }
        }
        self.update_ratios();
    }

    pub(super) fn ratio(&self, part: usize) -> Ratio {
        self.ratios[part]
    }

    /// Whether a channel's beacons can show that a part is heard.
    pub(super) fn is_evidence(&self, freq: Frequency) -> bool {
        self.channels.get(&freq).is_none_or(ChannelTallies::passes_control)
    }

    /// The beacons per second that a channel gives as the primary.
    pub(super) fn rate(&self, freq: Frequency) -> f64 {
        let channel = self.channels.get(&freq).filter(|channel| channel.passes_control());
        channel.map_or(0.0, |channel| channel.reference(SECONDARIES[0]).rate())
    }

    fn lacking_control(&self) -> f64 {
        let is_needed = SECONDARIES.iter().any(|&part| self.ratios[part].heard > 0.0);
        if is_needed { EXPECTED_TO_RULE_OUT - self.control.expected } else { 0.0 }
    }

    /// Whether a part is shown to be heard about as well as at 20 MHz.
    pub(super) fn confirms(&self, part: usize) -> bool {
        self.ratios[part].measured() >= Some(FULL_SHARE)
            && (part == PRIMARY || self.lacking_control() <= 0.0)
    }

    /// The share of each part, once all are measured.
    pub fn shares(&self) -> Option<[f64; PARTS]> {
        let shares = self.ratios.map(Ratio::measured);
        (shares.iter().all(Option::is_some) && self.lacking_control() <= 0.0)
            .then(|| from_fn(|part| (shares[part].unwrap_or(0.0) * 100.0).round() / 100.0))
    }

    /// The dwells that would add the evidence that is lacking, on the busiest of the channels that
    /// `is_usable`. The parts in `repeat` get a test even if they are measured.
    pub fn tests(
        &self,
        repeat: [bool; PARTS],
        is_usable: impl Fn(Frequency) -> bool,
    ) -> Vec<BlockDwell> {
        let usable = self.channels.iter().filter(|&(&freq, channel)| {
            channel.passes_control() && channel.rate() >= MIN_TEST_RATE && is_usable(freq)
        });
        let Some((&freq, channel)) = usable.max_by(|a, b| a.1.rate().total_cmp(&b.1.rate())) else {
            return Vec::new();
        };
        let test = |part, width, tested: Tally, lacking: f64| {
            let steps = (lacking / channel.rate() / TEST_STEP.as_secs_f64()).ceil().clamp(1.0, 5.0);
            let length = TEST_STEP * steps as u64;
            // A comparison is only as good as its shorter side.
            match lacking > 0.0 && channel.reference(part).seconds <= tested.seconds {
                true => Some(BlockDwell::new(freq, Width::Mhz20, length)),
                false => Some(BlockDwell::new(channel_at(part, freq)?, width, length)),
            }
        };
        let control = (self.lacking_control() > 0.0)
            .then(|| test(SECONDARIES[0], Width::Mhz20, channel.control(), self.lacking_control()));
        let parts = (0..PARTS).filter(|&part| repeat[part] || self.ratios[part].lacking() > 0.0);
        let wide = parts
            .map(|part| test(part, Width::Mhz80, channel.wide[part], self.ratios[part].lacking()));
        control.into_iter().chain(wide).flatten().collect()
    }
}

/// Puts the measured or stored shares of a band into words.
pub fn describe(band: Band, shares: Option<[f64; PARTS]>, is_stored: bool) -> WideListening {
    let hears = match shares {
        None => WideHearing::Untested,
        Some([primary, ..]) if primary < FULL_SHARE => WideHearing::Lossy,
        Some([_, rest @ ..]) if rest.iter().all(|&share| share >= FULL_SHARE) => WideHearing::Block,
        Some([_, rest @ ..]) if rest.iter().all(|&share| share <= NO_SHARE) => WideHearing::Primary,
        Some(_) => WideHearing::Part,
    };
    WideListening::new(band, hears, shares.map(Vec::from).unwrap_or_default(), is_stored)
}

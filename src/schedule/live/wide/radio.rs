//! One radio's 80 MHz blocks, and what its frames show about them.

use std::collections::BTreeMap;

use model::{Band, Frequency, Micros, Moment, WideBlock, WideListening, Width};

use super::belief::Belief;
use super::measurement::describe;
use super::parts::{BlockDwell, PARTS, PRIMARY, part_of};

/// Frames of the channel before a switch may be dated up to this long after it.
const MAX_STALE: Micros = Micros::from_millis(20);
/// A dwell's frames have all been delivered this long after its end.
const DELIVERY_TIME: Micros = Micros::from_millis(40);
/// The evidence is halved this often, so that the radio is measured again and again.
const HALF_LIFE: Micros = Micros::from_secs(300);

/// The share of each part in each band, as it is stored for an adapter.
pub type StoredShares = BTreeMap<Band, [f64; PARTS]>;

/// A block that the radio can be tuned to, and whose channels are all scanned.
#[derive(Clone, Debug)]
pub struct Block {
    pub id: WideBlock,
    pub band: Band,
    /// Indices into the coverage, in rising order of frequency.
    pub channels: [usize; PARTS],
    /// When each was last the primary.
    pub last_primary: [Moment; PARTS],
}

/// A dwell that frames may still come for.
#[derive(Clone, Copy, Debug)]
struct OpenDwell {
    dwell: BlockDwell,
    tuned_at: Moment,
}

#[derive(Clone, Debug, Default)]
pub struct WideRadio {
    /// What its result is stored under.
    pub adapter: String,
    pub blocks: Vec<Block>,
    beliefs: BTreeMap<Band, Belief>,
    /// The bands whose earlier result is from another run.
    stored_bands: Vec<Band>,
    current: Option<OpenDwell>,
    /// The dwell before, and when it ended.
    previous: Option<(OpenDwell, Moment)>,
    /// The bands in which the recent wide dwells have turned out to be unreliable.
    failed_bands: Vec<Band>,
    fades_at: Option<Moment>,
}

impl WideRadio {
    /// A stored share may hold anything, so it is brought into range.
    pub fn new(adapter: String, stored: StoredShares) -> Self {
        let stored_bands = stored.keys().copied().collect();
        let belief = |(band, shares): (Band, [f64; PARTS])| {
            let mut belief = Belief::default();
            belief.earlier = Some(shares.map(|share| share.clamp(0.0, 1.0)));
            (band, belief)
        };
        let beliefs = stored.into_iter().map(belief).collect();
        Self { adapter, beliefs, stored_bands, ..Self::default() }
    }

    /// Replaces its blocks, and forgets the dwells under way. What is known of the radio stays.
    pub fn set_blocks(&mut self, blocks: Vec<Block>) {
        for block in &blocks {
            self.beliefs.entry(block.band).or_default();
        }
        (self.blocks, self.current, self.previous) = (blocks, None, None);
    }

    pub fn block(&self, freq: Frequency) -> Option<&Block> {
        let id = WideBlock::of(freq)?;
        self.blocks.iter().find(|block| block.id == id)
    }

    pub fn belief(&self, band: Band) -> Option<&Belief> {
        self.beliefs.get(&band)
    }

    pub fn tuned(&mut self, primary: Frequency, width: Width, tuned_at: Moment) {
        let dwell = BlockDwell::new(primary, width, Micros::ZERO);
        self.current = self.block(primary).map(|_| OpenDwell { dwell, tuned_at });
        for block in &mut self.blocks {
            if let Some(position) = block.id.position(primary) {
                block.last_primary[position] = tuned_at;
            }
        }
    }

    /// A block that the driver refuses at 80 MHz is left out until the radio is attached again.
    pub fn tune_failed(&mut self, primary: Frequency, width: Width) {
        self.current = None;
        if width == Width::Mhz80 {
            self.blocks.retain(|block| block.id.position(primary).is_none());
        }
    }

    /// Ends a dwell. The radio keeps its tuning.
    pub fn listened(&mut self, length: Micros, end: Moment, is_moving: bool) {
        self.count_previous(is_moving);
        if let Some(OpenDwell { dwell, tuned_at }) = &mut self.current {
            let next = BlockDwell::new(dwell.primary, dwell.width, Micros::ZERO);
            let dwell = BlockDwell { length, ..std::mem::replace(dwell, next) };
            self.previous = Some((OpenDwell { dwell, tuned_at: *tuned_at }, end));
        }
    }

    /// Takes a frame by the channel that it announces. Returns whether a wide tuning explains that
    /// it was heard from another channel.
    pub fn heard(&mut self, announced: Frequency, is_beacon: bool, at: Moment) -> bool {
        let previous = self.previous.as_mut().map(|(open, end)| (at < *end, open));
        let current = self.current.as_mut().map(|open| (open.tuned_at <= at, open));
        let mut is_secondary = false;
        // A frame that came during the switch belongs to neither dwell, and may be from either.
        for (is_in_dwell, OpenDwell { dwell, tuned_at }) in previous.into_iter().chain(current) {
            let Some(part) = part_of(announced, dwell.primary) else { continue };
            let is_wide = dwell.width == Width::Mhz80;
            is_secondary |= is_wide && part != PRIMARY;
            if !is_beacon || !is_in_dwell || at < *tuned_at {
                continue;
            }
            dwell.add_beacon(announced);
            let belief = announced.band().and_then(|band| self.beliefs.get_mut(&band));
            if let Some(belief) = belief.filter(|_| is_wide && at - *tuned_at >= MAX_STALE) {
                belief.heard(part, announced, at);
            }
            break;
        }
        is_secondary
    }

    fn count_previous(&mut self, is_moving: bool) {
        let Some((OpenDwell { dwell, .. }, _)) = self.previous.take() else { return };
        let Some(band) = dwell.primary.band() else { return };
        if self.beliefs.entry(band).or_default().count(&dwell, is_moving) {
            self.failed_bands.push(band);
        }
    }

    /// Brings the beliefs up to date, and returns the bands in which wide dwells have failed.
    pub fn update(&mut self, now: Moment, is_moving: bool) -> Vec<Band> {
        if self.previous.is_some_and(|(_, end)| now - end >= DELIVERY_TIME) {
            self.count_previous(is_moving);
        }
        if now >= *self.fades_at.get_or_insert(now + HALF_LIFE) {
            self.fades_at = None;
            self.stored_bands.retain(|band| self.beliefs[band].measurement.shares().is_none());
            self.beliefs.values_mut().for_each(Belief::fade);
        }
        std::mem::take(&mut self.failed_bands)
    }

    /// The dwells that would complete the measurements. `repeat` names a band's parts that need a
    /// fresh beacon.
    pub fn tests(&self, repeat: impl Fn(Band) -> [bool; PARTS]) -> Vec<BlockDwell> {
        let is_usable = |freq| self.block(freq).is_some();
        let beliefs = self.beliefs.iter();
        beliefs
            .flat_map(|(&band, belief)| belief.measurement.tests(repeat(band), is_usable))
            .collect()
    }

    pub fn shares(&self) -> StoredShares {
        let shares = |belief: &Belief| belief.measurement.shares().or(belief.earlier);
        self.beliefs.iter().filter_map(|(&band, belief)| Some((band, shares(belief)?))).collect()
    }

    /// One for each band in which it has a block.
    pub fn report(&self) -> Vec<WideListening> {
        let has_block = |band| self.blocks.iter().any(|block| block.band == band);
        let report = |(&band, belief): (&Band, &Belief)| match belief.measurement.shares() {
            Some(shares) => describe(band, Some(shares), false),
            None => {
                let is_stored = belief.earlier.is_some() && self.stored_bands.contains(&band);
                describe(band, belief.earlier, is_stored)
            }
        };
        self.beliefs.iter().filter(|&(&band, _)| has_block(band)).map(report).collect()
    }
}

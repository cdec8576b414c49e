//! What the radio hears at 80 MHz. This is the measurement that the daemon makes as it scans.

use std::collections::BTreeMap;

use model::{Band, Frequency, Micros, WideBlock, WideListening, Width};
use schedule::live::{BlockDwell, WideMeasurement, describe_wide};

/// Enough for a band with a single network. It ends the test if that network falls silent.
const MAX_DWELLS: usize = 60;

#[derive(Default)]
pub(super) struct WideTest {
    blocks: Vec<WideBlock>,
    bands: BTreeMap<Band, WideMeasurement>,
    dwells: usize,
}

impl WideTest {
    pub fn new(blocks: &[WideBlock]) -> Self {
        let bands = blocks.iter().filter_map(|block| block.centre().band());
        let bands = bands.map(|band| (band, WideMeasurement::default())).collect();
        Self { blocks: blocks.to_vec(), bands, dwells: 0 }
    }

    /// Counts a dwell, with the channel that each of its beacons announced.
    pub fn add(
        &mut self,
        primary: Frequency,
        width: Width,
        length: Micros,
        beacons: impl Iterator<Item = Frequency>,
    ) {
        let mut dwell = BlockDwell::new(primary, width, length);
        beacons.for_each(|announced| dwell.add_beacon(announced));
        if let Some(measurement) = primary.band().and_then(|band| self.bands.get_mut(&band)) {
            measurement.add(&dwell);
        }
    }

    /// Leaves out a block that the driver has refused.
    pub fn refused(&mut self, primary: Frequency) {
        self.blocks.retain(|block| block.position(primary).is_none());
    }

    /// The dwell to make next; `None` once the test is over.
    pub fn next_dwell(&mut self) -> Option<BlockDwell> {
        self.dwells += 1;
        let is_usable = |freq| self.blocks.iter().any(|block| block.position(freq).is_some());
        let mut tests =
            self.bands.values().flat_map(|band| band.tests(Default::default(), is_usable));
        tests.next().filter(|_| self.dwells <= MAX_DWELLS)
    }

    /// One for each band in which a block was accepted or not tried.
    pub fn results(&self) -> Vec<WideListening> {
        let has_block = |band| self.blocks.iter().any(|block| block.centre().band() == Some(band));
        let bands = self.bands.iter().filter(|&(&band, _)| has_block(band));
        bands.map(|(&band, measurement)| describe_wide(band, measurement.shares(), false)).collect()
    }
}

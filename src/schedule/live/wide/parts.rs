//! The four parts of an 80 MHz tuning, and the beacons that one dwell brought from each.
//!
//! | Part | Is | With 36 as the primary | With 48 |
//! |---|---|---|---|
//! | 0 | The primary channel | 36 | 48 |
//! | 1 | The secondary 20 MHz | 40 | 44 |
//! | 2, 3 | The secondary 40 MHz | 44, 48 | 40, 36 |

use model::{Frequency, Micros, WideBlock, Width};

pub const PARTS: usize = 4;
pub const PRIMARY: usize = 0;
pub const SECONDARIES: [usize; 3] = [1, 2, 3];

/// The part that a channel is of the block around `primary`; `None` outside that block.
pub fn part_of(freq: Frequency, primary: Frequency) -> Option<usize> {
    let block = WideBlock::of(primary)?;
    Some(block.position(primary)? ^ block.position(freq)?)
}

/// The channel that is this part of the block around `primary`. It also works the other way round:
/// with the result as the primary, `primary` is this part.
pub fn channel_at(part: usize, primary: Frequency) -> Option<Frequency> {
    let block = WideBlock::of(primary)?;
    Some(block.channels()[block.position(primary)? ^ part])
}

/// One dwell inside a block, at either width.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlockDwell {
    pub primary: Frequency,
    pub width: Width,
    pub length: Micros,
    pub(super) beacons: [u32; PARTS],
}

impl BlockDwell {
    pub fn new(primary: Frequency, width: Width, length: Micros) -> Self {
        Self { primary, width, length, beacons: [0; PARTS] }
    }

    /// A dwell that is much shorter than the usual interval is aimed at certain phases, so its
    /// beacons per second say little.
    pub(super) fn is_fair_sample(&self) -> bool {
        self.length >= Micros::from_millis(90)
    }

    /// Counts a beacon by the channel that it announces.
    pub fn add_beacon(&mut self, announced: Frequency) {
        if let Some(part) = part_of(announced, self.primary) {
            self.beacons[part] = self.beacons[part].saturating_add(1);
        }
    }
}

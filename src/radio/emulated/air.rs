//! What an emulated radio listens to.

use jiff::{SignedDuration, Timestamp};
use model::{Frequency, Micros, Moment, ScanMethod, WideBlock, Width};

use crate::{Fault, Sink};

/// The frames that there are to hear.
pub trait Air: Send {
    const METHOD: ScanMethod;

    /// Hands over the frames that end in `(from, to]` and that the tuning lets through whole.
    /// Successive calls follow on from each other.
    fn play(
        &mut self,
        tuning: Option<Tuning>,
        from: Moment,
        to: Moment,
        sink: Sink<'_>,
    ) -> Result<(), Fault>;

    fn wall_time(&self, moment: Moment) -> Timestamp;
}

#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    pub freq: Frequency,
    pub width: Width,
    pub since: Moment,
}

impl Tuning {
    /// The channels whose frames can reach the radio.
    pub fn channels(self) -> impl Iterator<Item = Frequency> {
        let block = WideBlock::of(self.freq).filter(|_| self.width == Width::Mhz80);
        let others =
            block.into_iter().flat_map(WideBlock::channels).filter(move |&freq| freq != self.freq);
        std::iter::once(self.freq).chain(others)
    }
}

pub(super) fn after(start: Timestamp, span: Micros) -> Timestamp {
    start.checked_add(SignedDuration::from_micros(span.0.cast_signed())).unwrap_or(start)
}

//! The rule for a radio that only the kernel can tune: which channels to ask for next.
//!
//! The kernel does not say when it listened, so no phase counts as covered, and all that a sweep
//! promises is that each channel was scanned.

use crate::live::coverage::Coverage;
use crate::live::site::Forecast;
use model::{Frequency, Moment};

#[derive(Clone, Debug, Default)]
pub(crate) struct KernelScanOrder {
    /// Indices into the coverage.
    pub channels: Vec<usize>,
    /// The last pick was of a channel that the sweep had no more need of.
    has_repeated: bool,
}

impl KernelScanOrder {
    /// Up to `count` channels: hinted ones, then those never scanned by weight, then the others
    /// by weight times age squared. Every second pick, at least, brings the sweep nearer its end.
    pub fn next(
        &mut self,
        coverage: &Coverage,
        forecast: &Forecast,
        is_hinted: impl Fn(usize) -> bool,
        count: usize,
        now: Moment,
    ) -> Vec<Frequency> {
        let urgency = |index: usize| {
            let scanned = coverage.channels[index].kernel_scanned;
            let age = scanned.map_or(1.0, |last| (now - last).as_secs_f64());
            ((is_hinted(index), scanned.is_none()), forecast.channels[index].share * age * age)
        };
        let mut ranked = self.channels.clone();
        ranked.sort_by(|&a, &b| {
            let (a, b) = (urgency(a), urgency(b));
            b.0.cmp(&a.0).then(b.1.total_cmp(&a.1))
        });
        let is_needed = |&index: &usize| {
            let channel = &coverage.channels[index];
            channel.radios == 0 && channel.is_incomplete()
        };
        let mut picks = Vec::new();
        while picks.len() < count && !ranked.is_empty() {
            let rank = ranked.iter().position(is_needed).filter(|_| self.has_repeated);
            let index = ranked.remove(rank.unwrap_or(0));
            self.has_repeated = !is_needed(&index);
            picks.push(coverage.channels[index].freq);
        }
        picks
    }
}

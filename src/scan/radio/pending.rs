//! A radio's dwells whose last frames may still be on their way, and what they show once those
//! have come.

use std::collections::VecDeque;

use super::context::ScanContext;
use super::health::Health;
use super::silence::SilentBands;
use crate::table::FinishedDwell;
use model::{Frequency, Moment};

/// When a flood ends, its networks are lost in parts, so that no switch is delayed.
const MAX_LOSSES_PER_DWELL: usize = 512;

/// Oldest first.
#[derive(Debug, Default)]
pub(super) struct PendingDwells(VecDeque<FinishedDwell>);

impl PendingDwells {
    pub fn push(&mut self, dwell: FinishedDwell) {
        self.0.push_back(dwell);
    }

    /// The channel and start of the dwell that a frame arrived in.
    pub fn at(&self, time: Moment) -> Option<(Frequency, Moment)> {
        let dwell = self.0.iter().find(|dwell| dwell.window.contains(&time))?;
        Some((dwell.freq, dwell.window.start))
    }

    /// Counts the dwells that ended by a time, for their networks and for the radio's health.
    pub fn evaluate(
        &mut self,
        ended_by: Moment,
        health: &mut Health,
        bands: &SilentBands,
        scan: &mut ScanContext,
    ) {
        while let Some(dwell) = self.0.pop_front_if(|dwell| dwell.window.end <= ended_by) {
            evaluate(&dwell, health, bands, scan);
        }
    }
}

fn evaluate(
    dwell: &FinishedDwell,
    health: &mut Health,
    bands: &SilentBands,
    scan: &mut ScanContext,
) {
    let (freq, now) = (dwell.freq, dwell.window.end);
    // On the move every network soon falls silent, which is neither a loss nor deafness.
    let is_moving = scan.settings.planner.moving;
    let min_missed = f64::from(scan.settings.min_missed_beacons);
    let misses_count = health.misses_count(dwell) && bands.is_proven(freq) && !is_moving;
    let usual = scan.planner.receptions_heard(freq);
    let outcome = scan.table.count_dwell(dwell, misses_count, usual, min_missed);
    outcome.hints.iter().for_each(|&freq| scan.planner.hint(freq, now));
    if is_moving {
        return health.expect_nothing_on(freq);
    }
    health.count_dwell(dwell, &outcome);
    if misses_count && !outcome.gone.is_empty() && health.is_credible(freq, now) {
        for &bssid in outcome.gone.iter().take(MAX_LOSSES_PER_DWELL) {
            scan.output.lost(scan.table.mark_lost(bssid, now));
        }
        if outcome.gone.len() == outcome.tracked {
            health.expect_nothing_on(freq);
        }
    }
}

//! A radio's visits whose last frames may still be on their way, and what they show once those
//! have come.

use std::collections::VecDeque;

use super::Parts;
use super::health::Health;
use crate::scan::table::Visit;
use crate::units::{Frequency, Moment};

/// When a flood ends, its networks are lost in parts, so that no switch is delayed.
const MAX_LOSSES_PER_DWELL: usize = 512;

/// Oldest first.
#[derive(Debug, Default)]
pub(super) struct PendingVisits(VecDeque<Visit>);

impl PendingVisits {
    pub fn push(&mut self, visit: Visit) {
        self.0.push_back(visit);
    }

    /// The channel and start of the visit that a frame arrived in.
    pub fn at(&self, time: Moment) -> Option<(Frequency, Moment)> {
        let visit = self.0.iter().find(|visit| visit.window.contains(&time))?;
        Some((visit.freq, visit.window.start))
    }

    /// Counts the visits that ended by a time, for their networks and for the radio's health.
    pub fn evaluate(&mut self, ended_by: Moment, health: &mut Health, scan: &mut Parts) {
        while let Some(visit) = self.0.pop_front_if(|visit| visit.window.end <= ended_by) {
            evaluate(&visit, health, scan);
        }
    }
}

fn evaluate(visit: &Visit, health: &mut Health, scan: &mut Parts) {
    let (freq, now) = (visit.freq, visit.window.end);
    // On the move every network soon falls silent, which is neither a loss nor deafness.
    let is_moving = scan.settings.planner.moving;
    let min_missed = f64::from(scan.settings.missed_chances);
    let misses_count = health.misses_count(visit) && !is_moving;
    let usual = scan.planner.receptions_heard(freq);
    let outcome = scan.table.visited(visit, misses_count, usual, min_missed);
    outcome.hints.iter().for_each(|&freq| scan.planner.hint(freq, now));
    if is_moving {
        return health.expect_nothing_on(freq);
    }
    health.visited(visit, &outcome);
    if misses_count && !outcome.gone.is_empty() && health.is_credible(freq, now) {
        for &bssid in outcome.gone.iter().take(MAX_LOSSES_PER_DWELL) {
            scan.output.lost(scan.table.mark_lost(bssid, now));
        }
        if outcome.gone.len() == outcome.watched {
            health.expect_nothing_on(freq);
        }
    }
}

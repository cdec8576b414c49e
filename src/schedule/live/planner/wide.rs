//! The planner's part in wide listening: provisional coverage, and the dwells that test a radio.
//!
//! A wide dwell closes gaps at once, so that the planner moves on. But that coverage is provisional,
//! and no sweep ends while any is left. It is either proved by the radio's frames, or taken back.

use std::ops::Range;

use model::{Band, Frequency, Micros, Moment, WideBlock, WideListening, Width};

use super::Planner;
use crate::Strategy;
use crate::live::coverage::Provisional;
use crate::live::wide::{Block, BlockDwell, PARTS, WideRadio};

/// The first dwells find the most networks, so tests begin only after about so many have been made.
const DWELLS_BEFORE_TESTS: u64 = 48;

impl Planner {
    /// Says which blocks a radio that has just been attached can be tuned to. What it hears there
    /// is stored under the name `adapter`.
    pub fn offer_blocks(&mut self, radio: usize, adapter: &str, offered: &[WideBlock]) {
        let is_adaptive =
            self.method.strategy == Strategy::Adaptive && self.method.playbacks.is_empty();
        let Some(tuner) = self.tuners.get_mut(&radio) else { return };
        if tuner.wide.adapter != adapter {
            self.prior.store_wide(&tuner.wide);
            tuner.wide = WideRadio::new(adapter.to_owned(), self.prior.stored().wide(adapter));
        }
        let scanned =
            |freq| self.sweep.coverage.find(freq).filter(|index| tuner.channels.contains(index));
        let block = |&id: &WideBlock| {
            let [a, b, c, d] = id.channels().map(scanned);
            let (band, last_primary) = (id.centre().band()?, Default::default());
            Some(Block { id, band, channels: [a?, b?, c?, d?], last_primary })
        };
        let wanted = offered.iter().filter(|_| self.settings.wide && is_adaptive);
        let blocks = wanted.filter_map(block).collect();
        tuner.wide.set_blocks(blocks);
    }

    /// Takes a frame by the channel that it announces. Returns whether it came from a secondary
    /// channel of a wide dwell.
    pub fn heard(
        &mut self,
        radio: usize,
        announced: Frequency,
        is_beacon: bool,
        at: Moment,
    ) -> bool {
        let tuner = self.tuners.get_mut(&radio).filter(|tuner| !tuner.wide.blocks.is_empty());
        tuner.is_some_and(|tuner| tuner.wide.heard(announced, is_beacon, at))
    }

    /// What a radio hears at 80 MHz, for each band in which it may be tuned so.
    pub fn wide_listening(&self, radio: usize) -> Vec<WideListening> {
        self.tuners.get(&radio).map(|tuner| tuner.wide.report()).unwrap_or_default()
    }

    /// The other channels that a radio is believed to cover while it is tuned as it is now.
    pub fn secondaries(&self, radio: usize, primary: Frequency) -> Vec<Frequency> {
        let coverage = &self.sweep.coverage;
        let Some((tuner, index)) = self.tuners.get(&radio).zip(coverage.find(primary)) else {
            return Vec::new();
        };
        let audible = tuner.audible(index, primary, tuner.width);
        let covered = audible.filter(|&(_, other, usage)| other != index && usage.covers);
        covered.map(|(_, other, _)| coverage.channels[other].freq).collect()
    }

    /// Credits a dwell to each channel that it is believed to have heard.
    pub(super) fn credit(
        &mut self,
        radio: usize,
        primary: usize,
        width: Width,
        window: &Range<Moment>,
    ) {
        let (Some(tuner), coverage) = (self.tuners.get(&radio), &mut self.sweep.coverage) else {
            return;
        };
        let is_moving = self.settings.moving;
        let counts_time = self.settings.models_loss_and_drift && !is_moving && !tuner.seems_deaf;
        let time = if counts_time { window.end - window.start } else { Micros::ZERO };
        let (freq, window) = (coverage.channels[primary].freq, coverage.in_this_sweep(window));
        for (part, index, usage) in tuner.audible(primary, freq, width) {
            let channel = &mut coverage.channels[index];
            if counts_time {
                channel.listening.add_part(time, usage, &coverage.intervals);
            }
            let closes_gap = usage.covers && channel.cover(window.clone());
            if closes_gap && width == Width::Mhz80 && !is_moving {
                channel.provisional.push(Provisional { radio, part, window: window.clone(), time });
            }
        }
    }

    /// Drops the provisional mark of what a radio's frames have proved, and takes back what they
    /// have put in doubt.
    pub(super) fn settle_provisional(&mut self, radio: usize, now: Moment) {
        let Some(tuner) = self.tuners.get_mut(&radio) else { return };
        let failed_bands = tuner.wide.update(now, self.settings.moving);
        let coverage = &mut self.sweep.coverage;
        for index in 0..coverage.channels.len() {
            let channel = &mut coverage.channels[index];
            let band = channel.freq.band().filter(|_| !channel.provisional.is_empty());
            let Some((band, belief)) = band.and_then(|band| Some((band, tuner.wide.belief(band)?)))
            else {
                continue;
            };
            let doubts = if failed_bands.contains(&band) { [true; PARTS] } else { belief.doubts() };
            channel.provisional.retain(|dwell| {
                dwell.radio != radio
                    || doubts[dwell.part]
                    || !belief.proves(dwell.part, dwell.window.end)
            });
            coverage.take_back(index, now, |dwell| dwell.radio == radio && doubts[dwell.part]);
        }
    }

    /// Takes back all of a radio's provisional coverage.
    pub(super) fn take_back_provisional(&mut self, radio: usize, now: Moment) {
        for index in 0..self.sweep.coverage.channels.len() {
            self.sweep.coverage.take_back(index, now, |dwell| dwell.radio == radio);
        }
    }

    /// The same, and has the radio finish this sweep at 20 MHz, so that the sweep surely ends.
    pub(super) fn finish_narrow(&mut self, radio: usize, now: Moment) {
        self.take_back_provisional(radio, now);
        let sweep = self.sweep.coverage.began;
        self.tuners.entry(radio).and_modify(|tuner| tuner.narrow_in_sweep = Some(sweep));
    }

    fn provisional(&self, radio: usize) -> impl Iterator<Item = (Option<Band>, &Provisional)> {
        let channels = self.sweep.coverage.channels.iter();
        channels
            .flat_map(|channel| {
                channel.provisional.iter().map(|dwell| (channel.freq.band(), dwell))
            })
            .filter(move |(_, dwell)| dwell.radio == radio)
    }

    /// If only proof is lacking for the radio's part of the sweep, a test that may bring it. Tests
    /// may take half as long as repeating the unproved dwells would. After that, those are repeated.
    pub(super) fn closing_test(&mut self, radio: usize, now: Moment) -> Option<BlockDwell> {
        let (tuner, coverage) = (self.tuners.get(&radio)?, &self.sweep.coverage);
        let has_gaps = tuner.channels.iter().any(|&index| coverage.channels[index].is_incomplete());
        if has_gaps || self.provisional(radio).next().is_none() {
            self.tuners.get_mut(&radio)?.closing_since = None;
            return None;
        }
        let switch = tuner.switch_allowance(false);
        let cost = |dwell: &Provisional| switch + (dwell.window.end - dwell.window.start);
        let to_repeat: Micros = self.provisional(radio).map(|(_, dwell)| cost(dwell)).sum();
        let unproved = |band| {
            let mut parts = [false; PARTS];
            let in_band = self.provisional(radio).filter(|&(other, _)| other == Some(band));
            in_band.for_each(|(_, dwell)| parts[dwell.part] = true);
            parts
        };
        let test = tuner.next_test(tuner.wide.tests(unproved));
        let since = *self.tuners.get_mut(&radio)?.closing_since.get_or_insert(now);
        let test = test.filter(|_| now - since < to_repeat / 2);
        if test.is_none() {
            self.finish_narrow(radio, now);
        }
        test
    }

    /// A test that would complete the radio's measurement, or renew it.
    pub(super) fn routine_test(&self, radio: usize, now: Moment) -> Option<BlockDwell> {
        let tuner = self.tuners.get(&radio).filter(|tuner| !tuner.wide.blocks.is_empty())?;
        let dwell = tuner.switch_allowance(false) + self.sweep.coverage.likeliest_period();
        let is_due = now - tuner.attached_at >= dwell * DWELLS_BEFORE_TESTS;
        is_due.then(|| tuner.next_test(tuner.wide.tests(|_| [false; PARTS])))?
    }
}

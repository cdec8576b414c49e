//! The measurements, on any [`Radio`]. They use the networks that happen to be around.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{bail, ensure};

use super::report::{KernelScanResult, MonitorResult, Movement, Reception, Spread};
use super::wide::WideTest;
use dot11::{Frame, Packet, Subtype};
use model::{Bssid, Frequency, Micros, Moment, RadioCapabilities, WideListening, Width};
use radio::{KernelScan, Radio, TuneError};
use schedule::live::BlockDwell;

/// The pass over all channels takes about this long, within the limits for one dwell.
const PASS_TIME: Micros = Micros::from_secs(20);
const MIN_DWELL: Micros = Micros::from_millis(150);
const MAX_DWELL: Micros = Micros::from_millis(320);
/// On 2.4 GHz a strong beacon is heard this far from its channel.
const MAX_LEAK_MHZ: u32 = 25;
const RECEPTION_TIME: Micros = Micros::from_secs(5);
/// The settle times that are told apart, in milliseconds.
const SETTLE_STEPS: [u64; 6] = [2, 5, 10, 20, 40, 80];
const SETTLE_ROUNDS: usize = 10;
const MAX_SETTLE_TEST: Micros = Micros::from_secs(20);
/// How far a beacon may be from when it is due, and still be taken for that one.
const BEACON_TOLERANCE: Micros = Micros::from_millis(8);
/// Where networks are likeliest, for when monitor mode has not shown where they are.
const USUAL_CHANNELS: [Frequency; 4] =
    [Frequency(2412), Frequency(2437), Frequency(2462), Frequency(5180)];
const KERNEL_SCANS: usize = 8;
const MAX_KERNEL_SCAN_TEST: Micros = Micros::from_secs(30);
/// Keeps a connected radio on its own channel for most of the time.
const KERNEL_SCAN_GAP: Micros = Micros::from_secs(1);
/// So that a flood of frames cannot fill the memory.
const MAX_BEACONS: usize = 50_000;

#[derive(Clone, Copy)]
struct Beacon {
    bssid: Bssid,
    /// As it announces it.
    channel: Frequency,
    interval: Micros,
    time: Moment,
}

impl Beacon {
    fn parse(packet: &Packet<'_>, time: Moment) -> Option<Self> {
        let frame = Frame::of(packet).ok()?;
        let beacon = frame
            .announcement(frame.checksum())
            .ok()
            .filter(|frame| frame.subtype == Subtype::Beacon)?;
        let profile = beacon.profile();
        let interval =
            profile.interval.map(Micros::from).filter(|&interval| interval > Micros::ZERO)?;
        let channel = profile.channel.or(dot11::heard_on(packet))?;
        Some(Self { bssid: beacon.bssid, channel, interval, time })
    }
}

pub(super) struct Tester<'a> {
    radio: &'a mut dyn Radio,
    stop: &'a AtomicBool,
    switch_times: Vec<Micros>,
    refused: usize,
}

impl<'a> Tester<'a> {
    pub fn new(radio: &'a mut dyn Radio, stop: &'a AtomicBool) -> Self {
        Self { radio, stop, switch_times: Vec::new(), refused: 0 }
    }

    /// Tests a radio that is attached in monitor mode.
    pub fn monitor(mut self, capabilities: &RadioCapabilities) -> anyhow::Result<MonitorResult> {
        let (channels, mut wide) =
            (&capabilities.channels, WideTest::new(&capabilities.wide_blocks));
        ensure!(!channels.is_empty(), "the radio has no usable channel");
        let dwell = (PASS_TIME / channels.len() as u64).clamp(MIN_DWELL, MAX_DWELL);
        let (mut in_place, mut misplaced) = (Vec::new(), 0);
        for &freq in channels {
            let Some(tuned) = self.tune(freq)? else { continue };
            let mut beacons = self.listen(tuned + dwell)?;
            beacons.retain(|beacon| beacon.time >= tuned);
            wide.add(freq, Width::Mhz20, dwell, beacons.iter().map(|beacon| beacon.channel));
            for beacon in beacons {
                match beacon.channel.0.abs_diff(freq.0) {
                    0 => in_place.push(beacon),
                    1..=MAX_LEAK_MHZ => {}
                    _ => misplaced += 1,
                }
            }
        }
        let refused_channels = self.refused;
        let movement = match (in_place.len(), misplaced) {
            (0, 0) => Movement::NothingHeard,
            (right, wrong) if wrong > right => Movement::Stuck,
            _ => Movement::Moves,
        };
        let busiest_channel = most_common(in_place.iter().map(|beacon| beacon.channel));
        let (mut reception, mut hears_within_us) = (None, None);
        if let Some(channel) = busiest_channel.filter(|_| movement == Movement::Moves)
            && let Some((measured, reference)) = self.reception(channel)?
        {
            let farthest = channels.iter().max_by_key(|freq| freq.0.abs_diff(channel.0));
            if let Some(&away) = farthest.filter(|freq| freq.0.abs_diff(channel.0) > MAX_LEAK_MHZ) {
                hears_within_us = self.settle_time(reference, away, measured.best)?;
            }
            reception = Some(measured);
        }
        let wide = if movement == Movement::Moves { self.wide(wide)? } else { Vec::new() };
        Ok(MonitorResult {
            wide,
            switch: Spread::of(self.switch_times),
            refused_channels,
            movement,
            beacons_in_place: in_place.len(),
            beacons_misplaced: misplaced,
            bands_heard: in_place.iter().filter_map(|beacon| beacon.channel.band()).collect(),
            reception,
            hears_within_us,
            dropped_frames: self.radio.take_dropped(),
            busiest_channel,
        })
    }

    fn wide(&mut self, mut test: WideTest) -> anyhow::Result<Vec<WideListening>> {
        while let Some(BlockDwell { primary, width, length, .. }) = test.next_dwell() {
            let outcome = match width {
                Width::Mhz20 => self.radio.tune(primary),
                Width::Mhz80 => self.radio.tune_wide(primary),
            };
            match outcome {
                Ok(()) => {
                    // The settle time is not known here, so the longest is allowed for.
                    let start = self.radio.now() + MIN_DWELL;
                    let beacons = self.listen(start + length)?;
                    let beacons = beacons.iter().filter(|beacon| beacon.time >= start);
                    test.add(primary, width, length, beacons.map(|beacon| beacon.channel));
                }
                Err(TuneError::Refused(_)) => test.refused(primary),
                Err(TuneError::Fault(fault)) => bail!(fault),
            }
        }
        Ok(test.results())
    }

    /// Stays on one channel. Also gives the latest beacon of the network that was heard most.
    fn reception(&mut self, channel: Frequency) -> anyhow::Result<Option<(Reception, Beacon)>> {
        let Some(tuned) = self.tune(channel)? else { return Ok(None) };
        let start = tuned + MIN_DWELL;
        let mut networks = BTreeMap::<Bssid, (u64, Beacon)>::new();
        for beacon in self.listen(start + RECEPTION_TIME)? {
            if beacon.channel == channel && beacon.time >= start {
                let entry = networks.entry(beacon.bssid).or_insert((0, beacon));
                *entry = (entry.0 + 1, beacon);
            }
        }
        let share = |(count, beacon): &(u64, Beacon)| {
            (*count as f64 / (RECEPTION_TIME.0 / beacon.interval.0).max(1) as f64).min(1.0)
        };
        let mut shares: Vec<f64> = networks.values().map(share).collect();
        shares.sort_by(f64::total_cmp);
        let Some(most_heard) = networks.values().max_by_key(|(count, _)| count) else {
            return Ok(None);
        };
        let reception = Reception {
            networks: shares.len(),
            best: share(most_heard),
            median: shares[shares.len() / 2],
        };
        Ok(Some((reception, most_heard.1)))
    }

    /// Returns to a network's channel just before its beacon is due, by varying margins. Gives the
    /// least step at which at least half as many beacons come as when the radio stays there.
    fn settle_time(
        &mut self,
        mut reference: Beacon,
        away: Frequency,
        reception: f64,
    ) -> anyhow::Result<Option<Micros>> {
        let steps = SETTLE_STEPS.map(Micros::from_millis);
        let switch =
            Spread::of(self.switch_times.clone()).map_or(Micros::ZERO, |spread| spread.median_us);
        let end = self.radio.now() + MAX_SETTLE_TEST;
        let mut trials = steps.map(|step| (step, 0u32, 0u32));
        for step in steps.into_iter().cycle().take(steps.len() * SETTLE_ROUNDS) {
            let Some(left) = self.tune(away)?.filter(|&now| now < end) else { break };
            let head_start = switch + step * 3 / 4;
            let earliest = left + steps[steps.len() - 1] + head_start;
            let periods = (earliest - reference.time).0.div_ceil(reference.interval.0);
            let due = reference.time + reference.interval * periods;
            self.listen(due - head_start)?;
            let Some(tuned) = self.tune(reference.channel)?.filter(|&tuned| tuned < due) else {
                continue;
            };
            let is_due = |beacon: &Beacon| {
                beacon.bssid == reference.bssid && beacon.time + BEACON_TOLERANCE > due
            };
            let heard = self.listen(due + BEACON_TOLERANCE * 2)?.into_iter().find(is_due);
            // A beacon can be late but not early, so an earlier one corrects the phase.
            reference.time = heard.map_or(due, |beacon| beacon.time.min(due));
            if let Some((_, tries, hits)) =
                trials.iter_mut().find(|(step, ..)| due - tuned <= *step)
            {
                *tries += 1;
                *hits += u32::from(heard.is_some());
            }
        }
        let hears = |&(_, tries, hits): &(Micros, u32, u32)| {
            hits >= 2 && f64::from(hits) >= f64::from(tries) * reception / 2.0
        };
        Ok(trials.into_iter().find(hears).map(|(step, ..)| step))
    }

    /// Attaches for the kernel's scan, and times requests of one channel each.
    pub fn kernel_scan(mut self, busiest: Option<Frequency>) -> anyhow::Result<KernelScanResult> {
        let usable = self.radio.attach()?.channels;
        let mut channels: Vec<_> = busiest.map_or(USUAL_CHANNELS.to_vec(), |freq| vec![freq]);
        channels.retain(|freq| usable.contains(freq));
        if channels.is_empty() {
            channels.extend(usable.first());
        }
        let end = self.radio.now() + MAX_KERNEL_SCAN_TEST;
        let (mut durations, mut dwells, mut with_results) = (Vec::new(), Vec::new(), 0);
        while durations.len() < KERNEL_SCANS && self.radio.now() < end && !channels.is_empty() {
            let (start, mut has_heard) = (self.radio.now(), false);
            let channel = channels[durations.len() % channels.len()];
            match self.radio.kernel_scan(&[channel], &mut |_, time| has_heard |= time >= start) {
                Ok(KernelScan::Done { dwell }) => {
                    durations.push(self.radio.now() - start);
                    dwells.push(dwell);
                    with_results += usize::from(has_heard);
                }
                Ok(KernelScan::Postponed) | Err(TuneError::Refused(_)) => {}
                Err(TuneError::Fault(fault)) => bail!(fault),
            }
            self.listen(self.radio.now() + KERNEL_SCAN_GAP)?;
        }
        let scans = durations.len();
        let (Some(request), Some(dwell)) = (Spread::of(durations), Spread::of(dwells)) else {
            bail!("the kernel completed no scan in {MAX_KERNEL_SCAN_TEST}");
        };
        Ok(KernelScanResult { scans, with_results, request, dwell_us: dwell.median_us })
    }

    /// When the switch was acknowledged, unless it was refused.
    fn tune(&mut self, freq: Frequency) -> anyhow::Result<Option<Moment>> {
        let start = self.radio.now();
        match self.radio.tune(freq) {
            Ok(()) => self.switch_times.push(self.radio.now() - start),
            Err(TuneError::Refused(_)) => {
                self.refused += 1;
                return Ok(None);
            }
            Err(TuneError::Fault(fault)) => bail!(fault),
        }
        Ok(Some(self.radio.now()))
    }

    fn listen(&mut self, until: Moment) -> anyhow::Result<Vec<Beacon>> {
        let mut beacons = Vec::new();
        let mut keep = |packet: Packet<'_>, time| {
            beacons.extend(Beacon::parse(&packet, time).filter(|_| beacons.len() < MAX_BEACONS));
        };
        while self.radio.now() < until {
            ensure!(!self.stop.load(Relaxed), "the test was interrupted");
            self.radio.listen(until.min(self.radio.now() + MAX_DWELL), &mut keep)?;
        }
        Ok(beacons)
    }
}

fn most_common(channels: impl Iterator<Item = Frequency>) -> Option<Frequency> {
    let mut counts = BTreeMap::<Frequency, usize>::new();
    channels.for_each(|channel| *counts.entry(channel).or_default() += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(channel, _)| channel)
}

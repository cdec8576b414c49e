//! Puts the scan's state into values and words.

use super::Scanner;
use super::station::{Activity, Station};
use super::values::{
    ChannelStatus, FrameCounts, RadioStatus, ScanMethod, ScanState, Status, Sweep, UnusableChannel,
};
use crate::schedule::live::SweepDone;
use crate::units::{Frequency, Moment};

/// Forged beacons could otherwise fill the status with intervals.
const MAX_UNCOVERED_LISTED: usize = 32;

const KERNEL_SCAN_LIMITS: &str = "The kernel does not tell when it listened, so no phase is known \
    to be covered: a network that beacons less often than every 100 TU may be missed in any round.";

impl Scanner {
    pub fn status(&self, now: Moment) -> Status {
        let plan = self.planner.report(now);
        let met = self.presence.intervals().into_iter();
        let uncovered = met.filter(|&interval| !self.planner.covers(interval));
        let channels = plan.channels.iter().map(|channel| ChannelStatus {
            freq_mhz: channel.freq,
            weight: channel.weight,
            coverage: channel.coverage,
        });
        Status {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            sensor: self.settings.sensor.clone(),
            simulated: self.settings.simulated,
            state: self.state(),
            uptime_us: now - self.started,
            troubles: self.troubles(),
            strategy: plan.strategy.to_string(),
            strategy_reason: plan.reason,
            intervals_tu: plan.intervals,
            uncovered_intervals_tu: uncovered.take(MAX_UNCOVERED_LISTED).collect(),
            gcd_tu: plan.gcd.0,
            family: plan.family.to_string(),
            sweeps: self.sweeps,
            sweep_progress: plan.sweep_progress,
            last_sweep: self.last_sweep.clone(),
            longest_uncovered_us: plan.longest_uncovered,
            channels: channels.collect(),
            radios: (0..self.stations.len()).map(|radio| self.radio_status(radio)).collect(),
            networks: self.table.present(),
            lost_networks: self.table.lost(),
            frames: FrameCounts { dropped: self.dropped, ..self.table.frame_counts() },
        }
    }

    pub fn state(&self) -> ScanState {
        if self.stations.iter().any(Station::is_at_work) {
            ScanState::Scanning
        } else if self.stations.iter().any(|station| matches!(station.activity, Activity::Finished))
        {
            ScanState::Finished
        } else {
            ScanState::Waiting
        }
    }

    fn troubles(&self) -> Vec<String> {
        let mut troubles = Vec::new();
        for station in &self.stations {
            troubles.extend(station.trouble.clone());
            if station.is_at_work() {
                if station.silence.seems_deaf(self.presence.count()) {
                    troubles.push(deafness(&station.name));
                }
                let refused = station.refusals.reasons();
                troubles.extend(refused.map(|(freq, reason)| refusal(&station.name, freq, reason)));
            }
        }
        troubles.extend(self.table.checksum_warning());
        troubles
    }

    fn radio_status(&self, radio: usize) -> RadioStatus {
        let station = &self.stations[radio];
        let switch_times = self.planner.switch_times(radio);
        RadioStatus {
            name: station.name.clone(),
            method: station.method(),
            method_note: method_note(station),
            trouble: station.trouble.clone(),
            freq_mhz: station.channel(),
            switches: station.switches,
            switch_us: switch_times.within_band,
            band_switch_us: switch_times.across_bands,
            lateness_p50_us: station.lateness_percentile(50),
            lateness_p99_us: station.lateness_percentile(99),
            unusable_channels: self.unusable_channels(station),
        }
    }

    /// The wanted channels that the radio cannot scan. With no list, all that it has are wanted.
    fn unusable_channels(&self, station: &Station) -> Vec<UnusableChannel> {
        let Some(abilities) = &station.abilities else { return Vec::new() };
        let disabled = abilities.disabled.iter().map(|(freq, reason)| (*freq, reason.as_str()));
        let mut reasons: std::collections::BTreeMap<_, _> =
            disabled.chain(station.refusals.reasons()).collect();
        if let Some(wanted) = &self.settings.planner.channels {
            reasons.retain(|&freq, _| wanted.items().any(|item| item == freq));
            for freq in wanted.items().filter(|freq| !abilities.channels.contains(freq)) {
                reasons.entry(freq).or_insert("the radio does not have this channel");
            }
        }
        let unusable =
            |(freq_mhz, reason): (_, &str)| UnusableChannel { freq_mhz, reason: reason.to_owned() };
        reasons.into_iter().map(unusable).collect()
    }

    pub(super) fn describe_work(&self, radio: usize) -> String {
        let station = &self.stations[radio];
        let means = match station.method() {
            Some(ScanMethod::KernelScan) => "with the kernel's passive scan",
            Some(ScanMethod::Simulated) => "of simulated air",
            Some(ScanMethod::Replay) => "of a capture",
            _ => "in monitor mode",
        };
        let channels = self.planner.channels(radio).len();
        let mut text = format!("{} scans {channels} channels {means}", station.name);
        text.extend(method_note(station).map(|note| format!(". {note}")));
        text
    }

    pub(super) fn describe_lack_of_channels(&self, radio: usize) -> String {
        let station = &self.stations[radio];
        let example = self.unusable_channels(station).into_iter().next();
        let example = example.map(|channel| format!(" ({}: {})", channel.freq_mhz, channel.reason));
        format!(
            "{} can use none of the wanted channels{}; compare `channels` with what `iw phy` lists",
            station.name,
            example.unwrap_or_default()
        )
    }

    pub(super) fn describe_sweep(&self, done: SweepDone, now: Moment) -> Sweep {
        let channels = match done.channels.len() {
            1 => "this channel".to_owned(),
            count => format!("these {count} channels"),
        };
        let intervals: Vec<_> = done.intervals.iter().map(ToString::to_string).collect();
        let mut guarantee = match intervals.join(", ") {
            none if none.is_empty() => {
                format!("The kernel scanned {channels}. {KERNEL_SCAN_LIMITS}")
            }
            intervals => format!(
                "Every network on {channels} with a beacon interval of {intervals} TU \
                 that was on throughout had a beacon due while a radio listened there."
            ),
        };
        if self.dropped_in_sweep > 0 {
            guarantee += &format!(" But the kernel dropped {} frames.", self.dropped_in_sweep);
        }
        if self.stations.iter().any(|station| station.silence.seems_deaf(self.presence.count())) {
            guarantee += " But a radio seems deaf.";
        }
        Sweep {
            finished: self.wall_time(now),
            duration_us: done.duration,
            channels_mhz: done.channels,
            intervals_tu: done.intervals,
            guarantee,
        }
    }
}

fn method_note(station: &Station) -> Option<String> {
    let reason = station.abilities.as_ref()?.method_reason.as_deref();
    match (station.method()?, reason) {
        (ScanMethod::KernelScan, Some(reason)) => {
            Some(format!("{}. {KERNEL_SCAN_LIMITS}", reason.trim_end_matches('.')))
        }
        (ScanMethod::KernelScan, None) => Some(KERNEL_SCAN_LIMITS.to_owned()),
        (_, reason) => reason.map(str::to_owned),
    }
}

pub(super) fn deafness(radio: &str) -> String {
    format!(
        "{radio} seems deaf: all known networks fell silent at once. None counts as lost while \
         the radio is reopened from time to time; if this lasts, check the antenna or replug it"
    )
}

pub(super) fn refusal(radio: &str, freq: Frequency, reason: &str) -> String {
    format!("{radio} refuses {freq}, which is set aside and tried again later: {reason}")
}

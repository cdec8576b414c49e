//! The test's results and the settings that follow from them. It holds no address and no name of
//! a network, an interface or the host, so that it can be pasted into a public bug report.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::system::System;
use model::{Band, Way, WideListening};
use serde::Serialize;

use model::{Frequency, Micros, RadioCapabilities};
use output::TextTable;

/// A radio that hears this soon after a switch needs no settle time.
const NEGLIGIBLE_SETTLE: Micros = Micros::from_millis(2);
/// From here on, switches take a large part of a sweep.
const SLOW_SWITCH: Micros = Micros::from_millis(200);

#[derive(Debug, Serialize)]
pub(super) struct Report {
    system: System,
    /// The way to a monitor that was measured, and those before it that heard nothing.
    way: Option<String>,
    deaf_ways: Vec<String>,
    monitor: Option<MonitorResult>,
    kernel_scan: Option<KernelScanResult>,
    /// Why the test did not run to its end.
    failure: Option<String>,
    /// Lines for the config's `[radio]` section.
    settings: Vec<String>,
    notes: Vec<&'static str>,
}

/// What has been measured so far.
#[derive(Debug, Default)]
pub(super) struct Results {
    pub radio: Option<RadioCapabilities>,
    pub way: Option<Way>,
    pub deaf_ways: Vec<Way>,
    pub monitor: Option<MonitorResult>,
    pub kernel_scan: Option<KernelScanResult>,
}

#[derive(Debug, Serialize)]
pub(super) struct MonitorResult {
    pub switch: Option<Spread>,
    pub refused_channels: usize,
    pub movement: Movement,
    /// Heard on the channel that they announce.
    pub beacons_in_place: usize,
    /// Heard while the radio should have been far from it.
    pub beacons_misplaced: usize,
    pub bands_heard: BTreeSet<Band>,
    pub reception: Option<Reception>,
    /// After a switch is acknowledged.
    pub hears_within_us: Option<Micros>,
    pub dropped_frames: u64,
    /// Empty if it cannot be tuned to 80 MHz.
    pub wide: Vec<WideListening>,
    #[serde(skip)]
    pub busiest_channel: Option<Frequency>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Movement {
    Moves,
    Stuck,
    NothingHeard,
}

/// The share of their due beacons that came, over the networks on the busiest channel.
#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Reception {
    pub networks: usize,
    pub best: f64,
    pub median: f64,
}

#[derive(Debug, Serialize)]
pub(super) struct KernelScanResult {
    pub scans: usize,
    pub with_results: usize,
    /// How long a request for one channel takes.
    pub request: Spread,
    pub dwell_us: Micros,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Spread {
    pub median_us: Micros,
    min_us: Micros,
    max_us: Micros,
}

impl Spread {
    pub fn of(mut times: Vec<Micros>) -> Option<Self> {
        times.sort_unstable();
        Some(Self {
            min_us: *times.first()?,
            max_us: *times.last()?,
            median_us: times[times.len() / 2],
        })
    }

    fn text(self) -> String {
        format!("median {} ({} to {})", self.median_us, self.min_us, self.max_us)
    }
}

impl Report {
    pub fn new(system: System, results: Results, failure: Option<String>) -> Self {
        let Results { monitor, kernel_scan, way, deaf_ways, .. } = results;
        let (mut settings, mut notes) = (Vec::new(), Vec::new());
        let kernel_hears = kernel_scan.as_ref().is_some_and(|scan| scan.with_results > 0);
        match &monitor {
            Some(monitor) if monitor.movement == Movement::Moves => {
                let settle = monitor.hears_within_us.filter(|&time| time > NEGLIGIBLE_SETTLE);
                settings.extend(settle.map(|time| format!("settle_ms = {}", time.0 / 1_000)));
                if monitor.switch.is_some_and(|switch| switch.median_us >= SLOW_SWITCH) {
                    notes.push("Switches are slow. Fewer `channels` make a sweep much shorter.");
                }
            }
            Some(_) if kernel_hears => settings.push("method = \"kernel-scan\"".to_owned()),
            _ if kernel_hears || failure.is_some() => {}
            _ => notes.push("Test again near an access point, and check the antenna."),
        }
        if kernel_scan.as_ref().is_some_and(|scan| scan.dwell_us < Micros::TU * 100) {
            notes.push("The kernel's dwell is under a beacon interval, so its scans are repeated.");
        }
        let (way, deaf_ways) =
            (way.map(|way| way.to_string()), deaf_ways.iter().map(Way::to_string).collect());
        Self { system, way, deaf_ways, monitor, kernel_scan, failure, settings, notes }
    }

    /// Whether the best method that was tested works.
    pub fn has_passed(&self) -> bool {
        match (&self.monitor, &self.kernel_scan) {
            (Some(monitor), _) => monitor.movement == Movement::Moves,
            (None, kernel_scan) => kernel_scan.as_ref().is_some_and(|scan| scan.with_results > 0),
        }
    }

    pub fn write_table(&self, out: &mut impl Write) -> io::Result<()> {
        let mut rows = self.system.rows();
        rows.extend(self.deaf_ways.iter().map(|way| ("Heard nothing with", way.clone())));
        rows.extend(self.way.iter().map(|way| ("Monitor", way.clone())));
        match &self.monitor {
            Some(monitor) => rows.extend(monitor.rows()),
            None => rows.push(("Monitor mode", "not tested".to_owned())),
        }
        rows.push((
            "Kernel's scan",
            self.kernel_scan.as_ref().map_or("not tested".to_owned(), KernelScanResult::text),
        ));
        rows.extend(self.failure.iter().map(|failure| ("Stopped by", failure.clone())));
        let mut table = TextTable::of_fields();
        rows.into_iter().for_each(|(label, value)| table.row([label.to_owned(), value]));
        table.write(out)?;
        self.notes.iter().try_for_each(|note| writeln!(out, "\n{note}"))?;
        match self.settings.as_slice() {
            [] if self.has_passed() => writeln!(out, "\nThe default settings suit this radio."),
            [] => Ok(()),
            lines => writeln!(out, "\nSuggested settings:\n[radio]\n{}", lines.join("\n")),
        }
    }
}

impl MonitorResult {
    fn rows(&self) -> [(&'static str, String); 8] {
        let unmeasured = || "not measured".to_owned();
        let (right, wrong) = (self.beacons_in_place, self.beacons_misplaced);
        let counts = format!("{right} beacons heard on their own channel, {wrong} far from it");
        let movement = match self.movement {
            Movement::Moves => format!("yes: {counts}"),
            Movement::Stuck => format!("NO: {counts}"),
            Movement::NothingHeard => "unknown: no beacon was heard".to_owned(),
        };
        let bands: Vec<_> = self.bands_heard.iter().map(Band::to_string).collect();
        let wide: Vec<_> = self.wide.iter().map(WideListening::to_string).collect();
        let reception = |Reception { networks, best, median }| {
            let (best, median) = (best * 100.0, median * 100.0);
            format!("{best:.0}% of the best network's beacons; median {median:.0}% of {networks}")
        };
        [
            ("Switch", self.switch.map_or_else(unmeasured, Spread::text)),
            (
                "Settle time",
                self.hears_within_us.map_or_else(unmeasured, |time| format!("at most {time}")),
            ),
            ("Changes channel", movement),
            ("Bands heard", if bands.is_empty() { "none".to_owned() } else { bands.join(", ") }),
            ("Refused channels", self.refused_channels.to_string()),
            ("Reception", self.reception.map_or_else(unmeasured, reception)),
            ("Dropped frames", self.dropped_frames.to_string()),
            (
                "Wide listening",
                if wide.is_empty() { "not available".to_owned() } else { wide.join("; ") },
            ),
        ]
    }
}

impl KernelScanResult {
    fn text(&self) -> String {
        let Self { scans, with_results, request, dwell_us } = self;
        let request = request.text();
        format!(
            "dwell {dwell_us}; a request takes {request}; {with_results} of {scans} heard a network"
        )
    }
}

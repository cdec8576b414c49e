//! Gathers the status from the parts of the scan.

use super::Scanner;
use super::guarantee::guarantee;
use super::radio::RadioState;
use model::{
    ChannelStatus, FrameCounts, IntervalStatus, Moment, ScanState, Status, Sweep, Unheard, build,
};

/// Forged beacons could otherwise fill the status with intervals.
const MAX_UNCOVERED_LISTED: usize = 32;

pub(super) fn status(scanner: &Scanner, now: Moment) -> Status {
    let Scanner { settings, planner, table, radios, .. } = scanner;
    let plan = planner.report(now, table);
    let uncovered = table.intervals().filter(|&interval| !planner.covers(interval));
    let channels = plan.channels.iter().map(|channel| {
        build!(ChannelStatus {
            freq_mhz: channel.freq,
            weight: channel.weight,
            coverage: channel.coverage,
            listened_us: channel.listened,
        })
    });
    let intervals = plan.intervals.iter().copied();
    let troubles = radios.iter().flat_map(RadioState::troubles).map(|trouble| trouble.to_string());
    let last_sweep = planner.sweep().last().map(|(sweep, finished)| {
        build!(Sweep {
            finished: *finished,
            duration_us: sweep.ended - sweep.began,
            channels_mhz: sweep.channels.clone(),
            intervals_tu: sweep.intervals.clone(),
            caveats: sweep.caveats.clone(),
            guarantee: guarantee(sweep),
        })
    });
    // A radio that may be deaf would make every channel look empty.
    let mut planned = radios.iter().filter(|radio| radio.is_planned() || radio.is_finished());
    let can_estimate = !plan.channels.is_empty() && planned.all(RadioState::is_hearing);
    let unheard = plan.unheard.filter(|_| can_estimate).map(|unheard| {
        build!(Unheard {
            expected: (unheard.expected * 10.0).round() / 10.0,
            low: unheard.low,
            high: unheard.high,
            well_received: (unheard.well_received * 100.0).round() / 100.0,
        })
    });
    let dropped = radios.iter().map(RadioState::dropped_frames).sum();
    build!(Status {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        sensor: settings.sensor.clone(),
        simulated: settings.simulated,
        state: state(radios),
        moving: settings.planner.moving,
        position: None,
        uptime_us: now - scanner.started,
        troubles: troubles
            .chain(table.checksum_warning())
            .chain(table.unread_beacons().map(|unread| unread.to_string()))
            .collect(),
        strategy: plan.strategy.to_string(),
        strategy_reason: plan.reason,
        intervals_tu: intervals.clone().map(|(interval, _)| interval).collect(),
        intervals: intervals
            .map(|(interval_tu, coverage)| build!(IntervalStatus { interval_tu, coverage }))
            .collect(),
        uncovered_intervals_tu: uncovered.take(MAX_UNCOVERED_LISTED).collect(),
        gcd_tu: plan.gcd.0,
        family: plan.family.to_string(),
        sweeps: planner.sweep().count(),
        sweep_progress: plan.sweep_progress,
        last_sweep,
        longest_uncovered_us: plan.longest_uncovered,
        channels: channels.collect(),
        radios: radios.iter().map(|radio| radio.status(settings, planner)).collect(),
        networks: table.present(),
        unconfirmed_networks: table.unconfirmed(),
        lost_networks: table.lost(),
        unheard,
        frames: build!(FrameCounts { dropped, ..table.frame_counts() }),
    })
}

fn state(radios: &[RadioState]) -> ScanState {
    if radios.iter().any(RadioState::is_scanning) {
        ScanState::Scanning
    } else if radios.iter().any(RadioState::is_finished) {
        ScanState::Finished
    } else {
        ScanState::Waiting
    }
}

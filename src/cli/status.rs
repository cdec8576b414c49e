//! `status`: how the scan is doing.

use std::collections::BTreeMap;
use std::io::{self, Write};

use model::{
    Band, FrameCounts, Frequency, RadioStatus, SensorState, SensorStatus, Severity, Status,
};
use output::wording::{
    MOVING, SIMULATED, channel, heard_and_unheard, interval_coverage, joined, local_time, name_of,
    own_summary, percent, troubles,
};
use output::{Format, write_json};
use query::Daemon;

const LABEL_WIDTH: usize = 15;
const TEXT_WIDTH: usize = 64;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Also show the strategy, the intervals, the frame counts and the timing of switches
    #[arg(short, long)]
    verbose: bool,
    /// How to print it
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    daemon: Daemon,
}

pub(super) fn run(args: &Args) -> anyhow::Result<()> {
    let status = args.daemon.connect()?.status()?;
    let out = &mut io::stdout().lock();
    match args.format {
        Format::Table => write_status(out, &status, args.verbose)?,
        Format::Json => write_json(out, &status)?,
    }
    Ok(())
}

fn write_status(out: &mut impl Write, status: &Status, verbose: bool) -> io::Result<()> {
    let Status { sensor, version, uptime_us, unconfirmed_networks, lost_networks, .. } = status;
    let (label, program) = match status.sensors {
        Some(_) => ("Site", "beaconwatch-relay"),
        None => ("Sensor", "beaconwatchd"),
    };
    field(out, label, &format!("{sensor}, {program} {version}, up {uptime_us}"))?;
    field(out, "State", &name_of(status.state))?;
    if status.simulated {
        field(out, "Simulated", SIMULATED)?;
    }
    for trouble in troubles(status) {
        field(out, "Trouble", &trouble)?;
    }
    for warning in &status.warnings {
        let label = if warning.severity == Severity::Critical { "Critical" } else { "Warning" };
        field(out, label, &warning.message)?;
    }
    for (kind, count) in &status.warnings_left_out {
        field(out, "Not listed", &format!("{count} more warnings of the kind {}", name_of(kind)))?;
    }
    if !status.own_networks.is_empty() {
        field(out, "Own", &own_summary(status))?;
    }
    field(out, "Networks", &heard_and_unheard(status))?;
    field(out, "", &format!("{unconfirmed_networks} unconfirmed, {lost_networks} lost"))?;
    if let Some(sensors) = &status.sensors {
        return write_sensors(out, sensors);
    }
    field(out, "Position", status.position.as_ref().map_or("", |position| &position.summary))?;
    if verbose || status.frames.dropped > 0 {
        field(out, "Frames", &frames(&status.frames))?;
    }
    writeln!(out)?;
    write_sweeps(out, status)?;
    if verbose {
        writeln!(out)?;
        write_planning(out, status)?;
    }
    for radio in &status.radios {
        writeln!(out)?;
        write_radio(out, radio)?;
        if verbose {
            write_switches(out, radio)?;
        }
    }
    Ok(())
}

fn write_sensors(out: &mut impl Write, sensors: &[SensorStatus]) -> io::Result<()> {
    writeln!(out)?;
    let mut label = "Sensors";
    for SensorStatus { name, state, since, scanning, networks, troubles, .. } in sensors {
        let condition = match state {
            _ if *scanning => format!("hears {networks} networks"),
            SensorState::Online => format!("not scanning since {}", local_time(*since)),
            _ => format!("{state} since {}", local_time(*since)),
        };
        field(out, std::mem::take(&mut label), &format!("{name}: {condition}"))?;
        // Why a sensor does not scan is among the site's own troubles.
        for trouble in troubles.iter().filter(|_| *scanning) {
            field(out, "", &format!("{name}: {trouble}"))?;
        }
    }
    Ok(())
}

fn write_sweeps(out: &mut impl Write, status: &Status) -> io::Result<()> {
    let Status { intervals_tu, sweeps, .. } = status;
    let frequencies: Vec<_> = status.channels.iter().map(|channel| channel.freq_mhz).collect();
    field(out, "Channels", &by_band(&frequencies, |channels| channels.len().to_string()))?;
    field(out, "Intervals", &format!("{} TU", joined(intervals_tu)))?;
    if !status.uncovered_intervals_tu.is_empty() {
        let intervals = joined(&status.uncovered_intervals_tu);
        field(out, "", &format!("also heard, but not covered by sweeps: {intervals} TU"))?;
    }
    if status.moving {
        return field(out, "Guarantee", &format!("none: {MOVING}"));
    }
    let progress = percent(status.sweep_progress);
    field(out, "Sweeps", &format!("{sweeps} complete, and {progress} of the next"))?;
    if let Some(sweep) = &status.last_sweep {
        let (duration, finished) = (sweep.duration_us, local_time(sweep.finished));
        field(out, "Last sweep", &format!("took {duration}, and ended {finished}"))?;
    }
    let guarantee = status.last_sweep.as_ref().map(|sweep| sweep.guarantee.as_str());
    field(out, "Guarantee", guarantee.unwrap_or("none until a sweep is complete"))
}

fn write_planning(out: &mut impl Write, status: &Status) -> io::Result<()> {
    field(out, "Strategy", &status.strategy)?;
    field(out, "", &status.strategy_reason)?;
    field(out, "Interval set", &format!("GCD {} TU, family {}", status.gcd_tu, status.family))?;
    if status.moving {
        return Ok(());
    }
    field(out, "Coverage", &interval_coverage(status))?;
    if let Some(longest) = status.longest_uncovered_us {
        field(out, "Uncovered", &format!("no channel and interval for longer than {longest}"))?;
    }
    Ok(())
}

fn write_radio(out: &mut impl Write, radio: &RadioStatus) -> io::Result<()> {
    let method = radio.method.map_or("not usable".into(), name_of);
    let place = radio.freq_mhz.map(|frequency| format!("on {}", channel(frequency)));
    field(out, "Radio", &joined([radio.name.clone(), method].into_iter().chain(place)))?;
    field(out, "Method", radio.method_note.as_deref().unwrap_or_default())?;
    radio.wide.iter().try_for_each(|band| field(out, "Wide", &band.to_string()))?;
    left_out(radio).try_for_each(|channels| field(out, "Left out", &channels))
}

fn write_switches(out: &mut impl Write, radio: &RadioStatus) -> io::Result<()> {
    let switches = [
        (radio.switches > 0).then(|| format!("{} so far", radio.switches)),
        radio.switch_us.map(|time| format!("{time} within a band")),
        radio.band_switch_us.map(|time| format!("{time} across bands")),
    ];
    field(out, "Switches", &joined(switches.iter().flatten()))?;
    if let (Some(median), Some(p99)) = (radio.lateness_p50_us, radio.lateness_p99_us) {
        field(out, "Lateness", &format!("median {median}, p99 {p99}"))?;
    }
    Ok(())
}

/// For each reason, the channels that the radio cannot scan.
pub(crate) fn left_out(radio: &RadioStatus) -> impl Iterator<Item = String> {
    let mut by_reason = BTreeMap::<_, Vec<_>>::new();
    for unusable in &radio.unusable_channels {
        by_reason.entry(&unusable.reason).or_default().push(unusable.freq_mhz);
    }
    by_reason.into_iter().map(|(reason, frequencies)| {
        format!("{}: {reason}", by_band(&frequencies, |channels| joined(channels)))
    })
}

fn frames(FrameCounts { accepted, dropped, rejected, .. }: &FrameCounts) -> String {
    let reasons = rejected.iter().filter(|&(_, &count)| count > 0);
    let reasons = joined(reasons.map(|(reason, count)| format!("{count} {reason}")));
    let rejected = if reasons.is_empty() { "none" } else { &reasons };
    format!("{accepted} accepted, {dropped} dropped by the kernel; rejected: {rejected}")
}

/// Such as "12, 13 on 2.4GHz; 165 on 5GHz", where `describe` words each band's channel numbers.
fn by_band(frequencies: &[Frequency], describe: impl Fn(&[u8]) -> String) -> String {
    let of_band = |band| {
        let here = frequencies.iter().filter(|frequency| frequency.band() == Some(band));
        let channels: Vec<u8> = here.filter_map(|frequency| frequency.channel()).collect();
        (!channels.is_empty()).then(|| format!("{} on {band}", describe(&channels)))
    };
    Band::ALL.into_iter().filter_map(of_band).collect::<Vec<_>>().join("; ")
}

/// Writes a labelled text, wrapped to 80 columns; nothing if the text is empty.
fn field(out: &mut impl Write, mut label: &str, text: &str) -> io::Result<()> {
    let mut words = text.split_whitespace().peekable();
    while let Some(first) = words.next() {
        let mut line = first.to_owned();
        while let Some(word) = words.next_if(|word| line.len() + word.len() < TEXT_WIDTH) {
            line.extend([" ", word]);
        }
        writeln!(out, "{:LABEL_WIDTH$}{line}", std::mem::take(&mut label))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use model::samples;

    fn sample_text(verbose: bool) -> String {
        let (mut text, status) = (Vec::new(), samples::status());
        write_status(&mut text, &status, verbose).unwrap();
        let ended = local_time(status.last_sweep.unwrap().finished);
        String::from_utf8(text).unwrap().replace(&ended, "[local time]")
    }

    #[test]
    fn every_figure_has_its_line() {
        insta::assert_snapshot!(sample_text(true));
    }

    #[test]
    fn the_short_form_keeps_what_is_wrong_and_drops_the_planners_figures() {
        let text = sample_text(false);
        for kept in ["the disk is full", "Guarantee", "5000 TU", "Left out", "2 dropped"] {
            assert!(text.contains(kept), "{kept} in {text}");
        }
        for hidden in ["GCD", "family", "Switches", "Lateness"] {
            assert!(!text.contains(hidden), "{hidden} in {text}");
        }
    }
}

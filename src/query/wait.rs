//! How long `scan` and `list` wait for networks, and the progress that they show meanwhile.

use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use api::Client;
use model::{ScanState, Status};
use output::wording::{heard_and_unheard, note, note_caveats, troubles};

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// A long wait asks less often, as each status costs the daemon a forecast.
const MAX_POLL_INTERVAL: Duration = Duration::from_millis(500);
const BAR_STEPS: u64 = 1_000;
/// `--quick` stops when the well-received networks that are still expected are this share of those
/// heard, or this many, whichever is more.
const LITTLE_SHARE: f64 = 0.03;
const LITTLE_COUNT: f64 = 0.3;

#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct Limits {
    /// Wait only until little is left to find but weak networks and rare intervals
    #[arg(short, long)]
    quick: bool,
    /// Wait for this long at most
    #[arg(long, value_name = "N", value_parser = seconds)]
    seconds: Option<Duration>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    seconds
        .filter(|time| !time.is_zero())
        .ok_or("give a number of seconds above 0, such as 5 or 2.5")
}

impl Limits {
    pub fn are_given(self) -> bool {
        self.quick || self.seconds.is_some()
    }
}

pub struct Wait {
    limits: Limits,
    began: Instant,
    sweeps_before: u64,
    pub bar: ProgressBar,
}

impl Wait {
    /// Waits for one more sweep than `sweeps_before`, unless a limit comes first.
    pub fn new(limits: Limits, sweeps_before: u64) -> anyhow::Result<Self> {
        let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {wide_msg}")?;
        let bar =
            ProgressBar::new(BAR_STEPS).with_style(style).with_finish(ProgressFinish::AndClear);
        Ok(Self { limits, began: Instant::now(), sweeps_before, bar })
    }

    /// Shows the progress, and tells whether the wait is over.
    pub fn is_over(&self, status: &Status) -> bool {
        let progress = self.progress(status, self.began.elapsed());
        self.bar.set_position(self.bar.position().max((progress * BAR_STEPS as f64) as u64));
        self.bar.set_message(heard_and_unheard(status));
        progress >= 1.0
    }

    /// From 0 to 1, towards whichever end is nearest.
    fn progress(&self, status: &Status, waited: Duration) -> f64 {
        // A replay that has ended will sweep no more.
        if status.sweeps > self.sweeps_before || status.state == ScanState::Finished {
            return 1.0;
        }
        let by_time = self.limits.seconds.map_or(0.0, |limit| waited.div_duration_f64(limit));
        let by_estimate = if self.limits.quick { quick_progress(status) } else { 0.0 };
        status.sweep_progress.min(0.999).max(by_time).max(by_estimate)
    }
}

fn quick_progress(status: &Status) -> f64 {
    if status.last_sweep.is_some() || status.moving {
        return 1.0;
    }
    match status.unheard {
        Some(unheard) => {
            let little = LITTLE_COUNT.max(LITTLE_SHARE * status.networks as f64);
            (status.networks as f64 + little) / (status.networks as f64 + unheard.well_received)
        }
        // With nothing heard there is no estimate, so every channel gets one look.
        None => status.intervals.iter().map(|interval| interval.coverage).fold(0.0, f64::max),
    }
}

/// Whether the first sweep is still under way. After a drive, the first at the new place counts.
pub fn is_in_first_sweep(status: &Status) -> bool {
    let has_swept = status.last_sweep.is_some() || (status.sensors.is_some() && status.sweeps > 0);
    !has_swept && status.state == ScanState::Scanning && !status.moving
}

/// The status once a sweep is complete. It does not wait for a radio that has a trouble.
pub fn status_after_first_sweep(client: &mut Client) -> anyhow::Result<Status> {
    let mut status = client.status()?;
    while status.state == ScanState::Waiting && troubles(&status).is_empty() {
        thread::sleep(POLL_INTERVAL);
        status = client.status()?;
    }
    note_caveats(&status);
    if is_in_first_sweep(&status) { wait(client, status, Limits::default()) } else { Ok(status) }
}

pub fn wait(client: &mut Client, mut status: Status, limits: Limits) -> anyhow::Result<Status> {
    let wait = Wait::new(limits, status.sweeps)?;
    while !wait.is_over(&status) {
        thread::sleep((wait.began.elapsed() / 20).clamp(POLL_INTERVAL, MAX_POLL_INTERVAL));
        let said = troubles(&std::mem::replace(&mut status, client.status()?));
        for trouble in troubles(&status).iter().filter(|trouble| !said.contains(trouble)) {
            wait.bar.suspend(|| note(trouble));
        }
    }
    Ok(status)
}

#[cfg(test)]
mod tests {
    use super::*;
    use model::build;
    use model::{Unheard, samples};

    fn first_sweep(well_received: f64) -> Status {
        let unheard = Some(build!(Unheard { expected: 9.0, low: 4, high: 15, well_received }));
        build!(Status { sweeps: 0, last_sweep: None, networks: 40, unheard, ..samples::status() })
    }

    #[test]
    fn each_limit_ends_the_wait_by_itself() {
        let is_over = |limits, status: &Status, seconds| {
            Wait::new(limits, 0).unwrap().progress(status, Duration::from_secs(seconds)) >= 1.0
        };
        let (none, quick) = (Limits::default(), Limits { quick: true, seconds: None });
        let timed = Limits { quick: false, seconds: Some(Duration::from_secs(5)) };
        assert!(!is_over(none, &first_sweep(0.0), 99) && is_over(none, &samples::status(), 0));
        assert!(!is_over(quick, &first_sweep(2.0), 99) && is_over(quick, &first_sweep(1.0), 0));
        assert!(!is_over(timed, &first_sweep(0.0), 4) && is_over(timed, &first_sweep(9.0), 5));
    }
}

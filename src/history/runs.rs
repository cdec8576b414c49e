//! Works out from the checkpoints when a radio was listening. A run is a time of unbroken
//! listening. Anything that might hide an event, such as a suspend, ends the run.

use std::time::{Duration, Instant};

use jiff::Timestamp;

/// A greater difference between elapsed wall and monotonic time means a suspend or a clock step.
const MAX_CLOCK_DIFFERENCE: Duration = Duration::from_secs(2);
/// How many ended runs wait while writing fails.
const MAX_UNWRITTEN: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Run {
    pub began: Timestamp,
    pub ended: Timestamp,
}

#[derive(Debug)]
pub(super) struct Runs {
    /// The last one may yet grow.
    unwritten: Vec<Run>,
    checked: (Instant, Timestamp),
    listening_since: Option<Timestamp>,
    /// Since when the two clocks have agreed.
    steady_since: Instant,
}

impl Runs {
    /// Begins with a run of no length. It marks the restart, so that no stay continues across it.
    pub fn new(instant: Instant, time: Timestamp) -> Self {
        let unwritten = vec![Run { began: time, ended: time }];
        Self { unwritten, checked: (instant, time), listening_since: None, steady_since: instant }
    }

    pub fn check(
        &mut self,
        (instant, time): (Instant, Timestamp),
        listening_since: Option<Timestamp>,
        events_missing: bool,
    ) {
        let (last_instant, last_time) = std::mem::replace(&mut self.checked, (instant, time));
        let unbroken =
            std::mem::replace(&mut self.listening_since, listening_since) == listening_since;
        let difference =
            time.duration_since(last_time).as_secs_f64() - (instant - last_instant).as_secs_f64();
        let stepped = difference.abs() > MAX_CLOCK_DIFFERENCE.as_secs_f64();
        if stepped {
            self.steady_since = instant;
        }
        if stepped || events_missing {
            // It may have happened at any time since the last check.
            self.begin(last_time, last_time);
            return self.begin(time, time);
        }
        match (listening_since, self.unwritten.last_mut()) {
            (None, _) => {}
            (Some(since), Some(run))
                if (unbroken || since <= last_time) && run.ended == last_time =>
            {
                run.ended = time;
            }
            (Some(since), _) => self.begin(since.max(last_time).min(time), time),
        }
    }

    pub fn steady_for(&self) -> Duration {
        self.checked.0 - self.steady_since
    }

    pub fn unwritten(&self) -> &[Run] {
        &self.unwritten
    }

    pub fn written(&mut self) {
        self.unwritten.drain(..self.unwritten.len() - 1);
    }

    fn begin(&mut self, began: Timestamp, ended: Timestamp) {
        if self.unwritten.len() == MAX_UNWRITTEN {
            self.unwritten.pop();
        }
        self.unwritten.push(Run { began, ended });
    }
}

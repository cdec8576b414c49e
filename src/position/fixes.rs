//! Judges gpsd's reports, and gives the position at a given time.
//!
//! A time has a position only if it lies between two good fixes that follow each other closely.
//! Fixes are dated by their arrival on this machine's wall clock, which also dates the frames.

use std::collections::VecDeque;

use crate::clock::ClockFault;
use crate::no_position::{Gap, NoPosition};
use jiff::{SignedDuration, Timestamp};

use super::gpsd::{Address, Failure, Report, Tpv};
use super::motion::Motion;
use model::{FixState, Position, PositionStatus, build};

/// Receivers report at least once a second.
const MAX_FIX_AGE: SignedDuration = SignedDuration::from_secs(3);
/// How long fixes are kept. The kernel's scan delivers its frames only when it ends.
pub const MAX_LOOKBACK: SignedDuration = SignedDuration::from_secs(30);
/// Enough for that long at 25 Hz.
const MAX_FIXES: usize = 750;
/// Faster than any train. A fix that implies more has jumped.
const MAX_SPEED_MPS: f64 = 150.0;
/// After so many fixes in a row that give no position, `status` says so.
const MAX_ISOLATED_FIXES: usize = 3;

#[derive(Clone, Copy, Debug)]
struct Fix {
    arrived: Timestamp,
    receiver_time: Option<Timestamp>,
    position: Position,
    speed_mps: Option<f64>,
    /// No report was bad or missing since the fix before, so times between them have a position.
    follows_on: bool,
}

#[derive(Debug)]
pub struct Fixes {
    address: Address,
    max_error_m: f64,
    recent: VecDeque<Fix>,
    /// Set by any report that ends a series of fixes, until the next good one.
    problem: Option<NoPosition>,
    /// How many of the latest fixes did not follow on from the one before, and why the last did not.
    isolated: Option<(usize, Gap)>,
    /// The receiver of the latest fix.
    device: Option<String>,
    /// The latest estimate of the error and its arrival, as not every report has one.
    error_m: Option<(Timestamp, f64)>,
    /// That receiver reports a speed with its positions.
    gives_speed: bool,
    motion: Motion,
}

impl Fixes {
    pub fn new(address: Address, max_error_m: f64) -> Self {
        let problem = Some(NoPosition::NoGpsd(Failure::Connecting));
        let (recent, device, error_m, gives_speed, motion) = Default::default();
        Self {
            address,
            max_error_m,
            recent,
            problem,
            device,
            error_m,
            gives_speed,
            motion,
            isolated: None,
        }
    }

    /// Applies a new config. The recent fixes and the state of motion are kept.
    pub fn reconfigure(&mut self, address: Address, max_error_m: f64) {
        if self.address != address {
            self.problem = Some(NoPosition::NoGpsd(Failure::Connecting));
        }
        (self.address, self.max_error_m) = (address, max_error_m);
    }

    pub fn report(&mut self, report: Report, now: Timestamp) {
        // After the clock is set back, the kept fixes would date the wrong frames.
        if self.recent.back().is_some_and(|fix| fix.arrived > now) {
            self.recent.clear();
        }
        match report {
            Report::Connected => {
                (self.problem, self.gives_speed) = (Some(NoPosition::NoReceiver), false)
            }
            Report::Failed(failure) => self.problem = Some(NoPosition::NoGpsd(failure)),
            // With several receivers, the one that has a fix is followed until it loses it.
            Report::Tpv(tpv) if tpv.device != self.device && self.current(now).is_ok() => {}
            // gpsd 3.24 and 3.25 send such a report between the good fixes of a u-blox receiver.
            Report::Tpv(tpv) if tpv.is_mode_unknown() && self.current(now).is_ok() => {}
            Report::Tpv(tpv) => {
                if let Err(problem) = self.take(tpv, now) {
                    self.problem = Some(problem);
                }
            }
        }
    }

    fn take(&mut self, tpv: Tpv, now: Timestamp) -> Result<(), NoPosition> {
        if !tpv.has_fix() {
            return Err(NoPosition::NoFix);
        }
        let lately = self.error_m.filter(|&(at, _)| now.duration_since(at) <= MAX_FIX_AGE);
        self.error_m = tpv.error_m().map(|metres| (now, metres)).or(lately);
        let accuracy_m = self.error_m.map(|(_, metres)| metres);
        let is_same_time = |fix: &Fix| tpv.time().is_some() && fix.receiver_time == tpv.time();
        let flaw =
            (accuracy_m.filter(|&metres| metres > self.max_error_m).map(NoPosition::Inaccurate))
                .or(tpv.is_estimate().then_some(NoPosition::Estimated));
        if let Some(flaw) = flaw {
            // One fix may span several reports, and the first need not show the flaw.
            self.recent.pop_back_if(|fix| is_same_time(fix));
            return Err(flaw);
        }
        let Some((latitude, longitude)) = tpv.lat.zip(tpv.lon) else { return Ok(()) };
        let position = Position::new(latitude, longitude).ok_or(NoPosition::NoFix)?;
        let position = build!(Position { accuracy_m, ..position.with_altitude(tpv.altitude_m()) });
        let lacks_speed =
            self.gives_speed && tpv.device == self.device && tpv.speed_mps().is_none();
        self.gives_speed = lacks_speed || tpv.speed_mps().is_some();
        match self.recent.back_mut() {
            // Another report of the same fix adds its fields, but does not renew its age.
            Some(fix) if is_same_time(fix) && fix.position.distance_m(&position) < 1.0 => {
                fix.position =
                    position.with_altitude(position.altitude_m.or(fix.position.altitude_m));
                fix.speed_mps = tpv.speed_mps().or(fix.speed_mps);
                Ok(())
            }
            // gpsd 3.22 can pass on NMEA sentences that are marked void as a 3D fix. They can be
            // recognised only by their lack of a speed. A true fix gets its speed in a later report.
            _ if lacks_speed => Ok(()),
            _ => self.push(position, tpv, now),
        }
    }

    fn push(&mut self, position: Position, tpv: Tpv, now: Timestamp) -> Result<(), NoPosition> {
        let before =
            self.recent.back().filter(|fix| now.duration_since(fix.arrived) <= MAX_FIX_AGE);
        let step = before.map(|before| {
            let (from, to) = before.receiver_time.zip(tpv.time()).unwrap_or((before.arrived, now));
            (before.position.distance_m(&position), to.duration_since(from).as_secs_f64())
        });
        let max_seconds = MAX_FIX_AGE.as_secs_f64();
        let jump = step
            .filter(|&(metres, seconds)| metres > MAX_SPEED_MPS * seconds.clamp(1.0, max_seconds));
        let follows_on = self.problem.is_none() && step.is_some() && jump.is_none();
        let derived_speed =
            step.filter(|&(_, seconds)| seconds > 0.0).map(|(metres, seconds)| metres / seconds);
        let speed_mps = tpv.speed_mps().or(derived_speed.filter(|_| jump.is_none()));
        if follows_on {
            self.isolated = None;
        } else {
            self.motion.interrupt();
            self.count_isolated(now);
        }
        self.motion.add(now, position, speed_mps.unwrap_or(0.0));

        let is_old = |fix: &mut Fix| now.duration_since(fix.arrived) > MAX_LOOKBACK;
        while self.recent.pop_front_if(is_old).is_some() {}
        if self.recent.len() == MAX_FIXES {
            self.recent.pop_front();
        }
        let receiver_time = tpv.time();
        self.recent.push_back(Fix { arrived: now, receiver_time, position, speed_mps, follows_on });
        (self.problem, self.device) = (None, tpv.device);
        jump.map_or(Ok(()), |(metres, _)| Err(NoPosition::Jumped(metres)))
    }

    fn count_isolated(&mut self, now: Timestamp) {
        let count = self.isolated.take().map_or(1, |(count, _)| count + 1);
        let since_last = self.recent.back().map(|last| now.duration_since(last.arrived));
        let gap = match (since_last, self.problem.clone()) {
            (Some(time), _) if time > MAX_FIX_AGE => Gap::Time(time.as_secs()),
            (_, Some(problem)) => Gap::BadReport(Box::new(problem)),
            _ => return,
        };
        self.isolated = Some((count, gap));
    }

    /// Present while fixes keep coming, and none of them gives a position.
    fn isolation(&self, now: Timestamp) -> Option<NoPosition> {
        let (count, gap) = self.isolated.clone()?;
        let is_recent = now.duration_since(self.recent.back()?.arrived) <= MAX_LOOKBACK;
        (count > MAX_ISOLATED_FIXES && is_recent).then_some(NoPosition::Isolated(gap))
    }

    /// Where the sensor was at a time, on the line between the fixes before and after it.
    pub fn position_at(&self, time: Timestamp) -> Option<Position> {
        let index = self.recent.partition_point(|fix| fix.arrived < time);
        let after = self.recent.get(index).filter(|fix| fix.follows_on)?;
        let before = self.recent.get(index.checked_sub(1)?)?;
        let since_before = |time: Timestamp| time.duration_since(before.arrived).as_secs_f64();
        let share = since_before(time) / since_before(after.arrived);
        Some(between(&before.position, &after.position, share))
    }

    /// Whether no later report can give this time a position.
    pub fn is_settled(&self, time: Timestamp, now: Timestamp) -> bool {
        self.recent.back().is_some_and(|fix| fix.arrived >= time)
            || now.duration_since(time).abs() > MAX_FIX_AGE
    }

    /// The latest fix with its time, if it is fresh and agrees with the one before.
    pub fn latest(&self, now: Timestamp) -> Option<(Timestamp, Position)> {
        let fix = self.current(now).ok().filter(|fix| fix.follows_on)?;
        Some((fix.arrived, fix.position))
    }

    pub fn is_moving(&self, now: Timestamp) -> bool {
        self.motion.is_moving(now)
    }

    fn current(&self, now: Timestamp) -> Result<&Fix, NoPosition> {
        self.problem.clone().map_or(Ok(()), Err)?;
        let fix = self.recent.back().ok_or(NoPosition::NoFix)?;
        let age = now.duration_since(fix.arrived).abs();
        if age > MAX_FIX_AGE { Err(NoPosition::Stale(age.as_secs())) } else { Ok(fix) }
    }

    /// What the user has to mend. A fix that is missing for a while is not a trouble.
    pub fn trouble(&self, now: Timestamp) -> Option<String> {
        if let Some(problem @ NoPosition::NoGpsd(_)) = &self.problem {
            return Some(format!("none: {problem}"));
        }
        let clock_fault = self.current(now).ok().and_then(Fix::clock_fault);
        let misdates = clock_fault.filter(|&fault| fault == ClockFault::FollowedRollover);
        (self.isolation(now).map(|problem| problem.to_string()))
            .or(misdates.map(|fault| fault.to_string()))
    }

    pub fn status(&self, now: Timestamp) -> PositionStatus {
        let status =
            build!(PositionStatus { gpsd: Some(self.address.to_string()), ..Default::default() });
        let usable = self.current(now).and_then(|fix| self.isolation(now).map_or(Ok(fix), Err));
        let fix = match usable {
            Ok(fix) => fix,
            Err(problem) => {
                let summary = format!("none: {problem}");
                return build!(PositionStatus { state: problem.state(), summary, ..status });
            }
        };
        let status = build!(PositionStatus {
            state: FixState::Fix,
            position: Some(fix.position),
            speed_mps: fix.speed_mps,
            clock_error_s: fix.receiver_time.map(|time| fix.arrived.duration_since(time).as_secs()),
            ..status
        });
        let Position { latitude, longitude, accuracy_m, .. } = fix.position;
        let words = [
            Some(format!("{latitude:.5}, {longitude:.5}")),
            accuracy_m.map(|metres| format!(" within {metres:.0} m")),
            fix.speed_mps.map(|speed| format!(", at {:.0} km/h", speed * 3.6)),
            fix.clock_fault().map(|fault| format!("; {fault}")),
        ];
        build!(PositionStatus { summary: words.into_iter().flatten().collect(), ..status })
    }
}

impl Fix {
    fn clock_fault(&self) -> Option<ClockFault> {
        ClockFault::of(self.arrived, self.receiver_time?)
    }
}

/// Takes the short way across the 180th meridian.
fn between(from: &Position, to: &Position, share: f64) -> Position {
    let wrapped = |degrees: f64| degrees - 360.0 * (degrees / 360.0).round();
    build!(Position {
        latitude: from.latitude + share * (to.latitude - from.latitude),
        longitude: wrapped(from.longitude + share * wrapped(to.longitude - from.longitude)),
        altitude_m: to.altitude_m.or(from.altitude_m),
        accuracy_m: from.accuracy_m.into_iter().chain(to.accuracy_m).reduce(f64::max),
    })
}

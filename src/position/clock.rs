//! Compares the receiver's time with this machine's clock.
//!
//! GPS counts weeks in ten bits, so a receiver with old firmware reports a date that is 1,024
//! weeks off. Its positions are still right.

use std::ops::Range;

use jiff::Timestamp;

const WEEK_S: i64 = 7 * 24 * 3_600;
const ROLLOVER_S: i64 = 1_024 * WEEK_S;
/// A machine without a clock battery may itself be some weeks behind.
const ROLLOVER_TOLERANCE_S: i64 = 26 * WEEK_S;
/// From the rollover of August 1999 to that of April 2019. No fix that is made now lies in between.
const PREVIOUS_PERIOD: Range<Timestamp> =
    Timestamp::constant(935_280_000, 0)..Timestamp::constant(1_554_595_200, 0);
const MAX_ERROR_S: i64 = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ClockFault {
    #[error("set this machine's clock, which is {0} s off")]
    Machine(i64),
    #[error(
        "the receiver's date is off by {} weeks, which is the GPS week rollover; its positions are \
         right, but do not set this machine's clock from it", 1_024 * .0
    )]
    Rollover(i64),
    #[error(
        "this machine's clock has followed the receiver to a date that is 1024 weeks early, which \
         is the GPS week rollover; observations get that date until the clock is set from another source"
    )]
    FollowedRollover,
}

impl ClockFault {
    pub fn of(machine: Timestamp, receiver: Timestamp) -> Option<Self> {
        let error = machine.duration_since(receiver).as_secs().abs();
        let is_near = |&count: &i64| (error - count * ROLLOVER_S).abs() <= ROLLOVER_TOLERANCE_S;
        match (1..=2).find(is_near) {
            // A clock that is itself in the previous period is the one that is wrong.
            Some(count) if machine >= PREVIOUS_PERIOD.end => Some(Self::Rollover(count)),
            _ if error > MAX_ERROR_S => Some(Self::Machine(error)),
            _ => PREVIOUS_PERIOD.contains(&receiver).then_some(Self::FollowedRollover),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rollover_is_told_from_a_wrong_clock() {
        let fault = |machine: &str, receiver: &str| {
            let [machine, receiver] =
                [machine, receiver].map(|day| format!("{day}T12:00Z").parse().unwrap());
            ClockFault::of(machine, receiver)
        };
        assert_eq!(fault("2026-06-01", "2026-06-01"), None);
        assert_eq!(fault("2026-05-31", "2026-06-01"), Some(ClockFault::Machine(86_400)));
        assert_eq!(fault("2026-06-01", "2006-10-16"), Some(ClockFault::Rollover(1)));
        assert_eq!(fault("2026-05-01", "2006-10-16"), Some(ClockFault::Rollover(1)));
        assert_eq!(fault("2026-06-01", "2046-01-15"), Some(ClockFault::Rollover(1)));
        assert_eq!(fault("2006-10-16", "2006-10-16"), Some(ClockFault::FollowedRollover));
        assert!(matches!(fault("2006-10-16", "2026-06-01"), Some(ClockFault::Machine(_))));
    }
}

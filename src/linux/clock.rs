//! The machine's clocks. CLOCK_MONOTONIC decides; the other two only reveal sleep and the date.

use jiff::{SignedDuration, Timestamp};
use rustix::time::{ClockId, Timespec, clock_gettime};

use model::{Micros, Moment};
pub(super) use radio::now;

fn read(clock: ClockId) -> Moment {
    let time = clock_gettime(clock);
    Moment(time.tv_sec as u64 * 1_000_000 + time.tv_nsec as u64 / 1_000)
}

pub(super) fn timespec(Micros(micros): Micros) -> Timespec {
    Timespec { tv_sec: (micros / 1_000_000) as _, tv_nsec: (micros % 1_000_000 * 1_000) as _ }
}

/// Notices a suspend, which CLOCK_BOOTTIME counts and CLOCK_MONOTONIC does not.
///
/// `start` and `slept` read the clocks in opposite orders, so that being preempted between the
/// readings can never look like sleep.
pub(super) struct SleepDetector {
    slept_before: Micros,
}

impl SleepDetector {
    pub fn start() -> Self {
        let awake = now();
        Self { slept_before: read(ClockId::Boottime) - awake }
    }

    /// How long the machine has slept since the start, if at all.
    pub fn slept(&self) -> Option<Micros> {
        let since_boot = read(ClockId::Boottime);
        Some(since_boot - now() - self.slept_before).filter(|&slept| slept > Micros::TU)
    }

    /// Like [`Self::slept`], but reports each sleep once.
    pub fn take(&mut self) -> Option<Micros> {
        self.slept().inspect(|_| *self = Self::start())
    }
}

/// The monotonic and the wall clock, read together.
#[derive(Clone, Copy)]
pub(super) struct Clocks {
    pub moment: Moment,
    wall: Timestamp,
}

impl Clocks {
    pub fn read() -> Self {
        Self { moment: now(), wall: Timestamp::now() }
    }

    /// When a frame arrived that the kernel stamped with `wall_micros`. It is known to have come
    /// after `earliest`, which bounds the harm that a step of the wall clock can do.
    pub fn arrival(self, wall_micros: i64, earliest: Moment) -> Moment {
        let age = self.wall.as_microsecond().saturating_sub(wall_micros);
        (self.moment - Micros(age.try_into().unwrap_or(0))).max(earliest)
    }

    /// The date of a past moment, by the wall clock as it is set now.
    pub fn date(self, moment: Moment) -> Timestamp {
        let age = SignedDuration::from_micros((self.moment - moment).0 as i64);
        self.wall.checked_sub(age).unwrap_or(self.wall)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_of_the_wall_clock_cannot_move_a_frame_out_of_its_batch() {
        const WALL: i64 = 1_800_000_000_000_000;
        const HOUR: i64 = 3_600_000_000;
        let clocks =
            Clocks { moment: Moment(50_000), wall: Timestamp::from_microsecond(WALL).unwrap() };
        let last_drain = Moment(30_000);
        assert_eq!(clocks.arrival(WALL - 700, last_drain), Moment(49_300));
        assert_eq!(clocks.arrival(WALL - HOUR, last_drain), last_drain);
        assert_eq!(clocks.arrival(WALL + HOUR, last_drain), Moment(50_000));
        assert_eq!(clocks.date(Moment(49_300)).as_microsecond(), WALL - 700);
    }
}

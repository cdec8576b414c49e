//! The whole scan on emulated radios in virtual time, for tests and benchmarks.

use jiff::Timestamp;

use super::radio_loop::RadioLoop;
use super::{EventSink, SharedScanner};
use dot11::build::Beacon;
use model::{Bssid, Frequency, Micros, Moment, Tu};
use radio::Radio;
use radio::emulated::AccessPoint;
use scan::{Scanner, Settings};
use schedule::live::PlannerError;

/// Both clocks start at 0, so a timestamp reads as the time since the start.
pub const START: (Moment, Timestamp) = (Moment(0), Timestamp::UNIX_EPOCH);

pub struct Simulation<O> {
    pub shared: SharedScanner<O>,
    loops: Vec<RadioLoop>,
}

impl<O: EventSink> Simulation<O> {
    pub fn new(
        settings: Settings,
        radios: Vec<Box<dyn Radio>>,
        sink: O,
    ) -> Result<Self, PlannerError> {
        let shared = SharedScanner::new(Scanner::new(settings, START.0, START.1)?, sink);
        let loops = radios
            .into_iter()
            .map(|radio| RadioLoop::new(&shared, "sim".to_owned(), radio))
            .collect();
        Ok(Self { shared, loops })
    }

    /// Always moves the radio that is furthest behind, until all have reached `time`.
    pub fn run_to(&mut self, time: Micros) {
        while let Some(radio_loop) = self.loops.iter_mut().min_by_key(|radio_loop| radio_loop.now())
        {
            if radio_loop.now() >= START.0 + time || radio_loop.step(&self.shared).is_err() {
                return;
            }
        }
    }
}

pub fn address(number: u32) -> Bssid {
    let [a, b, c, d] = number.to_be_bytes();
    Bssid([2, 0, a, b, c, d])
}

pub fn beacon(number: u32, freq: Frequency, interval: Tu) -> Beacon {
    Beacon::new(address(number)).name(format!("net{number}")).channel(freq).interval(interval)
}

/// An access point that is always on.
pub fn access_point(number: u32, freq: Frequency, interval: Tu) -> AccessPoint {
    AccessPoint::new(freq, interval, vec![beacon(number, freq, interval).bytes()])
}

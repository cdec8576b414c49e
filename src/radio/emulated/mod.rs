//! A radio without hardware. It takes time to switch, and hears what its air holds while tuned.

mod recording;
mod synthetic;
mod town;

use jiff::{SignedDuration, Timestamp};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

pub use recording::RecordedAir;
pub use synthetic::{AccessPoint, Imperfections, SyntheticAir};
pub use town::{TOWN_CHANNELS, town};

use super::{Fault, KernelScan, Radio, Sink, TuneError, linux};
use model::{Band, Frequency, Micros, Moment, RadioCapabilities, ScanMethod};

/// The frames that there are to hear.
pub trait Air: Send {
    const METHOD: ScanMethod;

    /// Hands over the frames that end in `(from, to]` and that the tuning lets through whole.
    /// Successive calls follow on from each other.
    fn play(
        &mut self,
        tuning: Option<Tuning>,
        from: Moment,
        to: Moment,
        sink: Sink<'_>,
    ) -> Result<(), Fault>;

    fn wall_time(&self, moment: Moment) -> Timestamp;
}

#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    pub freq: Frequency,
    pub since: Moment,
}

#[derive(Clone, Copy, Debug)]
pub enum Clock {
    /// Waiting takes real time.
    Real,
    /// Waiting only moves this reading on.
    Virtual(Moment),
}

/// The properties of an emulated radio.
#[derive(Clone, Debug)]
pub struct Hardware {
    pub name: String,
    pub channels: Vec<Frequency>,
    pub switch: Micros,
    /// A switch takes up to this much longer, at random.
    pub jitter: Micros,
    pub seed: u64,
}

impl Hardware {
    /// A radio for all bands whose switch always takes the same time.
    pub fn steady(name: &str, switch: Micros) -> Self {
        let channels = Band::ALL.into_iter().flat_map(Band::usual_channels).collect();
        Self { name: name.to_owned(), channels, switch, jitter: Micros::ZERO, seed: 0 }
    }
}

pub struct EmulatedRadio<A> {
    air: A,
    hardware: Hardware,
    clock: Clock,
    jitter: Pcg64Mcg,
    tuning: Option<Tuning>,
    played_to: Moment,
}

impl<A: Air> EmulatedRadio<A> {
    pub fn new(air: A, hardware: Hardware, clock: Clock) -> Self {
        let jitter = Pcg64Mcg::seed_from_u64(hardware.seed);
        Self { air, hardware, clock, jitter, tuning: None, played_to: clock.now() }
    }

    fn catch_up(&mut self, sink: Sink<'_>) -> Result<(), Fault> {
        let from = std::mem::replace(&mut self.played_to, self.clock.now());
        self.air.play(self.tuning, from, self.played_to, sink)
    }
}

impl<A: Air> Radio for EmulatedRadio<A> {
    fn now(&self) -> Moment {
        self.clock.now()
    }

    fn wall_time(&self) -> Timestamp {
        self.air.wall_time(self.now())
    }

    fn attach(&mut self) -> Result<RadioCapabilities, Fault> {
        self.tuning = None;
        Ok(RadioCapabilities::new(
            self.hardware.name.clone(),
            A::METHOD,
            self.hardware.channels.clone(),
        ))
    }

    fn tune(&mut self, freq: Frequency) -> Result<(), TuneError> {
        let jitter = Micros(self.jitter.random_range(0..=self.hardware.jitter.0));
        self.clock.wait_until(self.now() + self.hardware.switch + jitter);
        self.tuning = Some(Tuning { freq, since: self.now() });
        Ok(())
    }

    fn listen(&mut self, deadline: Moment, sink: Sink<'_>) -> Result<(), Fault> {
        self.clock.wait_until(deadline);
        self.catch_up(sink)
    }

    fn kernel_scan(&mut self, _: &[Frequency], _: Sink<'_>) -> Result<KernelScan, TuneError> {
        Err(TuneError::Refused("an emulated radio has no kernel to scan for it".to_owned()))
    }

    fn take_dropped(&mut self) -> u64 {
        0
    }
}

impl Clock {
    pub fn now(self) -> Moment {
        match self {
            Self::Real => linux::now(),
            Self::Virtual(reading) => reading,
        }
    }

    fn wait_until(&mut self, deadline: Moment) {
        match self {
            Self::Real => std::thread::sleep((deadline - linux::now()).into()),
            Self::Virtual(reading) => *reading = deadline.max(*reading),
        }
    }
}

fn after(start: Timestamp, span: Micros) -> Timestamp {
    start.checked_add(SignedDuration::from_micros(span.0.cast_signed())).unwrap_or(start)
}

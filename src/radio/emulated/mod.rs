//! A radio without hardware. It takes time to switch, and hears what its air holds while tuned.

mod air;
mod recording;
mod synthetic;
mod town;

use jiff::Timestamp;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

pub use air::{Air, Tuning};
pub use recording::RecordedAir;
pub use synthetic::{AccessPoint, Imperfections, SyntheticAir};
pub use town::{TOWN_CHANNELS, town};

use super::{Fault, KernelScan, Radio, Sink, TuneError};
use model::{Band, Frequency, Micros, Moment, RadioCapabilities, WideBlock, Width};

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
    /// `None` if it cannot be tuned to 80 MHz.
    pub wide: Option<WideReception>,
}

/// The share of the frames that a radio receives while it is tuned to 80 MHz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WideReception {
    pub primary: f64,
    /// On each of the block's other three channels.
    pub secondary: f64,
    /// From this time on it receives none on those.
    pub until: Moment,
}

impl WideReception {
    pub const BLOCK: Self = Self { primary: 1.0, secondary: 1.0, until: Moment(u64::MAX) };
    pub const LOSSY: Self = Self { secondary: 0.5, ..Self::BLOCK };
    pub const PRIMARY: Self = Self { secondary: 0.0, ..Self::BLOCK };
}

impl Hardware {
    /// A radio for all bands whose switch always takes the same time.
    pub fn steady(name: &str, switch: Micros) -> Self {
        let channels = Band::ALL.into_iter().flat_map(Band::usual_channels).collect();
        Self { name: name.to_owned(), channels, switch, jitter: Micros::ZERO, seed: 0, wide: None }
    }
}

pub struct EmulatedRadio<A> {
    air: A,
    hardware: Hardware,
    clock: Clock,
    rng: Pcg64Mcg,
    tuning: Option<Tuning>,
    played_to: Moment,
}

impl<A: Air> EmulatedRadio<A> {
    pub fn new(air: A, hardware: Hardware, clock: Clock) -> Self {
        let rng = Pcg64Mcg::seed_from_u64(hardware.seed);
        Self { air, hardware, clock, rng, tuning: None, played_to: clock.now() }
    }

    fn catch_up(&mut self, sink: Sink<'_>) -> Result<(), Fault> {
        let from = std::mem::replace(&mut self.played_to, self.clock.now());
        let wide =
            self.tuning.filter(|tuning| tuning.width == Width::Mhz80).zip(self.hardware.wide);
        let Some((Tuning { freq, .. }, reception)) = wide else {
            return self.air.play(self.tuning, from, self.played_to, sink);
        };
        self.air.play(self.tuning, from, self.played_to, &mut |packet, at| {
            let share = match dot11::heard_on(&packet) == Some(freq) {
                true => reception.primary,
                false => reception.secondary * f64::from(at < reception.until),
            };
            if self.rng.random_bool(share) {
                sink(packet, at);
            }
        })
    }

    fn switch(&mut self, freq: Frequency, width: Width) {
        let jitter = Micros(self.rng.random_range(0..=self.hardware.jitter.0));
        self.clock.wait_until(self.now() + self.hardware.switch + jitter);
        self.tuning = Some(Tuning { freq, width, since: self.now() });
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
        let Hardware { name, channels, wide, .. } = self.hardware.clone();
        let wide_blocks = wide.map_or(Vec::new(), |_| WideBlock::among(&channels));
        Ok(RadioCapabilities { wide_blocks, ..RadioCapabilities::new(name, A::METHOD, channels) })
    }

    fn tune(&mut self, freq: Frequency) -> Result<(), TuneError> {
        self.switch(freq, Width::Mhz20);
        Ok(())
    }

    fn tune_wide(&mut self, primary: Frequency) -> Result<(), TuneError> {
        if self.hardware.wide.and(WideBlock::of(primary)).is_none() {
            return Err(TuneError::Refused(format!("it has no 80 MHz block at {primary}")));
        }
        self.switch(primary, Width::Mhz80);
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
            Self::Real => crate::now(),
            Self::Virtual(reading) => reading,
        }
    }

    fn wait_until(&mut self, deadline: Moment) {
        match self {
            Self::Real => std::thread::sleep((deadline - crate::now()).into()),
            Self::Virtual(reading) => *reading = deadline.max(*reading),
        }
    }
}

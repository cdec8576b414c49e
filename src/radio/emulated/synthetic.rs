//! Air made of access points that exist only here. Each beacon's fate follows from the seed alone,
//! so every radio and every strategy meets the very same air.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use jiff::Timestamp;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Air, Tuning, after};
use crate::dot11::Packet;
use crate::radio::{Fault, Method, Sink};
use crate::units::{Band, Frequency, Micros, Moment, Tu};

/// However busy the channel, a beacon gets out within this time.
const LATEST: Micros = Micros::from_millis(10);

#[derive(Clone, Debug)]
pub(crate) struct AccessPoint {
    pub freq: Frequency,
    pub interval: Tu,
    /// Its beacon with a radiotap header. Each time it sends one of these, at random.
    pub frames: Vec<Vec<u8>>,
    /// When it is switched on, counted from the start of the air.
    pub on: Range<Micros>,
    /// After this time that starts over.
    pub repeat: Micros,
}

impl AccessPoint {
    /// One that is always on.
    pub fn new(freq: Frequency, interval: Tu, frames: Vec<Vec<u8>>) -> Self {
        Self {
            freq,
            interval,
            frames,
            on: Micros::ZERO..Micros(u64::MAX),
            repeat: Micros(u64::MAX),
        }
    }

    fn is_on(&self, time: Micros) -> bool {
        self.on.contains(&Micros(time.0 % self.repeat.0))
    }
}

/// How the air falls short of the paper's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Imperfections {
    pub loss: f64,
    /// The mean of an exponential wait for a free channel.
    pub lateness: Micros,
    pub drift_ppm: f64,
}

impl Imperfections {
    /// The lateness has a 99th percentile of 3.1 ms, like beacons in public 2.4 GHz captures.
    pub const fn realistic(loss: f64) -> Self {
        Self { loss, lateness: Micros(670), drift_ppm: 50.0 }
    }
}

#[derive(Debug)]
struct Transmitter {
    point: AccessPoint,
    seed: u64,
    phase_us: f64,
    period_us: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct SyntheticAir {
    by_channel: Arc<HashMap<Frequency, Vec<Transmitter>>>,
    flaws: Imperfections,
    start: (Moment, Timestamp),
}

impl SyntheticAir {
    pub fn new(
        points: Vec<AccessPoint>,
        flaws: Imperfections,
        seed: u64,
        start: (Moment, Timestamp),
    ) -> Self {
        let mut rng = Pcg64Mcg::seed_from_u64(seed);
        let mut by_channel: HashMap<_, Vec<_>> = HashMap::new();
        for point in points {
            let drift = rng.random_range(-1.0..=1.0) * flaws.drift_ppm / 1e6;
            let period_us = Micros::from(point.interval).0 as f64 * (1.0 + drift);
            let phase_us = rng.random::<f64>() * period_us;
            let seed = rng.random();
            by_channel.entry(point.freq).or_default().push(Transmitter {
                point,
                seed,
                phase_us,
                period_us,
            });
        }
        Self { by_channel: Arc::new(by_channel), flaws, start }
    }
}

impl Air for SyntheticAir {
    const METHOD: Method = Method::Simulated;

    fn play(
        &mut self,
        tuning: Option<Tuning>,
        from: Moment,
        to: Moment,
        sink: Sink<'_>,
    ) -> Result<(), Fault> {
        let Some(Tuning { freq, since }) = tuning else { return Ok(()) };
        let (start, airtime) = (self.start.0, airtime(freq));
        let mut heard = Vec::new();
        for transmitter in self.by_channel.get(&freq).into_iter().flatten() {
            let numbers = transmitter.due_in(from - start - LATEST - airtime..to - start);
            for (sent, frame) in numbers.filter_map(|number| transmitter.send(number, self.flaws)) {
                let (begins, ends) = (start + sent, start + sent + airtime);
                if since <= begins && from < ends && ends <= to {
                    heard.push((begins, frame));
                }
            }
        }
        heard.sort_unstable_by_key(|&(at, _)| at);
        for (at, frame) in heard {
            sink(Packet::radiotap(frame, self.wall_time(at)), at);
        }
        Ok(())
    }

    fn wall_time(&self, moment: Moment) -> Timestamp {
        after(self.start.1, moment - self.start.0)
    }
}

impl Transmitter {
    fn due_in(&self, span: Range<Micros>) -> Range<u64> {
        let first_from =
            |time: Micros| ((time.0 as f64 - self.phase_us) / self.period_us).ceil() as u64;
        first_from(span.start)..first_from(span.end)
    }

    /// When this beacon goes out and what it holds, unless nobody can hear it.
    fn send(&self, number: u64, flaws: Imperfections) -> Option<(Micros, &[u8])> {
        let mut fate = Pcg64Mcg::seed_from_u64(self.seed.wrapping_add(number));
        let due = Micros((self.phase_us + number as f64 * self.period_us) as u64);
        let wait = -(1.0 - fate.random::<f64>()).ln() * flaws.lateness.0 as f64;
        let frame = &self.point.frames[fate.random_range(0..self.point.frames.len())];
        (self.point.is_on(due) && !fate.random_bool(flaws.loss))
            .then(|| (due + Micros(wait as u64).min(LATEST), frame.as_slice()))
    }
}

/// The median length of a beacon in public captures.
fn airtime(freq: Frequency) -> Micros {
    if freq.band() == Some(Band::Ghz2) { Micros(1_800) } else { Micros(500) }
}

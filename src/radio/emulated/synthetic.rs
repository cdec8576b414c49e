//! Air made of access points that exist only here. Whether a beacon is lost follows from the seed alone,
//! so every radio and every strategy meets the very same air.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use jiff::Timestamp;
use rand::seq::IndexedRandom;
use rand::{Rng, RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::air::{Air, Tuning, after};
use crate::{Fault, Sink};
use dot11::Packet;
use model::{Band, Frequency, Micros, Moment, ScanMethod, Tu};
use schedule::live::ReceptionPrior;

/// However busy the channel, a beacon gets out within this time.
const MAX_LATENESS: Micros = Micros::from_millis(20);
/// The mean of the exponential wait for a free channel.
const USUAL_LATENESS: Micros = Micros(670);
/// On real air this share of the beacons on 2.4 GHz finds the channel busy, and waits this long
/// on average. That makes 6% of them over 3 TU late, as in public captures.
const BUSY_SHARE: f64 = 0.08;
const BUSY_LATENESS: Micros = Micros(6_000);
/// On real air losses come in bursts. Half of the beacons within this time are lost or heard together.
const BURST: Micros = Micros::from_millis(800);

#[derive(Clone, Debug)]
pub struct AccessPoint {
    pub freq: Frequency,
    pub interval: Tu,
    /// Its beacon with a radiotap header. Each time it sends one of these, at random.
    pub frames: Vec<Vec<u8>>,
    /// When it is switched on, counted from the start of the air.
    pub on: Range<Micros>,
    /// After this time that starts over.
    pub repeat: Micros,
    /// The share of its beacons that is heard on real air. With `None`, it is drawn as is usual.
    pub reception: Option<f64>,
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
            reception: None,
        }
    }

    fn is_on(&self, time: Micros) -> bool {
        self.on.contains(&Micros(time.0 % self.repeat.0))
    }
}

/// How the air falls short of the paper's.
#[derive(Clone, Copy, Debug)]
pub struct Imperfections {
    /// The chance to lose each beacon, for all networks alike. With `None`, each has its own.
    loss: Option<f64>,
    pub drift_ppm: f64,
}

impl Imperfections {
    /// Like public captures: each network has its own reception, and loses beacons in bursts.
    pub const fn real_air() -> Self {
        Self { loss: None, drift_ppm: 50.0 }
    }

    /// Each beacon is lost with the same chance, whatever became of the one before.
    pub const fn even_loss(loss: f64) -> Self {
        Self { loss: Some(loss), drift_ppm: 50.0 }
    }
}

#[derive(Debug)]
struct Transmitter {
    point: AccessPoint,
    seed: u64,
    phase_us: f64,
    period_us: f64,
    reception: f64,
}

#[derive(Clone, Debug)]
pub struct SyntheticAir {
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
            let reception = match flaws.loss {
                Some(loss) => 1.0 - loss,
                None => point.reception.unwrap_or_else(|| usual_reception(point.freq, &mut rng)),
            };
            by_channel.entry(point.freq).or_default().push(Transmitter {
                point,
                seed,
                phase_us,
                period_us,
                reception,
            });
        }
        Self { by_channel: Arc::new(by_channel), flaws, start }
    }
}

impl Air for SyntheticAir {
    const METHOD: ScanMethod = ScanMethod::Simulated;

    fn play(
        &mut self,
        tuning: Option<Tuning>,
        from: Moment,
        to: Moment,
        sink: Sink<'_>,
    ) -> Result<(), Fault> {
        let Some(tuning @ Tuning { freq, since, .. }) = tuning else { return Ok(()) };
        let (start, airtime) = (self.start.0, airtime(freq));
        let mut heard = Vec::new();
        for transmitter in tuning.channels().filter_map(|freq| self.by_channel.get(&freq)).flatten()
        {
            let numbers = transmitter.due_in(from - start - MAX_LATENESS - airtime..to - start);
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
        let is_real = flaws.loss.is_none();
        let is_busy =
            is_real && self.point.freq.band() == Some(Band::Ghz2) && fate.random_bool(BUSY_SHARE);
        let mean_wait = if is_busy { BUSY_LATENESS } else { USUAL_LATENESS };
        let wait = Micros((-(1.0 - fate.random::<f64>()).ln() * mean_wait.0 as f64) as u64);
        let frame = &self.point.frames[fate.random_range(0..self.point.frames.len())];
        if is_real && fate.random_bool(0.5) {
            fate = Pcg64Mcg::seed_from_u64((!self.seed).wrapping_add(due.0 / BURST.0));
        }
        (self.point.is_on(due) && fate.random_bool(self.reception))
            .then(|| (due + wait.min(MAX_LATENESS), frame.as_slice()))
    }
}

/// Draws a class of reception, and then odds within a factor of two of the class's own. So the
/// simulated networks do not sit on the five values that the planner assumes.
fn usual_reception(freq: Frequency, rng: &mut impl Rng) -> f64 {
    let classes: Vec<_> = ReceptionPrior::of(freq.band()).classes().collect();
    let class =
        classes.choose_weighted(rng, |&(_, share)| share).map_or(1.0, |&(reception, _)| reception);
    let odds = class / (1.0 - class) * rng.random_range(-1.0..=1.0_f64).exp2();
    odds / (1.0 + odds)
}

/// The median length of a beacon in public captures.
fn airtime(freq: Frequency) -> Micros {
    if freq.band() == Some(Band::Ghz2) { Micros(1_800) } else { Micros(500) }
}

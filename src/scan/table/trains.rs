//! Tells from a BSSID's beacons whether two radios send them.
//!
//! A *train* is a series of beacons on one channel whose TSF timer keeps pace with our clock. One
//! radio sends one train; a restart or a channel change ends it and begins another. Only two radios
//! make two trains that alternate, or send two beacons where one is due.

use model::{CloneEvidence, Frequency, Micros, Moment, Tu};
use schedule::live::max_drift;

/// A beacon may reach the host this much later than the one before did.
const MAX_DELAY: Micros = Micros::from_secs(1);
/// A train that is silent, or is not interrupted, for so long starts afresh.
const MEMORY: Micros = Micros::from_secs(120);
/// A clone may be heard seldom, so its evidence is kept for this long.
const KEEP_EVIDENCE: Micros = Micros::from_secs(600);
const MAX_TRAINS: usize = 4;
/// Each of two trains must resume this often after the other. A change of channel and back gives one.
const RESUMPTIONS_OF_BOTH: u32 = 3;
/// If the other beacons have random timers, the one real train must resume this often.
const RESUMPTIONS_OF_ONE: u32 = 20;
/// So many of the last 32 beacons must come right after another. One late beacon may do that too.
const EXTRA_BEACONS: u32 = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Beacon {
    pub at: Moment,
    pub tsf: u64,
    /// The channel that it announces.
    pub channel: Option<Frequency>,
    pub interval: Tu,
}

#[derive(Clone, Copy, Debug)]
struct Train {
    latest: Beacon,
    /// How often it has resumed after another train's beacon, and when it last did.
    resumptions: u32,
    resumed: Moment,
    /// Bit `n` is set if its `n`th latest beacon came right after the one before.
    extra: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Trains {
    /// The latest first. Nearly every network has one.
    trains: Vec<Train>,
    /// The latest evidence, and when it expires.
    evidence: Option<Box<(CloneEvidence, Moment)>>,
}

impl Trains {
    /// Keeps an earlier run's evidence for as long as it may take to gather it again.
    pub fn restored(evidence: Option<CloneEvidence>, now: Moment) -> Self {
        let evidence = evidence.map(|evidence| Box::new((evidence, now + MEMORY)));
        Self { trains: Vec::new(), evidence }
    }

    pub fn evidence(&self) -> Option<CloneEvidence> {
        self.evidence.as_deref().map(|&(evidence, _)| evidence)
    }

    /// `has_several_names` is for an access point that sends a beacon for each name on a BSSID.
    pub fn hear(&mut self, beacon: Beacon, has_several_names: bool) {
        match self.add(beacon, has_several_names) {
            Some(new) => self.evidence = Some(Box::new((new, beacon.at + KEEP_EVIDENCE))),
            None => _ = self.evidence.take_if(|evidence| evidence.1 <= beacon.at),
        }
    }

    fn add(&mut self, beacon: Beacon, has_several_names: bool) -> Option<CloneEvidence> {
        self.trains.retain(|train| beacon.at - train.latest.at < MEMORY);
        let Some(index) = self.trains.iter().position(|train| beacon.continues(&train.latest))
        else {
            self.trains.truncate(MAX_TRAINS - 1);
            self.trains.reserve_exact(1);
            self.trains
                .insert(0, Train { latest: beacon, resumptions: 0, resumed: beacon.at, extra: 0 });
            return None;
        };
        self.trains[..=index].rotate_right(1);
        let (train, others) = self.trains.split_first_mut()?;
        let before = std::mem::replace(&mut train.latest, beacon);
        // Another of our radios has heard the same beacon.
        if beacon.tsf == before.tsf {
            return None;
        }
        let is_extra = beacon.is_right_after(&before) && !has_several_names;
        train.extra = train.extra << 1 | u32::from(is_extra);
        if beacon.at - train.resumed >= MEMORY {
            train.resumptions = 0;
        }
        if index > 0 {
            (train.resumptions, train.resumed) = (train.resumptions.saturating_add(1), beacon.at);
            let other = others[0];
            if train.resumptions.min(other.resumptions) >= RESUMPTIONS_OF_BOTH
                || train.resumptions >= RESUMPTIONS_OF_ONE
            {
                return Some(beacon.differs_from(&other.latest));
            }
        }
        let count = train.extra.count_ones();
        (is_extra && count >= EXTRA_BEACONS).then_some(CloneEvidence::ExtraBeacons { count })
    }
}

impl Beacon {
    /// How far its timer is from where the other's would be by now.
    fn clock_difference(&self, other: &Self) -> Micros {
        let offset = |beacon: &Self| beacon.tsf.wrapping_sub(beacon.at.0);
        Micros(offset(self).wrapping_sub(offset(other)).cast_signed().unsigned_abs())
    }

    fn continues(&self, earlier: &Self) -> bool {
        self.channel == earlier.channel
            && self.clock_difference(earlier) <= MAX_DELAY + max_drift(self.at - earlier.at) * 2
    }

    /// Within a quarter of an interval, by both clocks.
    fn is_right_after(&self, earlier: &Self) -> bool {
        let limit = Micros::from(self.interval) / 4;
        Micros(self.tsf.abs_diff(earlier.tsf)) < limit && self.at - earlier.at < limit
    }

    fn differs_from(&self, other: &Self) -> CloneEvidence {
        match self.channel.zip(other.channel).filter(|(one, other)| one != other) {
            Some((one, other)) => {
                CloneEvidence::TwoChannels { channels_mhz: [one.min(other), one.max(other)] }
            }
            None => CloneEvidence::TwoClocks { apart_us: self.clock_difference(other) },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PERIOD: u64 = 102_400;

    /// The beacon with this number, of a radio whose timer is `ahead` of our clock.
    fn beacon(number: u64, phase: u64, ahead: u64, mhz: u32) -> Beacon {
        let at = Moment(number * PERIOD + phase);
        let tsf = at.0.wrapping_add(ahead);
        Beacon { at, tsf, channel: Some(Frequency(mhz)), interval: Tu(100) }
    }

    fn first_evidence<T: IntoIterator<Item = Beacon>>(
        beacons: impl Fn(u64) -> T,
    ) -> Option<CloneEvidence> {
        let mut trains = Trains::default();
        (0..20_000).flat_map(beacons).find_map(|beacon| trains.add(beacon, false))
    }

    #[test]
    fn a_second_radio_shows_by_its_clock_its_channel_or_its_extra_beacons() {
        let beside = |phase, ahead, mhz| {
            first_evidence(|n| [beacon(n, 0, 0, 2412), beacon(n, phase, ahead, mhz)])
        };
        let apart = Micros::from_secs(9);
        assert_eq!(
            beside(50_000, apart.0, 2412),
            Some(CloneEvidence::TwoClocks { apart_us: apart })
        );
        let channels = CloneEvidence::TwoChannels { channels_mhz: [2412, 2437].map(Frequency) };
        assert_eq!(beside(50_000, 0, 2437), Some(channels));
        assert_eq!(beside(700, 0, 2412), Some(CloneEvidence::ExtraBeacons { count: 8 }));
    }

    #[test]
    fn so_does_one_with_a_random_timer() {
        let random = |n: u64| (n + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let beacons = |n| [beacon(n, 0, 0, 2412), beacon(n, 50_000, random(n), 2412)];
        assert!(first_evidence(beacons).is_some());
    }

    #[test]
    fn restarts_and_channel_changes_are_one_radio() {
        let restarts_each_minute =
            |n| [beacon(n, 0, (n / 600 * 600 * PERIOD).wrapping_neg(), 2412)];
        assert_eq!(first_evidence(restarts_each_minute), None);
        let moves_every_3_minutes = |n| [beacon(n, 0, 0, [2412, 2437][n as usize / 1800 % 2])];
        assert_eq!(first_evidence(moves_every_3_minutes), None);
        let moves_and_returns = |n| [beacon(n, 0, 0, if n / 50 == 1 { 2437 } else { 2412 })];
        assert_eq!(first_evidence(moves_and_returns), None);
    }

    #[test]
    fn so_are_copies_late_beacons_late_deliveries_and_a_stopped_timer() {
        assert_eq!(first_evidence(|n| [beacon(n, 0, 0, 2412); 2]), None);
        assert_eq!(first_evidence(|n| [beacon(n, u64::from(n % 5 == 0) * 95_000, 0, 2412)]), None);
        let delay = |n: u64| u64::from(n.is_multiple_of(1_500)) * 3_000_000;
        assert_eq!(first_evidence(|n| [beacon(n, 0, delay(n).wrapping_neg(), 2412)]), None);
        assert_eq!(first_evidence(|n| [Beacon { tsf: 0, ..beacon(n, 0, 0, 2412) }]), None);
    }

    #[test]
    fn a_beacon_for_each_name_is_no_clone() {
        let mut trains = Trains::default();
        let mut beacons = (0..99).flat_map(|n| [beacon(n, 0, 0, 2412), beacon(n, 900, 0, 2412)]);
        assert!(beacons.all(|beacon| trains.add(beacon, true).is_none()));
    }
}

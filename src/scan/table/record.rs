//! What is known of one network, and how a new frame changes that.

use jiff::Timestamp;

use super::change::differing_fields;
use super::convert;
use super::names::{OtherNames, Subject, Verified};
use super::observation::{FrameOrigin, FrameSource, Observation, Reporter};
use super::verification::Verification;
use dot11::{Name, Packet, Profile};
use model::{Bssid, Frequency, Kind, Network, Security, Source, build};

const MICROS: u64 = 1_000_000;

#[derive(Clone, Copy, Debug)]
struct SignalStats {
    latest: i8,
    min: i8,
    max: i8,
    sum: i64,
    count: u64,
}

impl SignalStats {
    fn new(level: i8) -> Self {
        Self { latest: level, min: level, max: level, sum: 0, count: 0 }
    }

    fn add(&mut self, level: i8) {
        self.latest = level;
        self.min = self.min.min(level);
        self.max = self.max.max(level);
        self.sum = self.sum.saturating_add(level.into());
        self.count = self.count.saturating_add(1);
    }

    fn mean(self) -> f64 {
        (self.sum as f64 / self.count as f64 * 10.0).round() / 10.0
    }
}

/// Bounded in size, whatever a frame holds.
#[derive(Clone, Debug)]
pub(super) struct Record {
    pub profile: Profile,
    pub other_names: OtherNames,
    verification: Verification,
    /// The serial number and evidence of the latest observation, which need not be applied twice.
    applied: Option<(u64, FrameSource)>,
    /// What the profile rests on; nothing once the network is lost, so that any frame renews it.
    evidence: Option<FrameSource>,
    source: Source,
    pub reporter: Option<Reporter>,
    heard: Option<Frequency>,
    signal: Option<SignalStats>,
    /// Its TSF timer, in microseconds.
    tsf: Option<u64>,
    pub beacons: u64,
    probe_responses: u64,
    /// How many frames have told of it, its own or not.
    mentions: u64,
    last_delivery: Option<FrameOrigin>,
    first_seen: Timestamp,
    last_seen: Timestamp,
}

impl Record {
    pub fn new(observation: &Observation) -> Self {
        let mut record = Self {
            profile: Profile::default(),
            other_names: OtherNames::default(),
            verification: Verification::default(),
            applied: None,
            tsf: None,
            evidence: None,
            source: observation.evidence.source(),
            reporter: None,
            heard: None,
            signal: None,
            beacons: 0,
            probe_responses: 0,
            mentions: 0,
            last_delivery: None,
            first_seen: observation.time,
            last_seen: observation.time,
        };
        record.update(observation);
        // The empty profile that it began with is not what any frame said.
        record.verification.forget_other_frames();
        record
    }

    pub fn signal_dbm(&self) -> Option<i8> {
        self.signal.map(|signal| signal.latest)
    }

    /// Every name that it serves.
    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.profile.name.into_iter().chain(self.other_names.names())
    }

    /// Its channel, and the one where it was last heard.
    pub fn channels(&self) -> impl Iterator<Item = Frequency> {
        self.profile.channel.into_iter().chain(self.heard)
    }

    pub fn is_verified(&self) -> bool {
        self.verification.is_complete()
    }

    /// `None` if that is unknown, or rests on one frame that may have been damaged.
    pub fn verified_security(&self) -> Option<Vec<Security>> {
        let is_verified = self.verification.covers(&self.profile, |profile| profile.security);
        self.profile.security.filter(|_| is_verified)?.security()
    }

    pub fn last_seen(&self) -> Timestamp {
        self.last_seen
    }

    pub fn is_lost(&self) -> bool {
        self.evidence.is_none()
    }

    pub fn is_from_kernel_cache(&self) -> bool {
        self.evidence == Some(FrameSource::KernelCache)
    }

    pub fn set_lost(&mut self, is_lost: bool) {
        self.evidence = (!is_lost).then(|| self.evidence.unwrap_or(FrameSource::NeighborReport));
    }

    /// A neighbour report may not change a network that has been heard. Nor may a Multiple BSSID
    /// element change one that sends its own beacons.
    pub fn accepts(&self, evidence: FrameSource) -> bool {
        match evidence {
            FrameSource::NeighborReport => self.source == Source::NeighborReport,
            FrameSource::KernelCache => false,
            FrameSource::InsideProbeResponse | FrameSource::InsideBeacon => {
                self.evidence != Some(FrameSource::Beacon)
            }
            FrameSource::FilsDiscovery | FrameSource::ProbeResponse | FrameSource::Beacon => true,
        }
    }

    fn profile_after(&self, observation: &Observation) -> Profile {
        let (known, new) = (&self.profile, observation.profile.clone());
        if Some(observation.evidence) < self.evidence {
            // Lesser evidence can only reveal a name that the beacons hide.
            let revealed = new.name.filter(|_| known.hidden != Some(false));
            return Profile { name: revealed.or(known.name), ..known.clone() };
        }
        let mut new = if observation.is_partial { new.or(known) } else { new };
        new.name = new.name.or(known.name);
        if matches!(
            observation.evidence,
            FrameSource::ProbeResponse | FrameSource::InsideProbeResponse
        ) {
            // Only a beacon tells these.
            (new.hidden, new.dtim_period) = (known.hidden, known.dtim_period);
        }
        new
    }

    /// Returns the record as it was, if more has changed than signal, load, counters and times.
    #[inline]
    pub fn update(&mut self, observation: &Observation) -> Option<Box<Self>> {
        let is_best = Some(observation.evidence) >= self.evidence;
        if is_best && (observation.profile.load.is_some() || !observation.is_partial) {
            self.profile.load = observation.profile.load;
        }
        let applied = Some((observation.serial, observation.evidence));
        let is_repeat = applied == self.applied && self.other_names.is_empty() && !self.is_lost();
        let before = if is_repeat { None } else { self.apply(observation) };
        self.applied = applied;
        match before.as_ref().filter(|before| before.profile != self.profile) {
            Some(before) => self.verification.changed(&before.profile, observation),
            None if self.verification.is_complete() => {}
            None => self.verification.unchanged(&self.profile, observation, is_best),
        }
        self.verification.is_first_frame = self.is_lost() && !observation.delivery.has_valid_fcs;
        self.count_frame(observation);
        if is_best {
            (self.evidence, self.reporter) = (Some(observation.evidence), observation.reporter);
        }
        before
    }

    #[inline(never)]
    fn apply(&mut self, observation: &Observation) -> Option<Box<Self>> {
        let source = self.source.max(observation.evidence.source());
        let (known, new) = (&self.profile, observation.profile);
        if source == self.source && new == known && self.other_names.is_empty() {
            return None;
        }
        let before = self.clone();
        let verified =
            Verified { frame: observation.delivery.has_valid_fcs, record: self.is_verified() };
        let subject = match observation.evidence {
            FrameSource::Beacon => self.other_names.hear_beacon(known, new, self.beacons, verified),
            FrameSource::ProbeResponse | FrameSource::FilsDiscovery => {
                let is_named_by_beacons =
                    self.evidence >= Some(FrameSource::InsideBeacon) && known.hidden == Some(false);
                self.other_names.hear_revealed(known, new, is_named_by_beacons, verified)
            }
            _ => Subject::Own,
        };
        if subject == Subject::Own {
            self.profile = self.profile_after(observation);
        }
        self.source = source;
        self.differs_from(&before).then(|| Box::new(before))
    }

    /// Takes a name that no announcement of its own gave. Returns as [`Self::update`] does.
    pub fn reveal(&mut self, name: Name) -> Option<Box<Self>> {
        if self.profile.name == Some(name) {
            return None;
        }
        let (before, new) = (self.clone(), Profile { name: Some(name), ..Profile::default() });
        let is_named_by_beacons = self.profile.hidden == Some(false);
        let verified = Verified { frame: true, record: self.is_verified() };
        let subject =
            self.other_names.hear_revealed(&self.profile, &new, is_named_by_beacons, verified);
        if subject == Subject::Own {
            self.profile.name = new.name;
        }
        self.differs_from(&before).then(|| Box::new(before))
    }

    fn differs_from(&self, other: &Self) -> bool {
        self.source != other.source
            || self.profile != other.profile
            || !self.other_names.lists_the_same(&other.other_names)
    }

    /// FILS Discovery mostly gives only a hash of the name, so a neighbor report may add that.
    pub fn lacks_name_from_fils(&self) -> bool {
        self.source == Source::FilsDiscovery && self.profile.name.is_none()
    }

    #[inline]
    fn count_frame(&mut self, observation: &Observation) {
        let &Observation { evidence, rx, delivery, time, .. } = observation;
        self.first_seen = self.first_seen.min(time);
        if time > self.last_seen
            || self.is_lost()
            || self.last_seen.duration_since(time) > Packet::MAX_DISORDER
        {
            self.last_seen = time;
        }
        if evidence != FrameSource::NeighborReport {
            self.tsf = delivery.tsf.or(self.tsf);
        }
        self.heard = rx.freq.or(self.heard);
        if let Some(level) = rx.signal {
            self.signal.get_or_insert(SignalStats::new(level)).add(level);
        }
        if self.last_delivery.replace(delivery).is_some_and(|last| delivery.repeats(last)) {
            return;
        }
        let count =
            |counter: &mut u64, counts: bool| *counter = counter.saturating_add(counts.into());
        count(&mut self.beacons, evidence == FrameSource::Beacon);
        count(&mut self.probe_responses, evidence == FrameSource::ProbeResponse);
        count(&mut self.mentions, true);
    }

    /// A full table evicts the lowest first. Networks that were heard only once or twice go first,
    /// as most forgeries are. The others are ranked by `time known - time silent`.
    pub fn retention_rank(&self) -> (bool, i64) {
        (self.mentions > 2, 2 * self.last_seen.as_microsecond() - self.first_seen.as_microsecond())
    }

    pub fn network(&self, bssid: Bssid, simulated: bool) -> Network {
        // The stations of these kinds share one timer, which is older than any of them.
        let has_own_timer = !matches!(self.profile.kind, Some(Kind::AdHoc | Kind::Nan));
        let observed = build!(Network {
            other_ssids: self.other_names.list(),
            heard_mhz: self.heard,
            uptime_s: self.tsf.filter(|&tsf| tsf != 0 && has_own_timer).map(|tsf| tsf / MICROS),
            signal_dbm: self.signal.map(|signal| signal.latest),
            signal_min_dbm: self.signal.map(|signal| signal.min),
            signal_mean_dbm: self.signal.map(SignalStats::mean),
            signal_max_dbm: self.signal.map(|signal| signal.max),
            beacons: self.beacons,
            probe_responses: self.probe_responses,
            reported_by: self.reporter.map(|reporter| reporter.bssid),
            last_seen: self.last_seen,
            position: None,
            lost: self.is_lost(),
            simulated,
            ..Network::new(bssid, self.source, self.first_seen)
        });
        let mut network = convert::with_profile(observed, &self.profile);
        if !self.is_verified() && !self.is_lost() {
            network.unverified = self.unverified_fields(&network);
        }
        // After a loss, any frame describes the network until its next beacon comes.
        let lacks_beacon = self.evidence.is_some_and(|best| best < FrameSource::InsideBeacon);
        if self.source == Source::Beacon && lacks_beacon {
            network.unverified.push("source".to_owned());
        }
        network
    }

    /// The fields on which no other frame agrees with the record.
    fn unverified_fields(&self, network: &Network) -> Vec<String> {
        if self.verification.is_first_frame {
            return vec!["bssid".to_owned()];
        }
        let differences =
            self.verification.other_frames().iter().map(|other| {
                differing_fields(network, &convert::with_profile(network.clone(), other))
            });
        let in_all = differences.reduce(|mut fields, others| {
            fields.retain(|field| others.contains(field));
            fields
        });
        in_all.into_iter().flatten().map(str::to_owned).collect()
    }

    /// The inverse of [`Self::network`], but lost.
    pub fn restored(network: &Network) -> Self {
        let mentions = network.beacons.saturating_add(network.probe_responses);
        // With fewer readings than ten, a whole sum could not give back a mean in tenths.
        let count = mentions.max(10);
        let signal = |latest: i8| SignalStats {
            latest,
            min: network.signal_min_dbm.unwrap_or(latest),
            max: network.signal_max_dbm.unwrap_or(latest),
            sum: (network.signal_mean_dbm.unwrap_or(latest.into()) * count as f64).round() as i64,
            count,
        };
        Self {
            profile: convert::profile_of(network),
            other_names: OtherNames::restored(&network.other_ssids, network.beacons),
            verification: Verification::default(),
            applied: None,
            tsf: network.uptime_s.map(|seconds| seconds.saturating_mul(MICROS).max(1)),
            evidence: None,
            source: match network.source {
                Source::Unknown => Source::NeighborReport,
                known => known,
            },
            reporter: network.reported_by.map(|bssid| Reporter { bssid, beacons: Some(0) }),
            heard: network.heard_mhz,
            signal: network.signal_dbm.map(signal),
            beacons: network.beacons,
            probe_responses: network.probe_responses,
            mentions,
            last_delivery: None,
            first_seen: network.first_seen,
            last_seen: network.last_seen,
        }
    }
}

//! What is known of one network, and how a new frame changes that.

use jiff::Timestamp;

use crate::dot11::{Load, Name, Packet, Profile, Protection, Reception};
use crate::scan::values::{Network, Source};
use crate::units::{Bssid, Frequency, printable};

/// Where a description comes from. A network is described by the best evidence that it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    NeighborReport,
    InsideProbeResponse,
    ProbeResponse,
    InsideBeacon,
    Beacon,
}

impl Evidence {
    fn source(self) -> Source {
        match self {
            Self::NeighborReport => Source::NeighborReport,
            Self::InsideProbeResponse | Self::InsideBeacon => Source::MultipleBssid,
            Self::ProbeResponse => Source::ProbeResponse,
            Self::Beacon => Source::Beacon,
        }
    }
}

/// The network whose frame told of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reporter {
    pub bssid: Bssid,
    /// How many of its beacons had been accepted by then.
    pub beacons: u64,
}

/// Which transmission a frame is, and how it came.
#[derive(Clone, Copy, Debug)]
pub(super) struct Delivery {
    pub tsf: Option<u64>,
    pub interface: u32,
    /// Its checksum failed, on an interface where none has held yet.
    pub is_doubtful: bool,
}

impl Delivery {
    /// A copy that fails its checksum adds nothing to one that another interface has delivered.
    fn repeats(self, other: Self) -> bool {
        self.is_doubtful != other.is_doubtful
            && self.interface != other.interface
            && self.tsf == other.tsf
    }
}

/// What one frame says about one network.
#[derive(Debug)]
pub(super) struct Observation {
    pub evidence: Evidence,
    pub profile: Profile,
    /// What the profile lacks is unknown, rather than absent.
    pub is_partial: bool,
    pub reception: Reception,
    pub reporter: Option<Reporter>,
    pub delivery: Delivery,
    pub time: Timestamp,
}

#[derive(Clone, Copy, Debug)]
struct Signal {
    latest: i8,
    min: i8,
    max: i8,
    sum: i64,
    count: u64,
}

impl Signal {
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

/// Fixed in size, whatever a frame holds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    pub profile: Profile,
    /// What the profile rests on; nothing once the network is lost, so that any frame renews it.
    evidence: Option<Evidence>,
    source: Source,
    pub reporter: Option<Reporter>,
    heard: Option<Frequency>,
    signal: Option<Signal>,
    pub beacons: u64,
    probe_responses: u64,
    /// How many frames have told of it, its own or not.
    mentions: u64,
    last_delivery: Option<Delivery>,
    first_seen: Timestamp,
    last_seen: Timestamp,
}

impl Record {
    pub fn new(observation: &Observation) -> Self {
        let mut record = Self {
            profile: Profile::default(),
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
        record
    }

    pub fn signal_dbm(&self) -> Option<i8> {
        self.signal.map(|signal| signal.latest)
    }

    pub fn is_lost(&self) -> bool {
        self.evidence.is_none()
    }

    pub fn set_lost(&mut self, is_lost: bool) {
        self.evidence = (!is_lost).then(|| self.evidence.unwrap_or(Evidence::NeighborReport));
    }

    /// A report does not show that a network is on the air, and neither does another's frame for
    /// one that beacons itself. Nor may a stranger's frame speak for it.
    pub fn heeds(&self, evidence: Evidence) -> bool {
        match evidence {
            Evidence::NeighborReport => self.source == Source::NeighborReport,
            Evidence::InsideProbeResponse | Evidence::InsideBeacon => {
                self.evidence != Some(Evidence::Beacon)
            }
            Evidence::ProbeResponse | Evidence::Beacon => true,
        }
    }

    fn profile_after(&self, observation: &Observation) -> Profile {
        let (known, new) = (&self.profile, observation.profile);
        if Some(observation.evidence) < self.evidence {
            // Lesser evidence can only reveal a name that the beacons hide.
            let revealed = new.name.filter(|_| known.hidden != Some(false));
            return Profile { name: revealed.or(known.name), ..*known };
        }
        let mut new = if observation.is_partial { new.or(known) } else { new };
        new.name = new.name.or(known.name);
        if matches!(observation.evidence, Evidence::ProbeResponse | Evidence::InsideProbeResponse) {
            // Only a beacon tells these.
            (new.hidden, new.dtim_period) = (known.hidden, known.dtim_period);
        }
        new
    }

    /// Returns the record as it was, if more has changed than signal, load, counters and times.
    pub fn update(&mut self, observation: &Observation) -> Option<Self> {
        let is_best = Some(observation.evidence) >= self.evidence;
        if is_best && (observation.profile.load.is_some() || !observation.is_partial) {
            self.profile.load = observation.profile.load;
        }
        let mut before = None;
        let source = self.source.max(observation.evidence.source());
        // Nearly every frame repeats what is known, and this comparison is all that it needs.
        if source != self.source || observation.profile != self.profile {
            let profile = self.profile_after(observation);
            before = (source != self.source || profile != self.profile).then_some(*self);
            (self.profile, self.source) = (profile, source);
        }
        self.tally(observation);
        if is_best {
            (self.evidence, self.reporter) = (Some(observation.evidence), observation.reporter);
        }
        before
    }

    fn tally(&mut self, observation: &Observation) {
        let &Observation { evidence, reception, delivery, time, .. } = observation;
        self.first_seen = self.first_seen.min(time);
        if time > self.last_seen
            || self.is_lost()
            || self.last_seen.duration_since(time) > Packet::MAX_DISORDER
        {
            self.last_seen = time;
        }
        self.heard = reception.freq.or(self.heard);
        if let Some(level) = reception.signal {
            self.signal.get_or_insert(Signal::new(level)).add(level);
        }
        if self.last_delivery.replace(delivery).is_some_and(|last| delivery.repeats(last)) {
            return;
        }
        let count =
            |counter: &mut u64, counts: bool| *counter = counter.saturating_add(counts.into());
        count(&mut self.beacons, evidence == Evidence::Beacon);
        count(&mut self.probe_responses, evidence == Evidence::ProbeResponse);
        count(&mut self.mentions, true);
    }

    /// The least goes first from a full table: those heard once or twice, as most forgeries are,
    /// and then by how much longer a network was known than it has been silent.
    pub fn worth(&self) -> (bool, i64) {
        (self.mentions > 2, 2 * self.last_seen.as_microsecond() - self.first_seen.as_microsecond())
    }

    pub fn network(&self, bssid: Bssid, simulated: bool) -> Network {
        let profile = &self.profile;
        let text = |name: Name| printable(name.as_bytes());
        let freq = profile.channel.or(self.heard);
        let protection = profile.protection.unwrap_or_default();
        Network {
            bssid,
            ssid: profile.name.map(text),
            ssid_hex: profile.name.map(|name| to_hex(name.as_bytes())),
            hidden: profile.hidden,
            channel: freq.and_then(Frequency::channel),
            freq_mhz: freq,
            band: freq.and_then(Frequency::band),
            heard_mhz: self.heard,
            width_mhz: profile.width_mhz,
            generation: profile.generation,
            beacon_interval_tu: profile.interval,
            dtim_period: profile.dtim_period,
            security: protection.security(),
            key_management: protection.key_management(),
            pairwise_ciphers: protection.pairwise_ciphers(),
            group_cipher: protection.group_cipher(),
            pmf: protection.pmf(),
            wps: profile.wps,
            country: profile.country.map(|code| printable(&code)),
            stations: profile.load.map(|load| load.stations),
            utilization_percent: profile.load.map(|load| load.utilization_percent),
            kind: profile.kind,
            mesh_id: profile.mesh_id.map(text),
            vendor: None,
            signal_dbm: self.signal.map(|signal| signal.latest),
            signal_min_dbm: self.signal.map(|signal| signal.min),
            signal_mean_dbm: self.signal.map(Signal::mean),
            signal_max_dbm: self.signal.map(|signal| signal.max),
            beacons: self.beacons,
            probe_responses: self.probe_responses,
            reception: None,
            source: self.source,
            reported_by: self.reporter.map(|reporter| reporter.bssid),
            first_seen: self.first_seen,
            last_seen: self.last_seen,
            lost: self.is_lost(),
            unconfirmed: false,
            simulated,
        }
    }

    /// The inverse of [`Self::network`], but lost.
    pub fn restored(network: &Network) -> Self {
        let mentions = network.beacons.saturating_add(network.probe_responses);
        let protection = |security: &[_]| {
            Protection::from_names(
                security,
                network.key_management.as_deref().unwrap_or_default(),
                network.pairwise_ciphers.as_deref().unwrap_or_default(),
                network.group_cipher.as_ref(),
                network.pmf,
            )
        };
        let load = |(stations, utilization_percent)| Load { stations, utilization_percent };
        // With fewer readings than ten, a whole sum could not give back a mean in tenths.
        let count = mentions.max(10);
        let signal = |latest: i8| Signal {
            latest,
            min: network.signal_min_dbm.unwrap_or(latest),
            max: network.signal_max_dbm.unwrap_or(latest),
            sum: (network.signal_mean_dbm.unwrap_or(latest.into()) * count as f64).round() as i64,
            count,
        };
        let profile = Profile {
            name: network.ssid_hex.as_deref().and_then(from_hex).and_then(|name| Name::new(&name)),
            hidden: network.hidden,
            channel: network.freq_mhz,
            interval: network.beacon_interval_tu,
            width_mhz: network.width_mhz,
            generation: network.generation,
            protection: network.security.as_deref().map(protection),
            wps: network.wps,
            country: network.country.as_ref().and_then(|code| code.as_bytes().try_into().ok()),
            dtim_period: network.dtim_period,
            kind: network.kind,
            mesh_id: network.mesh_id.as_ref().and_then(|id| Name::new(id.as_bytes())),
            load: network.stations.zip(network.utilization_percent).map(load),
        };
        Self {
            profile,
            evidence: None,
            source: match network.source {
                Source::Unknown => Source::NeighborReport,
                known => known,
            },
            reporter: network.reported_by.map(|bssid| Reporter { bssid, beacons: 0 }),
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

fn to_hex(bytes: &[u8]) -> String {
    let nibbles = bytes.iter().flat_map(|byte| [byte >> 4, byte & 0x0f]);
    nibbles.filter_map(|nibble| char::from_digit(nibble.into(), 16)).collect()
}

fn from_hex(text: &str) -> Option<Vec<u8>> {
    (0..text.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok())
        .collect()
}

//! What the advice rests on: the networks, where a radio really listened, and the country.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use model::{Band, Bssid, Caveat, ChannelSurvey, Frequency, Micros, Network};
use model::{ScanMethod, ScanState, SensorStatus, Status, Sweep};

use crate::regulatory::{DATABASE, Domain};

/// During the first sweep, a silent channel is ranked after one usual beacon interval of listening.
const MIN_PROVISIONAL_LISTENING: Micros = Micros(102_400);

/// What a daemon, a site or some captures have heard.
#[derive(Debug, Default)]
pub struct Evidence<'a> {
    /// Every network that is present, each with its strongest signal anywhere.
    pub(crate) whole: Place<'a>,
    /// A site's sensors, or separate captures. Empty if everything was heard at one place.
    pub(crate) places: Vec<Place<'a>>,
    /// The networks that the config names as the user's.
    pub(crate) own: BTreeSet<Bssid>,
    /// The regulatory domain of the radio.
    pub(crate) country: Option<String>,
    pub(crate) notes: Vec<Note>,
}

/// What one sensor, or one capture, has heard.
#[derive(Debug, Default)]
pub(crate) struct Place<'a> {
    pub name: Option<&'a str>,
    pub heard: Vec<Heard<'a>>,
    pub listened: BTreeSet<Frequency>,
    pub survey: Vec<ChannelSurvey>,
}

/// A network, and its signal at one place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heard<'a> {
    pub network: &'a Network,
    pub signal_dbm: Option<f64>,
}

impl<'a> From<&'a Network> for Heard<'a> {
    fn from(network: &'a Network) -> Self {
        Self { network, signal_dbm: network.signal_mean_dbm.or(network.signal_dbm.map(f64::from)) }
    }
}

/// Something that the reader of the advice should know.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Note {
    FromCapture,
    Provisional,
    NoSweep,
    Sweep(Caveat),
    CountryAnnounced(String),
    CountryDisputed { radio: String, announced: String },
    CountryUnknown,
    NoRules(String),
    NotHeard(String),
    SeveralOwn(Band, usize),
    FromAfar(usize),
}

impl<'a> Evidence<'a> {
    /// From the answers of a daemon or of a site's collector.
    pub fn of_daemon(status: &'a Status, networks: &'a [Network]) -> Self {
        let present = || networks.iter().filter(|network| !network.lost);
        let mut whole = Place {
            name: None,
            heard: present().map(Heard::from).collect(),
            listened: present().filter_map(|network| network.heard_mhz).collect(),
            survey: status.radios.iter().flat_map(|radio| radio.survey.clone()).collect(),
        };
        let mut country = status.radios.iter().find_map(|radio| radio.country.clone());
        let is_replay = status.radios.iter().any(|radio| radio.method == Some(ScanMethod::Replay));
        let (mut places, mut notes) = (Vec::new(), Vec::new());
        if let Some(sensors) = &status.sensors {
            places = sensor_places(sensors, &whole);
            whole.listened = places.iter().flat_map(|place| place.listened.clone()).collect();
            country = sensors.iter().find_map(|sensor| sensor.country.clone());
        } else if is_replay {
            // A schedule that is played on a capture visits channels that the capture never had.
            notes.push(Note::FromCapture);
        } else if let Some(sweep) = &status.last_sweep {
            whole.listened = swept_channels(sweep).unwrap_or(whole.listened);
            notes.extend(sweep.caveats.iter().cloned().map(Note::Sweep));
        } else if status.state == ScanState::Scanning && !status.moving {
            // Networks on two channels show that the radio hears, and that it changes channel.
            if whole.listened.len() > 1 {
                let channels = status.channels.iter();
                let covered =
                    channels.filter(|swept| swept.listened_us >= MIN_PROVISIONAL_LISTENING);
                whole.listened.extend(covered.map(|swept| swept.freq_mhz));
            }
            notes.push(Note::Provisional);
        } else {
            notes.push(Note::NoSweep);
        }
        Self { whole, places, own: own_addresses(status), country, notes }
    }

    /// The channels that were listened to well enough to be ranked.
    pub fn listened(&self) -> &BTreeSet<Frequency> {
        &self.whole.listened
    }

    pub(crate) fn networks(&self) -> impl Iterator<Item = &'a Network> {
        self.whole.heard.iter().map(|heard| heard.network)
    }

    pub(crate) fn is_provisional(&self) -> bool {
        self.notes.contains(&Note::Provisional)
    }

    /// The place where a network is strongest.
    pub(crate) fn nearest_place(&self, bssid: Bssid) -> &Place<'a> {
        let with_signal = self.places.iter().filter_map(|place| {
            let heard = place.heard.iter().find(|heard| heard.network.bssid == bssid)?;
            Some((heard.signal_dbm?, place))
        });
        let nearest = with_signal.max_by(|one, other| one.0.total_cmp(&other.0));
        nearest.map_or(&self.whole, |(_, place)| place)
    }

    /// The rules of the chosen country, else of the radio's, else of the one that most announce.
    pub(crate) fn domain(&self, chosen: Option<&str>, database: &[u8]) -> (Domain, Option<Note>) {
        let (country, note) = match (chosen, self.country.as_deref(), self.announced_country()) {
            (Some(chosen), ..) => (chosen, None),
            (None, Some(radio), Some(announced)) if radio != announced => {
                let note =
                    Note::CountryDisputed { radio: radio.into(), announced: announced.into() };
                (radio, Some(note))
            }
            (None, Some(radio), _) => (radio, None),
            (None, None, Some(announced)) => {
                (announced, Some(Note::CountryAnnounced(announced.into())))
            }
            (None, None, None) => return (Domain::common(), Some(Note::CountryUnknown)),
        };
        match Domain::of_country(database, country) {
            Some(domain) => (domain, note),
            None => (Domain::common(), Some(Note::NoRules(country.to_owned()))),
        }
    }

    fn announced_country(&self) -> Option<&str> {
        let mut votes = BTreeMap::<_, usize>::new();
        for country in self.networks().filter_map(|network| network.country.as_deref()) {
            *votes.entry(country).or_default() += 1;
        }
        let total: usize = votes.values().sum();
        votes.into_iter().find(|&(_, count)| 2 * count > total).map(|(country, _)| country)
    }
}

fn sensor_places<'a>(sensors: &'a [SensorStatus], whole: &Place<'a>) -> Vec<Place<'a>> {
    let mut heard_by = BTreeMap::<&str, Vec<Heard>>::new();
    for &Heard { network, .. } in &whole.heard {
        for signal in &network.sensors {
            let signal_dbm = signal.signal_dbm.map(f64::from);
            heard_by.entry(&signal.sensor).or_default().push(Heard { network, signal_dbm });
        }
    }
    let place = |sensor: &'a SensorStatus| {
        let heard = heard_by.remove(sensor.name.as_str())?;
        let occupied = || heard.iter().filter_map(|heard| heard.network.heard_mhz).collect();
        let listened = sensor.last_sweep.as_ref().and_then(swept_channels).unwrap_or_else(occupied);
        Some(Place { name: Some(&sensor.name), heard, listened, survey: Vec::new() })
    };
    sensors.iter().filter_map(place).collect()
}

/// `None` if a radio may have been deaf or stuck, since a crowded channel then looks empty.
fn swept_channels(sweep: &Sweep) -> Option<BTreeSet<Frequency>> {
    use Caveat::{ChannelRefused, Deaf, NothingHeard, Stuck, TuningUnverified};
    let mut channels: BTreeSet<_> = sweep.channels_mhz.iter().copied().collect();
    for caveat in &sweep.caveats {
        match caveat {
            Deaf { .. } | Stuck { .. } | NothingHeard { .. } | TuningUnverified { .. } => {
                return None;
            }
            ChannelRefused { freq_mhz, .. } => _ = channels.remove(freq_mhz),
            _ => {}
        }
    }
    Some(channels)
}

/// The BSSIDs that the config names as the user's.
pub fn own_addresses(status: &Status) -> BTreeSet<Bssid> {
    status.own_networks.iter().map(|network| network.bssid).collect()
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const UNCHECKED: &str = "check that the channel is allowed where you are";
        match self {
            Self::FromCapture => f.write_str(
                "only channels on which a frame was captured are ranked, and a capture does not \
                 say how long it listened to each",
            ),
            Self::Provisional => f.write_str(
                "this advice is provisional: the first sweep is not complete, so some networks \
                 and channels are still missing; `advise --wait` waits for it",
            ),
            Self::NoSweep => f.write_str(
                "no sweep is complete, so only channels on which a network was heard are ranked",
            ),
            Self::Sweep(caveat) => write!(f, "in the last sweep, {caveat}"),
            Self::CountryAnnounced(country) => write!(
                f,
                "these are the channels of {country}, which most networks here announce; if that \
                 is wrong, give --country"
            ),
            Self::CountryDisputed { radio, announced } => write!(
                f,
                "these are the channels of {radio}, to which the radio is set, but most networks \
                 here announce {announced}; if they are right, give --country {announced}"
            ),
            Self::CountryUnknown => {
                write!(f, "the country is not known: give --country, or {UNCHECKED}")
            }
            Self::NoRules(country) => write!(
                f,
                "there are no rules for {country} in {DATABASE}: install wireless-regdb, or \
                 {UNCHECKED}"
            ),
            Self::NotHeard(target) => {
                write!(
                    f,
                    "--own {target} matches no network that is heard; names must match exactly"
                )
            }
            Self::SeveralOwn(band, count) => write!(
                f,
                "{count} of your access points are on {band}, so they all count, and the ranking \
                 is for one more; `advise --plan` assigns their channels together, and \
                 `--own BSSID` ranks for one of them"
            ),
            Self::FromAfar(count) => write!(
                f,
                "{count} of the radios have no sensor or capture of their own nearby, so their \
                 neighbours are judged from another place; give a capture from beside each"
            ),
        }
    }
}

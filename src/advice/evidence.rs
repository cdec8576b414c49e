//! What the advice rests on: the networks, where a radio really listened, and the country.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::regulatory::{DATABASE, Domain};
use model::{Bssid, Caveat, ChannelSurvey, Frequency, Network, ScanMethod, Status};

#[derive(Debug, Default)]
pub struct Evidence {
    /// Those that are present.
    pub networks: Vec<Network>,
    /// The networks that the config names as the user's.
    pub own: BTreeSet<Bssid>,
    pub listened: BTreeSet<Frequency>,
    pub survey: Vec<ChannelSurvey>,
    /// The regulatory domain of the radio.
    pub country: Option<String>,
    pub notes: Vec<Note>,
}

/// Something that the reader of the advice should know.
#[derive(Clone, Debug, PartialEq)]
pub enum Note {
    FromCapture,
    NoSweep,
    Sweep(Caveat),
    CountryAnnounced(String),
    CountryUnknown,
    NoRules(String),
}

impl Evidence {
    pub fn of_daemon(status: &Status, mut networks: Vec<Network>) -> Self {
        networks.retain(|network| !network.lost);
        let mut listened: BTreeSet<_> = networks.iter().filter_map(|it| it.heard_mhz).collect();
        let is_replay = status.radios.iter().any(|it| it.method == Some(ScanMethod::Replay));
        let mut notes = Vec::new();
        match &status.last_sweep {
            // A schedule that is played on a capture visits channels that the capture never had.
            _ if is_replay => notes.push(Note::FromCapture),
            Some(sweep) => {
                if !sweep.caveats.iter().any(doubts_radio) {
                    let is_refused =
                        |freq_mhz| sweep.caveats.contains(&Caveat::channel_refused(freq_mhz));
                    listened = sweep.channels_mhz.iter().copied().collect();
                    listened.retain(|&freq| !is_refused(freq));
                }
                notes.extend(sweep.caveats.iter().cloned().map(Note::Sweep));
            }
            None => notes.push(Note::NoSweep),
        }
        let survey = status.radios.iter().flat_map(|radio| radio.survey.clone()).collect();
        let country = status.radios.iter().find_map(|radio| radio.country.clone());
        Self { networks, own: own_addresses(status), listened, survey, country, notes }
    }

    pub fn of_capture(networks: Vec<Network>, listened: BTreeSet<Frequency>) -> Self {
        Self { networks, listened, notes: vec![Note::FromCapture], ..Self::default() }
    }

    /// The rules of the radio's country or, failing that, of the one that most networks announce.
    pub(crate) fn domain(&self, database: &[u8]) -> (Domain, Option<Note>) {
        let Some(country) = self.country.as_deref().or_else(|| self.announced_country()) else {
            return (Domain::common(), Some(Note::CountryUnknown));
        };
        match Domain::of_country(database, country) {
            Some(domain) if self.country.is_some() => (domain, None),
            Some(domain) => (domain, Some(Note::CountryAnnounced(country.to_owned()))),
            None => (Domain::common(), Some(Note::NoRules(country.to_owned()))),
        }
    }

    fn announced_country(&self) -> Option<&str> {
        let mut votes = BTreeMap::<_, usize>::new();
        for country in self.networks.iter().filter_map(|network| network.country.as_deref()) {
            *votes.entry(country).or_default() += 1;
        }
        let total: usize = votes.values().sum();
        votes.into_iter().find(|&(_, count)| 2 * count > total).map(|(country, _)| country)
    }
}

/// To a radio that may be deaf or stuck, a crowded channel looks empty.
fn doubts_radio(caveat: &Caveat) -> bool {
    use Caveat::{Deaf, NothingHeard, Stuck, TuningUnverified};
    matches!(caveat, Deaf { .. } | Stuck { .. } | NothingHeard { .. } | TuningUnverified { .. })
}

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
            Self::NoSweep => f.write_str(
                "no sweep is complete, so only channels on which a network was heard are ranked",
            ),
            Self::Sweep(caveat) => write!(f, "in the last sweep, {caveat}"),
            Self::CountryAnnounced(country) => write!(
                f,
                "these are the channels of {country}, which most networks here announce; if that \
                 is wrong, give --country"
            ),
            Self::CountryUnknown => {
                write!(f, "the country is not known: give --country, or {UNCHECKED}")
            }
            Self::NoRules(country) => write!(
                f,
                "there are no rules for {country} in {DATABASE}: install wireless-regdb, or \
                 {UNCHECKED}"
            ),
        }
    }
}

//! Which networks to show, and in what order.

use std::cmp::{Ordering, Reverse};
use std::fmt::Display;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::Grouping;
use model::{Band, Frequency, Network, Security, Source};

/// A network is kept if it passes every filter; within a list, one match is enough.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Selection {
    /// Only names that contain this, in any letter case
    #[arg(long, value_name = "TEXT", help_heading = HEADING)]
    name: Option<String>,
    /// Only these bands: 2.4, 5, 6
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = HEADING)]
    band: Vec<Band>,
    /// Only these channels: numbers, in any band, or frequencies in MHz
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = HEADING)]
    channel: Vec<u32>,
    /// Only networks that offer one of these
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = HEADING)]
    #[arg(ignore_case = true, value_parser = one_of(&Security::ALL))]
    security: Vec<Security>,
    /// Only networks whose latest signal is at least this, such as -70
    #[arg(long, value_name = "DBM", allow_negative_numbers = true, help_heading = HEADING)]
    min_signal: Option<i8>,
    /// Only networks that are known in one of these ways
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = HEADING)]
    #[arg(ignore_case = true, value_parser = one_of(&Source::ALL))]
    source: Vec<Source>,
    /// The order of the networks
    #[arg(long, value_name = "KEY", value_enum, default_value_t, help_heading = HEADING)]
    sort: SortKey,
    /// Turn the order round
    #[arg(long, help_heading = HEADING)]
    reverse: bool,
    /// Keep the networks of one access point, or of one name, together
    #[arg(long, value_name = "BY", value_enum, help_heading = HEADING)]
    pub(super) group: Option<Grouping>,
}

const HEADING: &str = "Filter and order";

/// Parses any of `values` by the name that it displays as.
fn one_of<T>(values: &'static [T]) -> impl TypedValueParser<Value = T>
where
    T: Copy + Display + Send + Sync,
{
    let names = values.iter().map(|value| &*value.to_string().leak());
    PossibleValuesParser::new(names).try_map(move |given| {
        let is_given = |value: &T| value.to_string().eq_ignore_ascii_case(&given);
        values.iter().copied().find(is_given).ok_or("unknown name")
    })
}

impl Selection {
    pub fn apply(&self, mut networks: Vec<Network>) -> Vec<Network> {
        networks.retain(|network| self.keeps(network));
        networks.sort_unstable_by(|one, other| self.sort.compare(one, other));
        if self.reverse {
            networks.reverse();
        }
        self.group.inspect(|grouping| grouping.apply(&mut networks));
        networks
    }

    fn keeps(&self, network: &Network) -> bool {
        fn any<T>(wanted: &[T], matches: impl Fn(&T) -> bool) -> bool {
            wanted.is_empty() || wanted.iter().any(matches)
        }
        let is_named = |part: &String| {
            let others = network.other_ssids.iter().filter_map(|other| other.ssid.as_ref());
            let mut names = network.ssid.iter().chain(&network.mesh_id).chain(others);
            names.any(|name| name.to_lowercase().contains(&part.to_lowercase()))
        };
        let is_on = |&number: &u32| {
            network.channel.map(u32::from) == Some(number)
                || network.freq_mhz == Some(Frequency(number))
        };
        self.name.as_ref().is_none_or(is_named)
            && any(&self.band, |&band| network.band == Some(band))
            && any(&self.channel, is_on)
            && any(&self.security, |mode| {
                network.security.iter().flatten().any(|offered| offered == mode)
            })
            && network.signal_dbm >= self.min_signal
            && any(&self.source, |&source| network.source == source)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum SortKey {
    /// The strongest first
    #[default]
    Signal,
    Name,
    Bssid,
    /// By frequency
    Channel,
    /// The weakest first
    Security,
    /// The most first
    Beacons,
    /// The earliest first
    FirstSeen,
    /// The latest first
    LastSeen,
}

impl SortKey {
    /// Networks without a value come last, and the address breaks ties.
    pub fn compare(self, one: &Network, other: &Network) -> Ordering {
        fn by<K: Ord>([one, other]: [&Network; 2], key: fn(&Network) -> Option<K>) -> Ordering {
            let (one, other) = (key(one), key(other));
            one.is_none().cmp(&other.is_none()).then(one.cmp(&other))
        }
        let pair = [one, other];
        let order = match self {
            Self::Signal => by(pair, |network| network.signal_dbm.map(Reverse)),
            Self::Name => by(pair, |network| {
                Some(network.ssid.as_ref().or(network.mesh_id.as_ref())?.to_lowercase())
            }),
            Self::Bssid => Ordering::Equal,
            Self::Channel => by(pair, |network| network.freq_mhz),
            Self::Security => by(pair, |network| {
                network.security.iter().flatten().map(|mode| mode.strength()).min()
            }),
            Self::Beacons => other.beacons.cmp(&one.beacons),
            Self::FirstSeen => one.first_seen.cmp(&other.first_seen),
            Self::LastSeen => other.last_seen.cmp(&one.last_seen),
        };
        order.then(one.bssid.cmp(&other.bssid))
    }
}

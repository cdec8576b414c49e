//! Lists of channels and of intervals, whose items may carry a weight: `100:90,102:4`.

use std::collections::BTreeMap;
use std::str::FromStr;

use model::{Band, Frequency, ParseError, Tu, printable};

/// A set that is never empty, in rising order, with a relative weight for each item.
///
/// Parse one from text, or build one with `from_items` or `from_weighted`. Of an item that is given
/// twice, the last weight counts.
#[derive(Clone, Debug, PartialEq)]
pub struct WeightedList<T> {
    items: Vec<(T, f64)>,
    weighted: bool,
}

/// Channels to listen on, such as `1,6,36-48`, `5975:0.5` or `2.4GHz`.
pub type ChannelList = WeightedList<Frequency>;

/// The beacon intervals that networks may use, such as `100:90,102:4`.
pub type IntervalList = WeightedList<Tu>;

/// Why a list was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ListError {
    /// It has no item.
    #[error("the list is empty: name at least one item")]
    Empty,
    /// An item is not a channel, or not an interval.
    #[error(transparent)]
    Item(#[from] ParseError),
    /// A weight is no number, or is out of range.
    #[error("`{0}` is not a weight: give a number from 1e-9 to 1e9, or leave the item out")]
    Weight(String),
}

const WEIGHTS: std::ops::RangeInclusive<f64> = 1e-9..=1e9;

impl ChannelList {
    /// These channels, without weights.
    ///
    /// ```
    /// # mod beaconwatch { pub use {beaconwatch_schedule as schedule, model::units}; }
    /// use beaconwatch::schedule::ChannelList;
    /// use beaconwatch::units::Band;
    ///
    /// let channels = [1, 6, 11].into_iter().filter_map(|number| Band::Ghz2.frequency(number));
    /// assert_eq!(ChannelList::from_items(channels)?, "1,6,11".parse()?);
    /// # Ok::<(), beaconwatch::schedule::ListError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is none, or a frequency is not the centre of a Wi-Fi channel.
    pub fn from_items(channels: impl IntoIterator<Item = Frequency>) -> Result<Self, ListError> {
        Self::new(channels.into_iter().map(|freq| (freq, None)))?.checked(check_channel)
    }

    /// These channels, each with a weight for how likely a network is on it.
    ///
    /// ```
    /// # mod beaconwatch { pub use {beaconwatch_schedule as schedule, model::units}; }
    /// use beaconwatch::schedule::ChannelList;
    /// use beaconwatch::units::Frequency;
    ///
    /// let list = ChannelList::from_weighted([(Frequency(2437), 3.0), (Frequency(5180), 1.0)])?;
    /// assert_eq!(list, "6:3,36".parse()?);
    /// # Ok::<(), beaconwatch::schedule::ListError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Self::from_items`], and if a weight is not from 1e-9 to 1e9.
    pub fn from_weighted(
        channels: impl IntoIterator<Item = (Frequency, f64)>,
    ) -> Result<Self, ListError> {
        let weighted = channels.into_iter().map(|(freq, weight)| (freq, Some(weight)));
        Self::new(weighted)?.checked(check_channel)
    }
}

impl IntervalList {
    /// These beacon intervals, without weights.
    ///
    /// ```
    /// # mod beaconwatch { pub use {beaconwatch_schedule as schedule, model::units}; }
    /// use beaconwatch::schedule::IntervalList;
    /// use beaconwatch::units::Tu;
    ///
    /// assert_eq!(IntervalList::from_items([Tu(200), Tu(100)])?, "100,200".parse()?);
    /// # Ok::<(), beaconwatch::schedule::ListError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is none, or one is 0.
    pub fn from_items(intervals: impl IntoIterator<Item = Tu>) -> Result<Self, ListError> {
        Self::new(intervals.into_iter().map(|interval| (interval, None)))?.checked(check_interval)
    }

    /// These beacon intervals, each with a weight for how likely a network is to use it.
    ///
    /// ```
    /// # mod beaconwatch { pub use {beaconwatch_schedule as schedule, model::units}; }
    /// use beaconwatch::schedule::IntervalList;
    /// use beaconwatch::units::Tu;
    ///
    /// let list = IntervalList::from_weighted([(Tu(100), 92.0), (Tu(204), 6.0)])?;
    /// assert_eq!(list, "100:92,204:6".parse()?);
    /// # Ok::<(), beaconwatch::schedule::ListError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Self::from_items`], and if a weight is not from 1e-9 to 1e9.
    pub fn from_weighted(
        intervals: impl IntoIterator<Item = (Tu, f64)>,
    ) -> Result<Self, ListError> {
        let weighted = intervals.into_iter().map(|(interval, weight)| (interval, Some(weight)));
        Self::new(weighted)?.checked(check_interval)
    }
}

fn check_channel(freq: Frequency) -> Result<Frequency, ParseError> {
    let wanted = "a channel: give the centre of a 20 MHz Wi-Fi channel, such as 2437 MHz";
    freq.channel().map(|_| freq).ok_or_else(|| ParseError::new(&freq.to_string(), wanted))
}

/// The parser holds the rule, and its message.
fn check_interval(interval: Tu) -> Result<Tu, ParseError> {
    interval.to_string().parse()
}

impl<T: Copy + Ord> WeightedList<T> {
    /// Checks the weights but not the items, which for IEEE 802.15.4 are no Wi-Fi channels.
    /// An item without a weight has weight 1.
    #[doc(hidden)]
    pub fn new(given: impl IntoIterator<Item = (T, Option<f64>)>) -> Result<Self, ListError> {
        let mut items = BTreeMap::new();
        let mut weighted = false;
        for (item, weight) in given {
            let kept = items.entry(item).or_insert(1.0);
            match weight {
                Some(weight) if WEIGHTS.contains(&weight) => (*kept, weighted) = (weight, true),
                Some(weight) => return Err(ListError::Weight(weight.to_string())),
                None => {}
            }
        }
        if items.is_empty() {
            return Err(ListError::Empty);
        }
        Ok(Self { items: items.into_iter().collect(), weighted })
    }

    /// Each item with its weight, in rising order of item.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (T, f64)> + ExactSizeIterator + Clone {
        self.items.iter().copied()
    }

    /// The items alone, in rising order.
    pub fn items(&self) -> impl DoubleEndedIterator<Item = T> + ExactSizeIterator + Clone {
        self.iter().map(|(item, _)| item)
    }

    /// Whether any item was given a weight.
    pub fn is_weighted(&self) -> bool {
        self.weighted
    }

    fn checked(self, check: fn(T) -> Result<T, ParseError>) -> Result<Self, ListError> {
        self.items().try_for_each(|item| check(item).map(drop))?;
        Ok(self)
    }

    fn parse(
        text: &str,
        expand: fn(&str) -> Result<Vec<T>, ParseError>,
    ) -> Result<Self, ListError> {
        let mut given = Vec::new();
        for entry in text.split(',').map(str::trim).filter(|entry| !entry.is_empty()) {
            let (name, weight) = match entry.split_once(':') {
                Some((name, weight)) => {
                    let unreadable = |_| ListError::Weight(printable(weight.as_bytes()));
                    (name, Some(weight.trim().parse().map_err(unreadable)?))
                }
                None => (entry, None),
            };
            given.extend(expand(name.trim())?.into_iter().map(|item| (item, weight)));
        }
        Self::new(given)
    }
}

impl FromStr for IntervalList {
    type Err = ListError;
    fn from_str(text: &str) -> Result<Self, ListError> {
        Self::parse(text, |name| Ok(vec![name.parse()?]))
    }
}

impl FromStr for ChannelList {
    type Err = ListError;
    fn from_str(text: &str) -> Result<Self, ListError> {
        Self::parse(text, |name| {
            let wanted = "a channel: give a number (6), a rising range (1-13), \
                          a frequency in MHz (5975) or a band (2.4GHz, 5GHz, 6GHz)";
            channels_named(name).ok_or_else(|| ParseError::new(name, wanted))
        })
    }
}

fn channels_named(name: &str) -> Option<Vec<Frequency>> {
    if name.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(vec![single_channel(name)?]);
    }
    let Some((first, last)) = name.split_once('-') else {
        return name.parse().ok().map(Band::usual_channels);
    };
    let (first, last) = (single_channel(first.trim())?, single_channel(last.trim())?);
    let usual = Band::ALL.into_iter().flat_map(Band::usual_channels);
    let between = usual.filter(|freq| (first..=last).contains(freq));
    (first <= last).then(|| between.chain([first, last]).collect())
}

fn single_channel(digits: &str) -> Option<Frequency> {
    match digits.parse::<u8>() {
        Ok(number @ (1..=14 | 32..)) => Frequency::of_bare_channel(number),
        _ => Some(Frequency(digits.parse().ok()?)).filter(|freq| freq.channel().is_some()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mhz(text: &str) -> Vec<u32> {
        text.parse::<ChannelList>().unwrap().items().map(|freq| freq.0).collect()
    }

    #[test]
    fn channels_are_numbers_ranges_frequencies_or_bands() {
        assert_eq!(mhz("36, 6,5975,6"), [2437, 5180, 5975]);
        assert_eq!(mhz("12-14,36-44"), [2467, 2472, 2484, 5180, 5200, 5220]);
        assert_eq!(mhz("2.4GHz,5ghz,6g").len(), 13 + 25 + 59);
    }

    #[test]
    fn a_weight_applies_to_all_that_its_item_names() {
        let list: ChannelList = "1-2:3,6".parse().unwrap();
        assert_eq!(list.iter().map(|(_, weight)| weight).collect::<Vec<_>>(), [3.0, 3.0, 1.0]);
        assert!(list.is_weighted());
        assert!(!"1,6".parse::<ChannelList>().unwrap().is_weighted());
    }

    #[test]
    fn values_are_held_to_the_same_rules_as_text() {
        for (error, named) in [
            (ChannelList::from_items([]).unwrap_err(), "empty"),
            (ChannelList::from_items([2412, 2413].map(Frequency)).unwrap_err(), "`2413 MHz`"),
            (ChannelList::from_weighted([(Frequency(6), 1.0)]).unwrap_err(), "`6 MHz`"),
            (ChannelList::from_weighted([(Frequency(2412), f64::NAN)]).unwrap_err(), "`NaN`"),
            (IntervalList::from_items([Tu(100), Tu(0)]).unwrap_err(), "`0` is not a beacon"),
            (IntervalList::from_weighted([(Tu(0), 1.0)]).unwrap_err(), "`0` is not a beacon"),
            (IntervalList::from_weighted([(Tu(100), -1.0)]).unwrap_err(), "`-1` is not a weight"),
        ] {
            assert!(error.to_string().contains(named), "{error}");
        }
    }

    #[test]
    fn a_refusal_names_the_item() {
        for (text, named) in
            [("100,0", "`0`"), ("65536", "`65536`"), ("100:x", "`x`"), (",", "empty")]
        {
            let error = text.parse::<IntervalList>().unwrap_err().to_string();
            assert!(error.contains(named), "{error}");
        }
        for text in ["0", "15", "2413", "13-1", "7GHz", "1:0", "1:NaN"] {
            assert!(text.parse::<ChannelList>().is_err(), "{text}");
        }
    }
}

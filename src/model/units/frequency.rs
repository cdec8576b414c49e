//! Channels, known by frequency: 6 GHz reuses the channel numbers of the other bands.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::ParseError;

/// The centre of a 20 MHz channel, in MHz.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Frequency(pub u32);

/// A Wi-Fi band.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Band {
    /// 2.4 GHz.
    #[serde(rename = "2.4GHz")]
    Ghz2,
    /// 5 GHz, with the 4.9 GHz channels.
    #[serde(rename = "5GHz")]
    Ghz5,
    /// 6 GHz.
    #[serde(rename = "6GHz")]
    Ghz6,
}

impl Frequency {
    /// The band that it lies in.
    pub fn band(self) -> Option<Band> {
        match self.0 {
            2412..=2484 => Some(Band::Ghz2),
            4910..=5925 => Some(Band::Ghz5),
            5935..=7115 => Some(Band::Ghz6),
            _ => None,
        }
    }

    /// Its channel number within its band, if it is a channel's centre.
    pub fn channel(self) -> Option<u8> {
        let number = match self.0 {
            2484 => 14,
            5935 => 2,
            2412..=2472 => (self.0 - 2407) / 5,
            4910..=4980 => (self.0 - 4000) / 5,
            5005..=5925 => (self.0 - 5000) / 5,
            5955..=7115 => (self.0 - 5950) / 5,
            _ => return None,
        } as u8;
        (self.band()?.frequency(number) == Some(self)).then_some(number)
    }

    /// The frequency of a channel number given without a band, which means 2.4 or 5 GHz.
    #[doc(hidden)]
    pub fn of_bare_channel(number: u8) -> Option<Self> {
        Band::Ghz2.frequency(number).or_else(|| Band::Ghz5.frequency(number))
    }
}

impl Band {
    #[doc(hidden)]
    pub const ALL: [Self; 3] = [Self::Ghz2, Self::Ghz5, Self::Ghz6];

    /// The frequency of a channel number in this band: its starting frequency plus 5 MHz a channel
    /// (IEEE 802.11, Annex E).
    pub fn frequency(self, channel: u8) -> Option<Frequency> {
        let step = 5 * u32::from(channel);
        Some(Frequency(match (self, channel) {
            (Self::Ghz2, 1..=13) => 2407 + step,
            (Self::Ghz2, 14) => 2484,
            (Self::Ghz5, 1..=181) => 5000 + step,
            (Self::Ghz5, 182..=196) => 4000 + step,
            (Self::Ghz6, 2) => 5935,
            (Self::Ghz6, 1..=233) => 5950 + step,
            _ => return None,
        }))
    }

    /// The 20 MHz channels in common use, which the band's name stands for in a channel list.
    #[doc(hidden)]
    pub fn usual_channels(self) -> Vec<Frequency> {
        let numbers: Vec<u8> = match self {
            Self::Ghz2 => (1..=13).collect(),
            Self::Ghz5 => {
                [36..=64, 100..=144, 149..=165].into_iter().flat_map(|run| run.step_by(4)).collect()
            }
            Self::Ghz6 => (1..=233).step_by(4).collect(),
        };
        numbers.into_iter().filter_map(|number| self.frequency(number)).collect()
    }
}

impl FromStr for Band {
    type Err = ParseError;
    fn from_str(text: &str) -> Result<Self, ParseError> {
        match text.to_ascii_lowercase().trim_end_matches("hz").trim_end_matches('g').trim_end() {
            "2.4" | "2" => Ok(Self::Ghz2),
            "5" => Ok(Self::Ghz5),
            "6" => Ok(Self::Ghz6),
            _ => Err(ParseError::new(text, "a band: give 2.4GHz, 5GHz or 6GHz")),
        }
    }
}

impl fmt::Display for Band {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ghz2 => "2.4GHz",
            Self::Ghz5 => "5GHz",
            Self::Ghz6 => "6GHz",
        })
    }
}

impl fmt::Display for Frequency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{} MHz", self.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn channel_numbers_convert_to_frequencies_and_back() {
        for band in Band::ALL {
            for number in 0..=u8::MAX {
                if let Some(freq) = band.frequency(number) {
                    assert_eq!((freq.band(), freq.channel()), (Some(band), Some(number)));
                }
            }
        }
    }

    #[test]
    fn the_irregular_channels_have_their_standard_frequencies() {
        assert_eq!(Band::Ghz2.frequency(14), Some(Frequency(2484)));
        assert_eq!(Band::Ghz6.frequency(2), Some(Frequency(5935)));
        assert_eq!(Band::Ghz6.frequency(1), Some(Frequency(5955)));
        assert_eq!(Frequency(2413).channel(), None);
    }
}

//! The planning strategies, and their names.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use model::ParseError;

/// A way to decide when to listen where.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Strategy {
    /// Whichever finds networks soonest, of those that are quick to try on the scenario at hand.
    #[default]
    Auto,
    /// GREEDY in continuous time, aware of the switch time, the guard and the weights.
    Adaptive,
    /// GREEDY that stays on its channel in a tie, and otherwise takes the highest.
    GreedyDtrSwt,
    /// CHAN TRAIN: looks ahead for the longest run on one channel.
    ChanTrain,
    /// GREEDY that takes the highest channel in a tie.
    GreedyDtr,
    /// GREEDY that breaks ties at random.
    GreedyRnd,
    /// GREEDY that stays on its channel in a tie, and otherwise picks at random.
    GreedyRndSwt,
    /// The passive scan of 802.15.4: each channel in turn, for the longest interval.
    Psv,
    /// The optimum for exactly two intervals.
    OptB2,
    /// An optimal recursive schedule for family F3.
    Opt,
    /// The same, after dividing the intervals by their GCD.
    Swopt,
    /// The exact optimum for any intervals, from an integer linear program.
    Genopt,
}

impl Strategy {
    #[doc(hidden)]
    pub const ALL: [Self; 12] = [
        Self::Auto,
        Self::Adaptive,
        Self::GreedyDtrSwt,
        Self::ChanTrain,
        Self::GreedyDtr,
        Self::GreedyRnd,
        Self::GreedyRndSwt,
        Self::Psv,
        Self::OptB2,
        Self::Opt,
        Self::Swopt,
        Self::Genopt,
    ];

    /// Its name in flags, config and JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Adaptive => "adaptive",
            Self::GreedyDtrSwt => "greedy-dtr-swt",
            Self::ChanTrain => "chan-train",
            Self::GreedyDtr => "greedy-dtr",
            Self::GreedyRnd => "greedy-rnd",
            Self::GreedyRndSwt => "greedy-rnd-swt",
            Self::Psv => "psv",
            Self::OptB2 => "opt-b2",
            Self::Opt => "opt",
            Self::Swopt => "swopt",
            Self::Genopt => "genopt",
        }
    }
}

/// Takes either letter case, and `_` or a space for `-`, as the paper writes the names.
impl FromStr for Strategy {
    type Err = ParseError;
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let name = text.to_ascii_lowercase().replace(['_', ' '], "-");
        let wanted = "a strategy: give auto, adaptive, greedy-dtr-swt, chan-train, greedy-dtr, \
                      greedy-rnd, greedy-rnd-swt, psv, opt-b2, opt, swopt or genopt";
        Self::ALL
            .into_iter()
            .find(|known| known.name() == name)
            .ok_or(ParseError::new(text, wanted))
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

//! Whether a network is tracked, lost, or known only through another.

use super::search::Search;
use super::tracker::Tracker;
use model::{Frequency, Moment};

#[derive(Clone, Copy, Debug)]
pub(in crate::table) enum Presence {
    /// It is known through another network's frames, and is present as long as those describe it.
    Indirect,
    /// The same for one that a neighbour report names, while it is looked for on its own channel.
    AwaitingFirstFrame {
        freq: Frequency,
        dwells_left: u8,
    },
    Tracked(Tracker),
    Lost {
        since: Moment,
        /// The listening that is still needed to be sure of that.
        search: Option<Search>,
    },
}

impl Presence {
    /// The channel whose dwells concern it.
    pub(super) fn freq(&self) -> Option<Frequency> {
        match *self {
            Self::AwaitingFirstFrame { freq, .. } | Self::Tracked(Tracker { freq, .. }) => {
                Some(freq)
            }
            Self::Indirect | Self::Lost { .. } => None,
        }
    }

    pub fn is_searching(&self) -> bool {
        matches!(self, Self::Lost { search: Some(_), .. })
    }

    pub fn is_unconfirmed(&self) -> bool {
        matches!(self, Self::Tracked(tracker) if tracker.is_unconfirmed)
    }
}

//! What the planner asks of the network table. It keeps no copy of the answers.

use super::site_kind::SiteEvidence;
use model::{Frequency, Moment, Tu};

pub trait KnownNetworks {
    fn stats(&self, freq: Frequency) -> ChannelStats;

    /// How many of the networks that `stats` counts announce this interval.
    fn count_with(&self, interval: Tu) -> usize;

    /// How many networks were restored from an earlier run.
    fn restored(&self) -> usize;

    /// How long a dwell from `start` must last to give the networks that are due for a revisit a
    /// chance to be heard. `None` if their beacons are so far off that it had better start later.
    fn revisit_end(&self, freq: Frequency, priority: Priority, start: Moment) -> Option<Moment>;
}

/// Each priority has its own share of the time, so a crowd of revisits delays no urgent one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Priority {
    Usual,
    /// For an own network.
    Own,
    /// For a well received own network that has just been missed, and for one being located.
    Urgent,
    /// For any other well received network that has just been missed.
    Suspect,
}

impl Priority {
    pub const ALL: [Self; 4] = [Self::Usual, Self::Own, Self::Urgent, Self::Suspect];
}

/// The present networks of one channel that have been heard themselves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ChannelStats {
    pub networks: usize,
    /// How many of them an earlier run knew.
    pub returning: usize,
    /// What their receptions show of the site, as of the last dwell there.
    pub evidence: SiteEvidence,
    /// For each [`Priority`], when the first of them is due for a revisit.
    pub revisit_at: [Option<Moment>; Priority::ALL.len()],
}

/// No network is known.
impl KnownNetworks for () {
    fn stats(&self, _: Frequency) -> ChannelStats {
        ChannelStats::default()
    }

    fn count_with(&self, _: Tu) -> usize {
        0
    }

    fn restored(&self) -> usize {
        0
    }

    fn revisit_end(&self, _: Frequency, _: Priority, _: Moment) -> Option<Moment> {
        None
    }
}

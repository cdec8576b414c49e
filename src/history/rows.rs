//! Names the rows that hold JSON, and decodes them.

use jiff::Timestamp;
use rusqlite::Row;

use model::{Network, ObservedNetwork, Record};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct RowId {
    pub table: Table,
    pub rowid: i64,
}

/// The tables whose rows hold JSON. Each query on them here selects the time, the rowid and the JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Table {
    Networks,
    Events,
    Warnings,
    Observed,
}

impl Table {
    pub fn name(self) -> &'static str {
        match self {
            Self::Networks => "networks",
            Self::Events => "events",
            Self::Warnings => "warnings",
            Self::Observed => "observed",
        }
    }

    pub fn time_column(self) -> &'static str {
        match self {
            Self::Networks => "first_seen",
            Self::Events | Self::Warnings => "time",
            Self::Observed => "NULL",
        }
    }

    pub fn decode(self, row: &Row<'_>) -> Option<Record> {
        match self {
            Self::Networks => decode_network(row).map(|network| Record::Network(network.into())),
            Self::Events | Self::Warnings => {
                serde_json::from_str(json(row)?).ok().map(Record::Event)
            }
            Self::Observed => None,
        }
    }

    pub fn is_readable(self, row: &Row<'_>) -> bool {
        match self {
            Self::Networks | Self::Events | Self::Warnings => self.decode(row).is_some(),
            Self::Observed => {
                json(row).is_some_and(|text| serde_json::from_str::<ObservedNetwork>(text).is_ok())
            }
        }
    }
}

/// The scan's table forgets a network that is long lost, and treats it as new when it returns. So
/// `first_seen` comes from its column, not from the JSON.
pub(super) fn decode_network(row: &Row<'_>) -> Option<Network> {
    let first_ever_seen = row.get(0).ok()?;
    let mut network: Network = serde_json::from_str(json(row)?).ok()?;
    if network.first_seen.as_microsecond() != first_ever_seen {
        network.first_seen = Timestamp::from_microsecond(first_ever_seen).ok()?;
    }
    Some(network)
}

fn json<'a>(row: &'a Row<'_>) -> Option<&'a str> {
    row.get_ref(2).ok()?.as_str().ok()
}

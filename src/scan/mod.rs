//! The scan's state machine. Time and radio reports go in; actions and events come out.
//! No I/O and no clock.
//!
//! Whoever drives a radio asks [`Scanner::next_action`], carries it out, and reports how it went.

pub(crate) mod table;
pub(crate) mod values;

mod agenda;
mod alerts;
mod hearing;
mod leads;
mod presence;
mod radios;
mod refusals;
mod report;
mod silence;
mod station;

use std::collections::BTreeSet;
use std::mem;

use jiff::Timestamp;

pub(crate) use agenda::Action;
pub(crate) use alerts::ReservedNames;
pub(crate) use station::Abilities;

use crate::schedule::live::{self, Learned, Planner, PlannerError};
use crate::units::{Frequency, Micros, Moment};
use leads::Leads;
use presence::Presence;
use station::Station;
use table::Table;
use values::{Event, EventKind, Network, Sweep};

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub sensor: String,
    pub simulated: bool,
    pub planner: live::Settings,
    pub follow_hints: bool,
    pub max_networks: usize,
    /// How many beacons in a row a network must miss, while listened for, to be lost.
    pub missed_chances: u16,
    /// How long a lost network stays in the table; `None` is for ever.
    pub keep_lost: Option<Micros>,
    pub reserved_names: ReservedNames,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            sensor: String::new(),
            simulated: false,
            planner: live::Settings::default(),
            follow_hints: true,
            max_networks: 10_000,
            missed_chances: 12,
            keep_lost: None,
            reserved_names: ReservedNames::default(),
        }
    }
}

/// A line for the log. Each is given once.
#[derive(Debug)]
pub(crate) enum Notice {
    Progress(String),
    Trouble(String),
}

pub(crate) struct Scanner {
    settings: Settings,
    planner: Planner,
    table: Table,
    presence: Presence,
    leads: Leads,
    stations: Vec<Station>,
    /// The channels that some radio now visits.
    scanned: BTreeSet<Frequency>,
    started: Moment,
    /// One instant on both clocks, to date what the scan concludes.
    clock_pair: (Moment, Timestamp),
    listening_since: Option<Moment>,
    tidied: Moment,
    sweeps: u64,
    last_sweep: Option<Sweep>,
    dropped: u64,
    dropped_in_sweep: u64,
    events: Vec<Event>,
    notices: Vec<Notice>,
}

impl Scanner {
    pub fn new(settings: Settings, now: Moment, wall: Timestamp) -> Result<Self, PlannerError> {
        Ok(Self {
            planner: Planner::new(settings.planner.clone(), now)?,
            table: Table::new(settings.max_networks).simulated(settings.simulated),
            presence: Presence::default(),
            leads: Leads::default(),
            stations: Vec::new(),
            scanned: BTreeSet::new(),
            started: now,
            clock_pair: (now, wall),
            listening_since: None,
            tidied: now,
            sweeps: 0,
            last_sweep: None,
            dropped: 0,
            dropped_in_sweep: 0,
            events: Vec::new(),
            notices: Vec::new(),
            settings,
        })
    }

    /// Starts a fresh sweep under new settings, and keeps the table and what was learned.
    /// On an error nothing has changed.
    pub fn reconfigure(&mut self, settings: Settings) -> Result<(), PlannerError> {
        let now = self.now();
        let planner = live::Settings { learned: Some(self.learned()), ..settings.planner.clone() };
        self.planner = Planner::new(planner, now)?;
        let before = mem::replace(&mut self.settings, settings);
        self.presence.reconsider_intervals();
        for radio in 0..self.stations.len() {
            self.enlist(radio, now);
        }
        if self.settings.reserved_names != before.reserved_names {
            let present: Vec<_> = self.table.networks().filter(|known| !known.lost).collect();
            present.iter().for_each(|network| self.check_name(network));
        }
        Ok(())
    }

    /// Takes in networks from an earlier run. They count as lost until they are heard.
    pub fn restore(&mut self, networks: &[Network]) {
        for network in networks {
            self.table.restore(network);
            self.presence.mourn(network.bssid, self.started);
        }
    }

    pub fn set_wall_clock(&mut self, now: Moment, wall: Timestamp) {
        self.clock_pair = (now, wall);
    }

    /// The latest time that a driver has told.
    pub fn now(&self) -> Moment {
        self.clock_pair.0
    }

    pub fn take_outputs(&mut self) -> (Vec<Event>, Vec<Notice>) {
        (mem::take(&mut self.events), mem::take(&mut self.notices))
    }

    pub fn table(&self) -> &Table {
        &self.table
    }

    pub fn learned(&self) -> Learned {
        self.planner.learned()
    }

    /// Since when some radio has been at work without a break.
    pub fn listening_since(&self) -> Option<Timestamp> {
        self.listening_since.map(|since| self.wall_time(since))
    }

    fn wall_time(&self, moment: Moment) -> Timestamp {
        let (now, wall) = self.clock_pair;
        let offset = jiff::SignedDuration::from_micros(moment.0.wrapping_sub(now.0).cast_signed());
        wall.checked_add(offset).unwrap_or(wall)
    }

    fn event(&self, kind: EventKind, time: Timestamp, network: Network) -> Event {
        let sensor = self.settings.sensor.clone();
        Event { kind, time, sensor, changes: Vec::new(), warning: None, message: None, network }
    }

    fn emit(&mut self, event: Event) {
        self.events.push(event);
    }
}

//! The scan's state machine. Time, frames and the radios' reports go in; actions and events come
//! out. No I/O and no clock.
//!
//! Whoever drives a radio asks [`Scanner::next_action`], carries it out, passes each frame to
//! [`Scanner::hear`], and tells how it went with [`Scanner::report`].
//!
//! | Part | Holds |
//! |---|---|
//! | `table` | One entry for each network: what it announces, its beacons' timing, its reception |
//! | `radio` | One radio's state and health, and the dwells that it really made |
//! | the planner | The sweep, with its coverage and caveats, and the prior |
//! | `access_points` | Nothing: it groups a list of networks by physical device |
//! | `output` | The events and notices that wait to be taken |

pub mod access_points;
pub mod table;

mod guarantee;
mod locate;
mod notice;
mod output;
mod radio;
mod settings;
mod status;

use std::collections::BTreeSet;

use jiff::Timestamp;

pub use notice::Notice;
use output::Output;
pub use radio::{Action, Report};
pub use settings::Settings;

use dot11::Packet;
use model::{Bssid, Event, EventKind, Micros, Moment, Network, Source, Status};
use radio::{RadioState, ScanContext, delivered_by};
use schedule::live::{ComputedSchedule, Learned, Planner, PlannerError};
use table::{Change, Sighting, Table, Watchlist};

pub struct Scanner {
    settings: Settings,
    table: Table,
    planner: Planner,
    radios: Vec<RadioState>,
    output: Output,
    started: Moment,
    /// Since when some radio has been scanning without a break.
    listening_since: Option<Moment>,
    /// From when on a client may have a network revisited again.
    next_locate: Moment,
}

impl Scanner {
    pub fn new(settings: Settings, now: Moment, wall: Timestamp) -> Result<Self, PlannerError> {
        let planner = Planner::new(settings.planner.clone(), now)?;
        let table = Table::new(settings.max_networks).simulated(settings.simulated);
        let output = Output::new(settings.sensor.clone(), (now, wall));
        Ok(Self {
            settings,
            table,
            planner,
            radios: Vec::new(),
            output,
            started: now,
            listening_since: None,
            next_locate: now,
        })
    }

    /// Keeps the table and what was learned. If the planner's settings differ, a fresh sweep starts.
    pub fn reconfigure(&mut self, mut settings: Settings) -> Result<(), PlannerError> {
        // A new planner voids the dwells under way, so frequent reloads would keep any from counting.
        settings.planner.learned.clone_from(&self.settings.planner.learned);
        if settings.planner == self.settings.planner {
            self.output.sensor.clone_from(&settings.sensor);
            self.settings = settings;
            return Ok(());
        }
        let now = self.now();
        let mut planner = Planner::new(settings.planner.clone(), now)?;
        planner.continue_from(&self.planner, &self.table, now);
        self.planner = planner;
        self.settings = settings;
        self.output.sensor.clone_from(&self.settings.sensor);
        for radio in 0..self.radios.len() {
            self.with_radio(radio, now, |radio, scan| radio.offer_channels(now, scan));
        }
        Ok(())
    }

    /// Whether it plans for a sensor on the move. The other parts ask here, and keep no copy.
    pub fn is_moving(&self) -> bool {
        self.settings.planner.moving
    }

    /// Starts afresh for a sensor that has begun to move, or has stopped.
    pub fn set_moving(&mut self, is_moving: bool) -> Result<(), PlannerError> {
        let mut settings = self.settings.clone();
        settings.planner.moving = is_moving;
        self.reconfigure(settings)
    }

    pub fn planner(&self) -> &Planner {
        &self.planner
    }

    /// Takes the answer to the planner's request for a schedule.
    pub fn add_schedule(&mut self, schedule: ComputedSchedule) {
        self.planner.add_schedule(schedule);
    }

    pub fn set_watchlist(&mut self, watchlist: Watchlist) {
        self.table.set_watchlist(watchlist);
    }

    /// Has a full table keep these networks in preference to others, until the next call.
    pub fn keep(&mut self, bssids: BTreeSet<Bssid>) {
        self.table.keep(bssids);
    }

    /// Takes in networks from an earlier run. They count as lost until they are heard.
    pub fn restore(&mut self, networks: &[Network]) {
        networks.iter().for_each(|network| self.table.restore(network, self.started));
    }

    /// Makes room for a radio, and returns the number that it goes by.
    pub fn add_radio(&mut self, name: String) -> usize {
        self.add(RadioState::new(self.radios.len(), name, false))
    }

    /// The same for a capture that is read whole, with no schedule.
    pub fn add_capture(&mut self, name: String) -> usize {
        self.add(RadioState::new(self.radios.len(), name, true))
    }

    fn add(&mut self, radio: RadioState) -> usize {
        self.radios.push(radio);
        self.radios_changed(self.now());
        self.radios.len() - 1
    }

    pub fn remove_radios(&mut self, now: Moment) {
        for radio in 0..self.radios.len() {
            self.with_radio(radio, now, |radio, scan| radio.finish(now, scan));
        }
        self.radios.clear();
    }

    pub fn next_action(&mut self, radio: usize, now: Moment, wall: Timestamp) -> Action {
        self.output.clocks = (now, wall);
        self.with_radio(radio, now, |radio, scan| radio.next_action(now, scan))
    }

    pub fn report(&mut self, radio: usize, report: Report, now: Moment) {
        self.output.clocks = (now, self.output.wall_time(now));
        let delivered = match report {
            Report::Listened { to, .. } => Some(delivered_by(to, &self.settings)),
            Report::CaptureEnded { .. } => Some(now),
            _ => None,
        };
        self.with_radio(radio, now, |radio, scan| radio.report(report, now, scan));
        if let Some(delivered) = delivered {
            self.publish_sweep(delivered);
            self.expire(now);
            self.update_searches();
        }
    }

    /// Takes a packet of any kind, which arrived at `at`.
    pub fn hear(&mut self, radio: usize, packet: &Packet<'_>, at: Moment) {
        let mut changes = Vec::new();
        let sighting = self.table.hear(packet, &mut changes);
        for change in changes {
            self.announce(change, packet.time, at);
        }
        if let Some(sighting) = sighting {
            self.track(radio, &sighting, packet.time, at);
        }
    }

    /// Takes a network that the kernel heard before the scan began, and has its channel visited soon.
    pub fn add_cached(&mut self, packet: &Packet<'_>) {
        let (mut changes, now) = (Vec::new(), self.now());
        let is_scanned = |freq| self.planner.scans(freq);
        if let Some(freq) = self.table.add_cached(packet, is_scanned, &mut changes) {
            self.planner.expect_network(freq);
            self.planner.hint(freq, now);
        }
        for change in changes {
            self.announce(change, self.output.wall_time(now), now);
        }
    }

    /// Turns a change of the table into events.
    fn announce(&mut self, change: Change, time: Timestamp, at: Moment) {
        let output = &mut self.output;
        match change {
            Change::Found(network) => {
                output.emit(EventKind::Found, time, network.clone());
                if self.is_moving() && network.first_seen == network.last_seen {
                    self.table.mark_found_while_moving(network.bssid);
                }
                self.plan_for(&network, at);
            }
            Change::Changed { network, fields } => {
                let changes = fields.iter().map(|&field| field.to_owned()).collect();
                output.emit(EventKind::Changed, time, network.clone()).changes = changes;
            }
            Change::Downgraded { network, before } => output.downgraded(&before, time, network),
            Change::Removed(network) => _ = output.emit(EventKind::Removed, time, network),
        }
    }

    /// Lets a network that has just been found steer the planner.
    fn plan_for(&mut self, network: &Network, at: Moment) {
        let Some(freq) = network.freq_mhz.filter(|&freq| self.planner.scans(freq)) else { return };
        match network.source {
            Source::NeighborReport if self.settings.follow_hints => {
                self.table.look_for(network.bssid, freq);
                self.planner.hint(freq, at);
            }
            Source::NeighborReport | Source::MultipleBssid => {}
            _ => {
                let country =
                    network.country.as_ref().and_then(|code| code.as_bytes().try_into().ok());
                self.planner.found(freq, country);
            }
        }
    }

    /// Notes when a network was heard, and with that when its next beacons are due.
    fn track(&mut self, radio: usize, sighting: &Sighting, time: Timestamp, at: Moment) {
        let Some(heard) = self.radios[radio].heard(sighting, at, &mut self.planner) else { return };
        if heard.shows_phase {
            // A capture that is read whole comes faster than it was on the air.
            let in_capture = Moment(time.as_microsecond().unsigned_abs());
            let on_air = if self.radios[radio].is_planned() { at } else { in_capture };
            self.table.check_timer(sighting, on_air);
        }
        if self.table.mark_heard(sighting.bssid, &heard) && self.planner.adopt(heard.interval, at) {
            self.output.notify(Notice::IntervalAdopted(heard.interval));
        }
    }

    /// Publishes a sweep that ended by the time up to which frames have been delivered.
    fn publish_sweep(&mut self, delivered: Moment) {
        let Some(ended) =
            self.planner.sweep().unpublished().filter(|sweep| sweep.ended <= delivered)
        else {
            return;
        };
        let caveats: Vec<_> =
            self.radios.iter().flat_map(|radio| radio.caveats(ended.began)).collect();
        let took = ended.ended - ended.began;
        self.planner.publish_sweep(&caveats, self.output.clocks.1);
        if self.planner.sweep().count() == 1 {
            self.output.notify(Notice::FirstSweep { took, networks: self.table.present() });
        }
    }

    fn expire(&mut self, now: Moment) {
        // While no radio is at work, no channel has been dropped.
        let has_plan =
            self.radios.iter().any(RadioState::is_planned) && !self.planner.sweep().is_held_open();
        let is_unscanned = |freq| has_plan && !self.planner.scans(freq);
        for (kind, network) in self.table.expire(self.settings.keep_lost, is_unscanned, now) {
            self.output.emit(kind, self.output.clocks.1, network);
        }
    }

    fn update_searches(&mut self) {
        if self.table.has_searches() {
            let scanned = (0..self.radios.len()).flat_map(|radio| self.planner.channels(radio));
            self.table.update_searches(&Vec::from_iter(scanned));
        }
    }

    /// Lends the other parts to a radio.
    fn with_radio<T>(
        &mut self,
        radio: usize,
        now: Moment,
        work: impl FnOnce(&mut RadioState, &mut ScanContext) -> T,
    ) -> T {
        let Self { settings, table, planner, radios, output, .. } = self;
        let result =
            work(&mut radios[radio], &mut ScanContext { settings, planner, table, output });
        self.radios_changed(now);
        result
    }

    fn radios_changed(&mut self, now: Moment) {
        let is_attaching = self.radios.iter().any(RadioState::is_attaching);
        self.planner.hold_sweep_open(is_attaching);
        if self.radios.iter().any(RadioState::is_scanning) {
            self.listening_since.get_or_insert(now);
        } else if !is_attaching {
            self.listening_since = None;
        }
    }

    /// The latest time that a radio has told.
    pub fn now(&self) -> Moment {
        self.output.clocks.0
    }

    pub fn take_outputs(&mut self) -> (Vec<Event>, Vec<Notice>) {
        self.output.take()
    }

    pub fn table(&self) -> &Table {
        &self.table
    }

    pub fn sensor(&self) -> &str {
        &self.settings.sensor
    }

    /// How long radios have scanned without a break. `None` unless one is known to hear now.
    pub fn hearing_for(&self) -> Option<Micros> {
        let can_hear = self.radios.iter().any(|radio| radio.is_scanning() && radio.is_hearing());
        self.listening_since.filter(|_| can_hear).map(|since| self.now() - since)
    }

    pub fn status(&self, now: Moment) -> Status {
        status::status(self, now)
    }

    pub fn learned(&self) -> Learned {
        self.planner.learned(&self.table)
    }

    pub fn listening_since(&self) -> Option<Timestamp> {
        self.listening_since.map(|since| self.output.wall_time(since))
    }
}

//! What follows from a frame, and from the lack of one: networks are found, changed and lost.

use super::presence::{News, Sign, Visit};
use super::table::{Change, Sighting};
use super::values::{Event, EventKind, Network, ScanMethod, Source};
use super::{Notice, Scanner};
use crate::dot11::Packet;
use crate::units::{Bssid, Micros, Moment};

const TIDYING_PERIOD: Micros = Micros::from_secs(10);

impl Scanner {
    pub fn hear(&mut self, radio: usize, packet: &Packet<'_>, at: Moment) {
        let mut changes = Vec::new();
        let sighting = self.table.hear(packet, &mut changes);
        for change in changes {
            self.announce(change, packet, at);
        }
        if let Some(sighting) = sighting {
            self.follow(radio, sighting, at);
        }
    }

    fn announce(&mut self, change: Change, packet: &Packet<'_>, at: Moment) {
        match change {
            Change::Found(network) => {
                self.presence.welcome(network.bssid);
                if self.settings.follow_hints
                    && network.source == Source::NeighborReport
                    && let Some(freq) = network.freq_mhz.filter(|freq| self.scanned.contains(freq))
                {
                    self.leads.open(network.bssid, freq);
                    self.planner.hint(freq, at);
                }
                self.emit(self.event(EventKind::Found, packet.time, network.clone()));
                self.check_name(&network);
            }
            Change::Changed { network, fields, security_before } => {
                let changes = fields.iter().map(|&field| field.to_owned()).collect();
                let event = self.event(EventKind::Changed, packet.time, network.clone());
                self.emit(Event { changes, ..event });
                if fields.contains(&"ssid") {
                    self.check_name(&network);
                }
                if let Some(before) = security_before {
                    self.check_security(&before, &network);
                }
            }
            Change::Removed(network) => {
                self.forget(network.bssid);
                self.emit(self.event(EventKind::Removed, packet.time, network));
            }
        }
    }

    fn follow(&mut self, radio: usize, sighting: Sighting, at: Moment) {
        let station = &mut self.stations[radio];
        if station.silence.seems_deaf(self.presence.count()) {
            self.notices.push(Notice::Progress(format!("{} hears networks again", station.name)));
        }
        station.silence.broken(at);

        // A network whose own channel is not scanned can only be awaited where it leaks to.
        let own_channel = sighting.announced.filter(|freq| self.scanned.contains(freq));
        let Some(freq) = own_channel.or(sighting.heard).or(station.channel()) else { return };
        let shows_phase = sighting.is_beacon && station.method() != Some(ScanMethod::KernelScan);
        let Sighting { bssid, interval, .. } = sighting;
        match self.presence.heard(bssid, Sign { freq, interval, at, shows_phase }) {
            News::Arrived => {
                self.leads.close(bssid);
                self.planner.found(freq, interval);
            }
            News::IntervalConfirmed if !self.planner.covers(interval) => {
                if self.planner.adopt(interval, at) {
                    let note = format!("sweeps now cover the beacon interval {interval} TU too");
                    self.notices.push(Notice::Progress(note));
                }
            }
            News::IntervalConfirmed | News::None => {}
        }
        if shows_phase {
            self.planner.expect(bssid, freq, interval, at);
        }
    }

    /// Draws the conclusions from a visit whose frames have all come in.
    pub(super) fn count_absences(&mut self, radio: usize, visit: Visit, now: Moment) {
        let (limit, known) = (f64::from(self.settings.missed_chances), self.presence.count());
        let silence = &mut self.stations[radio].silence;
        silence.add_missed(self.presence.visited(radio, visit, limit, !silence.seems_deaf(known)));

        let mut absent = self.presence.given_up_by(radio);
        absent.retain(|&(_, at)| silence.vouches_for(at, known));
        for (bssid, _) in absent {
            // It may live on in the table, described by another network's beacons.
            self.forget(bssid);
            let lost = self.table.mark_lost(bssid);
            self.announce_lost(lost, now);
        }
    }

    fn announce_lost(&mut self, networks: Vec<Network>, now: Moment) {
        for network in networks {
            self.planner.forget(network.bssid);
            self.presence.mourn(network.bssid, now);
            self.emit(self.event(EventKind::Lost, self.wall_time(now), network));
        }
    }

    /// The chores that take a walk through the whole table, and so are not done often.
    pub(super) fn tidy_table(&mut self, now: Moment) {
        if now - self.tidied < TIDYING_PERIOD {
            return;
        }
        self.tidied = now;
        let unreported = self.table.mark_unreported_lost();
        self.announce_lost(unreported, now);
        let Some(keep) = self.settings.keep_lost else { return };
        for bssid in self.presence.lost_for(keep, now) {
            self.forget(bssid);
            if let Some(network) = self.table.remove(bssid) {
                self.emit(self.event(EventKind::Removed, self.wall_time(now), network));
            }
        }
    }

    fn forget(&mut self, bssid: Bssid) {
        self.leads.close(bssid);
        self.presence.forget(bssid);
        self.planner.forget(bssid);
    }
}

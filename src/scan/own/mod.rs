//! Watches the operator's own networks and names. It follows the scan's events and beacons, and
//! raises each warning once for as long as its cause lasts.

mod config;
mod member;
mod names;
mod trains;

use std::collections::{BTreeMap, BTreeSet};

pub use config::{Expected, MAX_OWN_NETWORKS, OwnNetworks, ReservedNames};
use member::Member;
use names::Names;
use trains::Beacon;

use super::table::{Sighting, Table};
use super::{Output, Settings};
use model::{
    ActiveWarning, Bssid, Event, EventKind, Micros, Moment, Network, OwnNetwork, OwnState, Source,
    build, printable,
};

/// Beyond so many, a name conflict still raises its warning when it is found, but is not remembered.
const MAX_NAME_CONFLICTS: usize = 1_024;
const MAX_NAME_CONFLICTS_LISTED: usize = 32;
/// A network that has not been heard is `unheard` after a sweep and this long.
const MIN_SEARCH: Micros = Micros::from_secs(60);

#[derive(Debug, Default)]
pub(super) struct OwnWatch {
    own_networks: BTreeMap<Bssid, Member>,
    /// The addresses that may use a name and are not watched, with that name.
    unwatched: BTreeMap<Bssid, Option<String>>,
    names: Names,
    /// The present networks that use or imitate a name.
    name_conflicts: BTreeMap<Bssid, ActiveWarning>,
    /// When the list of own networks last grew.
    searching_since: Moment,
}

/// What the radios can tell of a network's absence.
#[derive(Clone, Copy, Debug)]
pub(super) struct Listening {
    /// `None` while no radio is known to hear.
    pub since: Option<Moment>,
    pub has_swept: bool,
}

impl OwnWatch {
    /// Applies the config to what is on the air now. What it has warned of stays so.
    pub fn configure(&mut self, settings: &Settings, table: &mut Table, output: &mut Output) {
        let Settings { own_networks, reserved_names, .. } = settings;
        let owners = reserved_names.iter().flat_map(|(name, owners)| {
            owners.iter().map(|&bssid| (bssid, Some(printable(name.as_bytes()))))
        });
        self.unwatched = owners.collect();
        let mut closely_watched: BTreeSet<_> = self.unwatched.keys().copied().collect();
        let mut before = std::mem::take(&mut self.own_networks);
        for (&bssid, expected) in &own_networks.0 {
            if !expected.is_watched() {
                self.unwatched.insert(bssid, expected.printable_name());
                continue;
            }
            let mut member = before.remove(&bssid).unwrap_or_else(|| {
                self.searching_since = output.clocks.0;
                Member::new(bssid, expected.clone())
            });
            member.expect(expected.clone(), table.get(bssid).as_ref());
            self.unwatched.remove(&bssid);
            self.own_networks.insert(bssid, member);
            closely_watched.insert(bssid);
        }
        table.watch_closely(closely_watched);

        self.names = Names::new(own_networks, reserved_names);
        let known = self.own_networks.keys().chain(self.name_conflicts.keys());
        let mut present = table.present_with_name(|name| self.names.concerns(name));
        present.extend(known.filter_map(|&bssid| table.get(bssid)).filter(|it| !it.lost));
        present.iter().for_each(|network| self.announced(network, false, true, output));
    }

    /// Whether it compares this network's security with the config's.
    pub fn judges_security(&self, bssid: Bssid) -> bool {
        self.own_networks.get(&bssid).is_some_and(|member| member.expected.security.is_some())
    }

    /// Takes the events that the scan has raised, from the one with this index on, and whether a
    /// beacon caused them.
    pub fn handle_events(&mut self, first: usize, by_beacon: bool, output: &mut Output) {
        if self.own_networks.is_empty() && self.names.is_empty() {
            return;
        }
        let events = output.events()[first..].to_vec();
        for Event { kind, time, network, .. } in events {
            let member = self.own_networks.get_mut(&network.bssid);
            match kind {
                EventKind::Found => self.announced(&network, true, by_beacon, output),
                EventKind::Changed => self.announced(&network, false, by_beacon, output),
                EventKind::Lost | EventKind::Removed => {
                    self.name_conflicts.remove(&network.bssid);
                    match member {
                        Some(member) if kind == EventKind::Lost => {
                            member.lost(&network, time, output)
                        }
                        // It is no longer listened for, which does not show that it is down.
                        Some(member) => member.up_since = None,
                        None => {}
                    }
                }
                EventKind::Warning | _ => {}
            }
        }
    }

    fn announced(
        &mut self,
        network: &Network,
        is_found: bool,
        by_beacon: bool,
        output: &mut Output,
    ) {
        let bssid = network.bssid;
        let member = self.own_networks.get_mut(&bssid);
        // A member's other name is a change of its fingerprint.
        let has_own_name = member.as_ref().is_some_and(|it| it.expected.name.is_some());
        // A neighbour's report does not show that a network is on the air.
        if let Some(member) = member.filter(|_| network.source != Source::NeighborReport) {
            member.announced(network, by_beacon, output);
        }
        let Some((warning, message)) = self.names.judge(network).filter(|_| !has_own_name) else {
            self.name_conflicts.remove(&bssid);
            return;
        };
        let has_room = self.name_conflicts.len() < MAX_NAME_CONFLICTS;
        if !self.name_conflicts.contains_key(&bssid) && (has_room || is_found) {
            let warning = output.warn(warning, message, network.last_seen, network);
            self.name_conflicts.extend(has_room.then_some((bssid, warning)));
        }
    }

    /// Takes a beacon, with its time of arrival if that is exact.
    pub fn heard(
        &mut self,
        sighting: &Sighting,
        at: Option<Moment>,
        table: &Table,
        output: &mut Output,
    ) {
        let Sighting { bssid, announced_freq: channel, interval, tsf, .. } = *sighting;
        let Some(member) = self.own_networks.get_mut(&bssid) else { return };
        if member.awaits_beacon
            && let Some(network) = table.get(bssid)
        {
            member.announced(&network, true, output);
        }
        if let Some((at, tsf)) = at.zip(tsf) {
            member.heard(Beacon { at, tsf, channel, interval }, || table.get(bssid), output);
        }
    }

    /// By name, and then by address.
    pub fn states(&self, table: &Table, listening: Listening, now: Moment) -> Vec<OwnNetwork> {
        let has_searched = |since: Moment| {
            listening.has_swept && now - since.max(self.searching_since) >= MIN_SEARCH
        };
        let describe = |bssid, name, member: Option<&Member>| {
            let network = table.get(bssid);
            let present = network.as_ref().filter(|it| !it.lost);
            let (state, since) = match (member, listening.since) {
                (None, _) => (OwnState::Unwatched, None),
                (Some(Member { outage: Some((_, since)), .. }), _) => {
                    (OwnState::Down, Some(*since))
                }
                (_, None) => (OwnState::Unknown, None),
                (Some(Member { up_since: Some(since), .. }), _) => match present {
                    Some(network) if !network.unconfirmed => (OwnState::Up, Some(*since)),
                    _ => (OwnState::Unconfirmed, present.map(|it| it.last_seen)),
                },
                (_, Some(since)) if has_searched(since) => (OwnState::Unheard, None),
                _ => (OwnState::Unknown, None),
            };
            let heard = present.filter(|_| state != OwnState::Unknown);
            build!(OwnNetwork {
                bssid,
                name,
                state,
                since,
                freq_mhz: network.as_ref().and_then(|it| it.freq_mhz),
                signal_dbm: heard.and_then(|it| it.signal_dbm),
                reception: heard.and_then(|it| it.reception),
            })
        };
        let watched = (self.own_networks.iter()).map(|(&bssid, member)| {
            describe(bssid, member.expected.printable_name(), Some(member))
        });
        let unwatched = self.unwatched.iter().take(MAX_OWN_NETWORKS);
        let unwatched = unwatched.map(|(&bssid, name)| describe(bssid, name.clone(), None));
        let mut states: Vec<_> = watched.chain(unwatched).collect();
        states.sort_by(|one, other| (&one.name, one.bssid).cmp(&(&other.name, other.bssid)));
        states
    }

    /// Those about own networks first, and then the oldest name conflicts.
    pub fn warnings(&self, now: Moment) -> Vec<ActiveWarning> {
        let mut name_conflicts: Vec<_> = self.name_conflicts.values().collect();
        name_conflicts.sort_by_key(|warning| warning.since);
        name_conflicts.truncate(MAX_NAME_CONFLICTS_LISTED);
        self.own_networks
            .values()
            .flat_map(|it| it.warnings(now))
            .chain(name_conflicts)
            .cloned()
            .collect()
    }
}

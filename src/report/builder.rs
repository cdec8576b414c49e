//! Sorts the networks of a period into the parts of a report, one network at a time.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use model::{Attendance, Bssid, Configuration, HeardNetwork, Network, OwnNetwork};
use model::{Presence, Role, Span, Stretch, Warning};

use crate::changes::{changes, drop_glitches};
use crate::hearing::Hearing;
use crate::incidents::Incident;
use crate::listening::Listening;
use crate::report::{Origin, OwnAvailability, Report, Summary};
use crate::times::Times;
use crate::weakness::Weakness;

const HOUR_S: f64 = 3600.0;
const DAY_S: f64 = 24.0 * HOUR_S;
/// A stay or an absence counts once it has lasted a tenth of all listening, within these bounds.
const MIN_LASTING_S: f64 = 60.0;
const MAX_LASTING_S: f64 = HOUR_S / 4.0;
/// With less listening than this, no network is taken for a passer-by.
const MIN_LISTENING_FOR_PASSERS_S: f64 = HOUR_S;
/// A weak network has only short stays. It is no passer-by if it is up for this share of the time.
const RESIDENT_SHARE: f64 = 0.05;
/// Longer than a long weekend. After such an absence, a network has gone whatever its habits.
const LONG_ABSENCE_S: f64 = 4.0 * DAY_S;
/// A weaker network fades in and out by itself, so it is not said to come or go.
const FADING_DBM: i8 = -85;
const MAX_PASSING: usize = 1000;

pub(crate) struct Builder {
    pub report: Report,
    hearing: Hearing,
    lasting_s: f64,
    with_incident: BTreeSet<Bssid>,
    heard_own: BTreeMap<Bssid, Summary>,
    with_more_changes: usize,
}

impl Builder {
    pub fn new(
        origin: Origin,
        period: Stretch,
        listening: Listening,
        hearing: Hearing,
        incidents: Vec<Incident>,
    ) -> Self {
        Self {
            lasting_s: (hearing.any.seconds() / 10.0).clamp(MIN_LASTING_S, MAX_LASTING_S),
            hearing,
            with_incident: incidents.iter().map(|incident| incident.bssid).collect(),
            heard_own: BTreeMap::new(),
            with_more_changes: 0,
            report: Report {
                origin,
                sensor: None,
                simulated: false,
                since: period.start,
                until: period.end,
                notes: Vec::new(),
                listening,
                own: Vec::new(),
                incidents,
                came: Vec::new(),
                went: Vec::new(),
                changed: Vec::new(),
                weak: Vec::new(),
                unknown: Vec::new(),
                known: Vec::new(),
                passing: Vec::new(),
                passing_left_out: 0,
            },
        }
    }

    pub fn add_network(&mut self, mut heard: HeardNetwork) {
        drop_glitches(&mut heard.configurations);
        let (summary, attendance) = (summary(&heard), &heard.attendance);
        let is_stranger = summary.role == Role::Unknown;
        let is_resident = self.is_resident(attendance);
        if is_stranger
            && !is_resident
            && self.has_passed(attendance)
            && !self.with_incident.contains(&summary.bssid)
        {
            return self.report.passing.push(summary);
        }
        let is_steady = is_resident && summary.signal_dbm.is_none_or(|dbm| dbm >= FADING_DBM);
        if is_steady || !is_stranger {
            let listened = self.hearing.on(summary.freq_mhz);
            let first_channel =
                heard.configurations.first().and_then(|first| first.configuration.freq_mhz);
            let came = self.came(&heard, self.hearing.on(first_channel.or(summary.freq_mhz)));
            let went = self.went(&heard, listened);
            self.report.came.extend(came.then(|| summary.clone()));
            self.report.went.extend(went.then(|| summary.clone()));
        }
        self.report.changed.extend(changes(&summary, &heard.configurations, self.report.since));
        self.with_more_changes += usize::from(heard.has_more_configurations);
        if !summary.weaknesses.is_empty() {
            self.report.weak.push(summary.clone());
        }
        match summary.role {
            Role::Ours => _ = self.heard_own.insert(summary.bssid, summary),
            Role::Known => self.report.known.push(summary),
            _ => self.report.unknown.push(summary),
        }
    }

    fn is_resident(&self, attendance: &Attendance) -> bool {
        let enough_s = self.lasting_s.max(RESIDENT_SHARE * self.report.listening.listened_s);
        attendance.longest_stay_s >= self.lasting_s || attendance.up_s >= enough_s
    }

    /// For a network that was heard only briefly. One that is still there may yet stay.
    fn has_passed(&self, attendance: &Attendance) -> bool {
        let listened = &self.hearing.any;
        let is_gone =
            listened.seconds_between(attendance.last_heard, self.report.until) >= MIN_LASTING_S;
        let was_driven_past =
            self.report.origin == Origin::History && !listened.contains(attendance.first_heard);
        was_driven_past || (is_gone && listened.seconds() >= MIN_LISTENING_FOR_PASSERS_S)
    }

    /// It is new, or back after a long absence, and its channel was listened to before.
    fn came(
        &self,
        HeardNetwork { network, attendance, .. }: &HeardNetwork,
        listened: &Times,
    ) -> bool {
        let listened_since = |time| listened.seconds_between(time, attendance.first_heard);
        if let Some(before) = attendance.heard_before {
            return listened_since(before) >= LONG_ABSENCE_S;
        }
        // Until a sweep is complete, a network may simply not have been found yet.
        let is_swept = self.report.origin == Origin::Captures
            || self.hearing.first_sweep.is_some_and(|finished| finished < attendance.first_heard);
        let needed_s = if is_swept { self.lasting_s } else { MAX_LASTING_S };
        network.first_seen >= self.report.since && listened_since(Timestamp::MIN) >= needed_s
    }

    /// Its channel has been listened to without it for clearly longer than it was ever away before.
    fn went(
        &self,
        HeardNetwork { network, attendance, .. }: &HeardNetwork,
        listened: &Times,
    ) -> bool {
        let absent_s = listened.seconds_between(attendance.last_heard, self.report.until);
        let usual_s = (1.5 * attendance.longest_absence_s).clamp(self.lasting_s, LONG_ABSENCE_S);
        // On a site, the networks of a dead sensor stay unconfirmed.
        let is_confirmed = self.report.origin == Origin::Captures
            || network.lost
            || (!network.unconfirmed && absent_s >= MAX_LASTING_S);
        absent_s >= usual_s && is_confirmed
    }

    /// Call it after all networks are added. `spans` is `None` where there is no history.
    pub fn add_own(&mut self, own: &OwnNetwork, spans: Option<&[Span]>) {
        let period = Stretch { start: self.report.since, end: self.report.until };
        let in_state = |state| {
            let spans = spans.into_iter().flatten().filter(move |span| span.state == state);
            spans.map(|span| Stretch { start: span.start, end: span.end })
        };
        // No span says `down` for a network that died while the sensor was off. Its warning does.
        let is_outage = |incident: &&Incident| {
            (incident.warning, incident.bssid) == (Warning::NetworkDown, own.bssid)
        };
        let outages = self.report.incidents.iter().filter(is_outage).filter_map(Incident::during);
        let up: Times = in_state(Presence::Up).collect();
        let down: Times = in_state(Presence::Down).chain(outages).collect();
        let listened = self.hearing.any.intersection(&period.into());
        let down_s = down.intersection(&listened).without(&up).seconds();

        let heard = self.heard_own.remove(&own.bssid);
        let up_s = spans.map_or(heard.as_ref().map_or(0.0, |heard| heard.up_s), |_| up.seconds());
        self.report.own.push(OwnAvailability {
            bssid: own.bssid,
            ssid: own.name.clone().or(heard.as_ref().and_then(|heard| heard.ssid.clone())),
            alias: own.alias.clone(),
            note: own.note.clone(),
            channel: heard.as_ref().and_then(|heard| heard.channel),
            signal_dbm: heard.as_ref().and_then(|heard| heard.signal_dbm),
            state: (self.report.origin != Origin::Captures).then_some(own.state),
            heard: heard.is_some(),
            security: heard.and_then(|heard| heard.security),
            up_s: up_s.round(),
            down_s: down_s.round(),
            unknown_s: (period.seconds() - up_s - down_s).max(0.0).round(),
            availability: (spans.is_some() && up_s + down_s > 0.0).then(|| up_s / (up_s + down_s)),
        });
    }

    pub fn finish(self) -> Report {
        let mut report = self.report;
        let nearest = |network: &Summary| (Reverse(network.signal_dbm), network.bssid);
        for list in [&mut report.unknown, &mut report.known, &mut report.passing] {
            list.sort_by_key(nearest);
        }
        report.weak.sort_by_key(|network| (network.role != Role::Ours, nearest(network)));
        report.came.sort_by_key(|network| network.first_heard);
        report.went.sort_by_key(|network| network.last_heard);
        report.changed.sort_by_key(|change| change.time);
        report.own.sort_by_key(|own| (own.alias.is_none(), own.alias.clone(), own.bssid));
        report.passing_left_out = report.passing.len().saturating_sub(MAX_PASSING);
        report.passing.truncate(MAX_PASSING);
        if self.with_more_changes > 0 {
            report.notes.push(format!(
                "{} networks changed more than {} times. Only their latest changes are listed.",
                self.with_more_changes,
                HeardNetwork::MAX_CONFIGURATIONS
            ));
        }
        report
    }
}

fn summary(HeardNetwork { network, attendance, configurations, .. }: &HeardNetwork) -> Summary {
    let at_end = configurations.last().map(|last| last.configuration.clone());
    let configuration = at_end.unwrap_or_else(|| Configuration::from(network));
    Summary {
        bssid: network.bssid,
        weaknesses: Weakness::all_of(&configuration, network),
        ssid: configuration.ssid.or(network.ssid.clone()).or(network.mesh_id.clone()),
        role: network.role.unwrap_or(Role::Unknown),
        alias: network.alias.clone(),
        note: network.note.clone(),
        vendor: network.vendor.clone(),
        channel: configuration.channel,
        freq_mhz: configuration.freq_mhz,
        security: configuration.security,
        signal_dbm: mean_signal(network),
        nearest_sensor: network.sensors.first().map(|nearest| nearest.sensor.clone()),
        first_heard: attendance.first_heard,
        last_heard: attendance.last_heard,
        up_s: attendance.up_s.round(),
    }
}

fn mean_signal(network: &Network) -> Option<i8> {
    network.signal_mean_dbm.map(|dbm| dbm.round() as i8).or(network.signal_dbm)
}

//! Decides which observations a format may hold, and counts the others by their reason.

use std::collections::BTreeMap;

use jiff::Timestamp;
use model::{Bssid, Observation, ObservedNetwork};
use position::opts_out;
use query::Target;

/// The start of 2001. An earlier time comes from a clock that was never set.
const EARLIEST_TRUE_TIME: Timestamp = Timestamp::constant(978_307_200, 0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// WiGLE's CSV 1.6, without private zones and names that opt out
    WigleCsv,
    /// Geosubmit 2, for beaconDB, without those and hidden networks
    Geosubmit,
    /// A point for every observation, private ones too
    Geojson,
}

/// Why an observation is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reason {
    Excluded,
    Travels,
    Private,
    OptedOut,
    NoAddress,
    Hidden,
    ClockUnset,
}

#[derive(Debug)]
pub(crate) struct Selection<'a> {
    pub format: Format,
    keeps_travelling: bool,
    /// Each with whether it has matched.
    excluded: Vec<(&'a Target, bool)>,
    pub admitted: u64,
    pub left_out: BTreeMap<Reason, u64>,
}

impl<'a> Selection<'a> {
    pub fn new(format: Format, excluded: &'a [Target], keeps_travelling: bool) -> Self {
        let excluded = excluded.iter().map(|target| (target, false)).collect();
        Self { format, keeps_travelling, excluded, admitted: 0, left_out: BTreeMap::new() }
    }

    /// Counts the observation, and returns whether the format may hold it.
    pub fn admit(&mut self, observation: &Observation) -> bool {
        let reason = self.reason_against(observation);
        match reason {
            Some(reason) => *self.left_out.entry(reason).or_default() += 1,
            None => self.admitted += 1,
        }
        reason.is_none()
    }

    fn reason_against(&mut self, observation: &Observation) -> Option<Reason> {
        let ObservedNetwork { bssid, ssid, hidden, .. } = &observation.network;
        let mut is_excluded = false;
        for (target, has_matched) in &mut self.excluded {
            let matches = match target {
                Target::Bssid(address) => address == bssid,
                Target::Name(name) => {
                    ssid.as_ref().is_some_and(|ssid| ssid.eq_ignore_ascii_case(name.as_str()))
                }
            };
            *has_matched |= matches;
            is_excluded |= matches;
        }
        let (is_upload, is_geosubmit) =
            (self.format != Format::Geojson, self.format == Format::Geosubmit);
        // A daemon of an earlier release does not set `opted_out`, so the name is checked too.
        let has_opted_out = observation.opted_out || ssid.as_deref().is_some_and(opts_out);
        let reasons = [
            (Reason::Excluded, is_excluded),
            (Reason::Travels, observation.travels && !self.keeps_travelling),
            (Reason::Private, is_upload && observation.private),
            (Reason::OptedOut, is_upload && has_opted_out),
            (Reason::NoAddress, is_upload && [Bssid([0; 6]), Bssid([0xff; 6])].contains(bssid)),
            (Reason::Hidden, is_geosubmit && (ssid.is_none() || *hidden == Some(true))),
            (Reason::ClockUnset, is_geosubmit && observation.time < EARLIEST_TRUE_TIME),
        ];
        reasons.into_iter().find_map(|(reason, applies)| applies.then_some(reason))
    }

    pub fn is_empty(&self) -> bool {
        self.admitted == 0 && self.left_out.is_empty()
    }

    /// A warning for each `--exclude` that matched nothing.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.excluded.iter().filter(|(_, has_matched)| !has_matched).map(|(target, _)| match target
        {
            Target::Bssid(bssid) => format!("warning: --exclude {bssid} matched no network"),
            Target::Name(name) => format!("warning: --exclude {name} matched no network"),
        })
    }

    /// Such as "; left out 3 in private zones", or nothing.
    pub fn left_out_clause(&self) -> String {
        let words = |(reason, count): (&Reason, &u64)| {
            let reason = match reason {
                Reason::Excluded => "by --exclude",
                Reason::Travels => "of networks that travel (--keep-travelling keeps them)",
                Reason::Private => "in private zones",
                Reason::OptedOut => "of names that opt out",
                Reason::NoAddress => "without a valid BSSID",
                Reason::Hidden => "of hidden networks",
                Reason::ClockUnset => "dated before 2001",
            };
            format!("{count} {reason}")
        };
        let reasons: Vec<_> = self.left_out.iter().map(words).collect();
        if reasons.is_empty() {
            String::new()
        } else {
            format!("; left out {}", reasons.join(", "))
        }
    }
}

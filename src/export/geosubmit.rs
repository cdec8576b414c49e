//! Geosubmit version 2, which beaconDB takes over from Mozilla's Ichnaea.
//!
//! A report has one position. Observations that were made close together in place and time share
//! one. beaconDB also takes a report with a single network.

use std::io::Write;

use anyhow::Result;
use jiff::SignedDuration;
use serde_json::{Value, json};

use crate::json_list::JsonList;
use model::{Frequency, Observation, Position};

/// How far, and for how long, a report reaches from its first observation.
const MAX_DISTANCE_M: f64 = 25.0;
const MAX_DURATION: SignedDuration = SignedDuration::from_secs(10);
const MAX_NETWORKS: usize = 256;

pub(super) fn write(
    out: &mut impl Write,
    observations: impl Iterator<Item = Result<Observation>>,
    simulated: bool,
) -> Result<()> {
    let mut items = JsonList::begin(out, "", "items", simulated)?;
    let mut observations = observations.peekable();
    while let Some(first) = observations.next() {
        let mut group = vec![first?];
        while let Some(next) =
            observations.next_if(|read| read.as_ref().is_ok_and(|next| fits(&group, next)))
        {
            group.push(next?);
        }
        items.push(&report(&group))?;
    }
    Ok(items.end()?)
}

fn fits(group: &[Observation], next: &Observation) -> bool {
    group.len() < MAX_NETWORKS
        && next.time.duration_since(group[0].time) <= MAX_DURATION
        && next.position.distance_m(&group[0].position) <= MAX_DISTANCE_M
        && group.iter().all(|member| member.network.bssid != next.network.bssid)
}

/// It has the time of the last observation, so that no age is negative, and the middle one's place.
fn report(group: &[Observation]) -> Value {
    let (middle, time) = (&group[group.len() / 2], group[group.len() - 1].time);
    let age = |observation: &Observation| time.as_millisecond() - observation.time.as_millisecond();
    let access_point = |observation: &Observation| {
        let network = &observation.network;
        without_nulls(json!({
            "macAddress": network.bssid,
            "ssid": network.ssid,
            "age": age(observation),
            "channel": network.freq_mhz.and_then(Frequency::channel),
            "frequency": network.freq_mhz,
            "radioType": network.generation.and_then(radio_type),
            "signalStrength": observation.signal_dbm,
        }))
    };
    let Position { latitude, longitude, altitude_m, accuracy_m, .. } = middle.position;
    without_nulls(json!({
        "timestamp": time.as_millisecond(),
        "simulated": middle.network.simulated.then_some(true),
        "position": without_nulls(json!({
            "latitude": latitude,
            "longitude": longitude,
            "altitude": altitude_m,
            "accuracy": accuracy_m,
            "age": age(middle),
        })),
        "wifiAccessPoints": group.iter().map(access_point).collect::<Value>(),
    }))
}

/// The format has no name for a later generation.
fn radio_type(generation: u8) -> Option<&'static str> {
    let names = ["802.11b", "802.11a", "802.11g", "802.11n", "802.11ac"];
    names.get(usize::from(generation).checked_sub(1)?).copied()
}

fn without_nulls(mut object: Value) -> Value {
    if let Value::Object(members) = &mut object {
        members.retain(|_, value| !value.is_null());
    }
    object
}

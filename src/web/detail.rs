//! One network for the page: what it announces, and its history.

use api::{Client, ClientError};
use jiff::Timestamp;
use model::{Bssid, Network, Period, SensorSignal, SignalSample, Span};
use output::network_fields;
use serde::Serialize;

/// The page shows these in its own way: the signal only once, and times in the browser's zone.
const SHOWN_ELSEWHERE: [&str; 6] =
    ["Name", "Signal", "Reception", "Sensors", "First seen", "Last seen"];

#[derive(Serialize)]
pub(crate) struct Detail<'a> {
    fields: Vec<(&'static str, String)>,
    sensors: &'a [SensorSignal],
    first_seen: Timestamp,
    last_seen: Timestamp,
}

impl<'a> Detail<'a> {
    pub fn of(network: &'a Network) -> Self {
        let mut fields = network_fields(network);
        fields.retain(|(label, _)| !SHOWN_ELSEWHERE.contains(label));
        let &Network { first_seen, last_seen, .. } = network;
        Self { fields, sensors: &network.sensors, first_seen, last_seen }
    }
}

#[derive(Default, Serialize)]
pub(crate) struct NetworkHistory {
    signal: Vec<SignalSample>,
    spans: Vec<Span>,
    /// Why there is none.
    missing: Option<String>,
}

impl NetworkHistory {
    pub fn fetch(client: &mut Client, bssid: Bssid, period: Period) -> Result<Self, ClientError> {
        let spans = client.spans(bssid, period);
        match spans.and_then(|spans| Ok((spans, client.signal(bssid, period)?))) {
            Ok((spans, signal)) => Ok(Self { signal, spans, missing: None }),
            Err(ClientError::Refused(refusal)) => {
                Ok(Self { missing: Some(refusal.message), ..Self::default() })
            }
            Err(error) => Err(error),
        }
    }
}

//! One network for the page: what it announces, and its history.

use serde::Serialize;

use api::{Client, ClientError};
use model::{Bssid, Network, Period, SignalSample, Span};
use output::network_fields;

#[derive(Serialize)]
pub(super) struct Detail {
    fields: Vec<(&'static str, String)>,
    signal: Vec<SignalSample>,
    spans: Vec<Span>,
    /// Why there are neither.
    no_history: Option<String>,
}

impl Detail {
    /// `None` is a network that has left the table.
    pub fn of(network: Option<&Network>) -> Self {
        Self {
            fields: network.map(network_fields).unwrap_or_default(),
            signal: Vec::new(),
            spans: Vec::new(),
            no_history: Some("it was not saved for this network".to_owned()),
        }
    }

    pub fn with_history(
        self,
        client: &mut Client,
        bssid: Bssid,
        period: Period,
    ) -> Result<Self, ClientError> {
        match client.spans(bssid, period).and_then(|it| Ok((it, client.signal(bssid, period)?))) {
            Ok((spans, signal)) => Ok(Self { signal, spans, no_history: None, ..self }),
            Err(ClientError::Refused(refusal)) => {
                Ok(Self { no_history: Some(refusal.message), ..self })
            }
            Err(error) => Err(error),
        }
    }
}

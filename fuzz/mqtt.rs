//! What a collector reads from the broker.

use jiff::Timestamp;
use model::{Network, Source, is_printable};
use relay::payload::{Payload, record_json};
use relay::topic::Prefix;
use serde_json::{Value, json};

/// The bytes as a topic and as a payload. Whatever is accepted must be safe to print and to apply.
pub fn message(bytes: &[u8]) {
    if let Some((sensor, _)) = Prefix::default().split(&String::from_utf8_lossy(bytes)) {
        assert_printable(&sensor.into());
    }
    let payload = match Payload::parse(bytes) {
        Ok(payload) => payload,
        Err(refusal) => return assert_printable(&refusal.to_string().into()),
    };
    assert_printable(&json!(payload.status));
    for record in &payload.networks {
        assert_printable(&json!(record.network));
        let again = format!(r#"{{"networks":[{}]}}"#, record_json(&record.network));
        assert!(Payload::parse(again.as_bytes()).is_ok(), "{again}");
    }
    for reading in payload.readings {
        let mut network = Network::new(reading.bssid(), Source::Beacon, Timestamp::MAX);
        reading.apply(&mut network, Timestamp::UNIX_EPOCH);
        assert!(network.last_seen <= Timestamp::UNIX_EPOCH && network.reception <= Some(1.0));
    }
}

fn assert_printable(value: &Value) {
    match value {
        Value::String(text) => assert!(text.chars().all(is_printable), "{text:?}"),
        Value::Array(items) => items.iter().for_each(assert_printable),
        Value::Object(fields) => fields.values().for_each(assert_printable),
        _ => {}
    }
}

//! The JSON that a sensor publishes.
//!
//! A network's record changes seldom, and its reading all the time, so the two travel apart. A
//! reading gives an age and never a time, so the sensor's clock may be wrong.

use std::marker::PhantomData;
use std::{fmt, io};

use jiff::{SignedDuration, Timestamp};
use model::Bssid;
use model::{Network, Sweep};
use serde::{Deserialize, Deserializer, Serialize, de};
use serde_json::Value;

/// The longest payload that is read.
pub const MAX_PAYLOAD_BYTES: usize = 16 << 20;
/// The most records, and the most readings, in one payload.
pub const MAX_NETWORKS: usize = 10_000;
/// The longest record or status, as JSON.
pub const MAX_ITEM_BYTES: usize = 16 << 10;

/// The payload of all three topics. Each uses some of the fields.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Payload {
    /// Identifies a table. In a state, it is the table that `networks` adds to.
    pub table: u32,
    /// Only in a state.
    pub status: Report,
    /// The records.
    #[serde(deserialize_with = "bounded")]
    pub networks: Vec<Record>,
    /// A state has one for each network that the sensor lists.
    #[serde(deserialize_with = "bounded")]
    pub readings: Vec<Reading>,
}

/// How a sensor is doing. The default is that of a sensor that has gone.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Report {
    /// Its daemon answers.
    pub online: bool,
    /// One of its radios works.
    pub scanning: bool,
    /// It has listened for long enough that a network which it does not list is not there.
    pub settled: bool,
    /// Its air is simulated.
    pub simulated: bool,
    /// The daemon's release.
    pub version: String,
    /// What is wrong with it.
    pub troubles: Vec<String>,
    /// How many networks it hears and does not list, because there are too many.
    pub left_out: usize,
    /// How many sweeps are complete.
    pub sweeps: u64,
    /// The last of them.
    pub last_sweep: Option<Sweep>,
    /// The country whose rules its radios follow.
    pub country: Option<String>,
}

/// A network whose text is printable and whose size is within the limit.
#[derive(Debug, Deserialize)]
#[serde(try_from = "Network")]
pub struct Record {
    /// Its times are the sensor's, and must not be used.
    pub network: Network,
    /// Its length as JSON.
    pub bytes: usize,
}

/// The fields of a network that change all the time. It is an array, to keep a state short.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reading(
    pub Bssid,
    pub Hearing,
    /// Seconds since it was last heard.
    pub u32,
    /// `signal_dbm`.
    pub Option<i8>,
    /// `reception`, in percent.
    pub Option<u8>,
    /// `beacons`.
    pub u64,
    /// `uptime_s`.
    pub Option<u64>,
    /// `stations`.
    pub Option<u16>,
    /// `utilization_percent`.
    pub Option<u8>,
);

/// Whether one sensor hears a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Hearing {
    /// It does.
    Heard,
    /// The network has been silent for long enough that it may have gone.
    Unconfirmed,
    /// The sensor has listened for it, and it is gone.
    Lost,
    /// The sensor does not hear it, and has not listened enough to say that it is gone.
    #[serde(other)]
    Searching,
}

/// Why a payload was refused.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Invalid(String);

impl Payload {
    /// Reads untrusted bytes. All text in the result is safe to print.
    pub fn parse(bytes: &[u8]) -> Result<Self, Invalid> {
        if bytes.len() > MAX_PAYLOAD_BYTES {
            return Err(Invalid(format!("it has over {MAX_PAYLOAD_BYTES} bytes")));
        }
        let payload: Self = serde_json::from_slice(bytes).map_err(|error| {
            // The error may quote the payload.
            let quoted: String = error.to_string().chars().take(200).collect();
            Invalid(model::printable(quoted.as_bytes()))
        })?;
        checked_length(&payload.status)?;
        Ok(payload)
    }
}

impl TryFrom<Network> for Record {
    type Error = Invalid;

    fn try_from(network: Network) -> Result<Self, Invalid> {
        Ok(Self { bytes: checked_length(&network)?, network })
    }
}

/// The value's length as JSON, if that is within the limit and all its text is printable.
fn checked_length(value: &impl Serialize) -> Result<usize, Invalid> {
    let mut json = io::Cursor::new([0; MAX_ITEM_BYTES]);
    serde_json::to_writer(&mut json, value)
        .map_err(|_| Invalid(format!("a record or the status has over {MAX_ITEM_BYTES} bytes")))?;
    let json = &json.get_ref()[..json.position() as usize];
    match str::from_utf8(json).is_ok_and(api::is_plainly_printable) {
        true => Ok(json.len()),
        false => Err(Invalid("its text has control characters".into())),
    }
}

/// Stops at the limit, since a short item in JSON can take far more room in memory.
fn bounded<'de, D: Deserializer<'de>, T: Deserialize<'de>>(from: D) -> Result<Vec<T>, D::Error> {
    struct Items<T>(PhantomData<T>);

    impl<'de, T: Deserialize<'de>> de::Visitor<'de> for Items<T> {
        type Value = Vec<T>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "an array of at most {MAX_NETWORKS} items")
        }

        fn visit_seq<A: de::SeqAccess<'de>>(self, mut array: A) -> Result<Vec<T>, A::Error> {
            let mut items = Vec::new();
            while let Some(item) = array.next_element()? {
                if items.len() == MAX_NETWORKS {
                    return Err(de::Error::invalid_length(MAX_NETWORKS + 1, &self));
                }
                items.push(item);
            }
            Ok(items)
        }
    }

    from.deserialize_seq(Items(PhantomData))
}

/// A network as JSON, without the fields that are unknown or empty. That halves its length.
pub fn record_json(network: &Network) -> String {
    let mut record = serde_json::json!(network);
    if let Value::Object(fields) = &mut record {
        let is_default = |name: &str, value: &Value| {
            // For the other lists, `null` means unknown and `[]` means none.
            const LISTS: [&str; 6] = [
                "other_ssids",
                "punctured_mhz",
                "mld_links",
                "colocated",
                "access_point_evidence",
                "unverified",
            ];
            value.is_null()
                || (LISTS.contains(&name) && value.as_array().is_some_and(Vec::is_empty))
        };
        fields.retain(|name, value| !is_default(name, value));
    }
    record.to_string()
}

impl Reading {
    /// The reading of a network. `now` is by the same clock as its `last_seen`.
    pub fn of(network: &Network, now: Timestamp) -> Self {
        let age = now.duration_since(network.last_seen).as_secs().clamp(0, u32::MAX.into());
        Self(
            network.bssid,
            Hearing::of(network),
            age as u32,
            network.signal_dbm,
            network.reception.map(|share| (share * 100.0).round() as u8),
            network.beacons,
            network.uptime_s,
            network.stations,
            network.utilization_percent,
        )
    }

    /// The network that it is of.
    pub fn bssid(&self) -> Bssid {
        self.0
    }

    /// Writes the reading into the network's record. `now` is by the reader's clock.
    pub fn apply(self, network: &mut Network, now: Timestamp) {
        let Self(_, hearing, age, signal_dbm, reception, beacons, uptime_s, stations, utilization) =
            self;
        hearing.apply(network);
        network.last_seen = now.checked_sub(SignedDuration::from_secs(age.into())).unwrap_or(now);
        network.signal_dbm = signal_dbm;
        network.reception = reception.map(|percent| f64::from(percent.min(100)) / 100.0);
        network.beacons = beacons;
        network.uptime_s = uptime_s;
        network.stations = stations;
        network.utilization_percent = utilization;
    }
}

impl Hearing {
    /// What a record's flags say.
    pub fn of(network: &Network) -> Self {
        match (network.lost, network.searching, network.unconfirmed) {
            (true, true, _) => Self::Searching,
            (true, false, _) => Self::Lost,
            (false, _, true) => Self::Unconfirmed,
            (false, _, false) => Self::Heard,
        }
    }

    /// Sets a record's flags.
    pub fn apply(self, network: &mut Network) {
        network.lost = matches!(self, Self::Lost | Self::Searching);
        network.searching = self == Self::Searching;
        network.unconfirmed = self == Self::Unconfirmed;
    }
}

#[cfg(test)]
mod tests {
    use model::samples;

    use super::*;

    fn table_of(records: &[String]) -> Result<Payload, Invalid> {
        Payload::parse(format!(r#"{{"networks":[{}]}}"#, records.join(",")).as_bytes())
    }

    #[test]
    fn a_short_record_reads_back_whole() {
        let network = samples::network(1);
        assert_eq!(table_of(&[record_json(&network)]).unwrap().networks[0].network, network);
    }

    /// Publishers of every release since the first write this.
    #[test]
    fn version_1_is_read_and_later_fields_are_ignored() {
        let state = br#"{"table":7,"later":1,"status":{"online":true,"scanning":true},
            "readings":[["02:00:5e:00:00:01","heard",2,-61,93,1200,86400,3,17]]}"#;
        let payload = Payload::parse(state).unwrap();
        let (mut network, now) = (samples::network(1), Timestamp::from_second(1000).unwrap());
        payload.readings[0].apply(&mut network, now);
        assert!(payload.status.online && payload.status.scanning && payload.table == 7);
        assert_eq!((network.signal_dbm, network.reception), (Some(-61), Some(0.93)));
        assert_eq!((network.last_seen.as_second(), network.beacons), (998, 1200));
        assert_eq!(Reading::of(&network, now).3, Some(-61));
    }

    #[test]
    fn what_is_too_large_or_unprintable_is_refused() {
        let named = |name: &str| {
            let mut network = samples::network(1);
            network.ssid = Some(name.into());
            record_json(&network)
        };
        let refusal = |records: &[String]| table_of(records).unwrap_err().to_string();
        assert!(refusal(&[named("\x1b[2J")]).contains("control characters"));
        assert!(refusal(&[named(&"a".repeat(MAX_ITEM_BYTES))]).contains("has over"));
        let readings =
            vec![r#"["02:00:5e:00:00:01","lost",0,null,null,0,null,null,null]"#; MAX_NETWORKS + 1];
        let state = format!(r#"{{"readings":[{}]}}"#, readings.join(","));
        assert!(Payload::parse(state.as_bytes()).unwrap_err().to_string().contains("at most"));
        assert!(Payload::parse(br#"{"status":{"troubles":["a\nb"]}}"#).is_err());
    }
}

//! Turns values into what a column holds, and back.

use jiff::Timestamp;
use serde::Serialize;

use super::error::Fault;
use model::Bssid;

pub(super) fn key(Bssid([a, b, c, d, e, f]): Bssid) -> i64 {
    i64::from_be_bytes([0, 0, a, b, c, d, e, f])
}

pub(super) fn timestamp(micros: i64) -> Result<Timestamp, Fault> {
    Timestamp::from_microsecond(micros).map_err(|_| Fault::BadRow)
}

pub(super) fn json(value: &impl Serialize) -> rusqlite::Result<String> {
    serde_json::to_string(value)
        .map_err(|error| rusqlite::Error::ToSqlConversionFailure(error.into()))
}

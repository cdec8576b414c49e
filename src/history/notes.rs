//! Small values that outlive a restart, each as JSON under a name.

use rusqlite::{Connection, OptionalExtension, Result};
use serde::de::DeserializeOwned;

/// The time before which records have expired.
pub(crate) const EXPIRED_BEFORE: &str = "expired_before";
/// When records that a report needs were last deleted for lack of room.
pub(crate) const PRUNED: &str = "pruned";

pub(crate) fn write(batch: &Connection, name: &str, json: &str) -> Result<()> {
    let upsert =
        "INSERT INTO notes VALUES (?1, ?2) ON CONFLICT DO UPDATE SET json = ?2 WHERE json != ?2";
    batch.execute(upsert, [name, json]).map(drop)
}

/// `None` if it is missing, or is not text.
pub(crate) fn read_json(database: &Connection, name: &str) -> Result<Option<String>> {
    let query = "SELECT json FROM notes WHERE name = ?";
    Ok(database.query_row(query, [name], |row| Ok(row.get(0).ok())).optional()?.flatten())
}

/// `None` if it is missing, or cannot be decoded.
pub(crate) fn read<T: DeserializeOwned>(database: &Connection, name: &str) -> Result<Option<T>> {
    Ok(read_json(database, name)?.and_then(|json| serde_json::from_str(&json).ok()))
}

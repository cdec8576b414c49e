//! Stores each network's [`Footprint`]. Unlike its observations, that is never thinned.

use crate::columns::key;
use model::{Bssid, Position};
use position::{Circle, Footprint};
use rusqlite::{Connection, OptionalExtension, Result};

pub(crate) fn add(batch: &Connection, bssid: Bssid, new: Footprint) -> Result<()> {
    if new == Footprint::default() {
        return Ok(());
    }
    // A row that cannot be read may have held a reason for privacy.
    let stored = read(batch, key(bssid)).unwrap_or(Footprint { opted_out: true, ..new });
    let mut grown = stored;
    grown.add(new);
    if grown == stored {
        return Ok(());
    }
    let columns = |circle: Option<Circle>| match circle {
        Some(Circle { centre, radius_m }) => {
            [centre.latitude, centre.longitude, radius_m].map(Some)
        }
        None => [None; 3],
    };
    let ([a, b, c], [d, e, f]) = (columns(grown.heard), columns(grown.strong));
    let mut insert = batch
        .prepare_cached("INSERT OR REPLACE INTO footprints VALUES (?, ?, ?, ?, ?, ?, ?, ?)")?;
    insert.execute((key(bssid), grown.opted_out, a, b, c, d, e, f)).map(drop)
}

pub(crate) fn read(database: &Connection, bssid: i64) -> Result<Footprint> {
    let mut query = database.prepare_cached("SELECT * FROM footprints WHERE bssid = ?")?;
    let stored = query.query_row([bssid], |row| {
        let circle = |first: usize| -> Result<_> {
            let Some(latitude) = row.get(first)? else { return Ok(None) };
            let (longitude, radius_m) = (row.get(first + 1)?, row.get(first + 2)?);
            Ok(Position::new(latitude, longitude).map(|centre| Circle { centre, radius_m }))
        };
        Ok(Footprint { opted_out: row.get(1)?, heard: circle(2)?, strong: circle(5)? })
    });
    Ok(stored.optional()?.unwrap_or_default())
}

/// Deletes those of the networks that the history has forgotten.
pub(crate) fn delete_unused(batch: &Connection) -> Result<()> {
    let delete = "DELETE FROM footprints WHERE bssid NOT IN (SELECT bssid FROM observed)
                  AND bssid NOT IN (SELECT bssid FROM networks)";
    batch.execute(delete, []).map(drop)
}

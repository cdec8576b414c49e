//! Opens the file, and refuses any that is not an intact history with a known schema.
//!
//! A connection lasts for one flush or one lookup. That costs little, keeps no cache in memory,
//! and lets the operator move or delete the file while the daemon runs.

use std::fs::{DirBuilder, File};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::time::{Duration, SystemTime};

use rusqlite::{Connection, OpenFlags, Transaction, TransactionBehavior};

use super::error::Fault;
use super::schema::{MIGRATIONS, SCHEMA_VERSION};
use super::upgrade;

/// "bcnw", which tells this file from other programs' databases.
const APPLICATION_ID: i32 = 0x6263_6e77;
/// How long a connection waits for another's lock.
pub(super) const LOCK_TIMEOUT: Duration = Duration::from_secs(4);
/// A flush reads few pages twice, so SQLite's default of 2 MB would only add to the peak memory.
const WRITE_CACHE_KIB: i32 = 512;

/// Differs once the file has been written to or replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct FileVersion {
    inode: u64,
    len: u64,
    modified: SystemTime,
}

impl FileVersion {
    pub fn of(path: &Path) -> Option<Self> {
        let file = path.metadata().ok()?;
        Some(Self { inode: file.ino(), len: file.len(), modified: file.modified().ok()? })
    }
}

/// For reading. `None` if there is no history yet.
pub(super) fn open(path: &Path) -> Result<Option<Connection>, Fault> {
    if !path.try_exists()? {
        return Ok(None);
    }
    let database = connect(path)?;
    let version = schema_version(&database)?;
    if version == 0 {
        return Ok(None);
    }
    // Only the writer migrates, once it has checked the file. Until then the new tables are empty.
    for migration in &MIGRATIONS[version..] {
        database.execute_batch(&migration.replace("CREATE TABLE", "CREATE TEMP TABLE"))?;
    }
    Ok(Some(database))
}

/// For writing. With `must_verify`, a damaged file is refused before anything is written to it.
pub(super) fn open_or_create(path: &Path, must_verify: bool) -> Result<Connection, Fault> {
    if !path.try_exists()? {
        if let Some(directory) = path.parent() {
            DirBuilder::new().recursive(true).mode(0o750).create(directory)?;
        }
        // SQLite would let everybody read it, and BSSIDs reveal a location.
        File::options().append(true).create(true).mode(0o640).open(path)?;
    }
    let database = connect(path)?;
    let version = schema_version(&database)?;
    database.pragma_update(None, "cache_size", -WRITE_CACHE_KIB)?;
    if version == 0 {
        database.execute_batch("PRAGMA auto_vacuum = FULL")?;
    } else if must_verify {
        verify(&database)?;
    }
    if version < MIGRATIONS.len() {
        let batch = Transaction::new_unchecked(&database, TransactionBehavior::Immediate)?;
        batch.execute_batch(&MIGRATIONS[version..].concat())?;
        if version < 3 {
            upgrade::fill_schema_3(&batch)?;
        }
        batch.pragma_update(None, "application_id", APPLICATION_ID)?;
        batch.pragma_update(None, "user_version", SCHEMA_VERSION)?;
        batch.commit()?;
    }
    Ok(database)
}

/// Reads the whole file. Writing to a damaged one could destroy what can still be recovered.
pub(super) fn verify(database: &Connection) -> Result<(), Fault> {
    let verdict: String = database.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?;
    if verdict == "ok" { Ok(()) } else { Err(Fault::Damaged) }
}

pub(super) fn pragma(database: &Connection, name: &str) -> rusqlite::Result<i64> {
    database.pragma_query_value(None, name, |row| row.get(0))
}

/// Even a reader may write: it rolls back the transaction that a crash cut short.
fn connect(path: &Path) -> Result<Connection, Fault> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let database = Connection::open_with_flags(path, flags)?;
    database.pragma_update(None, "busy_timeout", LOCK_TIMEOUT.as_millis() as u32)?;
    // The unit gives SQLite no directory for temporary files.
    database.execute_batch("PRAGMA foreign_keys = ON; PRAGMA temp_store = MEMORY")?;
    Ok(database)
}

fn schema_version(database: &Connection) -> Result<usize, Fault> {
    let header = "SELECT *, (SELECT count(*) FROM sqlite_master)
                  FROM pragma_application_id, pragma_user_version";
    match database.query_row(header, [], |row| row.try_into())? {
        (APPLICATION_ID, known @ 1..=SCHEMA_VERSION, _) => Ok(known as usize),
        (APPLICATION_ID, later, _) if later > SCHEMA_VERSION => Err(Fault::Newer(later)),
        (0, 0, 0) => Ok(0),
        _ => Err(Fault::Foreign),
    }
}

//! What can go wrong with the history, each with what to do.

use std::io;
use std::mem::discriminant;
use std::path::PathBuf;
use std::sync::Arc;

use rusqlite::ErrorCode;
use rustix::process::{Resource, getrlimit};

use super::limits::{MAX_QUEUED, MAX_WAITING};
use super::schema::SCHEMA_VERSION;

/// A read or a write failed as a whole.
#[derive(Clone, Debug, thiserror::Error)]
#[error("cannot keep history in {}: {fault}", path.display())]
pub struct Error {
    pub(super) path: PathBuf,
    pub(super) fault: Fault,
}

#[derive(Clone, Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("the disk is full; writing resumes once there is room")]
    DiskFull,
    #[error("a write failed, and files are limited to {0} bytes; raise `ulimit -f` or LimitFSIZE")]
    SizeLimit(u64),
    #[error("another program holds a lock on it; end that program's query or transaction")]
    Locked,
    /// SQLite's own structure is broken.
    #[error("it is damaged, and is left as it is; move it away, and a new one is begun")]
    Damaged,
    /// SQLite's structure is sound, but a row holds something that no release writes.
    #[error("a record that this query needs cannot be read; other queries are not affected")]
    BadRow,
    #[error("it is another program's database; move it away, or give another --state-dir")]
    Foreign,
    #[error(
        "a later release wrote it (schema {0}, where this one knows {SCHEMA_VERSION}); \
         upgrade, or move it away"
    )]
    Newer(i32),
    #[error("{0}; check the state directory, or give another --state-dir")]
    Other(Arc<dyn std::error::Error + Send + Sync>),
}

/// Something that `status` should say about the history.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Trouble {
    #[error(transparent)]
    Failed(Error),
    #[error(
        "history leaves out events, since over {MAX_QUEUED} came between two flushes; \
         unless forged beacons are the cause, flush more often"
    )]
    EventsDropped,
    #[error(
        "history has left out signals or positions, since over {MAX_WAITING} waited to be written; \
         unless forged beacons are the cause, check the disk"
    )]
    SamplesDropped,
    #[error("history has no room for {0} networks that are present; raise `history.max_mib`")]
    NoRoom(usize),
    #[error(
        "history leaves out records that cannot be read, such as rowid {rowid} in the table \
         `{table}` of {}; delete or correct them with sqlite3",
        path.display()
    )]
    BadRows { path: PathBuf, table: &'static str, rowid: i64 },
    #[error(
        "the stored priors were not read at the start, so they are left as they are, and what is \
         learned now is not stored; restart the daemon, or delete them: \
         sqlite3 {} \"DELETE FROM notes WHERE name = 'priors'\"",
        .0.display()
    )]
    PriorsNotRead(PathBuf),
}

impl Trouble {
    /// Whether both have the same cause, whatever their counts.
    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Failed(one), Self::Failed(other)) => {
                discriminant(&one.fault) == discriminant(&other.fault)
            }
            _ => discriminant(self) == discriminant(other),
        }
    }
}

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::Error::{FromSqlConversionFailure, InvalidColumnType};
        match (error.sqlite_error_code(), &error) {
            (Some(ErrorCode::DiskFull), _) => Self::DiskFull,
            (Some(ErrorCode::SystemIoFailure), _) => match getrlimit(Resource::Fsize).current {
                Some(bytes) => Self::SizeLimit(bytes),
                None => Self::Other(Arc::new(error)),
            },
            (Some(ErrorCode::DatabaseBusy), _) => Self::Locked,
            (Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase), _) => Self::Damaged,
            (_, FromSqlConversionFailure(..) | InvalidColumnType(..)) => Self::BadRow,
            _ => Self::Other(Arc::new(error)),
        }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Self::DiskFull,
            _ => Self::Other(Arc::new(error)),
        }
    }
}

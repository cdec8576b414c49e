//! Kismet's log: an SQLite database whose table `packets` has a row for each packet. The row also
//! has the position, in `lat`, `lon` and `alt`.

use std::collections::VecDeque;
use std::fmt::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use rusqlite::{Connection, OpenFlags, Row};

use super::input::{Record, Stop, timestamp};
use dot11::{Link, write_ppi_header};
use model::Position;

pub(super) const MAGIC: &[u8] = b"SQLi";

/// Rows are fetched so many at a time, or until they fill so many bytes.
const BATCH_ROWS: usize = 256;
const BATCH_LEN: usize = 128 << 10;
/// A longer packet is no 802.11 frame, and is not loaded.
const MAX_PACKET_LEN: usize = 64 << 10;

/// These come and go with `db_version`.
#[rustfmt::skip]
const OPTIONAL_COLUMNS: [&str; 9] = [
    "ts_usec", "datasource", "error", "frequency", "signal", "packet_full_len", "lat", "lon", "alt",
];

/// `hard_heap_limit` bounds what a damaged file can make SQLite allocate; it holds for the whole
/// process. `writable_schema` writes nothing here, but lets SQLite open a file that is cut off.
const SETTINGS: &str = "PRAGMA hard_heap_limit = 67108864; PRAGMA writable_schema = ON;
    PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON; PRAGMA cache_size = -128;";

#[derive(Debug, thiserror::Error)]
pub enum KismetError {
    #[error("it is an SQLite database, but not one of Kismet's: it has no table of packets")]
    NoPackets,
    #[error("it is a damaged SQLite database ({0}); `sqlite3 FILE .recover` may save some of it")]
    Damaged(#[from] rusqlite::Error),
}

pub(super) struct KismetLog {
    connection: Connection,
    query: String,
    last_row: i64,
    /// The records of the current batch, and their bytes.
    records: VecDeque<Record>,
    pub bytes: Vec<u8>,
    /// Why no batch follows this one.
    stop: Option<Stop>,
}

impl KismetLog {
    pub fn open(path: &Path) -> Result<Self, KismetError> {
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        let connection = Connection::open_with_flags(immutable_uri(path), flags)?;
        connection.execute_batch(SETTINGS)?;
        let exists = |query: &str| connection.prepare(query)?.exists([]);
        // A view of that name could compute for ever.
        if !exists("SELECT 1 FROM pragma_table_list('packets') WHERE type = 'table'")? {
            return Err(KismetError::NoPackets);
        }
        let has = |column: &str| {
            exists(&format!("SELECT 1 FROM pragma_table_info('packets') WHERE name = '{column}'"))
        };
        if !(has("ts_sec")? && has("dlt")? && has("packet")?) {
            return Err(KismetError::NoPackets);
        }
        let optional =
            OPTIONAL_COLUMNS.map(|column| Ok(if has(column)? { column } else { "NULL" }));
        let optional: Vec<_> = optional.into_iter().collect::<rusqlite::Result<_>>()?;
        let query = format!(
            "SELECT _rowid_, ts_sec, dlt, iif(length(packet) <= {MAX_PACKET_LEN}, packet, NULL), {}
             FROM packets WHERE _rowid_ > ? ORDER BY _rowid_",
            optional.join(", ")
        );
        let (records, bytes) = Default::default();
        Ok(Self { connection, query, last_row: i64::MIN, records, bytes, stop: None })
    }

    /// The record's range is one of [`Self::bytes`].
    pub fn next(&mut self) -> Result<Record, Stop> {
        loop {
            if let Some(record) = self.records.pop_front() {
                return Ok(record);
            }
            if let Some(stop) = self.stop.take() {
                return Err(stop);
            }
            self.stop = self.fetch().err();
        }
    }

    fn fetch(&mut self) -> Result<(), Stop> {
        let damaged = |error: rusqlite::Error| Stop::Damaged(error.to_string());
        let mut statement = self.connection.prepare_cached(&self.query).map_err(damaged)?;
        let mut rows = statement.query([self.last_row]).map_err(damaged)?;
        self.bytes.clear();
        while self.records.len() < BATCH_ROWS && self.bytes.len() < BATCH_LEN {
            let row = rows.next().map_err(damaged)?.ok_or(Stop::End)?;
            // Damage can make the pages form a loop.
            self.last_row = (row.get(0).ok().filter(|&id| id > self.last_row))
                .ok_or_else(|| Stop::Damaged("its rows are out of order".to_owned()))?;
            self.records.extend(record(row, &mut self.bytes));
        }
        Ok(())
    }
}

/// Appends a row's packet to `bytes`. `None` if it has none, or Kismet found it damaged.
fn record(row: &Row, bytes: &mut Vec<u8>) -> Option<Record> {
    let number = |column: usize| row.get::<_, f64>(column).ok();
    let blob = |column: usize| row.get_ref(column).ok()?.as_bytes().ok();
    let (seconds, mut link_type, packet) = (number(1)?, number(2)? as u32, blob(3)?);
    let (micros, source, error) = (number(4), blob(5), number(6));
    let (kilohertz, signal, full_len) = (number(7), number(8), number(9));
    if error.is_some_and(|flag| flag != 0.0) {
        return None;
    }
    let start = bytes.len();
    let is_bare = link_type == Link::Bare.number();
    if is_bare {
        link_type = Link::Radiotap.number();
    }
    // The row's position travels with the packet, in a PPI header. Kismet writes 0 for unknown.
    let position = number(10).zip(number(11)).and_then(|(lat, lon)| Position::new(lat, lon));
    if let Some(position) = position
        && Link::from_number(link_type).is_some_and(|link| link != Link::Ppi)
    {
        let altitude_m = number(12).filter(|&metres| metres != 0.0);
        write_ppi_header(bytes, link_type, &position.with_altitude(altitude_m));
        link_type = Link::Ppi.number();
    }
    if is_bare {
        let [low, high] = ((kilohertz.unwrap_or(0.0) / 1000.0) as u16).to_le_bytes();
        let dbm = (signal.unwrap_or(0.0) as i8).cast_unsigned();
        // A radiotap header with Channel and Antenna Signal, since only the row has these.
        bytes.extend([0, 0, 13, 0, 0x28, 0, 0, 0, low, high, 0, 0, dbm]);
    }
    bytes.extend(packet);
    let missing = (full_len.unwrap_or(0.0) as usize).saturating_sub(packet.len());
    Some(Record {
        interface: crc32fast::hash(source.unwrap_or_default()),
        link_type,
        bytes: start..bytes.len(),
        original_len: missing.saturating_add(bytes.len() - start),
        time: timestamp(seconds as i64, (micros.unwrap_or(0.0) * 1000.0) as u64),
    })
}

/// Opened so, SQLite takes no lock that would stall a running Kismet, and leaves alone the journal
/// of one that was killed.
fn immutable_uri(path: &Path) -> String {
    let mut uri = String::from("file:");
    for byte in path.as_os_str().as_bytes() {
        let _ = write!(uri, "%{byte:02x}");
    }
    uri + "?immutable=1"
}

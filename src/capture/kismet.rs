//! Kismet's log: an SQLite database whose table `packets` has a row for each packet. The row also
//! has the position, in `lat`, `lon` and `alt`.

use std::collections::VecDeque;
use std::fmt::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use rusqlite::{Connection, OpenFlags, Row};

use super::input::{Record, Stop, timestamp};
use dot11::{Link, RxInfo, write_ppi_header};
use model::{Frequency, Position};

pub(super) const MAGIC: &[u8] = b"SQLi";

/// Rows are fetched so many at a time, or until they fill so many bytes.
const BATCH_ROWS: usize = 256;
const BATCH_LEN: usize = 128 << 10;
/// A longer packet is no 802.11 frame, and is not loaded.
const MAX_PACKET_LEN: usize = 64 << 10;

/// Before `db_version` 5, positions are whole numbers in these units.
const OLD_UNITS_PER_DEGREE: f64 = 100_000.0;

/// Not every `db_version` has these.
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
    units_per_degree: f64,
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
        let has_version = exists("SELECT 1 FROM pragma_table_list('KISMET') WHERE type = 'table'")?;
        let is_old =
            has_version && exists("SELECT 1 FROM KISMET WHERE db_version < 5").unwrap_or(false);
        let units_per_degree = if is_old { OLD_UNITS_PER_DEGREE } else { 1.0 };
        let (records, bytes) = Default::default();
        Ok(Self {
            connection,
            query,
            units_per_degree,
            last_row: i64::MIN,
            records,
            bytes,
            stop: None,
        })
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
            self.records.extend(record(row, self.units_per_degree, &mut self.bytes));
        }
        Ok(())
    }
}

/// Appends a row's packet to `bytes`. `None` if it has none, or Kismet found it damaged.
fn record(row: &Row, units_per_degree: f64, bytes: &mut Vec<u8>) -> Option<Record> {
    let number = |column: usize| row.get::<_, f64>(column).ok();
    let blob = |column: usize| row.get_ref(column).ok()?.as_bytes().ok();
    let (seconds, mut link_type, packet) = (number(1)?, number(2)? as u32, blob(3)?);
    let (micros, source, error) = (number(4), blob(5), number(6));
    let (kilohertz, signal, full_len) = (number(7), number(8), number(9));
    if error.is_some_and(|flag| flag != 0.0) {
        return None;
    }
    let start = bytes.len();
    // What the row adds to the packet goes into a PPI header. Kismet writes 0 for unknown.
    if let Some(link) = Link::from_number(link_type).filter(|&link| link != Link::Ppi) {
        let degrees = |column| Some(number(column)? / units_per_degree);
        let position = degrees(10).zip(degrees(11)).and_then(|(lat, lon)| Position::new(lat, lon));
        let altitude_m = number(12).filter(|&metres| metres != 0.0);
        let position = position.map(|position| position.with_altitude(altitude_m));
        let freq = kilohertz.map(|kilohertz| Frequency((kilohertz / 1000.0) as u32));
        let incomplete =
            link.split(packet).filter(|(rx, _)| rx.signal.is_none() || rx.freq.is_none());
        let rx = incomplete.map(|(rx, _)| RxInfo {
            freq: rx.freq.or(freq),
            signal: rx.signal.or(signal.map(|dbm| dbm as i8)),
            ..rx
        });
        if position.is_some() || rx.is_some() {
            write_ppi_header(bytes, link, position, rx);
            link_type = Link::Ppi.number();
        }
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

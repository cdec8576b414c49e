//! A buffered stream that lends out its bytes, and the record that every file format yields.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;

use jiff::Timestamp;

/// No tool writes a longer record, so a greater length is damage.
const MAX_RECORD_LEN: usize = 16 << 20;

/// A packet of any link type.
#[derive(Clone, Debug)]
pub(super) struct Record {
    /// Counted through the whole file.
    pub interface: u32,
    pub link_type: u32,
    /// Where it lies in the file's buffer, until the next record is read.
    pub bytes: Range<usize>,
    pub original_len: usize,
    pub time: Timestamp,
}

/// Why a file gives no more records.
#[derive(Debug)]
pub(super) enum Stop {
    End,
    /// It ends inside a record.
    Cut,
    Damaged(String),
    Failed(io::Error),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    /// The order in which these bytes spell `magic`.
    pub fn of_magic(bytes: [u8; 4], magic: u32) -> Option<Self> {
        [Self::Little, Self::Big].into_iter().find(|order| order.u32(bytes) == magic)
    }

    pub fn u16(self, bytes: [u8; 2]) -> u16 {
        if self == Self::Little { u16::from_le_bytes(bytes) } else { u16::from_be_bytes(bytes) }
    }

    pub fn u32(self, bytes: [u8; 4]) -> u32 {
        if self == Self::Little { u32::from_le_bytes(bytes) } else { u32::from_be_bytes(bytes) }
    }

    pub fn i64(self, bytes: [u8; 8]) -> i64 {
        if self == Self::Little { i64::from_le_bytes(bytes) } else { i64::from_be_bytes(bytes) }
    }

    /// The first `N` words, if there are so many.
    pub fn words<const N: usize>(self, bytes: &[u8]) -> Option<[u32; N]> {
        bytes.as_chunks().0.first_chunk().map(|words| words.map(|word| self.u32(word)))
    }
}

/// A time that cannot be written in RFC 3339 becomes the start of 1970.
#[inline]
pub(super) fn timestamp(seconds: i64, nanos: u64) -> Timestamp {
    let seconds = seconds.saturating_add((nanos / 1_000_000_000) as i64).max(0);
    Timestamp::new(seconds, (nanos % 1_000_000_000) as i32).unwrap_or_default()
}

/// Lends out the stream's bytes from one buffer, which grows only for a record that needs it.
pub(super) struct Input {
    stream: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    unread: Range<usize>,
}

impl Input {
    pub fn new(stream: Box<dyn Read + Send>, buffer_len: usize) -> Self {
        Self { stream, buffer: vec![0; buffer_len], unread: 0..0 }
    }

    /// The next `len` bytes, which stay unread.
    #[inline]
    pub fn peek(&mut self, len: usize) -> Result<&[u8], Stop> {
        if self.unread.len() < len {
            self.fill(len)?;
        }
        Ok(&self.buffer[self.unread.start..][..len])
    }

    #[inline]
    pub fn peek_words<const N: usize>(&mut self, order: ByteOrder) -> Result<[u32; N], Stop> {
        order.words(self.peek(4 * N)?).ok_or(Stop::Cut)
    }

    /// Passes over the next `len` bytes, and says where they lie.
    #[inline]
    pub fn take(&mut self, len: usize) -> Result<Range<usize>, Stop> {
        self.peek(len)?;
        self.unread.start += len;
        Ok(self.unread.start - len..self.unread.start)
    }

    pub fn get(&self, range: Range<usize>) -> &[u8] {
        &self.buffer[range]
    }

    /// The stream from the first unread byte on.
    pub fn into_stream(self) -> impl Read + Send {
        io::Cursor::new(self.buffer[self.unread].to_vec()).chain(self.stream)
    }

    #[cold]
    fn fill(&mut self, len: usize) -> Result<(), Stop> {
        if len > MAX_RECORD_LEN {
            return Err(Stop::Damaged(format!("a record claims to be {len} bytes long")));
        }
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        while self.unread.end < len {
            // Grows with what arrives, not with what a length field claims.
            if self.unread.end == self.buffer.len() {
                self.buffer.resize(len.min(2 * self.buffer.len() + 1), 0);
            }
            match self.stream.read(&mut self.buffer[self.unread.end..]) {
                Ok(0) if self.unread.is_empty() => return Err(Stop::End),
                Ok(0) => return Err(Stop::Cut),
                Ok(count) => self.unread.end += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                // An error without an errno comes from the decompressor.
                Err(error) if error.raw_os_error().is_some() => return Err(Stop::Failed(error)),
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Err(Stop::Cut),
                Err(error) => return Err(Stop::Damaged(error.to_string())),
            }
        }
        Ok(())
    }
}

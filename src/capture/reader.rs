//! Several captures as one stream of 802.11 packets, merged by time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::file::{CaptureFile, ReadError};
use super::input::Record;
use dot11::{Link, Packet};
use model::printable;

/// The files share this much buffer, within the bounds below.
const BUFFERS_LEN: usize = 4 << 20;
const MIN_BUFFER_LEN: usize = 4 << 10;
const MAX_BUFFER_LEN: usize = 128 << 10;

/// A name for messages, and the bytes.
pub(crate) type Stream = (String, Box<dyn Read + Send>);

struct Source {
    file: CaptureFile,
    /// Its next packet.
    head: Option<(Link, Record)>,
}

#[derive(Default)]
pub struct Reader {
    sources: Vec<Source>,
    /// The other sources, ordered by the time of their next packet.
    waiting: BinaryHeap<Reverse<(Timestamp, usize)>>,
    /// The source of the packet that was returned last.
    current: Option<usize>,
    /// These only give a warning, as a rotating capture leaves an empty file when it is stopped.
    empty_files: Vec<ReadError>,
}

impl Reader {
    /// Opens captures of any supported kind; `-` is standard input. Waits for the first packet of
    /// each, and fails if one is no capture or if none holds 802.11.
    pub fn open(paths: &[PathBuf]) -> Result<Self, ReadError> {
        let is_repeated = |n: usize| paths[n] == Path::new("-") && paths[..n].contains(&paths[n]);
        let paths = (0..paths.len()).filter(|&n| !is_repeated(n)).map(|n| paths[n].as_path());
        let with_path =
            |path| Ok((stream(path)?, Some(path).filter(|&path| path != Path::new("-"))));
        Self::of_sources(paths.map(with_path).collect::<Result<_, _>>()?)
    }

    pub fn of_streams(streams: Vec<Stream>) -> Result<Self, ReadError> {
        Self::of_sources(streams.into_iter().map(|stream| (stream, None)).collect())
    }

    fn of_sources(streams: Vec<(Stream, Option<&Path>)>) -> Result<Self, ReadError> {
        let buffer_len = (BUFFERS_LEN / streams.len().max(1)).clamp(MIN_BUFFER_LEN, MAX_BUFFER_LEN);
        let mut reader = Self::default();
        for ((name, stream), path) in streams {
            let mut file = match CaptureFile::open(name, stream, path, buffer_len) {
                Err(empty @ ReadError::Empty { .. }) => {
                    reader.empty_files.push(empty);
                    continue;
                }
                opened => opened?,
            };
            let (head, index) = (file.next()?, reader.sources.len());
            reader.waiting.extend(head.as_ref().map(|(_, record)| Reverse((record.time, index))));
            reader.sources.push(Source { file, head });
        }
        if reader.sources.is_empty() {
            return reader.empty_files.pop().map_or(Ok(reader), Err);
        }
        let lacks: Option<Vec<_>> =
            reader.sources.iter().map(|source| source.file.lack_of_wifi()).collect();
        lacks.into_iter().flatten().next().map_or(Ok(reader), Err)
    }

    /// Before anything is read: the time of the first packet.
    pub fn start(&self) -> Option<Timestamp> {
        self.waiting.peek().map(|&Reverse((time, _))| time)
    }

    /// The next packet. Within a file the order is kept, whatever its times say.
    #[inline]
    #[expect(clippy::should_implement_trait, reason = "the packet borrows from the reader")]
    pub fn next(&mut self) -> Result<Option<Packet<'_>>, ReadError> {
        let mut next = None;
        if let Some(index) = self.current.take() {
            let source = &mut self.sources[index];
            source.head = source.file.next()?;
            next = source.head.as_ref().map(|(_, record)| Reverse((record.time, index)));
        }
        if let Some(mut earliest) = self.waiting.peek_mut()
            && let Some(next) = &mut next
            && *earliest > *next
        {
            std::mem::swap(&mut *earliest, next);
        }
        self.current = next.or_else(|| self.waiting.pop()).map(|Reverse((_, index))| index);
        Ok(self.current.and_then(|index| self.head(index)))
    }

    #[inline]
    fn head(&self, index: usize) -> Option<Packet<'_>> {
        let Source { file, head } = &self.sources[index];
        let (link, record) = head.as_ref()?;
        let files = self.sources.len() as u32;
        Some(Packet {
            interface: record.interface.wrapping_mul(files).wrapping_add(index as u32),
            link: *link,
            bytes: file.bytes(record.bytes.clone()),
            original_len: record.original_len,
            time: record.time,
        })
    }

    /// After the end: which files were empty, cut off, damaged or without 802.11.
    pub fn warnings(&self) -> Vec<String> {
        let of_sources = self.sources.iter().flat_map(|source| source.file.warnings());
        self.empty_files.iter().map(ReadError::to_string).chain(of_sources).collect()
    }
}

fn stream(path: &Path) -> Result<Stream, ReadError> {
    if path == Path::new("-") {
        return Ok(("standard input".to_owned(), Box::new(io::stdin())));
    }
    let name = printable(path.as_os_str().as_bytes());
    match File::open(path) {
        Ok(file) => Ok((name, Box::new(file))),
        Err(error) => Err(ReadError::Io { name, error }),
    }
}

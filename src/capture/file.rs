//! One capture, recognised by its content: its 802.11 packets, and the warnings about it.

use std::collections::BTreeSet;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use pcap_file::DataLink;

use super::compression::Compression;
use super::encapsulation::{self, Content, Inner, UnreadStream};
use super::input::{Input, Record, Stop};
use super::kismet::{self, KismetError, KismetLog};
use super::pcap::Pcap;
use super::pcapng::PcapNg;
use dot11::{Link, write_ppi_header};

/// The magic numbers of formats that are not read, each with its name and the way out.
const UNREAD_FORMATS: [(&[u8], &str); 7] = [
    (b"\xfd7zX", "it is compressed with xz; pipe `xzcat` into `-`"),
    (b"BZh", "it is compressed with bzip2; pipe `bzcat` into `-`"),
    (b"PK\x03\x04", "it is a zip archive; unpack it first"),
    (
        kismet::MAGIC,
        "a Kismet log (SQLite) is read only from a plain file; unpack or save it first",
    ),
    (b"GMBU", NETMON),
    (b"RTSS", NETMON),
    (b"\x7fver", "it is in the format of OmniPeek; save it as pcap there, or in Wireshark"),
];
const NETMON: &str = "it is in the format of Microsoft Network Monitor (NetMon); convert it with \
    `editcap -L -C 32 -T ieee-802-11 FILE OUT`";
const OTHERWISE: &str = "give a pcap or pcapng file, plain or in gzip, zstd or lz4, or a Kismet log; \
    `editcap` converts other formats";

/// How many link types without 802.11 a message names.
const MAX_OTHER_LINK_TYPES: usize = 8;

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("cannot read {name}: {error}")]
    Io { name: String, error: io::Error },
    #[error("{name} is not a capture that can be read: {advice}")]
    NotACapture { name: String, advice: &'static str },
    #[error("{name} is not a capture that can be read: it is empty, or cut off at its very start")]
    Empty { name: String },
    #[error("cannot read {name}: {cause}")]
    Damaged { name: String, cause: String },
    #[error("cannot read {name}: {error}")]
    Kismet { name: String, error: KismetError },
    #[error(
        "{name} is a Kismet log without packets. Kismet stores none with `kis_log_packets=false`; \
         `kismetdb_dump_devices` lists what it did store"
    )]
    KismetWithoutPackets { name: String },
    #[error("{name} holds a sniffer's stream in {stream}")]
    UnreadStream { name: String, stream: UnreadStream },
    #[error(
        "{name} holds no 802.11 frames, only {holds}. Beacons show only in monitor mode: capture \
         with `sudo tcpdump -I -i wlan0 -w FILE`, or listen with `beaconwatch scan`"
    )]
    NoWifi { name: String, holds: String },
}

enum Format {
    Pcap(Pcap, Input),
    PcapNg(PcapNg, Input),
    Kismet(Box<KismetLog>),
}

pub(super) struct CaptureFile {
    name: String,
    format: Format,
    /// The latest packet behind a PPI header with its position, if pcapng gave one. Else empty.
    with_position: Vec<u8>,
    packets: u64,
    has_wifi: bool,
    other_link_types: BTreeSet<u32>,
    unread_stream: Option<UnreadStream>,
    /// Set if it ended badly.
    warning: Option<String>,
}

impl CaptureFile {
    /// `path` is that of `stream`, if it has one.
    pub fn open(
        name: String,
        stream: Box<dyn Read + Send>,
        path: Option<&Path>,
        buffer_len: usize,
    ) -> Result<Self, ReadError> {
        let mut input = Input::new(stream, buffer_len);
        let mut start = first_bytes(&name, &mut input)?;
        let format = match path.filter(|path| start == kismet::MAGIC && path.is_file()) {
            Some(path) => match KismetLog::open(path) {
                Ok(log) => Format::Kismet(Box::new(log)),
                Err(error) => return Err(ReadError::Kismet { name, error }),
            },
            None => {
                if let Some(compression) = Compression::recognise(&start) {
                    input = Input::new(compression.unpack(input.into_stream()), buffer_len);
                    start = first_bytes(&name, &mut input)?;
                }
                Format::recognise(start, input)
                    .map_err(|advice| ReadError::NotACapture { name: name.clone(), advice })?
            }
        };
        Ok(Self {
            name,
            format,
            with_position: Vec::new(),
            packets: 0,
            has_wifi: false,
            other_link_types: BTreeSet::new(),
            unread_stream: None,
            warning: None,
        })
    }

    /// The next 802.11 packet. Damage ends the file with a warning. Earlier packets are kept.
    #[inline]
    pub fn next(&mut self) -> Result<Option<(Link, Record)>, ReadError> {
        self.with_position.clear();
        loop {
            let next = match &mut self.format {
                Format::Pcap(pcap, input) => pcap.next(input),
                Format::PcapNg(pcapng, input) => pcapng.next(input),
                Format::Kismet(log) => log.next(),
            };
            let record = match next {
                Ok(record) => record,
                Err(stop) => return self.finish(stop).map(|()| None),
            };
            self.packets += 1;
            let link_type = record.link_type;
            let wifi = match Link::from_number(link_type) {
                Some(link) => Some((link, record)),
                None => self.decapsulate(record),
            };
            if let Some((link, record)) = wifi {
                self.has_wifi = true;
                return Ok(Some(self.add_position(link, record)));
            }
            // Its other packets are of the same type, and a pipe might never end.
            if matches!(self.format, Format::Pcap(..)) && !encapsulation::may_hold_wifi(link_type) {
                return Ok(None);
            }
        }
    }

    /// The bytes of the latest record.
    #[inline]
    pub fn bytes(&self, range: Range<usize>) -> &[u8] {
        match &self.format {
            _ if !self.with_position.is_empty() => &self.with_position[range],
            Format::Pcap(_, input) | Format::PcapNg(_, input) => input.get(range),
            Format::Kismet(log) => &log.bytes[range],
        }
    }

    #[inline]
    fn add_position(&mut self, link: Link, record: Record) -> (Link, Record) {
        let Format::PcapNg(pcapng, input) = &self.format else { return (link, record) };
        if pcapng.position.is_none() || link == Link::Ppi {
            return (link, record);
        }
        write_ppi_header(&mut self.with_position, link, pcapng.position, None);
        let original_len = record.original_len.saturating_add(self.with_position.len());
        self.with_position.extend(input.get(record.bytes));
        (Link::Ppi, Record { bytes: 0..self.with_position.len(), original_len, ..record })
    }

    fn decapsulate(&mut self, record: Record) -> Option<(Link, Record)> {
        match encapsulation::content(record.link_type, self.bytes(record.bytes.clone())) {
            Content::Wifi(Inner { link, start, len, interface }) => {
                let original_len = len.unwrap_or(record.original_len.saturating_sub(start));
                let start = record.bytes.start + start;
                let end = len.map_or(record.bytes.end, |len| record.bytes.end.min(start + len));
                let interface = record.interface ^ interface.rotate_left(16);
                return Some((
                    link,
                    Record { interface, bytes: start..end, original_len, ..record },
                ));
            }
            Content::Unread(stream) => _ = self.unread_stream.get_or_insert(stream),
            Content::Other if self.other_link_types.len() < MAX_OTHER_LINK_TYPES => {
                self.other_link_types.insert(record.link_type);
            }
            Content::Other => {}
        }
        None
    }

    #[cold]
    fn finish(&mut self, stop: Stop) -> Result<(), ReadError> {
        let (name, packets) = (self.name.clone(), self.packets);
        let is_kismet = matches!(self.format, Format::Kismet(_));
        self.warning = match stop {
            Stop::End => None,
            Stop::Cut => Some(format!("{name} is cut off; its whole packets were read: {packets}")),
            Stop::Damaged(cause) if is_kismet && packets == 0 => {
                return Err(ReadError::Damaged { name, cause });
            }
            Stop::Damaged(cause) => Some(format!(
                "{name} is damaged after packet {packets}, and was read that far: {cause}"
            )),
            Stop::Failed(error) => return Err(ReadError::Io { name, error }),
        };
        if packets == 0 {
            // Without packets, only the declared link types tell what it is.
            let declared: BTreeSet<u32> = match &self.format {
                Format::Pcap(pcap, _) => pcap.link_type.into_iter().collect(),
                Format::PcapNg(pcapng, _) => pcapng.link_types().collect(),
                Format::Kismet(_) => BTreeSet::new(),
            };
            self.has_wifi = declared.iter().any(|&number| Link::from_number(number).is_some());
            self.other_link_types = declared.into_iter().take(MAX_OTHER_LINK_TYPES).collect();
        }
        Ok(())
    }

    /// Once it has ended: the error for a capture that gave no 802.11 frames.
    pub fn lack_of_wifi(&self) -> Option<ReadError> {
        let name_of = |&number: &u32| match DataLink::from(number) {
            DataLink::Unknown(_) => format!("link type {number}"),
            known => format!("{known:?} (link type {number})"),
        };
        let holds: Vec<String> = self.other_link_types.iter().map(name_of).collect();
        let name = self.name.clone();
        match (self.unread_stream, &self.format) {
            _ if self.has_wifi => None,
            (Some(stream), _) => Some(ReadError::UnreadStream { name, stream }),
            _ if !holds.is_empty() => Some(ReadError::NoWifi { name, holds: holds.join(", ") }),
            (_, Format::Kismet(_)) => Some(ReadError::KismetWithoutPackets { name }),
            _ => None,
        }
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let unread = |stream| ReadError::UnreadStream { name: self.name.clone(), stream };
        let skipped = self.lack_of_wifi().or(self.unread_stream.map(unread));
        self.warning.clone().into_iter().chain(skipped.map(|error| error.to_string()))
    }
}

impl Format {
    /// The error tells the user how to convert the file.
    fn recognise(start: [u8; 4], input: Input) -> Result<Self, &'static str> {
        if let Some(pcap) = Pcap::recognise(start) {
            return Ok(Self::Pcap(pcap, input));
        }
        if let Some(pcapng) = PcapNg::recognise(start) {
            return Ok(Self::PcapNg(pcapng, input));
        }
        let known = UNREAD_FORMATS.into_iter().find(|(magic, _)| start.starts_with(magic));
        Err(known.map_or(OTHERWISE, |(_, advice)| advice))
    }
}

fn first_bytes(name: &str, input: &mut Input) -> Result<[u8; 4], ReadError> {
    let name = name.to_owned();
    match input.peek(4) {
        Ok(start) => Ok(start.try_into().unwrap_or_default()),
        Err(Stop::Failed(error)) => Err(ReadError::Io { name, error }),
        Err(Stop::End | Stop::Cut) => Err(ReadError::Empty { name }),
        Err(Stop::Damaged(cause)) => Err(ReadError::Damaged { name, cause }),
    }
}

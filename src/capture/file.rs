//! One capture, told by its content: its 802.11 packets, and what else is worth saying about it.

use std::collections::BTreeSet;
use std::io::{self, Read};

use flate2::read::MultiGzDecoder;
use pcap_file::DataLink;

use super::input::{Input, Record, Stop};
use super::pcap::Pcap;
use super::pcapng::PcapNg;
use crate::dot11::Link;

/// The starts of files that people mistake for a capture that can be read, and the way out.
const LOOKALIKES: [(&[u8], &str); 6] = [
    (b"\x28\xb5\x2f\xfd", "it is compressed with zstd; pipe `zstdcat` into `-`"),
    (b"\xfd7zX", "it is compressed with xz; pipe `xzcat` into `-`"),
    (b"BZh", "it is compressed with bzip2; pipe `bzcat` into `-`"),
    (b"\x04\x22\x4d\x18", "it is compressed with lz4; pipe `lz4cat` into `-`"),
    (b"PK\x03\x04", "it is a zip archive; unpack it first"),
    (b"SQLi", "it is a database; `kismetdb_to_pcap` converts one of Kismet's"),
];
const OTHERWISE: &str =
    "give a pcap or pcapng file, plain or gzipped; `editcap` converts other formats";

#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error("cannot read {name}: {error}")]
    Io { name: String, error: io::Error },
    #[error("{name} is not a capture that can be read: {advice}")]
    NotACapture { name: String, advice: &'static str },
    #[error("{name} is not a capture that can be read: it is empty, or cut off at its very start")]
    Empty { name: String },
    #[error(
        "{name} holds no 802.11 frames, only {holds}. Beacons show only in monitor mode: capture \
         with `sudo tcpdump -I -i wlan0 -w FILE`, or listen with `beaconwatch scan`"
    )]
    NoWifi { name: String, holds: String },
}

enum Format {
    Pcap(Pcap),
    PcapNg(PcapNg),
}

pub(super) struct CaptureFile {
    name: String,
    pub input: Input,
    format: Format,
    packets: u64,
    has_wifi: bool,
    other_link_types: BTreeSet<u32>,
    /// Set if it ended badly.
    warning: Option<String>,
}

impl CaptureFile {
    pub fn open(
        name: String,
        stream: Box<dyn Read + Send>,
        buffer_len: usize,
    ) -> Result<Self, ReadError> {
        let mut input = Input::new(stream, buffer_len);
        let mut start = first_bytes(&name, &mut input)?;
        if start.starts_with(b"\x1f\x8b") {
            input = Input::new(Box::new(MultiGzDecoder::new(input.into_stream())), buffer_len);
            start = first_bytes(&name, &mut input)?;
        }
        let pcapng = || PcapNg::recognise(start).map(Format::PcapNg);
        let Some(format) = Pcap::recognise(start).map(Format::Pcap).or_else(pcapng) else {
            let lookalike = LOOKALIKES.into_iter().find(|(magic, _)| start.starts_with(magic));
            let advice = lookalike.map_or(OTHERWISE, |(_, advice)| advice);
            return Err(ReadError::NotACapture { name, advice });
        };
        let other_link_types = BTreeSet::new();
        Ok(Self {
            name,
            input,
            format,
            packets: 0,
            has_wifi: false,
            other_link_types,
            warning: None,
        })
    }

    /// The next 802.11 packet. Damage ends the file with a warning, and what came before stands.
    #[inline]
    pub fn next(&mut self) -> Result<Option<(Link, Record)>, ReadError> {
        loop {
            let next = match &mut self.format {
                Format::Pcap(pcap) => pcap.next(&mut self.input),
                Format::PcapNg(pcapng) => pcapng.next(&mut self.input),
            };
            let record = match next {
                Ok(record) => record,
                Err(stop) => return self.finish(stop).map(|()| None),
            };
            self.packets += 1;
            if let Some(link) = Link::from_number(record.link_type) {
                self.has_wifi = true;
                return Ok(Some((link, record)));
            }
            self.other_link_types.insert(record.link_type);
            // Its other packets are of the same type, and a pipe might never end.
            if matches!(self.format, Format::Pcap(_)) {
                return Ok(None);
            }
        }
    }

    #[cold]
    fn finish(&mut self, stop: Stop) -> Result<(), ReadError> {
        let (name, packets) = (&self.name, self.packets);
        self.warning = match stop {
            Stop::End => None,
            Stop::Cut => Some(format!("{name} is cut off; its whole packets were read: {packets}")),
            Stop::Damaged(how) => Some(format!(
                "{name} is damaged after packet {packets}, and was read that far: {how}"
            )),
            Stop::Failed(error) => return Err(ReadError::Io { name: name.clone(), error }),
        };
        if packets == 0 {
            // All there is to go by is what it was meant to hold.
            self.other_link_types = match &self.format {
                Format::Pcap(pcap) => pcap.link_type.into_iter().collect(),
                Format::PcapNg(pcapng) => pcapng.link_types().collect(),
            };
            self.has_wifi = self.other_link_types.iter().any(|&it| Link::from_number(it).is_some());
        }
        Ok(())
    }

    /// Once it has ended: the error for a capture of something else than 802.11.
    pub fn lack_of_wifi(&self) -> Option<ReadError> {
        let name_of = |&number: &u32| match DataLink::from(number) {
            DataLink::Unknown(_) => format!("link type {number}"),
            known => format!("{known:?} (link type {number})"),
        };
        let holds: Vec<String> = self.other_link_types.iter().take(8).map(name_of).collect();
        (!self.has_wifi && !holds.is_empty())
            .then(|| ReadError::NoWifi { name: self.name.clone(), holds: holds.join(", ") })
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.warning.clone().into_iter().chain(self.lack_of_wifi().map(|error| error.to_string()))
    }
}

fn first_bytes(name: &str, input: &mut Input) -> Result<[u8; 4], ReadError> {
    let name = name.to_owned();
    match input.peek(4) {
        Ok(start) => Ok(start.try_into().unwrap_or_default()),
        Err(Stop::Failed(error)) => Err(ReadError::Io { name, error }),
        Err(Stop::End | Stop::Cut) => Err(ReadError::Empty { name }),
        Err(Stop::Damaged(_)) => Err(ReadError::NotACapture { name, advice: OTHERWISE }),
    }
}

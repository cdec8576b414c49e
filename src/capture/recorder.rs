//! Records packets to a ring of pcapng files of bounded size.
//!
//! It only ever creates new files, and deletes only those that carry both its name and its mark.
//! A failed write leaves the file whole, and is tried again by a later call.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::{DirBuilderExt, FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use pcap_file::Endianness;
use pcap_file::pcapng::blocks::enhanced_packet::EnhancedPacketBlock;
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption, InterfaceTsResolution,
};
use pcap_file::pcapng::blocks::section_header::{SectionHeaderBlock, SectionHeaderOption};
use pcap_file::pcapng::{PcapNgWriteError, PcapNgWriter};
use rustix::fs::Access;

use dot11::{Link, Packet};

const NAME_PREFIX: &str = "beaconwatch-";
const NAME_SUFFIX: &str = ".pcapng";
/// The application in a file's header. It must never change: it is how files are recognised.
const MARK: &str = "beaconwatch";
/// Packets are gathered until there are so many bytes.
const BATCH_LEN: usize = 64 << 10;

#[derive(Debug, thiserror::Error)]
#[error("cannot {action} {}: {error}{}", path.display(), advice(error))]
pub struct RecordError {
    action: &'static str,
    path: PathBuf,
    error: io::Error,
}

fn advice(error: &io::Error) -> &'static str {
    match error.kind() {
        ErrorKind::FileTooLarge => {
            "; lower `recording.file_mib`, or raise the limit on a file's size (`ulimit -f`, `LimitFSIZE=`)"
        }
        _ => "",
    }
}

impl RecordError {
    fn of(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |error| Self { action, path: path.to_owned(), error }
    }
}

pub struct Recorder {
    directory: PathBuf,
    file_bytes: u64,
    files: usize,
    current: Option<Recording>,
}

impl Recorder {
    /// Keeps at most `files` files in `directory`, counting those of earlier runs. Each stays
    /// within `file_bytes`, unless a single packet is more than that.
    pub fn open(directory: &Path, file_bytes: u64, files: usize) -> Result<Self, RecordError> {
        // BSSIDs reveal a location, so others get no access.
        (DirBuilder::new().recursive(true).mode(0o750).create(directory))
            .and_then(|()| Ok(rustix::fs::access(directory, Access::WRITE_OK)?))
            .map_err(RecordError::of("record in", directory))?;
        Ok(Self { directory: directory.to_owned(), file_bytes, files: files.max(1), current: None })
    }

    /// After an error the packet is lost, and the recorder can be used as before.
    /// No client's address is written: see [`dot11::without_clients`].
    pub fn write(&mut self, packet: &Packet) -> Result<(), RecordError> {
        dot11::without_clients(packet)
            .map_or(Ok(()), |bytes| self.write_unchanged(&packet.with_bytes(&bytes)))
    }

    pub(crate) fn write_unchanged(&mut self, packet: &Packet) -> Result<(), RecordError> {
        if let Some(recording) = &mut self.current {
            if recording.encoder.get_ref().len() >= BATCH_LEN {
                recording.flush()?;
            }
            if recording.append(packet, self.file_bytes)? {
                return Ok(());
            }
            recording.flush()?;
            self.current = None;
        }
        let earlier = self.numbered_files().map_err(RecordError::of("list", &self.directory))?;
        let number = earlier.last().map_or(1, |(last, _)| last.saturating_add(1));
        let time = packet.time.strftime("%Y%m%dT%H%M%SZ");
        let path = self.directory.join(format!("{NAME_PREFIX}{number:06}-{time}{NAME_SUFFIX}"));
        self.current.insert(Recording::create(path)?).append(packet, u64::MAX)?;

        // Only now that its successor exists does an old file go.
        let own = earlier.iter().rev().map(|(_, path)| path).filter(|path| is_marked(path));
        own.skip(self.files - 1).try_for_each(|path| match fs::remove_file(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            outcome => outcome.map_err(RecordError::of("delete", path)),
        })
    }

    /// Hands all that was written to the system. Dropping does so too, but cannot report.
    pub fn flush(&mut self) -> Result<(), RecordError> {
        self.current.as_mut().map_or(Ok(()), Recording::flush)
    }

    /// The entries that are named like a recording, oldest first.
    fn numbered_files(&self) -> io::Result<Vec<(u64, PathBuf)>> {
        let number = |name: &str| {
            name.strip_prefix(NAME_PREFIX)?
                .strip_suffix(NAME_SUFFIX)?
                .split_once('-')?
                .0
                .parse()
                .ok()
        };
        let mut files = Vec::new();
        for entry in fs::read_dir(&self.directory)? {
            let entry = entry?;
            files.extend(entry.file_name().to_str().and_then(number).map(|n| (n, entry.path())));
        }
        files.sort_unstable();
        Ok(files)
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        let _ = self.flush();
    }
}

/// One file.
struct Recording {
    path: PathBuf,
    file: File,
    /// The length of the whole blocks in the file.
    written: u64,
    /// Holds the blocks that are still to be written.
    encoder: PcapNgWriter<Vec<u8>>,
    /// Those that the file describes, in order.
    interfaces: Vec<(u32, Link)>,
    /// It has refused a packet. It takes no other, whose interface may have gone with that one.
    is_full: bool,
}

impl Recording {
    fn create(path: PathBuf) -> Result<Self, RecordError> {
        let create = || {
            let encoder = encoder().map_err(io::Error::other)?;
            Ok((encoder, OpenOptions::new().write(true).create_new(true).mode(0o640).open(&path)?))
        };
        let (encoder, file) = create().map_err(RecordError::of("create", &path))?;
        let mut recording =
            Self { path, file, written: 0, encoder, interfaces: Vec::new(), is_full: false };
        // Without its mark, nothing would ever delete it.
        recording.flush().inspect_err(|_| drop(fs::remove_file(&recording.path)))?;
        Ok(recording)
    }

    /// Returns false if the packet would take the file over `limit`.
    fn append(&mut self, packet: &Packet, limit: u64) -> Result<bool, RecordError> {
        let before = self.encoder.get_ref().len();
        let outcome = self.encode(packet).map_err(io::Error::other);
        let fits = !self.is_full && self.written + self.encoder.get_ref().len() as u64 <= limit;
        if !fits {
            self.encoder.get_mut().truncate(before);
            self.is_full = true;
        }
        outcome.map(|()| fits).map_err(RecordError::of("write", &self.path))
    }

    fn encode(&mut self, packet: &Packet) -> Result<(), PcapNgWriteError> {
        let interface = (packet.interface, packet.link);
        let known = self.interfaces.iter().position(|&known| known == interface);
        let id = known.unwrap_or(self.interfaces.len());
        if known.is_none() {
            self.encoder.write_pcapng_block(InterfaceDescriptionBlock {
                linktype: packet.link.number().into(),
                snaplen: 0,
                options: vec![InterfaceDescriptionOption::IfTsResol(InterfaceTsResolution::NANO)],
            })?;
            self.interfaces.push(interface);
        }
        let nanos = packet.time.as_nanosecond().try_into().unwrap_or(0);
        self.encoder.write_pcapng_block(EnhancedPacketBlock {
            interface_id: id as u32,
            timestamp: Duration::from_nanos(nanos),
            original_len: packet
                .original_len
                .max(packet.bytes.len())
                .try_into()
                .unwrap_or(u32::MAX),
            data: packet.bytes.into(),
            options: Vec::new(),
        })?;
        Ok(())
    }

    fn flush(&mut self) -> Result<(), RecordError> {
        let pending = self.encoder.get_mut();
        (self.file.write_all_at(pending, self.written))
            .inspect_err(|_| drop(self.file.set_len(self.written)))
            .map_err(RecordError::of("write", &self.path))?;
        self.written += pending.len() as u64;
        pending.clear();
        Ok(())
    }
}

/// An encoder that holds the header with which every recording starts.
fn encoder() -> Result<PcapNgWriter<Vec<u8>>, PcapNgWriteError> {
    let header = SectionHeaderBlock {
        endianness: Endianness::Little,
        options: vec![SectionHeaderOption::UserApplication(MARK.into())],
        ..SectionHeaderBlock::default()
    };
    PcapNgWriter::with_section_header(Vec::new(), header)
}

fn is_marked(path: &Path) -> bool {
    let Ok(header) = encoder().map(PcapNgWriter::into_inner) else { return false };
    let mut start = vec![0; header.len()];
    path.symlink_metadata().is_ok_and(|about| about.is_file())
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == header
}

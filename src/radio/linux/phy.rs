//! Radios as sysfs lists them: who they are, whether rfkill blocks them, and who holds them.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

const RADIOS: &str = "/sys/class/ieee80211";
const INTERFACES: &str = "/sys/class/net";
const ADDED_MONITOR: &str = "bwmon";

/// One piece of hardware, which the kernel calls a wiphy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Phy {
    /// New at every replug.
    pub index: u32,
    pub name: String,
    /// The permanent address, which outlasts a replug.
    pub address: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Block {
    /// By software, on the rfkill switch of this number.
    Soft(u32),
    Hard,
}

/// Keeps other beaconwatch threads and processes off a radio, and ends with its process.
pub(super) struct Lock {
    _file: File,
}

impl Phy {
    pub fn all() -> Vec<Self> {
        let mut all: Vec<Self> = entries(Path::new(RADIOS)).filter_map(Self::at).collect();
        all.sort_by_key(|phy| phy.index);
        all
    }

    /// The radio that has this name, or an interface of this name.
    pub fn named(name: &str) -> Option<Self> {
        if name.contains('/') {
            return None;
        }
        Self::at(Path::new(INTERFACES).join(name).join("phy80211"))
            .or_else(|| Self::at(Path::new(RADIOS).join(name)))
    }

    fn at(directory: PathBuf) -> Option<Self> {
        Some(Self {
            index: value(&directory, "index")?.parse().ok()?,
            name: value(&directory, "name")?,
            address: value(&directory, "macaddress").filter(|text| text != "00:00:00:00:00:00"),
        })
    }

    fn directory(&self) -> PathBuf {
        Path::new(RADIOS).join(&self.name)
    }

    /// A name to offer the user: one of its interfaces', or failing that its own.
    pub fn label(&self) -> String {
        let is_ours = |path: &PathBuf| Self::at(path.join("phy80211")).as_ref() == Some(self);
        let names = entries(Path::new(INTERFACES))
            .filter(is_ours)
            .filter_map(|path| path.file_name()?.to_str().map(str::to_owned));
        let is_added = |name: &String| name.starts_with(ADDED_MONITOR);
        names.filter(|name| !is_added(name)).min().unwrap_or_else(|| self.name.clone())
    }

    /// The name of the monitor interface that beaconwatch adds to this radio.
    pub fn monitor_name(&self) -> String {
        format!("{ADDED_MONITOR}{}", self.index)
    }

    pub fn is_present(&self) -> bool {
        Self::at(self.directory()).is_some_and(|phy| phy.index == self.index)
    }

    pub fn block(&self) -> Option<Block> {
        entries(&self.directory()).find_map(|switch| {
            let number = switch.file_name()?.to_str()?.strip_prefix("rfkill")?.parse().ok()?;
            let is_set = |name| value(&switch, name).is_some_and(|text| text == "1");
            is_set("hard").then_some(Block::Hard).or(is_set("soft").then_some(Block::Soft(number)))
        })
    }

    /// `None` when someone else holds it. The lock is on the radio's own file in sysfs, which
    /// every process sees, whatever its user and its state directory.
    pub(super) fn lock(&self) -> io::Result<Option<Lock>> {
        let file = File::open(self.directory().join("index"))?;
        match file.try_lock() {
            Ok(()) => Ok(Some(Lock { _file: file })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error),
        }
    }

    pub fn is_held(&self) -> bool {
        matches!(self.lock(), Ok(None))
    }
}

fn entries(directory: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(directory).into_iter().flatten().flatten().map(|entry| entry.path())
}

fn value(directory: &Path, name: &str) -> Option<String> {
    Some(fs::read_to_string(directory.join(name)).ok()?.trim_end().to_owned())
}

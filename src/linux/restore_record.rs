//! The record on disk of what has been done to a radio, from which it is undone after a crash.
//!
//! A record is written before the change that it describes. It is never synced: a machine that
//! loses power forgets the changes too, and a record from an earlier boot is ignored.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tracing::warn;

use super::device::Tuning;
use super::lock::create_readable;

const VERSION: u32 = 1;

/// Something done to a radio. An interface is known by an index that no other gets until reboot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "act", rename_all = "kebab-case")]
pub(super) enum Change {
    /// NetworkManager was told to leave it alone.
    Unmanaged {
        interface: u32,
    },
    Lowered {
        interface: u32,
    },
    StoppedP2pDevice {
        wdev: u64,
    },
    Raised {
        interface: u32,
    },
    MadeMonitor {
        interface: u32,
        from: u32,
    },
    Tuned {
        interface: u32,
        from: Tuning,
    },
}

impl Change {
    pub fn interface(self) -> Option<u32> {
        match self {
            Self::Unmanaged { interface }
            | Self::Lowered { interface }
            | Self::Raised { interface }
            | Self::MadeMonitor { interface, .. }
            | Self::Tuned { interface, .. } => Some(interface),
            Self::StoppedP2pDevice { .. } => None,
        }
    }

    /// Whether it takes the radio from another program. Such changes are made first.
    pub fn displaces_user(self) -> bool {
        matches!(
            self,
            Self::Unmanaged { .. } | Self::Lowered { .. } | Self::StoppedP2pDevice { .. }
        )
    }
}

#[derive(Serialize, Deserialize)]
struct Contents {
    version: u32,
    boot: String,
    changes: Vec<Change>,
}

pub(super) struct RestoreRecord {
    pub phy: u32,
    path: PathBuf,
}

impl RestoreRecord {
    pub fn new(directory: &Path, phy: u32) -> Self {
        Self { phy, path: directory.join(format!("restore-phy{phy}.json")) }
    }

    pub fn all_in(directory: &Path) -> io::Result<Vec<Self>> {
        let record = |entry: fs::DirEntry| {
            let name = entry.file_name();
            let phy = name.to_str()?.strip_prefix("restore-phy")?.strip_suffix(".json")?;
            Some(Self::new(directory, phy.parse().ok()?))
        };
        let entries = unless_absent(fs::read_dir(directory))?;
        Ok(entries.into_iter().flatten().flatten().filter_map(record).collect())
    }

    /// What an earlier process left undone, as far as that can be read.
    pub fn inherit(&self) -> Vec<Change> {
        self.read().unwrap_or_else(|error| {
            warn!("cannot read {}, so what it lists is not undone: {error}", self.path.display());
            Vec::new()
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn read(&self) -> io::Result<Vec<Change>> {
        let Some(bytes) = unless_absent(fs::read(&self.path))? else { return Ok(Vec::new()) };
        let contents: Contents = serde_json::from_slice(&bytes)?;
        if contents.version > VERSION {
            return Err(io::Error::other("a later release wrote it"));
        }
        Ok(if contents.boot == boot_id()? { contents.changes } else { Vec::new() })
    }

    /// Replaces the record atomically, or removes it if there is nothing to undo.
    pub fn write(&self, changes: &[Change]) -> io::Result<()> {
        if changes.is_empty() {
            return unless_absent(fs::remove_file(&self.path)).map(drop);
        }
        let contents = Contents { version: VERSION, boot: boot_id()?, changes: changes.to_vec() };
        let draft = self.path.with_extension("new");
        self.path.parent().map_or(Ok(()), fs::create_dir_all)?;
        unless_absent(fs::remove_file(&draft))?;
        create_readable(&draft)?.write_all(&serde_json::to_vec(&contents)?)?;
        fs::rename(draft, &self.path)
    }
}

fn boot_id() -> io::Result<String> {
    Ok(fs::read_to_string("/proc/sys/kernel/random/boot_id")?.trim_end().to_owned())
}

fn unless_absent<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        outcome => outcome.map(Some),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use model::Frequency;

    const FROZEN: &str = r#"{"version":1,"boot":"BOOT","changes":[
        {"interface":3,"act":"lowered"},
        {"interface":3,"act":"made-monitor","from":2},
        {"interface":3,"act":"raised"},
        {"interface":4,"act":"tuned","from":{"freq":5180,"width":null,"centres":[null,null]}}]}"#;

    #[test]
    fn a_record_of_the_first_release_is_read_in_its_own_boot_and_no_other() {
        let directory = tempfile::tempdir().unwrap();
        let record = RestoreRecord::new(directory.path(), 7);
        fs::write(record.path(), FROZEN).unwrap();
        assert_eq!(record.read().unwrap(), []);

        fs::write(record.path(), FROZEN.replace("BOOT", &boot_id().unwrap())).unwrap();
        let expected = [
            Change::Lowered { interface: 3 },
            Change::MadeMonitor { interface: 3, from: 2 },
            Change::Raised { interface: 3 },
            Change::Tuned { interface: 4, from: Tuning::plain(Frequency(5180)) },
        ];
        assert_eq!(record.read().unwrap(), expected);
    }

    #[test]
    fn a_record_exists_only_while_there_is_something_to_undo() {
        let parent = tempfile::tempdir().unwrap();
        let directory = parent.path().join("state");
        let record = RestoreRecord::new(&directory, 7);
        let changes =
            [Change::Unmanaged { interface: 3 }, Change::StoppedP2pDevice { wdev: 1 << 32 }];
        assert!(RestoreRecord::all_in(&directory).unwrap().is_empty());
        record.write(&changes).unwrap();
        let found = RestoreRecord::all_in(&directory).unwrap();
        assert_eq!((found[0].phy, found[0].read().unwrap()), (7, changes.to_vec()));
        record.write(&[]).unwrap();
        assert_eq!(fs::read_dir(&directory).unwrap().count(), 0);
    }
}

//! The note on disk of what has been done to a radio, from which it can be undone after a crash.
//!
//! A note is written before the change that it describes. It is never synced: a machine that
//! loses power forgets the changes too, and a note from an earlier boot is ignored.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::device::Tuning;

const VERSION: u32 = 1;

/// Something done to an interface, which is known by an index that no other gets until reboot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Change {
    pub interface: u32,
    #[serde(flatten)]
    pub act: Act,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "act", rename_all = "kebab-case")]
pub(super) enum Act {
    Raised,
    Lowered,
    MadeMonitor { from: u32 },
    Tuned { from: Tuning },
}

#[derive(Serialize, Deserialize)]
struct Contents {
    version: u32,
    boot: String,
    changes: Vec<Change>,
}

pub(super) struct Note {
    path: PathBuf,
}

impl Note {
    pub fn new(state_dir: &Path, phy: u32) -> Self {
        Self { path: state_dir.join(format!("restore-phy{phy}.json")) }
    }

    /// The radios that have a note in this directory.
    pub fn radios(state_dir: &Path) -> io::Result<Vec<u32>> {
        let radio = |entry: fs::DirEntry| {
            let name = entry.file_name();
            name.to_str()?.strip_prefix("restore-phy")?.strip_suffix(".json")?.parse().ok()
        };
        let entries = unless_absent(fs::read_dir(state_dir))?;
        Ok(entries.into_iter().flatten().flatten().filter_map(radio).collect())
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn read(&self) -> io::Result<Vec<Change>> {
        let Some(bytes) = unless_absent(fs::read(&self.path))? else { return Ok(Vec::new()) };
        let contents: Contents = serde_json::from_slice(&bytes)?;
        if contents.version > VERSION {
            return Err(io::Error::other("a later release wrote it"));
        }
        Ok(if contents.boot == boot_id()? { contents.changes } else { Vec::new() })
    }

    /// Replaces the note at one stroke, or removes it if there is nothing to undo.
    pub fn write(&self, changes: &[Change]) -> io::Result<()> {
        if changes.is_empty() {
            return unless_absent(fs::remove_file(&self.path)).map(drop);
        }
        let contents = Contents { version: VERSION, boot: boot_id()?, changes: changes.to_vec() };
        let draft = self.path.with_extension("new");
        self.path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(&draft, serde_json::to_vec(&contents)?)?;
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
    use crate::units::Frequency;

    const FROZEN: &str = r#"{"version":1,"boot":"BOOT","changes":[
        {"interface":3,"act":"lowered"},
        {"interface":3,"act":"made-monitor","from":2},
        {"interface":3,"act":"raised"},
        {"interface":4,"act":"tuned","from":{"freq":5180,"width":null,"centres":[null,null]}}]}"#;

    #[test]
    fn a_note_of_the_first_release_is_read_in_its_own_boot_and_no_other() {
        let directory = tempfile::tempdir().unwrap();
        let note = Note::new(directory.path(), 7);
        fs::write(note.path(), FROZEN).unwrap();
        assert_eq!(note.read().unwrap(), []);

        fs::write(note.path(), FROZEN.replace("BOOT", &boot_id().unwrap())).unwrap();
        let acts: Vec<Act> = note.read().unwrap().iter().map(|change| change.act).collect();
        let tuned = Act::Tuned { from: Tuning::plain(Frequency(5180)) };
        assert_eq!(acts, [Act::Lowered, Act::MadeMonitor { from: 2 }, Act::Raised, tuned]);
    }

    #[test]
    fn a_note_exists_only_while_there_is_something_to_undo() {
        let parent = tempfile::tempdir().unwrap();
        let directory = parent.path().join("state");
        let (note, changes) =
            (Note::new(&directory, 7), [Change { interface: 3, act: Act::Raised }]);
        assert!(Note::radios(&directory).unwrap().is_empty());
        note.write(&changes).unwrap();
        assert_eq!(Note::radios(&directory).unwrap(), [7]);
        assert_eq!(note.read().unwrap(), changes);
        note.write(&[]).unwrap();
        assert_eq!(fs::read_dir(&directory).unwrap().count(), 0);
    }
}

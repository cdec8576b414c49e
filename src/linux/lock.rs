//! Keeps other beaconwatch threads and processes off a radio, until its holder ends.
//!
//! The lock is a file in a directory that only root and the service's user can enter, so no other
//! user can keep the daemon from its radio. The holder also locks the radio's file in sysfs if it
//! can. Any user can lock that file, so only a process that cannot enter the directory obeys it.

use std::fs::{self, DirBuilder, File, Permissions, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, lchown};
use std::path::{Path, PathBuf};

use rustix::fs::{Mode, OFlags};

use super::phy::Phy;

/// It holds the restore records too.
pub(super) const SHARED_DIRECTORY: &str = "/run/beaconwatch/radios";

pub(super) struct Lock {
    private: Option<File>,
    _public: Option<File>,
}

impl Lock {
    /// `None` when someone else holds it.
    pub fn take(phy: &Phy) -> io::Result<Option<Self>> {
        let private = match make_directory().and_then(|()| open_or_create(&path(phy))) {
            Ok(file) => match try_lock(file)? {
                None => return Ok(None),
                locked => locked,
            },
            Err(_) => None,
        };
        let public = try_lock(File::open(phy.index_file())?)?;
        Ok((private.is_some() || public.is_some()).then_some(Self { private, _public: public }))
    }

    /// Whether this process can use [`SHARED_DIRECTORY`].
    pub fn is_in_shared_directory(&self) -> bool {
        self.private.is_some()
    }
}

pub(super) fn is_held(phy: &Phy) -> bool {
    let file = open(&path(phy)).or_else(|error| match error.kind() {
        ErrorKind::PermissionDenied => File::open(phy.index_file()),
        _ => Err(error),
    });
    matches!(file.and_then(try_lock), Ok(None))
}

/// Makes a new file that both root and the service's user can read, whatever the umask.
pub(super) fn create_readable(path: &Path) -> io::Result<File> {
    let file = File::create_new(path)?;
    file.set_permissions(Permissions::from_mode(0o644))?;
    Ok(file)
}

fn path(phy: &Phy) -> PathBuf {
    Path::new(SHARED_DIRECTORY).join(format!("phy{}.lock", phy.index))
}

/// The directory goes to the owner of its parent, which is the service's user once that has run.
fn make_directory() -> io::Result<()> {
    let directory = Path::new(SHARED_DIRECTORY);
    let parent = directory.parent().unwrap_or(directory);
    DirBuilder::new().recursive(true).mode(0o755).create(parent)?;
    match DirBuilder::new().mode(0o700).create(directory) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(()),
        Err(error) => Err(error),
        Ok(()) if rustix::process::geteuid().is_root() => {
            lchown(directory, Some(fs::metadata(parent)?.uid()), None)
        }
        Ok(()) => Ok(()),
    }
}

fn open_or_create(path: &Path) -> io::Result<File> {
    match create_readable(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => open(path),
        outcome => outcome,
    }
}

/// Root must not follow a link that the service's user has put there.
fn open(path: &Path) -> io::Result<File> {
    let flags = OFlags::RDONLY | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::CLOEXEC;
    Ok(rustix::fs::open(path, flags, Mode::empty())?.into())
}

fn try_lock(file: File) -> io::Result<Option<File>> {
    match file.try_lock() {
        Ok(()) => Ok(Some(file)),
        Err(TryLockError::WouldBlock) => Ok(None),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

//! Binds the socket's path, and unlinks it at the end. Only a stale socket is ever replaced.

use std::fs::{self, DirBuilder, File, Permissions};
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt, PermissionsExt};
use std::os::unix::net::UnixListener;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::io::Errno;
use rustix::net::{self, AddressFamily, SocketAddrUnix, SocketFlags, SocketType};

/// Owner and group only, since BSSIDs reveal a location.
const MODE: u32 = 0o660;
const BACKLOG: i32 = 512;

/// A bound socket. Clients can connect at once, and are answered from [`Listener::serve`] on.
#[derive(Debug)]
pub struct Listener {
    pub(super) socket: UnixListener,
    path: PathBuf,
    inode: u64,
}

#[derive(Debug, thiserror::Error)]
#[error("cannot listen on {}: {fault}", path.display())]
pub struct BindError {
    path: PathBuf,
    fault: BindFault,
}

#[derive(Debug, thiserror::Error)]
enum BindFault {
    #[error("another daemon already does; stop it, or give this one another --socket")]
    Taken,
    #[error("it exists and is not a socket; move it, or give another --socket")]
    NotASocket,
    #[error("a socket's path has at most 107 bytes; give a shorter --socket")]
    TooLong,
    #[error("{0}; give a --socket in a directory that this user can write to")]
    Io(#[from] io::Error),
}

impl From<Errno> for BindFault {
    fn from(errno: Errno) -> Self {
        match errno {
            Errno::ADDRINUSE => Self::Taken,
            Errno::NAMETOOLONG => Self::TooLong,
            other => Self::Io(other.into()),
        }
    }
}

impl Listener {
    pub fn bind(path: &Path) -> Result<Self, BindError> {
        Self::claim(path).map_err(|fault| BindError { path: path.to_owned(), fault })
    }

    fn claim(path: &Path) -> Result<Self, BindFault> {
        let address = SocketAddrUnix::new(path)?;
        let directory = path.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."));
        DirBuilder::new().recursive(true).mode(0o755).create(directory)?;
        let _guard = lock_directory(directory);
        if let Ok(existing) = path.symlink_metadata() {
            if !existing.file_type().is_socket() {
                return Err(BindFault::NotASocket);
            }
            match net::connect(new_socket()?, &address) {
                Err(Errno::CONNREFUSED) => fs::remove_file(path)?,
                Ok(()) | Err(Errno::AGAIN) => return Err(BindFault::Taken),
                Err(other) => return Err(other.into()),
            }
        }
        let socket = new_socket()?;
        // The file inherits this mode less the umask, so it is never more open than in the end.
        rustix::fs::fchmod(&socket, MODE.into())?;
        net::bind(&socket, &address)?;
        let inode = path.metadata()?.ino();
        let listener = Self { socket: socket.into(), path: path.to_owned(), inode };
        fs::set_permissions(path, Permissions::from_mode(MODE))?;
        net::listen(&listener.socket, BACKLOG)?;
        Ok(listener)
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        if self.path.symlink_metadata().is_ok_and(|existing| existing.ino() == self.inode) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

fn new_socket() -> Result<OwnedFd, Errno> {
    let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
    net::socket_with(AddressFamily::UNIX, SocketType::STREAM, flags, None)
}

/// Keeps two daemons that start together from each taking the other's socket for a stale one.
/// Anyone who can read the directory can hold its lock, so the wait is short.
fn lock_directory(directory: &Path) -> Option<File> {
    let directory = File::open(directory).ok()?;
    for _ in 0..100 {
        match directory.try_lock() {
            Err(fs::TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(5)),
            outcome => return outcome.ok().map(|()| directory),
        }
    }
    None
}

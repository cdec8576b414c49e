//! What can go wrong for a client, each with what to do.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::Refusal;

/// Why a [`Client`](super::Client) got no answer.
///
/// No `io::Error` is given as a source: programs often take a broken pipe for a closed standard
/// output, and end as if all were well.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ClientError {
    /// Nothing listens on the socket.
    #[error(
        "no daemon listens on {}\n\
         Start one with `sudo systemctl start beaconwatchd`. To try it without a radio, run\n\
         `beaconwatchd --simulate --socket PATH`, and give the same --socket here.",
        socket.display()
    )]
    #[non_exhaustive]
    NoDaemon {
        /// The socket's path.
        socket: PathBuf,
    },
    /// This user may not use the socket.
    #[error("you may not use {}\n{}", socket.display(), access_advice(group.as_deref()))]
    #[non_exhaustive]
    NoAccess {
        /// The socket's path.
        socket: PathBuf,
        /// The group that may.
        group: Option<String>,
    },
    /// The daemon took too long.
    #[error("the daemon on {} does not answer; it may be stopped or frozen", socket.display())]
    #[non_exhaustive]
    TimedOut {
        /// The socket's path.
        socket: PathBuf,
    },
    /// The daemon has ended, or has disconnected this client to admit another.
    #[error("the daemon on {} closed the connection", socket.display())]
    #[non_exhaustive]
    Closed {
        /// The socket's path.
        socket: PathBuf,
    },
    /// The daemon refused the request.
    #[error(transparent)]
    Refused(Refusal),
    /// The socket failed in another way, or carried something other than this protocol.
    #[error("cannot talk to a daemon on {}: {reason}", socket.display())]
    #[non_exhaustive]
    Failed {
        /// The socket's path.
        socket: PathBuf,
        /// What happened.
        reason: String,
    },
}

impl ClientError {
    pub(super) fn of_io(socket: &Path, error: &io::Error) -> Self {
        use io::ErrorKind::*;
        let socket = socket.to_owned();
        match error.kind() {
            NotFound | ConnectionRefused => Self::NoDaemon { socket },
            PermissionDenied => Self::NoAccess { group: group_of(&socket), socket },
            WouldBlock | TimedOut => Self::TimedOut { socket },
            BrokenPipe | ConnectionReset | UnexpectedEof => Self::Closed { socket },
            _ => Self::Failed { socket, reason: error.to_string() },
        }
    }
}

fn access_advice(group: Option<&str>) -> String {
    match group {
        Some("root") => "The daemon runs in the group root, so run this with sudo.".into(),
        Some(group) => {
            format!("Join its group with `sudo usermod -aG {group} $USER`, then log in again.")
        }
        None => "Join the group that owns it, then log in again.".into(),
    }
}

/// The group of the socket or, if that cannot be read, of the nearest directory above it.
fn group_of(socket: &Path) -> Option<String> {
    let id = socket.ancestors().find_map(|path| path.metadata().ok())?.gid().to_string();
    let groups = fs::read_to_string("/etc/group").ok()?;
    let entry = groups.lines().find(|entry| entry.split(':').nth(2) == Some(&id))?;
    entry.split(':').next().map(str::to_owned)
}

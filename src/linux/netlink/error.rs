//! How a netlink request can fail.

use std::io;

use rustix::io::Errno;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("{}", describe(*.errno, .text.as_deref()))]
    Refused { errno: Errno, text: Option<String> },
    #[error("the kernel did not answer")]
    Unanswered,
    #[error("the kernel's list kept changing while it was read")]
    Interrupted,
    #[error("malformed netlink message: {0}")]
    Malformed(String),
}

fn describe(errno: Errno, text: Option<&str>) -> String {
    text.map_or_else(|| errno.to_string(), |text| format!("{text}: {errno}"))
}

impl Error {
    pub fn errno(&self) -> Option<Errno> {
        match self {
            Self::Refused { errno, .. } => Some(*errno),
            _ => None,
        }
    }

    pub(super) fn malformed(cause: impl ToString) -> Self {
        Self::Malformed(cause.to_string())
    }
}

impl From<Errno> for Error {
    fn from(errno: Errno) -> Self {
        Self::Refused { errno, text: None }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Errno::from_io_error(&error).unwrap_or(Errno::IO).into()
    }
}

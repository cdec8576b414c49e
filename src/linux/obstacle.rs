//! What rules out monitor mode on a radio, and the way out.

use std::fmt;

use super::device::Role;
use super::managers::Manager;

const ASK_FOR_MONITOR: &str = "set `method = \"monitor\"` under [radio] (`scan --take-over`)";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The config asks for the kernel's scan.
    Configured,
    Unsupported {
        name: String,
    },
    /// No way to a monitor heard the networks that the kernel's scan heard.
    Deaf {
        name: String,
    },
    /// A connected station, an access point or the like.
    InUse {
        name: String,
        role: Role,
    },
    /// An unconnected station that the machine may need.
    MayConnect {
        name: String,
        manager: Manager,
        is_only_radio: bool,
    },
    /// The machine may need it, and its driver's monitor would replace its station.
    NeedsTypeChange {
        name: String,
    },
    /// Someone brought it up while it was in monitor mode, and gets time to connect.
    Reclaimed {
        name: String,
    },
}

impl Obstacle {
    /// The shell command that removes it without ending a connection, if there is one.
    pub fn command(&self) -> Option<String> {
        match self {
            Self::MayConnect { name, manager, .. } => Some(manager.release_command(name)),
            _ => None,
        }
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Configured => f.write_str("the config asks for the kernel's scan"),
            Self::Unsupported { name } => {
                write!(
                    f,
                    "the driver of {name} has no monitor mode; plug in an adapter that has it"
                )
            }
            Self::Deaf { name } => write!(f, "{name} is deaf in monitor mode"),
            Self::InUse { name, role } => {
                let connection = if *role == Role::Station { " with a connection" } else { "" };
                write!(
                    f,
                    "{name} is busy, being up as {role}{connection}; for monitor mode, use a \
                     second adapter, or end that with `take_over = true` under [radio] \
                     (`scan --take-over`)"
                )
            }
            Self::MayConnect { name, manager, is_only_radio } => {
                let need = match is_only_radio {
                    true => "on the machine's only radio".to_owned(),
                    false => format!("that {manager} may connect with"),
                };
                write!(
                    f,
                    "{name} is busy, being up as a station {need}; for monitor mode, run `{}`, \
                     or {ASK_FOR_MONITOR}",
                    manager.release_command(name)
                )
            }
            Self::NeedsTypeChange { name } => write!(
                f,
                "the machine may need {name} to connect, which its driver cannot do in monitor \
                 mode; to use it anyway, {ASK_FOR_MONITOR}"
            ),
            Self::Reclaimed { name } => {
                write!(f, "{name} is busy, being up as a station that may be about to connect")
            }
        }
    }
}

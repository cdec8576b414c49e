//! What can go wrong with a radio. Each message says what was tried, on what, and the way out.

use rustix::io::Errno;

use super::device::Role;
use super::managers::{self, Manager};
use super::obstacle::Obstacle;
use super::options::MethodChoice;
use super::phy::{Block, Phy};
use super::{netlink, privileges};
use model::Micros;
use radio::{Fault, FaultKind};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RadioError {
    #[error(
        "not permitted to use a radio without {}: run this with sudo, or start the service with \
         `sudo systemctl start beaconwatchd`", .0.join(" and ")
    )]
    NotPermitted(Vec<&'static str>),
    #[error("no Wi-Fi radio was found: plug one in, or run `beaconwatch doctor`")]
    NoRadio,
    #[error("{name} was not found{}", alternatives(.present))]
    NotFound { name: String, present: Vec<String> },
    #[error("{name} fits several radios: choose from {}", .fitting.join(", "))]
    Ambiguous { name: String, fitting: Vec<String> },
    #[error("{name} is blocked by {block}")]
    Blocked { name: String, block: Block },
    #[error(
        "{0} is busy: beaconwatch is already scanning on it; ask that daemon with \
         `beaconwatch list`, or stop it"
    )]
    Locked(String),
    /// The config allows only monitor mode.
    #[error("{0}")]
    NoMonitor(Obstacle),
    #[error("{0}; the kernel's scan is not available either, as it needs a station interface")]
    NoMethod(Obstacle),
    #[error(
        "NetworkManager did not release {name} ({error}); run `{}`",
        Manager::NetworkManager.release_command(.name)
    )]
    NotReleased { name: String, error: managers::Error },
    #[error("cannot {action} {object}: {error}{}", advice(.error))]
    Request { action: &'static str, object: String, error: netlink::Error },
    #[error("cannot capture on {name}: {error}")]
    Capture { name: String, error: super::capture::Error },
    #[error("{0} is busy: something other than a monitor runs on it, which `iw dev` shows")]
    Busy(String),
    #[error("another program is tuning {0}: stop it (`beaconwatch doctor` may name it)")]
    TunedByOther(String),
    #[error("a scan on {0} never ended; if this lasts, reload its driver")]
    ScanHung(String),
    #[error("{0} was removed")]
    Removed(String),
    #[error("{0} was set down")]
    SetDown(String),
    #[error("{0} was unplugged")]
    Unplugged(String),
    #[error("{name} was made {role}")]
    TypeChanged { name: String, role: Role },
    #[error("{name} has come into use as {role}")]
    InUse { name: String, role: Role },
    #[error("the regulatory domain has changed the radio's channels")]
    ChannelsChanged,
    #[error("another radio or method now suits better")]
    Outdated,
    #[error("the machine slept for {0}")]
    Slept(Micros),
    /// Only this switch or scan failed. The radio stays attached.
    #[error("{0}")]
    Refused(Refusal),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    Kernel(netlink::Error),
    #[error("another program is scanning or connecting")]
    Busy,
    #[error("the scan was aborted")]
    Aborted,
    #[error("the event for the scan's end was lost")]
    EndLost,
}

impl RadioError {
    pub(super) fn request(action: &'static str, object: &str, error: netlink::Error) -> Self {
        Self::Request { action, object: object.to_owned(), error }
    }

    /// Fails if this process lacks a capability that the method needs.
    pub(super) fn check_privileges(method: MethodChoice) -> Result<(), Self> {
        let missing = privileges::missing_capabilities(method);
        if missing.is_empty() { Ok(()) } else { Err(Self::NotPermitted(missing)) }
    }

    /// Fails if the radio is unplugged or switched off, which explains any other error.
    pub(super) fn check_powered(phy: &Phy, name: &str) -> Result<(), Self> {
        if !phy.is_present() {
            return Err(Self::Unplugged(name.to_owned()));
        }
        phy.block().map_or(Ok(()), |block| Err(Self::Blocked { name: name.to_owned(), block }))
    }

    pub(super) fn kind(&self) -> FaultKind {
        match self {
            Self::NotPermitted(_) => FaultKind::NotPermitted,
            Self::Request { error, .. } if is_lack_of_privilege(error) => FaultKind::NotPermitted,
            // If there is something to report, the next attempt to attach reports it.
            Self::Unplugged(_)
            | Self::TypeChanged { .. }
            | Self::InUse { .. }
            | Self::ChannelsChanged
            | Self::Outdated => FaultKind::Changed,
            Self::Slept(_) => FaultKind::Slept,
            _ => FaultKind::Unavailable,
        }
    }
}

impl From<&RadioError> for Fault {
    fn from(error: &RadioError) -> Self {
        Self { kind: error.kind(), message: error.to_string() }
    }
}

/// Vendor drivers answer `EPERM` for "not supported", so the number alone proves nothing.
fn is_lack_of_privilege(error: &netlink::Error) -> bool {
    error.errno() == Some(Errno::PERM) && !privileges::is_network_admin()
}

fn advice(error: &netlink::Error) -> &'static str {
    match error {
        netlink::Error::Unanswered => "; if this lasts, replug the adapter or reload its driver",
        _ if is_lack_of_privilege(error) => {
            "; this takes CAP_NET_ADMIN over the radio's network namespace"
        }
        _ if error.errno() == Some(Errno::PERM) => "; the driver does not support this",
        _ => "",
    }
}

fn alternatives(present: &[String]) -> String {
    match present {
        [] => ", nor any other Wi-Fi radio: plug it in".to_owned(),
        _ => format!(" among the Wi-Fi radios: plug it in, or choose from {}", present.join(", ")),
    }
}

pub(super) trait Context<T> {
    /// On failure: "cannot `action` `object`".
    fn context(self, action: &'static str, object: &str) -> Result<T, RadioError>;
}

impl<T, E: Into<netlink::Error>> Context<T> for Result<T, E> {
    fn context(self, action: &'static str, object: &str) -> Result<T, RadioError> {
        self.map_err(|error| RadioError::request(action, object, error.into()))
    }
}

/// Why a radio that is attached might hear nothing, or stay on one channel.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum LikelyObstacle {
    #[error(
        "a P2P device, as wpa_supplicant makes, is running on this radio and could not be \
         stopped, so it may hear only one channel; stop wpa_supplicant on it"
    )]
    P2pDevice,
    #[error("its driver, {driver}, {weakness}; `sudo beaconwatch doctor --test` tries it out")]
    Driver { driver: String, weakness: &'static str },
}

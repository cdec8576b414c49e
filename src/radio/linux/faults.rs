//! The words for what can go wrong with a radio: what was tried, on what, and the way out.

use std::fmt::Display;

use rustix::io::Errno;
use rustix::thread::{CapabilitySet, capabilities};

use super::MethodChoice;
use super::netlink::Error;
use super::phy::{Block, Phy};
use crate::radio::{Fault, FaultKind};

pub(super) fn unavailable(message: impl Into<String>) -> Fault {
    Fault { kind: FaultKind::Unavailable, message: message.into() }
}

pub(super) fn changed(message: impl Into<String>) -> Fault {
    Fault { kind: FaultKind::Changed, message: message.into() }
}

/// The fault for a request that failed. `attempt` reads on from "cannot".
pub(super) fn failed(attempt: impl Display, error: &Error) -> Fault {
    let (kind, advice) = match (error, error.errno()) {
        (Error::Unanswered, _) => {
            (FaultKind::Unavailable, "; if this lasts, replug the adapter or reload its driver")
        }
        (_, Some(Errno::PERM)) => (
            FaultKind::NotPermitted,
            "; this takes CAP_NET_ADMIN over the radio's network namespace",
        ),
        _ => (FaultKind::Unavailable, ""),
    };
    Fault { kind, message: format!("cannot {attempt}: {error}{advice}") }
}

pub(super) trait OrFault<T> {
    fn or_fault(self, attempt: impl Display) -> Result<T, Fault>;
}

impl<T, E: Into<Error>> OrFault<T> for Result<T, E> {
    fn or_fault(self, attempt: impl Display) -> Result<T, Fault> {
        self.map_err(|error| failed(attempt, &error.into()))
    }
}

/// The capabilities that this method needs and this process lacks.
pub(crate) fn missing_capabilities(method: MethodChoice) -> Vec<&'static str> {
    // If they cannot be read, the kernel's own refusal will tell.
    let held = capabilities(None).map_or(CapabilitySet::all(), |sets| sets.effective);
    let needs = [
        ("CAP_NET_ADMIN", CapabilitySet::NET_ADMIN, true),
        ("CAP_NET_RAW", CapabilitySet::NET_RAW, method != MethodChoice::KernelScan),
    ];
    let missing = needs.into_iter().filter(|&(_, it, needed)| needed && !held.contains(it));
    missing.map(|(name, ..)| name).collect()
}

pub(super) fn check_privileges(method: MethodChoice) -> Result<(), Fault> {
    let missing = missing_capabilities(method);
    if missing.is_empty() {
        return Ok(());
    }
    let message = format!(
        "not permitted to use a radio without {}: run this with sudo, or start the service with \
         `sudo systemctl start beaconwatchd`",
        missing.join(" and ")
    );
    Err(Fault { kind: FaultKind::NotPermitted, message })
}

/// Fails if the radio is unplugged or switched off, which explains any other error.
pub(super) fn check_powered(phy: &Phy, name: &str) -> Result<(), Fault> {
    if !phy.is_present() {
        // The next attempt to attach finds the words for it.
        return Err(changed(format!("{name} is gone")));
    }
    match phy.block() {
        None => Ok(()),
        Some(Block::Soft(switch)) => Err(unavailable(format!(
            "{name} is blocked by rfkill: run `sudo rfkill unblock {switch}`"
        ))),
        Some(Block::Hard) => Err(unavailable(format!(
            "{name} is blocked by its hardware rfkill switch: turn that on"
        ))),
    }
}

pub(super) fn missing(name: Option<&str>) -> Fault {
    let present: Vec<String> = Phy::all().iter().map(Phy::label).collect();
    unavailable(match (name, present.is_empty()) {
        (None, _) => "no Wi-Fi radio was found: plug one in, or run `beaconwatch doctor`".into(),
        (Some(name), true) => {
            format!("{name} was not found, nor any other Wi-Fi radio: plug it in")
        }
        (Some(name), false) => format!(
            "{name} was not found among the Wi-Fi radios: plug it in, or choose from {}",
            present.join(", ")
        ),
    })
}

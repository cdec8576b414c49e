//! The programs that connect with radios: who manages each, and what it would do with it.
//!
//! NetworkManager and iwd are asked over D-Bus. A plain wpa_supplicant cannot be, so a station
//! that is up under neither is taken to be waiting for a network.

mod bus;
mod intent;
mod iwd;
mod network_manager;

use std::fmt;

use bus::Bus;
pub(crate) use bus::Error;
pub(super) use intent::Intent;

use super::device::{Device, Role};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Manager {
    NetworkManager,
    Iwd,
    /// Such as wpa_supplicant by itself, or nothing at all.
    #[default]
    Other,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Management {
    pub manager: Manager,
    pub intent: Intent,
}

/// The management of each of these radios. Saved networks are read only `with_intent`.
pub(super) fn query(devices: &[&Device], with_intent: bool) -> Vec<Management> {
    let bus = if devices.is_empty() { Err(Error::NotRunning) } else { Bus::connect() };
    let running = |name| bus.as_ref().ok().filter(|bus| bus.is_running(name));
    let network_manager = running(network_manager::NAME);
    let profiles = network_manager.filter(|_| with_intent).map(network_manager::profiles);
    let iwd = running(iwd::NAME).map(|bus| iwd::intent(bus).unwrap_or(Intent::AnyRadio));

    let management = |device: &&Device| {
        let mut found = Management::default();
        if let Some(intent) = iwd {
            found = Management { manager: Manager::Iwd, intent };
        }
        if let Some(bus) = network_manager {
            let state = network_manager::state(bus, device);
            if state != Ok(network_manager::DeviceState::Unmanaged) {
                found.manager = Manager::NetworkManager;
            }
            // Profiles count for an unmanaged radio too: NetworkManager may not have seen it yet.
            found.intent = found.intent.max(match (state, &profiles) {
                (Ok(network_manager::DeviceState::Active) | Err(_), _) | (_, Some(Err(_))) => {
                    Intent::ThisRadio
                }
                (_, Some(Ok(profiles))) => network_manager::intent(profiles, device),
                (_, None) => Intent::AnyRadio,
            });
        }
        if found.manager == Manager::Other && device.users().any(|user| user.role == Role::Station)
        {
            found.intent = found.intent.max(Intent::AnyRadio);
        }
        found
    };
    devices.iter().map(management).collect()
}

/// Tells NetworkManager to manage this interface, or to leave it alone until the next boot.
pub(super) fn set_managed(interface: &str, is_managed: bool) -> Result<(), Error> {
    let bus = Bus::connect()?;
    if !bus.is_running(network_manager::NAME) {
        return Err(Error::NotRunning);
    }
    network_manager::set_managed(&bus, interface, is_managed)
}

impl Manager {
    /// The shell command that frees this interface by hand.
    pub fn release_command(self, name: &str) -> String {
        let set_down = format!("sudo ip link set {name} down");
        match self {
            Self::NetworkManager => {
                format!("sudo nmcli device set {name} managed no && {set_down}")
            }
            Self::Iwd | Self::Other => set_down,
        }
    }
}

impl fmt::Display for Manager {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NetworkManager => "NetworkManager",
            Self::Iwd => "iwd",
            Self::Other => "another program",
        })
    }
}

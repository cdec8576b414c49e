//! NetworkManager's D-Bus interface.

use std::collections::HashMap;

use zbus::{OwnedObjectPath, OwnedVariant, Variant};

use super::super::device::{Device, Role};
use super::bus::{Bus, Error, Properties, property};
use super::intent::Intent;

pub(super) const NAME: &str = "org.freedesktop.NetworkManager";
const DEVICE: &str = "org.freedesktop.NetworkManager.Device";
const PROPERTIES: &str = "org.freedesktop.DBus.Properties";
const WIRELESS: &str = "802-11-wireless";
/// `NM_DEVICE_MANAGED_FLAGS_RUNTIME`: the change is not saved in the configuration.
const UNTIL_REBOOT: u32 = 1;

/// `NMDeviceState`, in as much detail as matters here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum DeviceState {
    Unmanaged,
    Idle,
    /// Connecting or connected.
    Active,
}

/// A saved Wi-Fi connection that NetworkManager activates by itself, and what it is bound to.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Profile {
    interface: Option<String>,
    address: Option<String>,
}

/// The furthest state that any of the radio's interfaces is in.
pub(super) fn state(bus: &Bus, device: &Device) -> Result<DeviceState, Error> {
    let mut furthest = DeviceState::Unmanaged;
    for interface in device.interfaces.iter().filter(|interface| interface.role != Role::Monitor) {
        let Some(path) = device_path(bus, &interface.name)? else { continue };
        let state: OwnedVariant = bus.call(NAME, &path, PROPERTIES, "Get", &(DEVICE, "State"))?;
        furthest = furthest.max(match u32::try_from(state)? {
            // UNKNOWN and UNMANAGED; then PREPARE to ACTIVATED.
            0..=10 => DeviceState::Unmanaged,
            40..=100 => DeviceState::Active,
            _ => DeviceState::Idle,
        });
    }
    Ok(furthest)
}

/// This takes polkit's `org.freedesktop.NetworkManager.network-control`.
pub(super) fn set_managed(bus: &Bus, interface: &str, is_managed: bool) -> Result<(), Error> {
    let Some(path) = device_path(bus, interface)? else { return Ok(()) };
    let arguments = (u32::from(is_managed), UNTIL_REBOOT);
    or_on_older_release(bus.call(NAME, &path, DEVICE, "SetManaged", &arguments), || {
        bus.call(NAME, &path, PROPERTIES, "Set", &(DEVICE, "Managed", Variant::Bool(is_managed)))
    })
}

/// NetworkManager 1.58 deprecates writing the `Managed` property. Earlier releases have only that,
/// and refuse `SetManaged`. A call that was not answered may still take effect, so it is final.
fn or_on_older_release(
    outcome: Result<(), Error>,
    write_property: impl FnOnce() -> Result<(), Error>,
) -> Result<(), Error> {
    match outcome {
        Err(Error::Other(_) | Error::Denied) => write_property(),
        outcome => outcome,
    }
}

fn device_path(bus: &Bus, interface: &str) -> Result<Option<OwnedObjectPath>, Error> {
    match bus.call(NAME, "/org/freedesktop/NetworkManager", NAME, "GetDeviceByIpIface", &interface)
    {
        Err(Error::UnknownDevice) => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// Reads no secret: `GetSettings` leaves them out.
pub(super) fn profiles(bus: &Bus) -> Result<Vec<Profile>, Error> {
    const SETTINGS: &str = "org.freedesktop.NetworkManager.Settings";
    const CONNECTION: &str = "org.freedesktop.NetworkManager.Settings.Connection";
    let paths: Vec<OwnedObjectPath> = bus.call(
        NAME,
        "/org/freedesktop/NetworkManager/Settings",
        SETTINGS,
        "ListConnections",
        &(),
    )?;
    let mut profiles = Vec::new();
    for path in paths {
        match bus.call(NAME, &path, CONNECTION, "GetSettings", &()) {
            Ok(settings) => profiles.extend(Profile::parse(&settings)),
            // It is private to a user, and could be for any radio.
            Err(Error::Denied) => profiles.push(Profile::default()),
            Err(error) => return Err(error),
        }
    }
    Ok(profiles)
}

pub(super) fn intent(profiles: &[Profile], device: &Device) -> Intent {
    let of_profile = |Profile { interface, address }: &Profile| {
        let has_name =
            interface.as_ref().map(|name| device.interfaces.iter().any(|own| own.name == *name));
        let has_address = address
            .as_ref()
            .map(|bound| device.phy.address.as_ref().is_none_or(|own| own == bound));
        match (has_name, has_address) {
            (None, None) => Intent::AnyRadio,
            (Some(false), _) | (_, Some(false)) => Intent::Nothing,
            _ => Intent::ThisRadio,
        }
    };
    profiles.iter().map(of_profile).max().unwrap_or_default()
}

impl Profile {
    fn parse(settings: &HashMap<String, Properties>) -> Option<Self> {
        let (connection, wireless) = (settings.get("connection")?, settings.get(WIRELESS)?);
        let as_in_sysfs = |octets: Vec<u8>| {
            octets.iter().map(|octet| format!("{octet:02x}")).collect::<Vec<_>>().join(":")
        };
        property(connection, "autoconnect").unwrap_or(true).then(|| Self {
            interface: property(connection, "interface-name"),
            address: property(wireless, "mac-address").map(as_in_sysfs),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_deprecated_property_is_written_only_if_the_method_is_refused() {
        let is_written = |outcome| {
            let mut is_written = false;
            let _ = or_on_older_release(outcome, || {
                is_written = true;
                Ok(())
            });
            is_written
        };
        assert!(!is_written(Ok(())) && !is_written(Err(Error::Unanswered)));
        assert!(is_written(Err(Error::Other("No such method".into()))));
    }
}

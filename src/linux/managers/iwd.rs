//! iwd's D-Bus interface. iwd manages every radio, and joins a known network with any of them.

use std::collections::HashMap;

use zbus::OwnedObjectPath;

use super::bus::{Bus, Error, Properties, property};
use super::intent::Intent;

pub(super) const NAME: &str = "net.connman.iwd";

pub(super) fn intent(bus: &Bus) -> Result<Intent, Error> {
    let objects: HashMap<OwnedObjectPath, HashMap<String, Properties>> =
        bus.call(NAME, "/", "org.freedesktop.DBus.ObjectManager", "GetManagedObjects", &())?;
    let mut networks =
        objects.values().filter_map(|object| object.get("net.connman.iwd.KnownNetwork"));
    let joins_one = networks.any(|network| property(network, "AutoConnect").unwrap_or(true));
    Ok(if joins_one { Intent::AnyRadio } else { Intent::Nothing })
}

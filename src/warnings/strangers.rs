//! The rules for a network that may be an intruder: it uses or imitates one of our names, or is
//! unknown and near.

use jiff::SignedDuration;
use model::{Network, Role, Security, Warning};

use crate::expected::Expected;
use crate::finding::{
    Begins, Finding, UNLESS_NAME_COMES, channel_and_signal, is_present, is_verified,
};
use crate::inventory::Inventory;
use crate::names::unusual_characters;

/// An unknown network must be heard for this long, so that a passing phone raises nothing.
const UNKNOWN_NETWORK_DELAY: SignedDuration = SignedDuration::from_secs(30);

/// Only the worst finding.
pub(crate) fn assess<'a>(inventory: &Inventory, network: &'a Network) -> Option<Finding<'a>> {
    // Without a reception to judge its silence by, the scan can take an hour to call a network lost.
    let was_heard_briefly = network.unconfirmed && network.reception.is_none();
    if !is_present(network) || was_heard_briefly {
        return None;
    }
    (twin(inventory, network))
        .or_else(|| look_alike(inventory, network))
        .or_else(|| unknown_and_near(inventory, network))
}

fn twin<'a>(inventory: &Inventory, network: &'a Network) -> Option<Finding<'a>> {
    let bssid = network.bssid;
    // One of our BSSIDs may serve more names than the one that it is listed with.
    if inventory.is_ours(bssid) && inventory.serves_listed_name(network) {
        return None;
    }
    let name = verified_names(network)
        .find(|&name| inventory.own_names().contains(name) && !inventory.may_use(bssid, name))?;
    let who = describe(inventory, network, Some(name));
    let message = format!("{who} uses the name \"{name}\", but is not listed for it");
    let begins = if inventory.is_ours(bssid) { UNLESS_NAME_COMES } else { Begins::AtOnce };
    Some(Finding { begins, ..Finding::new(Warning::UnexpectedBssid, network, message) })
}

fn look_alike<'a>(inventory: &Inventory, network: &'a Network) -> Option<Finding<'a>> {
    let is_listed_for_any_name =
        inventory.listings_of(network.bssid).iter().any(|listing| listing.name.is_none());
    if inventory.is_ours(network.bssid)
        || is_listed_for_any_name
        || inventory.serves_listed_name(network)
    {
        return None;
    }
    let (name, own) = verified_names(network)
        .filter(|name| !inventory.is_known_name(name))
        .find_map(|name| Some((name, inventory.look_alikes.imitated_by(name)?)))?;
    let who = describe(inventory, network, Some(name));
    let mut message = format!("{who} uses the name \"{name}\", which looks like \"{own}\"");
    let unusual = unusual_characters(name, own);
    if !unusual.is_empty() {
        message += &format!("; it has {}", unusual.join(", "));
    }
    Some(Finding::new(Warning::LookAlikeName, network, message))
}

fn unknown_and_near<'a>(inventory: &Inventory, network: &'a Network) -> Option<Finding<'a>> {
    if !inventory.is_near(network.signal_dbm) || inventory.role(network) != Role::Unknown {
        return None;
    }
    let who = describe(inventory, network, None);
    let message = match &network.ssid {
        Some(name) => format!("the unknown network \"{name}\" is near: {who}"),
        None => format!("an unknown hidden network is near: {who}"),
    };
    let is_above = network.signal_dbm > inventory.unknown_above_dbm;
    let begins = if is_above { Begins::AfterTime(UNKNOWN_NETWORK_DELAY) } else { Begins::Never };
    Some(Finding { begins, ..Finding::new(Warning::UnknownNetwork, network, message) })
}

fn verified_names(network: &Network) -> impl Iterator<Item = &str> {
    let others = network.other_ssids.iter().filter(|other| !other.unverified);
    let first = network.ssid.as_deref().filter(|_| is_verified(network, "ssid"));
    first.into_iter().chain(others.filter_map(|other| other.ssid.as_deref()))
}

/// Such as "02:00:5e:00:00:0c (channel 6 in 2.4 GHz, -48 dBm, open)".
fn describe(inventory: &Inventory, network: &Network, name: Option<&str>) -> String {
    let mut details = Vec::from_iter(inventory.alias(network.bssid, None));
    details.extend(channel_and_signal(network));
    details.extend(Expected::under_name(network, name).security.as_deref().map(Security::join));
    if details.is_empty() {
        return network.bssid.to_string();
    }
    format!("{} ({})", network.bssid, details.join(", "))
}

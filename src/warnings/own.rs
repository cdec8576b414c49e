//! The rules for one of our BSSIDs: whether it is up, and whether it announces what it should.

use std::cmp::Reverse;

use model::{Bssid, Network, OtherSsid, OwnNetwork, OwnState, Security, Source, Warning, build};

use crate::expected::{Difference, Expected};
use crate::finding::{Begins, Finding, Listening, UNLESS_NAME_COMES};
use crate::finding::{channel_and_signal, is_gone, is_present, is_verified, is_weak};
use crate::inventory::{Inventory, Listing};

/// `records` has one record from each sensor that has ever heard the BSSID.
pub(crate) fn assess<'a>(
    inventory: &Inventory,
    bssid: Bssid,
    records: &[&'a Network],
    listening: Listening,
) -> (OwnNetwork, Vec<Finding<'a>>) {
    // A neighbour's report, or an earlier scan of the kernel's, does not show that a network is on the air.
    let mut records = records.to_vec();
    records.retain(|record| !matches!(record.source, Source::NeighborReport | Source::KernelCache));
    records.sort_by_key(|record| {
        Reverse((is_present(record), !record.unconfirmed, record.signal_dbm))
    });

    let listings = inventory.listings_of(bssid);
    let watched: Vec<_> = listings.iter().filter(|listing| listing.is_watched).collect();
    let state = if watched.is_empty() { OwnState::Unwatched } else { state(&records, listening) };
    let own = describe(inventory, bssid, state, records.first().copied());

    let mut findings = Vec::new();
    if state == OwnState::Down {
        findings.extend(records.first().map(|record| outage(&own, record)));
    }
    for record in records.into_iter().filter(|record| is_present(record)) {
        findings
            .extend(watched.iter().flat_map(|listing| changes(inventory, &own, listing, record)));
        if !watched.is_empty() && !listings.iter().any(|listing| listing.is_virtual_cell) {
            findings.extend(record.clone_evidence.map(|evidence| {
                let message = format!("a second radio sends as {}: {evidence}", own.label());
                Finding::new(Warning::ClonedAddress, record, message)
            }));
        }
    }
    (own, findings)
}

/// The best of the records comes first.
fn state(records: &[&Network], listening: Listening) -> OwnState {
    let Some(best) = records.first() else {
        return if listening == Listening::Settled { OwnState::Unheard } else { OwnState::Unknown };
    };
    let mut strong = records.iter().filter(|record| !is_weak(record)).peekable();
    let is_too_weak = strong.peek().is_none();
    if !is_too_weak && !is_present(best) && strong.all(|record| is_gone(record)) {
        OwnState::Down
    } else if listening == Listening::Deaf {
        OwnState::Unknown
    } else if is_present(best) && !best.unconfirmed {
        OwnState::Up
    } else if is_too_weak {
        OwnState::TooWeak
    } else if best.lost {
        OwnState::Unknown
    } else {
        OwnState::Unconfirmed
    }
}

/// For a network that is up, the tracker adds since when.
fn describe(
    inventory: &Inventory,
    bssid: Bssid,
    state: OwnState,
    record: Option<&Network>,
) -> OwnNetwork {
    let heard = record.filter(|record| !record.lost && state != OwnState::Unknown);
    let is_silent = matches!(state, OwnState::Down | OwnState::Unconfirmed | OwnState::TooWeak);
    let access_point = record.and_then(|record| record.access_point.as_ref());
    let alias = inventory.alias(bssid, access_point);
    build!(OwnNetwork {
        bssid,
        state,
        name: inventory.listings_of(bssid).iter().find_map(|listing| listing.name.clone()),
        since: record.filter(|_| is_silent).map(|record| record.last_seen),
        freq_mhz: record.and_then(|record| record.freq_mhz),
        signal_dbm: heard.and_then(|record| record.signal_dbm),
        reception: heard.and_then(|record| record.reception),
        access_point: alias.clone().or(access_point.cloned()),
        alias,
        note: inventory.note(bssid),
        weak: record.is_some_and(is_weak),
    })
}

fn outage<'a>(own: &OwnNetwork, record: &'a Network) -> Finding<'a> {
    let mut details = channel_and_signal(record);
    details.extend(record.reception.map(|share| format!("{:.0}% of its beacons", share * 100.0)));
    let mut message = format!("{} is down", own.label());
    if !details.is_empty() {
        message += &format!(" (last heard: {})", details.join(", "));
    }
    Finding::new(Warning::NetworkDown, record, message)
}

fn changes<'a>(
    inventory: &Inventory,
    own: &OwnNetwork,
    listing: &Listing,
    record: &'a Network,
) -> Vec<Finding<'a>> {
    if !is_comparable(listing, record) {
        return Vec::new();
    }
    let renamed = name_difference(listing, record);
    let begins = if renamed.is_some() { UNLESS_NAME_COMES } else { Begins::AtOnce };
    // What it announces under another of its listed names is compared with that other listing.
    let is_another_listing = renamed.is_some() && inventory.serves_listed_name(record);
    let found = match is_another_listing {
        true => Expected::default(),
        false => Expected::under_name(record, listing.name.as_deref()),
    };
    let expected = &listing.expected;
    let is_weaker = is_verified(record, "security")
        && (found.security.as_deref().zip(expected.security.as_deref()))
            .is_some_and(|(found, expected)| Security::is_weaker(found, expected));

    let finding = |warning, what, verb, differences: Vec<Difference>| {
        let verified = differences.iter().filter(|change| is_verified(record, change.field));
        let differences: Vec<_> = verified.map(Difference::to_string).collect();
        (!differences.is_empty()).then(|| {
            let label = build!(OwnNetwork { name: listing.name.clone(), ..own.clone() }).label();
            let message = format!("the {what} of {label} {verb}: {}", differences.join(", "));
            Finding { begins, ..Finding::new(warning, record, message) }
        })
    };
    let security = expected.security_differences(&found);
    let security = match is_weaker {
        true => finding(Warning::SecurityDowngrade, "security", "fell", security),
        false => finding(Warning::SecurityChanged, "security", "changed", security),
    };
    let traits = renamed.into_iter().chain(expected.fingerprint_differences(&found)).collect();
    let fingerprint = finding(Warning::FingerprintChanged, "fingerprint", "changed", traits);
    security.into_iter().chain(fingerprint).collect()
}

fn is_comparable(listing: &Listing, record: &Network) -> bool {
    let is_set_aside = |other: &OtherSsid| match &listing.name {
        Some(_) => other.unverified && other.ssid == listing.name,
        // Without a name, a listing may mean any of a shared BSSID's names.
        None => other.security != record.security && other.security == listing.expected.security,
    };
    // A probe response may differ from the beacons, and only they are compared.
    matches!(record.source, Source::Beacon | Source::MultipleBssid)
        && is_verified(record, "source")
        && !record.other_ssids.iter().any(is_set_aside)
}

fn name_difference(listing: &Listing, record: &Network) -> Option<Difference> {
    let (name, ssid) = (listing.name.as_ref()?, record.ssid.as_ref()?);
    (!record.names().any(|served| served == name)).then(|| Difference {
        field: "ssid",
        expected: format!("\"{name}\""),
        found: format!("\"{ssid}\""),
    })
}

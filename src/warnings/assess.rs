//! What is wrong now, as a pure function of the inventory and of the networks that are heard.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use model::{Bssid, Network, OwnNetwork};

use crate::finding::{Finding, Listening};
use crate::inventory::Inventory;
use crate::{own, strangers};

#[derive(Debug)]
pub struct Assessment<'a> {
    /// At most one for each kind and BSSID. The strongest signal comes first.
    pub findings: Vec<Finding<'a>>,
    /// By name, and then by address.
    pub own_networks: Vec<OwnNetwork>,
    /// Each BSSID's records, which tell the tracker why a finding is no longer there.
    pub(crate) records: BTreeMap<Bssid, Vec<&'a Network>>,
    pub(crate) listening: Listening,
}

/// `networks` may leave out those that do not concern the inventory and have no active warning.
///
/// A site gives one record from each sensor that knows a BSSID. A fault in any record is a finding,
/// and a network is down only if every sensor that hears it well has lost it. The records of a
/// sensor that does not work must be marked as `lost` and `searching`.
pub fn assess<'a>(
    inventory: &Inventory,
    networks: impl IntoIterator<Item = &'a Network>,
    listening: Listening,
) -> Assessment<'a> {
    let (mut records, mut findings) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for network in networks {
        records.entry(network.bssid).or_default().push(network);
        findings.extend(strangers::assess(inventory, network));
    }
    let mut own_networks = Vec::new();
    for (bssid, _) in inventory.own() {
        let records = records.get(&bssid).map_or(&[][..], Vec::as_slice);
        let (own, faults) = own::assess(inventory, bssid, records, listening);
        own_networks.push(own);
        findings.extend(faults);
    }
    own_networks.sort_by(|one, other| one.name.cmp(&other.name));

    let key = |finding: &Finding| (finding.warning, finding.network.bssid);
    let strongest_first = |finding: &Finding| Reverse(finding.network.signal_dbm);
    findings.sort_by_key(|finding| (key(finding), strongest_first(finding)));
    findings.dedup_by_key(|finding| key(finding));
    findings.sort_by_key(strongest_first);
    Assessment { findings, own_networks, records, listening }
}

/// The findings that one record gives by itself.
pub(crate) fn findings_of<'a>(inventory: &Inventory, network: &'a Network) -> Vec<Finding<'a>> {
    let (_, mut findings) = own::assess(inventory, network.bssid, &[network], Listening::Settled);
    findings.extend(strangers::assess(inventory, network));
    findings
}

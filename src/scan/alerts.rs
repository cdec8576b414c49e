//! What deserves an operator's attention: weaker security, and a name on the wrong address.

use std::collections::{BTreeMap, BTreeSet};

use super::Output;
use super::values::{EventKind, Network, Security, Warning};
use crate::units::{Bssid, printable};

/// Names, each with the only addresses that may use it.
#[derive(Clone, Debug, Default, PartialEq, serde::Deserialize)]
pub(crate) struct ReservedNames(BTreeMap<String, BTreeSet<Bssid>>);

impl ReservedNames {
    pub(super) fn owners(&self) -> BTreeSet<Bssid> {
        self.0.values().flatten().copied().collect()
    }

    pub(super) fn has(&self, name: &[u8]) -> bool {
        str::from_utf8(name).is_ok_and(|name| self.0.contains_key(name))
    }

    fn forbids(&self, name: &str, bssid: Bssid) -> bool {
        let reserved_elsewhere = |(reserved, owners): (&String, &BTreeSet<Bssid>)| {
            !owners.contains(&bssid) && printable(reserved.as_bytes()) == name
        };
        self.0.iter().any(reserved_elsewhere)
    }
}

pub(super) fn check_name(names: &ReservedNames, network: &Network, output: &mut Output) {
    let Some(name) = network.ssid.as_ref().filter(|name| names.forbids(name, network.bssid)) else {
        return;
    };
    let message = format!("{} uses the name \"{name}\", but is not listed for it", network.bssid);
    warn(Warning::UnexpectedBssid, message, network, output);
}

pub(super) fn check_security(before: Option<&[Security]>, network: &Network, output: &mut Output) {
    let Some((before, after)) = before.zip(network.security.as_deref()) else { return };
    if is_weaker(after, before) {
        let (before, after) = (names(before), names(after));
        let message = format!("the security of {} fell from {before} to {after}", network.bssid);
        warn(Warning::SecurityDowngrade, message, network, output);
    }
}

fn warn(warning: Warning, message: String, network: &Network, output: &mut Output) {
    let event = output.emit(EventKind::Warning, network.last_seen, network.clone());
    (event.warning, event.message) = (Some(warning), Some(message));
}

/// A weaker mode is now offered, or the strongest one no longer is.
fn is_weaker(after: &[Security], before: &[Security]) -> bool {
    let range = |modes: &[Security]| {
        let strengths = || modes.iter().map(|mode| mode.strength());
        strengths().min().zip(strengths().max())
    };
    range(after)
        .zip(range(before))
        .is_some_and(|(after, before)| after.0 < before.0 || after.1 < before.1)
}

fn names(modes: &[Security]) -> String {
    modes.iter().map(Security::to_string).collect::<Vec<_>>().join("+")
}

#[cfg(test)]
mod tests {
    use super::Security::*;
    use super::*;

    #[test]
    fn either_end_of_the_range_can_fall() {
        assert!(is_weaker(&[Wpa2, Wpa3], &[Wpa3]));
        assert!(is_weaker(&[Wpa2], &[Wpa2, Wpa3]));
        assert!(is_weaker(&[Open], &[Owe]));
        assert!(!is_weaker(&[Wpa3], &[Wpa2, Wpa3]));
        assert!(!is_weaker(&[Wpa2, Wpa3], &[Wpa2]));
    }
}

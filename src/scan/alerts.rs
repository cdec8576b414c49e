//! What deserves an operator's attention: weaker security, and a name on the wrong address.

use std::collections::{BTreeMap, BTreeSet};

use super::Scanner;
use super::values::{Event, EventKind, Network, Security, Warning};
use crate::units::{Bssid, printable};

/// Names, each with the only addresses that may use it.
#[derive(Clone, Debug, Default, PartialEq, serde::Deserialize)]
pub(crate) struct ReservedNames(BTreeMap<String, BTreeSet<Bssid>>);

impl ReservedNames {
    fn forbids(&self, name: &str, bssid: Bssid) -> bool {
        let reserved_elsewhere = |(reserved, owners): (&String, &BTreeSet<Bssid>)| {
            !owners.contains(&bssid) && printable(reserved.as_bytes()) == name
        };
        self.0.iter().any(reserved_elsewhere)
    }
}

impl Scanner {
    pub(super) fn check_name(&mut self, network: &Network) {
        let Some(name) = &network.ssid else { return };
        if self.settings.reserved_names.forbids(name, network.bssid) {
            let message =
                format!("{} uses the name \"{name}\", but is not listed for it", network.bssid);
            self.warn(Warning::UnexpectedBssid, message, network);
        }
    }

    pub(super) fn check_security(&mut self, before: &[Security], network: &Network) {
        let Some(after) = &network.security else { return };
        if is_weaker(after, before) {
            let (before, after) = (names(before), names(after));
            let message =
                format!("the security of {} fell from {before} to {after}", network.bssid);
            self.warn(Warning::SecurityDowngrade, message, network);
        }
    }

    fn warn(&mut self, warning: Warning, message: String, network: &Network) {
        let event = self.event(EventKind::Warning, network.last_seen, network.clone());
        self.emit(Event { warning: Some(warning), message: Some(message), ..event });
    }
}

/// A weaker way in has opened, or the strongest one has closed.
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

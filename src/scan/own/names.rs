//! Which addresses may use the operator's names, and which other names look like them.

use std::collections::{BTreeMap, BTreeSet};

use super::{OwnNetworks, ReservedNames};
use model::{Bssid, Network, Warning, printable};

/// Names are held escaped, as a network's are.
#[derive(Debug, Default)]
pub(super) struct Names {
    owners: BTreeMap<String, BTreeSet<Bssid>>,
    /// The names of the watched networks, by their skeletons.
    by_skeleton: BTreeMap<String, String>,
}

impl Names {
    pub fn new(own: &OwnNetworks, reserved: &ReservedNames) -> Self {
        let mut names = Self::default();
        for (name, owners) in reserved {
            names.owners.entry(printable(name.as_bytes())).or_default().extend(owners);
        }
        for (&bssid, expected) in &own.0 {
            let Some(name) = expected.printable_name() else { continue };
            names.owners.entry(name.clone()).or_default().insert(bssid);
            if let Some(skeleton) = skeleton(&name).filter(|_| expected.is_watched()) {
                names.by_skeleton.entry(skeleton).or_insert(name);
            }
        }
        names
    }

    pub fn is_empty(&self) -> bool {
        self.owners.is_empty()
    }

    /// Whether a network with these bytes for a name needs to be judged.
    pub fn concerns(&self, name: &[u8]) -> bool {
        let name = printable(name);
        self.owners.contains_key(&name) || self.resembled_by(&name).is_some()
    }

    /// What is wrong with the names that a network uses.
    pub fn judge(&self, network: &Network) -> Option<(Warning, String)> {
        let others = network.other_ssids.iter().filter_map(|other| other.ssid.as_ref());
        let bssid = network.bssid;
        network.ssid.iter().chain(others).find_map(|name| match self.owners.get(name) {
            Some(owners) if owners.contains(&bssid) => None,
            Some(_) => {
                let message = format!("{bssid} uses the name \"{name}\", but is not listed for it");
                Some((Warning::UnexpectedBssid, message))
            }
            None => self.resembled_by(name).map(|own| {
                let message =
                    format!("{bssid} uses the name \"{name}\", which looks like \"{own}\"");
                (Warning::LookAlikeName, message + &unusual_characters(name, own))
            }),
        })
    }

    fn resembled_by(&self, name: &str) -> Option<&String> {
        if self.by_skeleton.is_empty() {
            return None;
        }
        self.by_skeleton.get(&skeleton(name)?)
    }
}

/// The same for names that are easily confused: by Unicode's confusables (UTS 39), letter case,
/// accents, spaces, punctuation or invisible characters. `None` for a name without letters or digits.
fn skeleton(escaped: &str) -> Option<String> {
    let confusables = |text: &str| unicode_security::skeleton(text).collect::<String>();
    // Before the case is folded too, as some capitals look alike while their small letters do not.
    let folded = confusables(&confusables(&without_escapes(escaped)).to_lowercase());
    // UTS 39 takes I for l, so without case i is l too.
    let letters = folded.chars().filter(|it| it.is_alphanumeric());
    let skeleton: String = letters.map(|it| if it == 'i' { 'l' } else { it }).collect();
    (!skeleton.is_empty()).then_some(skeleton)
}

/// Leaves out the invisible characters that `printable` has written as `\u{..}`.
fn without_escapes(text: &str) -> String {
    let mut parts = text.split("\\u{");
    let first = parts.next().into_iter();
    first.chain(parts.map(|part| part.split_once('}').map_or(part, |(_, rest)| rest))).collect()
}

/// The two names may print the same, so this names the characters that only the stranger has.
fn unusual_characters(name: &str, own: &str) -> String {
    let unusual: BTreeSet<_> =
        name.chars().filter(|&it| !it.is_ascii() && !own.contains(it)).collect();
    let codes: Vec<_> = unusual.into_iter().map(|it| format!("U+{:04X}", u32::from(it))).collect();
    if codes.is_empty() { String::new() } else { format!("; it has {}", codes.join(", ")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_look_alike_by_their_shapes_and_not_by_a_small_edit() {
        let looks_alike =
            |name: &str| skeleton(&printable(name.as_bytes())) == skeleton("Main Office 1");
        for name in [
            "MAIN OFFICE 1",
            "Main Office 1 ",
            "Main_Office-1",
            "Maln 0ffice l",
            "rnain office 1",
            "M\u{430}in \u{41e}ffice 1",
            "Main Offíce 1",
            "Main\u{200b} Office\u{a0}1",
        ] {
            assert!(looks_alike(name), "{name}");
        }
        for name in ["Main Office 2", "Main Office", "Main Offices 1", "Mail Office 1", "***"] {
            assert!(!looks_alike(name), "{name}");
        }
        assert_eq!(skeleton("☕ ☕"), None);
    }

    #[test]
    fn characters_that_print_the_same_are_named() {
        assert_eq!(unusual_characters("Caf\u{435} ü", "Cafe ü"), "; it has U+0435");
    }
}

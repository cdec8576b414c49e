//! How a network protects itself.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A way in which a network lets stations join.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Security {
    /// No encryption.
    Open,
    /// Encryption without authentication.
    Owe,
    /// WEP.
    Wep,
    /// The first WPA.
    Wpa,
    /// WPA2.
    Wpa2,
    /// WPA3.
    Wpa3,
    /// A way from a later release.
    #[serde(other)]
    Unknown,
}

impl Security {
    #[doc(hidden)]
    pub const ALL: [Self; 6] =
        [Self::Open, Self::Owe, Self::Wep, Self::Wpa, Self::Wpa2, Self::Wpa3];

    /// Greater is harder to break into.
    #[doc(hidden)]
    pub fn strength(self) -> u8 {
        match self {
            Self::Open => 0,
            Self::Wep => 1,
            Self::Owe => 2,
            Self::Wpa => 3,
            Self::Wpa2 => 4,
            Self::Wpa3 => 5,
            Self::Unknown => 6,
        }
    }

    /// Whether `after` offers a weaker mode than `before` did, or lacks its strongest one.
    #[doc(hidden)]
    pub fn is_weaker(after: &[Self], before: &[Self]) -> bool {
        let range = |modes: &[Self]| {
            let strengths = || modes.iter().map(|mode| mode.strength());
            strengths().min().zip(strengths().max())
        };
        (range(after).zip(range(before)))
            .is_some_and(|(after, before)| after.0 < before.0 || after.1 < before.1)
    }

    /// Such as "wpa2+wpa3".
    #[doc(hidden)]
    pub fn join(modes: &[Self]) -> String {
        modes.iter().map(Self::to_string).collect::<Vec<_>>().join("+")
    }
}

impl fmt::Display for Security {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// Whether a network protects its management frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Pmf {
    /// Never.
    Off,
    /// With stations that can.
    Optional,
    /// Always.
    Required,
    /// A setting from a later release.
    #[serde(other)]
    Unknown,
}

impl fmt::Display for Pmf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

#[cfg(test)]
mod tests {
    use super::Security::{self, *};

    #[test]
    fn either_end_of_the_range_can_fall() {
        assert!(Security::is_weaker(&[Wpa2, Wpa3], &[Wpa3]));
        assert!(Security::is_weaker(&[Wpa2], &[Wpa2, Wpa3]));
        assert!(Security::is_weaker(&[Open], &[Owe]));
        assert!(!Security::is_weaker(&[Wpa3], &[Wpa2, Wpa3]));
        assert!(!Security::is_weaker(&[Wpa2, Wpa3], &[Wpa2]));
    }
}

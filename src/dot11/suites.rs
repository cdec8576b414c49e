//! Cipher suites (9.4.2.24.2) and key-management suites (9.4.2.24.3), as sets with names.

pub(super) const IEEE: [u8; 3] = [0x00, 0x0f, 0xac];
pub(super) const MICROSOFT: [u8; 3] = [0x00, 0x50, 0xf2];

/// The suite types of authentication and key management (AKM) that decide the security.
pub(super) mod akm {
    pub const EAP: u8 = 1;
    pub const PSK: u8 = 2;
    pub const FT_EAP: u8 = 3;
    pub const EAP_SHA256: u8 = 5;
    pub const SAE: u8 = 8;
    pub const OWE: u8 = 18;
    /// SAE in its four variants, and 802.1X with Suite B or SHA-384.
    pub const OF_WPA3: [u8; 9] = [SAE, 9, 24, 25, 11, 12, 13, 22, 23];
    /// TDLS, APPeerKey and both kinds of PASN let no station join. DPP is in neither WPA2 nor WPA3.
    pub const NEUTRAL: [u8; 5] = [7, 10, 21, 26, super::DPP];
}

pub(super) const TKIP: u8 = 2;
pub(super) const CCMP: u8 = 4;

// Vendors' suites get numbers of our own, above the standard's.
const OSEN: u8 = 60;
const DPP: u8 = 61;
const CCKM: u8 = 62;
/// Any other vendor's suite, and those of later standards.
const OTHER: u8 = 63;

/// The names of suites, by type.
pub(super) type Names = &'static [(u8, &'static str)];

#[rustfmt::skip]
pub(super) const KEY_MANAGEMENT: Names = &[
    (1, "802.1x"), (2, "psk"), (3, "ft-802.1x"), (4, "ft-psk"), (5, "802.1x-sha256"),
    (6, "psk-sha256"), (7, "tdls"), (8, "sae"), (9, "ft-sae"), (10, "ap-peerkey"),
    (11, "802.1x-suite-b"), (12, "802.1x-suite-b-192"), (13, "ft-802.1x-sha384"),
    (14, "fils-sha256"), (15, "fils-sha384"), (16, "ft-fils-sha256"), (17, "ft-fils-sha384"),
    (18, "owe"), (19, "ft-psk-sha384"), (20, "psk-sha384"), (21, "pasn"),
    (22, "ft-802.1x-sha384-unrestricted"), (23, "802.1x-sha384"), (24, "sae-ext-key"),
    (25, "ft-sae-ext-key"), (26, "pasn-key-wrap"), (OSEN, "osen"), (DPP, "dpp"), (CCKM, "cckm"),
    (OTHER, "other"),
];

#[rustfmt::skip]
pub(super) const CIPHERS: Names = &[
    (0, "group"), (1, "wep-40"), (TKIP, "tkip"), (CCMP, "ccmp"), (5, "wep-104"), (7, "none"),
    (8, "gcmp"), (9, "gcmp-256"), (10, "ccmp-256"), (OTHER, "other"),
];

/// Every name that a network's `key_management` can hold.
pub fn key_management_names() -> Vec<&'static str> {
    KEY_MANAGEMENT.iter().map(|&(_, name)| name).collect()
}

/// Every name that a network's ciphers can have.
pub fn cipher_names() -> Vec<&'static str> {
    CIPHERS.iter().map(|&(_, name)| name).collect()
}

/// A set of suites: one bit for each type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Suites(u64);

impl Suites {
    pub const fn of(types: &[u8]) -> Self {
        match types {
            [] => Self(0),
            [first, rest @ ..] => Self(1 << *first | Self::of(rest).0),
        }
    }

    /// The suites in a list of selectors, in which `oui` marks the standard ones.
    pub fn read(selectors: &[[u8; 4]], oui: [u8; 3]) -> Self {
        let bit = |selector: &[u8; 4]| match *selector {
            [a, b, c, kind] if [a, b, c] == oui && kind < OSEN => kind,
            [0x50, 0x6f, 0x9a, 1] => OSEN,
            [0x50, 0x6f, 0x9a, 2] => DPP,
            [0x00, 0x40, 0x96, 0] => CCKM,
            _ => OTHER,
        };
        Self(selectors.iter().fold(0, |set, selector| set | 1 << bit(selector)))
    }

    pub fn named<'a>(names: Names, wanted: impl IntoIterator<Item = &'a String>) -> Self {
        let kind = |wanted: &String| names.iter().find(|(_, name)| name == wanted);
        Self(wanted.into_iter().filter_map(kind).fold(0, |set, (kind, _)| set | 1 << kind))
    }

    pub fn names(self, names: Names) -> impl Iterator<Item = String> {
        let known = names.iter().fold(0, |set, (kind, _)| set | 1 << kind);
        let set = if self.0 & !known == 0 { self.0 } else { self.0 | 1 << OTHER };
        names.iter().filter(move |(kind, _)| set >> kind & 1 == 1).map(|&(_, name)| name.into())
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn contains(self, kind: u8) -> bool {
        self.0 >> kind & 1 == 1
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Removes these, and says whether any was there.
    pub fn remove(&mut self, these: Self) -> bool {
        let before = self.0;
        self.0 &= !these.0;
        self.0 != before
    }
}

//! How a network protects itself, judged by its whole list of key-management suites.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::bytes::{array, le16};
use super::elements::{Elements, Tag};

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
    pub(crate) const ALL: [Self; 6] =
        [Self::Open, Self::Owe, Self::Wep, Self::Wpa, Self::Wpa2, Self::Wpa3];

    /// Greater is harder to break into.
    pub(crate) fn strength(self) -> u8 {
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

    const fn bit(self) -> u8 {
        1 << self as u8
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

pub(super) const IEEE: [u8; 3] = [0x00, 0x0f, 0xac];
pub(super) const MICROSOFT: [u8; 3] = [0x00, 0x50, 0xf2];
pub(super) const CAPABILITY_PRIVACY: u16 = 0x0010;
pub(super) const PMF_REQUIRED: u16 = 0x0040;
pub(super) const PMF_CAPABLE: u16 = 0x0080;

/// The types of the key-management suites that decide the security.
pub(super) mod akm {
    pub const EAP: u8 = 1;
    pub const PSK: u8 = 2;
    pub const FT_EAP: u8 = 3;
    pub const EAP_SHA256: u8 = 5;
    pub const SAE: u8 = 8;
    pub const OWE: u8 = 18;
    pub const OF_WPA3: [u8; 8] = [SAE, 9, 11, 12, 13, 23, 24, 25];
    /// TDLS, the AP PeerKey and PASN let no station join, and so say nothing about security.
    pub const NOT_FOR_JOINING: [u8; 3] = [7, 10, 21];
}

pub(super) const WEP_40: u8 = 1;
pub(super) const TKIP: u8 = 2;
pub(super) const CCMP: u8 = 4;

/// The names of suites, by type. Those of vendors and later standards count as type 31.
type Names = &'static [(u8, &'static str)];
const OTHER: u8 = 31;

#[rustfmt::skip]
const KEY_MANAGEMENT: Names = &[
    (1, "802.1x"), (2, "psk"), (3, "ft-802.1x"), (4, "ft-psk"), (5, "802.1x-sha256"),
    (6, "psk-sha256"), (7, "tdls"), (8, "sae"), (9, "ft-sae"), (10, "ap-peerkey"),
    (11, "802.1x-suite-b"), (12, "802.1x-suite-b-192"), (13, "ft-802.1x-sha384"),
    (14, "fils-sha256"), (15, "fils-sha384"), (16, "ft-fils-sha256"), (17, "ft-fils-sha384"),
    (18, "owe"), (19, "ft-psk-sha384"), (20, "psk-sha384"), (21, "pasn"),
    (23, "802.1x-sha384"), (24, "sae-ext-key"), (25, "ft-sae-ext-key"), (OTHER, "other"),
];

#[rustfmt::skip]
const CIPHERS: Names = &[
    (0, "group"), (WEP_40, "wep-40"), (TKIP, "tkip"), (CCMP, "ccmp"), (5, "wep-104"), (7, "none"),
    (8, "gcmp"), (9, "gcmp-256"), (10, "ccmp-256"), (OTHER, "other"),
];

/// A set of suites: one bit a type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Suites(u32);

impl Suites {
    const fn of(types: &[u8]) -> Self {
        match types {
            [] => Self(0),
            [first, rest @ ..] => Self(1 << *first | Self::of(rest).0),
        }
    }

    /// The suites in a list of selectors, in which `oui` marks the standard ones.
    fn read(selectors: &[[u8; 4]], oui: [u8; 3]) -> Self {
        let bit =
            |&[a, b, c, kind]: &[u8; 4]| if [a, b, c] == oui { kind.min(OTHER) } else { OTHER };
        Self(selectors.iter().fold(0, |set, selector| set | 1 << bit(selector)))
    }

    fn named<'a>(names: Names, wanted: impl IntoIterator<Item = &'a String>) -> Self {
        let kind = |wanted: &String| names.iter().find(|(_, name)| name == wanted);
        Self(wanted.into_iter().filter_map(kind).fold(0, |set, (kind, _)| set | 1 << kind))
    }

    fn names(self, names: Names) -> impl Iterator<Item = String> {
        let known = names.iter().fold(0, |set, (kind, _)| set | 1 << kind);
        let set = if self.0 & !known == 0 { self.0 } else { self.0 | 1 << OTHER };
        names.iter().filter(move |(kind, _)| set >> kind & 1 == 1).map(|&(_, name)| name.into())
    }

    /// Takes these out, and says whether any was there.
    fn take(&mut self, these: Self) -> bool {
        let before = self.0;
        self.0 &= !these.0;
        self.0 != before
    }
}

/// All that a network says about its security. The default is an encryption of unknown kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Protection {
    /// One bit for each [`Security`].
    modes: u8,
    /// Those of them that vendor elements offer, which come last and are the first to be cut off.
    trailing: u8,
    key_management: Suites,
    pairwise: Suites,
    group: Suites,
    pmf: Option<Pmf>,
}

impl Protection {
    pub(super) fn read(elements: &Elements, capabilities: u16, is_cut: bool) -> Self {
        let rsn =
            |tag| elements.get(tag).map(|content| Self::of_suites(content, IEEE, CCMP).judged());
        let wpa = elements.get(Tag::Wpa).map(|content| Self {
            modes: Security::Wpa.bit(),
            pmf: Some(Pmf::Off),
            ..Self::of_suites(content, MICROSOFT, TKIP)
        });
        let overriding = rsn(Tag::RsnOverride);
        let trailing = [overriding, wpa].into_iter().flatten().fold(0, |set, it| set | it.modes);
        let only =
            |mode: Security| Self { modes: mode.bit(), pmf: Some(Pmf::Off), ..Self::default() };
        match [rsn(Tag::Rsn), overriding, wpa].into_iter().flatten().reduce(Self::and) {
            Some(offered) => Self { trailing, ..offered },
            None if capabilities & CAPABILITY_PRIVACY == 0 => only(Security::Open),
            // WEP has no element: it is what remains when every other is known to be absent.
            None if is_cut || elements.get(Tag::Wapi).is_some_and(is_wapi) => Self::default(),
            None => only(Security::Wep),
        }
    }

    /// Reads an RSN or WPA element, which may stop after any field and leave the rest at defaults.
    fn of_suites(content: &[u8], oui: [u8; 3], default_cipher: u8) -> Self {
        let mut at = 6;
        let mut list = |default| {
            let Some(count) = le16(content, at) else { return Suites::of(&[default]) };
            let selectors = content[at + 2..].as_chunks().0;
            at += 2 + 4 * usize::from(count);
            Suites::read(&selectors[..selectors.len().min(count.into())], oui)
        };
        let (pairwise, key_management) = (list(default_cipher), list(akm::EAP));
        let group = array(content, 2)
            .map_or_else(|| Suites::of(&[default_cipher]), |group| Suites::read(&[group], oui));
        let pmf = match le16(content, at).unwrap_or(0) {
            flags if flags & PMF_REQUIRED != 0 => Pmf::Required,
            flags if flags & PMF_CAPABLE != 0 => Pmf::Optional,
            _ => Pmf::Off,
        };
        Self { key_management, pairwise, group, pmf: Some(pmf), ..Self::default() }
    }

    /// Derives the modes of an RSN element from its suites.
    fn judged(mut self) -> Self {
        let mut rest = self.key_management;
        rest.take(const { Suites::of(&akm::NOT_FOR_JOINING) });
        let is_owe = rest.take(const { Suites::of(&[akm::OWE]) });
        let mut is_wpa3 = rest.take(const { Suites::of(&akm::OF_WPA3) });
        // WPA3-Enterprise has no suite of its own: it is this one, with PMF required.
        if self.pmf == Some(Pmf::Required) && rest.take(const { Suites::of(&[akm::EAP_SHA256]) }) {
            rest.take(const { Suites::of(&[akm::FT_EAP]) });
            is_wpa3 = true;
        }
        let is_wpa2 = rest.0 != 0 || !(is_owe || is_wpa3);
        let bit_if = |holds, mode: Security| if holds { mode.bit() } else { 0 };
        self.modes = bit_if(is_owe, Security::Owe)
            | bit_if(is_wpa2, Security::Wpa2)
            | bit_if(is_wpa3, Security::Wpa3);
        self
    }

    /// Adds what another element offers. The group cipher and PMF stay those of the first.
    fn and(self, other: Self) -> Self {
        Self {
            modes: self.modes | other.modes,
            key_management: Suites(self.key_management.0 | other.key_management.0),
            pairwise: Suites(self.pairwise.0 | other.pairwise.0),
            ..self
        }
    }

    /// Whether this, read from a cut frame, lacks only what `whole` has in further elements.
    pub(super) fn is_part_of(self, whole: Self) -> bool {
        const WPA: u8 = Security::Wpa.bit();
        match self.modes {
            modes if modes == whole.modes => false,
            0 => whole.modes != Security::Open.bit(),
            WPA => whole.modes & WPA != 0,
            modes => modes | whole.trailing == whole.modes,
        }
    }

    /// The inverse of the methods below.
    pub fn from_names(
        security: &[Security],
        key_management: &[String],
        pairwise: &[String],
        group: Option<&String>,
        pmf: Option<Pmf>,
    ) -> Self {
        let modes = security.iter().fold(0, |set, mode| set | mode.bit());
        Self {
            modes,
            trailing: modes & Security::Wpa.bit(),
            key_management: Suites::named(KEY_MANAGEMENT, key_management),
            pairwise: Suites::named(CIPHERS, pairwise),
            group: Suites::named(CIPHERS, group),
            pmf,
        }
    }

    pub fn security(self) -> Option<Vec<Security>> {
        let offered = Security::ALL.into_iter().filter(|mode| self.modes & mode.bit() != 0);
        (self.modes != 0).then(|| offered.collect())
    }

    pub fn key_management(self) -> Option<Vec<String>> {
        (self.modes != 0).then(|| self.key_management.names(KEY_MANAGEMENT).collect())
    }

    pub fn pairwise_ciphers(self) -> Option<Vec<String>> {
        (self.modes != 0).then(|| self.pairwise.names(CIPHERS).collect())
    }

    pub fn group_cipher(self) -> Option<String> {
        self.group.names(CIPHERS).next()
    }

    pub fn pmf(self) -> Option<Pmf> {
        self.pmf
    }
}

/// WAPI shares its id with an element of access delays, which is four bytes long.
fn is_wapi(content: &[u8]) -> bool {
    content.len() > 4
}

//! A network's security, by the whole list of key-management suites in its RSN element (9.4.2.24)
//! and in the vendor elements of the same form.

use super::bytes::{array, le16};
use super::elements::{Elements, Tag};
use super::suites::{CCMP, CIPHERS, IEEE, KEY_MANAGEMENT, MICROSOFT, Suites, TKIP, akm};
use model::{Pmf, Security};

/// The bit that stands for a mode in a set of modes.
const fn bit(mode: Security) -> u8 {
    1 << mode as u8
}

/// Privacy, in Capability Information.
pub(super) const CAPABILITY_PRIVACY: u16 = 0x0010;
// MFPR and MFPC, in RSN Capabilities (9.4.2.24.4).
pub(super) const PMF_REQUIRED: u16 = 0x0040;
pub(super) const PMF_CAPABLE: u16 = 0x0080;
/// The Version field of the RSN and WPA elements. OSEN has none.
const VERSION_LEN: usize = 2;

/// All that a network says about its security. The default is an encryption of unknown kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SecurityInfo {
    /// One bit for each [`Security`].
    modes: u8,
    /// The modes that vendor elements offer. These elements come last, so a cut frame lacks them.
    trailing: u8,
    key_management: Suites,
    pairwise: Suites,
    group: Suites,
    pmf: Option<Pmf>,
}

impl SecurityInfo {
    /// WEP has no element. With `may_be_wep`, encryption without any element counts as WEP.
    pub(super) fn read(elements: &Elements, capabilities: u16, may_be_wep: bool) -> Self {
        let after_version = |tag| Some(elements.get(tag)?.get(VERSION_LEN..).unwrap_or_default());
        let as_rsn = |fields| Self::of_suites(fields, IEEE, CCMP).with_modes();
        let wpa = after_version(Tag::Wpa).map(|fields| Self {
            modes: bit(Security::Wpa),
            pmf: Some(Pmf::Off),
            ..Self::of_suites(fields, MICROSOFT, TKIP)
        });
        let of_vendors = [
            after_version(Tag::RsnOverride).map(as_rsn),
            after_version(Tag::RsnOverride2).map(as_rsn),
            elements.get(Tag::Osen).map(as_rsn),
            wpa,
        ];
        let of_vendors = of_vendors.into_iter().flatten();
        let trailing = of_vendors.clone().fold(0, |set, offer| set | offer.modes);
        let only =
            |mode: Security| Self { modes: bit(mode), pmf: Some(Pmf::Off), ..Self::default() };
        match after_version(Tag::Rsn).map(as_rsn).into_iter().chain(of_vendors).reduce(Self::and) {
            Some(offered) => Self { trailing, ..offered },
            None if capabilities & CAPABILITY_PRIVACY == 0 => only(Security::Open),
            None if may_be_wep && !elements.get(Tag::Wapi).is_some_and(is_wapi) => {
                only(Security::Wep)
            }
            None => Self::default(),
        }
    }

    /// Reads the group cipher, the counted lists of pairwise ciphers and of key management, and RSN
    /// Capabilities. An element may stop after any of them, and leave the rest at their defaults.
    fn of_suites(content: &[u8], oui: [u8; 3], default_cipher: u8) -> Self {
        let mut at = 4;
        let mut list = |default| {
            let Some(count) = le16(content, at) else { return Suites::of(&[default]) };
            let selectors = content[at + 2..].as_chunks().0;
            at += 2 + 4 * usize::from(count);
            Suites::read(&selectors[..selectors.len().min(count.into())], oui)
        };
        let (pairwise, key_management) = (list(default_cipher), list(akm::EAP));
        let group = array(content, 0)
            .map_or_else(|| Suites::of(&[default_cipher]), |group| Suites::read(&[group], oui));
        let pmf = match le16(content, at).unwrap_or(0) {
            flags if flags & PMF_REQUIRED != 0 => Pmf::Required,
            flags if flags & PMF_CAPABLE != 0 => Pmf::Optional,
            _ => Pmf::Off,
        };
        Self { key_management, pairwise, group, pmf: Some(pmf), ..Self::default() }
    }

    /// Derives the modes of an RSN element from its suites.
    fn with_modes(mut self) -> Self {
        let mut rest = self.key_management;
        rest.remove(const { Suites::of(&akm::NEUTRAL) });
        let is_owe = rest.remove(const { Suites::of(&[akm::OWE]) });
        let mut is_wpa3 = rest.remove(const { Suites::of(&akm::OF_WPA3) });
        // WPA3-Enterprise has no suite of its own: it is 802.1X with SHA-256, and PMF. In its
        // transition mode PMF is optional, and plain 802.1X is offered too.
        if rest.contains(akm::EAP_SHA256) {
            is_wpa3 |= match self.pmf {
                Some(Pmf::Required) => {
                    rest.remove(const { Suites::of(&[akm::EAP_SHA256, akm::FT_EAP]) })
                }
                Some(Pmf::Optional) => rest.contains(akm::EAP),
                _ => false,
            };
        }
        let is_wpa2 = !rest.is_empty() || !(is_owe || is_wpa3);
        let bit_if = |holds, mode: Security| if holds { bit(mode) } else { 0 };
        self.modes = bit_if(is_owe, Security::Owe)
            | bit_if(is_wpa2, Security::Wpa2)
            | bit_if(is_wpa3, Security::Wpa3);
        self
    }

    /// Adds what another element offers. The group cipher and PMF stay those of the first.
    fn and(self, other: Self) -> Self {
        Self {
            modes: self.modes | other.modes,
            key_management: self.key_management.union(other.key_management),
            pairwise: self.pairwise.union(other.pairwise),
            ..self
        }
    }

    /// Whether this, read from a cut frame, could be `whole` with its later elements missing.
    pub(super) fn is_part_of(self, whole: Self) -> bool {
        const WPA: u8 = bit(Security::Wpa);
        match self.modes {
            // An override element may add a suite without adding a mode.
            modes if modes == whole.modes => {
                let (own, all) = (self.key_management, whole.key_management);
                whole.trailing != 0 && own != all && own.union(all) == all
            }
            0 => whole.modes != bit(Security::Open),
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
        let modes = security.iter().fold(0, |set, mode| set | bit(*mode));
        Self {
            modes,
            trailing: modes & bit(Security::Wpa),
            key_management: Suites::named(KEY_MANAGEMENT, key_management),
            pairwise: Suites::named(CIPHERS, pairwise),
            group: Suites::named(CIPHERS, group),
            pmf,
        }
    }

    pub fn security(self) -> Option<Vec<Security>> {
        let offered = Security::ALL.into_iter().filter(|mode| self.modes & bit(*mode) != 0);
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

/// WAPI shares its ID with BSS AC Access Delay, which is four bytes long.
fn is_wapi(content: &[u8]) -> bool {
    content.len() > 4
}

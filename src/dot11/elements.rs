//! Finds the elements (9.4.2) that are read, in one pass and without parsing their content.

/// Element IDs (table 9-92).
pub(super) mod id {
    pub const SSID: u8 = 0;
    pub const RATES: u8 = 1;
    pub const DSSS_PARAMETERS: u8 = 3;
    pub const TIM: u8 = 5;
    pub const COUNTRY: u8 = 7;
    pub const BSS_LOAD: u8 = 11;
    pub const TPC_REPORT: u8 = 35;
    pub const CHANNEL_SWITCH: u8 = 37;
    pub const HT_CAPABILITIES: u8 = 45;
    pub const RSN: u8 = 48;
    pub const EXTENDED_RATES: u8 = 50;
    pub const MOBILITY_DOMAIN: u8 = 54;
    pub const EXTENDED_CHANNEL_SWITCH: u8 = 60;
    pub const HT_OPERATION: u8 = 61;
    pub const WAPI: u8 = 68;
    pub const RM_ENABLED_CAPABILITIES: u8 = 70;
    pub const MULTIPLE_BSSID: u8 = 71;
    pub const NONTRANSMITTED_CAPABILITIES: u8 = 83;
    pub const MULTIPLE_BSSID_INDEX: u8 = 85;
    pub const MESH_ID: u8 = 114;
    pub const EXTENDED_CAPABILITIES: u8 = 127;
    /// Not in the standard, which reserves this ID.
    pub const CISCO_CCX: u8 = 133;
    pub const VHT_CAPABILITIES: u8 = 191;
    pub const VHT_OPERATION: u8 = 192;
    pub const REDUCED_NEIGHBOR_REPORT: u8 = 201;
    pub const VENDOR: u8 = 221;
    pub const EXTENSION: u8 = 255;
}

/// Element ID Extensions: the first octet of an [`id::EXTENSION`] element.
pub(super) mod extension {
    pub const HE_CAPABILITIES: u8 = 35;
    pub const HE_OPERATION: u8 = 36;
    pub const NON_INHERITANCE: u8 = 56;
    pub const EHT_OPERATION: u8 = 106;
    pub const MULTI_LINK: u8 = 107;
    pub const EHT_CAPABILITIES: u8 = 108;
}

/// The OUI and type with which an [`id::VENDOR`] element starts.
pub(super) mod vendor {
    pub const WPA: [u8; 4] = [0x00, 0x50, 0xf2, 0x01];
    pub const WPS: [u8; 4] = [0x00, 0x50, 0xf2, 0x04];
    pub const OSEN: [u8; 4] = [0x50, 0x6f, 0x9a, 0x12];
    pub const NAN: [u8; 4] = [0x50, 0x6f, 0x9a, 0x13];
    pub const OWE_TRANSITION: [u8; 4] = [0x50, 0x6f, 0x9a, 0x1c];
    pub const RSN_OVERRIDE: [u8; 4] = [0x50, 0x6f, 0x9a, 0x29];
    pub const RSN_OVERRIDE_2: [u8; 4] = [0x50, 0x6f, 0x9a, 0x2a];
}

/// The Type subfield of Multi-Link Control, which is 0 in a Basic Multi-Link element.
const MULTI_LINK_TYPE_BITS: u8 = 0x07;

/// Yields the id and content of each whole element. Many subelements and attributes have this form too.
#[derive(Clone, Debug)]
pub(super) struct ElementIter<'a>(pub &'a [u8]);

impl<'a> Iterator for ElementIter<'a> {
    type Item = (u8, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        let (&[id, len], rest) = self.0.split_first_chunk()?;
        let (content, rest) = rest.split_at_checked(len.into())?;
        self.0 = rest;
        Some((id, content))
    }
}

impl<'a> ElementIter<'a> {
    /// What is left after the last whole element.
    pub fn remainder(mut self) -> &'a [u8] {
        self.by_ref().for_each(drop);
        self.0
    }

    /// The content of every element with this id.
    pub fn all_of(self, wanted: u8) -> impl Iterator<Item = &'a [u8]> {
        self.filter_map(move |(id, content)| (id == wanted).then_some(content))
    }
}

/// Whether an incomplete element is one that offers key management.
pub(super) fn begins_security(incomplete: &[u8]) -> bool {
    use vendor::{OSEN, RSN_OVERRIDE, RSN_OVERRIDE_2, WPA};
    match incomplete {
        [id::RSN, _, version @ ..] => version.starts_with(&[1, 0]),
        [id::VENDOR, _, start @ ..] => [WPA, OSEN, RSN_OVERRIDE, RSN_OVERRIDE_2]
            .iter()
            .any(|prefix| start.starts_with(prefix) || *start == prefix[..2]),
        _ => false,
    }
}

/// Whether an incomplete element is an HT or VHT element, on which the width depends.
pub(super) fn begins_operation(incomplete: &[u8]) -> bool {
    use id::{HT_CAPABILITIES, HT_OPERATION, VHT_CAPABILITIES, VHT_OPERATION};
    // Each ID with its element's fixed length.
    matches!(
        incomplete,
        [HT_CAPABILITIES, 26, ..]
            | [HT_OPERATION, 22, ..]
            | [VHT_CAPABILITIES, 12, ..]
            | [VHT_OPERATION, 5, ..]
    )
}

/// The kinds of element that are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tag {
    Ssid,
    Rates,
    ExtendedRates,
    DsssParameters,
    Tim,
    Country,
    BssLoad,
    HtCapabilities,
    HtOperation,
    VhtCapabilities,
    VhtOperation,
    HeCapabilities,
    HeOperation,
    EhtCapabilities,
    EhtOperation,
    BasicMultiLink,
    TpcReport,
    ChannelSwitch,
    ExtendedChannelSwitch,
    MobilityDomain,
    RmEnabledCapabilities,
    ExtendedCapabilities,
    Rsn,
    RsnOverride,
    RsnOverride2,
    Osen,
    OweTransition,
    Wpa,
    Wapi,
    Wps,
    MeshId,
    Nan,
    MultipleBssid,
    NontransmittedCapabilities,
    MultipleBssidIndex,
    NonInheritance,
    ReducedNeighborReport,
}

impl Tag {
    const COUNT: usize = Self::ReducedNeighborReport as usize + 1;
    pub const OF_VENDORS: [Self; 6] =
        [Self::Wpa, Self::Wps, Self::Nan, Self::Osen, Self::RsnOverride, Self::RsnOverride2];

    /// Looked up, because a branch on the id is mispredicted several times in every beacon.
    pub fn of_id(id: u8) -> Option<Self> {
        const BY_ID: [Option<Tag>; 256] = {
            let (mut table, mut id) = ([None; 256], 0);
            while id < table.len() {
                table[id] = Tag::defined_for(id as u8);
                id += 1;
            }
            table
        };
        BY_ID[usize::from(id)]
    }

    const fn defined_for(id: u8) -> Option<Self> {
        Some(match id {
            id::SSID => Self::Ssid,
            id::RATES => Self::Rates,
            id::DSSS_PARAMETERS => Self::DsssParameters,
            id::TIM => Self::Tim,
            id::COUNTRY => Self::Country,
            id::BSS_LOAD => Self::BssLoad,
            id::HT_CAPABILITIES => Self::HtCapabilities,
            id::TPC_REPORT => Self::TpcReport,
            id::CHANNEL_SWITCH => Self::ChannelSwitch,
            id::EXTENDED_CHANNEL_SWITCH => Self::ExtendedChannelSwitch,
            id::MOBILITY_DOMAIN => Self::MobilityDomain,
            id::RM_ENABLED_CAPABILITIES => Self::RmEnabledCapabilities,
            id::EXTENDED_CAPABILITIES => Self::ExtendedCapabilities,
            id::RSN => Self::Rsn,
            id::EXTENDED_RATES => Self::ExtendedRates,
            id::HT_OPERATION => Self::HtOperation,
            id::WAPI => Self::Wapi,
            id::MULTIPLE_BSSID => Self::MultipleBssid,
            id::NONTRANSMITTED_CAPABILITIES => Self::NontransmittedCapabilities,
            id::MULTIPLE_BSSID_INDEX => Self::MultipleBssidIndex,
            id::MESH_ID => Self::MeshId,
            id::VHT_CAPABILITIES => Self::VhtCapabilities,
            id::VHT_OPERATION => Self::VhtOperation,
            id::REDUCED_NEIGHBOR_REPORT => Self::ReducedNeighborReport,
            _ => return None,
        })
    }

    pub fn of_extension(id: u8) -> Option<Self> {
        Some(match id {
            extension::HE_CAPABILITIES => Self::HeCapabilities,
            extension::HE_OPERATION => Self::HeOperation,
            extension::NON_INHERITANCE => Self::NonInheritance,
            extension::EHT_OPERATION => Self::EhtOperation,
            extension::MULTI_LINK => Self::BasicMultiLink,
            extension::EHT_CAPABILITIES => Self::EhtCapabilities,
            _ => return None,
        })
    }

    fn of_vendor(prefix: [u8; 4]) -> Option<Self> {
        Some(match prefix {
            vendor::WPA => Self::Wpa,
            vendor::WPS => Self::Wps,
            vendor::NAN => Self::Nan,
            vendor::OSEN => Self::Osen,
            vendor::OWE_TRANSITION => Self::OweTransition,
            vendor::RSN_OVERRIDE => Self::RsnOverride,
            vendor::RSN_OVERRIDE_2 => Self::RsnOverride2,
            _ => return None,
        })
    }

    /// An element's kind, and its content after whatever names the kind.
    #[inline]
    pub fn of_element(id: u8, content: &[u8]) -> Option<(Self, &[u8])> {
        match id {
            id::VENDOR => {
                let (&prefix, rest) = content.split_first_chunk()?;
                Some((Self::of_vendor(prefix)?, rest))
            }
            id::EXTENSION => {
                let (&id, rest) = content.split_first()?;
                if id == extension::MULTI_LINK && rest.first()? & MULTI_LINK_TYPE_BITS != 0 {
                    return None;
                }
                Some((Self::of_extension(id)?, rest))
            }
            _ => Some((Self::of_id(id)?, content)),
        }
    }
}

/// The first element of each kind.
#[derive(Clone, Copy, Debug)]
pub(super) struct Elements<'a>([Option<&'a [u8]>; Tag::COUNT]);

impl Default for Elements<'_> {
    fn default() -> Self {
        Self([None; Tag::COUNT])
    }
}

impl<'a> Elements<'a> {
    #[inline]
    pub fn of(body: &'a [u8]) -> Self {
        let mut elements = Self::default();
        elements.add(body);
        elements
    }

    /// Returns what is left after the last whole element.
    pub fn add(&mut self, body: &'a [u8]) -> &'a [u8] {
        let mut iter = ElementIter(body);
        for (tag, content) in iter.by_ref().filter_map(|(id, content)| Tag::of_element(id, content))
        {
            self.0[tag as usize].get_or_insert(content);
        }
        iter.0
    }

    pub fn get(&self, tag: Tag) -> Option<&'a [u8]> {
        self.0[tag as usize]
    }

    pub fn has(&self, tag: Tag) -> bool {
        self.get(tag).is_some()
    }

    pub fn insert(&mut self, tag: Tag, content: &'a [u8]) {
        self.0[tag as usize] = Some(content);
    }

    pub fn remove(&mut self, tags: impl IntoIterator<Item = Tag>) {
        tags.into_iter().for_each(|tag| self.0[tag as usize] = None);
    }

    /// Takes from `other` the kinds that are missing here.
    pub fn inherit(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own = own.or(other));
    }
}

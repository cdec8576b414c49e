//! Finds the elements that matter in one pass, without looking into them.

pub(super) mod id {
    pub const SSID: u8 = 0;
    pub const RATES: u8 = 1;
    pub const DS_PARAMETERS: u8 = 3;
    pub const TIM: u8 = 5;
    pub const COUNTRY: u8 = 7;
    pub const BSS_LOAD: u8 = 11;
    pub const HT_CAPABILITIES: u8 = 45;
    pub const RSN: u8 = 48;
    pub const EXTENDED_RATES: u8 = 50;
    pub const HT_OPERATION: u8 = 61;
    pub const WAPI: u8 = 68;
    pub const MULTIPLE_BSSID: u8 = 71;
    pub const NONTRANSMITTED_CAPABILITIES: u8 = 83;
    pub const MULTIPLE_BSSID_INDEX: u8 = 85;
    pub const MESH_ID: u8 = 114;
    pub const VHT_CAPABILITIES: u8 = 191;
    pub const VHT_OPERATION: u8 = 192;
    pub const REDUCED_NEIGHBOR_REPORT: u8 = 201;
    pub const VENDOR: u8 = 221;
    pub const EXTENSION: u8 = 255;
}

/// The first byte of an [`id::EXTENSION`] element.
pub(super) mod extension {
    pub const HE_CAPABILITIES: u8 = 35;
    pub const HE_OPERATION: u8 = 36;
    pub const NON_INHERITANCE: u8 = 56;
    pub const EHT_OPERATION: u8 = 106;
    pub const EHT_CAPABILITIES: u8 = 108;
}

/// The first four bytes of an [`id::VENDOR`] element.
pub(super) mod vendor {
    pub const WPA: [u8; 4] = [0x00, 0x50, 0xf2, 0x01];
    pub const WPS: [u8; 4] = [0x00, 0x50, 0xf2, 0x04];
    pub const NAN: [u8; 4] = [0x50, 0x6f, 0x9a, 0x13];
    pub const RSN_OVERRIDE: [u8; 4] = [0x50, 0x6f, 0x9a, 0x29];
}

/// Yields the id and content of each whole element. What it holds afterwards was left over.
#[derive(Clone, Debug)]
pub(super) struct Walk<'a>(pub &'a [u8]);

impl<'a> Iterator for Walk<'a> {
    type Item = (u8, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        let (&[id, len], rest) = self.0.split_first_chunk()?;
        let (content, rest) = rest.split_at_checked(len.into())?;
        self.0 = rest;
        Some((id, content))
    }
}

impl<'a> Walk<'a> {
    pub fn ends_evenly(mut self) -> bool {
        self.by_ref().for_each(drop);
        self.0.is_empty()
    }

    /// The content of every element with this id.
    pub fn all_of(self, wanted: u8) -> impl Iterator<Item = &'a [u8]> {
        self.filter_map(move |(id, content)| (id == wanted).then_some(content))
    }
}

/// Whether bytes that are no whole element are the start of an RSN or a WPA element.
pub(super) fn begins_protection(stump: &[u8]) -> bool {
    match stump {
        [id::RSN, _, version @ ..] => version.starts_with(&[1, 0]),
        [id::VENDOR, _, start @ ..] => {
            start.starts_with(&vendor::WPA) || *start == vendor::WPA[..2]
        }
        _ => false,
    }
}

/// The kinds of element that are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tag {
    Ssid,
    Rates,
    ExtendedRates,
    DsParameters,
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
    Rsn,
    RsnOverride,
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
    pub const OF_VENDORS: [Self; 4] = [Self::Wpa, Self::Wps, Self::Nan, Self::RsnOverride];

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
            id::DS_PARAMETERS => Self::DsParameters,
            id::TIM => Self::Tim,
            id::COUNTRY => Self::Country,
            id::BSS_LOAD => Self::BssLoad,
            id::HT_CAPABILITIES => Self::HtCapabilities,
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
            extension::EHT_CAPABILITIES => Self::EhtCapabilities,
            _ => return None,
        })
    }

    fn of_vendor(prefix: [u8; 4]) -> Option<Self> {
        Some(match prefix {
            vendor::WPA => Self::Wpa,
            vendor::WPS => Self::Wps,
            vendor::NAN => Self::Nan,
            vendor::RSN_OVERRIDE => Self::RsnOverride,
            _ => return None,
        })
    }

    /// An element's kind, and its content after whatever names the kind.
    #[inline]
    fn of_element(id: u8, content: &[u8]) -> Option<(Self, &[u8])> {
        match id {
            id::VENDOR => {
                let (&prefix, rest) = content.split_first_chunk()?;
                Some((Self::of_vendor(prefix)?, rest))
            }
            id::EXTENSION => {
                let (&id, rest) = content.split_first()?;
                Some((Self::of_extension(id)?, rest))
            }
            _ => Some((Self::of_id(id)?, content)),
        }
    }
}

/// The first element of each kind.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Elements<'a>([Option<&'a [u8]>; Tag::COUNT]);

impl<'a> Elements<'a> {
    #[inline]
    pub fn of(body: &'a [u8]) -> Self {
        let mut elements = Self::default();
        elements.add(body);
        elements
    }

    /// Returns what is left after the last whole element.
    pub fn add(&mut self, body: &'a [u8]) -> &'a [u8] {
        let mut walk = Walk(body);
        for (tag, content) in walk.by_ref().filter_map(|(id, it)| Tag::of_element(id, it)) {
            self.0[tag as usize].get_or_insert(content);
        }
        walk.0
    }

    pub fn get(&self, tag: Tag) -> Option<&'a [u8]> {
        self.0[tag as usize]
    }

    pub fn has(&self, tag: Tag) -> bool {
        self.get(tag).is_some()
    }

    pub fn remove(&mut self, tags: impl IntoIterator<Item = Tag>) {
        tags.into_iter().for_each(|tag| self.0[tag as usize] = None);
    }

    /// Takes from `other` the kinds that are missing here.
    pub fn inherit(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own = own.or(other));
    }
}

//! Tells a BSSID that was renamed from one that serves several names at once.
//!
//! A new name in a beacon is taken for a rename. If the earlier name then comes back, the BSSID is
//! shared: one name stays the record's own, and the others are listed beside it.

use dot11::bytes::{from_hex, to_hex};
use dot11::{Name, Profile};
use model::{OtherSsid, Security, build, printable};

/// With the record's own, 16 names.
pub(super) const MAX_NAMES: usize = 15;
/// A name that is missing from so many beacons in a row is gone.
const MAX_ABSENCE: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum NameUse {
    /// The record had it before a rename. It is not listed.
    Former,
    /// It takes turns with the record's own in the beacons.
    Shared,
    /// Only other frames than beacons have given it.
    Revealed,
}

#[derive(Clone, Copy, Debug)]
struct OtherName {
    /// `None` for beacons that hide their name.
    name: Option<Name>,
    /// Which of [`Security::ALL`] it offers.
    offers: [bool; Security::ALL.len()],
    state: NameUse,
    /// The record's count of beacons when this was last in one.
    last_beacon: u64,
    /// A valid checksum or a second frame has confirmed its name and security.
    is_verified: bool,
}

impl OtherName {
    fn new(name: Option<Name>, security: Option<Vec<Security>>, state: NameUse, at: u64) -> Self {
        let offers =
            Security::ALL.map(|mode| security.iter().flatten().any(|&offered| offered == mode));
        Self { name, offers, state, last_beacon: at, is_verified: false }
    }

    fn says_the_same(&self, other: &Self) -> bool {
        (self.name, self.offers) == (other.name, other.offers)
    }

    fn of(profile: &Profile, name: Option<Name>, state: NameUse, at: u64) -> Self {
        Self::new(name, profile.security.and_then(|info| info.security()), state, at)
    }
}

/// Whether the frame at hand, and the record's own name and security, can be trusted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Verified {
    pub frame: bool,
    pub record: bool,
}

/// Which of a BSSID's names a frame is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subject {
    /// The record's own, or the one that replaces it.
    Own,
    Other,
}

#[derive(Clone, Debug, Default)]
pub(super) struct OtherNames {
    entries: Vec<OtherName>,
    /// The record's count of beacons when its own name was last in one.
    own_last_beacon: u64,
}

impl OtherNames {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// `known` is the record's profile, and `count` its count of beacons.
    pub fn hear_beacon(
        &mut self,
        known: &Profile,
        new: &Profile,
        count: u64,
        verified: Verified,
    ) -> Subject {
        let is_recent = |last: u64| count.saturating_sub(last) < MAX_ABSENCE;
        if self.entries.iter().all(|entry| entry.state == NameUse::Revealed) {
            self.own_last_beacon = count;
        }
        self.entries
            .retain(|entry| entry.state == NameUse::Revealed || is_recent(entry.last_beacon));
        let sent_name = |profile: &Profile| profile.name.filter(|_| profile.hidden == Some(false));
        let (own, name) = (sent_name(known), sent_name(new));
        let is_another = known.hidden.is_some() && new.hidden.is_some() && name != own;
        if !is_another || !is_recent(self.own_last_beacon) {
            self.entries.retain(|entry| !is_another || entry.name != name);
            self.own_last_beacon = count;
            return Subject::Own;
        }

        let heard = OtherName::of(new, name, NameUse::Shared, count);
        let is_repeated = self.entries.iter().any(|entry| entry.says_the_same(&heard));
        let was_shared = self.entries.iter().any(|entry| entry.state == NameUse::Shared);
        let is_back =
            self.entries.iter().any(|entry| entry.name == name && entry.state != NameUse::Revealed);
        self.entries
            .retain(|entry| entry.name != name && (was_shared || entry.state != NameUse::Revealed));
        // Nobody renames a network 16 times within 64 beacons.
        let is_shared = was_shared || is_back || self.entries.len() >= MAX_NAMES;
        if is_shared {
            let former = self.entries.iter_mut().filter(|entry| entry.state == NameUse::Former);
            former.for_each(|entry| entry.state = NameUse::Shared);
        }
        // The name that came back is the older one, and is restored unless it is a hidden one.
        if !is_shared || (!was_shared && is_back && name.is_some()) {
            let state = if is_shared { NameUse::Shared } else { NameUse::Former };
            self.push(OtherName::of(known, own, state, self.own_last_beacon), verified.record);
            self.own_last_beacon = count;
            return Subject::Own;
        }
        self.push(heard, verified.frame || is_repeated);
        Subject::Other
    }

    /// For a name in any other frame. `is_fixed` says that beacons give the record's own name.
    pub fn hear_revealed(
        &mut self,
        known: &Profile,
        new: &Profile,
        is_fixed: bool,
        verified: Verified,
    ) -> Subject {
        if known.name.is_none() || new.name.is_none() || new.name == known.name {
            return Subject::Own;
        }
        if let Some(entry) = self.entries.iter_mut().find(|entry| entry.name == new.name) {
            entry.is_verified = true;
            return Subject::Other;
        }
        if is_fixed || self.entries.len() >= MAX_NAMES {
            self.push(OtherName::of(new, new.name, NameUse::Revealed, 0), verified.frame);
            return Subject::Other;
        }
        // The security in `known` may be that of the beacons, and so of another name.
        let is_its_own = known.hidden.is_none();
        let security = known.security.filter(|_| is_its_own).and_then(|info| info.security());
        self.push(OtherName::new(known.name, security, NameUse::Revealed, 0), verified.record);
        Subject::Own
    }

    /// It may go one over the limit, until [`Self::trim`] is called.
    fn push(&mut self, entry: OtherName, is_verified: bool) {
        if self.entries.len() <= MAX_NAMES {
            self.entries.push(OtherName { is_verified, ..entry });
        }
    }

    /// Makes room for the newest name by dropping the one before it, so that a long list of names
    /// hides no later one. A name that passes `must_keep` is dropped only for another such name.
    pub fn trim(&mut self, must_keep: impl Fn(Name) -> bool) {
        if self.entries.len() > MAX_NAMES {
            let may_drop = |entry: &OtherName| !entry.name.is_some_and(&must_keep);
            self.entries
                .remove(self.entries[..MAX_NAMES].iter().rposition(may_drop).unwrap_or(MAX_NAMES));
        }
    }

    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.listed().filter_map(|entry| entry.name)
    }

    /// Whether the BSSID sends beacons for several names.
    pub fn is_shared(&self) -> bool {
        self.entries.iter().any(|entry| entry.state == NameUse::Shared)
    }

    /// Whether it has changed its name so lately that the earlier name may still come back.
    pub fn is_newly_renamed(&self) -> bool {
        self.entries.iter().any(|entry| entry.state == NameUse::Former)
    }

    pub fn lists_the_same(&self, other: &Self) -> bool {
        self.listed().count() == other.listed().count()
            && (self.listed()).all(|one| other.listed().any(|entry| entry.says_the_same(one)))
    }

    fn listed(&self) -> impl Iterator<Item = &OtherName> {
        self.entries.iter().filter(|entry| entry.state != NameUse::Former)
    }

    /// Sorted by name.
    pub fn list(&self) -> Vec<OtherSsid> {
        let mut list: Vec<_> = (self.listed().map(|entry| {
            let modes = Security::ALL.into_iter().zip(entry.offers);
            let modes: Vec<_> = modes.filter_map(|(mode, offers)| offers.then_some(mode)).collect();
            build!(OtherSsid {
                ssid: entry.name.map(|name| printable(name.as_bytes())),
                ssid_hex: entry.name.map(|name| to_hex(name.as_bytes())),
                security: Some(modes).filter(|modes| !modes.is_empty()),
                unverified: !entry.is_verified,
            })
        }))
        .collect();
        list.sort_unstable_by(|one, other| one.ssid_hex.cmp(&other.ssid_hex));
        list
    }

    /// The inverse of [`Self::list`]. Each name stays until `count` has grown without it.
    pub fn restored(list: &[OtherSsid], count: u64) -> Self {
        let entry = |other: &OtherSsid| {
            let name =
                other.ssid_hex.as_deref().and_then(from_hex).and_then(|bytes| Name::new(&bytes));
            let restored = OtherName::new(name, other.security.clone(), NameUse::Shared, count);
            OtherName { is_verified: !other.unverified, ..restored }
        };
        Self { entries: list.iter().take(MAX_NAMES).map(entry).collect(), own_last_beacon: count }
    }
}

//! The latest beacon of each network in the table, as bytes and parsed. Most beacons repeat the one
//! before, and are then not parsed again.

use super::hash::BssidMap;
use dot11::{Announcement, BeaconTemplate, Checksum, Frame, Profile, Rejection, RxInfo, Subtype};
use model::Bssid;

/// The most bytes that the cache holds: about 10,000 ordinary beacons.
const MAX_LEN: usize = 12 << 20;

/// How many networks are taken from one frame's Multiple BSSID elements, and from its reports.
pub(super) const MAX_PER_FRAME: usize = 64;

/// All that one frame says.
#[derive(Debug)]
pub(super) struct Parsed {
    pub bssid: Bssid,
    pub subtype: Subtype,
    pub rx: RxInfo,
    pub tsf: Option<u64>,
    pub is_partial: bool,
    /// Frames with the same serial number have the same profiles, but for the sender's load.
    pub serial: u64,
    pub sender: Profile,
    pub nontransmitted: Vec<(Bssid, Profile)>,
    pub neighbors: Vec<(Bssid, Profile)>,
}

impl Parsed {
    fn of(frame: &Announcement, serial: u64) -> Self {
        let (mut nontransmitted, mut neighbors) = (Vec::new(), Vec::new());
        if frame.names_others() {
            nontransmitted.extend(frame.nontransmitted().take(MAX_PER_FRAME));
            neighbors.extend(frame.neighbors().take(MAX_PER_FRAME));
        }
        let Announcement { bssid, subtype, rx, tsf, .. } = *frame;
        let (is_partial, sender) = (frame.is_partial(), frame.profile());
        Self { bssid, subtype, rx, tsf, is_partial, serial, sender, nontransmitted, neighbors }
    }

    fn heap_len(&self) -> usize {
        let places = self.nontransmitted.capacity() + self.neighbors.capacity();
        let others = self.nontransmitted.iter().chain(&self.neighbors).map(|(_, profile)| profile);
        let boxed: usize =
            others.chain([&self.sender]).map(|profile| profile.details.heap_len()).sum();
        places * size_of::<(Bssid, Profile)>() + boxed
    }
}

#[derive(Debug)]
enum LatestBeacon {
    /// Only the elements of a first beacon, since most forged addresses send no second.
    First(Box<[u8]>),
    Later(Box<Cached>),
}

#[derive(Debug)]
struct Cached {
    template: BeaconTemplate,
    parsed: Parsed,
    /// A beacon has come since the cache was last full.
    is_used: bool,
}

impl LatestBeacon {
    fn len(&self) -> usize {
        let on_heap = match self {
            Self::First(elements) => elements.len(),
            Self::Later(cached) => {
                size_of::<Cached>() + cached.template.heap_len() + cached.parsed.heap_len()
            }
        };
        size_of::<(Bssid, Self)>() + on_heap
    }
}

#[derive(Debug, Default)]
pub(super) struct BeaconCache {
    entries: BssidMap<LatestBeacon>,
    /// The sum of the entries' lengths.
    len: usize,
    serial: u64,
}

impl BeaconCache {
    /// Parses an announcement of any subtype, and lends the result to `then`.
    #[inline]
    pub fn parse<T>(
        &mut self,
        frame: &Frame,
        checksum: Checksum,
        then: impl FnOnce(&Parsed) -> T,
    ) -> Result<T, Rejection> {
        if frame.subtype() == Subtype::Beacon
            && let Some(bssid) = frame.bssid()
            && let Some(LatestBeacon::Later(entry)) = self.entries.get_mut(&bssid)
            && let Some(repeat) = entry.template.repeat(frame, checksum)
        {
            let parsed = &mut entry.parsed;
            (parsed.rx, parsed.tsf, parsed.sender.load) = (frame.rx, repeat.tsf, repeat.load);
            entry.is_used = true;
            return Ok(then(&entry.parsed));
        }
        let announcement = frame.announcement(checksum)?;
        self.serial += 1;
        let parsed = Parsed::of(&announcement, self.serial);
        let outcome = then(&parsed);
        if parsed.subtype == Subtype::Beacon {
            let bssid = parsed.bssid;
            let later = |mut template: BeaconTemplate| {
                template.set(frame, checksum, &announcement);
                LatestBeacon::Later(Box::new(Cached { template, parsed, is_used: true }))
            };
            let entry = match self.take(bssid) {
                None => LatestBeacon::First(announcement.body.into()),
                Some(LatestBeacon::First(_)) => later(BeaconTemplate::default()),
                Some(LatestBeacon::Later(earlier)) => later(earlier.template),
            };
            self.insert(bssid, entry);
        }
        Ok(outcome)
    }

    fn insert(&mut self, bssid: Bssid, entry: LatestBeacon) {
        // Forged addresses are seldom used twice. A second round drops all the rest.
        if self.len + entry.len() > MAX_LEN {
            while self.len > MAX_LEN / 4 * 3 {
                self.entries.retain(|_, entry| match entry {
                    LatestBeacon::First(_) => false,
                    LatestBeacon::Later(cached) => std::mem::take(&mut cached.is_used),
                });
                self.len = self.entries.values().map(LatestBeacon::len).sum();
            }
        }
        self.len += entry.len();
        self.entries.insert(bssid, entry);
    }

    fn take(&mut self, bssid: Bssid) -> Option<LatestBeacon> {
        self.entries.remove(&bssid).inspect(|entry| self.len -= entry.len())
    }

    pub fn remove(&mut self, bssid: Bssid) {
        self.take(bssid);
    }

    /// The elements of a network's latest beacon.
    pub fn elements(&self, bssid: Bssid) -> Option<&[u8]> {
        self.entries.get(&bssid).map(|entry| match entry {
            LatestBeacon::First(elements) => elements,
            LatestBeacon::Later(cached) => cached.template.elements(),
        })
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.len = 0;
    }
}

#[cfg(test)]
mod tests {
    use jiff::Timestamp;

    use super::*;
    use dot11::Packet;
    use dot11::build::Beacon;

    fn serial(cache: &mut BeaconCache, beacon: &Beacon) -> u64 {
        let bytes = beacon.bytes();
        let frame = Frame::of(&Packet::radiotap(&bytes, Timestamp::UNIX_EPOCH)).unwrap();
        cache.parse(&frame, frame.checksum(), |parsed| parsed.serial).unwrap()
    }

    #[test]
    fn a_beacon_is_parsed_again_only_if_it_says_something_else() {
        let (mut cache, bssid) = (BeaconCache::default(), Bssid([2; 6]));
        let beacon = |n: u8| {
            Beacon::new(bssid).tsf(n.into()).load(n.into(), n).element(221, &[9, 9, 9, 0, 0, 0, n])
        };
        serial(&mut cache, &beacon(0).name("a"));
        assert_eq!(cache.elements(bssid).unwrap().last(), Some(&0));
        let first = serial(&mut cache, &beacon(1).name("a"));
        assert_eq!(serial(&mut cache, &beacon(2).name("a")), first);
        assert_eq!(cache.elements(bssid).unwrap().last(), Some(&2));
        assert_ne!(serial(&mut cache, &beacon(2).name("b")), first);
    }

    #[test]
    fn a_flood_stays_within_the_limit_and_spares_a_network_that_beacons() {
        let (mut cache, real) = (BeaconCache::default(), Bssid([2; 6]));
        serial(&mut cache, &Beacon::new(real));
        let first = serial(&mut cache, &Beacon::new(real));
        for number in 0..5000_u16 {
            let [high, low] = number.to_be_bytes();
            let forged = Beacon::new(Bssid([6, 0, 0, 0, high, low]));
            serial(&mut cache, &(0..12).fold(forged, |beacon, _| beacon.element(222, &[1; 255])));
            assert!(cache.len <= MAX_LEN);
            if number % 100 == 0 {
                assert_eq!(serial(&mut cache, &Beacon::new(real)), first);
            }
        }
        assert_eq!(cache.len, cache.entries.values().map(LatestBeacon::len).sum::<usize>());
        assert!(cache.entries.len() < 2000);
    }
}

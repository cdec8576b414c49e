//! Rebuilds frames from the kernel's scan results, so that one parser serves both methods.

use super::clock::Clocks;
use super::netlink::Attributes;
use super::numbers::Bss;
use dot11::Packet;
use model::Micros;
use radio::Sink;

/// The first octet of Frame Control: the type and subtype.
const BEACON: u8 = 0x80;
const PROBE_RESPONSE: u8 = 0x50;
/// The ID of the Traffic Indication Map element, which only beacons carry.
const TIM: u8 = 5;
/// Bits of radiotap's presence bitmap.
const RADIOTAP_CHANNEL: u32 = 1 << 3;
const RADIOTAP_SIGNAL: u32 = 1 << 5;

/// One entry of the kernel's cache.
pub(super) struct ScanResult {
    pub bssid: [u8; 6],
    pub age: Micros,
    /// Each with a radiotap header. A beacon comes last.
    pub frames: Vec<Vec<u8>>,
}

impl ScanResult {
    pub fn parse(entry: &Attributes) -> Option<Self> {
        let part = |elements, tsf| Some((entry.bytes(elements)?, entry.u64(tsf).unwrap_or(0)));
        let latest = part(Bss::BssInformationElements, Bss::BssTsf);
        let beacon = part(Bss::BssBeaconIes, Bss::BssBeaconTsf);
        // The kernel keeps a probe response for as long as beacons keep the entry alive, so one
        // counts only if no beacon has followed it.
        let (response, beacon) = if entry.has(Bss::BssPrespData) {
            (latest.filter(|&(_, tsf)| beacon.is_none_or(|(_, since)| tsf > since)), beacon)
        } else if beacon.is_some() || latest.is_some_and(|(elements, _)| has_tim(elements)) {
            (None, beacon.or(latest))
        } else {
            // Drivers such as brcmfmac do not say which kind of frame they heard.
            (latest, None)
        };
        let frames = [(PROBE_RESPONSE, response), (BEACON, beacon)]
            .into_iter()
            .filter_map(|(subtype, part)| frame(entry, subtype, part?))
            .collect();
        let age = Micros::from_millis(entry.u32(Bss::BssSeenMsAgo)?.into());
        Some(Self { bssid: entry.array(Bss::BssBssid)?, age, frames })
    }

    /// `clocks` is when the cache of the radio `phy` was read.
    pub fn hand_over(&self, phy: u32, clocks: Clocks, sink: Sink<'_>) {
        let heard = clocks.moment - self.age;
        for bytes in &self.frames {
            sink(Packet { interface: phy, ..Packet::radiotap(bytes, clocks.date(heard)) }, heard);
        }
    }
}

fn has_tim(mut elements: &[u8]) -> bool {
    while let [id, length, rest @ ..] = elements {
        if *id == TIM {
            return true;
        }
        elements = rest.get(usize::from(*length)..).unwrap_or_default();
    }
    false
}

fn frame(entry: &Attributes, subtype: u8, (elements, tsf): (&[u8], u64)) -> Option<Vec<u8>> {
    let bssid: [u8; 6] = entry.array(Bss::BssBssid)?;
    // The kernel leaves out an interval of 0.
    let interval = entry.u16(Bss::BssBeaconInterval).unwrap_or(0).to_le_bytes();
    let capability = entry.u16(Bss::BssCapability)?.to_le_bytes();
    // Frame Control and Duration, the three addresses, and Sequence Control.
    let header = [&[subtype, 0, 0, 0][..], &[0xff; 6], &bssid, &bssid, &[0, 0]].concat();
    Some(
        [&radiotap(entry)?[..], &header, &tsf.to_le_bytes(), &interval, &capability, elements]
            .concat(),
    )
}

fn radiotap(entry: &Attributes) -> Option<Vec<u8>> {
    let mhz = u16::try_from(entry.u32(Bss::BssFrequency)?).ok()?;
    let dbm =
        entry.u32(Bss::BssSignalMbm).and_then(|mbm| i8::try_from(mbm.cast_signed() / 100).ok());
    let present = RADIOTAP_CHANNEL | dbm.map_or(0, |_| RADIOTAP_SIGNAL);
    let mut header = [&[0; 4][..], &present.to_le_bytes(), &mhz.to_le_bytes(), &[0, 0]].concat();
    header.extend(dbm.map(i8::cast_unsigned));
    // Its length follows the version and a pad byte.
    header[2] = header.len() as u8;
    Some(header)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entry() -> Attributes {
        Attributes::default()
            .with(Bss::BssBssid, [2, 0, 0, 0, 0, 9])
            .with_u32(Bss::BssFrequency, 2437)
            .with(Bss::BssBeaconInterval, 100u16.to_ne_bytes())
            .with(Bss::BssCapability, 0x0411u16.to_ne_bytes())
            .with_u32(Bss::BssSignalMbm, (-6100i32).cast_unsigned())
            .with_u32(Bss::BssSeenMsAgo, 40)
            .with(Bss::BssInformationElements, b"\0\x02hi")
            .with(Bss::BssTsf, 500u64.to_ne_bytes())
    }

    #[test]
    fn an_entry_becomes_a_beacon() {
        let result = ScanResult::parse(
            &entry()
                .with(Bss::BssBeaconIes, b"\0\x02hi")
                .with(Bss::BssBeaconTsf, 500u64.to_ne_bytes()),
        )
        .unwrap();
        let expected: [&[u8]; 4] = [
            b"\0\0\x0d\0\x28\0\0\0\x85\x09\0\0\xc3",
            b"\x80\0\0\0\xff\xff\xff\xff\xff\xff\x02\0\0\0\0\x09\x02\0\0\0\0\x09\0\0",
            b"\xf4\x01\0\0\0\0\0\0\x64\0\x11\x04",
            b"\0\x02hi",
        ];
        assert_eq!((result.age, result.frames), (Micros(40_000), vec![expected.concat()]));
    }

    #[test]
    fn a_frame_of_unknown_kind_is_a_beacon_only_with_a_tim_element() {
        let subtype = |elements: &[u8]| {
            let entry =
                entry().without(Bss::BssInformationElements).without(Bss::BssBeaconInterval);
            ScanResult::parse(&entry.with(Bss::BssInformationElements, elements)).unwrap().frames[0]
                [13]
        };
        assert_eq!(subtype(b"\0\x02\x05\x04"), PROBE_RESPONSE);
        assert_eq!(subtype(b"\0\x02hi\x05\x04\0\x01\0\0"), BEACON);
    }

    #[test]
    fn a_probe_response_counts_only_until_the_next_beacon() {
        let subtypes = |beacon_tsf: Option<u64>| -> Vec<u8> {
            let mut entry = entry().with_flag(Bss::BssPrespData);
            if let Some(tsf) = beacon_tsf {
                entry = entry
                    .with(Bss::BssBeaconIes, [0, 0])
                    .with(Bss::BssBeaconTsf, tsf.to_ne_bytes());
            }
            ScanResult::parse(&entry).unwrap().frames.iter().map(|frame| frame[13]).collect()
        };
        assert_eq!(subtypes(None), [PROBE_RESPONSE]);
        assert_eq!(subtypes(Some(400)), [PROBE_RESPONSE, BEACON]);
        assert_eq!(subtypes(Some(600)), [BEACON]);
    }
}

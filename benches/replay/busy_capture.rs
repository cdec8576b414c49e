//! A capture of a busy place, the same on every run, as a Linux monitor interface would write it.

use std::io::{self, Write};

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use dot11::Link;
use dot11::build::Beacon;
use model::{Band, Bssid, Frequency, Security};

const NETWORKS: u16 = 300;
const START_SECONDS: u64 = 1_750_000_000;
const MICROS_PER_FRAME: u64 = 300;

const SECURITIES: [&[Security]; 8] = [
    &[Security::Wpa2],
    &[Security::Wpa2],
    &[Security::Wpa2, Security::Wpa3],
    &[Security::Wpa3],
    &[Security::Wpa, Security::Wpa2],
    &[Security::Open],
    &[Security::Owe],
    &[Security::Wep],
];

/// Writes a pcap file of `frames` frames from 300 networks on three bands. As in public
/// captures, four in five are beacons or probe responses. Each has its own time, DTIM count, load
/// and signal, and some a vendor's counter. One frame in a hundred is damaged.
pub fn write_sample(out: &mut impl Write, frames: u64) -> io::Result<()> {
    let mut random = Pcg64::seed_from_u64(1);
    let networks: Vec<_> = (0..NETWORKS).map(|number| network(number, &mut random)).collect();
    let header = [0xa1b2_c3d4, 0x0004_0002, 0, 0, 65_535, Link::Radiotap.number()];
    out.write_all(header.map(u32::to_le_bytes).as_flattened())?;
    for micros in (0..frames).map(|frame| frame * MICROS_PER_FRAME) {
        let number = random.random_range(0..networks.len());
        let (freq, beacon) = &networks[number];
        let mut beacon =
            beacon.clone().tsf(micros).load(random.random_range(0..9), random.random());
        if number.is_multiple_of(5) {
            let counter = [&[0x00, 0x18, 0x0a, 7, 0, 0][..], &micros.to_le_bytes()].concat();
            beacon = beacon.element(221, &counter);
        }
        let mut frame = match random.random_range(0..100) {
            0..76 => beacon.frame(),
            76..81 => beacon.probe_response().frame(),
            81..90 => [&[0x08, 0x42][..], &[0x5a; 246]].concat(),
            _ => vec![0xd4, 0, 0, 0, 2, 0, 0, 0, 0, 1],
        };
        frame.extend(crc32fast::hash(&frame).to_le_bytes());
        if random.random_ratio(1, 100) {
            let at = random.random_range(0..frame.len());
            frame[at] ^= 0x10;
        }
        let packet = [radiotap(micros, *freq, random.random_range(-90..-30)), frame].concat();
        let len = packet.len() as u64;
        let record = [START_SECONDS + micros / 1_000_000, micros % 1_000_000, len, len];
        out.write_all(record.map(|word| (word as u32).to_le_bytes()).as_flattened())?;
        out.write_all(&packet)?;
    }
    out.flush()
}

fn network(number: u16, random: &mut Pcg64) -> (Frequency, Beacon) {
    let [high, low] = number.to_be_bytes();
    let (band, generations, widest) = match number % 10 {
        0..6 => (Band::Ghz2, 3..=6, 1),
        6..9 => (Band::Ghz5, 4..=7, 3),
        _ => (Band::Ghz6, 6..=7, 4),
    };
    let channels = band.usual_channels();
    let freq = channels[random.random_range(0..channels.len())];
    let name = format!("Network {number}");
    let wmm = [&[0x00, 0x50, 0xf2, 2, 1, 1, 0, 0][..], &[[0x03, 0xa4, 0, 0]; 4].concat()].concat();
    let mut beacon = Beacon::new(Bssid([0x00, 0x1b, 0x2f, 0, high, low]))
        .name(if number.is_multiple_of(25) { "" } else { &name })
        .channel(freq)
        .generation(random.random_range(generations))
        .width(20 << random.random_range(0..=widest))
        .security(SECURITIES[random.random_range(0..SECURITIES.len())])
        .country(["DE", "US"][usize::from(low % 2)])
        .element(221, &wmm);
    if number.is_multiple_of(4) {
        beacon = beacon.element(221, &[0x00, 0x50, 0xf2, 4, 0x10, 0x4a, 0, 1, 0x10]);
    }
    if number % 10 == 8 {
        let twin = Bssid([0x00, 0x1b, 0x2f, 6, high, low]);
        beacon = beacon.neighbor(twin, Frequency(5975), name.as_bytes());
    }
    (freq, beacon)
}

/// The time, flags, rate, channel, signal and reception flags; then the signal of two antennas.
fn radiotap(micros: u64, freq: Frequency, signal: i8) -> Vec<u8> {
    let [low, high, ..] = freq.0.to_le_bytes();
    let [combined, first, second] = [signal, signal - 2, signal - 5].map(i8::cast_unsigned);
    let bitmaps = [0xa000_402f, 0xa000_0820, 0x0000_0820].map(u32::to_le_bytes);
    let fields = [0x10, 12, low, high, 0x40, 0, combined, 0, 0, 0, first, 0, second, 1];
    [&[0, 0, 38, 0], bitmaps.as_flattened(), &micros.to_le_bytes(), &fields].concat()
}

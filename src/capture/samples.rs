//! Small inputs of each container, for the tests and as seeds for the fuzz targets.

use std::io::Write;

use jiff::Timestamp;

/// A pcap file whose packets are all of the same time.
pub fn pcap(link_type: u32, packets: &[&[u8]]) -> Vec<u8> {
    timed_pcap(link_type, packets.iter().map(|packet| (Timestamp::constant(1, 0), packet)))
}

/// A pcap file whose packets each have their own time.
pub fn timed_pcap(
    link_type: u32,
    packets: impl Iterator<Item = (Timestamp, impl AsRef<[u8]>)>,
) -> Vec<u8> {
    let mut file =
        [0xa1b2_c3d4, 0x0004_0002, 0, 0, 65_535, link_type].map(u32::to_le_bytes).concat();
    for (time, packet) in packets {
        let (seconds, micros) = (time.as_second() as u32, time.subsec_microsecond() as u32);
        let len = packet.as_ref().len() as u32;
        file.extend([seconds, micros, len, len].map(u32::to_le_bytes).as_flattened());
        file.extend(packet.as_ref());
    }
    file
}

/// An IPv4 packet without checksums.
pub fn udp_in_ipv4(port: u16, payload: &[u8]) -> Vec<u8> {
    let len = payload.len() as u16 + 8;
    let words = [0x4500, len + 20, 0, 0, 0x4011, 0, 0, 0, 0, 0, 50_000, port, len, 0];
    [words.map(u16::to_be_bytes).as_flattened(), payload].concat()
}

pub fn lz4(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
    for block in bytes.chunks(16 << 10) {
        encoder.write_all(block).and_then(|()| encoder.flush()).expect("a Vec takes anything");
    }
    encoder.finish().expect("a Vec takes anything")
}

//! Small inputs of each container, for the tests and as seeds for the fuzz targets.

use std::io::Write;

/// A pcap file whose packets are all of the same time.
pub fn pcap(link_type: u32, packets: &[&[u8]]) -> Vec<u8> {
    let mut file =
        [0xa1b2_c3d4, 0x0004_0002, 0, 0, 65_535, link_type].map(u32::to_le_bytes).concat();
    for packet in packets {
        let len = packet.len() as u32;
        file.extend([1, 0, len, len].map(u32::to_le_bytes).as_flattened());
        file.extend(*packet);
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

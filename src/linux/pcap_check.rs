//! Checks that libpcap and the `pcap` crate agree on the layout of `struct pcap_pkthdr`.
//!
//! It begins with a `struct timeval`. On 32-bit machines that has 8 or 16 bytes, by the `time_t`
//! that each side was built with: Debian 13's libpcap has 64 bits, and Rust's default is 32. If they
//! differ, the crate takes the microseconds for the packet's length, and reads out of bounds.

use std::io::{self, Write};
use std::os::fd::AsRawFd;

use pcap::Capture;

const SECONDS: u32 = 1_700_000_000;
const ORIGINAL_LENGTH: u32 = 1_500;
const DATA: &[u8] = b"0123456789abcdef";
/// Within the packet, even if it is taken for the length.
const MICROSECONDS: u32 = 7;

const MAGIC: u32 = 0xa1b2_c3d4;
/// Major version 2 and minor version 4, each in 16 little-endian bits.
const VERSION: u32 = 0x0004_0002;
const LINKTYPE_IEEE802_11_RADIOTAP: u32 = 127;

#[derive(Debug, thiserror::Error)]
pub enum PcapCheckError {
    #[error(
        "this build and the installed libpcap differ in the size of time_t, so captured packets \
         cannot be read: build with RUSTFLAGS='--cfg libc_unstable_gnu_time_bits=\"{needed_bits}\"'"
    )]
    Layout { needed_bits: u32 },
    #[error("libpcap cannot read a test packet: {0}")]
    Pcap(#[from] pcap::Error),
    #[error("cannot pass a test packet to libpcap: {0}")]
    Io(#[from] io::Error),
}

/// Has libpcap read one known packet, and hand it over as it does those of a live capture.
pub fn check_packet_header() -> Result<(), PcapCheckError> {
    reads_as_expected(&capture_file(DATA.len() as u32))
}

fn reads_as_expected(file: &[u8]) -> Result<(), PcapCheckError> {
    let (reader, mut writer) = io::pipe()?;
    writer.write_all(file)?;
    let mut capture = Capture::from_file(format!("/proc/self/fd/{}", reader.as_raw_fd()))?;
    drop(writer);

    let mut is_right = false;
    let mut time_bits = 0;
    capture.dispatch(Some(1), |packet| {
        let pcap::PacketHeader { ts, caplen, len } = *packet.header;
        time_bits = 8 * size_of_val(&ts.tv_sec);
        let time = (i128::from(ts.tv_sec), i128::from(ts.tv_usec));
        // The data is read only once its length is known to be right.
        is_right = time == (SECONDS.into(), MICROSECONDS.into())
            && (caplen, len) == (DATA.len() as u32, ORIGINAL_LENGTH)
            && packet.data == DATA;
    })?;
    let needed_bits = if time_bits == 32 { 64 } else { 32 };
    if is_right { Ok(()) } else { Err(PcapCheckError::Layout { needed_bits }) }
}

/// A pcap file of one packet. Unlike the header in memory, its layout is the same everywhere.
fn capture_file(captured_length: u32) -> Vec<u8> {
    let file_header = [MAGIC, VERSION, 0, 0, ORIGINAL_LENGTH, LINKTYPE_IEEE802_11_RADIOTAP];
    let packet_header = [SECONDS, MICROSECONDS, captured_length, ORIGINAL_LENGTH];
    let words = file_header.into_iter().chain(packet_header);
    words.flat_map(u32::to_le_bytes).chain(DATA.iter().copied()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn this_build_agrees_with_its_libpcap() {
        check_packet_header().unwrap();
    }

    #[test]
    fn microseconds_in_place_of_the_length_are_noticed() {
        let error = reads_as_expected(&capture_file(MICROSECONDS)).unwrap_err();
        assert!(matches!(error, PcapCheckError::Layout { .. }), "{error}");
    }
}

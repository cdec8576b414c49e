//! Capture files: reads them, merges them by time, and records new ones.
//!
//! The framing of pcap and pcapng is read here, and only written by `pcap-file`: that crate stops
//! at the first option that it dislikes, and holds 8 MB for each open file.

mod compression;
mod encapsulation;
mod file;
mod input;
mod kismet;
mod pcap;
mod pcapng;
mod pcapng_gps;
mod reader;
mod recorder;
pub mod samples;
#[cfg(test)]
mod tests;

pub use compression::Compression;
pub use reader::Reader;
pub use recorder::{RecordError, Recorder};

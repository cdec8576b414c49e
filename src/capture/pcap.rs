//! The classic pcap format: one header, one link type, then the records.

use super::input::{ByteOrder, Input, Record, Stop, timestamp};

/// The magic number, the nanoseconds in a tick, and the length of a record's header.
/// The last is the patched format of some Linux distributions and of FRITZ!Box routers.
const VARIANTS: [(u32, u64, usize); 3] =
    [(0xa1b2_c3d4, 1000, 16), (0xa1b2_3c4d, 1, 16), (0xa1b2_cd34, 1000, 24)];

/// The bits above hold the length of a checksum.
const LINK_TYPE_BITS: u32 = 0xffff;

#[derive(Debug)]
pub(super) struct Pcap {
    order: ByteOrder,
    tick_nanos: u64,
    header_len: usize,
    /// Unknown until the file's header is read.
    pub link_type: Option<u32>,
}

impl Pcap {
    pub fn recognise(start: [u8; 4]) -> Option<Self> {
        VARIANTS.into_iter().find_map(|(magic, tick_nanos, header_len)| {
            let order = ByteOrder::of_magic(start, magic)?;
            Some(Self { order, tick_nanos, header_len, link_type: None })
        })
    }

    #[inline]
    pub fn next(&mut self, input: &mut Input) -> Result<Record, Stop> {
        let link_type = match self.link_type {
            Some(known) => known,
            None => self.read_header(input)?,
        };
        let [seconds, ticks, len, original_len] = input.peek_words(self.order)?;
        let record = input.take(self.header_len.saturating_add(len as usize))?;
        Ok(Record {
            interface: 0,
            link_type,
            bytes: record.start + self.header_len..record.end,
            original_len: original_len as usize,
            time: timestamp(seconds.into(), u64::from(ticks) * self.tick_nanos),
        })
    }

    fn read_header(&mut self, input: &mut Input) -> Result<u32, Stop> {
        let [.., link_type] = input.peek_words::<6>(self.order)?;
        input.take(24)?;
        Ok(*self.link_type.insert(link_type & LINK_TYPE_BITS))
    }
}

//! The pcapng format: sections of blocks, in which each packet names its interface.

use std::iter;
use std::ops::Range;

use jiff::{SignedDuration, Timestamp};
use model::Position;

use super::input::{ByteOrder, Input, Record, Stop, timestamp};
use super::pcapng_gps::{self, Fix, OPTION_NMEA};

const SECTION_HEADER: u32 = 0x0a0d_0d0a;
const INTERFACE: u32 = 1;
const OBSOLETE_PACKET: u32 = 2;
const SIMPLE_PACKET: u32 = 3;
const ENHANCED_PACKET: u32 = 6;
const CUSTOM: u32 = 0xbad;

const BYTE_ORDER_MAGIC: u32 = 0x1a2b_3c4d;
const OPTION_RESOLUTION: u16 = 9;
const OPTION_OFFSET: u16 = 14;
const RESOLUTION_IS_BINARY: u8 = 0x80;

const MAX_INTERFACES: usize = 65_536;
/// A position from a block of its own applies to the packets of this long after it.
const MAX_FIX_AGE: SignedDuration = SignedDuration::from_secs(5);
const NANOS: u64 = 1_000_000_000;

#[derive(Debug)]
struct Interface {
    link_type: u32,
    snap_len: u32,
    ticks_per_second: u64,
    offset_seconds: i64,
}

#[derive(Debug)]
pub(super) struct PcapNg {
    order: ByteOrder,
    /// Those of the current section.
    interfaces: Vec<Interface>,
    /// How many the earlier sections had.
    earlier_interfaces: u32,
    /// Stands in for the time that a simple packet lacks.
    last_time: Timestamp,
    /// From the latest custom block. That has no time, so it gets the time of the next packet.
    fix: Option<(Position, Option<Timestamp>)>,
    /// Where the latest packet was heard.
    pub position: Option<Position>,
}

impl PcapNg {
    pub fn recognise(start: [u8; 4]) -> Option<Self> {
        ByteOrder::of_magic(start, SECTION_HEADER).map(|order| Self {
            order,
            interfaces: Vec::new(),
            earlier_interfaces: 0,
            last_time: Timestamp::UNIX_EPOCH,
            fix: None,
            position: None,
        })
    }

    pub fn link_types(&self) -> impl Iterator<Item = u32> {
        self.interfaces.iter().map(|interface| interface.link_type)
    }

    #[inline]
    pub fn next(&mut self, input: &mut Input) -> Result<Record, Stop> {
        loop {
            let (kind, body) = self.next_block(input)?;
            match kind {
                INTERFACE => {
                    let interface = Interface::read(input.get(body), self.order)
                        .filter(|_| self.interfaces.len() < MAX_INTERFACES)
                        .ok_or_else(|| damaged("an interface cannot be read"))?;
                    self.interfaces.push(interface);
                }
                OBSOLETE_PACKET | SIMPLE_PACKET | ENHANCED_PACKET => {
                    return self.packet(kind, input.get(body.clone()), body.start).ok_or_else(
                        || damaged("a packet overruns its block, or names no known interface"),
                    );
                }
                CUSTOM => self.read_fix(input.get(body)),
                _ => {}
            }
        }
    }

    fn read_fix(&mut self, body: &[u8]) {
        let all = options(pcapng_gps::hcxdumptool_options(body).unwrap_or_default(), self.order);
        let sentences = all.filter(|&(code, _)| code == OPTION_NMEA);
        for fix in sentences.filter_map(|(_, sentence)| pcapng_gps::in_nmea(sentence)) {
            let Fix::At(position) = fix else {
                self.fix = None;
                return;
            };
            self.fix = Some((position, None));
        }
    }

    /// From the packet's own options, or else from a fresh fix.
    #[inline]
    fn packet_position(&mut self, packet_options: &[u8]) -> Option<Position> {
        let (order, time) = (self.order, self.last_time);
        let own = options(packet_options, order)
            .find_map(|(code, value)| pcapng_gps::in_packet_option(code, value, order));
        own.or_else(|| {
            let (position, since) = self.fix.as_mut()?;
            (time.duration_since(*since.get_or_insert(time)).abs() <= MAX_FIX_AGE)
                .then_some(*position)
        })
    }

    /// Returns the block's type, and where its body lies.
    #[inline]
    fn next_block(&mut self, input: &mut Input) -> Result<(u32, Range<usize>), Stop> {
        let [kind, mut len, first_word] = input.peek_words(self.order)?;
        if kind == SECTION_HEADER {
            self.start_section(first_word)?;
            [_, len] = input.peek_words(self.order)?;
        }
        if len < 12 {
            return Err(damaged("a block is shorter than its own header"));
        }
        // Some writers leave the padding out of the length.
        let block = input.take((len as usize).next_multiple_of(4))?;
        if self.order.words(input.get(block.end - 4..block.end)) != Some([len]) {
            return Err(damaged("a block ends with another length than it starts with"));
        }
        Ok((kind, block.start + 8..block.end - 4))
    }

    fn start_section(&mut self, magic: u32) -> Result<(), Stop> {
        self.order = match self.order {
            same if magic == BYTE_ORDER_MAGIC => same,
            _ if magic != BYTE_ORDER_MAGIC.swap_bytes() => {
                return Err(damaged("a section has no byte-order mark"));
            }
            ByteOrder::Little => ByteOrder::Big,
            ByteOrder::Big => ByteOrder::Little,
        };
        self.earlier_interfaces =
            self.earlier_interfaces.wrapping_add(self.interfaces.len() as u32);
        self.interfaces.clear();
        self.fix = None;
        Ok(())
    }

    #[inline]
    fn packet(&mut self, kind: u32, body: &[u8], body_at: usize) -> Option<Record> {
        let (id, data_at, len, original_len) = if kind == SIMPLE_PACKET {
            let [original_len] = self.order.words(body)?;
            (0, 4, original_len.min(self.interfaces.first()?.snap_len), original_len)
        } else {
            let [mut id, high, low, len, original_len] = self.order.words(body)?;
            if kind == OBSOLETE_PACKET {
                id = self.order.u16(*body.first_chunk()?).into();
            }
            let ticks = u64::from(high) << 32 | u64::from(low);
            self.last_time = self.interfaces.get(id as usize)?.time(ticks);
            (id, 20, len, original_len)
        };
        let len = body[data_at..].get(..len as usize)?.len();
        let packet_options =
            body.get(data_at + len.next_multiple_of(4)..).filter(|_| kind != SIMPLE_PACKET);
        self.position = self.packet_position(packet_options.unwrap_or_default());
        Some(Record {
            interface: self.earlier_interfaces.wrapping_add(id),
            link_type: self.interfaces.get(id as usize)?.link_type,
            bytes: body_at + data_at..body_at + data_at + len,
            original_len: original_len as usize,
            time: self.last_time,
        })
    }
}

impl Interface {
    fn read(body: &[u8], order: ByteOrder) -> Option<Self> {
        let [_, snap_len] = order.words(body)?;
        let mut interface = Self {
            link_type: order.u16(*body.first_chunk()?).into(),
            snap_len: if snap_len == 0 { u32::MAX } else { snap_len },
            ticks_per_second: 1_000_000,
            offset_seconds: 0,
        };
        for option in options(&body[8..], order) {
            match option {
                (OPTION_RESOLUTION, &[resolution]) => {
                    let base: u64 = if resolution & RESOLUTION_IS_BINARY == 0 { 10 } else { 2 };
                    let exponent = resolution & !RESOLUTION_IS_BINARY;
                    interface.ticks_per_second = base.saturating_pow(exponent.into());
                }
                (OPTION_OFFSET, value) => {
                    interface.offset_seconds = value.try_into().map_or(0, |bytes| order.i64(bytes));
                }
                _ => {}
            }
        }
        Some(interface)
    }

    #[inline]
    fn time(&self, ticks: u64) -> Timestamp {
        let in_units =
            |per_second: u64| (ticks / per_second, ticks % per_second * (NANOS / per_second));
        // The usual resolutions stand apart, since dividing by a constant is many times faster.
        let (seconds, nanos) = match self.ticks_per_second {
            1_000_000 => in_units(1_000_000),
            NANOS => in_units(NANOS),
            other => {
                let nanos = u128::from(ticks % other) * u128::from(NANOS) / u128::from(other);
                (ticks / other, nanos as u64)
            }
        };
        timestamp(self.offset_seconds.saturating_add_unsigned(seconds), nanos)
    }
}

/// The code and value of each option, as far as they can be read.
fn options(mut bytes: &[u8], order: ByteOrder) -> impl Iterator<Item = (u16, &[u8])> {
    iter::from_fn(move || {
        let (&code, rest) = bytes.split_first_chunk()?;
        let (&len, rest) = rest.split_first_chunk()?;
        let len = usize::from(order.u16(len));
        bytes = rest.get(len.next_multiple_of(4)..)?;
        Some((order.u16(code), &rest[..len]))
    })
}

fn damaged(how: &str) -> Stop {
    Stop::Damaged(how.to_owned())
}

//! The TaZmen Sniffer Protocol, in which MikroTik's sniffer streams frames: a version, a type, the
//! protocol of the frame, and tags.

use super::link_type::Link;
use super::rx_info::{RxInfo, level};
use crate::bytes::be16;
use model::Frequency;

const VERSION: u8 = 1;
const TYPE_RECEIVED: u8 = 0;
const TYPE_TO_TRANSMIT: u8 = 1;

// The first two tags have no length.
const TAG_PADDING: u8 = 0;
const TAG_END: u8 = 1;
const TAG_SIGNAL: u8 = 10;
const TAG_FCS_ERROR: u8 = 17;
const TAG_CHANNEL: u8 = 18;

pub(super) fn split(bytes: &[u8]) -> Option<(RxInfo, &[u8])> {
    let [VERSION, TYPE_RECEIVED | TYPE_TO_TRANSMIT, _, _, tags @ ..] = bytes else { return None };
    let inner = match be16(bytes, 2)? {
        18 => Link::Bare,
        119 => Link::Prism,
        126 => Link::Radiotap,
        127 => Link::Avs,
        _ => return None,
    };
    let (mut outer, mut rest) = (RxInfo::default(), tags);
    loop {
        let tag = match *rest.split_off_first()? {
            TAG_PADDING => continue,
            TAG_END => break,
            tag => tag,
        };
        let len = usize::from(*rest.split_off_first()?);
        match (tag, rest.split_off(..len)?) {
            (TAG_SIGNAL, &([dbm] | [0xff, dbm])) => outer.signal = level(dbm),
            (TAG_FCS_ERROR, &[flag]) => outer.is_bad = flag != 0,
            (TAG_CHANNEL, &[number]) => outer.freq = Frequency::of_bare_channel(number),
            _ => {}
        }
    }
    let (rx, frame) = inner.split(rest)?;
    let (freq, signal) = (rx.freq.or(outer.freq), rx.signal.or(outer.signal));
    Some((RxInfo { freq, signal, is_bad: rx.is_bad || outer.is_bad, ..rx }, frame))
}

//! Recognises a beacon that repeats the one before it, so that it need not be parsed again.
//!
//! Successive beacons differ in a few bytes, such as the timestamp and the DTIM count. A template
//! holds a beacon and a mask of the bytes on which its profiles depend.

use std::ops::Range;

use super::bytes::le64;
use super::elements::{ElementIter, Tag, id};
use super::frame::{FCS_LEN, INTERVAL_AT};
use super::{Announcement, Checksum, Frame, Load, ap_name, neighbors};
use model::Frequency;

/// The most octets that tell a vendor's kinds of element apart: the OUI, a type and two subtypes.
const VENDOR_PREFIX_LEN: usize = 6;
/// Element ID Extension, and the octet with the type of a Multi-Link element.
const EXTENSION_PREFIX_LEN: usize = 2;

/// What the parser takes from outside the frame's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Context {
    freq: Option<Frequency>,
    narrow_width: Option<u8>,
    has_checksum: bool,
    checksum: Checksum,
    missing: usize,
}

impl Context {
    #[inline]
    fn of(frame: &Frame, checksum: Checksum) -> Self {
        let Frame { rx, missing, .. } = *frame;
        let (freq, narrow_width, has_checksum) = (rx.freq, rx.narrow_width, rx.has_checksum);
        Self { freq, narrow_width, has_checksum, checksum, missing }
    }
}

#[derive(Debug, Default)]
pub struct BeaconTemplate {
    context: Option<Context>,
    /// The latest beacon, from the end of its header.
    payload: Vec<u8>,
    /// 0xff for each byte of `payload` that must repeat.
    mask: Vec<u8>,
    elements: Range<usize>,
    load: Option<Range<usize>>,
}

/// What is read anew from a repeated beacon.
pub struct Repeat {
    pub tsf: Option<u64>,
    pub load: Option<Load>,
}

impl BeaconTemplate {
    /// Takes a new beacon as the template. `parsed` is what `frame` gave with this `checksum`.
    pub fn set(&mut self, frame: &Frame, checksum: Checksum, parsed: &Announcement) {
        let payload = frame.payload().unwrap_or_default();
        let range = |part: &[u8]| match part.first().and_then(|first| payload.element_offset(first))
        {
            Some(start) => start..start + part.len(),
            None => 0..0,
        };
        self.context = Some(Context::of(frame, checksum));
        self.elements = range(parsed.body);
        self.load = parsed.elements.get(Tag::BssLoad).map(range);
        payload.clone_into(&mut self.payload);
        self.mask.clear();
        self.mask.resize(payload.len(), 0xff);

        let mut ignore = |part: &[u8]| self.mask[range(part)].fill(0);
        ignore(payload.get(..INTERVAL_AT).unwrap_or_default());
        if checksum == Checksum::Holds {
            ignore(&payload[payload.len().saturating_sub(FCS_LEN)..]);
        }
        // The networks in a Multiple BSSID element inherit the load, and are not read anew.
        let load_is_read_anew = !parsed.elements.has(Tag::MultipleBssid);
        for (id, content) in ElementIter(parsed.body) {
            if id != id::BSS_LOAD || load_is_read_anew {
                varying_parts(id, content, &mut ignore);
            }
        }
    }

    /// If `frame` repeats the template, it becomes the template, and has the same profiles.
    #[inline]
    pub fn repeat(&mut self, frame: &Frame, checksum: Checksum) -> Option<Repeat> {
        let payload = frame.payload().ok().filter(|payload| payload.len() == self.payload.len())?;
        if self.context != Some(Context::of(frame, checksum)) || self.differs(payload) {
            return None;
        }
        self.payload.copy_from_slice(payload);
        let load = self.load.clone().and_then(|range| Load::read(&payload[range]));
        Some(Repeat { tsf: le64(payload, 0), load })
    }

    /// Has no early exit, so that the compiler can use vector instructions.
    #[inline]
    fn differs(&self, payload: &[u8]) -> bool {
        let bytes = payload.iter().zip(&self.payload).zip(&self.mask);
        bytes.fold(0, |difference, ((new, old), mask)| difference | (new ^ old) & mask) != 0
    }

    /// The elements of the latest beacon.
    pub fn elements(&self) -> &[u8] {
        &self.payload[self.elements.clone()]
    }

    /// The bytes that it has allocated.
    pub fn heap_len(&self) -> usize {
        self.payload.capacity() + self.mask.capacity()
    }
}

/// Calls `ignore` with each part of an element's content that no profile depends on.
fn varying_parts<'a>(id: u8, content: &'a [u8], ignore: &mut impl FnMut(&'a [u8])) {
    let from = |bytes: &'a [u8], at: usize| bytes.get(at..).unwrap_or_default();
    let first = |bytes: &'a [u8]| bytes.get(..1).unwrap_or_default();
    match id {
        // All but DTIM Period.
        id::TIM => [first(content), from(content, 2)].into_iter().for_each(ignore),
        id::BSS_LOAD => ignore(content),
        // Each Neighbor AP TBTT Offset.
        id::REDUCED_NEIGHBOR_REPORT => {
            neighbors::fields(content).for_each(|(_, field)| ignore(first(field)));
        }
        // The DTIM Count in each profile's Multiple BSSID-Index element.
        id::MULTIPLE_BSSID => ElementIter(from(content, 1))
            .flat_map(|(_, profile)| ElementIter(profile).all_of(id::MULTIPLE_BSSID_INDEX))
            .for_each(|index| ignore(from(index, 2))),
        _ if id == id::CISCO_CCX || Tag::of_element(id, content).is_some() => {}
        id::VENDOR if ap_name::in_vendor_element(content).is_some() => {}
        id::VENDOR => ignore(from(content, VENDOR_PREFIX_LEN)),
        id::EXTENSION => ignore(from(content, EXTENSION_PREFIX_LEN)),
        _ => ignore(content),
    }
}

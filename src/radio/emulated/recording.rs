//! A capture as air: a frame is heard if the radio is on its channel at the time of its stamp.

use jiff::Timestamp;

use super::air::{Air, Tuning, after};
use crate::{Fault, FaultKind, Sink};
use capture::Reader;
use dot11::Packet;
use model::{Micros, Moment, ScanMethod};

/// Longer gaps are cut to this, so that one wrong timestamp does not make the scan run for years.
const LONGEST_GAP: Micros = Micros::from_secs(120);

pub struct RecordedAir {
    reader: Reader,
    /// When the first frame is played.
    start: Moment,
    /// The frame that is next to be played, without its bytes; or why there is none.
    next: Result<Packet<'static>, Fault>,
    bytes: Vec<u8>,
    /// The latest stamp so far, and its place on the scan's clock.
    latest: Option<(Moment, Timestamp)>,
}

impl RecordedAir {
    pub fn new(reader: Reader, start: Moment) -> Self {
        let mut air = Self {
            reader,
            start,
            next: Err(ended(String::new())),
            bytes: Vec::new(),
            latest: None,
        };
        air.next = air.read();
        air
    }

    fn read(&mut self) -> Result<Packet<'static>, Fault> {
        let packet = match self.reader.next() {
            Ok(Some(packet)) => packet,
            Ok(None) => return Err(ended(self.reader.warnings().join("; "))),
            Err(error) => return Err(ended(error.to_string())),
        };
        packet.bytes.clone_into(&mut self.bytes);
        let (moment, mut stamp) = self.latest.unwrap_or((self.start, packet.time));
        if stamp.duration_since(packet.time) > Packet::MAX_DISORDER {
            stamp = packet.time;
        }
        let gap = Micros(packet.time.duration_since(stamp).as_micros().try_into().unwrap_or(0));
        self.latest = Some((moment + gap.min(LONGEST_GAP), after(stamp, gap)));
        Ok(packet.with_bytes(&[]))
    }
}

impl Air for RecordedAir {
    const METHOD: ScanMethod = ScanMethod::Replay;

    fn play(
        &mut self,
        tuning: Option<Tuning>,
        _: Moment,
        to: Moment,
        sink: Sink<'_>,
    ) -> Result<(), Fault> {
        loop {
            let packet = self.next.clone()?.with_bytes(&self.bytes);
            let Some((at, _)) = self.latest.filter(|&(at, _)| at < to) else { return Ok(()) };
            if tuning.is_some_and(|tuning| {
                let is_tuned_to = |freq| tuning.channels().any(|tuned| tuned == freq);
                tuning.since <= at && dot11::heard_on(&packet).is_some_and(is_tuned_to)
            }) {
                sink(packet, at);
            }
            self.next = self.read();
        }
    }

    fn wall_time(&self, moment: Moment) -> Timestamp {
        let (at, stamp) = self.latest.unwrap_or_default();
        let ahead = std::time::Duration::from(at - moment);
        after(stamp.checked_sub(ahead).unwrap_or(stamp), moment - at)
    }
}

fn ended(message: String) -> Fault {
    Fault { kind: FaultKind::Ended, message }
}

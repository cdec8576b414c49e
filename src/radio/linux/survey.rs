//! The kernel's passive scan, for a radio that is in use or has no monitor mode.
//!
//! The kernel keeps one cache of results for all programs. Whatever has entered it since the
//! last look is handed over, whoever's scan heard it; anything older is stale.

use rustix::io::Errno;

use super::choice;
use super::clock::{Clocks, now};
use super::faults::{OrFault, failed, unavailable};
use super::results::Sighting;
use super::session::Session;
use super::watch::News;
use crate::dot11::{Link, Packet};
use crate::radio::{Fault, Sink, TuneError};
use crate::units::{Frequency, Micros, Moment};

/// How long to queue behind another program's scan before telling the caller.
const QUEUE_FOR: Micros = Micros::from_secs(2);
/// A channel takes about 110 ms, and a connected station goes home between channels.
const LIMIT: Micros = Micros::from_secs(3);
const LIMIT_PER_CHANNEL: Micros = Micros::from_millis(500);
const END_UNHEARD: &str = "word of the scan's end was lost";

pub(super) struct Surveyor {
    last_look: Moment,
}

impl Surveyor {
    /// `obstacle` is why monitor mode is not used.
    pub fn start(session: &mut Session, obstacle: &str) -> Result<Self, Fault> {
        let Some(station) = choice::scanning_station(&session.device).cloned() else {
            return Err(unavailable(format!(
                "{obstacle}; the kernel's scan cannot stand in, as it needs a station interface"
            )));
        };
        if !station.up {
            session.hold.raise(&station)?;
        }
        session.settle_on(station.index)?;
        Ok(Self { last_look: now() })
    }

    pub fn survey(
        &mut self,
        session: &mut Session,
        channels: &[Frequency],
        sink: Sink<'_>,
    ) -> Result<(), TuneError> {
        // To the kernel an empty list means every channel.
        if channels.is_empty() {
            return Ok(());
        }
        let refusal = scan(session, channels).map_err(TuneError::Fault)?;
        self.hand_over(session, sink)?;
        refusal.map_or(Ok(()), |reason| Err(TuneError::Refused(reason)))
    }

    fn hand_over(&mut self, session: &mut Session, sink: Sink<'_>) -> Result<(), TuneError> {
        let clocks = Clocks::read();
        let entries = match session.kernel().scan_results(session.interface) {
            Ok(entries) => entries,
            Err(error) => {
                let attempt = format!("read the scan results of {}", session.name);
                session.explain(&attempt, &error).map_err(TuneError::Fault)?;
                return Err(TuneError::Refused(failed(attempt, &error).message));
            }
        };
        let mut fresh: Vec<Sighting> = entries.iter().filter_map(Sighting::parse).collect();
        fresh.retain(|sighting| sighting.age <= clocks.moment - self.last_look);
        fresh.sort_by_key(|sighting| std::cmp::Reverse(sighting.age));
        self.last_look = clocks.moment;
        for Sighting { age, frames } in &fresh {
            let heard = clocks.moment - *age;
            for bytes in frames {
                let packet = Packet {
                    interface: session.device.phy.index,
                    link: Link::Radiotap,
                    bytes,
                    original_len: bytes.len(),
                    time: clocks.date(heard),
                };
                sink(packet, heard);
            }
        }
        Ok(())
    }
}

/// Runs one scan to its end. Gives the reason if it did not cover the channels.
fn scan(session: &mut Session, channels: &[Frequency]) -> Result<Option<String>, Fault> {
    let attempt = format!("scan on {}", session.name);
    let give_up = now() + QUEUE_FOR;
    loop {
        // News of earlier scans is cleared away, so that the next start is this scan's.
        session.wait(now())?;
        let Err(error) = session.kernel().start_passive_scan(session.interface, channels) else {
            return await_end(session, now() + LIMIT + LIMIT_PER_CHANNEL * channels.len() as u64);
        };
        match error.errno() {
            Some(Errno::BUSY) if now() < give_up => drop(session.wait(give_up)?),
            Some(Errno::BUSY) => {
                return Ok(Some("another program is scanning or connecting".into()));
            }
            Some(Errno::PERM | Errno::OPNOTSUPP) => return Err(failed(attempt, &error)),
            _ => return session.explain(&attempt, &error).map(|()| Some(error.to_string())),
        }
    }
}

fn await_end(session: &mut Session, limit: Moment) -> Result<Option<String>, Fault> {
    let mut started = false;
    while now() < limit {
        for news in session.wait(limit)? {
            match news {
                News::ScanStarted => started = true,
                News::ScanEnded { complete } if started => {
                    return Ok((!complete).then(|| "the scan was cut short".into()));
                }
                News::Overrun => return Ok(Some(END_UNHEARD.into())),
                _ => {}
            }
        }
    }
    let name = &session.name;
    let was_running = (session.kernel().abort_scan(session.interface))
        .or_fault(format_args!("end a scan on {name} that has overrun"))?;
    if !was_running {
        return Ok(Some(END_UNHEARD.into()));
    }
    Err(unavailable(format!("a scan on {name} never ended; if this lasts, reload its driver")))
}

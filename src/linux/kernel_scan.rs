//! The kernel's passive scan, for a radio that stays with its manager or has no monitor mode.
//!
//! The kernel keeps one cache of results for all programs. Whatever has entered it since the
//! last look is handed over, whoever's scan heard it; anything older is stale.

use std::collections::BTreeSet;

use rustix::io::Errno;

use super::clock::{Clocks, now};
use super::error::{RadioError, Refusal};
use super::events::Event;
use super::phy::Traffic;
use super::postponement::Postponement;
use super::results::ScanResult;
use super::session::Session;
use model::{Band, Frequency, Micros, Moment, Tu};
use radio::{KernelScan, Sink};

/// The dwell to ask for, which is as long as mac80211's own. Some drivers take the number for
/// milliseconds, and that too covers the usual beacon interval of 100 TU.
const DWELL: Tu = Tu(108);
/// How long to try again while the radio is busy, and how often: no event marks the end of a
/// driver's `EAGAIN`.
const BUSY_TIMEOUT: Micros = Micros::from_secs(2);
const BUSY_RETRY: Micros = Micros::from_millis(200);
/// A channel takes about 110 ms, and a connected station returns to its own between channels.
const TIMEOUT: Micros = Micros::from_secs(3);
const TIMEOUT_PER_CHANNEL: Micros = Micros::from_millis(500);

pub(super) struct KernelScanner {
    last_look: Moment,
    /// Traffic does not hold up the first scan of a channel.
    scanned: BTreeSet<Frequency>,
    postponement: Postponement,
}

impl KernelScanner {
    pub fn start(session: &mut Session) -> Result<Self, RadioError> {
        let station = session.device.scanning_station().cloned().ok_or(RadioError::Outdated)?;
        if !station.up {
            session.claim.raise(&station)?;
        }
        session.use_interface(station.index)?;
        Ok(Self {
            last_look: now(),
            scanned: BTreeSet::new(),
            postponement: Postponement::default(),
        })
    }

    pub fn scan(
        &mut self,
        session: &mut Session,
        channels: &[Frequency],
        sink: Sink<'_>,
    ) -> Result<KernelScan, RadioError> {
        session.wait(now())?;
        // To the kernel an empty list means every channel.
        if channels.is_empty() || self.should_wait(session, channels) {
            return Ok(KernelScan::Postponed);
        }
        let from = now();
        let outcome = start_scan(session, channels).and_then(|()| wait_for_end(session, channels));
        if matches!(outcome, Ok(_) | Err(RadioError::Refused(_))) {
            self.hand_over(session, sink)?;
        }
        let duration = outcome?;
        self.postponement.scanned(from, now());
        self.scanned.extend(channels);
        Ok(KernelScan::Done { dwell: dwell(session, channels, duration) })
    }

    fn should_wait(&mut self, session: &Session, channels: &[Frequency]) -> bool {
        match session.device.interface(session.interface).filter(|station| station.connected) {
            Some(station) => {
                let traffic = Traffic::of(&station.name).unwrap_or_default();
                self.postponement.for_traffic(traffic, now())
                    && channels.iter().all(|freq| self.scanned.contains(freq))
            }
            None => self.postponement.for_manager(session.last_scan_end, now()),
        }
    }

    fn hand_over(&mut self, session: &mut Session, sink: Sink<'_>) -> Result<(), RadioError> {
        let clocks = Clocks::read();
        let entries = session.kernel().scan_results(session.interface);
        let entries =
            entries.map_err(|error| session.explain("read the scan results of", error))?;
        let mut fresh: Vec<ScanResult> = entries.iter().filter_map(ScanResult::parse).collect();
        fresh.retain(|result| result.age <= clocks.moment - self.last_look);
        fresh.sort_by_key(|result| std::cmp::Reverse(result.age));
        self.last_look = clocks.moment;
        for result in &fresh {
            result.hand_over(session.device.phy.index, clocks, sink);
        }
        Ok(())
    }
}

/// How long the radio listened on each channel, at most. The scan's duration includes switches, so
/// it is used only when it is shorter than the dwell that is expected of the driver.
fn dwell(session: &Session, channels: &[Frequency], duration: Micros) -> Micros {
    let has_6_ghz = channels.iter().any(|freq| freq.band() == Some(Band::Ghz6));
    let expected = match session.device.phy.quirks().scan_dwell {
        Some(own) if !session.device.abilities.sets_scan_dwell => own[usize::from(has_6_ghz)],
        _ => DWELL.into(),
    };
    expected.min(duration / channels.len() as u64)
}

fn start_scan(session: &mut Session, channels: &[Frequency]) -> Result<(), RadioError> {
    let dwell = session.device.abilities.sets_scan_dwell.then_some(DWELL);
    let give_up = now() + BUSY_TIMEOUT;
    loop {
        // Events of earlier scans are cleared away, so that the next start is this scan's.
        session.wait(now())?;
        let outcome = session.kernel().start_passive_scan(session.interface, channels, dwell);
        let Err(error) = outcome else { return Ok(()) };
        match error.errno() {
            Some(Errno::BUSY | Errno::AGAIN) if now() < give_up => {
                session.idle(now() + BUSY_RETRY)?;
            }
            Some(Errno::BUSY | Errno::AGAIN) => return Err(RadioError::Refused(Refusal::Busy)),
            Some(Errno::PERM | Errno::OPNOTSUPP) => {
                return Err(RadioError::request("scan on", &session.name, error));
            }
            _ => return Err(session.explain("scan on", error)),
        }
    }
}

/// Gives the duration of the scan that has just been started.
fn wait_for_end(session: &mut Session, channels: &[Frequency]) -> Result<Micros, RadioError> {
    let start = now();
    let deadline = start + TIMEOUT + TIMEOUT_PER_CHANNEL * channels.len() as u64;
    let mut has_started = false;
    while now() < deadline {
        for event in session.wait(deadline)? {
            match event {
                Event::ScanStarted => has_started = true,
                Event::ScanEnded { complete: true } if has_started => return Ok(now() - start),
                Event::ScanEnded { .. } if has_started => {
                    return Err(RadioError::Refused(Refusal::Aborted));
                }
                Event::Overrun => return Err(RadioError::Refused(Refusal::EndLost)),
                _ => {}
            }
        }
    }
    match session.kernel().abort_scan(session.interface) {
        Ok(false) => Err(RadioError::Refused(Refusal::EndLost)),
        Err(error) if error.errno().is_none() => {
            Err(RadioError::request("abort a scan on", &session.name, error))
        }
        // brcmfmac cannot abort a scan, and ends it by a timer of its own.
        _ => Err(RadioError::ScanHung(session.name.clone())),
    }
}

//! When to ask the kernel for its next scan, and of which channels.
//!
//! *Routine* requests go through the channels at an even pace. *Revisits* scan the channels where
//! an own network is due to be heard. An outage takes about twenty revisits to prove.
//!
//! A connected radio keeps to `off_channel_share`. Its pace slows as the allowed time is used up.
//! With own networks it settles where a third is left, for the revisits after a missed beacon.

use std::collections::BTreeSet;

use model::{Frequency, Micros, Moment};
use schedule::live::{KnownNetworks, Priority};

use super::context::ScanContext;
use super::health::Health;
use super::messages::Action;
use super::time_away::TimeAway;

/// A radio is away for about a third of a second, and then has twice that for its traffic.
const CHANNELS_PER_REQUEST: usize = 3;
const PAUSE: Micros = Micros::from_millis(700);
/// An unconnected radio revisits so many channels in one request.
const CHANNELS_PER_REVISIT: usize = 5;
/// After an own network was missed, an unconnected radio pauses its routine requests for longer,
/// and makes the urgent revisits this much sooner than a monitor would. A scan is one sample only.
const PAUSE_WHILE_URGENT: Micros = Micros::from_secs(2);
const URGENT_LEAD: Micros = Micros::from_millis(500);
/// The time between two requests lets the results be evaluated, and a station's packets get through.
const MIN_GAP: Micros = Micros::from_millis(50);
const MIN_GAP_IF_CONNECTED: Micros = Micros::from_millis(150);
/// How soon to ask again when the radio has put a request off.
const RETRY: Micros = Micros::from_millis(250);
/// Another program's scan gets in the way now and then, so fewer refusals in a row are no trouble.
const REFUSALS_FOR_TROUBLE: u32 = 5;
/// The first sweep and urgent revisits leave this part of the allowed time to routine requests.
const KEPT_FOR_ROUTINE: f64 = 0.125;
/// The pace never falls below this part of `off_channel_share`, as long as a request fits.
const MIN_SPEED: f64 = 0.1;

#[derive(Debug, Default)]
pub(super) struct KernelScanPace {
    next_request: Moment,
    next_routine: Moment,
    latest: Request,
    refusals: u32,
    has_own_networks: bool,
    has_urgent_revisit: bool,
    time_away: TimeAway,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Request {
    /// A routine request at full speed: on an unconnected radio, or in the first sweep.
    #[default]
    Full,
    /// A routine request of one channel, within `off_channel_share`.
    Limited,
    /// A revisit in the place of a limited request.
    LimitedRevisit,
    /// A revisit between the routine requests.
    Revisit,
    /// A look at another network in the place of a revisit, to show that the radio still hears.
    Control,
}

/// The channel whose own networks are to be revisited next.
#[derive(Clone, Copy)]
struct Revisit {
    freq: Frequency,
    at: Moment,
    is_urgent: bool,
}

impl KernelScanPace {
    pub fn next_action(
        &mut self,
        radio: usize,
        is_connected: bool,
        health: &Health,
        now: Moment,
        scan: &mut ScanContext,
    ) -> Action {
        if now < self.next_request {
            return Action::listen(now, self.next_request);
        }
        let share = scan.settings.off_channel_share;
        let part_left = if is_connected { self.time_away.part_left(share, now) } else { 1.0 };
        if part_left < 0.0 {
            return Action::listen(now, now + RETRY);
        }
        let has_spare_time = part_left > KEPT_FOR_ROUTINE;
        let is_first_sweep = scan.planner.sweep().count() == 0 && !scan.settings.planner.moving;
        let is_limited = is_connected && !(is_first_sweep && has_spare_time);
        let is_routine_due = now >= self.next_routine;
        let was_routine = matches!(self.latest, Request::Full | Request::Limited);

        let urgent_lead = if is_connected { Micros::ZERO } else { URGENT_LEAD };
        let revisits = revisits(radio, urgent_lead, now, scan);
        let revisit = revisits.first().copied();
        self.has_own_networks = revisit.is_some();
        self.has_urgent_revisit =
            revisit.is_some_and(|revisit| revisit.is_urgent && revisit.at <= now);
        // When both kinds are due, they take turns.
        let due = revisit.filter(|revisit| revisit.at <= now && (was_routine || !is_routine_due));
        let (request, channels) = match due {
            Some(Revisit { freq, is_urgent, .. })
                if !is_connected || is_urgent && has_spare_time =>
            {
                let has_networks = |other| other != freq && scan.table.stats(other).networks > 0;
                match health.control_channel(has_networks, now) {
                    Some(other) if self.latest != Request::Control => {
                        (Request::Control, vec![other])
                    }
                    _ if is_connected => (Request::Revisit, vec![freq]),
                    _ => (Request::Revisit, due_channels(&revisits, now)),
                }
            }
            Some(Revisit { freq, .. }) if is_limited && is_routine_due => {
                (Request::LimitedRevisit, vec![freq])
            }
            _ if is_routine_due => {
                let (request, count) = if is_limited {
                    (Request::Limited, 1)
                } else {
                    (Request::Full, CHANNELS_PER_REQUEST)
                };
                (request, scan.planner.next_kernel_scan(radio, count, now, scan.table))
            }
            _ => {
                let coming = revisit.map(|revisit| revisit.at).filter(|&at| at > now);
                return Action::listen(
                    now,
                    coming.unwrap_or(self.next_routine).min(self.next_routine),
                );
            }
        };
        self.latest = request;
        Action::KernelScan { channels }
    }

    /// The latest request kept the radio away for `took`, until `now`.
    pub fn scanned(&mut self, took: Micros, is_connected: bool, now: Moment, scan: &ScanContext) {
        let pause_for = |share: f64| Micros((took.0 as f64 * (1.0 / share - 1.0)) as u64);
        if is_connected {
            self.time_away.add(took, now);
        }
        self.refusals = 0;
        let min_gap = if is_connected { MIN_GAP_IF_CONNECTED } else { MIN_GAP };
        self.next_request = now + pause_for(scan.settings.planner.duty_cycle).max(min_gap);
        match self.latest {
            Request::Full if self.has_urgent_revisit => {
                self.next_routine = now + PAUSE_WHILE_URGENT
            }
            Request::Full => self.next_routine = now + PAUSE,
            Request::Limited | Request::LimitedRevisit => {
                let share = scan.settings.off_channel_share;
                let slows_below = if self.has_own_networks { 0.5 } else { KEPT_FOR_ROUTINE };
                let speed =
                    (self.time_away.part_left(share, now) / slows_below).clamp(MIN_SPEED, 1.0);
                self.next_routine = now + pause_for(share * speed);
            }
            Request::Revisit | Request::Control => {}
        }
    }

    pub fn postponed(&mut self, now: Moment) {
        self.next_request = now + RETRY;
    }

    /// Tells whether the refusals have become a trouble.
    pub fn refused(&mut self, now: Moment) -> bool {
        (self.next_request, self.refusals) = (now + PAUSE, self.refusals.saturating_add(1));
        self.refusals >= REFUSALS_FOR_TROUBLE
    }
}

/// In the order to make them: of those that are due, the urgent ones first. None on the move.
fn revisits(radio: usize, urgent_lead: Micros, now: Moment, scan: &ScanContext) -> Vec<Revisit> {
    if scan.settings.planner.moving {
        return Vec::new();
    }
    let on_channel = |freq| {
        let times = scan.table.stats(freq).revisit_at;
        [Priority::Urgent, Priority::Own].into_iter().filter_map(move |priority| {
            let is_urgent = priority == Priority::Urgent;
            let lead = if is_urgent { urgent_lead } else { Micros::ZERO };
            Some(Revisit { freq, at: times[priority as usize]? - lead, is_urgent })
        })
    };
    let mut revisits: Vec<_> =
        scan.planner.channels(radio).into_iter().flat_map(on_channel).collect();
    revisits.sort_by_key(|revisit| (revisit.at.max(now), !revisit.is_urgent, revisit.at));
    revisits
}

/// The channels of the first few revisits that are due.
fn due_channels(revisits: &[Revisit], now: Moment) -> Vec<Frequency> {
    let due = revisits.iter().take(CHANNELS_PER_REVISIT).filter(|revisit| revisit.at <= now);
    BTreeSet::from_iter(due.map(|revisit| revisit.freq)).into_iter().collect()
}

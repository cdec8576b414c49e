//! Judges from its frames whether a radio hears, and whether it really changes channel.
//!
//! Some drivers acknowledge a switch that failed, and some go deaf without an error. A radio is
//! shown to work by frames from two different channels. If instead the known networks fall silent,
//! it is reopened; if that does not help, their silence is held against the radio, not them.

use std::collections::{BTreeMap, BTreeSet};

use crate::scan::table::{Visit, VisitOutcome};
use crate::units::{Band, Frequency, Micros, Moment};

/// So many expected beacons in vain cast doubt on a radio. One visit counts for a third at most,
/// because one burst of noise can take all its beacons.
const EXPECTED_TO_DOUBT: f64 = 9.0;
/// A silence this long is a caveat on the sweep.
const MIN_DEAF_TIME: Micros = Micros::from_secs(1);
/// One this long has the radio reopened. Each try that does not help doubles the wait.
const FIRST_REOPEN_WAIT: Micros = Micros::from_secs(3);
const MAX_REOPEN_WAIT: Micros = Micros::from_secs(300);
/// Fewer networks than this may well have been switched off together.
const TOO_MANY_TO_VANISH: usize = 3;
/// Silence on one channel in each band may be one router that is off, and is believed after this.
const BELIEVE_ONE_ROUTER: Micros = Micros::from_secs(600);
/// Any silence is believed after this.
const BELIEVE_ANY: Micros = Micros::from_secs(24 * 3_600);

/// Frames of the channel before a switch may be delivered this long after it.
const MAX_STALE: Micros = Micros::from_millis(20);
/// A radio is stuck once it has heard one channel while tuned to so many others.
const CHANNELS_TO_BE_STUCK: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// It hears nothing, or only this channel.
    Deaf {
        except: Option<Frequency>,
    },
    Stuck {
        on: Frequency,
    },
}

/// One accepted frame, and where the radio was told to be.
#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence {
    /// The channel that the frame shows the radio to be on.
    pub source: Frequency,
    /// `None` during a switch.
    pub tuned: Option<(Frequency, Moment)>,
    pub at: Moment,
}

#[derive(Debug, Default)]
pub(super) struct Health {
    last_frame: Option<Moment>,
    /// The latest two channels on which a frame confirmed the tuning, latest first, and when.
    confirmed: [Option<(Frequency, Moment)>; 2],
    /// The channels whose known networks have been silent since the radio was last shown to work.
    silent: BTreeMap<Frequency, Silence>,
    /// A channel that it heard while tuned to far ones, those, and since when.
    heard_elsewhere: Option<(Frequency, BTreeSet<Frequency>, Moment)>,
    reopenings: u32,
    reopened: Moment,
    fault: Option<Fault>,
    /// The channels that it is to scan, each with its latest frame.
    channels: BTreeMap<Frequency, Option<Moment>>,
}

#[derive(Clone, Copy, Debug)]
struct Silence {
    since: Moment,
    expected: f64,
    networks: usize,
}

impl Health {
    pub fn heard(&mut self, Evidence { source, tuned, at }: Evidence) {
        self.last_frame = self.last_frame.max(Some(at));
        let is_far = |other| !can_hear(other, source);
        let heard_on = tuned.map(|(tuned, _)| tuned).filter(|&tuned| !is_far(tuned));
        if let Some(latest) = heard_on.and_then(|freq| self.channels.get_mut(&freq)) {
            *latest = Some(at);
        }
        match tuned {
            Some((tuned, since)) if is_far(tuned) && at - since >= MAX_STALE => {
                self.heard_elsewhere.take_if(|(other, ..)| is_far(*other));
                self.heard_elsewhere.get_or_insert((source, BTreeSet::new(), at)).1.insert(tuned);
            }
            Some((tuned, _)) if tuned == source => {
                self.heard_elsewhere.take_if(|(other, ..)| is_far(*other));
                if self.confirmed[0].is_some_and(|(latest, _)| latest != source) {
                    self.confirmed[1] = self.confirmed[0];
                    self.silent.clear();
                }
                self.confirmed[0] = Some((source, at));
                self.silent.remove(&source);
            }
            // A frame from a neighbouring channel shows that this one is not silent.
            Some((tuned, _)) if !is_far(tuned) => _ = self.silent.remove(&tuned),
            _ => {}
        }
        if self.silent.is_empty() && self.heard_elsewhere.is_none() {
            self.reopenings = 0;
        }
    }

    /// Counts a visit against the radio, if it brought no frame at all.
    pub fn visited(&mut self, &Visit { freq, ref window, .. }: &Visit, outcome: &VisitOutcome) {
        let was_heard = self.channels.get(&freq).is_none_or(|&latest| latest >= Some(window.start));
        if was_heard || outcome.watched == 0 {
            return self.expect_nothing_on(freq);
        }
        let new = Silence { since: window.start, expected: 0.0, networks: 0 };
        let silence = self.silent.entry(freq).or_insert(new);
        silence.expected += outcome.expected_in_vain.min(EXPECTED_TO_DOUBT / 3.0);
        silence.networks = outcome.watched;
    }

    /// Ends a channel's silence, as no beacon is overdue there any more.
    pub fn expect_nothing_on(&mut self, freq: Frequency) {
        self.silent.remove(&freq);
    }

    pub fn set_channels(&mut self, channels: &[Frequency]) {
        self.channels = channels.iter().map(|&freq| (freq, None)).collect();
        self.silent.retain(|freq, _| channels.contains(freq));
    }

    fn stuck_on(&self) -> Option<(Frequency, Moment)> {
        let (source, tuned, since) = self.heard_elsewhere.as_ref()?;
        let needed = CHANNELS_TO_BE_STUCK.min(self.channels.len().saturating_sub(1)).max(2);
        (tuned.len() >= needed).then_some((*source, *since))
    }

    fn silent_since(&self) -> Option<Moment> {
        self.silent.values().map(|silence| silence.since).min()
    }

    /// The one channel that is still heard while others are silent.
    fn still_heard(&self, now: Moment) -> Option<Frequency> {
        let (freq, at) = self.confirmed[0]?;
        let is_current = at > self.silent_since()? || now - at < MIN_DEAF_TIME;
        (is_current && !self.silent.contains_key(&freq)).then_some(freq)
    }

    /// What may be wrong with the radio, and since when. One silent channel beside one that is
    /// heard is no sign of a fault.
    pub fn suspicion(&self, now: Moment) -> Option<(Fault, Moment)> {
        if let Some((on, since)) = self.stuck_on() {
            return Some((Fault::Stuck { on }, since));
        }
        let (since, except) = (self.silent_since()?, self.still_heard(now));
        let expected: f64 = self.silent.values().map(|silence| silence.expected).sum();
        let is_silent = expected >= EXPECTED_TO_DOUBT && now - since >= MIN_DEAF_TIME
            || now - since >= BELIEVE_ONE_ROUTER;
        (is_silent && (except.is_none() || self.silent.len() > 1))
            .then_some((Fault::Deaf { except }, since))
    }

    /// Brings [`Self::fault`] up to date, and tells whether to reopen the radio now.
    pub fn update(&mut self, now: Moment) -> bool {
        let must_reopen = self.take_reopening(now);
        self.fault = self.fault_at(now);
        must_reopen
    }

    fn take_reopening(&mut self, now: Moment) -> bool {
        let Some((_, since)) = self.suspicion(now) else { return false };
        let wait = (FIRST_REOPEN_WAIT * (1 << self.reopenings.min(16))).min(MAX_REOPEN_WAIT);
        let is_due = now - since.max(self.reopened) >= wait;
        if is_due {
            (self.reopened, self.reopenings) = (now, self.reopenings.saturating_add(1));
        }
        is_due
    }

    /// The fault that is held against the radio, so that no miss counts against a network.
    pub fn fault(&self) -> Option<Fault> {
        self.fault
    }

    fn fault_at(&self, now: Moment) -> Option<Fault> {
        let (fault, since) = self.suspicion(now)?;
        let Fault::Deaf { except } = fault else { return Some(fault) };
        let networks: usize = self.silent.values().map(|silence| silence.networks).sum();
        let bands: BTreeSet<_> = self.silent.keys().map(|freq| freq.band()).collect();
        let believed_after = match bands.len() == self.silent.len() {
            _ if except.is_none() && networks < TOO_MANY_TO_VANISH => Micros::ZERO,
            true => BELIEVE_ONE_ROUTER,
            false => BELIEVE_ANY,
        };
        (self.reopenings > 0 && now - since < believed_after).then_some(fault)
    }

    /// Whether a network's silence on this radio may be taken for its absence now.
    pub fn is_credible(&self, now: Moment) -> bool {
        match self.suspicion(now) {
            Some(_) => self.reopenings > 0 && self.fault_at(now).is_none(),
            None => self.silent.is_empty() || self.silent.len() == 1 && self.has_heard_lately(now),
        }
    }

    fn has_heard_lately(&self, now: Moment) -> bool {
        self.last_frame.is_some_and(|at| now - at < FIRST_REOPEN_WAIT)
    }

    pub fn has_heard_since(&self, time: Moment) -> bool {
        self.last_frame >= Some(time)
    }

    pub fn has_moved_since(&self, time: Moment) -> bool {
        self.channels.len() <= 1 || self.confirmed[1].is_some_and(|(_, at)| at >= time)
    }
}

/// Whether a radio on one channel can hear a network that is on another.
fn can_hear(tuned: Frequency, source: Frequency) -> bool {
    let reach_mhz = match source.band() {
        // These channels overlap.
        Some(Band::Ghz2) => 20,
        // A beacon may be duplicated across the network's whole width.
        Some(Band::Ghz6) => 300,
        _ => 0,
    };
    tuned.band() == source.band() && tuned.0.abs_diff(source.0) <= reach_mhz
}

//! Judges from its frames whether a radio hears, and whether it really changes channel.
//!
//! Some drivers acknowledge a switch that failed, and some go deaf without an error. A radio is
//! shown to work by frames from two different channels. If instead the known networks fall silent,
//! it is reopened; if that does not help, the radio has a fault, and no network is called lost.

use std::collections::{BTreeMap, BTreeSet};

use crate::table::{DwellOutcome, FinishedDwell};
use model::{Band, Frequency, Micros, Moment};

/// The radio is suspected of deafness once this many expected beacons are missed.
const MISSES_TO_SUSPECT_RADIO: f64 = 9.0;
/// One dwell counts for no more, because one burst of noise can take all its beacons.
const MAX_MISSES_PER_DWELL: f64 = 3.0;
/// No network is called lost while this many beacons are missed on its band's other channels.
const MISSES_TO_DOUBT_BAND: f64 = 0.75;
/// A silence this long is a caveat on the sweep.
const MIN_DEAF_TIME: Micros = Micros::from_secs(1);
/// After this much silence the radio is reopened. Each try that does not help doubles the wait.
const FIRST_REOPEN_WAIT: Micros = Micros::from_secs(3);
const MAX_REOPEN_WAIT: Micros = Micros::from_secs(300);
/// Fewer networks than this may well have been switched off together.
const TOO_MANY_TO_VANISH: usize = 3;
/// Silence on one channel in each band may be one access point that is off. After this long, its
/// networks are taken to be gone, and the radio to be working.
const MAX_DEAF_TIME_ONE_AP: Micros = Micros::from_secs(600);
/// The same for silence on any channels.
const MAX_DEAF_TIME: Micros = Micros::from_secs(24 * 3_600);

/// Frames of the channel before a switch may be delivered this long after it.
const MAX_STALE: Micros = Micros::from_millis(20);
/// A radio is stuck once it has heard one channel while tuned to so many others.
const CHANNELS_TO_BE_STUCK: usize = 3;
/// It moves again if that channel has been heard only while tuned there for this long.
const STUCK_MEMORY: Micros = Micros::from_secs(30);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It hears nothing, or only this channel.
    Deaf {
        except: Option<Frequency>,
    },
    /// It hears nothing in this band, and works in another.
    DeafInBand(Band),
    Stuck {
        on: Frequency,
    },
}

impl Fault {
    pub(super) fn affects(self, freq: Frequency) -> bool {
        !matches!(self, Self::DeafInBand(band) if freq.band() != Some(band))
    }
}

/// One accepted frame, and where the radio was told to be.
#[derive(Clone, Copy, Debug)]
pub(super) struct HeardFrame {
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
    /// Those that have been silent since the latest frame from their band.
    silent_in_band: BTreeMap<Frequency, Silence>,
    off_channel: Option<OffChannelFrames>,
    /// When the kernel last had no room for a frame.
    last_drop: Option<Moment>,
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

/// Frames from one channel that came while the radio was tuned too far away to hear it.
#[derive(Debug)]
struct OffChannelFrames {
    source: Frequency,
    tuned_to: BTreeSet<Frequency>,
    first: Moment,
    latest: Moment,
}

impl Health {
    pub fn heard(&mut self, HeardFrame { source, tuned, at }: HeardFrame) {
        self.last_frame = self.last_frame.max(Some(at));
        let is_far = |other| !can_hear(other, source);
        let heard_on = tuned.map(|(tuned, _)| tuned).filter(|&tuned| !is_far(tuned));
        if let Some(latest) = heard_on.and_then(|freq| self.channels.get_mut(&freq)) {
            *latest = Some(at);
            self.silent_in_band.retain(|freq, _| freq.band() != source.band());
        }
        match tuned {
            Some((tuned, since)) if is_far(tuned) && at - since >= MAX_STALE => {
                self.off_channel.take_if(|frames| is_far(frames.source));
                let new =
                    OffChannelFrames { source, tuned_to: BTreeSet::new(), first: at, latest: at };
                let frames = self.off_channel.get_or_insert(new);
                frames.tuned_to.insert(tuned);
                frames.latest = at;
            }
            Some((tuned, _)) if tuned == source => {
                self.off_channel
                    .take_if(|frames| is_far(frames.source) || at - frames.latest >= STUCK_MEMORY);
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
        if self.reopenings > 0
            && self.silent.is_empty()
            && self.off_channel.is_none()
            && self.deaf_band().is_none()
        {
            self.reopenings = 0;
        }
    }

    pub fn dropped_frames(&mut self, at: Moment) {
        self.last_drop = Some(at);
    }

    /// Whether a beacon that did not come in this dwell counts against its network.
    pub fn misses_count(&self, dwell: &FinishedDwell) -> bool {
        self.last_drop < Some(dwell.window.start)
            && self.fault.is_none_or(|fault| !fault.affects(dwell.freq))
    }

    /// Counts a dwell against the radio, if it brought no frame at all.
    pub fn count_dwell(
        &mut self,
        &FinishedDwell { freq, ref window, .. }: &FinishedDwell,
        outcome: &DwellOutcome,
    ) {
        let was_heard = self.channels.get(&freq).is_none_or(|&latest| latest >= Some(window.start));
        if was_heard || outcome.tracked == 0 {
            return self.expect_nothing_on(freq);
        }
        let new = Silence { since: window.start, expected: 0.0, networks: 0 };
        for silent in [&mut self.silent, &mut self.silent_in_band] {
            let silence = silent.entry(freq).or_insert(new);
            silence.expected += outcome.expected_but_missed.min(MAX_MISSES_PER_DWELL);
            silence.networks = outcome.tracked;
        }
    }

    /// Ends a channel's silence, as no beacon is overdue there any more.
    pub fn expect_nothing_on(&mut self, freq: Frequency) {
        self.silent.remove(&freq);
        self.silent_in_band.remove(&freq);
    }

    pub fn set_channels(&mut self, channels: &[Frequency]) {
        self.channels = channels.iter().map(|&freq| (freq, None)).collect();
        self.silent.retain(|freq, _| channels.contains(freq));
        self.silent_in_band.retain(|freq, _| channels.contains(freq));
    }

    fn stuck_on(&self) -> Option<(Frequency, Moment)> {
        let OffChannelFrames { source, tuned_to, first, latest } = self.off_channel.as_ref()?;
        let needed = CHANNELS_TO_BE_STUCK.min(self.channels.len().saturating_sub(1));
        // One late batch of frames can account for one channel.
        let is_repeated = tuned_to.len() > 1 || *latest - *first >= MIN_DEAF_TIME;
        (tuned_to.len() >= needed && is_repeated).then_some((*source, *first))
    }

    fn silences_in(&self, band: Option<Band>) -> impl Iterator<Item = &Silence> {
        let in_band = self.silent_in_band.iter().filter(move |(freq, _)| freq.band() == band);
        in_band.map(|(_, silence)| silence)
    }

    /// The beacons missed in a silent band. The channel with the most is left out, because one
    /// access point that is switched off would explain those.
    fn unexplained_misses(&self, band: Option<Band>) -> f64 {
        let missed = || self.silences_in(band).map(|silence| silence.expected);
        missed().sum::<f64>() - missed().fold(0.0, f64::max)
    }

    /// A band whose known networks have fallen silent on several channels, while the radio has
    /// been shown to work in another, and since when.
    fn deaf_band(&self) -> Option<(Band, Moment)> {
        Band::ALL.into_iter().find_map(|band| {
            let since = self.silences_in(Some(band)).map(|silence| silence.since).min()?;
            let is_deaf = self.unexplained_misses(Some(band)) > MAX_MISSES_PER_DWELL;
            (is_deaf && self.has_confirmed_two_channels_since(since)).then_some((band, since))
        })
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

    /// What may be wrong with the radio, and since when.
    pub fn suspicion(&self, now: Moment) -> Option<(Fault, Moment)> {
        (self.stuck_on().map(|(on, since)| (Fault::Stuck { on }, since)))
            .or_else(|| self.deafness(now))
            .or_else(|| self.deaf_band().map(|(band, since)| (Fault::DeafInBand(band), since)))
    }

    /// One silent channel beside one that is heard is no sign of a fault.
    fn deafness(&self, now: Moment) -> Option<(Fault, Moment)> {
        let (since, except) = (self.silent_since()?, self.still_heard(now));
        let expected: f64 = self.silent.values().map(|silence| silence.expected).sum();
        let is_silent = expected >= MISSES_TO_SUSPECT_RADIO && now - since >= MIN_DEAF_TIME
            || now - since >= MAX_DEAF_TIME_ONE_AP;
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

    /// The confirmed fault. While there is one, missed beacons do not count toward a loss.
    pub fn fault(&self) -> Option<Fault> {
        self.fault
    }

    fn fault_at(&self, now: Moment) -> Option<Fault> {
        let (fault, since) = self.suspicion(now)?;
        let networks = |silence: &Silence| silence.networks;
        let max_time = match fault {
            Fault::Stuck { .. } => return Some(fault),
            Fault::DeafInBand(band) => match self.silences_in(Some(band)).map(networks).sum() {
                TOO_MANY_TO_VANISH.. => MAX_DEAF_TIME,
                _ => Micros::ZERO,
            },
            Fault::Deaf { except } => {
                let are_few =
                    self.silent.values().map(networks).sum::<usize>() < TOO_MANY_TO_VANISH;
                let bands: BTreeSet<_> = self.silent.keys().map(|freq| freq.band()).collect();
                match bands.len() == self.silent.len() {
                    _ if except.is_none() && are_few => Micros::ZERO,
                    true => MAX_DEAF_TIME_ONE_AP,
                    false => MAX_DEAF_TIME,
                }
            }
        };
        (self.reopenings > 0 && now - since < max_time).then_some(fault)
    }

    /// Whether a network's silence on this channel may be taken for its absence now.
    pub fn is_credible(&self, freq: Frequency, now: Moment) -> bool {
        if self.suspicion(now).is_some_and(|(fault, _)| fault.affects(freq)) {
            return self.reopenings > 0 && self.fault_at(now).is_none();
        }
        self.unexplained_misses(freq.band()) < MISSES_TO_DOUBT_BAND
            && (self.silent.is_empty() || self.silent.len() == 1 && self.has_heard_lately(now))
    }

    /// A loss needs a recent frame from some other network. If there will soon be none, this is the
    /// channel that is likeliest to give one.
    pub fn control_channel(
        &self,
        has_networks: impl Fn(Frequency) -> bool,
        now: Moment,
    ) -> Option<Frequency> {
        if self.silent.is_empty() || self.has_heard_since(now - FIRST_REOPEN_WAIT * 2 / 3) {
            return None;
        }
        let candidates = self.channels.iter().filter(|&(&freq, _)| has_networks(freq));
        let likeliest =
            candidates.max_by_key(|&(freq, latest)| (!self.silent.contains_key(freq), latest));
        likeliest.map(|(&freq, _)| freq)
    }

    fn has_heard_lately(&self, now: Moment) -> bool {
        self.last_frame.is_some_and(|at| now - at < FIRST_REOPEN_WAIT)
    }

    pub fn has_heard_since(&self, time: Moment) -> bool {
        self.last_frame >= Some(time)
    }

    pub fn has_confirmed_two_channels_since(&self, time: Moment) -> bool {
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

//! Tries a radio's other ways to listen, after its first way has heard nothing.
//!
//! A deaf monitor and an empty site look the same, so the test has two parts:
//!
//! 1. *Search.* Each other way goes through the silent channels, until one hears a network.
//! 2. *Comparison.* The ways listen on that network's channel, the best way first. The first one
//!    that hears is kept. Without this part, a working monitor would be given up only because it
//!    had not yet visited that channel.
//!
//! The planner has no part in this: the test gives no coverage, and counts no missed beacon.

use std::collections::{BTreeMap, VecDeque};

use model::{Frequency, Micros, Moment, RadioCapabilities, Way, Width};

use super::messages::Action;

/// How long a monitor searches, and how long it stays on each channel.
const MONITOR_SEARCH: Micros = Micros::from_secs(4);
const DWELL: Micros = Micros::from_millis(120);
/// The kernel scans every channel once, within these limits.
const MIN_KERNEL_SEARCH: Micros = Micros::from_secs(2);
const MAX_KERNEL_SEARCH: Micros = Micros::from_secs(40);
const CHANNELS_PER_REQUEST: usize = 6;
/// About 30 beacons of a usual network.
const COMPARISON: Micros = Micros::from_secs(3);

#[derive(Debug)]
pub(super) struct WayTest {
    /// The way that heard nothing.
    pub first: Way,
    /// The silent channels, the most used first.
    pub channels: Vec<Frequency>,
    /// How many frames another way must hear in the comparison to replace the first.
    frames_to_win: usize,
    /// The channel of the comparison. `None` during the search.
    occupied: Option<Frequency>,
    turn: Turn,
    waiting: VecDeque<Way>,
    outcome: Outcome,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Outcome {
    /// The way that heard in the comparison, and on which channel.
    pub hearing: Option<(Way, Frequency)>,
    /// The ways that heard nothing, the best first.
    pub silent: Vec<Way>,
    /// The ways that could not be opened.
    pub failed: Vec<Way>,
    /// The test was disturbed, or the network that it found was not heard again.
    pub is_unclear: bool,
}

/// Why a way's turn is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TurnEnd {
    Listened,
    NotOpened,
    Interrupted,
}

/// One way's part of the search or of the comparison.
#[derive(Debug)]
struct Turn {
    way: Way,
    began: Moment,
    channels: Vec<Frequency>,
    /// How many channels have been visited, repeats included.
    visits: usize,
    next_visit: Moment,
    frames: BTreeMap<Frequency, usize>,
}

impl Turn {
    fn new(way: Way) -> Self {
        let (began, channels, visits, next_visit, frames) = Default::default();
        Self { way, began, channels, visits, next_visit, frames }
    }
}

impl WayTest {
    /// `None` if there is no other way.
    pub fn new(
        first: Way,
        mut others: VecDeque<Way>,
        channels: Vec<Frequency>,
        frames_to_win: usize,
    ) -> Option<Self> {
        let turn = Turn::new(others.pop_front()?);
        let outcome = Outcome { silent: vec![first], ..Outcome::default() };
        Some(Self {
            first,
            channels,
            frames_to_win,
            occupied: None,
            turn,
            waiting: others,
            outcome,
        })
    }

    /// The way whose turn it is.
    pub fn way(&self) -> Way {
        self.turn.way
    }

    /// Begins the turn. Returns false if the radio was not attached as requested.
    pub fn attached(&mut self, capabilities: &RadioCapabilities, now: Moment) -> bool {
        let mut channels = self.occupied.map_or_else(|| self.channels.clone(), |freq| vec![freq]);
        channels.retain(|freq| capabilities.channels.contains(freq));
        self.turn = Turn { began: now, channels, ..Turn::new(self.turn.way) };
        capabilities.way == Some(self.turn.way) && !self.turn.channels.is_empty()
    }

    /// `None` when the turn is over.
    pub fn next_action(&self, now: Moment) -> Option<Action> {
        if self.has_heard() || self.is_out_of_time(now) {
            return None;
        }
        let Turn { way, channels, visits, next_visit, .. } = &self.turn;
        let upcoming = &channels[visits % channels.len()..];
        Some(match way {
            Way::KernelScan if now < *next_visit => Action::listen(now, *next_visit),
            Way::KernelScan => Action::KernelScan {
                channels: upcoming.iter().copied().take(CHANNELS_PER_REQUEST).collect(),
            },
            _ if channels.len() == 1 && *visits > 0 => Action::listen(now, now + DWELL),
            _ => Action::Tune { width: Width::Mhz20, freq: upcoming[0], at: now.max(*next_visit) },
        })
    }

    /// The radio has tuned to its next channel, or refused to.
    pub fn tuned(&mut self, now: Moment) {
        self.turn.visits += 1;
        self.turn.next_visit = now + DWELL;
    }

    /// The kernel has scanned so many channels. After none, the next request waits a moment.
    pub fn kernel_scanned(&mut self, channels: usize, now: Moment) {
        self.turn.visits += channels;
        self.turn.next_visit = if channels == 0 { now + DWELL } else { now };
    }

    pub fn heard(&mut self, freq: Frequency) {
        if self.turn.channels.contains(&freq) {
            *self.turn.frames.entry(freq).or_default() += 1;
        }
    }

    fn has_heard(&self) -> bool {
        let is_challenger = self.occupied.is_some() && self.turn.way != self.first;
        self.turn.frames.values().sum::<usize>()
            >= if is_challenger { self.frames_to_win } else { 1 }
    }

    fn is_out_of_time(&self, now: Moment) -> bool {
        let limit = match self.turn.way {
            _ if self.occupied.is_some() => COMPARISON,
            Way::KernelScan if self.has_visited_all() => MIN_KERNEL_SEARCH,
            Way::KernelScan => MAX_KERNEL_SEARCH,
            _ => MONITOR_SEARCH,
        };
        now - self.turn.began >= limit
    }

    fn has_visited_all(&self) -> bool {
        self.turn.visits >= self.turn.channels.len()
    }

    /// Moves on to the next way. Returns the outcome if the test is over.
    pub fn end_turn(&mut self, end: TurnEnd) -> Option<Outcome> {
        let way = self.turn.way;
        let was_refused = way == Way::KernelScan && !self.has_visited_all();
        match (self.occupied, end) {
            (Some(freq), _) if self.has_heard() => {
                self.outcome.hearing = Some((way, freq));
                self.waiting.clear();
            }
            (Some(_), TurnEnd::Listened) => self.outcome.silent.push(way),
            (Some(_), _) => self.waiting.clear(),
            (None, _) if self.has_heard() => self.begin_comparison(),
            (None, TurnEnd::Listened) if !was_refused => self.outcome.silent.push(way),
            (None, _) => {
                self.outcome.failed.push(way);
                self.outcome.is_unclear |= end == TurnEnd::Interrupted;
            }
        }
        if let Some(next) = self.waiting.pop_front() {
            self.turn = Turn::new(next);
            return None;
        }
        self.outcome.is_unclear |= self.occupied.is_some() && self.outcome.hearing.is_none();
        Some(std::mem::take(&mut self.outcome))
    }

    fn begin_comparison(&mut self) {
        let busiest = self.turn.frames.iter().max_by_key(|&(_, count)| count);
        self.occupied = busiest.map(|(&freq, _)| freq);
        self.waiting = self.outcome.silent.drain(..).chain([self.turn.way]).collect();
    }
}

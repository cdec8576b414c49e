//! Which rule has the word.
//!
//! A sweep's length is measured in rounds. One round is what PSV takes: a switch, a guard and the
//! longest interval for each channel, shared among the radios, and not counting their rests.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::{Planner, Step};
use crate::schedule::live::coverage::Coverage;
use crate::schedule::live::on_grid;
use crate::schedule::live::rules::playback::Cue;
use crate::schedule::live::rules::{Field, Pick, Prospect, discover, finish, patrol};
use crate::schedule::live::tuner::{End, Tuner, Visit};
use crate::units::{Micros, Moment};

/// No first sweep takes more rounds, nor any sweep by one of the paper's strategies.
const MAX_ROUNDS: u64 = 3;
/// A later adaptive sweep is left to the patrols for so many rounds, and is then helped along.
const ROUNDS_LEFT_TO_PATROLS: u64 = 7;
/// No later adaptive sweep takes more.
const MAX_ROUNDS_ON_PATROL: u64 = 10;
/// Under a duty cycle a radio works at least so long between rests, to make waking worth while.
const SHORTEST_SHIFT: Micros = Micros::from_millis(250);
/// How long a radio without channels rests before it asks again.
const NOTHING_TO_DO: Micros = Micros::from_secs(1);

enum Order {
    Visit(Visit),
    RestUntil(Moment),
}

impl Planner {
    /// What a radio is to do from `free_at`. Its present dwell may still be under way: all dwells
    /// in flight are taken to go as planned.
    pub fn next(&mut self, radio: usize, free_at: Moment) -> Step {
        if self.coverage.sweeps > 0 {
            self.method.first_sweep_is_over();
        }
        self.clock_in(radio, free_at);
        let order = match self.rest_for_duty_cycle(radio, free_at) {
            Some(until) => Some(Order::RestUntil(until)),
            None if self.method.playbacks.contains_key(&radio) => self.play(radio, free_at),
            None => self.adapt(radio, free_at).map(Order::Visit),
        };
        match (order, self.tuners.get_mut(&radio)) {
            (Some(Order::Visit(visit)), Some(tuner)) => {
                let freq = self.coverage.channels[visit.channel].freq;
                let stays = tuner.is_on(freq);
                let until = tuner.send(freq, visit);
                if stays {
                    Step::Stay { freq, until }
                } else {
                    Step::Switch { freq, at: free_at, until }
                }
            }
            (Some(Order::RestUntil(until)), Some(tuner)) => {
                tuner.rest(until);
                Step::Rest { until }
            }
            _ => Step::Rest { until: free_at + NOTHING_TO_DO },
        }
    }

    /// Whether a radio has a gap left to go for, once all dwells in flight are done.
    pub(in crate::schedule::live) fn has_work(&self, radio: usize) -> bool {
        let field = Field::before(radio, Moment(0), &self.tuners, &self.coverage, Micros::ZERO);
        field.is_some_and(|field| field.open().next().is_some())
    }

    fn rest_for_duty_cycle(&mut self, radio: usize, free_at: Moment) -> Option<Moment> {
        let tuner = self.tuners.get_mut(&radio)?;
        let worked = free_at - tuner.awake_since;
        // A rest would shift the remainder of a paper schedule, so it waits for the end.
        let is_playing = self.method.playbacks.get(&radio).is_some_and(|it| it.is_under_way());
        if self.settings.duty_cycle == 1.0 || worked < SHORTEST_SHIFT || is_playing {
            return None;
        }
        let period = Micros((worked.0 as f64 / self.settings.duty_cycle) as u64);
        tuner.sleep(on_grid(tuner.awake_since + period));
        Some(tuner.awake_since)
    }

    fn clock_in(&mut self, radio: usize, free_at: Moment) {
        let Some(tuner) = self.tuners.get_mut(&radio) else { return };
        let worked = tuner.clock_in(free_at);
        // A radio that has done its part spends no more of the sweep's time.
        if tuner.channels.iter().any(|&index| self.coverage.channels[index].is_open()) {
            self.coverage.spent += worked;
        }
    }

    /// One pass of the schedule a sweep, and then make-up dwells for what the switches cost.
    fn play(&mut self, radio: usize, free_at: Moment) -> Option<Order> {
        let (sweep, guard) = (self.coverage.sweeps, self.settings.guard);
        let begun_for = self.method.playbacks.get(&radio)?.sweep;
        // A pass begins while the last dwell of the sweep before is in flight, and that may fail.
        let began_too_soon = begun_for > Some(sweep) && self.has_work(radio);
        let is_overdue = self.is_overdue(radio, MAX_ROUNDS);
        let (tuner, channels) = (self.tuners.get(&radio)?, &self.coverage.channels);
        let playback = self.method.playbacks.get_mut(&radio)?;
        // Where switches cost nothing, the paper's schedule is its own bound.
        if began_too_soon || is_overdue && tuner.switch(true) + guard > Micros::ZERO {
            playback.abandon(sweep);
        } else if begun_for < Some(sweep) {
            playback.begin(sweep, free_at);
        }
        let order = |cue| match cue {
            Cue::Listen(Pick { channel, window }) => {
                Order::Visit(Visit { channel, window, end: End::Fixed, keeps_grid: true })
            }
            Cue::IdleUntil(until) => Order::RestUntil(until),
        };
        if let Some(cue) = playback.cue(tuner, channels, guard, free_at) {
            return Some(order(cue));
        }

        let field = Field::before(radio, free_at, &self.tuners, &self.coverage, guard)?;
        let make_up = if is_overdue { finish::pick(&field) } else { discover::pick(&field) };
        if make_up.is_none() && playback.sweep == Some(sweep) {
            playback.begin(sweep + 1, free_at);
            if let Some(cue) = playback.cue(tuner, channels, guard, free_at) {
                return Some(order(cue));
            }
        }
        let pick = make_up.or_else(|| patrol::pick(&field))?;
        Some(Order::Visit(field.visit(pick, true)))
    }

    fn adapt(&mut self, radio: usize, free_at: Moment) -> Option<Visit> {
        let is_first = self.coverage.sweeps == 0;
        let is_overdue =
            self.is_overdue(radio, if is_first { MAX_ROUNDS } else { MAX_ROUNDS_ON_PATROL });
        let is_behind = self.is_overdue(radio, ROUNDS_LEFT_TO_PATROLS);
        let field =
            Field::before(radio, free_at, &self.tuners, &self.coverage, self.settings.guard)?;

        let urgent = (is_overdue.then(|| finish::pick(&field)).flatten())
            .or_else(|| self.hints.pick(&field, self.coverage.likeliest_period()));
        // Rounding every dwell up to the grid would hold up a first sweep by half a percent.
        if let Some(pick) = urgent.or_else(|| is_first.then(|| discover::pick(&field))?) {
            return Some(field.visit(pick, !is_first));
        }
        let catch_up = || {
            let pick =
                (is_behind && self.catching_up.allows(free_at)).then(|| finish::pick(&field))??;
            self.catching_up.charge(free_at, &pick);
            Some(pick)
        };
        let pick =
            self.appointments.pick(&field).or_else(catch_up).or_else(|| patrol::pick(&field))?;
        Some(field.visit(pick, true))
    }

    /// Whether one more dwell at will could keep the sweep from ending within so many rounds,
    /// even if each open channel were then closed in turn.
    fn is_overdue(&self, radio: usize, rounds: u64) -> bool {
        let Some(tuner) = self.tuners.get(&radio) else { return false };
        let switch = tuner.switch(false).max(tuner.switch(true));
        let turn = switch + self.settings.guard + self.coverage.longest_period();
        let (swept, open) = (self.coverage.swept()).fold((0, 0), |(swept, open), channel| {
            (swept + 1, open + u64::from(channel.is_open()))
        });
        self.coverage.spent + turn * (open + 1) > turn * swept * rounds
    }
}

impl<'a> Field<'a> {
    fn before(
        radio: usize,
        free_at: Moment,
        tuners: &BTreeMap<usize, Tuner>,
        coverage: &'a Coverage,
        guard: Micros,
    ) -> Option<Self> {
        let tuner = tuners.get(&radio)?;
        let prospect = |&index: &usize| {
            let channel = &coverage.channels[index];
            let start = tuner.earliest_beacon(channel.freq, free_at);
            let weight = channel.share / channel.radios as f64;
            let overhead = start + guard - free_at;
            Prospect { index, channel: Cow::Borrowed(channel), weight, start, overhead }
        };
        let mut prospects: Vec<_> = tuner.channels.iter().map(prospect).collect();
        for visit in tuners.values().flat_map(Tuner::in_flight) {
            if let Some(prospect) = prospects.iter_mut().find(|it| it.index == visit.channel) {
                prospect.channel.to_mut().cover(coverage.in_this_sweep(&visit.window));
            }
        }
        let visit_cost = tuner.switch(false) + guard;
        Some(Self { intervals: &coverage.intervals, prospects, free_at, visit_cost })
    }

    fn visit(&self, Pick { channel, window }: Pick, keeps_grid: bool) -> Visit {
        let is_one_lap = self.intervals.iter().any(|it| it.period() == window.end - window.start);
        let end = if is_one_lap { End::AfterLength } else { End::NotSooner };
        Visit { channel, window, end, keeps_grid }
    }
}

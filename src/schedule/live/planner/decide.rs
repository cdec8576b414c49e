//! Decides which rule picks a radio's next dwell.
//!
//! A sweep's length is measured in rounds. One round is what the paper's passive scan (PSV) takes:
//! a switch, a guard and the longest interval for each channel, not counting rests.

use super::Planner;
use crate::live::decision::{Decision, Reason, Step};
use crate::live::rules::playback::NextSlot;
use crate::live::rules::{
    Context, Pick, discover, finish, moving, revisits, second_look, steady_state,
};
use crate::live::time::ceil_to_tu;
use crate::live::tuner::{End, PlannedDwell, Tuner};
use crate::live::{KnownNetworks, Priority};
use model::{Micros, Moment};

/// No first sweep takes more rounds, nor any sweep by one of the paper's strategies.
const MAX_ROUNDS: u64 = 3;
/// Second looks stop when they would stretch the first sweep beyond this.
const ROUNDS_WITH_SECOND_LOOKS: u64 = 2;
/// After so many rounds, a later adaptive sweep gets a share of the time for its last gaps.
const ROUNDS_BEFORE_CATCHING_UP: u64 = 7;
/// No later adaptive sweep takes more.
const MAX_STEADY_STATE_ROUNDS: u64 = 10;
/// Under a duty cycle a radio works at least so long between rests, to make waking worth while.
const MIN_AWAKE: Micros = Micros::from_millis(250);
/// How long a radio without channels waits before it asks again.
const NO_CHANNEL_WAIT: Micros = Micros::from_secs(1);

enum Plan {
    Dwell(PlannedDwell),
    IdleUntil(Moment),
}

impl Planner {
    /// What a radio is to do from `free_at`. Its present dwell may still be under way: all dwells
    /// in flight are taken to go as planned.
    pub fn next(&mut self, radio: usize, free_at: Moment, known: &dyn KnownNetworks) -> Decision {
        self.count_work(radio, free_at);
        if let Some(until) = self.rest_for_duty_cycle(radio, free_at) {
            return Decision { step: Step::Rest { until }, reason: Reason::DutyCycle };
        }
        self.settle_provisional(radio, free_at);
        self.update_forecast(known, free_at);
        let plan = if self.method.playbacks.contains_key(&radio) {
            self.play(radio, free_at)
        } else {
            self.allow_for_drift(free_at);
            self.adapt(radio, free_at, known).map(|(dwell, why)| (Plan::Dwell(dwell), why))
        };
        let Some(((plan, reason), tuner)) = plan.zip(self.tuners.get_mut(&radio)) else {
            let step = Step::Idle { until: free_at + NO_CHANNEL_WAIT };
            return Decision { step, reason: Reason::NoChannel };
        };
        let step = match plan {
            Plan::Dwell(dwell) => {
                let freq = self.sweep.coverage.channels[dwell.channel].freq;
                let width = dwell.width;
                match (tuner.is_on(freq, width), tuner.queue_dwell(freq, dwell)) {
                    (true, until) => Step::Stay { freq, until },
                    (false, until) => Step::Switch { freq, width, at: free_at, until },
                }
            }
            Plan::IdleUntil(until) => {
                tuner.idle(until);
                Step::Idle { until }
            }
        };
        Decision { step, reason }
    }

    /// The adaptive strategy: the first of the rules, in this order, that has a dwell to offer.
    fn adapt(
        &mut self,
        radio: usize,
        free_at: Moment,
        known: &dyn KnownNetworks,
    ) -> Option<(PlannedDwell, Reason)> {
        let is_first = self.sweep.is_first;
        let max_rounds = if is_first { MAX_ROUNDS } else { MAX_STEADY_STATE_ROUNDS };
        let is_overdue = self.is_overdue(radio, max_rounds);
        let is_behind = self.is_overdue(radio, ROUNDS_BEFORE_CATCHING_UP);
        let may_look_again = !self.is_overdue(radio, ROUNDS_WITH_SECOND_LOOKS);
        if is_overdue && !self.settings.moving {
            self.finish_narrow(radio, free_at);
        }
        let closing_test = self.closing_test(radio, free_at);
        let is_test_allowed = !self.settings.moving && self.budgets.wide_tests.has_time(free_at);
        let routine_test = is_test_allowed.then(|| self.routine_test(radio, free_at)).flatten();
        let period = self.sweep.coverage.likeliest_period();
        let context =
            Context::new(radio, free_at, &self.tuners, &self.sweep.coverage, &self.forecast)?;
        let budgets = &mut self.budgets;
        let because = |reason| move |pick: Pick| (pick, reason);

        let overdue = || finish::pick(&context).map(because(Reason::SweepOverdue));
        let mut hint = || self.hints.pick(&context, period).map(because(Reason::Hint));
        let revisit = || {
            let (pick, priority) =
                revisits::pick(&context, known, &mut budgets.revisits, is_first)?;
            Some((
                pick,
                if priority == Priority::Urgent { Reason::UrgentRevisit } else { Reason::Revisit },
            ))
        };
        let test = || {
            let closing = closing_test.and_then(|test| context.test_pick(test));
            let routine = || budgets.wide_tests.spend(free_at, || context.test_pick(routine_test?));
            closing.or_else(routine).map(because(Reason::WideTest))
        };
        let discover = || {
            let new_phases = discover::pick(&context)?;
            let second_look =
                may_look_again.then(|| second_look::pick(&context, period, &new_phases)).flatten();
            Some(second_look.map_or((new_phases, Reason::NewPhases), because(Reason::SecondLook)))
        };
        let catch_up = || {
            let pick = budgets.catching_up.spend(free_at, || finish::pick(&context));
            pick.map(because(Reason::SweepOverdue))
        };
        let (pick, reason) = if self.settings.moving {
            hint().or_else(|| moving::pick(&context, period).map(because(Reason::Moving)))?
        } else {
            (is_overdue.then(overdue).flatten())
                .or_else(hint)
                .or_else(revisit)
                .or_else(test)
                .or_else(|| is_first.then(discover)?)
                .or_else(|| is_behind.then(catch_up)?)
                .or_else(|| steady_state::pick(&context).map(because(Reason::SteadyState)))?
        };
        // Rounding every dwell up to the grid would hold up a first sweep by half a percent.
        Some((context.dwell(pick, !is_first), reason))
    }

    /// One of the paper's strategies: one pass of its schedule a sweep, and then make-up dwells
    /// for what the switches cost.
    fn play(&mut self, radio: usize, free_at: Moment) -> Option<(Plan, Reason)> {
        let (sweep, guard) = (self.sweep.coverage.began, self.settings.guard);
        let is_for_next_sweep = self.method.playbacks.get(&radio)?.is_ahead_of(sweep);
        // A pass begins while the last dwell of the sweep before is in flight, and that may fail.
        let began_too_soon = is_for_next_sweep && self.has_work(radio);
        let is_overdue = self.is_overdue(radio, MAX_ROUNDS);
        let (tuner, coverage) = (self.tuners.get(&radio)?, &self.sweep.coverage);
        let playback = self.method.playbacks.get_mut(&radio)?;
        // Where switches cost nothing, one pass completes the sweep, so it is never cut short.
        if began_too_soon || is_overdue && tuner.switch_allowance(true) + guard > Micros::ZERO {
            playback.abandon(sweep);
        } else {
            playback.start_pass(sweep, free_at);
        }
        let scheduled = |slot| match slot {
            NextSlot::Listen(Pick { channel, width, window }) => {
                let dwell =
                    PlannedDwell { channel, width, window, end: End::Fixed, keeps_grid: true };
                (Plan::Dwell(dwell), Reason::Schedule)
            }
            NextSlot::IdleUntil(until) => (Plan::IdleUntil(until), Reason::Schedule),
        };
        if let Some(slot) = playback.next_slot(tuner, &coverage.channels, guard, free_at) {
            return Some(scheduled(slot));
        }

        let context = Context::new(radio, free_at, &self.tuners, coverage, &self.forecast)?;
        let make_up = match is_overdue {
            true => finish::pick(&context).map(|pick| (pick, Reason::SweepOverdue)),
            false => discover::pick(&context).map(|pick| (pick, Reason::NewPhases)),
        };
        if make_up.is_none() && !playback.is_ahead_of(sweep) {
            playback.begin_ahead(free_at);
            if let Some(slot) = playback.next_slot(tuner, &coverage.channels, guard, free_at) {
                return Some(scheduled(slot));
            }
        }
        let (pick, reason) =
            make_up.or_else(|| Some((steady_state::pick(&context)?, Reason::SteadyState)))?;
        Some((Plan::Dwell(context.dwell(pick, true)), reason))
    }

    /// Whether a radio has a gap left to go for, once all dwells in flight are done.
    pub(in crate::live) fn has_work(&self, radio: usize) -> bool {
        Context::new(radio, Moment(0), &self.tuners, &self.sweep.coverage, &self.forecast)
            .is_some_and(|context| context.incomplete().next().is_some())
    }

    /// Whether the planner must start to finish the open channels one by one, if the sweep is to
    /// end within so many rounds.
    fn is_overdue(&self, radio: usize, rounds: u64) -> bool {
        let Some(tuner) = self.tuners.get(&radio) else { return false };
        let coverage = &self.sweep.coverage;
        let switch = tuner.switch_allowance(false).max(tuner.switch_allowance(true));
        let turn = switch + self.settings.guard + coverage.longest_period();
        let (all, open) = (coverage.tuned()).fold((0, 0), |(all, open), channel| {
            (all + 1, open + u64::from(channel.holds_up_sweep()))
        });
        coverage.spent + turn * (open + 1) > turn * all * rounds
    }

    /// A channel with a dwell in flight is left for later, as that dwell fits its present gaps.
    fn allow_for_drift(&mut self, now: Moment) {
        if !self.settings.models_loss_and_drift {
            return;
        }
        let in_flight: Vec<_> =
            self.tuners.values().flat_map(Tuner::in_flight).map(|dwell| dwell.channel).collect();
        for (index, channel) in self.sweep.coverage.channels.iter_mut().enumerate() {
            if !in_flight.contains(&index) {
                channel.allow_for_drift(now);
            }
        }
    }

    fn rest_for_duty_cycle(&mut self, radio: usize, free_at: Moment) -> Option<Moment> {
        let tuner = self.tuners.get_mut(&radio)?;
        let worked = free_at - tuner.awake_since;
        // A rest would shift the remainder of a paper schedule, so it waits for the end.
        let is_playing =
            self.method.playbacks.get(&radio).is_some_and(|playback| playback.is_under_way());
        if self.settings.duty_cycle == 1.0 || worked < MIN_AWAKE || is_playing {
            return None;
        }
        let period = Micros((worked.0 as f64 / self.settings.duty_cycle) as u64);
        tuner.rest(ceil_to_tu(tuner.awake_since + period));
        Some(tuner.awake_since)
    }

    fn count_work(&mut self, radio: usize, free_at: Moment) {
        let Some(tuner) = self.tuners.get_mut(&radio) else { return };
        let (worked, coverage) = (tuner.count_work(free_at), &mut self.sweep.coverage);
        // A radio that has done its part spends no more of the sweep's time.
        if tuner.channels.iter().any(|&index| coverage.channels[index].is_incomplete()) {
            coverage.spent += worked;
        }
    }
}
